package cause

import (
	"slices"

	"faultnet/internal/causegraph"
)

// closure tells which nodes of a graph hold if some causes may occur. Going from one list of causes to
// another costs only what follows from those after their common beginning.
type closure struct {
	graph *causegraph.Graph
	holds []bool
	// always tells which nodes hold without any assumed cause.
	always []bool
	// held lists the operands that hold of each node, but for those that hold without any assumed cause.
	held [][]int

	users   [][]int
	lacking []int // how many more operands each node needs
	trail   []int // the nodes that hold through the assumed causes, in the order in which they came to
	assumed []int
	marks   []int // the length of the trail before each assumed cause
}

// newClosure starts from the causes that may always occur. The graph must not grow afterwards.
func newClosure(g *causegraph.Graph, always func(cause int) bool) *closure {
	size := len(g.Nodes)
	c := &closure{
		graph: g, holds: g.Holding(always), held: make([][]int, size), users: make([][]int, size), lacking: make([]int, size),
	}
	c.always = slices.Clone(c.holds)
	for node, n := range g.Nodes {
		c.lacking[node] = n.Needed
		for _, operand := range n.Operands {
			if c.holds[operand] {
				c.lacking[node]--
			} else {
				c.users[operand] = append(c.users[operand], node)
			}
		}
	}
	return c
}

// assume replaces the assumed causes.
func (c *closure) assume(causes []int) {
	common := 0
	for common < min(len(causes), len(c.assumed)) && causes[common] == c.assumed[common] {
		common++
	}
	if common < len(c.assumed) {
		c.retract(c.marks[common])
		c.assumed, c.marks = c.assumed[:common], c.marks[:common]
	}
	for _, cause := range causes[common:] {
		c.assumed, c.marks = append(c.assumed, cause), append(c.marks, len(c.trail))
		if leaf, known := c.graph.Leaves[cause]; known && !c.holds[leaf] {
			c.propagate(leaf)
		}
	}
}

func (c *closure) propagate(leaf int) {
	next := len(c.trail)
	c.holds[leaf], c.trail = true, append(c.trail, leaf)
	for ; next < len(c.trail); next++ {
		for _, user := range c.users[c.trail[next]] {
			c.lacking[user]--
			c.held[user] = append(c.held[user], c.trail[next])
			if c.lacking[user] == 0 && !c.holds[user] {
				c.holds[user], c.trail = true, append(c.trail, user)
			}
		}
	}
}

func (c *closure) retract(length int) {
	for _, node := range c.trail[length:] {
		c.holds[node] = false
		for _, user := range c.users[node] {
			c.lacking[user]++
			c.held[user] = c.held[user][:len(c.held[user])-1]
		}
	}
	c.trail = c.trail[:length]
}
