package annex2

import (
	"slices"

	"faultnet/internal/aadl/emv2"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// wire carries errors: those at a propagation point, or the types of a state.
type wire struct {
	name      string
	declared  emv2.Tokens
	strands   []strand
	listeners []func(strand)
	// doubts never holds. It takes caveats to all that reads the wire.
	doubts *petri.Expr
	// lacks, for a typed state, has a doubt for each type that nothing brings. Only who asks for that type gets it.
	lacks *wire
}

// strand holds while all of its types are present. Those of an untyped state are none.
type strand struct {
	tokens emv2.Tokens
	holds  *petri.Expr
}

func newWire(name string, declared emv2.Tokens) *wire {
	return &wire{name: name, declared: declared, doubts: netbuild.Open()}
}

// add puts errors on the wire while a condition holds.
func (w *wire) add(tokens emv2.Tokens, condition *petri.Expr) {
	for _, s := range w.strands {
		if sameTokens(s.tokens, tokens) {
			netbuild.Extend(s.holds, condition)
			return
		}
	}
	s := strand{tokens, petri.Apply(petri.OpOr, condition, w.doubts)}
	w.strands = append(w.strands, s)
	for _, listen := range w.listeners {
		listen(s)
	}
}

// each calls listen for each strand, now and later.
func (w *wire) each(listen func(strand)) {
	w.listeners = append(w.listeners, listen)
	for _, s := range w.strands {
		listen(s)
	}
}

// into copies the wire into another, while a condition holds.
func (w *wire) into(other *wire, while *petri.Expr) {
	w.each(func(s strand) { other.add(s.tokens, petri.And(s.holds, while)) })
}

// any holds while the wire carries something.
func (w *wire) any() *petri.Expr {
	holds := petri.Apply(petri.OpOr, w.doubts)
	w.each(func(s strand) { netbuild.Extend(holds, s.holds) })
	return holds
}

// match holds while the wire carries one of the wanted types. No types means any.
func (c *component) match(w *wire, wanted emv2.Tokens, origin petri.Origin) *petri.Expr {
	if wanted == nil {
		return w.any()
	}
	holds := petri.Apply(petri.OpOr, w.doubts)
	w.each(func(s strand) {
		if s.tokens == nil || wanted.Overlaps(s.tokens...) {
			netbuild.Extend(holds, c.narrowed(w, s, wanted, origin))
		}
	})
	if w.lacks != nil {
		w.lacks.each(func(s strand) {
			if wanted.Overlaps(s.tokens...) {
				netbuild.Extend(holds, s.holds)
			}
		})
	}
	return holds
}

// narrowed is the condition of a strand that is taken for the wanted types. A general error may
// be the special one that is asked for, so it counts, with a caveat.
func (c *component) narrowed(w *wire, s strand, wanted emv2.Tokens, origin petri.Origin) *petri.Expr {
	if s.tokens == nil || slices.ContainsFunc(s.tokens, wanted.Contains) {
		return s.holds
	}
	return petri.Or(s.holds, c.doubt(petri.Lower, netbuild.Under(ruleTypes, origin), "%s {%s} is assumed to be of its subtype %s",
		w.name, s.tokens, wanted.Narrow(s.tokens...)))
}

// deriveTypes gives the types of a target that names none: by the first rule that applies, else
// those of the trigger or of the source that the target can take, else all that it declares.
func deriveTypes(rules []emv2.MappingRule, source, trigger, declared emv2.Tokens) emv2.Tokens {
	for _, rule := range rules {
		if accepts(rule.Source, source) && accepts(rule.Contributor, trigger) {
			return rule.Target.Tokens
		}
	}
	for _, tokens := range []emv2.Tokens{trigger, source} {
		if common := declared.Narrow(tokens...); common != nil {
			return common
		}
	}
	return declared
}

// carries is the condition of a finished wire for some types. No types means any.
func (w *wire) carries(tokens emv2.Tokens) *petri.Expr {
	holds := []*petri.Expr{w.doubts}
	for _, s := range w.strands {
		if fits(tokens, s.tokens) {
			holds = append(holds, s.holds)
		}
	}
	if tokens != nil && w.lacks != nil {
		holds = append(holds, w.lacks.carries(tokens))
	}
	return petri.Or(holds...)
}
