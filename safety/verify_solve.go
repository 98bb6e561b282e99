package safety

import (
	"context"
	"slices"

	"faultnet"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// group is some checks, and a model in whose net their measures are.
type group struct {
	model  *faultnet.Model
	checks []*Check
}

// byNet puts the checks that have a condition into one group, and those on events that need an observer into another.
func byNet(model *faultnet.Model, checks []*Check) []group {
	plain, observing := group{model: model}, group{model: new(*model)}
	added, seen := newObservers(model.Net), map[string]int{}
	for _, check := range checks {
		switch {
		case check.expr == nil:
		case check.observed == nil:
			plain.checks = append(plain.checks, check)
		default:
			if _, known := seen[check.Condition]; !known {
				seen[check.Condition] = added.add(check.Condition, check.observed)
			}
			check.Measure.Expr = petri.Or(check.expr, petri.Tokens(seen[check.Condition]))
			observing.checks = append(observing.checks, check)
		}
	}
	if observing.checks == nil {
		return []group{plain}
	}
	observing.model.Net = &added.net
	return []group{plain, observing}
}

// precisions are those at which a check is solved, one after another, while its target lies within its interval.
// Zero stands for six digits with a bounded effort.
func (g group) precisions(settings solve.Settings) []float64 {
	switch {
	case settings.Precision != 0 || settings.Method == solve.Simulate:
		return []float64{settings.Precision}
	case len(g.model.Net.Transitions) <= fewTransitions:
		return []float64{0, finePrecision}
	default:
		return []float64{verdictPrecision, 0}
	}
}

func (g group) solve(ctx context.Context, settings solve.Settings) error {
	open := slices.Clone(g.checks)
	for round, precision := range g.precisions(settings) {
		settings.Precision = precision
		results, err := g.solveOnce(ctx, open, settings)
		if err != nil {
			return err
		}
		for i, check := range open {
			if r := results[i]; round == 0 || r.Upper-r.Lower < check.Result.Upper-check.Result.Lower {
				check.Result = r
			}
		}
		open = slices.DeleteFunc(open, func(check *Check) bool {
			r := check.Result
			isClose := check.Target != nil && r.Lower <= check.Target.Value && check.Target.Value < r.Upper
			return !isClose || r.Err != nil || r.Imprecise && precision == 0 || verdictOf(check.Reasons) == NotMet
		})
		if len(open) == 0 {
			break
		}
	}
	return nil
}

// solveOnce solves the measures of some checks in one call, so that they can share state spaces. Without periodic tests
// every flight is the same, so a figure per flight hour comes from that for the mission, and the two are solved once.
func (g group) solveOnce(ctx context.Context, checks []*Check, settings solve.Settings) ([]solve.Result, error) {
	type identity struct {
		kind      petri.MeasureKind
		time      float64
		condition string
	}
	isTested := structure.HasTests(g.model.Net)
	var measures []petri.Measure
	known, at := map[identity]int{}, make([]int, len(checks))
	for i, check := range checks {
		m := check.Measure
		if m.Kind == petri.PerFlightHour && !isTested {
			m.Kind = petri.Within
		}
		id := identity{m.Kind, m.Time, check.Condition}
		if _, ok := known[id]; !ok {
			known[id], measures = len(measures), append(measures, m)
		}
		at[i] = known[id]
	}
	solved, err := whatif.SolveOrExplain(ctx, g.model, measures, settings)
	if err != nil {
		return nil, err
	}
	results := make([]solve.Result, len(checks))
	for i, check := range checks {
		r := withBounds(solved[at[i]])
		if check.Measure.Kind != measures[at[i]].Kind && !hasNoBounds(r) {
			hours, _ := units.Convert(check.Measure.Time, g.model.TimeUnit(), "h") // newCollector has checked the unit
			r.Value, r.Lower, r.Upper = r.Value/hours, r.Lower/hours, r.Upper/hours
			if r.Optimistic != nil {
				r.Optimistic = new(*r.Optimistic / hours)
			}
		}
		r.Measure = check.Measure.Name
		results[i] = r
	}
	return results, nil
}
