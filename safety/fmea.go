package safety

import (
	"context"
	"errors"
	"maps"
	"slices"

	"faultnet"
	"faultnet/internal/aadl/outline"
	"faultnet/internal/diag"
	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/safety/internal/cause"
	"faultnet/solve"
)

// FMEA is a failure modes, effects and criticality analysis in the manner of MIL-STD-1629A.
type FMEA struct {
	Time       float64 // of the mission, in the model's unit
	EndEffects []*EndEffect
	// Furthest tells that no part can make the root fail, so the end effects are where errors go no further.
	Furthest bool
	// Modes has the single points of failure first, the worst and most critical of them first.
	Modes []FailureMode
	// SingleComponents have no failure mode that is a single point of failure, but several that are one together,
	// such as a transient error and its escalation.
	SingleComponents []string
	Unhandled        []Unhandled
	// Caveats are those of the model that bear on an end effect, but for missing rates, which the table shows.
	Caveats []petri.Caveat
}

// EndEffect is a failure of the whole, or a declared hazard.
type EndEffect struct {
	Name     string
	Hazards  []string // the titles of those that it implies
	Severity string   // as in [Hazard]
	// OfPart tells a hazard of a component or a spare output, as opposed to a failure of the whole.
	OfPart bool
	// Initially tells that it can come to hold from the start. Only a failure mode that is certain then has it.
	Initially bool
	// Impossible tells that no combination of failures leads to it.
	Impossible bool

	class      outline.Class
	expr       *petri.Expr
	isFurthest bool  // nothing but the end of a path makes it an end effect
	observed   []int // the transitions that are this effect themselves
}

// FailureMode is one way in which a component fails of itself, and what follows if nothing else fails.
type FailureMode struct {
	Cause string // its name, as in a cut set
	Kind  string // such as "error event" or "error source"
	// Rate is its failure rate, or if Drawn its probability. It is NaN if the model gives none.
	Rate   float64
	Drawn  bool
	Origin petri.Origin

	Local []string // the states and out propagations that it brings about in its own component
	// Effects are the end effects that it has alone, the worst first.
	Effects []Effect
	// Furthest lists where its errors stop, unless it is a single point of failure.
	Furthest []string
	// Ends says why, for each of them: "masked", "error sink" or "unhandled".
	Ends []string
	// Path leads to the first of Effects that makes it a single point of failure, or else to the first of Furthest.
	Path []string
	// Contributions are the end effects that it has only together with other failures, those of the whole first.
	Contributions []Contribution
	// SinglePoint tells that alone it causes, or may cause, a failure of the whole or a catastrophic hazard of any part.
	SinglePoint bool
	Notes       []string
}

// Effect is an end effect of one failure mode.
type Effect struct {
	*EndEffect
	Path []string // the states and propagations on one shortest way there
	// Probability is the failure effect probability: that of the effect, given one occurrence of the failure mode.
	// Criticality is that times the failure rate times the mission time. Either is NaN if it is not known.
	Probability, Criticality float64
	// Undecided tells that the effect could be neither shown nor ruled out.
	Undecided bool
	// Decisive tells that it makes the failure mode a single point of failure.
	Decisive bool
}

// Contribution is an end effect that needs further failures.
type Contribution struct {
	*EndEffect
	// With are the other failures of a smallest minimal cut set. It is empty if the search for one reached its limit.
	With []string
}

// Unhandled is an error that nothing in the model takes up.
type Unhandled struct {
	Error  string // the point with the error type, the state or the event
	Reason string
	Causes []string // the failure modes that bring it about alone
	Origin petri.Origin
}

// FailureModes analyses each failure mode of an architecture or a fault tree. It needs no rates. The end effects are
// the given conditions, or else the failures of the root and all declared hazards. The mission time is one hour by default.
func FailureModes(ctx context.Context, model *faultnet.Model, conditions []string, time string, settings solve.Settings) (*FMEA, error) {
	mission, err := Failure(model, "true", time)
	if err != nil {
		return nil, err
	}
	net, err := newCausalNet(model, settings)
	if err != nil {
		return nil, err
	}
	a := &fmeaRun{FMEA: &FMEA{Time: mission.Time}, model: model, net: net, points: newPoints(model, net.Net.Net)}
	if err := a.chooseEndEffects(conditions); err != nil {
		return nil, err
	}
	if err := a.weighCaveats(settings.Strict); err != nil {
		return nil, err
	}
	if err := a.analyse(ctx); err != nil {
		return nil, timeLimit(err)
	}
	slices.SortStableFunc(a.Modes, compareModes)
	a.EndEffects = slices.DeleteFunc(a.EndEffects, func(e *EndEffect) bool { return e.isFurthest && e.Impossible && e.Hazards == nil })
	return a.FMEA, nil
}

// fmeaRun is an analysis under way. The conditions of its survey are the end effects, and then the points.
type fmeaRun struct {
	*FMEA
	model  *faultnet.Model
	net    *causalNet
	points *points
	survey *cause.Survey
	// wholeCanFail tells that some failure of the whole has a cause. Otherwise each hazard counts as one.
	wholeCanFail bool
	alone        []map[int]bool // for each end effect, the causes that have it alone
}

