package markov

import (
	"math"
	"slices"

	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/statespace"
)

// Enumeration is the engine that solves the Markov chain of all states.
type Enumeration struct {
	// IfItFits estimates the number of states first, and gives up at once if they are far too many.
	IfItFits bool
}

// Name implements planner.Engine.
func (Enumeration) Name() string { return "enumeration" }

// Check implements planner.Engine.
func (Enumeration) Check(t planner.Task, _ petri.Measure) error {
	return checkExponential(t.Net)
}

var errGeneral = planner.Decline("the net has delays that are not exponential")

func checkExponential(net *petri.Net) error {
	if structure.HasGeneral(net) {
		return errGeneral
	}
	return nil
}

func (engine Enumeration) enumerate(t planner.Task) (answers []planner.Outcome) {
	gen, err := statespace.Compile(t)
	if err != nil {
		return t.Fail(err)
	}
	if t.Patient {
		// Only an enumeration that fails counts against the effort of the other engines.
		shared := t.Budget
		t.Budget = t.WithOwnEffort(max(t.Left(), planner.EnumerationEffort*t.Share))
		defer func() { settle(shared, t.Budget, answers) }()
	}
	answers = engine.solveTogether(t, gen)
	// A measure that ends at its goal may need far fewer states than the others did.
	if groups := byGoal(t.Measures); len(groups) > 1 {
		for _, group := range groups {
			failed := slices.DeleteFunc(group.indices, func(i int) bool { return work.AsStop(answers[i].Err) == nil })
			if group.goal == nil || len(failed) == 0 || t.Err() != nil {
				continue
			}
			for i, a := range engine.solveTogether(t.Only(failed), gen) {
				answers[failed[i]] = t.Merge(answers[failed[i]], a)
			}
		}
	}
	return answers
}

// group holds the measures that end at one goal, or those that have none.
type group struct {
	goal    *petri.Expr
	indices []int
}

func byGoal(measures []petri.Measure) []group {
	var groups []group
	for i, m := range measures {
		var goal *petri.Expr
		if m.Kind == petri.Within || m.Kind == petri.MTTF {
			goal = m.Expr
		}
		at := slices.IndexFunc(groups, func(g group) bool { return structure.Same(g.goal, goal) })
		if at < 0 {
			at, groups = len(groups), append(groups, group{goal: goal})
		}
		groups[at].indices = append(groups[at].indices, i)
	}
	return groups
}

// ending gives the condition under which no measure cares what follows, or nil.
func ending(measures []petri.Measure) *petri.Expr {
	var goals []*petri.Expr
	for _, g := range byGoal(measures) {
		if g.goal == nil {
			return nil
		}
		goals = append(goals, g.goal)
	}
	return petri.And(goals...)
}

// conditionsOf lists those of a few measures, or gives nil if any needs more of the markings.
func conditionsOf(measures []petri.Measure) []*petri.Expr {
	var conditions []*petri.Expr
	for i, m := range measures {
		if m.Kind == petri.Mean || m.Kind == petri.Throughput || i == mostConditions {
			return nil
		}
		conditions = append(conditions, m.Expr)
	}
	return conditions
}

// solveTogether explores in stages, as long as a prefix may be enough.
func (engine Enumeration) solveTogether(t planner.Task, gen *statespace.Generator) []planner.Outcome {
	if engine.IfItFits {
		if err := fits(t, estimateStates(gen, ending(t.Measures), t.Budget)); err != nil {
			return t.Fail(err)
		}
	}
	e, err := statespace.NewExplorer(gen, ending(t.Measures), t.Budget)
	if err != nil {
		return t.Fail(err)
	}
	p, stage := newPrefix(t), math.MaxInt
	if p.worthTrying() {
		stage = firstStage
	}
	grow := metered(e, gen, t.Budget)
	for err = grow(stage); err == nil && !e.Done(); err = grow(stageGrowth * e.States()) {
		p.bound(e.Space(), false)
		if p.done() {
			return p.best
		}
	}
	if err != nil {
		if work.Reached(err, work.States) || work.Reached(err, work.Memory) {
			e.Seal()
			p.bound(e.Space(), true)
		}
		return p.failed(err)
	}
	e.Seal()
	space := e.Space()
	if conditions := conditionsOf(t.Measures); conditions != nil {
		if err := space.Shrink(conditions); err != nil {
			return p.failed(err)
		}
	}
	answers := onSpace(t, space)
	for i := range answers {
		answers[i] = t.Merge(p.best[i], answers[i])
	}
	return answers
}
