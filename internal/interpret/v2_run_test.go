package interpret

import (
	"fmt"
	"slices"
)

// What a branch on a lasting condition has done.
const (
	stayed = iota + 1
	chose
)

// emv2Run interprets a model.
type emv2Run struct {
	*emv2
	*schedule
	causes      [32][]*cause
	transitions [32][]*transition
	sends       []*outgoing
	starters    []starter
	unclear     bool
}

func (m *emv2) run(order *schedule) (process, bool) {
	r := &emv2Run{emv2: m, schedule: order}
	machine := len(m.components)
	for _, c := range m.components {
		r.transitions[c.id] = slices.Clone(c.transitions)
		r.sends = append(r.sends, c.outgoing...)
		for _, e := range c.events {
			r.causes[c.id] = append(r.causes[c.id], e.causes...)
		}
		for s := range c.states {
			r.readStateNumber(c, s)
		}
		for _, f := range c.flows {
			if f.from == nil {
				r.readSource(c, f)
			}
		}
		if c.parent != nil {
			r.depend(c.id, c.parent.id)
		}
		if c.alarm != nil {
			r.depend(c.id, machine)
		}
		for up := c; up != nil; up = up.parent {
			if up.modes != 0 {
				r.depend(machine, c.id)
			}
		}
	}
	if m.modes.mapped != 0 {
		r.depend(0, machine)
	}
	for _, p := range m.points {
		r.readPoint(p)
		for _, w := range p.from {
			r.depend(w.point.owner.id, p.owner.id)
			if w.modes != 0 || !w.via.alwaysActive() {
				r.depend(machine, p.owner.id)
			}
		}
	}
	return r, !r.unclear
}

func (r *emv2Run) start() state { return state{}.with(modeSlot, r.modes.first) }

func (r *emv2Run) isFixed(n number) bool { return n.fixed || r.probabilities }

// view is a state with the errors at each point.
type view struct {
	*emv2Run
	s      state
	errors [64]types
}

// look finds the errors, starting from none: round a loop that is the least fixed point.
func (r *emv2Run) look(s state) *view {
	v := &view{emv2Run: r, s: s}
	for changed := true; changed; {
		changed = false
		for _, p := range r.points {
			now := v.started(p) | v.produced(p)
			for _, w := range p.from {
				if w.modes.has(s) && w.via.active(s) {
					now |= v.errors[w.point.id]
				}
			}
			if !p.owner.active(s) {
				now = 0
			}
			changed = changed || now != v.errors[p.id]
			v.errors[p.id] = now
		}
	}
	return v
}

func (v *view) at(p *point) types { return v.errors[p.id].meeting(p.declared) }

func (v *view) started(p *point) (errors types) {
	for _, n := range v.starters {
		if n.at == p && v.s[n.slot] == 1 {
			errors |= n.types
		}
	}
	return errors
}

func byEvent(when *condition) bool { return when != nil && when.atom.event != nil }

func (v *view) produced(p *point) (errors types) {
	for _, o := range v.sends {
		if o.to == p && (byEvent(o.when) && v.s[o.started] == 1 || !byEvent(o.when) && v.met(p.owner, o)) {
			errors |= o.types
		}
	}
	for _, f := range p.owner.flows {
		if f.to != p || f.from == nil || f.given() && v.s[f.slot] != 1 {
			continue
		}
		errors |= v.passing(f)
	}
	return errors
}

func (v *view) passing(f *flow) (errors types) {
	for _, in := range v.at(f.from).meeting(f.in).each() {
		out := f.out
		if out == 0 {
			out = in.meeting(f.to.declared)
		}
		if out == 0 {
			out = f.to.declared
		}
		for _, one := range out.each() {
			if !v.replaced(f.to.owner, f, in, one) {
				errors |= one
			}
		}
	}
	return errors
}

func (v *view) met(c *component, o *outgoing) bool {
	return (o.state == allStates || v.in(c, o.state)) && v.typeIs(c, o.within) && v.holds(o.when, nil, nil)
}

func (v *view) typeIs(c *component, t types) bool { return t == 0 || types(v.s[c.typed])&t != 0 }

// targets gives the branches of a transition, each with the types of its state.
func (c *component) targets(t *transition, now *cause) []branch {
	branches := slices.Clone(t.branches)
	for i, b := range branches {
		if b.to == 1 && c.typed != 0 && b.types == 0 {
			branches[i].types = typeA | typeB
			if now != nil && now.types != 0 {
				branches[i].types = now.types
			}
		}
	}
	return branches
}

// in tells whether a component is in a state, by its own transitions or by its composite rules.
func (v *view) in(c *component, s int) bool {
	own := int(v.s[c.slot])
	rest, taken := 0, own != 0
	for _, rule := range c.rules {
		if rule.when == nil {
			rest = rule.state
		} else if v.holds(rule.when, nil, nil) {
			if rule.state == s {
				return true
			}
			taken = true
		}
	}
	return own != 0 && own == s || !taken && s == rest
}

