package annex2

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/instance"
	"faultnet/internal/diag"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// accountForValues lists the values that no rule has asked for, and gives each unused value a reason.
func (b *Builder) accountForValues() {
	for _, inst := range b.system.Components {
		c := b.of[inst]
		if c == nil {
			for _, a := range b.assigned[inst] {
				if b.checkProperty(a) {
					b.doubtMisspelt(inst, a)
				}
				b.ignore(inst, a, "the component has no error model")
			}
			continue
		}
		for _, a := range c.assignments {
			switch {
			case a.asked:
			case a.misspelt:
				b.doubtMisspelt(inst, a.Assignment)
			default:
				b.ignore(inst, a.Assignment, c.whyIgnored(a))
			}
		}
		c.ignoreValuesOnTypes()
	}
	used := map[string]bool{}
	for _, k := range b.causes {
		used[strings.ToLower(k.name)] = used[strings.ToLower(k.name)] || k.parameters != nil
	}
	for _, k := range b.causes {
		if k.of != nil && k.numbers != nil && !k.numbers[0].Used && k.numbers[0].Reason == "" && !used[strings.ToLower(k.name)] {
			b.suspectAll(k.of.Component, b.assume(k.moreOften(), k.origin,
				"the event %s has a rate or a probability, but no transition or condition that can apply names it, "+
					"so it has no effect", k.name))
		}
		k.markUnused("nothing that can happen depends on it")
		if k.given && !used[strings.ToLower(k.name)] {
			b.log.Errorf(diag.Pos{}, "setting %s would have no effect: %s", k.name, k.numbers[0].Reason)
		}
	}
}

func (c *component) whyIgnored(a *assignment) string {
	switch {
	case a.Lost != nil:
		return fmt.Sprintf("there is no subcomponent %s", a.Lost.Text)
	case len(a.Element) == 0:
		return `it has no "applies to"`
	case a.Name.Key == exposure:
		return c.whyNotExposed(a)
	case c.net.Probabilities && a.Name.Key != occurrence:
		return "time plays no part when all occurrence values are read as probabilities"
	}
	return fmt.Sprintf("%s has no meaning on %s", a.Name.Text, a.Element)
}

// ignore lists a value that plays no part, with a caveat on all that its component could affect.
func (b *Builder) ignore(inst *instance.Component, a emv2.Assignment, reason string) {
	if origin, matters := b.listIgnored(inst, a, reason); matters && (!b.net.Probabilities || a.Name.Key != exposure) {
		b.doubtComponent(inst,
			b.assume(petri.HigherOrLower, origin, "the %s of %s is ignored: %s", a.Name.Text, origin.Element, reason))
	}
}

// listIgnored lists a value that plays no part. It warns of one that could have, and reports that.
func (b *Builder) listIgnored(inst *instance.Component, a emv2.Assignment, reason string) (origin petri.Origin, matters bool) {
	if !holdsValue(a.Name.Key) && a.Name.Key != exposure || b.onConnection[a.Property] {
		return origin, false
	}
	origin = netbuild.Origin("", inst.Path, cmp.Or(a.Element.String(), a.Name.Text), a.Name.Pos)
	if a.Name.Key == exposure {
		b.listIgnoredExposure(a, origin, reason)
	} else {
		for _, part := range b.readDistribution(a.Name.Key, a.Values[0].Value, false).parts {
			b.net.Record(origin.Element+part.suffix, part.value, part.meaning, origin).Reason = reason
		}
	}
	matters = !b.net.Probabilities || a.Name.Key == occurrence || a.Name.Key == exposure
	if matters {
		b.log.Warnf(a.Name.Pos, "this %s is ignored: %s", a.Name.Text, reason)
	}
	return origin, matters
}

func (b *Builder) listIgnoredExposure(a emv2.Assignment, origin petri.Origin, reason string) {
	v, err := b.system.Project.Resolve(a.Values[0].Value)
	b.log.Add(err)
	if err == nil {
		b.net.Ignore(origin.Element+"."+a.Name.Text, v.Number, netbuild.Delay, origin, reason)
	}
}

func (b *Builder) doubtMisspelt(inst *instance.Component, a emv2.Assignment) {
	origin := netbuild.Origin("", inst.Path, cmp.Or(a.Element.String(), a.Name.Text), a.Name.Pos)
	b.doubtComponent(inst, b.net.Caveat(petri.Unquantified, origin, "the property %s of %s is unknown, so its value is not used",
		a.Name, origin.Element))
}

// doubtComponent puts a caveat on all that a component could affect, or else on the whole around it.
func (b *Builder) doubtComponent(inst *instance.Component, caveat *netbuild.Caveat) {
	if !b.suspectAll(inst, caveat) {
		b.addWhole(b.newSuspicion(caveat), inst)
	}
}

func (c *component) ignoreValuesOnTypes() {
	for _, p := range slices.Concat(c.ins, c.outs) {
		for _, token := range p.declared {
			for _, property := range token[0].Properties {
				if !c.onTypes[property] {
					c.onTypes[property] = true
					c.listIgnored(c.system.Root, emv2.Assignment{Property: property.Property, Element: property.Targets[0].Element},
						"an error type cannot have a rate of its own; apply the property to an error event, "+
							"an error source or a propagation")
				}
			}
		}
	}
}
