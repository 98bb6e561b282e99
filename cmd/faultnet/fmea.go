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

func fmeaCommand() *cli.Command {
	return &cli.Command{
		Name:      "fmea",
		Usage:     "list each failure mode with its effects and criticality, and the single points of failure",
		UsageText: "faultnet fmea MODEL [--state STATE]... [--time T] [flags]",
		Description: `Lets each failure mode occur alone, and follows it to its end effects. It also lists the errors
that nothing handles. The model needs neither failure rates nor a failure state of the root.

Examples:
  faultnet fmea plant.aadl
  faultnet fmea plant.aadl --time 10h -o fmea.xlsx
  faultnet fmea plant.aadl --state 'gps.fix{ServiceOmission}' --format csv`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringSliceFlag{
				Name: "state", DefaultText: "the root's failures and all hazards",
				Usage: "an end effect: a `STATE` or any other condition",
			},
			&cli.StringFlag{Name: "time", DefaultText: "1h", Usage: "the mission time `T` of the criticalities"},
		}, resultFlags(), modelFlags(), solverFlags()),
		Action: runFMEA,
	}
}

func runFMEA(c *cli.Context) error {
	format, err := resultFormat(c)
	if err != nil {
		return err
	}
	found := results.FailureModes{}
	found.Model, err = analyse(c, func(ctx context.Context, model *faultnet.Model, settings solve.Settings) (err error) {
		defer manyNetsPace.use()()
		found.FMEA, err = safety.FailureModes(ctx, model, c.StringSlice("state"), c.String("time"), settings)
		return err
	})
	if err != nil {
		return err
	}
	if err := writeResults(c, found.Model, format, found); err != nil {
		return err
	}
	if format != "text" || writesToFile(c) {
		warnBriefly(c, present.FMEAWarnings(found.FMEA))
	}
	warnBriefly(c, present.CaveatTexts(found.Caveats))
	return nil
}
