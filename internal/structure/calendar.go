package structure

import (
	"cmp"
	"math"
	"slices"

	"faultnet/internal/graph"
	"faultnet/petri"
)

const (
	// SameInstant is the relative distance within which two times are one. It covers the rounding of first + k * interval.
	SameInstant = 1e-12
	// MostTests is the number of tests of one schedule up to which their times can be told apart.
	MostTests = 1e10
	// Two intervals have a common multiple if their ratio is within ratioRounding of a fraction with a denominator
	// of at most mostDenominator.
	ratioRounding   = 1e-14
	mostDenominator = 1e6
)

// Earlier tells whether a time lies before another by more than rounding.
func Earlier(a, b float64) bool { return a*(1+SameInstant) < b }

// Schedule is the times First + k * Interval of a periodic test. TestsUpTo takes the zero value for one without tests.
type Schedule struct{ Interval, First float64 }

// ScheduleOf gives that of a periodic transition in a folded net.
func ScheduleOf(t *petri.Transition) Schedule { return Schedule{t.Delay[0].Value, t.Delay[1].Value} }

// TestsUpTo counts the tests up to and including a time.
func (s Schedule) TestsUpTo(time float64) float64 {
	if s.Interval == 0 {
		return 0
	}
	return max(0, 1+math.Floor((time*(1+SameInstant)-s.First)/s.Interval))
}

// Time is that of a test. The first has the number 1.
func (s Schedule) Time(test float64) float64 { return s.First + (test-1)*s.Interval }

// After gives the first test that is later than a time.
func (s Schedule) After(time float64) float64 { return s.Time(s.TestsUpTo(time) + 1) }

// IsDue tells whether there is a test at a time.
func (s Schedule) IsDue(time float64) bool {
	nearest := s.First + max(math.Round((time-s.First)/s.Interval), 0)*s.Interval
	return !Earlier(time, nearest) && !Earlier(nearest, time)
}

// IsPeriodic tells whether a transition is a periodic test.
func IsPeriodic(t petri.Transition) bool { return t.Timing == petri.Periodic }

// HasTests tells whether a net has a periodic transition.
func HasTests(net *petri.Net) bool { return slices.ContainsFunc(net.Transitions, IsPeriodic) }

// Calendar holds different schedules, by rising interval. A phase is the time from one test of any of them to the next.
type Calendar []Schedule

// NewCalendar collects the schedules of a net, whose parameters have some values.
func NewCalendar(net *petri.Net, values []float64) Calendar {
	var c Calendar
	parameter := func(leaf *petri.Expr) float64 { return values[leaf.Index] }
	for i := range net.Transitions {
		if t := &net.Transitions[i]; t.Timing == petri.Periodic {
			c = append(c, Schedule{t.Delay[0].Eval(parameter), t.Delay[1].Eval(parameter)})
		}
	}
	return c.With()
}

// With gives a calendar with some more schedules.
func (c Calendar) With(more ...Schedule) Calendar {
	all := slices.Concat(c, more)
	slices.SortFunc(all, func(a, b Schedule) int {
		return cmp.Or(cmp.Compare(a.Interval, b.Interval), cmp.Compare(a.First, b.First))
	})
	return slices.Compact(all)
}

// After gives the first test that is later than a time. It is infinite if there are no tests.
func (c Calendar) After(time float64) float64 {
	next := math.Inf(1)
	for _, s := range c {
		next = min(next, s.After(time))
	}
	return next
}

// Phases gives about the number of phases in a stretch of time. Tests that coincide count more than once.
func (c Calendar) Phases(length float64) float64 {
	count := 1.0
	for _, s := range c {
		count += length / s.Interval
	}
	return count
}

// Start gives the latest of the first tests. From then on, the calendar repeats with its Period.
func (c Calendar) Start() (start float64) {
	for _, s := range c {
		start = max(start, s.First)
	}
	return start
}

// Period gives the least common multiple of the intervals, of which there must be one at least. It is infinite
// if they have none within MostTests.
func (c Calendar) Period() float64 {
	multiple := 1.0 // of the shortest interval
	for _, s := range c[1:] {
		numerator, exact := fraction(s.Interval/c[0].Interval, mostDenominator)
		if !exact || numerator > MostTests {
			return math.Inf(1)
		}
		a, b := multiple, numerator
		for b > 0 {
			a, b = b, math.Mod(a, b)
		}
		multiple *= numerator / a
		if multiple > MostTests {
			return math.Inf(1)
		}
	}
	return multiple * c[0].Interval
}

// Unevenness estimates the relative error of taking a mean over a stretch of time for that over all time. The stretch
// may end within an interval, and may be too short for two tests to meet at all offsets.
func (c Calendar) Unevenness(length float64) (share float64) {
	for i, s := range c {
		if !(Schedule{Interval: s.Interval}).IsDue(length) {
			share += s.Interval / length
		}
		for _, shorter := range c[:i] {
			if offsets, exact := fraction(s.Interval/shorter.Interval, length/s.Interval); !exact {
				share += 1 / offsets
			}
		}
	}
	return share
}

// fraction gives the numerator of the last convergent of a continued fraction whose denominator is within a limit.
func fraction(x, most float64) (numerator float64, exact bool) {
	lastNumerator, lastDenominator := 1.0, 0.0
	numerator, denominator := math.Floor(x), 1.0
	for rest := x - numerator; math.Abs(numerator/denominator-x) > ratioRounding*x; {
		term := math.Floor(1 / rest)
		if !(term*denominator+lastDenominator <= most) {
			return numerator, false
		}
		rest = 1/rest - term
		numerator, lastNumerator = term*numerator+lastNumerator, numerator
		denominator, lastDenominator = term*denominator+lastDenominator, denominator
	}
	return numerator, true
}

// TestedPlaces tells which places belong to a part that has a test. A part is a component or, among the places
// that name none, those between which tokens move.
func TestedPlaces(net *petri.Net) []bool {
	parts, components := graph.NewUnionFind(len(net.Places)), map[string]int{}
	for p, place := range net.Places {
		if first, known := components[place.Origin.Component]; known && place.Origin.Component != "" {
			parts.Union(p, first)
		}
		components[place.Origin.Component] = p
	}
	isNamed := func(p int) bool { return net.Places[p].Origin.Component != "" || net.Places[p].Derived != nil }
	var touched []int
	for i := range net.Transitions {
		t := &net.Transitions[i]
		var changed []int
		for _, c := range Changes(t) {
			changed = append(changed, c.Place)
		}
		if t.Timing == petri.Periodic {
			touched = append(touched, changed...)
		}
		if t.Timing == petri.Periodic && t.Origin.Component == "" {
			touched = append(touched, slices.DeleteFunc(Reads(net, t), isNamed)...)
		}
		changed = slices.DeleteFunc(changed, isNamed)
		for _, p := range changed {
			parts.Union(p, changed[0])
		}
	}
	tested := make([]bool, len(net.Places))
	for _, p := range touched {
		tested[parts.Find(p)] = true
	}
	for p := range tested {
		tested[p] = tested[parts.Find(p)]
	}
	return tested
}
