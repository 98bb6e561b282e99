package dft

import (
	"slices"
	"strconv"

	"faultnet/internal/graph"
)

type lowering struct {
	*Graph
	tree   *Tree
	values []float64
	inputs [][]int // of each node of the tree that has an output
	own    []int   // the signal that does a node's own work, under any gates put over it
	uses   map[[2]int]int
	notes  []Note
}

// Lower gives the meaning of a checked tree, with these values for its parameters. Signal i is the
// output of node i. The shape of the graph does not depend on the values.
func Lower(t *Tree, values []float64) (*Graph, []Note) {
	n := len(t.Nodes)
	l := &lowering{
		Graph: &Graph{Nodes: make([]Signal, n, n+n/8), Loose: t.Dialect == DFTCalc},
		tree:  t, values: values, inputs: make([][]int, n), own: make([]int, n), uses: map[[2]int]int{},
	}
	for i := range t.Nodes {
		l.own[i] = i
		if t.HasOutput(i) {
			l.inputs[i] = t.Inputs(i)
		}
	}
	for i := range t.Nodes {
		l.node(i)
	}
	l.inspections()
	l.rivals()
	cold := l.activate()
	for i := range t.Nodes {
		if kind := t.Nodes[i].Kind; kind == Dependency || kind == CommonCause {
			l.dependency(i)
		}
	}
	for i := range t.Nodes {
		if kind := t.Nodes[i].Kind; kind == Mutex || kind == Seq && !cold[i] {
			l.restrict(i)
		}
	}
	return l.Graph, l.notes
}

// helper adds a node that serves one of the tree.
func (l *lowering) helper(source int, role string, n Signal) int {
	n.Source, n.Role = &l.tree.Nodes[source], role
	return l.Add(n)
}

// wrap moves a signal down, and puts a gate over it and one more input in its place.
func (l *lowering) wrap(i, k, other int) {
	inner := l.helper(i, "own", l.Nodes[i])
	if l.own[i] == i {
		l.own[i] = inner
		for key, uses := range l.uses {
			if key[0] == i {
				l.Nodes[uses].In = []int{inner}
			}
		}
	}
	l.Nodes[i] = Gate(OpAtLeast, k, inner, other)
	l.Nodes[i].Source = &l.tree.Nodes[i]
}

func eventSignal(life Lifetime, causes ...int) Signal {
	return Signal{Op: OpEvent, Life: life, In: causes, Active: None}
}

func (l *lowering) node(i int) {
	source, in := &l.tree.Nodes[i], l.inputs[i]
	n := Gate(OpAtLeast, max(1, len(in)), in...) // an "and", or never down if it has no output
	switch source.Kind {
	case Event:
		l.event(i)
		return
	case Or:
		n.K = 1
	case Vote:
		n.K = source.K
	case Not:
		n.Op = OpNot
	case Xor:
		several := l.helper(i, "several", Gate(OpAtLeast, 2, in...))
		n = Gate(OpAtLeast, 2, l.helper(i, "any", Gate(OpAtLeast, 1, in...)), l.helper(i, "at most one", Gate(OpNot, 0, several)))
	case Spare:
		n.Op = OpSpare
	case Pand, Por:
		n.In = l.priority(i)
		n.K = len(n.In)
	}
	n.Source = source
	l.Nodes[i] = n
}

func (l *lowering) event(i int) {
	source := &l.tree.Nodes[i]
	value := func(a Attribute) float64 { return source.Value(a, l.values, 0) }
	life := Lifetime{Dorm: source.Value(Dorm, l.values, l.tree.DefaultDorm()), Repair: value(Repair)}
	atStart := source.Table != nil && source.Table[0].Time == 0
	switch {
	case source.Has(Lambda):
		life.Family, life.Rate, life.Phases = Exponential, value(Lambda)*source.ownShare(l.values), max(1, source.Phases)
	case source.Has(Shape):
		life.Family, life.Shape, life.Scale = Weibull, value(Shape), value(Scale)
	case source.Has(Mean):
		life.Family, life.Shape, life.Scale = LogNormal, value(Stddev), value(Mean)
	case source.Has(Prob):
		life.Family, life.Prob = Draw, value(Prob)*source.ownShare(l.values)
	default:
		later := source.Table
		if atStart {
			later = later[1:]
		}
		life.Steps = steps(later, l.values)
		if life.Steps != nil {
			life.Family = Table
		}
	}
	l.Nodes[i] = eventSignal(life)
	l.Nodes[i].Source = source
	if source.Has(Interval) {
		l.test(i, source, source.Hidden)
	}
	for _, test := range source.Tests {
		l.test(i, test, source.Hidden)
	}
	if atStart {
		l.wrap(i, 1, l.helper(i, "at start", eventSignal(Lifetime{Family: Draw, Prob: l.values[source.Table[0].Parameter]})))
	}
	if source.hasLifetime() && source.Has(Prob) {
		l.wrap(i, 2, l.helper(i, "can fail", eventSignal(Lifetime{Family: Draw, Prob: value(Prob)})))
	}
}

