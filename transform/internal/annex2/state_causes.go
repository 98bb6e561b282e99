package annex2

import (
	"slices"

	"faultnet/internal/aadl/emv2"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// addStateCauses lets a value on a state stand in for the events that lead there.
func (c *component) addStateCauses() {
	for _, s := range c.states {
		e := element{name: s.Name.Text, tokens: written(s.Types), origin: netbuild.Under(ruleStateCause, s.origin)}
		causes := c.claimsOf(occurrence, e).causes
		if reason := c.whyStateNeedsNoRate(s, causes != nil); reason != "" {
			for _, k := range causes {
				k.markUnused("%s", reason)
			}
			continue
		}
		s.quantified = causes != nil
		if !s.quantified {
			continue
		}
		r := &rule{
			name: s.Name.Text, origin: e.origin, branches: []branch{{state: s, weight: 1}}, states: []*state{c.initial.state},
			condition: &term{event: &event{element: e, causes: causes, once: true}},
		}
		for _, other := range c.rules {
			if other.leadsTo(s) && other.hasEvent(func(e *event) bool { return e.kind == emv2.ErrorEvent }) {
				r.states, r.all = append(r.states, other.states...), r.all || other.all
			}
		}
		c.rules = append(c.rules, r)
	}
}

func (c *component) whyStateNeedsNoRate(s *state, hasNumber bool) string {
	switch {
	case !hasNumber:
		return ""
	case s.Initial:
		return "the initial state needs no cause"
	case c.quantifiedEventInto(s) != nil:
		return "overridden by the event " + c.quantifiedEventInto(s).name
	case c.quantifiedByParts(s):
		return "overridden by the rates or probabilities of the subcomponents"
	}
	return ""
}

func (c *component) quantifiedEventInto(s *state) *event {
	var found *event
	for _, r := range c.rules {
		if r.leadsTo(s) {
			r.hasEvent(func(e *event) bool {
				if found == nil && e.kind == emv2.ErrorEvent && quantified(e.causes) {
					found = e
				}
				return false
			})
		}
	}
	return found
}

func (c *component) quantifiedByParts(s *state) bool {
	return s.fromParts != nil && c.net.QuantifiedInside(s.fromParts, c.Path)
}

// hasQuantifiedCause reports whether a value inside the component leads to a failure state.
func (c *component) hasQuantifiedCause(s *state) bool {
	return !s.Initial && (c.quantifiedEventInto(s) != nil || c.quantifiedByParts(s))
}

// expectCauses makes sure that a state to which nothing leads is no silent zero.
func (c *component) expectCauses() {
	for _, s := range c.states {
		if s.variants == nil {
			c.variant(s, nil)
		}
		if !s.Initial && !netbuild.Never(c.active) {
			c.net.ExpectCause(s.variants[0].shown, c.net.Caveat(petri.Unquantified, c.editable(s.origin),
				"%s never holds: it has no failure rate or probability, "+
					"and no transition or composite rule that can apply leads to it", s.origin.Element))
			c.expectTypes(s)
		}
	}
}

// expectTypes does the same for each type that a state declares.
func (c *component) expectTypes(s *state) {
	for _, token := range s.wire.declared {
		if slices.ContainsFunc(s.variants, func(v *variant) bool { return v.tokens.Overlaps(token) }) {
			continue
		}
		name := s.origin.Element + "{" + token.String() + "}"
		caveat := c.net.Caveat(petri.Unquantified, c.editable(s.origin),
			"%s never holds: no transition or composite rule that can apply leads to that type of the state", name)
		s.wire.lacks.add(emv2.Tokens{token}, c.net.Doubt(s.origin.Element+"."+token.String(), caveat.Toward(petri.Higher)))
	}
}
