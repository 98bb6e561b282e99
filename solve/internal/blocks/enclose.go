package blocks

import (
	"errors"
	"math"
	"sync"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/circuit"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/lump"
)

// undecided declines a measure, but has bounds for it in case the other engines fail.
type undecided struct {
	ctmc.Value
	states int
}

func (undecided) Error() string { return engine.ErrDeclined.Error() }
func (undecided) Unwrap() error { return engine.ErrDeclined }

// bounded makes an answer of bounds if they are close enough, and otherwise declines.
func (s *solver) bounded(v ctmc.Value, states int) engine.Answer {
	if v.Within(s.Tolerance) {
		return engine.Answer{Value: v, States: states}
	}
	return engine.Answer{Err: undecided{v, states}}
}

// after gives a later answer the bounds of an earlier one that was undecided.
func after(later, earlier engine.Answer) engine.Answer {
	if v, ok := bounds(earlier); ok {
		later.Err = engine.Tighten(later.Err, ctmc.WithBounds(&work.Stop{}, v.Value))
	}
	return later
}

// bounds gives those of an answer that is undecided.
func bounds(a engine.Answer) (engine.Answer, bool) {
	u, ok := errors.AsType[undecided](a.Err)
	return engine.Answer{Value: u.Value, States: u.states}, ok
}

// narrowed gives an answer that was declined some more bounds, unless they are only estimated.
func (s *solver) narrowed(a engine.Answer, v ctmc.Value, states int) engine.Answer {
	if !errors.Is(a.Err, engine.ErrDeclined) {
		return a
	}
	if old, ok := bounds(a); ok && !old.Estimated && !v.Within(s.Tolerance) {
		if v.Estimated {
			return a
		}
		v.Lower, v.Upper = max(v.Lower, old.Lower), min(v.Upper, old.Upper)
		if v.Mid = (v.Lower + v.Upper) / 2; math.IsInf(v.Upper, 1) {
			v.Mid = v.Lower
		}
	}
	return s.bounded(v, states)
}

const methodEntries = "counting entries"

// enclose bounds measures of the kinds Within and MTTF of a module that could not be composed.
func (s *solver) enclose(m *circuit.Model, module *module, measures []petri.Measure) []engine.Answer {
	if !errors.Is(module.err, engine.ErrDeclined) {
		return failed(measures, module.err)
	}
	if module.diagram == nil {
		answers := failed(measures, engine.ErrDeclined)
		s.coupled(m, module.goal, measures, answers)
		return answers
	}
	answers := s.withRanges(module.diagram, measures)
	e := sync.OnceValue(func() *entries { return s.newEntries(module.diagram) })
	for i, measure := range measures {
		if !errors.Is(answers[i].Err, engine.ErrDeclined) || e() == nil {
			continue
		}
		v := ctmc.Value{Upper: math.Inf(1)}
		if measure.Kind == petri.Within {
			v = e().within(measure.Time)
		} else if hazard := e().hazard(); hazard > 0 {
			v.Mid, v.Lower = 1/hazard, 1/hazard
		}
		v.Method = methodEntries
		answers[i] = s.narrowed(answers[i], v, module.diagram.states())
	}
	return answers
}

// withRanges lumps blocks of one shape although they differ in their rates.
func (s *solver) withRanges(d *diagram, measures []petri.Measure) []engine.Answer {
	chain, err := s.compose(d, lump.Kin{})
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
