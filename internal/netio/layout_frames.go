package netio

import (
	"cmp"
	"image"
	"slices"

	"faultnet/internal/layered"
	"faultnet/petri"
)

// rowHeight is that of a layer of nodes, at whose borders the arcs bend.
const rowHeight = 2*PlaceRadius + 8

// board is a graph to lay out: the inside of a frame, or the frames themselves.
type board struct {
	nodes  []layered.Node
	edges  []layered.Edge
	known  map[[4]int]int // the edges, by their ends
	layout *layered.Layout
	origin image.Point // on the sheet
}

func (b *board) add(n layered.Node) int {
	b.nodes = append(b.nodes, n)
	return len(b.nodes) - 1
}

// leg is the part of a wire that one edge makes.
type leg struct {
	*board
	edge      int
	backwards bool
}

// join gives the leg from one end of an edge to the other, or back. Wires with the same ends share it.
func (b *board) join(e layered.Edge, backwards bool) leg {
	if backwards {
		e.From, e.To, e.FromX, e.ToX = e.To, e.From, e.ToX, e.FromX
	}
	ends := [4]int{e.From, e.To, e.FromX, e.ToX}
	if _, ok := b.known[ends]; !ok {
		b.known[ends], b.edges = len(b.edges), append(b.edges, e)
	}
	return leg{b, b.known[ends], backwards}
}

// frame holds a component. The wires of one place cross its top or bottom at one port.
type frame struct {
	board
	Cluster
	ports map[[2]int]int // by place and pin
}

func (f *frame) port(place int, pin layered.Pin) int {
	key := [2]int{place, int(pin)}
	if _, ok := f.ports[key]; !ok {
		f.ports[key] = f.add(layered.Node{Pin: pin})
	}
	return f.ports[key]
}

// sheet holds the frames. It is laid out after their insides, in the same way.
type sheet struct {
	board
	frames         []*frame
	frameOf, index []int // of each node of the net, and its number in there
	size           image.Point
}

func newSheet(net *petri.Net, labels []Label) *sheet {
	s, numbers := &sheet{board: board{known: map[[4]int]int{}}}, map[string]int{}
	for node, label := range labels {
		component := componentOf(net, node)
		if _, ok := numbers[component]; !ok {
			numbers[component] = len(s.frames)
			s.frames = append(s.frames, &frame{
				board: board{known: map[[4]int]int{}}, ports: map[[2]int]int{},
				Cluster: Cluster{Component: component, Title: cmp.Or(component, net.Name)},
			})
		}
		reach := PlaceRadius + labelGap + label.size().X
		s.frameOf = append(s.frameOf, numbers[component])
		s.index = append(s.index,
			s.frames[numbers[component]].add(layered.Node{Left: PlaceRadius, Right: reach, Height: rowHeight, Mirror: true}))
	}
	return s
}

func (l Label) size() image.Point {
	if l.Detail == "" {
		return image.Pt(TextWidth(l.Name), LineHeight)
	}
	return image.Pt(max(TextWidth(l.Name), TextWidth(l.Detail)), 2*LineHeight)
}

// connect gives each wire its legs, from the place to the transition. A wire between frames has three.
func (s *sheet) connect(wires []*wire) {
	// What only empties a place says little of the way that errors take. In Annex V1 it reads the receivers.
	puts := map[int]bool{}
	for _, w := range wires {
		puts[w.transition] = puts[w.transition] || w.puts
	}
	var influences []layered.Edge
	for _, w := range wires {
		from, to := s.frameOf[w.place], s.frameOf[w.transition]
		if w.upwards {
			from, to = to, from
		}
		if from != to && (puts[w.transition] || w.takes) {
			influences = append(influences, layered.Edge{From: from, To: to})
		}
	}
	ranks := layered.Ranks(len(s.frames), influences)
	for _, w := range wires {
		home, away := s.frameOf[w.place], s.frameOf[w.transition]
		f, g, place, transition := s.frames[home], s.frames[away], s.index[w.place], s.index[w.transition]
		if home == away {
			w.legs = []leg{f.join(layered.Edge{From: place, To: transition, Firm: w.flows(), Shared: !w.flows()}, w.upwards)}
			continue
		}
		exit, entry, upwards := layered.Bottom, layered.Top, ranks[home] > ranks[away]
		if upwards {
			exit, entry = entry, exit
		}
		out, in := f.port(w.place, exit), g.port(w.place, entry)
		w.legs = []leg{
			f.join(layered.Edge{From: place, To: out, Shared: !upwards}, upwards),
			// Until the frames have been laid out, the numbers of the ports stand for their positions.
			s.join(layered.Edge{From: home, To: away, FromX: out, ToX: in, Shared: !upwards}, upwards),
			g.join(layered.Edge{From: in, To: transition, Shared: !upwards}, upwards),
		}
	}
}

