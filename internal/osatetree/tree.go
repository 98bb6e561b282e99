package osatetree

import "faultnet/internal/diag"

// Kind is one of the analyses whose results OSATE saves as a tree.
type Kind string

// The kinds, as the files spell them.
const (
	FaultTree      Kind = "FaultTree"
	FaultTrace     Kind = "FaultTrace"
	CompositeParts Kind = "CompositeParts"
	MinimalCutSet  Kind = "MinimalCutSet"
)

// Logic is the kind of a gate.
type Logic string

// The kinds of gate, as the files spell them.
const (
	Or          Logic = "Or"
	And         Logic = "And"
	Xor         Logic = "Xor" // exactly one input
	PriorityAnd Logic = "PriorityAnd"
	Exactly     Logic = "kOf"
	OrMore      Logic = "kOrmore"
	OrLess      Logic = "kOrless"
)

// Tree is an acyclic graph of events.
type Tree struct {
	Name     string
	Kind     Kind
	Instance string // the name of the instance file that it was made from, if it says
	// Tops holds the top event. If the file names none, it holds each gate that is no input of another.
	Tops     []*Event
	Warnings []string
}

// Event is a gate if it has inputs, and otherwise occurs by chance.
type Event struct {
	Name   string // no other event of the tree has it
	Pos    diag.Pos
	Logic  Logic
	K      int
	Inputs []*Event

	// Cause names the element of the model as "component@element{type}". It is empty for the scale of a gate.
	Cause string
	// Assigned is the number in the model, which is zero if there is none. Probability is that times the scale, which
	// holds the weights of branches and error paths. A gate has an Assigned number only if that counts in OSATE and
	// not here.
	Assigned, Probability float64
	// Recorded is the probability that OSATE shows for the event, or NaN if the file has none.
	Recorded float64
}

// Walk visits each event under some tops once, and the inputs of a gate before the gate.
func Walk(visit func(*Event), tops ...*Event) {
	seen := map[*Event]bool{}
	var walk func(events []*Event)
	walk = func(events []*Event) {
		for _, e := range events {
			if !seen[e] {
				seen[e] = true
				walk(e.Inputs)
				visit(e)
			}
		}
	}
	walk(tops)
}

// Has tells whether a gate of some kinds lies at or under the event.
func (e *Event) Has(kinds ...Logic) (found bool) {
	Walk(func(gate *Event) {
		for _, kind := range kinds {
			found = found || gate.Inputs != nil && gate.Logic == kind
		}
	}, e)
	return found
}

// Needed is the least number of inputs with which a gate can hold.
func (e *Event) Needed() int {
	switch e.Logic {
	case And, PriorityAnd:
		return len(e.Inputs)
	case OrMore, Exactly:
		return e.K
	case OrLess:
		return 0
	default:
		return 1
	}
}
