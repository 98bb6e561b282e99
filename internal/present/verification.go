package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/option"
	"faultnet/internal/output"
	"faultnet/petri"
	"faultnet/safety"
	"faultnet/solve"
)

const (
	namesShown = 5  // of a list within a sentence
	titleWidth = 40 // of a hazard's title in a table for a terminal
)

// CheckResults gives the results of the checks that have one.
func CheckResults(v *safety.Verification) (all []solve.Result) {
	for _, c := range v.Checks {
		if c.Result.Measure != "" {
			all = append(all, c.Result)
		}
	}
	return all
}

// Tally says in one sentence how many requirements have which verdict.
func Tally(v *safety.Verification) string {
	if len(v.Checks) == 0 {
		return "There is nothing to check: the model as a whole has no failure condition, and declares no hazard. " +
			"Name a condition with " + option.States.String() + " or " + option.Requirements.String() + "."
	}
	names := map[safety.Verdict][]string{}
	for _, c := range v.Checks {
		names[c.Verdict] = append(names[c.Verdict], c.Condition)
	}
	return tally(names, "requirement")
}

// tally counts the verdicts on some conditions, and names those that are not met or undecided.
func tally(names map[safety.Verdict][]string, noun string) string {
	all := Counted(len(names[safety.Met])+len(names[safety.NotMet])+len(names[safety.Undecided]), noun)
	var clauses []string
	for _, verdict := range []safety.Verdict{safety.NotMet, safety.Undecided} {
		if count := len(names[verdict]); count > 0 {
			clauses = append(clauses, fmt.Sprintf("%d of %s %s (%s)", count, all, verdict, diag.Few(Distinct(names[verdict]), namesShown)))
		}
	}
	if clauses == nil {
		return fmt.Sprintf("%d of %s met.", len(names[safety.Met]), all)
	}
	return strings.Join(clauses, "; ") + "."
}

// Figure gives a result with its unit, or nothing if there was nothing to solve.
func Figure(r solve.Result, kind petri.MeasureKind) string {
	text := Value(r)
	switch {
	case r.Measure == "":
		return ""
	case text != NoResult && text != Unknown && (kind == petri.PerHour || kind == petri.PerFlightHour):
		return text + "/h"
	}
	return text
}

// TargetText is empty for no target.
func TargetText(t *safety.Target) string {
	if t == nil {
		return ""
	}
	return t.String()
}

// Shorten cuts a text to the width of a title.
func Shorten(text string) string {
	if letters := []rune(text); len(letters) > titleWidth {
		return strings.TrimSpace(string(letters[:titleWidth-3])) + "..."
	}
	return text
}

// ReasonList gives the reasons of a check in a few words each.
func ReasonList(c *safety.Check) []string {
	texts := make([]string, len(c.Reasons))
	for i, reason := range c.Reasons {
		texts[i] = string(reason)
	}
	return texts
}

// Whole is for where there is room for a whole title.
func Whole(text string) string { return text }

// WorstFirst sorts the checks by their verdicts.
func WorstFirst(v *safety.Verification) []*safety.Check {
	order := []safety.Verdict{safety.NotMet, safety.Undecided, safety.Met}
	return slices.SortedStableFunc(slices.Values(v.Checks), func(a, b *safety.Check) int {
		return slices.Index(order, a.Verdict) - slices.Index(order, b.Verdict)
	})
}

// Checks is the table of verdicts, the worst first, with what a reader must know about it. It fits each title.
func Checks(v *safety.Verification, notes *Notes, timeless bool, fit func(string) string) Section {
	s := Section{Table: output.NewTable("Verdict", "Condition", "Severity", "Computed", "Target", "From", "Measure", "Why",
		"Bound", "Warnings", "ID", "Title", "Position")}
	for _, c := range WorstFirst(v) {
		severity, measure := c.Severity, ""
		if c.Hazard != nil {
			severity = cmp.Or(severity, c.Hazard.Label)
		}
		if c.Result.Measure != "" {
			measure = strings.TrimSpace(c.Measure.Kind.String() + " " + c.Time)
		}
		s.Table.Add(string(c.Verdict), c.Condition, severity, Figure(c.Result, c.Measure.Kind), TargetText(c.Target),
			string(c.Source), measure, strings.Join(ReasonList(c), ", "), Trust(c.Result), notes.Marks(c.Result.Caveats),
			fit(c.ID), fit(c.Title), Position(c.Origin))
	}
	s.Remarks = slices.Concat(measureRemarks(v, timeless), reasonRemarks(v))
	if len(v.States) > 0 {
		s.Remarks = append(s.Remarks, "Only the conditions that "+option.States.String()+" names were checked.")
	}
	return s
}

