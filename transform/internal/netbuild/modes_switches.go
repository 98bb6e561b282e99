package netbuild

import (
	"cmp"
	"maps"
	"slices"

	"faultnet/internal/aadl/instance"
	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// The rules of this package.
const (
	ruleMode       = rulename.Mode
	ruleTransition = "mode transition"
	ruleMapping    = "mode mapping"
)

// ModeRules lists the rules of this package.
var ModeRules = []string{ruleMode, ruleTransition, ruleMapping}

// restriction keeps a machine in some of its modes while a condition holds.
type restriction struct {
	holds   *petri.Expr
	allowed []*instance.Mode
	origin  petri.Origin
}

// Guard declares that a condition fires a mode transition, in place of its triggers.
// It returns that condition, open.
func (m *Modes) Guard(transition *instance.ModeTransition) *petri.Expr {
	if m.guards[transition] == nil {
		m.guards[transition] = Open()
	}
	return m.guards[transition]
}

// Restrict declares that only the given modes are possible while a condition holds.
// It returns that condition, open.
func (m *Modes) Restrict(allowed []*instance.Mode, origin petri.Origin) *petri.Expr {
	r := restriction{Open(), m.owned(allowed), Under(ruleMapping, origin)}
	if len(r.allowed) > 0 {
		machine := m.machines[r.allowed[0].Component]
		machine.restrictions = append(machine.restrictions, r)
	}
	return r.holds
}

// Settle builds the machines, once all that drives them has been declared.
func (m *Modes) Settle() {
	m.followConnections()
	var driven []*machine
	for _, c := range m.system.Components {
		if machine := m.machines[c]; machine != nil {
			m.explore(machine)
			if len(machine.reachable) > 1 {
				driven = append(driven, machine)
			}
		}
	}
	for _, machine := range driven {
		b := switchBuilder{Modes: m, machine: machine, unit: m.net.NewUnit(), spent: map[*event]int{}}
		for _, mode := range machine.reachable {
			b.leave(mode)
			b.force(mode)
		}
	}
}

func (m *Modes) isDriven(t *instance.ModeTransition) bool {
	return m.guards[t] != nil || slices.ContainsFunc(t.Triggers, m.CanRaise)
}

// explore finds the modes that a machine can reach, and gives them places if there are several.
func (m *Modes) explore(machine *machine) {
	machine.reachable = []*instance.Mode{machine.start}
	reach := func(mode *instance.Mode) {
		if !slices.Contains(machine.reachable, mode) {
			machine.reachable = append(machine.reachable, mode)
		}
	}
	for i := 0; i < len(machine.reachable); i++ {
		for _, t := range machine.owner.Transitions {
			if t.Source == machine.reachable[i] && m.isDriven(t) {
				reach(t.Target)
			}
		}
		for _, r := range machine.restrictions {
			if !slices.Contains(r.allowed, machine.reachable[i]) {
				reach(r.allowed[0])
			}
		}
	}
	if len(machine.reachable) == 1 {
		return
	}
	machine.places = map[*instance.Mode]int{}
	var places []int
	for _, mode := range machine.reachable {
		// The prefix keeps a mode apart from an error state of the same name.
		name := structure.JoinPath(machine.owner.Path, "mode."+mode.Name)
		machine.places[mode] = m.net.Place(name, mode == machine.start, Origin(ruleMode, machine.owner.Path, mode.Name, mode.Pos))
		places, m.net.Architecture.Modes[machine.places[mode]] = append(places, machine.places[mode]), true
	}
	m.net.Architecture.Machines = append(m.net.Architecture.Machines, places)
}

type switchBuilder struct {
	*Modes
	machine *machine
	unit    Unit
	spent   map[*event]int
}

func (b *switchBuilder) add(from, to *instance.Mode, guard *petri.Expr, phase Phase, origin petri.Origin, marks ...int) {
	step := b.net.Add(Step{Unit: b.unit, Phase: phase, Transition: petri.Transition{
		Name:   b.net.Name(b.machine.places[from]) + ".to." + to.Name,
		Inputs: Arcs(b.machine.places[from]), Outputs: Arcs(append(marks, b.machine.places[to])...),
		Inhibitors: Arcs(marks...), Guard: petri.And(guard, b.Active(b.machine.owner)), Origin: origin,
	}})
	b.Switches = append(b.Switches, step)
}

// leave adds the declared transitions out of a mode.
func (b *switchBuilder) leave(mode *instance.Mode) {
	var driven []*instance.ModeTransition
	for _, t := range b.machine.owner.Transitions {
		if t.Source != mode || t.Target == mode {
			continue
		}
		name := cmp.Or(t.Name, t.Source.Name+"->"+t.Target.Name)
		origin := Origin(ruleTransition, b.machine.owner.Path, name, t.Pos)
		if !b.isDriven(t) {
			b.net.Caveat(petri.Unquantified, origin,
				"nothing in the error model raises a trigger of the mode transition %s, so it never fires",
				origin.Element).On(slices.Collect(maps.Values(b.machine.places))...)
			continue
		}
		earlier := driven
		b.checks = append(b.checks, func() { b.warnOfRace(t, earlier, origin) })
		driven = append(driven, t)
		b.transition(t, origin)
	}
}

// warnOfRace leaves a caveat if a transition can be triggered together with one to another mode.
func (b *switchBuilder) warnOfRace(t *instance.ModeTransition, others []*instance.ModeTransition, origin petri.Origin) {
	for _, other := range others {
		if other.Target == t.Target {
			continue
		}
		if possible, _ := b.net.Satisfiable(petri.And(b.triggered(t), b.triggered(other))); possible {
			b.net.Caveat(petri.Assumed, origin,
				"if the transitions from mode %s to %s and to %s are triggered at the same moment, each is equally likely",
				fullName(t.Source), other.Target.Name, t.Target.Name).On(b.machine.places[t.Source])
			return
		}
	}
}

func (m *Modes) triggered(t *instance.ModeTransition) *petri.Expr {
	if guard := m.guards[t]; guard != nil {
		return guard
	}
	raised := make([]*petri.Expr, len(t.Triggers))
	for i, port := range t.Triggers {
		raised[i] = m.Raised(port)
	}
	return petri.Or(raised...)
}

func (b *switchBuilder) transition(t *instance.ModeTransition, origin petri.Origin) {
	allowed := petri.Bool(true)
	for _, r := range b.machine.restrictions {
		if !slices.Contains(r.allowed, t.Target) {
			allowed = petri.And(allowed, petri.Not(r.holds))
		}
	}
	if guard := b.guards[t]; guard != nil {
		b.add(t.Source, t.Target, petri.And(guard, allowed), Switch, origin)
		return
	}
	for _, port := range t.Triggers {
		for _, a := range b.arrivals[port] {
			b.add(t.Source, t.Target, petri.And(b.arrived(a), allowed), Switch, origin, b.spentPlace(a.event, origin))
		}
	}
}

// spentPlace is marked from when an event has moved the machine until the event is over, so that
// one event makes one step.
func (b *switchBuilder) spentPlace(e *event, origin petri.Origin) int {
	place, ok := b.spent[e]
	if !ok {
		place = b.net.Place(structure.JoinPath(e.port.Component.Path, e.port.Path())+".spent", false, origin)
		b.net.ClearWhen(place, petri.Not(e.holds), b.unit)
		b.spent[e] = place
	}
	return place
}

// force leaves a mode that an error state rules out. Its phase lets a declared transition go first.
func (b *switchBuilder) force(mode *instance.Mode) {
	for _, r := range b.machine.restrictions {
		if !slices.Contains(r.allowed, mode) {
			b.add(mode, r.allowed[0], r.holds, React, r.origin)
		}
	}
}
