package annex1

import (
	"math"
	"slices"

	"faultnet/internal/aadl/emv1"
	"faultnet/internal/aadl/instance"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// addStates follows definition 3: a place for each state, and a token on the initial one.
func (a *automaton) addStates() {
	a.unit, a.active, a.places, a.initial = a.net.NewUnit(), a.activity(), map[string]int{}, netbuild.NoPlace
	a.running = a.active
	start := slices.IndexFunc(a.model.States, func(s *emv1.State) bool { return s.Initial })
	if inactive := slices.IndexFunc(a.model.States, func(s *emv1.State) bool { return s.Inactive }); inactive >= 0 {
		// Such a model says itself what can happen to a component outside the mode.
		a.running = petri.Bool(true)
		if !a.activeAtStart() {
			start = inactive
		}
	}
	a.derivedAs = map[string]*petri.Expr{}
	for i, s := range a.model.States {
		origin := a.origin(ruleState, s.Name.Text, s.Name.Pos)
		var place int
		if a.mapping == nil {
			place = a.net.Place(origin.Element, i == start, origin)
		} else {
			a.derivedAs[s.Name.Key] = netbuild.Open()
			place = a.net.Derived(origin.Element, a.derivedAs[s.Name.Key],
				a.origin(string(emv1.StateMapping), s.Name.Text, a.mapping.Pos))
		}
		a.places[s.Name.Key], a.ownerOf[place] = place, a
		a.net.Exclusive(place, a)
		if s.Initial {
			a.initial = place
		}
		if i != start && (!s.Initial || a.mapping == nil) {
			a.expectCause(s, place, origin)
		}
	}
}

// expectCause keeps a state to which nothing leads from being a silent zero. A caveat on a state that has a
// way out reaches every result of the automaton, so one that only leads back to the start gets a plain warning.
func (a *automaton) expectCause(s *emv1.State, place int, origin petri.Origin) {
	const format = "%s never holds: nothing that can happen leads to it"
	exits := a.transitions(func(t *emv1.Transition) bool { return t.Origin.Key == s.Name.Key && t.Target.Key != s.Name.Key })
	if exits == nil || a.mapping != nil {
		a.net.ExpectCause(place, a.net.Caveat(petri.Unquantified, origin, format, origin.Element))
		return
	}
	a.laterChecks = append(a.laterChecks, func() {
		switch {
		case s.Inactive || a.net.CanMark(place):
		case slices.ContainsFunc(exits, func(t *emv1.Transition) bool { return a.places[t.Target.Key] != a.initial }):
			a.suspect(a.assume(origin, format, origin.Element))
		default:
			a.log.Warnf(s.Name.Pos, format, origin.Element)
		}
	})
}

func (a *automaton) memberModes() []*instance.Mode {
	if call := a.call(); call != nil {
		return call.InModes
	}
	return a.segmentModes[a.target]
}

func (a *automaton) activity() *petri.Expr {
	return petri.And(a.modes.Active(a.component), a.modes.In(a.memberModes()))
}

func (a *automaton) activeAtStart() bool {
	return a.modes.ActiveAtStart(a.component) && a.modes.AtStart(a.memberModes())
}

// identity is what makes two declarations one transition.
type identity struct {
	origin, label, target string
	kind                  emv1.LabelKind
}

func identityOf(t *emv1.Transition) identity {
	return identity{t.Origin.Key, t.Label.Key, t.Target.Key, t.Kind}
}

// transitions returns those that pass a test, each once. A derived state cannot be changed, so
// it has only those that stay.
func (a *automaton) transitions(test func(*emv1.Transition) bool) []*emv1.Transition {
	var found []*emv1.Transition
	seen := map[identity]bool{}
	for _, t := range a.model.Transitions {
		key := identityOf(t)
		if !seen[key] && test(t) && (a.mapping == nil || t.Kind == emv1.OutLabel) {
			seen[key], found = true, append(found, t)
		}
	}
	return found
}

// changes returns the transitions with a kind of label that lead to another state.
func (a *automaton) changes(kind emv1.LabelKind) []*emv1.Transition {
	return a.transitions(func(t *emv1.Transition) bool { return t.Kind == kind && t.Origin.Key != t.Target.Key })
}

// move is the part of a transition of the net that changes the state.
func (a *automaton) move(rule, suffix string, t *emv1.Transition) petri.Transition {
	from, to := a.places[t.Origin.Key], a.places[t.Target.Key]
	label := t.Label.Text
	if f := a.model.Feature(t.Label.Key); f != nil {
		label = f.Name.Text
	}
	step := petri.Transition{Name: a.name(label) + suffix, Origin: a.origin(rule, label, t.Label.Pos)}
	for _, twin := range a.model.Transitions {
		if twin.Label.Pos != t.Label.Pos && identityOf(twin) == identityOf(t) {
			step.OtherOrigins = append(step.OtherOrigins, a.origin(rule, label, twin.Label.Pos))
		}
	}
	if len(a.transitions(func(other *emv1.Transition) bool { return other.Label.Key == t.Label.Key && other.Kind == t.Kind })) > 1 {
		step.Name += "." + a.model.State(t.Origin.Key).Name.Text
	}
	if a.mapping != nil {
		step.Tests = netbuild.Arcs(from)
	} else {
		step.Inputs, step.Outputs = netbuild.Arcs(from), netbuild.Arcs(to)
		a.repairs = a.repairs || to == a.initial && from != to && t.Kind != emv1.ActivateLabel
	}
	return step
}

// addEvents follows definition 3: a timed transition for a Poisson event, an immediate one for a
// fixed event.
func (a *automaton) addEvents() {
	events := a.changes(emv1.EventLabel)
	for _, s := range a.model.States {
		var fixed []*emv1.Transition
		for _, t := range events {
			if t.Origin.Key != s.Name.Key {
				continue
			}
			n := a.occurrenceOf(a.model.Feature(t.Label.Key))
			if a.places[t.Target.Key] != a.initial { // this annex has no other sign of a repair
				a.net.Architecture.Failures[n.name] = true
			}
			if n.isFixed() {
				fixed = append(fixed, t)
				continue
			}
			step := a.move(ruleEvent, "", t)
			step.Timing, step.Rate = petri.Exponential, a.use(n, step.Inputs[0].Place, step.Outputs[0].Place)
			a.add(0, step).Quantified = true
		}
		if fixed != nil {
			a.addAlternatives(s, fixed)
		}
	}
}

// addAlternatives adds the fixed events out of a state. What their sum lacks to 1 is the chance
// of staying, which a place remembers until the state is left.
func (a *automaton) addAlternatives(s *emv1.State, events []*emv1.Transition) {
	from := a.places[s.Name.Key]
	occurrences := make([]*occurrence, len(events))
	var values []float64
	for i, t := range events {
		occurrences[i] = a.occurrenceOf(a.model.Feature(t.Label.Key))
		values = append(values, occurrences[i].value)
	}
	if rest := netbuild.Remainder(values...); rest < -netbuild.Tolerance && !slices.ContainsFunc(values, math.IsNaN) {
		a.net.Invalid(events[0].Label.Pos, "the fixed events out of %s are alternatives, but their probabilities sum to %.9g; "+
			"an event without an Occurrence counts as 1", a.net.Name(from), 1-rest)
	}
	origin := a.origin(ruleStay, s.Name.Text, events[0].Label.Pos)
	stay, rest := netbuild.NoPlace, petri.Const(1)
	if !sumToOne(occurrences) {
		stay = a.net.Place(a.net.Name(from)+".Stay", false, origin)
	}
	for i, t := range events {
		step := a.move(ruleEvent, "", t)
		// Without "stay" the weights are no parameters, since one alone could not be changed.
		step.Rate, step.Inhibitors = occurrences[i].formula, netbuild.Arcs(stay)
		occurrences[i].caveat.On(from)
		if stay != netbuild.NoPlace {
			step.Rate = a.use(occurrences[i])
			rest = petri.Apply(petri.OpSub, rest, step.Rate)
		}
		a.add(netbuild.FixedEvent, step).Quantified = true
	}
	if stay == netbuild.NoPlace {
		return
	}
	if len(events) > 1 { // rounding must not turn nothing into a chance, or into less than nothing
		const rounding = 1e-15
		isNothing := petri.And(petri.Apply(petri.OpLt, rest, petri.Const(rounding)),
			petri.Apply(petri.OpGt, rest, petri.Const(-netbuild.Tolerance)))
		rest = petri.Apply(petri.OpIf, isNothing, petri.Const(0), rest)
	}
	a.add(netbuild.FixedEvent, petri.Transition{
		Name: a.net.Name(from) + ".stay", Rate: rest, Tests: netbuild.Arcs(from), Outputs: netbuild.Arcs(stay),
		Inhibitors: netbuild.Arcs(stay), Origin: origin,
	})
	a.addEmptyingTransition(stay, []int{from})
}

// addActivation fires the activate and deactivate transitions when a change of mode adds or
// removes the component. A place remembers which of the two came last.
func (a *automaton) addActivation() {
	activate, deactivate := a.changes(emv1.ActivateLabel), a.changes(emv1.DeactivateLabel)
	if a.active.Op == petri.OpConst || activate == nil && deactivate == nil {
		return
	}
	origin := a.origin(ruleActivation, "activate", a.pos)
	seen := a.net.Place(a.name("isActive"), a.activeAtStart(), origin)
	on := func(t petri.Transition) petri.Transition {
		t.Guard, t.Outputs, t.Inhibitors = a.active, append(t.Outputs, netbuild.Arcs(seen)...), netbuild.Arcs(seen)
		return t
	}
	off := func(t petri.Transition) petri.Transition {
		t.Guard, t.Inputs = petri.Not(a.active), append(t.Inputs, netbuild.Arcs(seen)...)
		return t
	}
	for _, t := range activate {
		a.add(netbuild.Apply, on(a.move(ruleActivation, "", t)))
	}
	for _, t := range deactivate {
		a.add(netbuild.Apply, off(a.move(ruleActivation, "", t)))
	}
	// In any other state the change of mode passes without effect.
	a.add(netbuild.Discard, on(petri.Transition{Name: a.name("isActive.set"), Origin: origin}))
	a.add(netbuild.Discard, off(petri.Transition{Name: a.name("isActive.clear"), Origin: origin}))
}
