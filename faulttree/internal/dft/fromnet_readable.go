package dft

import (
	"fmt"
	"maps"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// Meaning says what a node of a derived tree stands for in the net.
type Meaning struct {
	// Place, unless it is None, is marked when the gate holds; or, if Left, has lost its token.
	Place int
	Left  bool
	// Transition, unless it is None, is the one that a basic event lets fire.
	Transition int
}

// Readable gives the tree of [FromNet] with its negations, but arranged for a reader. Equal gates are one, nested
// gates of a kind are merged unless the net has a name for them, and negations that change nothing are gone.
// Only the basic events have names.
func Readable(net *petri.Net, condition *petri.Expr) (*Tree, []Meaning, []string, error) {
	d, formula, err := derive(net, condition, false)
	if err != nil {
		return nil, nil, nil, err
	}
	t := &tidier{asked: d.asked, named: map[*petri.Expr]query{}, done: map[*petri.Expr]*petri.Expr{},
		equal: map[string]*petri.Expr{}, number: map[*petri.Expr]int{}}
	formula = t.tidy(formula)
	r := &readable{tidier: t}
	r.treeMaker = &treeMaker{deriver: d, tree: &Tree{Name: net.Name}, names: Names{}, nodes: map[*petri.Expr]int{}, plain: map[int]bool{}}
	r.markPlain(formula, map[*petri.Expr]bool{})
	r.tree.Top = r.add(formula)
	return r.tree, r.meanings, d.omitted.texts(), nil
}

// tidier rewrites a formula into one that holds in just the same cases.
type tidier struct {
	asked, named map[*petri.Expr]query       // before and after
	done         map[*petri.Expr]*petri.Expr // what has become of each
	equal        map[string]*petri.Expr
	number       map[*petri.Expr]int
}

func (t *tidier) tidy(e *petri.Expr) *petri.Expr {
	if len(e.Args) == 0 {
		return e
	}
	if t.done[e] != nil {
		return t.done[e]
	}
	args := make([]*petri.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = t.tidy(arg)
	}
	made := t.gate(e.Op, e.Index, args)
	if q, ok := t.asked[e]; ok && len(made.Args) > 0 {
		if first, named := t.named[made]; !named || first.left {
			t.named[made] = q
		}
	}
	t.done[e] = made
	return made
}

func (t *tidier) isNamed(e *petri.Expr) bool {
	_, named := t.named[e]
	return named
}

func (t *tidier) gate(op petri.Op, k int, args []*petri.Expr) *petri.Expr {
	switch op {
	case petri.OpNot:
		return t.shared(petri.Not(args[0]))
	case petri.OpAnd:
		return t.shared(petri.And(t.merged(op, args)...))
	case petri.OpOr:
		return t.shared(petri.Or(t.merged(op, t.absorbed(t.merged(op, args)))...))
	}
	return t.shared(petri.AtLeast(k, args...))
}

// merged lists each operand once, and those of nameless gates of the same kind in their place.
func (t *tidier) merged(op petri.Op, args []*petri.Expr) (merged []*petri.Expr) {
	seen := map[*petri.Expr]bool{}
	for _, arg := range args {
		parts := []*petri.Expr{arg}
		if arg.Op == op && !t.isNamed(arg) && exactlyOne(arg) == nil {
			parts = arg.Args
		}
		for _, part := range parts {
			if !seen[part] {
				seen[part], merged = true, append(merged, part)
			}
		}
	}
	return merged
}

// absorbed turns the operands of "a or (not a and b)" into those of "a or b". That is the usual shape of
// an out propagation: the component has failed, or it works and passes an error on.
func (t *tidier) absorbed(args []*petri.Expr) []*petri.Expr {
	suffices := map[*petri.Expr]bool{}
	var note func(args []*petri.Expr, depth int)
	note = func(args []*petri.Expr, depth int) {
		for _, arg := range args {
			suffices[arg] = true
			if arg.Op == petri.OpOr && depth > 0 {
				note(arg.Args, depth-1)
			}
		}
	}
	note(args, 2)
	for i, arg := range args {
		if arg.Op != petri.OpAnd || t.isNamed(arg) || exactlyOne(arg) != nil {
			continue
		}
		factors := slices.Clone(arg.Args)
		for k, factor := range factors {
			switch {
			case factor.Op != petri.OpNot:
			case suffices[factor.Args[0]]:
				factors[k] = petri.Bool(true)
			case factor.Args[0].Op == petri.OpOr:
				rest := slices.DeleteFunc(slices.Clone(factor.Args[0].Args), func(e *petri.Expr) bool { return suffices[e] })
				factors[k] = t.shared(petri.Not(t.shared(petri.Or(rest...))))
			}
		}
		args[i] = t.gate(petri.OpAnd, 0, factors)
	}
	return args
}

// shared gives the first gate that has the kind and the operands of e.
func (t *tidier) shared(e *petri.Expr) *petri.Expr {
	if len(e.Args) == 0 {
		return e
	}
	numbers := make([]int, len(e.Args))
	for i, arg := range e.Args {
		if t.number[arg] == 0 {
			t.number[arg] = len(t.number) + 1
		}
		numbers[i] = t.number[arg]
	}
	slices.Sort(numbers)
	key := fmt.Sprint(e.Op, e.Index, numbers)
	if t.equal[key] == nil {
		t.equal[key] = e
	}
	return t.equal[key]
}

// exactlyOne gives the operands of a formula that says "at least one of these, and not two of them", or else nil.
// Either half may have been merged with the gates under it.
func exactlyOne(e *petri.Expr) []*petri.Expr {
	if e.Op != petri.OpAnd || len(e.Args) != 2 || e.Args[0].Op != petri.OpOr || e.Args[1].Op != petri.OpNot {
		return nil
	}
	one, two := e.Args[0].Args, e.Args[1].Args[0]
	same := func(op petri.Op) bool { return maps.Equal(opened(op, one), opened(op, two.Args)) }
	if k, _ := structure.VoteThreshold(two); k == 2 && same(petri.OpOr) {
		return two.Args
	}
	if two.Op == petri.OpAnd && len(one) == 2 && same(petri.OpAnd) {
		return one
	}
	return nil
}

// opened gives some operands as a set, with those of the gates of one kind in their place.
func opened(op petri.Op, args []*petri.Expr) map[*petri.Expr]bool {
	set := map[*petri.Expr]bool{}
	for _, arg := range args {
		parts := []*petri.Expr{arg}
		if arg.Op == op {
			parts = arg.Args
		}
		for _, part := range parts {
			set[part] = true
		}
	}
	return set
}

type readable struct {
	*tidier
	*treeMaker
	meanings []Meaning
}

// markPlain notes the events that occur other than right under a negation.
func (r *readable) markPlain(e *petri.Expr, seen map[*petri.Expr]bool) {
	switch {
	case seen[e] || e.Op == petri.OpNot && e.Args[0].Op == petri.OpTokens:
	case e.Op == petri.OpTokens:
		r.plain[e.Index] = true
	default:
		seen[e] = true
		for _, arg := range e.Args {
			r.markPlain(arg, seen)
		}
	}
}

func (r *readable) add(e *petri.Expr) int {
	if e.Op == petri.OpNot && e.Args[0].Op == petri.OpTokens && r.turned(e.Args[0].Index) {
		e = e.Args[0]
	}
	if known, ok := r.nodes[e]; ok {
		return known
	}
	meaning := Meaning{Place: None, Transition: None}
	if q, named := r.named[e]; named {
		meaning.Place, meaning.Left = q.place, q.left
	}
	if e.Op == petri.OpTokens {
		meaning.Transition = r.events[e.Index].transition
	}
	if len(e.Args) == 0 {
		r.nodes[e] = r.basic(e)
	} else {
		gate, args := Node{Kind: gateKinds[e.Op], K: e.Index}, e.Args
		if operands := exactlyOne(e); operands != nil {
			gate.Kind, args = Xor, operands
		}
		for _, arg := range args {
			gate.Children = append(gate.Children, r.add(arg))
		}
		r.nodes[e] = r.treeMaker.add(gate)
	}
	r.meanings = append(r.meanings, meaning)
	return r.nodes[e]
}
