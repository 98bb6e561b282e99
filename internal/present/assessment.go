package present

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/option"
	"faultnet/internal/output"
	"faultnet/petri"
	"faultnet/safety"
	"faultnet/solve"
)

// Verdict says in one sentence whether the goal is met.
func Verdict(a *safety.Assessment) string {
	return tally(statesByVerdict(a.Requirements()), "requirement")
}

func statesByVerdict(requirements []*safety.Requirement) map[safety.Verdict][]string {
	states := map[safety.Verdict][]string{}
	for _, r := range requirements {
		states[r.Verdict] = append(states[r.Verdict], r.State)
	}
	return states
}

// BudgetsMissed is Verdict for a system that meets its target, and misses only budgets.
func BudgetsMissed(a *safety.Assessment) string {
	meets := "The system meets its target."
	if a.TargetVerdict() != safety.Met {
		meets = "The system meets its target for what is modelled."
	}
	return meets + " " + tally(statesByVerdict(a.Requirements()[1:]), "budget")
}

// Target says whether the system itself meets its target, by what factor, and what that leaves out.
func Target(a *safety.Assessment, notes *Notes) Section {
	const clearMargin = 1.1
	r, text := a.System[0], Mission(a)
	s := Section{Title: "System target: " + string(r.Verdict)}
	switch margin := a.Target / r.Result.Upper; {
	case r.Verdict == safety.Met && a.TargetVerdict() != safety.Met:
		s.Title += ", but only for what is modelled"
		text += " The true risk may be higher: see " + notes.Marks(Raising(r.Result.Caveats)) + "."
	case r.Verdict == safety.Met && margin > clearMargin && !math.IsInf(margin, 1):
		text += " The target is " + factor(margin) + " times as high."
	case r.Verdict == safety.NotMet && r.Result.Lower/a.Target > clearMargin:
		text += " It is " + factor(r.Result.Lower/a.Target) + " times too high."
	}
	if len(a.Unassessed) > 0 {
		s.Title += " (for " + a.State + " alone)"
	}
	s.Remarks = []string{text}
	if a.MissesOnlyBudgets() {
		s.Remarks = append(s.Remarks, "The budgets below are a design aid. A system can meet its target and still miss some of them.")
	}
	return s
}

// factor gives a ratio above 1 to two digits, without an exponent where it is small.
func factor(ratio float64) string {
	rounded, _ := strconv.ParseFloat(Digits(ratio, 2), 64) // always a number
	return Digits(rounded, 6)
}

// Conclusion is Verdict with all that limits it: the caveats by which a requirement that is met
// may fail, and the failures that were not assessed.
func Conclusion(a *safety.Assessment, notes *Notes) string {
	text := Verdict(a)
	if a.MissesOnlyBudgets() {
		text = BudgetsMissed(a)
	}
	if raising := Reservations(a); len(raising) > 0 && a.Verdict() == safety.Met {
		text = fmt.Sprintf("%s, but only for what is modelled: the true risk may be higher, see %s.",
			strings.TrimSuffix(text, "."), notes.Marks(raising))
	} else if len(raising) > 0 {
		text += " The others are met only for what is modelled: see " + notes.Marks(raising) + "."
	}
	var others []string
	for _, other := range a.Unassessed {
		others = append(others, strings.TrimSpace(other.State+" ("+Value(other.Result)+") "+notes.Marks(other.Result.Caveats)))
	}
	if others != nil {
		text += fmt.Sprintf(" This verdict is for %s alone. Not assessed, with the probability%s: %s. %s chooses the failure.",
			a.State, during(a), strings.Join(others, ", "), option.State)
	}
	return text
}

// Reservations lists the caveats by which a requirement that is met may fail in the real system.
func Reservations(a *safety.Assessment) (caveats []petri.Caveat) {
	for _, r := range a.Requirements() {
		if r.Verdict == safety.Met {
			caveats = append(caveats, Raising(r.Result.Caveats)...)
		}
	}
	return caveats
}

// during names the mission time, if it plays a part.
func during(a *safety.Assessment) string {
	if a.Timeless {
		return ""
	}
	return " within " + a.Time
}

// Mission compares the system's own probability with the target.
func Mission(a *safety.Assessment) string {
	r, subject, target := a.System[0], "The probability of "+a.State+during(a), Digits(a.Target, 7)
	relation := map[safety.Verdict]string{safety.Met: "meets", safety.NotMet: "misses",
		safety.Undecided: "is too close to tell from"}
	text := fmt.Sprintf("%s is %s, which %s the target of %s.", subject, Value(r.Result), relation[r.Verdict], target)
	text += IntervalSentence(r.Result)
	switch Value(r.Result) {
	case NoResult:
		text = fmt.Sprintf("%s could not be solved; the target is %s.", subject, target)
	case Unknown:
		text = fmt.Sprintf("%s is unknown, so it cannot be compared with the target of %s.", subject, target)
	}
	if a.Timeless {
		text += " Note that " + Timeless + "."
	}
	return text
}

