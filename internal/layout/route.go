package layout

import (
	"image"
	"slices"
)

// maxStraight is the most cells that the rectangle around a straight arc may cover.
const maxStraight = 60

// route finds the way of an arc. Earlier counts the arcs that join the same nodes already.
func (s *sheet) route(from, to, earlier int) []image.Point {
	a, b := s.centre(from), s.centre(to)
	path := []image.Point{a, b}
	if earlier > 0 {
		aside := 12 * ((earlier + 1) / 2) * (earlier%2*2 - 1)
		path = []image.Point{a, a.Add(b).Div(2).Add(image.Pt(0, aside)), b}
	}
	if s.clear(path, from, to) {
		return path
	}
	return s.detour(from, to)
}

// clear tells whether a path keeps off all labels, and off all nodes but its ends.
func (s *sheet) clear(path []image.Point, from, to int) bool {
	p, q := s.cells[from], s.cells[to]
	span := image.Rect(p.column, p.row, q.column, q.row)
	if p.column == q.column || (span.Dx()+1)*(span.Dy()+1) > maxStraight {
		return false
	}
	for column := span.Min.X; column <= span.Max.X; column++ {
		for row := span.Min.Y; row <= span.Max.Y; row++ {
			node, taken := s.nodeAt[cell{column, row}]
			if !taken {
				continue
			}
			boxes := Boxes(s.centre(node), s.labels[node])
			if node == from || node == to {
				boxes = boxes[1:]
			}
			if slices.ContainsFunc(boxes, func(box image.Rectangle) bool { return crosses(path, box.Inset(-2)) }) {
				return false
			}
		}
	}
	return true
}

func crosses(path []image.Point, box image.Rectangle) bool {
	for i, b := range path[1:] {
		a := path[i]
		if min(a.X, b.X) > box.Max.X || max(a.X, b.X) < box.Min.X || min(a.Y, b.Y) > box.Max.Y || max(a.Y, b.Y) < box.Min.Y {
			continue
		}
		side := func(x, y int) int { return (b.X-a.X)*(y-a.Y) - (b.Y-a.Y)*(x-a.X) }
		sides := []int{side(box.Min.X, box.Min.Y), side(box.Min.X, box.Max.Y), side(box.Max.X, box.Min.Y), side(box.Max.X, box.Max.Y)}
		if slices.Min(sides) <= 0 && slices.Max(sides) >= 0 {
			return true
		}
	}
	return false
}

// The kinds of gap that arcs share.
const (
	betweenColumns = iota
	betweenRows
	besideNode
)

// lane spreads the arcs in one gap over several lines, and gives the offset of the next.
func (s *sheet) lane(kind, index, lanes, spacing int) int {
	key := [2]int{kind, index}
	n := s.lanes[key] % lanes
	s.lanes[key]++
	return (n + 1) / 2 * (n%2*2 - 1) * spacing
}

// beside gives the height, from a node's centre, at which the next detour meets the gutter. It is never
// zero, where the straight arcs run, and stays clear of the labels.
func (s *sheet) beside(node int, down bool) int {
	key := [2]int{besideNode, node}
	height := [...]int{Radius, 7, 11}[s.lanes[key]%3]
	s.lanes[key]++
	if down {
		return height
	}
	return -height
}

// detour leaves the source sideways and keeps to the gaps between the cells.
func (s *sheet) detour(from, to int) []image.Point {
	p, q := s.cells[from], s.cells[to]
	a, b := s.centre(from), s.centre(to)
	exit, entry := p.column+1, q.column // the gutters, by the column after them
	if q.column <= p.column {
		exit, entry = p.column, min(p.column, q.column+1)
	}
	down := q.row >= p.row
	y0, y1 := a.Y+s.beside(from, down), b.Y+s.beside(to, q.row <= p.row)
	if exit == entry && p.column != q.column {
		half := (q.column - p.column) * (gutter/2 - 4)
		return []image.Point{a, {s.left[exit] - half, y0}, {s.left[exit] + half, y1}, b}
	}
	x0 := s.left[exit] + s.lane(betweenColumns, exit, 11, 4)
	if exit == entry {
		return []image.Point{a, {x0, y0}, {x0, y1}, b}
	}
	x1 := s.left[entry] + s.lane(betweenColumns, entry, 11, 4)
	gap := p.row + 1
	if !down {
		gap = p.row
	}
	y := s.top[gap] + s.lane(betweenRows, gap, 7, 4)
	return []image.Point{a, {x0, y0}, {x0, y}, {x1, y}, {x1, y1}, b}
}
