package main

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"faultnet"
	"faultnet/internal/present"
	"faultnet/internal/table"
	"faultnet/petri"
	"faultnet/solve"
)

// solution holds the results of the solve command.
type solution struct {
	model     *faultnet.Model
	measures  []petri.Measure
	results   []solve.Result
	precision float64
	overview  bool // the measures are the default ones of the model's failures
	notes     *present.Notes
	warnings  []string // about the command line
}

func (s *solution) unit(m petri.Measure) string {
	switch m.Kind {
	case petri.Steady, petri.At, petri.Within:
		return "probability"
	case petri.MTTF:
		return s.model.TimeUnit()
	case petri.Throughput, petri.Frequency:
		return "per " + s.model.TimeUnit()
	default:
		return ""
	}
}

type solvedJSON struct {
	Measure  string      `json:"measure"`
	Value    number      `json:"value"`
	Lower    number      `json:"lower"`
	Upper    number      `json:"upper"`
	Unit     string      `json:"unit"`
	Bound    solve.Bound `json:"bound"`
	Method   string      `json:"method"`
	States   int         `json:"states"`
	Warnings []string    `json:"warnings"`
	// Optimistic is the other end of a range, whose pessimistic end is Value.
	Optimistic *number `json:"optimistic,omitempty"`
}

type failedJSON struct {
	Measure  string      `json:"measure"`
	Error    string      `json:"error"`
	Limit    solve.Limit `json:"limit,omitempty"`
	Warnings []string    `json:"warnings"`
}

func (s *solution) json() any {
	results := make([]any, len(s.results))
	warnings := slices.Concat(s.model.Warnings, s.warnings)
	for i, r := range s.results {
		own := caveatTexts(r.Caveats)
		warnings = append(warnings, own...)
		if r.Err == nil {
			results[i] = solvedJSON{
				r.Measure, number(r.Value), number(r.Lower), number(r.Upper), s.unit(s.measures[i]), r.Bound, r.Method, r.States, own,
				(*number)(r.Optimistic),
			}
			continue
		}
		failed := failedJSON{Measure: r.Measure, Error: r.Err.Error(), Warnings: own}
		if limit, ok := errors.AsType[*solve.LimitError](r.Err); ok {
			failed.Limit = limit.Limit
		}
		results[i] = failed
	}
	return struct {
		Precision float64  `json:"precision"`
		Results   []any    `json:"results"`
		Warnings  []string `json:"warnings"`
	}{s.precision, results, distinct(warnings)}
}

func (s *solution) csv() *table.Table {
	titles := []string{"measure", "value", "lower", "upper", "unit", "bound", "method", "states", "warnings", "error"}
	if slices.ContainsFunc(s.results, isRange) {
		titles = append(titles, "optimistic")
	}
	t := table.New(titles...)
	for i, r := range s.results {
		warnings := strings.Join(caveatTexts(r.Caveats), " | ")
		if r.Err != nil {
			t.Add(r.Measure, "", "", "", "", "", "", "", warnings, r.Err.Error())
			continue
		}
		var optimistic []string
		if r.Optimistic != nil {
			optimistic = []string{"", number(*r.Optimistic).String()}
		}
		t.Add(append([]string{r.Measure, number(r.Value).String(), number(r.Lower).String(), number(r.Upper).String(),
			s.unit(s.measures[i]), string(r.Bound), r.Method, strconv.Itoa(r.States), warnings}, optimistic...)...)
	}
	return t
}
