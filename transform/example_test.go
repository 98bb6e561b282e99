package transform_test

import (
	"fmt"
	"log"

	"faultnet/aadl"
	"faultnet/transform"
)

func ExampleBuild() {
	instance, err := aadl.Load("../examples/cooling/packages/Cooling.aadl", aadl.Options{})
	if err != nil {
		log.Fatal(err)
	}
	model, err := transform.Build(instance, transform.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, t := range model.Net.Transitions {
		if t.Origin.Component == "pump1" {
			fmt.Printf("%s comes from the rule %q\n", t.Name, t.Origin.Rule)
		}
	}
	// Output:
	// pump1.Failure comes from the rule "event"
	// pump1.Recovery comes from the rule "event"
}
