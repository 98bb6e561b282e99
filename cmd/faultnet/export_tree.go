package main

import (
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/petri"
	"faultnet/safety"
	"faultnet/solve"
)

// treePicture is the value of --to for the picture of a fault tree, which is an analysis rather than a translation.
const treePicture = "tree-svg"

func exportFormats() []string { return append(faultnet.ExportFormats(), treePicture) }

func exportTreePicture(c *cli.Context, model *faultnet.Model, measures []petri.Measure) error {
	for _, flag := range []string{"part", "erlang", "names", "solvable"} {
		if c.IsSet(flag) {
			return fmt.Errorf("--%s is for nets, and does not go with --to %s", flag, treePicture)
		}
	}
	switch {
	case len(measures) > 1:
		return errors.New("a fault tree has one top event, so give one measure")
	case len(measures) == 1 && (c.IsSet("state") || c.IsSet("time")):
		return errors.New("name the top event either with -m, or with --state and --time")
	case len(measures) == 0:
		if err := checkDefaultState(c, model); err != nil {
			return err
		}
		failure, err := safety.Failure(model, c.String("state"), c.String("time"))
		if err != nil {
			return err
		}
		measures = append(measures, failure)
	}
	picture, err := safety.FaultTree(c.Context, model, measures[0], solve.Settings{Strict: c.Bool("strict")})
	if err != nil {
		return err
	}
	return writeOutput(c, model, picture.SVG())
}
