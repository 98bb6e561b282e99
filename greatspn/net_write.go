package greatspn

import (
	"bytes"
	"fmt"
	"image"
	"slices"

	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

type netWriter struct {
	notation
	net, definitions bytes.Buffer
}

// WriteNet writes a net as a .net file, with its .def file as the companion. It keeps to the plain
// form that all of GreatSPN's solvers take, without guards or expressions on arcs.
func WriteNet(net *petri.Net, options netfile.Options) (*netfile.Export, error) {
	r, err := netio.Prepare(net, target(net, options, solverSyntax, netio.Rate, netio.Reward))
	if err != nil {
		return nil, err
	}
	warnOfLimits(r)
	groups := 0
	for _, t := range r.Net.Transitions {
		groups = max(groups, t.Priority)
	}
	if groups >= generalKind {
		r.Warnf("the net has %d levels of priority; DSPN-Tool takes them, but the format has room for only %d",
			groups, generalKind-1)
	}
	w, d := &netWriter{notation: newNotation(r, solverSyntax)}, r.Layout()
	fmt.Fprintf(&w.net, "|0|\n%s|\nf 0 %d 0 %d %d 0 0\n", netio.Note(r, 1), len(r.Places), len(r.Transitions), groups)
	for p, id := range r.Places {
		fmt.Fprintf(&w.net, "%s %d %s %s 0\n", id, netio.Tokens(r, p), inches(d.Places[p].Point), nameAt(d.Places[p]))
	}
	for g := 1; g <= groups; g++ {
		fmt.Fprintf(&w.net, "G%d 0.0 0.0 %d\n", g, g)
	}
	arcs := d.Arcs // which come by transition
	for i := range r.Net.Transitions {
		own := 0
		for own < len(arcs) && arcs[own].Transition == i {
			own++
		}
		w.transition(i, d.Transitions[i], arcs[:own])
		arcs = arcs[own:]
	}
	w.definitions.WriteString("|256\n%\n")
	for i, m := range r.Net.Measures {
		fmt.Fprintf(&w.definitions, "|%s %s : %s;\n", r.Measures[i], inches(image.Pt(60, d.Size.Y+24*i)), w.measure(m))
	}
	w.definitions.WriteString("|\n")
	r.Data, r.Companion = w.net.Bytes(), &netfile.Companion{Extension: ".def", Data: w.definitions.Bytes(), Needed: true}
	return &r.Export, nil
}

func inches(at image.Point) string {
	const pixelsPerInch = 6 * pixelsPerUnit
	return fmt.Sprintf("%.4f %.4f", float64(at.X)/pixelsPerInch, float64(at.Y)/pixelsPerInch)
}

func nameAt(node netio.DrawnNode) string { return inches(image.Pt(node.Label.Min.X, node.Label.Max.Y)) }

func (w *netWriter) transition(index int, at netio.DrawnNode, arcs []netio.DrawnArc) {
	t, id := &w.Net.Transitions[index], w.Transitions[index]
	value, servers, kind := w.Real(t.Rate), max(1, t.Servers), t.Priority
	if t.Servers == petri.InfiniteServers {
		servers = 0
	}
	if t.Timing > petri.Exponential {
		// Even a fixed delay goes to the .def file, since DSPN-Tool keeps six digits of one in the .net file.
		value, servers, kind = w.distribution(t), 0, generalKind
	}
	if t.Timing > petri.Exponential || t.Rate.Op != petri.OpConst {
		fmt.Fprintf(&w.definitions, "|%d\n%s\n", index+1, value)
		value = "-5.100000e+02"
	}
	fmt.Fprintf(&w.net, "%s %s %d %d %d 0 %s %s %s 0\n", id, value, servers, kind, len(t.Inputs),
		inches(at.Point), nameAt(at), inches(at.Add(image.Pt(0, 2*netio.PlaceRadius))))
	for _, kind := range []netio.ArcKind{netio.Input, netio.Output, netio.Inhibitor} {
		if kind != netio.Input {
			fmt.Fprintf(&w.net, "   %d\n", len(*netio.Arcs(t, kind)))
		}
		for _, a := range arcs {
			if a.Kind == kind {
				w.arc(a)
			}
		}
	}
}

func (w *netWriter) arc(a netio.DrawnArc) {
	weight, _ := structure.ConstantWeight(a.Arc)
	bends := slices.Clone(a.Bends())
	if a.Kind != netio.Output {
		slices.Reverse(bends) // they run from the transition
	}
	fmt.Fprintf(&w.net, "   %d %d %d 0\n", weight, a.Place+1, len(bends))
	for _, bend := range bends {
		fmt.Fprintln(&w.net, inches(bend))
	}
}
