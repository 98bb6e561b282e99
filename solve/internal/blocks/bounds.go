package blocks

import (
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
	"faultnet/solve/internal/engine"
)

// account collects what an answer inherits from its parts.
type account struct {
	states    int
	estimated bool
	sampled   int   // the parts that are confidence intervals
	stop      error // the first limit that a part reached
	err       error // the first error that leaves no bounds
}

// take gives the bounds that an answer has for a number from 0 to most.
func (c *account) take(a engine.Answer, most float64) ctmc.Value {
	c.states, c.estimated = c.states+a.States, c.estimated || a.Estimated
	if a.Confidence {
		c.sampled++
	}
	stop := work.AsStop(a.Err)
	if stop == nil {
		if c.err == nil {
			c.err = a.Err
		}
		return a.Value
	}
	if c.stop == nil {
		c.stop = stop
	}
	if !stop.HasBounds {
		stop.Lower, stop.Upper = 0, most
	}
	return ctmc.Value{Mid: (stop.Lower + stop.Upper) / 2, Lower: stop.Lower, Upper: stop.Upper}
}

// answer makes the answer for the whole. Two confidence intervals would not add up to one.
func (s *solver) answer(c account, v ctmc.Value, method string) engine.Answer {
	if c.err == nil && c.sampled > 1 {
		c.err = engine.ErrDeclined
	}
	if c.err != nil {
		return engine.Answer{Err: c.err}
	}
	if v.Upper > 0 && v.Upper < ctmc.Smallest && v.Lower >= 0 {
		v.Lower, v.Upper = 0, ctmc.Smallest
	}
	v.Estimated, v.Method = v.Estimated || c.estimated, method
	a := engine.Answer{Value: v, States: c.states, Confidence: c.sampled > 0}
	if c.stop != nil && !v.Within(s.Tolerance) {
		stop := work.AsStop(c.stop)
		stop.HasBounds = false // they are those of the part
		if a.Err = stop; !a.Confidence && (v.Lower > 0 || v.Upper < 1) {
			a.Err = ctmc.WithBounds(stop, v)
		}
	}
	return a
}

// The three numbers of a value.
var ends = [3]func(*ctmc.Value) *float64{
	func(v *ctmc.Value) *float64 { return &v.Mid },
	func(v *ctmc.Value) *float64 { return &v.Lower },
	func(v *ctmc.Value) *float64 { return &v.Upper },
}

// rising applies a function that rises with each of its numbers to values and to their bounds.
func rising(values [][]ctmc.Value, f func(numbers [][]float64) float64) ctmc.Value {
	var v ctmc.Value
	numbers := make([][]float64, len(values))
	for _, end := range ends {
		for i, list := range values {
			numbers[i] = slices.Grow(numbers[i][:0], len(list))
			for j := range list {
				numbers[i] = append(numbers[i], *end(&list[j]))
			}
		}
		*end(&v) = f(numbers)
	}
	v.Exact = v.Upper == 0
	return v
}

// probability gives that of the condition, from those of the classes.
func (d *diagram) probability(classes [][]ctmc.Value) ctmc.Value {
	of := func(outcome int32) ctmc.Value {
		return rising(classes, func(weights [][]float64) float64 { return d.chances(outcome, weights, nil)[d.root] })
	}
	v, not := of(holds).Probability(), of(fails)
	if not.Exact {
		return ctmc.Exactly(1)
	}
	if not.Mid < 0.5 { // the bounds of the smaller one are the tighter
		v.Mid, v.Lower, v.Upper = 1-not.Mid, max(1-not.Upper, 0), 1-not.Lower
	}
	return v
}
