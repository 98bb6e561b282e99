package solve

import (
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/graph"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// tokenFlow is the graph in which a transition leads from the places that it takes from to those that it adds to.
// One more node stands for where tokens come from and go to, if no place gives or gets them.
type tokenFlow struct {
	net              *petri.Net
	sources, targets [][]int // of each transition
	filled           []bool  // the nodes that may get tokens
	component        []int   // the strongly connected one of each node
	ends             bool    // every run has only finitely many firings
}

func newTokenFlow(net *petri.Net) *tokenFlow {
	outside := len(net.Places)
	f := &tokenFlow{net: net, filled: make([]bool, outside+1), component: make([]int, outside+1), ends: true}
	f.filled[outside] = true
	next := make([][]int, outside+1)
	mayBeZero := func(arc petri.Arc) bool { return arc.Weight != nil && arc.Weight.Op != petri.OpConst }
	for i := range net.Transitions {
		sources, targets := structure.Flow(&net.Transitions[i])
		for _, p := range targets {
			f.filled[p] = true
		}
		f.ends = f.ends && sources != nil && !slices.ContainsFunc(net.Transitions[i].Inputs, mayBeZero)
		if sources == nil {
			sources = []int{outside}
		}
		if targets == nil {
			targets = []int{outside}
		}
		for _, p := range sources {
			next[p] = append(next[p], targets...)
			f.ends = f.ends && !slices.Contains(targets, p)
		}
		f.sources, f.targets = append(f.sources, sources), append(f.targets, targets)
	}
	graph.Components(next, func(members []int, _ bool) {
		f.ends = f.ends && len(members) == 1
		for _, p := range members {
			f.component[p] = members[0]
		}
	})
	return f
}

// irreversible finds a transition that moves tokens along a path that has no way back, or gives nil.
// The immediate transitions that only choose the initial state do not count.
func (f *tokenFlow) irreversible() *petri.Transition {
	isFilled := func(p int) bool { return f.filled[p] }
	for i, sources := range f.sources {
		t := &f.net.Transitions[i]
		isFree := t.Guard == nil && t.Tests == nil && t.Inhibitors == nil
		if t.Timing == petri.Immediate && isFree && !slices.ContainsFunc(sources, isFilled) {
			continue
		}
		isElsewhere := func(p int) bool { return f.component[p] != f.component[sources[0]] }
		if slices.ContainsFunc(slices.Concat(sources, f.targets[i]), isElsewhere) {
			return t
		}
	}
	return nil
}

// mutualWait finds the places of two parts that each wait on the other, and so may lock each other up. It gives nil if
// there are none. A part is a component or, where the net names none, a set of places between which tokens circulate.
func (f *tokenFlow) mutualWait() (pair []*petri.Place) {
	places := f.net.Places
	waitsOn := make([][]int, len(f.component))
	for p := range places {
		for _, other := range structure.Places(places[p].Derived) {
			waitsOn[p] = append(waitsOn[p], f.component[other])
		}
	}
	for i, sources := range f.sources {
		own := f.component[sources[0]]
		for _, other := range structure.Reads(f.net, &f.net.Transitions[i]) {
			waitsOn[own] = append(waitsOn[own], f.component[other])
		}
	}
	graph.Components(waitsOn, func(members []int, _ bool) {
		held := slices.DeleteFunc(slices.Clone(members), func(p int) bool { return p == len(places) || places[p].Derived != nil })
		slices.Sort(held)
		for _, p := range held {
			first := &places[held[0]]
			if pair == nil && p != held[0] && (first.Origin.Component == "" || places[p].Origin.Component != first.Origin.Component) {
				pair = []*petri.Place{first, &places[p]}
			}
		}
	})
	return pair
}

// endingNet is the engine for the long-run rates of a large net in which every run ends. They are zero.
type endingNet struct{}

func (endingNet) Name() string { return "a net that ends" }

func (endingNet) Check(t planner.Task, _ petri.Measure) error {
	if len(t.Net.Transitions) < planner.EndingNetTransitions || !newTokenFlow(t.Net).ends {
		return planner.ErrOtherModel
	}
	return nil
}

func (endingNet) Solve(t planner.Task) []planner.Outcome {
	return slices.Repeat([]planner.Outcome{planner.Success(ctmc.Exactly(0), 0)}, len(t.Measures))
}
