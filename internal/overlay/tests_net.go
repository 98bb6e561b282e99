package overlay

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/petri"
)

func (o *Overlay) addTests() error {
	var faults diag.Log
	var tests []*Test
	for i := range o.Tests {
		t := &o.Tests[i]
		if err := o.schedule(t); err != nil {
			faults.Errorf(structure.Pos(t.Origin), "the test %s: %v", t.name, err)
		}
		tests = append(tests, t)
	}
	if faults.Err() != nil {
		return faults.Err()
	}
	// Of two tests at one instant, the earlier in the net takes the token, so the more thorough comes first.
	slices.SortStableFunc(tests, func(a, b *Test) int {
		switch {
		case a.HasCoverage == b.HasCoverage:
			return cmp.Compare(b.Coverage, a.Coverage)
		case a.HasCoverage:
			return 1
		}
		return -1
	})
	for _, t := range tests {
		for _, place := range t.places {
			o.testsOf[place] = append(o.testsOf[place], t)
		}
	}
	machines := o.machines()
	o.addCoverages(machines)
	for _, t := range tests {
		if o.architecture == nil {
			o.restoreAll(t)
		} else {
			o.restorePart(t, machines)
		}
		o.restartDelays(t)
	}
	return nil
}

// schedule makes the parameters of a test.
func (o *Overlay) schedule(t *Test) error {
	o.set(t.name+suffixInterval, &t.Interval)
	t.HasFirst = o.set(t.name+suffixFirst, &t.First) || t.HasFirst
	t.HasCoverage = o.set(t.name+suffixCoverage, &t.Coverage) || t.HasCoverage
	if !t.HasFirst {
		t.First = t.Interval
	}
	if t.HasCoverage && o.architecture == nil {
		return errors.New("a net does not say which of its transitions are failures, so it has no coverage")
	}
	number := func(suffix string, value float64) *petri.Expr {
		shared := make([]string, len(t.Shared))
		for i, term := range t.Shared {
			shared[i] = structure.JoinPath(strings.TrimSpace(term), t.local) + suffix
		}
		return o.number(t.name+suffix, strings.Join(shared, ","), value, t.Origin)
	}
	interval := number(suffixInterval, t.Interval)
	t.delay, t.parameter = []*petri.Expr{interval, interval}, o.net.Parameters[interval.Index].Name
	if t.HasFirst {
		t.delay[1] = number(suffixFirst, t.First)
	}
	if t.HasCoverage {
		t.coverage = number(suffixCoverage, t.Coverage)
	}
	return t.Check()
}

// machine is a set of places round which one token moves.
type machine struct {
	states  []int
	initial int
}

// machines gives the machine of each place that is in one.
func (o *Overlay) machines() map[int]*machine {
	of := map[int]*machine{}
	if o.architecture == nil {
		return of
	}
	for _, states := range o.architecture.Machines {
		if i := slices.IndexFunc(states, o.startsMarked); i >= 0 {
			m := &machine{states: states, initial: states[i]}
			for _, state := range states {
				of[state] = m
			}
		}
	}
	return of
}

// addPeriodic adds a transition of a test, which belongs to the component of the place that it restores.
func (o *Overlay) addPeriodic(test *Test, place int, t petri.Transition) {
	p := &o.net.Places[place]
	t.Name, t.Timing, t.Delay = p.Name+"."+test.local, petri.Periodic, slices.Clone(test.delay)
	t.Origin = test.Origin
	t.Origin.Component = p.Origin.Component
	o.add(t)
}

