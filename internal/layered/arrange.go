package layered

import (
	"image"
	"math"
	"slices"
)

// Pin holds a node at one end of the picture.
type Pin uint8

// The pins. Edges must lead from a node at the top, and to one at the bottom.
const (
	Free Pin = iota
	Top
	Bottom
)

// Node is a box that reaches to the left and right of its anchor.
type Node struct {
	Left, Right, Height int
	// Mirror lets Left and Right change places in the left half of a layer, which brings the anchors together.
	Mirror bool
	Pin    Pin
}

// Edge joins two different nodes, and runs downwards unless it closes a cycle.
type Edge struct {
	From, To   int
	FromX, ToX int  // where it meets each, counted from the anchor
	Firm       bool // it is not turned, so the firm edges alone must have no cycle
	Shared     bool // it takes the lanes of other such edges that leave the same point downwards
}

// Spacing holds the least gaps, and the width from which a layer is split in several.
type Spacing struct{ Nodes, Lanes, Layers, Widest int }

// Layout says where the nodes and edges go.
type Layout struct {
	At       []image.Point // the anchor of each node, at its top
	Mirrored []bool
	// Routes lead from the border of the layer of each edge's From to that of its To.
	Routes [][]image.Point
	Bounds image.Rectangle
}

const mostLanes = 200_000

// cell is a node, or the lane of an edge in a layer that it passes.
type cell struct {
	Node
	isLane       bool
	layer, index int
	x            float64
	above, below []link
}

// link leads to a cell in the next layer, from a point of one cell to a point of the other.
type link struct {
	to       *cell
	from, at float64
}

type arranger struct {
	Spacing
	nodes  []*cell
	layers [][]*cell
}

// Arrange lays a graph out.
func Arrange(nodes []Node, edges []Edge, spacing Spacing) *Layout {
	a, ranks := &arranger{Spacing: spacing}, Ranks(len(nodes), edges)
	down := slices.Clone(edges)
	for i, e := range edges {
		if ranks[e.From] > ranks[e.To] {
			down[i] = Edge{From: e.To, To: e.From, FromX: e.ToX, ToX: e.FromX}
		}
	}
	for i, layer := range assignLayers(nodes, down, ranks, spacing) {
		a.nodes = append(a.nodes, &cell{Node: nodes[i], layer: layer})
	}
	lanes := a.connect(down)
	a.order()
	layout := &Layout{Mirrored: a.mirror()}
	a.position()
	tops, bottoms := a.levels()
	for _, c := range a.nodes {
		y := tops[c.layer]
		if len(c.below) > len(c.above) {
			y = bottoms[c.layer] - c.Height
		}
		layout.At = append(layout.At, image.Pt(int(c.x), y))
	}
	for i, layer := range a.layers {
		if len(layer) > 0 { // an empty rectangle would not count
			first, last := layer[0], layer[len(layer)-1]
			layout.Bounds = layout.Bounds.Union(image.Rect(int(first.x)-first.Left, tops[i], int(last.x)+last.Right+1, bottoms[i]+1))
		}
	}
	for i, e := range down {
		from, to := a.nodes[e.From], a.nodes[e.To]
		route := []image.Point{{int(from.x) + e.FromX, bottoms[from.layer]}}
		for _, lane := range lanes[i] {
			route = append(route, image.Pt(int(lane.x), tops[lane.layer]), image.Pt(int(lane.x), bottoms[lane.layer]))
		}
		route = append(route, image.Pt(int(to.x)+e.ToX, tops[to.layer]))
		if e.From != edges[i].From {
			slices.Reverse(route)
		}
		layout.Routes = append(layout.Routes, route)
	}
	return layout
}

// connect links the cells, and gives the lanes of each edge. The shortest edges get theirs first.
func (a *arranger) connect(edges []Edge) [][]*cell {
	span := func(edge int) int { return a.nodes[edges[edge].To].layer - a.nodes[edges[edge].From].layer - 1 }
	order := numbers(len(edges))
	slices.SortStableFunc(order, func(i, j int) int { return span(i) - span(j) })
	lanes, shared, left := make([][]*cell, len(edges)), map[[2]int][]*cell{}, mostLanes
	join := func(from, to *cell, fromX, toX int) {
		from.below = append(from.below, link{to, float64(fromX), float64(toX)})
		to.above = append(to.above, link{from, float64(toX), float64(fromX)})
	}
	for _, i := range order {
		e, source := edges[i], [2]int{edges[i].From, edges[i].FromX}
		if left -= span(i); left < 0 {
			break
		}
		if e.Shared {
			lanes[i] = shared[source]
		}
		last, x := a.nodes[e.From], e.FromX
		if len(lanes[i]) > 0 {
			last, x = lanes[i][len(lanes[i])-1], 0
		}
		for len(lanes[i]) < span(i) {
			lane := &cell{isLane: true, layer: last.layer + 1}
			join(last, lane, x, 0)
			lanes[i], last, x = append(lanes[i], lane), lane, 0
		}
		join(last, a.nodes[e.To], x, e.ToX)
		if e.Shared {
			shared[source] = lanes[i]
		}
	}
	return lanes
}

// mirror turns the nodes in the left half of each layer.
func (a *arranger) mirror() []bool {
	turned := map[*cell]bool{}
	for _, layer := range a.layers {
		nodes := slices.DeleteFunc(slices.Clone(layer), func(c *cell) bool { return c.isLane })
		for i, c := range nodes {
			// The node in the middle turns away from most of the lanes.
			if c.Mirror && (2*i+1 < len(nodes) || 2*i+1 == len(nodes) && 2*c.index+1 < len(layer)) {
				c.Left, c.Right, turned[c] = c.Right, c.Left, true
			}
		}
	}
	mirrored := make([]bool, len(a.nodes))
	for i, c := range a.nodes {
		mirrored[i] = turned[c]
	}
	return mirrored
}

// levels gives the top and bottom of each layer. Edges that go far sideways get more height to do it in.
func (a *arranger) levels() (tops, bottoms []int) {
	const flattest, mostGaps = 9, 4
	y := 0
	for _, layer := range a.layers {
		height, sideways := 0, 0.0
		for _, c := range layer {
			height = max(height, c.Height)
			for _, l := range c.below {
				sideways = max(sideways, math.Abs(l.to.x+l.at-c.x-l.from))
			}
		}
		tops, bottoms = append(tops, y), append(bottoms, y+height)
		y += height + min(max(a.Layers, int(sideways)/flattest), mostGaps*a.Layers)
	}
	return tops, bottoms
}

func numbers(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}
