package dft

import (
	"fmt"
	"math"

	"faultnet/internal/diag"
	"faultnet/petri"
)

// AddCommonCause makes some events a beta-factor group. Their common cause is a new event of the group's name.
func (t *Tree) AddCommonCause(name string, members []int, beta float64) error {
	first := t.Nodes[members[0]]
	for _, v := range members {
		switch n := &t.Nodes[v]; {
		case n.Kind != Event || n.House:
			return fmt.Errorf("%s is no basic event", n.Name)
		case n.Has(Beta):
			return fmt.Errorf("%s is in another common-cause group already", n.Name)
		case n.Has(Lambda) == n.Has(Prob) || n.Has(Shape) || n.Phases > 1 || n.Has(Res):
			return fmt.Errorf("%s has neither a plain failure rate nor a plain probability", n.Name)
		case n.Has(Lambda) != first.Has(Lambda):
			return fmt.Errorf("one of %s and %s has a rate, and the other a probability", first.Name, n.Name)
		}
	}
	names := Names{}
	for i := range t.Nodes {
		names.Distinct(t.Nodes[i].Name)
	}
	name = names.Distinct(name)
	t.Nodes = append(t.Nodes, Node{Name: name, Pos: first.Pos},
		Node{Name: names.Distinct(name + ".group"), Pos: first.Pos, Kind: CommonCause})
	t.join(len(t.Nodes)-2, len(t.Nodes)-1, members, t.NewParameter(name+".beta", petri.Const(beta), first.Pos))
	return nil
}

// failure is the attribute that a common cause takes its share of.
func (n *Node) failure() Attribute {
	if n.Has(Lambda) {
		return Lambda
	}
	return Prob
}

// join defines the two nodes of a group. The common cause has its share of the members' mean, so that each of
// their numbers has its part in a sensitivity.
func (t *Tree) join(common, group int, members []int, beta int) {
	a := t.Nodes[members[0]].failure()
	var numbers []*petri.Expr
	for _, v := range members {
		numbers = append(numbers, petri.Param(t.Nodes[v].Parameter(a)))
		t.Nodes[v].Share(Beta, beta)
	}
	mean := petri.Apply(petri.OpDiv, petri.Apply(petri.OpAdd, numbers...), petri.Const(float64(len(members))))
	t.Give(&t.Nodes[common], a, petri.Apply(petri.OpMul, petri.Param(beta), mean))
	t.Nodes[group].Children = append([]int{common}, members...)
}

// equalRates is the relative difference up to which the numbers of a group count as equal.
const equalRates = 1e-9

// CheckGroups finds the common-cause groups whose members have unequal numbers.
func (t *Tree) CheckGroups(values []float64) error {
	var log diag.Log
	for i := range t.Nodes {
		if t.Nodes[i].Kind != CommonCause {
			continue
		}
		children := t.Nodes[i].Children
		first := &t.Nodes[children[1]]
		for _, v := range children[2:] {
			n, a := &t.Nodes[v], first.failure()
			if x, y := first.Value(a, values, 0), n.Value(a, values, 0); math.Abs(x-y) > equalRates*max(x, y) {
				log.Errorf(n.Pos, "the common-cause group %s has unequal members: %s of %s is %v, and that of %s is %v",
					t.Nodes[children[0]].Name, a, first.Name, x, n.Name, y)
			}
		}
	}
	return log.Err()
}
