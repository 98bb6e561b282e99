package decompose

import (
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/phased"
	"faultnet/solve/internal/reduce"
)

var errNotRenewed = planner.Decline("the tests do not renew all modules at once, or the condition can end between tests")

// HasTests implements planner.Tested.
func (c *condition) HasTests() bool { return hasTests(c.model, c.goal) }

func hasTests(m *reduce.Model, roots ...reduce.Ref) bool {
	return m.HasTests && slices.ContainsFunc(m.Cone(roots...).Steps, func(i int) bool { return m.Steps[i].Periodic() })
}

// classifyPhased finds the classes of a module with the method for tests. Its chain is then that between two tests.
// It leaves a module as it is if that is too large, or has general delays.
func (s *solver) classifyPhased(m *reduce.Model, b *module) error {
	t := s.Task
	var atoms []*petri.Expr
	t.Net, atoms, _ = m.Emit(b.atoms...)
	if hasTooManyReactions(t.Net) {
		return nil
	}
	t.LimitStates(planner.ModuleStates / (1 + len(t.Net.Places)/planner.WideNetTransitions))
	space, err := phased.Explore(t, nil, phased.NoTransition)
	if planner.IsDeclined(err) || work.AsStop(err) != nil {
		return s.Err()
	} else if err != nil {
		return err
	}
	b.phases, b.chain = space, space.Chain
	b.sortIntoClasses(space.Generator, space.Table, atoms)
	return nil
}

// PhasedModules is the engine that follows each independent module through its own tests, and sums or integrates
// the probability of the condition over time. That comes from a decision diagram, or else from minimal cut sets.
type PhasedModules struct{}

// Name implements planner.Engine.
func (PhasedModules) Name() string { return "independent modules, phase by phase" }

// Check implements planner.Engine.
func (PhasedModules) Check(planner.Task, petri.Measure) error { return nil }

// Solve implements planner.Engine.
func (PhasedModules) Solve(t planner.Task) []planner.Outcome {
	s, c := conditionOf(t)
	f := s.structureOf(c.model, c.goal)
	if f.diagram == nil && !f.isLarge() {
		return t.Fail(f.err)
	}
	snapshots, err := s.newSnapshots(f)
	if err != nil {
		return t.Fail(err)
	}
	outcomes := make([]planner.Outcome, len(t.Measures))
	for i, m := range t.Measures {
		if snapshots.gates != nil {
			outcomes[i] = s.overTimeByCutSets(snapshots, m)
		} else {
			outcomes[i] = s.newTimeline(snapshots, m, s.Budget, s.Tolerance).outcome()
		}
	}
	return outcomes
}

// overTimeByCutSets begins with the widest interval that will do, and narrows it while that is cheap. The work is not
// counted as effort, since it is limited here and a simulation should not get ahead of it.
func (s *solver) overTimeByCutSets(x *snapshots, m petri.Measure) planner.Outcome {
	var best planner.Outcome
	for tolerance := max(s.Acceptable, s.Tolerance); ; tolerance = max(tolerance/cutSetStep, s.Tolerance) {
		budget := s.Budget
		if !math.IsInf(s.Left(), 1) {
			budget = s.WithOwnEffort(planner.PhasedCutSetEffort)
		}
		l := s.newTimeline(x, m, budget, tolerance)
		if o := l.outcome(); o.HasInterval() || !best.HasInterval() {
			best = o
		}
		if best.Status != planner.Bounded {
			return best
		}
		if tolerance <= 2*s.Tolerance || l.meter.Done()*cutSetGrowth > planner.PhasedCutSetEffort {
			if best.Within(s.Acceptable) { // no other engine is likely to do better
				best.Err = work.Stopf(work.Convergence, "the bounds from minimal cut sets are too costly to narrow at every time")
			}
			return best
		}
	}
}

func (l *timeline) outcome() planner.Outcome {
	v, err := l.value()
	if err != nil {
		return planner.Failure(err)
	}
	relative := l.accuracy.Relative
	for i := range l.tracks {
		relative += l.tracks[i].Rounding()
	}
	if v.Upper == 0 {
		v = ctmc.Exactly(0)
	} else if !math.IsInf(v.Mid, 1) {
		v.Lower, v.Upper = phased.Bound(v.Lower, relative).Lower, phased.Bound(v.Upper, relative).Upper
	}
	if kind := l.measure.Kind; kind == petri.Steady || kind == petri.Average || kind == petri.Within {
		v = v.Probability()
	}
	v.Estimated, v.Method = v.Estimated || l.accuracy.Estimated, methodModules+", phase by phase"
	if l.gates != nil {
		v.Method = planner.CutSetBounds + ", phase by phase"
	}
	return l.Enclosed(v, l.snapshots.states())
}

