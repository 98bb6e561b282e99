package safety_test

import (
	"context"
	"fmt"
	"log"

	"faultnet"
	"faultnet/safety"
	"faultnet/solve"
)

func ExampleAssess() {
	model, err := faultnet.Open("../examples/cooling/packages/Cooling.aadl", faultnet.Options{})
	if err != nil {
		log.Fatal(err)
	}
	// The processor alone fails with probability 4e-6 in ten hours.
	for _, target := range []float64{1e-4, 1e-6} {
		goal := safety.Goal{State: "Failed", Target: target, Time: "10h", Sound: true}
		assessment, err := safety.Assess(context.Background(), model, goal, solve.Settings{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(target, assessment.Verdict())
	}
	// Output:
	// 0.0001 met
	// 1e-06 not met
}
