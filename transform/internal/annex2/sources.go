package annex2

import (
	"cmp"
	"slices"

	"faultnet/internal/aadl/emv2"
	"faultnet/petri"
)

// supply says which types of an out propagation have a cause.
type supply struct {
	detailed emv2.Tokens // by a value that is more detailed than the propagation's
	known    emv2.Tokens // by anything, with or without a rate
	passed   emv2.Tokens // by an error path
}

// pendingSource is a source that has no rate, unless its out propagation has one.
type pendingSource struct {
	element
	open emv2.Tokens
	outs []*point
}

func (c *component) addFlows() {
	supplies := map[*point]*supply{}
	for _, out := range c.outs {
		s := &supply{known: out.fed}
		for _, r := range c.conditionsFor(out) {
			s.known = s.known.With(c.typesSent(r.outgoing, out)...)
		}
		supplies[out] = s
	}
	var unquantified []pendingSource
	for _, flow := range c.model.Flows {
		switch flow.Kind {
		case emv2.SourceFlow:
			unquantified = append(unquantified, c.addSource(flow, c.pointsNamed(flow.Out, true), supplies)...)
		case emv2.PathFlow:
			c.addPath(flow, supplies)
		default:
			for _, in := range c.pointsNamed(flow.In, false) {
				in.sunk = in.sunk.With(writtenOr(flow.InTypes, in.declared)...)
			}
		}
	}
	c.addDefaultFlows(supplies)
	for _, out := range c.outs {
		c.addOutOccurrences(out, supplies[out])
	}
	for _, pending := range unquantified {
		var rest emv2.Tokens
		for _, out := range pending.outs {
			rest = rest.With(without(out.declared.Narrow(pending.open...).With(apart(pending.open, out.declared)...),
				out.quantified)...)
		}
		if rest != nil {
			c.start(c.unquantifiedCause(pending.element, rest, "the error source has no failure rate or probability"), pending.outs)
		}
	}
	c.addConnectionSources()
}

// start lets a cause send its types from the out propagations until the component recovers.
func (c *component) start(k *cause, outs []*point) {
	holds := c.persist(k)
	c.noteSending(k.origin, k.tokens, holds)
	for _, out := range outs {
		out.emit(narrowIf(len(outs) > 1, out.declared, k.tokens), holds)
	}
}

func (c *component) conditionsFor(out *point) []*rule {
	return slices.DeleteFunc(slices.Clone(c.rules), func(r *rule) bool { return !slices.Contains(r.outs, out) })
}

// covering returns the outgoing conditions that send a type from one of the out propagations.
func (c *component) covering(outs []*point, token emv2.Token) []*rule {
	var rules []*rule
	for _, out := range outs {
		for _, r := range c.conditionsFor(out) {
			if c.typesSent(r.outgoing, out).Overlaps(token) {
				rules = append(rules, r)
			}
		}
	}
	return rules
}

// moreDetailed names a quantified cause that leads to an error type at an out propagation
// through an outgoing condition or from a part. It returns "" if there is none.
func (c *component) moreDetailed(outs []*point, token emv2.Token) string {
	for _, r := range c.covering(outs, token) {
		if r.hasEvent(func(e *event) bool { return e.kind == emv2.ErrorEvent && quantified(e.causes) }) ||
			!r.all && !r.condition.hasLeaf(isEvent) && c.hasQuantifiedCause(r.states[0]) ||
			r.condition.hasLeaf(func(leaf *term) bool {
				return leaf.event == nil && !leaf.noError && c.net.QuantifiedInside(leaf.holds, c.Path)
			}) {
			return "overridden by the cause of the outgoing condition " + r.name
		}
	}
	for _, out := range outs {
		for _, s := range slices.Concat(out.all.strands, out.emitted.strands) {
			if out.fed.Overlaps(token) && s.tokens.Overlaps(token) && c.net.QuantifiedInside(s.holds, c.Path) {
				return "overridden by the rates or probabilities of the subcomponents"
			}
		}
	}
	return ""
}

// hasOwnCause reports whether an outgoing condition can hold with no incoming error to blame.
func (c *component) hasOwnCause(r *rule) bool {
	if r.condition.hasLeaf(isEvent) {
		return true
	}
	if r.all || r.states[0].Initial {
		return false
	}
	into := slices.DeleteFunc(slices.Clone(c.rules), func(t *rule) bool { return !t.leadsTo(r.states[0]) })
	return len(into) == 0 || slices.ContainsFunc(into, func(t *rule) bool { return t.condition.hasLeaf(isEvent) })
}

