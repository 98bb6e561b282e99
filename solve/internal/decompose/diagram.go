package decompose

import (
	"math"
	"math/bits"
	"sort"

	"faultnet/internal/bdd"
	"faultnet/internal/planner"
	"faultnet/petri"
	"faultnet/solve/internal/reduce"
)

const (
	mostNodes = planner.LargeDiagramNodes
	mostPairs = 1 << 22 // of values, in arithmetic over several modules
)

// The nodes of a diagram that decide.
const (
	fails int32 = iota
	holds
)

// node asks for the class of one module.
type node struct {
	level    int
	next     []int32
	function bdd.Ref
}

// diagram is a condition over the classes of some modules. Children come before their parents.
type diagram struct {
	modules []*module
	nodes   []node
	root    int32
	builder *bdd.Builder
}

// option is a value that an expression takes, and where it does.
type option struct {
	value float64
	where bdd.Ref
}

// encoder makes binary diagrams in which some variables spell the class of each module.
type encoder struct {
	*reduce.Model
	builder *bdd.Builder
	modules []*module
	firsts  []int // the first variable of each module, and one after the last
	atoms   map[reduce.Ref][2]int
	truths  map[reduce.Ref]bdd.Ref
	numbers map[reduce.Ref][]option
	pairs   int
}

func (s *solver) newEncoder(m *reduce.Model, modules []*module) *encoder {
	e := &encoder{
		Model: m, builder: bdd.New(mostNodes), modules: modules, firsts: []int{0}, atoms: map[reduce.Ref][2]int{},
		truths: map[reduce.Ref]bdd.Ref{reduce.False: bdd.False, reduce.True: bdd.True}, numbers: map[reduce.Ref][]option{},
	}
	e.builder.Stop = s.Err
	for level, b := range modules {
		e.firsts = append(e.firsts, e.firsts[level]+bits.Len(uint(len(b.values)-1)))
		for i, atom := range b.atoms {
			e.atoms[atom] = [2]int{level, i}
		}
	}
	return e
}

// classes is the function that holds in some classes of a module. Spare codes mean the last class.
func (e *encoder) classes(level int, in func(values []float64) bool) bdd.Ref {
	values := e.modules[level].values
	var spell func(variable, code int) bdd.Ref
	spell = func(variable, code int) bdd.Ref {
		if variable < e.firsts[level+1] {
			return e.builder.If(e.builder.Var(variable), spell(variable+1, 2*code+1), spell(variable+1, 2*code))
		}
		if in(values[min(code, len(values)-1)]) {
			return bdd.True
		}
		return bdd.False
	}
	return spell(e.firsts[level], 0)
}

// truth encodes a Boolean node.
func (e *encoder) truth(r reduce.Ref) bdd.Ref {
	f, ok := e.truths[r]
	if ok {
		return f
	}
	n := e.Nodes[r]
	switch at, isAtom := e.atoms[r]; {
	case isAtom:
		f = e.classes(at[0], func(values []float64) bool { return values[at[1]] != 0 })
	case n.Op == petri.OpNot:
		f = e.builder.Not(e.truth(n.Args[0]))
	case n.Op == petri.OpAtLeast:
		args := make([]bdd.Ref, len(n.Args))
		for i, arg := range n.Args {
			args[i] = e.truth(arg)
		}
		f = e.builder.AtLeast(n.Index, args...)
	default:
		for _, o := range e.arithmetic(n) {
			if o.value != 0 {
				f = o.where
			}
		}
	}
	e.truths[r] = f
	return f
}

// options collects values, each once.
type options struct {
	list  []option
	slots map[uint64]int
}

func (e *encoder) add(o *options, value float64, where bdd.Ref) {
	if where == bdd.False {
		return
	}
	if slot, ok := o.slots[math.Float64bits(value)]; ok {
		o.list[slot].where = e.builder.Or(o.list[slot].where, where)
		return
	}
	if o.slots == nil {
		o.slots = map[uint64]int{}
	}
	o.slots[math.Float64bits(value)], o.list = len(o.list), append(o.list, option{value, where})
}

// number encodes any node.
func (e *encoder) number(r reduce.Ref) []option {
	if list, ok := e.numbers[r]; ok {
		return list
	}
	var o options
	n := e.Nodes[r]
	switch at, isAtom := e.atoms[r]; {
	case n.Op == petri.OpConst:
		e.add(&o, n.Value, bdd.True)
	case n.Boolean:
		e.add(&o, 0, e.builder.Not(e.truth(r)))
		e.add(&o, 1, e.truth(r))
	case isAtom:
		for _, values := range e.modules[at[0]].values {
			value := math.Float64bits(values[at[1]])
			if _, ok := o.slots[value]; !ok && e.spend(len(e.modules[at[0]].values)) {
				same := func(other []float64) bool { return math.Float64bits(other[at[1]]) == value }
				e.add(&o, values[at[1]], e.classes(at[0], same))
			}
		}
	default:
		o.list = e.arithmetic(n)
	}
	e.numbers[r] = o.list
	return o.list
}

