package decompose

import (
	"slices"

	"faultnet/internal/ctmc"
)

// rate is a number, and what rounding it has lost.
type rate struct{ high, low float64 }

// plus adds by the exact sum of Knuth (1969).
func (a rate) plus(b rate) rate {
	sum := a.high + b.high
	part := sum - a.high
	lost := (a.high - (sum - part)) + (b.high - part) + a.low + b.low
	high := sum + lost
	return rate{high, lost - (high - sum)}
}

type lumpedEdge struct {
	to int32
	rate
	least, most float64 // the range of the rates that it stands for
}

func (e lumpedEdge) into(state int32) lumpedEdge {
	e.to = state
	return e
}

// labelledChain is a Markov chain with a label on each state.
type labelledChain struct {
	Labels []int32
	start  []ctmc.Mass
	ends   []int32 // of each row
	edges  []lumpedEdge
}

// unitChain is the chain with one state.
func unitChain(label int32) *labelledChain {
	return &labelledChain{Labels: []int32{label}, start: []ctmc.Mass{{P: 1}}, ends: []int32{0}}
}

// labelChain labels the states of a chain.
func labelChain(c *ctmc.Chain, labels []int32) *labelledChain {
	l := &labelledChain{Labels: labels, start: c.Start}
	for s := range int32(c.States()) {
		for e := range c.Edges(s) {
			r := c.Rates[e.Label]
			l.edges = append(l.edges, lumpedEdge{e.To, rate{high: r}, r, r})
		}
		l.endRow()
	}
	return l
}

func (c *labelledChain) endRow() { c.ends = append(c.ends, int32(len(c.edges))) }

func (c *labelledChain) row(s int32) []lumpedEdge {
	if s == 0 {
		return c.edges[:c.ends[0]]
	}
	return c.edges[c.ends[s-1]:c.ends[s]]
}

// Size counts the states and the edges.
func (c *labelledChain) Size() int { return len(c.Labels) + len(c.edges) }

// Markov gives the chain without its labels.
func (c *labelledChain) Markov() *ctmc.Chain {
	var b ctmc.Builder
	for s := range int32(len(c.Labels)) {
		for _, e := range c.row(s) {
			b.Add(e.to, e.high)
		}
		b.EndRow()
	}
	return b.Chain(c.start...)
}

// With gives the states that have a label.
func (c *labelledChain) With(label int32) ctmc.Set {
	return ctmc.SetOf(len(c.Labels), func(s int32) bool { return c.Labels[s] == label })
}

// productChain runs two chains side by side, and labels each pair of states. The pairs that get the
// label final become one state that is never left. It gives nil if the result could be larger than limit.
// The edges take the memory of spare, if that is enough.
func productChain(a, b *labelledChain, label func(a, b int32) int32, final int32, limit int, spare []lumpedEdge) *labelledChain {
	if len(a.Labels)*b.Size()+len(b.Labels)*len(a.edges) > limit {
		return nil
	}
	c := &labelledChain{edges: slices.Grow(spare[:0], len(a.Labels)*len(b.edges)+len(b.Labels)*len(a.edges))}
	var pairs [][2]int32
	numbers, end := make([]int32, len(a.Labels)*len(b.Labels)), int32(0) // each plus 1
	number := func(s, t int32) int32 {
		slot := &numbers[int(s)*len(b.Labels)+int(t)]
		if *slot == 0 {
			l := label(a.Labels[s], b.Labels[t])
			*slot = end
			if l != final || end == 0 {
				pairs, c.Labels = append(pairs, [2]int32{s, t}), append(c.Labels, l)
				*slot = int32(len(pairs))
			}
			if l == final {
				end = *slot
			}
		}
		return *slot - 1
	}
	for _, x := range a.start {
		for _, y := range b.start {
			c.start = append(c.start, ctmc.Mass{State: number(x.State, y.State), P: max(x.P*y.P, leastMass)})
		}
	}
	for i := 0; i < len(pairs); i++ {
		s, t := pairs[i][0], pairs[i][1]
		if c.Labels[i] != final {
			for _, e := range a.row(s) {
				c.edges = append(c.edges, e.into(number(e.to, t)))
			}
			for _, e := range b.row(t) {
				c.edges = append(c.edges, e.into(number(s, e.to)))
			}
		}
		c.endRow()
	}
	return c
}

// leastMass keeps a start that is possible from being rounded to one that is not.
const leastMass = 1e-305
