package decompose

import (
	"faultnet/internal/ctmc"
	"faultnet/internal/graph"
)

// closedClasses counts the sets of states that reach each other and no other.
func closedClasses(c *ctmc.Chain) (count int) {
	graph.ClosedComponents(c.Successors(), func(_ []int, closed bool) {
		if closed {
			count++
		}
	})
	return count
}

// startingAt gives a chain another start.
func startingAt(c *ctmc.Chain, start ...ctmc.Mass) *ctmc.Chain {
	other := *c
	other.Start = start
	return &other
}

// reachedPart gives the chain of the states that can be reached, and their old numbers.
func reachedPart(c *ctmc.Chain) (*ctmc.Chain, []int32) {
	var kept []int32
	numbers := map[int32]int32{}
	number := func(state int32) int32 {
		if _, ok := numbers[state]; !ok {
			numbers[state], kept = int32(len(kept)), append(kept, state)
		}
		return numbers[state]
	}
	var start []ctmc.Mass
	for _, m := range c.Start {
		start = append(start, ctmc.Mass{State: number(m.State), P: m.P})
	}
	var b ctmc.Builder
	for i := 0; i < len(kept); i++ {
		for e := range c.Edges(kept[i]) {
			b.Add(number(e.To), c.Rates[e.Label])
		}
		b.EndRow()
	}
	return b.Chain(start...), kept
}
