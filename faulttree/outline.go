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
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/solve"
)

// Outline is the fault tree of one condition as plain data, with the probability of each event.
type Outline struct {
	Events []Event
	// Roots holds the index of the top event, and then those of the gates outside it that bear on it, such as dependencies.
	Roots []int
	// Derived tells that the tree was made from a net. Omissions then says what it leaves out of that.
	Derived   bool
	Omissions []string
}

// Event is a basic event of an outline, or a gate.
type Event struct {
	Name string
	// Kind is "basic" or "house", or one of the gates "and", "or", "vote", "xor", "not", "pand", "por", "sand", "spare",
	// "fdep", "seq", "mutex", "inspection" and "common cause".
	Kind   string
	Inputs []int
	Needed int    // how many inputs a vote needs
	Rule   string // that of the element of the net which it stands for, if any
	// Lifetime gives its failure rate or the like in a few letters, and Details its other numbers.
	Lifetime, Details string
	Missing           bool // a number of its own is missing
	// Result is its probability. It is nil if the gate has no output, or if no event of the tree has a rate.
	Result *solve.Result
}

// The kinds of event that a condition can have.
const (
	basicEvent, houseEvent = "basic", "house"

	andGate, orGate, voteGate, xorGate, notGate = "and", "or", "vote", "xor", "not"
)

// gateTime limits the time for the probabilities of an outline: that of its top, and then those of all other events.
const gateTime = 15 * time.Second

// A derived tree is given up if it is not small, and so many times as large as its net.
const smallOutline, mostUnrolled = 300, 4

// NewOutline gives the tree of a measure's condition, and that measure of each event.
//
// The model is that of the net, or nil. A tree from a file is taken as it is. From any other net comes a static tree;
// if there is none, the error wraps [errors.ErrUnsupported]. The missing parameters, by their index, must stand at zero.
func NewOutline(
	ctx context.Context, m *Model, net *petri.Net, measure petri.Measure, missing map[int]bool, settings solve.Settings,
) (*Outline, error) {
	s := &outliner{model: m, net: net, missing: missing, events: map[int]int{}}
	condition := measure.Expr
	if m.tree() != nil {
		s.use(m)
	} else {
		var err error
		if condition, err = s.derive(measure.Expr); err != nil {
			return nil, noStaticTree{err}
		}
		if measure.Kind == petri.Within { // nothing is repaired in that tree
			measure.Kind = petri.At
		}
	}
	top, err := s.condition(condition)
	if err != nil {
		return nil, err
	}
	if len(s.Events[top].Inputs) == 0 {
		top = s.add(Event{Kind: orGate, Inputs: []int{top}}, condition)
	}
	s.Roots = []int{top}
	s.nameTheRest()
	s.addTies()
	if err := s.solve(ctx, measure, settings); err != nil {
		return nil, err
	}
	return &s.Outline, nil
}

// noStaticTree says why a net has none.
type noStaticTree struct{ error }

func (noStaticTree) Unwrap() error { return errors.ErrUnsupported }

type outliner struct {
	Outline
	model   *Model // of the tree
	tree    *dynamicTree
	values  []float64
	places  map[int]int // of the nodes that have an output
	net     *petri.Net
	missing map[int]bool

	// These are for a derived tree.
	meanings []dft.Meaning
	names    map[int]string // of the net's places, as a measure spells them

	events     map[int]int   // of the nodes
	conditions []*petri.Expr // of the events; nil for one without an output
}

// use takes the tree of a model.
func (s *outliner) use(m *Model) {
	s.model, s.tree, s.places = m, m.tree(), map[int]int{}
	for place, node := range s.tree.signal {
		if place != dft.None {
			s.places[node] = place
		}
	}
	s.values, _ = valuesOf(s.parameters()) // the net has been checked
}

func (s *outliner) parameters() []petri.Parameter {
	if s.Derived {
		return s.tree.Parameters
	}
	return s.net.Parameters
}

// derive makes a model of the static tree of a condition, and gives its top.
func (s *outliner) derive(condition *petri.Expr) (*petri.Expr, error) {
	tree, meanings, omissions, err := dft.Readable(s.net, condition)
	if err != nil {
		return nil, err
	}
	if size := len(tree.Nodes); size > smallOutline && size > mostUnrolled*(len(s.net.Places)+len(s.net.Transitions)) {
		return nil, fmt.Errorf("no static fault tree: the loops of the model unroll to %d gates, which nobody could read", size)
	}
	m := &Model{Kind: Galileo, method: Auto, source: &dynamicTree{Tree: tree, chosen: true}}
	if m.Net, err = m.source.net(tree.Parameters); err != nil {
		return nil, err
	}
	s.Derived, s.meanings, s.Omissions, s.names = true, meanings, omissions, map[int]string{}
	for _, c := range s.net.Conditions {
		// Of "port" and "port{Type}", the second says more.
		if c.Expr.Op == petri.OpTokens && (s.names[c.Expr.Index] == "" || strings.HasPrefix(c.Name, s.names[c.Expr.Index]+"{")) {
			s.names[c.Expr.Index] = c.Name
		}
	}
	s.use(m)
	return petri.Tokens(s.places[tree.Top]), nil
}

