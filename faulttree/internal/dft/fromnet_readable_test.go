package dft

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// holding evaluates each node, if the transitions with some bits have fired.
func holding(tree *Tree, meanings []Meaning, failed int) []bool {
	holds := make([]bool, len(tree.Nodes))
	for i, n := range tree.Nodes { // each comes after its children
		count := 0
		for _, child := range n.Children {
			count += int(petri.Bool(holds[child]).Value)
		}
		holds[i] = map[Kind]bool{
			And: count == len(n.Children), Or: count > 0, Vote: count >= n.K, Xor: count == 1, Not: count == 0,
			Event: n.Name == "always" || meanings[i].Transition != None && failed>>meanings[i].Transition&1 == 1,
		}[n.Kind]
	}
	return holds
}

// The net has parts that fail on their own, and derived places with random conditions over the earlier places.
// For each set of failed parts, the tree must say what the net's own condition does.
func TestReadableTreeHoldsJustWhenItsConditionDoes(t *testing.T) {
	const parts = 4
	for seed := range uint64(400) {
		r, net := rand.New(rand.NewPCG(seed, 2)), &petri.Net{}
		for i := range parts {
			name := strconv.Itoa(i)
			net.Places = append(net.Places, petri.Place{Name: "up" + name, Initial: petri.Const(1)}, petri.Place{Name: "down" + name})
			net.Transitions = append(net.Transitions, petri.Transition{
				Name: name, Timing: petri.Exponential, Inputs: structure.Arcs(2 * i), Outputs: structure.Arcs(2*i + 1),
			})
		}
		var random func(depth int) *petri.Expr
		random = func(depth int) *petri.Expr {
			if depth == 0 {
				return petri.Tokens(r.IntN(len(net.Places)))
			}
			a, b, c := random(r.IntN(depth)), random(depth-1), random(r.IntN(depth))
			return []*petri.Expr{
				petri.Or(a, b), petri.And(a, b), petri.Not(b), petri.AtLeast(2, a, b, c), petri.Or(a, petri.And(petri.Not(petri.Or(a, c)), b)),
				petri.And(petri.Or(a, b, c), petri.Not(petri.AtLeast(2, a, b, c))),
				petri.And(petri.Or(a, b), petri.Not(petri.And(a, b))),
			}[r.IntN(7)]
		}
		for i := range 3 {
			net.Places = append(net.Places, petri.Place{Name: "gate" + strconv.Itoa(i), Derived: random(2)})
		}
		condition := random(3)
		tree, meanings, _, err := Readable(net, condition)
		if err != nil {
			t.Fatal(err)
		}
		for failed := range 1 << parts {
			var tokens func(leaf *petri.Expr) float64
			tokens = func(leaf *petri.Expr) float64 {
				if derived := net.Places[leaf.Index].Derived; derived != nil {
					return derived.Eval(tokens)
				}
				return petri.Bool(failed>>(leaf.Index/2)&1 == leaf.Index%2).Value
			}
			holds := holding(tree, meanings, failed)
			for i, m := range meanings {
				if m.Place != None && holds[i] != (tokens(petri.Tokens(m.Place)) != 0) {
					t.Fatalf("seed %d, failed %b: the gate named %s differs from that place", seed, failed, net.Places[m.Place].Name)
				}
			}
			if holds[tree.Top] != (condition.Eval(tokens) != 0) {
				t.Fatalf("seed %d, failed %b: the tree says %t", seed, failed, holds[tree.Top])
			}
		}
	}
}
