package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/internal/present"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/results"
	"faultnet/safety"
	"faultnet/solve"
)

func importanceCommand() *cli.Command {
	return &cli.Command{
		Name:      "importance",
		Usage:     "rank the components and the rates by their effect on a measure",
		UsageText: "faultnet importance MODEL [--state STATE] [--time T] [-m MEASURE] [flags]",
		Description: `Gives the Fussell-Vesely, Birnbaum and risk achievement importance of each component, and the
sensitivity to each rate, probability and delay. The measure is within(STATE, T) unless -m names one.

Examples:
  faultnet importance plant.aadl --time 1y
  faultnet importance plant.aadl -m 'steady(Failed)' --top all --format csv`,
		Flags: slices.Concat(failureFlags("1h"), []cli.Flag{
			measureFlag("rank by the effect on `MEASURE`"),
			topFlag("show the first `COUNT` of each ranking as text, or all"),
		}, resultFlags(), modelFlags(), solverFlags()),
		Action: runImportance,
	}
}

func topFlag(usage string) cli.Flag { return &cli.StringFlag{Name: "top", Value: "20", Usage: usage} }

func readTop(c *cli.Context) (int, error) {
	if strings.EqualFold(c.String("top"), "all") {
		return math.MaxInt32, nil
	}
	top, err := strconv.Atoi(c.String("top"))
	if err != nil || top < 1 {
		return 0, fmt.Errorf("--top takes a count from 1, or all, not %q", c.String("top"))
	}
	return top, nil
}

// rankedMeasure gives that of -m, or else that of --state, the model's failure, or the file.
func rankedMeasure(c *cli.Context, model *faultnet.Model) (petri.Measure, error) {
	texts := c.StringSlice("measure")
	if len(texts) > 1 || len(texts) == 1 && c.IsSet("state") {
		return petri.Measure{}, fmt.Errorf("%s is for one measure, so give one -m or --state", c.Command.Name)
	}
	if len(texts) == 0 && (c.IsSet("state") || len(model.Failures) > 0 || len(model.Net.Measures) == 0) {
		return safety.Failure(model, c.String("state"), c.String("time"))
	}
	measures, err := model.Measures(texts, c.String("time"))
	if err != nil {
		return petri.Measure{}, err
	}
	return measures[0], nil
}

func runImportance(c *cli.Context) error {
	format, formatErr := resultFormat(c)
	top, topErr := readTop(c)
	err := errors.Join(formatErr, topErr)
	if err != nil {
		return err
	}
	found := results.Importance{Top: top}
	found.Model, err = analyse(c, func(ctx context.Context, model *faultnet.Model, settings solve.Settings) error {
		if err := checkDefaultState(c, model); err != nil {
			return err
		}
		measure, err := rankedMeasure(c, model)
		if err != nil {
			return err
		}
		ctx = work.WithStore(ctx) // the two rankings share their solutions
		components, err := safety.Importances(ctx, model, measure, settings)
		switch {
		case errors.Is(err, errors.ErrUnsupported):
			found.Warnings = []string{err.Error()}
		case err != nil:
			return err
		default:
			found.Components = components
		}
		found.Sensitivities, err = safety.Sensitivities(ctx, model, measure, settings)
		return err
	})
	if err != nil {
		return err
	}
	if err := writeResults(c, found.Model, format, found); err != nil {
		return err
	}
	warnBriefly(c, found.Warnings)
	printNotes(c, present.NotesOn(found.Sensitivities.Result))
	rows := []solve.Result{found.Sensitivities.Result}
	if found.Components != nil {
		for _, row := range found.Components.Rows {
			rows = append(rows, solve.Result{Measure: row.Component, Err: row.Err})
		}
	}
	for _, row := range found.Sensitivities.Rows {
		rows = append(rows, solve.Result{Measure: row.Parameter, Err: row.Err})
	}
	return resultsError(rows)
}
