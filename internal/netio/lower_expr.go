package netio

import (
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// substitute returns a function that replaces leaves and computes what is then constant.
// Nodes that were shared stay so.
func substitute(leaf func(*petri.Expr) *petri.Expr) func(*petri.Expr) *petri.Expr {
	done := map[*petri.Expr]*petri.Expr{nil: nil}
	var visit func(e *petri.Expr) *petri.Expr
	visit = func(e *petri.Expr) *petri.Expr {
		result, ok := done[e]
		switch {
		case ok:
		case e.Op <= petri.OpDeadlock:
			result = leaf(e)
		default:
			result = &petri.Expr{Op: e.Op, Index: e.Index}
			for _, arg := range e.Args {
				result.Args = append(result.Args, visit(arg))
			}
			if !slices.ContainsFunc(result.Args, func(arg *petri.Expr) bool { return arg.Op != petri.OpConst }) {
				result = petri.Const(result.Eval(nil))
			}
		}
		done[e] = result
		return result
	}
	return visit
}

func usesMarking(exprs ...*petri.Expr) bool {
	return len(structure.LeafIndices(petri.OpTokens, exprs...)) > 0
}

func is(e *petri.Expr, value float64) bool {
	return e != nil && e.Op == petri.OpConst && e.Value == value
}

func number(n int) *petri.Expr { return petri.Const(float64(n)) }

// holdsAtLeast is the condition that a place has k tokens or more.
func holdsAtLeast(place, k int) *petri.Expr {
	switch {
	case k <= 0:
		return petri.Bool(true)
	case k == 1:
		return petri.Tokens(place)
	default:
		return petri.Apply(petri.OpGe, petri.Tokens(place), number(k))
	}
}

// covers is the condition that an arc's place has as many tokens as the arc's weight.
func covers(a petri.Arc) *petri.Expr {
	if weight, constant := structure.ConstantWeight(a); constant {
		return holdsAtLeast(a.Place, weight)
	}
	return petri.Apply(petri.OpGe, petri.Tokens(a.Place), a.Weight)
}

func require(t *petri.Transition, condition *petri.Expr) {
	t.Guard = petri.And(structure.OrOne(t.Guard), condition)
	if t.Guard.Op == petri.OpConst && t.Guard.Value != 0 {
		t.Guard = nil
	}
}

// Concession is the condition under which t has concession.
func Concession(net *petri.Net, t *petri.Transition) *petri.Expr {
	all := []*petri.Expr{structure.OrOne(t.Guard), room(net, t)}
	for _, a := range slices.Concat(t.Inputs, t.Tests) {
		all = append(all, covers(a))
	}
	for _, a := range t.Inhibitors {
		all = append(all, petri.Not(covers(a)))
	}
	if rate := structure.OrOne(t.Rate); rate.Op == petri.OpConst {
		all = append(all, rate)
	} else {
		all = append(all, petri.Apply(petri.OpGt, rate, number(0)))
	}
	return petri.And(all...)
}

// room is the condition that firing t passes no capacity.
func room(net *petri.Net, t *petri.Transition) *petri.Expr {
	var all []*petri.Expr
	for _, c := range structure.Effect(t) {
		switch capacity := net.Places[c.Place].Capacity; {
		case capacity == 0:
		case c.Varies:
			all = append(all, petri.Apply(petri.OpLe, tokensAfter(t, c.Place), number(capacity)))
		case c.By > 0:
			all = append(all, petri.Not(holdsAtLeast(c.Place, capacity-c.By+1)))
		}
	}
	return petri.And(all...)
}

// tokensAfter gives the tokens on a place once t has fired.
func tokensAfter(t *petri.Transition, place int) *petri.Expr {
	after := petri.Tokens(place)
	if i := arcTo(t.Inputs, place); i >= 0 {
		after = petri.Apply(petri.OpSub, after, structure.OrOne(t.Inputs[i].Weight))
	}
	if i := arcTo(t.Outputs, place); i >= 0 {
		after = petri.Apply(petri.OpAdd, after, structure.OrOne(t.Outputs[i].Weight))
	}
	return after
}

func arcTo(arcs []petri.Arc, place int) int {
	return slices.IndexFunc(arcs, func(a petri.Arc) bool { return a.Place == place })
}

func arc(place, weight int) petri.Arc {
	if weight == 1 {
		return petri.Arc{Place: place}
	}
	return petri.Arc{Place: place, Weight: number(weight)}
}

func arcLists(t *petri.Transition) []*[]petri.Arc {
	return []*[]petri.Arc{&t.Inputs, &t.Outputs, &t.Tests, &t.Inhibitors}
}

// arcWeights lists where t keeps the weights of its arcs.
func arcWeights(t *petri.Transition) []**petri.Expr {
	var slots []**petri.Expr
	for _, arcs := range arcLists(t) {
		for i := range *arcs {
			slots = append(slots, &(*arcs)[i].Weight)
		}
	}
	return slots
}

// eachMeasure visits measures and their parts.
func eachMeasure(measures []petri.Measure, visit func(*petri.Measure)) {
	for i := range measures {
		eachMeasure(measures[i].Parts, visit)
		visit(&measures[i])
	}
}

// Expressions lists all those of a net.
func Expressions(net *petri.Net) []*petri.Expr {
	var exprs []*petri.Expr
	rewriteAll(clone(net), func(e *petri.Expr) *petri.Expr {
		if e != nil {
			exprs = append(exprs, e)
		}
		return e
	})
	return exprs
}

// rewriteAll applies a function to every expression of a net.
func rewriteAll(net *petri.Net, f func(*petri.Expr) *petri.Expr) {
	for i := range net.Parameters {
		net.Parameters[i].Value = f(net.Parameters[i].Value)
	}
	for i := range net.Places {
		p := &net.Places[i]
		p.Initial, p.Derived = f(p.Initial), f(p.Derived)
	}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		t.Rate, t.Guard = f(t.Rate), f(t.Guard)
		for j := range t.Delay {
			t.Delay[j] = f(t.Delay[j])
		}
		for _, slot := range arcWeights(t) {
			*slot = f(*slot)
		}
	}
	for i := range net.Conditions {
		net.Conditions[i].Expr = f(net.Conditions[i].Expr)
	}
	eachMeasure(net.Measures, func(m *petri.Measure) { m.Expr = f(m.Expr) })
}
