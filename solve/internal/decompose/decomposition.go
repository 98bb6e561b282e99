package decompose

import (
	"math"
	"slices"
	"sync"

	"faultnet/internal/planner"
	"faultnet/petri"
	"faultnet/solve/internal/passage"
	"faultnet/solve/internal/reduce"
)

// The reasons for which the engines of this package decline.
var (
	errNoModel      = planner.Decline("the measure asks about transitions, or the net has arcs that cannot be rewritten")
	errSmall        = planner.Decline("the net is so small that enumeration is quicker")
	errNoSplitting  = planner.Decline("the reduction blocks is switched off")
	errOneModule    = planner.Decline("the condition does not fall into independent modules")
	errSplits       = planner.Decline("no shared cause joins the modules")
	errAsGiven      = planner.Decline("no method for modules applies, and the net has nothing to simplify")
	errLargeDiagram = planner.Decline("the decision diagram is too large")
	errLargeModule  = planner.Decline("a module is too large, or has delays that are not exponential")
	errImprecise    = planner.Decline("the method cannot reach the precision")
)

// solver is a task, with what all parts of one decomposition share.
type solver struct {
	planner.Task
	*decomposition
	forBound bool // the task serves one of the bounds for shared causes, and does not try these again
}

type decomposition struct {
	evenIfSmall bool
	shares      map[*reduce.Model][]float64
	machines    map[*reduce.Model]*passage.Model
	structures  map[structureKey]*structureFunction // those whose diagram was too large at first
}

// condition is the Model of a task at the level OfCondition. It keeps what one engine has found out for the next.
type condition struct {
	*decomposition
	forBound bool
	model    *reduce.Model
	goal     reduce.Ref
	asGiven  bool // the model is the net as it was, whose measures can share one state space
	isPart   bool // it is what another engine has made of a first passage, so it has no fatal cause left
	// triedCritical says that it, or what it is a part of, has bounds from critical states already.
	triedCritical bool

	terms  []reduce.Ref // independent conditions of which any makes the goal hold
	series []*subsystem // the same as modules
	whole  *subsystem   // the goal itself
}

// conditionOf unpacks a task at the level OfCondition.
func conditionOf(t planner.Task) (*solver, *condition) {
	c := t.Model.(*condition)
	t.AcceptsBounds = false // that holds for this task, and not for its parts
	return &solver{Task: t, decomposition: c.decomposition, forBound: c.forBound}, c
}

// task makes a task for some measures of a condition.
func (s *solver) task(c *condition, measures []petri.Measure) planner.Task {
	c.decomposition, c.forBound = s.decomposition, s.forBound
	t := s.Task
	t.Net, t.Model, t.Measures = nil, c, measures
	return t
}

// Decomposition is the engine that turns instantaneous propagation into conditions, and hands each
// condition of the measures back to the planner.
type Decomposition struct{ EvenIfSmall bool }

// Name implements planner.Engine.
func (Decomposition) Name() string { return "decomposition" }

// Check implements planner.Engine.
func (Decomposition) Check(planner.Task, petri.Measure) error { return nil }

// Solve implements planner.Engine.
func (e Decomposition) Solve(t planner.Task) []planner.Outcome {
	s := &solver{Task: t, decomposition: &decomposition{
		evenIfSmall: e.EvenIfSmall,
		shares:      map[*reduce.Model][]float64{},
		machines:    map[*reduce.Model]*passage.Model{},
		structures:  map[structureKey]*structureFunction{},
	}}
	source := reduce.NewModel(t.Net, t.Measures)
	if source == nil {
		return t.Fail(errNoModel)
	}
	if s.small(source, source.Goals...) {
		return t.Fail(errSmall)
	}
	m := source
	if t.Uses(planner.Propagation) {
		m = reduce.Simplify(m)
	}
	outcomes := t.Fail(errNoModel)
	for _, q := range s.questions(m) {
		for i, o := range s.ask(&condition{model: m, goal: q.goal, asGiven: m == source}, q.measures...) {
			if o.Status == planner.Declined {
				o.Err = errAsGiven
			}
			outcomes[q.indices[i]] = o
		}
	}
	return outcomes
}

