package blocks

import (
	"errors"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/circuit"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/lump"
)

// enclose bounds measures of the kinds Within and MTTF where blocks of one shape are too many to
// compose, because their rates differ. What then lacks precision is left to the other engines, and
// keeps these bounds if they fail.
func (s *solver) enclose(m *circuit.Model, module *module, measures []petri.Measure) []engine.Answer {
	if !errors.Is(module.err, engine.ErrDeclined) {
		return failed(measures, module.err)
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
		if answers[i] = (engine.Answer{Value: v, States: len(chain.Labels)}); !v.Within(s.Tolerance) {
			answers[i] = s.whole(m, []circuit.Ref{module.goal}, measures[i:i+1])[0]
			answers[i].Err = engine.Tighten(answers[i].Err, ctmc.WithBounds(&work.Stop{}, v))
		}
	}
	return answers
}
