package overlay

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// tolerance is how far, relatively, two numbers may differ and count as equal. Units leave rounding errors.
const tolerance = 1e-9

func (o *Overlay) addGroups() error {
	var faults diag.Log
	var members []*Cause
	for i := range o.Groups {
		g := &o.Groups[i]
		if err := o.addGroup(g); err != nil {
			faults.Errorf(structure.Pos(g.Origin), "the common cause of %s: %v", diag.Few(g.Members, namesShown), err)
		}
		for _, c := range g.causes {
			if !slices.Contains(members, c) {
				members = append(members, c)
			}
		}
	}
	if faults.Err() != nil {
		return faults.Err()
	}
	for _, c := range members {
		o.keepIndependentShare(c)
	}
	o.derive(members)
	return nil
}

func (o *Overlay) addGroup(g *Group) error {
	o.set(g.Name+suffixBeta, &g.Beta)
	if err := o.checkGroup(g); err != nil {
		return err
	}
	o.tieMembers(g)
	beta := o.number(g.Name+suffixBeta, "", g.Beta, g.Origin)
	// The members are equal. With their mean, a slope by one of them is defined too. A sum of differences has no rounding.
	first, differences := g.causes[0].Number, make([]*petri.Expr, len(g.causes))
	for i, c := range g.causes {
		c.betas, differences[i] = append(c.betas, beta), petri.Apply(petri.OpSub, c.Number, first)
	}
	mean := petri.Apply(petri.OpAdd, first,
		petri.Apply(petri.OpDiv, petri.Apply(petri.OpAdd, differences...), petri.Const(float64(len(differences)))))
	number := o.parameter(g.Name, petri.Apply(petri.OpMul, beta, mean), g.Origin)
	tests, lasts := o.canLast(g)
	if !lasts && g.causes[0].Drawn {
		return errors.New("these are probabilities that are drawn again at different times; give them rates, " +
			"or let one test of all these parts be all that restores them")
	}
	occurred := o.place(g.Name+".occurred", g.Origin)
	event := petri.Transition{
		Name: g.Name, Timing: petri.Exponential, Rate: number, Outputs: structure.Arcs(occurred),
		Inhibitors: structure.Arcs(occurred), Origin: g.Origin,
	}
	restored := []int{occurred}
	switch {
	case g.causes[0].Drawn:
		restored = append(restored, o.addDraw(event))
	case lasts:
		o.add(event)
	default:
		o.add(event)
		o.drain(occurred, o.top+endCause)
		if err := o.shareCoverage(g, occurred); err != nil {
			return err
		}
	}
	for _, t := range tests {
		for _, place := range restored {
			o.addPeriodic(t, place, petri.Transition{Inputs: structure.Arcs(place)})
		}
	}
	inStages := !lasts && o.interfere(g)
	for _, c := range g.causes {
		if lasts && len(g.causes) > mostCoupled && o.isSimple(c) {
			c.lasting = append(c.lasting, occurred)
		} else {
			o.addStrike(g, c, occurred, !lasts && (inStages || !o.firesOnce(c)), inStages)
		}
	}
	return nil
}

func (o *Overlay) checkGroup(g *Group) error {
	if err := g.Check(); err != nil {
		return err
	}
	first := g.causes[0]
	for _, c := range g.causes {
		a, b := o.evaluate(first.Number), o.evaluate(c.Number)
		c.taken += g.Beta
		switch {
		case c.Drawn != first.Drawn:
			return fmt.Errorf("of %s and %s, one has a rate and the other a probability", first.Name, c.Name)
		case math.Abs(a-b) > tolerance*max(a, b):
			return fmt.Errorf("the members must have equal rates, but %s has %v and %s has %v; "+
				"set or vary them together, by a pattern or with commas between their names", first.Name, a, c.Name, b)
		case c.taken > 1+tolerance:
			return fmt.Errorf("the betas of the groups of %s add up to %.9g, which is more than 1", c.Name, c.taken)
		}
	}
	return nil
}

// tieMembers lets the members follow one parameter, unless they do already, so that advice and sensitivities
// can be about the rate of them all.
func (o *Overlay) tieMembers(g *Group) {
	var names, parts []string
	for _, c := range g.causes {
		if c.Number.Op != petri.OpParam {
			return
		}
		p := o.net.Parameters[c.Number.Index]
		if p.Value == nil || p.Value.Op != petri.OpConst || slices.Contains(names, p.Name) {
			return
		}
		names, parts = append(names, p.Name), append(parts, c.Component)
	}
	first := o.net.Parameters[g.causes[0].Number.Index]
	shared := o.parameter(strings.Join(o.selectorFor(names, parts), ","), first.Value, first.Origin)
	for _, c := range g.causes {
		o.net.Parameters[c.Number.Index].Value = shared
	}
}

// addDraw makes a probability of the event, and returns the place of its other outcome.
func (o *Overlay) addDraw(event petri.Transition) int {
	absent := o.place(event.Name+".absent", event.Origin)
	event.Timing, event.Priority, event.Inhibitors = petri.Immediate, o.top+drawCause,
		append(event.Inhibitors, structure.Arcs(absent)...)
	o.add(event)
	event.Name, event.Rate, event.Outputs = event.Name+".absent", structure.Complement(event.Rate), structure.Arcs(absent)
	o.add(event)
	return absent
}

