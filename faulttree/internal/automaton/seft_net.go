package automaton

import (
	"slices"

	"faultnet/faulttree/internal/dft"
	"faultnet/internal/graph"
	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// The priorities of the net. A block tells its listeners of a change in one go: its signals are
// copied, then each port that has heard takes its turn, and only then may anything else happen.
const (
	stepping = 1 + iota
	announcing
	hearing                           // and one more for each port, the first port highest
	noticing = hearing + maxPorts + 1 // a pand gate looks
	closing  = noticing + 1
	copying  = closing + 1
)

type maker struct {
	*StateEventTree
	*dft.NetBuilder
	start []bool
	// Where order can matter, a signal is read from its copy, which holds what the listeners know.
	copies map[int]int
	ears   map[int][]int // of each signal, the places that get a token when it sounds
	marks  map[int][]int // of each event, the places that get a token when it occurs
}

// Net has place i for signal i. It takes the steps of one instant in one of their possible orders.
func (m *StateEventTree) Net(parameters []petri.Parameter) *petri.Net {
	k := &maker{m, dft.NewNetBuilder(m.Name, parameters), m.initially(), map[int]int{}, map[int][]int{}, map[int][]int{}}
	for s, signal := range m.Signals {
		b := &m.blocks[signal.owner]
		origin := b.origin(rulename.Component)
		if b.kind != componentBlock {
			origin.Rule, origin.Component = rulename.Gate, ""
		}
		k.Place(signal.Name, b.kind == componentBlock && s == b.signals[0], origin)
	}
	k.Alias("top", m.Top)
	pending := k.ports()
	for s := range m.Signals {
		k.signal(s)
	}
	var open []int
	for i := range m.blocks {
		b := &m.blocks[i]
		k.announce(b)
		k.edges(b, pending[i])
		if b.kind == priority || slices.ContainsFunc(b.edges, func(e edge) bool { return e.trigger != timed }) {
			open = append(open, b.signals...)
		}
	}
	if open != nil {
		k.Caveat(petri.Assumed,
			"the net takes simultaneous steps in one of their orders, while the tree's own method gives the range", open...)
	}
	return k.NetBuilder.Net
}

// ports makes the copies, and gives the place of each block's input ports for events.
func (k *maker) ports() [][]int {
	pending := make([][]int, len(k.blocks))
	var heard []int
	for i := range k.blocks {
		b := &k.blocks[i]
		if b.kind == priority || slices.ContainsFunc(b.edges, func(e edge) bool { return e.trigger != timed }) {
			heard = append(heard, b.inputs...)
		}
		for _, e := range b.ears {
			place := k.Place(b.name+"."+e.name+".pending", false, b.origin("port"))
			pending[i] = append(pending[i], place)
			k.atMostOne(place)
			for _, s := range e.sources {
				heard, k.ears[s] = append(heard, s), append(k.ears[s], place)
			}
		}
	}
	for _, s := range graph.Reach(func(s int) []int {
		if b := &k.blocks[k.Signals[s].owner]; b.kind != componentBlock {
			return b.inputs
		}
		return nil
	}, heard...) {
		k.copies[s] = k.Place(k.Signals[s].Name+".told", k.start[s], k.Places[s].Origin)
	}
	return pending
}

func (k *maker) atMostOne(place int) {
	p, two := k.Places[place], []petri.Arc{{Place: place, Weight: petri.Const(2)}}
	k.Add(petri.Transition{
		Name: p.Name + ".again", Priority: copying + 1, Inputs: two, Outputs: structure.Arcs(place), Origin: p.Origin,
	})
}

// read gives signals as their listeners know them.
func (k *maker) read(signals []int) []*petri.Expr {
	exprs := make([]*petri.Expr, len(signals))
	for i, s := range signals {
		exprs[i] = petri.Tokens(s)
		if k.copies[s] > 0 {
			exprs[i] = petri.Tokens(k.copies[s])
		}
	}
	return exprs
}

func (k *maker) signal(s int) {
	signal, b, origin := k.Signals[s], &k.blocks[k.Signals[s].owner], k.Places[s].Origin
	var derived *petri.Expr
	switch {
	case signal.event:
		count := k.Place(signal.Name+".occurred", false, origin)
		k.atMostOne(count)
		k.marks[s], derived = []int{count}, petri.Apply(petri.OpGt, petri.Tokens(count), petri.Const(0))
	case b.kind != componentBlock:
		in := k.read(b.inputs)
		derived = petri.AtLeast(b.k, in...)
		for i := 1; b.kind == priority && i < len(in); i++ {
			tooEarly := k.Place(signal.Name+".early", false, origin)
			k.Memory(tooEarly, noticing, petri.And(in[i], petri.Not(in[i-1])), petri.Not(in[i]))
			derived = petri.And(derived, petri.Not(petri.Tokens(tooEarly)))
		}
	case s >= b.signals[0]+len(b.states):
		var states []*petri.Expr
		for _, state := range signal.states {
			states = append(states, petri.Tokens(b.signals[state]))
		}
		derived = petri.Or(states...)
	}
	k.Places[s].Derived = derived
}

// announce lets a block bring its copies up to date, and ring the events that have occurred.
func (k *maker) announce(b *block) {
	if !slices.ContainsFunc(b.signals, func(s int) bool { return k.copies[s] > 0 }) {
		return
	}
	origin := b.origin("port")
	tells := k.Place(b.name+".tells", false, origin)
	var news []*petri.Expr
	for _, s := range b.signals {
		if k.copies[s] == 0 {
			continue
		}
		now, told := petri.Tokens(s), petri.Tokens(k.copies[s])
		news = append(news, petri.And(now, petri.Not(told)), petri.And(told, petri.Not(now)))
		k.Memory(k.copies[s], copying, petri.And(petri.Tokens(tells), now), petri.And(petri.Tokens(tells), petri.Not(now)))
		rises := &k.Transitions[len(k.Transitions)-2]
		if !k.Signals[s].event {
			rises.Outputs = append(rises.Outputs, once(k.ears[s])...)
		} else if k.ears[s] != nil {
			rang := k.Place(k.Signals[s].Name+".rang", false, origin)
			k.marks[s], news = append(k.marks[s], rang), append(news, petri.Tokens(rang))
			k.Add(petri.Transition{
				Name: k.Signals[s].Name + ".rings", Priority: copying, Origin: origin,
				Tests: structure.Arcs(tells), Inputs: structure.Arcs(rang), Outputs: once(k.ears[s]),
			})
		}
	}
	k.Add(petri.Transition{
		Name: b.name + ".starts telling", Priority: announcing, Guard: petri.Or(news...), Outputs: structure.Arcs(tells), Origin: origin,
	})
	k.Add(petri.Transition{Name: b.name + ".has told", Priority: closing, Inputs: structure.Arcs(tells), Origin: origin})
}

func once(places []int) []petri.Arc {
	return structure.Arcs(slices.Compact(slices.Sorted(slices.Values(places)))...)
}

func (k *maker) edges(b *block, pending []int) {
	takers := make([][]*petri.Expr, len(pending))
	for _, e := range b.edges {
		var guard []*petri.Expr
		for i, input := range k.read(b.inputs) {
			guard = append(guard, petri.Or(petri.Bool(e.needs>>i&1 == 0), input),
				petri.Or(petri.Bool(e.shuns>>i&1 == 0), petri.Not(input)))
		}
		outputs := []int{b.signals[e.to]}
		for _, s := range e.emits {
			outputs = append(outputs, k.marks[s]...)
		}
		t := petri.Transition{
			Name: b.name + "." + b.states[e.from] + "." + b.states[e.to], Priority: stepping, Guard: petri.And(guard...),
			Inputs: structure.Arcs(b.signals[e.from]), Outputs: once(outputs), Origin: originAt(e.pos, "edge", b.name),
		}
		if e.trigger == timed {
			t.Timing, t.Rate, t.Priority = petri.Exponential, petri.Param(e.rate), 0
		} else if e.trigger != atOnce {
			t.Priority, t.Inputs = hearing+maxPorts-e.trigger, append(t.Inputs, petri.Arc{Place: pending[e.trigger]})
			takers[e.trigger] = append(takers[e.trigger], petri.And(petri.Tokens(b.signals[e.from]), t.Guard))
		}
		k.Add(t)
	}
	for port, place := range pending {
		k.Add(petri.Transition{
			Name: b.name + "." + b.ears[port].name + ".lost", Priority: hearing + maxPorts - port,
			Guard: petri.Not(petri.Or(takers[port]...)), Inputs: structure.Arcs(place), Origin: b.origin("port"),
		})
	}
}

// Recovers tells whether a component on which the top depends can come back to a state.
func (m *StateEventTree) Recovers() (recovers bool) {
	l := lowering{StateEventTree: m, blocks: m.blocks}
	for _, b := range graph.Reach(l.senders, m.Signals[m.Top].owner) {
		next := make([][]int, len(m.blocks[b].states))
		for _, e := range m.blocks[b].edges {
			next[e.from] = append(next[e.from], e.to)
		}
		graph.Components(next, func(members []int, _ bool) { recovers = recovers || len(members) > 1 })
	}
	return recovers
}
