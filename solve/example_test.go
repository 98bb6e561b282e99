package solve_test

import (
	"context"
	"fmt"
	"log"

	"faultnet/petri"
	"faultnet/solve"
)

// A part that fails once in 999 hours and is repaired in one, as a net built by hand.
func ExampleSolve() {
	const up, down = 0, 1
	move := func(name string, rate float64, from, to int) petri.Transition {
		return petri.Transition{
			Name: name, Timing: petri.Exponential, Rate: petri.Const(rate),
			Inputs: []petri.Arc{{Place: from}}, Outputs: []petri.Arc{{Place: to}},
		}
	}
	net := &petri.Net{
		Places:      []petri.Place{{Name: "Up", Initial: petri.Const(1)}, {Name: "Down"}},
		Transitions: []petri.Transition{move("fail", 1.0/999, up, down), move("repair", 1, down, up)},
	}
	measure, err := petri.NewParser(net, nil).Measure("steady(#Down > 0)")
	if err != nil {
		log.Fatal(err)
	}
	results, err := solve.Solve(context.Background(), net, []petri.Measure{measure}, solve.Settings{Precision: 1e-9})
	if err != nil {
		log.Fatal(err)
	}
	if r := results[0]; r.Err == nil {
		fmt.Printf("%.6f, %s\n", r.Value, r.Bound)
	}
	// Output: 0.001000, proved
}
