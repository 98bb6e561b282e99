package faultnet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"faultnet/faulttree"
	"faultnet/internal/diag"
	"faultnet/internal/draw"
	"faultnet/internal/netio"
	"faultnet/internal/option"
	"faultnet/netfile"
	"faultnet/petri"
	"faultnet/solve"
)

// ExportFormats lists the values that ExportOptions.Format takes.
func ExportFormats() []string {
	names := make([]string, len(netWriters))
	for i, format := range netWriters {
		names[i] = format.name
	}
	return append(names, faulttree.ExportFormats()...)
}

// ExportOptions say how to export a model.
type ExportOptions struct {
	Format string
	// Measures, if there are any, are stored in place of the net's own. If the net has none either, a file
	// for TimeNET stores the probability of each failure, as "P(Failed)", or the mean of each place.
	Measures []petri.Measure
	// Strict makes a cause without a rate an error.
	Strict bool
	// Part keeps only the part of the net that the measures depend on.
	Part bool
	netfile.Options
}

// Export gives the model's net as a file for another tool, with warnings of what the file loses.
// It refuses a model with an unsupported construct, since the other tool would not know of it.
func (m *Model) Export(options ExportOptions) (*netfile.Export, error) {
	i := slices.Index(ExportFormats(), strings.ToLower(options.Format))
	if i < 0 {
		return nil, diag.Unknown("format", options.Format, ExportFormats())
	}
	var log diag.Log
	for _, gap := range m.Gaps() {
		if gap.Kind == petri.Unsupported && (m.Tree == nil || i < len(netWriters)) || gap.Kind == petri.Unquantified &&
			options.Strict {
			log.Add(errors.New(gap.String()))
		}
	}
	if err := log.Err(); err != nil {
		return nil, err
	}
	if i >= len(netWriters) {
		return m.exportTree(ExportFormats()[i], options.Measures)
	}
	net := *m.Net
	if format := netWriters[i].name; format == "svg" || format == "dot" {
		net = *draw.WithoutValues(m.Net, m.MissingRates())
	}
	if len(options.Measures) > 0 {
		net.Measures = nil
		for _, measure := range options.Measures {
			if !slices.ContainsFunc(net.Measures, func(other petri.Measure) bool { return other.Name == measure.Name }) {
				if m.Tree != nil {
					measure = m.Tree.NetMeasure(measure)
				}
				net.Measures = append(net.Measures, measure)
			}
		}
	}
	if len(net.Measures) == 0 && !options.Part && strings.HasPrefix(netWriters[i].name, "timenet") {
		net.Measures = m.timeNETMeasures()
	}
	if !options.Part {
		return netWriters[i].write(&net, options.Options)
	}
	if len(net.Measures) == 0 {
		return nil, errors.New("exporting a part needs a measure, which says what to keep")
	}
	return netWriters[i].write(netio.PartForMeasures(&net), options.Options)
}

// ExportSolvable gives the smallest exact nets from which the tool of a format can compute the one measure
// of the options, within that tool's limits, and the formula that turns its figures into the measure.
// Where there are no such nets, the error gives the cause and wraps netfile.ErrInexpressible.
func (m *Model) ExportSolvable(ctx context.Context, options ExportOptions) (*netfile.Solvable, error) {
	switch {
	case len(options.Measures) != 1:
		return nil, fmt.Errorf("a solvable net is made for one measure, and %d are given", len(options.Measures))
	case options.Phases != 0:
		return nil, fmt.Errorf("a solvable net is exact, so it does not go with %s", option.Phases)
	}
	measure, tool := options.Measures[0], solve.Tool{Format: strings.ToLower(options.Format)}
	if m.Tree != nil {
		measure = m.Tree.NetMeasure(measure)
	}
	for _, format := range netWriters {
		if format.name == tool.Format {
			tool.Write = format.write
		}
	}
	return tool.Solvable(ctx, m.Net, measure, solve.Settings{Strict: options.Strict})
}
