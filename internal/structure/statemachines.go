package structure

import (
	"slices"

	"faultnet/petri"
)

// linked lists the places between which tokens flow, starting from one. In the net of an architecture
// these are the states of one component, with the marks that its transitions leave.
func (x *Index) linked(place int) []int {
	if x.links == nil {
		x.links = make([][]int, len(x.Net.Places))
	}
	if x.links[place] != nil {
		return x.links[place]
	}
	group, seen := []int{place}, map[int]bool{place: true}
	for i := 0; i < len(group); i++ {
		for _, t := range x.writers[group[i]] {
			for _, change := range Changes(&x.Net.Transitions[t]) {
				if !seen[change.Place] {
					seen[change.Place], group = true, append(group, change.Place)
				}
			}
		}
	}
	for _, p := range group {
		x.links[p] = group
	}
	return group
}

func (x *Index) startsMarked(place int) bool {
	p := &x.Net.Places[place]
	return p.Derived == nil && p.Initial != nil && !IsZero(p.Initial)
}

// stateMachine returns the places among which a single token moves, if a place is one of such a set:
// each transition that changes one of them moves the token from exactly one to exactly one other.
func (x *Index) stateMachine(place int) []int {
	states, known := x.machines[place]
	if !known {
		states = x.findStateMachine(place)
		if x.machines == nil {
			x.machines = map[int][]int{}
		}
		x.machines[place] = states
	}
	return states
}

func (x *Index) findStateMachine(place int) []int {
	for _, start := range x.linked(place) {
		if initial := x.Net.Places[start].Initial; x.startsMarked(start) && initial.Op == petri.OpConst && initial.Value == 1 {
			if states := x.statesFrom(start); slices.Contains(states, place) {
				return states
			}
		}
	}
	return nil
}

// statesFrom follows the token of a place, and returns nil if it does not stay single.
func (x *Index) statesFrom(start int) []int {
	states := []int{start}
	// A transition of an error model lists its change of state first, and then the marks that it leaves.
	for i := 0; i < len(states); i++ {
		for _, t := range x.writers[states[i]] {
			tr := &x.Net.Transitions[t]
			switch {
			case len(tr.Inputs) == 0 || len(tr.Outputs) == 0:
			case HasArc(tr.Inputs, states[i]) && !slices.Contains(states, tr.Outputs[0].Place):
				states = append(states, tr.Outputs[0].Place)
			case tr.Outputs[0].Place == states[i] && !slices.Contains(states, tr.Inputs[0].Place): // nothing may lead there
				states = append(states, tr.Inputs[0].Place)
			}
		}
	}
	isOne := func(arcs []petri.Arc) bool {
		sum := 0.0
		for _, arc := range arcs {
			if slices.Contains(states, arc.Place) {
				weight, constant := ConstantWeight(arc)
				sum += float64(weight)
				if !constant {
					return false
				}
			}
		}
		return sum == 1
	}
	for _, p := range states {
		for _, t := range x.writers[p] {
			if !isOne(x.Net.Transitions[t].Inputs) || !isOne(x.Net.Transitions[t].Outputs) {
				return nil
			}
		}
	}
	if slices.ContainsFunc(states[1:], x.startsMarked) {
		return nil
	}
	return states
}
