package reduce

import (
	"maps"
	"math"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// Model is a net and the expressions that are asked about. A rewrite changes a Clone.
type Model struct {
	*DAG
	Places []Place
	Steps  []Step
	Goals  []Ref
	// HasTests is false if no step is periodic.
	HasTests bool

	unit    string
	writers [][]int // the steps that change each place, once they are asked for
	marks   coneMarks
}

// Place is a place of the net. One that no step changes is named by no node that is in use.
type Place struct {
	Source  *petri.Place
	Initial float64
	Safe    bool // it never has more than one token
	// Opposite is a place that is marked exactly when this is not and that stands for it in all
	// nodes, or Nowhere.
	Opposite int
}

// Nowhere is no place.
const Nowhere = -1

// Arc is a number of tokens that a step takes or gives.
type Arc struct {
	Place  int
	Weight Ref
}

// Step is a transition. It has concession when its guard holds, it can take its tokens, and no
// capacity would be passed. Its slices are shared, and never changed.
type Step struct {
	Source       *petri.Transition // for its name, timing and priority
	Guard, Rate  Ref
	Delay        []Ref
	Takes, Gives []Arc
}

// Immediate tells whether the step takes no time.
func (s *Step) Immediate() bool { return s.Source.Timing == petri.Immediate }

// General tells whether the step has a delay that is not exponential.
func (s *Step) General() bool { return s.Source.Timing > petri.Exponential }

// Periodic tells whether the step is a test at fixed times. That counts as General too.
func (s *Step) Periodic() bool { return s.Source.Timing == petri.Periodic }

// Arcs lists both kinds.
func (s *Step) Arcs() []Arc { return slices.Concat(s.Takes, s.Gives) }

// Reads lists the nodes of the step.
func (s *Step) Reads() []Ref { return s.appendReads(make([]Ref, 0, 2+len(s.Delay))) }

func (s *Step) appendReads(refs []Ref) []Ref {
	refs = append(append(refs, s.Guard, s.Rate), s.Delay...)
	for _, arcs := range [][]Arc{s.Takes, s.Gives} {
		for _, arc := range arcs {
			if arc.Weight != True {
				refs = append(refs, arc.Weight)
			}
		}
	}
	return refs
}

// Mapped gives the step with other nodes.
func (s Step) Mapped(change func(Ref) Ref) Step {
	s.Guard, s.Rate, s.Delay = change(s.Guard), change(s.Rate), slices.Clone(s.Delay)
	for i, r := range s.Delay {
		s.Delay[i] = change(r)
	}
	for _, arcs := range []*[]Arc{&s.Takes, &s.Gives} {
		if slices.ContainsFunc(*arcs, func(arc Arc) bool { return arc.Weight != True }) {
			*arcs = slices.Clone(*arcs)
			for i, arc := range *arcs {
				(*arcs)[i].Weight = change(arc.Weight)
			}
		}
	}
	return s
}

// Clone gives a model whose places, steps and goals may be changed. It shares the DAG.
func (m *Model) Clone() *Model {
	return &Model{
		DAG: m.DAG, Places: slices.Clone(m.Places), Steps: slices.Clone(m.Steps), Goals: slices.Clone(m.Goals),
		HasTests: m.HasTests, unit: m.unit,
	}
}

// Tokens is the number of tokens on a place.
func (m *Model) Tokens(place int) Ref {
	if other := m.Places[place].Opposite; other != Nowhere {
		return m.Not(m.Tokens(other))
	}
	return m.intern(Node{Op: petri.OpTokens, Index: place, Boolean: m.Places[place].Safe})
}

// Writers lists the steps that change a place. The steps must not change afterwards.
func (m *Model) Writers(place int) []int {
	if m.writers == nil {
		m.writers = make([][]int, len(m.Places))
		for i := range m.Steps {
			for _, arc := range m.Steps[i].Arcs() {
				m.writers[arc.Place] = append(m.writers[arc.Place], i)
			}
		}
	}
	return m.writers[place]
}

// importer turns a net into a model.
type importer struct {
	*Model
	refs      map[*petri.Expr]Ref
	resources map[int]resource
	refused   bool
}

// NewModel makes the model of a folded net, with a goal for each measure. The goal is meaningless unless
// [CanExpress] is true of the measure. NewModel gives nil if it is of none, or if the net has what a model
// cannot hold: a huge loop, or servers on arcs that vary.
func NewModel(net *petri.Net, measures []petri.Measure) *Model {
	if !slices.ContainsFunc(measures, CanExpress) {
		return nil
	}
	m := &Model{DAG: newDAG(2 * len(net.Places)), Places: make([]Place, len(net.Places)), unit: net.TimeUnit}
	m.HasTests = structure.HasTests(net)
	for p := range net.Places {
		source := &net.Places[p]
		m.Places[p] = Place{Source: source, Opposite: Nowhere}
		if source.Initial != nil {
			m.Places[p].Initial = source.Initial.Value
		}
	}
	x := &importer{Model: m, refs: map[*petri.Expr]Ref{}}
	m.Steps = make([]Step, 0, len(net.Transitions))
	for i := range net.Transitions {
		if t := &net.Transitions[i]; !structure.Dead(t) {
			m.Steps = append(m.Steps, x.moves(t))
		}
	}
	x.resources = m.findResources()
	m.addSinks()
	m.findSafe()
	derived := map[int]Ref{}
	for _, p := range slices.Sorted(maps.Keys(x.resources)) {
		m.Places[p].Safe = false
		derived[p] = m.tokens(p, x.resources[p])
	}
	for i := range m.Steps {
		x.complete(&m.Steps[i])
	}
	for p := range net.Places {
		if e := net.Places[p].Derived; e != nil {
			derived[p] = m.Truth(x.expr(e))
		}
	}
	m.Goals = make([]Ref, len(measures))
	for i, measure := range measures {
		if CanExpress(measure) {
			m.Goals[i] = x.expr(measure.Expr)
		}
	}
	if x.refused || !m.Define(derived) {
		return nil
	}
	return m
}

func (x *importer) expr(e *petri.Expr) Ref {
	switch {
	case e == nil:
		return True
	case e.Op == petri.OpConst:
		return x.Const(e.Value)
	case e.Op == petri.OpTokens:
		return x.Tokens(e.Index)
	}
	r, ok := x.refs[e]
	if !ok {
		args := make([]Ref, len(e.Args))
		for i, arg := range e.Args {
			args[i] = x.expr(arg)
		}
		r = x.Apply(e.Op, e.Index, args...)
		x.refs[e] = r
	}
	return r
}

// varying stands for the weight of an arc until the safe places are known.
const varying Ref = -1

// moves makes a step with the arcs that move tokens.
func (x *importer) moves(t *petri.Transition) Step {
	arcs := func(own, other []petri.Arc) (list []Arc) {
		for _, arc := range own {
			if weight, constant := structure.ConstantWeight(arc); !constant {
				list = append(list, Arc{arc.Place, varying})
			} else if !returned(arc, other) {
				list = append(list, Arc{arc.Place, x.Const(float64(weight))})
			}
		}
		return list
	}
	return Step{Source: t, Takes: arcs(t.Inputs, t.Outputs), Gives: arcs(t.Outputs, t.Inputs)}
}

// returned tells whether another arc has the same place and the same constant weight.
func returned(arc petri.Arc, others []petri.Arc) bool {
	weight, constant := structure.ConstantWeight(arc)
	return constant && slices.ContainsFunc(others, func(other petri.Arc) bool {
		same, constant := structure.ConstantWeight(other)
		return other.Place == arc.Place && constant && same == weight
	})
}

// complete gives a step its nodes.
func (x *importer) complete(s *Step) {
	t := s.Source
	guard := []Ref{x.Truth(x.expr(t.Guard))}
	require := func(op petri.Op, arc petri.Arc) {
		guard = append(guard, x.Apply(op, 0, x.Tokens(arc.Place), x.expr(arc.Weight)))
	}
	isResource := func(arc petri.Arc) bool { return x.resources[arc.Place] != nil }
	if s.Periodic() && slices.ContainsFunc(t.Inputs, isResource) { // as a guard, it would serve all tests of an instant
		x.refused = true
	}
	for _, arc := range t.Inputs {
		if returned(arc, t.Outputs) || x.resources[arc.Place] != nil {
			require(petri.OpGe, arc)
		}
	}
	for _, arc := range t.Tests {
		require(petri.OpGe, arc)
	}
	for _, arc := range t.Inhibitors {
		require(petri.OpLt, arc)
	}
	for _, arc := range s.Gives {
		if x.Places[arc.Place].Source.Capacity == 1 && arc.Weight == True && !touches(s.Takes, arc.Place) {
			require(petri.OpLt, petri.Arc{Place: arc.Place})
		}
	}
	x.weigh(s.Takes, t.Inputs)
	x.weigh(s.Gives, t.Outputs)
	for _, e := range t.Delay {
		s.Delay = append(s.Delay, x.expr(e))
	}
	s.Guard, s.Rate = x.And(guard...), True
	if !s.General() {
		s.Rate = x.expr(t.Rate)
	}
	if degree := x.degree(t); degree != True {
		s.Rate = x.Apply(petri.OpMul, 0, s.Rate, degree)
	}
}

// touches tells whether one of some arcs is at a place.
func touches(arcs []Arc, place int) bool {
	return slices.ContainsFunc(arcs, func(arc Arc) bool { return arc.Place == place })
}

func (x *importer) weigh(arcs []Arc, source []petri.Arc) {
	for i, arc := range arcs {
		if arc.Weight == varying {
			arcs[i].Weight = x.expr(source[slices.IndexFunc(source, func(a petri.Arc) bool { return a.Place == arc.Place })].Weight)
		}
	}
}

// degree is the number of servers at work, while the transition has concession.
func (x *importer) degree(t *petri.Transition) Ref {
	if t.Timing != petri.Exponential || t.Servers == 0 || t.Servers == 1 {
		return True
	}
	var limits []Ref
	for _, arc := range t.Inputs {
		weight, constant := structure.ConstantWeight(arc)
		x.refused = x.refused || !constant
		if weight <= 0 {
			continue
		}
		if x.Places[arc.Place].Safe {
			return True
		}
		limits = append(limits, x.Apply(petri.OpFloor, 0, x.Apply(petri.OpDiv, 0, x.Tokens(arc.Place), x.Const(float64(weight)))))
	}
	if limits == nil {
		return True
	}
	servers := float64(t.Servers)
	if t.Servers == petri.InfiniteServers {
		servers = math.MaxInt32
	}
	return x.Apply(petri.OpMin, 0, append(limits, x.Const(servers))...)
}