// Measured explains each measure that a target can be on.
var Measured = map[petri.MeasureKind]string{
	petri.Within:        "the probability that the condition holds at some moment of the mission",
	petri.PerFlightHour: "the average probability per flight hour of AMC 25.1309, for flights of that length",
	petri.Average:       "the mean probability of the condition over that time, PFDavg of IEC 61508",
	petri.PerHour:       "the mean frequency of the condition over that time, PFH of IEC 61508",
	petri.At:            "the probability of the condition at that time",
	petri.Steady:        "the long-run probability of the condition",
}

// DefaultTimeRemark is for results whose mission time nobody has given.
func DefaultTimeRemark() string {
	return "No time is given, so a flight or mission of one hour is assumed. A longer one makes it likelier that redundant parts " +
		"fail together, also per hour: give the real length with " + option.Time.String() + "."
}

func measureRemarks(v *safety.Verification, timeless bool) (remarks []string) {
	used := func(test func(*safety.Check) bool) bool {
		return slices.ContainsFunc(v.Checks, func(c *safety.Check) bool { return c.Result.Measure != "" && test(c) })
	}
	for _, kind := range []petri.MeasureKind{petri.Within, petri.PerFlightHour, petri.Average, petri.PerHour, petri.At, petri.Steady} {
		if used(func(c *safety.Check) bool { return c.Measure.Kind == kind }) {
			remarks = append(remarks, "The measure "+kind.String()+" is "+Measured[kind]+".")
		}
		if kind == petri.PerFlightHour && used(func(c *safety.Check) bool { return c.Measure.Kind == kind }) {
			remarks[len(remarks)-1] += " A part without a periodic test starts each flight as new."
		}
	}
	if timeless {
		remarks = append(remarks, "Note that "+Timeless+", but for dividing by the length of a flight.")
	} else if used(func(c *safety.Check) bool { return c.DefaultTime }) {
		remarks = append(remarks, DefaultTimeRemark())
	}
	if used(func(c *safety.Check) bool { return c.Result.Bound == solve.Confidence }) {
		remarks = append(remarks, confidenceRemark)
	}
	return remarks
}

// reasonRemarks explains each reason once, or for each condition where it has details.
func reasonRemarks(v *safety.Verification) (remarks []string) {
	var general []string
	for _, c := range v.Checks {
		for _, reason := range c.Reasons {
			if text := detail(c, reason); text != "" {
				remarks = append(remarks, text)
			} else {
				general = append(general, remedy(reason))
			}
		}
		if c.Verdict == safety.Met && c.Target == nil {
			general = append(general, "A condition without a safety effect needs no target.")
		}
	}
	return Distinct(append(remarks, general...))
}

func detail(c *safety.Check, reason safety.Reason) string {
	switch {
	case reason == safety.SingleFailure:
		return fmt.Sprintf("%s is catastrophic, and a single failure causes it: %s.", c.Condition, diag.Few(c.SinglePoints, 2*namesShown))
	case reason == safety.NoFailure:
		return c.Condition + " is catastrophic, and holds without any failure."
	case reason == safety.MaybeSingle && len(c.OpenPoints) > 0:
		return fmt.Sprintf("%s is catastrophic, and it could not be ruled out that one of these failures alone causes it: %s.",
			c.Condition, diag.Few(c.OpenPoints, 2*namesShown))
	case reason == safety.MaybeSingle:
		return c.Condition + " is catastrophic, and its single points of failure could not be found."
	case reason == safety.NoCondition:
		return fmt.Sprintf("The hazard on %s cannot be computed: %s.", c.Condition, c.Hazard.Reason)
	case reason == safety.UnreadClass:
		return fmt.Sprintf("The severity %s of %s is none of the classes 1 to 5, so it may be catastrophic; give the class in %s.",
			c.Hazard.Label, c.Condition, option.Requirements)
	case reason == safety.TooClose && c.Result.Err != nil:
		return fmt.Sprintf("The target of %s lies within the interval of its figure. A limit kept it from being narrower: %v.",
			c.Condition, c.Result.Err)
	case reason == safety.TooClose:
		return fmt.Sprintf("The target of %s lies within what is known of its figure, %s.", c.Condition, reach(c.Result))
	}
	return ""
}

// reach gives the interval of a result, widened to the optimistic end of a range.
func reach(r solve.Result) string {
	if r.Optimistic != nil {
		return Interval(min(r.Lower, *r.Optimistic), r.Upper)
	}
	return Interval(r.Lower, r.Upper)
}

