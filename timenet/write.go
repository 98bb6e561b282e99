package timenet

import (
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/beevik/etree"

	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

const (
	ilmenau = "http://timenet.tu-ilmenau.de/schema/eDSPN"
	berlin  = "http://pdv.cs.tu-berlin.de/TimeNET/schema/eDSPN"
)

var syntax = &netio.Syntax{
	Forms: netio.Forms(map[petri.Op]string{
		petri.OpTokens: "#%s", petri.OpEq: "(%s=%s)", petri.OpNe: "(%s/=%s)",
		petri.OpNot: "(NOT %s)", petri.OpAnd: "(%s AND %s)", petri.OpOr: "(%s OR %s)",
	}),
	Truth: [2]string{"(0=1)", "(1=1)"},
	Whole: true,
}

// Write writes a net for TimeNET 4.5 and later.
func Write(net *petri.Net, options netfile.Options) (*netfile.Export, error) {
	return write(net, options, ilmenau)
}

// WriteBerlin writes a net for the earlier generation.
func WriteBerlin(net *petri.Net, options netfile.Options) (*netfile.Export, error) {
	return write(net, options, berlin)
}

// A name of 28 letters works, and one of 30 aborts the solver.
var naming = netio.Naming{Usual: 24, Longest: 28, Reserved: "if else and or not p e r x exp det gen im ss is re ra rs end " +
	"true false uniform deterministic triangular erlang min max place transition measure function weight cardinality"}

// MeasureName gives the name that a measure has in a file for TimeNET and in its results, unless something else in the
// file would have the same.
func MeasureName(name string) string { return naming.Identifier(name) }

func target(net *petri.Net, options netfile.Options, namespace string) *netio.Target {
	return &netio.Target{
		Name: "TimeNET",
		Says: func(role netio.Role, e *petri.Expr) bool {
			switch role {
			case netio.TimedGuard, netio.Delay:
				return false
			case netio.Reward: // arithmetic acts on the means
				return syntax.Says(e, false) && netio.Linear(e)
			case netio.ImmediateGuard, netio.Condition:
				return syntax.Says(petri.Apply(petri.OpNot, e), false)
			default:
				return syntax.Says(petri.Apply(petri.OpAdd, e), role == netio.Multiplicity)
			}
		},
		Stores: func(m petri.Measure) bool {
			switch m.Kind {
			case petri.Throughput:
				return namespace == ilmenau && net.Transitions[m.Transition].Timing != petri.Immediate
			case petri.Formula:
				_, isOne := netio.Analysis(m)
				return isOne && syntax.Says(petri.Apply(petri.OpAdd, m.Expr), false)
			default:
				return isProbability(m) || m.Kind == petri.Mean
			}
		},
		Transient: true,
		Timings:   []petri.Timing{petri.Deterministic, petri.Uniform},
		Phases:    options.Phases, Instructions: options.Instructions,
		Servers: func(n int) bool { return n == petri.InfiniteServers },
		Names:   naming,
	}
}

// isProbability tells the measures that TimeNET stores as a condition. The analysis says at which time it holds.
func isProbability(m petri.Measure) bool {
	return m.Kind == petri.Steady || m.Kind == petri.At || m.Kind == petri.Within
}

type writer struct {
	*netio.Lowered
	netio.Printer
	root      *etree.Element
	namespace string
}

func write(net *petri.Net, options netfile.Options, namespace string) (*netfile.Export, error) {
	r, err := prepare(net, target(net, options, namespace))
	if err != nil {
		return nil, err
	}
	r.WarnUnstored("TimeNET")
	warnOfTimes(r)
	warnOfLimits(r)
	doc := netio.NewXML(netio.Note(r, 1))
	w := &writer{Lowered: r, Printer: netio.Printer{Syntax: syntax, Places: r.Places}, namespace: namespace}
	w.root = netio.Add(&doc.Element, "net", "id", 0, "netclass", "eDSPN", "xmlns", namespace,
		"xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance", "xsi:schemaLocation", namespace+" etc/schemas/eDSPN.xsd")
	d := r.Layout()
	ids := make([]string, len(r.Places)+len(r.Transitions))
	for i := range ids {
		ids[i] = fmt.Sprint("0.", i)
	}
	placeIDs, transitionIDs := ids[:len(r.Places)], ids[len(r.Places):]
	for p, name := range r.Places {
		w.node("place", placeIDs[p], name, d.Places[p], "initialMarking", netio.Tokens(r, p))
	}
	for _, timing := range []petri.Timing{petri.Exponential, petri.Immediate, petri.Deterministic, petri.Uniform} {
		for i := range r.Net.Transitions {
			if t := &r.Net.Transitions[i]; t.Timing == timing {
				tag, attributes := w.timing(t)
				w.node(tag, transitionIDs[i], r.Transitions[i], d.Transitions[i], attributes...)
			}
		}
	}
	for _, tag := range []string{"arc", "inhibit"} {
		for i, a := range d.Arcs {
			if a.Kind == netio.Inhibitor == (tag == "inhibit") {
				from, to := a.Ends(placeIDs, transitionIDs)
				w.arc(netio.Add(w.root, tag, "id", fmt.Sprint("1.", i), "type", "connector", "fromNode", from, "toNode", to), a)
			}
		}
	}
	for i, m := range r.Net.Measures {
		text := w.measure(m)
		if namespace == berlin {
			text += ";"
		}
		e := netio.Add(w.root, "measure", "id", fmt.Sprint("2.", i), "type", "text", "name", r.Measures[i], "expression", text)
		graphics(e, image.Pt(60, d.Size.Y+24*i))
	}
	for i, c := range d.Clusters {
		if namespace != berlin { // which has no comments
			graphics(netio.Add(w.root, "comment", "id", fmt.Sprint("3.", i), "type", "text", "commentText", c.Title), c.Heading.Min)
		}
	}
	return netio.ExportXML(r, doc)
}

// prepare leaves out the measures of kind Within if their places could spoil a stationary measure. Such a place remembers
// the past, and so may split a closed class of markings in two.
func prepare(net *petri.Net, target *netio.Target) (*netio.Lowered, error) {
	r, err := netio.Prepare(net, target)
	isStationary := func(m petri.Measure) bool {
		time, _ := netio.Analysis(m)
		return math.IsInf(time, 1)
	}
	if err != nil || !slices.ContainsFunc(r.Net.Measures, isStationary) || !slices.ContainsFunc(r.Net.Measures, hasWithin) {
		return r, err
	}
	latched := structure.Explore(r.Net, structure.SmallBudget)
	if closed, _ := latched.Classes(); latched.Dead() || latched.Complete && closed == 1 {
		return r, nil
	}
	stores := target.Stores
	target.Stores = func(m petri.Measure) bool { return !hasWithin(m) && stores(m) }
	if r, err = netio.Prepare(net, target); err == nil {
		r.Warnf("a place for within could spoil the stationary measures of this net, so export it in a file of its own")
	}
	return r, err
}

func hasWithin(m petri.Measure) bool {
	return m.Kind == petri.Within || slices.ContainsFunc(m.Parts, hasWithin)
}

func graphics(parent *etree.Element, at image.Point) {
	netio.Add(parent, "graphics", "x", at.X, "y", at.Y, "orientation", 0)
}

func (w *writer) node(tag, id, name string, at netio.DrawnNode, attributes ...any) {
	e := netio.Add(w.root, tag, slices.Concat([]any{"id", id, "type", "node"}, attributes)...)
	graphics(e, at.Point)
	graphics(netio.Add(e, "label", "id", id+".0", "type", "text", "text", name), at.Label.Min.Sub(at.Point))
}

func (w *writer) timing(t *petri.Transition) (tag string, attributes []any) {
	switch t.Timing {
	case petri.Immediate:
		guard := ""
		if t.Guard != nil {
			guard = w.Condition(t.Guard)
		}
		return "immediateTransition", []any{"priority", t.Priority, "weight", w.Real(t.Rate), "enablingFunction", guard}
	case petri.Exponential:
		servers := "ExclusiveServer"
		if t.Servers == petri.InfiniteServers {
			servers = "InfiniteServer"
		}
		return "exponentialTransition", []any{"delay", w.Real(netio.Quotient(petri.Const(1), t.Rate)), "serverType", servers}
	case petri.Deterministic:
		return "deterministicTransition", []any{"delay", w.Real(t.Delay[0]), "preemptionPolicy", "PRD"}
	default:
		return "generalTransition",
			[]any{"delay", fmt.Sprintf("UNIFORM(%s,%s);", w.Real(t.Delay[0]), w.Real(t.Delay[1])), "preemptionPolicy", "PRD"}
	}
}

func (w *writer) arc(e *etree.Element, a netio.DrawnArc) {
	id := e.SelectAttrValue("id", "")
	graphics(netio.Add(e, "inscription", "id", id+".0", "type", "inscriptionText", "text", w.Count(a.Weight)), image.Point{})
	for i, bend := range a.Bends() {
		graphics(netio.Add(e, "handle", "id", fmt.Sprint(id, ".", i+1)), bend)
	}
}

func (w *writer) measure(m petri.Measure) string {
	printer := w.Printer
	switch {
	case m.Kind == petri.Formula:
		printer.Part = func(i int) string { return w.measure(m.Parts[i]) }
	case m.Kind == petri.Throughput:
		return "#" + w.Transitions[m.Transition]
	case isProbability(m) && w.namespace == berlin:
		return "P{" + w.Condition(m.Expr) + "}"
	case isProbability(m):
		return w.Condition(m.Expr)
	case w.namespace == berlin:
		printer.Syntax = &netio.Syntax{Forms: netio.Forms(map[petri.Op]string{petri.OpTokens: "E{#%s}"})}
	}
	return printer.Real(m.Expr)
}

// warnOfTimes tells the time to enter for each transient measure, since the file has no place for it.
func warnOfTimes(r *netio.Lowered) {
	for i, m := range r.Net.Measures {
		if time, _ := netio.Analysis(m); !math.IsInf(time, 1) {
			r.Warnf("for %s, run TimeNET's transient analysis up to the time %s, and read the measure %s",
				m.Name, netio.Decimal(time), r.Measures[i])
		}
	}
}

// warnOfLimits tells what TimeNET's numerical solvers will refuse.
func warnOfLimits(r *netio.Lowered) {
	g := structure.Explore(r.Net, structure.SmallBudget)
	if g.Dead() {
		r.Warnf("the net can reach a dead marking, so TimeNET refuses its steady state; use a transient analysis there")
	} else if !g.Complete {
		r.Warnf("the net has too many markings to look for dead ones; TimeNET refuses the steady state if there is one")
	}
	if a, b, found := g.ConcurrentDelays(r.Net); found {
		r.Warnf("the delays of %s and %s can run at once, so TimeNET can only simulate this net",
			r.Transitions[a], r.Transitions[b])
	}
}
