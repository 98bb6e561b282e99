package netio

import (
	"image"

	"faultnet/internal/layered"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// Sizes, in pixels.
const (
	PlaceRadius = 15 // of a place, and half the length of a transition, which lies level
	LineHeight  = 14

	labelGap      = 5  // between a node and its label
	framePadding  = 12 // between a frame and what it holds
	headingHeight = 24
	margin        = 50
)

var (
	nodeSpacing  = layered.Spacing{Nodes: 24, Lanes: 12, Layers: 28, Widest: 1500}
	frameSpacing = layered.Spacing{Nodes: 24, Lanes: 18, Layers: 36, Widest: 1600}
)

// Label is the text that goes with a node. The detail, if there is one, stands under the name.
type Label struct{ Name, Detail string }

// Drawing says where the elements of a net go.
type Drawing struct {
	Places, Transitions []DrawnNode
	Arcs                []DrawnArc // by transition
	Clusters            []Cluster
	Size                image.Point
}

// DrawnNode is the centre of a place or a transition, and the room for its label, which is beside it.
type DrawnNode struct {
	image.Point
	Label image.Rectangle
}

// LabelOffset leads from the centre of the node to that of its label.
func (n DrawnNode) LabelOffset() image.Point { return n.Label.Min.Add(n.Label.Max).Div(2).Sub(n.Point) }

// Cluster is the frame around the nodes of a component.
type Cluster struct {
	Component string
	Title     string
	Frame     image.Rectangle
	Heading   image.Rectangle // the room for the title
}

// DrawnArc is an arc of the net with its way.
type DrawnArc struct {
	petri.Arc
	Transition int
	Kind       ArcKind
	// Path runs from the centre of the arc's source, through any bends, to that of its target.
	Path []image.Point
}

// Bends gives the path without its ends.
func (a DrawnArc) Bends() []image.Point { return a.Path[1 : len(a.Path)-1] }

// Ends gives the identifiers of an arc's source and target.
func (a DrawnArc) Ends(places, transitions []string) (from, to string) {
	if a.Kind == Output {
		return transitions[a.Transition], places[a.Place]
	}
	return places[a.Place], transitions[a.Transition]
}

// NameLabels gives the labels for places and transitions that show only a name.
func NameLabels(places, transitions []string) []Label {
	var labels []Label
	for _, names := range [][]string{places, transitions} {
		for _, name := range names {
			labels = append(labels, Label{Name: name})
		}
	}
	return labels
}

// Layout lays the net out with its identifiers as labels. If most tokens move between components, as they do once
// the steps of several have been fused, frames would only lengthen the arcs, and the whole net gets one.
func (r *Lowered) Layout() *Drawing {
	net, across, within := r.Net, 0, 0
	for i := range net.Transitions {
		t := &net.Transitions[i]
		for _, c := range structure.Changes(t) {
			if net.Places[c.Place].Origin.Component == t.Origin.Component {
				within++
			} else {
				across++
			}
		}
	}
	if across > within {
		net = clone(net)
		for p := range net.Places {
			net.Places[p].Origin.Component = ""
		}
		for i := range net.Transitions {
			net.Transitions[i].Origin.Component = ""
		}
	}
	return Layout(net, NameLabels(r.Places, r.Transitions))
}

// Layout lays out a net. The labels are those of its places and then of its transitions.
func Layout(net *petri.Net, labels []Label) *Drawing {
	d := &Drawing{}
	for i := range net.Transitions {
		for kind := Input; kind <= Inhibitor; kind++ {
			for _, a := range *Arcs(&net.Transitions[i], kind) {
				d.Arcs = append(d.Arcs, DrawnArc{Arc: a, Transition: i, Kind: kind})
			}
		}
	}
	wires := newWires(net, d.Arcs)
	s := newSheet(net, labels)
	s.connect(wires)
	s.arrange()
	d.Size = s.size
	for node, label := range labels {
		drawn := s.drawn(node, label)
		if node < len(net.Places) {
			d.Places = append(d.Places, drawn)
		} else {
			d.Transitions = append(d.Transitions, drawn)
		}
	}
	for _, f := range s.frames {
		d.Clusters = append(d.Clusters, Cluster{f.Component, f.Title, f.Frame.Add(f.origin), f.Heading.Add(f.origin)})
	}
	for _, w := range wires {
		w.draw(s.path(w), d.Arcs)
	}
	return d
}

// Move moves all of a drawing, to make room above it or to its left.
func (d *Drawing) Move(by image.Point) {
	for _, nodes := range [][]DrawnNode{d.Places, d.Transitions} {
		for i, n := range nodes {
			nodes[i] = DrawnNode{n.Add(by), n.Label.Add(by)}
		}
	}
	for _, a := range d.Arcs {
		for i := range a.Path {
			a.Path[i] = a.Path[i].Add(by)
		}
	}
	for i, c := range d.Clusters {
		d.Clusters[i].Frame, d.Clusters[i].Heading = c.Frame.Add(by), c.Heading.Add(by)
	}
	d.Size = d.Size.Add(by)
}
