package dft

import (
	"fmt"
	"slices"

	"faultnet/internal/graph"
	"faultnet/petri"
)

// Note is a remark on a node of the tree, which bears on all that the node influences.
type Note struct {
	Node int
	// Others are further nodes that it is about.
	Others []int
	Text   string
	// Dialect says that the note only tells how the dialects differ.
	Dialect bool
}

func note(t *Tree, node int, dialect bool, text string) Note {
	return Note{Node: node, Text: fmt.Sprintf("%q %s", t.Nodes[node].Name, text), Dialect: dialect}
}

// remark notes where activation is open to doubt.
func (a *activation) remark(cold []bool) {
	add := func(node int, dialect bool, text string) {
		a.notes = append(a.notes, note(a.tree, node, dialect, text))
	}
	for v := range a.tree.Nodes {
		n, module := &a.tree.Nodes[v], a.modules.Find(v)
		spares, inTop := a.spares[module], module == a.modules.Find(a.tree.Top)
		switch own := &a.Nodes[a.own[v]]; {
		case n.Kind == Event && own.Active != None && own.Life.Family > Draw && !n.Has(Dorm):
			add(v, true, "is a spare without dorm, which is hot in Storm's reading, even under csp, and cold in DFTCalc's")
		case n.Kind == Spare && a.active(v) != None:
			add(v, true, "is a nested spare gate: while it is dormant, Storm lets it claim, and DFTCalc instead runs its primary")
			if slices.ContainsFunc(a.inputs[v], func(child int) bool { return a.modules.Find(child) == module }) && a.byModule(v) {
				add(v, false, "lies in the module of its own child, so as in Storm it may never become active")
			}
		case n.Kind == Seq && a.Loose && !cold[v]:
			add(v, false, "has children with other parents, so it bars failures out of order, as in Storm")
		}
		switch k := slices.Index(spares, v); {
		case k < 0 || a.Loose:
		case inTop && slices.ContainsFunc(a.parents[v], func(p [2]int) bool { return a.isSpareGate(p[0]) && p[1] > 0 }):
			add(v, true,
				"is a spare that is tied to the top event by other gates: Storm makes all of it active from the start, "+
					"DFTCalc only the part under them")
		case !inTop && k > 0:
			add(v, false,
				fmt.Sprintf("overlaps the spare module %q, which Storm refuses; what they share is active once either is",
					a.tree.Nodes[spares[0]].Name))
		case !inTop && len(spares) == 1 && !a.onlySpareParents(v):
			add(v, true,
				"is a spare under another gate too: Storm keeps all under that gate dormant with it, DFTCalc makes it active")
		}
	}
}

// Notes tells where the dialects differ on a tree, or neither has a rule, apart from activation.
func Notes(t *Tree, g *Graph) []Note {
	notes := slices.Clone(t.remarks)
	add := func(node int, dialect bool, text string) { notes = append(notes, note(t, node, dialect, text)) }
	ties, repaired := newTies(g), g.Above((*Signal).Recovers)
	for v := range t.Nodes {
		n := &t.Nodes[v]
		for _, child := range n.Children {
			if t.Nodes[child].Kind == Seq {
				add(v, true, "has a seq as a child, which Storm drops and DFTCalc takes as a gate that fails with its last child")
			}
		}
		if n.Kind == Inspection {
			notes = append(notes, t.unrenewed(v)...)
		}
		switch {
		case (n.Kind == Pand || n.Kind == Por) && n.Tie == ByDialect && ties.shared(t.Inputs(v)):
			add(v, true,
				"has children that can fail at the same instant: "+
					"Storm counts a tie as in order and takes a trigger before its dependents, DFTCalc leaves both open")
		case n.Kind == Spare && ties.race(v, ties.shared):
			add(v, true,
				"can need a shared spare at the same instant as another gate: Storm serves a trigger before its dependents, "+
					"DFTCalc leaves that open")
		case n.Phases > 1 && n.Kind == Event && (g.Nodes[v].In != nil || g.Nodes[v].Active != None && g.Nodes[v].Life.Dorm != 1):
			add(v, false,
				"has phases, all of which a trigger skips and dormancy slows; Storm would apply both to the last phase alone")
		case n.Has(Res) && !isConstant(t, n, Res, 0):
			add(v, false, "has res, which is applied as in DFTCalc; Storm would ignore it")
		case n.Kind == Dependency && slices.ContainsFunc(n.Children, func(child int) bool { return repaired[child] }):
			add(n.Children[1], false,
				"is a dependent under repair: a forced event needs its own repair, which waits until the trigger is repaired")
		}
	}
	return notes
}

