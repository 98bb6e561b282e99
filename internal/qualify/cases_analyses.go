package qualify

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"faultnet"
	"faultnet/safety"
	"faultnet/solve"
)

// readBack lists the formats that faultnet both writes and reads with their measures, and the
// extension that each needs.
var readBack = [][2]string{
	{"pnml", ".pnml"}, {"timenet", ".xml"}, {"timenet-berlin", ".xml"}, {"greatspn", ".PNPRO"}, {"greatspn-net", ".net"},
}

func exportCases() []Case {
	var cases []Case
	for _, format := range readBack {
		c := pairSteady("export as "+format[0]).shows("export", format[0])
		c.compute = func(ctx context.Context, c Case, model *faultnet.Model) (solve.Result, error) {
			return solveExported(ctx, c, model, format[0], format[1])
		}
		cases = append(cases, c)
	}
	return cases
}

func solveExported(ctx context.Context, c Case, model *faultnet.Model, format, extension string) (result solve.Result, err error) {
	measures, err := model.Measures([]string{c.Measure}, "")
	if err != nil {
		return result, err
	}
	export, err := model.Export(faultnet.ExportOptions{Format: format, Measures: measures})
	if err != nil {
		return result, err
	}
	base := filepath.Join(filepath.Dir(model.Files[0]), format)
	if err = os.WriteFile(base+extension, export.Data, 0o600); export.Companion != nil {
		err = errors.Join(err, os.WriteFile(base+export.Companion.Extension, export.Companion.Data, 0o600))
	}
	if err != nil {
		return result, err
	}
	if model, err = faultnet.Open(base+extension, faultnet.Options{}); err != nil {
		return result, err
	}
	results, err := model.Solve(ctx, model.Net.Measures, c.Settings)
	if err != nil || len(results) != 1 {
		return result, errors.Join(err, errors.New("the stored measure did not come back"))
	}
	return results[0], nil
}

func safetyCases() []Case {
	slope := plant("slope", "pair", "slope of steady(Failed) by a.Failure", down*mu/((lambda+mu)*(lambda+mu)), "λ/(λ+μ) · μ/(λ+μ)²")
	slope.Tolerance, slope.compute = 1e-4, computeSlope
	birnbaum := plant("Birnbaum importance", "supplied", "Birnbaum importance of a for at(Failed, 100h)",
		(1-by(supply, 100))*by(lambda, 100), "(1-s) p")
	birnbaum.Tolerance, birnbaum.compute = 1e-4, computeBirnbaum
	flight := Case{File: "flight-control.aadl", Options: faultnet.Options{RateUnit: "s"}}
	budget, delays := flight, flight
	budget.Name, budget.Measure, budget.compute = "budget", "budget of Output.Failed for 1e-4 in 5h", computeBudget
	budget.Want, budget.Source = 4.375123e-5, "table 2 of Wei et al. (2020), recomputed by its formula"
	delays.Name, delays.Measure = "concurrent delays", "steady(Failed)"
	delays.Want, delays.Source, delays.Rounding = 2.015524307e-13, "closed form: a semi-Markov process for each part, to ten digits", 1e-9
	return []Case{
		slope.shows("safety", "sensitivity"), birnbaum.shows("safety", "importance"), budget.shows("safety", "allocation"),
		delays.shows("method", string(solve.Auto)),
	}
}

func computeSlope(ctx context.Context, c Case, model *faultnet.Model) (solve.Result, error) {
	plan := safety.Plan{Axes: []safety.Axis{{Name: "a.Failure", Values: []float64{lambda, 2 * lambda}}}, Measures: []string{"steady(Failed)"}}
	curves, err := safety.Sweep(ctx, model, plan, c.Settings)
	if err != nil {
		return solve.Result{}, err
	}
	return solve.Result{Value: curves.Points[0].Slopes[0].Value, Method: "sweep", Err: curves.Points[0].Result.Err}, nil
}

func computeBirnbaum(ctx context.Context, c Case, model *faultnet.Model) (solve.Result, error) {
	measures, err := model.Measures([]string{"at(Failed, 100h)"}, "")
	if err != nil {
		return solve.Result{}, err
	}
	ranking, err := safety.Importances(ctx, model, measures[0], c.Settings)
	if err != nil {
		return solve.Result{}, err
	}
	i := slices.IndexFunc(ranking.Rows, func(row safety.Importance) bool { return row.Component == "a" })
	if i < 0 {
		return solve.Result{}, errors.New("the component has no importance")
	}
	return solve.Result{Value: ranking.Rows[i].Birnbaum.Value, Method: "importance", Err: ranking.Rows[i].Err}, nil
}

func computeBudget(ctx context.Context, c Case, model *faultnet.Model) (solve.Result, error) {
	assessment, err := safety.Assess(ctx, model, safety.Goal{State: "Failed", Target: 1e-4, Time: "5h"}, c.Settings)
	if err != nil {
		return solve.Result{}, err
	}
	i := slices.IndexFunc(assessment.Parts, func(r *safety.Requirement) bool { return strings.EqualFold(r.State, "Output.Failed") })
	if i < 0 {
		return solve.Result{}, errors.New("the part has no budget")
	}
	return solve.Result{Value: assessment.Parts[i].Budget, Method: "allocation"}, nil
}
