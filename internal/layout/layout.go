package layout

import (
	"image"
	"unicode/utf8"

	"faultnet/internal/netio"
	"faultnet/petri"
)

// Sizes, in pixels.
const (
	Radius     = 15 // of a place, and half the height of a transition
	CharWidth  = 7
	LineHeight = 14

	rowHeight   = 96
	titleHeight = 40 // of a row without nodes
	gutter      = 56 // between columns
	margin      = 40
)

// Label is the text that goes with a node.
type Label struct{ Above, Below string }

// Drawing says where the elements of a net go.
type Drawing struct {
	Places, Transitions []image.Point // their centres
	Arcs                []Arc
	Clusters            []Cluster
	Size                image.Point
}

// Cluster is the frame around the nodes of a component.
type Cluster struct {
	Name  string
	Frame image.Rectangle
}

// Arc is an arc of the net with its way.
type Arc struct {
	petri.Arc
	Transition int
	Kind       netio.ArcKind
	// Path runs from the centre of the arc's source, through any bends, to that of its target.
	Path []image.Point
}

// Bends gives the path without its ends.
func (a Arc) Bends() []image.Point { return a.Path[1 : len(a.Path)-1] }

// Width gives the room that a text takes.
func Width(text string) int { return CharWidth * utf8.RuneCountInString(text) }

// Named gives the labels for places and transitions that show only a name.
func Named(places, transitions []string) []Label {
	var labels []Label
	for _, names := range [][]string{places, transitions} {
		for _, name := range names {
			labels = append(labels, Label{Above: name})
		}
	}
	return labels
}

// sheet is the grid in pixels.
type sheet struct {
	cells  []cell
	labels []Label
	nodeAt map[cell]int
	left   []int // of each column, half a gutter before its content; one more closes the last
	top    []int // of each row, likewise
	lanes  map[[2]int]int
}

// Draw lays out a net. The labels are those of its places and then of its transitions.
func Draw(net *petri.Net, labels []Label) *Drawing {
	cells, clusters, corners := arrange(net)
	s := newSheet(cells, labels, clusters, corners)
	d := &Drawing{Size: image.Pt(s.left[len(s.left)-1]+margin, s.top[len(s.top)-1]+margin)}
	for node := range cells {
		if node < len(net.Places) {
			d.Places = append(d.Places, s.centre(node))
		} else {
			d.Transitions = append(d.Transitions, s.centre(node))
		}
	}
	for i, c := range clusters {
		at := corners[i]
		frame := image.Rect(s.left[at.column], s.top[at.row], s.left[at.column+c.columns], s.top[at.row+c.rows])
		d.Clusters = append(d.Clusters, Cluster{c.name, frame.Inset(6)})
	}
	for i := range net.Transitions {
		earlier := map[int]int{} // the arcs so far between each place and this transition
		for kind := netio.Input; kind <= netio.Inhibitor; kind++ {
			for _, a := range *netio.Arcs(&net.Transitions[i], kind) {
				from, to := a.Place, len(net.Places)+i
				if kind == netio.Output {
					from, to = to, from
				}
				d.Arcs = append(d.Arcs, Arc{a, i, kind, s.route(from, to, earlier[a.Place])})
				earlier[a.Place]++
			}
		}
	}
	return d
}

func newSheet(cells []cell, labels []Label, clusters []patch, corners []cell) *sheet {
	s := &sheet{cells: cells, labels: labels, nodeAt: map[cell]int{}, lanes: map[[2]int]int{}}
	var size cell
	for _, c := range cells {
		size = cell{max(size.column, c.column+1), max(size.row, c.row+1)}
	}
	widths, heights := make([]int, size.column), make([]int, size.row)
	for node, c := range cells {
		s.nodeAt[c] = node
		widths[c.column] = max(widths[c.column], 4*Radius, Width(labels[node].Above), Width(labels[node].Below))
		heights[c.row] = rowHeight
	}
	for i, c := range clusters {
		for column := range c.columns {
			at := corners[i].column + column
			widths[at] = max(widths[at], Width(c.name)*5/4/c.columns)
		}
	}
	s.left, s.top = []int{margin}, []int{margin}
	for i, width := range widths {
		s.left = append(s.left, s.left[i]+width+gutter)
	}
	for i, height := range heights {
		s.top = append(s.top, s.top[i]+max(height, titleHeight))
	}
	return s
}

func (s *sheet) centre(node int) image.Point {
	c := s.cells[node]
	return image.Pt((s.left[c.column]+s.left[c.column+1])/2, (s.top[c.row]+s.top[c.row+1])/2)
}

// Boxes gives the room that a node at a point takes: its shape, and then its labels.
func Boxes(at image.Point, label Label) []image.Rectangle {
	boxes := []image.Rectangle{image.Rect(-Radius, -Radius, Radius, Radius).Add(at)}
	if half := Width(label.Above) / 2; half > 0 {
		boxes = append(boxes, image.Rect(-half, -Radius-LineHeight-3, half, -Radius-3).Add(at))
	}
	if half := Width(label.Below) / 2; half > 0 {
		boxes = append(boxes, image.Rect(-half, Radius+3, half, Radius+LineHeight+3).Add(at))
	}
	return boxes
}

// Ends gives the identifiers of an arc's source and target.
func (a Arc) Ends(places, transitions []string) (from, to string) {
	if a.Kind == netio.Output {
		return transitions[a.Transition], places[a.Place]
	}
	return places[a.Place], transitions[a.Transition]
}