// holds evaluates a condition, of transition t if it is one, at the moment at which now occurs.
func (v *view) holds(when *condition, t *transition, now *cause) bool {
	return when.holds(v.exclusive, func(a term) bool {
		switch {
		case a.event != nil:
			if now != nil && t != nil && t.waiting[a.event] != 0 && v.s[t.waiting[a.event]] == 1 {
				return true
			}
			return slices.ContainsFunc(a.event.causes, func(k *cause) bool { return a.names(k) && (k == now || v.s[k.drawn] == 1) })
		case a.part != nil:
			return v.in(a.part, a.state) && v.typeIs(a.part, a.types)
		case a.noError:
			return v.at(a.point) == 0
		}
		return v.at(a.point).meeting(a.types) != 0
	})
}

func (r *emv2Run) next(s state) ([]move, bool) {
	v := r.look(s)
	var ready [][]move
	for _, c := range r.components {
		ready = append(ready, v.reactions(c))
	}
	ready = append(ready, r.modes.moves(s, v.in(r.components[0], 1), func(a *alarm) (bool, bool) {
		c := r.components[a.party]
		return v.met(c, c.detects), c.active(s)
	}))
	if moves := r.choose(ready); moves != nil {
		return moves, false
	}
	var moves []move
	for _, c := range r.components {
		for _, k := range r.causes[c.id] {
			if c.active(s) && k.given() && !r.isFixed(k.number) {
				moves = append(moves, v.occur(c, k)...)
			}
		}
	}
	for _, n := range r.starters {
		if n.at.owner.active(s) && !r.isFixed(n.number) {
			moves = append(moves, move{s.with(n.slot, 1), n.in(s)})
		}
	}
	return moves, true
}

func (v *view) leaves(c *component, t *transition) bool {
	own := int(v.s[c.slot])
	return t.from == allStates || t.from == own || own == 0 && v.in(c, t.from)
}

func mentions(when *condition, k *cause) bool {
	return slices.ContainsFunc(when.atoms(), func(a term) bool { return a.names(k) })
}

// uses tells whether a cause can act in the present state, and whether it can in all.
func (v *view) uses(c *component, k *cause) (here, everywhere bool) {
	for _, t := range v.transitions[c.id] {
		if mentions(t.when, k) {
			here, everywhere = here || v.leaves(c, t), everywhere || t.from == allStates
		}
	}
	for _, o := range c.outgoing {
		if mentions(o.when, k) {
			here, everywhere = here || o.state == allStates || v.in(c, o.state), everywhere || o.state == allStates
		}
	}
	return here, everywhere
}

// draws gives the next probability that is due, or forgets one that no longer applies.
func (v *view) draws(c *component) []move {
	for _, k := range v.causes[c.id] {
		if k.given() && v.isFixed(k.number) && !k.event.recovers && v.s[k.drawn] == 0 {
			if here, _ := v.uses(c, k); here {
				return toss(v.s, k.drawn, k.value)
			}
		}
	}
	for _, n := range v.starters {
		if n.at.owner == c && v.isFixed(n.number) && v.s[n.slot] == 0 {
			return toss(v.s, n.slot, n.value)
		}
	}
	for _, f := range c.flows {
		if f.from != nil && f.given() && v.s[f.slot] == 0 && v.passing(f) != 0 {
			return toss(v.s, f.slot, f.value)
		}
	}
	return nil
}

func (v *view) reactions(c *component) []move {
	s := v.s
	for _, f := range c.flows {
		if f.from != nil && f.given() && v.passing(f) == 0 {
			s[f.slot] = 0
		}
	}
	for _, t := range c.transitions {
		if !v.holds(t.when, t, nil) || s[t.stays] == chose && !v.lasts(t) {
			s[t.stays] = 0
		}
	}
	if s != v.s {
		return []move{{s, 1}}
	}
	if !c.active(s) {
		return nil
	}
	if moves := v.draws(c); moves != nil {
		return moves
	}
	if s = v.send(c, nil); s != v.s {
		return []move{{s, 1}}
	}
	return v.fire(c, v.s, 1, func(t *transition) bool {
		return v.holds(t.when, t, nil) && v.s[t.stays] == 0 && v.s[t.spent] == 0 && !v.keeps(c, t)
	}, nil)
}

// lasts tells whether a condition holds for reasons that a change of state leaves alone.
func (v *view) lasts(t *transition) bool {
	bare := *v
	for _, a := range t.when.atoms() {
		if a.event != nil && !v.probabilities {
			for _, k := range a.event.causes {
				bare.s[k.drawn] = 0
			}
		}
	}
	return bare.holds(t.when, t, nil)
}

// keeps tells whether the component stays where a transition from all has brought it.
func (v *view) keeps(c *component, t *transition) bool {
	return t.from == allStates && slices.ContainsFunc(v.transitions[c.id], func(u *transition) bool {
		own := int(v.s[c.slot])
		back := len(u.branches) == 1 && u.leadsTo(own) && (own != 0 || !v.probabilities)
		return u.from == allStates && (v.s[u.stays] == chose || back && v.lasts(u))
	})
}

