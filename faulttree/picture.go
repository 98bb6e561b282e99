package faulttree

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"faultnet/faulttree/internal/dft"
	"faultnet/internal/draw"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
	"faultnet/solve"
)

// gateTime limits the time for the probabilities of a picture: that of its top, and then those of all other events.
const gateTime = 15 * time.Second

// Sketch is how package safety gets the tree of a measure's condition for a picture. Its result cannot be used
// outside this module, so it is no part of the released API: call safety.FaultTree.
//
// The model is that of the net, or nil. A tree from a file is taken as it is. From any other net comes a static tree,
// whose Notes say what it leaves out; if there is none, the error wraps [errors.ErrUnsupported].
// The results are the probabilities of the events, or nil if all lack their rates, as the missing parameters tell.
func Sketch(
	ctx context.Context, m *Model, net *petri.Net, measure petri.Measure, missing map[int]bool, settings solve.Settings,
) (*draw.Tree, []solve.Result, error) {
	s := &sketcher{model: m, net: net, missing: missing, picture: &draw.Tree{}, events: map[int]int{}}
	condition := measure.Expr
	if m == nil || !s.use(m) {
		var err error
		if condition, err = s.derive(measure.Expr); err != nil {
			return nil, nil, noStaticTree{err}
		}
		if measure.Kind == petri.Within { // nothing is repaired in that tree
			measure.Kind = petri.At
		}
	}
	top, err := s.condition(condition)
	if err != nil {
		return nil, nil, err
	}
	if len(s.picture.Events[top].Inputs) == 0 {
		top = s.add(draw.Event{Symbol: draw.Or, Inputs: []int{top}}, condition)
	}
	s.picture.Roots = []int{top}
	s.addTies()
	results, err := s.solve(ctx, measure, settings)
	return s.picture, results, err
}

// noStaticTree says why a net has none.
type noStaticTree struct{ error }

func (noStaticTree) Unwrap() error { return errors.ErrUnsupported }

type sketcher struct {
	model   *Model // of the tree
	tree    *dynamicTree
	values  []float64
	places  map[int]int // of the nodes that have an output
	net     *petri.Net
	missing map[int]bool

	// These are for a derived tree.
	meanings []dft.Meaning
	names    map[int]string // of the net's places, as a measure spells them

	picture    *draw.Tree
	events     map[int]int   // of the nodes
	conditions []*petri.Expr // of the events; nil for one without an output
}

// use takes the tree of a model, if it has one.
func (s *sketcher) use(m *Model) bool {
	tree, ok := m.source.(*dynamicTree)
	if !ok {
		return false
	}
	s.model, s.tree, s.places = m, tree, map[int]int{}
	for place, node := range tree.signal {
		if place != dft.None {
			s.places[node] = place
		}
	}
	parameters := m.Net.Parameters
	if s.meanings == nil {
		parameters = s.net.Parameters
	}
	s.values, _ = valuesOf(parameters) // the net has been checked
	return true
}

// derive makes a model of the static tree of a condition, and gives its top.
func (s *sketcher) derive(condition *petri.Expr) (*petri.Expr, error) {
	tree, meanings, omissions, err := dft.Readable(s.net, condition)
	if err != nil {
		return nil, err
	}
	m := &Model{Kind: Galileo, method: Auto, source: &dynamicTree{Tree: tree, chosen: true}}
	if m.Net, err = m.source.net(tree.Parameters); err != nil {
		return nil, err
	}
	s.meanings, s.picture.Notes, s.names = meanings, omissions, map[int]string{}
	for _, c := range s.net.Conditions {
		// Of "port" and "port{Type}", the second says more.
		if c.Expr.Op == petri.OpTokens && (s.names[c.Expr.Index] == "" || strings.HasPrefix(c.Name, s.names[c.Expr.Index]+"{")) {
			s.names[c.Expr.Index] = c.Name
		}
	}
	s.use(m)
	return petri.Tokens(s.places[tree.Top]), nil
}

func (s *sketcher) add(e draw.Event, condition *petri.Expr) int {
	if e.Name == "" && len(e.Inputs) > 0 {
		e.Name = s.describe(e)
	}
	s.picture.Events, s.conditions = append(s.picture.Events, e), append(s.conditions, condition)
	return len(s.conditions) - 1
}

