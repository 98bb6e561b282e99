package solvable

import (
	"fmt"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/graph"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/solve/internal/decompose"
)

// chain is a small Markov chain that remembers the names of the model.
type chain struct {
	places []petri.Place // those of the markings; nil if the states have none
	states []state
	start  []edge // the rates are probabilities
}

type state struct {
	name    string
	marking structure.Marking // nil is the empty marking
	reward  float64           // the measure is the mean of this, or asks when it is 1
	edges   []edge            // at most one to each other state
}

type edge struct {
	to     int
	rate   float64
	causes []*petri.Transition // those that it stands for
}

// added gives the cause of an edge that the model does not have.
func added(name string) []*petri.Transition { return []*petri.Transition{{Name: name}} }

// with adds an edge to a list, in which parallel ones become one.
func with(edges []edge, e edge) []edge {
	i := slices.IndexFunc(edges, func(other edge) bool { return other.to == e.to })
	if i < 0 {
		return append(edges, e)
	}
	edges[i].rate += e.rate
	edges[i].causes = union(edges[i].causes, e.causes)
	return edges
}

func union[T comparable](a, b []T) []T {
	for _, x := range b {
		if !slices.Contains(a, x) {
			a = append(slices.Clip(a), x)
		}
	}
	return a
}

func (s *state) exit() (rate float64) {
	for _, e := range s.edges {
		rate += e.rate
	}
	return rate
}

// merged lets another state stand for each, and keeps what can then be reached. The first state of the
// start comes first.
func (c *chain) merged(standsFor func(state int) int) *chain {
	result := &chain{places: c.places}
	var kept []int
	numbers := map[int]int{}
	redirect := func(edges []edge, from int) (redirected []edge) {
		for _, e := range edges {
			to := standsFor(e.to)
			if _, known := numbers[to]; !known {
				numbers[to], kept = len(kept), append(kept, to)
			}
			if e.to = numbers[to]; e.to != from {
				redirected = with(redirected, e)
			}
		}
		return redirected
	}
	result.start = redirect(c.start, -1)
	for i := 0; i < len(kept); i++ {
		s := c.states[kept[i]]
		s.edges = redirect(s.edges, i)
		result.states = append(result.states, s)
	}
	return result
}

// from gives the part of the chain that one state reaches.
func (c *chain) from(state int) *chain {
	part := chain{c.places, c.states, []edge{{to: state, rate: 1}}}
	return part.merged(func(s int) int { return s })
}

// add appends a state and gives its number.
func (c *chain) add(s state) int {
	c.states = append(c.states, s)
	return len(c.states) - 1
}

func (c *chain) clone() *chain {
	other := &chain{c.places, slices.Clone(c.states), slices.Clone(c.start)}
	for i := range other.states {
		other.states[i].edges = slices.Clone(other.states[i].edges)
	}
	return other
}

// lumped merges the states that behave alike. The result has no markings.
func (c *chain) lumped() *chain {
	labels, rewards := make([]int32, len(c.states)), map[float64]int32{}
	for i, s := range c.states {
		if _, known := rewards[s.reward]; !known {
			rewards[s.reward] = int32(len(rewards))
		}
		labels[i] = rewards[s.reward]
	}
	class, first := decompose.Lump(c.markov(), labels), map[int32]int{}
	for s := range slices.Backward(class) {
		first[class[s]] = s
	}
	result := c.merged(func(s int) int {
		if class == nil {
			return s
		}
		return first[class[s]]
	})
	result.places = nil
	return result
}

// key is the same for chains that differ only in their names.
func (c *chain) key() string {
	var key []byte
	for _, s := range append([]state{{edges: c.start}}, c.states...) {
		key = fmt.Appendf(key, ";%x", s.reward)
		for _, e := range s.edges {
			key = fmt.Appendf(key, " %d %x", e.to, e.rate)
		}
	}
	return string(key)
}

func (c *chain) markov() *ctmc.Chain {
	var b ctmc.Builder
	for _, s := range c.states {
		for _, e := range s.edges {
			b.Add(int32(e.to), e.rate)
		}
		b.EndRow()
	}
	start := make([]ctmc.Mass, len(c.start))
	for i, e := range c.start {
		start[i] = ctmc.Mass{State: int32(e.to), P: e.rate}
	}
	return b.Chain(start...)
}

// where gives the states for which a test is true.
func (c *chain) where(test func(state int) bool) ctmc.Set {
	return ctmc.SetOf(len(c.states), func(s int32) bool { return test(int(s)) })
}

func isEnd(s *state) bool { return len(s.edges) == 0 }

// rewards lists those other than zero, in rising order.
func (c *chain) rewards() (values []float64) {
	for _, s := range c.states {
		if s.reward != 0 {
			values = append(values, s.reward)
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// components visits the strongly connected ones, each after those that it reaches.
func (c *chain) components(visit func(members []int, closed bool)) {
	next := make([][]int, len(c.states))
	for i, s := range c.states {
		for _, e := range s.edges {
			next[i] = append(next[i], e.to)
		}
	}
	graph.ClosedComponents(next, visit)
}

// closedClasses lists the sets of states that reach each other and no other, each in order.
func (c *chain) closedClasses() (classes [][]int) {
	c.components(func(members []int, closed bool) {
		if closed {
			classes = append(classes, slices.Sorted(slices.Values(members)))
		}
	})
	return classes
}

// isUniform tells whether some states all have the same reward.
func (c *chain) isUniform(states []int) bool {
	return !slices.ContainsFunc(states, func(s int) bool { return c.states[s].reward != c.states[states[0]].reward })
}
