package modular

import (
	"slices"

	"faultnet/faulttree/internal/dft"
	"faultnet/internal/graph"
)

// cut is a graph whose dynamic part is split into blocks.
type cut struct {
	*dft.Graph
	root   int
	inside []bool
	groups graph.UnionFind
	// next is the static graph. Each output of a block leads to a vertex for the block, after the nodes.
	next    [][]int
	outputs map[int][]int // of each such vertex
	module  []bool
}

// dynamic tells whether a decision diagram cannot take the place of a node.
func dynamic(n *dft.Signal, aboveRepair bool) bool {
	switch n.Op {
	case dft.OpAtLeast, dft.OpNot, dft.OpWhen:
		return false
	case dft.OpEvent:
		return n.Active != dft.None || n.Bars != nil || n.In != nil && aboveRepair || !n.Life.ClosedForm()
	}
	return true
}

// newCut takes the nodes in whole as dynamic too. It adds nodes to the graph.
func newCut(g *dft.Graph, root int, whole []int) *cut {
	c := &cut{
		Graph: g, root: root, inside: make([]bool, len(g.Nodes)), groups: graph.NewUnionFind(len(g.Nodes)),
		outputs: map[int][]int{},
	}
	seeds, recovers := slices.Clone(whole), g.Above((*dft.Signal).Recovers)
	for v := range g.Nodes {
		if dynamic(&g.Nodes[v], recovers[v]) {
			seeds = append(seeds, v)
		}
	}
	for _, v := range graph.Reach(func(v int) []int { return g.Nodes[v].Reads() }, seeds...) {
		c.inside[v] = true
		for _, w := range g.Nodes[v].Reads() {
			c.groups.Union(w, v)
		}
	}
	if seeds != nil {
		for v := range len(g.Nodes) {
			c.absorb(v)
		}
	}
	c.link()
	c.module = graph.Modules(c.next, root)
	return c
}

// absorb moves into a block as much of a gate as reads that block alone. Fewer outputs mean fewer
// cases, and more that the block may forget.
func (c *cut) absorb(v int) {
	n := c.Nodes[v]
	if c.inside[v] || n.Op != dft.OpAtLeast || len(n.In) == 0 {
		return
	}
	var order, rest []int
	parts := map[int][]int{}
	for _, w := range n.In {
		block := c.groups.Find(w)
		if !c.inside[w] {
			rest = append(rest, w)
		} else if parts[block] = append(parts[block], w); len(parts[block]) == 1 {
			order = append(order, block)
		}
	}
	if len(order) == 1 && rest == nil {
		c.inside[v] = true
		c.groups.Union(v, order[0])
		return
	}
	if n.K != 1 && n.K != len(n.In) {
		return
	}
	for _, block := range order {
		part := parts[block][0]
		if len(parts[block]) > 1 {
			part = c.Add(dft.Gate(dft.OpAtLeast, min(n.K, len(parts[block])), parts[block]...))
			c.inside, c.groups = append(c.inside, true), append(c.groups, int32(block))
		}
		rest = append(rest, part)
	}
	c.Nodes[v].In, c.Nodes[v].K = rest, min(n.K, len(rest))
}

func (c *cut) link() {
	c.next = make([][]int, len(c.Nodes))
	vertices, seen := map[int]int{}, make([]bool, len(c.Nodes))
	seen[c.root] = true
	for queue := []int{c.root}; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		if c.inside[v] {
			block := c.groups.Find(v)
			if vertices[block] == 0 {
				vertices[block], c.next = len(c.next), append(c.next, nil)
			}
			c.next[v], c.outputs[vertices[block]] = []int{vertices[block]}, append(c.outputs[vertices[block]], v)
			continue
		}
		c.next[v] = c.Nodes[v].In
		for _, w := range c.next[v] {
			if !seen[w] {
				seen[w], queue = true, append(queue, w)
			}
		}
	}
}

// isUnit tells whether a node has a decision diagram of its own.
func (c *cut) isUnit(v int) bool {
	return v == c.root || c.module[v] && !c.inside[v] && len(c.Nodes[v].In) > 0
}

// crowded finds the modules that hold a block with too many outputs, and gives a node for each
// that covers all of it that is not independent. It adds nodes to the graph.
func (c *cut) crowded(mostOutputs int) (whole []int) {
	asked := c.Above(func(n *dft.Signal) bool { return n.Op == dft.OpWhen })
	for v := range len(c.Nodes) {
		if !c.isUnit(v) || asked[v] {
			continue
		}
		region := graph.Reach(func(w int) []int {
			if w != v && w < len(c.inside) && c.isUnit(w) {
				return nil
			}
			return c.next[w]
		}, v)
		if slices.ContainsFunc(region, func(w int) bool { return len(c.outputs[w]) > mostOutputs }) {
			whole = append(whole, c.tangled(v))
		}
	}
	return whole
}

func (c *cut) tangled(v int) int {
	n := c.Nodes[v]
	if n.Op != dft.OpAtLeast || n.K != 1 && n.K != len(n.In) {
		return v
	}
	readers := dft.Reverse(c.next)
	var free, tied []int
	for _, w := range n.In {
		if c.module[w] && len(readers[w]) == 1 {
			free = append(free, w)
		} else {
			tied = append(tied, w)
		}
	}
	part := c.Add(dft.Gate(dft.OpAtLeast, min(n.K, len(tied)), tied...))
	free = append(free, part)
	c.Nodes[v].In, c.Nodes[v].K = free, min(n.K, len(free))
	return part
}