func isConstant(t *Tree, n *Node, a Attribute, value float64) bool {
	e := t.Parameters[n.Parameter(a)].Value
	return e.Op == petri.OpConst && e.Value == value
}

// OpenOrders lists the nodes at which the order of simultaneous failures may matter.
// It errs on the side of listing.
func (g *Graph) OpenOrders() []int {
	ties, repaired := newTies(g), g.Above((*Signal).Recovers)
	var open []int
	for v := range g.Nodes {
		n := &g.Nodes[v]
		if (n.Op == OpBefore || n.Op == OpMutex) && ties.open(n.In) ||
			n.Rivals != nil && repaired[v] || // two gates may wait for one repair
			n.Op == OpSpare && ties.race(v, func(gates []int) bool { return ties.open(gates) || ties.shared(gates) }) {
			open = append(open, v)
		}
	}
	return open
}

// simultaneity tells which signals can change at the same instant. Once it has done much work, it says all can.
type simultaneity struct {
	*Graph
	work int
}

func newTies(g *Graph) *simultaneity { return &simultaneity{g, 5_000_000} }

// instant lists what can change a signal in no time.
func (t *simultaneity) instant(v int) []int {
	found := graph.Reach(func(v int) []int { return t.Nodes[v].In }, v)
	t.work -= len(found)
	return found
}

// shared tells whether two of the signals have a cause in common.
func (t *simultaneity) shared(signals []int) bool {
	seen := map[int]bool{}
	for _, signal := range signals {
		if t.work < 0 {
			return true
		}
		for _, v := range t.instant(signal) {
			if seen[v] {
				return true
			}
			seen[v] = true
		}
	}
	return false
}

// open tells whether two of the signals can change in steps whose order is open.
func (t *simultaneity) open(signals []int) bool {
	forced, timed := 0, 0
	for _, signal := range signals {
		if t.work < 0 {
			return true
		}
		var isForced, isTimed bool
		for _, v := range t.instant(signal) {
			n := &t.Nodes[v]
			isTimed = isTimed || n.Life.Family == Draw || n.Life.Family == Table
			isForced = isForced || n.Op == OpEvent && len(n.In) > 0 || n.Rivals != nil
		}
		if isTimed {
			timed++
		}
		if isForced || isTimed {
			forced++
		}
	}
	return timed > 1 || forced > 1 && t.shared(signals) ||
		forced > 1 && t.Any(func(n *Signal) bool { return n.Bars != nil && n.In != nil })
}

// race tells whether a spare gate and one of its rivals pass a test, each taken without what they share.
func (t *simultaneity) race(gate int, test func([]int) bool) bool {
	n := &t.Nodes[gate]
	for _, uses := range slices.Concat(n.Rivals...) {
		other := &t.Nodes[t.Nodes[uses].In[0]]
		// Each gate needs a spare when the child that it holds fails, and no child is held by both.
		for _, mine := range n.In[:len(n.In)-1] {
			for _, theirs := range other.In[:len(other.In)-1] {
				t.work--
				if t.work < 0 || mine != theirs && test([]int{mine, theirs}) {
					return true
				}
			}
		}
	}
	return false
}
