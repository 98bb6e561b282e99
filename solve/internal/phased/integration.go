package phased

import (
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
)

// Integration is the engine that integrates probabilities at many times, by whatever engines have those. It gives an
// average and, in a net with tests, a mean time to failure.
type Integration struct{}

// Name implements planner.Engine.
func (Integration) Name() string { return "integration over time" }

// Check implements planner.Engine.
func (Integration) Check(t planner.Task, m petri.Measure) error {
	calendar := structure.NewCalendar(t.Net, nil)
	switch {
	case m.Kind == petri.MTTF && len(calendar) > 0:
	case m.Kind == petri.MTTF, len(calendar) > 0 && !HasDelays(t.Net): // other engines have had the same modules
		return planner.ErrOtherModel
	case calendar.Phases(m.Time) > mostIntegratedPhases:
		return planner.Decline("there are too many phases between tests")
	}
	return nil
}

// Solve implements planner.Engine.
func (e Integration) Solve(t planner.Task) []planner.Outcome {
	outcomes := make([]planner.Outcome, len(t.Measures))
	for i, m := range t.Measures {
		x := &integration{Task: t, measure: m, calendar: structure.NewCalendar(t.Net, nil)}
		integrate := x.average
		if m.Kind == petri.MTTF {
			integrate = x.meanTime
		}
		v, err := integrate()
		v.Method = e.Name()
		outcomes[i] = t.Enclosed(v, x.states)
		if err != nil {
			outcomes[i] = planner.Failure(err)
		}
	}
	return outcomes
}

// integration is the work on one measure.
type integration struct {
	planner.Task
	measure        petri.Measure
	calendar       structure.Calendar
	rounds, states int
}

// curve asks the planner for measures of one kind.
func (x *integration) curve(kind petri.MeasureKind) Curve {
	return func(times []float64) ([]ctmc.Value, error) {
		x.rounds++
		if x.rounds > mostRounds {
			return nil, work.Stopf(work.Convergence, "the probability changes too abruptly to be integrated over time")
		}
		own := x.Task
		own.Tolerance, own.Measures = x.Tolerance/2, nil
		for _, time := range times {
			own.Measures = append(own.Measures, petri.Measure{Name: x.measure.Name, Kind: kind, Expr: x.measure.Expr, Time: time})
		}
		values := make([]ctmc.Value, len(times))
		for i, o := range own.Run(planner.OfNet) {
			if !o.HasInterval() {
				return nil, o.Err
			}
			values[i], x.states = o.Value, max(x.states, o.States)
		}
		return values, nil
	}
}

func (x *integration) average() (mean ctmc.Value, err error) {
	q, end := Quadrature{Curve: x.curve(petri.At), Tolerance: x.Tolerance / 4}, x.measure.Time
	_, err = q.Curve([]float64{min(end, x.calendar.After(0)) / 2}) // one value shows cheaply whether there are any
	for from := 0.0; structure.Earlier(from, end) && err == nil; from = x.calendar.After(from) {
		var part ctmc.Value
		x.rounds = 0
		part, err = q.piecewise(corners(x.Net, from, min(end, x.calendar.After(from))), fastestRate(x.Net))
		mean.AddScaled(1/end, part)
	}
	if err == nil && mean.Upper == 0 { // the condition may hold between the times that were asked about
		err = planner.Decline("the probability is zero at all times that were tried")
	}
	return mean.Probability(), err
}

// meanTime integrates the probability of survival. Tests give that a ripple, which moves the integral by less than
// the longest interval, so the method suits a failure that takes many intervals.
func (x *integration) meanTime() (v ctmc.Value, err error) {
	within, ripple := x.curve(petri.Within), x.calendar[len(x.calendar)-1].Interval
	survival := func(times []float64) ([]ctmc.Value, error) {
		values, err := within(times)
		for i, p := range values {
			values[i] = ctmc.Value{Mid: 1 - p.Mid, Lower: 1 - p.Upper, Upper: 1 - p.Lower}
		}
		return values, err
	}
	// The first time is the one by which half have failed, and the last leaves a negligible tail.
	half, end := math.Inf(1), max(x.calendar.Start(), ripple)*partGrowth
	var left ctmc.Value
	for ; ; end *= partGrowth {
		values, err := survival([]float64{end})
		if err != nil {
			return v, err
		}
		left = values[0]
		if left.Mid < 0.5 {
			half = min(half, end)
		}
		if left.Mid*end < x.Tolerance*half/partGrowth && half < math.Inf(1) {
			break
		}
	}
	q := Quadrature{Curve: survival, Tolerance: max(x.Tolerance/4, ripple/half), Typical: half / end / partGrowth}
	v, err = q.Integral(0, end, partGrowth/half)
	v.Lower, v.Upper = max(v.Lower-ripple/2, 0), v.Upper+ripple/2+left.Mid*end
	return v, err
}

// corners lists two times and, between them, those at which a delay that has run from the start can first or last end.
func corners(net *petri.Net, from, to float64) []float64 {
	times := []float64{from, to}
	for _, t := range net.Transitions {
		for _, e := range t.Delay {
			if (t.Timing == petri.Deterministic || t.Timing == petri.Uniform) && e.Op == petri.OpConst && from < e.Value && e.Value < to {
				times = append(times, e.Value)
			}
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}

func fastestRate(net *petri.Net) (fastest float64) {
	for _, t := range net.Transitions {
		if t.Timing == petri.Exponential && t.Rate != nil && t.Rate.Op == petri.OpConst {
			fastest = max(fastest, t.Rate.Value)
		}
	}
	return fastest
}
