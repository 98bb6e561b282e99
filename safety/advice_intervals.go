package safety

import (
	"context"
	"errors"
	"math"
	"slices"

	"faultnet"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// LongestTestIntervals gives, for each test interval that bears on a measure, the longest value with which the measure
// is at most a limit, with all else as it is. That may be longer or shorter than the present one. It has three digits or,
// for a measure for each flight hour, is a whole number of flights. It is infinite if the test is not needed for the
// limit, and Result is then that for the longest value tried. An interval is left out if no value will do.
// Intervals that are equal are also given together, under their names with commas between them.
//
// A first test that the model sets apart from the interval keeps its time. The measure need not grow steadily with an
// interval, since it matters which tests come together; each value that is given has been solved, and meets the limit.
//
// With an error, such as the end of the context, it still gives what it has found.
func LongestTestIntervals(
	ctx context.Context, model *faultnet.Model, measure petri.Measure, limit float64, settings solve.Settings,
) ([]Advice, error) {
	if measure.Kind == petri.MTTF || measure.Kind == petri.Formula || !(limit > 0) {
		return nil, inapplicable("a longest test interval is that for a limit above zero on a probability or a rate")
	}
	ctx = work.WithStore(ctx)
	s, err := sharedSubject(ctx, model, settings)
	if err != nil || len(s.Calendar) == 0 {
		return nil, err
	}
	result, err := s.solveOne(ctx, measure)
	if err != nil || result.Unknown {
		return nil, err
	}
	a := &adviser{subject: s, Requirement: &Requirement{Limit: limit, Result: result, measure: measure}, piece: s.Piece(measure)}
	var failures []error
	for _, parameters := range a.intervals() {
		failures = append(failures, a.adviseInterval(ctx, parameters))
	}
	slices.SortStableFunc(a.Advice, compareAdvice)
	return a.Advice, timeLimit(errors.Join(slices.Compact(failures)...))
}

// intervals lists the parameters that are the interval of a test on which the measure depends: first those of
// one value together, and then each alone.
func (a *adviser) intervals() (choices [][]int) {
	var parameters []int
	for _, i := range a.piece.Transitions {
		if t := &a.Transitions[i]; t.Timing == petri.Periodic && t.Delay[0].Op == petri.OpParam {
			parameters = append(parameters, t.Delay[0].Index)
		}
	}
	slices.Sort(parameters)
	parameters = slices.Compact(parameters)
	byValue := map[float64][]int{}
	for _, p := range parameters {
		byValue[a.Values[p]] = append(byValue[a.Values[p]], p)
	}
	for _, p := range parameters {
		if equal := byValue[a.Values[p]]; len(equal) > 1 && equal[0] == p {
			choices = append(choices, equal)
		}
	}
	return slices.AppendSeq(choices, slices.Chunk(parameters, 1))
}

// adviseIntervals serves a requirement of an assessment, in which a test that is not needed goes unmentioned.
func (a *adviser) adviseIntervals(ctx context.Context) {
	for i, parameters := range a.intervals() {
		isCostly := i >= adviceVerified && a.sizeOf(a.measure).isCostly(a.Result)
		if isCostly || a.adviseInterval(ctx, parameters) != nil {
			a.Untried++
		}
	}
	a.Advice = slices.DeleteFunc(a.Advice, func(advice Advice) bool { return math.IsInf(advice.To, 1) })
}

// trial is a test interval that has been solved.
type trial struct {
	interval float64
	solve.Result
}

// adviseInterval narrows the gap between the longest interval that is known to meet the limit, and the shortest that
// is known not to.
func (a *adviser) adviseInterval(ctx context.Context, parameters []int) error {
	var met, missed *trial
	note := func(t trial) {
		if judge(t.Result, a.Limit) == Met {
			met = &t
		} else {
			missed = &t
		}
	}
	present := a.Values[parameters[0]]
	note(trial{present, a.Result})
	longest := present * intervalReach
	if a.measure.Kind.HasTime() && a.measure.Kind != petri.PerFlightHour {
		longest = a.measure.Time // a later test changes nothing
	}
	for step := 0; ; step++ {
		var next float64
		switch {
		case missed == nil && met.interval > longest:
			a.keep(parameters, math.Inf(1), met.Result)
			return nil
		case missed == nil:
			next = a.roundInterval(met.interval * intervalStep)
		case met == nil:
			next = a.roundInterval(missed.interval / intervalStep)
			if next >= missed.interval || next < present/intervalReach {
				return nil
			}
		default:
			next = a.between(met, missed, step%3 == 2)
			if next <= met.interval || next >= missed.interval {
				a.keep(parameters, met.interval, met.Result)
				return nil
			}
		}
		r, err := a.solveWith(ctx, parameters, next)
		if err != nil {
			return err
		}
		note(trial{next, r})
		if met == nil && step == 0 { // the shortest interval tells whether any will do
			shortest, err := a.solveWith(ctx, parameters, a.roundInterval(present/intervalReach))
			if err == nil && judge(shortest, a.Limit) == NotMet {
				return nil
			}
		}
	}
}

// between gives the interval to try next: where a power law through both meets the limit, or else the middle.
func (a *adviser) between(met, missed *trial, halves bool) float64 {
	share := math.Log(a.Limit/met.Upper) / math.Log(missed.Upper/met.Upper)
	if halves || !(share >= 0 && share <= 1) {
		share = 0.5
	}
	next := a.roundInterval(met.interval * math.Pow(missed.interval/met.interval, share))
	if next <= met.interval {
		next = a.longerInterval(met.interval)
	}
	if next >= missed.interval {
		next = a.roundInterval(missed.interval * (1 - 1e-9))
	}
	// Digits that are lost in the noise of a result are not worth another.
	if missed.interval-met.interval < met.interval*whatif.HalfWidth(met.Result)/met.Upper {
		return met.interval
	}
	return next
}

// roundInterval rounds down to three digits, or to whole flights but at least one.
func (a *adviser) roundInterval(interval float64) float64 {
	const rounding = 1 + 1e-12
	if flight := a.measure.Time; a.measure.Kind == petri.PerFlightHour {
		return flight * max(math.Floor(threeDigits(interval/flight*rounding, false, 0)), 1)
	}
	return threeDigits(interval*rounding, false, 0)
}

// longerInterval gives the next value that roundInterval can give.
func (a *adviser) longerInterval(interval float64) float64 {
	const rounding = 1 + 1e-9
	if flight := a.measure.Time; a.measure.Kind == petri.PerFlightHour {
		return flight * math.Ceil(threeDigits(interval/flight*rounding, true, 0))
	}
	return threeDigits(interval*rounding, true, 0)
}
