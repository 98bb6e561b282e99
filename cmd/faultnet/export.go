package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/internal/netio"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/netfile"
)

// maxPhases keeps a slip of the finger from making a net that no tool can solve.
const maxPhases = 100_000

func exportCommand() *cli.Command {
	return &cli.Command{
		Name:      "export",
		Usage:     "write the model's net, or its fault tree, for another tool",
		UsageText: "faultnet export MODEL --to FORMAT [-o FILE] [-m MEASURE]... [flags]",
		Description: `Writes a file that means the same in the other tool, or says why that is impossible. If the
format needs a second file (.def, .props), it is written beside the file of -o. If any name had
to change, FILE.names.csv maps the names in the file to those of the model.

With --solvable it writes the smallest exact net from which the tool can compute one measure, and
prints what to click, which figure to read, and the formula that turns it into the measure. If
independent modules need a net each, the files are numbered: plant-1.xml, plant-2.xml.

Examples:
  faultnet export instances/Plant_impl_Instance.aaxl2 --to pnml -o plant.pnml
  faultnet export plant.aadl --to timenet -m 'steady(Failed)' -o plant.xml
  faultnet export plant.aadl --to pipe2 -m 'mttf(Failed)' --solvable -o plant.xml
  faultnet export plant.aadl --to pnml -m 'steady(pump.Failed)' --part -o pump.pnml
  faultnet export plant.aadl --to prism -m 'within(Failed, 10h)' --erlang 20 -o plant.sm
  faultnet export plant.aadl --to galileo -o plant.dft
  faultnet export plant.aadl --to tree-svg --state Failed --time 10h -o tree.svg
  faultnet export drawn.xml --to greatspn -o drawn.net`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "to", Usage: "write `FORMAT`: " + strings.Join(exportFormats(), ", ")},
			measureFlag("store `MEASURE` in the file"),
			&cli.BoolFlag{Name: "part", DisableDefaultText: true,
				Usage: "keep only the part of the net that the measures depend on"},
			&cli.BoolFlag{Name: "solvable", DisableDefaultText: true,
				Usage: "write the smallest exact net from which the tool can compute the one measure"},
			&cli.IntFlag{Name: "erlang", DefaultText: "none",
				Usage: "approximate a fixed delay that the format lacks by `PHASES` exponential ones"},
			&cli.BoolFlag{Name: "berlin", DisableDefaultText: true, Usage: "with --to timenet, write the generation before 4.5"},
			&cli.StringFlag{Name: "names", Usage: "write the map of names to `FILE`"},
			outputFlag(),
		}, failureFlags("1h"), modelFlags()),
		Action: runExport,
	}
}

func exportOptions(c *cli.Context) (faultnet.ExportOptions, error) {
	options := faultnet.ExportOptions{Strict: c.Bool("strict"), Part: c.Bool("part"),
		Options: netfile.Options{Phases: c.Int("erlang")}}
	if !c.IsSet("to") {
		return options, fmt.Errorf("export needs --to, with one of %s", strings.Join(exportFormats(), ", "))
	}
	format, err := choice(c, "to", exportFormats()...)
	switch {
	case err != nil:
	case c.IsSet("erlang") && (options.Phases < 1 || options.Phases > maxPhases):
		err = fmt.Errorf("--erlang takes a number of phases from 1 to %d", maxPhases)
	case c.Bool("solvable") && len(c.StringSlice("measure")) != 1:
		err = errors.New("--solvable needs exactly one measure, such as -m 'mttf(Failed)'")
	case c.Bool("berlin") && !strings.HasPrefix(format, "timenet"):
		err = errors.New("--berlin goes with --to timenet")
	case (c.IsSet("state") || c.IsSet("time")) && format != treePicture:
		err = errors.New("--state and --time go with --to " + treePicture + "; other formats take a measure with -m")
	case c.Bool("berlin"):
		format = "timenet-berlin"
	case format == "greatspn" && strings.EqualFold(filepath.Ext(c.String("output")), ".net"):
		format = "greatspn-net"
	}
	options.Format = format
	return options, err
}

func runExport(c *cli.Context) error {
	options, err := exportOptions(c)
	if err != nil {
		return err
	}
	model, err := openModel(c)
	if err != nil {
		return err
	}
	warnBriefly(c, model.Warnings)
	if texts := c.StringSlice("measure"); len(texts) > 0 {
		if options.Measures, err = model.Measures(texts, ""); err != nil {
			return err
		}
	}
	if c.Bool("solvable") {
		return exportSolvable(c, model, options)
	}
	if options.Format == treePicture {
		return exportTreePicture(c, model, options.Measures)
	}
	export, err := model.Export(options)
	if err != nil {
		return err
	}
	beside, err := filesBeside(c, export, c.String("output"), c.String("names"))
	if err != nil {
		return err
	}
	warnBriefly(c, present.CaveatTexts(model.Gaps()))
	for _, text := range export.Warnings {
		warn(c, text)
	}
	if err := writeOutput(c, model, export.Data); err != nil {
		return err
	}
	return writeFiles(c, model, beside)
}

