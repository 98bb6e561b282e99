package solve

import (
	"cmp"
	"context"
	"slices"

	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
)

// Solve computes the measures and returns one result for each, in order. A measure that fails has
// its own Err and leaves the others alone. The error returned is for a bad net or bad settings.
func Solve(ctx context.Context, net *petri.Net, measures []petri.Measure, settings Settings) ([]Result, error) {
	r, err := newRun(ctx, net, measures, settings)
	if err != nil {
		return nil, err
	}
	return r.solve(measures), nil
}

func (r *run) solve(measures []petri.Measure) []Result {
	outcomes := r.withCaveats(measures, func(admitted []petri.Measure) []planner.Outcome {
		return r.plan.Formulas(admitted, nil, r.goal(), r.leaves)
	})
	results := make([]Result, len(measures))
	for i, o := range outcomes {
		results[i] = r.newResult(measures[i], o)
		results[i].Unknown = r.isUnknown(measures[i], results[i])
	}
	return results
}

// withCaveats gives each measure its caveats, and solves those that no caveat or timeless trap
// forbids. It passes them on as they are in the simple net.
func (r *run) withCaveats(measures []petri.Measure, solve func(admitted []petri.Measure) []planner.Outcome) []planner.Outcome {
	outcomes := make([]planner.Outcome, len(measures))
	trap := r.findTraps()
	var admitted []int
	for i, m := range measures {
		if err := r.limits.Err(); err != nil {
			outcomes[i] = planner.Failure(err)
			continue
		}
		caveats, err := r.caveats(m)
		if err = cmp.Or(trap, err); err != nil {
			outcomes[i] = planner.Failure(err)
		} else {
			admitted = append(admitted, i)
		}
		outcomes[i].Caveats = slices.Concat(caveats, r.added[i])
	}
	for k, o := range solve(r.folded(planner.Pick(r.measures, admitted))) {
		i := admitted[k]
		o.Caveats = slices.Concat(outcomes[i].Caveats, o.Caveats)
		outcomes[i] = o
	}
	return outcomes
}

// folded puts the values of the parameters into the formulas among some measures.
func (r *run) folded(measures []petri.Measure) []petri.Measure {
	measures = slices.Clone(measures)
	for i, m := range measures {
		if m.Kind == petri.Formula {
			measures[i].Expr, measures[i].Parts = r.simple.Fold(m.Expr), r.folded(m.Parts)
		}
	}
	return measures
}

// run holds what the measures of one call share.
type run struct {
	Settings
	source   *structure.Index     // the net as it was given
	simple   structure.Simplified // with the values of its parameters, and without what can never happen
	limits   work.Budget
	plan     *planner.Policy
	measures []petri.Measure // as they are in the simple net
	calendar structure.Calendar
	flights  float64 // that a measure for each flight hour is averaged over, once the simple net has them

	doubts    []petri.Caveat   // on every result
	added     [][]petri.Caveat // on each measure, by its rewriting
	caveatsAt map[int][]int    // the net's caveats, by place
	progress  Progress
}

func newRun(ctx context.Context, net *petri.Net, measures []petri.Measure, settings Settings) (*run, error) {
	settings, err := settings.complete()
	if err != nil {
		return nil, err
	}
	// The measures are checked as the parts of one, since their names need not differ.
	checked := *net
	checked.Measures = []petri.Measure{{Name: "to solve", Kind: petri.Formula, Expr: petri.Const(0), Parts: measures}}
	if err := checked.Validate(); err != nil {
		return nil, err
	}
	values, err := net.Values()
	if err != nil {
		return nil, err
	}
	r := &run{Settings: settings, source: structure.NewIndex(net), progress: Progress{Measures: len(measures)}}
	counted := r.source
	net, r.measures, r.added = r.source.CountMomentary(measures)
	if net != r.source.Net {
		counted = structure.NewIndex(net)
	}
	r.simple, r.calendar = counted.Simplify(values), structure.NewCalendar(net, values)
	r.limits, r.plan = settings.budget(ctx, &r.progress), settings.policy()
	return r, nil
}

// task makes a task, without measures, for a part of the simple net.
func (r *run) task(net *petri.Net, tolerance float64) planner.Task {
	return planner.Task{Net: net, Options: r.options(r.limits, tolerance), Policy: r.plan, Flights: r.flights}
}

// byCone solves measures that are not formulas. Those with the same cone make one task.
func (r *run) byCone(measures []petri.Measure, aim planner.Aim) []planner.Outcome {
	type group struct {
		cone    structure.Cone
		members []int
		latch   bool
	}
	var groups []*group
	type groupKey struct {
		cone     string
		latch    int
		overTime bool
	}
	known := map[groupKey]*group{}
	for i := range measures {
		if err := r.limits.Err(); err != nil {
			return planner.Task{Measures: measures}.Fail(err)
		}
		measures[i].Expr = r.simple.Fold(measures[i].Expr)
		c := r.simple.OfMeasure(measures[i])
		if !r.plan.Uses(planner.ConeOfInfluence) {
			c = r.simple.Whole()
		}
		key, latch := groupKey{cone: c.Key(), overTime: planner.IsMeanOverTime(measures[i])}, r.needsLatch(measures[i], c)
		latch = latch && r.flights == 0 // overFlights has added it
		if latch {                      // only with the measures that wait for the same condition
			key.latch = 1 + slices.IndexFunc(measures, func(m petri.Measure) bool { return structure.Same(m.Expr, measures[i].Expr) })
		}
		if known[key] == nil {
			known[key] = &group{cone: c, latch: latch}
			groups = append(groups, known[key])
		}
		known[key].members = append(known[key].members, i)
	}
	outcomes := make([]planner.Outcome, len(measures))
	// The small cones come first, since those that fail leave less effort to the rest.
	slices.SortStableFunc(groups, func(a, b *group) int { return len(a.cone.Transitions) - len(b.cone.Transitions) })
	policy, missed := jointly(r.plan, aim.Joint), 0
	for _, g := range groups {
		if err := r.limits.Err(); err != nil {
			for _, i := range g.members {
				outcomes[i] = planner.Failure(err)
			}
			continue
		}
		part := r.simple.Extract(g.cone)
		t := r.task(part.Net, aim.Tolerance)
		t.Policy, t.Acceptable, t.Share = policy, aim.Acceptable, share(missed, len(groups))
		for _, i := range g.members {
			t.Measures = append(t.Measures, part.Measure(measures[i]))
		}
		if g.latch {
			t = latched(t)
		}
		r.progress.Measure = t.Measures[0].Name
		found := runCone(t)
		for i, o := range found {
			outcomes[g.members[i]] = o
		}
		if slices.ContainsFunc(found, missesPrecision) {
			missed++
		}
		r.progress.Solved = min(r.progress.Solved+len(g.members), r.progress.Measures-1)
	}
	return outcomes
}
