package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/results"
	"faultnet/safety"
	"faultnet/solve"
)

var pictureFormats = []string{"svg", "png"}

func sweepCommand() *cli.Command {
	return &cli.Command{
		Name:      "sweep",
		Usage:     "vary one or two rates, or time, and give each measure's value and slope",
		UsageText: "faultnet sweep MODEL --vary NAME=FROM..TO:COUNT[log] [--vary ...] [-m MEASURE]... [flags]",
		Description: `NAME is a rate such as psu.Failure, a symbol, a net's parameter, or time. NAME=A,B,C lists
the values. Without -m, an architecture gets each failure state's probability within --time.

Examples:
  faultnet sweep plant.aadl --vary psu.Failure=1e-7..1e-3:25log -m 'within(Failed, 10h)'
  faultnet sweep plant.aadl --vary time=1h..10y:50log -m 'within(Failed)' -o curve.svg
  faultnet sweep plant.aadl --vary time=0..1y:13 --vary psu.Failure=1e-6,1e-5 --format csv --plot curves.png`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringSliceFlag{
				Name:  "vary",
				Usage: "vary `NAME=FROM..TO:COUNT`; log after the count spaces the values by a factor",
			},
			measureFlag("compute `MEASURE`"),
			missionFlag(),
			&cli.BoolFlag{
				Name: "every-point", DisableDefaultText: true,
				Usage: "solve each point of a large model too, and interpolate no value",
			},
			formatFlag("text, json, csv, xlsx, svg or png"),
			outputFlag(),
			&cli.StringFlag{Name: "plot", Usage: "also draw the curves in `FILE`, which ends in .svg or .png"},
			&cli.StringFlag{Name: "log", DefaultText: "by the values", Usage: "the plot's logarithmic `AXES`: x, y, xy or none"},
		}, modelFlags(), solverFlags()),
		Action: runSweep,
	}
}

// sweepFormat checks all flags that concern the output.
func sweepFormat(c *cli.Context) (format string, err error) {
	format, err = outputFormat(c, slices.Concat(dataFormats, pictureFormats)...)
	switch {
	case err != nil:
	case !c.IsSet("vary"):
		err = errors.New("sweep needs --vary, as in --vary psu.Failure=1e-6..1e-3:20log or --vary time=0..1y:50")
	case c.IsSet("plot") && !slices.Contains(pictureFormats, ending(c.String("plot"))):
		err = fmt.Errorf("--plot takes a file that ends in .svg or .png, not %s", c.String("plot"))
	case c.IsSet("plot") && filepath.Clean(c.String("plot")) == filepath.Clean(c.String("output")):
		err = errors.New("--plot and -o name the same file")
	case c.IsSet("log"):
		_, err = choice(c, "log", "x", "y", "xy", "none")
	}
	return format, err
}

// openVaried is openModel with values for all that --vary names, so that a symbol needs no other and
// a cause counts as quantified. It opens the model at both ends of the ranges, where
// the source's own rules must hold, such as that the weights of branches add up to 1.
func openVaried(c *cli.Context) (*faultnet.Model, error) {
	first, last := map[string]string{}, map[string]string{}
	for _, text := range c.StringSlice("vary") {
		// What cannot be read is left for the sweep to report.
		if name, least, most, ok := axisEnds(text); ok {
			first[name], last[name] = least, most
		}
	}
	if len(first) > 0 {
		if _, err := openArguments(c, c.Args().Slice(), first); err != nil {
			return nil, err
		}
	}
	return openArguments(c, c.Args().Slice(), last)
}

// axisEnds gives the name of an axis, and its least and greatest value as they were typed. It reports false for
// time, and for a text that is no axis.
func axisEnds(text string) (name, least, most string, ok bool) {
	axis, err := safety.ParseAxis(&faultnet.Model{Net: &petri.Net{}}, text)
	if err != nil || axis.Time {
		return "", "", "", false
	}
	span, _, isRange := strings.Cut(text[strings.LastIndexByte(text, '=')+1:], ":")
	texts, values := strings.Split(strings.Replace(span, "..", ",", 1), ","), axis.Values
	if isRange {
		values = []float64{values[0], values[len(values)-1]}
	}
	return axis.Name, texts[slices.Index(values, slices.Min(values))], texts[slices.Index(values, slices.Max(values))], true
}

func runSweep(c *cli.Context) error {
	format, err := sweepFormat(c)
	if err != nil {
		return err
	}
	found := results.Sweep{}
	var plotted *safety.Curves
	found.Model, err = analyse(c, func(ctx context.Context, model *faultnet.Model, settings solve.Settings) (err error) {
		plan := safety.Plan{Measures: c.StringSlice("measure"), Time: c.String("time"), EveryPoint: c.Bool("every-point")}
		for _, text := range c.StringSlice("vary") {
			axis, err := safety.ParseAxis(model, text)
			if err != nil {
				return fmt.Errorf("--vary %s: %w", text, err)
			}
			plan.Axes = append(plan.Axes, axis)
		}
		plan.AroundTests = slices.Contains(pictureFormats, format)
		found.Curves, err = safety.Sweep(ctx, model, plan, settings)
		plotted = found.Curves
		if err == nil && c.IsSet("plot") && !plan.AroundTests && plan.Axes[0].Time && structure.HasTests(model.Net) {
			plan.AroundTests = true // the table keeps to the times that were asked for
			plotted, err = safety.Sweep(ctx, model, plan, settings)
		}
		return err
	})
	if err != nil {
		return err
	}
	if slices.Contains(pictureFormats, format) {
		err = drawSweep(c, found, format, func(data []byte) error { return writeOutput(c, found.Model, data) })
	} else {
		err = writeResults(c, found.Model, format, found)
	}
	if path := c.String("plot"); err == nil && path != "" {
		write := func(data []byte) error { return output.WriteFile(path, data, inputFiles(c, found.Model)) }
		err = drawSweep(c, results.Sweep{Model: found.Model, Curves: plotted}, ending(path), write)
	}
	if err != nil {
		return err
	}
	all := found.Results()
	printNotes(c, present.NotesOn(all...))
	for _, p := range found.Points {
		all = append(all, solve.Result{Measure: "the slope of " + p.Result.Measure, Err: p.SlopeErr})
	}
	return resultsError(all)
}

func drawSweep(c *cli.Context, s results.Sweep, format string, write func([]byte) error) error {
	values, slopes := present.Charts(s.Curves, s.Model.TimeUnit())
	if axes := strings.ToLower(c.String("log")); axes != "" {
		values.LogX, values.LogY = strings.Contains(axes, "x"), strings.Contains(axes, "y")
		slopes.LogX, slopes.LogY = values.LogX, values.LogY && slopes.LogY
	}
	if len(values.Series) > present.MostSeries {
		warn(c, fmt.Sprintf("the plot shows the first %d of %d lines; choose measures with -m", present.MostSeries, len(values.Series)))
	}
	draw := present.ChartSVG
	if format == "png" {
		draw = present.ChartPNG
	}
	data, err := draw(values, slopes)
	if err != nil {
		return err
	}
	return write(data)
}
