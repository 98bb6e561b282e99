package pnml

import (
	"fmt"

	"github.com/beevik/etree"

	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

// WritePIPE2 writes a net for PIPE 2.5. It rewrites what that program's analysis gets wrong where
// this can be done exactly, and warns of the rest.
func WritePIPE2(net *petri.Net, options netfile.Options) (*netfile.Export, error) {
	r, err := netio.Prepare(net, &netio.Target{
		Name: "PIPE 2.5", Phases: options.Phases, Instructions: options.Instructions, DistinctMoves: true,
	})
	if err != nil {
		return nil, err
	}
	r.WarnUnstored("PIPE 2.5")
	w := pipeWriter{Lowered: r, scale: 1}
	if len(options.Instructions) == 0 {
		w.scale = warnOfPIPE2(r)
	}
	return w.write()
}

// WritePIPE5 writes a net for PIPE 5, whose inhibitor arcs have no multiplicity. It warns of what
// that program's analysis gets wrong.
func WritePIPE5(net *petri.Net, options netfile.Options) (*netfile.Export, error) {
	r, err := netio.Prepare(net, &netio.Target{
		Name: "PIPE 5", Phases: options.Phases, Instructions: options.Instructions, UnitInhibitors: true,
	})
	if err != nil {
		return nil, err
	}
	r.WarnUnstored("PIPE 5")
	if len(options.Instructions) == 0 {
		warnOfPIPE5(r)
	}
	return pipeWriter{Lowered: r, scale: 1, colour: "Default,"}.write()
}

type pipeWriter struct {
	*netio.Lowered
	scale  float64
	colour string // what comes before a count of tokens
}

func (w pipeWriter) write() (*netfile.Export, error) {
	doc := netio.NewXML(netio.Note(w.Lowered, w.scale))
	root := netio.Add(doc.CreateElement("pnml"), "net", "id", netio.Identifier(w.Net.Name), "type", "P/T net")
	d := w.Layout()
	if w.colour != "" {
		netio.Add(root, "token", "id", "Default", "red", 0, "green", 0, "blue", 0)
	}
	// A label outlasts the comment when PIPE saves the file.
	netio.Add(root, "labels", "x", 40, "y", 22, "width", 600, "height", 16, "border", false).
		CreateElement("text").SetText(netio.Heading(w.Net, w.scale))
	w.instructions(root, d)
	w.headings(root, d)
	for p, id := range w.Places {
		e := w.node(root, "place", id, d.Places[p])
		offset(addValue(e, "initialMarking", fmt.Sprint(w.colour, netio.Tokens(w.Lowered, p))), 0, 0)
		addValue(e, "capacity", 0)
	}
	for i, t := range w.Net.Transitions {
		e, rate := w.node(root, "transition", w.Transitions[i], d.Transitions[i]), t.Rate.Value
		if t.Timing == petri.Exponential {
			rate *= w.scale
		}
		addValue(e, "orientation", 90)
		addValue(e, "rate", netio.Decimal(rate))
		addValue(e, "timed", t.Timing == petri.Exponential)
		addValue(e, "infiniteServer", false)
		addValue(e, "priority", max(1, t.Priority))
	}
	for _, a := range d.Arcs {
		w.arc(root, a)
	}
	return netio.ExportXML(w.Lowered, doc)
}

// instructions shows them below the net.
func (w pipeWriter) instructions(root *etree.Element, d *netio.Drawing) {
	const left, width, lineHeight = 40, 760, 18
	if len(w.Instructions) == 0 {
		return
	}
	lines := 1
	for _, line := range w.Instructions {
		lines += 1 + netio.TextWidth(line)/width
	}
	netio.Add(root, "labels", "x", left, "y", d.Size.Y, "width", width, "height", lines*lineHeight, "border", true).
		CreateElement("text").SetText(netio.Comment(w.Instructions))
}

// headings gives each component a note. PIPE 5 draws the net over it, so that it can be the frame. In PIPE 2.5 it would
// hide the names, and is only a bar along the top.
func (w pipeWriter) headings(root *etree.Element, d *netio.Drawing) {
	const shift, border = 14, 12 // PIPE draws a note so much further up and left, and so much larger
	for _, c := range d.Clusters {
		f := c.Frame
		if w.colour == "" {
			f.Max.Y = c.Heading.Max.Y + 2
		}
		netio.Add(root, "labels", "x", f.Min.X+shift, "y", f.Min.Y+shift, "width", f.Dx()-border, "height", f.Dy()-border, "border", true).
			CreateElement("text").SetText(c.Title)
	}
}

func addValue(parent *etree.Element, tag string, value any) *etree.Element {
	e := parent.CreateElement(tag)
	e.CreateElement("value").SetText(fmt.Sprint(value))
	return e
}

func offset(e *etree.Element, x, y int) {
	netio.Add(e.CreateElement("graphics"), "offset", "x", x, "y", y)
}

// node adds a place or a transition. PIPE counts from its top left corner, and to the right end of its name.
func (w pipeWriter) node(root *etree.Element, tag, id string, centre netio.DrawnNode) *etree.Element {
	e := netio.Add(root, tag, "id", id)
	left := centre.X - netio.PlaceRadius
	if tag == "transition" && w.colour != "" { // PIPE 5 counts from the bar itself, before it is turned
		left = centre.X - netio.PlaceRadius/3
	}
	netio.Add(e.CreateElement("graphics"), "position", "x", left, "y", centre.Y-netio.PlaceRadius)
	offset(addValue(e, "name", id), centre.Label.Max.X-left, netio.PlaceRadius+4)
	return e
}

func (w pipeWriter) arc(root *etree.Element, a netio.DrawnArc) {
	from, to := a.Ends(w.Places, w.Transitions)
	id, kind := from+" to "+to, "normal"
	if a.Kind == netio.Inhibitor {
		id, kind = from+" inhibits "+to, "inhibitor"
	}
	e := netio.Add(root, "arc", "id", id, "source", from, "target", to)
	if w.colour == "" { // PIPE 5 does not know this element, and pardons that only where Java speaks English
		e.CreateElement("graphics")
	}
	weight, _ := structure.ConstantWeight(a.Arc)
	addValue(e, "inscription", fmt.Sprint(w.colour, weight)).CreateElement("graphics")
	for i, at := range a.Path {
		netio.Add(e, "arcpath", "id", fmt.Sprintf("%03d", i), "x", at.X, "y", at.Y, "curvePoint", false)
	}
	netio.Add(e, "type", "value", kind)
}
