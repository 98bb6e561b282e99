package pnml

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"faultnet/internal/formattest"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

var (
	pipe2 = formattest.OneFile(WritePIPE2, Read)
	pipe5 = formattest.OneFile(WritePIPE5, Read)
)

func TestRandomNetsKeepTheirValuesInPIPE(t *testing.T) {
	pipe2.RandomNets(t, 40)
	pipe5.RandomNets(t, 40)
}

func TestTimingsAndCaveatsInPIPE(t *testing.T) {
	for _, format := range []formattest.Format{pipe2, pipe5} {
		format.Timings(t)
		format.Caveats(t)
	}
}

func TestErlangApproximation(t *testing.T) {
	net := formattest.Unit(1, petri.Deterministic, 2)
	net.Places[0].Initial, net.Places[1].Initial = nil, petri.Const(1)
	export, err := WritePIPE2(net, netfile.Options{Phases: 2})
	if err != nil {
		t.Fatal(err)
	}
	formattest.Mentions(t, export.Warnings, "approximated by 2")
	back, _, _ := pipe2.Read(export)
	formattest.Expect(t, back, "within(#Up, 3)", 1-4*math.Exp(-3))
}

func TestPIPE2GetsNoParallelTransitionsOrServers(t *testing.T) {
	for seed := range uint64(20) {
		net := formattest.RandomNet(seed)
		net.Transitions = append(net.Transitions, net.Transitions[0])
		net.Transitions[0].Name = "twin"
		back, export := pipe2.Through(t, net)
		if bytes.Contains(export.Data, []byte("xmlns")) ||
			slices.ContainsFunc(back.Transitions, func(t petri.Transition) bool { return t.Servers != 0 }) {
			t.Fatalf("seed %d has a namespace or servers", seed)
		}
		for from, s := range structure.Explore(back, structure.SmallBudget/100).States {
			seen := map[int]bool{}
			for _, f := range s.Firings {
				if seen[f.To] && !s.Vanishing && f.To != from { // PIPE skips the firings that change nothing
					t.Fatalf("seed %d: %s has a rival", seed, back.Transitions[f.Transition].Name)
				}
				seen[f.To] = true
			}
		}
	}
}

func TestPIPE2Warnings(t *testing.T) {
	net := formattest.Unit(1e-8, petri.Exponential, 1e-3)
	back, export := pipe2.Through(t, net)
	formattest.Mentions(t, export.Warnings, "multiplied by 100000000,")
	formattest.Mentions(t, []string{string(export.Data)}, "<value>100000.0</value>")
	formattest.Expect(t, back, "mttf(#Down)", 1e8)

	net.Transitions[1].Outputs, net.Transitions[1].Rate = nil, petri.Const(1e6)
	for i := range 30 {
		net.Places = append(net.Places, petri.Place{Name: fmt.Sprint("p", i)})
	}
	_, export = pipe2.Through(t, net)
	for _, text := range []string{"dead marking", "32 places", "orders of magnitude"} {
		formattest.Mentions(t, export.Warnings, text)
	}
}

func TestPIPE5GetsOnlyUnitInhibitors(t *testing.T) {
	net := formattest.Unit(1, petri.Exponential, 1)
	net.Places[0].Initial, net.Places[1].Capacity = petri.Const(3), 2
	back, _ := pipe5.Through(t, net) // whose reader would warn of any other
	formattest.Expect(t, back, "steady(#Down = 2)", 1.0/3)
}

func TestPIPE5Warnings(t *testing.T) {
	many := formattest.Unit(1, petri.Exponential, 1)
	many.Places[0].Initial = petri.Const(199)
	// Seven immediate transitions can fire in 5040 orders.
	orders := formattest.Unit(1, petri.Exponential, 1)
	for i := range 7 {
		waiting := []petri.Arc{{Place: len(orders.Places)}}
		orders.Places = append(orders.Places, petri.Place{Name: fmt.Sprint("p", i), Initial: petri.Const(1)})
		orders.Transitions = append(orders.Transitions, petri.Transition{Name: fmt.Sprint("t", i), Inputs: waiting})
	}
	for text, net := range map[string]*petri.Net{
		"200 or more tangible markings": many, "1000 steps": orders, "may drop": formattest.Unit(1e-8, petri.Exponential, 1e-8),
	} {
		_, export := pipe5.Through(t, net)
		formattest.Mentions(t, export.Warnings, text)
	}
	many.Places[0].Initial, many.Measures = petri.Const(198), nil
	if _, export := pipe5.Through(t, many); len(export.Warnings) > 0 {
		t.Error(export.Warnings)
	}
}

// With three places, the hashes weigh the tokens by 7, 6, 4 and by 4, 6, 7. So 6, 0, 6 passes for 0, 11, 0.
func TestPIPE2WarnsOfHashesThatCollide(t *testing.T) {
	ends := []petri.Arc{{Place: 0, Weight: petri.Const(6)}, {Place: 2, Weight: petri.Const(6)}}
	for tokens, collide := range map[float64]bool{11: true, 12: false} {
		middle := []petri.Arc{{Place: 1, Weight: petri.Const(tokens)}}
		_, export := pipe2.Through(t, &petri.Net{
			Places: []petri.Place{{Name: "a"}, {Name: "b", Initial: petri.Const(tokens)}, {Name: "c"}},
			Transitions: []petri.Transition{
				{Name: "out", Timing: petri.Exponential, Inputs: middle, Outputs: ends},
				{Name: "back", Timing: petri.Exponential, Inputs: ends, Outputs: middle},
			},
		})
		if strings.Contains(fmt.Sprint(export.Warnings), "collide") != collide {
			t.Errorf("with %v tokens: %v", tokens, export.Warnings)
		}
	}
}
