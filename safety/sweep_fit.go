package safety

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"faultnet/petri"
	"faultnet/safety/internal/curve"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// maxNodes is where interpolation gives up on a function that is not smooth enough.
const maxNodes = 50

// interpolate fills in values or slopes from a few solutions. Whatever it cannot fit to the
// precision it leaves open, to be solved point by point.
func (l *line) interpolate(ctx context.Context, values, slopes bool) {
	var inside []int
	var grid []float64
	for i, x := range l.xs {
		if x > 0 {
			inside, grid = append(inside, i), append(grid, x)
		}
	}
	if len(grid) < 2 || slices.Min(grid) == slices.Max(grid) {
		return
	}
	curves, nodes := l.fit(ctx, grid)
	if curves == nil {
		return
	}
	precision := cmp.Or(l.Settings.Precision, solve.DefaultPrecision)
	for k, i := range inside {
		rule := &chainRule{net: whatif.With(l.Net.Net, map[int]float64{l.parameter: l.xs[i]}), varied: l.parameter}
		for _, c := range curves {
			rule.atoms = append(rule.atoms, c[k])
		}
		results := slices.Clone(l.results[0]) // for the names, the caveats and the states
		precise := values && i > 0
		for j, m := range l.measures {
			s, r := rule.measure(m), &results[j]
			if slopes {
				l.slopes[i][j] = Estimate(s.slope)
			}
			precise = precise && r.Err == nil && s.value.Error <= precision*math.Abs(s.value.Value)
			r.Value, r.Lower, r.Upper = s.value.Value, s.value.Value-s.value.Error, s.value.Value+s.value.Error
			r.Bound, r.Method = solve.Estimated, fmt.Sprintf("interpolation of %d solutions", nodes)
		}
		if precise {
			l.results[i] = results
		}
	}
}

// fit gives each atom on the grid, and the number of solutions that this took.
// It gives nil if it fails.
func (l *line) fit(ctx context.Context, grid []float64) ([][]sample, int) {
	parts := allAtoms(l.measures)
	batch := make([]petri.Measure, len(parts))
	for j, atom := range parts {
		batch[j] = l.unlikely(atom)
	}
	precision := cmp.Or(l.Settings.Precision, solve.DefaultPrecision)
	fit, noise, zero := curve.NewFit(grid, len(parts)), make([]float64, len(parts)), make([]bool, len(parts))
	for rough := true; rough; {
		l.progress("interpolating", fit.Nodes(), maxNodes)
		values := slices.Repeat([]float64{1}, len(parts))
		for j, r := range l.solveAt(ctx, fit.Next(), batch, max(precision/16, 1e-12)) {
			if fit.Nodes() == 0 {
				zero[j] = r.Upper == 0 && r.Lower == 0
			}
			if r.Err != nil || r.Value < 0 || math.IsInf(r.Value, 0) || zero[j] != (r.Value == 0) || fit.Nodes() == maxNodes {
				return nil, 0
			}
			if !zero[j] {
				values[j], noise[j] = r.Value, max(noise[j], whatif.Spread(r)/r.Value)
			}
		}
		fit.Add(values)
		rough = false
		for j := range parts {
			rough = rough || fit.Error(j) > precision/2
		}
	}
	curves := make([][]sample, len(parts))
	for j, atom := range parts {
		values, slopes := fit.Curve(j, noise[j])
		for k, value := range values {
			var s sample
			if !zero[j] {
				s = sample{value, slopes[k]}
			}
			if l.likely(atom) {
				s.value.Value, s.slope.Value = 1-s.value.Value, -s.slope.Value
			}
			curves[j] = append(curves[j], s)
		}
	}
	return curves, fit.Nodes()
}
