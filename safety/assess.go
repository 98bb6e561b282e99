package safety

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"faultnet"
	"faultnet/internal/option"
	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
	"faultnet/solve"
)

// DefaultSeverity stands for a missing severity. It gives a part the smallest budget.
const DefaultSeverity = "catastrophic"

// Basis is the quantity that is compared with a budget.
type Basis string

// The quantities.
const (
	// Steady compares the long-run probability with the budget over the mission's seconds, as Wei
	// et al. 2020 do. Within stands in for it where a failure is permanent, or is certain in the long run.
	Steady Basis = "steady"
	// Within compares the probability of failing within the mission with the budget.
	Within Basis = "within"
)

// Goal is a safety requirement, and how to divide it.
type Goal struct {
	State  string  // a condition; empty means the model's first failure
	Target float64 // the probability allowed for one mission
	Time   string  // the mission time, such as "5h"
	// Depth is how many levels of the hierarchy get budgets. Zero means 1, and a negative one all.
	Depth int
	// Sound asks for budgets that provably imply the target, in place of those of Wei et al. 2020.
	Sound bool
	Basis Basis // empty means Within if Sound is set, and otherwise Steady
	// Weights replace those of classes of severity, such as "major". Severities replace those that
	// the model gives to components or states.
	Weights         map[string]float64
	Severities      map[string]string
	DefaultSeverity string
}

// Requirement is a budget that has been checked.
type Requirement struct {
	Allocation
	Basis Basis
	Limit float64 // what Result may be at most
	// Result is the quantity compared. If its Err is a limit that left bounds, those decide.
	Result solve.Result
	// Mission is the probability of failing within the mission, whichever quantity is compared.
	Mission solve.Result
	Verdict Verdict
	// Advice and Untried are set by Advise. Untried counts the parameters that got no answer.
	Advice  []Advice
	Untried int

	measure petri.Measure
}

// Unassessed is a failure that no target was checked for.
type Unassessed struct {
	State  string
	Result solve.Result // the probability within the mission
}

// Assessment is the answer to a Goal.
type Assessment struct {
	Goal             // with the defaults filled in
	Duration float64 // the mission time in the model's unit
	// System holds the target itself: compared with Within, and then with Steady if the parts are.
	// The top event of a tree is compared with Steady only if the goal names that quantity.
	System []*Requirement
	Parts  []*Requirement
	// LeftOut are the parts without a budget of their own, and Terms the combinations of several
	// parts in the paper's allocation.
	LeftOut []Allocation
	Terms   []Term
	// Allowed bounds the probability that the system fails within the mission, if each part of the
	// first level does so no more often than its budget says. It is NaN without parts.
	Allowed float64
	// Implied tells whether parts that meet their requirements prove the target.
	Implied bool
	// Unassessed holds the other failures of the whole, if the goal named no state. They have no
	// target, and no part in the verdict.
	Unassessed []Unassessed
	// OfTree tells that the parts are the events of a fault tree, and Timeless that the model's
	// occurrence values were read as probabilities.
	OfTree, Timeless bool
	Warnings         []string

	subject      *subject
	steadySystem bool // the target is compared with Steady too
}

// Requirements lists those of the system and then those of the parts.
func (a *Assessment) Requirements() []*Requirement { return slices.Concat(a.System, a.Parts) }

// Verdict is the worst of all requirements.
func (a *Assessment) Verdict() Verdict {
	verdict := Met
	for _, r := range a.Requirements() {
		verdict = worse(verdict, r.Verdict)
	}
	return verdict
}

// TargetVerdict says whether the system itself meets its target within the mission, whatever the budgets. It is
// what [Verify] says of that probability, and so is Undecided if a caveat may raise the risk.
func (a *Assessment) TargetVerdict() Verdict {
	return verdictOf(shortfalls(a.System[0].Result, a.Target))
}

// MissesOnlyBudgets reports whether the model meets its target within the mission, while another requirement is not met
// or undecided.
func (a *Assessment) MissesOnlyBudgets() bool {
	return a.System[0].Verdict == Met && a.Verdict() != Met
}

