package dft

import (
	"slices"

	"faultnet/internal/graph"
)

// Op is the kind of a node.
type Op uint8

// The kinds of node.
const (
	OpEvent   Op = iota // fails by its Life, or when one of In, its causes, is down
	OpAtLeast           // K or more of In are down
	OpNot
	OpBefore // In[0] is down, and In[1] is up or went down no earlier (later, if Exclusive)
	OpSpare  // each of In is down, or is held by a rival
	OpUses   // the Spare In[0] holds its child K
	OpLatch  // set by In[0], and kept while In[1] is down
	OpOnce   // In[0] has been down while time passed
	OpSeq    // bars a step that takes In[1] down and leaves In[0] up (or finds it up, if Exclusive)
	OpMutex  // bars a step that takes one of In down and leaves two down
	OpWhen   // In[0] at the time with index K; only in questions
)

// None stands where there is no node.
const None = -1

// Signal is a signal.
type Signal struct {
	Op        Op
	K         int
	Exclusive bool
	In        []int
	// Active is down while an event runs at its full rate, or a Spare may claim. None means always.
	Active int
	Rivals [][]int // for each child of a Spare, the Uses nodes of the other gates that may hold it
	Bars   []int   // the Seq and Mutex nodes that may bar an event from failing
	Life   Lifetime
	Source *Node   // what the node was made for; nil in questions
	Role   string  // how it serves its source; empty for the source's own signal
	Tests  []*Node // each has the Interval, First and Coverage of a periodic test of an event
	// Cycle is the time between the inspections of an event, if one inspection alone renews it, each time and at once.
	// The events of that inspection share it.
	Cycle *Lifetime
}

// Graph is a set of signals. Its only cycles pass through nodes that are not Combinational.
type Graph struct {
	Nodes []Signal
	Loose bool
}

// Name is the name of the node's source, with its role.
func (n *Signal) Name() string {
	switch {
	case n.Source == nil:
		return "the measure"
	case n.Role == "":
		return n.Source.Name
	}
	return n.Source.Name + "." + n.Role
}

// Combinational tells whether the node's value follows at once from those of In.
func (n *Signal) Combinational() bool {
	return n.Op != OpEvent && n.Op != OpUses && n.Op != OpLatch && n.Op != OpOnce
}

// Gate makes a node without a source.
func Gate(op Op, k int, in ...int) Signal { return Signal{Op: op, K: k, In: in, Active: None} }

// Add appends a node and gives its index.
func (g *Graph) Add(n Signal) int {
	g.Nodes = append(g.Nodes, n)
	return len(g.Nodes) - 1
}

// Reads lists all that can influence the node.
func (n *Signal) Reads() []int {
	if n.Active == None && n.Rivals == nil && n.Bars == nil {
		return n.In
	}
	reads := slices.Concat(n.In, n.Bars, slices.Concat(n.Rivals...))
	if n.Active != None {
		reads = append(reads, n.Active)
	}
	return reads
}

// Edges gives Reads for every node.
func (g *Graph) Edges() [][]int {
	next := make([][]int, len(g.Nodes))
	for i := range g.Nodes {
		next[i] = g.Nodes[i].Reads()
	}
	return next
}

// Reverse turns edges round.
func Reverse(next [][]int) [][]int {
	back := make([][]int, len(next))
	for from, targets := range next {
		for _, to := range targets {
			back[to] = append(back[to], from)
		}
	}
	return back
}

// Above marks the nodes that pass a test, and all that they influence.
func (g *Graph) Above(test func(*Signal) bool) []bool {
	var seeds []int
	for i := range g.Nodes {
		if test(&g.Nodes[i]) {
			seeds = append(seeds, i)
		}
	}
	marked := make([]bool, len(g.Nodes))
	if seeds != nil {
		readers := Reverse(g.Edges())
		for _, v := range graph.Reach(func(v int) []int { return readers[v] }, seeds...) {
			marked[v] = true
		}
	}
	return marked
}

// Recovers tells whether the node can come up again by itself, or while its inputs only go down.
func (n *Signal) Recovers() bool {
	return n.Op == OpNot || n.Op == OpEvent && (n.Life.Repair > 0 || n.Life.Maintained())
}

// Changing marks the nodes that are not settled at the start.
func (g *Graph) Changing() []bool {
	return g.Above(func(n *Signal) bool { return n.Op == OpEvent && (n.Life.Ages() || n.Recovers()) })
}

// Recovering marks the nodes that may come up again as time passes. A negation of what is settled at the start does not.
func (g *Graph) Recovering() []bool {
	changes := g.Changing()
	return g.Above(func(n *Signal) bool { return n.Recovers() && (n.Op != OpNot || changes[n.In[0]]) })
}

// Any tells whether some node passes a test.
func (g *Graph) Any(test func(*Signal) bool) bool {
	for i := range g.Nodes {
		if test(&g.Nodes[i]) {
			return true
		}
	}
	return false
}

// Cone copies out what can influence some roots, and gives their new indexes. In the copy, each
// combinational node comes after In and Rivals, and dormancy that changes nothing is gone.
func (g *Graph) Cone(roots ...int) (*Graph, []int) {
	c := copier{from: g, to: &Graph{Loose: g.Loose}, index: map[int]int{}}
	moved := c.all(roots)
	for i := 0; i < len(c.to.Nodes); i++ {
		n := c.to.Nodes[i]
		if !n.Combinational() {
			n.In = c.all(n.In)
		}
		if n.Op == OpEvent && (n.Life.Dorm == 1 || !n.Life.Ages()) {
			n.Active = None
		}
		if n.Active != None {
			n.Active = c.copy(n.Active)
		}
		n.Bars = c.all(n.Bars)
		c.to.Nodes[i] = n
	}
	if c.to.plainSpares() {
		return c.to.Cone(moved...)
	}
	return c.to, moved
}

type copier struct {
	from, to *Graph
	index    map[int]int
}

func (c *copier) all(nodes []int) []int {
	var copies []int
	for _, v := range nodes {
		copies = append(copies, c.copy(v))
	}
	return copies
}

// copy leaves the edges that may close a cycle to Cone.
func (c *copier) copy(v int) int {
	if known, ok := c.index[v]; ok {
		return known
	}
	n := c.from.Nodes[v]
	if n.Combinational() {
		n.In, n.Rivals = c.all(n.In), slices.Clone(n.Rivals)
		for k, rivals := range n.Rivals {
			n.Rivals[k] = c.all(rivals)
		}
	}
	if size := len(c.to.Nodes); size == cap(c.to.Nodes) { // nodes are large, and append would copy them many times
		c.to.Nodes = slices.Grow(c.to.Nodes, min(7*size, len(c.from.Nodes)-size))
	}
	c.index[v] = c.to.Add(n)
	return c.index[v]
}

// plainSpares makes an "and" of each spare gate whose claims nothing sees, and tells if it found any.
func (g *Graph) plainSpares() (found bool) {
	seen := map[int]bool{}
	for i := range g.Nodes {
		if g.Nodes[i].Op == OpUses {
			seen[g.Nodes[i].In[0]] = true
		}
	}
	for i := range g.Nodes {
		if n := &g.Nodes[i]; n.Op == OpSpare && n.Rivals == nil && !seen[i] {
			n.Op, n.K, n.Active = OpAtLeast, len(n.In), None
			found = true
		}
	}
	return found
}
