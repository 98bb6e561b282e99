package netio

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"faultnet/internal/graph"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// parameters puts numbers in place of the parameters that the target cannot keep, and of those that
// shape the rewritten net. These are removed, so that nobody sets one to no effect.
func (r *rewriter) parameters() {
	values, _ := r.net.Values() // Prepare has seen the error
	fixed := r.fixedParameters(values)
	if !r.Open {
		for i, value := range values {
			r.net.Parameters[i].Value = petri.Const(value)
		}
	}
	r.log.Add(fixParameters(r.net, fixed))
}

// fixParameters removes some parameters from a net, and puts their values wherever they were used.
func fixParameters(net *petri.Net, fixed []bool) error {
	values, err := net.Values()
	if err != nil && !errors.Is(err, petri.ErrUnset) {
		return err
	}
	replacement := make([]*petri.Expr, len(values))
	var kept []petri.Parameter
	for i, p := range net.Parameters {
		switch {
		case !fixed[i]:
			replacement[i] = petri.Param(len(kept))
			kept = append(kept, p)
		case math.IsNaN(values[i]):
			return fmt.Errorf("%s determines the structure of the net, so it needs a value: %w", p.Name, err)
		default:
			replacement[i] = petri.Const(values[i])
		}
	}
	net.Parameters = kept
	rewriteAll(net, substitute(func(leaf *petri.Expr) *petri.Expr {
		if leaf.Op == petri.OpParam {
			return replacement[leaf.Index]
		}
		return leaf
	}))
	return nil
}

func (r *rewriter) fixedParameters(values []float64) []bool {
	if !r.Parameters {
		return slices.Repeat([]bool{true}, len(values))
	}
	var shaping []*petri.Expr
	for _, p := range r.net.Places {
		shaping = append(shaping, p.Initial, p.Derived)
	}
	for i := range r.net.Transitions {
		shaping = append(shaping, r.shaping(&r.net.Transitions[i], values)...)
	}
	if !r.Open {
		for _, p := range r.net.Parameters {
			shaping = append(shaping, p.Value) // the file holds only its number
		}
	}
	eachMeasure(r.net.Measures, func(m *petri.Measure) {
		if !r.Open || r.couldGlitch(m) {
			shaping = append(shaping, m.Expr)
		}
	})
	return usedParameters(r.net.Parameters, shaping)
}

// usedParameters marks those that some expressions use, directly or through others.
func usedParameters(parameters []petri.Parameter, exprs []*petri.Expr) []bool {
	used := make([]bool, len(parameters))
	inValue := func(p int) []int { return structure.LeafIndices(petri.OpParam, parameters[p].Value) }
	for _, p := range graph.Reach(inValue, structure.LeafIndices(petri.OpParam, exprs...)...) {
		used[p] = true
	}
	return used
}

// shaping lists the expressions of t that the structure of the rewritten net depends on.
func (r *rewriter) shaping(t *petri.Transition, values []float64) []*petri.Expr {
	exprs := []*petri.Expr{t.Guard}
	for _, slot := range arcWeights(t) {
		exprs = append(exprs, *slot)
	}
	if t.Timing == petri.Erlang {
		exprs = append(exprs, t.Delay[0])
	}
	if !r.has(t.Timing) {
		exprs = append(exprs, t.Delay...)
	}
	if !r.Open && t.Rate != nil {
		if usesMarking(t.Rate) || t.Rate.Eval(func(leaf *petri.Expr) float64 { return values[leaf.Index] }) == 0 {
			exprs = append(exprs, t.Rate)
		}
	}
	return exprs
}

// tidy removes arcs without effect and transitions that can never fire.
func (r *rewriter) tidy() {
	r.each(func(t petri.Transition) []petri.Transition {
		t.Rate = structure.OrOne(t.Rate)
		if t.Timing != petri.Exponential || t.Servers == 1 {
			t.Servers = 0
		}
		require(&t, petri.Bool(true))
		return r.ifLive(t)
	})
	for i := range r.net.Places {
		if p := &r.net.Places[i]; p.Derived != nil {
			p.Initial, p.Capacity = nil, 0
		}
	}
	r.refuseHugeCounts()
	r.bounds = structure.PlaceBounds(r.net)
}

// refuseHugeCounts keeps counts of tokens within the 32 bits that other programs, and the rewrites, give them.
func (r *rewriter) refuseHugeCounts() {
	const most = 1 << 29
	check := func(e *petri.Expr, name string, at petri.Origin) {
		if e != nil && e.Op == petri.OpConst && e.Value > most {
			r.refuse(at, "%s has a count of %g tokens, and %s takes at most %d", name, e.Value, r.Name, most)
		}
	}
	for _, p := range r.net.Places {
		check(p.Initial, p.Name, p.Origin)
	}
	for _, t := range r.net.Transitions {
		for _, slot := range arcWeights(&t) {
			check(*slot, t.Name, t.Origin)
		}
	}
}

func (r *rewriter) ifLive(t petri.Transition) []petri.Transition {
	weightless := func(a petri.Arc) bool { return is(a.Weight, 0) }
	if is(t.Guard, 0) || is(t.Rate, 0) && !r.Open || slices.ContainsFunc(t.Inhibitors, weightless) {
		return nil
	}
	for _, arcs := range arcLists(&t) {
		*arcs = slices.DeleteFunc(*arcs, weightless)
	}
	return []petri.Transition{t}
}
