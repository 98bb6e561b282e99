package annex2

import (
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/aadl/emv2"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// cause is one rate, probability or delay of the model with what it is for, or the lack of one.
type cause struct {
	distribution
	net    *netbuild.Net
	name   string
	origin petri.Origin
	tokens emv2.Tokens // the types that it causes, all at once
	mode   *petri.Expr
	given  bool // the user set it

	numbers    []*netbuild.Number
	parameters []*petri.Expr // nil until it is used
	caveats    []*netbuild.Caveat
	// whole is the cause for several types of which this one is the share of one type, or nil.
	whole *cause
	// joint says that it brings several types at once.
	joint bool
	// remedy tells a recover or repair event, of which more makes for fewer errors.
	remedy bool
	// of is the component whose event this is, for a cause that must be on some transition.
	of *component
}

func (k *cause) isUnquantified() bool { return k.missing != "" }
func (k *cause) isDrawn() bool        { return k.timing == petri.Immediate }

func quantified(causes []*cause) bool {
	return slices.ContainsFunc(causes, func(k *cause) bool { return !k.isUnquantified() })
}

// use returns the parameters of the cause, and takes its caveat to the places that it moves.
func (k *cause) use(places ...int) []*petri.Expr {
	if k.whole != nil {
		whole := k.whole.use(places...)
		if k.parameters == nil {
			k.parameters = []*petri.Expr{k.net.Formula(k.name, whole[0], k.origin)}
			k.classify()
		}
		return k.parameters
	}
	if k.parameters == nil {
		for _, part := range k.parts {
			k.parameters = append(k.parameters, k.net.Parameter(k.name+part.suffix, part.value, k.origin))
		}
		for _, number := range k.numbers {
			number.Used, number.Reason = true, ""
		}
		k.caveats = k.newCaveats()
		k.classify()
	}
	for _, caveat := range k.caveats {
		caveat.On(places...)
	}
	return k.parameters
}

// classify tells failures from recoveries, and from delays and chances that cause nothing.
func (k *cause) classify() {
	switch {
	case k.remedy:
		k.net.Architecture.Remedies[k.origin.Element] = true
	case k.origin.Rule != ruleDelay && k.origin.Rule != rulePath && k.origin.Rule != ruleReaction:
		k.net.Architecture.Failures[k.name] = true
	}
}

func (k *cause) newCaveats() []*netbuild.Caveat {
	switch {
	case k.missing != "":
		return []*netbuild.Caveat{k.net.Caveat(petri.Unquantified, k.origin, "%s never occurs: %s",
			k.name, k.missing).Toward(k.moreOften())}
	case k.unsupported != "":
		return []*netbuild.Caveat{k.net.Caveat(petri.Unsupported, k.origin, "%s: %s", k.name, k.unsupported)}
	}
	if k.joint && len(k.tokens) > 1 { // more detailed causes may have taken types away
		k.assume(petri.HigherOrLower,
			"one failure rate is given for the types {%s}, so it is read as one cause that raises them all at once", k.tokens)
	}
	var caveats []*netbuild.Caveat
	for _, a := range k.assumptions {
		caveat := k.net.Caveat(petri.Assumed, k.origin, "%s: %s", k.name, a.text)
		if k.moreOften() == petri.Higher {
			caveat.Toward(a.direction)
		}
		caveats = append(caveats, caveat)
	}
	return caveats
}

// moreOften says what becomes of the errors if the cause occurs more often.
func (k *cause) moreOften() petri.Direction {
	switch {
	case k.remedy:
		return petri.Lower
	case k.origin.Rule == ruleReaction: // the weight of one branch, which another loses
		return petri.HigherOrLower
	}
	return petri.Higher
}

// byType gives a cause for several error types its meaning. OSATE's fault trees count a probability once
// for each type. A rate is read as one cause that brings all the types at once, with a caveat.
func (k *cause) byType() []*cause {
	switch {
	case len(k.tokens) < 2 || k.isUnquantified() || k.unsupported != "":
		return []*cause{k}
	case !k.net.Probabilities:
		k.joint = true
		return []*cause{k}
	}
	var shares []*cause
	for _, token := range k.tokens {
		share := *k
		share.name, share.tokens, share.whole = k.name+"."+token.String(), emv2.Tokens{token}, k
		shares = append(shares, &share)
	}
	return shares
}

// markUnused says why the cause plays no part, unless it does or has a reason already.
func (k *cause) markUnused(format string, args ...any) {
	for _, number := range k.numbers {
		if !number.Used && number.Reason == "" {
			number.Reason = fmt.Sprintf(format, args...)
		}
	}
}

// element is something that can have a rate or a probability.
type element struct {
	name        string
	suffix      string // tells the name of a delay from that of the occurrence
	tokens      emv2.Tokens
	origin      petri.Origin
	probability bool // its value is always a probability
	remedy      bool // it is a recover or repair event
}

// newCause enters the values of a distribution, with the values that the user set in their place.
func (b *Builder) newCause(name string, l distribution, tokens emv2.Tokens, origin petri.Origin) *cause {
	k := &cause{distribution: l, net: b.net, name: name, origin: origin, tokens: tokens, mode: petri.Bool(true)}
	for i, part := range l.parts {
		if value, ok := b.net.Given(name + part.suffix); ok {
			k.parts[i].value, k.given = value, true
			k.missing, k.unsupported = "", ""
		}
		if part.constants.Names != nil {
			b.net.Architecture.Constants[name+part.suffix] = part.constants
		}
	}
	if k.missing == "" && k.unsupported == "" {
		for _, part := range k.parts {
			k.numbers = append(k.numbers, b.net.Record(name+part.suffix, part.value, part.meaning, origin))
		}
	}
	b.listUnread(k)
	b.causes = append(b.causes, k)
	return k
}

// unquantifiedCause has no rate or probability. The net has it with the value zero, so that it can be set and
// swept, and so that a result knows whether it depends on it.
func (c *component) unquantifiedCause(e element, tokens emv2.Tokens, why string) *cause {
	l, origin := rateOrProbability(c.isProbability(e), 0), c.editable(e.origin)
	var subtypes emv2.Tokens
	for _, a := range c.properties[propertyKey{occurrence, strings.ToLower(e.name)}] {
		subtypes = subtypes.With(keep(a.tokens, tokens.Contains)...)
	}
	l.missing = why
	switch {
	case subtypes != nil:
		l.missing += fmt.Sprintf(" for the kinds of {%s} other than {%s}", tokens, subtypes)
	case !sameTokens(tokens, e.tokens):
		l.missing += fmt.Sprintf(" for {%s}", tokens)
	}
	if slips := c.properties[propertyKey{misspeltValue, strings.ToLower(e.name)}]; slips != nil {
		slips[0].asked, origin = true, movedTo(origin, slips[0].Name.Pos)
		l.missing += fmt.Sprintf(", since the property %s is unknown", slips[0].Name)
	}
	return c.newCause(c.name(e.name), l, tokens, origin)
}

// isProbability reports whether the value of an element is a probability, whatever its distribution. That
// of a recovery keeps its kind, since it is not used where all causes are probabilities.
func (b *Builder) isProbability(e element) bool {
	return e.probability || b.net.Probabilities && !e.remedy
}