func (c *component) addSource(flow *emv2.Flow, outs []*point, supplies map[*point]*supply) []pendingSource {
	e := element{name: flow.Name.Text, tokens: written(flow.OutTypes), origin: c.origin(ruleSource, flow.Name.Text, flow.Name.Pos)}
	for _, out := range outs {
		if flow.OutTypes == nil {
			e.tokens = e.tokens.With(out.declared...)
		}
		supplies[out].known = supplies[out].known.With(e.tokens...)
	}
	if e.tokens == nil || outs == nil {
		return nil
	}
	when := c.addWhen(flow, e, outs)
	numbers := c.claimsOf(occurrence, e)
	var detailed emv2.Tokens
	byState := when != nil && c.hasQuantifiedCause(when)
	if byState {
		detailed = e.tokens
	}
	for _, k := range numbers.causes {
		c.noteProse(k, flow)
		if byState {
			k.markUnused("overridden by the cause of the state %s", when.Name)
		} else if c.keepUncovered(k, outs, when == nil); k.tokens != nil {
			c.start(k, outs)
			detailed = detailed.With(k.tokens...)
		}
	}
	for _, out := range outs {
		supplies[out].detailed = supplies[out].detailed.With(detailed...)
	}
	rest, _ := numbers.open()
	rest = keep(rest, func(token emv2.Token) bool {
		return when == nil && c.covering(outs, token) == nil && !slices.ContainsFunc(outs, func(out *point) bool {
			return out.fed.Overlaps(token)
		})
	})
	if rest == nil {
		return nil
	}
	return []pendingSource{{e, rest, outs}}
}

func (c *component) noteProse(k *cause, flow *emv2.Flow) {
	if flow.If != "" {
		cmp.Or(k.whole, k).assumeProse(flow.If)
	}
}

// addWhen lets a source with "when" send while its state holds, and returns that state.
func (c *component) addWhen(flow *emv2.Flow, e element, outs []*point) *state {
	if flow.When.Key == "" {
		return nil
	}
	s := c.findState(flow.When.Key)
	if s == nil {
		// Early models name an error type here, which only describes the failure.
		if c.resolver.Named(flow.When.Key) == nil {
			c.stateNamed(flow.When)
		}
		return nil
	}
	if s.Initial {
		return nil // the source can strike while all is well
	}
	holds := c.stateHolds(s, written(flow.WhenTypes), e.origin)
	c.noteSending(e.origin, e.tokens, holds)
	for _, out := range outs {
		out.emit(keep(narrowIf(len(outs) > 1, out.declared, e.tokens), func(token emv2.Token) bool {
			return !slices.ContainsFunc(c.covering([]*point{out}, token), func(r *rule) bool {
				return !r.all && r.states[0] == s && r.tokens == nil
			})
		}), holds)
	}
	return s
}

func narrowIf(narrow bool, declared, tokens emv2.Tokens) emv2.Tokens {
	if narrow {
		return declared.Narrow(tokens...)
	}
	return tokens
}

// keepUncovered takes from a cause the types that have a more detailed one. An outgoing condition
// on incoming errors alone replaces a source too, though it leaves nothing in its place.
func (c *component) keepUncovered(k *cause, outs []*point, replaceable bool) {
	reason := ""
	k.tokens = keep(k.tokens, func(token emv2.Token) bool {
		if why := c.moreDetailed(outs, token); why != "" {
			reason = why
			return false
		}
		rules := c.covering(outs, token)
		if replaceable && rules != nil && !slices.ContainsFunc(rules, c.hasOwnCause) {
			reason = "replaced by the outgoing condition " + rules[0].name
			outs[0].emit(emv2.Tokens{token}, c.doubt(petri.Higher, k.origin,
				"the rate or probability of %s is not used: the outgoing condition %s replaces that source", k.name, rules[0].name))
			return false
		}
		for _, r := range rules {
			r.standIn = r.standIn || !k.isUnquantified()
		}
		return true
	})
	if k.tokens == nil {
		k.markUnused("%s", reason)
	}
}