func remedy(reason safety.Reason) string {
	switch reason {
	case safety.NoTarget:
		return fmt.Sprintf("A condition without a target is undecided. Give it one with %s or %s, or give it a severity in the model.",
			option.Target, option.Requirements)
	case safety.MissingRate:
		return "A missing rate that could raise the risk leaves a requirement undecided. The warnings name each one."
	case safety.Assumption:
		return "An assumption that could raise the risk leaves a requirement undecided. The warnings name each one."
	case safety.NotSolved:
		return "A condition that could not be solved is undecided. The error says why."
	case safety.UnreadFigure:
		return "The probability in a hazard's record must be a number from 0 to 1."
	case safety.NotDeclared:
		return fmt.Sprintf("The model as a whole has no failure condition and declares no hazard, so the errors that reach no further "+
			"component are listed. None of them is met until %s or %s names it as a failure.", option.States, option.Requirements)
	}
	return ""
}

// Finding tells the verdict on one check in sentences that need no table.
func Finding(c *safety.Check) string {
	text := c.Condition
	if c.Title != "" {
		text += " (" + c.Title + ")"
	}
	sentences := []string{text + ": " + string(c.Verdict) + "."}
	if c.Result.Measure != "" {
		sentences = append(sentences, fmt.Sprintf("%s: %s.", c.Measure.Name, Figure(c.Result, c.Measure.Kind)))
	}
	if c.Target != nil {
		sentences = append(sentences, fmt.Sprintf("Target: %s (from: %s).", c.Target, c.Source))
	}
	for _, reason := range c.Reasons {
		sentences = append(sentences, cmp.Or(detail(c, reason), remedy(reason)))
	}
	return strings.Join(Distinct(sentences), " ")
}

// HazardResults gives the results of the hazards that have one.
func HazardResults(t *safety.HazardTable) (all []solve.Result) {
	for _, h := range t.Hazards {
		if h.Mission.Measure != "" {
			all = append(all, h.Mission, h.PerHour)
		}
	}
	return all
}

// HazardElement names what a hazard applies to, as OSATE's report does.
func HazardElement(h *safety.Hazard) string {
	name := cmp.Or(h.Element, h.Condition)
	if h.Kind == "state" || h.Kind == "event" {
		name = h.Kind + " " + name
	}
	if len(h.Types) > 0 {
		name = strings.Join(h.Types, ", ") + " on " + name
	}
	return name
}

// HazardComponent names the component of a hazard, as OSATE's report names the root.
func HazardComponent(h *safety.Hazard) string { return cmp.Or(h.Component, "Root system") }

// Hazards is the table of a functional hazard assessment, with its main columns. It fits each title.
func Hazards(t *safety.HazardTable, notes *Notes, fit func(string) string) Section {
	if len(t.Hazards) == 0 {
		return Section{Remarks: []string{"The model declares no hazard. To declare one, apply EMV2::Hazards, ARP4761::Hazards, " +
			"MILSTD882::Hazards or EMV2::Severity to an error state, event, source or propagation."}}
	}
	s := Section{Table: output.NewTable("Component", "Element", "Hazard", "Reference", "Severity", "Likelihood", "Specified",
		"P(within "+t.Time+")", "Per flight hour", "Verdict", "Bound", "Warnings", "Position")}
	for _, h := range t.Hazards {
		s.Table.Add(HazardComponent(&h.Hazard), HazardElement(&h.Hazard), fit(h.Title()), fit(h.Fields["crossreference"]),
			cmp.Or(h.Severity, h.Label), h.Likelihood, TargetText(h.Specified), Figure(h.Mission, petri.Within),
			Figure(h.PerHour, petri.PerFlightHour), string(h.Verdict), Trust(h.Mission), notes.Marks(h.Mission.Caveats), Position(h.Origin))
		if h.Reason != "" {
			s.Remarks = append(s.Remarks, fmt.Sprintf("The hazard on %s cannot be computed: %s.", h.Origin.Element, h.Reason))
		}
		if len(h.Modes) > 0 {
			s.Remarks = append(s.Remarks, "A hazard that is declared for some modes is computed over all modes.")
		}
		if h.Verdict != "" {
			s.Remarks = append(s.Remarks, "The column Verdict compares the computed figure with the specified one alone; "+
				"faultnet verify also checks severities and single failures.")
		}
	}
	s.Remarks = Distinct(s.Remarks)
	return s
}

// TestIntervals is the table of the longest test intervals. It has no title if there are none.
func TestIntervals(v *safety.Verification, unit string) (s Section) {
	table := output.NewTable("Measure", "Test interval", "Now", "Longest", "Computed then", "Position")
	for _, c := range v.Checks {
		for _, a := range c.TestIntervals {
			longest, then := Digits(a.To, 6)+" "+unit, Figure(a.Result, c.Measure.Kind)
			if math.IsInf(a.To, 1) {
				longest, then = "any", ""
			}
			table.Add(c.Measure.Name, a.Parameter, Digits(a.From, 6)+" "+unit, longest, then, Position(a.Origin))
			s = Section{Title: "The longest test intervals that meet the targets", Table: table, Remarks: []string{
				"Each row holds with all else as it is. It is about the figure alone, and not about single failures or missing rates.",
			}}
		}
	}
	return s
}