// weighCaveats keeps those that bear on an end effect, and refuses what a measure of that effect would refuse.
// A distribution that is not supported only leaves its rate unknown.
func (a *fmeaRun) weighCaveats(strict bool) error {
	var places []int
	for _, e := range a.EndEffects {
		places = append(places, structure.Places(e.expr)...)
	}
	inCone, ofParameter := map[int]bool{}, map[petri.Origin]bool{}
	for _, p := range structure.NewIndex(a.net.Net.Net).Of(places, nil).Places {
		inCone[p] = true
	}
	for _, p := range a.net.Parameters {
		ofParameter[p.Origin] = true
	}
	var refusals []error
	for _, c := range a.model.Gaps() {
		switch at := structure.Pos(c.Origin); {
		case c.Places != nil && !slices.ContainsFunc(c.Places, func(p int) bool { return inCone[p] }):
		case c.Kind == petri.Unsupported && !ofParameter[c.Origin], c.Kind != petri.Assumed && strict:
			refusals = append(refusals, diag.Errorf(at, "%s", c.Text))
		case c.Kind != petri.Unquantified || !ofParameter[c.Origin]:
			a.Caveats = append(a.Caveats, c)
		}
	}
	return errors.Join(refusals...)
}

func (a *fmeaRun) analyse(ctx context.Context) (err error) {
	var conditions []*petri.Expr
	for _, e := range a.EndEffects {
		conditions, a.alone = append(conditions, e.expr), append(a.alone, map[int]bool{})
	}
	for _, p := range a.points.all {
		conditions = append(conditions, p.holds)
	}
	if a.survey, err = cause.NewSurvey(ctx, a.net.Net, conditions, true, a.net.facts); err != nil {
		return err
	}
	possible := a.survey.Possible()
	for i, e := range a.EndEffects {
		a.wholeCanFail = a.wholeCanFail || !e.OfPart && possible[i]
	}
	failures, rowOf := a.survey.Failures(), map[int]int{}
	for i, c := range failures {
		a.progress("failure modes", i, len(failures))
		mode, err := a.mode(ctx, c)
		if err != nil {
			return err
		}
		rowOf[c], a.Modes = i, append(a.Modes, mode)
	}
	if a.net.facts != nil {
		for _, k := range a.survey.Certain(*a.net.facts) {
			a.Modes = append(a.Modes, a.certainMode(ctx, &k))
		}
	}
	if err := a.combine(ctx, rowOf); err != nil {
		return err
	}
	a.findSingleComponents(failures)
	a.listUnhandled(possible[len(a.EndEffects):])
	return nil
}

// findSingleComponents lets all failures of one component occur. Their rows are the first of Modes.
func (a *fmeaRun) findSingleComponents(failures []int) {
	own, isSingle := map[string][]int{}, map[string]bool{}
	for i, c := range failures {
		if m := &a.Modes[i]; m.Origin.Component != "" && m.Kind != modeKinds[rulename.InPropagation] {
			own[m.Origin.Component] = append(own[m.Origin.Component], c)
			isSingle[m.Origin.Component] = isSingle[m.Origin.Component] || m.SinglePoint
		}
	}
	for _, component := range slices.Sorted(maps.Keys(own)) {
		for i := 0; i < len(a.EndEffects) && len(own[component]) > 1 && !isSingle[component]; i++ {
			if e := a.EndEffects[i]; a.isDecisive(e) && !e.Initially && a.survey.Together(own[component], i) == cause.Yes {
				a.SingleComponents, isSingle[component] = append(a.SingleComponents, component), true
			}
		}
	}
}

// isDecisive tells the end effects whose single causes are single points of failure.
func (a *fmeaRun) isDecisive(e *EndEffect) bool {
	return e.class == outline.Catastrophic || e.class != outline.NoEffect && (!e.OfPart || !a.wholeCanFail)
}

// combine adds the end effects that need several failures.
func (a *fmeaRun) combine(ctx context.Context, rowOf map[int]int) error {
	for i, e := range a.EndEffects {
		a.progress("combinations", i, len(a.EndEffects))
		found, err := a.survey.Combine(ctx, i, a.alone[i])
		if err != nil {
			return err
		}
		for c, set := range found.Sets {
			others := a.survey.Names(slices.DeleteFunc(slices.Clone(set), func(other int) bool { return other == c }))
			a.Modes[rowOf[c]].Contributions = append(a.Modes[rowOf[c]].Contributions, Contribution{e, others})
		}
		for _, c := range found.Open {
			a.Modes[rowOf[c]].Contributions = append(a.Modes[rowOf[c]].Contributions, Contribution{EndEffect: e})
		}
		e.Initially = a.survey.Anyway[i] == cause.Yes
		e.Impossible = !e.Initially && e.observed == nil && len(a.alone[i])+len(found.Sets)+len(found.Open) == 0
	}
	for i := range a.Modes {
		slices.SortStableFunc(a.Modes[i].Contributions, compareContributions)
	}
	return nil
}

func (a *fmeaRun) progress(stage string, done, all int) {
	(&subject{Net: a.net.Net}).progress(stage, done, all)
}
