package faulttree

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"faultnet/faulttree/internal/dft"
	"faultnet/faulttree/internal/modular"
	"faultnet/internal/bdd"
	"faultnet/internal/planner"
	"faultnet/petri"
	"faultnet/solve"
)

// Importance tells what a module or a basic event means to a failure, at one time.
// A ratio that has no value, since its condition is impossible, is NaN.
type Importance struct {
	Name string
	// Method is that by which a module is solved, and States the size of its chain. An event has neither.
	Method string
	States int
	// Probability is that of the part being down, and Posterior the same given the failure.
	Probability, Posterior float64
	// Birnbaum is the probability of the failure given that the part is down, less that given it is up.
	Birnbaum float64
	// Criticality is Birnbaum times Probability, over the probability of the failure.
	Criticality float64
	// Achievement is the factor by which the failure is likelier given that the part is down.
	Achievement float64
}

// Importances solves within(C, T), at(C, T) or steady(C) of a Galileo or Open-PSA tree, and gives the importance
// of its independent modules and its basic events, the most critical first. Under repair, at and
// steady have one, and within has none.
func (m *Model) Importances(
	ctx context.Context, measure petri.Measure, settings solve.Settings,
) (solve.Result, []Importance, error) {
	if m.tree() == nil || len(m.given) > 0 || m.method == Net || measure.Kind > petri.Within {
		return solve.Result{}, nil, errors.New("modules are those of a Galileo or Open-PSA tree, without evidence, " +
			"for a measure within, at or steady")
	}
	tree, err := m.forPlanner(m.Net.Parameters)
	if err != nil {
		return solve.Result{}, nil, err
	}
	var parts []Importance
	for name, e := range tree.Engines {
		tree.Engines[name] = importanceEngine{e.(engine), &parts}
	}
	// The net has no modules to rank, so no method for nets counts.
	tree.Net = func([]petri.Measure) (*petri.Net, []petri.Measure, error) {
		return nil, nil, planner.Decline("a net has no modules")
	}
	if slices.Contains(solve.Methods(), settings.Method) {
		settings.Method = solve.Auto
	}
	results, err := solve.Tree(ctx, tree, []petri.Measure{measure}, settings)
	if err != nil {
		return solve.Result{}, nil, err
	}
	slices.SortStableFunc(parts, func(a, b Importance) int { return cmp.Compare(b.Criticality, a.Criticality) })
	return results[0], parts, results[0].Err
}

// importanceEngine solves one measure, and keeps the importance of the parts.
type importanceEngine struct {
	engine
	parts *[]Importance
}

func (e importanceEngine) Solve(t planner.Task) []planner.Outcome {
	d, measure := e.start(t).(*dynamicEngine), t.Measures[0]
	top, parts, err := d.importances(measure)
	if err != nil {
		return t.Fail(err)
	}
	o := outcome(measure, top)
	o.Caveats, *e.parts = caveats(d, measure, nil), parts
	return []planner.Outcome{o}
}

func (d *dynamicEngine) importances(measure petri.Measure) (top modular.Answer, parts []Importance, err error) {
	root, err := d.node(measure.Expr)
	if err != nil {
		return top, nil, err
	}
	time := measure.Time
	if measure.Kind == petri.Steady {
		time = math.Inf(1)
	} else if measure.Kind == petri.Within && modular.Ever(d.graph, root) != root {
		return top, nil, errors.New("the failure can end, so importance is defined for at(C, T) and steady(C), not for within")
	}
	top, shares, err := d.Shares(d.graph, root, time)
	if err != nil {
		return top, nil, err
	}
	if top.Open() {
		return top, nil, errors.New("the order of simultaneous failures matters here, so there is no one importance")
	}
	failure, done := top.Max.Mid, map[*dft.Node]bool{}
	for _, s := range shares {
		part := importance(s.Source.Name, s.Prob, failure, failure+s.Birnbaum*s.Q, s.Birnbaum)
		if s.Source.Kind != dft.Event {
			part.Method, part.States = s.Method, s.States
		}
		if !done[s.Source] {
			parts, done[s.Source] = append(parts, part), true
		}
	}
	for _, v := range d.under(root) {
		if v < len(d.Nodes) && d.Nodes[v].Kind == dft.Event && !done[&d.Nodes[v]] {
			part, err := d.dependent(root, v, time, failure)
			if err != nil {
				return top, nil, err
			}
			parts = append(parts, part)
		}
	}
	return top, parts, nil
}

// dependent finds the importance of an event that is no independent part, from joint probabilities.
func (d *dynamicEngine) dependent(root, event int, time, failure float64) (Importance, error) {
	fails, down, up := literal{root, time, true}, literal{event, time, true}, literal{event, time, false}
	var p [4]float64
	for i, literals := range [][]literal{{down}, {up}, {fails, down}, {fails, up}} {
		a, err := d.joint(literals)
		if err != nil {
			return Importance{}, err
		}
		p[i] = a.Max.Mid
	}
	return importance(d.Nodes[event].Name, bdd.Prob{P: p[0], Q: p[1]}, failure, p[2]/p[0], p[2]/p[0]-p[3]/p[1]), nil
}

func importance(name string, p bdd.Prob, failure, ifDown, birnbaum float64) Importance {
	part := Importance{Name: name, Probability: p.P, Birnbaum: birnbaum, Achievement: ifDown / failure}
	if p.P > 0 {
		part.Posterior, part.Criticality = min(1, p.P*ifDown/failure), birnbaum*p.P/failure
	}
	return part
}
