package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/option"
	"faultnet/internal/present"
	"faultnet/safety"
)

// shownRequirements is the number of rows of a long table of verdicts that need no click. The worst come first.
const shownRequirements = 15

// hasVerdict tells whether any requirement has something to be judged by.
func (w *writer) hasVerdict() bool {
	return slices.ContainsFunc(w.Verification.Checks, func(c *safety.Check) bool { return c.Target != nil || c.Verdict == safety.NotMet })
}

// summarise writes the head of the page. The budgets have no say in it.
func (w *writer) summarise(p *page, notes *present.Notes) {
	v := w.Verification
	p.Verdict, p.Tone, p.Summary = "No target given", "open", []string{
		w.leadSentence(),
		fmt.Sprintf("There is no verdict, since nothing has a target. Give one with %s or %s.", option.Target, option.Requirements),
	}
	if w.hasVerdict() {
		p.Verdict, p.Tone, p.Summary = "Verdict: "+string(v.Verdict()), tone(v.Verdict()), []string{present.Tally(v)}
		if len(v.States) > 0 && len(safety.OtherFailures(w.model)) > 0 {
			p.Verdict = "Verdict for " + w.State + " alone: " + string(v.Verdict())
		}
	}
	if w.fmea != nil {
		p.Summary = append(p.Summary, present.FMEASummary(w.fmea).Remarks[0])
	}
	p.Summary = append(p.Summary, w.blame)
	if w.lead.Unknown || w.lacksSymbols() {
		p.Summary = append(p.Summary, "Without rates there are no probabilities. "+
			"The single points of failure, the fault trees, the failure modes and the cut sets need none.")
	}
	if len(w.Missing) > 0 {
		p.Summary = append(p.Summary, "This report is incomplete in these parts: "+strings.Join(w.Missing, ", ")+".")
	}
	p.Summary = slices.DeleteFunc(p.Summary, func(text string) bool { return text == "" })

	table, caveats := present.Section{}, w.lead.Caveats
	if len(v.Checks) > 0 {
		table, caveats = present.Checks(v, notes, w.model.Timeless(), present.Whole), present.NotesOn(present.CheckResults(v)...).All()
	}
	table.Remarks = append(table.Remarks, strings.Split(notes.LegendOf(caveats), "\n")...)
	if len(caveats) > 0 {
		table.Remarks = append(table.Remarks, "Numbers in brackets refer to the chapter Assumptions and missing rates.")
	}
	p.Requirements = unfolded(tableBlock(table), shownRequirements, "The other requirements")
	if intervals := present.TestIntervals(v, w.model.TimeUnit()); intervals.Table != nil {
		p.Requirements = append(p.Requirements, tableBlock(intervals))
	}
}

// leadSentence gives the main figure of a report that has no target.
func (w *writer) leadSentence() string {
	lead := w.lead.Measure + " = " + present.Value(w.lead) + " (" + cmp.Or(present.Trust(w.lead), "a limit was reached") + ")."
	lead += present.IntervalSentence(w.lead)
	if w.lead.Unknown || w.lacksSymbols() {
		lead = w.lead.Measure + " is unknown."
	}
	if w.model.Timeless() {
		lead += " Note that " + present.Timeless + "."
	}
	return formatSentence(lead)
}

func (w *writer) budgets(notes *present.Notes) (blocks []block) {
	if w.Assessment == nil {
		return nil
	}
	a := *w.Assessment
	target := present.Target(&a, notes)
	target.Remarks = append(target.Remarks, present.Conclusion(&a, notes))
	blocks = append(blocks, tableBlock(target))
	if len(a.Parts) > longTable { // what fails must not hide behind a click
		failed := a
		failed.Parts = slices.DeleteFunc(slices.Clone(a.Parts), func(r *safety.Requirement) bool { return r.Verdict == safety.Met })
		failed.Parts = failed.Parts[:min(len(failed.Parts), longTable-len(a.System))]
		short := present.Requirements(&failed, notes)
		short.Title, short.Remarks = "The system", nil
		if len(failed.Parts) > 0 {
			short.Title += ", and the first parts that do not meet their budgets"
		}
		blocks = append(blocks, tableBlock(short))
	}
	blocks = append(blocks, tableBlock(present.Requirements(&a, notes)))
	if advice := present.Advice(&a, 5); advice.Remarks != nil || len(advice.Table.Cells()) > 1 {
		blocks = append(blocks, tableBlock(advice))
	}
	if len(a.Parts)+len(a.LeftOut) > 0 {
		blocks = append(blocks, tableBlock(present.Budgets(&a)))
	}
	return blocks
}