// IntervalSentence gives the bounds of a result that is only known roughly, after a space. It is empty for any other.
func IntervalSentence(r solve.Result) string {
	const rough = 1e-4
	if r.Bound == "" || r.Unknown || r.Err == nil && r.Bound != solve.Confidence && !(RelativeError(r) > rough) {
		return ""
	}
	return " Its " + BoundName(r) + " interval is " + Interval(r.Lower, r.Upper) + "."
}

// Implication says whether the budgets prove the target. It is empty without budgets.
func Implication(a *safety.Assessment) string {
	switch {
	case math.IsNaN(a.Allowed):
		return ""
	case a.Implied:
		return fmt.Sprintf("The budgets imply the target: if every part keeps to its budget, "+
			"the system fails with a probability of at most %s.", Short(a.Allowed))
	case a.Allowed > a.Target:
		return fmt.Sprintf("The budgets do not imply the target: together they allow a probability of up to %s, "+
			"so every part could meet its budget while the system misses the target. "+
			"%s gives budgets that imply it.", Short(a.Allowed), option.Allocation.Typed("sound"))
	default:
		return "The budgets do not imply the target, since a long-run probability says little about one mission. " +
			"With " + option.Basis.With("within") + ", each part's probability of failing within the mission is compared with " +
			"its budget."
	}
}

// heading names what gets a budget, in the model's terms.
func heading(a *safety.Assessment) string {
	if a.OfTree {
		return "Event"
	}
	return "State"
}

// Budgets is the table of the allocation.
func Budgets(a *safety.Assessment) Section {
	s := Section{Title: fmt.Sprintf("Allocation of %s for %s, by the method of Wei et al. 2020", Digits(a.Target, 7), a.Time)}
	if a.Sound {
		s.Title = fmt.Sprintf("Sound allocation of %s for %s", Digits(a.Target, 7), a.Time)
	}
	s.Table = output.NewTable(heading(a), "Share of", "Connections", "Components", "Severity", "Weight", "Budget")
	add := func(row safety.Allocation, name string) {
		severity, budget, of := row.Severity, Digits(row.Budget, 7), ""
		if row.SeveritySource == "default" || row.SeveritySource == "given" {
			severity += " (" + row.SeveritySource + ")"
		}
		if math.IsNaN(row.Budget) {
			budget = "none"
		}
		if a.Depth != 1 {
			of = row.Of
		}
		connections, size := strconv.Itoa(row.Connections), strconv.Itoa(row.Size)
		if a.OfTree {
			connections, size = "", ""
		}
		s.Table.Add(name, of, connections, size, severity, Short(row.Weight), budget)
	}
	const termsShown = 100
	for _, term := range a.Terms[:min(termsShown, len(a.Terms))] {
		if term.Count > 1 {
			term.State += " (one of " + Digits(term.Count, 12) + " alike)"
		}
		add(term.Allocation, term.State)
	}
	for _, r := range a.Parts {
		add(r.Allocation, r.State)
	}
	for _, row := range a.LeftOut {
		add(row, row.State)
	}
	s.Remarks = []string{"A budget is the probability of failure that is allowed for the whole mission."}
	if !a.OfTree {
		s.Remarks[0] += " A part with more connections and components gets a larger budget, " +
			"and a more severe failure gets a smaller one."
	}
	if len(a.Terms) > termsShown {
		s.Remarks = append(s.Remarks, fmt.Sprintf("%d more terms are not shown; JSON and CSV hold them all.",
			len(a.Terms)-termsShown))
	}
	switch {
	case len(a.LeftOut) == 0:
	case a.OfTree:
		s.Remarks = append(s.Remarks, "An event has no budget of its own if it shares one with other events, "+
			"or if the other budgets do not count on it. No budget counts on a spare that several gates share.")
	case a.Sound:
		s.Remarks = append(s.Remarks, "Parts that share a cause have one budget together, and none of their own.")
	default:
		s.Remarks = append(s.Remarks, "A part has no budget if its failure has no effect, or if it adds nothing to the condition.")
	}
	s.Remarks = append(s.Remarks, Implication(a))
	return s
}

