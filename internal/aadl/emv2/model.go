package emv2

import (
	"cmp"
	"slices"
	"strings"

	"faultnet/internal/aadl/project"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// Subclause is an EMV2 annex of a classifier.
type Subclause struct {
	*syntax.Annex
	Package *project.Package
}

// Subclauses returns the EMV2 annexes along a chain of classifiers.
func Subclauses(chain []*project.Classifier) []Subclause {
	var subclauses []Subclause
	for _, classifier := range chain {
		for _, annex := range classifier.Annexes {
			if IsAnnex(annex) {
				subclauses = append(subclauses, Subclause{annex, classifier.Package})
			}
		}
	}
	return subclauses
}

// Model is the error model of a component: its subclauses and their state machine, merged.
// In each list, what overrides comes before what is inherited.
type Model struct {
	Clauses
	States []*State
	// Properties has the associations of each subclause, in the order in which they are searched,
	// and last those of the state machine.
	Properties [][]*Property

	from []Subclause
}

// Model merges subclauses, of which there must be at least one. Components that have the same
// subclauses share one Model.
func (r *Resolver) Model(from []Subclause) *Model {
	for _, m := range r.models[from[0].Annex] {
		if slices.Equal(m.from, from) {
			return m
		}
	}
	m := &Model{from: from}
	r.models[from[0].Annex] = append(r.models[from[0].Annex], m)
	machine, home := r.machine(from)
	for i, annex := range from {
		s := r.subclause(annex.Annex)
		r.resolveSubclause(s, from[i:], from[:i], machine, home)
		m.merge(&s.Clauses, r.log)
		m.Properties = append(m.Properties, s.properties)
	}
	if machine != nil {
		m.merge(&Clauses{Events: machine.Events, Transitions: machine.Transitions, Transformations: machine.transformations}, r.log)
		m.States = override(nil, machine.States, func(s *State) syntax.Ident { return s.Name }, r.log)
		m.Properties = append(m.Properties, machine.Properties)
	}
	return m
}

func (r *Resolver) subclause(annex *syntax.Annex) *subclause {
	s, ok := r.subclauses[annex]
	if !ok {
		s = parseSubclause(annex, r.log)
		r.subclauses[annex] = s
	}
	return s
}

// machine returns the state machine that the first "use behavior" names.
func (r *Resolver) machine(from []Subclause) (*Machine, *loaded) {
	for _, annex := range from {
		name := r.subclause(annex.Annex).behavior
		if name.Key == "" {
			continue
		}
		machine, lib := find(r, annex.Package, name, "error behavior",
			func(lib *loaded) []*Machine { return lib.machines }, func(m *Machine) syntax.Ident { return m.Name })
		if machine != nil {
			r.resolveInLibrary(lib, &machine.scoped)
			r.resolveRef(lib.pkg, machine.transformations)
			r.checkInitial(machine)
		}
		return machine, lib
	}
	return nil, nil
}

func (r *Resolver) checkInitial(m *Machine) {
	initial := slices.DeleteFunc(slices.Clone(m.States), func(s *State) bool { return !s.Initial })
	switch {
	case len(initial) > 1:
		r.log.Errorf(initial[1].Name.Pos, "the error behavior %s has a second initial state, %s", m.Name, initial[1].Name)
	case len(initial) == 0 && len(m.States) > 0:
		r.log.Errorf(m.Name.Pos, `the error behavior %s has no initial state; write "%s: initial state;"`, m.Name, m.States[0].Name)
	}
}

// resolveSubclause resolves the names in the first of the inherited subclauses. Beyond its own
// "use types" it sees those of the other subclauses and of the machine, as real models expect.
func (r *Resolver) resolveSubclause(s *subclause, inherited, heirs []Subclause, machine *Machine, home *loaded) {
	if s.resolved {
		return
	}
	s.resolved = true
	pkg := inherited[0].Package
	visible := &scope{pkg: pkg}
	for _, annex := range slices.Concat(inherited, heirs) {
		r.include(visible, annex.Package, r.subclause(annex.Annex).uses)
	}
	if machine != nil {
		r.include(visible, home.pkg, machine.uses)
		r.includeLibrary(visible, home)
	}
	r.includeLibrary(visible, r.load(pkg))
	for _, set := range s.sets {
		r.resolveSet(visible, set)
	}
	for _, ref := range s.references {
		r.resolveRef(pkg, ref)
	}
	for _, err := range visible.missing {
		r.log.Warnf(diag.Pos{}, "%v", err)
	}
}

// merge adds inherited declarations. One with the name of an earlier one is overridden by it.
func (m *Model) merge(c *Clauses, log *diag.Log) {
	flowName := func(f *Flow) syntax.Ident { return f.Name }
	m.Propagations = override(m.Propagations, c.Propagations, (*Propagation).identity, log)
	m.Flows = override(m.Flows, c.Flows, flowName, log)
	m.ConnectionSources = override(m.ConnectionSources, c.ConnectionSources, flowName, log)
	m.Events = override(m.Events, c.Events, func(e *Event) syntax.Ident { return e.Name }, log)
	m.Transitions = override(m.Transitions, c.Transitions, func(t *Transition) syntax.Ident { return t.Name }, log)
	m.Outgoing = override(m.Outgoing, c.Outgoing, func(o *Outgoing) syntax.Ident { return o.Name }, log)
	m.Detections = override(m.Detections, c.Detections, func(d *Detection) syntax.Ident { return d.Name }, log)
	m.ModeMappings = override(m.ModeMappings, c.ModeMappings, func(mm *ModeMapping) syntax.Ident { return mm.State }, log)
	m.Composites = override(m.Composites, c.Composites, func(s *Composite) syntax.Ident { return s.Name }, log)
	m.Paths = override(m.Paths, c.Paths, func(p *PropagationPath) syntax.Ident { return p.Name }, log)
	m.Points = append(m.Points, c.Points...)
	m.Equivalence = cmp.Or(m.Equivalence, c.Equivalence)
	m.Mappings = cmp.Or(m.Mappings, c.Mappings)
	m.Transformations = cmp.Or(m.Transformations, c.Transformations)
	m.ConnectionTransformations = cmp.Or(m.ConnectionTransformations, c.ConnectionTransformations)
}

func (p *Propagation) identity() syntax.Ident {
	words := []string{"in propagation", p.Point.String()}
	if p.Out {
		words[0] = "out propagation"
	}
	if p.Not {
		words[0] = "not " + words[0]
	}
	return syntax.NewIdent(strings.Join(words, " "), p.Point[0].Pos)
}

// override appends the inherited items that no own item overrides. Items without a name
// accumulate, and so do those that share a name within one subclause: dropping one would be a guess.
func override[T any](own, inherited []T, nameOf func(T) syntax.Ident, log *diag.Log) []T {
	overridden, seen := map[string]bool{}, map[string]bool{}
	for _, item := range own {
		overridden[nameOf(item).Key] = true
	}
	for _, item := range inherited {
		name := nameOf(item)
		if name.Key != "" && seen[name.Key] {
			log.Warnf(name.Pos, "%s is declared twice; both declarations count", name)
		}
		seen[name.Key] = true
		if name.Key == "" || !overridden[name.Key] {
			own = append(own, item)
		}
	}
	return own
}

// Elements lists the names that a property can apply to.
func (m *Model) Elements() []string {
	var names []string
	for _, p := range m.Propagations {
		names = append(names, p.Point.String())
	}
	for _, e := range m.Events {
		names = append(names, e.Name.Text)
	}
	for _, s := range m.States {
		names = append(names, s.Name.Text)
	}
	for _, f := range slices.Concat(m.Flows, m.ConnectionSources) {
		names = append(names, f.Name.Text)
	}
	for _, t := range m.Transitions {
		names = append(names, t.Name.Text)
	}
	for _, o := range m.Outgoing {
		names = append(names, o.Name.Text)
	}
	for _, d := range m.Detections {
		names = append(names, d.Name.Text)
	}
	for _, s := range m.Composites {
		names = append(names, s.Name.Text)
	}
	for _, p := range m.Paths {
		names = append(names, p.Name.Text)
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}
