package annex2

import (
	"slices"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/syntax"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// hasEffect tells an outgoing condition that sends an error, or a detection, from "noerror".
func (r *rule) hasEffect() bool { return r.output == nil || !r.output.NoError }

// typesSent returns the types for which an outgoing condition speaks at an out propagation. One that
// names none passes on those of its trigger or state, so it replaces nothing that carries another type.
func (c *component) typesSent(decl *emv2.Outgoing, out *point) emv2.Tokens {
	if decl.Output != nil || c.model.Transformations != nil {
		return writtenOr(decl.Output, out.declared)
	}
	ofState := written(decl.Types)
	for _, s := range c.model.States {
		if ofState == nil && s.Name.Key == decl.State.Key {
			ofState = written(s.Types)
		}
	}
	var sent emv2.Tokens
	add := func(trigger emv2.Tokens) { sent = sent.With(deriveTypes(nil, ofState, trigger, out.declared)...) }
	decl.Condition.Leaves(func(leaf *emv2.Condition) {
		tokens := writtenOr(leaf.Types, c.ownTypes(leaf.Path))
		if tokens == nil && leaf.Types == nil {
			sent = sent.With(out.declared...)
		}
		for _, token := range tokens {
			add(emv2.Tokens{token})
		}
	})
	if sent == nil || !outline(decl.Condition).needsError() {
		add(nil)
	}
	return sent
}

// ownTypes returns the declared types of the component's event or in propagation, or nil.
func (c *component) ownTypes(path syntax.Path) emv2.Tokens {
	for _, e := range c.model.Events {
		if e.Name.Key == pathKey(path) {
			return written(e.Types)
		}
	}
	if in := c.point(pathKey(path), false); in != nil {
		return in.declared
	}
	return nil
}

// outline gives the operators of a condition before its names can be resolved.
func outline(decl *emv2.Condition) *term {
	t := &term{op: decl.Op, count: decl.Count, noError: decl.Types != nil && decl.Types.NoError}
	for _, operand := range decl.Operands {
		t.operands = append(t.operands, outline(operand))
	}
	return t
}

// send lets an outgoing condition or a detection take effect while a condition holds.
func (c *component) send(r *rule, source, trigger emv2.Tokens, holds *petri.Expr) {
	if netbuild.Never(holds) {
		return
	}
	if r.raise != nil {
		netbuild.Extend(r.raise, holds)
	}
	for _, out := range r.outs {
		if r.output != nil {
			out.emit(r.output.Tokens, holds)
		} else {
			out.emit(deriveTypes(c.model.Transformations.Rules(), source, trigger, out.declared), holds)
		}
	}
}

// latchOf returns the place that holds the effect of a rule from an event until the component recovers.
func (c *component) latchOf(at site, trigger emv2.Tokens) int {
	r, key := at.rule, ""
	if r.output == nil && r.outs != nil {
		key = at.tokens.String() + "/" + trigger.String()
	}
	if _, known := r.latches[key]; !known {
		if r.latches == nil {
			r.latches = map[string]int{}
		}
		r.latches[key] = c.latch(r.origin.Element+".occurred", r.origin)
		// What an event leaves beside a change of state is found or missed with that state.
		c.net.Architecture.Latches[r.latches[key]] = !r.hasEvent(func(e *event) bool {
			return slices.ContainsFunc(c.rules, func(other *rule) bool {
				return other.isTransition() && other.hasEvent(func(its *event) bool { return its == e })
			})
		})
		c.send(r, at.tokens, trigger, petri.Tokens(r.latches[key]))
	}
	return r.latches[key]
}

// isPermanentAnyway reports whether a rule's drawn events need no latch, since neither they nor the
// source state can end.
func (c *component) isPermanentAnyway(r *rule) bool {
	return r.all && c.net.Probabilities && !slices.ContainsFunc(c.states, func(s *state) bool {
		return c.entersAgain(site{variant: &variant{state: s}})
	})
}

// noteDrawnEvents latches the effect of an outgoing condition on a probability.
func (c *component) noteDrawnEvents(at site) {
	r := at.rule
	if !r.hasEffect() || !r.condition.hasLeaf(isEvent) || c.isPermanentAnyway(r) {
		return
	}
	present := c.present(at, nil)
	holds := petri.And(c.through(r.condition, present, present), at.here(), at.guard)
	if netbuild.Never(holds) {
		return
	}
	for _, s := range c.splits(at, r.output == nil && r.outs != nil) {
		latch := c.latchOf(at, s.tokens)
		c.add(netbuild.Note, petri.Transition{
			Name: c.net.Name(latch) + ".set", Outputs: netbuild.Arcs(latch), Inhibitors: netbuild.Arcs(latch),
			Guard: petri.And(holds, s.holds), Origin: r.origin,
		})
	}
}

// addOutgoing lets outgoing conditions and detections hold while their state and condition do.
func (c *component) addOutgoing() {
	for _, r := range c.rules {
		if r.isTransition() || !r.hasEffect() {
			continue
		}
		at := site{variant: c.initial, rule: r, guard: petri.Bool(true)}
		present, needsTypes := c.present(at, nil), r.output == nil && r.outs != nil
		if !c.isPermanentAnyway(r) {
			present = func(*term) *petri.Expr { return petri.Bool(false) }
		}
		holds := c.evaluate(r.condition, present)
		if netbuild.Never(holds) {
			continue
		}
		for _, s := range c.splits(at, needsTypes) {
			if r.all {
				c.send(r, nil, s.tokens, petri.And(holds, s.holds))
				continue
			}
			w := r.states[0].wire
			w.each(func(source strand) {
				if fits(r.tokens, source.tokens) {
					c.send(r, source.tokens, s.tokens, petri.And(c.within(w, source, r.tokens, r.origin), holds, s.holds))
				}
			})
		}
	}
}

// within is the condition of a strand under a constraint, which may be absent.
func (c *component) within(w *wire, s strand, constraint emv2.Tokens, origin petri.Origin) *petri.Expr {
	if constraint == nil {
		return s.holds
	}
	return c.narrowed(w, s, constraint, origin)
}
