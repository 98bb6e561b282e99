package annex2

import (
	"slices"

	"faultnet/internal/aadl/emv2"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// Repairs names the parameters of the recover and repair events.
func (b *Builder) Repairs() (names []string) {
	for _, k := range b.causes {
		if k.remedy && k.parameters != nil {
			for _, p := range k.parameters {
				names = append(names, b.net.ParameterName(p))
			}
		}
	}
	return names
}

// EachPropagation visits the errors that can come to each in propagation, and all others that nothing takes up.
func (b *Builder) EachPropagation(visit func(netbuild.Propagation)) {
	add := func(origin petri.Origin, s strand, end netbuild.End) {
		visit(netbuild.Propagation{Type: s.tokens.String(), Holds: s.holds, End: string(end), Origin: origin})
	}
	arrives := map[*point]bool{}
	for _, a := range b.arrivals {
		if a.outer != nil { // it answers for the errors
			continue
		}
		receiver := a.receivers[len(a.receivers)-1]
		for _, from := range a.from {
			arrives[from] = true
			for _, s := range from.own.strands {
				add(netbuild.Origin(ruleIn, receiver.Path, a.port, receiver.Pos), s, netbuild.NoPropagation)
			}
		}
	}
	for _, c := range b.components {
		c.eachPropagation(arrives, add)
	}
}

// eachPropagation visits those of one component. Some out propagations are known to arrive where nothing takes them.
func (c *component) eachPropagation(arrives map[*point]bool, add func(petri.Origin, strand, netbuild.End)) {
	for _, in := range c.ins {
		for _, s := range in.all.strands {
			add(in.origin, s, in.endOf(s.tokens))
		}
		for _, s := range in.refused {
			if !in.goesIn {
				add(in.origin, s, netbuild.UndeclaredType)
			}
		}
	}
	for _, out := range c.outs {
		for _, s := range out.all.strands {
			if c.Parent != nil && out.next == nil && !arrives[out] && apart(s.tokens, out.handled) != nil {
				add(out.origin, s, netbuild.Unconnected)
			}
		}
	}
	for _, e := range c.events {
		if e.kind == emv2.ErrorEvent && !netbuild.Never(c.active) && !c.takes(e) {
			add(c.editable(e.origin), strand{holds: petri.Bool(false)}, netbuild.UnusedEvent)
		}
	}
}

// endOf says whether errors end at an in propagation.
func (p *point) endOf(tokens emv2.Tokens) netbuild.End {
	switch rest := apart(tokens, p.handled); {
	case rest == nil || p.goesIn:
		return ""
	case apart(rest, p.sunk) == nil:
		return netbuild.Sink
	default:
		return netbuild.NoFlow
	}
}

// takes tells whether a condition names an event, or a value on a transition that stands in for it.
func (c *component) takes(e *event) bool {
	return slices.ContainsFunc(c.rules, func(r *rule) bool {
		return r.hasEvent(func(other *event) bool { return other == e || other.standsFor == e })
	})
}

// taken gives the types that the model says something about at an in propagation.
func (p *point) taken() emv2.Tokens { return p.handled.With(p.sunk...) }