// hasLifetime tells whether an event fails as time passes. Its Prob is then the chance that it can fail at all.
func (n *Node) hasLifetime() bool { return n.Has(Lambda) || n.Has(Shape) || n.Has(Mean) }

// priority gives the conditions of a pand or por gate, all of which must hold.
func (l *lowering) priority(i int) []int {
	source, in := &l.tree.Nodes[i], slices.Clone(l.inputs[i])
	if l.Loose && source.Tie == ByDialect { // the gate hears of its children one at a time
		for k, child := range in {
			in[k] = l.helper(i, "hears "+l.tree.Nodes[child].Name, eventSignal(Lifetime{Follows: true}, child))
		}
	}
	var conditions []int
	for k := 1; k < len(in); k++ {
		before := Gate(OpBefore, 0, in[k-1], in[k])
		if source.Kind == Por {
			before.In[0] = in[0]
		}
		before.Exclusive = source.Tie == Exclusive
		conditions = append(conditions, l.helper(i, "order "+strconv.Itoa(k), before))
	}
	if source.Kind == Pand || len(in) == 1 {
		conditions = append(conditions, in[len(in)-1])
	}
	return conditions
}

// holds is the signal that a spare gate holds its child k.
func (l *lowering) holds(gate, k int) int {
	key := [2]int{gate, k}
	if _, ok := l.uses[key]; !ok {
		l.uses[key] = l.helper(gate, "uses "+l.tree.Nodes[l.inputs[gate][k]].Name, Gate(OpUses, k, gate))
	}
	return l.uses[key]
}

// seats lists, for each node, the spare gates that have it as a child, and as which.
func (l *lowering) seats() map[int][][2]int {
	seats := map[int][][2]int{}
	for gate := range l.tree.Nodes {
		if l.tree.Nodes[gate].Kind == Spare {
			for k, child := range l.inputs[gate] {
				seats[child] = append(seats[child], [2]int{gate, k})
			}
		}
	}
	return seats
}

func (l *lowering) rivals() {
	seats := l.seats()
	for gate := range l.tree.Nodes {
		if l.tree.Nodes[gate].Kind != Spare {
			continue
		}
		rivals, shared := make([][]int, len(l.inputs[gate])), false
		for k, child := range l.inputs[gate] {
			for _, seat := range seats[child] {
				if seat[0] != gate {
					rivals[k], shared = append(rivals[k], l.holds(seat[0], seat[1])), true
				}
			}
		}
		if shared {
			l.Nodes[gate].Rivals = rivals
		}
	}
}

func (l *lowering) dependency(i int) {
	source := &l.tree.Nodes[i]
	cause, dependents := source.Children[0], source.Children[1:]
	if source.Kind == CommonCause { // it can strike again once a member has recovered
		l.Nodes[cause].Life.Shock = l.Nodes[cause].Life.Family != Draw && slices.ContainsFunc(dependents, func(d int) bool {
			return l.tree.Nodes[d].Has(Repair) || l.Nodes[l.own[d]].Tests != nil || l.Nodes[l.own[d]].Life.Inspected
		})
	}
	if source.Has(Prob) {
		cause = l.helper(i, "draw", eventSignal(Lifetime{
			Family: Draw, Prob: source.Value(Prob, l.values, 1), Follows: true,
		}, cause))
	}
	for _, d := range dependents {
		n := &l.Nodes[d]
		switch isEvent := l.tree.Nodes[d].Kind == Event; {
		case n.Op == OpEvent && n.Life.Family != Draw:
			n.In = append(n.In, cause)
		default: // a gate is down while the cause holds; an event stays down until it is repaired
			life := Lifetime{Follows: !isEvent, Repair: l.tree.Nodes[d].Value(Repair, l.values, 0)}
			l.wrap(d, 1, l.helper(d, "forced by "+source.Name, eventSignal(life, cause)))
		}
	}
}

func (l *lowering) restrict(i int) {
	children := l.tree.Nodes[i].Children
	if l.tree.Nodes[i].Kind == Mutex {
		l.bar(l.helper(i, "bar", Gate(OpMutex, 0, children...)), children...)
		return
	}
	if l.tree.HasOutput(i) {
		children = l.inputs[i]
	}
	for k := 1; k < len(children); k++ {
		seq := Gate(OpSeq, 0, children[k-1], children[k])
		seq.Exclusive = l.tree.Nodes[children[k]].Kind == Event // as in Storm, only a gate may tie
		l.bar(l.helper(i, "bar "+strconv.Itoa(k), seq), children[k])
	}
}

// bar ties a restriction to the events whose failure can take some signals down at once.
func (l *lowering) bar(restriction int, signals ...int) {
	for _, v := range graph.Reach(l.Operands, signals...) {
		if n := &l.Nodes[v]; n.Op == OpEvent {
			n.Bars = append(n.Bars, restriction)
		}
	}
}

// Operands lists the signals whose change changes a node at once.
func (g *Graph) Operands(v int) []int {
	if g.Nodes[v].Combinational() {
		return g.Nodes[v].In
	}
	return nil
}
