package results

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"faultnet"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/petri"
	"faultnet/solve"
)

// Solution holds the results of Model.Solve.
type Solution struct {
	Model     *faultnet.Model
	Measures  []petri.Measure
	Results   []solve.Result // one for each measure
	Precision float64        // that of the settings; zero means solve.DefaultPrecision
	Overview  bool           // the measures are the default ones of the model's failures, so the text has a row for each failure
	Warnings  []string       // the caller's own
}

func (s Solution) precision() float64 { return cmp.Or(s.Precision, solve.DefaultPrecision) }

func (s Solution) source() (string, *faultnet.Model) { return "solve", s.Model }

func (s Solution) unit(m petri.Measure) string {
	switch m.Kind {
	case petri.Steady, petri.At, petri.Within, petri.Average:
		return "probability"
	case petri.PerHour:
		return "per h"
	case petri.PerFlightHour:
		return "per flight hour"
	case petri.MTTF:
		return s.Model.TimeUnit()
	case petri.Throughput, petri.Frequency:
		return "per " + s.Model.TimeUnit()
	default:
		return ""
	}
}

// bestInterval gives the narrowest interval of a result that has reached a limit, or else nil.
func bestInterval(r solve.Result) *solve.Interval {
	if limit, ok := errors.AsType[*solve.LimitError](r.Err); ok {
		return limit.Best
	}
	return nil
}

type solvedJSON struct {
	Measure string      `json:"measure"`
	Value   number      `json:"value"`
	Lower   number      `json:"lower"`
	Upper   number      `json:"upper"`
	Unit    string      `json:"unit"`
	Bound   solve.Bound `json:"bound"`
	Method  string      `json:"method"`
	States  int         `json:"states"`
	caveatsJSON
	// Optimistic is the other end of a range, whose pessimistic end is Value.
	Optimistic *number       `json:"optimistic,omitempty"`
	Plan       []attemptJSON `json:"plan,omitempty"`
}

type failedJSON struct {
	Measure string      `json:"measure"`
	Error   string      `json:"error"`
	Limit   solve.Limit `json:"limit,omitempty"`
	// Lower, Upper and Bound give the narrowest interval that was found, if any.
	Lower *number     `json:"lower,omitempty"`
	Upper *number     `json:"upper,omitempty"`
	Bound solve.Bound `json:"bound,omitempty"`
	caveatsJSON
	Plan []attemptJSON `json:"plan,omitempty"`
}

func (s Solution) json() any {
	results := make([]any, len(s.Results))
	warnings := slices.Concat(s.Model.Warnings, s.Warnings)
	for i, r := range s.Results {
		own := newCaveatsJSON(r)
		warnings = append(warnings, own.Warnings...)
		if r.Err == nil {
			results[i] = solvedJSON{
				r.Measure, number(r.Value), number(r.Lower), number(r.Upper), s.unit(s.Measures[i]), r.Bound, r.Method, r.States, own,
				(*number)(r.Optimistic), planJSON(r.Plan),
			}
			continue
		}
		failed := failedJSON{Measure: r.Measure, Error: r.Err.Error(), caveatsJSON: own, Plan: planJSON(r.Plan)}
		if limit, ok := errors.AsType[*solve.LimitError](r.Err); ok {
			failed.Limit = limit.Limit
		}
		if best := bestInterval(r); best != nil {
			failed.Lower, failed.Upper, failed.Bound = known(best.Lower), known(best.Upper), best.Bound
		}
		results[i] = failed
	}
	return struct {
		Precision float64  `json:"precision"`
		Results   []any    `json:"results"`
		Warnings  []string `json:"warnings"`
	}{s.precision(), results, present.Distinct(warnings)}
}

func (s Solution) csv() *output.Table {
	titles := []string{"measure", "value", "lower", "upper", "unit", "bound", "method", "states", "warnings", "error"}
	hasRange := slices.ContainsFunc(s.Results, isRange)
	if hasRange {
		titles = append(titles, "optimistic")
	}
	t := output.NewTable(append(titles, caveatColumns...)...)
	for i, r := range s.Results {
		row := []string{r.Measure, "", "", "", "", "", "", "", warningsCell(r), errorCell(r.Err)}
		if r.Err == nil {
			copy(row[1:], []string{
				number(r.Value).String(), number(r.Lower).String(), number(r.Upper).String(),
				s.unit(s.Measures[i]), string(r.Bound), r.Method, strconv.Itoa(r.States),
			})
		}
		if best := bestInterval(r); best != nil {
			copy(row[2:], []string{cell(best.Lower), cell(best.Upper), s.unit(s.Measures[i]), string(best.Bound)})
		}
		if hasRange {
			row = append(row, roundedOrEmpty((*number)(r.Optimistic), -1))
		}
		t.Add(append(row, caveatCells(r)...)...)
	}
	return t
}
