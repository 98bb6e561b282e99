package dft

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/beevik/etree"

	"faultnet/internal/graph"
	"faultnet/internal/option"
)

// WriteOpenPSA gives the file for all that lies under the top, with these lines as a heading.
// What is dynamic, and a lifetime that the format lacks, is an error.
func WriteOpenPSA(t *Tree, values []float64, heading []string) ([]byte, error) {
	under := graph.Reach(t.Inputs, t.Top)
	w := newWritten(t, values, "Open-PSA", under)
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
	root := document.CreateElement(psaRoot)
	tree := root.CreateElement("define-fault-tree")
	tree.CreateAttr("name", w.names[t.Top]+"_tree")
	data, defined := root.CreateElement("model-data"), map[int]bool{}
	for _, v := range under {
		cause, grouped := w.causes[v]
		switch n := &t.Nodes[v]; {
		case n.Kind != Event:
			w.gate(w.define(tree, "define-gate", v), v)
		case n.House:
			w.define(data, "define-house-event", v).CreateElement("constant").
				CreateAttr("value", strconv.FormatBool(n.Value(Prob, values, 0) != 0))
		case !grouped:
			w.event(w.define(data, "define-basic-event", v), n)
		case n.Has(Lambda):
			w.member(tree, data, v)
			if !defined[cause] && !slices.Contains(under, cause) {
				w.event(w.define(data, "define-basic-event", cause), &t.Nodes[cause])
			}
			defined[cause] = true
		case !defined[cause]:
			w.group(tree, cause)
			defined[cause] = true
		}
	}
	if t.Nodes[t.Top].Kind == Event {
		gate := tree.CreateElement("define-gate")
		gate.CreateAttr("name", w.newName(w.names[t.Top]+"_top"))
		w.refer(gate, t.Top)
	}
	for v := range t.Nodes {
		if slices.Contains([]Kind{Spare, Sand, Dependency, Seq, Mutex}, t.Nodes[v].Kind) {
			w.dynamic(v) // it may act on the tree without lying under the top
		}
	}
	if err := w.log.Err(); err != nil {
		return nil, err
	}
	document.Indent(2)
	return document.WriteToBytes()
}

func (w *written) dynamic(v int) {
	w.log.Errorf(w.Nodes[v].Pos, "%q is a dynamic gate, which Open-PSA lacks", w.Nodes[v].Name)
}

func (w *written) define(parent *etree.Element, tag string, v int) *etree.Element {
	e := parent.CreateElement(tag)
	e.CreateAttr("name", w.names[v])
	if w.names[v] != w.Nodes[v].Name {
		e.CreateElement("label").SetText(w.Nodes[v].Name)
	}
	return e
}

func (w *written) refer(parent *etree.Element, v int) {
	tag := "gate"
	switch n := &w.Nodes[v]; {
	case n.House:
		tag = "house-event"
	case n.Kind == Event && (!n.Has(Beta) || !n.Has(Lambda)):
		tag = "basic-event"
	}
	parent.CreateElement(tag).CreateAttr("name", w.names[v])
}

func (w *written) gate(e *etree.Element, v int) {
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

// member writes an event whose rate has a common cause as a gate, since the format's own groups split a probability.
func (w *written) member(tree, data *etree.Element, v int) {
	own, name := data.CreateElement("define-basic-event"), w.newName(w.names[v]+"_independent")
	own.CreateAttr("name", name)
	w.event(own, &w.Nodes[v])
	either := w.define(tree, "define-gate", v).CreateElement("or")
	either.CreateElement("basic-event").CreateAttr("name", name)
	w.refer(either, w.causes[v])
}

// group writes a common cause of probabilities.
func (w *written) group(tree *etree.Element, cause int) {
	group := w.define(tree, "define-CCF-group", cause)
	group.CreateAttr("model", "beta-factor")
	members := group.CreateElement("members")
	var n *Node
	for v := range w.Nodes {
		if its, grouped := w.causes[v]; grouped && its == cause {
			n = &w.Nodes[v]
			w.refer(members, v)
			if n.Has(Repair) {
				w.log.Errorf(n.Pos, "Open-PSA has no expression for the repair of %q", n.Name)
			}
		}
	}
	floats(group.CreateElement("distribution"), n.Value(Prob, w.values, 0))
	floats(group.CreateElement("factor"), n.Value(Beta, w.values, 0)).CreateAttr("level", strconv.Itoa(len(members.Child)))
}

func (w *written) event(e *etree.Element, n *Node) {
	life := w.lives[n]
	plain, tested, repaired := life.Family == Exponential && life.Phases == 1, life.Periodic(), life.Repair > 0
	if w.factor(n) != 1 {
		e = floats(e.CreateElement("mul"), w.factor(n))
	}
	timed := func(tag string, values ...float64) {
		floats(e.CreateElement(tag), values...).CreateElement(missionTime)
	}
	switch {
	case life.Inspected:
		w.log.Errorf(n.Pos, "Open-PSA cannot express the inspection of %q; use %s", n.Name, option.Format.With("galileo"))
	case life.Family == Draw && !repaired:
		floats(e, life.Prob)
	case plain && life.Rate == 0:
		floats(e, 0)
	case plain && tested && life.Hidden:
		timed("periodic-test", life.Rate, life.Repair, life.Test.Interval, life.Test.First)
	case plain && tested && !repaired:
		timed("periodic-test", life.Rate, life.Test.Interval, life.Test.First)
	case tested:
		w.log.Errorf(n.Pos, "Open-PSA cannot express the periodic test of %q, which wears or is repaired between tests", n.Name)
	case plain && repaired:
		timed("GLM", 0, life.Rate, life.Repair)
	case plain:
		timed("exponential", life.Rate)
	case life.Family == Weibull && !repaired:
		timed("Weibull", life.Scale, life.Shape, 0)
	default:
		w.log.Errorf(n.Pos, "Open-PSA has no expression for the lifetime of %q; use %s", n.Name, option.Format.With("galileo"))
	}
}
