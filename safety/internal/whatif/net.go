package whatif

import (
	"context"
	"slices"

	"faultnet/internal/graph"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/solve"
)

// Solver computes measures of a net.
type Solver func(context.Context, *petri.Net, []petri.Measure, solve.Settings) ([]solve.Result, error)

// Net is a net whose parameters all have values. It is not safe for concurrent use.
type Net struct {
	*petri.Net
	Values   []float64
	Settings solve.Settings
	// Whole solves the net itself, with any values of the parameters.
	Whole Solver
	// Undivided leaves all to Whole, for a model that says more than its net.
	Undivided bool

	// Adders and Takers list for each place the transitions that may give it tokens, and take some.
	Adders, Takers [][]int

	Calendar structure.Calendar

	tested    []bool // by place; nil without tests
	schedules []bool // by parameter
	initial   structure.Marking
	reads     [][]int // the places that each transition reads
	permanent map[*petri.Expr]bool
}

// New prepares a valid net.
func New(net *petri.Net, whole Solver, settings solve.Settings) (*Net, error) {
	values, err := net.Values()
	if err != nil {
		return nil, err
	}
	n := &Net{
		Net: net, Values: values, Settings: settings, Whole: whole, initial: structure.InitialMarking(net),
		permanent: map[*petri.Expr]bool{},
	}
	for i := range net.Transitions {
		n.reads = append(n.reads, structure.Reads(net, &net.Transitions[i]))
	}
	n.Adders, n.Takers = structure.Movers(net)
	n.findTests()
	return n, nil
}

// With gives a copy of a net in which some parameters have other values.
func With(net *petri.Net, values map[int]float64) *petri.Net {
	changed := *net
	changed.Parameters = slices.Clone(net.Parameters)
	for p, value := range values {
		changed.Parameters[p].Value = petri.Const(value)
	}
	return &changed
}

// Groups sorts conditions into groups that are independent of each other, since no transition
// affects two of them. Each group lists the indices of its conditions in order.
func (n *Net) Groups(conditions []*petri.Expr) [][]int {
	groups := graph.NewUnionFind(len(conditions))
	owner := map[int]int{}
	for i, e := range conditions {
		for _, t := range n.Affecting(e) {
			if other, taken := owner[t]; taken {
				groups.Union(i, other)
			}
			owner[t] = i
		}
	}
	return groups.Sets()
}

// SmallestValue is the least parameter above zero, as a scale for those that are zero.
func (n *Net) SmallestValue() float64 {
	least := 1e-3
	for _, value := range n.Values {
		if value > 0 {
			least = min(least, value)
		}
	}
	return least
}

// Initially computes an expression in the initial marking, before any transition has fired.
func (n *Net) Initially(e *petri.Expr) float64 {
	return e.Eval(func(leaf *petri.Expr) float64 {
		switch leaf.Op {
		case petri.OpTokens:
			return float64(n.initial[leaf.Index])
		case petri.OpParam:
			return n.Values[leaf.Index]
		default:
			return 0
		}
	})
}

// IsPermanent tells whether a condition is sure to keep holding once it holds: it is monotone in places
// that nothing empties.
func (n *Net) IsPermanent(e *petri.Expr) bool {
	if known, seen := n.permanent[e]; seen {
		return known
	}
	n.permanent[e] = false // for a loop
	if _, isVote := structure.VoteThreshold(e); isVote {
		n.permanent[e] = !slices.ContainsFunc(e.Args, func(arg *petri.Expr) bool { return !n.IsPermanent(arg) })
	} else if e.Op == petri.OpTokens && n.Places[e.Index].Derived != nil {
		n.permanent[e] = n.IsPermanent(n.Places[e.Index].Derived)
	} else {
		n.permanent[e] = e.Op == petri.OpConst || e.Op == petri.OpTokens && len(n.Takers[e.Index]) == 0
	}
	return n.permanent[e]
}
