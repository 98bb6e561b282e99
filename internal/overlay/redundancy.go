package overlay

import (
	"maps"
	"slices"
	"strings"

	"faultnet/internal/causegraph"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// Redundancy is some parts of one type, of which several must fail for some effect.
type Redundancy struct {
	Type   string
	Parts  []string
	Origin petri.Origin
}

// Ungrouped finds the redundant parts that are in no common-cause group. Two parts are redundant if some vote
// that needs several operands has each of them under an operand that lacks the other.
func (o *Overlay) Ungrouped() []Redundancy {
	causes := o.Causes()
	g, users := o.causeGraph(causes)
	grouped, origins := map[string]bool{}, map[string]petri.Origin{}
	for _, group := range o.Groups {
		for _, c := range group.causes {
			grouped[c.Component] = true
		}
	}
	var types []string
	leaves := map[string]map[string][]int{} // by type and part
	for i, c := range causes {
		chain := o.architecture.Types[c.Component]
		leaf, matters := g.Leaves[i]
		if chain == nil || !matters {
			continue
		}
		kind, _, _ := strings.Cut(chain[0], ".")
		if leaves[kind] == nil {
			types, leaves[kind], origins[kind] = append(types, kind), map[string][]int{}, o.net.Parameters[c.Number.Index].Origin
		}
		leaves[kind][c.Component] = append(leaves[kind][c.Component], leaf)
	}
	var found []Redundancy
	for _, kind := range types {
		redundant := redundantAmong(leaves[kind], g, users)
		parts := slices.DeleteFunc(slices.Clone(o.architecture.Parts), func(part string) bool { return !redundant[part] || grouped[part] })
		if len(parts) > 0 {
			found = append(found, Redundancy{kind, parts, origins[kind]})
		}
	}
	return found
}

// causeGraph reasons back from every place that starts empty. It gives the users of each node too.
func (o *Overlay) causeGraph(causes []*Cause) (*causegraph.Graph, [][]int) {
	causeOf := map[int]int{}
	for i, c := range causes {
		for _, t := range c.transitions {
			causeOf[t] = i
		}
	}
	marking := structure.InitialMarking(o.net)
	values, _ := o.net.Values() // one that is missing is NaN
	g := causegraph.New(causegraph.Source{
		Net: o.net,
		Initially: func(e *petri.Expr) float64 {
			return e.Eval(func(leaf *petri.Expr) float64 {
				if leaf.Op == petri.OpParam {
					return values[leaf.Index]
				}
				return float64(marking[leaf.Index])
			})
		},
		Cause: func(transition, _ int) (int, bool) {
			c, ok := causeOf[transition]
			return c, ok
		},
	})
	for place := range o.net.Places {
		g.Condition(petri.Tokens(place), false)
	}
	users := make([][]int, len(g.Nodes))
	for node, n := range g.Nodes {
		for _, operand := range n.Operands {
			users[operand] = append(users[operand], node)
		}
	}
	return g, users
}

// mostVisits bounds the search for one type, since the result is only a hint.
const mostVisits = 2_000_000

func redundantAmong(leaves map[string][]int, g *causegraph.Graph, users [][]int) map[string]bool {
	redundant := map[string]bool{}
	if len(leaves) < 2 {
		return redundant
	}
	under, visits := map[int][]string{}, 0 // the parts under each node, in order
	for _, part := range slices.Sorted(maps.Keys(leaves)) {
		for open := slices.Clone(leaves[part]); len(open) > 0 && visits < mostVisits; open, visits = open[1:], visits+1 {
			if node := open[0]; len(under[node]) == 0 || under[node][len(under[node])-1] != part {
				under[node], open = append(under[node], part), append(open, users[node]...)
			}
		}
	}
	for node := range under {
		if g.Nodes[node].Needed < 2 {
			continue
		}
		operands := slices.DeleteFunc(slices.Clone(g.Nodes[node].Operands), func(operand int) bool { return under[operand] == nil })
		counts := map[string]int{}
		for _, operand := range operands {
			for _, part := range under[operand] {
				counts[part]++
			}
		}
		isOwn := func(part string) bool { return counts[part] < len(operands) }
		apart := slices.DeleteFunc(slices.Clone(operands), func(operand int) bool { return !slices.ContainsFunc(under[operand], isOwn) })
		for part := range counts {
			redundant[part] = redundant[part] || len(apart) > 1 && isOwn(part)
		}
	}
	return redundant
}
