package faultnet

import "faultnet/petri"

// Number is an occurrence number of an AADL model.
type Number struct {
	Name    string
	Value   float64
	Meaning string
	Used    bool
	Reason  string
	Origin  petri.Origin
}

// Failure is a failure state of an AADL model.
type Failure struct {
	Name       string
	Component  string
	Repairable bool
}
