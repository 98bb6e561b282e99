package safety

import (
	"cmp"
	"context"
	"math"
	"slices"

	"faultnet"
	"faultnet/internal/numeric"
	"faultnet/petri"
	"faultnet/safety/internal/cause"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// Importance tells how much a probability owes to the faults of one component. It compares the
// model with one in which those faults never occur, and one in which they occur at once and permanently.
type Importance struct {
	Component string   // its path; for a cause that belongs to none, the cause's name
	Faults    []string // its causes that are in a cut set
	// Birnbaum is the probability with the component failed, less that with it perfect.
	// FussellVesely is the share of the probability that a perfect component would remove.
	Birnbaum, FussellVesely Estimate
	// Achievement is the probability with the component failed, over that of the model. Reduction
	// is the probability of the model, over that with the component perfect.
	Achievement, Reduction float64
	// AchievementError and ReductionError estimate their absolute errors.
	AchievementError, ReductionError float64
	// Unknown tells that the component adds nothing to the probability, while rates are missing.
	Unknown bool
	Err     error // why there are no figures

	unquantified bool // none of its faults has a rate
}

// Importances ranks the components by their Fussell-Vesely importance for a measure of the kind Within, At, Steady,
// Average, PerHour or PerFlightHour. A component that has no fault in a cut set is not listed.
// For another measure, or a model that names no causes or gives a range, the error is errors.ErrUnsupported.
func Importances(
	ctx context.Context, model *faultnet.Model, measure petri.Measure, settings solve.Settings,
) (*Ranking[Importance], error) {
	if !hasCutSets(measure) {
		return nil, inapplicable("the importance of components is for " + kindsWithCutSets + ", not for " + measure.Name)
	}
	s, err := sharedSubject(ctx, model, settings)
	if err != nil {
		return nil, err
	}
	if err := checkCauses(model); err != nil {
		return nil, err
	}
	ranking := &Ranking[Importance]{}
	if ranking.Result, err = s.solveBounded(ctx, measure); err != nil {
		return nil, err
	}
	if isRange(ranking.Result) {
		return nil, inapplicable("the model leaves an order of events open, so " + measure.Name +
			" is a range, and its components are not ranked")
	}
	x, err := s.expansionOf(ctx, measure, ranking.Result)
	switch {
	case err != nil:
	case x != nil:
		ranking.Rows, err = importancesFromCutSets(ctx, x)
		ranking.Approximation = expansionMethod(x)
	default:
		ranking.Rows, err = s.importancesBySolving(ctx, measure)
	}
	if err != nil {
		return nil, timeLimit(err)
	}
	for i := range ranking.Rows {
		row := &ranking.Rows[i]
		unquantified := row.unquantified && ranking.Approximation != "" || !(math.Abs(row.FussellVesely.Value) > 0)
		row.Unknown = row.Err == nil && lacksRates(ranking.Result) && unquantified
	}
	ranking.rank(func(row Importance) Estimate { return row.Birnbaum })
	ranking.rank(func(row Importance) Estimate { return row.FussellVesely })
	return ranking, nil
}

func newImportance(finder *cause.Finder, component cause.Component) Importance {
	return Importance{
		Component: component.Name, Faults: finder.Names(component.Faults),
		Birnbaum: unknown, FussellVesely: unknown,
		Achievement: math.NaN(), Reduction: math.NaN(), AchievementError: math.NaN(), ReductionError: math.NaN(),
		unquantified: names(finder, component.Faults, func(c cause.Cause) bool { return !c.Unquantified }) == nil,
	}
}

func importancesFromCutSets(ctx context.Context, x *cause.Expansion) (rows []Importance, err error) {
	found, err := x.Importances(ctx)
	for i, figures := range found {
		row := newImportance(x.Finder, x.Components[i])
		row.Birnbaum = Estimate(figures.Birnbaum.Estimate())
		if x.Probability().Upper > 0 {
			achievement, reduction := figures.Achievement.Estimate(), figures.Reduction.Estimate()
			row.FussellVesely = Estimate(figures.FussellVesely.Estimate())
			row.Achievement, row.AchievementError = achievement.Value, achievement.Error
			row.Reduction, row.ReductionError = reduction.Value, reduction.Error
		}
		rows = append(rows, row)
	}
	return rows, err
}

func (s *subject) importancesBySolving(ctx context.Context, measure petri.Measure) (rows []Importance, err error) {
	finder := cause.NewFinder(s.Net, petri.Measure{Kind: petri.Within, Expr: measure.Expr, Time: cmp.Or(measure.Time, 1)})
	if _, err := finder.CutSets(ctx, cutSetsTried); err != nil {
		return nil, err
	}
	study, err := s.Study(ctx, measure)
	if err != nil {
		return nil, err
	}
	components := finder.Components()
	value := numeric.Estimate{Value: study.Value(), Error: study.Error()}
	for some := range slices.Chunk(components, batchSize) {
		batch := study.Batch()
		perfect, failed := make([]whatif.Edit, len(some)), make([]whatif.Edit, len(some))
		for i, component := range some {
			perfect[i], failed[i] = finder.Perfect(component), finder.Failed(component)
			batch.Edit(perfect[i])
			batch.Edit(failed[i])
		}
		batch.Solve(ctx)
		for i, component := range some {
			s.progress("importance", len(rows), len(components))
			row := newImportance(finder, component)
			row.Err = timeLimit(row.compare(ctx, study, value, perfect[i], failed[i]))
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// compare solves the model with the component perfect, and with it failed.
func (row *Importance) compare(ctx context.Context, study *whatif.Study, value numeric.Estimate, never, atOnce whatif.Edit) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	perfect, err := study.Edited(ctx, never)
	if err != nil {
		return err
	}
	failed, err := study.Edited(ctx, atOnce)
	if err != nil {
		return err
	}
	row.Birnbaum = Estimate(failed.Growth.Plus(perfect.Growth.Scaled(-1)))
	if value.Value > 0 {
		row.FussellVesely = quotient(numeric.Estimate{}.Plus(perfect.Growth.Scaled(-1)), value)
		achievement, reduction := quotient(failed.Estimate, value), quotient(value, perfect.Estimate)
		row.Achievement, row.AchievementError = achievement.Value, achievement.Error
		row.Reduction, row.ReductionError = reduction.Value, reduction.Error
	}
	return nil
}

// quotient divides two estimates. Its error is infinite if the divisor may or may not be zero.
func quotient(a, b numeric.Estimate) Estimate {
	q := a.Value / b.Value
	if math.IsInf(q, 0) && b.Error == 0 {
		return Estimate{q, 0}
	}
	return Estimate{q, (a.Error + math.Abs(q)*b.Error) / max(0, math.Abs(b.Value)-b.Error)}
}
