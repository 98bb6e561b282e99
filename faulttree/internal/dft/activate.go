package dft

import (
	"slices"

	"faultnet/internal/graph"
)

// activation finds, for each event and spare gate, the signal that says when it is active.
//
// Storm's unit is the module: all that gates join, up or down, without passing from a spare gate to
// its child. DFTCalc passes activation down from each root. So does Storm's reading here where two
// spares lie in one module, which Storm itself refuses.
type activation struct {
	*lowering
	parents [][][2]int // each parent, and which child of it the node is
	modules graph.UnionFind
	spares  map[int][]int // of each module, the members that are children of spare gates
	stepped []bool        // gates that activate their children one after another
	signal  map[int]int
	claimed map[int]int
	turns   map[[2]int]int
}

// activate sets every Active. It marks the seq gates that act by keeping their children cold.
func (l *lowering) activate() (cold []bool) {
	nodes := l.tree.Nodes
	cold = make([]bool, len(nodes))
	if !slices.ContainsFunc(nodes, func(n Node) bool { return n.Kind == Spare || n.Kind == Sand || n.Kind == Seq }) {
		return cold
	}
	a := newActivation(l)
	for i := range nodes {
		cold[i] = nodes[i].Kind == Seq && l.Loose && a.chill(i)
		a.stepped[i] = cold[i] || nodes[i].Kind == Sand
	}
	a.findModules()
	for i := range nodes {
		if nodes[i].Kind == Event || nodes[i].Kind == Spare && l.Loose {
			active := a.active(i)
			l.Nodes[l.own[i]].Active = active
		}
	}
	a.remark(cold)
	return cold
}

func newActivation(l *lowering) *activation {
	n := len(l.tree.Nodes)
	a := &activation{
		lowering: l, parents: make([][][2]int, n), modules: graph.NewUnionFind(n), stepped: make([]bool, n),
		spares: map[int][]int{}, signal: map[int]int{}, claimed: map[int]int{}, turns: map[[2]int]int{},
	}
	for parent, children := range l.inputs {
		for k, child := range children {
			a.parents[child] = append(a.parents[child], [2]int{parent, k})
		}
	}
	return a
}

// chill makes the later children of a seq gate cold, if they have no other parents.
func (a *activation) chill(seq int) bool {
	var later []int
	for _, child := range a.inputs[seq][1:] {
		under := graph.Reach(func(v int) []int { return a.inputs[v] }, child)
		inside := map[int]bool{}
		for _, v := range under {
			inside[v] = true
		}
		for _, v := range under {
			for _, p := range a.parents[v] {
				if !inside[p[0]] && (v != child || p[0] != seq) {
					return false
				}
			}
		}
		later = append(later, under...)
	}
	for _, v := range later {
		a.Nodes[a.own[v]].Life.Dorm = 0
	}
	return true
}

func (a *activation) isSpareGate(v int) bool { return a.tree.Nodes[v].Kind == Spare }

func (a *activation) findModules() {
	for parent, children := range a.inputs {
		for _, child := range children {
			if !a.isSpareGate(parent) {
				a.modules.Union(child, parent)
			}
		}
	}
	for v, parents := range a.parents {
		module := a.modules.Find(v)
		if slices.ContainsFunc(parents, func(p [2]int) bool { return a.isSpareGate(p[0]) }) {
			a.spares[module] = append(a.spares[module], v)
		}
	}
}

// base is the activity of a node's module, for a root or for a whole module.
func (a *activation) base(v int) int {
	module := a.modules.Find(v)
	if spares := a.spares[module]; !a.Loose && len(spares) == 1 && module != a.modules.Find(a.tree.Top) {
		return a.claim(spares[0])
	}
	return None
}

// byModule tells whether a node is active exactly when its module is.
func (a *activation) byModule(v int) bool {
	module := a.modules.Find(v)
	return !a.Loose && (len(a.spares[module]) <= 1 || module == a.modules.Find(a.tree.Top))
}

func (a *activation) active(v int) int {
	if known, ok := a.signal[v]; ok {
		return known
	}
	var ways []int
	for _, p := range a.parents[v] {
		switch parent, k := p[0], p[1]; {
		case a.isSpareGate(parent) && a.byModule(v):
			ways = append(ways, a.base(v))
		case a.isSpareGate(parent):
			ways = append(ways, a.claim(v))
		case a.stepped[parent] && k > 0:
			ways = append(ways, a.turn(parent, k))
		default:
			ways = append(ways, a.active(parent))
		}
	}
	if len(ways) == 0 || v == a.tree.Top {
		ways = append(ways, a.base(v))
	}
	a.signal[v] = a.either(v, "active", ways)
	return a.signal[v]
}

// turn is the signal that a gate is active, and its children before k are down.
func (a *activation) turn(gate, k int) int {
	if k == 0 {
		return a.active(gate)
	}
	key := [2]int{gate, k}
	if _, known := a.turns[key]; !known {
		a.turns[key] = a.both(a.inputs[gate][k], "turn", a.turn(gate, k-1), a.inputs[gate][k-1])
	}
	return a.turns[key]
}

// claim is the signal that an active gate uses a node. A subtree that fails in use stays active.
func (a *activation) claim(v int) int {
	if known, ok := a.claimed[v]; ok {
		return known
	}
	if a.Loose && slices.ContainsFunc(a.parents[v], func(p [2]int) bool { return a.isSpareGate(p[0]) && p[1] == 0 }) {
		return None // DFTCalc runs a primary even under a dormant gate
	}
	latch := None
	if a.tree.Nodes[v].Kind != Event || len(a.parents[v]) > 1 && !a.onlySpareParents(v) {
		latch = a.helper(v, "awake", Gate(OpLatch, 0)) // made first, since a module can hold its own gate
		a.claimed[v] = latch
	}
	var ways []int
	for _, p := range a.parents[v] {
		if a.isSpareGate(p[0]) {
			ways = append(ways, a.use(v, p[0], p[1]))
		}
	}
	used := a.either(v, "in use", ways)
	switch {
	case latch == None:
		a.claimed[v] = used
	case used == None:
		a.Nodes[latch].Op = OpAtLeast // of no inputs, so always down
		a.claimed[v] = None
	default:
		a.Nodes[latch].In = []int{used, v}
	}
	return a.claimed[v]
}

func (a *activation) onlySpareParents(v int) bool {
	return !slices.ContainsFunc(a.parents[v], func(p [2]int) bool { return !a.isSpareGate(p[0]) })
}

// use is the signal that a gate is active and holds v, its child k.
func (a *activation) use(v, gate, k int) int {
	active := a.active(gate)
	if k == 0 && active == None && !slices.ContainsFunc(a.parents[v], func(p [2]int) bool {
		return p[0] != gate && a.isSpareGate(p[0])
	}) {
		return None // the primary of an active gate is in use whenever it is up
	}
	return a.both(v, "used by "+a.tree.Nodes[gate].Name, active, a.holds(gate, k))
}

func (a *activation) both(v int, role string, active, signal int) int {
	if active == None {
		return signal
	}
	return a.helper(v, role, Gate(OpAtLeast, 2, active, signal))
}

func (a *activation) either(v int, role string, ways []int) int {
	slices.Sort(ways)
	ways = slices.Compact(ways)
	if len(ways) == 1 || ways[0] == None {
		return ways[0]
	}
	return a.helper(v, role, Gate(OpAtLeast, 1, ways...))
}