// send starts the errors that events cause.
func (v *view) send(c *component, now *cause) state {
	s := v.s
	for _, o := range c.outgoing {
		if byEvent(o.when) && (o.state == allStates || v.in(c, o.state)) && v.holds(o.when, nil, now) {
			s[o.started] = 1
		}
	}
	return s
}

// fire takes each enabled transition with the whole weight. Those with the same targets are one.
func (v *view) fire(c *component, s state, weight float64, enabled func(*transition) bool, now *cause) (moves []move) {
	var taken [][]branch
	for _, t := range v.transitions[c.id] {
		changes := func(b branch) bool {
			return b.to != sameState && b.to != t.from && b.to != int(s[c.slot]) && (b.to != 0 || !v.probabilities)
		}
		if !v.leaves(c, t) || !slices.ContainsFunc(t.branches, changes) || !enabled(t) {
			continue
		}
		branches := c.targets(t, now)
		if slices.ContainsFunc(taken, func(b []branch) bool { return slices.Equal(b, branches) }) {
			continue
		}
		taken = append(taken, branches)
		for _, b := range branches {
			next := s
			for _, slot := range t.waiting {
				next[slot] = 0
			}
			if changes(b) {
				next = v.enter(c, next, b)
			}
			if now == nil && !changes(b) {
				next[t.stays] = stayed
			} else if now == nil && t.from == allStates && len(t.branches) > 1 {
				next[t.stays] = chose
			}
			moves = append(moves, move{next, weight * b.weight})
		}
	}
	return moves
}

func (v *view) enter(c *component, s state, b branch) state {
	if s[c.slot] = uint8(b.to); c.typed != 0 {
		s[c.typed] = uint8(b.types)
	}
	for _, k := range v.causes[c.id] {
		if _, everywhere := v.uses(c, k); !everywhere || !v.probabilities {
			s[k.drawn] = 0
		}
	}
	for _, t := range c.transitions {
		if s[t.stays] = 0; t.from != allStates {
			for _, slot := range t.waiting {
				s[slot] = 0
			}
		}
	}
	for _, t := range v.transitions[c.id] {
		eventsAlone := !slices.ContainsFunc(t.when.atoms(), func(a term) bool { return a.event == nil })
		if v.probabilities && t.from == allStates && eventsAlone && t.leadsTo(b.to) {
			s[t.spent] = 1
		}
	}
	if b.to == 0 {
		return v.recover(c, s)
	}
	return s
}

func (v *view) recover(c *component, s state) state {
	for _, n := range v.starters {
		if n.at.owner == c {
			s[n.slot] = 0
		}
	}
	for _, o := range c.outgoing {
		s[o.started] = 0
	}
	for _, t := range c.transitions {
		for _, slot := range t.waiting {
			if t.from == allStates {
				s[slot] = 0
			}
		}
	}
	return s
}

// marked tells whether a recovery would end something.
func (v *view) marked(c *component) bool {
	for slot, value := range v.recover(c, v.s) {
		if value == 0 && v.s[slot] == 1 {
			return true
		}
	}
	return false
}

// occur gives what follows from a timed event.
func (v *view) occur(c *component, k *cause) []move {
	s, rate, free, returns := v.send(c, k), k.in(v.s), true, false
	for _, t := range c.transitions {
		if slot := t.waiting[k.event]; slot != 0 && v.leaves(c, t) {
			s[slot] = 1
		}
		if mentions(t.when, k) {
			free = false
			if k.event.recovers && t.leadsTo(0) && v.s[c.slot] == 0 {
				returns = true
			}
		}
	}
	if k.event.recovers && (free || returns) && v.marked(c) {
		s = v.recover(c, s)
	}
	moves := v.fire(c, s, rate, func(t *transition) bool {
		return mentions(t.when, k) && v.holds(t.when, t, k)
	}, k)
	if moves == nil {
		return []move{{s, rate}}
	}
	return moves
}

// watch visits each state and each type of each out propagation.
func (m *emv2) watch(state func(*component, int), propagation func(*point, types)) {
	for _, c := range m.components {
		for s := range c.states {
			state(c, s)
		}
		for _, p := range c.outs {
			for _, t := range p.declared.each() {
				if p.feature != "" {
					propagation(p, t)
				}
			}
		}
	}
}

func (m *emv2) conditions() (names []string) {
	m.watch(func(c *component, s int) { names = append(names, fmt.Sprint(c.path(), "S", s)) },
		func(p *point, t types) { names = append(names, p.owner.path()+p.name+t.String()) })
	return names
}

func (r *emv2Run) observe(s state) (holds []bool) {
	v := r.look(s)
	r.watch(func(c *component, s int) { holds = append(holds, v.in(c, s)) },
		func(p *point, t types) { holds = append(holds, v.at(p).meeting(t) != 0) })
	return holds
}
