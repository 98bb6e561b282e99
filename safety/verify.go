package safety

import (
	"context"
	"slices"
	"strings"

	"faultnet"
	"faultnet/internal/aadl/outline"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
	"faultnet/solve"
	"faultnet/transform"
)

// Criteria say what [Verify] checks against. The zero value leaves all to the model.
type Criteria struct {
	// Requirements is the path of a CSV file with a condition and its target in each row, as docs/verify.md describes it.
	Requirements string
	// Target holds for each condition that has none from the file or from the model's own figures.
	Target *Target
	// Time is the length of the flight or mission, such as "10h". Empty means one hour.
	Time string
	// States, if there are any, are the only conditions that are checked.
	States []string
}

// Source says where a target comes from.
type Source string

// The sources of a target, in the order in which they are asked.
const (
	FromFile     Source = "requirements"
	FromModel    Source = "model"
	FromOption   Source = "target"
	FromSeverity Source = "severity"
)

// Reason says why a requirement is not met, or is undecided.
type Reason string

// The reasons. The first three make a requirement fail.
const (
	AboveTarget   Reason = "above the target"
	SingleFailure Reason = "single failure" // it is catastrophic, and one failure causes it
	NoFailure     Reason = "holds without a failure"
	NoTarget      Reason = "no target"
	NoCondition   Reason = "not in the net"    // Hazard.Reason says why
	MissingRate   Reason = "missing rate"      // that could raise the risk
	Assumption    Reason = "assumption"        // likewise
	TooClose      Reason = "too close to tell" // the target lies within the interval or the range
	NotSolved     Reason = "not solved"        // Result.Err says why
	MaybeSingle   Reason = "single failure not ruled out"
	UnreadFigure  Reason = "unreadable figure"   // the hazard's probability is no number from 0 to 1
	UnreadClass   Reason = "unknown severity"    // so it may be catastrophic
	NotDeclared   Reason = "no declared failure" // it is an output of a model that names no failure of the whole
)

// Check is one requirement: a condition, its target and its verdict.
type Check struct {
	ID, Title string // from the requirements file or the hazard; may be empty
	Condition string
	Severity  string       // as in Hazard
	Hazard    *Hazard      // that the model declares on the condition, if any
	Origin    petri.Origin // where the requirement, the hazard or the condition is written
	Target    *Target      // nil if there is none
	Source    Source
	// Measure is what is compared with the target. Time is its time as written, and DefaultTime tells that nobody gave one.
	Measure     petri.Measure
	Time        string
	DefaultTime bool
	// Result has no Measure if the net lacks the condition. If its Err is a limit that left bounds, those decide.
	Result solve.Result
	// SinglePoints are the failures that cause a catastrophic condition alone, and OpenPoints those that may.
	SinglePoints, OpenPoints []string
	// TestIntervals are the longest with which the figure meets the target, as [LongestTestIntervals] gives them.
	// A large model gets none.
	TestIntervals []Advice
	Verdict       Verdict
	Reasons       []Reason // none if it is met

	class    outline.Class
	kind     *petri.MeasureKind // that the requirements file names
	expr     *petri.Expr
	observed []int // as in Hazard
}

// Verification is the answer to some Criteria.
type Verification struct {
	Criteria
	Checks   []*Check
	Warnings []string
}

// Verdict is the worst of all checks. It is Undecided if there is nothing to check.
func (v *Verification) Verdict() Verdict {
	if len(v.Checks) == 0 {
		return Undecided
	}
	verdict := Met
	for _, check := range v.Checks {
		verdict = worse(verdict, check.Verdict)
	}
	return verdict
}

// Verify checks each row of the requirements file, each failure condition of the root and each hazard against its own
// target. A probability is compared with within(C, T), and a target per hour with per_flight_hour(C, T), unless the file
// names a measure. A catastrophic condition also fails if a single failure causes it.
//
// Unless the settings name a precision, a large model is solved to 1%, and further only where a verdict needs it.
// A condition that cannot be solved is Undecided, and leaves the others alone.
func Verify(ctx context.Context, model *faultnet.Model, criteria Criteria, settings solve.Settings) (*Verification, error) {
	criteria.Time = strings.TrimSpace(criteria.Time)
	c, err := newCollector(model, criteria)
	if err != nil {
		return nil, err
	}
	checks, err := c.collect()
	if err != nil {
		return nil, err
	}
	for _, group := range byNet(model, checks) {
		group.findSinglePoints(ctx, settings)
		if err := group.solve(ctx, settings); err != nil {
			return nil, err
		}
	}
	adviseOnTests(ctx, model, checks, settings)
	for _, check := range checks {
		check.decide()
		c.warnOfLooseTarget(check)
	}
	return &Verification{Criteria: criteria, Checks: checks, Warnings: c.log.Warnings()}, nil
}

