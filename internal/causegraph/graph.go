package causegraph

import (
	"slices"

	"faultnet/internal/cutset"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// Source is a net, and what its user takes for a cause.
type Source struct {
	Net *petri.Net
	// Initially evaluates an expression in the initial marking.
	Initially func(*petri.Expr) float64
	// Cause numbers the cause that the nth firing of a transition needs, if it needs any. Firings count from 1.
	Cause func(transition, nth int) (cause int, ok bool)
	// Idle, if not nil, tells that a transition without a cause never fires.
	Idle func(*petri.Transition) bool
	// MostCounted is the most tokens, or firings of one transition, that are counted. If it is zero, one firing
	// may satisfy any comparison, and the graph misses nothing. Otherwise a place that starts marked is taken
	// not to be filled again, so the graph may miss what needs a repair on the way.
	MostCounted int
}

// Node holds when so many of its operands do. That of a cause needs one, and has none.
type Node struct {
	Needed   int
	Operands []int
}

// The first two nodes.
const (
	Always = iota
	Never
)

// Graph grows as nodes are asked for.
type Graph struct {
	Source
	Nodes  []Node
	Leaves map[int]int // the node of each cause

	users          [][]int
	known          map[claim]int
	firings        map[firing]int
	ordered        []firing
	adders, takers [][]int // by place
	inLoop         []bool  // the derived places that depend on themselves
}

// claim says that an expression is true, or that a place gains so many tokens; or the opposite.
type claim struct {
	expr         *petri.Expr
	place, moved int
	opposite     bool
}

type firing struct{ transition, nth int }

// New makes a graph that has only the nodes Always and Never.
func New(source Source) *Graph {
	places := len(source.Net.Places)
	g := &Graph{
		Source: source, Leaves: map[int]int{}, known: map[claim]int{}, firings: map[firing]int{},
		inLoop: make([]bool, places),
	}
	g.adders, g.takers = structure.Movers(source.Net)
	for _, group := range structure.DerivedOrder(source.Net) {
		for _, p := range group.Places {
			g.inLoop[p] = group.Loop
		}
	}
	g.gate(0, nil)
	g.gate(1, nil)
	return g
}

// Takers lists the transitions that may take tokens from a place.
func (g *Graph) Takers(place int) []int { return g.takers[place] }

// Adders lists those that may add tokens.
func (g *Graph) Adders(place int) []int { return g.adders[place] }

func (g *Graph) gate(needed int, operands []int) int {
	g.Nodes, g.users = append(g.Nodes, Node{}), append(g.users, nil)
	g.define(len(g.Nodes)-1, needed, operands)
	return len(g.Nodes) - 1
}

func (g *Graph) define(node, needed int, operands []int) {
	g.Nodes[node] = Node{needed, operands}
	for _, operand := range operands {
		g.users[operand] = append(g.users[operand], node)
	}
}

// once gives the node of a claim. It is numbered before it is defined, since its operands may lead back to it.
func (g *Graph) once(c claim, define func() (needed int, operands []int)) int {
	node, ok := g.known[c]
	if !ok {
		node = g.gate(1, nil)
		g.known[c] = node
		needed, operands := define()
		g.define(node, needed, operands)
	}
	return node
}

// Condition gives the node which says that an expression can be true, or, if opposite, false.
func (g *Graph) Condition(e *petri.Expr, opposite bool) int {
	switch e.Op {
	case petri.OpTokens:
		return g.tokens(e.Index, 1, opposite)
	case petri.OpNot:
		return g.Condition(e.Args[0], !opposite)
	case petri.OpDeadlock:
		return Always
	}
	return g.once(claim{expr: e, opposite: opposite}, func() (needed int, operands []int) {
		needed, isVote := structure.VoteThreshold(e)
		if !isVote {
			return g.comparison(e, opposite)
		}
		for _, arg := range e.Args {
			operands = append(operands, g.Condition(arg, opposite))
		}
		if opposite {
			needed = len(operands) - needed + 1
		}
		return needed, operands
	})
}

func (g *Graph) comparison(e *petri.Expr, opposite bool) (needed int, operands []int) {
	if (g.Initially(e) != 0) != opposite {
		return 0, nil
	}
	needed, inequalities := structure.AsInequalities(e)
	if inequalities == nil || g.MostCounted == 0 {
		for _, p := range structure.LeafIndices(petri.OpTokens, e) {
			operands = append(operands, g.moves(p, 1, false), g.moves(p, 1, true))
		}
		return 1, operands
	}
	for _, q := range inequalities {
		if opposite {
			q = q.Opposite()
		}
		operands = append(operands, g.inequality(q))
	}
	if opposite {
		needed = len(operands) - needed + 1
	}
	return needed, operands
}

// inequality is a vote among the steps that raise its sum.
func (g *Graph) inequality(q structure.Inequality) int {
	lacking := q.Least
	for _, term := range q.Terms {
		lacking -= term.Factor * int(g.Initially(term.Expr))
	}
	if lacking <= 0 {
		return Always
	}
	var steps []int
	for _, term := range q.Terms {
		falls, size := term.Factor < 0, min(max(term.Factor, -term.Factor), lacking, g.MostCounted)
		isPlace := term.Expr.Op == petri.OpTokens
		switch {
		case isPlace && len(q.Terms) == 1:
			return g.moves(term.Expr.Index, (lacking+size-1)/size, falls)
		case isPlace:
			for moved := 1; (moved-1)*size < min(lacking, g.MostCounted); moved++ {
				steps = append(steps, slices.Repeat([]int{g.moves(term.Expr.Index, moved, falls)}, size)...)
			}
		case (g.Initially(term.Expr) != 0) == falls:
			steps = append(steps, slices.Repeat([]int{g.Condition(term.Expr, falls)}, size)...)
		}
	}
	return g.gate(min(lacking, g.MostCounted), slices.DeleteFunc(steps, func(node int) bool { return node == Never }))
}

func (g *Graph) initialTokens(place int) int { return int(g.Initially(petri.Tokens(place))) }

// tokens says that a place can hold so many tokens, or fewer than so many.
func (g *Graph) tokens(place, count int, fewer bool) int {
	if fewer {
		return g.moves(place, g.initialTokens(place)-count+1, true)
	}
	return g.moves(place, count-g.initialTokens(place), false)
}

// moves says that a place can gain, or lose, so many tokens.
func (g *Graph) moves(place, moved int, loses bool) int {
	derived, initial := g.Net.Places[place].Derived, g.initialTokens(place)
	switch {
	case moved <= 0:
		return Always
	case loses && moved > initial || !loses && derived != nil && initial+moved > 1:
		return Never
	case loses && g.inLoop[place]: // the least solution would never let it end
		return Always
	}
	moved = min(moved, max(g.MostCounted, 1))
	return g.once(claim{place: place, moved: moved, opposite: loses}, func() (needed int, operands []int) {
		if derived != nil {
			return 1, []int{g.Condition(derived, loses)}
		}
		movers := g.adders[place]
		if loses {
			movers = g.takers[place]
		}
		for _, t := range movers {
			size := g.mostMoved(t, place, moved)
			for nth := 1; (nth-1)*size < moved; nth++ {
				operands = append(operands, slices.Repeat([]int{g.NthFiring(t, nth)}, size)...)
			}
		}
		return moved, operands
	})
}

// mostMoved bounds the tokens that one firing moves to or from a place, up to a limit.
func (g *Graph) mostMoved(transition, place, limit int) int {
	if limit == 1 {
		return 1
	}
	for _, change := range structure.Changes(&g.Net.Transitions[transition]) {
		if change.Place == place && !change.Varies {
			return min(max(change.By, -change.By, 1), limit)
		}
	}
	return limit
}

// Change gives the node which says that a place can leave its initial marking, if some other node needs it.
func (g *Graph) Change(place int) (node int, known bool) {
	node, known = g.known[claim{place: place, moved: 1, opposite: g.initialTokens(place) > 0}]
	return node, known
}

// Firings calls visit for each firing that the graph has a node for, in the order of the nodes.
func (g *Graph) Firings(visit func(transition, nth, node int)) {
	for _, f := range g.ordered {
		visit(f.transition, f.nth, g.firings[f])
	}
}

// NthFiring gives the node which says that a transition can fire so many times. If that needs a cause, it is the first operand.
func (g *Graph) NthFiring(transition, nth int) int {
	if node, ok := g.firings[firing{transition, nth}]; ok {
		return node
	}
	t := &g.Net.Transitions[transition]
	if nth > 1 && g.runsDry(t, nth) {
		return Never
	}
	node := g.gate(1, nil)
	g.firings[firing{transition, nth}] = node
	g.ordered = append(g.ordered, firing{transition, nth})
	var operands []int
	if c, ok := g.Cause(transition, nth); ok {
		if _, known := g.Leaves[c]; !known {
			g.Leaves[c] = g.gate(1, nil)
		}
		operands = append(operands, g.Leaves[c])
	} else if g.Idle != nil && g.Idle(t) {
		return node
	}
	if nth > 1 {
		operands = append(operands, g.NthFiring(transition, nth-1))
		for _, change := range structure.Changes(t) {
			if change.By < 0 && !change.Varies {
				operands = append(operands, g.tokens(change.Place, -change.By*nth, false))
			}
		}
	} else {
		operands = append(operands, g.concession(t)...)
	}
	g.define(node, len(operands), operands)
	return node
}

// runsDry tells whether the initial tokens of a marked input are too few for so many firings.
func (g *Graph) runsDry(t *petri.Transition, firings int) bool {
	return slices.ContainsFunc(structure.Changes(t), func(change structure.Change) bool {
		initial := g.initialTokens(change.Place)
		return !change.Varies && initial > 0 && initial < -change.By*firings
	})
}

func (g *Graph) concession(t *petri.Transition) (operands []int) {
	if t.Guard != nil {
		operands = append(operands, g.Condition(t.Guard, false))
	}
	for i, arc := range slices.Concat(t.Inhibitors, t.Inputs, t.Tests) {
		if weight, constant := structure.ConstantWeight(arc); constant {
			operands = append(operands, g.tokens(arc.Place, weight, i < len(t.Inhibitors)))
		}
	}
	return operands
}

// Holding tells which nodes hold if only some causes may occur.
func (g *Graph) Holding(allowed func(cause int) bool) []bool {
	holds, lacking := make([]bool, len(g.Nodes)), make([]int, len(g.Nodes))
	for node, n := range g.Nodes {
		lacking[node] = n.Needed
	}
	for c, node := range g.Leaves {
		if allowed(c) {
			lacking[node] = 0
		}
	}
	var open []int
	for node, count := range lacking {
		if count <= 0 {
			open = append(open, node)
		}
	}
	for ; len(open) > 0; open = open[1:] {
		holds[open[0]] = true
		for _, user := range g.users[open[0]] {
			lacking[user]--
			if lacking[user] == 0 {
				open = append(open, user)
			}
		}
	}
	return holds
}

// Consequences gives a function that lists the nodes which one cause makes hold, in addition to some that hold
// anyway. It stops at about so many. Each call costs only what it lists, and overwrites the last list.
func (g *Graph) Consequences(holding []bool, most int) func(cause int) []int {
	lacking := make([]int, len(g.Nodes))
	for node, n := range g.Nodes {
		lacking[node] = n.Needed
		for _, operand := range n.Operands {
			if holding[operand] {
				lacking[node]--
			}
		}
	}
	var found []int
	return func(cause int) []int {
		found = append(found[:0], g.Leaves[cause])
		done := 0
		for ; done < min(len(found), most); done++ {
			for _, user := range g.users[found[done]] {
				lacking[user]--
				if lacking[user] == 0 && !holding[user] {
					found = append(found, user)
				}
			}
		}
		for _, node := range found[:done] {
			for _, user := range g.users[node] {
				lacking[user]++
			}
		}
		return found
	}
}

// Under tells which nodes a node may need, given those that hold anyway.
func (g *Graph) Under(top int, holding []bool) []bool {
	under := make([]bool, len(g.Nodes))
	for open := []int{top}; len(open) > 0; open = open[1:] {
		if node := open[0]; !under[node] && !holding[node] {
			under[node] = true
			open = append(open, g.Nodes[node].Operands...)
		}
	}
	return under
}

// Weighted gives the graph for a search of cut sets, with the same numbers for its nodes. The nodes that hold
// anyway become constants, and the other causes variables.
func (g *Graph) Weighted(holding []bool, probability func(cause int) float64) *cutset.Graph {
	causeAt := make(map[int]int, len(g.Leaves))
	for c, node := range g.Leaves {
		causeAt[node] = c
	}
	weighted := new(cutset.Graph)
	for node, n := range g.Nodes {
		c, isCause := causeAt[node]
		switch {
		case holding[node]:
			weighted.Gate(0)
		case isCause:
			weighted.Variable(probability(c))
		default:
			open := slices.DeleteFunc(slices.Clone(n.Operands), func(operand int) bool { return holding[operand] })
			weighted.Gate(n.Needed-(len(n.Operands)-len(open)), open...)
		}
	}
	return weighted
}
