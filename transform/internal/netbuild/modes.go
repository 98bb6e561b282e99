package netbuild

import (
	"slices"
	"strings"

	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
	"faultnet/internal/option"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// machine is the modes of one component.
type machine struct {
	owner        *instance.Component
	start        *instance.Mode
	chosen       bool // the user chose the start
	restrictions []restriction
	reachable    []*instance.Mode
	places       map[*instance.Mode]int // empty if the mode never changes
	matters      bool                   // an error model asked for one of its modes
	elsewhere    *petri.Expr            // stands for the modes that it cannot reach; nil until it is needed
}

// Modes holds the mode machines of a system.
type Modes struct {
	checks []func() // they need conditions that are complete

	net      *Net
	system   *instance.System
	machines map[*instance.Component]*machine
	active   map[*instance.Component]*petri.Expr

	events   map[*instance.Feature][]*event // by the port that raises them
	arrivals map[*instance.Feature][]arrival
	guards   map[*instance.ModeTransition]*petri.Expr

	// Switches are the transitions that change a mode.
	Switches []*Step
}

// NewModes finds the machines. Each entry of start names a mode to start in, as "path.Mode" or "Mode".
func NewModes(net *Net, system *instance.System, start []string) *Modes {
	m := &Modes{
		net: net, system: system, machines: map[*instance.Component]*machine{}, active: map[*instance.Component]*petri.Expr{},
		events: map[*instance.Feature][]*event{}, arrivals: map[*instance.Feature][]arrival{},
		guards: map[*instance.ModeTransition]*petri.Expr{},
	}
	for _, c := range system.Components {
		if len(c.Modes) == 0 || slices.ContainsFunc(c.Modes, func(mode *instance.Mode) bool { return len(mode.Parents) > 0 }) {
			continue
		}
		initial := slices.IndexFunc(c.Modes, func(mode *instance.Mode) bool { return mode.Initial })
		m.machines[c] = &machine{owner: c, start: c.Modes[max(initial, 0)]}
	}
	for _, name := range start {
		m.choose(name)
	}
	return m
}

func fullName(mode *instance.Mode) string { return structure.JoinPath(mode.Component.Path, mode.Name) }

func (m *Modes) choose(name string) {
	var exact, bare []*instance.Mode
	var names []string
	for _, c := range m.system.Components {
		if m.machines[c] == nil {
			continue
		}
		for _, mode := range c.Modes {
			names = append(names, fullName(mode))
			if strings.EqualFold(fullName(mode), name) {
				exact = append(exact, mode)
			} else if strings.EqualFold(mode.Name, name) {
				bare = append(bare, mode)
			}
		}
	}
	if len(exact) == 0 {
		exact = bare
	}
	at := diag.Pos{File: m.system.File}
	switch {
	case len(names) == 0:
		m.net.Log.Errorf(at, "cannot start in mode %s: the model has no modes", name)
	case len(exact) == 0:
		m.net.Log.Errorf(at, "the model has no mode %s; it has %s%s", name, diag.Few(names, 8), diag.Suggest(name, names))
	case len(exact) > 1:
		m.net.Log.Errorf(at, "several components have a mode %s; name one, such as %s", name, fullName(exact[0]))
	case m.machines[exact[0].Component].chosen && m.machines[exact[0].Component].start != exact[0]:
		m.net.Log.Errorf(at, "%s cannot start in two modes", exact[0].Component)
	default:
		chosen := m.machines[exact[0].Component]
		chosen.start, chosen.chosen = exact[0], true
	}
}

// Named looks up modes of a component, and reports those that it does not have.
func (m *Modes) Named(c *instance.Component, names []syntax.Ident) []*instance.Mode {
	var modes []*instance.Mode
	for _, name := range names {
		if mode := c.Mode(name.Text); mode != nil {
			modes = append(modes, mode)
			continue
		}
		var known []string
		for _, mode := range c.Modes {
			known = append(known, mode.Name)
		}
		m.net.Log.Errorf(name.Pos, "%s has no mode %s%s", c, name, diag.Suggest(name.Text, known))
	}
	return modes
}

// owned replaces each required mode by the modes of the machine that it follows.
func (m *Modes) owned(modes []*instance.Mode) []*instance.Mode {
	var owned []*instance.Mode
	for _, mode := range modes {
		if m.machines[mode.Component] != nil {
			owned = append(owned, mode)
		} else {
			owned = append(owned, m.owned(mode.Parents)...)
		}
	}
	return owned
}

// AtStart reports whether the system starts in one of the modes. No modes means all.
func (m *Modes) AtStart(modes []*instance.Mode) bool {
	return len(modes) == 0 || slices.ContainsFunc(m.owned(modes), func(mode *instance.Mode) bool {
		return m.machines[mode.Component].start == mode
	})
}

// ActiveAtStart reports whether a component exists in the modes that the system starts in.
func (m *Modes) ActiveAtStart(c *instance.Component) bool {
	return c == nil || m.AtStart(c.InModes) && m.ActiveAtStart(c.Parent)
}

// In holds in any of the modes, which belong to one component. No modes means all.
func (m *Modes) In(modes []*instance.Mode) *petri.Expr {
	if len(modes) == 0 {
		return petri.Bool(true)
	}
	owned := m.owned(modes)
	if len(owned) == 0 {
		return petri.Bool(false)
	}
	machine := m.machines[owned[0].Component]
	machine.matters = true
	holds := machine.in(owned)
	if holds.Op != petri.OpConst {
		return holds
	}
	// The answer is fixed, but would be another in some mode that is out of reach.
	differs := func(mode *instance.Mode) bool { return slices.Contains(owned, mode) == Never(holds) }
	switch {
	case !slices.ContainsFunc(machine.owner.Modes, differs):
		return holds
	case Never(holds):
		return m.elsewhere(machine)
	default:
		return petri.Not(m.elsewhere(machine))
	}
}

// in holds in any of the modes, as far as the machine can reach them.
func (machine *machine) in(modes []*instance.Mode) *petri.Expr {
	var terms []*petri.Expr
	for _, mode := range machine.reachable {
		if slices.Contains(modes, mode) {
			terms = append(terms, petri.Tokens(machine.places[mode]))
		}
	}
	if len(terms) == len(machine.reachable) {
		return petri.Bool(true)
	}
	return petri.Or(terms...)
}

// elsewhere stands for the modes that a machine cannot reach. It never holds, and brings a caveat to
// each result that depends on them. A mode transition without a cause is like an event without a rate.
func (m *Modes) elsewhere(machine *machine) *petri.Expr {
	if machine.elsewhere != nil {
		return machine.elsewhere
	}
	var missed []string
	for _, mode := range machine.owner.Modes {
		if !slices.Contains(machine.reachable, mode) {
			missed = append(missed, mode.Name)
		}
	}
	idle := slices.IndexFunc(machine.owner.Transitions, func(t *instance.ModeTransition) bool {
		return slices.Contains(machine.reachable, t.Source) && !slices.Contains(machine.reachable, t.Target)
	})
	kind, pos, why := petri.Assumed, machine.start.Pos, "no mode transition leads there"
	if idle >= 0 {
		pos, why = machine.owner.Transitions[idle].Pos, "nothing in the error model raises a trigger of the mode transition"
		if !machine.chosen {
			kind = petri.Unquantified
		}
	}
	machine.elsewhere = petri.Bool(false)
	if idle >= 0 || !machine.chosen {
		origin := Origin(ruleMode, machine.owner.Path, missed[0], pos)
		caveat := m.net.Caveat(kind, origin, "%s never enters the mode %s: %s",
			machine.owner, diag.Few(missed, 4), why).Toward(petri.Higher)
		machine.elsewhere = m.net.Doubt(structure.JoinPath(machine.owner.Path, "mode."+missed[0]), caveat)
	}
	return machine.elsewhere
}

// Active holds while a component and all that enclose it belong to the current modes.
func (m *Modes) Active(c *instance.Component) *petri.Expr {
	if c == nil {
		return petri.Bool(true)
	}
	if m.active[c] == nil {
		m.active[c] = petri.And(m.Active(c.Parent), m.In(c.InModes))
	}
	return m.active[c]
}

// Carries holds while a connection and the components at its ends belong to the current modes.
func (m *Modes) Carries(connection *instance.Connection) *petri.Expr {
	return petri.And(m.Through(connection.Segments), m.Active(connection.Source.Component),
		m.Active(connection.Destination.Component))
}

// Through holds while all the segments belong to the current modes.
func (m *Modes) Through(segments []instance.Segment) *petri.Expr {
	var terms []*petri.Expr
	for _, segment := range segments {
		terms = append(terms, m.In(segment.InModes), m.Active(segment.Context))
	}
	return petri.And(terms...)
}

// RefuseIfChanging refuses every result if an annex subclause belongs to modes that come and go.
func (m *Modes) RefuseIfChanging(modes []*instance.Mode, c *instance.Component, pos diag.Pos) {
	if in := m.In(modes); !m.net.Impossible(in) && !m.net.Impossible(petri.Not(in)) {
		m.net.Caveat(petri.Unsupported, Origin(ruleMode, c.Path, "annex", pos),
			"an error model that changes with the mode is not supported; give %s one subclause for all modes", c).Everywhere()
	}
}

// named is the condition that a measure means by a mode. It adds no caveat to a model whose errors
// do not depend on the modes.
func (m *Modes) named(mode *instance.Mode) *petri.Expr {
	owned := m.owned([]*instance.Mode{mode})
	if len(owned) > 0 && !m.machines[owned[0].Component].matters {
		return m.machines[owned[0].Component].in(owned)
	}
	return m.In([]*instance.Mode{mode})
}

// Finish names the modes that have no place, and warns of the machines that nothing drives.
func (m *Modes) Finish() {
	for _, check := range m.checks {
		check()
	}
	var idle []string
	for _, c := range m.system.Components {
		machine := m.machines[c]
		switch {
		case machine == nil || len(c.Modes) < 2 || len(machine.reachable) > 1 || machine.chosen:
		case machine.matters:
			m.net.Log.Warnf(machine.start.Pos,
				"nothing in the error model changes the mode of %s, so it stays in %s; %s picks another",
				c, machine.start.Name, option.Modes)
		default:
			idle = append(idle, c.String())
		}
		for _, mode := range c.Modes {
			m.net.Condition(fullName(mode), m.named(mode))
		}
	}
	if len(idle) > 0 {
		m.net.Log.Warnf(diag.Pos{File: m.system.File},
			"these components stay in their initial mode, on which no error model depends: %s", diag.Few(idle, 5))
	}
}
