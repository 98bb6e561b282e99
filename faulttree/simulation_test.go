package faulttree

import (
	"math"
	"slices"
	"strings"
	"testing"

	"faultnet/petri"
	"faultnet/solve"
)

// TestRandomTreesAgreeWithSimulation allows twice the width of the confidence interval, so that
// no seed of hundreds fails by chance.
func TestRandomTreesAgreeWithSimulation(t *testing.T) {
	quick := solve.Simulation{MaxEvents: 3e5}
	for name, r := range map[string]recipe{"general": {general: true}, "exponential": {repair: true}} {
		t.Run(name, func(t *testing.T) {
			eachTree(t, *seeds, r, func(text string, dialect Dialect) {
				const question = "within(T, 1.3)"
				m := read(t, text, Options{Dialect: dialect})
				got := attempt(t, m, question, solve.Settings{Simulation: quick})
				agree(t, Auto, got, got)
				fromNet := slices.ContainsFunc(got.Caveats, func(c petri.Caveat) bool { return strings.Contains(c.Text, "net was solved instead") })
				if r.general && !fromNet {
					agree(t, Whole, attempt(t, read(t, text, Options{Dialect: dialect, Method: Whole}), question, solve.Settings{Precision: 1e-5}), got)
				}
				if got.Value < 1e-4 { // too rare for so short a simulation
					return
				}
				simulated := attempt(t, m, question, solve.Settings{Method: solve.Simulate, Simulation: quick})
				slack := simulated.Upper - simulated.Lower + 1e-9
				if simulated.Err != nil || math.Abs(simulated.Value-min(max(simulated.Value, optimistic(got)), got.Value)) > slack {
					t.Errorf("%v to %v by %s, but %+v", optimistic(got), got.Value, got.Method, simulated)
				}
			})
		})
	}
}
