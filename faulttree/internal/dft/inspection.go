package dft

import (
	"fmt"

	"faultnet/internal/diag"
)

// The rules of inspections are those of DFTCalc (Guck, Spel and Stoelinga 2015). A child that fails, or ends the stage
// that is its threshold, calls for work. The next inspection then renews every child that can be renewed, or starts its
// repair if it has a repair rate.

// renewable tells whether an inspection acts on a node.
func (n *Node) renewable() bool { return n.Kind == Event && (n.Threshold > 0 || n.Has(Repair)) }

// wearsUnseen tells whether an event has stages that an inspection cannot tell from new.
func (n *Node) wearsUnseen() bool { return n.Phases > 1 && n.Threshold != 1 }

// inspectors lists the inspections of each node that has any.
func (t *Tree) inspectors() map[int][]int {
	inspectors := map[int][]int{}
	for i := range t.Nodes {
		if t.Nodes[i].Kind == Inspection {
			for _, child := range t.Nodes[i].Children {
				inspectors[child] = append(inspectors[child], i)
			}
		}
	}
	return inspectors
}

// selective tells whether it matters that an inspection acts only when it is called for. Otherwise all that it
// could renew is new whenever nothing has called.
func (t *Tree) selective(inspection int) bool {
	for _, child := range t.Nodes[inspection].Children {
		if n := &t.Nodes[child]; n.renewable() && n.wearsUnseen() {
			return true
		}
	}
	return false
}

func (t *Tree) checkInspections(log *diag.Log) {
	inspectors := t.inspectors()
	for v := range t.Nodes {
		switch n := &t.Nodes[v]; {
		case inspectors[v] == nil || !n.renewable():
		case !n.Has(Lambda):
			log.Errorf(n.Pos, "%q needs lambda, since the inspection %q renews it", n.Name, t.Nodes[inspectors[v][0]].Name)
		case n.Has(Prob) && n.Phases > 1:
			log.Errorf(n.Pos, "%q is inspected and has both prob and phases, which is not supported", n.Name)
		}
	}
}

// inspections marks the events that inspections renew. Where an inspection comes to no more than a periodic test
// of the event, it is given as one, which leaves the event independent of the others.
func (l *lowering) inspections() {
	selective, cycles := map[int]bool{}, map[int]*Lifetime{}
	for i := range l.tree.Nodes {
		if n := &l.tree.Nodes[i]; n.Kind == Inspection {
			selective[i] = l.tree.selective(i)
			cycles[i] = &Lifetime{Family: Exponential, Rate: n.Value(Lambda, l.values, 0), Phases: n.Phases}
		}
	}
	for v, inspectors := range l.tree.inspectors() {
		n, first := &l.tree.Nodes[v], &l.tree.Nodes[inspectors[0]]
		plain := len(inspectors) == 1 && !selective[inspectors[0]] && n.Tests == nil
		switch own, hidden := &l.Nodes[l.own[v]], n.Has(Repair); {
		case !n.renewable():
		case plain && first.Has(Interval) && (!hidden || n.Phases <= 1):
			l.test(l.own[v], first, hidden)
		case plain && !hidden:
			own.Life.Inspected, own.Cycle = true, cycles[inspectors[0]]
		default:
			own.Life.Inspected, own.Life.Hidden = true, hidden
		}
	}
}

// unrenewed notes the events that an inspection leaves as they are. One note stands for them all.
func (t *Tree) unrenewed(inspection int) (notes []Note) {
	var names []string
	var events []int
	for _, child := range t.Nodes[inspection].Children {
		if n := &t.Nodes[child]; n.Kind == Event && !n.renewable() {
			names, events = append(names, n.Name), append(events, child)
		}
	}
	if events != nil {
		text := fmt.Sprintf("the inspection %q never renews the events that have neither interval nor repair: %s",
			t.Nodes[inspection].Name, diag.Few(names, 5))
		notes = append(notes, Note{Node: events[0], Others: events[1:], Text: text})
	}
	return notes
}
