package structure

import (
	"slices"

	"faultnet/internal/graph"
	"faultnet/petri"
)

// DerivedGroup is one derived place, or several that depend on each other.
type DerivedGroup struct {
	Places []int
	Loop   bool
}

// DerivedOrder lists the derived places so that each group comes after those that it reads.
func DerivedOrder(net *petri.Net) []DerivedGroup {
	reads := make([][]int, len(net.Places))
	for p, place := range net.Places {
		if place.Derived != nil {
			reads[p] = LeafIndices(petri.OpTokens, place.Derived)
		}
	}
	var groups []DerivedGroup
	graph.Components(reads, func(members []int, cyclic bool) {
		if net.Places[members[0]].Derived != nil {
			groups = append(groups, DerivedGroup{slices.Sorted(slices.Values(members)), cyclic})
		}
	})
	return groups
}

// UnknownBound stands for a bound that could not be found.
const UnknownBound = -1

// PlaceBounds gives the most tokens that each place can hold, as far as the structure shows it: places
// between which tokens only move, and never multiply, hold at most what they start with together.
func PlaceBounds(net *petri.Net) []int {
	linked := make([][]int, len(net.Places))
	grows := make([]bool, len(net.Places))
	for i := range net.Transitions {
		effect, gain := Effect(&net.Transitions[i]), 0
		for j, c := range effect {
			linked[c.Place] = append(linked[c.Place], effect[(j+1)%len(effect)].Place)
			gain += c.By
			grows[c.Place] = grows[c.Place] || c.Varies
		}
		if gain > 0 {
			grows[effect[0].Place] = true
		}
	}
	initial, bounds := InitialMarking(net), make([]int, len(net.Places))
	graph.Components(linked, func(members []int, _ bool) {
		total := 0
		for _, p := range members {
			total += int(initial[p])
		}
		if slices.ContainsFunc(members, func(p int) bool { return grows[p] }) {
			total = UnknownBound
		}
		for _, p := range members {
			bounds[p] = total
			if place := net.Places[p]; place.Derived != nil {
				bounds[p] = 1
			} else if place.Capacity > 0 && (total == UnknownBound || place.Capacity < total) {
				bounds[p] = place.Capacity
			}
		}
	})
	return bounds
}

// Most gives the most tokens that each place holds in the markings found.
func (g *ReachabilityGraph) Most() []int {
	if len(g.States) == 0 {
		return nil
	}
	most := make([]int, len(g.States[0].Marking))
	for _, s := range g.States {
		for p, tokens := range s.Marking {
			most[p] = max(most[p], int(tokens))
		}
	}
	return most
}

// Dead tells whether a marking without any way out was found.
func (g *ReachabilityGraph) Dead() bool {
	return slices.ContainsFunc(g.States, func(s State) bool { return len(s.Firings) == 0 })
}

// Classes counts the closed classes among the markings found, and tells whether vanishing markings
// form a loop.
func (g *ReachabilityGraph) Classes() (closed int, vanishingLoop bool) {
	beyond := len(g.States)
	all, instant := make([][]int, beyond+1), make([][]int, beyond+1)
	for i, s := range g.States {
		for _, f := range s.Firings {
			all[i] = append(all[i], min(f.To, beyond))
		}
		if s.Vanishing {
			instant[i] = all[i]
		}
	}
	graph.Components(instant, func(_ []int, cyclic bool) { vanishingLoop = vanishingLoop || cyclic })
	graph.ClosedComponents(all, func(members []int, isClosed bool) {
		if isClosed && members[0] != beyond {
			closed++
		}
	})
	return closed, vanishingLoop
}

// ConcurrentDelays finds two transitions with general delays that have concession in one marking.
func (g *ReachabilityGraph) ConcurrentDelays(net *petri.Net) (a, b int, found bool) {
	for _, s := range g.States {
		a = -1
		for _, f := range s.Firings {
			if net.Transitions[f.Transition].Timing <= petri.Exponential {
				continue
			}
			if a >= 0 {
				return a, f.Transition, true
			}
			a = f.Transition
		}
	}
	return 0, 0, false
}
