package safety

import (
	"cmp"
	"context"
	"math"
	"reflect"
	"slices"

	"faultnet/petri"
	"faultnet/safety/internal/curve"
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
	return atoms(petri.Measure{Kind: petri.Formula, Parts: measures})
}

func times(measures []petri.Measure) (all []float64) {
	for _, atom := range allAtoms(measures) {
		all = append(all, atom.Time)
	}
	return all
}

// solveAt solves measures at one value of the parameter. A value that the net cannot take, such as
// half a token, is an error of each result.
func (l *line) solveAt(ctx context.Context, x float64, measures []petri.Measure, precision float64) []solve.Result {
	settings := l.Settings
	settings.Precision, settings.Progress = precision, nil
	results, err := withValues(l.model, map[int]float64{l.parameter: x}).Solve(ctx, measures, settings)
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

// Sizes from which a line is worth interpolating: states or transitions, times the points.
const (
	manyStates      = 200_000
	manyTransitions = 100_000
	fewPoints       = 20 // interpolation would solve about as many
)

func (l *line) run(ctx context.Context) error {
	if l.parameter < 0 {
		return l.runOverTime(ctx)
	}
	if err := l.solvePoint(ctx, 0); err != nil {
		return err
	}
	states := 0
	for _, r := range l.results[0] {
		states = max(states, r.States)
	}
	smooth := !l.retimed && l.roles[l.parameter] != whole
	values := !l.sweeper.EveryPoint && len(l.xs) > fewPoints
	large := states*len(l.xs) > manyStates
	slopes := large && len(l.xs) > 4 && !l.sweeper.NoSlopes
	if smooth && (slopes || values && (large || len(l.Transitions)*len(l.xs) > manyTransitions)) {
		l.interpolate(ctx, values, slopes)
	}
	derivatives := make([]*derivative, len(l.measures))
	for i := range l.xs {
		l.progress("sweeping", l.sweeper.done, l.sweeper.total*len(l.sweeper.Axes))
		l.sweeper.done++
		if err := l.solvePoint(ctx, i); err != nil {
			return err
		}
		for j, r := range l.results[i] {
			if smooth && !l.sweeper.NoSlopes && r.Err == nil && math.IsNaN(l.slopes[i][j].Value) && !math.IsInf(r.Value, 0) {
				l.slopes[i][j] = l.differentiate(ctx, &derivatives[j], l.measures[j], l.xs[i])
			}
		}
	}
	return nil
}

// differentiate gives no slope where a solution near the point fails; the point itself stands.
func (l *line) differentiate(ctx context.Context, d **derivative, measure petri.Measure, x float64) Estimate {
	if *d == nil {
		*d, _ = l.newDerivative(ctx, measure)
	}
	if *d == nil {
		return unknown
	}
	slope, _ := (*d).slope(ctx, l.parameter, x, min(l.smallestValue(), l.nearestToZero()))
	return slope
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

// runOverTime asks for all times in one call, so that they share one solution.
func (l *line) runOverTime(ctx context.Context) error {
	var batch []petri.Measure
	for _, x := range l.xs {
		batch = append(batch, atTime(l.measures, x)...)
	}
	results, err := l.model.Solve(ctx, batch, l.Settings)
	if err != nil {
		return err
	}
	l.results = slices.Collect(slices.Chunk(results, len(l.measures)))
	if l.sweeper.NoSlopes {
		return nil
	}
	return l.slopesOverTime(ctx)
}

// timeScale is the time in which the fastest transition makes a difference.
func (l *line) timeScale() float64 {
	scale := l.nearestToZero()
	for i := range l.Transitions {
		if t := &l.Transitions[i]; t.Timing == petri.Exponential && t.Rate != nil {
			scale = min(scale, 1/l.Initially(t.Rate))
		}
	}
	return scale
}

func (l *line) slopesOverTime(ctx context.Context) error {
	parts, scale := allAtoms(l.measures), l.timeScale()
	var batch []petri.Measure
	stencils := make([]curve.Stencil, len(l.xs))
	for i, x := range l.xs {
		stencils[i] = curve.NewStencil(x, scale, 0, math.Inf(1))
		for _, time := range stencils[i].Points {
			for _, atom := range atTime(parts, time) {
				batch = append(batch, l.unlikely(atom))
			}
		}
	}
	results, err := l.solveFinely(ctx, batch)
	if err != nil {
		return err
	}
	for i, stencil := range stencils {
		rule := &chainRule{net: l.Net.Net, varied: -1}
		for j, atom := range parts {
			values := make([]curve.Estimate, len(stencil.Points))
			for k := range values {
				if values[k] = estimate(results[k*len(parts)+j]); l.likely(atom) {
					values[k].Value = -values[k].Value
				}
			}
			s := sample{value: middle(values, l.xs[i] == 0), slope: stencil.Slope(values)}
			if l.likely(atom) {
				s.value.Value++
			}
			rule.atoms = append(rule.atoms, s)
		}
		for j, m := range l.measures {
			l.slopes[i][j] = Estimate(rule.measure(m).slope)
		}
		results = results[len(stencil.Points)*len(parts):]
	}
	return nil
}

// middle gives the value at the point of a stencil, from those around it.
func middle(values []curve.Estimate, first bool) curve.Estimate {
	if first {
		return values[0]
	}
	return values[1].Plus(values[2]).Scaled(4.0 / 6).Plus(values[0].Plus(values[3]).Scaled(-1.0 / 6))
}

// likely tells whether a measure is the probability of a condition that holds at the start.
// It is then close to 1 as a rule, and its opposite shows a change far better.
func (l *line) likely(atom petri.Measure) bool {
	return (atom.Kind == petri.At || atom.Kind == petri.Steady) && len(l.Transitions) > 0 && l.Initially(atom.Expr) != 0
}

func (l *line) unlikely(atom petri.Measure) petri.Measure {
	if l.likely(atom) {
		atom.Expr = petri.Not(atom.Expr)
	}
	return atom
}

// solveFinely falls back on the user's precision if a finer one is out of reach.
func (l *line) solveFinely(ctx context.Context, measures []petri.Measure) ([]solve.Result, error) {
	settings := l.Settings
	settings.Precision = min(cmp.Or(settings.Precision, 1), whatif.FinePrecision)
	results, err := l.model.Solve(ctx, measures, settings)
	if err == nil && ctx.Err() == nil && slices.ContainsFunc(results, func(r solve.Result) bool { return r.Err != nil }) {
		return l.model.Solve(ctx, measures, l.Settings)
	}
	return results, err
}

// estimate is NaN for a result that failed.
func estimate(r solve.Result) curve.Estimate {
	if r.Err != nil {
		return curve.Estimate{Value: math.NaN(), Error: math.NaN()}
	}
	return curve.Estimate{Value: r.Value, Error: whatif.Spread(r)}
}
