package planner

import (
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
	"faultnet/petri"
)

// Engine is one method of solution.
type Engine interface {
	// Name is the method's name in the record of attempts.
	Name() string
	// Check returns nil if the engine may be able to solve a measure, and otherwise the reason
	// why it cannot, made by Decline. It must be cheap.
	Check(Task, petri.Measure) error
	// Solve returns one outcome for each measure of the task. It may still decline.
	Solve(Task) []Outcome
}

// Task is some measures of one model. No measure is a formula. An engine changes neither the net
// nor the measures, but it may change its copy of the task to make a smaller one.
type Task struct {
	// Net is valid and folded, and has no parameters.
	Net      *petri.Net
	Measures []petri.Measure
	// Model stands in for Net where the level says so.
	Model any
	ctmc.Options
	*Policy
	// AcceptsBounds says that the caller may have a use for bounds that miss the tolerance, so
	// that no costly engine needs to improve on them.
	AcceptsBounds bool
	// Acceptable is the width that will do for a measure that the user has asked for, if the
	// tolerance costs too much.
	Acceptable float64
	// Share is the part of the usual effort that this task gets, since many share it.
	Share float64
	// Patient lets an engine pass the limit on effort where it expects to reach the tolerance.
	Patient bool
	// Flights is the number over which a measure for each flight hour is averaged. It may be infinite.
	Flights float64

	parts *[]Attempt // collects the attempts on the smaller tasks of the engine at work
}

// Policy is what all tasks of one call share.
type Policy struct {
	Table      Table
	Method     string // selects the rows of the table
	Without    []Reduction
	Simulation Simulation
	Explain    bool // record the attempts
	// UserLimits holds the limits that the user has set. No engine is tried to get round them.
	UserLimits map[work.Limit]bool
}

// Simulation controls a simulation.
type Simulation struct {
	Seed       uint64
	Width      float64 // the distance of the bounds from the estimate, relative to it, at which to stop
	Insist     bool    // a wider interval is an error
	Confidence float64
	Events     float64 // the effort to spend on one measure
}

// Reduction names a way to save work that a user can switch off.
type Reduction string

// The reductions. The values are those of solve.Reduction.
const (
	ConeOfInfluence Reduction = "cone"
	PartialOrder    Reduction = "order"
	Truncation      Reduction = "truncation"
	Propagation     Reduction = "followers"
	Modules         Reduction = "blocks"
	Lumping         Reduction = "lumping"
	Renewal         Reduction = "renewal"
	Symmetry        Reduction = "symmetry"
)

// Uses tells whether a reduction is switched on.
func (p *Policy) Uses(r Reduction) bool { return !slices.Contains(p.Without, r) }

// Only gives the task with just the measures at some indices.
func (t Task) Only(indices []int) Task {
	t.Measures = Pick(t.Measures, indices)
	return t
}

// Fail gives every measure the outcome of one error.
func (t Task) Fail(err error) []Outcome {
	return slices.Repeat([]Outcome{Failure(err)}, len(t.Measures))
}

// LimitStates lowers the limit on states, unless it is lower already.
func (t *Task) LimitStates(most int) {
	if t.MaxStates == 0 || t.MaxStates > most {
		t.MaxStates = most
	}
}

// Pick lists the elements at some indices.
func Pick[T any](all []T, indices []int) []T {
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = all[index]
	}
	return picked
}
