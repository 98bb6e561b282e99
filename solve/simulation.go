package solve

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/phased"
	"faultnet/solve/internal/simulate"
)

// Simulation controls a simulation. The same settings give the same result on any number of threads.
// Without a hit, a result's Value is the pessimistic end of its interval.
type Simulation struct {
	Seed uint64
	// Width is the distance of the bounds from the value, relative to it, at which to stop. Zero means
	// Settings.Precision if that is set, and otherwise 0.01. With the method Simulate and neither of
	// them, a wider interval will do once the events are spent.
	Width float64
	// Confidence is the level of the interval, from 0.5 to below 1. Zero means 0.95.
	Confidence float64
	// MaxEvents limits the work on each measure. An event in a large net counts as several.
	// Zero means 2e8.
	MaxEvents int64
}

func (s Simulation) check() error {
	switch {
	case !(s.Width >= 0 && s.Width < 1):
		return fmt.Errorf("the width of a simulation must be between 0 and 1, not %g", s.Width)
	case s.Confidence != 0 && !(s.Confidence >= 0.5 && s.Confidence < 1):
		return fmt.Errorf("the confidence must be at least 0.5 and below 1, not %g", s.Confidence)
	case s.MaxEvents < 0:
		return fmt.Errorf("a limit on events cannot be negative")
	}
	return nil
}

// complete fills in the defaults.
func (s Simulation) complete() planner.Simulation {
	return planner.Simulation{
		Seed: s.Seed, Width: cmp.Or(s.Width, 0.01), Insist: s.Width > 0,
		Confidence: cmp.Or(s.Confidence, 0.95), Events: float64(cmp.Or(s.MaxEvents, 2e8)),
	}
}

// simulation is the engine that asks the simulator for the width and the effort that suit the task.
type simulation struct {
	simulate.Engine
	brief bool // it comes before the costly numerical engines
}

// Check leaves the long run of a Markov chain to the numerical engines if a rare event could decide it.
// However seldom an irreversible transition fires, it may be such an event, unless every run ends.
func (e simulation) Check(t planner.Task, m petri.Measure) error {
	if !e.brief && t.Method != string(Simulate) && coarse(t, planner.Outcome{}) && isWide(t) {
		return planner.ErrOtherModel // the same simulation has been made
	}
	if t.Method != string(Simulate) && isLongRun(m) && !phased.HasDelays(t.Net) {
		flow := newTokenFlow(t.Net)
		if oneWay := flow.irreversible(); oneWay != nil && !flow.ends {
			return planner.Decline("the transition " + oneWay.Name + " cannot be undone, so a run may not show the long run")
		}
	}
	return e.Engine.Check(t, m)
}

func isLongRun(m petri.Measure) bool { return !m.Kind.HasTime() && m.Kind != petri.MTTF }

func (e simulation) Solve(t planner.Task) []planner.Outcome {
	outcomes := e.run(t)
	doubt := sync.OnceValue(func() []petri.Caveat { return doubtOfLongRun(t.Net) })
	for i, m := range t.Measures {
		if o := &outcomes[i]; isLongRun(m) && o.HasInterval() && !o.Exact {
			o.Caveats = slices.Concat(o.Caveats, doubt())
		}
	}
	return outcomes
}

// smallNetSearch is the work within which a net shows all its markings if the simulator would find them too.
const smallNetSearch = 1e5

// doubtOfLongRun gives a note if the net may have a rare way into markings that it never leaves, which no run need
// show. In a small net the simulator searches for those.
func doubtOfLongRun(net *petri.Net) []petri.Caveat {
	flow, cause := newTokenFlow(net), ""
	if flow.ends {
		return nil
	}
	if oneWay := flow.irreversible(); oneWay != nil {
		cause = oneWay.Name + " cannot be undone"
	} else if pair := flow.mutualWait(); pair != nil {
		cause = cmp.Or(pair[0].Origin.Component, pair[0].Name) + " and " + cmp.Or(pair[1].Origin.Component, pair[1].Name) +
			" depend on each other and might lock each other up"
	}
	if cause == "" || structure.Explore(net, smallNetSearch).Complete {
		return nil
	}
	return []petri.Caveat{{Kind: petri.MethodNote,
		Text: "a simulation misses a lasting change that is too rare for its runs, and " + cause}}
}

// run chooses the width and the effort.
func (e simulation) run(t planner.Task) []planner.Outcome {
	policy := *t.Policy
	t.Policy = &policy
	// The simulator measures the width against the estimate, and a precision against the nearer bound.
	if !policy.Simulation.Insist || t.Acceptable < policy.Simulation.Width {
		policy.Simulation.Width = t.Acceptable / (1 + t.Acceptable)
	}
	if t.Method == string(Simulate) {
		return e.Engine.Solve(t)
	}
	policy.Simulation.Events *= t.Share
	switch {
	case e.brief && !isWide(t):
		policy.Simulation.Events *= planner.BriefSimulation
	case t.Acceptable < planner.FinestSimulation && !policy.Simulation.Insist: // only to have bounds
		policy.Simulation.Events *= planner.BriefSimulation
		policy.Simulation.Width = planner.AcceptableWidth
	}
	return e.Engine.Solve(t)
}

// isWide tells whether a net is so large that the costly numerical engines are unlikely to beat a whole simulation.
func isWide(t planner.Task) bool { return len(t.Net.Transitions) >= planner.WideNetTransitions }

// noteSimulation gives both causes where the simulation fails too.
func noteSimulation(_ planner.Task, numerical, simulated planner.Outcome) planner.Outcome {
	first, second := work.AsStop(numerical.Err), work.AsStop(simulated.Err)
	if first != nil && second != nil && first.Cause != second.Cause {
		first.Limit, first.Cause, first.Wrapped = second.Limit, first.Cause+"; "+second.Cause, second.Wrapped
		simulated.Err = first
	}
	return simulated
}
