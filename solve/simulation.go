package solve

import (
	"cmp"
	"fmt"
	"slices"

	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/delay"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/simulate"
)

// Simulation controls a simulation. The same settings give the same result on any number of threads.
// Without a hit, a result's Value is the pessimistic end of its interval.
type Simulation struct {
	Seed uint64
	// Width is the distance of the bounds from the value, relative to it, at which to stop. Zero means
	// 0.01, and that a wider interval will do once the events are spent.
	Width float64
	// Confidence is the level of the interval, from 0.5 to below 1. Zero means 0.95.
	Confidence float64
	// MaxEvents limits the work on each measure. An event in a large net counts as several.
	// Zero means 2e8.
	MaxEvents int64
}

func (s Simulation) check() error {
	switch {
	case !(s.Width >= 0 && s.Width < 1):
		return fmt.Errorf("the width of a simulation must be between 0 and 1, not %g", s.Width)
	case s.Confidence != 0 && !(s.Confidence >= 0.5 && s.Confidence < 1):
		return fmt.Errorf("the confidence must be at least 0.5 and below 1, not %g", s.Confidence)
	case s.MaxEvents < 0:
		return fmt.Errorf("a limit on events cannot be negative")
	}
	return nil
}

func (s Simulation) engine() engine.Engine {
	return simulate.Engine(simulate.Options{
		Seed: s.Seed, Width: cmp.Or(s.Width, 0.01), Insist: s.Width > 0,
		Confidence: cmp.Or(s.Confidence, 0.95), Events: float64(cmp.Or(s.MaxEvents, 2e8)),
	})
}

// orSimulation answers a whole cone. Simulation is the last resort for delays that no other method
// can follow. It is kept out of the dispatch, since intervals for parts would not keep their level.
func (r *run) orSimulation(t engine.Task) []engine.Answer {
	if r.Method == Simulate {
		return r.Simulation.engine()(t)
	}
	answers := dispatch(t)
	if r.Method != Auto || !delay.Any(t.Net) {
		return answers
	}
	for i, a := range retry(t, slices.Clone(answers), r.Simulation.engine()) {
		if first, second := work.AsStop(answers[i].Err), work.AsStop(a.Err); first != nil && second != nil && first.Cause != second.Cause {
			first.Limit, first.Cause, first.Wrapped = second.Limit, first.Cause+"; "+second.Cause, second.Wrapped
			a.Err = first
		}
		answers[i] = a
	}
	return answers
}

// noteSimulation warns of a result that was simulated although that was not asked for.
func (r *run) noteSimulation(result *Result) {
	if result.Bound == Confidence && r.Method != Simulate {
		result.Caveats = append(slices.Clip(result.Caveats), petri.Caveat{Kind: petri.Assumed, Text: fmt.Sprintf(
			"no numerical method reaches the precision of %g with these delays, so the value is simulated; a coarser precision may give a narrower interval", r.Precision)})
	}
}