func (e *encoder) spend(pairs int) bool {
	e.pairs += pairs
	return e.pairs <= mostPairs
}

func (e *encoder) arithmetic(n reduce.Node) []option {
	left := e.number(n.Args[0])
	var o options
	switch n.Op {
	case petri.OpFloor, petri.OpCeil:
		for _, x := range left {
			e.add(&o, reduce.Compute(n.Op, 0, x.value), x.where)
		}
		return o.list
	case petri.OpIf:
		for _, x := range left {
			branch := n.Args[1]
			if x.value == 0 {
				branch = n.Args[2]
			}
			for _, y := range e.number(branch) {
				e.add(&o, y.value, e.builder.And(x.where, y.where))
			}
		}
		return o.list
	}
	for _, arg := range n.Args[1:] {
		right := e.number(arg)
		o = options{}
		if !e.spend(len(left) * len(right)) {
			return nil
		}
		for _, x := range left {
			for _, y := range right {
				e.add(&o, reduce.Compute(n.Op, 0, x.value, y.value), e.builder.And(x.where, y.where))
			}
		}
		left = o.list
	}
	return left
}

// diagram reads a function level by level.
func (e *encoder) diagram(f bdd.Ref) (*diagram, error) {
	if e.builder.Err() != nil || e.pairs > mostPairs {
		return nil, errLargeDiagram
	}
	d := &diagram{modules: e.modules, builder: e.builder}
	d.nodes = []node{{len(e.modules), nil, bdd.False}, {len(e.modules), nil, bdd.True}}
	numbers := map[bdd.Ref]int32{bdd.False: fails, bdd.True: holds}
	var read func(f bdd.Ref) int32
	read = func(f bdd.Ref) int32 {
		if number, ok := numbers[f]; ok {
			return number
		}
		level := sort.SearchInts(e.firsts, e.builder.Top(f)+1) - 1
		n := node{level, make([]int32, len(e.modules[level].values)), f}
		for class := range n.next {
			g := f
			for variable, end := e.firsts[level], e.firsts[level+1]; variable < end; variable++ {
				g = e.builder.Given(g, variable, class>>(end-1-variable)&1 != 0)
			}
			n.next[class] = read(g)
		}
		numbers[f], d.nodes = int32(len(d.nodes)), append(d.nodes, n)
		return numbers[f]
	}
	d.root = read(f)
	return d, nil
}

// used tells which modules the condition depends on.
func (d *diagram) used() []bool {
	used := make([]bool, len(d.modules))
	for _, n := range d.nodes[2:] {
		used[n.level] = true
	}
	return used
}

// states counts those of all modules.
func (d *diagram) states() (count int) {
	for _, b := range d.modules {
		count += len(b.class)
	}
	return count
}

// after gives the node that follows once the class of a module is known.
func (d *diagram) after(n int32, level int, class int32) int32 {
	if d.nodes[n].level != level {
		return n
	}
	return d.nodes[n].next[class]
}

// probabilities gives for each node the probability of an outcome, from those of the classes. It reuses
// the memory of the last argument. What is possible never rounds to zero.
func (d *diagram) probabilities(outcome int32, weights [][]float64, of []float64) []float64 {
	of = append(of[:0], 0, 0)
	of[outcome] = 1
	for _, n := range d.nodes[2:] {
		sum := 0.0
		for class, next := range n.next {
			sum += times(weights[n.level][class], of[next])
		}
		of = append(of, sum)
	}
	return of
}

// least stands for a probability that is above zero, but too small to hold.
const least = 1e-300

func times(a, b float64) float64 {
	if product := a * b; product >= least || a == 0 || b == 0 {
		return product
	}
	return least
}

// permanent tells whether no move of any module can end the condition.
func (d *diagram) permanent(trend func() *reduce.Monotonicity) bool {
	moves := make([][][2]int32, len(d.modules))
	for level, used := range d.used() {
		if used {
			moves[level] = d.modules[level].moves(trend)
		}
	}
	return d.lastsThrough(moves)
}

// lastsThrough tells whether none of some moves between the classes of each module can end the condition.
func (d *diagram) lastsThrough(moves [][][2]int32) bool {
	for _, n := range d.nodes[2:] {
		for _, move := range moves[n.level] {
			before, after := d.nodes[n.next[move[0]]].function, d.nodes[n.next[move[1]]].function
			if d.builder.If(before, after, bdd.True) != bdd.True {
				return false
			}
		}
	}
	return d.builder.Err() == nil
}