// ask hands a condition to the planner. A small one goes straight to enumeration.
func (s *solver) ask(c *condition, measures ...petri.Measure) []planner.Outcome {
	t := s.task(c, measures)
	switch {
	case !s.small(c.model, c.goal):
		return t.Run(planner.OfCondition)
	case c.asGiven:
		return t.Fail(errSmall)
	}
	return Undivided{}.Solve(t)
}

// Undivided is the engine that hands the cone of a condition back to the planner as a net.
type Undivided struct{}

// Name implements planner.Engine.
func (Undivided) Name() string { return "simplified net" }

// Check implements planner.Engine.
func (Undivided) Check(t planner.Task, _ petri.Measure) error {
	if t.Model.(*condition).asGiven {
		return planner.ErrOtherModel
	}
	return nil
}

// Solve implements planner.Engine.
func (Undivided) Solve(t planner.Task) []planner.Outcome {
	s, c := conditionOf(t)
	return s.undivided(c.model, []reduce.Ref{c.goal}, t.Measures)
}

// question is the measures that ask about one node in one way.
type question struct {
	goal     reduce.Ref
	kind     petri.MeasureKind // Steady, Within or Mean, for all that are solved as these are
	measures []petri.Measure
	indices  []int
}

func (s *solver) questions(m *reduce.Model) []*question {
	var list []*question
	known := map[[2]int]*question{}
	for i, measure := range s.Measures {
		if !reduce.CanExpress(measure) {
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
func (s *solver) small(m *reduce.Model, roots ...reduce.Ref) bool {
	if s.evenIfSmall {
		return false
	}
	cone := m.Cone(roots...)
	isGeneral := func(i int) bool { return m.Steps[i].General() && !m.Steps[i].Periodic() }
	return s.bits(m, cone) <= planner.SmallNetBits && !slices.ContainsFunc(cone.Steps, isGeneral)
}

// bits bounds the logarithm of the number of states of a cone.
func (s *solver) bits(m *reduce.Model, cone reduce.Cone) (sum float64) {
	if s.shares[m] == nil {
		s.shares[m] = m.Bits()
	}
	for _, p := range cone.Places {
		sum += s.shares[m][p]
	}
	return sum
}

// undivided hands measures back to the planner on one net, each with the node at its index or else the only one.
func (s *solver) undivided(m *reduce.Model, roots []reduce.Ref, measures []petri.Measure) []planner.Outcome {
	t := s.Task
	var exprs []*petri.Expr
	t.Net, exprs, _ = m.Emit(roots...)
	t.Measures = slices.Clone(measures)
	for i := range t.Measures {
		t.Measures[i].Expr = exprs[min(i, len(exprs)-1)]
	}
	t.Model = nil
	return t.Run(planner.OfWholeNet)
}

// shared gives a solver for each of so many parts whose errors add up.
func (s *solver) shared(parts int) *solver {
	part := *s
	part.Tolerance = math.Max(s.Tolerance/float64(parts+1), math.Min(s.Tolerance, planner.FinestTolerance))
	return &part
}

func (s *solver) encode(m *reduce.Model, goal reduce.Ref) (*encoder, reduce.Ref, error) {
	if !s.Uses(planner.Modules) {
		return nil, goal, errNoSplitting
	}
	if s.small(m, goal) {
		return nil, goal, errSmall
	}
	modules, goals := split(m, reduce.Nowhere, goal)
	if len(modules) < 2 {
		return nil, goal, errOneModule
	}
	e, err := s.classified(m, modules)
	return e, goals[0], err
}

func (s *solver) classified(m *reduce.Model, modules []*module) (*encoder, error) {
	for _, b := range modules {
		if _, err := s.classify(m, b); err != nil {
			return nil, err
		}
	}
	return s.newEncoder(m, modules), nil
}

func trendOf(m *reduce.Model) func() *reduce.Monotonicity {
	return sync.OnceValue(func() *reduce.Monotonicity { return reduce.NewMonotonicity(m, m.StateMachines(), reduce.AnyStep) })
}