// Failure gives the measure within(state, time). An empty state means the model's first failure,
// and an empty time one hour.
func Failure(model *faultnet.Model, state, time string) (petri.Measure, error) {
	if strings.TrimSpace(state) == "" {
		state, err := firstFailure(model)
		if err != nil {
			return petri.Measure{}, err
		}
		return Failure(model, state, time)
	}
	measures, err := model.Measures([]string{"within(" + state + ")"}, cmp.Or(time, defaultMission))
	if err != nil {
		return petri.Measure{}, err
	}
	if measures[0].Kind != petri.Within {
		return petri.Measure{}, fmt.Errorf("%s is not a condition", state)
	}
	return measures[0], nil
}

// OtherFailures lists the failures of the whole but for the first, which an empty state stands for.
func OtherFailures(model *faultnet.Model) (states []string) {
	for i, failure := range model.Failures {
		if i > 0 && failure.Component == "" {
			states = append(states, model.Quote(failure.Name))
		}
	}
	return states
}

func firstFailure(model *faultnet.Model) (string, error) {
	if len(model.Failures) > 0 && model.Failures[0].Component == "" {
		return model.Quote(model.Failures[0].Name), nil
	}
	var names []string
	for _, failure := range model.Failures {
		names = append(names, failure.Name)
	}
	if outputs := lastPropagations(model.Net); outputs != nil {
		names = outputs
	}
	hint := "'#Down > 0'"
	if len(names) > 0 {
		hint = "'" + strings.Join(names[:min(2, len(names))], " or ") + "'"
	}
	return "", fmt.Errorf("%s: the model as a whole has no failure state, so name a condition, as in %s",
		model.Files[0], option.State.With(hint))
}

// lastPropagations names the out propagations that reach no other part. They are what the system delivers.
func lastPropagations(net *petri.Net) (names []string) {
	read := map[int]bool{}
	for _, p := range net.Places {
		for _, source := range structure.Places(p.Derived) {
			read[source] = true
		}
	}
	for i := range net.Transitions {
		for _, source := range structure.Reads(net, &net.Transitions[i]) {
			read[source] = true
		}
	}
	for i, p := range net.Places {
		if p.Origin.Rule == rulename.OutPropagation && p.Derived != nil && !read[i] {
			names = append(names, p.Name)
		}
	}
	return names
}

func (g *Goal) complete(model *faultnet.Model) (err error) {
	g.Depth = cmp.Or(g.Depth, 1)
	if g.Basis == "" && g.Sound {
		g.Basis = Within
	}
	g.Basis, g.DefaultSeverity = cmp.Or(g.Basis, Steady), cmp.Or(g.DefaultSeverity, DefaultSeverity)
	switch {
	case !(g.Target > 0 && g.Target < 1):
		return fmt.Errorf("the target must be a probability between 0 and 1, such as 1e-4, not %v", g.Target)
	case g.Basis != Steady && g.Basis != Within:
		return fmt.Errorf("the quantity to compare must be %[2]s or %[3]s, not %[1]q", g.Basis, Steady, Within)
	case g.Time == "":
		return errors.New("a target needs a mission time, such as 5h")
	case strings.TrimSpace(g.State) == "":
		g.State, err = firstFailure(model)
	}
	return err
}

// Assess divides a target into budgets, solves the model, and checks each budget and the target.
// A requirement that could not be solved is Undecided, and its Result says why.
func Assess(ctx context.Context, model *faultnet.Model, goal Goal, settings solve.Settings) (*Assessment, error) {
	asked := goal
	if err := goal.complete(model); err != nil {
		return nil, err
	}
	failure, err := Failure(model, goal.State, goal.Time)
	if err != nil {
		return nil, err
	}
	if !(failure.Time > 0) {
		return nil, errors.New("the mission time must be above zero")
	}
	s, err := sharedSubject(ctx, model, settings)
	if err != nil {
		return nil, err
	}
	a := &Assessment{
		Goal: goal, Duration: failure.Time, Allowed: math.NaN(), OfTree: model.Tree != nil, Timeless: model.Timeless(), subject: s,
	}
	a.steadySystem = !a.OfTree || asked.Basis == Steady
	top := &member{Allocation: Allocation{State: goal.State, Budget: goal.Target}, expr: failure.Expr}
	if top.expr.Op == petri.OpTokens {
		top.Component = s.Places[top.expr.Index].Origin.Component
	}
	members, err := a.allocate(ctx, top)
	if err != nil {
		return nil, err
	}
	if err := a.check(ctx, top, members); err != nil {
		return nil, err
	}
	if strings.TrimSpace(asked.State) == "" {
		if err := a.solveOthers(ctx); err != nil {
			return nil, err
		}
	}
	a.Implied = a.Allowed <= a.Target && !slices.ContainsFunc(a.Parts, func(r *Requirement) bool {
		return r.Level == 1 && r.Basis != Within
	})
	return a, nil
}

