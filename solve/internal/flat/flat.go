package flat

import (
	"math"
	"slices"

	"faultnet/internal/cone"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/explore"
	"faultnet/solve/internal/machine"
)

// Solve is the engine.
func Solve(t engine.Task) []engine.Answer {
	for i := range t.Net.Transitions {
		if general := &t.Net.Transitions[i]; general.Timing > petri.Exponential {
			return t.All(machine.ErrorAt(general.Origin,
				"transition %s has a delay that is not exponential, and the method %s solves only Markov chains", general.Name, t.Method))
		}
	}
	mc, err := t.Compile()
	if err != nil {
		return t.All(err)
	}
	answers := solveTogether(t, mc)
	// A measure that ends at its goal may need far fewer states than the others did.
	if groups := byGoal(t.Measures); len(groups) > 1 {
		for _, group := range groups {
			failed := slices.DeleteFunc(group.indices, func(i int) bool { return work.AsStop(answers[i].Err) == nil })
			if group.goal == nil || len(failed) == 0 || t.Err() != nil {
				continue
			}
			for i, a := range solveTogether(t.Only(failed), mc) {
				a.Err = engine.Tighten(a.Err, answers[failed[i]].Err)
				answers[failed[i]] = a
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
		at := slices.IndexFunc(groups, func(g group) bool { return cone.Same(g.goal, goal) })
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
		if conditions = append(conditions, m.Expr); m.Kind == petri.Mean || m.Kind == petri.Throughput || i == 32 {
			return nil
		}
	}
	return conditions
}

// solveTogether explores in stages, as long as a prefix may be enough.
func solveTogether(t engine.Task, mc *machine.Machine) []engine.Answer {
	const firstStage, growth = 1 << 11, 3
	e, err := explore.New(mc, ending(t.Measures), t.Budget)
	if err != nil {
		return t.All(err)
	}
	p, stage := newPrefix(t), math.MaxInt
	if p.worthTrying() {
		stage = firstStage
	}
	for err = e.Grow(stage); err == nil && !e.Done(); err = e.Grow(growth * e.States()) {
		if p.bound(e.Space(), false); p.done() {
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
	answers := OnSpace(t, space)
	for i := range answers {
		answers[i].Err = engine.Tighten(answers[i].Err, p.best[i].Err)
	}
	return answers
}
