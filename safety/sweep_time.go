package safety

import (
	"cmp"
	"context"
	"math"
	"slices"

	"faultnet/internal/numeric"
	"faultnet/internal/planner"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// finishOverTime asks for all open times in one call, so that they share one solution.
func (l *line) finishOverTime(ctx context.Context) error {
	var batch []petri.Measure
	for i, x := range l.xs {
		if l.results[i] == nil {
			batch = append(batch, atTime(l.measures, x)...)
		}
	}
	results, err := l.model.Solve(ctx, batch, l.Settings)
	if err != nil {
		return err
	}
	var open []int
	noisy := make([]bool, len(l.measures))
	for i := range l.xs {
		if l.results[i] == nil {
			l.results[i], results = results[:len(l.measures)], results[len(l.measures):]
		}
		for j, r := range l.results[i] {
			if r.Err == nil && math.IsNaN(l.slopes[i][j].Value) && !l.isNoisy(j, r) && !slices.Contains(open, i) {
				open = append(open, i)
			}
			noisy[j] = noisy[j] || l.isNoisy(j, r) || l.jumpsWithTime(j)
		}
	}
	if l.sweeper.NoSlopes {
		return nil
	}
	if err := l.slopesOverTime(ctx, open, noisy); err != nil {
		return err
	}
	l.noisySlopes(ctx, func(measure int, _ solve.Result) bool { return noisy[measure] })
	return nil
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

// slopesOverTime takes difference quotients at some settings, of the measures that are nowhere noisy.
func (l *line) slopesOverTime(ctx context.Context, open []int, noisy []bool) error {
	var parts []petri.Measure
	for j, m := range l.measures {
		if !noisy[j] {
			parts = append(parts, planner.Leaves(m)...)
		}
	}
	scale := l.timeScale()
	var batch []petri.Measure
	stencils := make([]numeric.Stencil, len(l.xs))
	for _, i := range open {
		stencils[i] = l.stencilInPhase(l.xs[i], scale)
		for _, time := range stencils[i].Points {
			for _, leaf := range atTime(parts, time) {
				batch = append(batch, l.unlikely(leaf))
			}
		}
	}
	results, err := l.solveFinely(ctx, batch)
	if err != nil {
		return err
	}
	for _, r := range results {
		l.failure = cmp.Or(l.failure, r.Err)
	}
	for _, i := range open {
		stencil, rule := stencils[i], &chainRule{net: l.Net.Net, varied: -1}
		for j, leaf := range parts {
			values := make([]numeric.Estimate, len(stencil.Points))
			for k := range values {
				values[k] = estimate(results[k*len(parts)+j])
				if l.likely(leaf) {
					values[k].Value = -values[k].Value
				}
			}
			s := sample{value: middle(values, stencil.Points[0] == l.xs[i]), slope: stencil.Slope(values)}
			if l.likely(leaf) {
				s.value.Value++
			}
			rule.leaves = append(rule.leaves, s)
		}
		for j, m := range l.measures {
			if !noisy[j] {
				l.slopes[i][j] = Estimate(rule.measure(m).slope)
			}
		}
		results = results[len(stencil.Points)*len(parts):]
	}
	return nil
}

// middle gives the value at the point of a stencil, from those around it.
func middle(values []numeric.Estimate, first bool) numeric.Estimate {
	if first {
		return values[0]
	}
	return values[1].Plus(values[2]).Scaled(4.0 / 6).Plus(values[0].Plus(values[3]).Scaled(-1.0 / 6))
}

// solveFinely falls back on the user's precision if a finer one is out of reach.
func (l *line) solveFinely(ctx context.Context, measures []petri.Measure) ([]solve.Result, error) {
	settings := l.Settings
	if slices.ContainsFunc(slices.Concat(l.results...), func(r solve.Result) bool { return !whatif.Refinable(r) }) {
		return l.model.Solve(ctx, measures, settings)
	}
	settings.Precision = min(cmp.Or(settings.Precision, 1), whatif.FinePrecision)
	results, err := l.model.Solve(ctx, measures, settings)
	if err == nil && ctx.Err() == nil && slices.ContainsFunc(results, func(r solve.Result) bool { return r.Err != nil }) {
		return l.model.Solve(ctx, measures, l.Settings)
	}
	return results, err
}
