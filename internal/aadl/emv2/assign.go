package emv2

import (
	"slices"
	"strings"

	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// Assignment gives a property a value on one element of one component.
type Assignment struct {
	*syntax.Property
	// Owner is the component in whose text the association stands.
	Owner *instance.Component
	// Element may end in an error type. It is empty for the component as a whole.
	Element syntax.Path
	// Rank orders the lists of associations: a lower one overrides a higher one.
	Rank int
	// Lost is the step of a "^" path that names no subcomponent. The assignment is then filed
	// under the last component that the path reaches.
	Lost *syntax.Ident
}

// Assign hands the properties of the error models, and the EMV2 properties of the core text, to the
// components that they apply to. Each component gets them in the order of their rank.
func Assign(system *instance.System, models map[*instance.Component]*Model, log *diag.Log) map[*instance.Component][]Assignment {
	a := assigner{log: log, assigned: map[*instance.Component][]Assignment{}}
	for _, c := range system.Components {
		a.core(c, c.Parent, c.Declared())
		var lists [][]*Property
		if model := models[c]; model != nil {
			lists = model.Properties
		}
		// The list of the state machine comes last, after the core text too.
		ofSubclauses := len(lists)
		if ofSubclauses > 0 {
			ofSubclauses = len(models[c].from)
		}
		for _, list := range lists[:ofSubclauses] {
			a.annex(c, models[c], list)
		}
		for _, classifier := range c.Chain() {
			a.core(c, c, classifier.Properties)
		}
		for _, list := range lists[ofSubclauses:] {
			a.annex(c, models[c], list)
		}
	}
	return a.assigned
}

// propertySets are those whose properties apply to the elements of an error model.
var propertySets = []string{"emv2", "arp4761", "milstd882"}

type assigner struct {
	log      *diag.Log
	assigned map[*instance.Component][]Assignment
	rank     int
}

func (a *assigner) annex(c *instance.Component, model *Model, list []*Property) {
	a.rank++
	for _, property := range list {
		if len(property.Targets) == 0 {
			a.deliver(c, nil, Assignment{Property: property.Property, Owner: c})
		}
		for _, target := range property.Targets {
			if first := target.Element[0].Text; target.Inside == nil && len(target.Element) > 1 && c.ChildrenNamed(first) != nil &&
				!slices.ContainsFunc(model.Elements(), func(name string) bool { return strings.EqualFold(name, first) }) {
				target = a.split(c, target.Element, 1) // how early versions wrote ^part@Element
			}
			a.deliver(c, target.Inside, Assignment{Property: property.Property, Owner: c, Element: target.Element})
		}
	}
}

func (a *assigner) core(c, owner *instance.Component, list []*syntax.Property) {
	a.rank++
	for _, property := range list {
		// A slip in the name of the set must not hide a failure rate.
		isRate := property.Name.Key == "occurrencedistribution" && namesAnnexElement(property)
		if !slices.Contains(propertySets, property.Name.Qualifier.Key) && !isRate {
			continue
		}
		if len(property.AppliesTo) == 0 {
			a.deliver(c, nil, Assignment{Property: property, Owner: owner})
		}
		for _, path := range property.AppliesTo {
			target := a.split(c, path, 0)
			a.deliver(c, target.Inside, Assignment{Property: property, Owner: owner, Element: target.Element})
		}
	}
}

func namesAnnexElement(property *syntax.Property) bool {
	return slices.ContainsFunc(property.AppliesTo, func(path syntax.Path) bool { return path[len(path)-1].InAnnex })
}

// split cuts a path after the subcomponents that it names.
func (a *assigner) split(c *instance.Component, path syntax.Path, keep int) Target {
	_, element, err := c.Descend(path, keep)
	a.log.Add(err)
	return Target{Inside: path[:len(path)-len(element)], Element: element}
}

func (a *assigner) deliver(from *instance.Component, inside syntax.Path, assignment Assignment) {
	targets, rest, err := from.Descend(inside, 0)
	a.log.Add(err)
	assignment.Rank = a.rank
	if len(rest) > 0 {
		assignment.Lost = &rest[0].Ident
	}
	for _, c := range targets {
		a.assigned[c] = append(a.assigned[c], assignment)
	}
}