// adviseOnTests finds the longest test intervals where that is cheap. Advice that fails leaves the verdicts alone.
func adviseOnTests(ctx context.Context, model *faultnet.Model, checks []*Check, settings solve.Settings) {
	if !structure.HasTests(model.Net) || len(model.Net.Transitions) > advisedTransitions {
		return
	}
	left := advisedChecks
	for _, check := range checks {
		r := check.Result
		isExact := r.Measure != "" && r.Err == nil && r.Bound != solve.Confidence && !r.Imprecise
		if left > 0 && isExact && check.Target != nil && check.observed == nil {
			check.TestIntervals, _ = LongestTestIntervals(ctx, model, check.Measure, check.Target.Value, settings)
			left--
		}
	}
}

// warnOfLooseTarget points to a target that allows more than the severity does. The model's figure may be an estimate,
// and a target for all conditions may be meant for milder ones.
func (c *collector) warnOfLooseTarget(check *Check) {
	limit, ok := classTargets[check.class]
	if !ok || check.Source != FromModel && check.Source != FromOption {
		return
	}
	hours := 1.0
	if !check.Target.PerHour {
		hours, _ = units.Convert(check.Measure.Time, c.model.TimeUnit(), "h") // newCollector has checked the unit
	}
	figure := "the model's figure"
	if check.Source == FromOption {
		figure = "the general target"
	}
	if check.Target.Value > scaled(limit, hours) {
		c.log.Warnf(structure.Pos(check.Origin), "%s of %s is taken as the target of %s, but allows more than the %s of a %s condition",
			figure, check.Target, check.Condition, Target{limit, true}, check.Severity)
	}
}

func (g group) findSinglePoints(ctx context.Context, settings solve.Settings) {
	var checks []*Check
	var conditions []*petri.Expr
	for _, check := range g.checks {
		if check.class == outline.Catastrophic {
			checks, conditions = append(checks, check), append(conditions, check.Measure.Expr)
		}
	}
	if checks == nil {
		return
	}
	found, err := SinglePoints(ctx, g.model, conditions, settings)
	for i, check := range checks {
		if err != nil {
			check.Reasons = append(check.Reasons, MaybeSingle)
			continue
		}
		check.SinglePoints, check.OpenPoints = found[i].Causes, found[i].Undecided
		if lacksCauses(g.model, check.Condition) {
			check.SinglePoints = slices.DeleteFunc(check.SinglePoints, func(cause string) bool { return cause == check.Condition })
		}
		switch {
		case found[i].Initially:
			check.Reasons = append(check.Reasons, NoFailure)
		case len(check.SinglePoints) > 0:
			check.Reasons = append(check.Reasons, SingleFailure)
		case len(check.OpenPoints) > 0:
			check.Reasons = append(check.Reasons, MaybeSingle)
		}
	}
}

// lacksCauses tells a failure of the root that has no rate of its own. If nothing leads to it, the search for single points
// takes it for its own cause, though it only shows that the model is incomplete.
func lacksCauses(model *faultnet.Model, condition string) bool {
	return model.Instance != nil &&
		slices.ContainsFunc(model.Failures, func(f transform.Failure) bool { return f.Component == "" && f.Name == condition }) &&
		!slices.ContainsFunc(model.Numbers, func(n transform.Number) bool { return n.Used && n.Origin.Element == condition })
}

// decide adds the reasons that the result gives, and draws the verdict from all of them.
func (check *Check) decide() {
	var reasons []Reason
	switch needsNone := check.Target == nil && check.class == outline.NoEffect; {
	case needsNone:
	case check.expr == nil:
		reasons = []Reason{NoCondition}
	case check.Target != nil:
		reasons = shortfalls(check.Result, check.Target.Value)
	case !slices.Contains(check.Reasons, UnreadFigure):
		reasons = []Reason{NoTarget}
	}
	if check.class == 0 && check.Hazard != nil && check.Hazard.Label != "" {
		reasons = append(reasons, UnreadClass)
	}
	check.Reasons = append(reasons, check.Reasons...)
	check.Verdict = verdictOf(check.Reasons)
	if check.Verdict == NotMet { // the doubts no longer matter
		check.Reasons = slices.DeleteFunc(check.Reasons, func(r Reason) bool { return !r.fails() && r != NotDeclared })
	}
}
