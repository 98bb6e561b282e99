package cause

import (
	"context"
	"math"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// Chances gives for some conditions the probability that they ever come to hold, if a failure occurs once, as soon as
// it can, and no other does. It is NaN where it cannot be computed, as where it needs a parameter that is unknown.
func (s *Survey) Chances(ctx context.Context, cause int, conditions []int, unknown func(parameter int) bool) []float64 {
	holds := s.assuming([]int{cause}).holds
	// Most effects follow at once and for certain, which one small solution shows for all of them.
	p := s.pieceFor(petri.Measure{Expr: s.sum(conditions)}, holds)
	share := s.force(p, cause)
	p.Net.Transitions = slices.DeleteFunc(p.Net.Transitions, structure.IsTimed)
	atOnce := s.settled(ctx, p.Net, p.Measure.Expr.Args)
	chances := make([]float64, len(conditions))
	for k, i := range conditions {
		if atOnce[k] == 1 {
			chances[k] = share
			continue
		}
		p := s.pieceFor(petri.Measure{Kind: petri.Within, Expr: s.conditions[i]}, holds)
		chances[k] = s.force(p, cause)
		for own, whole := range p.Transitions {
			t := &p.Net.Transitions[own]
			if t.Timing == petri.Exponential && unknown(parameterOf(&s.Transitions[whole])) && s.restores(whole) {
				t.Rate = petri.Const(0) // as for any repair without a rate
			}
		}
		if usesAny(p, unknown) {
			chances[k] = math.NaN()
		} else {
			chances[k] *= valueOrNaN(s.ever(ctx, p))
		}
	}
	return chances
}

// Ever gives the probability that a condition comes to hold although no failure occurs but the certain ones.
func (s *Survey) Ever(ctx context.Context, condition int) float64 {
	return valueOrNaN(s.ever(ctx, s.pieceFor(petri.Measure{Kind: petri.Within, Expr: s.conditions[condition]}, s.assuming(nil).holds)))
}

// Within gives the probability of a condition within a time, if no failure occurs but one, at its own rate.
func (s *Survey) Within(ctx context.Context, cause, condition int, time float64, unknown func(parameter int) bool) float64 {
	p := s.pieceFor(petri.Measure{Kind: petri.Within, Expr: s.conditions[condition], Time: time}, s.assuming([]int{cause}).holds)
	if usesAny(p, unknown) {
		return math.NaN()
	}
	return valueOrNaN(s.solve(ctx, p.Net, p.Measure))
}

func valueOrNaN(r solve.Result) float64 {
	if r.Err != nil {
		return math.NaN()
	}
	return r.Value
}

func usesAny(p *whatif.Piece, parameters func(int) bool) bool {
	return slices.ContainsFunc(p.Net.Transitions, func(t petri.Transition) bool {
		used := structure.LeafIndices(petri.OpParam, structure.Expressions(&t)...)
		return slices.ContainsFunc(used, func(own int) bool { return parameters(p.Parameters[own]) })
	})
}

// settled gives the probabilities of some conditions in a net that has only immediate transitions.
func (s *Survey) settled(ctx context.Context, net *petri.Net, conditions []*petri.Expr) []float64 {
	values := make([]float64, len(conditions))
	var ends []*structure.Step
	complete := structure.Search(net, markingsWork/10, func(step *structure.Step) bool {
		if !step.Vanishing {
			ends = append(ends, step)
		}
		return len(ends) < 2
	})
	if complete && len(ends) == 1 { // nothing is left to chance
		w := witness{}
		w.values, _ = net.Values()
		for i, condition := range conditions {
			values[i] = min(1, math.Abs(w.eval(condition, ends[0])))
		}
		return values
	}
	measures := make([]petri.Measure, len(conditions))
	for i, condition := range conditions {
		measures[i] = petri.Measure{Kind: petri.At, Expr: condition}
	}
	results, _ := solve.Solve(ctx, net, measures, s.quietly())
	for i, r := range results {
		values[i] = valueOrNaN(r)
	}
	return values
}

// force lets a failure occur exactly once in a piece, as soon as the net has settled. It gives the share of the
// failure's rate that the piece has transitions for; the rest belongs to branches that change nothing.
func (s *Survey) force(p *whatif.Piece, cause int) (share float64) {
	net, once, lowest := p.Net, whatif.AddPlace(p.Net, 1), 0
	for i := range net.Transitions {
		net.Transitions[i].Priority *= 2 // leaves room above each
		lowest = min(lowest, net.Transitions[i].Priority)
	}
	for i, whole := range p.Transitions {
		if c, isCause := s.causeOf[whole]; !isCause || c != cause {
			continue
		}
		t := &net.Transitions[i]
		t.Inputs = append(t.Inputs, petri.Arc{Place: once})
		if t.Timing == petri.Immediate {
			t.Priority++ // it wins its draw
		} else {
			t.Priority = lowest - 2
		}
		t.Timing, t.Delay, t.Servers, t.Rate = petri.Immediate, nil, 0, otherFactor(t.Rate)
		if weight := otherFactor(s.Transitions[whole].Rate); s.isFirst(whole) {
			share += s.Initially(weight)
		}
	}
	if ratio := s.Ratio(&s.Causes[cause]); ratio > 0 {
		share /= ratio
	}
	return min(1, share)
}

// Ratio gives the share of a failure's parameter that is its own: what a common cause or an instant restoration leaves.
func (s *Survey) Ratio(c *Cause) float64 {
	ratio := 1.0
	for _, factor := range factors(s.Transitions[c.Transitions[0]].Rate) {
		lacks := func(t int) bool {
			return !slices.ContainsFunc(factors(s.Transitions[t].Rate), func(e *petri.Expr) bool { return structure.Same(e, factor) })
		}
		if factor.Op == petri.OpSub && !slices.ContainsFunc(c.Transitions, lacks) {
			ratio *= s.Initially(factor)
		}
	}
	return ratio
}

// isFirst tells whether a transition of a failure needs no earlier occurrence of it.
func (s *Survey) isFirst(transition int) bool {
	return s.needsOnlyItsCause(transition, s.onlyFree.always)
}

// factors gives what a rate has besides its first factor, such as the weight of a branch.
func factors(rate *petri.Expr) []*petri.Expr {
	if rate == nil || rate.Op != petri.OpMul {
		return nil
	}
	return append(factors(rate.Args[0]), rate.Args[1:]...)
}

func otherFactor(rate *petri.Expr) *petri.Expr {
	return petri.Apply(petri.OpMul, append(factors(rate), petri.Const(1), petri.Const(1))...)
}

// ever solves for the probability that the condition of a piece holds at some time. It changes the piece.
func (s *Survey) ever(ctx context.Context, p *whatif.Piece) solve.Result {
	countMomentary(p)
	net, done := p.Net, whatif.AddPlace(p.Net, 0)
	stop := []petri.Arc{{Place: done}}
	priority, above := structure.OuterPriorities(net)
	if net.CountVanishing {
		priority = above
	}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		t.Inhibitors = slices.Concat(t.Inhibitors, stop)
	}
	net.Transitions = append(net.Transitions, petri.Transition{
		Name: "\x00", Priority: priority, Guard: p.Measure.Expr, Outputs: stop, Inhibitors: stop,
	})
	results, err := solve.Solve(ctx, net, []petri.Measure{{Kind: petri.Steady, Expr: petri.Tokens(done)}}, s.quietly())
	if err != nil {
		return solve.Result{Err: err}
	}
	return results[0]
}

// quietly gives the settings for the many small solutions of a survey.
func (s *Survey) quietly() solve.Settings {
	return solve.Settings{Precision: s.Settings.Precision, MaxStates: pieceStates, MaxMemory: s.Settings.MaxMemory, Threads: 1}
}

// comesTooLate tells whether fixed delays rule out a way that the markings allow, as where an error always ends before
// its delay does. Only a way on which such a delay overtakes another can be in doubt.
func (s *Survey) comesTooLate(ctx context.Context, holds []bool, condition int, w *witness) bool {
	isFixed := func(t petri.Transition) bool { return t.Timing == petri.Deterministic || t.Timing == petri.Uniform }
	waits := false
	for step := w.last; step.Before != nil; step = step.Before {
		waits = waits || isFixed(w.piece.Net.Transitions[step.Transition])
	}
	if !waits {
		return false
	}
	p := s.possible(holds, s.conditions[condition])
	if first := slices.IndexFunc(p.Net.Transitions, isFixed); !slices.ContainsFunc(p.Net.Transitions[first+1:], isFixed) {
		return false
	}
	r := s.ever(ctx, p)
	return r.Err == nil && r.Upper == 0 && r.Bound == solve.Proved
}
