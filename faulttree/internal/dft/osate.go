package dft

import (
	"fmt"
	"slices"

	"faultnet/internal/diag"
	"faultnet/internal/osatetree"
	"faultnet/petri"
)

// Doubt is a caveat that a reader has about a node.
type Doubt struct {
	Node int
	petri.Caveat
}

type fromOSATE struct {
	*Tree
	nodes  map[*osatetree.Event]int
	doubts []Doubt
}

// FromOSATE makes a static tree of one that OSATE has saved. If that has several tops, the top is that any of them occurs.
func FromOSATE(source *osatetree.Tree) (*Tree, []Doubt, error) {
	f := &fromOSATE{Tree: &Tree{Name: source.Name}, nodes: map[*osatetree.Event]int{}}
	osatetree.Walk(func(e *osatetree.Event) {
		if e.Inputs == nil {
			f.nodes[e] = f.event(Node{Name: e.Name, Pos: e.Pos}, e.Probability)
		} else {
			f.nodes[e] = f.gate(e)
		}
		f.remark(e, source.Kind)
	}, source.Tops...)
	f.Top = f.nodes[source.Tops[0]]
	if len(source.Tops) > 1 {
		f.Top = f.add(Node{Name: "any top event", Pos: source.Tops[0].Pos, Kind: Or, Children: f.children(source.Tops)})
	}
	return f.Tree, f.doubts, f.Check()
}

func (f *fromOSATE) add(n Node) int {
	f.Nodes = append(f.Nodes, n)
	return len(f.Nodes) - 1
}

func (f *fromOSATE) event(n Node, probability float64) int {
	f.Give(&n, Prob, petri.Const(probability))
	return f.add(n)
}

// children gives the nodes of some events. One that stands there twice gets a gate, so that a vote counts it twice.
func (f *fromOSATE) children(events []*osatetree.Event) []int {
	children, seen := make([]int, len(events)), map[*osatetree.Event]bool{}
	for i, e := range events {
		children[i] = f.nodes[e]
		if seen[e] {
			name := fmt.Sprintf("%s again %d", e.Name, len(f.Nodes))
			children[i] = f.add(Node{Name: name, Pos: e.Pos, Kind: Or, Children: []int{f.nodes[e]}})
		}
		seen[e] = true
	}
	return children
}

func (f *fromOSATE) gate(e *osatetree.Event) int {
	n := Node{Name: e.Name, Pos: e.Pos, Children: f.children(e.Inputs)}
	helper := func(k int) Node { return f.atLeast(fmt.Sprintf("%s %d or more", e.Name, k), e.Pos, k, n.Children) }
	switch e.Logic {
	case osatetree.Or:
		n.Kind = Or
	case osatetree.And, osatetree.PriorityAnd:
		n.Kind = And
	case osatetree.Xor:
		n.Kind = Xor
	case osatetree.OrMore:
		n = f.atLeast(e.Name, e.Pos, e.K, n.Children)
	case osatetree.OrLess:
		n.Kind, n.Children = Not, []int{f.add(helper(e.K + 1))}
	case osatetree.Exactly:
		atMost := Node{Name: fmt.Sprintf("%s %d or less", e.Name, e.K), Pos: e.Pos, Kind: Not, Children: []int{f.add(helper(e.K + 1))}}
		n.Kind, n.Children = And, []int{f.add(helper(e.K)), f.add(atMost)}
	}
	return f.add(n)
}

// atLeast makes a vote. OSATE leaves out inputs without a cause, so the threshold may be out of reach.
func (f *fromOSATE) atLeast(name string, pos diag.Pos, k int, children []int) Node {
	n := Node{Name: name, Pos: pos, Kind: Vote, K: k, Children: children}
	if k == 0 {
		n.Kind, n.Children = Or, append(slices.Clip(children), f.event(Node{Name: name + " always", Pos: pos, House: true}, 1))
	} else if k > len(children) {
		n.Kind, n.Children = And, append(slices.Clip(children), f.event(Node{Name: name + " never", Pos: pos, House: true}, 0))
	}
	return n
}

func (f *fromOSATE) remark(e *osatetree.Event, kind osatetree.Kind) {
	doubt := func(caveat petri.CaveatKind, direction petri.Direction, text string) {
		f.doubts = append(f.doubts, Doubt{f.nodes[e], petri.Caveat{
			Kind: caveat, Direction: direction, Text: fmt.Sprintf("%q %s", e.Name, text), Origin: f.Nodes[f.nodes[e]].Origin(""),
		}})
	}
	switch {
	case e.Inputs == nil && e.Cause == "" && kind == osatetree.MinimalCutSet:
		doubt(petri.Assumed, petri.Higher, "counts as it does in OSATE, although the events of the cut set have this scale already")
	case e.Inputs == nil && e.Cause != "" && e.Assigned == 0:
		doubt(petri.Unquantified, petri.Higher, "has no probability, so it never occurs")
	case e.Inputs != nil && e.Assigned > 0:
		doubt(petri.Assumed, petri.Higher, fmt.Sprintf("is an in propagation that is fed, so its own probability of %.6g "+
			"does not count, although OSATE takes that where the inputs give zero", e.Assigned))
	case len(e.Inputs) < 2:
	case e.Logic == osatetree.Xor:
		doubt(petri.Assumed, petri.Higher, `holds if exactly one input does, which is how OSATE reads an "or" in EMV2`)
	case e.Logic == osatetree.PriorityAnd:
		doubt(petri.Assumed, petri.Lower, `is a priority gate, which counts as "and" because probabilities have no order`)
	}
}
