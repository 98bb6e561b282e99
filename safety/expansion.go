package safety

import (
	"context"
	"fmt"
	"math"
	"slices"

	"faultnet/internal/numeric"
	"faultnet/petri"
	"faultnet/safety/internal/cause"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// size tells what it costs to solve a measure again for each of its parameters.
type size struct{ parameters, transitions int }

// sizeOf gives that of the largest independent module. It is zero where cut sets cannot stand in for solutions:
// for some kinds of measure and of model, and where the user has chosen a numerical method.
func (s *subject) sizeOf(m petri.Measure) size {
	chosen := !slices.Contains([]solve.Method{"", solve.Auto, solve.Simulate}, s.Settings.Method)
	if chosen || s.Undivided || len(s.Parameters) <= fewParameters || !hasCutSets(m) && m.Kind != petri.MTTF {
		return size{}
	}
	piece, parameters := s.Largest(m)
	return size{parameters, len(piece.Transitions)}
}

const kindsWithCutSets = "within, at, steady, average, per_hour and per_flight_hour"

// hasCutSets tells whether a measure is a risk of one condition: a probability, or one for each hour.
func hasCutSets(m petri.Measure) bool { return m.Kind.HasTime() || m.Kind == petri.Steady }

func (z size) isLarge() bool { return z.parameters > fewParameters }

func (z size) isCostly(r solve.Result) bool {
	return z.isLarge() && (z.parameters*z.transitions > costlyByTransitions || z.parameters*r.States > costlyByStates)
}

// isNoisy tells whether a result is too coarse to be compared with one for a slightly different model.
func isNoisy(r solve.Result) bool {
	return r.Err != nil || r.Bound == solve.Confidence || whatif.HalfWidth(r) > noisyWidth*math.Abs(r.Value)
}

// isExpandable tells whether the cut sets of a measure can be added up as probabilities. An expected number of
// entries is one only while it is small.
func (s *subject) isExpandable(m petri.Measure, r solve.Result) bool {
	return hasCutSets(m) && !r.Unknown && (m.Kind != petri.PerHour || r.Err == nil && r.Upper*whatif.Hours(s.Net.Net, m) < fewEntries)
}

// expand sums a probability over its cut sets.
func (s *subject) expand(ctx context.Context, m petri.Measure, r solve.Result, focus cause.Focus) (*cause.Expansion, error) {
	x, err := cause.NewFinder(s.Net, m).Expand(ctx, withBounds(r), focus)
	return x, timeLimit(err)
}

// expansionOf gives the expansion of a probability that has been solved. It gives nil if it is better to solve
// the model again for each question.
func (s *subject) expansionOf(ctx context.Context, m petri.Measure, r solve.Result) (*cause.Expansion, error) {
	known := s.recall(m)
	if known.expanded {
		return known.expansion, nil
	}
	if z := s.sizeOf(m); s.isExpandable(m, r) && (z.isLarge() && isNoisy(r) || z.isCostly(r)) {
		x, err := s.expand(ctx, m, r, cause.Focus{Effort: cause.UsualEffort})
		if err != nil {
			return nil, err
		}
		if isNoisy(r) || x.RelativeError() <= tightExpansion {
			known.expansion = x
		}
	}
	known.expanded = true
	return known.expansion, nil
}

// expansionMethod says in a few words how the figures of a ranking were found.
func expansionMethod(x *cause.Expansion) string {
	all, solved := x.Terms()
	return fmt.Sprintf("%d minimal cut sets, of which %d were solved and the others estimated", all, solved)
}

// slopeTable holds the slopes of a measure by all parameters, at their present values.
type slopeTable struct {
	value  numeric.Estimate
	slopes []cause.Interval
	method string
}

// slopeTableOf gives nil if it is better to solve the model again for each parameter.
func (s *subject) slopeTableOf(ctx context.Context, m petri.Measure) (*slopeTable, error) {
	z := s.sizeOf(m)
	if !z.isLarge() {
		return nil, nil
	}
	r, err := s.solveBounded(ctx, m)
	if err != nil {
		return nil, err
	}
	if m.Kind == petri.MTTF && r.Err == nil && r.Lower > 0 && !math.IsInf(r.Upper, 0) && (isNoisy(r) || z.isCostly(r)) {
		return s.slopesOfMeanTime(ctx, m, r)
	}
	x, err := s.expansionOf(ctx, m, r)
	if x == nil {
		return nil, err
	}
	slopes, err := x.Slopes(ctx)
	return &slopeTable{x.Probability().Estimate(), slopes, expansionMethod(x)}, timeLimit(err)
}

// slopesOfMeanTime rests on this: the elasticity of the mean time to failure is a weighted mean, over all times,
// of minus the elasticity of the probability of failure by the parameter, over that by time. With repair that ratio
// changes slowly, and is taken at two times on either side of the mean.
func (s *subject) slopesOfMeanTime(ctx context.Context, m petri.Measure, r solve.Result) (*slopeTable, error) {
	if len(s.Calendar) > 0 && isNoisy(r) { // that ratio is a sawtooth
		return nil, inapplicable(m.Name + " is only known roughly, and with periodic tests its cut sets do not give its slopes; " +
			"rank by a mean over time instead")
	} else if len(s.Calendar) > 0 {
		return nil, nil
	}
	table := &slopeTable{value: estimate(r), slopes: make([]cause.Interval, len(s.Parameters))}
	for i, time := range []float64{0.3 * r.Value, 1.5 * r.Value} {
		within := petri.Measure{Name: m.Name, Kind: petri.Within, Expr: m.Expr, Time: time}
		x, err := s.expand(ctx, within, solve.Result{Upper: 1}, cause.Focus{Effort: cause.UsualEffort / 2, ByTime: true})
		if err != nil {
			return nil, err
		}
		if !x.HasRepair() && !isNoisy(r) {
			return nil, nil
		} else if !x.HasRepair() {
			return nil, inapplicable(m.Name + " is only known roughly, and without repair its cut sets do not give its slopes; " +
				"rank by the probability of failing within a mission instead")
		}
		ratios, err := x.SlopesOverThatByTime(ctx)
		if err != nil {
			return nil, timeLimit(err)
		}
		for p, ratio := range ratios {
			slope := ratio.Negated().Times(cause.Interval{Lower: r.Lower / time, Upper: r.Upper / time})
			if i > 0 {
				slope = slope.Hull(table.slopes[p])
			}
			table.slopes[p] = slope
		}
		table.method = expansionMethod(x)
	}
	return table, nil
}
