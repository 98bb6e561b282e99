package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"faultnet"
)

func exportCommand() *cli.Command {
	return &cli.Command{
		Name:      "export",
		Usage:     "write the model's net for another tool",
		UsageText: "faultnet export MODEL --to FORMAT [-o FILE] [-m MEASURE]... [flags]",
		Description: `Examples:
  faultnet export instances/Plant_impl_Instance.aaxl2 --to pnml -o plant.pnml
  faultnet export plant.aadl --to timenet -m 'steady(Failed)' -o plant.xml`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "to", Usage: "write `FORMAT`: " + strings.Join(faultnet.ExportFormats(), ", ")},
			measureFlag("store `MEASURE` in the file"),
			outputFlag(),
		}, modelFlags()),
		Action: runExport,
	}
}

func runExport(c *cli.Context) error {
	if !c.IsSet("to") {
		return fmt.Errorf("export needs --to, with one of %s", strings.Join(faultnet.ExportFormats(), ", "))
	}
	format, err := choice(c, "to", faultnet.ExportFormats()...)
	if err != nil {
		return err
	}
	model, err := openModel(c)
	if err != nil {
		return err
	}
	warnBriefly(c, model.Warnings)
	options := faultnet.ExportOptions{Format: format, Strict: c.Bool("strict")}
	if texts := c.StringSlice("measure"); len(texts) > 0 {
		if options.Measures, err = model.Measures(texts, ""); err != nil {
			return err
		}
	}
	export, err := model.Export(options)
	if err != nil {
		return err
	}
	warnBriefly(c, caveatTexts(model.Gaps()))
	for _, text := range export.Warnings {
		warn(c, text)
	}
	return writeOutput(c, model, export.Data)
}
