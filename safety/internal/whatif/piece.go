package whatif

import (
	"maps"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// Piece is the part of a net that can affect a measure, as a small net of its own.
type Piece struct {
	Net     *petri.Net
	Measure petri.Measure
	// Transitions, which is sorted, and Parameters give the index in the whole net of each element.
	Transitions, Parameters []int
}

// Limits tell what is known not to happen. The zero value knows nothing.
type Limits struct {
	Dead   func(transition int) bool // it never fires
	Frozen func(place int) bool      // it keeps its initial tokens
}

func (l Limits) dead(t int) bool   { return l.Dead != nil && l.Dead(t) }
func (l Limits) frozen(p int) bool { return l.Frozen != nil && l.Frozen(p) }

// influence lists in order the places and transitions that can affect a measure, at a cost that does not
// grow with the rest of the net.
func (n *Net) influence(m petri.Measure, limits Limits) (places, transitions []int) {
	placeSeen, transitionSeen := map[int]bool{}, map[int]bool{}
	open := structure.Places(m.Expr)
	need := func(t int) {
		if !transitionSeen[t] && !limits.dead(t) {
			transitionSeen[t], open = true, append(open, n.reads[t]...)
		}
	}
	if m.Kind == petri.Throughput {
		need(m.Transition)
	} else if len(structure.LeafIndices(petri.OpDeadlock, m.Expr)) > 0 {
		for t := range n.Transitions {
			need(t)
		}
	}
	for ; len(open) > 0; open = open[1:] {
		if p := open[0]; !placeSeen[p] && !limits.frozen(p) {
			placeSeen[p], open = true, append(open, structure.Places(n.Places[p].Derived)...)
			for _, t := range slices.Concat(n.Adders[p], n.Takers[p]) {
				need(t)
			}
		}
	}
	return slices.Sorted(maps.Keys(placeSeen)), slices.Sorted(maps.Keys(transitionSeen))
}

// Affecting lists the transitions that can affect a condition.
func (n *Net) Affecting(condition *petri.Expr) []int {
	_, transitions := n.influence(petri.Measure{Expr: condition}, Limits{})
	return transitions
}

// Piece cuts out what a measure depends on. The measure must not be a formula.
func (n *Net) Piece(m petri.Measure) *Piece {
	if len(n.Transitions) > 0 {
		return n.PieceWithin(m, Limits{})
	}
	p := &Piece{Net: n.Net, Measure: m} // the model is no net, and any parameter may count
	for i := range n.Parameters {
		p.Parameters = append(p.Parameters, i)
	}
	return p
}

// IsMostOfNet tells whether nothing is gained, or something lost, by solving a piece in place of the net.
func (n *Net) IsMostOfNet(p *Piece) bool {
	return n.Undivided || 2*len(p.Transitions) >= len(n.Transitions)
}

// PieceWithin is Piece for a net in which less happens.
func (n *Net) PieceWithin(m petri.Measure, limits Limits) *Piece {
	places, transitions := n.influence(m, limits)
	x := &extraction{
		Net: n, piece: &Piece{Net: &petri.Net{Name: n.Name, TimeUnit: n.TimeUnit, CountVanishing: n.CountVanishing}, Measure: m,
			Transitions: transitions},
		limits: limits, places: map[int]int{}, parameters: map[int]int{}, copies: map[*petri.Expr]*petri.Expr{},
	}
	net := x.piece.Net
	for _, p := range places {
		x.place(p)
	}
	for i, p := range places {
		net.Places[i].Derived = x.expr(n.Places[p].Derived)
	}
	for _, t := range transitions {
		net.Transitions = append(net.Transitions, x.transition(n.Transitions[t]))
	}
	x.piece.Measure.Expr, x.piece.Measure.Transition = x.expr(m.Expr), max(0, slices.Index(transitions, m.Transition))
	for i := 0; i < len(x.piece.Parameters); i++ { // a value may bring in more
		parameter := n.Parameters[x.piece.Parameters[i]]
		parameter.Value = x.expr(parameter.Value)
		net.Parameters = append(net.Parameters, parameter)
	}
	if m.Kind == petri.PerFlightHour {
		x.keepTests(places)
	}
	return x.piece
}

// extraction renumbers the elements of a piece.
type extraction struct {
	*Net
	piece              *Piece
	limits             Limits
	places, parameters map[int]int
	copies             map[*petri.Expr]*petri.Expr
}

// place adds a place, as a plain one with its initial tokens.
func (x *extraction) place(p int) int {
	if _, known := x.places[p]; !known {
		place := x.Places[p]
		place.Initial = x.expr(place.Initial)
		if place.Derived != nil && x.limits.frozen(p) {
			place.Initial = petri.Const(float64(x.initial[p]))
		}
		place.Derived, x.places[p] = nil, len(x.places)
		x.piece.Net.Places = append(x.piece.Net.Places, place)
	}
	return x.places[p]
}

func (x *extraction) transition(t petri.Transition) petri.Transition {
	t.Rate, t.Guard, t.Delay = x.expr(t.Rate), x.expr(t.Guard), slices.Clone(t.Delay)
	for i, e := range t.Delay {
		t.Delay[i] = x.expr(e)
	}
	for _, arcs := range []*[]petri.Arc{&t.Inputs, &t.Tests, &t.Inhibitors, &t.Outputs} {
		var kept []petri.Arc
		for _, arc := range *arcs {
			if _, inside := x.places[arc.Place]; inside || arcs != &t.Outputs {
				kept = append(kept, petri.Arc{Place: x.place(arc.Place), Weight: x.expr(arc.Weight)})
			}
		}
		*arcs = kept
	}
	return t
}

func (x *extraction) expr(e *petri.Expr) *petri.Expr {
	switch {
	case e == nil:
		return nil
	case e.Op == petri.OpTokens && x.limits.frozen(e.Index):
		return petri.Const(float64(x.initial[e.Index]))
	case e.Op == petri.OpTokens:
		return petri.Tokens(x.places[e.Index])
	case e.Op == petri.OpParam:
		if _, known := x.parameters[e.Index]; !known {
			x.parameters[e.Index], x.piece.Parameters = len(x.parameters), append(x.piece.Parameters, e.Index)
		}
		return petri.Param(x.parameters[e.Index])
	case len(e.Args) == 0:
		return e
	case x.copies[e] == nil:
		node := &petri.Expr{Op: e.Op, Index: e.Index}
		for _, arg := range e.Args {
			node.Args = append(node.Args, x.expr(arg))
		}
		if needed, isVote := structure.VoteThreshold(node); isVote && x.limits.Frozen != nil {
			node = petri.Apply(petri.OpOr, petri.AtLeast(needed, node.Args...)) // which is 1 where its operand may be more
		}
		x.copies[e] = node
	}
	return x.copies[e]
}
