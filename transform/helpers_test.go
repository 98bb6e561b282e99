package transform_test

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"faultnet/aadl"
	"faultnet/petri"
	"faultnet/solve"
	"faultnet/transform"
)

// build transforms the root Top.i of a package with the given declarations.
func build(t *testing.T, declarations string, options transform.Options) (*transform.Model, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model.aadl")
	if err := os.WriteFile(path, []byte("package P public\n"+declarations+"\nend P;\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	instance, err := aadl.Load(path, aadl.Options{Root: "Top.i"})
	if err != nil {
		t.Fatal(err)
	}
	return transform.Build(instance, options)
}

func mustBuild(t *testing.T, declarations string, options transform.Options) *transform.Model {
	t.Helper()
	model, err := build(t, declarations, options)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func solveOne(t *testing.T, model *transform.Model, text string) solve.Result {
	t.Helper()
	measure, err := petri.NewParser(model.Net, model.Resolve).Measure(text)
	if err != nil {
		t.Fatal(err)
	}
	results, err := solve.Solve(t.Context(), model.Net, []petri.Measure{measure}, solve.Settings{Precision: 1e-9})
	if err != nil {
		t.Fatal(err)
	}
	return results[0]
}

// example is a model with a value that follows from a formula.
type example struct {
	name, model, measure string
	options              transform.Options
	want                 float64
	caveat               string // a pattern for the caveats of the result; empty if there must be none
}

func run(t *testing.T, prelude string, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			result := solveOne(t, mustBuild(t, expand(prelude+e.model), e.options), e.measure)
			if result.Err != nil {
				t.Fatal(result.Err)
			}
			if result.Value != e.want && !(math.Abs(result.Value-e.want) <= 1e-7*result.Value) {
				t.Errorf("%s = %v, want %v", e.measure, result.Value, e.want)
			}
			var caveats []string
			for _, caveat := range result.Caveats {
				caveats = append(caveats, caveat.Text)
			}
			if text := strings.Join(caveats, "\n"); (e.caveat == "") != (text == "") || !regexp.MustCompile(e.caveat).MatchString(text) {
				t.Errorf("the caveats are %q, want %q", text, e.caveat)
			}
		})
	}
}

var shorthand = regexp.MustCompile(`(RATE|FIXED) (\S+) ([^;]+);`)

// expand spells out "RATE 0.1 target;" and "FIXED 0.1 target;".
func expand(model string) string {
	return shorthand.ReplaceAllStringFunc(model, func(text string) string {
		parts := shorthand.FindStringSubmatch(text)
		distribution := map[string]string{"RATE": "Poisson", "FIXED": "Fixed"}[parts[1]]
		return "EMV2::OccurrenceDistribution => [ProbabilityValue => " + parts[2] + "; Distribution => " + distribution + ";] applies to " + parts[3] + ";"
	})
}

// by is the probability that something with a rate has happened within one hour.
func by(rate float64) float64 { return -math.Expm1(-rate) }
