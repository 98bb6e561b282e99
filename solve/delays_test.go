package solve_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"faultnet/petri"
	"faultnet/solve"
)

// each solves the measures of some nets one by one.
func each(t *testing.T, nets map[string]known, settings solve.Settings, check func(t *testing.T, r solve.Result, exact float64)) {
	t.Helper()
	for name, k := range nets {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, text := range slices.Sorted(maps.Keys(k.values)) {
				r := solved(t, k.net, settings, measureOf(t, k.net, text))[0]
				t.Logf("%s: error %.1e, bound %.1e, %d states, %s %v", text, r.Value/k.values[text]-1, (r.Upper-r.Lower)/2/r.Value, r.States, r.Method, r.Err)
				check(t, r, k.values[text])
			}
		})
	}
}

func agreeing(precision float64) func(*testing.T, solve.Result, float64) {
	return func(t *testing.T, r solve.Result, exact float64) {
		t.Helper()
		if err := agrees(r, exact, precision); err != nil {
			t.Error(err)
		}
	}
}

func TestRegenerationGivesClosedForms(t *testing.T) {
	for _, settings := range []solve.Settings{{}, {Method: solve.Flat, Precision: 1e-9}, {Method: solve.Iteration}} {
		each(t, regenerative(), settings, agreeing(settings.Precision))
	}
	each(t, extreme(), solve.Settings{}, agreeing(0))
}

// Three queues in a row are large enough for the iteration to use its own linear solver.
func TestIterationAgreesWithTheChainOfRegenerations(t *testing.T) {
	net := timedNet(strings.Repeat("R1 R2 R3 ", 6), rules{
		"R1 > Q1": atRate(0.2), "Q1 R2 > R1 Q2": atRate(1.2), "serve: Q2 R3 > R2 Q3": fixed(1), "Q3 > R3": atRate(4),
	})
	for _, text := range []string{"steady(#Q3 = 6)", "mean(#Q2)", "throughput(serve)", "mttf(#Q3 = 5)"} {
		m := measureOf(t, net, text)
		direct, iterated := solved(t, net, solve.Settings{Method: solve.Elimination}, m)[0], solved(t, net, solve.Settings{Method: solve.Iteration}, m)[0]
		if agreeing(0)(t, iterated, direct.Value); direct.Bound != solve.Proved || iterated.Method != "regeneration, iterated" {
			t.Errorf("%s by %s and by %s", text, direct.Method, iterated.Method)
		}
	}
}

func TestPhasesHaveHonestErrors(t *testing.T) {
	for _, precision := range []float64{1e-2, 1e-4} {
		each(t, overlapping(), solve.Settings{Method: solve.Phases, Precision: precision}, agreeing(precision))
		// These may be out of reach, but never wrong.
		each(t, regenerative(), solve.Settings{Method: solve.Phases, Precision: precision}, func(t *testing.T, r solve.Result, exact float64) {
			if _, limited := errors.AsType[*solve.LimitError](r.Err); !limited {
				agreeing(precision)(t, r, exact)
			}
		})
	}
}

func TestFinePhases(t *testing.T) {
	each(t, overlapping(), solve.Settings{Method: solve.Phases}, agreeing(0))
}

var delaySeeds = flag.Uint64("delay-seeds", 2, "the number of random nets with general delays")

// randomDelays makes two parts of three states each. Their transitions may wait for each other, and
// some pass through a vanishing marking. Even seeds give only the first part general delays.
func randomDelays(seed uint64) *petri.Net {
	random := rand.New(rand.NewPCG(seed, 1))
	transitions := rules{}
	add := func(part, other string, from, to int, general bool) {
		length := float64(1+random.IntN(4)) / 4
		laws := []timing{
			fixed(length), fixed(length), fixed(length), fixed(length), withDelay(petri.Uniform, length, length+0.5), withDelay(petri.Erlang, 2, 2/length),
			withDelay(petri.Weibull, 1.5, length), withDelay(petri.Normal, length, 0.3), withDelay(petri.LogNormal, math.Log(length), 0.5),
		}
		t := atRate(0.2 + 2*random.Float64())
		if general && random.IntN(2) == 0 {
			t = laws[random.IntN(len(laws))]
		}
		name, wait := fmt.Sprint("t", len(transitions)), []string{"", "", "", "!", "?"}[random.IntN(5)]
		if wait != "" {
			wait = fmt.Sprint(wait, other, random.IntN(3))
		}
		if random.IntN(4) > 0 {
			transitions[fmt.Sprintf("%s: %s%d %s > %s%d", name, part, from, wait, part, to)] = t
			return
		}
		transitions[fmt.Sprintf("%s: %s%d %s > %sv", name, part, from, wait, name)] = t
		transitions[fmt.Sprintf("%sa: %sv > %s%d", name, name, part, to)] = atOnce(2)
		transitions[fmt.Sprintf("%sb: %sv > %s%d", name, name, part, from)] = atOnce(1)
	}
	for from := range 3 {
		add("A", "B", from, (from+1)%3, true)
		add("B", "A", from, (from+1)%3, seed%2 == 1)
	}
	add("A", "B", 1, 0, seed%2 == 1)
	add("B", "A", 2, 1, false)
	return timedNet("A0 B0", transitions)
}

var randomMeasures = []string{
	"steady(#A1 > 0 and #B0 > 0)", "mean(#A2 + 2 * #B1)", "frequency(#A2 > 0 or #B2 > 0)", "throughput(t0)",
	"mttf(#A2 > 0 and #B2 > 0)", "within(#A2 > 0 and #B1 > 0, 2)", "at(#A0 > 0 and #B1 > 0, 1.5)", "at(#A1 > 0 or #B2 > 0, 2.71828)",
}

// The three methods share only the laws and the firing rule.
func TestMethodsAgreeOnRandomDelays(t *testing.T) {
	for seed := range *delaySeeds {
		net := randomDelays(seed)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			for _, text := range randomMeasures {
				net.Measures = append(net.Measures, measureOf(t, net, text))
			}
			best := solved(t, net, solve.Settings{Method: solve.Flat, Precision: 1e-3, MaxStates: 20000}, net.Measures...)
			for _, settings := range []solve.Settings{
				{Method: solve.Phases, Precision: 1e-2, MaxStates: 20000},
				{Method: solve.Iteration, Precision: 1e-3, MaxStates: 20000, Without: solve.Reductions()},
				{Method: solve.Simulate, Simulation: solve.Simulation{Width: 0.05, Confidence: 0.99999, MaxEvents: 1e7}},
			} {
				for i, r := range solved(t, net, settings, net.Measures...) {
					b := best[i]
					if slack := 1e-9 * math.Abs(min(b.Value, 1e300)); r.Err == nil && b.Err == nil && (r.Lower > b.Upper+slack || r.Upper < b.Lower-slack) {
						t.Errorf("%s is in [%g, %g] by %s, and in [%g, %g] by %s", r.Measure, r.Lower, r.Upper, r.Method, b.Lower, b.Upper, b.Method)
					}
				}
			}
		})
	}
}
