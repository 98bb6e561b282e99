package whatif

import (
	"context"
	"errors"

	"faultnet"
	"faultnet/petri"
	"faultnet/solve"
)

// SolveOrExplain solves a model as it stands. If a symbol has no value, each result holds that error, so that a table
// can still show what needs no rates.
func SolveOrExplain(ctx context.Context, model *faultnet.Model, measures []petri.Measure, settings solve.Settings) ([]solve.Result, error) {
	results, err := model.Solve(ctx, measures, settings)
	if !errors.Is(err, petri.ErrUnset) {
		return results, err
	}
	results = make([]solve.Result, len(measures))
	for i, m := range measures {
		results[i] = solve.Result{Measure: m.Name, Err: err}
	}
	return results, nil
}
