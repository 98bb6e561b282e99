package annex1

import (
	"slices"
	"strings"

	"faultnet/internal/aadl/emv1"
	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/project"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// target is what can have an error model: a component, or one of its connections or calls.
type target struct {
	component *instance.Component
	member    string // in lower case; empty for the component itself
}

// setting is an association on its way to one target.
type setting struct {
	*emv1.Association
	owner *instance.Component // in whose text it stands
	pkg   *project.Package
	rest  syntax.Path // the port, mode transition, event or propagation that it applies to
	name  string      // of the target, if that is a member
}

type subclause struct {
	*syntax.Annex
	pkg *project.Package
}

func subclauses(chain []*project.Classifier) []subclause {
	var found []subclause
	for _, classifier := range chain {
		for _, annex := range classifier.Annexes {
			if emv1.IsAnnex(annex) {
				found = append(found, subclause{annex, classifier.Package})
			}
		}
	}
	return found
}

// collectSettings visits the outermost components first, so that their settings override.
func (b *Builder) collectSettings() {
	for _, c := range b.system.Components {
		for _, s := range subclauses(c.Chain()) {
			modes := b.modes.Named(c, s.InModes)
			b.laterChecks = append(b.laterChecks, func() { b.modes.RefuseIfChanging(modes, c, s.Start) })
			if !b.modes.AtStart(modes) {
				b.laterChecks = append(b.laterChecks, func() { b.doubtOtherMode(c, s, modes) })
				continue
			}
			for _, association := range b.resolver.Subclause(s.Annex) {
				b.deliver(c, setting{Association: association, owner: c, pkg: s.pkg})
			}
		}
		b.collectOfCalls(c)
	}
	for _, connection := range b.system.Connections {
		for _, segment := range connection.Segments {
			if segment.Name != "" && segment.InModes != nil {
				b.segmentModes[target{segment.Context, strings.ToLower(segment.Name)}] = segment.InModes
			}
		}
	}
}

// collectOfCalls gives a call the error model of a subprogram that has no instance.
func (b *Builder) collectOfCalls(c *instance.Component) {
	for _, call := range c.Calls {
		if call.Server != nil || call.Classifier == nil {
			continue
		}
		to := target{c, strings.ToLower(call.Name)}
		for _, s := range subclauses(call.Classifier.Chain) {
			for _, association := range b.resolver.Subclause(s.Annex) {
				given := setting{Association: association, owner: c, pkg: s.pkg, name: call.Name}
				switch {
				case association.Property == emv1.ModelProperty && association.AppliesTo == nil:
					b.settings[to] = append(b.settings[to], given)
				case association.Property == emv1.OccurrenceProperty:
					for _, given.rest = range association.AppliesTo {
						b.settings[to] = append(b.settings[to], given)
					}
				case association.Property != emv1.Report:
					b.net.Caveat(petri.Unsupported, netbuild.Origin("", c.Path, call.Name, association.Pos),
						"%s is not supported in a subprogram that is called without an instance", association.Property).Everywhere()
				}
			}
		}
	}
}

func (b *Builder) deliver(from *instance.Component, s setting) {
	if s.AppliesTo == nil {
		b.settings[target{component: from}] = append(b.settings[target{component: from}], s)
	}
	// The last step names something of the target, unless the property is one of the target itself.
	keep := 1
	if slices.Contains([]emv1.Property{emv1.ModelProperty, emv1.Hierarchy, emv1.StateMapping, emv1.Report}, s.Property) {
		keep = 0
	}
	for _, path := range s.AppliesTo {
		reached, rest, err := from.Descend(path, keep)
		b.log.Add(err)
		for _, c := range reached {
			to, given := target{component: c}, s
			given.rest = rest
			if len(rest) > keep && (keep == 0 || s.Property == emv1.OccurrenceProperty) {
				if len(rest) > keep+1 || !hasMember(c, rest[0].Key) {
					b.log.Errorf(rest[0].Pos, "%s has no subcomponent or connection %s%s",
						c, rest[0].Text, diag.Suggest(rest[0].Text, c.ChildNames()))
					continue
				}
				to.member, given.name, given.rest = rest[0].Key, rest[0].Text, rest[1:]
			}
			b.settings[to] = append(b.settings[to], given)
			if to.member != "" && !slices.Contains(b.members[c], to.member) {
				b.members[c] = append(b.members[c], to.member)
			}
		}
	}
}

func hasMember(c *instance.Component, key string) bool {
	return c.Classifier != nil && c.Classifier.Members().HasConnection(key) ||
		slices.ContainsFunc(c.Calls, func(call *instance.Call) bool { return strings.EqualFold(call.Name, key) })
}

// setting returns the association that decides a property of a target, or nil.
func (b *Builder) setting(t target, property emv1.Property) *setting {
	for i, s := range b.settings[t] {
		if s.Property == property {
			return &b.settings[t][i]
		}
	}
	return nil
}

// findAutomata walks down the hierarchy. The automaton of an abstract component stands for all
// of its parts, which it hides.
func (b *Builder) findAutomata(c *instance.Component, hidden *automaton) {
	self := target{component: c}
	if hidden != nil {
		if b.setting(self, emv1.ModelProperty) != nil && b.setting(hidden.target, emv1.Hierarchy) == nil {
			hidden.doubtHidden()
		}
	} else {
		a := b.newAutomaton(self)
		if b.net.HasInvalid {
			return
		}
		b.declareGuards(c, a)
		if a != nil && a.mapping == nil {
			hidden = a
		}
		for _, call := range c.Calls {
			b.newAutomaton(target{c, strings.ToLower(call.Name)})
		}
	}
	for _, member := range b.members[c] {
		if hidden == nil {
			b.newAutomaton(target{c, member})
		}
	}
	for _, child := range c.Children {
		b.findAutomata(child, hidden)
	}
}

// newAutomaton returns nil for a target without an error model.
func (b *Builder) newAutomaton(t target) *automaton {
	if a, known := b.of[t]; known {
		return a
	}
	a := &automaton{Builder: b, target: t, path: t.component.Path, parameters: map[*emv1.Feature]*occurrence{},
		silent: map[*emv1.Feature]*netbuild.Caveat{}}
	named, mapping, hierarchy := b.setting(t, emv1.ModelProperty), b.setting(t, emv1.StateMapping), b.setting(t, emv1.Hierarchy)
	switch {
	case mapping != nil && hierarchy != nil && !hierarchy.Derived:
		b.log.Warnf(mapping.Pos, "the Derived_State_Mapping is not used, because the Model_Hierarchy is Abstract")
	case mapping != nil && t.member == "":
		a.mapping, a.pos, a.model = b.newGuard(*mapping, t.component), mapping.Pos, statesOf(mapping.Rules)
	case hierarchy != nil && hierarchy.Derived && named != nil:
		b.log.Errorf(hierarchy.Pos, "Model_Hierarchy => Derived needs a Derived_State_Mapping")
	}
	if named != nil {
		a.pos, a.model = named.Pos, b.resolver.Model(named.pkg, named.Model)
		if t.member != "" {
			a.path = structure.JoinPath(a.path, named.name)
		}
	}
	if a.model == nil {
		if s := b.setting(t, emv1.OccurrenceProperty); s != nil && named == nil {
			b.log.Errorf(s.Pos, "this Occurrence applies to %s of %s, which has no Model", s.rest, t.component)
		}
		return nil
	}
	if b.net.HasInvalid || !b.net.Afford(a.pos, len(a.model.States)+len(a.model.Features)+len(a.model.Transitions), 0) {
		return nil
	}
	b.of[t], b.automata = a, append(b.automata, a)
	return a
}

// statesOf makes a model for a derived component that names none.
func statesOf(rules []emv1.Rule) *emv1.Model {
	m := &emv1.Model{}
	for _, r := range rules {
		if m.State(r.Name.Key) == nil && r.Name.Key != "" {
			m.States = append(m.States, &emv1.State{Name: r.Name})
		}
	}
	return m
}
