package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"faultnet/internal/output"
	"faultnet/internal/qualify"
)

func qualifyCommand() *cli.Command {
	return &cli.Command{
		Name:      "qualify",
		Usage:     "run the built-in validation suite on this machine, and write the evidence",
		UsageText: "faultnet qualify -o DIR",
		Description: `Checks the transformation rules, the solver and the analyses against independent results, and traces
the cases to numbered operational requirements.
DIR gets qualification.html, qualification.json and the models. Exits 1 if a case fails.
The evidence is no certification.

Example:
  faultnet qualify -o evidence`,
		Flags:  []cli.Flag{&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write the evidence to `DIR`"}},
		Action: runQualify,
	}
}

func runQualify(c *cli.Context) error {
	folder := c.String("output")
	if folder == "" || c.NArg() > 0 {
		return errors.New("qualify takes a folder for its evidence and no model, as in: faultnet qualify -o evidence")
	}
	if err := os.MkdirAll(filepath.Join(folder, "models"), 0o777); err != nil {
		return err
	}
	report, err := qualify.Run(c.Context, qualify.Cases())
	if err != nil {
		return err
	}
	if err := writeEvidence(folder, report); err != nil {
		return err
	}
	text := ""
	for _, o := range report.Cases {
		if !o.Passed {
			text += fmt.Sprintf("FAILED %s: %s\n", o.Case, o.Problem)
		}
	}
	if _, err := fmt.Fprintf(c.App.Writer, "%s%d passed, %d failed\nThe report is %s\n",
		text, report.Passed, report.Failed, filepath.Join(folder, "qualification.html")); err != nil {
		return err
	}
	if report.Failed > 0 {
		return statusError{errors.New("the validation suite failed; do not rely on this build on this machine"), exitNotMet}
	}
	return nil
}

func writeEvidence(folder string, report *qualify.Report) error {
	models, modelsErr := qualify.Models()
	page, pageErr := report.HTML()
	data, dataErr := json.MarshalIndent(report, "", "  ")
	if err := errors.Join(modelsErr, pageErr, dataErr); err != nil {
		return err
	}
	files := map[string][]byte{"qualification.html": page, "qualification.json": append(data, '\n')}
	for name, model := range models {
		files[filepath.Join("models", name)] = model
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := output.WriteFile(path, files[name], nil); err != nil {
			return err
		}
	}
	return nil
}
