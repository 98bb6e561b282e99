package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/internal/present"
	"faultnet/results"
	"faultnet/safety"
	"faultnet/solve"
)

func cutsetsCommand() *cli.Command {
	return &cli.Command{
		Name:      "cutsets",
		Usage:     "list the minimal cut sets and the likeliest sequences of a failure",
		UsageText: "faultnet cutsets MODEL [--state STATE] [--time T] [-m MEASURE] [--top COUNT] [flags]",
		Description: `Causes without a failure rate are listed too, so a model needs no rates to have cut sets.
They are ranked by within(STATE, T), unless -m names another measure.

Examples:
  faultnet cutsets plant.aadl --time 1y
  faultnet cutsets plant.aadl --test 'valve*=1y' -m 'average(Failed, 10y)'
  faultnet cutsets plant.aadl --state 'gps.fix{ServiceOmission}' --top all --format csv`,
		Flags: slices.Concat(failureFlags("1h"), []cli.Flag{
			measureFlag("give each cut set its part of `MEASURE`"),
			topFlag("list the likeliest `COUNT` of each, or all"),
		}, resultFlags(), modelFlags(), solverFlags()),
		Action: runCutsets,
	}
}

func runCutsets(c *cli.Context) error {
	format, formatErr := resultFormat(c)
	top, topErr := readTop(c)
	err := errors.Join(formatErr, topErr)
	if err != nil {
		return err
	}
	found := results.CutSets{}
	found.Model, err = analyse(c, func(ctx context.Context, model *faultnet.Model, settings solve.Settings) error {
		if err := checkDefaultState(c, model); err != nil {
			return err
		}
		failure, err := safety.Failure(model, c.String("state"), c.String("time"))
		if c.IsSet("measure") {
			failure, err = rankedMeasure(c, model)
		}
		if err == nil {
			found.Causes, err = safety.CutSets(ctx, model, failure, top, settings)
		}
		return err
	})
	if err != nil {
		return err
	}
	if err := writeResults(c, found.Model, format, found); err != nil {
		return err
	}
	printNotes(c, present.NotesOn(found.Result))
	rows := []solve.Result{found.Result}
	for _, set := range found.CutSets {
		rows = append(rows, solve.Result{Measure: "{" + strings.Join(set.Causes, ", ") + "}", Err: set.Result.Err})
	}
	return resultsError(rows)
}
