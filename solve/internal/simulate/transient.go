package simulate

import (
	"maps"
	"math"
	"slices"

	"faultnet/internal/graph"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// classes is what the graph of the markings nearest the start says about the long run.
type classes struct {
	// transient holds the hashes of markings that a run leaves for good sooner or later.
	transient map[uint64]bool
	// draining lists places that lose their tokens for good. It is nil if all markings were found.
	draining []int32
	// lasting holds the values of the measure's expression in the other markings. It is nil unless
	// all markings were found.
	lasting []float64
}

func (c classes) isTransient(m *marking) bool {
	m.touches += len(c.draining)
	return c.transient[m.hash] || slices.ContainsFunc(c.draining, func(p int32) bool { return m.nodes[p].sum > 0 })
}

// state is a node of a markingGraph.
type state struct {
	snapshot
	tangible bool
	value    float64
}

// markingGraph has an edge for each transition with concession. The certain ones can fire whatever
// the ages of the delays are.
type markingGraph struct {
	states            []state
	possible, certain [][]int // for the states that were expanded, which come first
}

// classify finds transient markings, however rare the way out of them is. No run can show that.
func (w *runner) classify() (c classes) {
	g := w.explore()
	if w.err != nil {
		return c
	}
	// What lies beyond the markings that were expanded may lead back to any.
	next, complete := slices.Clone(g.possible), len(g.possible) == len(g.states)
	for len(next) < len(g.states) {
		next = append(next, []int{0})
	}
	component, count := make([]int, len(next)), 0
	graph.Components(next, func(members []int, _ bool) {
		for _, s := range members {
			component[s] = count
		}
		count++
	})
	before := make([][]int, len(next))
	var leaving []int
	for s, targets := range g.certain {
		for _, to := range targets {
			before[to] = append(before[to], s)
			if component[to] != component[s] {
				leaving = append(leaving, s)
			}
		}
	}
	c.transient = map[uint64]bool{}
	for len(leaving) > 0 {
		s := leaving[0]
		leaving = leaving[1:]
		if !c.transient[g.states[s].hash] {
			c.transient[g.states[s].hash], leaving = true, append(leaving, before[s]...)
		}
	}
	if complete {
		values := map[float64]bool{}
		for _, s := range g.states {
			if s.tangible && !c.transient[s.hash] {
				values[s.value] = true
			}
		}
		c.lasting = slices.Collect(maps.Keys(values))
	} else {
		c.draining = w.drainingPlaces()
	}
	return c
}

// explore searches breadth first, with a small share of the runner's effort.
func (w *runner) explore() (g markingGraph) {
	number := map[uint64]int{}
	visit := func() int {
		if _, known := number[w.net.hash]; !known {
			number[w.net.hash] = len(g.states)
			g.states = append(g.states, state{w.net.snapshot(), w.net.immediates == 0, w.markingValue()})
		}
		return number[w.net.hash]
	}
	w.net.load(snapshot{})
	visit()
	limit := w.effort + min(w.allowance/16, searchEffort)
	for i := 0; i < len(g.states) && len(g.states) < mostMarkings && w.effort < limit && w.err == nil; i++ {
		w.net.load(g.states[i].snapshot)
		w.fail(w.net.fault())
		classes := []int{failures, others, randomDelays, fixedDelays}
		if w.net.immediates > 0 {
			classes = []int{w.net.topPriority()}
		}
		oneClock := w.net.trees[randomDelays].count()+w.net.trees[fixedDelays].count() == 1
		var possible, certain []int
		for _, t := range w.net.enabled(nil, classes...) {
			isCertain := w.transitions[t].clock < 0 || oneClock || w.net.canEndAtOnce(t)
			w.net.mark()
			w.fail(w.net.fire(t))
			possible = append(possible, visit())
			if isCertain {
				certain = append(certain, number[w.net.hash])
			}
			w.net.rollBack()
			w.spend()
		}
		g.possible, g.certain = append(g.possible, possible), append(g.certain, certain)
	}
	return g
}

// canEndAtOnce tells whether a delay can be as short as need be to win any race.
func (m *marking) canEndAtOnce(t int32) bool {
	law, err := m.delayOf(t)
	return err == nil && !law.IsFixed() && (law.Timing != petri.Uniform || law.A == 0)
}

// drainingPlaces finds transient markings in a net that is too large to search. It gives the places between which
// tokens circulate with none coming in, and from which an exponential transition that needs nothing else leads out.
func (n *network) drainingPlaces() (places []int32) {
	flow, feeders := make([][]int, len(n.Places)+len(n.transitions)), make([][]int, len(n.Places))
	for i := range n.transitions {
		node := len(n.Places) + i
		for _, change := range structure.Changes(n.transitions[i].source) {
			if change.Takes {
				flow[change.Place] = append(flow[change.Place], node)
			}
			if change.Adds {
				flow[node], feeders[change.Place] = append(flow[node], change.Place), append(feeders[change.Place], node)
			}
		}
	}
	inside := make([]bool, len(flow))
	graph.Components(flow, func(members []int, _ bool) {
		for _, node := range members {
			inside[node] = true
		}
		own := slices.DeleteFunc(slices.Clone(members), func(node int) bool { return node >= len(n.Places) })
		isFed := slices.ContainsFunc(own, func(p int) bool {
			return slices.ContainsFunc(feeders[p], func(node int) bool { return !inside[node] })
		})
		leaks := slices.ContainsFunc(own, func(p int) bool {
			return slices.ContainsFunc(flow[p], func(node int) bool { return !inside[node] && n.needsOneToken(node-len(n.Places)) })
		})
		for _, p := range own {
			if leaks && !isFed {
				places = append(places, int32(p))
			}
		}
		for _, node := range members {
			inside[node] = false
		}
	})
	return places
}

// needsOneToken tells whether a transition is exponential, and has concession whenever its only input is marked.
func (n *network) needsOneToken(transition int) bool {
	t := n.transitions[transition]
	return t.source.Timing == petri.Exponential && t.rate > 0 && t.variable == nil && t.source.Guard == nil &&
		len(t.source.Tests)+len(t.source.Inhibitors) == 0 && len(t.source.Inputs) == 1 && t.changes[0].by == -1
}

// settled gives the long-run value of a measure, if it is the same wherever a run may stay.
func (c classes) settled(kind petri.MeasureKind) (value float64, ok bool) {
	if len(c.transient) == 0 || len(c.lasting) != 1 || kind == petri.Throughput || !(math.Abs(c.lasting[0]) < math.Inf(1)) {
		return 0, false
	}
	if kind == petri.Frequency {
		return 0, true
	}
	return c.lasting[0], true
}
