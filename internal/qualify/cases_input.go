package qualify

import (
	"context"
	"errors"
	"path/filepath"
	"strings"

	"faultnet"
	"faultnet/solve"
)

// instanceCases read files that OSATE 2.18.0 has written for small models. Its own fault tree analysis is right for these.
func instanceCases() []Case {
	var cases []Case
	for _, c := range []struct {
		folder, feature, condition string
		want                       float64
		formula                    string
	}{
		{"ormore-2of3", "a vote", "Failed", 0.028, "3 · 0.1² · 0.9 + 0.1³"},
		{"fg-whole", "a feature group", "Failed", 0.1, "the probability of the one event"},
		{"bind-conn", "a connection bound to a bus", "Failed", 0.28, "1 - 0.9 · 0.8"},
		{"inherit-impl", "inherited properties", "Failed", 0.4, "the association that overrides the others"},
		{"path-prob", "a probability on an error path", "Failed", 0.05, "0.1 · 0.5"},
		{"x-opc-root", "an outgoing condition of the root", "o{ServiceOmission}", 0.01, "0.1²"},
	} {
		cases = append(cases, Case{
			Name: "instance with " + c.feature, File: "osate/" + c.folder + "/instances/m_Top_i_Instance.aaxl2",
			Options: faultnet.Options{Probabilities: true}, Measure: "at(" + c.condition + ", 1h)", Want: c.want,
			Source: "the fault tree analysis of OSATE 2.18.0, and " + c.formula,
		}.shows("instance file", c.feature))
	}
	return cases
}

func invalidCases() []Case {
	refusal := func(name, file, want string) Case {
		return Case{
			Name: name, File: "invalid/" + file, WantText: file + want, Source: "the line of the file",
			observe: observeRefusal,
		}.shows("invalid input", name)
	}
	unknown := refusal("an unknown state", "", "unknown name Broken")
	unknown.File, unknown.Options.Root, unknown.Measure, unknown.Source = "plant.aadl", "Top.pair", "steady(Broken)", "the model's states"
	missing := Case{
		Name: "a missing rate", File: "invalid/no-rate.aadl", Measure: "within(FailStop, 1h)", Source: "the model",
		WantText: "unknown, because Failure never occurs", observe: observeCaveats,
	}
	strict := missing
	strict.Name, strict.Settings.Strict, strict.observe = "a missing rate in strict mode", true, observeRefusal
	strict.WantText = "no-rate.aadl:8:11: Failure never occurs"
	return []Case{
		refusal("a syntax error", "syntax.aadl", `:11:75: expected "=>"`),
		refusal("a negative rate", "negative.aadl", ":11:9: the rate of Failure is negative"),
		refusal("a probability above 1", "probability.aadl", ":11:9: the probability of Failure is 1.5"),
		refusal("a misspelt field", "field.aadl", ":11:42: a distribution has no field OccurenceRate"),
		refusal("a cycle in a tree", "cycle.dft", `:3:1: "Top" is its own descendant`),
		refusal("an arc without an end", "arc.pnml", `:7:7: the arc ends at "fails"`),
		unknown, missing.shows("missing rate", "caveat"), strict.shows("missing rate", "strict"),
	}
}

// observeRefusal gives the error with which reading or solving ends.
func observeRefusal(ctx context.Context, c Case, path string) (string, error) {
	result, err := openAndSolve(ctx, c, path)
	if err = errors.Join(err, result.Err); err == nil {
		return "", errors.New("the input was accepted")
	}
	return strings.ReplaceAll(err.Error(), filepath.Dir(path)+string(filepath.Separator), ""), nil
}

func observeCaveats(ctx context.Context, c Case, path string) (string, error) {
	result, err := openAndSolve(ctx, c, path)
	if err = errors.Join(err, result.Err); err != nil || !result.Unknown || len(result.Caveats) == 0 {
		return "a value without a caveat", err
	}
	return "unknown, because " + result.Caveats[0].Text, nil
}

func openAndSolve(ctx context.Context, c Case, path string) (solve.Result, error) {
	model, err := faultnet.Open(path, c.Options)
	if err != nil {
		return solve.Result{}, err
	}
	if c.Measure == "" {
		c.Measure = "steady(true)"
	}
	return solveMeasure(ctx, c, model)
}
