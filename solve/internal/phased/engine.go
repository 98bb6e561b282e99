package phased

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/nonmarkov"
)

const (
	methodPhases       = "phase by phase"
	methodUntested     = "accumulated reward"
	methodExtrapolated = "phase by phase, extrapolated"
)

// Engine is the engine that enumerates the states of a net with periodic tests, and goes through its phases.
// It takes the means over time in a net without tests too.
type Engine struct{}

// Name implements planner.Engine.
func (Engine) Name() string { return "phase by phase" }

// Check implements planner.Engine.
func (Engine) Check(t planner.Task, _ petri.Measure) error {
	if HasDelays(t.Net) && HasDelays(nonmarkov.ReduceDelays(t.Net)) {
		return ErrGeneral
	}
	return nil
}

// Solve implements planner.Engine.
func (Engine) Solve(t planner.Task) []planner.Outcome {
	if !t.UserLimits[work.States] {
		t.LimitStates(mostWords / (1 + len(t.Net.Places)/64))
	}
	outcomes := make([]planner.Outcome, len(t.Measures))
	for _, group := range sharingStates(t.Measures) {
		own := t.Only(group)
		space, err := spaceFor(own)
		s := &solver{Task: own, Space: space}
		for _, i := range group {
			if err != nil {
				outcomes[i] = planner.Failure(err)
			} else {
				outcomes[i] = s.outcome(t.Measures[i])
			}
		}
	}
	return outcomes
}

func isPassage(m petri.Measure) bool { return m.Kind == petri.Within || m.Kind == petri.MTTF }

// sharingStates groups the measures that can share a state space, each group by rising time.
func sharingStates(measures []petri.Measure) (groups [][]int) {
	standsAlone := func(m petri.Measure) bool { return m.Kind == petri.Throughput || m.Kind == petri.PerFlightHour }
	for i, m := range measures {
		g := slices.IndexFunc(groups, func(group []int) bool {
			other := measures[group[0]]
			return !standsAlone(m) && !standsAlone(other) && isPassage(m) == isPassage(other) &&
				(!isPassage(m) || structure.Same(m.Expr, other.Expr))
		})
		if g < 0 {
			g, groups = len(groups), append(groups, nil)
		}
		groups[g] = append(groups[g], i)
	}
	for _, group := range groups {
		slices.SortStableFunc(group, func(a, b int) int { return cmp.Compare(measures[a].Time, measures[b].Time) })
	}
	return groups
}

// spaceFor explores the net for a group of measures.
func spaceFor(t planner.Task) (*Space, error) {
	switch m := t.Measures[0]; {
	case isPassage(m):
		return Explore(t, m.Expr, NoTransition)
	case m.Kind == petri.Throughput:
		return Explore(t, nil, m.Transition)
	case m.Kind == petri.PerFlightHour:
		var counter int
		t.Net, counter = CountingFlights(t.Net, m)
		return Explore(t, nil, counter)
	}
	return Explore(t, nil, NoTransition)
}

// solver answers the measures of one space.
type solver struct {
	planner.Task
	*Space
	plain *Track // without a reward, where the last measure has left it
}

func (s *solver) outcome(m petri.Measure) planner.Outcome {
	v, err := s.value(m)
	if err != nil {
		o := planner.Failure(err)
		o.States = s.Table.Len()
		return o
	}
	if m.Kind == petri.Steady || m.Kind == petri.At || m.Kind == petri.Within || m.Kind == petri.Average {
		v = v.Probability()
	}
	if v.Method != methodExtrapolated {
		v.Method = methodPhases
	}
	if len(s.Calendar) == 0 {
		v.Method = methodUntested
	}
	return s.Enclosed(v, s.Table.Len())
}

func (s *solver) value(m petri.Measure) (ctmc.Value, error) {
	switch m.Kind {
	case petri.At, petri.Within:
		return s.probability(m)
	case petri.MTTF:
		return s.meanTime(m)
	case petri.Steady:
		return s.mean(reward{rates: s.truths(m.Expr)}, math.Inf(1))
	case petri.Average:
		return s.mean(reward{rates: s.truths(m.Expr)}, m.Time)
	case petri.Frequency:
		return s.mean(s.entries(m.Expr), math.Inf(1))
	case petri.PerHour:
		return s.mean(s.entries(m.Expr), m.Time)
	case petri.Mean:
		return s.signedMean(m.Expr)
	}
	firings := reward{rates: s.firings, atTests: func(j *jump) []float64 { return j.firings }}
	if m.Kind == petri.PerFlightHour {
		return s.mean(firings, s.Flights*m.Time)
	}
	return s.mean(firings, math.Inf(1))
}

func (s *solver) probability(m petri.Measure) (ctmc.Value, error) {
	if s.plain == nil {
		s.plain = s.NewTrack(&Meter{Budget: s.Budget})
	}
	if err := s.plain.Run(m.Time); err != nil {
		s.plain = nil
		return ctmc.Value{}, err
	}
	truths := s.truths(m.Expr)
	isPossibleWithout := false
	for state, truth := range truths {
		isPossibleWithout = isPossibleWithout || truth == 0 && s.plain.P[state] > 0
	}
	if !isPossibleWithout {
		return ctmc.Exactly(1), nil
	}
	return Bound(floats.Dot(truths, s.plain.P), s.plain.Rounding()), nil
}

