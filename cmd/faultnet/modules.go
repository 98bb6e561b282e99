package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"faultnet/internal/present"
	"faultnet/results"
	"faultnet/solve"
)

func modulesCommand() *cli.Command {
	return &cli.Command{
		Name:      "modules",
		Usage:     "list a fault tree's independent modules and its events, with their importance",
		UsageText: "faultnet modules TREE [--time T | -m MEASURE] [flags]",
		Description: `For each part of a Galileo or Open-PSA tree, the most critical first:
  Probability   that it is down at the time
  Birnbaum      P(failure | it is down) - P(failure | it is up)
  Criticality   Birnbaum times its probability, over P(failure)
  Achievement   P(failure | it is down) / P(failure)
  Posterior     P(it is down | failure)

Examples:
  faultnet modules plant.dft --time 1000h
  faultnet modules plant.dft -m 'steady(top)' --format csv`,
		Flags: slices.Concat([]cli.Flag{
			measureFlag("take the failure and the time from `MEASURE`: within, at or steady"),
			&cli.StringFlag{Name: "time", Value: "1h", Usage: "the time `T` at which the top event is down"},
		}, resultFlags(), modelFlags(), solverFlags()),
		Action: runModules,
	}
}

func runModules(c *cli.Context) error {
	format, solver, model, err := prepare(c)
	if err != nil {
		return err
	}
	texts := c.StringSlice("measure")
	if model.Tree == nil || len(texts) > 1 {
		return errors.New("modules takes a Galileo or Open-PSA tree and at most one measure; for other models, see faultnet importance")
	}
	if len(texts) == 0 {
		texts = []string{fmt.Sprintf("at(%s, %s)", strconv.Quote(model.Tree.Top), c.String("time"))}
	}
	measures, err := model.Measures(texts, c.String("time"))
	if err != nil {
		return err
	}
	warnBriefly(c, model.Warnings)
	found := results.Modules{Model: model}
	ctx, settings, finish := solver.start(c)
	found.Top, found.Parts, err = model.Tree.Importances(ctx, measures[0], settings)
	finish()
	if err != nil {
		return resultsError([]solve.Result{{Measure: measures[0].Name, Err: err}})
	}
	printNotes(c, present.NotesOn(found.Top))
	return writeResults(c, model, format, found)
}