// value gives that of the timeline's measure.
func (l *timeline) value() (ctmc.Value, error) {
	if err := l.check(l.measure.Kind); err != nil {
		return ctmc.Value{}, err
	}
	switch m := l.measure; m.Kind {
	case petri.Within:
		hazard, err := l.until(m.Time)
		for _, end := range ends {
			*end(&hazard) = -math.Expm1(-*end(&hazard))
		}
		return hazard, err
	case petri.MTTF:
		return l.meanTime()
	case petri.Steady, petri.Frequency:
		return l.longRun()
	case petri.PerFlightHour:
		return l.mean(l.Flights*m.Time, l.Flights*m.Time)
	default:
		return l.mean(m.Time, m.Time)
	}
}

// mean gives the sum over some length of time from now on, for each unit of time. If that has too many phases, it
// extrapolates to a horizon.
func (l *timeline) mean(length, horizon float64) (mean ctmc.Value, err error) {
	start, saved := l.now, l.copyOfTracks()
	sum, err := l.until(start + length)
	if err == nil {
		mean.AddScaled(1/length, sum)
		return mean, nil
	}
	isLong := work.AsStop(err) != nil && l.meter.Err() == nil && len(l.calendar) > 0
	if !isLong || !l.settled && !l.allRecurrent() {
		return mean, err
	}
	l.now, l.tracks = start, saved
	var known ctmc.Value
	mean, _ = phased.Extrapolate(l.calendar, start, start+horizon, l.meter, l.Tolerance, func(_, to float64) (phased.Stretch, error) {
		if l.measure.Kind == petri.PerFlightHour {
			to = math.Ceil(to/l.measure.Time) * l.measure.Time
		}
		from := l.now
		sum, err := l.until(to)
		s := phased.Stretch{Weight: max(1-(to-start)/horizon, 0)}
		known.AddScaled(1/horizon, sum)
		s.Rate.AddScaled(1/(to-from), sum)
		s.Known = known
		return s, err
	})
	if !mean.Estimated {
		return mean, err
	}
	return mean, nil
}

func (l *timeline) allRecurrent() bool {
	return !slices.ContainsFunc(l.modules, func(b *module) bool { return !b.phases.IsRecurrent() })
}

// longRun gives the mean over one common period, once each module repeats itself.
func (l *timeline) longRun() (ctmc.Value, error) {
	start, options := 0.0, l.shared(len(l.tracks)).Options
	for i := range l.tracks {
		a, err := l.tracks[i].Settle(options)
		if err != nil {
			return ctmc.Value{}, err
		}
		l.accuracy.Relative, l.accuracy.Estimated = l.accuracy.Relative+a.Relative, l.accuracy.Estimated || a.Estimated
		start = max(start, l.tracks[i].Now())
	}
	if err := run(l.tracks, start); err != nil {
		return ctmc.Value{}, err
	}
	l.now, l.settled = start, true
	if len(l.calendar) == 0 { // the condition does not depend on the modules that have tests
		return l.mean(1, 1)
	}
	return l.mean(l.calendar.Period(), math.Inf(1))
}

// meanTime gives the mean time to failure where each test renews all modules: the time up to the first test, and
// after that a geometric number of intervals.
func (l *timeline) meanTime() (ctmc.Value, error) {
	var lived, failed [2]ctmc.Value
	var renewed []phased.Track
	for i := range lived {
		from, to := l.now, l.calendar.After(l.now)
		renewed = l.copyOfTracks()
		down, err := l.integral(l.tracks, from, to, l.probability, 1)
		if err == nil {
			failed[i], err = l.renewal(to)
		}
		if err == nil && !allCertain(l.tracks) {
			err = errNotRenewed
		}
		if err != nil {
			return ctmc.Value{}, err
		}
		lived[i] = ctmc.Point(to - from)
		lived[i].AddScaled(-1, down)
		l.now = to
	}
	if !repeat(l.tracks, renewed) || failed[1].Lower <= 0 {
		return ctmc.Value{}, errNotRenewed
	}
	return ctmc.Value{
		Mid:       lived[0].Mid + (1-failed[0].Mid)*lived[1].Mid/failed[1].Mid,
		Lower:     max(lived[0].Lower+(1-failed[0].Upper)*lived[1].Lower/failed[1].Upper, 0),
		Upper:     lived[0].Upper + (1-failed[0].Lower)*lived[1].Upper/failed[1].Lower,
		Estimated: lived[0].Estimated || lived[1].Estimated,
	}, nil
}

// check declines a measure that does not follow from the probabilities at single times.
func (l *timeline) check(kind petri.MeasureKind) error {
	switch kind {
	case petri.Within, petri.MTTF:
		isBeforeTests := kind == petri.Within && !structure.Earlier(l.calendar.After(0), l.measure.Time)
		if !l.permanent || len(l.calendar) != 1 && !isBeforeTests {
			return errNotRenewed
		}
	case petri.PerHour, petri.Frequency, petri.PerFlightHour:
		if !l.permanent && l.gates != nil {
			return planner.Decline("the decision diagram is too large, and the condition can end between tests")
		}
	default:
	}
	return nil
}
