package structure

import (
	"slices"

	"faultnet/internal/graph"
	"faultnet/petri"
)

// PossibleTraps gives groups of immediate transitions such that any endless run of immediate firings
// fires one of them without end. The net must be simple.
//
// Among the transitions of such a run, some that depend on each other are upstream of all others,
// and so from some point on see the rest of the net stand still. A group is cleared if, however
// the rest stands, its firings use up tokens that none of them puts back.
func (x *Index) PossibleTraps() [][]int {
	var immediate []int
	for i := range x.Net.Transitions {
		if x.Net.Transitions[i].Timing == petri.Immediate {
			immediate = append(immediate, i)
		}
	}
	var suspects [][]int
	for _, group := range x.interdependent(x.inescapable(immediate)) {
		group = x.renewable(group)
		if len(group) > 0 && !x.excluded(group) {
			suspects = append(suspects, group)
		}
	}
	return suspects
}

// inescapable is renewable for all immediate transitions. It also drops those that drain a cycle of
// places, and those with a twin that is dropped, since a choice that is made without end takes each
// of its branches without end.
func (x *Index) inescapable(transitions []int) []int {
	var twins []int
	for {
		left := x.undrained(x.renewable(transitions))
		if len(left) == 0 {
			return nil
		}
		if twins == nil {
			twins = EqualConflicts(x.Net)
		}
		dropped := map[int]int{}
		for _, t := range transitions {
			dropped[twins[t]]++
		}
		for _, t := range left {
			dropped[twins[t]]--
		}
		left = slices.DeleteFunc(left, func(t int) bool { return dropped[twins[t]] > 0 })
		if len(left) == len(transitions) {
			return left
		}
		transitions = left
	}
}

// undrained drops the transitions that take tokens out of a cycle of places that none adds to.
func (x *Index) undrained(transitions []int) []int {
	if len(transitions) == 0 {
		return nil
	}
	next := make([][]int, len(x.Net.Places))
	for _, t := range transitions {
		for _, from := range x.Net.Transitions[t].Inputs {
			for _, to := range x.Net.Transitions[t].Outputs {
				next[from.Place] = append(next[from.Place], to.Place)
			}
		}
	}
	cycle := graph.ComponentOf(next)
	fed, drains := map[int]bool{}, map[int][]int{}
	for _, i := range transitions {
		t, gains := &x.Net.Transitions[i], map[int]float64{}
		for k, arc := range slices.Concat(t.Inputs, t.Outputs) {
			switch weight, constant := ConstantWeight(arc); {
			case !constant:
				fed[cycle[arc.Place]] = true
			case k < len(t.Inputs):
				gains[cycle[arc.Place]] -= float64(weight)
			default:
				gains[cycle[arc.Place]] += float64(weight)
			}
		}
		for c, gain := range gains {
			fed[c] = fed[c] || gain > 0
			if gain < 0 {
				drains[i] = append(drains[i], c)
			}
		}
	}
	return slices.DeleteFunc(transitions, func(t int) bool {
		return slices.ContainsFunc(drains[t], func(c int) bool { return !fed[c] })
	})
}

// resource is the tokens on a place, or the room for more under an inhibitor arc or a capacity.
type resource struct {
	place int
	room  bool
}

// resources lists what each firing surely uses up, and what it may give back.
func (x *Index) resources(t *petri.Transition) (uses, gives []resource) {
	constant := constantArcs(t)
	for _, c := range Changes(t) {
		if c.Adds {
			gives = append(gives, resource{c.Place, false})
		}
		if c.Takes {
			gives = append(gives, resource{c.Place, true})
		}
		limited := x.Net.Places[c.Place].Capacity > 0 ||
			slices.ContainsFunc(t.Inhibitors, func(arc petri.Arc) bool { return arc.Place == c.Place })
		if constant && (c.Takes || limited) {
			uses = append(uses, resource{c.Place, c.Adds})
		}
	}
	return uses, gives
}

