package planner

import (
	"errors"
	"slices"
	"time"

	"faultnet/internal/work"
	"faultnet/petri"
)

// Level names a kind of task. As an Engine, it stands for all the rows of that level.
type Level string

// The levels.
const (
	// OfTree is a fault tree. The task's Model is a *Tree.
	OfTree Level = "tree"
	// OfCone is the cone of influence of measures that a user has asked for.
	OfCone Level = "cone"
	// OfNet is a net whose result may be a part of a larger one.
	OfNet Level = "net"
	// OfCondition is one condition of a net that may fall into independent modules. The task's
	// Model belongs to the engines that decompose.
	OfCondition Level = "condition"
	// OfLargeModule is such a condition on one module that is too large to enumerate at once.
	OfLargeModule Level = "large module"
	// OfWholeNet is a net that is not split any further.
	OfWholeNet Level = "whole net"
	// OfDelays is such a net with delays that are not exponential.
	OfDelays Level = "delays"
)

// Name implements Engine.
func (l Level) Name() string { return string(l) }

// Check implements Engine.
func (Level) Check(Task, petri.Measure) error { return nil }

// Solve implements Engine.
func (l Level) Solve(t Task) []Outcome { return t.Run(l) }

// Table lists, for each level, the engines in the order in which they are tried.
type Table map[Level][]Row

// Row says when an engine is tried.
type Row struct {
	Engine Engine
	// For lists the methods under which the row counts, and Kinds the measures. Nil means all.
	For   []string
	Kinds []petri.MeasureKind
	// Needs lists the reductions that must be switched on.
	Needs []Reduction
	// After tells whether a measure is offered, given what the rows above have made of it.
	// Nil offers those that are open.
	After func(Task, Outcome) bool
	// MaxStates limits the effort of this attempt. Zero leaves the task's own limit.
	MaxStates int
	// Effort, if not nil, limits the work of this attempt. Unless the engine then falls short of
	// effort, later rows do not try it again. Patient sets the task's field of that name.
	Effort  func(Task) float64
	Patient bool
	// Narrowest joins the outcome to those above by Task.Narrowest, and not by Task.Merge.
	Narrowest bool
	// Fallback, if not nil, lets the engine's outcome tell why the rows above did not do.
	Fallback func(t Task, earlier, later Outcome) Outcome
}

// ErrOtherModel is what Check returns where an engine is meant for another kind of model. The
// attempt is not worth a record.
var ErrOtherModel = Decline("the method is for another kind of model")

var errNoMethod = Decline("no method applies")

// progress is the state of one measure in the loop.
type progress struct {
	Outcome
	attempts  []Attempt
	exhausted []string // the engines that more effort would not help
}

// Run tries the engines of a level in order, and returns what they have found for each measure.
func (t Task) Run(level Level) []Outcome {
	measures := make([]progress, len(t.Measures))
	rows := t.rows(level)
	for i := range rows {
		if row := &rows[i]; row.For == nil || slices.Contains(row.For, t.Method) {
			t.try(row, measures)
		}
	}
	outcomes := make([]Outcome, len(measures))
	for i, m := range measures {
		if m.Status == Declined && m.Err == nil {
			m.Err = errNoMethod
		}
		outcomes[i] = m.Outcome
		outcomes[i].Attempts = m.attempts
	}
	return outcomes
}

// try gives one engine its turn.
func (t Task) try(row *Row, measures []progress) {
	offered := t.offer(row, measures)
	if offered == nil {
		return
	}
	own := t.Only(offered)
	if row.MaxStates > 0 {
		own.LimitStates(row.MaxStates)
	}
	if row.Effort != nil {
		own.Budget, own.Patient = t.WithEffort(row.Effort(own)), row.Patient
	}
	for k, found := range own.attempt(row.Engine) {
		m := &measures[offered[k]]
		m.attempts = append(m.attempts, found.Attempts...)
		wasCutShort := own.MaxStates != t.MaxStates && found.Reached(work.States) || own.FellShort()
		if (row.MaxStates > 0 || row.Effort != nil) && found.Status != Declined && !wasCutShort {
			m.exhausted = append(m.exhausted, row.Engine.Name())
		}
		if row.Fallback != nil && found.Status != Declined {
			found = row.Fallback(t, m.Outcome, found)
		}
		if row.Narrowest {
			m.Outcome = t.Narrowest(m.Outcome, found)
		} else {
			m.Outcome = t.Merge(m.Outcome, found)
		}
	}
}

// offer lists the measures that a row is for and that its engine accepts.
func (t Task) offer(row *Row, measures []progress) (offered []int) {
	for i := range measures {
		m := &measures[i]
		if !row.takes(t, t.Measures[i], m) {
			continue
		}
		err := t.check(row, t.Measures[i])
		switch {
		case err == nil:
			offered = append(offered, i)
		case errors.Is(err, ErrOtherModel):
		default:
			m.Outcome = t.Merge(m.Outcome, Failure(err))
			if t.Explain {
				declined := newAttempt(row.Engine, Failure(err), 0)
				m.attempts = append(m.attempts, declined)
				t.report(declined)
			}
		}
	}
	return offered
}

func (row *Row) takes(t Task, measure petri.Measure, m *progress) bool {
	switch {
	case row.Kinds != nil && !slices.Contains(row.Kinds, measure.Kind), slices.Contains(m.exhausted, row.Engine.Name()):
		return false
	case row.After == nil:
		return m.IsOpen()
	}
	return row.After(t, m.Outcome)
}

func (t Task) check(row *Row, m petri.Measure) error {
	for _, reduction := range row.Needs {
		if !t.Uses(reduction) {
			return Decline("the reduction " + string(reduction) + " is switched off")
		}
	}
	return row.Engine.Check(t, m)
}

// attempt runs an engine, unless the time is up or the effort is spent. Each outcome holds the record of this attempt alone.
func (t Task) attempt(e Engine) []Outcome {
	if err := t.Err(); err != nil {
		return t.Fail(err)
	}
	if _, isLevel := e.(Level); isLevel || !t.Explain {
		return e.Solve(t)
	}
	var parts []Attempt
	inner, start := t, time.Now()
	inner.parts = &parts
	outcomes := e.Solve(inner)
	elapsed := time.Since(start)
	var reported [Invalid + 1]bool
	for i, o := range outcomes {
		a := newAttempt(e, o, elapsed)
		a.Parts = parts
		if !reported[o.Status] {
			reported[o.Status] = true
			t.report(a)
		}
		// An outcome that the engine has merely passed on knows which attempts were its own.
		if o.Attempts != nil || o.Status == Declined {
			a.Parts = o.Attempts
		}
		outcomes[i].Attempts = []Attempt{a}
	}
	return outcomes
}
