package nonmarkov

import (
	"cmp"
	"slices"

	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/solve/internal/statespace"
)

// ConstantDelay gives the distribution of a general transition, if that does not depend on the marking.
// A periodic test counts as a fixed delay of its interval, which is only good for judging what may happen.
func ConstantDelay(t *petri.Transition) (Distribution, bool) {
	if t.Timing == petri.Periodic {
		return FixedDelay(t.Delay[0].Value), true
	}
	var numbers [2]float64
	for i, e := range t.Delay {
		if e.Op != petri.OpConst {
			return Distribution{}, false
		}
		numbers[i] = e.Value
	}
	return Distribution{t.Timing, numbers[0], numbers[1]}.plain(), true
}

// DelaySource gives the distribution of a delay that starts in a marking.
type DelaySource func(statespace.Marking) (Distribution, error)

// CompileDelay gives the source of a general transition's delays.
func CompileDelay(gen *statespace.Generator, transition int) DelaySource {
	t := &gen.Net.Transitions[transition]
	if dist, ok := ConstantDelay(t); ok && dist.valid() {
		return func(statespace.Marking) (Distribution, error) { return dist, nil }
	}
	a, b := gen.Number(t.Delay[0]), func(statespace.Marking) float64 { return 0 }
	if len(t.Delay) > 1 {
		b = gen.Number(t.Delay[1])
	}
	return func(m statespace.Marking) (Distribution, error) {
		return DelayWith(t, a(m), b(m))
	}
}

// DelayWith gives the distribution of a general transition's delay from the values that its numbers have in
// a reachable marking.
func DelayWith(t *petri.Transition, a, b float64) (Distribution, error) {
	dist := Distribution{t.Timing, a, b}.plain()
	if !dist.valid() {
		return dist, statespace.ErrorAt(t.Origin, "transition %s: in a reachable marking, its delay is not finite and above zero, "+
			"or has numbers that its distribution cannot take", t.Name)
	}
	return dist, nil
}

// editor adds to a copy of a net. What was there keeps its index.
type editor struct {
	*petri.Net
	below, above int // priorities beyond those in use
}

func edit(net *petri.Net) *editor {
	e := &editor{Net: structure.Copy(net)}
	e.below, e.above = structure.OuterPriorities(net)
	return e
}

// concession gives the condition under which a timed transition may fire.
func (e *editor) concession(t *petri.Transition) *petri.Expr {
	weight := func(arc petri.Arc) *petri.Expr { return cmp.Or(arc.Weight, petri.Const(1)) }
	parts := []*petri.Expr{cmp.Or(t.Guard, petri.Bool(true))}
	for _, arc := range slices.Concat(t.Inputs, t.Tests) {
		parts = append(parts, petri.Apply(petri.OpGe, petri.Tokens(arc.Place), weight(arc)))
	}
	for _, arc := range t.Inhibitors {
		parts = append(parts, petri.Apply(petri.OpLt, petri.Tokens(arc.Place), weight(arc)))
	}
	for _, arc := range t.Outputs {
		if capacity := e.Places[arc.Place].Capacity; capacity > 0 {
			after := petri.Apply(petri.OpAdd, petri.Tokens(arc.Place), weight(arc))
			if i := slices.IndexFunc(t.Inputs, func(in petri.Arc) bool { return in.Place == arc.Place }); i >= 0 {
				after = petri.Apply(petri.OpSub, after, weight(t.Inputs[i]))
			}
			parts = append(parts, petri.Apply(petri.OpLe, after, petri.Const(float64(capacity))))
		}
	}
	return petri.And(parts...)
}

// memory adds a place that is emptied as soon as a transition loses concession.
func (e *editor) memory(transition, capacity int) int {
	t, place := e.Transitions[transition], len(e.Places)
	e.Places = append(e.Places, petri.Place{Name: t.Name + " (progress)", Capacity: capacity, Origin: t.Origin})
	forget := petri.Transition{
		Name: t.Name + " (abandoned)", Priority: e.above, Guard: petri.Not(e.concession(&t)),
		Inputs: []petri.Arc{{Place: place}}, Origin: t.Origin,
	}
	if capacity > 1 {
		forget.Inputs[0].Weight, forget.Tests = petri.Tokens(place), []petri.Arc{{Place: place}}
	}
	e.Transitions = append(e.Transitions, forget)
	return place
}

// ReduceDelays rewrites the delays that need no clock. One of zero becomes an immediate transition below
// all others, and Erlang delays and Weibull delays of shape 1 become exponential transitions.
func ReduceDelays(net *petri.Net) *petri.Net {
	e := edit(net)
	for i := range net.Transitions {
		t := net.Transitions[i]
		dist, ok := ConstantDelay(&t)
		if !structure.IsGeneral(t) || !ok {
			continue
		}
		t.Delay, t.Servers = nil, 0
		switch {
		case dist == FixedDelay(0):
			t.Timing, t.Rate, t.Priority = petri.Immediate, nil, e.below
		case dist.Timing == petri.Weibull && dist.A == 1:
			t.Timing, t.Rate = petri.Exponential, petri.Const(1/dist.B)
		case dist.Timing == petri.Erlang && dist.A <= mostPhases:
			t.Timing, t.Rate = petri.Exponential, petri.Const(dist.B)
			if dist.A > 1 {
				done := e.memory(i, int(dist.A)-1)
				e.Transitions = append(e.Transitions, petri.Transition{
					Name: t.Name + " (phase)", Timing: petri.Exponential, Rate: t.Rate, Guard: e.concession(&t),
					Outputs: []petri.Arc{{Place: done}}, Origin: t.Origin,
				})
				t.Inputs = append(slices.Clip(t.Inputs), petri.Arc{Place: done, Weight: petri.Const(dist.A - 1)})
			}
		default:
			continue
		}
		e.Transitions[i] = t
	}
	return e.Net
}

// Interruptible tells for each transition whether it is general, and can lose concession and have it back
// before any time has passed. That takes an immediate transition that changes what it reads.
func Interruptible(net *petri.Net) []bool {
	touched := make([]bool, len(net.Places))
	readers := make([][]int, len(net.Places))
	for p := range net.Places {
		for _, source := range structure.Places(net.Places[p].Derived) {
			readers[source] = append(readers[source], p)
		}
	}
	var open []int
	for i := range net.Transitions {
		if t := &net.Transitions[i]; t.Timing == petri.Immediate {
			for _, change := range structure.Changes(t) {
				open = append(open, change.Place)
			}
		}
	}
	for i := 0; i < len(open); i++ {
		if p := open[i]; !touched[p] {
			touched[p], open = true, append(open, readers[p]...)
		}
	}
	exposed := make([]bool, len(net.Transitions))
	for i := range net.Transitions {
		t := &net.Transitions[i]
		exposed[i] = structure.IsGeneral(*t) && slices.ContainsFunc(structure.Reads(net, t), func(p int) bool { return touched[p] })
	}
	return exposed
}

// watchDelays gives each exposed transition a place that loses its token when the transition loses
// concession. It lists those places by transition, with -1 for the rest.
func watchDelays(net *petri.Net) (*petri.Net, []int) {
	e := edit(net)
	places := slices.Repeat([]int{-1}, len(net.Transitions))
	for i, exposed := range Interruptible(net) {
		if exposed {
			places[i] = e.memory(i, 1)
		}
	}
	return e.Net, places
}

var errMarkovian = planner.Decline("all delays of the net are exponential")

// CheckGeneral declines a net in which no transition needs a clock.
func CheckGeneral(net *petri.Net) error {
	if !structure.HasGeneral(net) {
		return errMarkovian
	}
	return nil
}