// renewable drops the transitions that use up what none of those left gives back.
func (x *Index) renewable(transitions []int) []int {
	givers, users, gives := map[resource]int{}, map[resource][]int{}, map[int][]resource{}
	for _, t := range transitions {
		var uses []resource
		uses, gives[t] = x.resources(&x.Net.Transitions[t])
		for _, r := range uses {
			users[r] = append(users[r], t)
		}
		for _, r := range gives[t] {
			givers[r]++
		}
	}
	var spent []int
	for r, list := range users {
		if givers[r] == 0 {
			spent = append(spent, list...)
		}
	}
	for i := 0; i < len(spent); i++ {
		for _, r := range gives[spent[i]] {
			givers[r]--
			if givers[r] == 0 {
				spent = append(spent, users[r]...)
			}
		}
		delete(gives, spent[i])
	}
	return slices.DeleteFunc(slices.Clone(transitions), func(t int) bool {
		_, left := gives[t]
		return !left
	})
}

// interdependent splits transitions into the strongly connected components of their influence.
func (x *Index) interdependent(transitions []int) [][]int {
	if len(transitions) == 0 {
		return nil
	}
	places := len(x.Net.Places)
	next := slices.Concat(x.sources, make([][]int, len(transitions)))
	for i, t := range transitions {
		next[places+i] = x.reads[t]
		for _, c := range Changes(&x.Net.Transitions[t]) {
			next[c.Place] = append(next[c.Place], places+i)
		}
	}
	var groups [][]int
	graph.Components(next, func(nodes []int, _ bool) {
		var group []int
		for _, node := range nodes {
			if node >= places {
				group = append(group, transitions[node-places])
			}
		}
		if group != nil {
			slices.Sort(group)
			groups = append(groups, group)
		}
	})
	return groups
}

// excluded tells whether the guards of a group keep it from cycling, for each truth value of
// the places that it reads and cannot change.
func (x *Index) excluded(group []int) bool {
	moving := map[int]bool{}
	for _, t := range group {
		for _, c := range Changes(&x.Net.Transitions[t]) {
			moving[c.Place] = true
		}
	}
	var fixed []int
	for _, t := range group {
		for _, p := range x.reads[t] {
			if !x.moves(p, moving, map[int]bool{}) && !slices.Contains(fixed, p) {
				fixed = append(fixed, p)
			}
		}
	}
	cases := 1 << 10
	var split func(group []int, marked map[int]bool) bool
	split = func(group []int, marked map[int]bool) bool {
		group = x.renewable(slices.DeleteFunc(slices.Clone(group), func(t int) bool { return x.disabled(t, marked) }))
		if len(group) == 0 {
			return true
		}
		cases--
		if cases < 0 || len(marked) == len(fixed) {
			return false
		}
		p := fixed[len(marked)]
		defer delete(marked, p)
		marked[p] = true
		if !split(group, marked) {
			return false
		}
		marked[p] = false
		return split(group, marked)
	}
	return split(group, map[int]bool{})
}

// moves tells whether a place is moving, or derived from one that is.
func (x *Index) moves(p int, moving, seen map[int]bool) bool {
	seen[p] = true
	return moving[p] || slices.ContainsFunc(x.sources[p], func(q int) bool { return !seen[q] && x.moves(q, moving, seen) })
}

// disabled is true if a transition cannot fire where some places are known to be marked or empty.
func (x *Index) disabled(transition int, marked map[int]bool) bool {
	t := &x.Net.Transitions[transition]
	for kind, arcs := range [][]petri.Arc{t.Inhibitors, t.Inputs, t.Tests} {
		for _, arc := range arcs {
			weight, constant := ConstantWeight(arc)
			if holds, known := marked[arc.Place]; known && constant && weight == 1 && holds == (kind == 0) {
				return true
			}
		}
	}
	known := map[*petri.Expr]*petri.Expr{}
	var truth func(e *petri.Expr) *petri.Expr
	truth = func(e *petri.Expr) *petri.Expr {
		if holds, ok := marked[e.Index]; ok && e.Op == petri.OpTokens {
			return petri.Bool(holds)
		}
		if _, isVote := VoteThreshold(e); !isVote && e.Op != petri.OpNot {
			return e
		}
		if known[e] == nil {
			node := &petri.Expr{Op: e.Op, Index: e.Index}
			for _, arg := range e.Args {
				node.Args = append(node.Args, truth(arg))
			}
			known[e] = simplify(node)
		}
		return known[e]
	}
	return t.Guard != nil && IsZero(truth(t.Guard))
}
