package safety

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"faultnet"
	"faultnet/internal/numeric"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// Estimate is a slope or a difference, and an estimate of its absolute error. Both are NaN where
// there is none.
type Estimate struct{ Value, Error float64 }

// Sensitivity tells how much a measure depends on one parameter.
type Sensitivity struct {
	Parameter string
	Origin    petri.Origin
	Value     float64 // of the parameter
	Slope     Estimate
	// Elasticity is the slope times the parameter over the measure: by how many per cent the
	// measure grows if the parameter grows by one.
	Elasticity float64
	// ElasticityError estimates its absolute error.
	ElasticityError float64
	// Missing tells that the model gives the parameter no value, so that it stands at zero. Unknown
	// tells that the elasticity is zero, or has no value, while rates are missing.
	Missing, Unknown bool
	Err              error // why there is no slope
}

// Ranking is a measure, and what it depends on, the most important first.
type Ranking[T any] struct {
	Result solve.Result
	// Rows with an error come last. If the context ends, those that are left have its error.
	Rows []T
	// Approximation is empty if each figure comes from solving the model again. Otherwise it says
	// what the figures were estimated from, and the rows are ranked by the lower ends of their intervals.
	Approximation string
}

func (r *Ranking[T]) rank(figure func(T) Estimate) {
	rank(r.Rows, func(row T) float64 { return figure(row).Value })
	if r.Approximation != "" {
		rank(r.Rows, func(row T) float64 { return max(0, figure(row).Value-figure(row).Error) })
	}
}

// Sensitivities ranks the parameters that can affect a measure by their elasticity.
func Sensitivities(ctx context.Context, model *faultnet.Model, measure petri.Measure, settings solve.Settings) (*Ranking[Sensitivity], error) {
	return LeadingSensitivities(ctx, model, measure, math.MaxInt, settings)
}

// LeadingSensitivities is Sensitivities for a caller that needs only the first top rows in full.
// A row that is far behind these may have a rough slope, with an error as large as itself.
func LeadingSensitivities(
	ctx context.Context, model *faultnet.Model, measure petri.Measure, top int, settings solve.Settings,
) (*Ranking[Sensitivity], error) {
	ctx = work.WithStore(ctx)
	s, err := sharedSubject(ctx, model, settings)
	if err != nil {
		return nil, err
	}
	ranking := &Ranking[Sensitivity]{}
	if ranking.Result, err = s.solveBounded(ctx, measure); err != nil {
		return nil, err
	}
	tables, value := make([]*slopeTable, len(planner.Leaves(measure))), estimate(ranking.Result)
	for i, leaf := range planner.Leaves(measure) {
		if tables[i], err = s.slopeTableOf(ctx, leaf); err != nil {
			return nil, err
		}
		if tables[i] != nil {
			ranking.Approximation = tables[i].method
		}
	}
	if measure.Kind != petri.Formula && tables[0] != nil {
		value = tables[0].value
	}
	d, err := s.newDerivative(ctx, measure, tables)
	if err != nil {
		return nil, err
	}
	parameters := d.parameters()
	slices.SortFunc(parameters, func(a, b int) int { // for ties, so that u2 comes before u10
		x, y := s.Parameters[a], s.Parameters[b]
		return cmp.Or(len(x.Origin.Component)-len(y.Origin.Component), cmp.Compare(x.Name, y.Name))
	})
	missing, scale := model.MissingRates(), s.SmallestValue()
	slopes := d.slopes(ctx, parameters, scale, top)
	for _, p := range parameters {
		row := Sensitivity{Parameter: s.Parameters[p].Name, Origin: s.Parameters[p].Origin, Value: s.Values[p]}
		row.Slope, row.Err = slopes[p].Estimate, slopes[p].err
		if row.Slope != (Estimate{}) {
			elasticity := quotient(numeric.Estimate(row.Slope).Scaled(row.Value), value)
			row.Elasticity, row.ElasticityError = elasticity.Value, elasticity.Error
		}
		if row.Slope.Value == 0 {
			row.Elasticity = 0
		} else if row.Err != nil {
			row.Elasticity, row.ElasticityError = math.NaN(), math.NaN()
		}
		row.Err = timeLimit(row.Err)
		row.Unknown = row.Err == nil && lacksRates(ranking.Result) && !(math.Abs(row.Elasticity) > 0)
		row.Missing = missing[p]
		ranking.Rows = append(ranking.Rows, row)
	}
	ranking.rank(func(row Sensitivity) Estimate { return Estimate{math.Abs(row.Elasticity), row.ElasticityError} })
	return ranking, nil
}

