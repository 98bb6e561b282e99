package main

import (
	"bytes"
	"encoding/json"
	"math"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/internal/outfile"
	"faultnet/internal/present"
	"faultnet/internal/table"
)

// results is what a command has found, in each of the formats.
type results interface {
	text() string
	json() any
	csv() *table.Table
}

func outputFlag() cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to `FILE` instead of standard output"}
}

// resultFlags are those of every command that has results.
func resultFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "format", Value: "text", Usage: "write results as `FORMAT`: text, json or csv"},
		outputFlag(),
	}
}

// resultFormat checks --format. A command calls it before any long work.
func resultFormat(c *cli.Context) (string, error) { return choice(c, "format", "text", "json", "csv") }

func writeResults(c *cli.Context, model *faultnet.Model, format string, r results) error {
	var out bytes.Buffer
	var err error
	switch format {
	case "json":
		err = writeJSON(&out, c, model, r.json())
	case "csv":
		err = r.csv().WriteCSV(&out)
	default:
		out.WriteString(r.text())
	}
	if err != nil {
		return err
	}
	return writeOutput(c, model, out.Bytes())
}

// writeOutput writes to the file of outputFlag, or else to standard output.
func writeOutput(c *cli.Context, model *faultnet.Model, data []byte) error {
	if path := c.String("output"); path != "" && path != "-" {
		return outfile.Write(path, data, inputFiles(c, model))
	}
	_, err := c.App.Writer.Write(data)
	return err
}

// number is written with all its digits, and infinity as "inf".
type number float64

func (n number) String() string { return n.rounded(-1) }

func (n number) rounded(digits int) string { return present.Digits(float64(n), digits) }

func (n number) MarshalJSON() ([]byte, error) {
	if x := float64(n); math.IsInf(x, 0) || math.IsNaN(x) {
		return json.Marshal(n.String())
	}
	return []byte(n.String()), nil
}

// array keeps an empty list from becoming null in JSON.
func array[T any](items []T) []T { return append([]T{}, items...) }

var counted = present.Counted
