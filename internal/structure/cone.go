package structure

import (
	"encoding/binary"
	"slices"

	"faultnet/petri"
)

// Cone lists a part of a net by the indices of its elements, in order.
type Cone struct {
	Places, Transitions []int
}

// Whole is the cone that holds everything.
func (x *Index) Whole() Cone {
	c := Cone{make([]int, len(x.Net.Places)), make([]int, len(x.Net.Transitions))}
	for _, list := range [][]int{c.Places, c.Transitions} {
		for i := range list {
			list[i] = i
		}
	}
	return c
}

// Of gives the least cone that holds some places and transitions.
func (x *Index) Of(places, transitions []int) Cone {
	var c Cone
	x.search++
	addPlaces := func(places []int) {
		for _, p := range places {
			if x.placeSeen[p] != x.search {
				x.placeSeen[p], c.Places = x.search, append(c.Places, p)
			}
		}
	}
	addTransitions := func(transitions []int) {
		for _, t := range transitions {
			if x.transitionSeen[t] != x.search {
				x.transitionSeen[t], c.Transitions = x.search, append(c.Transitions, t)
				addPlaces(x.reads[t])
			}
		}
	}
	addPlaces(places)
	addTransitions(transitions)
	for i := 0; i < len(c.Places); i++ {
		addPlaces(x.sources[c.Places[i]])
		addTransitions(x.writers[c.Places[i]])
	}
	slices.Sort(c.Places)
	slices.Sort(c.Transitions)
	return c
}

// OfMeasure gives the cone of a measure that is not a Formula.
func (x *Index) OfMeasure(m petri.Measure) Cone {
	if m.Kind == petri.Throughput {
		return x.Of(nil, []int{m.Transition})
	}
	if UsesDeadlock(m.Expr) {
		return x.Of(Places(m.Expr), x.Whole().Transitions)
	}
	return x.Of(Places(m.Expr), nil)
}

// UsesDeadlock tells whether an expression asks if any transition can fire.
func UsesDeadlock(e *petri.Expr) (uses bool) {
	VisitLeaves(func(leaf *petri.Expr) { uses = uses || leaf.Op == petri.OpDeadlock }, e)
	return uses
}

// Key is the same for equal cones, and differs otherwise.
func (c Cone) Key() string {
	key := binary.AppendUvarint(nil, uint64(len(c.Places)))
	for _, i := range slices.Concat(c.Places, c.Transitions) {
		key = binary.AppendUvarint(key, uint64(i))
	}
	return string(key)
}

// Part is a cone as a net of its own. Element i of Net is element Places[i] or Transitions[i]
// of the whole.
type Part struct {
	Cone
	Net   *petri.Net
	moved map[*petri.Expr]*petri.Expr
}

// Extract makes a net of a cone, without the arcs to places outside it.
// The part shares the parameters of the whole.
func (x *Index) Extract(c Cone) *Part {
	net := &petri.Net{
		Name: x.Net.Name, TimeUnit: x.Net.TimeUnit, Parameters: x.Net.Parameters,
		Places: make([]petri.Place, len(c.Places)), Transitions: make([]petri.Transition, len(c.Transitions)),
	}
	part := &Part{Cone: c, Net: net, moved: map[*petri.Expr]*petri.Expr{}}
	for i, p := range c.Places {
		net.Places[i] = x.Net.Places[p]
		net.Places[i].Derived = part.Expr(net.Places[i].Derived)
	}
	for i, t := range c.Transitions {
		net.Transitions[i] = rewrite(x.Net.Transitions[t], part.Expr, func(p int) (int, bool) {
			return slices.BinarySearch(c.Places, p)
		})
	}
	return part
}

// rewrite copies a transition with other expressions and places. It leaves out the arcs for
// which place returns false.
func rewrite(t petri.Transition, expr func(*petri.Expr) *petri.Expr, place func(int) (int, bool)) petri.Transition {
	t.Rate, t.Guard, t.Delay = expr(t.Rate), expr(t.Guard), slices.Clone(t.Delay)
	for i, e := range t.Delay {
		t.Delay[i] = expr(e)
	}
	for _, arcs := range []*[]petri.Arc{&t.Inputs, &t.Outputs, &t.Tests, &t.Inhibitors} {
		var kept []petri.Arc
		for _, arc := range *arcs {
			if p, ok := place(arc.Place); ok {
				kept = append(kept, petri.Arc{Place: p, Weight: expr(arc.Weight)})
			}
		}
		*arcs = kept
	}
	return t
}

// Expr renumbers an expression of the whole net, all of whose places must be in the cone.
func (p *Part) Expr(e *petri.Expr) *petri.Expr {
	switch {
	case e != nil && e.Op == petri.OpTokens:
		place, _ := slices.BinarySearch(p.Places, e.Index)
		return petri.Tokens(place)
	case e == nil || len(e.Args) == 0:
		return e
	case p.moved[e] == nil:
		node := &petri.Expr{Op: e.Op, Index: e.Index, Args: make([]*petri.Expr, len(e.Args))}
		for i, arg := range e.Args {
			node.Args[i] = p.Expr(arg)
		}
		p.moved[e] = node
	}
	return p.moved[e]
}

// Measure renumbers a measure of the whole net whose cone is in this one.
func (p *Part) Measure(m petri.Measure) petri.Measure {
	if m.Kind == petri.Throughput {
		m.Transition, _ = slices.BinarySearch(p.Transitions, m.Transition)
		m.Expr = nil
	}
	m.Expr = p.Expr(m.Expr)
	return m
}
