package decompose

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
)

// mostCurveStates is the size of the largest chain that is worth a curve.
const mostCurveStates = 400

// curveMissing bounds the probability that a curve leaves out, for up to 1e25 jumps.
const curveMissing = 1e-50

const (
	lastTerm = 1e-76  // of the series for a short time
	tiny     = 1e-140 // what counts as zero, so that no product is subnormal
	// shapeTolerance is the relative error, for each mean lifetime, of a curve that has settled.
	shapeTolerance = 2e-14
)

// transientCurve is the distribution of a chain over time. It is not safe for concurrent use.
//
// It keeps the matrices for a short time and its doublings. Once all rows of one have the same shape
// outside the absorbing states, so has every later distribution, and the rest is a closed form.
type transientCurve struct {
	chain   *ctmc.Chain
	exit    []float64
	squares ctmc.Squares
	series  ctmc.Series // for what is left of a time after the whole units
	weights ctmc.Weights

	settled float64   // the time from which the closed form holds; infinite if none is known
	base    []float64 // the distribution at that time
	flow    []float64 // its flow into each absorbing state
	hazard  float64

	now       float64 // the time for which evolve has left p; infinite if there is none
	p, buffer []float64
}

// newTransientCurve makes the curve of a chain.
func newTransientCurve(chain *ctmc.Chain) *transientCurve {
	n := chain.States()
	c := &transientCurve{chain: chain, settled: math.Inf(1), now: math.Inf(1)}
	c.exit, c.p, c.buffer = chain.Exits(), make([]float64, n), make([]float64, n)
	moving := floats.Count(func(rate float64) bool { return rate > 0 }, c.exit)
	dtmc := chain.Uniformized(c.exit, floats.Max(c.exit))
	_, exponent := math.Frexp(dtmc.Rate)
	c.squares = ctmc.Squares{DTMC: dtmc, Unit: math.Ldexp(1, -exponent-3), Missing: lastTerm, Underflow: tiny}
	c.series = ctmc.Series{DTMC: dtmc, Budget: unlimited, Share: ctmc.BelowRounding}
	if moving <= 1 {
		c.settle(0)
	}
	return c
}

// unlimited is the budget of a curve, which is small enough for its callers to watch the limits.
var unlimited = work.New(context.Background(), 0, nil)

// Fastest is the greatest rate out of any state.
func (c *transientCurve) Fastest() float64 { return c.squares.Rate }

// Prepare computes the matrices that times up to a horizon need.
func (c *transientCurve) Prepare(horizon float64) {
	for math.IsInf(c.settled, 1) && c.squares.Next() <= horizon {
		time := c.squares.Next()
		c.squares.Double(unlimited)
		if c.oneShape(c.squares.Latest()) {
			c.settle(time)
		}
	}
}

func (c *transientCurve) oneShape(power []float64) bool {
	n, first := len(c.exit), slices.IndexFunc(c.exit, func(rate float64) bool { return rate > 0 })
	for s, rate := range c.exit {
		least, most := math.Inf(1), 0.0
		for t := first; t < n && rate > 0; t++ {
			if c.exit[t] == 0 {
				continue
			}
			x, y := power[s*n+t], power[first*n+t]
			least, most = min(least, x/y), max(most, x/y)
			if min(x, y) < 1e20*tiny || most > least*(1+shapeTolerance) {
				return false
			}
		}
	}
	return true
}

func (c *transientCurve) settle(time float64) {
	c.base, c.flow = slices.Clone(c.evolve(time)), make([]float64, len(c.exit))
	mass := 0.0
	for s, p := range c.base {
		if c.exit[s] > 0 {
			mass += p
		}
	}
	for s, p := range c.base {
		for e := range c.chain.Edges(int32(s)) {
			if c.exit[e.To] == 0 {
				c.flow[e.To] += p * c.chain.Rates[e.Label]
			}
		}
	}
	c.settled = time
	if mass > 0 {
		c.hazard = floats.Sum(c.flow) / mass
	}
}

// At gives the distribution at a time, soonest if times rise. The caller must not change it, and the
// next call overwrites it.
func (c *transientCurve) At(time float64) []float64 {
	c.Prepare(time)
	if time < c.settled {
		return c.evolve(time)
	}
	time, c.now = time-c.settled, math.Inf(1)
	left := math.Exp(-c.hazard * time)
	if c.hazard > 0 {
		time = -math.Expm1(-c.hazard*time) / c.hazard
	}
	for s, p := range c.base {
		c.p[s] = p * left
		if c.exit[s] == 0 {
			c.p[s] = p + c.flow[s]*time
		}
	}
	return c.p
}

func (c *transientCurve) evolve(time float64) []float64 {
	if time < c.now {
		clear(c.p)
		for _, m := range c.chain.Start {
			c.p[m.State] += m.P
		}
		c.now = 0
	}
	rest := c.squares.Advance(c.p, time-c.now, c.buffer, nil)
	c.now = time
	if rest > 0 {
		c.weights.SetPoisson(c.Fastest(), rest, lastTerm)
		_ = c.series.Sum(c.p, &c.weights, c.p, nil) // its budget has no end
	}
	return c.p
}
