package dft

import (
	"cmp"
	"maps"
	"slices"

	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// omission is something that a static tree cannot say.
type omission uint8

const (
	recovery omission = iota
	order
	rivalry
	waiting
	negation
	untested
	outlasting
)

var omissionTexts = [...]string{
	recovery:   "repair, and any other way out: these states count as lasting once they are reached: ",
	order:      "order: these events count from time 0, though they can occur only after others: ",
	rivalry:    "rivalry: every way out of these states counts, though only the first is taken: ",
	waiting:    "delays: these count as over at once: ",
	negation:   "negation, which Galileo lacks and Open-PSA keeps: where these events must not occur, that counts as met: ",
	untested:   "periodic tests that the format cannot express: these events count as never tested: ",
	outlasting: "memory: these states count as ended by a test of their cause, though they may outlast it: ",
}

type omissions map[omission]map[string]bool

func (o omissions) add(kind omission, name string) {
	if o[kind] == nil {
		o[kind] = map[string]bool{}
	}
	o[kind][name] = true
}

func (o omissions) texts() (texts []string) {
	for _, kind := range slices.Sorted(maps.Keys(o)) {
		texts = append(texts, "the tree leaves out "+omissionTexts[kind]+diag.Few(slices.Sorted(maps.Keys(o[kind])), 12))
	}
	return texts
}

// derive gives the formula of a condition over basic events.
func derive(net *petri.Net, condition *petri.Expr, keepsTests bool) (*deriver, *petri.Expr, error) {
	values, err := net.Values()
	if err != nil {
		return nil, nil, err
	}
	d := newDeriver(net, values)
	d.keepsTests = keepsTests
	formula, ok := d.unroll(func() *petri.Expr { return d.condition(condition) })
	if !ok {
		d.refuse(petri.Origin{}, "the loops of the model take more than %d steps to unroll", mostRoundSteps)
	}
	return d, formula, d.log.Err()
}

// FromNet gives the tree of a condition, and says what it leaves out. A tree for Galileo has no negation, and no
// test with a first time of its own.
func FromNet(net *petri.Net, condition *petri.Expr, name string, forGalileo bool) (*Tree, []string, error) {
	d, formula, err := derive(net, condition, true)
	if err != nil {
		return nil, nil, err
	}
	m := &treeMaker{deriver: d, tree: &Tree{Name: net.Name}, names: Names{}, nodes: map[*petri.Expr]int{}, plain: map[int]bool{}}
	name, m.forGalileo = m.names.Distinct(name), forGalileo
	m.rewrite(formula, true, map[polar]*petri.Expr{}, func(event *petri.Expr, positive bool) *petri.Expr {
		m.plain[event.Index] = m.plain[event.Index] || positive
		return event
	})
	formula = m.rewrite(formula, true, map[polar]*petri.Expr{}, func(event *petri.Expr, positive bool) *petri.Expr {
		switch {
		case positive || m.turned(event.Index):
			return event
		case forGalileo:
			d.omitted.add(negation, d.events[event.Index].name)
			return petri.Bool(true)
		}
		return petri.Not(event)
	})
	if m.tree.Top = m.node(formula, name); len(formula.Args) == 0 {
		m.tree.Top = m.add(Node{Kind: Or, Children: []int{m.tree.Top}})
	}
	m.tree.Nodes[m.tree.Top].Name = name
	return m.tree, d.omitted.texts(), nil
}

type treeMaker struct {
	*deriver
	tree  *Tree
	names Names
	nodes map[*petri.Expr]int
	plain map[int]bool // the events that occur without a negation

	forGalileo bool
}

var gateKinds = map[petri.Op]Kind{petri.OpAnd: And, petri.OpOr: Or, petri.OpAtLeast: Vote, petri.OpNot: Not}

type polar struct {
	*petri.Expr
	positive bool
}

// turned tells whether a draw occurs only negated, so that its other outcome is the basic event.
func (m *treeMaker) turned(event int) bool { return !m.plain[event] && m.events[event].opposite != "" }

// rewrite pushes negations down to the events.
func (m *treeMaker) rewrite(e *petri.Expr, positive bool, known map[polar]*petri.Expr, literal func(*petri.Expr, bool) *petri.Expr) *petri.Expr {
	key := polar{e, positive}
	switch {
	case known[key] != nil:
	case e.Op == petri.OpConst:
		known[key] = petri.Bool((e.Value != 0) == positive)
	case e.Op == petri.OpTokens:
		known[key] = literal(e, positive)
	case e.Op == petri.OpNot:
		known[key] = m.rewrite(e.Args[0], !positive, known, literal)
	default:
		args := make([]*petri.Expr, len(e.Args))
		k, _ := structure.VoteThreshold(e)
		for i, arg := range e.Args {
			args[i] = m.rewrite(arg, positive, known, literal)
		}
		if !positive {
			k = len(args) - k + 1
		}
		known[key] = petri.AtLeast(k, args...)
	}
	if name := m.labels[e]; name != "" && m.labels[known[key]] == "" {
		if !positive {
			name = "not " + name
		}
		m.label(known[key], name)
	}
	return known[key]
}

func (m *treeMaker) add(n Node) int {
	m.tree.Nodes = append(m.tree.Nodes, n)
	return len(m.tree.Nodes) - 1
}

// node adds a formula. A gate without a label is named after the nearest above it that has one.
func (m *treeMaker) node(e *petri.Expr, above string) int {
	if known, ok := m.nodes[e]; ok {
		return known
	}
	if len(e.Args) == 0 {
		m.nodes[e] = m.basic(e)
		return m.nodes[e]
	}
	above = cmp.Or(m.labels[e], above)
	kind := gateKinds[e.Op]
	gate := m.add(Node{Name: m.names.Distinct(above), Kind: kind, K: e.Index})
	m.nodes[e] = gate
	var children []int
	seen := map[int]bool{}
	for _, arg := range e.Args {
		child := m.node(arg, above)
		if seen[child] && kind == Vote { // it counts twice, but may not be listed twice
			child = m.add(Node{Name: m.names.Distinct(above), Kind: Or, Children: []int{child}})
		}
		if !seen[child] {
			seen[child], children = true, append(children, child)
		}
	}
	m.tree.Nodes[gate].Children = children
	return gate
}

func (m *treeMaker) basic(e *petri.Expr) int {
	b := basic{name: [...]string{"never", "always"}[int(e.Value)], numbers: map[Attribute]float64{Prob: e.Value}}
	if e.Op == petri.OpTokens {
		if b = m.events[e.Index]; m.turned(e.Index) {
			b.name, b.numbers = b.opposite, map[Attribute]float64{Prob: 1 - b.numbers[Prob]}
		}
	}
	n := Node{Name: m.names.Distinct(b.name), Phases: b.phases, Pos: diag.Pos{File: b.origin.File, Line: b.origin.Line}}
	for _, a := range slices.Sorted(maps.Keys(b.numbers)) {
		m.tree.Give(&n, a, petri.Const(b.numbers[a]))
	}
	if e.Op == petri.OpTokens && m.keepsTests {
		if test := m.testOf(b, !m.forGalileo); test != (structure.Schedule{}) {
			m.tree.Give(&n, Interval, petri.Const(test.Interval))
			m.tree.Give(&n, First, petri.Const(test.First))
		}
	}
	return m.add(n)
}
