package dft

import (
	"slices"

	"faultnet/internal/graph"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// testOf gives the periodic test that ends all that an event leaves behind, or the zero value. Tests that a basic event
// cannot hold are noted as left out: several for one event, and those that may miss a failure.
// Unless the format has a first time, so is one whose first time is not its interval.
func (d *deriver) testOf(b basic, hasFirst bool) (test structure.Schedule) {
	var schedules []structure.Schedule
	partial := false
	for _, place := range d.lasting(b.transition) {
		schedule := structure.Schedule{}
		for _, index := range d.tests[place] {
			t := &d.net.Transitions[index]
			schedule = structure.Schedule{Interval: d.number(t.Delay[0], 0, 0), First: d.number(t.Delay[1], 0, 0)}
			schedules, partial = append(schedules, schedule), partial || t.Guard != nil || len(t.Inhibitors)+len(t.Tests) > 0
		}
		schedules = append(schedules, schedule)
	}
	if !slices.ContainsFunc(schedules, func(s structure.Schedule) bool { return s != structure.Schedule{} }) {
		return structure.Schedule{}
	}
	_, hasRate := b.numbers[Lambda]
	test = schedules[0]
	staggered := test.First != test.Interval && test.First != 0
	if len(slices.Compact(schedules)) > 1 || partial || !hasRate || b.phases > 1 || staggered && !hasFirst {
		d.omitted.add(untested, b.name)
		return structure.Schedule{}
	}
	return test
}

// lasting lists the first places that a transition leads to in which time passes.
func (d *deriver) lasting(transition int) (places []int) {
	isImmediate := func(t int) bool { return d.net.Transitions[t].Timing == petri.Immediate }
	graph.Reach(func(t int) (next []int) {
		for _, change := range structure.Effect(&d.net.Transitions[t]) {
			takers := d.outOf[change.Place]
			switch passing := d.tests[change.Place] == nil && slices.ContainsFunc(takers, isImmediate); {
			case change.By <= 0:
			case passing:
				next = slices.Concat(next, takers, d.readers[change.Place])
			default:
				places = append(places, change.Place)
			}
		}
		return slices.DeleteFunc(next, func(t int) bool { return !isImmediate(t) })
	}, transition)
	return places
}

// noteOutlasting notes a state that is a reaction to something else, if tests may end that and leave the state.
func (d *deriver) noteOutlasting(place int) {
	reacts := slices.ContainsFunc(d.into[place], func(index int) bool {
		t := &d.net.Transitions[index]
		return t.Timing == petri.Immediate && t.Guard != nil
	})
	if reacts && d.keepsTests && len(d.tests) > 0 {
		d.omitted.add(outlasting, d.net.Places[place].Name)
	}
}
