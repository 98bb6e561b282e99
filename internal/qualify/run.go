package qualify

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"faultnet"
	"faultnet/internal/input"
	"faultnet/internal/rulebook"
	"faultnet/solve"
)

//go:embed models invalid
var models embed.FS

// Case is one check of the suite.
type Case struct {
	Name         string
	Requirements []string // its topics, as "measure: steady", by which it is traced to the operational requirements
	File         string
	Options      faultnet.Options
	Settings     solve.Settings
	Measure      string
	Want         float64
	Source       string  // where Want comes from
	Tolerance    float64 // relative; zero means 1e-6
	Method       string  // if set, the result's method must contain it
	Rounding     float64 // the relative error of Want, if it is more than that of a formula

	// WantText is what observe must give, for a case that is about no number. Unless Whole, it may give more besides.
	WantText string
	Whole    bool
	observe  func(ctx context.Context, c Case, path string) (string, error)

	// compute, if not nil, gives the value in place of solving the measure.
	compute func(ctx context.Context, c Case, model *faultnet.Model) (solve.Result, error)
}

// Outcome is a case with its result.
type Outcome struct {
	ID           string   `json:"id"`
	TracesTo     []string `json:"traces_to"`
	Case         string   `json:"case"`
	Requirements []string `json:"requirements"`
	Model        string   `json:"model"`
	Root         string   `json:"root,omitempty"`
	Flags        string   `json:"options,omitempty"` // those that change the model
	Measure      string   `json:"measure"`
	Expected     float64  `json:"expected"`
	Source       string   `json:"source"`
	Tolerance    float64  `json:"tolerance"`
	Value        *float64 `json:"value"` // nil if there is none
	Method       string   `json:"method"`
	ExpectedText string   `json:"expected_text,omitempty"` // in place of Expected and Value
	Text         string   `json:"text,omitempty"`
	Passed       bool     `json:"passed"`
	Problem      string   `json:"problem,omitempty"`
}

// Report is the evidence of one run.
type Report struct {
	Schema       int           `json:"schema"`
	Command      string        `json:"command"`
	Version      string        `json:"version"`
	Platform     string        `json:"platform"`
	Compiler     string        `json:"compiler"`
	Binary       string        `json:"binary_sha256"`
	Date         string        `json:"date"` // of the run, in UTC
	Passed       int           `json:"passed"`
	Failed       int           `json:"failed"`
	Requirements []Requirement `json:"operational_requirements"`
	Limits       []string      `json:"known_limits"`
	Cases        []Outcome     `json:"cases"`
}

// Models returns the files of the suite by their paths, with slashes.
func Models() (map[string][]byte, error) {
	files := map[string][]byte{}
	for _, from := range []fs.FS{rulebook.Files, models} {
		err := fs.WalkDir(from, ".", func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				files[strings.TrimPrefix(path, "models/")], err = fs.ReadFile(from, path)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

// Run checks the cases, on copies of the models in a temporary folder. A case that fails is in the
// report; the error is for a run that could not be made.
func Run(ctx context.Context, cases []Case) (*Report, error) {
	files, err := Models()
	if err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp("", "faultnet-qualify")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	for name, data := range files {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, data, 0o600)); err != nil {
			return nil, err
		}
	}
	binary, err := hashOfBinary()
	if err != nil {
		return nil, err
	}
	report := &Report{
		Schema: 1, Command: "qualify", Version: faultnet.Version(),
		Platform: runtime.GOOS + "/" + runtime.GOARCH, Compiler: runtime.Version(),
		Binary: binary, Date: time.Now().UTC().Format(time.DateOnly), Limits: knownLimits,
	}
	for i, c := range cases {
		outcome := c.run(ctx, folder)
		outcome.ID = fmt.Sprintf("TC-%03d", i+1)
		report.Cases = append(report.Cases, outcome)
		if outcome.Passed {
			report.Passed++
		} else {
			report.Failed++
		}
	}
	report.Requirements = trace(report.Cases)
	return report, nil
}

func hashOfBinary() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	digests, err := input.Digests([]string{path})
	if err != nil {
		return "", fmt.Errorf("the evidence needs the hash of this program: %w", err)
	}
	return digests[0].SHA256, nil
}

