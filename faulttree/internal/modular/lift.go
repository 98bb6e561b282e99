package modular

import (
	"slices"

	"faultnet/faulttree/internal/dft"
	"faultnet/internal/graph"
)

// lift moves each cause up to the dynamic gates that it is sure to take down, wherever it alone
// keeps them from being modules. A power supply that fails both parts of many spare gates then no
// longer ties them together. It changes the graph, and tells whether it did.
func lift(g *dft.Graph, root int) (changed bool) {
	var causes []int
	for v := range g.Nodes {
		if n := &g.Nodes[v]; forced(n) {
			causes = append(causes, n.In...)
		}
	}
	if causes == nil {
		return false
	}
	for i, cause := range slices.Compact(slices.Sorted(slices.Values(causes))) {
		if i*len(g.Nodes) > mostLiftWork {
			break
		}
		changed = liftCause(g, root, cause) || changed
	}
	return changed
}

func forced(n *dft.Signal) bool { return n.Op == dft.OpEvent && n.Life.Family != dft.Draw }

func liftCause(g *dft.Graph, root, cause int) (changed bool) {
	cut := &dft.Graph{Nodes: slices.Clone(g.Nodes)}
	hit := make([]bool, len(g.Nodes))
	for v := range cut.Nodes {
		if n := &cut.Nodes[v]; forced(n) && slices.Contains(n.In, cause) {
			n.In, hit[v] = slices.DeleteFunc(slices.Clone(n.In), func(w int) bool { return w == cause }), true
			if len(n.In) == 0 {
				n.In = nil
			}
		}
	}
	next := append(cut.Edges(), []int{root, cause})
	module, sure := graph.Modules(next, len(g.Nodes)), surelyDown(g, hit)
	unfit := g.Above(func(n *dft.Signal) bool { return n.Recovers() || n.Bars != nil })
	worth := cut.Above(func(n *dft.Signal) bool { return n.Op == dft.OpSpare })
	graph.Reach(func(v int) []int {
		if !module[v] || unfit[v] || !worth[v] || v == cause || !sure(v) {
			return next[v]
		}
		members := graph.Reach(func(w int) []int { return next[w] }, v)
		if slices.ContainsFunc(members, func(w int) bool { return cut.Nodes[w].Op != dft.OpUses && slices.Contains(next[w], v) }) {
			return next[v] // something in the module hears of the gate, and would no longer
		}
		inner := g.Add(cut.Nodes[v])
		for _, w := range members {
			n := cut.Nodes[w]
			n.Role = "own"
			if n.Op == dft.OpUses && n.In[0] == v {
				n.In = []int{inner}
			}
			g.Nodes[w] = n
		}
		outer := dft.Gate(dft.OpAtLeast, 1, inner, g.Add(dft.Gate(dft.OpEvent, 0, cause)))
		outer.Source, outer.Role = cut.Nodes[v].Source, cut.Nodes[v].Role
		g.Nodes[inner], g.Nodes[v], changed = g.Nodes[v], outer, true
		return nil
	}, root)
	return changed
}

// surelyDown tells whether a node is down whenever some events are.
func surelyDown(g *dft.Graph, events []bool) func(int) bool {
	known := map[int]bool{}
	var sure func(v int) bool
	sure = func(v int) bool {
		n := &g.Nodes[v]
		if n.Op != dft.OpAtLeast && n.Op != dft.OpSpare {
			return v < len(events) && events[v]
		}
		if _, ok := known[v]; !ok {
			down := 0
			for _, w := range n.In {
				if sure(w) {
					down++
				}
			}
			known[v] = down == len(n.In) && down >= n.K || n.Op == dft.OpAtLeast && down >= n.K
		}
		return known[v]
	}
	return sure
}
