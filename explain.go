package faultnet

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/diag"
	"faultnet/petri"
)

// Element is a part of the net, traced back to the source.
type Element struct {
	// Kind is "place", "derived place", "transition" or "parameter". A part of the source that
	// became nothing is an "ignored number" or a "gap".
	Kind string
	Name string
	// Definition is the initial marking, the condition, the timing, the value or the reason.
	Definition string
	// The rest are set for transitions. An arc reads "place" or "place × weight".
	Guard                              string
	Inputs, Outputs, Tests, Inhibitors []string

	Origin petri.Origin
	// OtherOrigins are the further elements of the source that a transition stands for.
	OtherOrigins []petri.Origin
}

// Explain lists the elements of the net with their rules and sources, in the order of the net.
//
// A name that is not empty selects some: an element of the net or of the source, a component with
// all that it contains, a rule, or a line such as "plant.aadl:12". An exact name wins, else letter
// case is ignored.
func (m *Model) Explain(name string) ([]Element, error) {
	all := m.elements()
	name = strings.TrimSpace(name)
	if name == "" {
		return all, nil
	}
	for _, fold := range []func(string) string{strings.Clone, strings.ToLower} {
		if found := slices.DeleteFunc(slices.Clone(all),
			func(e Element) bool { return !e.answersTo(fold(name), fold) }); len(found) > 0 {
			return found, nil
		}
	}
	// A name such as "port{Supertype}" is no element, but a condition over some.
	parser := petri.NewParser(m.Net, m.resolve)
	if condition, err := parser.Expr(name); err == nil {
		found := []Element{{Kind: "condition", Name: name, Definition: parser.FormatExpr(condition)}}
		condition.Walk(func(e *petri.Expr) {
			if e.Op == petri.OpTokens {
				found = append(found, all[e.Index])
			}
		})
		return found, nil
	}
	var names []string
	for _, e := range all {
		names = append(names, e.Name)
		for _, o := range e.origins() {
			names = append(names, o.Element, o.Component, o.Rule)
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return name == "" })
	hint := diag.Suggest(name, names)
	if hint == "" {
		hint = "; explain without a name lists all that there is"
	}
	return nil, diag.Errorf(diag.Pos{File: m.Files[0]}, "nothing in the net is named %s or comes from it%s", name, hint)
}

func (e Element) origins() []petri.Origin { return append([]petri.Origin{e.Origin}, e.OtherOrigins...) }

func (e Element) answersTo(name string, fold func(string) string) bool {
	covers := func(own string) bool {
		rest, ok := strings.CutPrefix(fold(own), name)
		return ok && (rest == "" || strings.ContainsAny(rest[:1], ".[{"))
	}
	return covers(e.Name) || slices.ContainsFunc(e.origins(), func(o petri.Origin) bool {
		line := fold(filepath.ToSlash(o.File)) + ":" + strconv.Itoa(o.Line)
		atLine := o.Line > 0 && strings.HasSuffix("/"+line, "/"+filepath.ToSlash(name))
		return covers(o.Element) || covers(o.Component) || fold(o.Rule) == name || atLine
	})
}

// elements lists the places first, so that each has its index in the net.
func (m *Model) elements() []Element {
	var all []Element
	parser := petri.NewParser(m.Net, nil)
	for _, p := range m.Net.Places {
		e := Element{Kind: "place", Name: p.Name, Definition: "starts empty", Origin: p.Origin}
		if p.Derived != nil {
			e.Kind, e.Definition = "derived place", "marked while "+parser.FormatExpr(p.Derived)
		} else if p.Initial != nil {
			e.Definition = "starts with " + parser.FormatExpr(p.Initial)
		}
		if p.Capacity > 0 {
			e.Definition += ", holds at most " + strconv.Itoa(p.Capacity)
		}
		all = append(all, e)
	}
	for i := range m.Net.Transitions {
		all = append(all, m.transitionElement(parser, &m.Net.Transitions[i]))
	}
	for _, p := range m.Net.Parameters {
		e := Element{Kind: "parameter", Name: p.Name, Definition: "has no value", Origin: p.Origin}
		if p.Value != nil {
			e.Definition = parser.FormatExpr(p.Value)
		}
		all = append(all, e)
	}
	for _, n := range m.Numbers {
		if !n.Used {
			definition := n.Reason
			if !math.IsNaN(n.Value) {
				definition = fmt.Sprintf("%s %v: %s", n.Meaning, n.Value, n.Reason)
			}
			all = append(all, Element{Kind: "ignored number", Name: n.Name, Definition: definition, Origin: n.Origin})
		}
	}
	for _, gap := range m.Net.Caveats {
		all = append(all, Element{Kind: "gap", Name: gap.Origin.Element, Definition: gap.Text, Origin: gap.Origin})
	}
	return all
}

func (m *Model) transitionElement(parser *petri.Parser, t *petri.Transition) Element {
	arcs := func(arcs []petri.Arc) (texts []string) {
		for _, arc := range arcs {
			text := m.Net.Places[arc.Place].Name
			if arc.Weight != nil {
				text += " × " + parser.FormatExpr(arc.Weight)
			}
			texts = append(texts, text)
		}
		return texts
	}
	e := Element{
		Kind: "transition", Name: t.Name, Definition: timingText(parser, t), Origin: t.Origin, OtherOrigins: t.OtherOrigins,
		Inputs: arcs(t.Inputs), Outputs: arcs(t.Outputs), Tests: arcs(t.Tests), Inhibitors: arcs(t.Inhibitors),
	}
	if t.Guard != nil {
		e.Guard = parser.FormatExpr(t.Guard)
	}
	return e
}

var delayNames = map[petri.Timing]string{
	petri.Deterministic: "fixed", petri.Uniform: "uniform", petri.Erlang: "Erlang",
	petri.Weibull: "Weibull", petri.Normal: "normal", petri.LogNormal: "log-normal",
}

func timingText(parser *petri.Parser, t *petri.Transition) string {
	rate := "1"
	if t.Rate != nil {
		rate = parser.FormatExpr(t.Rate)
	}
	switch {
	case t.Timing == petri.Immediate:
		return fmt.Sprintf("immediate, weight %s, priority %d", rate, t.Priority)
	case t.Timing == petri.Periodic:
		return fmt.Sprintf("periodic test, every %s from %s", parser.FormatExpr(t.Delay[0]), parser.FormatExpr(t.Delay[1]))
	case t.Timing != petri.Exponential:
		parts := make([]string, len(t.Delay))
		for i, e := range t.Delay {
			parts[i] = parser.FormatExpr(e)
		}
		return delayNames[t.Timing] + " delay (" + strings.Join(parts, ", ") + ")"
	case t.Servers == petri.InfiniteServers:
		return "rate " + rate + ", infinite servers"
	case t.Servers > 1:
		return fmt.Sprintf("rate %s, %d servers", rate, t.Servers)
	default:
		return "rate " + rate
	}
}
