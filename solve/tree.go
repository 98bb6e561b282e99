package solve

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"faultnet/internal/planner"
	"faultnet/internal/work"
	"faultnet/petri"
)

// Tree is how package faulttree reaches the planner. Its argument cannot be made outside this
// module, so it is no part of the released API: call faulttree.Model.Solve.
func Tree(ctx context.Context, tree *planner.Tree, measures []petri.Measure, settings Settings) ([]Result, error) {
	settings, err := settings.complete()
	if err != nil {
		return nil, err
	}
	policy := settings.policy()
	policy.Method = tree.Method
	if settings.Method != Auto {
		policy.Method = "net"
	}
	// The net has a run of its own, with the method for nets and its own progress.
	source := *tree
	var joint int
	source.SolveNet = func(net *petri.Net, leaves []petri.Measure, t planner.Task) []planner.Outcome {
		return solveLeaves(ctx, net, leaves, settings, planner.Aim{Tolerance: t.Tolerance, Acceptable: t.Acceptable, Joint: joint})
	}
	budget := settings.budget(ctx, &Progress{Measure: tree.Top, Measures: 1})
	solve := func(leaves []petri.Measure, aim planner.Aim) []planner.Outcome {
		joint = aim.Joint
		t := planner.Task{Model: &source, Measures: leaves, Options: settings.options(budget, aim.Tolerance), Policy: policy}
		t.Acceptable, t.Share = aim.Acceptable, 1
		return t.Run(planner.OfTree)
	}
	outcomes := policy.Formulas(measures, tree.Parameters, settings.goal(), solve)
	results := make([]Result, len(measures))
	for i, o := range outcomes {
		results[i] = settings.newResult(measures[i], o)
	}
	return results, nil
}

// netOfTree is the engine that solves a tree's net.
type netOfTree struct{}

func (netOfTree) Name() string { return "the tree's net" }

func (netOfTree) Check(planner.Task, petri.Measure) error { return nil }

func (netOfTree) Solve(t planner.Task) []planner.Outcome {
	tree := t.Model.(*planner.Tree)
	net, measures, err := tree.Net(t.Measures)
	if err != nil {
		return t.Fail(err)
	}
	return tree.SolveNet(net, measures, t)
}

// solveLeaves solves measures that are no formulas.
func solveLeaves(ctx context.Context, net *petri.Net, leaves []petri.Measure, settings Settings, aim planner.Aim) []planner.Outcome {
	r, err := newRun(ctx, net, leaves, settings)
	if err != nil {
		return planner.Task{Measures: leaves}.Fail(err)
	}
	return r.withCaveats(leaves, func(admitted []petri.Measure) []planner.Outcome { return r.leaves(admitted, aim) })
}

// noteNetOfTree says why the tree's own methods did not do.
func noteNetOfTree(_ planner.Task, own, net planner.Outcome) planner.Outcome {
	switch stop := work.AsStop(net.Err); {
	case own.Err == nil || errors.Is(own.Err, planner.ErrAboutNet):
	case stop != nil:
		stop.Cause = fmt.Sprintf("%v; and in the tree's net, %s", own.Err, stop.Cause)
		net.Err = stop
	case net.Err != nil:
		net.Err = fmt.Errorf("%w\n%s", net.Err, own.Err.Error())
	default:
		note := petri.Caveat{Kind: petri.MethodNote, Text: fmt.Sprintf("%v, so the tree's net was solved instead", own.Err)}
		net.Caveats = append(slices.Clip(net.Caveats), note)
	}
	return net
}