// entries is the reward that counts how often a condition comes to hold.
func (s *solver) entries(condition *petri.Expr) reward {
	truths := s.truths(condition)
	rates := make([]float64, len(truths))
	for state, truth := range truths {
		for e := range s.Chain.Edges(int32(state)) {
			rates[state] += (1 - truth) * truths[e.To] * s.Chain.Rates[e.Label]
		}
	}
	return reward{rates, func(j *jump) []float64 {
		chances := make([]float64, len(truths))
		for state, truth := range truths {
			for _, to := range j.from(state) {
				chances[state] += (1 - truth) * truths[to.State] * to.P
			}
		}
		return chances
	}}
}

// mean gives the gain for each unit of time up to a horizon, which may be infinite.
func (s *solver) mean(r reward, horizon float64) (v ctmc.Value, err error) {
	t := s.newTrack(&Meter{Budget: s.Budget}, r)
	if floats.Max(r.rates) == 0 && !t.gainsAtTests() {
		return ctmc.Exactly(0), nil
	}
	if math.IsInf(horizon, 1) {
		v, err = t.longRunMean(s.Options)
	} else if err = t.Run(horizon); err == nil {
		v = Bound(t.gain.Total()/horizon, t.Rounding())
	}
	if !s.mayExtrapolate(err) || !s.IsRecurrent() {
		return v, err
	}
	t = s.newTrack(&Meter{Budget: s.Budget}, r)
	known := 0.0
	return s.extrapolate(t, horizon, err, func(gain, length float64) Stretch {
		known += gain / horizon
		return Stretch{Known: Bound(known, t.Rounding()), Weight: 1 - t.now/horizon, Rate: Bound(gain/length, t.Rounding())}
	})
}

func (p *process) gainsAtTests() bool {
	for _, gains := range p.atTests {
		if floats.Max(gains) > 0 {
			return true
		}
	}
	return false
}

// mayExtrapolate tells whether an error is a limit that leaves effort for an estimate.
func (s *solver) mayExtrapolate(err error) bool {
	return work.AsStop(err) != nil && s.Err() == nil && len(s.Calendar) > 0
}

// extrapolate runs a new track. If that gives no estimate, it returns the error of the exact method.
func (s *solver) extrapolate(t *Track, horizon float64, exact error, judge func(gain, length float64) Stretch) (ctmc.Value, error) {
	v, _ := Extrapolate(s.Calendar, 0, horizon, t.Meter, s.Tolerance, func(from, to float64) (Stretch, error) {
		t.gain = ctmc.Sum{}
		err := t.Run(to)
		return judge(t.gain.Total(), to-from), err
	})
	if !v.Estimated {
		return v, exact
	}
	v.Method = methodExtrapolated
	return v, nil
}

func (s *solver) meanTime(m petri.Measure) (ctmc.Value, error) {
	failed := s.truths(m.Expr)
	if floats.Max(failed) == 0 {
		return ctmc.Exactly(math.Inf(1)), nil
	}
	working := reward{rates: s.truths(petri.Not(m.Expr))}
	v, err := s.newTrack(&Meter{Budget: s.Budget}, working).meanTime(s.Options)
	if !s.mayExtrapolate(err) {
		return v, err
	}
	t, isRecurrent := s.newTrack(&Meter{Budget: s.Budget}, working), s.IsRecurrent()
	lived := 0.0
	return s.extrapolate(t, math.Inf(1), err, func(gain, _ float64) Stretch {
		lived += gain
		rate := Bound(gain/max(floats.Dot(failed, t.P), possible), t.Rounding())
		floats.Mul(t.P, working.rates) // so that the next stretch finds only its own failures
		left := floats.Sum(t.P)
		if !isRecurrent && left > s.Tolerance*s.Tolerance { // the failure rate may go on changing
			rate.Mid = math.NaN()
		}
		return Stretch{Known: Bound(lived, t.Rounding()), Weight: left, Rate: rate}
	})
}

// signedMean gives the long-run mean of an expression, as that of its gains less that of its losses.
func (s *solver) signedMean(e *petri.Expr) (ctmc.Value, error) {
	gains := s.Values(e)
	losses := make([]float64, len(gains))
	for state, x := range gains {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return ctmc.Value{}, fmt.Errorf("the expression is %v in a reachable marking, so it has no mean", x)
		}
		gains[state], losses[state] = max(x, 0), max(-x, 0)
	}
	v, err := s.mean(reward{rates: gains}, math.Inf(1))
	if err != nil {
		return v, err
	}
	loss, err := s.mean(reward{rates: losses}, math.Inf(1))
	v.Mid, v.Lower, v.Upper = v.Mid-loss.Mid, v.Lower-loss.Upper, v.Upper-loss.Lower
	v.Exact, v.Estimated = v.Exact && loss.Exact, v.Estimated || loss.Estimated
	return v, err
}
