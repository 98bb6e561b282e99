package draw

import (
	"fmt"
	"image"
	"math"
	"slices"

	"faultnet/internal/netio"
	"faultnet/petri"
)

// readsOnly is the weight that tells a place which a guard reads from one with a test arc.
var readsOnly = petri.Const(1)

type canvas struct {
	*scene
	pen
}

// NetSVG draws a net as one picture, with a frame for each component.
func NetSVG(net *petri.Net) ([]byte, error) {
	s, err := newScene(net)
	if err != nil {
		return nil, err
	}
	return stack(s.page("net", nil)), nil
}

// withReads gives the net with an arc from each place that is read without one. A derived place gets a transition
// that stands for its condition.
func (s *scene) withReads() (*petri.Net, []netio.Label) {
	linked, labels := *s.net, slices.Clip(s.labels)
	linked.Transitions = slices.Clone(s.net.Transitions)
	for p, place := range s.net.Places {
		if place.Derived != nil {
			linked.Transitions = append(linked.Transitions,
				petri.Transition{Guard: place.Derived, Outputs: []petri.Arc{{Place: p, Weight: readsOnly}}, Origin: place.Origin})
			labels = append(labels, netio.Label{})
		}
	}
	for i := range linked.Transitions {
		t := &linked.Transitions[i]
		for _, p := range read(t) {
			t.Tests = append(slices.Clip(t.Tests), petri.Arc{Place: p, Weight: readsOnly})
		}
	}
	return &linked, labels
}

// page draws the net. Some places may link to other pages.
func (s *scene) page(id string, links map[int]string) Page {
	const outside = 36 // of the layout's margin, which is meant for editors
	c, d := &canvas{scene: s}, netio.Layout(s.withReads())
	d.Move(image.Pt(-outside, -outside))
	c.printf(`<g font-size="12">`)
	for _, cluster := range d.Clusters {
		f := cluster.Frame
		c.printf(`<rect x="%d" y="%d" width="%d" height="%d" rx="8" fill="#f5f7fa" stroke="#9aa5b1"/>`, f.Min.X, f.Min.Y, f.Dx(), f.Dy())
		c.text(cluster.Heading.Min.X, cluster.Heading.Max.Y-7, `text-anchor="start" font-size="14" font-weight="bold"`, cluster.Title)
	}
	for _, a := range d.Arcs {
		c.arc(a)
	}
	for p, at := range d.Places {
		if links[p] == "" {
			c.place(p, at)
		} else {
			c.linked(links[p], func() { c.place(p, at) })
		}
	}
	for i, at := range d.Transitions {
		half := c.halfSize(i)
		if i >= len(s.net.Transitions) {
			c.printf(`<circle cx="%d" cy="%d" r="%d" fill="steelblue"/>`, at.X, at.Y, half.X)
			continue
		}
		c.node(len(s.net.Places)+i, at, fmt.Sprintf(`<rect x="%d" y="%d" width="%d" height="%d" fill="%s" stroke="black"/>`,
			at.X-half.X, at.Y-half.Y, 2*half.X, 2*half.Y, fill(&s.net.Transitions[i])))
	}
	c.printf("</g>")
	return Page{ID: id, Title: s.title(""), width: d.Size.X - outside, height: d.Size.Y - outside, body: c.Bytes()}
}

func (c *canvas) place(p int, at netio.DrawnNode) {
	dashes := "none"
	if c.net.Places[p].Derived != nil {
		dashes = "4 3"
	}
	c.node(p, at, fmt.Sprintf(`<circle cx="%d" cy="%d" r="%d" fill="white" stroke="black" stroke-dasharray="%s"/>`, at.X, at.Y,
		netio.PlaceRadius, dashes))
	c.text(at.X, at.Y+4, "", c.tokens(c.net.Places[p]))
}

func (c *canvas) halfSize(transition int) image.Point {
	switch {
	case transition >= len(c.net.Transitions):
		return image.Pt(2, 2)
	case c.net.Transitions[transition].Timing == petri.Immediate:
		return image.Pt(netio.PlaceRadius, 3)
	}
	return image.Pt(netio.PlaceRadius, 7)
}

func (c *canvas) node(node int, at netio.DrawnNode, shape string) {
	c.printf("<g><title>%s</title>%s</g>", escape(c.details[node]), shape)
	x, y, style := at.Label.Min.X, at.Label.Min.Y+netio.LineHeight-3, `text-anchor="start"`
	if x < at.X {
		x, style = at.Label.Max.X, `text-anchor="end"`
	}
	c.text(x, y, style, c.labels[node].Name)
	c.text(x, y+netio.LineHeight, style+` fill="`+muted+`"`, c.labels[node].Detail)
}

func (c *canvas) arc(a netio.DrawnArc) {
	path, last := slices.Clone(a.Path), len(a.Path)-1
	for _, end := range [][2]int{{0, 1}, {last, last - 1}} { // each moves from the centre of its node to the rim
		dx, dy := float64(a.Path[end[1]].X-a.Path[end[0]].X), float64(a.Path[end[1]].Y-a.Path[end[0]].Y)
		share := netio.PlaceRadius / math.Hypot(dx, dy)
		if half := c.halfSize(a.Transition); end[0] == 0 == (a.Kind == netio.Output) {
			share = min(float64(half.X)/math.Abs(dx), float64(half.Y)/math.Abs(dy))
		}
		path[end[0]] = path[end[0]].Add(image.Pt(int(math.Round(share*dx)), int(math.Round(share*dy))))
	}
	style := `stroke="#323f4b" marker-end="url(#head)"`
	switch {
	case a.Weight == readsOnly:
		style = `stroke="steelblue" stroke-dasharray="2 3"`
	case a.Kind == netio.Test:
		style = `stroke="steelblue"`
	case a.Kind == netio.Inhibitor:
		style = `stroke="firebrick" marker-end="url(#ring)"`
	}
	var points []byte
	for _, at := range path {
		points = fmt.Appendf(points, " %d,%d", at.X, at.Y)
	}
	c.printf(`<polyline points="%s" fill="none" %s/>`, points[1:], style)
	middle := path[len(path)/2-1].Add(path[len(path)/2]).Div(2)
	c.text(middle.X+4, middle.Y+4, `text-anchor="start" fill="darkgreen"`, c.weight(a.Arc))
}
