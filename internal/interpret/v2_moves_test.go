package interpret

import "slices"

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
		if f.from == nil || !f.given() {
			continue
		}
		if arrived := v.passing(f) != 0; arrived && v.s[f.slot] == 0 {
			return toss(v.s, f.slot, f.value)
		} else if !arrived && v.s[f.slot] != 0 {
			return []move{{v.s.with(f.slot, 0), 1}}
		}
	}
	return nil
}

func (v *view) reactions(c *component) []move {
	s := v.s
	for _, t := range c.transitions {
		if !v.holds(t.when, t, nil) || s[t.stays] == chose && !v.lasts(t) {
			s[t.stays] = 0
		}
	}
	if s != v.s {
		return []move{{s, 1}}
	}
	if moves := v.draws(c); moves != nil || !c.active(s) {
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
				if v.firesOnce(t) {
					next[t.spent] = 1
				}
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

// firesOnce tells a transition from all whose events are drawn once for all states.
func (v *view) firesOnce(t *transition) bool {
	return v.probabilities && t.from == allStates && !slices.ContainsFunc(t.when.atoms(), func(a term) bool { return a.event == nil })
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
		if v.firesOnce(t) && t.leadsTo(b.to) && len(t.branches) == 1 {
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
