package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/internal/present"
	"faultnet/results"
	"faultnet/safety"
	"faultnet/solve"
)

func verifyCommand() *cli.Command {
	return &cli.Command{
		Name:      "verify",
		Usage:     "check every failure condition and hazard against its target",
		UsageText: "faultnet verify MODEL [--target P|P/h] [--time T] [--requirements FILE] [flags]",
		Description: `A condition takes its target from --requirements, else from the model's own figures, else from --target,
else from its severity: 1e-9, 1e-7, 1e-5 and 1e-3 an hour from catastrophic to minor. A target per hour
is compared with the average probability per flight hour. A catastrophic condition also fails if a
single failure causes it. No target, or a missing rate that could raise the risk, is undecided.
Exits 0 only if all are met. Without --precision, a large model is solved to 1%, and further only
where a verdict needs it.

Examples:
  faultnet verify plant.aadl --time 10h
  faultnet verify plant.aadl --time 10h --target 1e-6/h
  faultnet verify plant.aadl --time 10h --requirements targets.csv -o verdict.sarif`,
		Flags: slices.Concat(criteriaFlags(), []cli.Flag{
			flightFlag(),
			&cli.StringSliceFlag{Name: "state", DefaultText: "all", Usage: "check only this `STATE` or other condition"},
			formatFlag("text, json, csv, xlsx, junit (.xml) or sarif"),
			outputFlag(),
		}, modelFlags(), solverFlags()),
		Action: runVerify,
	}
}

func criteriaFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "target", DefaultText: "by severity",
			Usage: "allow the probability `P` for one mission, or P/h for each hour, where a condition has no target of its own"},
		&cli.StringFlag{Name: "requirements", Usage: "read conditions and their targets from the CSV `FILE`"},
	}
}

func flightFlag() cli.Flag {
	return &cli.StringFlag{Name: "time", DefaultText: "1h", Usage: "the length `T` of the flight or mission, such as 5h"}
}

func verifyFormat(c *cli.Context) (string, error) {
	if !c.IsSet("format") && ending(c.String("output")) == "xml" {
		return "junit", nil
	}
	return outputFormat(c, append(slices.Clone(dataFormats), "junit", "sarif")...)
}

func readCriteria(c *cli.Context) (safety.Criteria, error) {
	criteria := safety.Criteria{Requirements: c.String("requirements"), Time: c.String("time")}
	if c.IsSet("requirements") && criteria.Requirements == "" {
		return criteria, errors.New("--requirements needs the name of a file")
	}
	if c.IsSet("target") {
		target, err := safety.ParseTarget(c.String("target"))
		if err != nil {
			return criteria, fmt.Errorf("--target: %w", err)
		}
		criteria.Target = &target
	}
	return criteria, nil
}

func runVerify(c *cli.Context) error {
	format, formatErr := verifyFormat(c)
	criteria, criteriaErr := readCriteria(c)
	criteria.States = c.StringSlice("state")
	err := errors.Join(formatErr, criteriaErr)
	if err != nil {
		return err
	}
	found := results.Verification{}
	found.Model, err = analyse(c, func(ctx context.Context, model *faultnet.Model, settings solve.Settings) (err error) {
		found.Verification, err = safety.Verify(ctx, model, criteria, settings)
		return err
	})
	if err != nil {
		return err
	}
	if err := writeVerification(c, format, found); err != nil {
		return err
	}
	warnBriefly(c, found.Warnings)
	all := present.CheckResults(found.Verification)
	printNotes(c, present.NotesOn(all...))
	return gateError(found.Verdict(), present.Tally(found.Verification), all)
}

func writeVerification(c *cli.Context, format string, found results.Verification) error {
	var out bytes.Buffer
	var err error
	switch format {
	case "junit":
		err = results.WriteJUnit(&out, found)
	case "sarif":
		err = results.WriteSARIF(&out, found)
	default:
		return writeResults(c, found.Model, format, found)
	}
	if err != nil {
		return err
	}
	return writeOutput(c, found.Model, out.Bytes())
}

// gateError is nil if the verdict is met. A result that is missing altogether gives the status of its
// error, unless another requirement is known to fail.
func gateError(verdict safety.Verdict, summary string, all []solve.Result) error {
	if verdict == safety.Met {
		return nil
	}
	missing := resultsError(withoutBounds(all))
	err := statusError{errors.Join(missing, errors.New(summary)), exitNotMet}
	if missing != nil && (verdict == safety.Undecided || exitStatus(missing) == exitBadInput) {
		err.status = exitStatus(missing)
	}
	return err
}

// withoutBounds keeps the probabilities of which nothing is known.
func withoutBounds(all []solve.Result) []solve.Result {
	return slices.DeleteFunc(slices.Clone(all), func(r solve.Result) bool { return r.Lower > 0 || r.Upper < 1 })
}
