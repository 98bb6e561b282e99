package modular

import (
	"math"
	"slices"

	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/internal/ctmc"
	"faultnet/internal/graph"
)

// cycle is a tree of which one inspection renews all. Each time between two inspections is then like the first, so the
// long run and the mean time follow from the tree without the inspection, whose modules are independent again.
type cycle struct {
	*Solver
	graph *dft.Graph
	root  int
	time  *dft.Lifetime // between two inspections
}

// cycleOf gives nil unless a node is such a tree, and is too large for its net to give proved bounds at once.
func (s *Solver) cycleOf(g *dft.Graph, root int) *cycle {
	if !g.Any(func(n *dft.Signal) bool { return n.Cycle != nil }) {
		return nil
	}
	cone, roots := g.Cone(root)
	c, states := &cycle{Solver: s, graph: cone, root: roots[0]}, 1.0
	for v := range cone.Nodes {
		n := &cone.Nodes[v]
		switch {
		case n.Op != dft.OpEvent || n.Life.Follows && !keepsItself(cone, v):
		case n.Cycle == nil || c.time != nil && n.Cycle != c.time:
			return nil
		default:
			c.time, n.Cycle, n.Life.Inspected = n.Cycle, nil, false
			states *= float64(n.Life.Phases + 1)
		}
	}
	if states < cycleStates && !s.Whole || c.time == nil || c.time.Rate == 0 {
		return nil
	}
	return c
}

// keepsItself tells whether a helper is its own cause by a way on which an inspection renews nothing.
func keepsItself(g *dft.Graph, v int) bool {
	return slices.Contains(graph.Reach(func(w int) []int {
		if n := &g.Nodes[w]; n.Op != dft.OpEvent || n.Life.Follows {
			return n.In
		}
		return nil
	}, g.Nodes[v].In...), v)
}

// LongRun gives the probability that a node is down in the long run.
func (s *Solver) LongRun(g *dft.Graph, root int) (Answer, error) {
	if c := s.cycleOf(g, root); c != nil {
		return c.longRun()
	}
	answers, err := s.At(g, root, []float64{math.Inf(1)})
	if err != nil {
		return Answer{}, err
	}
	return answers[0], nil
}

// TimeToFailure gives the mean time until a node is first down. It adds nodes to the graph.
func (s *Solver) TimeToFailure(g *dft.Graph, root int) (Answer, error) {
	if c := s.cycleOf(g, root); c != nil {
		c.root = Ever(c.graph, c.root)
		return c.meanTime()
	}
	return s.MeanTime(g, Ever(g, root))
}

func (c *cycle) mean() float64 { return float64(c.time.Phases) / c.time.Rate }

// integrate weighs a probability by a function of the time since an inspection. The weight's integral from
// any time on must be at most the chance of no inspection by then, times a bound.
func (c *cycle) integrate(weight func(float64) float64, bound float64, of func(chance) automaton.Range) (a Answer, err error) {
	err = c.try(c.graph, c.root, func(p *plan) error {
		o := c.Options
		o.Tolerance /= 8
		q := &phaseQuadrature{Options: o, length: c.mean()}
		q.curve = func(moments []dft.Moment) ([]automaton.Range, error) {
			chances, err := p.evaluate(timesOf(moments), o)
			ranges := make([]automaton.Range, len(chances))
			for i := range chances {
				if ranges[i] = of(chances[i]).Scaled(weight(moments[i].Time)); ranges[i].Open() {
					return nil, ErrMaintained
				}
			}
			return ranges, err
		}
		for from, to := 0.0, c.mean(); ; from, to = to, 2*to {
			q.least = q.sum
			if err := q.add(from, to); err != nil {
				return err
			}
			if tail := bound * c.time.At(to).Q; tail <= o.Tolerance*q.sum {
				a = p.answer(automaton.Point(automaton.Estimate(q.sum, q.err+tail, "")))
				return nil
			}
		}
	})
	a.Method += ", quadrature over one time between inspections"
	return a, err
}

func down(c chance) automaton.Range { return c.down }

// longRun is the mean time down in a cycle, over the cycle's mean length.
func (c *cycle) longRun() (Answer, error) {
	return c.integrate(func(t float64) float64 { return c.time.At(t).Q / c.mean() }, 1, down)
}

// meanTime is the mean time up in a cycle, over the chance that a cycle has a failure. The root must never recover.
func (c *cycle) meanTime() (Answer, error) {
	fails, err := c.integrate(func(t float64) float64 {
		return c.time.Intensity(dft.Moment{Time: t}, c.time.At(t).Q)
	}, 1, down)
	if err != nil || fails.Max.Mid == 0 {
		fails.Range = automaton.Point(ctmc.Exactly(math.Inf(1)))
		return fails, err
	}
	up, err := c.integrate(func(t float64) float64 { return c.time.At(t).Q }, c.mean(), func(c chance) automaton.Range { return c.up })
	u, f := up.Max, fails.Max
	up.Range = automaton.Point(ctmc.Value{Mid: u.Mid / f.Mid, Lower: u.Lower / f.Upper, Upper: u.Upper / f.Lower, Estimated: true})
	return up, err
}