// condition adds a condition over the nodes of the tree.
func (s *sketcher) condition(e *petri.Expr) (int, error) {
	if node, ok := s.tree.signal[e.Index]; e.Op == petri.OpTokens && ok && node < len(s.tree.Nodes) {
		return s.node(node), nil
	}
	symbol, ok := map[petri.Op]draw.Symbol{
		petri.OpAnd: draw.And, petri.OpOr: draw.Or, petri.OpAtLeast: draw.Vote, petri.OpNot: draw.Not,
	}[e.Op]
	if !ok {
		return 0, errors.New("the top of a drawn tree must be made of its gates and events, with and, or, not and ormore")
	}
	gate := draw.Event{Symbol: symbol, Needed: e.Index}
	for _, arg := range e.Args {
		input, err := s.condition(arg)
		if err != nil {
			return 0, err
		}
		gate.Inputs = append(gate.Inputs, input)
	}
	return s.add(gate, e), nil
}

var symbols = map[dft.Kind]draw.Symbol{
	dft.Event: draw.Basic, dft.And: draw.And, dft.Or: draw.Or, dft.Vote: draw.Vote, dft.Xor: draw.Xor, dft.Not: draw.Not,
	dft.Pand: draw.PriorityAnd, dft.Por: draw.PriorityOr, dft.Spare: draw.Spare, dft.Sand: draw.SequentialAnd,
	dft.Dependency: draw.Dependency, dft.Seq: draw.Sequence, dft.Mutex: draw.Mutex,
}

func (s *sketcher) node(index int) int {
	if known, ok := s.events[index]; ok {
		return known
	}
	n := &s.tree.Nodes[index]
	e := draw.Event{Name: n.Name, Symbol: symbols[n.Kind], Needed: n.K}
	for _, child := range s.tree.Inputs(index) {
		e.Inputs = append(e.Inputs, s.node(child))
	}
	for a := range dft.Attributes {
		e.Missing = e.Missing || s.meanings == nil && n.Has(a) && s.missing[n.Parameter(a)]
	}
	e.Caption, e.Kind = s.numbers(n)
	if s.meanings != nil {
		s.translate(&e, s.meanings[index])
	}
	var condition *petri.Expr
	if place, ok := s.places[index]; ok {
		condition = petri.Tokens(place)
	}
	s.events[index] = s.add(e, condition)
	return s.events[index]
}

// translate gives an event of a derived tree the words of its net.
func (s *sketcher) translate(e *draw.Event, meaning dft.Meaning) {
	switch {
	case meaning.Transition != dft.None:
		t := &s.net.Transitions[meaning.Transition]
		e.Kind = t.Origin.Rule
		e.Missing = slices.ContainsFunc(structure.LeafIndices(petri.OpParam, append([]*petri.Expr{t.Rate}, t.Delay...)...),
			func(p int) bool { return s.missing[p] })
	case len(e.Inputs) == 0:
		e.Symbol, e.Caption = draw.House, ""
	case meaning.Place != dft.None:
		p := &s.net.Places[meaning.Place]
		e.Name, e.Kind = cmp.Or(s.names[meaning.Place], p.Name), p.Origin.Rule
		if meaning.Left {
			e.Name += " is left"
		}
	}
}

// numbers gives those of a node's lifetime, and the others, in a few letters.
func (s *sketcher) numbers(n *dft.Node) (lifetime, others string) {
	per := "/" + cmp.Or(s.net.TimeUnit, units.Default)
	var parts []string
	add := func(format string, attributes ...dft.Attribute) {
		var values []any
		for _, a := range attributes {
			values = append(values, n.Value(a, s.values, 0))
		}
		if n.Has(attributes[0]) {
			parts = append(parts, fmt.Sprintf(format, values...))
		}
	}
	if n.Phases > 1 {
		parts = append(parts, fmt.Sprint(n.Phases, " phases"))
	}
	add("λ = %.4g"+per, dft.Lambda)
	add("p = %.4g", dft.Prob)
	add("Weibull(%.4g, %.4g)", dft.Shape, dft.Scale)
	add("log-normal(%.4g, %.4g)", dft.Mean, dft.Stddev)
	if n.Table != nil {
		parts = append(parts, "tabulated")
	}
	lifetime, parts = strings.Join(parts, ", "), nil
	if n.Value(dft.Repair, s.values, 0) != 0 {
		add("μ = %.4g"+per, dft.Repair)
	}
	if n.Value(dft.Dorm, s.values, 1) != 1 {
		add("dorm = %.4g", dft.Dorm)
	}
	if n.Value(dft.Res, s.values, 0) != 0 {
		add("res = %.4g", dft.Res)
	}
	return lifetime, strings.Join(parts, ", ")
}