// solveOthers finds what the default state leaves out.
func (a *Assessment) solveOthers(ctx context.Context) error {
	states := OtherFailures(a.subject.model)
	if states == nil {
		return nil
	}
	measures := make([]petri.Measure, len(states))
	for i, state := range states {
		var err error
		if measures[i], err = Failure(a.subject.model, state, a.Time); err != nil {
			return err
		}
	}
	results, err := a.subject.model.Solve(ctx, measures, a.subject.Settings)
	for i, r := range results {
		a.Unassessed = append(a.Unassessed, Unassessed{states[i], withBounds(r)})
	}
	return err
}

// allocate gives the members that have a budget.
func (a *Assessment) allocate(ctx context.Context, top *member) ([]*member, error) {
	allocator, err := newAllocator(ctx, a.subject, a.Goal)
	if err != nil {
		return nil, err
	}
	g, err := allocator.allocate(top, a.Depth)
	if err != nil {
		return nil, err
	}
	a.Terms, a.Warnings = allocator.terms, allocator.log.Warnings()
	if g == nil {
		a.Warnings = append(a.Warnings, a.State+" is not a condition over the failures of parts, "+
			"so only the target itself is checked")
		return nil, nil
	}
	a.Allowed = allocator.allowed(g)
	return slices.DeleteFunc(allocator.members, func(m *member) bool {
		if math.IsNaN(m.Budget) {
			a.LeftOut = append(a.LeftOut, m.Allocation)
		}
		return math.IsNaN(m.Budget)
	}), nil
}

// check solves all measures in one call, so that they can share state spaces.
func (a *Assessment) check(ctx context.Context, top *member, members []*member) error {
	seconds, err := units.Convert(a.Duration, a.subject.model.TimeUnit(), "s")
	if err != nil {
		return err
	}
	permanent := map[string]bool{}
	for _, failure := range a.subject.model.Failures {
		permanent[failure.Name] = !failure.Repairable
	}
	members = append([]*member{top}, members...)
	var measures []petri.Measure
	steady := map[*member]int{}
	for _, m := range members {
		measures = append(measures, petri.Measure{Name: "within(" + m.State + ", " + a.Time + ")", Kind: petri.Within,
			Expr: m.expr, Time: a.Duration})
	}
	for _, m := range members {
		if a.Basis == Steady && (m != top || a.steadySystem) && !permanent[m.State] && !a.subject.IsPermanent(m.expr) {
			steady[m], measures = len(measures),
				append(measures, petri.Measure{Name: "steady(" + m.State + ")", Kind: petri.Steady, Expr: m.expr})
		}
	}
	results, err := a.subject.model.Solve(ctx, measures, a.subject.Settings)
	if err != nil {
		return err
	}
	a.subject.note(results...)
	a.subject.remember(measures[0], results[0])
	for i, m := range members {
		requirement := func(basis Basis, limit float64, j int) *Requirement {
			return &Requirement{
				Allocation: m.Allocation, Basis: basis, Limit: limit, Result: withBounds(results[j]),
				Mission: withBounds(results[i]),
				Verdict: judge(withBounds(results[j]), limit), measure: measures[j],
			}
		}
		checked := []*Requirement{requirement(Within, m.Budget, i)}
		if j, asked := steady[m]; asked && (results[j].Err != nil || results[j].Value < 1-1e-12) {
			checked = append(checked, requirement(Steady, m.Budget/seconds, j))
		}
		if m == top {
			a.System = checked
		} else {
			a.Parts = append(a.Parts, checked[len(checked)-1])
		}
	}
	return nil
}
