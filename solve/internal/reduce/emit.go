package reduce

import (
	"slices"
	"strconv"

	"faultnet/petri"
)

// emitter turns a cone into a net.
type emitter struct {
	*Model
	cone  Cone
	net   *petri.Net
	exprs map[Ref]*petri.Expr
}

// Emit makes a net of the cone of some nodes, and gives each as an expression. The places and
// transitions of the net are those of the cone, and then a derived place for each shared condition.
func (m *Model) Emit(roots ...Ref) (*petri.Net, []*petri.Expr, Cone) {
	c := m.Cone(roots...)
	e := &emitter{m, c, &petri.Net{TimeUnit: m.unit, Transitions: make([]petri.Transition, len(c.Steps))}, map[Ref]*petri.Expr{}}
	e.net.Places = slices.Grow(e.net.Places, len(c.Places))
	for _, p := range c.Places {
		place := *m.Places[p].Source
		place.Initial, place.Derived = petri.Const(m.Places[p].Initial), nil
		e.net.Places = append(e.net.Places, place)
	}
	for i, step := range c.Steps {
		e.net.Transitions[i] = e.transition(&m.Steps[step])
	}
	exprs := make([]*petri.Expr, len(roots))
	for i, r := range roots {
		exprs[i] = e.expr(r)
	}
	return e.net, exprs, c
}

func (e *emitter) place(p int) (int, bool) { return slices.BinarySearch(e.cone.Places, p) }

func (e *emitter) expr(r Ref) *petri.Expr {
	n := e.Nodes[r]
	switch {
	case n.Op == petri.OpConst:
		return petri.Const(n.Value)
	case n.Op == petri.OpTokens:
		place, _ := e.place(n.Index)
		return petri.Tokens(place)
	case e.exprs[r] != nil:
		return e.exprs[r]
	}
	args := make([]*petri.Expr, len(n.Args))
	for i, arg := range n.Args {
		args[i] = e.expr(arg)
	}
	made := petri.Apply(n.Op, args...)
	if n.Op == petri.OpAtLeast {
		made = petri.AtLeast(n.Index, args...)
	}
	if _, shared := slices.BinarySearch(e.cone.shared, r); shared && n.Op == petri.OpAtLeast {
		e.net.Places = append(e.net.Places, petri.Place{Name: "condition " + strconv.Itoa(int(r)), Derived: made})
		made = petri.Tokens(len(e.net.Places) - 1)
	}
	e.exprs[r] = made
	return made
}

func (e *emitter) arcs(arcs []Arc) []petri.Arc {
	var list []petri.Arc
	for _, arc := range arcs {
		if p, inside := e.place(arc.Place); inside && arc.Weight == True {
			list = append(list, petri.Arc{Place: p})
		} else if inside {
			list = append(list, petri.Arc{Place: p, Weight: e.expr(arc.Weight)})
		}
	}
	return list
}

func (e *emitter) transition(s *Step) petri.Transition {
	t := petri.Transition{
		Name: s.Source.Name, Timing: s.Source.Timing, Priority: s.Source.Priority, Origin: s.Source.Origin,
		Inputs: e.arcs(s.Takes), Outputs: e.arcs(s.Gives),
	}
	if !s.General() {
		t.Rate = e.expr(s.Rate)
	}
	for _, r := range s.Delay {
		t.Delay = append(t.Delay, e.expr(r))
	}
	// Arcs tell the other engines more than a guard does.
	parts := []Ref{s.Guard}
	if n := e.Nodes[s.Guard]; n.IsAnd() {
		parts = n.Args
	}
	var rest []*petri.Expr
	for _, part := range parts {
		switch x := e.expr(part); {
		case x.Op == petri.OpTokens:
			t.Tests = append(t.Tests, petri.Arc{Place: x.Index})
		case x.Op == petri.OpNot && x.Args[0].Op == petri.OpTokens:
			t.Inhibitors = append(t.Inhibitors, petri.Arc{Place: x.Args[0].Index})
		case part != True:
			rest = append(rest, x)
		}
	}
	if rest != nil {
		t.Guard = petri.And(rest...)
	}
	return t
}
