package results

import (
	"slices"
	"strings"

	"faultnet"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/petri"
	"faultnet/safety"
)

// Verification holds the results of safety.Verify. Besides the usual writers, [WriteJUnit] and [WriteSARIF] take it.
type Verification struct {
	Model *faultnet.Model
	*safety.Verification
}

func (v Verification) source() (string, *faultnet.Model) { return "verify", v.Model }

func (v Verification) text() string {
	all := present.CheckResults(v.Verification)
	notes := present.NotesOn(all...)
	sections := []present.Section{{Remarks: []string{"Verdict: " + string(v.Verdict()) + ". " + present.Tally(v.Verification)}}}
	if len(v.Checks) > 0 {
		checks := present.Checks(v.Verification, notes, v.Model.Timeless(), present.Shorten)
		sections = append(sections, present.Section{Table: checks.Table}, present.Section{Remarks: checks.Remarks})
	}
	if intervals := present.TestIntervals(v.Verification, v.Model.TimeUnit()); intervals.Table != nil {
		sections = append(sections, intervals)
	}
	return present.Text(sections...) + legend(notes, all...)
}

// placeJSON is a position for a program, and for a person.
type placeJSON struct {
	File     string `json:"file"`
	Line     int    `json:"line"`
	Position string `json:"position"`
}

func newPlaceJSON(o petri.Origin) placeJSON { return placeJSON{o.File, o.Line, o.Position()} }

func targetValue(t *safety.Target) *number {
	if t == nil {
		return nil
	}
	return known(t.Value)
}

func isPerHour(c *safety.Check) bool {
	return c.Measure.Kind == petri.PerHour || c.Measure.Kind == petri.PerFlightHour
}

func (v Verification) json() any {
	type checkJSON struct {
		ID           string         `json:"id"`
		Title        string         `json:"title"`
		Condition    string         `json:"condition"`
		Severity     string         `json:"severity"`
		Verdict      safety.Verdict `json:"verdict"`
		Met          bool           `json:"met"`
		Reasons      []string       `json:"reasons"`
		Message      string         `json:"message"`
		Target       *number        `json:"target"`
		Source       safety.Source  `json:"target_source,omitempty"`
		PerHour      bool           `json:"per_hour"`
		Measure      string         `json:"measure"`
		Time         *number        `json:"time"`
		DefaultTime  bool           `json:"default_time"`
		Computed     *number        `json:"computed"`
		SinglePoints []string       `json:"single_points"`
		OpenPoints   []string       `json:"possible_single_points"`
		Intervals    []adviceJSON   `json:"longest_test_intervals"`
		placeJSON
		trustJSON
	}
	checks := []checkJSON{}
	for _, c := range v.Checks {
		var time *number
		if c.Time != "" {
			time = known(c.Measure.Time)
		}
		checks = append(checks, checkJSON{
			c.ID, c.Title, c.Condition, c.Severity, c.Verdict, c.Verdict == safety.Met, present.ReasonList(c), present.Finding(c),
			targetValue(c.Target), c.Source, isPerHour(c), c.Result.Measure, time, c.DefaultTime, computed(c.Result),
			array(c.SinglePoints), array(c.OpenPoints), newAdviceJSON(c.TestIntervals), newPlaceJSON(c.Origin), newTrustJSON(c.Result),
		})
	}
	return struct {
		Verdict  safety.Verdict `json:"verdict"`
		Met      bool           `json:"met"`
		Summary  string         `json:"summary"`
		Checks   []checkJSON    `json:"requirements"`
		Warnings []string       `json:"warnings"`
	}{
		v.Verdict(), v.Verdict() == safety.Met, present.Tally(v.Verification), checks,
		allWarnings(v.Model, v.Warnings, present.CheckResults(v.Verification)...),
	}
}

// csv gives a table that is also a requirements file.
func (v Verification) csv() *output.Table {
	t := output.NewTable(slices.Concat([]string{
		"id", "title", "condition", "severity", "verdict", "reasons", "computed", "target", "unit", "target_source", "measure", "time",
		"single_points", "position",
	}, trustColumns)...)
	for _, c := range v.Checks {
		unit := "probability"
		if isPerHour(c) {
			unit = "per hour"
		}
		t.Add(append([]string{
			c.ID, c.Title, c.Condition, c.Severity, string(c.Verdict), strings.Join(present.ReasonList(c), " | "),
			roundedOrEmpty(computed(c.Result), -1), roundedOrEmpty(targetValue(c.Target), -1), unit, string(c.Source),
			c.Measure.Kind.String(), c.Time, strings.Join(c.SinglePoints, " | "), c.Origin.Position(),
		}, trustCells(c.Result)...)...)
	}
	return t
}
