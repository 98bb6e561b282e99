package main

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"faultnet/crosscheck"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/petri"
	"faultnet/results"
)

func crosscheckCommand() *cli.Command {
	const group = "Comparing:"
	return &cli.Command{
		Name:      "crosscheck",
		Usage:     "solve a model in other ways and with other tools, and compare",
		UsageText: "faultnet crosscheck MODEL [-m MEASURE]... [--against FILE]... [flags]",
		Description: `Solves the model, then each export read back, then with each peer that is installed.
A tool that gives no value is shown as not run. The exit status is 1 if any disagrees.
--timeout limits faultnet's own solution, each export, and each run of each tool. Without it,
faultnet's own solution has no limit, and each of the others has one minute.

--against takes a report or a table of PIPE, results or curves of TimeNET, or CSV. Give the
same -m as for the export, and one file for each net of a solvable export. For a fault tree
of OSATE, the model's numbers are read as probabilities, and the causes are compared too.

Examples:
  faultnet crosscheck plant.aadl --time 10h
  faultnet crosscheck plant.aadl -m 'steady(Failed)' --storm venv/bin/python --only storm
  faultnet crosscheck plant.aadl -m 'steady(Failed)' --against plant.dir/plant.RESULTS
  faultnet crosscheck plant.aadl -m 'mttf(Failed)' --against report.html
  faultnet crosscheck plant.aadl --against instances/reports/fta/plant-failed_tree.faulttree`,
		Flags: slices.Concat([]cli.Flag{
			measureFlag("compare `MEASURE`"),
			missionFlag(),
			&cli.Float64Flag{Category: group, Name: "tolerance", Value: crosscheck.DefaultTolerance,
				Usage: "values agree up to this relative `DIFFERENCE`"},
			&cli.StringSliceFlag{Category: group, Name: "against", KeepSpace: true,
				Usage: "compare with `FILE`: results of PIPE or TimeNET, OSATE's .faulttree, or CSV"},
			&cli.StringSliceFlag{Category: group, Name: "only",
				Usage: "ask only `TOOL`: " + strings.Join(crosscheck.Tools(), ", ")},
			&cli.BoolFlag{Category: group, Name: "part", DisableDefaultText: true,
				Usage: "give the tools each measure's own part of the net"},
			&cli.StringFlag{Category: group, Name: "storm", Usage: "Storm's `PROGRAM`, or a Python that has stormpy"},
			&cli.StringFlag{Category: group, Name: "prism", Usage: "PRISM's `PROGRAM`"},
			&cli.StringFlag{Category: group, Name: "dspn-tool", Usage: "the `PROGRAM` DSPN-Tool of GreatSPN"},
		}, resultFlags(), modelFlags(), solverFlags()),
		Action: runCrosscheck,
	}
}

// readAsOSATE takes the model's numbers for probabilities if it is compared with OSATE's trees and nothing else.
func readAsOSATE(c *cli.Context, against []string) error {
	isOther := func(path string) bool { return !crosscheck.IsOSATETree(path) }
	if c.IsSet("occurrence") || len(against) == 0 || slices.ContainsFunc(against, isOther) {
		return nil
	}
	return c.Set("occurrence", "probability")
}

func runCrosscheck(c *cli.Context) error {
	if c.Float64("tolerance") == 0 {
		return errors.New("--tolerance must be above 0")
	}
	against := c.StringSlice("against")
	if err := readAsOSATE(c, against); err != nil {
		return err
	}
	format, solver, model, err := prepare(c)
	if err != nil {
		return err
	}
	warnBriefly(c, model.Warnings)
	var measures []petri.Measure // without any, those of the files are compared
	if len(against) == 0 || c.IsSet("measure") {
		if measures, err = model.Measures(c.StringSlice("measure"), c.String("time")); err != nil {
			return err
		}
	}
	settings := crosscheck.Settings{
		Solve: solver.settings, TimeLimit: solver.timeout, ReferenceTimeLimit: solver.timeout,
		Tolerance: c.Float64("tolerance"), Part: c.Bool("part"), Against: against, Mission: c.String("time"),
		Storm: c.String("storm"), PRISM: c.String("prism"), DSPNTool: c.String("dspn-tool"),
	}
	for _, names := range c.StringSlice("only") {
		settings.Only = append(settings.Only, strings.Split(strings.ToLower(names), ",")...)
	}
	// The peers run in process groups of their own, which Ctrl-C does not reach.
	ctx, stop := signal.NotifyContext(c.Context, os.Interrupt, syscall.SIGTERM)
	defer stop()
	report, err := crosscheck.Run(ctx, model, measures, settings)
	if ctx.Err() != nil {
		return output.ErrInterrupted
	} else if err != nil {
		return err
	}
	found := results.Comparison{Model: model, Report: report, Tolerance: settings.Tolerance}
	references := found.References()
	warnBriefly(c, present.Distinct(report.Warnings))
	printNotes(c, present.NotesOn(references...))
	if err := writeResults(c, model, format, found); err != nil {
		return err
	}
	if count := report.Count(crosscheck.Disagrees); count > 0 {
		return statusError{errors.Join(fmt.Errorf("the tools disagree on %s", present.Counted(count, "value")),
			resultsError(references)), exitNotMet}
	}
	return resultsError(references)
}
