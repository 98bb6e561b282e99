package blocks

import (
	"errors"
	"math"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/circuit"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/follow"
	"faultnet/solve/internal/lump"
)

// undecided declines a measure, but has bounds for it in case the other engines fail.
type undecided struct{ ctmc.Value }

func (undecided) Error() string { return engine.ErrDeclined.Error() }
func (undecided) Unwrap() error { return engine.ErrDeclined }

// bounded makes an answer of bounds if they are close enough, and otherwise declines.
func (s *solver) bounded(v ctmc.Value, states int) engine.Answer {
	if v.Within(s.Tolerance) {
		return engine.Answer{Value: v, States: states}
	}
	return engine.Answer{Err: undecided{v}}
}

// after gives a later answer the bounds of an earlier one that was undecided.
func after(later, earlier engine.Answer) engine.Answer {
	if u, ok := errors.AsType[undecided](earlier.Err); ok {
		later.Err = engine.Tighten(later.Err, ctmc.WithBounds(&work.Stop{}, u.Value))
	}
	return later
}

// enclose bounds measures of the kinds Within and MTTF of a module that could not be composed.
// If that is because blocks of one shape differ in their rates, it lumps them all the same.
func (s *solver) enclose(m *circuit.Model, module *module, measures []petri.Measure) []engine.Answer {
	if !errors.Is(module.err, engine.ErrDeclined) {
		return failed(measures, module.err)
	}
	if module.diagram == nil {
		return s.rare(m, module.goal, measures)
	}
	chain, err := s.compose(module.diagram, lump.Kin{})
	if err != nil {
		return failed(measures, err)
	}
	answers := make([]engine.Answer, len(measures))
	for i, measure := range measures {
		var v ctmc.Value
		if measure.Kind == petri.MTTF {
			v = chain.MeanTime(holds)
		} else {
			v = chain.Within(holds, measure.Time, s.Budget)
		}
		v.Method = "lumping with ranges of rates"
		answers[i] = s.bounded(v, len(chain.Labels))
	}
	return answers
}

// rare bounds measures of one of the kinds At, Within and MTTF where a shared cause joins many blocks.
// Until the cause first comes, the model behaves as one without it, which splits.
func (s *solver) rare(m *circuit.Model, goal circuit.Ref, measures []petri.Measure) []engine.Answer {
	const largeBits, fewStates = 24, 1 << 12
	answers := failed(measures, engine.ErrDeclined)
	if s.hasty || !s.Uses("truncation") || !s.Uses("blocks") || s.Method != Method && s.bits(m, m.Cone(goal)) < largeBits {
		return answers
	}
	causes := follow.Shared(m, goal)
	if causes == nil {
		return answers
	}
	without := follow.Before(m, goal, causes)
	part := s.shared(3)
	if part.hasty = true; part.MaxStates == 0 || part.MaxStates > fewStates {
		part.MaxStates = fewStates
	}
	ask := func(goal circuit.Ref, kind petri.MeasureKind, c *account, time, most float64) ctmc.Value {
		asked, solve := []petri.Measure{{Kind: kind, Time: time}}, part.passage
		if kind == petri.At {
			solve = part.state
		}
		return c.take(part.orWhole(solve(without, goal, asked), without, goal, asked)[0], most)
	}
	otherwise, comes := without.Goals[0], without.Goals[1]
	for i, measure := range measures {
		var c account
		var v ctmc.Value
		switch measure.Kind {
		case petri.MTTF:
			v = ask(m.Or(otherwise, comes), petri.MTTF, &c, 0, math.Inf(1))
			v.Upper = math.Inf(1)
		case petri.Within:
			v = ask(m.Or(otherwise, comes), petri.Within, &c, measure.Time, 1)
			v.Lower = max(v.Lower-ask(comes, petri.Within, &c, measure.Time, 1).Upper, 0)
		default:
			v = ask(otherwise, petri.At, &c, measure.Time, 1)
			doubt := ask(comes, petri.Within, &c, measure.Time, 1).Upper
			v.Lower, v.Upper = max(v.Lower-doubt, 0), min(v.Upper+doubt, 1)
		}
		v.Exact, v.Estimated, v.Method = false, c.estimated, "blocks, but for a rare shared cause"
		if c.err == nil && c.sampled == 0 && v.Lower > 0 {
			answers[i] = s.bounded(v, c.states)
		}
	}
	return answers
}

// rarely tries rare on the measures of kind At that were declined.
func (s *solver) rarely(m *circuit.Model, goal circuit.Ref, measures []petri.Measure, answers []engine.Answer) {
	var open []int
	for i, measure := range measures {
		if measure.Kind == petri.At && answers[i].Err != nil {
			open = append(open, i)
		}
	}
	if open == nil {
		return
	}
	for i, a := range s.rare(m, goal, engine.Task{Measures: measures}.Only(open).Measures) {
		answers[open[i]] = a
	}
}
