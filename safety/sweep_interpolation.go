package safety

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"faultnet/internal/numeric"
	"faultnet/internal/planner"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// interpolate fills in values and slopes from a few solutions, if the results at one point show
// that this pays. What it cannot fit to the precision it leaves open, to be solved point by point.
func (l *line) interpolate(ctx context.Context, probe []solve.Result) {
	var inside []int
	var grid []float64
	for i, x := range l.xs {
		if x > 0 {
			inside, grid = append(inside, i), append(grid, x)
		}
	}
	size := len(l.Transitions) + slices.MaxFunc(probe, func(a, b solve.Result) int { return a.States - b.States }).States
	values := !l.sweeper.EveryPoint && len(grid) > fewPoints && !slices.ContainsFunc(probe, isRange)
	if size < 100 || size*len(grid) <= costly || len(grid) < 5 || slices.Min(grid) == slices.Max(grid) ||
		!values && l.sweeper.NoSlopes {
		return
	}
	curves, nodes := l.fit(ctx, grid)
	if curves == nil {
		return
	}
	rough := make([]bool, len(l.measures)) // a rough slope will have to do
	for j, m := range l.measures {
		rough[j] = l.parameter < 0 || size*len(grid) > veryCostly && !slices.ContainsFunc(planner.Leaves(m), l.Divides)
	}
	for k, i := range inside {
		if ctx.Err() != nil {
			return
		}
		rule := &chainRule{net: l.Net.Net, varied: l.parameter}
		if l.parameter >= 0 {
			rule.net = whatif.With(rule.net, map[int]float64{l.parameter: l.xs[i]})
		}
		for _, c := range curves {
			rule.leaves = append(rule.leaves, c[k])
		}
		results := slices.Clone(probe) // for the names, the caveats and the states
		precise := values && l.results[i] == nil
		for j, m := range l.measures {
			s := rule.measure(m)
			if !l.sweeper.NoSlopes && (rough[j] || s.slope.Error <= goodSlope*math.Abs(s.slope.Value)) {
				l.slopes[i][j] = Estimate(s.slope)
			}
			precise = precise && l.interpolated(&results[j], s.value, nodes)
		}
		if precise {
			l.results[i] = results
		}
	}
}

// interpolated gives a result another value, and tells whether that is precise enough. The fit is
// tested to the precision and no further, so the bounds claim no more.
func (l *line) interpolated(r *solve.Result, value numeric.Estimate, nodes int) bool {
	allowed := cmp.Or(l.Settings.Precision, solve.DefaultPrecision) * math.Abs(value.Value)
	spread := max(value.Error, 0.99*allowed)
	r.Value, r.Lower, r.Upper = value.Value, value.Value-spread, value.Value+spread
	r.Optimistic = nil
	r.Bound, r.Method = solve.Estimated, fmt.Sprintf("interpolation of %d solutions", nodes)
	return r.Err == nil && value.Error <= allowed
}

func isFittable(r solve.Result) bool {
	return r.Err == nil && r.Bound != solve.Confidence && r.Value >= 0 && !math.IsInf(r.Value, 0)
}

// fit gives each leaf on the grid, and the number of solutions that this took.
// It gives nil if it fails.
func (l *line) fit(ctx context.Context, grid []float64) ([][]sample, int) {
	parts := allAtoms(l.measures)
	batch := make([]petri.Measure, len(parts))
	for j, leaf := range parts {
		batch[j] = l.unlikely(leaf)
	}
	precision := cmp.Or(l.Settings.Precision, solve.DefaultPrecision)
	fit, noise, zero := numeric.NewFit(grid, len(parts)), make([]float64, len(parts)), make([]bool, len(parts))
	for rough := true; rough; {
		l.progress("interpolating", fit.Nodes(), maxNodes)
		values := slices.Repeat([]float64{1}, len(parts))
		for j, r := range l.solveAt(ctx, fit.Next(), batch, max(precision/16, 1e-12)) {
			if fit.Nodes() == 0 {
				zero[j] = r.Upper == 0 && r.Lower == 0
			}
			if !isFittable(r) || zero[j] != (r.Value == 0) || fit.Nodes() == maxNodes {
				return nil, 0
			}
			if !zero[j] {
				values[j], noise[j] = r.Value, max(noise[j], whatif.HalfWidth(r)/r.Value)
			}
		}
		fit.Add(values)
		rough = false
		for j := range parts {
			rough = rough || fit.Error(j) > precision/4
		}
	}
	curves := make([][]sample, len(parts))
	for j, leaf := range parts {
		values, slopes := fit.Curve(j, noise[j])
		for k, value := range values {
			var s sample
			if !zero[j] {
				s = sample{value, slopes[k]}
			}
			if l.likely(leaf) {
				s.value.Value, s.slope.Value = 1-s.value.Value, -s.slope.Value
			}
			if isProbability(leaf) {
				s.value.Value = min(max(s.value.Value, 0), 1)
			}
			curves[j] = append(curves[j], s)
		}
	}
	return curves, fit.Nodes()
}

func isProbability(m petri.Measure) bool { return m.Kind <= petri.Within || m.Kind == petri.Average }