// describe spells out a gate that has no name, or counts its inputs if that is too long for its box.
func (s *sketcher) describe(e draw.Event) string {
	const longest = 76
	var names []string
	for _, input := range e.Inputs {
		name := s.picture.Events[input].Name
		if len(s.picture.Events[input].Inputs) > 1 && strings.Contains(name, " ") {
			name = "(" + name + ")"
		}
		names = append(names, name)
	}
	suffix := factorOutType(names)
	var long, short string
	switch e.Symbol {
	case draw.And:
		long, short = strings.Join(names, " and "), fmt.Sprintf("all of these %d", len(names))
		if len(names) == 2 {
			short = "both of these"
		}
	case draw.Or:
		long, short = strings.Join(names, " or "), fmt.Sprintf("any of these %d", len(names))
	case draw.Vote:
		long = fmt.Sprintf("%d or more of %s", e.Needed, strings.Join(names, ", "))
		short = fmt.Sprintf("%d or more of these %d", e.Needed, len(names))
	case draw.Xor:
		long, short = "exactly one of "+strings.Join(names, ", "), fmt.Sprintf("exactly one of these %d", len(names))
	case draw.Not:
		long, short = "not "+names[0], "not this"
		if state, isLeft := strings.CutSuffix(names[0], " is left)"); isLeft && s.meanings != nil {
			return "still " + state[1:]
		}
	}
	if len(long+suffix) > longest {
		return short
	}
	return long + suffix
}

// factorOutType takes from several names the error type that they all end in, and gives it.
func factorOutType(names []string) string {
	brace := strings.LastIndexByte(names[0], '{')
	if len(names) < 2 || brace < 0 {
		return ""
	}
	suffix := names[0][brace:]
	if slices.ContainsFunc(names, func(name string) bool { return !strings.HasSuffix(name, suffix) || strings.Contains(name, " ") }) {
		return ""
	}
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], suffix)
	}
	return " " + suffix
}

// addTies adds the gates outside the tree that bear on it: dependencies, restrictions and rivals for a spare.
func (s *sketcher) addTies() {
	isDrawn := func(node int) bool {
		_, drawn := s.events[node]
		return drawn
	}
	for before := -1; before < len(s.events); {
		before = len(s.events)
		for i := range s.tree.Nodes {
			n := &s.tree.Nodes[i]
			if isDrawn(i) || s.tree.HasOutput(i) && n.Kind != dft.Spare && n.Kind != dft.Seq {
				continue
			}
			affected := n.Children
			if n.Kind == dft.Dependency {
				affected = affected[1:]
			}
			if slices.ContainsFunc(affected, isDrawn) {
				s.picture.Roots = append(s.picture.Roots, s.node(i))
			}
		}
	}
}

// solve takes the top first, and the others from the bottom up, so that a hard gate holds up no easier one.
func (s *sketcher) solve(ctx context.Context, measure petri.Measure, settings solve.Settings) ([]solve.Result, error) {
	if !slices.ContainsFunc(s.picture.Events, func(e draw.Event) bool {
		return !e.Missing && (e.Symbol == draw.Basic || e.Symbol == draw.House && len(s.picture.Events) == 2)
	}) {
		return nil, nil
	}
	parameters, top := s.net.Parameters, s.picture.Roots[0]
	if s.meanings != nil {
		parameters, settings.Method = s.tree.Parameters, solve.Auto
	}
	var others []int
	for event, condition := range s.conditions {
		if condition != nil && event != top {
			others = append(others, event)
		}
	}
	results := make([]solve.Result, len(s.conditions))
	for _, events := range [][]int{{top}, others} {
		measures := slices.Repeat([]petri.Measure{measure}, len(events))
		for i, event := range events {
			measures[i].Expr = s.conditions[event]
		}
		limited, cancel := context.WithTimeout(ctx, gateTime)
		solved, err := s.model.Solve(limited, parameters, measures, settings)
		cancel()
		if err != nil {
			return nil, err
		}
		for i, event := range events {
			results[event] = solved[i]
		}
	}
	return results, nil
}
