package layered

import (
	"math"
	"slices"
)

// position gives each cell its x, a whole number.
func (a *arranger) position() {
	const sweeps = 16
	for _, layer := range a.layers {
		for _, c := range layer {
			c.x = 0
		}
		a.settle(layer, func(*cell) []link { return nil })
	}
	for sweep := range sweeps {
		a.sweep(sweep%2 == 0, func(layer []*cell, links func(*cell) []link) {
			if sweep >= 2 {
				links = func(c *cell) []link { return slices.Concat(c.above, c.below) }
			}
			a.settle(layer, links)
		})
	}
	for _, layer := range a.layers {
		for i, c := range layer {
			if c.x = math.Round(c.x); i > 0 {
				c.x = max(c.x, layer[i-1].x+a.distance(layer[i-1], c))
			}
		}
	}
	for _, down := range []bool{true, false, true} {
		a.sweep(down, a.straighten)
	}
}

// isThin tells whether a cell is only a point on an edge.
func (c *cell) isThin() bool { return c.Left+c.Right == 0 }

// distance is the least between the anchors of two cells side by side.
func (a *arranger) distance(left, right *cell) float64 {
	if left.isThin() || right.isThin() {
		return float64(left.Right + a.Lanes + right.Left)
	}
	return float64(left.Right + a.Nodes + right.Left)
}

// settle puts the cells of a layer as near to their neighbours as their order allows, in the sense of least squares.
// Cells that would overlap form a block, which moves as one.
func (a *arranger) settle(layer []*cell, links func(*cell) []link) {
	const loose, betweenLanes = 0.01, 4 // weights
	type block struct {
		first       int
		sum, weight float64
	}
	var blocks []block
	offsets := make([]float64, len(layer))
	for i, c := range layer {
		if i > 0 {
			offsets[i] = offsets[i-1] + a.distance(layer[i-1], c)
		}
		b := block{first: i, sum: -loose * offsets[i], weight: loose} // which draws unconnected parts to the middle
		for _, l := range links(c) {
			weight := 1.0
			if c.isThin() && l.to.isThin() {
				weight = betweenLanes
			}
			b.sum, b.weight = b.sum+weight*(l.to.x+l.at-l.from-offsets[i]), b.weight+weight
		}
		for len(blocks) > 0 {
			last := blocks[len(blocks)-1]
			if last.sum/last.weight < b.sum/b.weight {
				break
			}
			b, blocks = block{last.first, last.sum + b.sum, last.weight + b.weight}, blocks[:len(blocks)-1]
		}
		blocks = append(blocks, b)
	}
	end := len(layer)
	for _, b := range slices.Backward(blocks) {
		for i := b.first; i < end; i++ {
			layer[i].x = b.sum/b.weight + offsets[i]
		}
		end = b.first
	}
}

// straighten puts a cell in line with its only neighbour on one side, if there is room. A lane goes any way to follow
// another, and a node only a short one.
func (a *arranger) straighten(layer []*cell, links func(*cell) []link) {
	move := func(i int) {
		c := layer[i]
		if len(links(c)) != 1 {
			return
		}
		l := links(c)[0]
		x := l.to.x + l.at - l.from
		if (c.isThin() && l.to.isThin() || math.Abs(x-c.x) <= float64(a.Nodes)) &&
			(i == 0 || x >= layer[i-1].x+a.distance(layer[i-1], c)) && (i == len(layer)-1 || x <= layer[i+1].x-a.distance(c, layer[i+1])) {
			c.x = x
		}
	}
	for i := range layer {
		move(i)
	}
	for i := range layer {
		move(len(layer) - 1 - i)
	}
}
