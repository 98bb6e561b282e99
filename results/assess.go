package results

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/safety"
	"faultnet/solve"
)

// Assessment holds the results of safety.Assess.
type Assessment struct {
	Model *faultnet.Model
	*safety.Assessment
	Advised bool // Advise has been called
}

func (a Assessment) source() (string, *faultnet.Model) { return "assess", a.Model }

func (a Assessment) text() string {
	notes := present.NotesOn(present.AssessedResults(a.Assessment)...)
	const adviceShown = 5
	sections := []present.Section{present.Target(a.Assessment, notes)}
	if len(a.Parts)+len(a.LeftOut) > 0 {
		sections = append(sections, present.Budgets(a.Assessment))
	}
	sections = append(sections, present.Requirements(a.Assessment, notes))
	if advice := present.Advice(a.Assessment, adviceShown); a.Advised && (advice.Remarks != nil || len(advice.Table.Cells()) > 1) {
		sections = append(sections, advice)
	}
	verdict := "Verdict: " + string(a.Verdict()) + ". "
	if a.MissesOnlyBudgets() {
		verdict = "Verdict: target met, budgets " + string(a.Verdict()) + ". "
	}
	sections = append(sections, present.Section{Remarks: []string{verdict + present.Conclusion(a.Assessment, notes)}})
	return present.Text(sections...) + legend(notes, present.AssessedResults(a.Assessment)...)
}

type allocationJSON struct {
	State          string  `json:"state"`
	Of             string  `json:"of,omitempty"`
	Level          int     `json:"level"`
	Connections    int     `json:"connections"`
	Components     int     `json:"components"`
	Severity       string  `json:"severity,omitempty"`
	SeveritySource string  `json:"severity_source,omitempty"`
	Weight         number  `json:"weight"`
	Budget         *number `json:"budget"`
	Count          number  `json:"count,omitempty"`
}

func newAllocationJSON(a safety.Allocation) allocationJSON {
	return allocationJSON{a.State, a.Of, a.Level, a.Connections, a.Size, a.Severity, a.SeveritySource, number(a.Weight),
		known(a.Budget), 0}
}

type requirementJSON struct {
	allocationJSON
	Basis    safety.Basis   `json:"basis"`
	Limit    number         `json:"limit"`
	Computed *number        `json:"computed"`
	Within   *number        `json:"within"`
	Met      bool           `json:"met"`
	Verdict  safety.Verdict `json:"verdict"`
	trustJSON
	Advice  []adviceJSON `json:"advice"`
	Untried int          `json:"untried"`
}

type adviceJSON struct {
	Parameter string      `json:"parameter"`
	From      number      `json:"from"`
	To        number      `json:"to"`
	Computed  number      `json:"computed"`
	Lower     number      `json:"lower"`
	Upper     number      `json:"upper"`
	Bound     solve.Bound `json:"bound"`
	Position  string      `json:"position"`
}

func requirementsJSON(requirements []*safety.Requirement) []requirementJSON {
	all := []requirementJSON{}
	for _, r := range requirements {
		all = append(all, requirementJSON{
			newAllocationJSON(r.Allocation), r.Basis, number(r.Limit), valueOf(r.Result), valueOf(r.Mission),
			r.Verdict == safety.Met, r.Verdict, newTrustJSON(r.Result), newAdviceJSON(r.Advice), r.Untried,
		})
	}
	return all
}

func (a Assessment) json() any {
	terms, leftOut := []allocationJSON{}, []allocationJSON{}
	for _, term := range a.Terms {
		terms = append(terms, newAllocationJSON(term.Allocation))
		terms[len(terms)-1].Count = number(term.Count)
	}
	for _, row := range a.LeftOut {
		leftOut = append(leftOut, newAllocationJSON(row))
	}
	type unassessedJSON struct {
		State  string       `json:"state"`
		Result measuredJSON `json:"result"`
	}
	unassessed := []unassessedJSON{}
	for _, other := range a.Unassessed {
		unassessed = append(unassessed, unassessedJSON{other.State, newMeasuredJSON(other.Result)})
	}
	method, warnings := "paper", slices.Clone(a.Warnings)
	if a.Sound {
		method = "sound"
	}
	if !a.Implied && !math.IsNaN(a.Allowed) {
		warnings = append(warnings, present.Implication(a.Assessment))
	}
	if len(unassessed) > 0 {
		warnings = append(warnings, "the verdict is for "+a.State+" alone, "+
			"and not for "+strings.Join(safety.OtherFailures(a.Model), ", "))
	}
	return struct {
		State       string            `json:"state"`
		Target      number            `json:"target"`
		Time        number            `json:"time"`
		Method      string            `json:"allocation"`
		Met         bool              `json:"met"`
		Verdict     safety.Verdict    `json:"verdict"`
		OfTarget    safety.Verdict    `json:"target_verdict"`
		Allowed     *number           `json:"budgets_allow"`
		Implied     bool              `json:"budgets_imply_target"`
		System      []requirementJSON `json:"system"`
		Allocations []requirementJSON `json:"allocations"`
		Terms       []allocationJSON  `json:"terms"`
		LeftOut     []allocationJSON  `json:"left_out"`
		Unassessed  []unassessedJSON  `json:"unassessed"`
		Warnings    []string          `json:"warnings"`
	}{
		a.State, number(a.Target), number(a.Duration), method, a.Verdict() == safety.Met, a.Verdict(), a.TargetVerdict(),
		known(a.Allowed), a.Implied, requirementsJSON(a.System), requirementsJSON(a.Parts), terms, leftOut, unassessed,
		allWarnings(a.Model, warnings, present.AssessedResults(a.Assessment)...),
	}
}

func (a Assessment) csv() *output.Table {
	t := output.NewTable(slices.Concat([]string{
		"item", "state", "of", "level", "connections", "components", "severity", "weight", "budget",
		"basis", "limit", "computed", "within", "met", "verdict", "advice",
	}, trustColumns)...)
	add := func(item string, a safety.Allocation, more ...string) {
		t.Add(append([]string{
			item, a.State, a.Of, strconv.Itoa(a.Level), strconv.Itoa(a.Connections), strconv.Itoa(a.Size), a.Severity,
			cell(a.Weight), cell(a.Budget),
		}, more...)...)
	}
	for _, r := range a.Requirements() {
		item := "part"
		if r.Level == 0 {
			item = "system"
		}
		var advice []string
		for _, a := range r.Advice {
			advice = append(advice, a.Parameter+"="+cell(a.To))
		}
		add(item, r.Allocation, append([]string{
			string(r.Basis), cell(r.Limit), cell(r.Result.Value), cell(r.Mission.Value),
			strconv.FormatBool(r.Verdict == safety.Met), string(r.Verdict), strings.Join(advice, " | "),
		}, trustCells(r.Result)...)...)
	}
	for _, term := range a.Terms {
		add("term", term.Allocation)
	}
	for _, row := range a.LeftOut {
		add("left out", row)
	}
	for _, other := range a.Unassessed {
		value := cell(other.Result.Value)
		add("unassessed", safety.Allocation{State: other.State, Weight: math.NaN(), Budget: math.NaN()},
			append([]string{string(safety.Within), "", value, value, "", "", ""}, trustCells(other.Result)...)...)
	}
	return t
}

func newAdviceJSON(all []safety.Advice) []adviceJSON {
	advice := []adviceJSON{}
	for _, a := range all {
		advice = append(advice, adviceJSON{
			a.Parameter, number(a.From), number(a.To), number(a.Result.Value),
			number(a.Result.Lower), number(a.Result.Upper), a.Result.Bound, a.Origin.Position(),
		})
	}
	return advice
}
