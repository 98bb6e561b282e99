package greatspn

import (
	"fmt"
	"image"
	"math"
	"strings"

	"github.com/beevik/etree"

	"faultnet/internal/netio"
	"faultnet/netfile"
	"faultnet/petri"
)

// WriteProject writes a net as a PNPRO file for GreatSPN's editor, with its parameters as constants.
func WriteProject(net *petri.Net, options netfile.Options) (*netfile.Export, error) {
	// It gets no guards, since the editor hands them to DSPN-Tool in a notation which that does not read.
	t := target(net, options, editorSyntax, netio.Rate, netio.Multiplicity, netio.Reward)
	t.Parameters = true
	r, err := netio.Prepare(net, t)
	if err != nil {
		return nil, err
	}
	warnOfLimits(r)
	return writeProject(r, true)
}

// WriteStorm writes a PNPRO file that Storm reads: arcs and numbers only. Its companion has the
// measures that Storm can state of a net, as properties under their index: "m1" is the first.
func WriteStorm(net *petri.Net, options netfile.Options) (*netfile.Export, error) {
	r, err := netio.Prepare(net, &netio.Target{
		Name: "Storm", Phases: options.Phases, Passages: true, SeesVanishing: true,
		Instructions:  options.Instructions,
		DistinctMoves: true, // of the rates from one marking to another, Storm keeps only the first
		Servers:       func(n int) bool { return n == petri.InfiniteServers },
		Names:         netio.Naming{Reserved: reserved + " " + netio.PropertyWords},
	})
	if err != nil {
		return nil, err
	}
	var properties strings.Builder
	for i, m := range r.Unstored {
		form := map[petri.MeasureKind]string{
			petri.Steady: "LRAmin=? [ %s>0 ]", petri.MTTF: "Tmin=? [ F %s>0 ]",
			petri.Within: "Pmin=? [ F<=" + netio.Decimal(m.Time) + " %s>0 ]",
		}[m.Kind]
		if form == "" {
			r.Warnf("Storm cannot compute the measure %s from a net, but it can from the export for PRISM", m.Name)
			continue
		}
		fmt.Fprintf(&properties, "// %q\n\"m%d\": "+form+";\n", m.Name, i+1, r.Places[m.Expr.Index])
	}
	if properties.Len() > 0 {
		r.Companion = &netfile.Companion{Extension: ".props", Data: []byte(properties.String())}
	}
	return writeProject(r, false)
}

// pixelsPerUnit makes a place, which is two units wide in the editor, as wide as in the layout.
const pixelsPerUnit = netio.PlaceRadius

func position(e *etree.Element, at image.Point, dx, dy float64) {
	e.CreateAttr("x", fmt.Sprintf("%.2f", float64(at.X)/pixelsPerUnit-dx))
	e.CreateAttr("y", fmt.Sprintf("%.2f", float64(at.Y)/pixelsPerUnit-dy))
}

func editorUnits(pixels int) string { return fmt.Sprintf("%.2f", float64(pixels)/pixelsPerUnit) }

// headings adds a box with the name of each component.
func headings(nodes *etree.Element, clusters []netio.Cluster) {
	for i, c := range clusters {
		e := netio.Add(nodes, "text-box", "name", fmt.Sprint("__textBox", i), "shape", "ROUND_RECTANGLE", "bold", true,
			"border-color", "#9aa5b1", "fill-color", "#f5f7fa", "text-color", "#000000",
			"width", editorUnits(c.Heading.Dx()), "height", editorUnits(c.Heading.Dy()))
		position(e, c.Heading.Min, 0, 0)
		e.SetText(c.Title)
	}
}

// writeProject leaves out what is only for the eye unless the file is for the editor, since Storm does not know it all.
func writeProject(r *netio.Lowered, forEditor bool) (*netfile.Export, error) {
	n, name := newNotation(r, editorSyntax), netio.Identifier(r.Net.Name)
	doc := netio.NewXML(netio.Note(r, 1))
	project := netio.Add(&doc.Element, "project", "name", name, "version", 121)
	page := netio.Add(project, "gspn", "name", name)
	nodes, edges := page.CreateElement("nodes"), page.CreateElement("edges")
	d := r.Layout()
	node := func(e *etree.Element, at netio.DrawnNode, halfWidth float64) {
		position(e, at.Point, halfWidth, 1)
		if forEditor {
			e.CreateAttr("label-x", editorUnits(at.LabelOffset().X))
			e.CreateAttr("label-y", "0.0")
		}
		if forEditor && e.Tag == "transition" {
			e.CreateAttr("rotation", fmt.Sprint(math.Pi/2))
		}
	}
	for p, id := range r.Places {
		node(netio.Add(nodes, "place", "name", id, "marking", netio.Tokens(r, p)), d.Places[p], 1)
	}
	for i, id := range r.Transitions {
		node(n.transition(nodes, id, &r.Net.Transitions[i]), d.Transitions[i], 0.45)
	}
	if forEditor {
		headings(nodes, d.Clusters)
	}
	for i, id := range r.Parameters {
		e := netio.Add(nodes, "constant", "name", id, "consttype", "REAL", "value", n.Real(r.Net.Parameters[i].Value))
		position(e, image.Pt(60, d.Size.Y+2*pixelsPerUnit*i), 0, 0)
	}
	for _, a := range d.Arcs {
		from, to := a.Ends(r.Places, r.Transitions)
		kind := [...]string{netio.Input: "INPUT", netio.Output: "OUTPUT", netio.Inhibitor: "INHIBITOR"}[a.Kind]
		e := netio.Add(edges, "arc", "tail", from, "head", to, "kind", kind)
		if !netio.IsOne(a.Weight) {
			e.CreateAttr("mult", n.Count(a.Weight))
		}
		for _, bend := range a.Bends() {
			position(e.CreateElement("point"), bend, 0, 0)
		}
	}
	if len(r.Net.Measures) > 0 {
		measures := netio.Add(project, "measures", "gspn-name", name, "name", name+"_measures")
		measures.CreateElement("assignments")
		measures.CreateElement("greatspn")
		formulas := measures.CreateElement("formulas")
		for i, m := range r.Net.Measures {
			netio.Add(formulas, "formula", "comment", r.Measures[i], "language", "PERFORMANCE_INDEX", "expr", n.measure(m))
		}
	}
	return netio.ExportXML(r, doc)
}

func (n *notation) transition(nodes *etree.Element, id string, t *petri.Transition) *etree.Element {
	var e *etree.Element
	switch t.Timing {
	case petri.Immediate:
		e = netio.Add(nodes, "transition", "name", id, "type", "IMM", "weight", n.Real(t.Rate), "priority", t.Priority)
	case petri.Exponential:
		e = netio.Add(nodes, "transition", "name", id, "type", "EXP", "delay", n.Real(t.Rate), "nservers", max(1, t.Servers))
		if t.Servers == petri.InfiniteServers {
			e.CreateAttr("nservers", "Infinite")
		}
	default:
		e = netio.Add(nodes, "transition", "name", id, "type", "GEN", "delay", n.distribution(t))
	}
	return e
}
