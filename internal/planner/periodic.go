package planner

import (
	"cmp"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/petri"
)

// The levels that stand in for others where a task has periodic tests, or asks for a mean over time. An engine
// meets neither unless it has a row at one of these.
const (
	OfPhasedCondition Level = "condition with phases"
	OfPhasedNet       Level = "whole net with phases"
	ofPhasedModule    Level = "large module with phases"
)

var phasedLevels = map[Level]Level{OfCondition: OfPhasedCondition, OfLargeModule: ofPhasedModule, OfWholeNet: OfPhasedNet}

// Tested is a Model that may have periodic tests.
type Tested interface{ HasTests() bool }

// IsMeanOverTime tells whether a measure is a mean over the time up to some end.
func IsMeanOverTime(m petri.Measure) bool {
	return m.Kind == petri.Average || m.Kind == petri.PerHour || m.Kind == petri.PerFlightHour
}

// rows gives those of a level, or of the one that stands in for it.
func (t Task) rows(level Level) []Row {
	if other, ok := phasedLevels[level]; ok && (slices.ContainsFunc(t.Measures, IsMeanOverTime) || t.hasTests()) {
		return t.Table[other]
	}
	return t.Table[level]
}

func (t Task) hasTests() bool {
	if model, ok := t.Model.(Tested); ok {
		return model.HasTests()
	}
	return t.Net != nil && slices.ContainsFunc(t.Net.Transitions, func(t petri.Transition) bool { return t.Timing == petri.Periodic })
}

// Scaled gives the outcome for a multiple of the measure. The factor is above zero.
func (o Outcome) Scaled(factor float64) Outcome {
	scaled := func(v *ctmc.Value) *ctmc.Value {
		if v == nil {
			return nil
		}
		w := *v
		w.Mid, w.Lower, w.Upper = factor*w.Mid, factor*w.Lower, factor*w.Upper
		return &w
	}
	o.Value, o.Proved, o.Optimistic = *scaled(&o.Value), scaled(o.Proved), scaled(o.Optimistic)
	return o
}

// Plus gives the outcome for the sum of two measures. The first must have an interval.
func (o Outcome) Plus(other Outcome) Outcome {
	if !other.HasInterval() {
		return other
	}
	if other.Upper == 0 && other.Lower == 0 {
		return o
	}
	o.Mid, o.Lower, o.Upper, o.Proved = o.Mid+other.Mid, o.Lower+other.Lower, o.Upper+other.Upper, nil
	o.Exact, o.Estimated, o.Sampled = o.Exact && other.Exact, o.Estimated || other.Estimated, o.Sampled || other.Sampled
	o.Status, o.Err = max(o.Status, other.Status), cmp.Or(o.Err, other.Err)
	return o
}
