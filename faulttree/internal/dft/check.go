package dft

import (
	"math"
	"slices"

	"faultnet/internal/diag"
	"faultnet/internal/graph"
	"faultnet/internal/option"
)

// Check finds what is wrong with the shape of the tree.
func (t *Tree) Check() error {
	var log diag.Log
	next := make([][]int, len(t.Nodes))
	primaryOf := map[int]int{}
	for i := range t.Nodes {
		n := &t.Nodes[i]
		if t.HasOutput(i) {
			next[i] = t.Inputs(i)
			t.checkGate(&log, n, next[i])
		} else {
			t.checkLink(&log, n)
		}
		if n.Kind == Spare && len(next[i]) > 0 {
			if other, taken := primaryOf[next[i][0]]; taken {
				log.Errorf(n.Pos, "%q is the primary of both %q and %q; only spares can be shared", t.Nodes[next[i][0]].Name,
					t.Nodes[other].Name, n.Name)
			}
			primaryOf[next[i][0]] = i
		}
	}
	graph.Components(next, func(members []int, cyclic bool) {
		if cyclic {
			slices.Sort(members)
			names := make([]string, len(members))
			for i, member := range members {
				names[i] = t.Nodes[member].Name
			}
			log.Errorf(t.Nodes[members[0]].Pos, "%q is its own descendant: there is a cycle through %s", names[0],
				diag.Few(names, 10))
		}
	})
	t.checkNegations(&log, next)
	t.checkInspections(&log)
	top := &t.Nodes[t.Top]
	if !t.HasOutput(t.Top) {
		log.Errorf(top.Pos, "%q cannot be the top event, since it has no output%s", top.Name, seqHint(top))
	}
	return log.Err()
}

// checkNegations refuses a negation under a dynamic gate, whose rules are about failures that occur one after another.
func (t *Tree) checkNegations(log *diag.Log, inputs [][]int) {
	seen := make([]bool, len(t.Nodes))
	for i := range t.Nodes {
		if t.Nodes[i].Kind.Static() {
			continue
		}
		graph.Reach(func(v int) []int {
			if seen[v] {
				return nil
			}
			seen[v] = true
			if n := &t.Nodes[v]; n.Kind.Negates() {
				log.Errorf(n.Pos, "the %s gate %q lies under the dynamic gate %q, where a negation has no meaning",
					gateWords[n.Kind], n.Name, t.Nodes[i].Name)
			}
			return inputs[v]
		}, t.Nodes[i].Children...)
	}
}

func seqHint(n *Node) string {
	if n.Kind == Seq {
		return "; with " + option.Dialect.With("dftcalc") + ", a seq fails with its last child"
	}
	return ""
}

func (t *Tree) checkGate(log *diag.Log, n *Node, inputs []int) {
	switch {
	case n.Kind == Event:
	case len(n.Children) == 0:
		log.Errorf(n.Pos, "the gate %q has no children", n.Name)
	case len(inputs) == 0:
		log.Errorf(n.Pos, "no child of %q has an output%s", n.Name, seqHint(&t.Nodes[n.Children[0]]))
	case n.Kind == Not && len(inputs) > 1:
		log.Errorf(n.Pos, "the not gate %q has %d children, but takes one", n.Name, len(inputs))
	case n.Kind == Vote && (n.K < 1 || n.K > len(inputs)):
		log.Errorf(n.Pos, "the voting threshold of %q is %d, but must lie between 1 and its %d inputs", n.Name, n.K, len(inputs))
	}
}

func (t *Tree) checkLink(log *diag.Log, n *Node) {
	if len(n.Children) < 2 && (n.Kind == Dependency || len(n.Children) == 0) {
		log.Errorf(n.Pos, "%q needs at least two children", n.Name)
	}
	for _, child := range n.Children {
		if !t.HasOutput(child) {
			log.Errorf(n.Pos, "%q cannot be a child of %q, since it has no output", t.Nodes[child].Name, n.Name)
		}
	}
}

// CheckValues finds the numbers that are out of range. It passes those that are still unknown.
func (t *Tree) CheckValues(values []float64, unknown func(parameter int) bool) error {
	var log diag.Log
	checked := map[*Node]bool{}
	for i := range t.Nodes {
		n := &t.Nodes[i]
		for _, row := range n.Table {
			if want := Prob.outOfRange(values[row.Parameter]); want != "" {
				log.Errorf(n.Pos, "%s is %v, but must be %s", t.Parameters[row.Parameter].Name, values[row.Parameter], want)
			}
		}
		t.checkNumbers(&log, n, values, unknown)
		t.checkTests(&log, n, values, checked)
	}
	return log.Err()
}

func (t *Tree) checkNumbers(log *diag.Log, n *Node, values []float64, unknown func(parameter int) bool) {
	for a := range Attributes {
		if !n.Has(a) || unknown(n.Parameter(a)) {
			continue
		}
		value := values[n.Parameter(a)]
		want := a.outOfRange(value)
		if n.House && value != 0 && value != 1 {
			want = "0 or 1, since it is a house event"
		}
		if want != "" {
			log.Errorf(n.Pos, "%s of %q is %v, but must be %s", a, n.Name, value, want)
		}
	}
}

// outOfRange says what a wrong value should be.
func (a Attribute) outOfRange(v float64) string {
	switch {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return "a finite number"
	case (a == Prob || a == Res || a == Coverage || a == Beta) && (v < 0 || v > 1):
		return "between 0 and 1"
	case (a == Shape || a == Scale || a == Stddev || a == Interval) && v <= 0:
		return "above 0"
	case a != Mean && v < 0:
		return "at least 0"
	}
	return ""
}
