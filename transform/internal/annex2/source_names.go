package annex2

import (
	"slices"

	"faultnet/internal/aadl/emv2"
	"faultnet/petri"
)

// sending is a condition under which an error source sends some types.
type sending struct {
	source string
	strand
}

// noteSending records what a cause sends, if it is that of an error source.
func (c *component) noteSending(origin petri.Origin, tokens emv2.Tokens, holds *petri.Expr) {
	if origin.Rule == ruleSource {
		c.sendings = append(c.sendings, sending{origin.Element, strand{tokens, holds}})
	}
}

// sourceWires lets a measure, and so a hazard, name what an error source sends, as "source{Type}".
func (c *component) sourceWires() (wires []*wire) {
	for _, flow := range c.model.Flows {
		if flow.Kind == emv2.SourceFlow {
			wires = append(wires, c.sourceWire(flow))
		}
	}
	for _, flow := range c.model.ConnectionSources {
		if p := c.onConnections[flow]; p != nil {
			wires = append(wires, &wire{name: c.name(flow.Name.Text), declared: p.declared, strands: p.all.strands, doubts: p.all.doubts})
		}
	}
	return wires
}

// sourceWire takes the out propagation for the types that have a more detailed cause than the source:
// an outgoing condition, or the parts.
func (c *component) sourceWire(flow *emv2.Flow) *wire {
	w := newWire(c.name(flow.Name.Text), written(flow.OutTypes))
	var own emv2.Tokens
	for _, s := range c.sendings {
		if s.source == w.name && s.tokens != nil {
			w.add(s.tokens, s.holds)
			own = own.With(s.tokens...)
		}
	}
	outs := slices.DeleteFunc(slices.Clone(c.outs), func(out *point) bool { return flow.Out != nil && out.key != pathKey(flow.Out) })
	for _, out := range outs {
		if flow.OutTypes == nil {
			w.declared = w.declared.With(out.declared...)
		}
	}
	for _, out := range outs {
		for _, token := range w.declared {
			if tokens := (emv2.Tokens{token}); !own.Contains(token) || out.fed.Overlaps(token) {
				w.add(tokens, out.all.carries(tokens))
			}
		}
	}
	return w
}
