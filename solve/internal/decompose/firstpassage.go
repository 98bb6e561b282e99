package decompose

import (
	"cmp"
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/petri"
	"faultnet/solve/internal/reduce"
)

const methodLumped = "composition and lumping"

var (
	errNotPermanent = planner.Decline("the condition can end, so it is no permanent failure")
	errLargeProduct = planner.Decline("the product of the modules stays too large")
)

// subsystem is a condition that is independent of the others in its series.
type subsystem struct {
	goal      reduce.Ref
	diagram   *diagram // nil if it does not split
	permanent bool     // once it holds, it always does
	composed  *labelledChain
	err       error // why it has no diagram, or else why it does not compose
}

// wholeOf gives a condition as one subsystem.
func (s *solver) wholeOf(c *condition) *subsystem {
	if c.whole == nil {
		c.whole = &subsystem{goal: c.goal}
		c.whole.diagram, c.whole.err = s.newDiagram(c.model, c.goal)
	}
	return c.whole
}

// splits tells whether an engine has found that a condition falls into independent modules.
func (c *condition) splits() bool { return c.whole != nil && c.whole.diagram != nil }

// termsOf lists the independent conditions of which any makes the goal hold.
func (s *solver) termsOf(c *condition) []reduce.Ref {
	if c.terms == nil && s.Uses(planner.Modules) {
		c.terms = series(c.model, c.goal)
	} else if c.terms == nil {
		c.terms = []reduce.Ref{c.goal}
	}
	return c.terms
}

// seriesOf gives those conditions as subsystems.
func (s *solver) seriesOf(c *condition) ([]*subsystem, error) {
	if c.series != nil {
		return c.series, nil
	}
	var subsystems []*subsystem
	trend := trendOf(c.model)
	for _, goal := range s.termsOf(c) {
		d, err := s.newDiagram(c.model, goal)
		if err != nil && !planner.IsDeclined(err) {
			return nil, err
		}
		subsystems = append(subsystems, &subsystem{goal: goal, diagram: d, permanent: d != nil && d.permanent(trend), err: err})
	}
	c.series = subsystems
	if len(subsystems) == 1 {
		c.whole = subsystems[0]
	}
	return subsystems, nil
}

// FatalCause is the engine that takes out a shared cause which brings the condition about at once,
// so that the rest may fall into modules.
type FatalCause struct{}

// Name implements planner.Engine.
func (FatalCause) Name() string { return "fatal shared cause" }

// Check implements planner.Engine.
func (FatalCause) Check(t planner.Task, _ petri.Measure) error {
	if t.Model.(*condition).isPart {
		return planner.ErrOtherModel
	}
	return nil
}

// Solve implements planner.Engine.
func (FatalCause) Solve(t planner.Task) []planner.Outcome {
	s, c := conditionOf(t)
	if !slices.ContainsFunc(s.termsOf(c), func(r reduce.Ref) bool { return !s.small(c.model, r) }) {
		return t.Fail(planner.Decline("the modules are small as they are"))
	}
	until := reduce.Until(c.model, c.goal)
	if until == nil {
		return t.Fail(planner.Decline("no shared cause brings the condition about at once"))
	}
	until = reduce.Simplify(until)
	rest := &condition{model: until, goal: until.Goals[0], isPart: true}
	outcomes := s.task(rest, t.Measures).Run(planner.OfCondition)
	c.triedCritical = slices.ContainsFunc(outcomes, planner.Outcome.HasInterval)
	return outcomes
}

// Series is the engine that adds up the chances that each of some independent modules is the first
// in the list to have failed.
type Series struct{}

// Name implements planner.Engine.
func (Series) Name() string { return "modules in series" }

// Check implements planner.Engine.
func (Series) Check(planner.Task, petri.Measure) error { return nil }

// Solve implements planner.Engine.
func (Series) Solve(t planner.Task) []planner.Outcome {
	s, c := conditionOf(t)
	subsystems, err := s.seriesOf(c)
	if err != nil {
		return t.Fail(err)
	}
	if len(subsystems) == 1 {
		return t.Fail(planner.Decline("the condition is no series of independent modules"))
	}
	// A module that has only bounds is left at that, since beside the others they may be close enough.
	part, found := s.shared(1), make([][]planner.Outcome, len(subsystems))
	for k, m := range subsystems {
		own := &condition{model: c.model, goal: m.goal, isPart: true, series: subsystems[k : k+1], whole: m}
		own.triedCritical = c.triedCritical
		alone := part.task(own, t.Measures)
		alone.AcceptsBounds = true
		found[k] = alone.Run(planner.OfCondition)
	}
	outcomes := make([]planner.Outcome, len(t.Measures))
	for i := range outcomes {
		outcomes[i] = s.firstOf(found, i)
	}
	isShort := func(i int) bool { return outcomes[i].Status != planner.Solved || !outcomes[i].Within(s.Tolerance) }
	for k, m := range subsystems {
		var again []int
		for i := range outcomes {
			if found[k][i].IsOpen() && isShort(i) {
				again = append(again, i)
			}
		}
		if again == nil {
			continue
		}
		for j, o := range part.undivided(c.model, []reduce.Ref{m.goal}, planner.Pick(t.Measures, again)) {
			found[k][again[j]] = part.Merge(found[k][again[j]], o)
		}
	}
	for i := range outcomes {
		outcomes[i] = s.firstOf(found, i)
	}
	return outcomes
}

