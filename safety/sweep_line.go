package safety

import (
	"cmp"
	"context"
	"math"
	"reflect"
	"slices"

	"faultnet/internal/numeric"
	"faultnet/internal/planner"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// line is a sweep along one axis, with the other at a fixed setting.
type line struct {
	*subject
	sweeper   *sweeper
	parameter int // -1 for time
	xs        []float64
	measures  []petri.Measure
	retimed   bool // the times of the measures depend on the parameter

	results [][]solve.Result // for each setting and measure
	slopes  [][]Estimate
	smooth  bool   // the measures have slopes
	large   []bool // for each measure, once isNoisy has needed it
	failure error  // the first that kept a slope from being found
}

func (w *sweeper) newLine(axis, other int) (*line, error) {
	l := &line{subject: w.subject, sweeper: w, parameter: w.parameters[axis], xs: w.Axes[axis].Values, measures: w.measures}
	var err error
	if len(w.Axes) == 2 {
		if p, x := w.parameters[1-axis], w.Axes[1-axis].Values[other]; p < 0 {
			l.measures = atTime(l.measures, x)
		} else if l.subject, err = newSubject(withValues(w.model, map[int]float64{p: x}), w.Settings); err != nil {
			return nil, err
		} else if l.measures, err = w.readMeasures(l.model); err != nil {
			return nil, err
		}
	}
	if !slices.Contains(w.parameters, -1) {
		moved, err := w.readMeasures(withValues(l.model, map[int]float64{l.parameter: 1.1*l.Values[l.parameter] + 1}))
		l.retimed = err != nil || !reflect.DeepEqual(times(moved), times(l.measures))
	}
	l.results, l.slopes = make([][]solve.Result, len(l.xs)), make([][]Estimate, len(l.xs))
	for i := range l.xs {
		l.slopes[i] = slices.Repeat([]Estimate{unknown}, len(l.measures))
	}
	return l, nil
}

func allAtoms(measures []petri.Measure) []petri.Measure {
	return planner.Leaves(measures...)
}

func times(measures []petri.Measure) (all []float64) {
	for _, leaf := range allAtoms(measures) {
		all = append(all, leaf.Time)
	}
	return all
}

// solveAt solves measures at one setting. A value that the net cannot take, such as
// half a token, is an error of each result.
func (l *line) solveAt(ctx context.Context, x float64, measures []petri.Measure, precision float64) []solve.Result {
	settings := l.Settings
	settings.Precision, settings.Progress = precision, nil
	model := l.model
	if l.parameter < 0 {
		measures = atTime(measures, x)
	} else {
		model = withValues(model, map[int]float64{l.parameter: x})
	}
	results, err := model.Solve(ctx, measures, settings)
	if err != nil {
		results = make([]solve.Result, len(measures))
		for i, m := range measures {
			results[i] = solve.Result{Measure: m.Name, Err: err}
		}
	}
	return results
}

// solvePoint solves the line's own measures at one of its settings, unless that has been done.
func (l *line) solvePoint(ctx context.Context, i int) (err error) {
	if l.results[i] != nil {
		return nil
	}
	measures := l.measures
	if l.retimed {
		if measures, err = l.sweeper.readMeasures(withValues(l.model, map[int]float64{l.parameter: l.xs[i]})); err != nil {
			return err
		}
	}
	l.results[i] = l.solveAt(ctx, l.xs[i], measures, l.Settings.Precision)
	return nil
}

func (l *line) run(ctx context.Context) error {
	probe := slices.Index(l.xs, slices.Max(l.xs))
	if err := l.solvePoint(ctx, probe); err != nil {
		return err
	}
	l.note(l.results[probe]...)
	l.smooth = l.parameter < 0 || !l.retimed && l.roles[l.parameter] != whole
	noisy := false
	for j, r := range l.results[probe] {
		noisy = noisy || l.isNoisy(j, r)
	}
	hasCorners := len(l.Calendar) > 0 && (l.parameter < 0 || l.SetsTests(l.parameter))
	if l.smooth && !noisy && !hasCorners {
		l.interpolate(ctx, l.results[probe])
	}
	if l.parameter < 0 {
		return l.finishOverTime(ctx)
	}
	derivatives := make([]*derivative, len(l.measures))
	for i := range l.xs {
		l.progress("sweeping", l.sweeper.done, l.sweeper.total*len(l.sweeper.Axes))
		l.sweeper.done++
		if err := l.solvePoint(ctx, i); err != nil {
			return err
		}
		for j, r := range l.results[i] {
			open := r.Err == nil && math.IsNaN(l.slopes[i][j].Value) && !math.IsInf(r.Value, 0)
			if l.smooth && !l.sweeper.NoSlopes && open && !l.isNoisy(j, r) {
				l.slopes[i][j] = l.differentiate(ctx, &derivatives[j], l.measures[j], l.xs[i])
			}
		}
	}
	if l.smooth && !l.sweeper.NoSlopes {
		l.noisySlopes(ctx, l.isNoisy)
	}
	return nil
}

// differentiate gives no slope where a solution near the point fails; the point itself stands.
func (l *line) differentiate(ctx context.Context, d **derivative, measure petri.Measure, x float64) Estimate {
	slope, err := unknown, error(nil)
	if *d == nil {
		*d, err = l.newDerivative(ctx, measure, nil)
	}
	if err == nil {
		slope, err = (*d).slope(ctx, l.parameter, x, min(l.SmallestValue(), l.nearestToZero()))
	}
	l.failure = cmp.Or(l.failure, err)
	return slope
}

func (l *line) slopeError(setting, measure int) error {
	if r := l.results[setting][measure]; r.Err == nil && !math.IsInf(r.Value, 0) && math.IsNaN(l.slopes[setting][measure].Value) {
		return timeLimit(l.failure)
	}
	return nil
}

func (l *line) nearestToZero() float64 {
	least := 1.0
	if i := slices.IndexFunc(l.xs, func(x float64) bool { return x != 0 }); i >= 0 {
		least = math.Abs(l.xs[i])
	}
	for _, x := range l.xs {
		least = min(least, cmp.Or(math.Abs(x), least))
	}
	return least
}

// likely tells whether a measure is the probability of a condition that holds at the start.
// It is then close to 1 as a rule, and its opposite shows a change far better.
func (l *line) likely(leaf petri.Measure) bool {
	return (leaf.Kind == petri.At || leaf.Kind == petri.Steady || leaf.Kind == petri.Average) &&
		!l.Undivided && l.Initially(leaf.Expr) != 0
}

func (l *line) unlikely(leaf petri.Measure) petri.Measure {
	if l.likely(leaf) {
		leaf.Expr = petri.Not(leaf.Expr)
	}
	return leaf
}

// estimate is NaN for a result that failed.
func estimate(r solve.Result) numeric.Estimate {
	if r.Err != nil {
		return numeric.Estimate{Value: math.NaN(), Error: math.NaN()}
	}
	return numeric.Estimate{Value: r.Value, Error: whatif.HalfWidth(r)}
}