// addOutOccurrences adds the least detailed causes, and an unquantified cause for each type that has none at all.
func (c *component) addOutOccurrences(out *point, s *supply) {
	e := element{name: out.name, tokens: out.declared, origin: out.origin}
	outs := []*point{out}
	for _, k := range c.claimsOf(occurrence, e).causes {
		k.tokens = apart(k.tokens, s.detailed)
		if k.tokens == nil {
			k.markUnused("overridden by the cause of an error source")
			continue
		}
		c.keepUncovered(k, outs, false)
		if k.tokens != nil {
			c.weighAgainstPaths(k, out, s)
		}
		if k.tokens != nil {
			c.start(k, outs)
			out.quantified = out.quantified.With(k.tokens...)
		}
	}
	if rest := apart(out.declared, s.known.With(out.quantified...)); rest != nil {
		c.start(c.unquantifiedCause(e, rest,
			"the out propagation has no error source, error path, outgoing condition or failure rate"), outs)
	}
}

// weighAgainstPaths reads a value on an out propagation that incoming errors feed. It may state a
// further source, or what those errors are expected to add up to. OSATE's fault trees take a probability
// for the second; a rate is taken for the first. Either reading leaves a caveat.
func (c *component) weighAgainstPaths(k *cause, out *point, s *supply) {
	fed := keep(k.tokens, func(token emv2.Token) bool {
		rules := c.covering([]*point{out}, token)
		return s.passed.Overlaps(token) || rules != nil && !slices.ContainsFunc(rules, c.hasOwnCause)
	})
	switch {
	case fed == nil || k.isUnquantified():
	case c.net.Probabilities:
		out.emit(fed, c.doubt(petri.Higher, k.origin,
			"the probability of %s is not used: incoming errors feed that out propagation, "+
				"so it is read as their expected total; an error source would add it", k.name))
		k.tokens = without(k.tokens, fed)
		if k.tokens == nil {
			k.markUnused("overridden by the incoming errors that feed the out propagation")
		}
	default:
		out.emit(fed, c.doubt(petri.Lower, k.origin,
			"the failure rate of %s is added to the incoming errors that feed that out propagation, "+
				"though it may state their expected total", k.name))
	}
}

func (c *component) addConnectionSources() {
	for _, flow := range c.model.ConnectionSources {
		p := c.onConnections[flow]
		if p == nil {
			if flow.Out != nil && !c.Classifier.Members().HasConnection(pathKey(flow.Out)) {
				c.noSuch(flow.Out[0].Ident, "connection", nil)
			}
			continue
		}
		e := element{name: p.name, tokens: p.declared, origin: p.origin}
		numbers := c.claimsOf(occurrence, e)
		if rest, open := numbers.open(); open {
			numbers.causes = append(numbers.causes,
				c.unquantifiedCause(e, rest, "the error source has no failure rate or probability"))
		}
		for _, k := range numbers.causes {
			c.noteProse(k, flow)
			c.start(k, []*point{p})
		}
	}
}

// addExternalCauses adds the errors that come from outside the model: those of an in propagation
// that nothing feeds. Enclosing components have had their turn.
func (c *component) addExternalCauses() {
	for _, in := range c.ins {
		e := element{name: in.name, tokens: in.declared, origin: in.origin}
		fed, doubted := in.fed, emv2.Tokens(nil)
		for _, outer := range in.outer {
			fed, doubted = fed.With(outer.quantified...), doubted.With(outer.unquantified...)
		}
		var causes []*cause
		for _, k := range c.claimsOf(occurrence, e).causes {
			k.tokens = apart(k.tokens, fed)
			if k.tokens == nil {
				k.markUnused("overridden by the errors that the model sends to this in propagation")
			} else {
				causes, in.quantified = append(causes, k), in.quantified.With(k.tokens...)
			}
		}
		in.unquantified = apart(in.declared, slices.Concat(fed, doubted, in.quantified))
		if in.unquantified != nil && fed == nil {
			causes = append(causes, c.unquantifiedCause(e, in.unquantified,
				"nothing in the model sends errors to the in propagation, and it has no failure rate or probability"))
		}
		for _, k := range causes {
			holds := c.persist(k)
			for _, token := range k.tokens {
				in.own.add(emv2.Tokens{token}, holds)
			}
		}
	}
}