// stays gives a transition for each set of a cause's branches that leave some chance of no change.
func (o *Overlay) stays(c *Cause) []petri.Transition {
	var stays []petri.Transition
	for k, i := range c.transitions {
		t := &o.net.Transitions[i]
		if c.weights[k] == nil {
			continue
		}
		j := slices.IndexFunc(stays, func(other petri.Transition) bool {
			return slices.Equal(other.Tests, slices.Concat(t.Inputs, t.Tests)) && slices.Equal(other.Inhibitors, t.Inhibitors) &&
				structure.Same(other.Guard, t.Guard)
		})
		if j < 0 {
			j, stays = len(stays), append(stays, petri.Transition{
				Rate: petri.Const(1), Tests: slices.Concat(t.Inputs, t.Tests), Inhibitors: t.Inhibitors, Guard: t.Guard,
			})
		}
		stays[j].Rate = petri.Apply(petri.OpSub, stays[j].Rate, c.weights[k])
	}
	const rounding = 1e-15
	var left []petri.Transition
	for _, t := range stays {
		if len(structure.LeafIndices(petri.OpParam, t.Rate)) > 0 || o.evaluate(t.Rate) > rounding {
			t.Rate = petri.Apply(petri.OpMax, petri.Const(0), t.Rate)
			left = append(left, t)
		}
	}
	return left
}

// addStrike lets a member fail while the common cause is there. With once, a place keeps it from failing twice.
// In stages, all members first choose their transition, and then all fire.
func (o *Overlay) addStrike(g *Group, c *Cause, occurred int, once, inStages bool) {
	origin := g.Origin
	origin.Component = c.Component
	name := c.Name + "." + g.Name
	var struck []petri.Arc
	if once {
		struck = structure.Arcs(o.place(name, origin))
		o.drain(struck[0].Place, o.top+endStrike)
	}
	add := func(t petri.Transition) {
		t.Name, t.Timing, t.Servers, t.Priority, t.Origin, t.OtherOrigins = name, petri.Immediate, 0, o.top+choose, origin, nil
		t.Tests, t.Outputs, t.Inhibitors = slices.Concat(t.Tests, structure.Arcs(occurred)), slices.Concat(t.Outputs, struck),
			slices.Concat(t.Inhibitors, struck)
		o.add(t)
	}
	for k, i := range c.transitions {
		t := o.net.Transitions[i]
		t.Rate = c.weights[k]
		if c.Drawn { // the other outcome of its own draw does not hold it back
			t.Inhibitors = slices.DeleteFunc(slices.Clone(t.Inhibitors), func(arc petri.Arc) bool { return !slices.Contains(t.Outputs, arc) })
		}
		if inStages {
			chosen := structure.Arcs(o.place(name+".chosen", origin))
			o.add(petri.Transition{
				Name: name + ".fire", Priority: o.top + strike, Inputs: slices.Concat(t.Inputs, chosen), Outputs: t.Outputs, Origin: origin,
			})
			o.drain(chosen[0].Place, o.top+endStrike)
			t.Tests, t.Inputs, t.Outputs = union(t.Inputs, t.Tests), nil, chosen
		}
		add(t)
	}
	for _, t := range o.stays(c) {
		add(t)
	}
}

// union joins lists of arcs, of which the first counts where both have a place.
func union(first, second []petri.Arc) []petri.Arc {
	return append(slices.Clone(first), slices.DeleteFunc(slices.Clone(second), func(arc petri.Arc) bool {
		return slices.Contains(placesOf(first), arc.Place)
	})...)
}

// keepIndependentShare takes the betas from a member's own rate or probability.
func (o *Overlay) keepIndependentShare(c *Cause) {
	rest := petri.Const(1)
	for _, beta := range c.betas {
		rest = petri.Apply(petri.OpSub, rest, beta)
	}
	if len(c.betas) > 1 && c.taken > 1-tolerance { // rounding must not make it negative
		rest = petri.Apply(petri.OpMax, petri.Const(0), rest)
	}
	if !c.Drawn {
		for k, i := range c.transitions {
			factors := slices.DeleteFunc([]*petri.Expr{c.Number, c.weights[k], rest}, func(e *petri.Expr) bool { return e == nil })
			o.net.Transitions[i].Rate = petri.Apply(petri.OpMul, factors...)
		}
		return
	}
	// A draw is known by its parameter, which the other outcomes use too.
	own := o.parameter(c.Name+".independent", petri.Apply(petri.OpMul, c.Number, rest), o.net.Parameters[c.Number.Index].Origin)
	for i := range o.net.Transitions {
		if t := &o.net.Transitions[i]; t.Timing == petri.Immediate && t.Origin.Component == c.Component {
			t.Rate = t.Rate.Replace(func(leaf *petri.Expr) *petri.Expr {
				if leaf.Op == petri.OpParam && leaf.Index == c.Number.Index {
					return own
				}
				return leaf
			})
		}
	}
}
