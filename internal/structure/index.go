package structure

import (
	"slices"

	"faultnet/petri"
)

// Index tells which elements of a net depend on which. It is not safe for concurrent use.
type Index struct {
	Net      *petri.Net
	writers  [][]int       // the transitions that change each place
	reads    [][]int       // the places that each transition reads
	sources  [][]int       // the places that each derived place reads
	links    [][]int       // the places between which tokens flow, for each place; filled as needed
	machines map[int][]int // what stateMachine has found

	placeSeen, transitionSeen []int // the number of the last search that met each
	search                    int
}

// NewIndex indexes a valid net.
func NewIndex(net *petri.Net) *Index {
	x := &Index{
		Net: net, writers: make([][]int, len(net.Places)), sources: make([][]int, len(net.Places)),
		reads: make([][]int, len(net.Transitions)), placeSeen: make([]int, len(net.Places)),
		transitionSeen: make([]int, len(net.Transitions)),
	}
	for p := range net.Places {
		x.sources[p] = Places(net.Places[p].Derived)
	}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		x.reads[i] = Reads(net, t)
		for _, change := range Changes(t) {
			x.writers[change.Place] = append(x.writers[change.Place], i)
		}
	}
	return x
}

// VisitLeaves calls visit for the leaves of some expressions, and enters each shared node once.
func VisitLeaves(visit func(*petri.Expr), exprs ...*petri.Expr) {
	const unshared = 64 // so many nodes are entered before it is worth keeping track
	var seen map[*petri.Expr]bool
	entered := 0
	var walk func(e *petri.Expr)
	walk = func(e *petri.Expr) {
		if e == nil || seen[e] {
			return
		}
		if len(e.Args) == 0 {
			visit(e)
			return
		}
		entered++
		if entered == unshared {
			seen = map[*petri.Expr]bool{}
		}
		if seen != nil {
			seen[e] = true
		}
		for _, arg := range e.Args {
			walk(arg)
		}
	}
	for _, e := range exprs {
		walk(e)
	}
}

// LeafIndices lists, in order and once each, the indices of one kind of leaf in some expressions.
func LeafIndices(op petri.Op, exprs ...*petri.Expr) []int {
	var indices []int
	VisitLeaves(func(e *petri.Expr) {
		if e.Op == op {
			indices = append(indices, e.Index)
		}
	}, exprs...)
	slices.Sort(indices)
	return slices.Compact(indices)
}

// Places lists the places that some expressions name, in order.
func Places(exprs ...*petri.Expr) []int { return LeafIndices(petri.OpTokens, exprs...) }

// Expressions lists those of a transition. Some may be nil.
func Expressions(t *petri.Transition) []*petri.Expr {
	exprs := append([]*petri.Expr{t.Rate, t.Guard}, t.Delay...)
	for _, arcs := range [][]petri.Arc{t.Inputs, t.Outputs, t.Tests, t.Inhibitors} {
		for _, arc := range arcs {
			if arc.Weight != nil {
				exprs = append(exprs, arc.Weight)
			}
		}
	}
	return exprs
}

// Reads lists the places on which it depends whether, when and how a transition fires.
func Reads(net *petri.Net, t *petri.Transition) []int {
	places := Places(Expressions(t)...)
	for _, arcs := range [][]petri.Arc{t.Inputs, t.Tests, t.Inhibitors} {
		for _, arc := range arcs {
			places = append(places, arc.Place)
		}
	}
	for _, arc := range t.Outputs {
		if net.Places[arc.Place].Capacity > 0 {
			places = append(places, arc.Place)
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// ConstantWeight gives the weight of an arc, if it is a plain whole number.
func ConstantWeight(arc petri.Arc) (weight int, constant bool) {
	if arc.Weight == nil {
		return 1, true
	}
	weight = int(arc.Weight.Value)
	return weight, arc.Weight.Op == petri.OpConst && float64(weight) == arc.Weight.Value
}

// Change is what a firing may do to a place: an entry of the incidence matrix.
type Change struct {
	Place, By   int
	Varies      bool // an arc's weight is an expression, so By means nothing
	Adds, Takes bool // both are set only if it varies
}

// Changes lists the places that a firing may change, in the order of the input and output arcs.
func Changes(t *petri.Transition) []Change {
	changes := make([]Change, 0, len(t.Inputs)+len(t.Outputs))
	position := make(map[int]int, cap(changes))
	for i, arc := range slices.Concat(t.Inputs, t.Outputs) {
		at, seen := position[arc.Place]
		if !seen {
			at, position[arc.Place] = len(changes), len(changes)
			changes = append(changes, Change{Place: arc.Place})
		}
		c := &changes[at]
		weight, constant := ConstantWeight(arc)
		moves := weight > 0 || !constant
		c.Varies = c.Varies || !constant
		if i < len(t.Inputs) {
			c.By, c.Takes = c.By-weight, c.Takes || moves
		} else {
			c.By, c.Adds = c.By+weight, c.Adds || moves
		}
	}
	for i := range changes {
		if c := &changes[i]; !c.Varies {
			c.Adds, c.Takes = c.By > 0, c.By < 0
		}
	}
	return slices.DeleteFunc(changes, func(c Change) bool { return !c.Adds && !c.Takes })
}

// Effect gives the Changes in the order of their places, so that equal effects are equal lists.
func Effect(t *petri.Transition) []Change {
	changes := Changes(t)
	slices.SortFunc(changes, func(a, b Change) int { return a.Place - b.Place })
	return changes
}

// Flow lists the places from which a transition takes tokens, and those to which it adds.
func Flow(t *petri.Transition) (from, to []int) {
	for _, change := range Changes(t) {
		if change.Takes {
			from = append(from, change.Place)
		}
		if change.Adds {
			to = append(to, change.Place)
		}
	}
	return from, to
}

// Movers lists, for each place, the transitions that may add tokens to it and those that may take some.
func Movers(net *petri.Net) (adders, takers [][]int) {
	adders, takers = make([][]int, len(net.Places)), make([][]int, len(net.Places))
	for t := range net.Transitions {
		for _, change := range Changes(&net.Transitions[t]) {
			if change.Adds {
				adders[change.Place] = append(adders[change.Place], t)
			}
			if change.Takes {
				takers[change.Place] = append(takers[change.Place], t)
			}
		}
	}
	return adders, takers
}
