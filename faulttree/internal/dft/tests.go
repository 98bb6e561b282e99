package dft

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"faultnet/internal/diag"
	"faultnet/internal/graph"
	"faultnet/internal/selector"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// AddTests gives some periodic tests to the events with a lifetime at or under some nodes. They replace the
// file's own, but not an inspection. Their parameters are named after the part, as in "Valve.test.interval".
func (t *Tree) AddTests(part string, nodes []int, tests []selector.Test) error {
	var events []*Node
	for _, v := range graph.Reach(t.Inputs, nodes...) {
		switch n := &t.Nodes[v]; {
		case n.Kind != Event || n.Has(Prob) && !n.hasLifetime():
		case n.Table != nil:
			return fmt.Errorf("%s has a table, which is not supported with a test", n.Name)
		case n.Has(Prob):
			return fmt.Errorf("the probability of %s is a share of that of its lifetime, which is not supported with a test", n.Name)
		default:
			events = append(events, n)
		}
	}
	if events == nil {
		return errors.New("no event in it has a failure rate")
	}
	for i, test := range tests {
		prefix := part + ".test"
		if i > 0 {
			prefix += strconv.Itoa(i + 1)
		}
		described := &Node{Name: part, Pos: events[0].Pos}
		give := func(a Attribute, suffix string, value float64) {
			described.Share(a, t.replaceParameter(prefix+suffix, petri.Const(value), described.Pos))
		}
		give(Interval, ".interval", test.Interval)
		if test.HasFirst {
			give(First, ".first", test.First)
		}
		if test.HasCoverage {
			give(Coverage, ".coverage", test.Coverage)
		}
		for _, n := range events {
			if test.HasCoverage && (!n.Has(Lambda) || n.Has(Repair) || n.Phases > 1 || n.Threshold > 0) {
				return fmt.Errorf("a coverage needs a constant failure rate without repair or inspection, which %s lacks", n.Name)
			}
			n.Drop(Interval)
			n.Drop(First)
			n.Tests = append(n.Tests, described)
			slices.SortStableFunc(n.Tests, func(a, b *Node) int { return cmp.Compare(t.givenCoverage(a), t.givenCoverage(b)) })
		}
	}
	return nil
}

// givenCoverage sorts the tests without one last.
func (t *Tree) givenCoverage(test *Node) float64 {
	if !test.Has(Coverage) {
		return 2
	}
	return t.Parameters[test.Parameter(Coverage)].Value.Value
}

// replaceParameter gives a parameter a new value, or adds it.
func (t *Tree) replaceParameter(name string, value *petri.Expr, at diag.Pos) int {
	i := slices.IndexFunc(t.Parameters, func(p petri.Parameter) bool { return p.Name == name })
	if i < 0 {
		return t.NewParameter(name, value, at)
	}
	t.Parameters[i].Value = value
	return i
}

// checkTests finds the numbers of an event's tests that are out of range, or out of the order that its net is made for.
func (t *Tree) checkTests(log *diag.Log, n *Node, values []float64, checked map[*Node]bool) {
	for i, test := range n.Tests {
		if !checked[test] {
			checked[test] = true
			t.checkNumbers(log, test, values, func(int) bool { return false })
		}
		if i > 0 && test.Value(Coverage, values, 1) < n.Tests[i-1].Value(Coverage, values, 1) {
			log.Errorf(n.Pos, "the coverages of the tests of %q must stay in the order in which they were given", n.Name)
		}
	}
}

// test gives an event the periodic test that a node describes.
func (l *lowering) test(event int, described *Node, hidden bool) {
	n, interval := &l.Nodes[event], described.Value(Interval, l.values, 0)
	schedule := structure.Schedule{Interval: interval, First: described.Value(First, l.values, interval)}
	missed := 1 - described.Value(Coverage, l.values, 1)
	if n.Tests != nil && (schedule != n.Life.Test || missed != n.Life.Missed) {
		n.Life.SeveralTests = true
	}
	n.Tests, n.Life.Test, n.Life.Missed, n.Life.Hidden = append(n.Tests, described), schedule, missed, hidden
}
