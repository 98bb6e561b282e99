package markov

import (
	"math"
	"slices"

	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/solve/internal/reduce"
)

var (
	errSwitchedOff = planner.Decline("the reductions truncation and symmetry are switched off")
	errTimeless    = planner.Decline("the net has no timed transitions, so all its states are initial ones")
	errWide        = planner.Decline("so many transitions can fire independently that even a few states would take much memory")
	errNoModel     = planner.Decline("the measure asks about transitions, or the net has arcs that the search cannot follow")
	errSpreadOut   = planner.Decline("the net has no symmetry, and its probability is spread over too many states")
	errNoSymmetry  = planner.Decline("the net has no symmetry, and the reduction truncation is switched off")
)

// Truncation is the engine for state-space truncation. It explores the likeliest states first, and counts markings that
// differ by a symmetry as one. The two are one search, since either alone may be too large.
type Truncation struct{ EvenIfSmall bool }

// Name implements planner.Engine.
func (Truncation) Name() string { return "truncation and symmetry" }

// Check implements planner.Engine.
func (e Truncation) Check(t planner.Task, _ petri.Measure) error {
	switch {
	case !t.Uses(planner.Symmetry) && !t.Uses(planner.Truncation):
		return errSwitchedOff
	case !e.EvenIfSmall && !slices.ContainsFunc(t.Net.Transitions, structure.IsTimed):
		return errTimeless
	}
	return checkExponential(t.Net)
}

// Trial is an engine that is tried briefly, and only on a net that Truncation could take after it.
type Trial struct{ planner.Engine }

// Check implements planner.Engine.
func (e Trial) Check(t planner.Task, m petri.Measure) error {
	if (Truncation{}).Check(t, m) != nil {
		return planner.ErrOtherModel
	}
	return e.Engine.Check(t, m)
}

// Solve implements planner.Engine.
func (e Trial) Solve(t planner.Task) []planner.Outcome {
	if len(t.Net.Transitions) >= planner.WideNetTransitions && isWide(t) {
		return t.Fail(errWide)
	}
	return e.Engine.Solve(t)
}

// Solve implements planner.Engine.
func (e Truncation) Solve(t planner.Task) []planner.Outcome {
	// Even the first sample of a wide net costs more than a brief or rough attempt has.
	if len(t.Net.Transitions) >= planner.WideNetTransitions && !t.Patient && !math.IsInf(t.Left(), 1) {
		return t.Fail(t.FallShort())
	}
	answers, hopeless := t.Fail(errNoModel), false
	model := reduce.NewModel(t.Net, t.Measures)
	if model == nil {
		return answers
	}
	const noGoal reduce.Ref = -1
	var goals []reduce.Ref
	members := map[reduce.Ref][]int{}
	for i, m := range t.Measures {
		goal := noGoal
		if !reduce.CanExpress(m) {
			continue
		}
		if m.Kind != petri.Mean {
			model.Goals[i] = model.Truth(model.Goals[i])
		}
		if m.Kind == petri.Within || m.Kind == petri.MTTF {
			goal = model.Goals[i]
		}
		if members[goal] == nil {
			goals = append(goals, goal)
		}
		members[goal] = append(members[goal], i)
	}
	for _, goal := range goals {
		var roots []reduce.Ref
		for _, i := range members[goal] {
			roots = append(roots, model.Goals[i])
		}
		if in := newTruncation(t.Only(members[goal]), model, roots, goal != noGoal); in != nil {
			in.evenIfSmall = e.EvenIfSmall
			for i, a := range in.solve() {
				answers[members[goal][i]] = a
			}
			hopeless = hopeless || in.hopeless
		}
	}
	for i := range answers {
		answers[i].TooLarge = hopeless
	}
	return answers
}
