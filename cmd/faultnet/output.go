package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"faultnet"
	"faultnet/internal/output"
	"faultnet/results"
)

func outputFlag() cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to `FILE` instead of standard output"}
}

// resultFlags are those of every command that has results.
func resultFlags() []cli.Flag {
	return []cli.Flag{formatFlag("text, json, csv or xlsx"), outputFlag()}
}

func formatFlag(choices string) cli.Flag {
	return &cli.StringFlag{Name: "format", DefaultText: "by the ending of -o, else text", Usage: "write results as `FORMAT`: " + choices}
}

var dataFormats = []string{"text", "json", "csv", "xlsx"}

// resultFormat checks --format and -o. A command calls it before any long work.
func resultFormat(c *cli.Context) (string, error) { return outputFormat(c, dataFormats...) }

// outputFormat is that of --format, or else that of the ending of -o.
func outputFormat(c *cli.Context, formats ...string) (string, error) {
	if !c.IsSet("format") {
		return formatOfEnding(c, formats...)
	}
	format, err := choice(c, "format", formats...)
	if slices.Contains(binaryFormats, format) && !writesToFile(c) && term.IsTerminal(int(os.Stdout.Fd())) {
		return "", fmt.Errorf("a terminal cannot show %[1]s; name a file, as in -o results.%[1]s", format)
	}
	return format, err
}

// binaryFormats are never written to a terminal.
var binaryFormats = []string{"xlsx", "png"}

func writesToFile(c *cli.Context) bool { return c.String("output") != "" && c.String("output") != "-" }

func ending(path string) string { return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")) }

// formatEndings are the endings by which other programs expect a format. Any other, such as .log,
// promises nothing.
var formatEndings = strings.Fields(`text json csv html svg png pdf ps eps jpg jpeg gif bmp tif tiff webp
	doc docx odt rtf tex md xls xlsx ods tsv ppt pptx xml yaml yml sarif toml zip gz`)

// formatOfEnding gives the format that the name of the output promises, by default the first.
func formatOfEnding(c *cli.Context, formats ...string) (string, error) {
	path := c.String("output")
	format := cmp.Or(map[string]string{"txt": "text", "htm": "html", "xhtml": "html"}[ending(path)], ending(path))
	switch {
	case slices.Contains(formats, format):
		return format, nil
	case slices.Contains(formatEndings, format):
		return "", fmt.Errorf("cannot write %s: %s writes %s, and not %s; give the file a matching ending",
			path, c.Command.Name, strings.Join(formats, ", "), format)
	}
	return formats[0], nil
}

// writeOutput writes to the file of outputFlag, or else to standard output.
func writeOutput(c *cli.Context, model *faultnet.Model, data []byte) error {
	if writesToFile(c) {
		return output.WriteFile(c.String("output"), data, inputFiles(c, model))
	}
	_, err := c.App.Writer.Write(data)
	return err
}

// writeResults writes in one of dataFormats.
func writeResults(c *cli.Context, model *faultnet.Model, format string, found results.Results) error {
	var out bytes.Buffer
	var err error
	run := results.Run{Settings: settings(c), Inputs: otherInputs(c)}
	switch format {
	case "json":
		err = results.WriteJSON(&out, found, run)
	case "xlsx":
		err = results.WriteXLSX(&out, found, run)
	case "csv":
		err = results.WriteCSV(&out, found)
	default:
		err = results.WriteText(&out, found)
	}
	if err != nil {
		return err
	}
	return writeOutput(c, model, out.Bytes())
}

// settings gives the flags that were set or have a default, but for those that change no result.
func settings(c *cli.Context) map[string]any {
	values := map[string]any{}
	for _, flag := range c.Command.Flags {
		name := flag.Names()[0]
		value := c.Value(name)
		if _, repeats := flag.(*cli.StringSliceFlag); repeats {
			value = c.StringSlice(name)
		}
		if slices.Contains([]string{"output", "format", "threads", "help"}, name) {
			continue
		}
		switch v := value.(type) {
		case string, bool, int, uint64, int64:
			if c.IsSet(name) || !slices.Contains([]any{"", false, 0, uint64(0), int64(0)}, v) {
				values[name] = v
			}
		case float64:
			if c.IsSet(name) || v != 0 {
				values[name] = v
			}
		case []string:
			if len(v) > 0 {
				values[name] = v
			}
		}
	}
	return values
}
