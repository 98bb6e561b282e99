package simulate

import (
	"testing"

	"faultnet/internal/planner"
	"faultnet/internal/work"
	"faultnet/petri"
)

// A shaken run leaves a backlog that takes thousands of steps to clear. The marking that it visits most often on the way
// is no regeneration state, but the empty backlog is.
func TestCyclesAreFoundAfterASlowRecovery(t *testing.T) {
	const backlog, on, off = 0, 1, 2
	timed := func(rate float64, inputs, outputs []petri.Arc) petri.Transition {
		return petri.Transition{Timing: petri.Exponential, Rate: petri.Const(rate), Inputs: inputs, Outputs: outputs}
	}
	net := &petri.Net{
		Places: []petri.Place{{}, {Initial: petri.Const(1)}, {}},
		Transitions: []petri.Transition{
			timed(1e-9, nil, []petri.Arc{{Place: backlog, Weight: petri.Const(8)}}),
			timed(1, []petri.Arc{{Place: backlog}}, nil),
			timed(20, []petri.Arc{{Place: on}}, []petri.Arc{{Place: off}}),
			timed(20, []petri.Arc{{Place: off}}, []petri.Arc{{Place: on}}),
		},
	}
	for seed := range uint64(3) {
		measure := petri.Measure{Kind: petri.Steady, Expr: petri.Tokens(backlog)}
		s, err := newSimulation(net, measure, planner.Simulation{Seed: seed, Events: 1e8}, work.New(t.Context(), 0, nil))
		if err == nil {
			err = s.chooseDesign()
		}
		if err != nil {
			t.Fatal(err)
		}
		if s.design != cycles {
			t.Errorf("seed %d: got the design %d, want cycles", seed, s.design)
		}
	}
}
