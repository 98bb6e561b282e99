package v2

import (
	"slices"

	"faultnet/internal/aadl/emv2"
	"faultnet/petri"
	"faultnet/transform/internal/draft"
)

// addReactions adds the transitions out of a variant that wait for no timed event: those on
// incoming errors and on probabilities.
func (c *component) addReactions(v *variant, sites []site) {
	var moves []*move
	for _, at := range sites {
		if !at.rule.isTransition() {
			c.noteDrawnEvents(at)
			continue
		}
		holds := c.evaluate(at.rule.condition, c.present(at, nil))
		if draft.Never(holds) {
			continue
		}
		if at.rule.all && at.rule.delay == nil {
			holds = petri.And(holds, petri.Not(c.heldHere(at, sites)))
		}
		for _, s := range c.splits(at, at.rule.derivesTypes()) {
			moves = merge(moves, c.newMove(at, s.tokens, petri.And(holds, s.holds, c.keepsType(at, s))))
		}
	}
	var instant []*move
	for _, m := range moves {
		if m.rule.delay != nil {
			c.addFiring(v, m.rule.delay, m, nil)
			continue
		}
		instant = append(instant, m)
		c.addReaction(v, m)
	}
	c.warnOfConflicts(v, instant, "each is then as likely")
}

// heldHere holds while another transition from "all" would lead straight back to the site. The
// two would take turns for ever, so the state that was reached first stays.
func (c *component) heldHere(at site, sites []site) *petri.Expr {
	isOnly := func(r *rule, s *state) bool { return len(r.branches) == 1 && r.branches[0].state == s }
	var back []*petri.Expr
	for _, other := range sites {
		r := other.rule
		if r == at.rule || !r.all || r.delay != nil || !isOnly(r, at.state) || c.net.Probabilities && at.state.Initial {
			continue
		}
		if isOnly(at.rule, at.state) && (at.state.Types == nil || !fits(r.branches[0].tokens, at.tokens)) {
			continue
		}
		isRedrawn := r.hasEvent(func(*event) bool { return true }) && !c.net.Probabilities
		if holds := c.evaluate(r.condition, c.present(other, nil)); !draft.Never(holds) && !isRedrawn {
			back = append(back, holds)
		}
	}
	held := petri.Or(back...)
	if !draft.Never(held) {
		c.checks = append(c.checks, func() {
			if possible, _ := c.net.Satisfiable(petri.And(held, c.evaluate(at.rule.condition, c.present(at, nil)))); possible {
				c.net.Caveat(petri.Assumed, at.rule.origin, `transitions from "all" can lead out of %s and into it at the same time; `+
					"it then keeps the state that it reached first", c.name(at.name())).On(at.place)
			}
		})
	}
	return held
}

// keepsType stops a typed state from changing its type while the error that gave it lasts.
func (c *component) keepsType(at site, s split) *petri.Expr {
	if at.tokens == nil || s.tokens == nil || !slices.ContainsFunc(at.rule.branches, func(b branch) bool { return b.state == at.state }) {
		return petri.Bool(true)
	}
	var lasting []*petri.Expr
	for _, other := range c.splits(at, true) {
		if sameTokens(deriveTypes(c.model.Transformations.Rules(), at.tokens, other.tokens, at.state.Types.Tokens), at.tokens) {
			lasting = append(lasting, other.holds)
		}
	}
	return petri.Not(petri.Or(lasting...))
}

// addReaction adds the immediate transitions of a move. A branch that stays is remembered for as
// long as the trigger lasts, or the choice would be made again at once.
func (c *component) addReaction(v *variant, m *move) {
	stayed := draft.NoPlace
	if slices.ContainsFunc(m.outcomes, func(o outcome) bool { return o.to == v }) {
		stayed = c.place(m.rule.origin.Element+".stayed", false, m.rule.origin)
		c.net.ClearWhen(stayed, petri.Not(petri.And(v.here(), m.guard)), c.unit)
	}
	for _, o := range m.outcomes {
		t := c.step(v, m, o, m.rule.origin.Element)
		if t.Inhibitors = draft.Arcs(stayed); o.to == v {
			t.Outputs = append(t.Outputs, draft.Arcs(stayed)...)
		}
		if m.rule.origin.Rule == ruleReaction && !m.rule.condition.hasLeaf(func(leaf *term) bool { return leaf.event == nil }) {
			t.Origin.Rule = ruleFixed
		}
		c.add(draft.React, t)
		c.repairs = c.repairs || o.to == c.initial && v != c.initial && !m.rule.condition.needsError()
	}
	if v != c.initial && !m.rule.condition.needsError() && slices.ContainsFunc(c.rules, func(r *rule) bool {
		return r.leadsTo(v.state) && r.hasEvent(func(e *event) bool { return e.kind == emv2.ErrorEvent && quantified(e.causes) })
	}) {
		c.net.Caveat(petri.Assumed, m.rule.origin, "%s is left at once while no error comes in, even after an event of its own has led there",
			c.name(v.name())).On(v.place)
	}
}
