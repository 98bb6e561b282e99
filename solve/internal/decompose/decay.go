package decompose

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
	"faultnet/internal/graph"
)

// decayBound describes how a chain reaches its absorbing states.
type decayBound struct {
	Absorbing ctmc.Set
	// Spread is at least the root of the mean square of the time until then.
	Spread float64

	jumps  int     // the most that a path makes, if there is no cycle
	cycle  int     // the most states in a cycle, with one more for start and end; zero if there is none
	weight float64 // the bound that holds in the sector for that cycle
}

// newDecayBound gives nil, and no error, if the chain may move for ever.
func newDecayBound(c *ctmc.Chain, o ctmc.Options) (*decayBound, error) {
	n := c.States()
	d, next, depth := &decayBound{Absorbing: ctmc.NewSet(n)}, c.Successors(), make([]int, n)
	moving := 0
	for s := range next {
		if next[s] == nil {
			d.Absorbing.Add(int32(s))
		} else {
			moving++
		}
	}
	graph.Components(next, func(states []int, cyclic bool) {
		if cyclic {
			d.cycle = moving + 1
		}
		for _, t := range next[states[0]] {
			depth[states[0]] = max(depth[states[0]], depth[t]+1)
		}
		d.jumps = max(d.jumps, depth[states[0]])
	})
	o.Tolerance = 1e-9
	first, err := ctmc.Sojourn(c, d.Absorbing, o)
	if first.P == nil || err != nil {
		return nil, err
	}
	mean := floats.Sum(first.P)
	if mean == 0 {
		return d, nil
	}
	start := make([]float64, n)
	for _, m := range c.Start {
		start[m.State] += m.P
	}
	again := *c
	again.Start = nil
	for s, time := range first.P {
		if time > 0 {
			again.Start = append(again.Start, ctmc.Mass{State: int32(s), P: time / mean})
			d.weight += start[s] * start[s] * mean / time
		}
	}
	second, err := ctmc.MeanTime(&again, d.Absorbing, o)
	const margin = 1 + 1e-6 // over the tolerance, but small, since those of thousands of chains multiply
	d.Spread, d.weight = margin*math.Sqrt(2*mean)*math.Sqrt(second.Upper), margin*math.Sqrt(d.weight)
	return d, err
}

// Growth bounds the logarithm of the sum of the magnitudes of the probabilities, at any complex time
// within an angle of the real axis. The sum leaves out the absorbing states unless all is set.
//
// Without cycles, each jump of a path contributes a factor of at most the secant of the angle. With
// them, the flows under the mean sojourn times fall into cycles, which confines the numerical range
// of the generator to a sector (Dmitriev and Dynkin 1946), so it contracts in the weighted norm.
func (d *decayBound) Growth(angle float64, all bool) float64 {
	switch {
	case d.cycle == 0 && all:
		return -float64(d.jumps) * math.Log(math.Cos(angle))
	case d.cycle == 0:
		return -float64(max(d.jumps-1, 0)) * math.Log(math.Cos(angle))
	case angle > math.Pi/float64(d.cycle):
		return math.Inf(1)
	case all:
		return math.Log1p(2 * d.weight)
	default:
		return math.Log(d.weight)
	}
}
