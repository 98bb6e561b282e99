package simulate_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"faultnet/petri"
	"faultnet/solve"
)

func solved(t *testing.T, net *petri.Net, settings solve.Settings, measures ...petri.Measure) []solve.Result {
	t.Helper()
	results, err := solve.Solve(t.Context(), net, measures, settings)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func simulating(s solve.Simulation) solve.Settings {
	return solve.Settings{Method: solve.Simulate, Simulation: s}
}

var exactly = solve.Settings{Method: solve.Flat}

func allMeasures(failure *petri.Expr, time float64) []petri.Measure {
	return []petri.Measure{
		{Name: "within", Kind: petri.Within, Expr: failure, Time: time},
		{Name: "at", Kind: petri.At, Expr: failure, Time: time},
		{Name: "steady", Kind: petri.Steady, Expr: failure},
		{Name: "frequency", Kind: petri.Frequency, Expr: failure},
		{Name: "mttf", Kind: petri.MTTF, Expr: failure},
	}
}

// wantNarrow asks for an interval of 10% each way at most, which holds a value. The limit on events is a test of efficiency.
func wantNarrow(t *testing.T, net *petri.Net, m petri.Measure, value float64) {
	t.Helper()
	r := solved(t, net, simulating(solve.Simulation{Width: 0.1, Confidence: 0.999, MaxEvents: 1e7}), m)[0]
	if r.Err != nil || value < r.Lower || value > r.Upper {
		t.Errorf("%s is in [%g, %g], %v; want %g", m.Name, r.Lower, r.Upper, r.Err, value)
	}
}

func TestCoupledFamiliesAgreeWithTheFlatEngine(t *testing.T) {
	check := func(name string, net *petri.Net, failure *petri.Expr) {
		t.Run(name, func(t *testing.T) {
			measures := allMeasures(failure, 100)
			for i, exact := range solved(t, net, exactly, measures...) {
				if exact.Err != nil {
					t.Fatal(exact.Err)
				}
				wantNarrow(t, net, measures[i], exact.Value)
			}
		})
	}
	net, failure, _ := layeredQuorums(2, 3, 2, 1e-6)
	check("quorums", net, failure)
	net, failure, _ = serviceChain(4, true, false)
	check("chain", net, failure)
}

func TestLargeFamiliesGiveClosedForms(t *testing.T) {
	check := func(name string) func(*petri.Net, *petri.Expr, float64) {
		return func(net *petri.Net, failure *petri.Expr, steady float64) {
			t.Run(name, func(t *testing.T) {
				wantNarrow(t, net, petri.Measure{Name: "steady", Kind: petri.Steady, Expr: failure}, steady)
			})
		}
	}
	check("many small quorums")(layeredQuorums(40, 5, 3, 0))
	check("quorums with too many cut sets to list")(layeredQuorums(3, 40, 6, 0))
	check("a long chain")(serviceChain(200, false, false))
	check("a long chain with fixed repair times")(serviceChain(200, false, true))
}

// Forty parts are down a third of the time each, so the net never regenerates, and branches must be ended at random.
// Only with all of them down would they matter.
func TestARareFailureInABusySystem(t *testing.T) {
	s := &system{}
	first, second := part{failure: 1e-7, repair: 0.5}, part{failure: 1e-6, repair: 2}
	pair := petri.And(s.add(first), s.add(second))
	within := petri.Measure{Name: "within", Kind: petri.Within, Expr: pair, Time: 50}
	exact := solved(t, &s.Net, exactly, within)[0].Value
	var noise []*petri.Expr
	for range 40 {
		noise = append(noise, s.add(part{failure: 0.1, repair: 0.2}))
	}
	within.Expr = petri.Or(pair, petri.And(noise...))
	wantNarrow(t, &s.Net, within, exact)
	steady := petri.Measure{Name: "steady", Kind: petri.Steady, Expr: within.Expr}
	wantNarrow(t, &s.Net, steady, first.unavailability()*second.unavailability())
}

// One of two parts is dead from the start with a small probability, or fails later.
func TestDrawsAtTheStartCombineWithFailures(t *testing.T) {
	const pairs, dead, rate, time = 100, 1e-6, 1e-7, 10
	s := &system{}
	var lost []*petri.Expr
	for range pairs {
		undecided, bad, good := s.place(1), s.place(0), s.place(0)
		s.move(undecided, bad, dead).Timing = petri.Immediate
		s.move(undecided, good, 1-dead).Timing = petri.Immediate
		lost = append(lost, petri.And(petri.Tokens(bad), s.add(part{failure: rate})))
	}
	m := petri.Measure{Name: "within", Kind: petri.Within, Expr: petri.Or(lost...), Time: time}
	wantNarrow(t, &s.Net, m, -math.Expm1(pairs*math.Log1p(dead*math.Expm1(-rate*time))))
}

var (
	systems        = flag.Uint64("systems", 24, "the number of random coupled systems whose intervals are checked")
	coverageWidth  = flag.Float64("coverage-width", 0.1, "the width of those intervals")
	coverageEvents = flag.Int64("coverage-events", 1e6, "the limit on the events for each")
)

// The count of misses is binomial, and no miss may be a gross one, as when a cause has never been sampled.
func TestIntervalsCoverRandomCoupledSystems(t *testing.T) {
	const confidence = 0.95
	asked, answered, missed := 0.0, 0.0, 0.0
	for seed := range *systems {
		net, failure := randomSystem(seed)
		measures := allMeasures(failure, []float64{1, 30, 1000}[seed%3])
		exact := solved(t, net, exactly, measures...)
		for i, m := range measures {
			settings := solve.Simulation{Width: *coverageWidth, Confidence: confidence, MaxEvents: *coverageEvents}
			settings.Seed = 8*seed + uint64(i)
			r, value := solved(t, net, simulating(settings), m)[0], exact[i].Value
			report := fmt.Sprintf("system %d: %s is in [%g, %g] by %s, %v; want %g",
				seed, m.Name, r.Lower, r.Upper, r.Method, r.Err, value)
			asked++
			switch slack := r.Upper - r.Lower; {
			case exact[i].Err != nil:
				t.Fatal(exact[i].Err)
			case r.Err != nil:
				t.Log(report)
				continue
			case value < r.Lower-slack*0.75 || value > r.Upper+slack*0.75: // five standard errors
				t.Error(report)
			}
			answered++
			if value < r.Lower || value > r.Upper {
				missed++
			}
		}
	}
	t.Logf("%g measures, %g intervals, %g misses", asked, answered, missed)
	if expected := answered * (1 - confidence); missed > expected+3*math.Sqrt(expected) || answered < 0.95*asked {
		t.Errorf("%g of %g measures have an interval, and %g of those miss the value", answered, asked, missed)
	}
}
