package main

import (
	"math"
	"slices"
	"strings"

	"faultnet"
	"faultnet/internal/present"
	"faultnet/petri"
	"faultnet/solve"
)

// known is nil for NaN, which JSON then shows as null.
func known(value float64) *number {
	if math.IsNaN(value) {
		return nil
	}
	return new(number(value))
}

// cell is empty for NaN.
func cell(value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return number(value).String()
}

func valueOf(r solve.Result) *number {
	if r.Err != nil {
		return nil
	}
	return known(r.Value)
}

func valueCell(r solve.Result) string {
	if r.Err != nil {
		return ""
	}
	return cell(r.Value)
}

// trustJSON says how far a value can be trusted, or why there is none.
type trustJSON struct {
	Lower      *number     `json:"lower,omitempty"`
	Upper      *number     `json:"upper,omitempty"`
	Optimistic *number     `json:"optimistic,omitempty"`
	Bound      solve.Bound `json:"bound,omitempty"`
	Method     string      `json:"method,omitempty"`
	Error      string      `json:"error,omitempty"`
	Warnings   []string    `json:"warnings"`
}

func newTrustJSON(r solve.Result) trustJSON {
	t := trustJSON{Bound: r.Bound, Method: r.Method, Warnings: caveatTexts(r.Caveats)}
	if r.Bound != "" {
		t.Lower, t.Upper = known(r.Lower), known(r.Upper)
	}
	if r.Optimistic != nil {
		t.Optimistic = known(*r.Optimistic)
	}
	if r.Err != nil {
		t.Error = r.Err.Error()
	}
	return t
}

var trustColumns = []string{"lower", "upper", "bound", "method", "warnings", "error"}

func trustCells(r solve.Result) []string {
	t := newTrustJSON(r)
	cells := []string{"", "", string(t.Bound), t.Method, strings.Join(t.Warnings, " | "), t.Error}
	if r.Bound != "" {
		cells[0], cells[1] = cell(r.Lower), cell(r.Upper)
	}
	return cells
}

// measuredJSON is a measure with its value.
type measuredJSON struct {
	Measure string  `json:"measure"`
	Value   *number `json:"value"`
	trustJSON
}

func newMeasuredJSON(r solve.Result) measuredJSON {
	return measuredJSON{r.Measure, valueOf(r), newTrustJSON(r)}
}

// notesOn numbers the caveats of the results that have a value or bounds.
func notesOn(results ...solve.Result) *present.Notes {
	var caveats [][]petri.Caveat
	for _, r := range results {
		if r.Err == nil || r.Bound != "" {
			caveats = append(caveats, r.Caveats)
		}
	}
	return present.NewNotes(caveats...)
}

// allWarnings gives those of the model, of the command and of its results, each once.
func allWarnings(model *faultnet.Model, own []string, results ...solve.Result) []string {
	warnings := slices.Concat(model.Warnings, own)
	for _, r := range results {
		warnings = append(warnings, caveatTexts(r.Caveats)...)
	}
	return distinct(warnings)
}

// headline gives a measure's value in a sentence.
func headline(r solve.Result, notes *present.Notes) present.Section {
	text := r.Measure + ": " + present.NoResult
	if r.Err == nil {
		text = r.Measure + " = " + present.Value(r) + " (" + present.Trust(r) + "; " + r.Method + ") " + notes.Marks(r.Caveats)
	}
	return present.Section{Remarks: []string{text}}
}
