package annex2

import (
	"cmp"
	"slices"
	"strings"

	"faultnet/internal/aadl/emv2"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// rule is a transition, an outgoing condition or a detection.
type rule struct {
	name      string
	origin    petri.Origin
	all       bool
	states    []*state
	tokens    emv2.Tokens // of the source state
	condition *term

	// Of a transition:
	branches []branch
	delay    *cause

	// Of an outgoing condition:
	outgoing *emv2.Outgoing
	outs     []*point
	output   *emv2.TypeSet
	standIn  bool // the value of a source or propagation stands in for its events

	// Of a detection:
	raise *petri.Expr

	memories map[*cause]int
	fired    int // a pulse that clears the memories, or NoPlace
	latches  map[string]int
	spent    *petri.Expr      // of one that fires once: it has; nil until it is asked for
	choices  map[*variant]int // the places that show where a branch from "all" has led
}

func (r *rule) isTransition() bool { return r.branches != nil }

func (r *rule) leadsTo(s *state) bool {
	return slices.ContainsFunc(r.branches, func(b branch) bool { return b.state == s }) && (r.all || r.states[0] != s)
}

func (r *rule) hasEvent(test func(*event) bool) bool {
	return r.condition.hasLeaf(func(leaf *term) bool { return leaf.event != nil && test(leaf.event) })
}

// explained reports whether the rule's effect has a cause elsewhere, so that an event without a
// rate is not missing.
func (r *rule) explained() bool {
	if !r.isTransition() {
		return r.standIn
	}
	return r.origin.Rule != ruleStateCause && !slices.ContainsFunc(r.branches, func(b branch) bool {
		return b.state != nil && !b.state.Initial && !b.state.quantified && b.state.fromParts == nil
	})
}

// causesOf returns the causes that can make an event leaf of the rule present.
func (r *rule) causesOf(leaf *term) []*cause {
	var causes []*cause
	for _, k := range leaf.event.causes {
		isSpared := k.isUnquantified() && leaf.event.kind == emv2.ErrorEvent && r.explained() && !r.returns()
		if fits(leaf.tokens, k.tokens) && !isSpared {
			causes = append(causes, k)
		}
	}
	return causes
}

// returns reports whether the rule leads from another state back to the initial one.
func (r *rule) returns() bool {
	return slices.ContainsFunc(r.branches, func(b branch) bool { return b.state != nil && b.state.Initial && r.leadsTo(b.state) })
}

func (c *component) resolveRules() {
	for _, decl := range c.model.Transitions {
		if r := c.newRule(decl.Trigger, ruleReaction); r != nil {
			r.branches = c.branchesOf(decl, r.origin)
			c.takeTransitionRates(r, decl)
			c.keep(r)
		}
	}
	for _, decl := range c.model.Outgoing {
		if r := c.newRule(decl.Trigger, ruleOutgoing); r != nil {
			r.outgoing, r.outs, r.output = decl, c.pointsNamed(decl.Point, true), decl.Output
			c.keep(r)
		}
	}
	c.resolveSignals()
}

func (c *component) keep(r *rule) {
	if r.all && c.net.Probabilities {
		r.condition.leaves(func(leaf *term) {
			if leaf.event != nil {
				leaf.event.once = true
			}
		})
	}
	c.rules = append(c.rules, r)
}

// newRule resolves the part up to the arrow. It returns nil after an error.
func (c *component) newRule(t emv2.Trigger, kind string) *rule {
	r := &rule{name: t.Name.Text, all: t.State.Key == "", tokens: written(t.Types)}
	if r.name == "" {
		var words []string
		t.Condition.Leaves(func(leaf *emv2.Condition) { words = append(words, leaf.Path.String()) })
		r.name = cmp.Or(strings.Join(words[:min(len(words), 1)], ""), t.State.Text, "all")
	}
	r.origin = c.origin(kind, r.name, t.Pos)
	if !r.all {
		r.states = []*state{c.stateNamed(t.State)}
		if r.states[0] == nil {
			return nil
		}
	}
	r.condition = c.resolveCondition(t.Condition, false, r.origin)
	return r
}

// takeTransitionRates reads the values on a transition. They stand in for its event if that has
// none; otherwise a duration passes between the trigger and the change of state.
func (c *component) takeTransitionRates(r *rule, decl *emv2.Transition) {
	var events []*term
	r.condition.leaves(func(leaf *term) {
		if leaf.event != nil {
			events = append(events, leaf)
			r.delay = cmp.Or(r.delay, leaf.event.delay)
		}
	})
	if r.delay != nil && (len(events) > 1 || r.condition.op == emv2.Or) {
		r.delay.unsupported = "the duration of an event that shares a condition with other triggers is not supported"
	}
	e := element{name: decl.Name.Text, origin: netbuild.Under(ruleEvent, r.origin)}
	if len(events) == 1 && !quantified(events[0].event.causes) && events[0].event.raised == nil && e.name != "" {
		e.remedy = events[0].event.remedy
		standIn := &event{element: e, kind: events[0].event.kind, standsFor: events[0].event}
		c.quantify(standIn)
		if quantified(standIn.causes) && (!c.net.Probabilities || standIn.kind == emv2.ErrorEvent) {
			events[0].event, r.delay = standIn, standIn.delay
		}
		return
	}
	if own := c.delay(duration, e.name, r.origin); own != nil {
		if r.delay != nil {
			r.delay.markUnused("overridden by the duration of the transition %s", e.name)
		}
		r.delay = own
	}
	for _, k := range c.claimsOf(occurrence, e).causes {
		k.markUnused("a rate on a transition is used only if the transition has a single event, and that event has no rate")
		if len(events) == 0 {
			const text = "the rate or probability on the transition %s is ignored: " +
				"a transition on incoming errors is immediate; use a branch weight to give it a probability"
			c.log.Warnf(decl.Pos, text, e.name)
			c.suspectAll(c.Component, c.assume(petri.HigherOrLower, k.origin, text, c.name(e.name)))
		}
	}
}
