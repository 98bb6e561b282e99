package pnml

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// The toolspecific blocks of faultnet. The version changes only if an older reader would misread them.
const (
	blockTool    = "faultnet"
	blockVersion = "1"
)

var arcTags = []string{netio.Input: "input", netio.Output: "output", netio.Test: "test", netio.Inhibitor: "inhibitor"}

func ownBlock(e *etree.Element) *etree.Element {
	for _, block := range e.SelectElements("toolspecific") {
		if netio.Attr(block, "tool", "") == blockTool {
			return block
		}
	}
	return nil
}

// digest sums up a net element, apart from where its nodes are drawn.
func digest(net *etree.Element) string {
	sum := sha256.New()
	var visit func(e *etree.Element)
	visit = func(e *etree.Element) {
		var attributes []string
		for _, a := range e.Attr {
			if a.Key != "digest" {
				attributes = append(attributes, a.Key+"="+a.Value)
			}
		}
		slices.Sort(attributes)
		fmt.Fprintf(sum, "(%s%q%q", e.Tag, attributes, strings.TrimSpace(e.Text()))
		for _, child := range e.ChildElements() {
			if child.Tag != "graphics" {
				visit(child)
			}
		}
		fmt.Fprint(sum, ")")
	}
	visit(net)
	return fmt.Sprintf("%x", sum.Sum(nil)[:16])
}

// blockReader reads what blockWriter has written.
type blockReader struct {
	*netio.XMLBuilder
	parser *petri.Parser
}

// newBlockReader reads the parameters of a block, once the places and transitions have their names.
func newBlockReader(b *netio.XMLBuilder, block *etree.Element) *blockReader {
	b.Known(block, "digest name unit vanishing parameter place transition condition measure caveat")
	b.Net.TimeUnit, b.Net.CountVanishing = netio.Attr(block, "unit", ""), netio.Attr(block, "vanishing", "") == "count"
	first, parameters := len(b.Net.Parameters), block.SelectElements("parameter")
	for _, e := range parameters {
		b.Net.Parameters = append(b.Net.Parameters, petri.Parameter{Name: name(e), Origin: structure.OriginAt(b.Doc.Pos(e))})
	}
	r := &blockReader{b, petri.NewParser(&b.Net, nil)}
	for i, e := range parameters {
		b.Net.Parameters[first+i].Value = r.expr(e, "value")
		r.origin(e, &b.Net.Parameters[first+i].Origin)
	}
	return r
}

func name(e *etree.Element) string { return e.SelectAttrValue("name", "") }

func readOriginal(b *netio.XMLBuilder, block *etree.Element) {
	b.Net.Name = name(block)
	places, transitions := block.SelectElements("place"), block.SelectElements("transition")
	for _, e := range places {
		b.AddPlace(name(e), name(e), b.Doc.Pos(e))
	}
	for _, e := range transitions {
		b.AddTransition(name(e), name(e), b.Doc.Pos(e))
	}
	r := newBlockReader(b, block)
	for i, e := range places {
		p := &b.Net.Places[i]
		p.Initial, p.Capacity, p.Derived = r.expr(e, "initial"), r.integer(e, "capacity"), r.expr(e, "derived")
		p.Momentary = netio.Attr(e, "momentary", "") == "true"
		r.origin(e, &p.Origin)
	}
	for i, e := range transitions {
		t := &b.Net.Transitions[i]
		r.timing(e, t)
		r.origin(e, &t.Origin)
		for kind, tag := range arcTags {
			for _, a := range e.SelectElements(tag) {
				arcs := netio.Arcs(t, netio.ArcKind(kind))
				*arcs = append(*arcs, petri.Arc{Place: r.place(a), Weight: r.expr(a, "weight")})
			}
		}
	}
	r.rest(block)
}

func (r *blockReader) expr(e *etree.Element, key string) *petri.Expr {
	if e.SelectAttr(key) == nil {
		return nil
	}
	value, err := r.parser.Expr(e.SelectAttrValue(key, ""))
	if err != nil {
		r.Fail(e, "cannot read the %s: %v", key, err)
	}
	return value
}

func (r *blockReader) integer(e *etree.Element, key string) int {
	value, err := strconv.Atoi(netio.Attr(e, key, "0"))
	if err != nil {
		r.Fail(e, "the %s must be a whole number", key)
	}
	return value
}

// place reads a reference such as "#left.Failed".
func (r *blockReader) place(e *etree.Element) int {
	tokens := r.expr(e, "place")
	if tokens == nil || tokens.Op != petri.OpTokens {
		r.Fail(e, "<%s> must name a place", e.Tag)
		return 0
	}
	return tokens.Index
}

func (r *blockReader) origin(parent *etree.Element, o *petri.Origin) {
	if e := parent.SelectElement("origin"); e != nil {
		*o = petri.Origin{
			Rule: e.SelectAttrValue("rule", ""), Component: e.SelectAttrValue("component", ""),
			Element: e.SelectAttrValue("element", ""),
			File:    e.SelectAttrValue("file", ""), Line: r.integer(e, "line"), Column: r.integer(e, "column"),
		}
	}
}

func (r *blockReader) timing(e *etree.Element, t *petri.Transition) {
	r.Known(e, "name kind rate priority servers guard delay origin input output test inhibitor")
	kind := slices.Index(netio.TimingNames, netio.Attr(e, "kind", ""))
	if kind < 0 {
		r.Fail(e, "the kind of %s must be one of %s", t.Name, strings.Join(netio.TimingNames, ", "))
		return
	}
	t.Timing, t.Rate, t.Guard = petri.Timing(kind), r.expr(e, "rate"), r.expr(e, "guard")
	t.Priority, t.Servers = r.integer(e, "priority"), r.integer(e, "servers")
	for _, delay := range e.SelectElements("delay") {
		t.Delay = append(t.Delay, r.expr(delay, "value"))
	}
}

// rest reads the conditions, measures and caveats.
func (r *blockReader) rest(block *etree.Element) {
	for _, e := range block.SelectElements("condition") {
		r.Net.Conditions = append(r.Net.Conditions, petri.Condition{Name: name(e), Expr: r.expr(e, "value")})
	}
	for _, e := range block.SelectElements("measure") {
		m, err := r.parser.Measure(e.SelectAttrValue("value", ""))
		m.Name = name(e)
		if err != nil {
			r.Fail(e, "cannot read the measure %s: %v", m.Name, err)
		}
		r.Net.Measures = append(r.Net.Measures, m)
	}
	for _, e := range block.SelectElements("caveat") {
		kind := slices.Index(netio.CaveatKinds, netio.Attr(e, "kind", ""))
		if kind < 0 {
			r.Fail(e, "the kind of a caveat must be one of %s", strings.Join(netio.CaveatKinds, ", "))
		}
		c := petri.Caveat{Kind: petri.CaveatKind(max(kind, 0)), Text: e.SelectAttrValue("text", "")}
		c.Direction = netio.Direction(netio.Attr(e, "direction", ""))
		r.origin(e, &c.Origin)
		for _, on := range e.SelectElements("on") {
			c.Places = append(c.Places, r.place(on))
		}
		r.Net.Caveats = append(r.Net.Caveats, c)
	}
}
