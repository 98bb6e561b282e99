package planner

import "faultnet/petri"

// Tree is a fault tree, or an automaton, with the values of its parameters. Package faulttree makes
// it, since the engines for trees are out of the table's reach.
type Tree struct {
	Top        string
	Method     string // a faulttree.Method
	Parameters []float64
	// Engines are those that suit the kind of file.
	Engines map[TreeEngine]Engine
	// Net makes the tree's net, and gives the measures that mean the same of it. It may decline.
	Net func([]petri.Measure) (*petri.Net, []petri.Measure, error)
	// SolveNet solves that net as the task asks. Package solve sets it.
	SolveNet func(net *petri.Net, measures []petri.Measure, t Task) []Outcome
}

// TreeEngine stands in the table for the tree's engine of that name.
type TreeEngine string

// The engines for trees.
const (
	ModularAnalysis TreeEngine = "modular analysis"
	OneModule       TreeEngine = "one dynamic module"
	BayesianNetwork TreeEngine = "hybrid Bayesian network"
	MarkovAutomaton TreeEngine = "Markov automaton"
)

// ErrAboutNet declines a measure of a tree that only its net can give a meaning.
var ErrAboutNet = Decline("the condition is no formula over the tree's gates and events")

// LeaveToNet declines a measure of a tree for another cause, and counts as ErrAboutNet.
func LeaveToNet(cause string) error { return leftToNet(cause) }

type leftToNet string

func (cause leftToNet) Error() string { return string(cause) }

func (leftToNet) Unwrap() error { return ErrAboutNet }

// Name implements Engine.
func (e TreeEngine) Name() string { return string(e) }

// Check implements Engine.
func (e TreeEngine) Check(t Task, m petri.Measure) error {
	if own := t.Model.(*Tree).Engines[e]; own != nil {
		return own.Check(t, m)
	}
	return ErrOtherModel
}

// Solve implements Engine.
func (e TreeEngine) Solve(t Task) []Outcome { return t.Model.(*Tree).Engines[e].Solve(t) }
