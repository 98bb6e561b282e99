package pnml

import (
	"errors"
	"fmt"
	"slices"

	"github.com/beevik/etree"

	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

const (
	namespace     = "http://www.pnml.org/version-2009/grammar/pnml"
	plainType     = "http://www.pnml.org/version-2009/grammar/ptnet"
	inhibitorType = "http://www.pnml.org/version-2009/extensions/inhibitorptnet"
)

// maxTerms limits the expressions of one file, in which a shared node is written each time.
const maxTerms = 20_000_000

// prepare lowers all that arcs can express. Only if that fails do guards and derived arcs stay in the blocks.
func prepare(net *petri.Net) (*netio.Lowered, error) {
	target := &netio.Target{
		Name: "PNML", Parameters: true, Open: true,
		Says: func(role netio.Role, _ *petri.Expr) bool {
			return role != netio.ImmediateGuard && role != netio.TimedGuard && role != netio.Multiplicity
		},
		Timings: []petri.Timing{
			petri.Deterministic, petri.Uniform, petri.Erlang, petri.Weibull, petri.Normal, petri.LogNormal, petri.Periodic,
		},
		Servers: func(int) bool { return true },
	}
	r, err := netio.Prepare(net, target)
	if !errors.Is(err, netfile.ErrInexpressible) {
		return r, err
	}
	target.Says = func(netio.Role, *petri.Expr) bool { return true }
	if r, err = netio.Prepare(net, target); err == nil {
		r.Warnf("the guards and the arcs that depend on the marking cannot all be rebuilt from plain arcs; " +
			"other tools will not see them")
	}
	return r, err
}

// Write writes a net as ISO PNML, from which Read gives the same net, with only the folders gone from
// its origins. It approximates nothing, since the file holds every timing.
func Write(net *petri.Net, options netfile.Options) (*netfile.Export, error) {
	r, err := prepare(net)
	if err != nil {
		return nil, err
	}
	if netio.ExprSize(maxTerms, netio.Expressions(net)...) > maxTerms {
		return nil, netio.Refuse(petri.Origin{}, "the net's expressions have more than %d terms when written out", maxTerms)
	}
	// these keep theirs
	r.Names = slices.DeleteFunc(r.Names, func(n netfile.Name) bool { return n.Kind == "measure" || n.Kind == "parameter" })
	d := netio.Layout(r.Net, netio.NameLabels(names(r.Net)))
	inhibitors := slices.ContainsFunc(d.Arcs, func(a netio.DrawnArc) bool { return a.Kind == netio.Inhibitor })
	kind := plainType
	if inhibitors {
		kind = inhibitorType
		r.Warnf("inhibitor arcs are written as the standard's extension has them, which PIPE, GreatSPN and Storm misread; " +
			"use the formats of those tools")
	}
	doc := netio.NewXML(netio.Comment(options.Instructions))
	// The identifiers of nodes have no hyphen, so the others cannot clash with them.
	root := netio.Add(netio.Add(&doc.Element, "pnml", "xmlns", namespace), "net", "id", "net-"+netio.Identifier(net.Name),
		"type", kind)
	addText(root, "name", net.Name)
	page, w := netio.Add(root, "page", "id", "page-1"), newBlockWriter(r.Net)
	for p, place := range r.Net.Places {
		e := addNode(page, "place", r.Places[p], place.Name, d.Places[p])
		if tokens := netio.Tokens(r, p); tokens > 0 {
			addText(e, "initialMarking", tokens)
		}
		w.origin(addBlock(e), place.Origin)
	}
	for i := range r.Net.Transitions {
		t := &r.Net.Transitions[i]
		block := addBlock(addNode(page, "transition", r.Transitions[i], t.Name, d.Transitions[i]))
		w.timing(block, "timing", "", t)
		w.origin(block, t.Origin)
	}
	for i, a := range d.Arcs {
		from, to := a.Ends(r.Places, r.Transitions)
		w.arc(netio.Add(page, "arc", "id", fmt.Sprint("arc-", i+1), "source", from, "target", to), a, inhibitors)
	}
	block := addBlock(root).CreateElement("drawn")
	w.rest(block)
	newBlockWriter(net).original(block.Parent())
	block.CreateAttr("digest", digest(root))
	return netio.ExportXML(r, doc)
}

func names(net *petri.Net) (places, transitions []string) {
	for _, p := range net.Places {
		places = append(places, p.Name)
	}
	for _, t := range net.Transitions {
		transitions = append(transitions, t.Name)
	}
	return places, transitions
}

func addText(parent *etree.Element, tag string, value any) *etree.Element {
	e := parent.CreateElement(tag)
	e.CreateElement("text").SetText(fmt.Sprint(value))
	return e
}

func addNode(page *etree.Element, tag, id, name string, at netio.DrawnNode) *etree.Element {
	e := netio.Add(page, tag, "id", id)
	netio.Add(addText(e, "name", name).CreateElement("graphics"), "offset", "x", at.LabelOffset().X, "y", 0)
	netio.Add(e.CreateElement("graphics"), "position", "x", at.X, "y", at.Y)
	return e
}

func (w *blockWriter) arc(e *etree.Element, a netio.DrawnArc, typed bool) {
	if weight, constant := structure.ConstantWeight(a.Arc); !constant {
		w.add(addBlock(e), "weight", "value", a.Weight)
	} else if weight > 1 {
		addText(e, "inscription", weight)
	}
	if a.Kind == netio.Inhibitor {
		e.CreateElement("arctype").SetText("inhibitor")
	} else if typed {
		e.CreateElement("arctype").SetText("normal")
	}
	if bends := a.Bends(); len(bends) > 0 {
		graphics := e.CreateElement("graphics")
		for _, bend := range bends {
			netio.Add(graphics, "position", "x", bend.X, "y", bend.Y)
		}
	}
}
