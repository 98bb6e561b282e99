package safety

import (
	"cmp"
	"context"
	"math"
	"slices"

	"faultnet/internal/diag"
	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/safety/internal/cause"
)

// modeKinds names the kinds of failure mode by the rules that make them. Any other has the name of its rule.
var modeKinds = map[string]string{
	rulename.Event: "error event", rulename.FixedEvent: "error event", rulename.EventV1: "error event",
	rulename.NumberOnState: "state", rulename.InPropagation: "error from outside", rulename.ConnectionError: "error source",
	rulename.PoissonOutV1: "out propagation", rulename.FixedOutV1: "out propagation",
	rulename.Component: "transition", "": "transition",
}

// describe starts the row of a failure.
func (a *fmeaRun) describe(k *cause.Cause) FailureMode {
	m := FailureMode{Cause: k.Name, Rate: a.rate(k), Drawn: k.Drawn, Origin: k.Origin}
	m.Kind = cmp.Or(modeKinds[k.Origin.Rule], k.Origin.Rule)
	if isState(k.Origin) {
		m.Kind, m.Notes = "state", []string{"nothing in the model leads to this state"}
	}
	if k.Parameter >= 0 && a.net.Parameters[k.Parameter].Origin.File != "" { // where its rate is, or belongs
		at := a.net.Parameters[k.Parameter].Origin
		m.Origin.File, m.Origin.Line, m.Origin.Column = at.File, at.Line, at.Column
	}
	if structure.IsGeneral(a.net.Transitions[k.Transitions[0]]) {
		m.Notes = append(m.Notes, "its failure rate is not constant")
	} else if m.Rate == 0 {
		m.Notes = append(m.Notes, "the model sets its rate or probability to zero")
	}
	return m
}

// mode tries one failure alone.
func (a *fmeaRun) mode(ctx context.Context, c int) (FailureMode, error) {
	k := &a.survey.Causes[c]
	m := a.describe(k)
	outcome, err := a.survey.Alone(ctx, c)
	if err != nil {
		return m, err
	}
	trace := a.points.trace(m, outcome, len(a.EndEffects))
	if k.Origin.Rule == rulename.InPropagation {
		m.Local = a.points.arriving(k.Transitions, k.Origin.Element)
	}
	if m.Local = append(m.Local, trace.local()...); !a.survey.CanOccur(c) {
		m.Local = a.points.entered(k.Transitions)
		m.Notes = append(m.Notes, "it can occur only after another failure")
	}
	a.addEffects(ctx, &m, c, trace)
	a.conclude(&m, trace)
	return m, ctx.Err()
}

// certainMode describes a failure that the net takes to occur at the start.
func (a *fmeaRun) certainMode(ctx context.Context, k *cause.Cause) FailureMode {
	m := a.describe(k)
	m.Notes = append(m.Notes, "it occurs at the start, so the other rows allow for it")
	trace := a.points.trace(m, a.survey.OfCertain(k), len(a.EndEffects))
	m.Local = trace.local()
	for i, e := range a.EndEffects {
		if trace.outcome.Answers[i] == cause.Yes {
			p := a.survey.Ever(ctx, i)
			m.Effects = append(m.Effects, Effect{
				EndEffect: e, Path: trace.pathToEffect(i, e), Probability: min(1, p/m.Rate), Criticality: p,
			})
		}
	}
	a.conclude(&m, trace)
	return m
}

// conclude ranks the effects of a failure mode, and decides whether it is a single point of failure.
func (a *fmeaRun) conclude(m *FailureMode, trace *trace) {
	for i := range m.Effects {
		m.Effects[i].Decisive = a.isDecisive(m.Effects[i].EndEffect)
	}
	slices.SortStableFunc(m.Effects, compareEffects)
	if i := slices.IndexFunc(m.Effects, func(e Effect) bool { return e.Decisive }); i >= 0 {
		m.SinglePoint, m.Path = true, m.Effects[i].Path
	} else {
		m.Furthest, m.Ends, m.Path = trace.furthest()
	}
}

func (a *fmeaRun) rate(k *cause.Cause) float64 {
	switch t := &a.net.Transitions[k.Transitions[0]]; {
	case structure.IsGeneral(*t) || a.net.lacksValue(k):
		return math.NaN()
	case k.Parameter >= 0:
		return a.net.Values[k.Parameter] * a.survey.Ratio(k)
	case t.Rate == nil:
		return 1
	default:
		return a.net.Initially(t.Rate)
	}
}

func (a *fmeaRun) addEffects(ctx context.Context, m *FailureMode, c int, trace *trace) {
	k := &a.survey.Causes[c]
	exposure := m.Rate // the expected occurrences in the mission
	if !k.Drawn {
		exposure *= a.Time
	}
	var shown []int
	for i, e := range a.EndEffects {
		switch answer := trace.outcome.Answers[i]; {
		case slices.Contains(e.observed, k.Transitions[0]) && a.survey.CanOccur(c):
			m.Effects = append(m.Effects, Effect{EndEffect: e, Probability: 1, Criticality: exposure})
		case answer == cause.Yes:
			shown = append(shown, i)
		case answer == cause.Undecided:
			m.Effects = append(m.Effects, Effect{EndEffect: e, Probability: math.NaN(), Criticality: math.NaN(), Undecided: true})
		default:
			continue
		}
		a.alone[i][c] = true
	}
	if shown == nil {
		return
	}
	isUnknown := func(parameter int) bool { return a.net.unknown[parameter] }
	for n, chance := range a.survey.Chances(ctx, c, shown, isUnknown) {
		i := shown[n]
		e := Effect{EndEffect: a.EndEffects[i], Probability: chance, Criticality: chance * exposure}
		e.Path = trace.pathToEffect(i, e.EndEffect)
		if chance == 0 {
			e.Probability, e.Criticality = math.NaN(), math.NaN()
			note := e.Name + " follows only if it recurs"
			if lacking := a.survey.Names(a.survey.Lacking([]int{c})); lacking != nil {
				note = "the way to " + e.Name + " may need " + diag.Few(lacking, 2) + ", which has no value"
			}
			m.Notes = append(m.Notes, note)
		}
		// Where the formula of the standard does not apply, the probability of the cut set takes its place.
		if chance == 0 && m.Rate > 0 || structure.IsGeneral(a.net.Transitions[k.Transitions[0]]) {
			if p := a.survey.Within(ctx, c, i, a.Time, isUnknown); p > 0 {
				e.Criticality = p
			}
		}
		m.Effects = append(m.Effects, e)
	}
}
