package dft

import (
	"fmt"
	"slices"

	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// The priorities. In a loose graph, claims have that of forced failures.
const (
	passing = iota // a common cause is over once all that it forces has happened
	forcing
	remembering
	claiming
	tidying
	watching // an inspection's memory of its children
	noticing
	leaving // an inspection is over
	renewing
)

type netMaker struct {
	*NetBuilder
	nodes  []Signal
	values []float64
	place  []int
	memory map[int]int         // the place in which a Before node remembers
	seats  map[int]map[int]int // of each spare gate whose claims are seen, the places of its Uses nodes
	claims int
	// follows is the priority with which a helper lets go of a cause that has ended.
	follows int

	stage    map[int]int           // of each event with several stages, the place that counts those that are over
	renewals map[*Node]*petri.Expr // of each event that is Inspected, the condition that an inspection renews it
}

// ToNet gives the net, and the place of each signal or None. The numbering of places and
// transitions does not depend on the values.
func ToNet(t *Tree, g *Graph, parameters []petri.Parameter, values []float64) (*petri.Net, []int) {
	m := &netMaker{
		NetBuilder: NewNetBuilder(t.Name, parameters), nodes: g.Nodes, values: values,
		place: make([]int, len(g.Nodes)), memory: map[int]int{}, seats: map[int]map[int]int{}, claims: claiming,
		follows: forcing, stage: map[int]int{}, renewals: map[*Node]*petri.Expr{},
	}
	if g.Loose {
		m.claims = forcing
	}
	if g.Any(func(n *Signal) bool { return n.Life.Maintained() }) { // else it could fail again what was renewed with its cause
		m.follows = renewing
	}
	m.Places, m.Transitions = make([]petri.Place, 0, 2*len(g.Nodes)), make([]petri.Transition, 0, len(g.Nodes))
	for v := range g.Nodes {
		m.declare(v, v >= len(t.Nodes) || t.HasOutput(v))
	}
	inspections := m.declareInspections(t)
	for v := range g.Nodes {
		m.define(v)
	}
	for _, i := range inspections {
		i.define()
	}
	m.Alias("top", m.place[t.Top])
	for _, v := range g.OpenOrders() {
		n := &g.Nodes[v]
		places := []int{m.place[v]}
		if n.Op == OpMutex {
			places = nil
			for _, child := range n.In {
				places = append(places, m.place[child])
			}
		}
		m.Caveat(petri.Assumed, fmt.Sprintf("the order of simultaneous failures may matter at %q: the net draws it at random, "+
			"while the tree's own methods give the range", n.Source.Name), places...)
	}
	return m.Net, m.place
}

func (m *netMaker) origin(v int) petri.Origin {
	if m.nodes[v].Op == OpEvent {
		return m.nodes[v].Source.Origin(rulename.BasicEvent)
	}
	origin := m.nodes[v].Source.Origin(rulename.Gate)
	origin.Component = ""
	return origin
}

func (m *netMaker) extra(v int, role string, marked bool) int {
	return m.Place(m.nodes[v].Name()+"."+role, marked, m.origin(v))
}

func (m *netMaker) declare(v int, hasOutput bool) {
	n := &m.nodes[v]
	m.place[v] = None
	if hasOutput && n.Op != OpSeq && n.Op != OpMutex {
		m.place[v] = m.Place(n.Name(), n.Op == OpUses && n.K == 0, m.origin(v))
	}
	if n.Op == OpUses {
		if m.seats[n.In[0]] == nil {
			m.seats[n.In[0]] = map[int]int{}
		}
		m.seats[n.In[0]][n.K] = m.place[v]
	}
}

func (m *netMaker) signal(v int) *petri.Expr {
	if v == None {
		return petri.Bool(true)
	}
	return petri.Tokens(m.place[v])
}

func signals(nodes []int, signal func(int) *petri.Expr) []*petri.Expr {
	exprs := make([]*petri.Expr, len(nodes))
	for i, v := range nodes {
		exprs[i] = signal(v)
	}
	return exprs
}

func (m *netMaker) define(v int) {
	n := &m.nodes[v]
	switch {
	case m.place[v] == None || n.Op == OpUses:
	case n.Op == OpEvent:
		m.event(v)
	case n.Op == OpLatch:
		set := m.signal(n.In[0])
		m.Memory(m.place[v], remembering, set, petri.Not(petri.Or(set, m.signal(n.In[1]))))
	default:
		derived := m.gate(v, m.signal)
		m.Places[m.place[v]].Derived = derived
		if m.seats[v] != nil {
			m.claim(v)
		}
	}
}

// gate gives the value of a combinational node from those of its inputs.
func (m *netMaker) gate(v int, signal func(int) *petri.Expr) *petri.Expr {
	n := &m.nodes[v]
	in := signals(n.In, signal)
	switch n.Op {
	case OpNot:
		return petri.Not(in[0])
	case OpSpare:
		return petri.And(m.gone(n, in)...)
	case OpBefore:
		ahead := petri.Tokens(m.ahead(v))
		if !n.Exclusive {
			ahead = petri.Not(ahead)
		}
		return petri.And(in[0], petri.Or(ahead, petri.Not(in[1])))
	}
	return petri.AtLeast(n.K, in...)
}

// ahead gives the place that says which input of a Before node went down first: it is marked for
// the first input if the node is exclusive, and else for the second.
func (m *netMaker) ahead(v int) int {
	if _, made := m.memory[v]; !made {
		m.memory[v] = m.extra(v, "ahead", false)
		leader, other := m.signal(m.nodes[v].In[1]), m.signal(m.nodes[v].In[0])
		if m.nodes[v].Exclusive {
			leader, other = other, leader
		}
		m.Memory(m.memory[v], remembering, petri.And(leader, petri.Not(other)), petri.Not(leader))
	}
	return m.memory[v]
}

// gone gives, for each child of a spare gate, the condition that the gate cannot hold it.
func (m *netMaker) gone(n *Signal, down []*petri.Expr) []*petri.Expr {
	for k, rivals := range n.Rivals {
		down[k] = petri.Or(down[k], petri.Or(signals(rivals, m.signal)...))
	}
	return down
}

// claim lets a spare gate let go of a child that it no longer wishes for, and take the one it does.
func (m *netMaker) claim(v int) {
	n, idle := &m.nodes[v], m.extra(v, "idle", false)
	gone := m.gone(n, signals(n.In, m.signal))
	for k, child := range n.In {
		wish := petri.And(petri.Not(gone[k]), petri.And(gone[:k]...))
		if k > 0 {
			wish = petri.And(wish, m.signal(n.Active))
		}
		name := m.nodes[child].Name()
		holds, made := m.seats[v][k]
		if !made {
			holds = m.extra(v, "uses "+name, k == 0)
		}
		step := petri.Transition{Name: n.Name() + ".claims " + name, Priority: m.claims, Origin: m.origin(v)}
		step.Guard, step.Inputs, step.Outputs = wish, structure.Arcs(idle), structure.Arcs(holds)
		m.Add(step)
		step.Name, step.Guard, step.Inputs, step.Outputs = n.Name()+".drops "+name, petri.Not(wish), step.Outputs, step.Inputs
		m.Add(step)
	}
}

// allowed is the condition that no restriction bars an event from failing.
func (m *netMaker) allowed(event int) *petri.Expr {
	if m.nodes[event].Bars == nil {
		return petri.Bool(true)
	}
	known, changes := map[int]*petri.Expr{event: petri.Bool(true)}, map[int]bool{event: true}
	var after func(v int) *petri.Expr
	after = func(v int) *petri.Expr {
		if known[v] == nil {
			known[v] = m.signal(v)
			if m.nodes[v].Combinational() {
				e := m.gate(v, after)
				if slices.ContainsFunc(m.nodes[v].In, func(w int) bool { return changes[w] }) {
					known[v], changes[v] = e, true
				}
			}
		}
		return known[v]
	}
	falls := func(v int) *petri.Expr {
		e := after(v)
		if changes[v] && v != event {
			return petri.And(e, petri.Not(m.signal(v)))
		}
		return petri.Bool(v == event)
	}
	var barred []*petri.Expr
	for _, bar := range m.nodes[event].Bars {
		in := m.nodes[bar].In
		if m.nodes[bar].Op == OpSeq {
			left := after(in[0])
			if m.nodes[bar].Exclusive {
				left = m.signal(in[0])
			}
			barred = append(barred, petri.And(falls(in[1]), petri.Not(left)))
		} else {
			barred = append(barred, petri.And(petri.Or(signals(in, falls)...), petri.AtLeast(2, signals(in, after)...)))
		}
	}
	return petri.Not(petri.Or(barred...))
}
