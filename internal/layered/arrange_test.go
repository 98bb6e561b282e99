package layered

import (
	"image"
	"testing"
)

var spacing = Spacing{Nodes: 10, Lanes: 5, Layers: 20, Widest: 200}

func boxes(count int) (nodes []Node) {
	for range count {
		nodes = append(nodes, Node{Left: 10, Right: 10, Height: 10})
	}
	return nodes
}

func TestACycleIsBrokenAtAnEdgeThatIsNotFirm(t *testing.T) {
	for loose := range 4 {
		var edges []Edge
		for i := range 4 {
			edges = append(edges, Edge{From: i, To: (i + 1) % 4, Firm: i != loose})
		}
		at := Arrange(boxes(4), edges, spacing).At
		for i, e := range edges {
			if down := at[e.From].Y < at[e.To].Y; down != e.Firm {
				t.Errorf("with edge %d loose, edge %d runs down: %t", loose, i, down)
			}
		}
	}
}

func TestTwoChainsDoNotCrossAndRunStraight(t *testing.T) {
	edges := []Edge{{From: 0, To: 3}, {From: 1, To: 2}, {From: 3, To: 4}, {From: 2, To: 5}}
	l := Arrange(boxes(6), edges, spacing)
	for _, e := range edges {
		if step := l.At[e.To].Sub(l.At[e.From]); step != image.Pt(0, 30) {
			t.Errorf("the edge %v goes %v", e, step)
		}
	}
}

func TestManyLooseNodesFillRows(t *testing.T) {
	if size := Arrange(boxes(400), nil, spacing).Bounds.Size(); size.X > 4*size.Y || size.Y > size.X {
		t.Errorf("400 nodes take %v", size)
	}
}