func (s *sheet) arrange() {
	for _, f := range s.frames {
		f.arrange()
		s.add(layered.Node{Left: -f.Frame.Min.X, Right: f.Frame.Max.X, Height: f.Frame.Dy()})
	}
	for i, e := range s.edges {
		s.edges[i].FromX, s.edges[i].ToX = s.frames[e.From].layout.At[e.FromX].X, s.frames[e.To].layout.At[e.ToX].X
	}
	s.layout = layered.Arrange(s.nodes, s.edges, frameSpacing)
	s.origin = image.Pt(margin, margin).Sub(s.layout.Bounds.Min)
	s.size = s.layout.Bounds.Size().Add(image.Pt(2*margin, 2*margin))
	for i, f := range s.frames {
		f.origin = s.origin.Add(s.layout.At[i]).Sub(image.Pt(0, f.Frame.Min.Y))
	}
}

// arrange lays out the inside, and puts the heading above it, to the left of the wires that come in there.
func (f *frame) arrange() {
	f.layout = layered.Arrange(f.nodes, f.edges, nodeSpacing)
	inside := f.layout.Bounds
	f.Frame = image.Rect(inside.Min.X-framePadding, inside.Min.Y-headingHeight-4, inside.Max.X+framePadding, inside.Max.Y+4)
	x, width := inside.Min.X, TextWidth(f.Title)*5/4+framePadding
	for i, n := range f.nodes {
		switch n.Pin {
		case layered.Top:
			x = min(x, f.layout.At[i].X-framePadding-width)
		case layered.Bottom:
			f.Frame.Max.Y = f.layout.At[i].Y
		}
	}
	f.Heading = image.Rect(x, f.Frame.Min.Y+2, x+width, f.Frame.Min.Y+2+headingHeight)
	f.Frame.Min.X, f.Frame.Max.X = min(f.Frame.Min.X, x-framePadding), max(f.Frame.Max.X, x+width+framePadding)
}

func (s *sheet) centre(node int) image.Point {
	f := s.frames[s.frameOf[node]]
	return f.origin.Add(f.layout.At[s.index[node]]).Add(image.Pt(0, rowHeight/2))
}

func (s *sheet) drawn(node int, label Label) DrawnNode {
	centre, size := s.centre(node), label.size()
	corner := centre.Add(image.Pt(PlaceRadius+labelGap, -size.Y/2))
	if s.frames[s.frameOf[node]].layout.Mirrored[s.index[node]] {
		corner.X = centre.X - PlaceRadius - labelGap - size.X
	}
	return DrawnNode{centre, image.Rectangle{corner, corner.Add(size)}}
}

// path gives the way of a wire from the centre of its place to that of its transition.
func (s *sheet) path(w *wire) []image.Point {
	path := []image.Point{s.centre(w.place)}
	for _, l := range w.legs {
		start := len(path)
		for _, at := range l.layout.Routes[l.edge] {
			path = append(path, at.Add(l.origin))
		}
		if l.backwards {
			slices.Reverse(path[start:])
		}
	}
	return tidyPath(append(path, s.centre(w.transition)))
}
