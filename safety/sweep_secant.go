package safety

import (
	"cmp"
	"context"
	"math"
	"slices"

	"faultnet/internal/numeric"
	"faultnet/internal/planner"
	"faultnet/petri"
	"faultnet/safety/internal/cause"
	"faultnet/solve"
)

// isNoisy tells whether a measure's result at one setting is too coarse for interpolation or for a difference
// quotient. A small model that was only asked for a coarse precision can be solved more finely.
func (l *line) isNoisy(measure int, r solve.Result) bool {
	if r.Err != nil || !isNoisy(r) {
		return false
	}
	if l.large == nil {
		for _, m := range l.measures {
			l.large = append(l.large, slices.ContainsFunc(planner.Leaves(m), func(leaf petri.Measure) bool {
				return l.sizeOf(leaf).isLarge()
			}))
		}
	}
	return r.Bound == solve.Confidence || r.Imprecise || l.large[measure]
}

// noisySlopes gives slopes to the results that are noisy, once all points are solved. It takes the narrower
// of what the neighbouring points and the cut sets say.
func (l *line) noisySlopes(ctx context.Context, isNoisy func(measure int, r solve.Result) bool) {
	for j, m := range l.measures {
		var points []knownPoint
		for i, x := range l.xs {
			if r := l.results[i][j]; r.Err == nil && !math.IsInf(r.Upper, 0) {
				points = append(points, knownPoint{x, cause.Interval{Lower: r.Lower, Upper: r.Upper}})
			}
		}
		slices.SortFunc(points, func(a, b knownPoint) int { return cmp.Compare(a.x, b.x) })
		points = slices.CompactFunc(points, func(a, b knownPoint) bool { return a.x == b.x })
		for i, x := range l.xs {
			if r := l.results[i][j]; r.Err == nil && isNoisy(j, r) {
				l.slopes[i][j] = secantSlope(points, slices.IndexFunc(points, func(p knownPoint) bool { return p.x == x }))
				if slope := l.slopeFromCutSets(ctx, m, x, r); slope.Error < l.slopes[i][j].Error ||
					math.IsNaN(l.slopes[i][j].Error) {
					l.slopes[i][j] = slope
				}
			}
		}
	}
}

// slopeFromCutSets solves only those that the parameter is in.
func (l *line) slopeFromCutSets(ctx context.Context, m petri.Measure, x float64, r solve.Result) Estimate {
	if l.parameter < 0 || !l.isExpandable(m, r) || l.Undivided {
		return unknown
	}
	s, err := newSubject(withValues(l.model, map[int]float64{l.parameter: x}), l.Settings)
	var expansion *cause.Expansion
	if err == nil {
		expansion, err = s.expand(ctx, m, r, cause.Focus{Effort: cause.UsualEffort / float64(len(l.xs)), Parameter: &l.parameter})
	}
	var slopes []cause.Interval
	if err == nil {
		slopes, err = expansion.Slopes(ctx)
	}
	if err != nil {
		l.failure = cmp.Or(l.failure, err)
		return unknown
	}
	return Estimate(slopes[l.parameter].Estimate())
}

type knownPoint struct {
	x float64
	y cause.Interval
}

// secantSlope encloses the slope at one of some points in rising order. Where a curve bends one way, its slope
// lies between those of the secants to the left and to the right. The next secants show how far it bends.
// It works on logarithms where it can, since most measures are close to a power of the parameter.
func secantSlope(points []knownPoint, at int) Estimate {
	if len(points) < 3 || at < 0 {
		return unknown
	}
	first := max(0, at-2)
	points, at = points[first:min(len(points), at+3)], at-first
	scale, factor := func(x float64) float64 { return x }, cause.Interval{Lower: 1, Upper: 1}
	if !slices.ContainsFunc(points, func(p knownPoint) bool { return p.x <= 0 || p.y.Lower <= 0 }) {
		scale, factor = math.Log, points[at].y.Over(cause.Interval{Lower: points[at].x, Upper: points[at].x})
	}
	var secants []numeric.Estimate
	var middles []float64
	for i, to := range points[1:] {
		from := points[i]
		rise := cause.Interval{Lower: scale(to.y.Lower) - scale(from.y.Upper), Upper: scale(to.y.Upper) - scale(from.y.Lower)}
		secants = append(secants, rise.Estimate().Scaled(1/(scale(to.x)-scale(from.x))))
		middles = append(middles, (scale(to.x)+scale(from.x))/2)
	}
	slope := cause.Interval{Lower: math.Inf(1), Upper: math.Inf(-1)}
	for _, pair := range [][2]int{{at - 1, at - 2}, {at, at + 1}} {
		near, far := pair[0], pair[1]
		if near < 0 || near >= len(secants) {
			continue
		}
		slope = slope.Hull(cause.Around(secants[near]))
		if far < 0 || far >= len(secants) {
			continue
		}
		// At an end no secant lies on the other side, so the bend is followed for twice the way, noise and all.
		way := (scale(points[at].x) - middles[near]) / (middles[near] - middles[far])
		bend := secants[near].Plus(secants[far].Scaled(-1)).Scaled(way)
		if at == 0 || at == len(secants) {
			bend = numeric.Estimate{Value: bend.Value, Error: math.Abs(bend.Value) + 2*bend.Error}
		} else {
			bend.Error = 0
		}
		slope = slope.Hull(cause.Around(secants[near].Plus(bend)))
	}
	return Estimate(slope.Times(factor).Estimate())
}
