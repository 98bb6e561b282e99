package modular

import (
	"cmp"
	"math"
	"slices"

	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/internal/ctmc"
	"faultnet/internal/work"
)

// hybridMethod names the method in results.
const hybridMethod = "hybrid Bayesian network"

// Network is a dynamic module, ready for questions.
type Network struct {
	*Space
	nodes []dft.Signal
	// atoms gives, for each time, the events that may fail just then, and their chance if still up.
	atoms map[float64][]atom
	lives *lives
}

type atom struct {
	event          int32
	fails, escapes float64
}

// obstacle says why the method does not apply to a graph. It is empty if it does.
func obstacle(g *dft.Graph) string {
	for i := range g.Nodes {
		switch n := &g.Nodes[i]; {
		case n.Op == dft.OpNot:
			return n.Name() + " has a negation"
		case n.Recovers():
			return n.Name() + " is repaired"
		case n.Life.Family == dft.Table && (n.Active != dft.None || n.Bars != nil):
			return n.Name() + " has a table, and is dormant or restricted"
		}
	}
	return ""
}

// newNetwork enumerates the states of the gates of a graph that has no Obstacle.
func newNetwork(g *dft.Graph, outputs []int, o ExploreOptions) (*Network, error) {
	o.Clocks = true
	states, err := Explore(g, outputs, o)
	if err != nil {
		return nil, err
	}
	n := &Network{Space: states, nodes: g.Nodes, atoms: map[float64][]atom{}, lives: newLives(g)}
	for v := range g.Nodes {
		before := 0.0
		for _, step := range g.Nodes[v].Life.Steps {
			n.atoms[step.Time] = append(n.atoms[step.Time],
				atom{int32(v), (step.Failed - before) / (1 - before), (1 - step.Failed) / (1 - before)})
			before = step.Failed
		}
	}
	return n, nil
}

// complemented is the probability below which the complement of an answer is as precise as the answer.
const complemented = 0.9

// Window asks that an output be up at After and down at By. Either may be Unbounded.
type Window struct{ After, By float64 }

// Unbounded is a side of a Window that asks nothing.
const Unbounded = -1

// question is the probability of a window for each output, or the mean time for which output 0 is up.
type question struct {
	windows []Window
	mean    bool
	endless bool // the last time stands for infinity
	breaks  []float64
}

// Probability gives the chance that each output fails within its window.
// A time may be infinite.
func (n *Network) Probability(windows []Window, o ctmc.Options) (automaton.Range, error) {
	q := question{windows: slices.Clone(windows)}
	horizon := 0.0
	for _, w := range windows {
		for _, t := range []float64{w.After, w.By} {
			if !math.IsInf(t, 1) {
				horizon = max(horizon, t)
			}
		}
	}
	for i := range q.windows {
		for _, t := range []*float64{&q.windows[i].After, &q.windows[i].By} {
			if math.IsInf(*t, 1) {
				*t, q.endless = 2*horizon+n.lives.Horizon(), true
			}
			q.breaks = append(q.breaks, max(0, *t))
		}
	}
	return n.answer(q, o)
}

// MeanTime gives the mean time until output 0 fails.
func (n *Network) MeanTime(o ctmc.Options) (automaton.Range, error) {
	rough := o
	rough.Tolerance = 0.1
	never, err := n.Probability([]Window{{math.Inf(1), Unbounded}}, rough)
	if err != nil || never.Min.Mid > 0 {
		return automaton.Point(ctmc.Exactly(math.Inf(1))), err
	}
	q := question{mean: true, breaks: []float64{n.lives.Horizon()}}
	if never.Max.Mid == 0 {
		return n.answer(q, o)
	}
	least, _, err := n.refine(q, -1, o)
	return automaton.Range{Min: least, Max: ctmc.Exactly(math.Inf(1))}, err
}

// withAtoms adds time 0 and the point masses to the times that a question names.
func (n *Network) withAtoms(q question) question {
	end := slices.Max(q.breaks)
	q.breaks = slices.Clone(q.breaks)
	for t := range n.atoms {
		q.breaks = append(q.breaks, min(t, end))
	}
	q.breaks = slices.Compact(slices.Sorted(slices.Values(append(q.breaks, 0))))
	return q
}

func (n *Network) answer(q question, o ctmc.Options) (automaton.Range, error) {
	greatest, chose, err := n.refine(q, 1, o)
	if err != nil || !chose {
		return automaton.Point(greatest), err
	}
	least, _, err := n.refine(q, -1, o)
	return automaton.Range{Min: least, Max: greatest}, err
}

// refine solves ever more finely until two answers agree. Each answer tells the next how small an
// error can be neglected. It also tells whether any choice made a difference.
func (n *Network) refine(q question, direction float64, o ctmc.Options) (v ctmc.Value, chose bool, err error) {
	const mostRuns, finest, smallest = 12, 1e-13, 1e-290
	tolerance, scale, last := max(1e-3, o.Tolerance), 1.0, math.NaN()
	if q.mean {
		scale = n.lives.Shortest()
	}
	q, effort := n.withAtoms(q), 0
	for range mostRuns {
		r := &run{
			Network: n, question: q, budget: o.Budget, direction: direction, tolerance: tolerance, floor: scale, effort: effort,
		}
		value := r.solve()
		effort = r.effort
		if r.err != nil || math.IsNaN(value) {
			return v, false, cmp.Or(r.err, error(work.Stopf(work.Convergence, "a lifetime is too extreme for the %s",
				hybridMethod)))
		}
		if value < smallest && scale == smallest {
			return automaton.Estimate(value, value, hybridMethod), r.chose, nil
		}
		gap := math.Abs(value - last)
		v, chose = automaton.Estimate(value, max(gap, tolerance*max(value, scale)), hybridMethod), r.chose
		wanted := o.Tolerance
		if !q.mean && value > 0.5 && value < complemented {
			wanted *= (1 - value) / value
		}
		if v.Upper-value <= wanted*value {
			return v, chose, nil
		}
		if value >= scale/4 { // an error is far below its tolerance, so the last two runs can straddle what is wanted
			tolerance = max(min(tolerance/16, 8*wanted), finest)
		}
		last, scale = value, max(value, smallest)
	}
	return v, chose, nil // the caller sees that the bounds are too wide
}
