package annex1

import (
	"slices"

	"faultnet/internal/aadl/emv1"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// outProp is an out propagation that transitions send.
type outProp struct {
	*emv1.Feature
	sender      *automaton
	place, none int   // OutProp and NoOutProp; the latter is NoPlace for a Poisson propagation
	causes      []int // the states that send it
	effects     []int // the places that show that a receiver is about to react
}

// addOutPropagations follows definitions 4 and 5.
func (a *automaton) addOutPropagations() {
	for _, f := range a.model.Features {
		sending := a.transitions(func(t *emv1.Transition) bool { return t.Kind == emv1.OutLabel && t.Label.Key == f.Name.Key })
		if sending == nil {
			continue
		}
		n, rule := a.occurrenceOf(f), rulePoissonOut
		if n.isFixed() {
			rule = ruleFixedOut
		}
		origin := a.origin(rule, f.Name.Text, f.Name.Pos)
		out := &outProp{Feature: f, sender: a, place: a.net.Place(n.name+".OutProp", false, origin), none: netbuild.NoPlace}
		if n.isFixed() {
			out.none = a.net.Place(n.name+".NoOutProp", false, origin)
		}
		a.outs, a.outProps[out.place], a.ownerOf[out.place] = append(a.outs, out), out, a
		a.net.Condition(n.name, petri.Tokens(out.place))
		for _, t := range sending {
			a.addSending(out, n, rule, t)
		}
	}
}

func (a *automaton) addSending(out *outProp, n *occurrence, rule string, t *emv1.Transition) {
	from := a.places[t.Origin.Key]
	out.causes = append(out.causes, from)
	phase := netbuild.Announce
	if t.Origin.Key != t.Target.Key {
		phase = netbuild.Emit
	}
	outcome := func(suffix string, place int, rate *petri.Expr) {
		step := a.move(rule, suffix, t)
		step.Rate, step.Outputs, step.Inhibitors = rate, append(step.Outputs, netbuild.Arcs(place)...),
			netbuild.Arcs(out.place, out.none)
		if !n.isFixed() {
			step.Timing = petri.Exponential
		}
		a.add(phase, step)
	}
	p := a.use(n, out.place)
	outcome(".out", out.place, p)
	if n.isFixed() {
		outcome(".noOut", out.none, structure.Complement(p))
	}
}

func (a *automaton) out(key string) *outProp {
	if i := slices.IndexFunc(a.outs, func(out *outProp) bool { return out.Name.Key == key }); i >= 0 {
		return a.outs[i]
	}
	return nil
}

// arrival is one way for a propagation to reach an automaton.
type arrival struct {
	from  string
	place int
	while *petri.Expr
}

// arrivals matches a name against the senders, and adds what the Guard_In rules make.
func (a *automaton) arrivals(key string) []arrival {
	var found []arrival
	add := func(from string, place int, while *petri.Expr) {
		if i := slices.IndexFunc(found, func(other arrival) bool { return other.place == place }); i >= 0 {
			found[i].while = petri.Or(found[i].while, while)
		} else {
			found = append(found, arrival{from, place, while})
		}
	}
	for _, l := range a.incoming {
		if a.guardOn(l.toPort, emv1.GuardIn) != nil {
			continue
		}
		if place, sent := a.sent(l, key); sent {
			add(l.from.String(), place, l.while)
		}
	}
	for _, g := range a.inGuards {
		if place, made := g.places[key]; made {
			add(g.port, place, petri.Bool(true))
		}
	}
	return found
}

// sent returns the place that shows a propagation on a link. A Guard_Out decides alone what
// leaves its port.
func (b *Builder) sent(l *link, key string) (place int, ok bool) {
	own := l.from.out(key)
	g := b.guardOn(l.fromPort, emv1.GuardOut)
	if g == nil {
		if own == nil {
			return 0, false
		}
		return own.place, true
	}
	if place, ok = g.places[key]; own != nil && !ok {
		b.log.Warnf(g.Pos,
			"this Guard_Out has no rule for %s, so what the error model sends under that name does not leave the port", own.Name)
	}
	return place, ok
}

// addInPropagations follows definitions 6 and 7: an immediate transition for each sender, which
// reads OutProp without taking its token.
func (a *automaton) addInPropagations() {
	// One that stays in its state does nothing, but it is the model's word that the error ends here.
	for _, t := range a.transitions(func(t *emv1.Transition) bool { return t.Kind == emv1.InLabel }) {
		for _, in := range a.arrivals(t.Label.Key) {
			a.noteReading(a.component, a, petri.Tokens(in.place))
		}
	}
	for _, t := range a.changes(emv1.InLabel) {
		arrivals := a.arrivals(t.Label.Key)
		if arrivals == nil {
			a.doubtUnfed(t)
		} else {
			a.doubtUnsent(t.Label)
		}
		for _, in := range arrivals {
			suffix := ".in"
			if len(arrivals) > 1 {
				suffix += "." + in.from
			}
			step := a.move(ruleIn, suffix, t)
			step.Tests, step.Guard = netbuild.Arcs(in.place), petri.And(in.while, a.running)
			added := a.add(netbuild.React, step)
			if out := a.outProps[in.place]; out != nil && netbuild.Always(step.Guard) {
				out.effects = append(out.effects, step.Inputs[0].Place)
			} else {
				a.reactions = append(a.reactions, added)
			}
		}
	}
}
