package engine

import (
	"errors"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/machine"
)

// Task is some measures of one net. The net is valid and folded, and has no parameters. No measure
// is a Formula. An engine changes neither.
type Task struct {
	Net      *petri.Net
	Measures []petri.Measure
	ctmc.Options
	Method  string   // a solve.Method
	Without []string // each a solve.Reduction
	// Solve hands a task to the whole dispatch, for an engine that makes smaller ones.
	Solve func(Task) []Answer
}

// Uses tells whether a reduction is switched on.
func (t Task) Uses(reduction string) bool { return !slices.Contains(t.Without, reduction) }

// Compile compiles the net.
func (t Task) Compile() (*machine.Machine, error) {
	return machine.New(t.Net, machine.Options{EveryOrder: !t.Uses("order")})
}

// Only gives the task with just the measures at some indices.
func (t Task) Only(indices []int) Task {
	measures := make([]petri.Measure, len(indices))
	for i, index := range indices {
		measures[i] = t.Measures[index]
	}
	t.Measures = measures
	return t
}

// All answers every measure with one error.
func (t Task) All(err error) []Answer { return slices.Repeat([]Answer{{Err: err}}, len(t.Measures)) }

// Answer is what an engine found for one measure. Package solve checks it against the precision.
type Answer struct {
	ctmc.Value
	States int
	// Confidence marks the bounds as a confidence interval, whose width is the engine's own affair.
	Confidence bool
	// Err is ErrDeclined, a *work.Stop for a limit, or a fault in the input.
	Err error
}

// ErrDeclined leaves a measure to the next engine.
var ErrDeclined = errors.New("no method applies")

// Engine gives one answer for each measure of a task.
type Engine func(Task) []Answer

// Chain makes an engine that offers each measure to some engines in turn. One that declines it,
// or reaches a limit, leaves it to the next. If all fail, the tightest bounds of any are kept.
func Chain(engines ...Engine) Engine {
	return func(t Task) []Answer {
		answers := t.All(ErrDeclined)
		for _, solve := range engines {
			var open []int
			for i, a := range answers {
				if errors.Is(a.Err, ErrDeclined) || work.AsStop(a.Err) != nil && t.Err() == nil {
					open = append(open, i)
				}
			}
			if open == nil {
				break
			}
			for i, a := range solve(t.Only(open)) {
				if !errors.Is(a.Err, ErrDeclined) {
					a.Err = Tighten(a.Err, answers[open[i]].Err)
					answers[open[i]] = a
				}
			}
		}
		return answers
	}
}

// Tighten adds the bounds of an earlier Stop to a later one. It leaves any other error as it is.
func Tighten(later, earlier error) error {
	stop, old := work.AsStop(later), work.AsStop(earlier)
	if stop == nil || old == nil || !old.HasBounds {
		return later
	}
	if !stop.HasBounds {
		stop.Lower, stop.Upper = old.Lower, old.Upper
	}
	stop.HasBounds, stop.Lower, stop.Upper = true, max(stop.Lower, old.Lower), min(stop.Upper, old.Upper)
	return stop
}
