package v2

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
	"faultnet/petri"
	"faultnet/transform/internal/draft"
)

// The properties that hold numbers, in lower case.
const (
	occurrence       = "occurrencedistribution"
	duration         = "durationdistribution"
	propagationDelay = "propagationtimedelay"
)

func holdsNumber(property string) bool {
	return property == occurrence || property == duration || property == propagationDelay
}

// propertyKey names a property of an element, both in lower case.
type propertyKey struct{ property, element string }

// assignment is a property value on an element of a component.
type assignment struct {
	emv2.Assignment
	tokens   emv2.Tokens // nil if it is for all types
	typeName string
	asked    bool
}

func (c *component) indexProperties() {
	c.properties = map[propertyKey][]*assignment{}
	names := c.model.Elements()
	for _, given := range c.assigned[c.Component] {
		a := &assignment{Assignment: given}
		element, ok := c.findElement(a, names)
		if ok {
			key := propertyKey{a.Name.Key, element}
			c.properties[key] = append(c.properties[key], a)
		}
		c.assignments = append(c.assignments, a)
	}
	// Within one list of associations, the most special type comes first.
	for _, list := range c.properties {
		slices.SortStableFunc(list, func(a, b *assignment) int {
			return cmp.Or(cmp.Compare(a.Rank, b.Rank), cmp.Compare(b.specificity(), a.specificity()))
		})
	}
}

func (a *assignment) specificity() int {
	if len(a.tokens) != 1 {
		return min(len(a.tokens), 1)
	}
	depth := 1
	for t := a.tokens[0][0]; t != nil; t = t.Super {
		depth++
	}
	return depth
}

// findElement splits the target of an assignment into an element and perhaps a type.
func (c *component) findElement(a *assignment, names []string) (key string, ok bool) {
	declares := func(path syntax.Path) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, path.String()) })
	}
	last := len(a.Element) - 1
	switch {
	case a.Lost != nil:
		if holdsNumber(a.Name.Key) {
			c.unknown(*a.Lost, "subcomponent", c.ChildNames())
		}
		return "", false
	case last < 0 || declares(a.Element):
		return pathKey(a.Element), true
	case last > 0 && declares(a.Element[:last]):
		a.typeName = a.Element[last].Text
		a.tokens = c.resolver.Named(a.Element[last].Key)
		if a.tokens == nil && holdsNumber(a.Name.Key) {
			c.log.Errorf(a.Element[last].Pos, "unknown error type %s%s", a.typeName, diag.Suggest(a.typeName, c.resolver.TypeNames()))
		}
		return pathKey(a.Element[:last]), a.tokens != nil
	}
	first := a.Element[0]
	isOther := c.resolver.Named(first.Key) != nil || c.FeaturesNamed(first.Text) != nil || c.Classifier.Members().HasConnection(first.Key)
	if holdsNumber(a.Name.Key) && !isOther {
		c.noSuch(first.Ident, "event, state, flow or propagation", names)
	}
	return "", false
}

// modalValue is the value of an assignment in some modes.
type modalValue struct {
	value  *syntax.Value
	holds  *petri.Expr
	suffix string // tells its name from those of the other values
}

// modalValues returns the values of an assignment, and the condition under which none applies.
func (b *Builder) modalValues(a emv2.Assignment, target *instance.Component) (values []modalValue, otherwise *petri.Expr) {
	otherwise = petri.Bool(true)
	var covered []*instance.Mode
	for _, modal := range a.Values {
		v := modalValue{value: modal.Value, holds: otherwise}
		if modal.InModes == nil {
			return append(values, v), petri.Bool(false)
		}
		holder := a.Owner
		if holder.Mode(modal.InModes[0].Text) == nil && target.Mode(modal.InModes[0].Text) != nil {
			holder = target
		}
		named := b.modes.Named(holder, modal.InModes)
		covered = append(covered, named...)
		v.holds, v.suffix = petri.And(otherwise, b.modes.In(named)), "."+modal.InModes[0].Text
		if named != nil {
			otherwise = petri.Not(b.modes.In(covered))
		}
		values = append(values, v)
	}
	return values, otherwise
}

// accountForNumbers lists the numbers that no rule has asked for, and gives each unused number a reason.
func (b *Builder) accountForNumbers() {
	for _, inst := range b.system.Components {
		c := b.of[inst]
		if c == nil {
			for _, a := range b.assigned[inst] {
				b.ignore(inst, a, "the component has no error model")
			}
			continue
		}
		for _, a := range c.assignments {
			if !a.asked {
				b.ignore(inst, a.Assignment, c.whyIgnored(a))
			}
		}
		c.ignoreNumbersOnTypes()
	}
	used := map[string]bool{}
	for _, k := range b.causes {
		used[strings.ToLower(k.name)] = used[strings.ToLower(k.name)] || k.parameters != nil
	}
	for _, k := range b.causes {
		k.shadow("nothing that can happen depends on it")
		if k.given && !used[strings.ToLower(k.name)] {
			b.log.Errorf(diag.Pos{}, "setting %s would have no effect: %s", k.name, k.numbers[0].Reason)
		}
	}
}

func (c *component) whyIgnored(a *assignment) string {
	switch {
	case a.Lost != nil:
		return fmt.Sprintf("there is no subcomponent %s", a.Lost.Text)
	case len(a.Element) == 0:
		return `it has no "applies to"`
	case c.net.Probabilities && a.Name.Key != occurrence:
		return "time plays no part where all numbers are probabilities"
	}
	return fmt.Sprintf("%s has no meaning on %s", a.Name.Text, a.Element)
}

// ignore lists a number that plays no part, and warns of it.
func (b *Builder) ignore(inst *instance.Component, a emv2.Assignment, reason string) {
	if !holdsNumber(a.Name.Key) || b.onConnection[a.Property] {
		return
	}
	origin := draft.Origin("", inst.Path, cmp.Or(a.Element.String(), a.Name.Text), a.Name.Pos)
	for _, part := range b.readLaw(a.Name.Key, a.Values[0].Value, false).parts {
		b.net.Record(origin.Element+part.suffix, part.value, part.meaning, origin).Reason = reason
	}
	if !b.net.Probabilities || a.Name.Key == occurrence {
		b.log.Warnf(a.Name.Pos, "this %s is ignored: %s", a.Name.Text, reason)
	}
}

func (c *component) ignoreNumbersOnTypes() {
	for _, p := range slices.Concat(c.ins, c.outs) {
		for _, token := range p.declared {
			for _, property := range token[0].Properties {
				if !c.onTypes[property] {
					c.onTypes[property] = true
					c.ignore(c.system.Root, emv2.Assignment{Property: property.Property, Element: property.Targets[0].Element},
						"an error type is no cause; put the number on an event, a source or a propagation")
				}
			}
		}
	}
}
