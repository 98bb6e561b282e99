package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/present"
	"faultnet/internal/table"
	"faultnet/petri"
	"faultnet/solve"
)

const noResult = "no result"

func (s *solution) text() string {
	if !slices.ContainsFunc(s.results, func(r solve.Result) bool { return r.Err == nil }) {
		return ""
	}
	body := s.measureTable
	if s.overview {
		body = s.failureTable
	}
	text := body()
	if s.model.Net.TimeUnit == "" && slices.ContainsFunc(s.measures, hasTime) {
		text += "The file names no time unit, so its rates are taken as per " + s.model.TimeUnit() + "; --rate-unit changes that.\n"
	}
	if slices.ContainsFunc(s.results, isRange) {
		text += "The model leaves a choice open, such as the order of simultaneous failures; each value is that of the worst choices.\n"
	}
	return text + s.notes.Legend()
}

func isRange(r solve.Result) bool { return r.Optimistic != nil }

func hasTime(m petri.Measure) bool {
	return m.Kind != petri.Steady && m.Kind != petri.Mean && m.Kind != petri.Formula || slices.ContainsFunc(m.Parts, hasTime)
}

// value shows the digits that the precision warrants.
func (s *solution) value(r solve.Result) string {
	if r.Err != nil {
		return noResult
	}
	digits := max(3, int(math.Ceil(-math.Log10(s.precision)-1e-9)))
	if r.Optimistic != nil {
		return number(r.Value).rounded(digits) + " (at best " + number(*r.Optimistic).rounded(digits) + ")"
	}
	return number(r.Value).rounded(digits)
}

// measureTable has a row for each measure.
func (s *solution) measureTable() string {
	t := table.New("Measure", "Value", "Unit", "Rel. error", "Bound", "States", "Method", "Warnings")
	for i, r := range s.results {
		if r.Err != nil {
			t.Add(r.Measure, noResult)
			continue
		}
		t.Add(r.Measure, s.value(r), s.unit(s.measures[i]), present.ErrorText(present.RelativeError(r)), string(r.Bound),
			strconv.Itoa(r.States), r.Method, s.notes.Marks(r.Caveats))
	}
	return t.Text()
}

// failureTable has a row for each failure, whose measures follow each other, within first.
func (s *solution) failureTable() string {
	unit := s.model.TimeUnit()
	mission := number(s.measures[0].Time).rounded(12) + " " + unit
	t := table.New("Failure", "P(within "+mission+")", "MTTF ("+unit+")", "P(long run)", "Bound", "Warnings")
	var methods []string
	worst, next := 0.0, 0
	for _, failure := range s.model.Failures {
		values := map[petri.MeasureKind]string{}
		var bounds []string
		var caveats []petri.Caveat
		for ; next < len(s.results) && (len(values) == 0 || s.measures[next].Kind != petri.Within); next++ {
			r := s.results[next]
			values[s.measures[next].Kind] = s.value(r)
			if r.Err == nil {
				bounds, methods = append(bounds, string(r.Bound)), append(methods, r.Method)
				caveats, worst = append(caveats, r.Caveats...), max(worst, present.RelativeError(r))
			}
		}
		t.Add(failure.Name, values[petri.Within], values[petri.MTTF], values[petri.Steady],
			strings.Join(distinct(bounds), "/"), s.notes.Marks(caveats))
	}
	return t.Text() + fmt.Sprintf("\nThe mission time is %s; --time changes it. The greatest relative error is %s.\nMethods: %s.\n",
		mission, present.ErrorText(worst), strings.Join(distinct(methods), "; "))
}