// rank sorts by a falling key, with NaN last. Keys that differ only by rounding keep their order.
func rank[T any](rows []T, key func(T) float64) {
	coarse := func(row T) float64 {
		fraction, exponent := math.Frexp(key(row))
		return math.Ldexp(math.Round(fraction*0x1p20), exponent)
	}
	slices.SortStableFunc(rows, func(a, b T) int { return cmp.Compare(coarse(b), coarse(a)) })
}

// derivative gives the slopes of one measure.
type derivative struct {
	*subject
	measure petri.Measure
	// Each of its leaves has one of these.
	studies []*whatif.Study
	tables  []*slopeTable
}

// newDerivative studies the leaves that have no table of slopes.
func (s *subject) newDerivative(ctx context.Context, measure petri.Measure, tables []*slopeTable) (d *derivative, err error) {
	d = &derivative{subject: s, measure: measure, studies: make([]*whatif.Study, len(planner.Leaves(measure))), tables: tables}
	for i, leaf := range planner.Leaves(measure) {
		if tables != nil && tables[i] != nil {
			continue
		}
		if d.studies[i], err = s.Study(ctx, leaf); err != nil {
			return nil, err
		}
	}
	return d, nil
}

// parameters lists those by which the measure may have a slope.
func (d *derivative) parameters() []int {
	used := map[int]bool{}
	for i, leaf := range planner.Leaves(d.measure) {
		var parameters []int
		if d.studies[i] != nil {
			parameters = d.studies[i].Parameters()
		} else {
			parameters = d.Piece(leaf).Parameters
		}
		for _, p := range parameters {
			used[p] = true
		}
	}
	for _, p := range structure.LeafIndices(petri.OpParam, d.measure.Expr) {
		used[p] = true
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(used)), func(p int) bool { return d.roles[p] == whole })
}

var unknown = Estimate{math.NaN(), math.NaN()}

func (d *derivative) slope(ctx context.Context, parameter int, x, scale float64) (Estimate, error) {
	if err := ctx.Err(); err != nil {
		return unknown, err
	}
	rule := &chainRule{net: d.Net.Net, varied: parameter, leaves: make([]sample, len(d.studies))}
	for i, study := range d.studies {
		leaf := &rule.leaves[i]
		if study == nil {
			leaf.value, leaf.slope = d.tables[i].value, d.tables[i].slopes[parameter].Estimate()
			continue
		}
		var err error
		if d.SetsTests(parameter) {
			leaf.slope, err = slopeByTests(ctx, study, parameter, x)
		} else if leaf.slope, err = study.Slope(ctx, parameter, x, d.stencil(parameter, x, scale)); err != nil && ctx.Err() == nil &&
			x > 0 {
			// Above x the probabilities of some alternatives may add up to more than 1.
			leaf.slope, err = study.Slope(ctx, parameter, x, numeric.NewStencil(x, scale, 0, x))
		}
		leaf.value.Value = study.Value()
		if err == nil && d.measure.Kind == petri.Formula && x != d.Values[parameter] {
			leaf.value.Value, err = study.With(ctx, parameter, x)
		}
		if err != nil {
			return unknown, err
		}
	}
	if d.measure.Kind == petri.Formula {
		rule.net = whatif.With(rule.net, map[int]float64{parameter: x})
	}
	return Estimate(rule.measure(d.measure).slope), nil
}
