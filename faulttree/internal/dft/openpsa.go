package dft

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/beevik/etree"

	"faultnet/internal/diag"
	"faultnet/internal/option"
)

type writer struct {
	*Tree
	values []float64
	names  []string
	log    diag.Log
}

// WriteOpenPSA gives the file for all that lies under the top, with these lines as a heading.
// What is dynamic, and a lifetime that the format lacks, is an error.
func WriteOpenPSA(t *Tree, values []float64, heading []string) ([]byte, error) {
	w := &writer{Tree: t, values: values}
	lettered := *t
	lettered.Nodes = slices.Clone(t.Nodes)
	for i, n := range t.Nodes {
		if unicode.IsDigit(rune(n.Name[0])) { // the space becomes "_", with which a name may start
			lettered.Nodes[i].Name = " " + n.Name
		}
	}
	w.names = lettered.Identifiers(func(r rune) bool { return r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) })
	document := etree.NewDocument()
	document.CreateProcInst("xml", `version="1.0" encoding="UTF-8"`)
	for _, line := range heading {
		document.CreateComment(" " + strings.ReplaceAll(strings.ReplaceAll(line, "--", "- -"), "--", "- -") + " ")
	}
	root := document.CreateElement("opsa-mef")
	tree := root.CreateElement("define-fault-tree")
	tree.CreateAttr("name", w.names[t.Top]+"_tree")
	data, under := root.CreateElement("model-data"), Reach(t.Inputs, t.Top)
	for _, v := range under {
		if t.Nodes[v].Kind == Event {
			w.event(w.define(data, "define-basic-event", v), &t.Nodes[v])
		} else {
			w.gate(w.define(tree, "define-gate", v), v)
		}
	}
	if t.Nodes[t.Top].Kind == Event {
		gate := tree.CreateElement("define-gate")
		gate.CreateAttr("name", w.names[t.Top]+"_top")
		w.refer(gate, t.Top)
	}
	for v := range t.Nodes {
		if !t.HasOutput(v) || t.Nodes[v].Kind == Spare || t.Nodes[v].Kind == Seq || t.Nodes[v].Kind == Sand {
			w.dynamic(v) // it may act on the tree without lying under the top
		}
	}
	if err := w.log.Err(); err != nil {
		return nil, err
	}
	document.Indent(2)
	return document.WriteToBytes()
}

func (w *writer) dynamic(v int) {
	w.log.Errorf(w.Nodes[v].Pos, "%q is a dynamic gate, which Open-PSA lacks", w.Nodes[v].Name)
}

func (w *writer) define(parent *etree.Element, tag string, v int) *etree.Element {
	e := parent.CreateElement(tag)
	e.CreateAttr("name", w.names[v])
	if w.names[v] != w.Nodes[v].Name {
		e.CreateElement("label").SetText(w.Nodes[v].Name)
	}
	return e
}

func (w *writer) refer(parent *etree.Element, v int) {
	tag := "gate"
	if w.Nodes[v].Kind == Event {
		tag = "basic-event"
	}
	parent.CreateElement(tag).CreateAttr("name", w.names[v])
}

func (w *writer) gate(e *etree.Element, v int) {
	switch n, in := &w.Nodes[v], w.Inputs(v); {
	case !n.Kind.Static():
		w.dynamic(v)
	case n.Kind == Not:
		e = e.CreateElement("not")
	case len(in) == 1:
	case n.Kind == Xor && len(in) == 2:
		e = e.CreateElement("xor")
	case n.Kind == Xor: // Open-PSA's own holds for any odd number
		both := e.CreateElement("and")
		some := both.CreateElement("or")
		for _, child := range in {
			w.refer(some, child)
		}
		e = both.CreateElement("not").CreateElement("atleast")
		e.CreateAttr("min", "2")
	case n.Kind == Or || n.Kind == Vote && n.K == 1:
		e = e.CreateElement("or")
	case n.Kind == And || n.K == len(in):
		e = e.CreateElement("and")
	default:
		e = e.CreateElement("atleast")
		e.CreateAttr("min", strconv.Itoa(n.K))
	}
	for _, child := range w.Inputs(v) {
		w.refer(e, child)
	}
}

func floats(parent *etree.Element, values ...float64) *etree.Element {
	for _, v := range values {
		parent.CreateElement("float").CreateAttr("value", strconv.FormatFloat(v, 'g', -1, 64))
	}
	return parent
}

func (w *writer) event(e *etree.Element, n *Node) {
	value := func(a Attribute) float64 { return n.Value(a, w.values, 0) }
	rate, repaired := value(Lambda)*(1-value(Res)), value(Repair) > 0
	switch plain := n.Has(Lambda) && n.Phases <= 1 && !n.Has(Prob); {
	case n.Has(Prob) && !n.Has(Lambda) && !repaired:
		floats(e, value(Prob)*(1-value(Res)))
	case plain && rate == 0:
		floats(e, 0)
	case plain && repaired:
		floats(e.CreateElement("GLM"), 0, rate, value(Repair)).CreateElement("system-mission-time")
	case plain:
		floats(e.CreateElement("exponential"), rate).CreateElement("system-mission-time")
	case n.Has(Shape) && !repaired:
		floats(e.CreateElement("Weibull"), value(Scale), value(Shape), 0).CreateElement("system-mission-time")
	default:
		w.log.Errorf(n.Pos, "Open-PSA has no expression for the lifetime of %q; use %s", n.Name, option.Format.With("galileo"))
	}
}
