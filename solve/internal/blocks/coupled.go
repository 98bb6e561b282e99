package blocks

import (
	"errors"
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/petri"
	"faultnet/solve/internal/circuit"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/follow"
)

// coupled bounds the measures that were declined, where shared causes join many blocks.
func (s *solver) coupled(m *circuit.Model, goal circuit.Ref, measures []petri.Measure, answers []engine.Answer) {
	const largeBits, fewStates = 24, 1 << 12
	declined := func(a engine.Answer) bool { return errors.Is(a.Err, engine.ErrDeclined) }
	if !slices.ContainsFunc(answers, declined) || s.hasty || !s.Uses("truncation") || !s.Uses("blocks") || s.Method != Method && s.bits(m, m.Cone(goal)) < largeBits {
		return
	}
	part := s.shared(3)
	if part.hasty = true; part.MaxStates == 0 || part.MaxStates > fewStates {
		part.MaxStates = fewStates
	}
	var without *circuit.Model
	if causes := follow.Shared(m, goal); causes != nil {
		without = follow.Before(m, goal, causes)
	}
	for i, measure := range measures {
		if kind := measure.Kind; declined(answers[i]) && without != nil && kind != petri.Steady && kind != petri.Frequency {
			if v, c := part.rare(without, measure); c.err == nil && c.sampled == 0 && v.Lower > 0 {
				answers[i] = s.narrowed(answers[i], v, c.states)
			}
		}
		if declined(answers[i]) && measure.Kind != petri.Frequency {
			if v, states, ok := part.union(m, m.Disjuncts(goal), measure); ok {
				answers[i] = s.narrowed(answers[i], v, states)
			}
		}
	}
}

// ask solves measures of one kind.
func (s *solver) ask(m *circuit.Model, goal circuit.Ref, measures ...petri.Measure) []engine.Answer {
	solve := s.state
	if kind := measures[0].Kind; kind == petri.Within || kind == petri.MTTF {
		solve = s.passage
	}
	return s.orWhole(solve(m, goal, measures), m, goal, measures)
}

// rare bounds a measure of the kinds At, Within and MTTF from the model without its shared causes,
// which splits. Until one of them first comes, the two behave alike.
func (s *solver) rare(without *circuit.Model, measure petri.Measure) (v ctmc.Value, c account) {
	ask := func(goal circuit.Ref, kind petri.MeasureKind, most float64) ctmc.Value {
		return c.take(s.ask(without, goal, petri.Measure{Kind: kind, Time: measure.Time})[0], most)
	}
	otherwise, comes := without.Goals[0], without.Goals[1]
	switch measure.Kind {
	case petri.MTTF:
		v = ask(without.Or(otherwise, comes), petri.MTTF, math.Inf(1))
		v.Upper = math.Inf(1)
	case petri.Within:
		v = ask(without.Or(otherwise, comes), petri.Within, 1)
		v.Lower = max(v.Lower-ask(comes, petri.Within, 1).Upper, 0)
	default:
		v = ask(otherwise, petri.At, 1)
		doubt := ask(comes, petri.Within, 1).Upper
		v.Lower, v.Upper = max(v.Lower-doubt, 0), min(v.Upper+doubt, 1)
	}
	v.Exact, v.Estimated, v.Method = false, c.estimated, "blocks, but for a rare shared cause"
	return v, c
}

// union bounds a measure of the kinds Steady, At, Within and MTTF of an Or, each of whose terms has
// a small cone. The chance of any term is at most the sum of theirs, however they depend on each
// other, and nearly that if they seldom hold together.
func (s *solver) union(m *circuit.Model, terms []circuit.Ref, measure petri.Measure) (v ctmc.Value, states int, ok bool) {
	// each gives up at the first term without a proved answer.
	each := func(measures []petri.Measure, take func(i int, part ctmc.Value)) bool {
		states = 0
		for _, term := range terms {
			answers := s.ask(m, term, measures...)
			for i, a := range answers {
				if a.Err != nil || a.Estimated || a.Confidence {
					return false
				}
				take(i, a.Value)
			}
			states += answers[0].States
		}
		return true
	}
	if v.Method = "sum over the terms"; len(terms) < 2 {
		return v, 0, false
	}
	asked := []petri.Measure{{Kind: measure.Kind, Time: measure.Time}}
	if measure.Kind != petri.MTTF {
		ok = each(asked, func(_ int, part ctmc.Value) { v.Lower, v.Upper = max(v.Lower, part.Lower), v.Upper+part.Upper })
		v.Upper, v.Exact = min(v.Upper, 1), v.Upper == 0
		v.Mid = (v.Lower + v.Upper) / 2
		return v, states, ok
	}
	rate := 0.0
	v.Upper = math.Inf(1)
	if !each(asked, func(_ int, part ctmc.Value) { v.Upper, rate = min(v.Upper, part.Upper), rate+1/part.Mid }) || rate == 0 || math.IsInf(rate, 1) {
		return v, 0, false
	}
	// The sum bounds the chance of surviving, up to about the time at which it reaches 1.
	const steps = 16
	asked, sums := nil, make([]float64, steps)
	for step := range steps {
		asked = append(asked, petri.Measure{Kind: petri.Within, Time: float64(step+1) / steps / rate})
	}
	ok = each(asked, func(i int, part ctmc.Value) { sums[i] += part.Upper })
	for _, sum := range sums {
		v.Lower += max(1-sum, 0) / steps / rate
	}
	v.Mid = v.Lower
	return v, states, ok
}
