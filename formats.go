package faultnet

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/petri"
)

// netReader reads one format of net file.
type netReader struct {
	name   string // for Model.Kind
	title  string // for messages
	claims func(*source) bool
	read   func(*source) (netFile, error)
}

// netFile is what a reader has found.
type netFile struct {
	net      *petri.Net
	others   []string // the other files that were read
	warnings []string
}

// netWriter writes one format of net file.
type netWriter struct {
	name  string
	write func(w io.Writer, net *petri.Net) (warnings []string, err error)
}

var netReaders = []netReader{}

var netWriters = []netWriter{}

// ExportFormats lists the values that ExportOptions.Format takes.
func ExportFormats() []string {
	names := make([]string, len(netWriters))
	for i, format := range netWriters {
		names[i] = format.name
	}
	return names
}

// ExportOptions say how to export a model.
type ExportOptions struct {
	Format string
	// Measures, if there are any, are stored in place of the net's own.
	Measures []petri.Measure
	// Strict makes a cause without a number an error.
	Strict bool
}

// Export gives the model's net as a file for another tool, and warnings of what the file loses.
// It refuses a model with an unsupported construct, since the other tool would not know of it.
func (m *Model) Export(options ExportOptions) (data []byte, warnings []string, err error) {
	i := slices.Index(ExportFormats(), strings.ToLower(options.Format))
	if i < 0 {
		return nil, nil, diag.Unknown("format", options.Format, ExportFormats())
	}
	var log diag.Log
	for _, gap := range m.Gaps() {
		if gap.Kind == petri.Unsupported || gap.Kind == petri.Unquantified && options.Strict {
			log.Add(errors.New(gap.String()))
		}
	}
	if err := log.Err(); err != nil {
		return nil, nil, err
	}
	net := *m.Net
	if len(options.Measures) > 0 {
		net.Measures = nil
		for _, measure := range options.Measures {
			if !slices.ContainsFunc(net.Measures, func(other petri.Measure) bool { return other.Name == measure.Name }) {
				net.Measures = append(net.Measures, measure)
			}
		}
	}
	var out bytes.Buffer
	if warnings, err = netWriters[i].write(&out, &net); err != nil {
		return nil, nil, err
	}
	return out.Bytes(), warnings, nil
}
