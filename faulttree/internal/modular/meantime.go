package modular

import (
	"math"
	"slices"

	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/internal/ctmc"
	"faultnet/internal/work"
)

// MeanTime gives the mean time until a node that never recovers is down.
func (s *Solver) MeanTime(g *dft.Graph, root int) (answer Answer, err error) {
	use := func(p *plan) error {
		var r automaton.Range
		var err error
		if b := p.only(); b != nil {
			r, err = b.meanTime(s.Options)
			answer = p.answer(r)
			return err
		}
		if whole := p.asOneNetwork(g, root); whole != nil {
			r, err = whole.only().meanTime(s.Options)
			answer = whole.answer(r)
			if !work.Reached(err, work.Convergence) {
				return err
			}
		}
		r, err = p.integrate()
		answer = p.answer(r)
		answer.Method += ", quadrature"
		return err
	}
	// One small chain proves its bounds, which a quadrature does not.
	cone, _ := g.Cone(root)
	if !s.Hybrid && len(cone.Nodes) <= fewNodes && !cone.Any(func(n *dft.Signal) bool { return n.Life.General() }) {
		if p, err := s.plan(g, root, 1, attempt{whole: true, mostStates: fewStates}); err == nil && p.only() != nil &&
			p.only().chain != nil {
			err = use(p)
			return answer, err
		}
	}
	err = s.try(g, root, use)
	return answer, err
}

// asOneNetwork gives a plan of one small network in place of a plan with one among other parts, or nil.
// That is solved once, where a quadrature solves the part for each of some hundreds of times.
func (p *plan) asOneNetwork(g *dft.Graph, root int) *plan {
	networks := 0
	for _, part := range p.parts {
		if part.block != nil && part.block.network != nil {
			networks++
		}
	}
	if networks != 1 {
		return nil
	}
	whole, err := p.solver.plan(g, root, 1, attempt{whole: true, mostStates: fewNetworkStates})
	if err != nil || whole.only() == nil {
		return nil
	}
	return whole
}

func (p *plan) integrate() (automaton.Range, error) {
	return Integrate(p.Graph, nil, p.solver.Tolerance, func(times []float64, slack float64) ([]automaton.Range, error) {
		o := p.solver.Options
		o.Tolerance = min(o.Tolerance*slack, max(o.Tolerance, 1e-2)) / 4
		chances, err := p.evaluate(rowsOf(times), o)
		survival := make([]automaton.Range, len(chances))
		for i, c := range chances {
			survival[i] = c.up
		}
		return survival, err
	})
}

// Survival gives the probability that a signal is still up at each of some times. Its tolerance may
// be multiplied by the slack, since those times add little to the mean.
type Survival func(times []float64, slack float64) ([]automaton.Range, error)

// Integrate takes the integral of the probability that a signal of a graph is still up, over ever
// longer intervals. That may jump at the graph's point masses, and at some further times.
func Integrate(g *dft.Graph, jumps []float64, tolerance float64, survival Survival) (automaton.Range, error) {
	q := &quadrature{survival: survival, tolerance: tolerance / 4, up: 1, firstShare: 1.0 / 2}
	if g.Any(func(n *dft.Signal) bool { return n.Life.General() }) { // a Weibull distribution is singular at zero
		q.firstShare = 1.0 / 8
	}
	limit, err := survival([]float64{math.Inf(1)}, 1)
	switch {
	case err != nil:
		return automaton.Range{}, err
	case limit[0].Min.Mid > 0:
		return automaton.Point(ctmc.Exactly(math.Inf(1))), nil
	case limit[0].Max.Mid > 0:
		return automaton.Range{}, errTangled
	}
	lives := newLives(g)
	breaks := slices.Sorted(slices.Values(slices.Concat(lives.Breaks(), jumps)))
	horizon, repaired := lives.Horizon(), g.Any((*dft.Signal).Recovers)
	for _, t := range jumps { // evidence may hold the events back that long
		if !math.IsInf(t, 1) {
			horizon += max(t, 0)
		}
	}
	for a, b := 0.0, lives.Shortest(); ; a, b = b, 4*b {
		for len(breaks) > 0 && breaks[0] <= a {
			breaks = breaks[1:]
		}
		if len(breaks) > 0 {
			b = min(b, breaks[0])
		}
		last, err := q.add(a, b)
		if repaired { // no bound is known, so allow for a very long tail
			horizon = 1e20 * b
		}
		if tail := last * max(0, horizon-b); err != nil || tail <= q.tolerance/8*q.sum || last <= 1e-280 {
			return automaton.Point(automaton.Estimate(q.sum, q.err+min(tail, q.tolerance*q.sum), "")), err
		}
		if b > 1e280 {
			return automaton.Range{}, errLong
		}
	}
}

var errLong error = work.Stopf(work.Convergence, "the mean time is too long to compute")

// quadrature integrates polynomials through Chebyshev points (Clenshaw-Curtis). Unlike a Gauss rule, that has the
// values at both ends of a piece, which bound a falling function and show where it jumps.
type quadrature struct {
	survival   Survival
	tolerance  float64
	sum, err   float64
	least      float64 // a lower bound on the integral, from the pieces that were tried
	up         float64 // the survival at the end of the last piece
	pieces     int
	firstShare float64 // at which a piece from zero is split
}

// add integrates from a to just before b, where a point mass may lie, and gives the last value.
func (q *quadrature) add(a, b float64) (last float64, err error) {
	q.pieces++
	if q.pieces > mostPieces {
		return 0, errLong
	}
	points := pointsBefore(a, b)
	chances, err := q.survival(points[:], max(1, q.least/(q.up*(b-a))/16))
	if err != nil {
		return 0, err
	}
	if slices.ContainsFunc(chances, automaton.Range.Open) {
		return 0, errTangled // the worst choices for one time need not be so for another
	}
	piece, noise, worst := fitRanges(a, b, chances)
	last = chances[0].Max.Mid
	q.least = max(q.least, q.sum+last*(b-a))
	allowed := q.tolerance / 16 * max(q.least, q.sum+piece.Integral())
	if (piece.Error()-worst)*(b-a) > allowed && b-a > 1e-13*b {
		middle := a + (b-a)/2
		if a == 0 {
			middle = b * q.firstShare
		}
		if _, err := q.add(a, middle); err != nil {
			return 0, err
		}
		return q.add(middle, b)
	}
	q.sum, q.err, q.up = q.sum+piece.Integral(), q.err+min(piece.Error()*(b-a), allowed)+noise.Integral(), max(last, tiny)
	return last, nil
}
