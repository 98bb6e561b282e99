package seft

import (
	"slices"

	"faultnet/faulttree/internal/logic"
	"faultnet/faulttree/internal/netkit"
	"faultnet/internal/graph"
	"faultnet/petri"
)

// The priorities of the net. Gates see each step at once, and a component's ports take their turns
// in the order of their lines.
const (
	stepping = 1
	noticing = 2 + MaxPorts
)

type maker struct {
	*Model
	*netkit.Builder
	start []bool
	// told lists the places that get a token when a signal sounds.
	told map[int][]int
}

// Net has place i for signal i. It takes the steps of one instant in one of their possible orders.
func (m *Model) Net(parameters []petri.Parameter) *petri.Net {
	k := &maker{m, netkit.New(m.Name, parameters), m.initially(), map[int][]int{}}
	for s, signal := range m.Signals {
		b := &m.blocks[signal.owner]
		origin := b.origin("component")
		if b.kind != component {
			origin.Rule, origin.Component = "gate", ""
		}
		k.Place(signal.Name, b.kind == component && s == b.signals[0], origin)
	}
	k.Alias("top", m.Top)
	pending := make([][]int, len(m.blocks))
	for i := range m.blocks {
		for _, e := range m.blocks[i].ears {
			place := k.Place(m.blocks[i].name+"."+e.name+".pending", false, m.blocks[i].origin("port"))
			pending[i] = append(pending[i], place)
			for _, s := range e.sources {
				k.told[s] = append(k.told[s], place)
			}
		}
	}
	for s := range m.Signals {
		k.signal(s)
	}
	var open []int
	for i := range m.blocks {
		b := &m.blocks[i]
		if k.edges(b, pending[i]); b.kind == priority || slices.ContainsFunc(b.edges, func(e edge) bool { return e.trigger != timed }) {
			open = append(open, b.signals...)
		}
	}
	if open != nil {
		k.Caveat(petri.Assumed, "the net takes simultaneous steps in one of their orders, while the tree's own method gives the range", open...)
	}
	return k.Builder.Net
}

func tokens(places []int) []*petri.Expr {
	exprs := make([]*petri.Expr, len(places))
	for i, place := range places {
		exprs[i] = petri.Tokens(place)
	}
	return exprs
}

func (k *maker) signal(s int) {
	signal, b, origin := k.Signals[s], &k.blocks[k.Signals[s].owner], k.Places[s].Origin
	var derived *petri.Expr
	switch {
	case signal.event:
		count := k.Place(signal.Name+".occurred", false, origin)
		twice := []petri.Arc{{Place: count, Weight: petri.Const(2)}}
		k.Add(petri.Transition{Name: signal.Name + ".again", Priority: noticing, Inputs: twice, Outputs: netkit.Arcs(count), Origin: origin})
		k.told[s], derived = append(k.told[s], count), petri.Apply(petri.OpGt, petri.Tokens(count), petri.Const(0))
	case b.kind != component:
		derived = petri.AtLeast(b.k, tokens(b.inputs)...)
		for i := 1; b.kind == priority && i < len(b.inputs); i++ {
			tooEarly, input := k.Place(signal.Name+".early", false, origin), petri.Tokens(b.inputs[i])
			k.Memory(tooEarly, noticing+1, petri.And(input, petri.Not(petri.Tokens(b.inputs[i-1]))), petri.Not(input))
			derived = petri.And(derived, petri.Not(petri.Tokens(tooEarly)))
		}
	case s >= b.signals[0]+len(b.states):
		var states []int
		for _, state := range signal.states {
			states = append(states, b.signals[state])
		}
		derived = petri.Or(tokens(states)...)
	}
	if k.Places[s].Derived = derived; !signal.event && k.told[s] != nil {
		k.Memory(k.Place(signal.Name+".seen", k.start[s], origin), noticing, petri.Tokens(s), petri.Not(petri.Tokens(s)))
		rises := &k.Transitions[len(k.Transitions)-2]
		rises.Outputs = append(rises.Outputs, once(k.told[s])...)
	}
}

func once(places []int) []petri.Arc {
	return netkit.Arcs(slices.Compact(slices.Sorted(slices.Values(places)))...)
}

func (k *maker) edges(b *block, pending []int) {
	takers := make([][]*petri.Expr, len(pending))
	for _, e := range b.edges {
		var guard []*petri.Expr
		for i, input := range tokens(b.inputs) {
			guard = append(guard, petri.Or(petri.Bool(e.needs>>i&1 == 0), input), petri.Or(petri.Bool(e.shuns>>i&1 == 0), petri.Not(input)))
		}
		outputs := []int{b.signals[e.to]}
		for _, s := range e.emits {
			outputs = append(outputs, k.told[s]...)
		}
		t := petri.Transition{
			Name: b.name + "." + b.states[e.from] + "." + b.states[e.to], Priority: stepping, Guard: petri.And(guard...),
			Inputs: netkit.Arcs(b.signals[e.from]), Outputs: once(outputs), Origin: originAt(e.pos, "edge", b.name),
		}
		if e.trigger == timed {
			t.Timing, t.Rate, t.Priority = petri.Exponential, petri.Param(e.rate), 0
		} else if e.trigger != atOnce {
			t.Priority, t.Inputs = noticing-1-e.trigger, append(t.Inputs, petri.Arc{Place: pending[e.trigger]})
			takers[e.trigger] = append(takers[e.trigger], petri.And(petri.Tokens(b.signals[e.from]), t.Guard))
		}
		k.Add(t)
	}
	for port, place := range pending {
		k.Add(petri.Transition{
			Name: b.name + "." + b.ears[port].name + ".lost", Priority: noticing - 1 - port,
			Guard: petri.Not(petri.Or(takers[port]...)), Inputs: netkit.Arcs(place), Origin: b.origin("port"),
		})
	}
}

// Recovers tells whether a component on which the top depends can come back to a state.
func (m *Model) Recovers() (recovers bool) {
	l := lowering{Model: m, blocks: m.blocks}
	for _, b := range logic.Reach(l.senders, m.Signals[m.Top].owner) {
		next := make([][]int, len(m.blocks[b].states))
		for _, e := range m.blocks[b].edges {
			next[e.from] = append(next[e.from], e.to)
		}
		graph.Components(next, func(members []int, _ bool) { recovers = recovers || len(members) > 1 })
	}
	return recovers
}
