package safety

import (
	"context"
	"math"
	"slices"

	"faultnet/internal/numeric"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/safety/internal/cause"
	"faultnet/safety/internal/whatif"
)

// justBefore is the share of a test's time at which the value before the test is taken.
const justBefore = 1 - 1e-9

// aroundTests gives some times in rising order, with those just before and at each test between them, and a few in each
// phase. Of very many tests it takes only the next after each of the times.
func aroundTests(c structure.Calendar, times []float64) []float64 {
	first, last := slices.Min(times), slices.Max(times)
	var tests []float64
	for t := c.After(first); !structure.Earlier(last, t) && len(tests) <= mostTeeth; t = c.After(t) {
		tests = append(tests, t)
	}
	if len(tests) > mostTeeth {
		tests = nil
		for _, t := range times {
			if next := c.After(t); next < last {
				tests = append(tests, next)
			}
		}
		slices.Sort(tests)
	}
	all, from := slices.Clone(times), first
	for _, t := range tests {
		all = append(all, t*justBefore, t)
		for i := 1; i < toothPoints && len(tests)*toothPoints <= mostTeeth && c.After(from) == t; i++ {
			all = append(all, from+(t-from)*float64(i)/toothPoints)
		}
		from = t
	}
	slices.Sort(all)
	return slices.CompactFunc(all, func(a, b float64) bool { return !structure.Earlier(min(a, b), max(a, b)) })
}

func isInstant(m petri.Measure) bool { return m.Kind == petri.At }

// stencilInPhase gives the points for the slope at a time. They lie between two tests, and after any test of that time.
func (l *line) stencilInPhase(time, scale float64) numeric.Stencil {
	low, high := 0.0, math.Inf(1)
	for _, s := range l.Calendar {
		next := s.After(time)
		high = min(high, next*justBefore*justBefore)
		if next > s.First {
			low = max(low, next-s.Interval)
		}
	}
	high = max(high, time)
	stencil := numeric.NewStencil(time, scale, low, high)
	if slices.Min(stencil.Points) >= min(low, time) && slices.Max(stencil.Points) <= high {
		return stencil
	}
	return numeric.NewStencilWithin(time, low, high)
}

// slopeByTests gives the slope by a parameter that sets the times of tests, from its half and its double. Those keep
// a common multiple with the other intervals. It is the slope of the trend, about which the measure may jump.
func slopeByTests(ctx context.Context, study *whatif.Study, parameter int, x float64) (numeric.Estimate, error) {
	if x == 0 {
		return numeric.Estimate(unknown), nil
	}
	var points []knownPoint
	for _, value := range []float64{x / 2, x, 2 * x} {
		y, err := study.With(ctx, parameter, value)
		if err != nil || math.IsInf(y, 0) {
			return numeric.Estimate(unknown), err
		}
		noise := math.Abs(y) * study.Error() / max(math.Abs(study.Value()), math.SmallestNonzeroFloat64)
		points = append(points, knownPoint{value, cause.Interval{Lower: y - noise, Upper: y + noise}})
	}
	return numeric.Estimate(secantSlope(points, 1)), nil
}

// jumpsWithTime tells whether a measure depends on a flight's length, whose least change moves tests into flights.
func (l *line) jumpsWithTime(measure int) bool {
	isOverFlights := func(m petri.Measure) bool { return m.Kind == petri.PerFlightHour }
	return len(l.Calendar) > 0 && slices.ContainsFunc(planner.Leaves(l.measures[measure]), isOverFlights)
}
