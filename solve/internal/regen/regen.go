package regen

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
	"faultnet/petri"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/timed"
)

// Solve is the engine. It declines a net whose delays overlap in a way that it cannot follow.
func Solve(t engine.Task) []engine.Answer { return timed.ByGroup(t, solveGroup) }

func solveGroup(t engine.Task, group timed.Group) []engine.Answer {
	var values []ctmc.Value
	var states int
	err := timed.With(t, group.Goal, func(g *timed.Graph) error {
		p, err := newProcess(g)
		if err != nil {
			return err
		}
		switch states = len(p.nodes); group.Kind {
		case timed.LongRun:
			values, err = p.longRun(t.Options, p.classes(), nil, func(o occupation) ([]ctmc.Value, error) { return p.averages(o, t.Measures) })
		case timed.MeanTime:
			values, err = p.meanTime(t.Options)
		default:
			values, err = p.transient(t, group.Time)
		}
		return err
	})
	if errors.Is(err, errConcurrent) || errors.Is(err, timed.ErrCrowded) {
		return t.All(engine.ErrDeclined)
	} else if err != nil {
		return t.All(err)
	}
	answers := make([]engine.Answer, len(t.Measures))
	for i := range answers {
		answers[i] = engine.Answer{Value: values[min(i, len(values)-1)], States: states}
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
			if failure = cmp.Or(failure, err, endErr); gain > 0 {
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