const confidenceRemark = "A requirement is met only if the upper end of its interval is at most the limit. " +
	"A confidence interval comes from a simulation and is no proof: it holds the true value only as often as its level says."

// Requirements is the table of the assessment.
func Requirements(a *safety.Assessment, notes *Notes) Section {
	s := Section{Title: "Assessment"}
	s.Table = output.NewTable(heading(a), "Verdict", "Compared", "Computed", "Limit", "P(within "+a.Time+")", "Bound", "Warnings")
	steady, fallback := false, false
	for _, r := range a.Requirements() {
		mission := ""
		if r.Basis == safety.Steady {
			steady, mission = true, Value(r.Mission)
		}
		fallback = fallback || r.Basis != a.Basis && r.Level > 0
		s.Table.Add(r.State, string(r.Verdict), string(r.Basis), Value(r.Result), Digits(r.Limit, 7), mission,
			Trust(r.Result), notes.Marks(r.Result.Caveats))
	}
	if steady {
		s.Remarks = append(s.Remarks, "The column Compared names the quantity that is compared with the limit. "+
			"For steady, it is the long-run probability of being failed, "+
			"and the limit is the budget divided by the seconds of the mission, "+
			"as in Wei et al. 2020. For within, it is the probability of failing within the mission, and the limit is the budget.")
	}
	if slices.ContainsFunc(a.Requirements(), func(r *safety.Requirement) bool { return r.Result.Bound == solve.Confidence }) {
		s.Remarks = append(s.Remarks, confidenceRemark)
	}
	if fallback {
		s.Remarks = append(s.Remarks, "A failure that is permanent, that only a periodic test ends, "+
			"or that is certain in the long run is not judged by its long-run probability. "+
			"For these, the probability of failing within the mission is compared instead.")
	}
	var over []string
	for _, r := range a.Parts {
		if r.Verdict == safety.Met && r.Mission.Lower > r.Budget {
			over = append(over, r.State)
		}
	}
	if over != nil {
		s.Remarks = append(s.Remarks, "These parts would miss their budgets if the probability of failing within the mission "+
			"were compared: "+
			diag.Few(over, 8)+".")
	}
	return s
}

// Advice is the table of what to change, with at most some rows for each requirement.
func Advice(a *safety.Assessment, most int) Section {
	s := Section{
		Title: "Advice: each of these changes alone meets its requirement, as solving the changed model has shown",
		Table: output.NewTable(heading(a), "Compared", "Set", "From", "To", "Factor", "Computed then", "Position"),
	}
	var none, untried []string
	hidden := 0
	for _, r := range a.Requirements() {
		for _, advice := range r.Advice[:min(most, len(r.Advice))] {
			s.Table.Add(r.State, string(r.Basis), advice.Parameter, Digits(advice.From, 6), Digits(advice.To, 6),
				Digits(advice.To/advice.From, 3), Value(advice.Result), Position(advice.Origin))
		}
		hidden += max(0, len(r.Advice)-most)
		switch {
		case r.Untried > 0:
			untried = append(untried, r.State)
		case r.Verdict != safety.Met && r.Result.Err == nil && !r.Result.Unknown && r.Advice == nil:
			none = append(none, r.State)
		}
	}
	if none != nil {
		s.Remarks = append(s.Remarks, "No change to a single rate, probability or delay was found that is enough for "+
			diag.Few(slices.Compact(none), 8)+". faultnet importance ranks the causes.")
	}
	if untried != nil {
		s.Remarks = append(s.Remarks, "The advice for "+diag.Few(slices.Compact(untried), 8)+
			" may be incomplete: some changes were left out of the search or could not be solved, or "+option.Effort.String()+" ran out.")
	}
	if hidden > 0 {
		s.Remarks = append(s.Remarks, fmt.Sprintf("%s not shown; JSON holds them all.", Counted(hidden, "larger change")))
	}
	if len(s.Table.Cells()) == 1 {
		s.Title = "Advice"
	} else if a.MissesOnlyBudgets() {
		s.Title = "The target needs no change. Each of these changes alone would meet a budget too"
		s.Remarks = append(s.Remarks, steadyRemark(a)...)
	}
	return s
}

// steadyRemark explains advice that asks for far more than a mission needs.
func steadyRemark(a *safety.Assessment) []string {
	isOver := func(r *safety.Requirement) bool { return r.Verdict != safety.Met && r.Mission.Upper > r.Budget }
	if slices.ContainsFunc(a.Requirements(), isOver) {
		return nil
	}
	return []string{"These changes are drastic because the long-run probability is compared with a budget per second. " +
		"Within the mission every budget is met as it is, which " + option.Basis.With("within") + " shows."}
}
