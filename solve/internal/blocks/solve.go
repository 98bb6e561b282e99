package blocks

import (
	"errors"
	"math"
	"slices"
	"sync"

	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/circuit"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/follow"
)

// Method is the one under which every net is split, however small.
const Method = "blocks"

// smallBits is the logarithm of the number of states up to which enumeration is quickest.
const smallBits = 7

// solver holds what the parts of one task share.
type solver struct {
	engine.Task
	rest   engine.Engine
	hasty  bool // it only seeks bounds for another
	shares map[*circuit.Model][]float64
}

// Around makes an engine that splits a task, and leaves to rest each part that does not split.
func Around(rest engine.Engine) engine.Engine {
	return func(t engine.Task) []engine.Answer {
		answers := (&solver{Task: t, rest: rest, shares: map[*circuit.Model][]float64{}}).all()
		// A fault is told in terms of the net as it was given, and a rewrite may have caused it.
		var open []int
		for i, a := range answers {
			if a.Err != nil && work.AsStop(a.Err) == nil {
				open = append(open, i)
			}
		}
		if open != nil {
			for i, a := range rest(t.Only(open)) {
				answers[open[i]] = after(a, answers[open[i]])
			}
		}
		return answers
	}
}

// question is the measures that ask about one node in one way.
type question struct {
	goal     circuit.Ref
	kind     petri.MeasureKind // Steady, Within or Mean, for all that are solved as these are
	measures []petri.Measure
	indices  []int
}

func (s *solver) all() []engine.Answer {
	answers := s.All(engine.ErrDeclined)
	source := circuit.New(s.Net, s.Measures)
	if source == nil || s.small(source, source.Goals...) {
		return answers
	}
	m := source
	if s.Uses("followers") {
		m = follow.Simplify(m)
	}
	for _, q := range s.questions(m) {
		var found []engine.Answer
		switch q.kind {
		case petri.Within:
			found = s.passage(m, q.goal, q.measures)
		case petri.Mean:
			found = slices.Repeat([]engine.Answer{s.mean(m, q.goal)}, len(q.measures))
		default:
			found = s.state(m, q.goal, q.measures)
		}
		// Left whole, the measures of a net that is as it was can share one state space.
		if m != source {
			found = s.orWhole(found, m, q.goal, q.measures)
		}
		for i, a := range found {
			answers[q.indices[i]] = a
		}
	}
	return answers
}

func (s *solver) questions(m *circuit.Model) []*question {
	var list []*question
	known := map[[2]int]*question{}
	for i, measure := range s.Measures {
		if !circuit.Holds(measure) {
			continue
		}
		q := &question{goal: m.Truth(m.Goals[i]), kind: petri.Steady}
		switch measure.Kind {
		case petri.Within, petri.MTTF:
			q.kind = petri.Within
		case petri.Mean:
			q.goal, q.kind = m.Goals[i], petri.Mean
		}
		key := [2]int{int(q.goal), int(q.kind)}
		if known[key] == nil {
			known[key], list = q, append(list, q)
		}
		q = known[key]
		q.measures, q.indices = append(q.measures, measure), append(q.indices, i)
	}
	return list
}

// small tells whether the cone of some nodes is a Markov chain with so few states that splitting
// it would save nothing.
func (s *solver) small(m *circuit.Model, roots ...circuit.Ref) bool {
	if s.Method == Method {
		return false
	}
	cone := m.Cone(roots...)
	return s.bits(m, cone) <= smallBits && !slices.ContainsFunc(cone.Steps, func(i int) bool { return m.Steps[i].General() })
}

// bits bounds the logarithm of the number of states of a cone.
func (s *solver) bits(m *circuit.Model, cone circuit.Cone) (sum float64) {
	if s.shares[m] == nil {
		s.shares[m] = m.Bits()
	}
	for _, p := range cone.Places {
		sum += s.shares[m][p]
	}
	return sum
}

// whole leaves measures to the other engines, each with the node at its index or else the only one.
func (s *solver) whole(m *circuit.Model, roots []circuit.Ref, measures []petri.Measure) []engine.Answer {
	t := s.Task
	var exprs []*petri.Expr
	t.Net, exprs, _ = m.Emit(roots...)
	t.Measures = slices.Clone(measures)
	for i := range t.Measures {
		t.Measures[i].Expr = exprs[min(i, len(exprs)-1)]
	}
	return s.rest(t)
}

// orWhole leaves the measures that were declined to the other engines.
func (s *solver) orWhole(answers []engine.Answer, m *circuit.Model, goal circuit.Ref, measures []petri.Measure) []engine.Answer {
	var open []int
	for i, a := range answers {
		if errors.Is(a.Err, engine.ErrDeclined) {
			open = append(open, i)
		}
	}
	if open != nil {
		for i, a := range s.whole(m, []circuit.Ref{goal}, engine.Task{Measures: measures}.Only(open).Measures) {
			answers[open[i]] = after(a, answers[open[i]])
		}
	}
	return answers
}

func failed(measures []petri.Measure, err error) []engine.Answer {
	return engine.Task{Measures: measures}.All(err)
}

// shared gives a solver for each of so many parts whose errors add up.
func (s *solver) shared(parts int) *solver {
	const finest = 1e-14
	part := *s
	part.Tolerance = math.Max(s.Tolerance/float64(parts+1), math.Min(s.Tolerance, finest))
	return &part
}

// newDiagram gives the diagram of a goal, and declines if that lies in one block.
func (s *solver) newDiagram(m *circuit.Model, goal circuit.Ref) (*diagram, error) {
	e, goal, err := s.encode(m, goal)
	if err != nil {
		return nil, err
	}
	return e.diagram(e.truth(goal))
}

func (s *solver) encode(m *circuit.Model, goal circuit.Ref) (*encoder, circuit.Ref, error) {
	if !s.Uses("blocks") || s.small(m, goal) {
		return nil, goal, engine.ErrDeclined
	}
	blocks, goals := split(m, circuit.Nowhere, goal)
	if len(blocks) < 2 {
		return nil, goal, engine.ErrDeclined
	}
	e, err := s.classified(m, blocks)
	return e, goals[0], err
}

func (s *solver) classified(m *circuit.Model, blocks []*block) (*encoder, error) {
	for _, b := range blocks {
		if _, err := s.classify(m, b); err != nil {
			return nil, err
		}
	}
	return s.newEncoder(m, blocks), nil
}

func trendOf(m *circuit.Model) func() *follow.Trend {
	return sync.OnceValue(func() *follow.Trend { return follow.NewTrend(m, m.Machines(), follow.AnyStep) })
}
