package modular

import (
	"math/big"

	"faultnet/faulttree/internal/dft"
	"faultnet/internal/graph"
)

// conflicts knows, for each node, the nodes that it can reach in no time and to which order matters.
type conflicts struct {
	nodes   []dft.Signal
	readers [][]int
	reach   []*big.Int
	common  big.Int
}

func newConflicts(g *dft.Graph) *conflicts {
	next := g.Edges()
	for v := range g.Nodes {
		if n := g.Nodes[v]; n.Op == dft.OpEvent { // whether it is active matters only as time passes
			n.Active = dft.None
			next[v] = n.Reads()
		}
	}
	return &conflicts{nodes: g.Nodes, readers: dft.Reverse(next), reach: make([]*big.Int, len(g.Nodes))}
}

func (c *conflicts) of(node int) *big.Int {
	if c.reach[node] == nil {
		c.reach[node] = new(big.Int)
		for _, v := range graph.Reach(func(v int) []int { return c.readers[v] }, node) {
			n := &c.nodes[v]
			switch {
			case n.Op == dft.OpBefore, n.Op == dft.OpLatch, n.Op == dft.OpSeq, n.Op == dft.OpMutex, n.Rivals != nil,
				n.Op == dft.OpEvent && n.In != nil && n.Life.Repair > 0, n.Life.Follows && v != node:
				c.reach[node].SetBit(c.reach[node], v, 1)
			}
		}
	}
	return c.reach[node]
}

// harmless finds a step that commutes with all the others and all that they lead to, or gives -1.
func (c *conflicts) harmless(steps []step) int {
next:
	for i, st := range steps {
		for j, other := range steps {
			if i != j && c.common.And(c.of(st.node), c.of(other.node)).Sign() != 0 {
				continue next
			}
		}
		return i
	}
	return -1
}
