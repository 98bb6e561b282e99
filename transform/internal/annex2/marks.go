package annex2

import (
	"slices"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// marks is what a component remembers beside its state.
type marks struct {
	// recovered is a pulse that ends what past events have left. It is NoPlace until it is needed.
	recovered int
	latched   *petri.Expr // there is something for it to end
	draws     map[drawKey]*petri.Expr
}

type drawKey struct {
	cause *cause
	at    *variant // nil for one draw in all states
	state *state   // the composite state that the draw is for, if any
}

// occur adds a timed transition for a cause. The weight, if not nil, scales its rate.
func (c *component) occur(k *cause, weight *petri.Expr, t petri.Transition) {
	var moved []int
	for _, arc := range slices.Concat(t.Inputs, t.Outputs) {
		moved = append(moved, arc.Place)
	}
	parameters := k.use(moved...)
	t.Timing = k.timing
	switch {
	case t.Timing != petri.Exponential:
		t.Delay = parameters
	case weight != nil:
		t.Rate = petri.Apply(petri.OpMul, parameters[0], weight)
	default:
		t.Rate = parameters[0]
	}
	if t.Guard == nil {
		t.Guard = petri.Bool(true)
	}
	t.Guard = petri.And(t.Guard, k.mode)
	c.add(0, t).Quantified = !k.isUnquantified()
}

// draw returns the outcome of a probability that is drawn as soon as a condition holds, and again
// after each time that reset has held.
func (c *component) draw(k *cause, name string, when, reset *petri.Expr, unit netbuild.Unit) *petri.Expr {
	origin := k.origin
	if origin.Rule == ruleEvent {
		origin.Rule = ruleFixed
	}
	hit, miss := c.place(name+".yes", false, origin), c.place(name+".no", false, origin)
	probability := k.use(hit)[0]
	for i, weight := range []*petri.Expr{probability, structure.Complement(probability)} {
		place := []int{hit, miss}[i]
		step := c.add(netbuild.Draw, petri.Transition{
			Name: c.net.Name(place) + ".draw", Rate: weight, Outputs: netbuild.Arcs(place), Inhibitors: netbuild.Arcs(hit, miss),
			Guard: petri.And(when, k.mode), Origin: origin,
		})
		step.Unit, step.Quantified = unit, !k.isUnquantified() && origin.Rule != rulePath // a chance of passing causes nothing
		if !netbuild.Never(reset) {
			c.net.ClearWhen(place, reset, unit)
		}
	}
	return petri.Tokens(hit)
}

// pulse adds a place that is emptied as soon as all that waits for it has been cleared.
func (c *component) pulse(name string, origin petri.Origin) int {
	place := c.place(name, false, origin)
	c.net.Drain(place, nil, c.unit, netbuild.EndPulse)
	return place
}

func (c *component) canRecover() bool {
	if c.net.Probabilities {
		return false
	}
	isInitial := func(b emv2.Branch) bool { return c.initial.state != nil && b.State.Key == c.initial.state.Name.Key }
	return slices.ContainsFunc(c.model.Events, func(e *emv2.Event) bool { return e.Kind != emv2.ErrorEvent }) ||
		slices.ContainsFunc(c.model.Transitions, func(t *emv2.Transition) bool {
			return slices.ContainsFunc(t.Branches, isInitial) && t.State.Key != c.initial.state.Name.Key
		})
}

// recovery holds at the moment when the component recovers. It must first be asked for before
// the automaton is built.
func (c *component) recovery() *petri.Expr {
	if !c.canRecover() {
		return petri.Bool(false)
	}
	if c.recovered == netbuild.NoPlace {
		c.recovered = c.pulse(c.name("recovered"), c.origin(ruleRecovery, "recovered", c.Pos))
	}
	return petri.Tokens(c.recovered)
}

// latch adds a place that stays marked until the component recovers.
func (c *component) latch(name string, origin petri.Origin) int {
	place := c.place(name, false, origin)
	if reset := c.recovery(); !netbuild.Never(reset) {
		c.net.ClearWhen(place, reset, c.unit)
		netbuild.Extend(c.latched, petri.Tokens(place))
	}
	return place
}

// persist returns a condition that holds from when a cause occurs until the component recovers.
func (c *component) persist(k *cause) *petri.Expr {
	if k.isDrawn() {
		reset, unit := c.recovery(), c.unit
		if netbuild.Never(reset) {
			unit = c.net.NewUnit()
		}
		hit := c.draw(k, k.name, petri.Bool(true), reset, unit)
		netbuild.Extend(c.latched, hit)
		c.net.Architecture.Latches[hit.Index] = true
		return hit
	}
	place := c.latch(k.name+".occurred", k.origin)
	c.net.Architecture.Latches[place] = true
	c.occur(k, nil, petri.Transition{Name: k.name, Outputs: netbuild.Arcs(place), Inhibitors: netbuild.Arcs(place),
		Origin: k.origin})
	return petri.Tokens(place)
}

// drawn returns the outcome of an event's probability at a site. A state that is entered at most
// once has its draw at the start, which keeps it independent of all else.
func (c *component) drawn(e *event, k *cause, at site) *petri.Expr {
	key, name := drawKey{k, at.variant, at.derived}, k.name
	when, reset, unit := petri.Bool(true), petri.Bool(false), c.unit
	switch again := c.entersAgain(at); {
	case at.state == nil || at.place == netbuild.NoPlace && at.derived == nil:
		reset = c.recovery()
	case again:
		when = petri.And(at.here(), at.guard)
		reset = petri.Not(when)
	case e.once:
		key = drawKey{cause: k}
	}
	if key.at != nil && (at.variant != c.initial || at.derived != nil) {
		name += "." + at.label()
	}
	if c.draws[key] == nil {
		if netbuild.Never(reset) {
			unit = c.net.NewUnit()
		}
		if c.draws == nil {
			c.draws = map[drawKey]*petri.Expr{}
		}
		c.draws[key] = c.draw(k, name, when, reset, unit)
	}
	return c.draws[key]
}

// entersAgain reports whether the transitions can lead from a site back to it.
func (c *component) entersAgain(at site) bool {
	if at.derived != nil {
		return !c.net.Probabilities
	}
	seen := map[*state]bool{}
	for open := []*state{at.state}; len(open) > 0; open = open[1:] {
		for _, r := range c.rules {
			if !r.all && !slices.Contains(r.states, open[0]) || c.firesOnce(r) {
				continue
			}
			for _, b := range r.branches {
				isChange := b.state != nil && (b.state != open[0] || b.state.Types != nil)
				if isChange && !seen[b.state] && (!c.net.Probabilities || !b.state.Initial) {
					seen[b.state], open = true, append(open, b.state)
				}
			}
		}
	}
	return seen[at.state] && (!c.net.Probabilities || c.cyclesByChance(seen))
}

// cyclesByChance tells a cycle of two or more states, where a draw that is kept would go round for
// ever, from the mere fact that "all" includes every target.
func (c *component) cyclesByChance(states map[*state]bool) bool {
	return slices.ContainsFunc(c.rules, func(r *rule) bool {
		return r.isTransition() && !r.all && states[r.states[0]] && r.hasEvent(func(e *event) bool { return e.causes != nil })
	})
}

// memory returns the place that remembers an event for a rule in which it waits for others.
func (c *component) memory(r *rule, k *cause) int {
	if place, ok := r.memories[k]; ok {
		return place
	}
	origin := netbuild.Under(ruleWait, r.origin)
	if r.memories == nil {
		r.memories, r.fired = map[*cause]int{}, c.pulse(r.origin.Element+".fired", origin)
	}
	place := c.place(k.name+".waiting", false, origin)
	forget := petri.Or(petri.Tokens(r.fired), c.recovery())
	switch {
	case r.all:
		netbuild.Extend(c.latched, petri.Tokens(place))
	case r.states[0].Initial: // a composite's own automaton is there whatever its parts do
		forget = petri.Or(petri.Tokens(r.fired), petri.Not(c.initial.here()))
	default:
		forget = petri.Or(petri.Tokens(r.fired), petri.Not(c.stateHolds(r.states[0], r.tokens, r.origin)))
	}
	c.net.ClearWhen(place, forget, c.unit)
	r.memories[k] = place
	return place
}