func (c Case) run(ctx context.Context, folder string) Outcome {
	o := Outcome{
		Case: c.Name, Requirements: c.Requirements, Model: "models/" + c.File, Root: c.Options.Root, Flags: optionsOf(c.Options),
		Measure: c.Measure, Expected: c.Want, ExpectedText: c.WantText, Source: c.Source,
	}
	check := c.checkValue
	if c.observe != nil {
		check = c.checkText
	}
	err := check(ctx, filepath.Join(folder, c.File), &o)
	o.Passed = err == nil
	if err != nil {
		o.Problem = strings.ReplaceAll(err.Error(), folder+string(filepath.Separator), "models/")
	}
	return o
}

// optionsOf spells out what a reviewer needs to repeat a case.
func optionsOf(o faultnet.Options) string {
	var all []string
	if o.Probabilities {
		all = append(all, "all values as probabilities")
	}
	for _, name := range slices.Sorted(maps.Keys(o.Set)) {
		all = append(all, fmt.Sprint("set ", name, "=", o.Set[name]))
	}
	for _, test := range o.Tests {
		all = append(all, "test "+test)
	}
	for _, group := range o.CommonCauses {
		all = append(all, "common cause "+group)
	}
	return strings.Join(all, "; ")
}

func (c Case) checkText(ctx context.Context, path string, o *Outcome) (err error) {
	o.Text, err = c.observe(ctx, c, path)
	if err == nil && o.Text != c.WantText && (c.Whole || !strings.Contains(o.Text, c.WantText)) {
		err = fmt.Errorf("%q is not what was expected", o.Text)
	}
	return err
}

func (c Case) checkValue(ctx context.Context, path string, o *Outcome) error {
	c.Tolerance = cmp.Or(c.Tolerance, solve.DefaultPrecision)
	o.Tolerance = c.Tolerance
	if c.compute == nil {
		c.compute = solveMeasure
	}
	model, err := faultnet.Open(path, c.Options)
	if err != nil {
		return err
	}
	result, err := c.compute(ctx, c, model)
	if err := errors.Join(err, result.Err); err != nil {
		return err
	}
	o.Method = result.Method
	if !math.IsInf(result.Value, 0) && !math.IsNaN(result.Value) {
		o.Value = &result.Value
	}
	return c.judge(result)
}

// judge holds the value to the tolerance, and bounds that claim to be proved to the expected value.
func (c Case) judge(r solve.Result) error {
	const rounding = 1e-11 // of a formula and of the solver together
	if !strings.Contains(r.Method, c.Method) {
		return fmt.Errorf("the method was %q, not %q", r.Method, c.Method)
	}
	if !(math.Abs(r.Value-c.Want) <= c.Tolerance*math.Abs(c.Want)) {
		return fmt.Errorf("the value %v differs from %v by more than the tolerance", r.Value, c.Want)
	}
	slack := max(rounding, c.Rounding) * math.Abs(c.Want)
	if r.Bound == solve.Proved && (c.Want < r.Lower-slack || c.Want > r.Upper+slack) {
		return fmt.Errorf("the proved bounds %v and %v leave out the expected value", r.Lower, r.Upper)
	}
	return nil
}

func solveMeasure(ctx context.Context, c Case, model *faultnet.Model) (solve.Result, error) {
	measures, err := model.Measures([]string{c.Measure}, "")
	if err != nil {
		return solve.Result{}, err
	}
	results, err := model.Solve(ctx, measures, c.Settings)
	if err != nil {
		return solve.Result{}, err
	}
	return results[0], nil
}
