package main

import (
	"context"
	"slices"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/internal/present"
	"faultnet/results"
	"faultnet/safety"
	"faultnet/solve"
)

func fhaCommand() *cli.Command {
	return &cli.Command{
		Name:      "fha",
		Usage:     "list the hazards of a model, with specified and computed probabilities",
		UsageText: "faultnet fha MODEL [--time T] [flags]",
		Description: `The functional hazard assessment has every hazard of the property sets EMV2, ARP4761 and MILSTD882.
CSV and xlsx have the columns of OSATE's report. The model needs no rates and no failure state of the root.
Without --precision, a large model is solved to 1%.

Examples:
  faultnet fha plant.aadl --time 10h
  faultnet fha plant.aadl --time 10h -o hazards.xlsx`,
		Flags:  slices.Concat([]cli.Flag{flightFlag()}, resultFlags(), modelFlags(), solverFlags()),
		Action: runFHA,
	}
}

func runFHA(c *cli.Context) error {
	format, err := resultFormat(c)
	if err != nil {
		return err
	}
	found := results.Hazards{}
	found.Model, err = analyse(c, func(ctx context.Context, model *faultnet.Model, settings solve.Settings) (err error) {
		found.HazardTable, err = safety.AssessHazards(ctx, model, c.String("time"), settings)
		return err
	})
	if err != nil {
		return err
	}
	if err := writeResults(c, found.Model, format, found); err != nil {
		return err
	}
	all := present.HazardResults(found.HazardTable)
	printNotes(c, present.NotesOn(all...))
	return resultsError(withoutBounds(all))
}
