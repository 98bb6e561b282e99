package whatif

import (
	"cmp"
	"fmt"
	"slices"

	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
)

// findTests notes what the periodic transitions of the net mean for its places and parameters.
func (n *Net) findTests() {
	n.Calendar, n.schedules = structure.NewCalendar(n.Net, n.Values), make([]bool, len(n.Parameters))
	if len(n.Calendar) == 0 {
		return
	}
	n.tested = structure.TestedPlaces(n.Net)
	var open []int
	for _, t := range n.Transitions {
		if t.Timing == petri.Periodic {
			open = append(open, structure.LeafIndices(petri.OpParam, t.Delay...)...)
		}
	}
	for ; len(open) > 0; open = open[1:] {
		if !n.schedules[open[0]] {
			n.schedules[open[0]] = true
			open = append(open, structure.LeafIndices(petri.OpParam, n.Parameters[open[0]].Value)...)
		}
	}
}

// SetsTests tells whether the times of a test depend on a parameter. A measure is not smooth in such a parameter, since
// the least change parts tests that came together.
func (n *Net) SetsTests(parameter int) bool { return n.schedules[parameter] }

// IsTested tells whether a place belongs to a part that has a test.
func (n *Net) IsTested(place int) bool { return n.tested != nil && n.tested[place] }

// Hours gives the factor that turns a measure for each hour into a probability, or a number of entries. It is 1 for any other.
func Hours(net *petri.Net, m petri.Measure) float64 {
	if m.Kind != petri.PerHour && m.Kind != petri.PerFlightHour {
		return 1
	}
	hours, _ := units.Convert(m.Time, cmp.Or(net.TimeUnit, units.Default), "h") // the net is valid
	return hours
}

// keepTests gives a piece for a measure over flights what that takes from the whole net: the schedules, whose common
// multiple it is averaged over, and which parts are tested. The transitions that it adds never fire.
func (x *extraction) keepTests(places []int) {
	net := x.piece.Net
	add := func(s structure.Schedule, inputs []petri.Arc) {
		net.Transitions = append(net.Transitions, petri.Transition{
			Name: fmt.Sprint("\x00", len(net.Transitions)), Timing: petri.Periodic, Guard: petri.Bool(false), Inputs: inputs,
			Delay: []*petri.Expr{petri.Const(s.Interval), petri.Const(s.First)},
		})
	}
	values, _ := net.Values() // they are those of the whole net
	own := structure.NewCalendar(net, values)
	for _, s := range x.Calendar {
		if !slices.Contains(own, s) {
			add(s, nil)
		}
	}
	var inputs []petri.Arc
	for _, p := range places {
		if x.IsTested(p) && x.Places[p].Derived == nil {
			inputs = append(inputs, petri.Arc{Place: x.places[p]})
		}
	}
	if inputs != nil {
		add(structure.Schedule{Interval: x.piece.Measure.Time}, inputs)
	}
}
