package nonmarkov

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// GeneralDelays is the engine that replaces the delays which have an exact Markovian form, and hands
// the net back to the planner.
type GeneralDelays struct{}

// Name implements planner.Engine.
func (GeneralDelays) Name() string { return "general delays" }

// Check implements planner.Engine.
func (GeneralDelays) Check(t planner.Task, _ petri.Measure) error { return CheckGeneral(t.Net) }

// Solve implements planner.Engine.
func (GeneralDelays) Solve(t planner.Task) []planner.Outcome {
	t.Net = ReduceDelays(t.Net)
	if structure.HasGeneral(t.Net) {
		return t.Run(planner.OfDelays)
	}
	return t.Run(planner.OfNet)
}

// Regeneration is the engine for Markov regenerative processes.
type Regeneration struct{}

// Name implements planner.Engine.
func (Regeneration) Name() string { return "regeneration" }

// Check implements planner.Engine.
func (Regeneration) Check(planner.Task, petri.Measure) error { return nil }

// Solve implements planner.Engine. It declines a net whose delays overlap in a way that it cannot follow.
func (Regeneration) Solve(t planner.Task) []planner.Outcome { return byGroup(t, solveByRegeneration) }

func solveByRegeneration(t planner.Task, group measureGroup) []planner.Outcome {
	var values []ctmc.Value
	var states int
	err := withClockGraph(t, group.Goal, func(g *clockGraph) error {
		p, err := newProcess(g)
		if err != nil {
			return err
		}
		switch states = len(p.nodes); group.Kind {
		case longRunGroup:
			values, err = p.longRun(t.Options, p.classes(), nil, func(o occupation) ([]ctmc.Value, error) {
				return p.averages(o, t.Measures)
			})
		case meanTimeGroup:
			values, err = p.meanTime(t.Options)
		default:
			values, err = p.transient(t, group.Time)
		}
		return err
	})
	if errors.Is(err, errConcurrent) || errors.Is(err, errTooManyClocks) {
		return t.Fail(planner.Decline(err.Error()))
	} else if err != nil {
		return t.Fail(err)
	}
	answers := make([]planner.Outcome, len(t.Measures))
	for i := range answers {
		answers[i] = planner.Success(values[min(i, len(values)-1)], states)
	}
	return answers
}

func (p *process) meanTime(o ctmc.Options) ([]ctmc.Value, error) {
	class, goals := p.classes(), p.set(func(n int32) bool { return p.IsGoal(p.nodes[n].state) })
	waits := false
	for n, c := range class {
		if c > 0 && !goals.Has(int32(n)) {
			return []ctmc.Value{ctmc.Exactly(math.Inf(1))}, nil
		}
		waits = waits || c == 0
	}
	if !waits {
		return []ctmc.Value{ctmc.Exactly(0)}, nil
	}
	return p.longRun(o, class, goals, func(o occupation) ([]ctmc.Value, error) {
		sum := floats.SumCompensated(o.P)
		if !(sum < 1/ctmc.Smallest) {
			return nil, errRange()
		}
		return []ctmc.Value{o.Bound(sum)}, nil
	})
}

// averages gives measures of the long run.
func (p *process) averages(o occupation, measures []petri.Measure) ([]ctmc.Value, error) {
	values := make([]ctmc.Value, len(measures))
	var failure error
	for i, m := range measures {
		reward := p.Reward(m)
		if m.Kind == petri.Steady {
			values[i] = o.Probability(p.set(func(n int32) bool { return reward.Holds(p.nodes[n].state) }))
			continue
		}
		counted := false
		values[i] = o.Mean(func(n int32) float64 {
			rate, err := reward.Rate(p.nodes[n].state)
			gain, endErr := reward.AtEnd(p.nodes[n].state, p.timers[p.nodes[n].timer].due)
			failure = cmp.Or(failure, err, endErr)
			if gain > 0 {
				counted, rate = true, rate+gain*max(o.endings[n]/max(o.P[n], tiny), tiny)
			}
			return rate
		})
		if counted && values[i].Exact { // the rates are equal, but were computed
			values[i] = o.Bound(values[i].Mid)
		}
	}
	return values, failure
}
