package faulttree

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"faultnet/faulttree/internal/modular"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
	"faultnet/solve"
)

// Solve computes measures over the places of Net, as [solve.Solve] does. The parameters are those
// of Net, or a copy with other values. A method in the settings means that the net is solved.
func (m *Model) Solve(
	ctx context.Context, parameters []petri.Parameter, measures []petri.Measure, settings solve.Settings,
) ([]solve.Result, error) {
	tree, err := m.forPlanner(parameters)
	if err != nil {
		return nil, err
	}
	return solve.Tree(ctx, tree, measures, settings)
}

var errEvidence = planner.Decline("evidence goes only with within, at, steady and mttf, and with the tree's own methods")

// forPlanner gives the model its numbers, and offers its engines and its net.
func (m *Model) forPlanner(parameters []petri.Parameter) (*planner.Tree, error) {
	if len(parameters) != len(m.Net.Parameters) {
		return nil, errors.New("the parameters are not those of the model's net")
	}
	values, err := (&petri.Net{Parameters: parameters}).Values()
	if err != nil {
		return nil, err
	}
	analyses, err := m.source.bind(values)
	if err != nil {
		return nil, err
	}
	tree := &planner.Tree{
		Top: m.Top, Method: string(m.method), Parameters: values, Engines: map[planner.TreeEngine]planner.Engine{},
	}
	calendar := structure.NewCalendar(m.Net, values)
	for name, start := range analyses {
		tree.Engines[name] = engine{name, start, m.given, cmp.Or(m.Net.TimeUnit, units.Default), calendar}
	}
	tree.Net = func(measures []petri.Measure) (*petri.Net, []petri.Measure, error) {
		if len(m.given) > 0 {
			return nil, nil, errEvidence
		}
		if t := m.tree(); t != nil && t.inspected != "" &&
			slices.ContainsFunc(measures, func(m petri.Measure) bool { return m.Kind == petri.PerFlightHour }) {
			return nil, nil, fmt.Errorf("per_flight_hour is defined for periodic tests, and not for the inspection of %s", t.inspected)
		}
		net, err := m.source.net(parameters)
		if err != nil {
			return nil, nil, err
		}
		net.TimeUnit = m.Net.TimeUnit
		measures = slices.Clone(measures)
		for i := range measures {
			measures[i] = m.NetMeasure(measures[i])
		}
		return net, measures, nil
	}
	return tree, nil
}

const afterTest = "this is the value just after a periodic test; SCRAM gives that just before"

// engine puts an analysis before the planner.
type engine struct {
	name     planner.TreeEngine
	start    func(planner.Task) analysis
	given    []evidence
	unit     string
	calendar structure.Calendar
}

func (e engine) Name() string { return e.name.Name() }

func (engine) Check(planner.Task, petri.Measure) error { return nil }

func (e engine) Solve(t planner.Task) []planner.Outcome {
	if len(e.given) > 0 { // a ratio of two results
		t.Tolerance /= 8
	}
	a := e.start(t)
	if len(e.given) > 0 {
		a = posterior{a.(*dynamicEngine), e.given}
	}
	outcomes := make([]planner.Outcome, len(t.Measures))
	for _, group := range curves(t.Measures) {
		answers, err := e.solveCurve(a, t.Only(group))
		for k, i := range group {
			if err != nil {
				outcomes[i] = planner.Failure(err)
				continue
			}
			outcomes[i] = outcome(t.Measures[i], answers[k])
			outcomes[i].Caveats = caveats(a, t.Measures[i], e.given)
			if tree, isTree := a.(*dynamicEngine); isTree && len(e.calendar) > 0 && tree.isAtTest(t.Measures[i]) {
				outcomes[i].Caveats = append(outcomes[i].Caveats, petri.Caveat{Kind: petri.MethodNote, Text: afterTest})
			}
		}
	}
	return outcomes
}

// curves groups the measures that differ in their time alone.
func curves(measures []petri.Measure) (groups [][]int) {
	type curve struct {
		kind petri.MeasureKind
		expr *petri.Expr
	}
	known := map[curve]int{}
	for i, m := range measures {
		g, ok := known[curve{m.Kind, m.Expr}]
		if !ok || m.Kind != petri.At && m.Kind != petri.Within {
			g, groups = len(groups), append(groups, nil)
		}
		known[curve{m.Kind, m.Expr}], groups[g] = g, append(groups[g], i)
	}
	return groups
}

// solveCurve answers measures that differ in their time alone.
func (e engine) solveCurve(a analysis, t planner.Task) ([]modular.Answer, error) {
	if err := t.Err(); err != nil {
		return nil, err
	}
	var times []float64
	for _, m := range t.Measures {
		if !(m.Time >= 0) {
			return nil, fmt.Errorf("the time of %s must not be negative", m.Name)
		}
		times = append(times, m.Time)
	}
	switch m := t.Measures[0]; m.Kind {
	case petri.Steady:
		return a.chances(m.Expr, false, []float64{math.Inf(1)})
	case petri.MTTF:
		answer, err := a.meanTime(m.Expr)
		return []modular.Answer{answer}, err
	case petri.Average, petri.PerHour, petri.PerFlightHour:
		answer, err := e.overTime(a, m)
		return []modular.Answer{answer}, err
	default:
		return a.chances(m.Expr, m.Kind == petri.Within, times)
	}
}

// overTime answers a mean over time, where that is of a tree without evidence.
func (e engine) overTime(a analysis, m petri.Measure) (modular.Answer, error) {
	tree, isTree := a.(*dynamicEngine)
	if !isTree {
		return modular.Answer{}, planner.ErrAboutNet
	}
	if !(m.Time > 0) || math.IsInf(m.Time, 1) {
		return modular.Answer{}, fmt.Errorf("the time of %s must be finite and above 0", m.Name)
	}
	answer, err := tree.overTime(m, e.calendar)
	if err != nil || m.Kind == petri.Average {
		return answer, err
	}
	hours, err := units.Convert(1, e.unit, "h")
	if m.Kind == petri.PerFlightHour {
		hours *= m.Time
	}
	answer.Range = answer.Scaled(1 / hours)
	return answer, err
}

// caveats lists those that bear on a measure or on the evidence, each once.
func caveats(a analysis, m petri.Measure, given []evidence) []petri.Caveat {
	all := a.caveats(m.Expr)
	for _, e := range given {
		all = append(all, a.caveats(e.expr)...)
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(all, func(c petri.Caveat) bool {
		twice := seen[c.Text]
		seen[c.Text] = true
		return twice
	})
}

// outcome takes the pessimistic end of an answer as the value.
func outcome(m petri.Measure, a modular.Answer) planner.Outcome {
	worst, best := a.Max, a.Min
	if m.Kind == petri.MTTF {
		worst, best = best, worst
	}
	o := planner.Success(worst, a.States)
	o.Method, o.Estimated = a.Method, worst.Estimated || best.Estimated
	if a.Open() {
		o.Optimistic = &best
	} else {
		o.Lower, o.Upper, o.Exact = min(worst.Lower, best.Lower), max(worst.Upper, best.Upper), worst.Exact && best.Exact
	}
	return o
}
