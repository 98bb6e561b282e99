package overlay

import (
	"fmt"
	"maps"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// coverage remembers which tests find the failure that has marked a place. A test finds all that one
// with a lesser coverage does, so n tests with a coverage sort the failures into n+1 classes.
type coverage struct {
	place int
	tests []*Test // those with a coverage, the least first
	// lastsIn has the places in which the failure is still there: its own, and the states that follow it.
	lastsIn   []int
	undecided int
	classes   []int // class k is missed by the first k tests
}

// missedBy lists the classes that a test misses. A nil coverage has none.
func (c *coverage) missedBy(t *Test) []int {
	if c == nil || !slices.Contains(c.tests, t) {
		return nil
	}
	return c.classes[slices.Index(c.tests, t)+1:]
}

func (c *coverage) foundBy(t *Test) []int {
	if c == nil {
		return nil
	}
	return c.classes[:len(c.classes)-len(c.missedBy(t))]
}

// shares gives the share of each class from the coverages, the least first.
func shares(coverages []*petri.Expr) []*petri.Expr {
	var list []*petri.Expr
	below := petri.Const(0)
	for _, above := range append(slices.Clone(coverages), petri.Const(1)) {
		list, below = append(list, petri.Apply(petri.OpSub, above, below)), above
	}
	return list
}

func (o *Overlay) addCoverages(machines map[int]*machine) {
	for _, place := range slices.Sorted(maps.Keys(o.testsOf)) {
		tests := slices.DeleteFunc(slices.Clone(o.testsOf[place]), func(t *Test) bool { return !t.HasCoverage })
		slices.Reverse(tests)
		c := &coverage{place: place, tests: tests, lastsIn: []int{place}}
		switch m := machines[place]; {
		case len(tests) == 0:
		case m != nil && place != m.initial && !o.architecture.Modes[place]:
			o.follow(c, m)
			o.addCoverage(c)
		case o.architecture.Latches[place]:
			o.addCoverage(c)
		}
	}
}

// follow finds the states in which a failure lasts. It cannot outlast a cycle, since it would then never end.
func (o *Overlay) follow(c *coverage, m *machine) {
	for _, state := range o.worse(c.place, m)[1:] {
		if !slices.Contains(o.worse(state, m), c.place) {
			c.lastsIn = append(c.lastsIn, state)
			continue
		}
		from, to := o.net.Places[c.place], o.net.Places[state]
		o.net.Caveats = append(o.net.Caveats, petri.Caveat{
			Kind: petri.Assumed, Direction: petri.HigherOrLower, Places: []int{c.place}, Origin: from.Origin,
			Text: fmt.Sprintf("%s and %s lead to each other, so whether a test finds the failure is decided anew on each entry",
				from.Name, to.Name),
		})
	}
}

// worse lists a state and those that can follow it without a repair.
func (o *Overlay) worse(state int, m *machine) []int {
	states := []int{state}
	for i := 0; i < len(states); i++ {
		for _, taker := range o.takers[states[i]] {
			t := &o.net.Transitions[taker]
			for _, next := range placesOf(t.Outputs) {
				isFailure := next != m.initial && slices.Contains(m.states, next) && !o.architecture.Remedies[t.Origin.Element]
				if isFailure && !slices.Contains(states, next) {
					states = append(states, next)
				}
			}
		}
	}
	return states
}

func (o *Overlay) addCoverage(c *coverage) {
	name, origin := o.net.Places[c.place].Name, c.tests[0].Origin
	origin.Component = o.net.Places[c.place].Origin.Component
	c.undecided = o.place(name+".undecided", origin)
	o.net.Places[c.undecided].Initial = petri.Const(1)
	var coverages []*petri.Expr
	for _, t := range c.tests {
		coverages = append(coverages, t.coverage)
	}
	for k, share := range shares(coverages) {
		class := o.place(name+className(k), origin)
		c.classes = append(c.classes, class)
		o.add(petri.Transition{
			Name: name + className(k) + ".draw", Priority: o.top + drawCoverage, Rate: share,
			Inputs: structure.Arcs(c.undecided), Outputs: structure.Arcs(class), Tests: structure.Arcs(c.place), Origin: origin,
		})
		o.add(petri.Transition{
			Name: name + className(k) + ".clear", Priority: o.top + endCoverage,
			Inputs: structure.Arcs(class), Outputs: structure.Arcs(c.undecided), Inhibitors: structure.Arcs(c.lastsIn...), Origin: origin,
		})
	}
	o.coverages[c.place] = c
}

func className(k int) string {
	switch k {
	case 0:
		return ".found"
	case 1:
		return ".missed"
	}
	return fmt.Sprint(".missed", k)
}
