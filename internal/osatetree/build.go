package osatetree

import (
	"fmt"
	"math"
	"strings"
)

// build turns the events under some tops into those of a Tree.
func (r *reader) build(indexes []int) (tops []*Event) {
	r.made, r.scaled, r.possible = make([]*Event, len(r.events)), map[int]*Event{}, map[*Event]bool{}
	r.leaves, r.names = map[[2]string]*Event{}, map[string]int{}
	// A top keeps its name, even if an event under it has the same.
	for _, i := range indexes {
		r.made[i] = &Event{Name: r.unique(r.events[i].name)}
	}
	for _, i := range indexes {
		r.define(r.made[i], &r.events[i])
		tops = append(tops, r.made[i])
	}
	return tops
}

func (r *reader) unique(name string) string {
	key := strings.ToLower(name)
	r.names[key]++
	if r.names[key] == 1 {
		return name
	}
	return r.unique(fmt.Sprint(name, "_", r.names[key]))
}

func orZero(value float64) float64 {
	if math.IsNaN(value) {
		return 0
	}
	return value
}

// input gives an event as its parents see it, which is with its scale.
func (r *reader) input(i int) *Event {
	s := &r.events[i]
	if s.inputs == nil {
		return r.leaf(s, s.scale)
	}
	if r.made[i] == nil {
		r.made[i] = &Event{Name: r.unique(s.name)}
		r.define(r.made[i], s)
	}
	if s.scale == 1 {
		return r.made[i]
	}
	if r.scaled[i] == nil {
		weight := &Event{Name: r.unique(s.name + "-scale"), Pos: s.pos}
		r.chance(weight, s.scale, 1)
		r.scaled[i] = &Event{Name: r.unique(s.name + "-scaled"), Pos: s.pos, Logic: And, Inputs: []*Event{r.made[i], weight}}
		r.possible[r.scaled[i]] = r.possible[r.made[i]] && r.possible[weight]
	}
	return r.scaled[i]
}

// leaf gives the one event for an element of the model, of which the file may hold several copies.
func (r *reader) leaf(s *saved, scale float64) *Event {
	name, assigned := s.name, orZero(s.assigned)
	key := [2]string{s.owner, strings.ToLower(name)}
	if s.isNumbered() && s.inputs != nil && s.element != "" {
		key[1] = s.element
	}
	if s.inputs != nil { // the gate has the name
		name += ownSuffix
	}
	e := r.leaves[key]
	if e == nil {
		e = &Event{Name: r.unique(name), Pos: s.pos, Cause: CauseOf(s.name)}
		r.leaves[key] = e
		r.chance(e, assigned, scale)
	} else if e.Probability != assigned*scale {
		r.log.Errorf(s.pos, "%s has the probability %g here, but %g on line %d", name, assigned*scale, e.Probability, e.Pos.Line)
	}
	return e
}

func (r *reader) chance(e *Event, assigned, scale float64) {
	e.Assigned, e.Probability, e.Recorded = assigned, assigned*scale, assigned
	r.possible[e] = e.Probability > 0
	if !(e.Probability >= 0 && e.Probability <= 1) {
		r.log.Errorf(e.Pos, "%s has %g, which is no probability; OSATE takes every number for one", e.Name, e.Probability)
	}
}

func (r *reader) define(e *Event, s *saved) {
	e.Pos, e.Cause = s.pos, CauseOf(s.name)
	if s.inputs == nil { // a top for which OSATE found no cause
		r.chance(e, orZero(s.assigned), 1)
		return
	}
	// A gate whose inputs give zero shows the number that the model has for it.
	e.Logic, e.K, e.Recorded = s.logic, s.k, s.computed
	if orZero(s.computed) == 0 && s.assigned > 0 {
		e.Recorded = s.assigned
	}
	possible := 0
	for _, i := range s.inputs {
		input := r.input(i)
		e.Inputs = append(e.Inputs, input)
		if r.possible[input] {
			possible++
		}
	}
	r.possible[e] = possible >= e.Needed()
	switch {
	case r.possible[e] || !(s.assigned > 0):
	case s.isInPropagation():
		e.Assigned = s.assigned
	default:
		if e.Logic != Or {
			inner := &Event{Name: r.unique(s.name + "-inputs"), Pos: s.pos, Logic: e.Logic, K: e.K, Inputs: e.Inputs}
			e.Logic, e.Inputs = Or, []*Event{inner}
		}
		e.Inputs, r.possible[e] = append(e.Inputs, r.leaf(s, 1)), true
	}
}

// isNumbered tells an event that OSATE has not named after its element.
func (s *saved) isNumbered() bool { return !strings.Contains(s.name, "-") }

// isInPropagation relies on OSATE, which names every out propagation.
func (s *saved) isInPropagation() bool {
	return strings.Contains(s.name, "-in-") || s.isNumbered() && strings.Contains(s.element, "@propagations.")
}