// exportSolvable writes the nets of one measure, and prints the instructions where the net does not go.
func exportSolvable(c *cli.Context, model *faultnet.Model, options faultnet.ExportOptions) error {
	solvable, err := model.ExportSolvable(c.Context, options)
	if err != nil {
		warnBriefly(c, present.CaveatTexts(model.Gaps())) // a missing rate is often the cause
		return err
	}
	path, count := c.String("output"), len(solvable.Nets)
	if count > 1 && !isFile(path) {
		return fmt.Errorf("this measure takes %d nets, so it needs -o FILE; their numbers are added to that name", count)
	}
	var files []fileBeside
	var lines []string
	for i, net := range solvable.Nets {
		file, names := numbered(path, i, count), numbered(c.String("names"), i, count)
		beside, err := filesBeside(c, net.Export, file, names)
		if err != nil {
			return err
		}
		if isFile(path) {
			files = append(files, fileBeside{file, net.Data})
			lines = append(lines, fmt.Sprintf("Wrote %s, with %s and %s.", file,
				present.Counted(len(net.Net.Places), "place"), present.Counted(len(net.Net.Transitions), "transition")))
		}
		files = append(files, beside...)
	}
	warnBriefly(c, present.CaveatTexts(solvable.Nets[0].Net.Caveats))
	out := c.App.Writer
	if !isFile(path) {
		out, err = c.App.ErrWriter, writeOutput(c, model, solvable.Nets[0].Data)
	}
	if err := errors.Join(err, writeFiles(c, model, files)); err != nil {
		return err
	}
	for _, line := range append(lines, solvable.Instructions...) {
		if _, err := fmt.Fprintln(out, output.Printable(line)); err != nil {
			return err
		}
	}
	return nil
}

// numbered gives the path for one of several files.
func numbered(path string, index, count int) string {
	if count == 1 || path == "" {
		return path
	}
	extension := filepath.Ext(path)
	return fmt.Sprintf("%s-%d%s", strings.TrimSuffix(path, extension), index+1, extension)
}

func writeFiles(c *cli.Context, model *faultnet.Model, files []fileBeside) error {
	for _, file := range files {
		if err := output.WriteFile(file.path, file.data, inputFiles(c, model)); err != nil {
			return err
		}
	}
	return nil
}

type fileBeside struct {
	path string
	data []byte
}

// isFile tells whether other files can lie beside an output.
func isFile(path string) bool {
	info, err := os.Lstat(path)
	return path != "" && path != "-" &&
		(err != nil || info.Mode().IsRegular() || !strings.HasPrefix(path, "/dev/") && info.Mode()&os.ModeSymlink != 0)
}

// filesBeside gives the companion and the map of names, as far as the path of the output leaves a place for them.
func filesBeside(c *cli.Context, export *netfile.Export, path, names string) (files []fileBeside, err error) {
	switch companion := export.Companion; {
	case companion == nil:
	case isFile(path):
		files = append(files, fileBeside{strings.TrimSuffix(path, filepath.Ext(path)) + companion.Extension, companion.Data})
	case companion.Needed:
		return nil, fmt.Errorf("this format is a pair of files, so it needs -o FILE; the %s file goes beside that",
			companion.Extension)
	default:
		warn(c, "the measures belong in a "+companion.Extension+" file, which is written only with -o FILE")
	}
	if names == "" && isFile(path) && slices.ContainsFunc(export.Names, func(n netfile.Name) bool { return n.InFile != n.InNet }) {
		names = path + ".names.csv"
	}
	if names != "" {
		var csv bytes.Buffer
		if err := nameTable(export.Names).WriteCSV(&csv); err != nil {
			return nil, err
		}
		files = append(files, fileBeside{names, csv.Bytes()})
	}
	taken := []string{filepath.Clean(path)}
	for _, file := range files {
		if slices.Contains(taken, filepath.Clean(file.path)) {
			return nil, fmt.Errorf("two of the export's files would be called %s; choose another name", file.path)
		}
		taken = append(taken, filepath.Clean(file.path))
	}
	return files, nil
}

func nameTable(names []netfile.Name) *output.Table {
	t := output.NewTable("kind", "name_in_file", "name_in_net", "component", "element", "rule", "file", "line")
	for _, n := range names {
		o, line := n.Origin, ""
		if o.Line > 0 {
			line = strconv.Itoa(o.Line)
		}
		t.Add(n.Kind, n.InFile, n.InNet, o.Component, o.Element, o.Rule, netio.BaseName(o.File), line)
	}
	return t
}
