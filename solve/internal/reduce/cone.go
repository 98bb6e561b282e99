package reduce

import (
	"slices"

	"faultnet/petri"
)

// Cone is all that some nodes depend on.
type Cone struct {
	Places, Steps []int // in order
	shared        []Ref // the nodes that are read more than once, in order
}

// coneMarks are those of a search for a cone. They are all zero between two searches, so a small cone costs little in
// a large model.
type coneMarks struct {
	places, steps []bool
	reads         []uint8 // of each node, up to 2
}

// Cone gives the least cone that holds some nodes.
func (m *Model) Cone(roots ...Ref) Cone {
	var c Cone
	var nodes []Ref
	marks := &m.marks
	marks.places, marks.steps = extended(marks.places, len(m.Places)), extended(marks.steps, len(m.Steps))
	marks.reads = extended(marks.reads, len(m.Nodes))
	addPlace := func(p int) {
		if !marks.places[p] {
			marks.places[p], c.Places = true, append(c.Places, p)
		}
	}
	var read func(r Ref)
	read = func(r Ref) {
		switch n := &m.Nodes[r]; {
		case n.Op == petri.OpTokens:
			addPlace(n.Index)
		case n.Op == petri.OpConst:
		case marks.reads[r] == 0:
			marks.reads[r], nodes = 1, append(nodes, r)
			for _, arg := range n.Args {
				read(arg)
			}
		case marks.reads[r] == 1:
			marks.reads[r], c.shared = 2, append(c.shared, r)
		}
	}
	for _, root := range roots {
		read(root)
	}
	for i := 0; i < len(c.Places); i++ {
		for _, step := range m.Writers(c.Places[i]) {
			if marks.steps[step] {
				continue
			}
			marks.steps[step], c.Steps = true, append(c.Steps, step)
			s := &m.Steps[step]
			var room [4]Ref
			for _, r := range s.appendReads(room[:0]) {
				read(r)
			}
			for _, arc := range s.Takes {
				addPlace(arc.Place)
			}
			for _, arc := range s.Gives {
				if m.Places[arc.Place].Source.Capacity > 0 {
					addPlace(arc.Place)
				}
			}
		}
	}
	clearAt(marks.places, c.Places)
	clearAt(marks.steps, c.Steps)
	clearAt(marks.reads, nodes)
	slices.Sort(c.Places)
	slices.Sort(c.Steps)
	slices.Sort(c.shared)
	return c
}

func extended[T any](list []T, length int) []T {
	return append(list, make([]T, max(length-len(list), 0))...)
}

func clearAt[T any, I Ref | int](list []T, indices []I) {
	var zero T
	for _, i := range indices {
		list[i] = zero
	}
}
