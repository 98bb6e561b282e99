package simulate

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"faultnet/internal/testkit"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/statespace"
)

// The next-state generator evaluates everything afresh from packed markings, and shares no code with the gates.
func TestIncrementalRatesAreThoseOfTheGenerator(t *testing.T) {
	for seed := range uint64(150) {
		net := testkit.RandomNet(seed, testkit.Shape{Components: 4, Coupling: 0.5, Immediate: 0.2, Decades: 2, Rich: true})
		condition := net.Measures[0].Expr
		if seed%3 == 0 { // which is not linear
			condition = petri.Apply(petri.OpGt, petri.Apply(petri.OpMax, condition, petri.Tokens(1)), petri.Tokens(0))
		}
		compiled, err := compile(net, condition)
		if err != nil {
			t.Fatal(err)
		}
		generator, err := statespace.NewGenerator(net, statespace.GeneratorOptions{})
		if err != nil {
			t.Fatal(err)
		}
		m, packed := newMarking(newLayout(compiled)), generator.Initial()
		stepper, random := generator.NewStepper(work.New(context.Background(), 0, nil)), rand.New(rand.NewPCG(seed, 2))
		for step := range 60 {
			enabled := enabledInBoth(t, m, generator, packed)
			if m.holds(m.condition) != generator.Condition(condition)(packed) {
				t.Fatalf("seed %d, step %d: the condition is wrong", seed, step)
			}
			if enabled == nil {
				break
			}
			sums, hash := slices.Clone(m.nodes), m.hash
			m.mark()
			_ = m.fire(enabled[random.IntN(len(enabled))])
			m.rollBack()
			if !slices.Equal(sums, m.nodes) || hash != m.hash {
				t.Fatalf("seed %d, step %d: a firing was not taken back", seed, step)
			}
			next := enabled[random.IntN(len(enabled))]
			if stepper.Step(int(next), packed) != nil || m.fire(next) != nil { // a place has outgrown its bits
				break
			}
		}
	}
}

func enabledInBoth(t *testing.T, m *marking, generator *statespace.Generator, packed statespace.Marking) (enabled []int32) {
	t.Helper()
	for i := range m.transitions {
		rate, _ := generator.Rate(i, packed)
		if rate != m.states[i].rate {
			t.Fatalf("%s: transition %d has the rate %g, want %g", m.Name, i, m.states[i].rate, rate)
		}
		if rate > 0 {
			enabled = append(enabled, int32(i))
		}
	}
	return enabled
}

func TestAnEventCostsWhatItTouches(t *testing.T) {
	touches := func(parts int) int {
		net := &petri.Net{}
		var failed []*petri.Expr
		for i := range parts {
			net.Places = append(net.Places, petri.Place{Initial: petri.Const(1)}, petri.Place{})
			net.Transitions = append(net.Transitions, petri.Transition{
				Timing: petri.Exponential, Inputs: []petri.Arc{{Place: 2 * i}}, Outputs: []petri.Arc{{Place: 2*i + 1}},
			})
			failed = append(failed, petri.Tokens(2*i+1))
		}
		counted := petri.Apply(petri.OpGe, petri.Apply(petri.OpAdd, failed...), petri.Const(2))
		compiled, err := compile(net, petri.And(petri.Or(failed...), counted))
		if err != nil {
			t.Fatal(err)
		}
		m := newMarking(newLayout(compiled))
		m.touches = 0
		if m.fire(0) != nil || m.holds(m.condition) || m.fire(1) != nil || !m.holds(m.condition) {
			t.Error("two failures, and no fewer, must make the condition hold")
		}
		m.load(snapshot{})
		return m.touches
	}
	if few, many := touches(10), touches(5000); few != many {
		t.Errorf("two firings and a restart touch %d edges among 10 parts, and %d among 5,000", few, many)
	}
}