// restorePart puts each place of a part back, unless the test misses the failure that has marked it.
func (o *Overlay) restorePart(t *Test, machines map[int]*machine) {
	missedIn := map[string][]int{} // by component, the places that say that its state is a missed failure
	for _, place := range t.places {
		if owner := o.net.Places[place].Origin.Component; machines[place] != nil {
			missedIn[owner] = append(missedIn[owner], o.coverages[place].missedBy(t)...)
		}
	}
	for _, place := range t.places {
		c, missed := o.coverages[place], missedIn[o.net.Places[place].Origin.Component]
		switch m := machines[place]; {
		case m != nil && place != m.initial:
			o.restoreState(t, m, place)
		case m != nil:
		case c != nil:
			o.addPeriodic(t, place, petri.Transition{Inputs: structure.Arcs(place), Inhibitors: structure.Arcs(c.missedBy(t)...)})
		case o.startsMarked(place):
			o.addPeriodic(t, place, petri.Transition{
				Outputs: structure.Arcs(place), Inhibitors: append(structure.Arcs(missed...), structure.Arcs(place)...),
			})
		default: // it goes with the state
			o.addPeriodic(t, place, petri.Transition{Inputs: structure.Arcs(place), Inhibitors: structure.Arcs(missed...)})
		}
		for _, found := range c.foundBy(t) {
			o.addPeriodic(t, found, petri.Transition{Inputs: structure.Arcs(found), Outputs: structure.Arcs(c.undecided)})
		}
	}
}

// restoreState leads back to the state of the latest failure that the test misses, or else to the initial one.
func (o *Overlay) restoreState(t *Test, m *machine, state int) {
	later := o.coverages[state].missedBy(t)
	var earlier []*coverage
	for _, other := range m.states {
		if c := o.coverages[other]; other != state && c.missedBy(t) != nil && slices.Contains(c.lastsIn, state) {
			earlier = append(earlier, c)
		}
	}
	slices.SortStableFunc(earlier, func(a, b *coverage) int { return len(a.lastsIn) - len(b.lastsIn) })
	for _, c := range earlier {
		o.addPeriodic(t, state, petri.Transition{
			Inputs: structure.Arcs(state), Outputs: structure.Arcs(c.place), Inhibitors: structure.Arcs(later...),
			Guard: structure.AnyMarked(c.missedBy(t)),
		})
		later = slices.Concat(later, c.missedBy(t))
	}
	o.addPeriodic(t, state, petri.Transition{
		Inputs: structure.Arcs(state), Outputs: structure.Arcs(m.initial), Inhibitors: structure.Arcs(later...),
	})
}

// restoreAll gives some places of another tool's net their initial marking.
func (o *Overlay) restoreAll(test *Test) {
	t := petri.Transition{Name: test.name, Timing: petri.Periodic, Delay: test.delay, Origin: test.Origin}
	for _, place := range test.places {
		t.Inputs = append(t.Inputs, petri.Arc{Place: place, Weight: petri.Tokens(place)})
		if o.startsMarked(place) {
			t.Outputs = append(t.Outputs, petri.Arc{Place: place, Weight: o.net.Places[place].Initial})
		}
	}
	o.add(t)
}

// restartDelays takes concession for a moment from the delays that run while a part is as new, such as a
// Weibull lifetime. They would otherwise keep their age.
func (o *Overlay) restartDelays(test *Test) {
	var running []int
	for _, place := range test.places {
		for _, i := range slices.Concat(o.adders[place], o.takers[place]) {
			t := &o.net.Transitions[i]
			ages := t.Timing != petri.Immediate && t.Timing != petri.Exponential && t.Timing != petri.Periodic
			if ages && !slices.Contains(running, i) &&
				!slices.ContainsFunc(t.Inputs, func(arc petri.Arc) bool { return !o.startsMarked(arc.Place) }) {
				running = append(running, i)
			}
		}
	}
	for _, i := range running {
		origin := test.Origin
		origin.Component = o.net.Transitions[i].Origin.Component
		renewed := o.place(o.net.Transitions[i].Name+".renewed", origin)
		o.addPeriodic(test, renewed, petri.Transition{Outputs: structure.Arcs(renewed), Inhibitors: structure.Arcs(renewed)})
		o.drain(renewed, o.top+endCoverage)
		t := &o.net.Transitions[i]
		t.Inhibitors = slices.Concat(t.Inhibitors, structure.Arcs(renewed))
	}
}
