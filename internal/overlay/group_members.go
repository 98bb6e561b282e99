package overlay

import (
	"slices"

	"faultnet/internal/structure"
)

// This file reads from the net how the members of a group can fail, which decides the form of their common cause.

// able lists the places from which a cause takes tokens.
func (o *Overlay) able(c *Cause) []int {
	var places []int
	for _, i := range c.transitions {
		places = append(places, placesOf(o.net.Transitions[i].Inputs)...)
	}
	return places
}

// firesOnce tells whether a cause that has concession surely fires, and has none afterwards.
func (o *Overlay) firesOnce(c *Cause) bool {
	if o.architecture == nil || o.stays(c) != nil { // a place of another tool's net may have several tokens
		return false
	}
	able := o.able(c)
	return !slices.ContainsFunc(c.transitions, func(i int) bool {
		t := &o.net.Transitions[i]
		if len(t.Inputs) == 0 {
			return len(c.transitions) > 1 || !slices.Contains(placesOf(t.Inhibitors), t.Outputs[0].Place)
		}
		return slices.ContainsFunc(placesOf(t.Outputs), func(place int) bool { return slices.Contains(able, place) })
	}) && (able == nil || !slices.ContainsFunc(c.transitions, func(i int) bool { return len(o.net.Transitions[i].Inputs) == 0 }))
}

// canLast tells whether the place of a common cause may stay marked: no member that is unable to fail becomes
// able again, but by tests that restore all members at once. It returns those tests.
func (o *Overlay) canLast(g *Group) (tests []*Test, lasts bool) {
	first := true
	for _, c := range g.causes {
		if !c.Drawn && !o.firesOnce(c) || !o.staysUnable(c) {
			return nil, false
		}
		for _, place := range o.placesIn(c.Component) {
			if o.net.Places[place].Origin.Component != c.Component {
				continue
			}
			if first {
				tests, first = o.testsOf[place], false
			}
			if !slices.EqualFunc(tests, o.testsOf[place], func(a, b *Test) bool {
				return slices.Equal(a.delay, b.delay) && !a.HasCoverage && !b.HasCoverage
			}) {
				return nil, false
			}
		}
	}
	return tests, true
}

func (o *Overlay) staysUnable(c *Cause) bool {
	able := o.able(c)
	isAble := func(place int) bool { return slices.Contains(able, place) }
	for _, i := range c.transitions {
		t := &o.net.Transitions[i]
		if !c.Drawn && (t.Guard != nil || len(t.Tests) > 0) {
			return false
		}
		for _, place := range placesOf(t.Inhibitors) {
			isOwn := c.Drawn || slices.Contains(placesOf(t.Outputs), place)
			if !isOwn || len(t.Inputs) == 0 && o.takers[place] != nil {
				return false
			}
		}
	}
	for _, place := range able {
		for _, adder := range o.adders[place] {
			if !slices.ContainsFunc(placesOf(o.net.Transitions[adder].Inputs), isAble) {
				return false
			}
		}
	}
	return true
}

// interfere tells whether the failure of one member changes what another can do.
func (o *Overlay) interfere(g *Group) bool {
	mover := map[int]*Cause{}
	for _, c := range g.causes {
		for _, i := range c.transitions {
			for _, place := range placesOf(o.net.Transitions[i].Inputs, o.net.Transitions[i].Outputs) {
				if mover[place] != nil && mover[place] != c {
					return true
				}
				mover[place] = c
			}
		}
	}
	for _, c := range g.causes {
		var open []int
		for _, i := range c.transitions {
			open = append(open, structure.Reads(o.net, &o.net.Transitions[i])...)
		}
		for seen := map[int]bool{}; len(open) > 0; open = open[1:] {
			place := open[0]
			if mover[place] != nil && mover[place] != c {
				return true
			}
			if !seen[place] {
				seen[place], open = true, append(open, structure.Places(o.net.Places[place].Derived)...)
			}
		}
	}
	return false
}