// firstOf joins the answers of all modules to one measure.
func (s *solver) firstOf(found [][]planner.Outcome, measure int) planner.Outcome {
	var c provenance
	var sum ctmc.Value
	for _, answers := range found {
		v := c.take(answers[measure], 1)
		for _, end := range ends {
			*end(&sum) += (1 - *end(&sum)) * *end(&v)
		}
	}
	sum.Exact = sum.Upper == 0
	return s.answer(c, sum, "blocks in series")
}

// PermanentFailure is the engine for a condition that never ends, and so has held by a time if it holds then.
type PermanentFailure struct{}

// Name implements planner.Engine.
func (PermanentFailure) Name() string { return "permanent failure" }

// Check implements planner.Engine.
func (PermanentFailure) Check(planner.Task, petri.Measure) error { return nil }

// Solve implements planner.Engine.
func (PermanentFailure) Solve(t planner.Task) []planner.Outcome {
	s, c := conditionOf(t)
	subsystems, err := s.seriesOf(c)
	if err != nil {
		return t.Fail(err)
	}
	whole := subsystems[0]
	if len(subsystems) > 1 || !whole.permanent {
		return t.Fail(cmp.Or(whole.err, errNotPermanent))
	}
	at := slices.Clone(t.Measures)
	for i := range at {
		at[i].Kind = petri.At
	}
	return s.onDiagram(c.model, whole.diagram, at)
}

// Lumping is the engine that composes the modules into one smallest chain, and solves that.
type Lumping struct{}

// Name implements planner.Engine.
func (Lumping) Name() string { return "lumping" }

// Check implements planner.Engine.
func (Lumping) Check(planner.Task, petri.Measure) error { return nil }

// Solve implements planner.Engine.
func (Lumping) Solve(t planner.Task) []planner.Outcome {
	s, c := conditionOf(t)
	chain, err := s.composed(s.wholeOf(c))
	if err != nil {
		return t.Fail(err)
	}
	markov, goal, states := chain.Markov(), chain.With(holds), len(chain.Labels)
	outcomes := make([]planner.Outcome, len(t.Measures))
	var timed []int
	var queries []ctmc.Query
	for i, measure := range t.Measures {
		if measure.Kind == petri.Within {
			timed, queries = append(timed, i), append(queries, ctmc.Query{Time: measure.Time, Set: goal})
			continue
		}
		v, err := ctmc.MeanTime(markov, goal, s.Options)
		v.Method = methodLumped
		outcomes[i] = planner.Computed(v, states, err)
	}
	if queries == nil {
		return outcomes
	}
	values, err := ctmc.Transient(markov, goal, queries, s.Options)
	for k, v := range values {
		v.Method = methodLumped
		outcomes[timed[k]] = s.Reaching(v, states, err)
	}
	return outcomes
}

// composed gives the smallest chain of a module, in which the states with the label holds absorb.
func (s *solver) composed(sub *subsystem) (*labelledChain, error) {
	if sub.composed == nil && sub.err == nil {
		sub.composed, sub.err = s.compose(sub.diagram, nil)
	}
	return sub.composed, sub.err
}

// compose adds one module at a time, and minimises. The label of a state is what is left of the
// condition once the modules so far are known, so members that play the same part fall together.
// Unless ranges is nil, so do those that differ in their rates.
func (s *solver) compose(d *diagram, ranges intervalLumper) (*labelledChain, error) {
	chain, work := unitChain(d.root), 0
	var lumping refiner
	var spare []lumpedEdge // of the last product, once that is lumped
	for level, used := range d.used() {
		b := d.modules[level]
		if !used {
			continue
		}
		if !b.markov() {
			return nil, errLargeModule
		}
		if err := s.Progress("composing", len(chain.Labels), float64(level)/float64(len(d.modules))); err != nil {
			return nil, err
		}
		after := func(n, class int32) int32 { return d.after(n, level, class) }
		member := labelChain(b.chain, b.class)
		if ranges != nil {
			ranges.Adopt(member)
		}
		product := productChain(chain, member.Minimal(), after, holds, planner.ProductSize, spare)
		// The chain seldom shrinks, so the modules to come will cost at least as much as this one.
		if product == nil || work+product.Size()*(len(d.modules)-level) > planner.LumpingWork {
			return nil, errLargeProduct
		}
		work += product.Size()
		if chain, spare = lumping.minimal(product), nil; chain != product {
			spare = product.edges
		}
		if s.MaxStates > 0 && len(chain.Labels) > s.MaxStates {
			return nil, errLargeProduct
		}
	}
	return chain, nil
}

var never = ctmc.Exactly(math.Inf(1))
