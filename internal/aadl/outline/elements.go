package outline

import (
	"slices"
	"strings"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// Kind is the kind of element that a hazard applies to.
type Kind string

// The kinds of element.
const (
	Event          Kind = "event"
	State          Kind = "state"
	Source         Kind = "error source"
	Path           Kind = "error path"
	Sink           Kind = "error sink"
	OutPropagation Kind = "out propagation"
	InPropagation  Kind = "in propagation"
	Whole          Kind = "component" // the association has no "applies to"
	Unknown        Kind = "unknown"   // it names nothing that can have a hazard
)

// element is something of an error model that can have hazards.
type element struct {
	kind   Kind
	name   string
	tokens emv2.Tokens // nil if it has no types
	// shownBy has the states, propagations or sources that hold while the element has an error.
	shownBy []carrier
}

// carrier is an element that a measure can name.
type carrier struct {
	name       string
	tokens     emv2.Tokens
	needsTypes bool // its name is a condition only with types behind it
}

// originates tells the elements that take the hazards of their error types, as in OSATE.
func (e *element) originates() bool {
	return e.kind == Event || e.kind == State || e.kind == Source || e.kind == OutPropagation
}

func tokensOf(set *emv2.TypeSet) emv2.Tokens {
	if set == nil {
		return nil
	}
	return set.Tokens
}

// elementsOf lists the elements in the order of OSATE's report, and then those that it leaves out.
func elementsOf(m *emv2.Model) (all []*element) {
	if m == nil {
		return nil
	}
	for _, e := range m.Events {
		all = append(all, &element{kind: Event, name: e.Name.Text, tokens: tokensOf(e.Types)})
	}
	for _, s := range m.States {
		name, tokens := s.Name.Text, tokensOf(s.Types)
		all = append(all, &element{State, name, tokens, []carrier{{name: name, tokens: tokens}}})
	}
	outs, ins := propagations(m, true), propagations(m, false)
	// Of two elements with one name, a measure means the state or else the out propagation.
	taken := func(name string, by ...[]*element) bool {
		return slices.ContainsFunc(slices.Concat(by...), func(e *element) bool {
			return e.kind != Event && strings.EqualFold(e.name, name)
		})
	}
	for _, in := range ins {
		if taken(in.name, all, outs) {
			in.shownBy = nil
		}
	}
	var sources, others []*element
	for _, f := range m.Flows {
		switch f.Kind {
		case emv2.SourceFlow:
			e := flowAt(Source, f.Name.Text, f.Out, f.OutTypes, outs)
			if !taken(e.name, all, outs, ins) {
				e.shownBy = []carrier{{e.name, e.tokens, true}}
			}
			sources = append(sources, e)
		case emv2.PathFlow:
			others = append(others, flowAt(Path, f.Name.Text, f.Out, f.OutTypes, outs))
		default:
			others = append(others, flowAt(Sink, f.Name.Text, f.In, f.InTypes, ins))
		}
	}
	for _, f := range m.ConnectionSources {
		name, tokens := f.Name.Text, tokensOf(f.OutTypes)
		sources = append(sources, &element{Source, name, tokens, []carrier{{name, tokens, true}}})
	}
	ins = slices.DeleteFunc(ins, func(in *element) bool { return in.shownBy == nil })
	return slices.Concat(all, sources, outs, ins, others)
}

func propagations(m *emv2.Model, out bool) (all []*element) {
	for _, p := range m.Propagations {
		if p.Not || p.Out != out {
			continue
		}
		name := p.Point.String()
		i := slices.IndexFunc(all, func(e *element) bool { return strings.EqualFold(e.name, name) })
		if i < 0 {
			i, all = len(all), append(all, &element{kind: InPropagation, name: name})
		}
		e := all[i]
		if out {
			e.kind = OutPropagation
		}
		e.tokens = e.tokens.With(tokensOf(p.Types)...)
		e.shownBy = []carrier{{name: e.name, tokens: e.tokens}}
	}
	return all
}

// flowAt describes a flow by the propagations at which it ends. A nil point is all of them.
func flowAt(kind Kind, name string, point syntax.Path, types *emv2.TypeSet, points []*element) *element {
	e := &element{kind: kind, name: name, tokens: tokensOf(types)}
	for _, p := range points {
		if point != nil && !strings.EqualFold(p.name, point.String()) {
			continue
		}
		e.shownBy = append(e.shownBy, p.shownBy...)
		if types == nil {
			e.tokens = e.tokens.With(p.tokens...)
		}
	}
	return e
}

// condition writes, as a measure does, that the element of a part has an error of one of the types.
// It is empty if no measure can say so.
func (e *element) condition(path string, tokens emv2.Tokens) string {
	var choices []string
	for _, c := range e.shownBy {
		name := c.name
		if path != "" {
			name = path + "." + name
		}
		isAll := !slices.ContainsFunc(c.tokens, func(t emv2.Token) bool { return !tokens.Contains(t) })
		if isAll && !c.needsTypes {
			choices = append(choices, name)
			continue
		}
		var single []string
		for _, token := range c.tokens.Narrow(tokens...) {
			if len(token) == 1 {
				single = append(single, token.String())
				continue
			}
			choices = append(choices, name+"{"+strings.ReplaceAll(token.String(), "*", "} and "+name+"{")+"}")
		}
		if single != nil {
			choices = append(choices, name+"{"+strings.Join(single, ", ")+"}")
		}
	}
	return strings.Join(choices, " or ")
}

// Position gives the line that says most about a state or out propagation of a part: its composite rule or its
// declaration, unless that is built in, and else the part's annex.
func (o *Outline) Position(p *Part, name string) diag.Pos {
	var found []diag.Pos
	if m := o.models[p.component]; m != nil {
		for _, rule := range m.Composites {
			if strings.EqualFold(rule.State.Text, name) {
				found = append(found, rule.Pos)
			}
		}
		for _, propagation := range m.Propagations {
			if propagation.Out && strings.EqualFold(propagation.Point.String(), name) {
				found = append(found, propagation.Point[0].Pos)
			}
		}
		for _, state := range m.States {
			if strings.EqualFold(state.Name.Text, name) && !strings.HasPrefix(state.Name.Pos.File, "(built in)") {
				found = append(found, state.Name.Pos)
			}
		}
		found = append(found, emv2.Subclauses(p.component.Chain())[0].Name.Pos)
	}
	return append(found, p.component.Pos)[0]
}