func (s *outliner) add(e Event, condition *petri.Expr) int {
	if e.Name == "" && len(e.Inputs) > 0 {
		e.Name = s.describe(e)
	}
	s.Events, s.conditions = append(s.Events, e), append(s.conditions, condition)
	return len(s.conditions) - 1
}

// condition adds a condition over the nodes of the tree.
func (s *outliner) condition(e *petri.Expr) (int, error) {
	if node, ok := s.tree.signal[e.Index]; e.Op == petri.OpTokens && ok && node < len(s.tree.Nodes) {
		return s.node(node), nil
	}
	kind, ok := map[petri.Op]string{
		petri.OpAnd: andGate, petri.OpOr: orGate, petri.OpAtLeast: voteGate, petri.OpNot: notGate,
	}[e.Op]
	if !ok {
		return 0, errors.New("the top of a drawn tree must be made of its gates and events, with and, or, not and ormore")
	}
	gate := Event{Kind: kind, Needed: e.Index}
	for _, arg := range e.Args {
		input, err := s.condition(arg)
		if err != nil {
			return 0, err
		}
		gate.Inputs = append(gate.Inputs, input)
	}
	return s.add(gate, e), nil
}

var kinds = map[dft.Kind]string{
	dft.Event: basicEvent, dft.And: andGate, dft.Or: orGate, dft.Vote: voteGate, dft.Xor: xorGate, dft.Not: notGate,
	dft.Pand: "pand", dft.Por: "por", dft.Spare: "spare", dft.Sand: "sand",
	dft.Dependency: "fdep", dft.Seq: "seq", dft.Mutex: "mutex", dft.Inspection: "inspection",
	dft.CommonCause: "common cause",
}

func (s *outliner) node(index int) int {
	if known, ok := s.events[index]; ok {
		return known
	}
	n := &s.tree.Nodes[index]
	e := Event{Name: n.Name, Kind: kinds[n.Kind], Needed: n.K}
	for _, child := range s.tree.Inputs(index) {
		e.Inputs = append(e.Inputs, s.node(child))
	}
	if n.Kind == dft.CommonCause { // it strikes and is over, so it has a rate but no probability
		s.conditions[e.Inputs[0]] = nil
	}
	for a := range dft.Attributes {
		e.Missing = e.Missing || !s.Derived && n.Has(a) && s.missing[n.Parameter(a)]
	}
	e.Lifetime, e.Details = s.numbers(n)
	if s.Derived {
		s.translate(&e, s.meanings[index])
	} else if n.House {
		e.Kind = houseEvent
	}
	var condition *petri.Expr
	if place, ok := s.places[index]; ok {
		condition = petri.Tokens(place)
	}
	s.events[index] = s.add(e, condition)
	return s.events[index]
}

// translate gives an event of a derived tree the words of its net.
func (s *outliner) translate(e *Event, meaning dft.Meaning) {
	switch {
	case meaning.Transition != dft.None:
		t := &s.net.Transitions[meaning.Transition]
		e.Rule = t.Origin.Rule
		e.Missing = slices.ContainsFunc(structure.LeafIndices(petri.OpParam, append([]*petri.Expr{t.Rate}, t.Delay...)...),
			func(p int) bool { return s.missing[p] })
	case len(e.Inputs) == 0:
		e.Kind, e.Lifetime = houseEvent, ""
	case meaning.Place != dft.None:
		p := &s.net.Places[meaning.Place]
		e.Name, e.Rule = cmp.Or(s.names[meaning.Place], p.Name), p.Origin.Rule
		if meaning.Left {
			e.Name += left
		}
	}
}

// addTies adds the gates outside the tree that bear on it: dependencies, restrictions and rivals for a spare.
func (s *outliner) addTies() {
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
			if n.Kind == dft.Dependency || n.Kind == dft.CommonCause {
				affected = affected[1:]
			}
			if slices.ContainsFunc(affected, isDrawn) {
				s.Roots = append(s.Roots, s.node(i))
			}
		}
	}
}

// solve takes the top first, and the others from the bottom up, so that a hard gate holds up no easier one.
func (s *outliner) solve(ctx context.Context, measure petri.Measure, settings solve.Settings) error {
	if !slices.ContainsFunc(s.Events, func(e Event) bool {
		return !e.Missing && (e.Kind == basicEvent || e.Kind == houseEvent && !s.Derived)
	}) {
		return nil
	}
	top := s.Roots[0]
	if s.Derived {
		settings.Method = solve.Auto
	}
	var others []int
	for event, condition := range s.conditions {
		if condition != nil && event != top {
			others = append(others, event)
		}
	}
	for _, events := range [][]int{{top}, others} {
		measures := slices.Repeat([]petri.Measure{measure}, len(events))
		for i, event := range events {
			measures[i].Expr = s.conditions[event]
		}
		limited, cancel := context.WithTimeout(ctx, gateTime)
		solved, err := s.model.Solve(limited, s.parameters(), measures, settings)
		cancel()
		if err != nil {
			return err
		}
		for i, event := range events {
			s.Events[event].Result = &solved[i]
		}
	}
	return nil
}
