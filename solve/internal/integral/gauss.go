package integral

import (
	"math"
	"sync"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
)

// Function is a function of time, made from curves.
type Function struct {
	At func(time float64) float64
	// Rate is at least the rate at which anything changes, in any state.
	Rate float64
	// Spread bounds the tail: the integral from a time on is at most Spread times the root of the
	// function there.
	Spread float64
	// Curves counts those that the function is made from, for the bound on their errors.
	Curves int
	// Growth bounds the logarithm of the function's magnitude within an angle of the real axis.
	Growth func(angle float64) float64
}

// mostNodes is the order of the largest rule.
const mostNodes = 128

type rule struct{ nodes, weights []float64 }

var rules sync.Map

// newRule finds the roots of a Legendre polynomial by Newton's method, for the interval from 0 to 1.
// The table in gonum's package quad has a wrong weight for the order 26.
func newRule(order int) rule {
	var r rule
	n := float64(order)
	for i := range order {
		x, slope := math.Cos(math.Pi*(float64(i)+0.75)/(n+0.5)), 0.0
		for range 6 {
			p, before := x, 1.0
			for k := 2.0; k <= n; k++ {
				p, before = ((2*k-1)*x*p-(k-1)*before)/k, p
			}
			slope = n * (before - x*p) / ((1 - x) * (1 + x))
			x -= p / slope
		}
		r.nodes, r.weights = append(r.nodes, (1-x)/2), append(r.weights, 1/((1-x)*(1+x)*slope*slope))
	}
	return r
}

// gauss applies the rule of some order to an interval.
func gauss(f func(float64) float64, from, to float64, order int) float64 {
	known, ok := rules.Load(order)
	if !ok {
		known, _ = rules.LoadOrStore(order, newRule(order))
	}
	r, sum := known.(rule), 0.0
	for i, x := range r.nodes {
		sum += r.weights[i] * f(from+x*(to-from))
	}
	return sum * (to - from)
}

// refine raises the order until the result stands still, and estimates its error.
func refine(f func(float64) float64, from, to, absolute, relative float64) (sum, doubt float64) {
	sum = gauss(f, from, to, 4)
	for order := 8; order <= mostNodes; order *= 2 {
		better := gauss(f, from, to, order)
		if sum, doubt = better, math.Abs(better-sum); doubt <= absolute+relative*sum {
			break
		}
	}
	return sum, doubt
}

// ellipse holds an interval from t to 2t, and lies where the logarithm of a function is at most growth.
type ellipse struct{ size, growth float64 }

func ellipses(f Function) []ellipse {
	var list []ellipse
	for angle := 1.5; angle > 0.005; angle *= 0.9 {
		minor := 2 * math.Sqrt2 * math.Sin(angle) // in halves of the interval
		if growth := f.Growth(angle); !math.IsInf(growth, 1) {
			list = append(list, ellipse{minor + math.Hypot(minor, 1), growth})
		}
	}
	return list
}

// provedOrder gives the least order whose error on an interval from t to 2t is at most allowed
// times t (Trefethen 2013, theorem 19.3).
func provedOrder(ellipses []ellipse, allowed float64) float64 {
	order := math.Inf(1)
	for _, e := range ellipses {
		excess := e.growth + math.Log(32.0/15/(e.size*e.size-1)/allowed)
		order = min(order, 1+math.Ceil(excess/2/math.Log(e.size)))
	}
	return max(order, 2)
}

// Survival integrates a function that falls from at most 1 towards zero. The result is Estimated
// only if the proof would need too large a rule.
func Survival(f Function, o ctmc.Options) (ctmc.Value, error) {
	// A finer result costs little, and serves those who take differences.
	tolerance := max(o.Tolerance/20, min(o.Tolerance, 1e-12))
	_, exponent := math.Frexp(math.Sqrt(tolerance/16) / f.Rate)
	times, values := []float64{0}, []float64{f.At(0)}
	least, tail := 0.0, math.Inf(1)
	for time := math.Ldexp(1, exponent-1); tail > least*tolerance/8; time *= 2 {
		if err := o.Progress("integrating", 0, 0); err != nil {
			return ctmc.Value{}, err
		}
		if time*f.Rate > 1e25 || math.IsInf(time, 1) {
			return ctmc.Value{}, work.Stopf(work.Convergence, "the times in the model span too wide a range to integrate over")
		}
		value := f.At(time)
		least += value * (time - times[len(times)-1])
		times, values, tail = append(times, time), append(values, value), f.Spread*math.Sqrt(value+Missing*float64(f.Curves))
	}
	var v ctmc.Value
	doubt, allowed, shapes := 0.0, least*tolerance/2/float64(len(times)), ellipses(f)
	for i, to := range times[1:] {
		from := times[i]
		sum, width := (values[i]+values[i+1])/2*(to-from), math.Abs(values[i]-values[i+1])/2*(to-from)
		if order := provedOrder(shapes, allowed/from); width > allowed && i > 0 && order <= mostNodes {
			sum, width = gauss(f.At, from, to, int(order)), allowed
		} else if width > allowed && i > 0 {
			sum, width = refine(f.At, from, to, allowed, 0)
			width, v.Estimated = max(width, allowed), true
		}
		if err := o.Progress("integrating", 0, float64(i)/float64(len(times))); err != nil {
			return ctmc.Value{}, err
		}
		v.Mid, doubt = v.Mid+sum, doubt+width
	}
	doubt += v.Mid * Shape * float64(f.Curves+1)
	v.Lower, v.Upper = v.Mid-doubt, v.Mid+doubt+tail
	return v, nil
}

// Weighted integrates a function times a weight that falls, both between 0 and 1. The error is
// estimated. Rate covers both, and Spread is that of the weight. An error of absolute is of no account.
func Weighted(f func(float64) float64, weight Function, absolute float64, o ctmc.Options) (ctmc.Value, error) {
	const intervals = 1000
	tolerance := max(o.Tolerance/100, min(o.Tolerance/4, 1e-12))
	product := func(time float64) float64 { return f(time) * weight.At(time) }
	v, doubt := ctmc.Value{Estimated: true}, 0.0
	for i, from, to := 0, 0.0, 1/weight.Rate; i < intervals; i, from, to = i+1, to, 2*to {
		if err := o.Progress("integrating", 0, 0); err != nil {
			return v, err
		}
		sum, width := refine(product, from, to, (absolute+v.Mid*tolerance)/64, tolerance)
		v.Mid, doubt = v.Mid+sum, doubt+width
		left := weight.At(to)
		if tail := weight.Spread * math.Sqrt(left+Missing); tail <= absolute+v.Mid*tolerance || left < Missing {
			doubt += v.Mid * (tolerance + Shape*float64(weight.Curves))
			v.Lower, v.Upper = max(v.Mid-doubt, 0), v.Mid+doubt+tail
			return v, nil
		}
	}
	return v, work.Stopf(work.Convergence, "the times in the model span too wide a range to integrate over")
}
