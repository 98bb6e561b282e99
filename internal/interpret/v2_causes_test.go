package interpret

import (
	"slices"
	"strings"

	"faultnet/petri"
)

// verdict answers a question about shadowing. A model for which one is unclear is not compared.
type verdict int

const (
	no verdict = iota
	unclear
	yes
)

func (t *transition) leadsTo(s int) bool {
	return t.from != s && slices.ContainsFunc(t.branches, func(b branch) bool { return b.to == s })
}

func (t term) names(k *cause) bool {
	return t.event != nil && t.event == k.event && (t.types == 0 || t.types == k.types)
}

// quantified tells whether an error event with a number stands behind a condition.
func quantified(when *condition) verdict {
	v := no
	for _, t := range when.atoms() {
		switch {
		case t.event == nil:
			v = max(v, unclear)
		case !t.event.recovers && t.event.causes[0].given():
			v = yes
		}
	}
	return v
}

func (c *component) eventLeadsTo(s int) bool {
	return slices.ContainsFunc(c.transitions, func(t *transition) bool { return t.leadsTo(s) && quantified(t.when) == yes })
}

func (c *component) stateQuantified(s int) verdict {
	if c.eventLeadsTo(s) || c.stateNumbers[s] != nil {
		return yes
	}
	if len(c.rules) > 0 || s <= 0 || slices.ContainsFunc(c.transitions, func(t *transition) bool { return t.leadsTo(s) }) {
		return unclear
	}
	return no
}

// conditionCovers tells whether an outgoing condition with a quantified cause sends the type.
func (c *component) conditionCovers(p *point, t types) (v verdict) {
	for _, o := range c.outgoing {
		switch {
		case o.to != p || o.types.meeting(t) == 0:
			continue
		case o.types != t:
			v = max(v, unclear)
		case o.when == nil:
			v = max(v, c.stateQuantified(o.state))
		default:
			v = max(v, quantified(o.when))
		}
	}
	return v
}

// partFeeds tells whether a part has a quantified cause of the type at the point.
func partFeeds(p *point, t types) (v verdict) {
	for _, r := range p.from {
		covers := r.point.owner.conditionCovers(r.point, t)
		v = max(v, covers, unclear)
	}
	return v
}

// starter is a number that starts an error, which holds until its component recovers.
type starter struct {
	number
	slot  int
	at    *point
	types types
}

// counts notes an unclear verdict, and tells whether the number is not shadowed.
func (r *emv2Run) counts(shadowed verdict) bool {
	r.unclear = r.unclear || shadowed == unclear
	return shadowed == no
}

func (r *emv2Run) readSource(c *component, f *flow) {
	covered := c.conditionCovers(f.to, f.out)
	shadowed := max(covered, partFeeds(f.to, f.out))
	if f.when != allStates {
		shadowed = max(shadowed, c.stateQuantified(f.when))
		if !slices.ContainsFunc(c.outgoing, func(o *outgoing) bool {
			return o.to == f.to && o.state == f.when && o.within == 0 && o.types.meeting(f.out) != 0
		}) {
			r.sends = append(r.sends, &outgoing{state: f.when, to: f.to, types: f.out})
		}
	}
	if f.given() && r.counts(shadowed) {
		r.starters = append(r.starters, starter{f.number, f.slot, f.to, f.out})
	}
}

func outShadowed(p *point) verdict {
	t := p.numbered()
	v := p.owner.conditionCovers(p, t)
	v = max(v, partFeeds(p, t))
	for _, f := range p.owner.flows {
		switch {
		case f.to != p || f.from != nil || f.out.meeting(t) == 0:
		case f.out != t:
			v = max(v, unclear)
		case f.given():
			v = yes
		default:
			v = max(v, p.owner.stateQuantified(f.when))
		}
	}
	return v
}

func inShadowed(p *point, t types) (v verdict) {
	for _, r := range p.from {
		q := r.point
		switch {
		case r.modes != 0 || !r.via.alwaysActive() || !q.owner.alwaysActive():
			v = max(v, unclear)
			continue
		case q.out && q.declared&t != 0, !q.out && q.given() && q.numbered() == t:
			v = yes
		case q.out && q.declared.meeting(t) != 0, !q.out && q.given():
			v = max(v, unclear)
		}
		v = max(v, inShadowed(q, t))
	}
	return v
}

func (r *emv2Run) readPoint(p *point) {
	if !p.given() {
		return
	}
	// A number on a point that is both in and out would be for both.
	for _, q := range r.points {
		r.unclear = r.unclear || q != p && q.owner == p.owner && q.name == p.name
	}
	if p.out && r.counts(outShadowed(p)) || !p.out && r.counts(inShadowed(p, p.numbered())) {
		r.starters = append(r.starters, starter{p.number, p.started, p, p.numbered()})
	}
}

// readStateNumber makes the number on a state an event that leads there.
func (r *emv2Run) readStateNumber(c *component, to int) {
	k := c.stateNumbers[to]
	if k == nil || c.eventLeadsTo(to) {
		return
	}
	e := &event{}
	e.causes = []*cause{{event: e, number: k.number, drawn: k.drawn}}
	sources := map[int]bool{0: true}
	for _, t := range c.transitions {
		gap := slices.ContainsFunc(t.when.atoms(), func(a term) bool { return a.event != nil && !a.event.causes[0].given() })
		if t.leadsTo(to) && gap {
			sources[t.from] = true
		}
	}
	r.causes[c.id] = append(r.causes[c.id], e.causes...)
	r.unclear = r.unclear || r.isFixed(k.number) && len(sources) > 1 // the interpreter draws in each state
	if sources[allStates] {
		sources = map[int]bool{allStates: true}
	}
	for from := allStates; from < c.states; from++ {
		if sources[from] {
			r.transitions[c.id] = append(r.transitions[c.id], &transition{from: from, when: atom(term{event: e}), branches: []branch{{to: to, weight: 1}}, stays: unusedSlot, spent: unusedSlot - 1 - 3*c.id - to})
		}
	}
}

func fedWith(p *point, t types) bool {
	return slices.ContainsFunc(p.from, func(w route) bool { return w.point.declared.meeting(t) != 0 || fedWith(w.point, t) })
}

// replaced tells whether a path gives way, for one error in and one out.
func (r *emv2Run) replaced(c *component, f *flow, in, out types) bool {
	goesOn := slices.ContainsFunc(r.points, func(p *point) bool {
		// A part shares the binding of the whole.
		bound := p.feature == "" && p.name == f.from.name && p.from != nil && p.owner != c && strings.HasPrefix(p.owner.path(), c.path())
		return bound || slices.ContainsFunc(p.from, func(w route) bool { return w.point == f.from })
	})
	if goesOn && fedWith(f.to, out) {
		return true
	}
	handles := func(when *condition) bool {
		return slices.ContainsFunc(when.atoms(), func(t term) bool { return t.point == f.from && !t.noError && in.meeting(t.types) != 0 })
	}
	for _, o := range c.outgoing {
		if o.to != f.to || out.meeting(o.types) == 0 {
			continue
		}
		if handles(o.when) || slices.ContainsFunc(c.transitions, func(t *transition) bool { return o.state >= 0 && t.leadsTo(o.state) && handles(t.when) }) {
			return true
		}
	}
	return false
}

// fillGaps leaves out the components in which another number may stand in for an event's.
func (m *emv2) fillGaps() (filled bool) {
	for _, c := range m.components {
		if len(c.stateNumbers) > 0 || slices.ContainsFunc(c.flows, func(f *flow) bool { return f.from == nil && f.given() }) ||
			slices.ContainsFunc(c.outs, (*point).given) {
			continue
		}
		for _, e := range c.events {
			if k := e.causes[0]; !k.given() {
				k.value, filled = 0.5, true
			}
		}
	}
	return filled
}

func (p *point) isFed() bool {
	return p.out || slices.ContainsFunc(p.from, func(w route) bool { return w.point.isFed() })
}

func (m *emv2) mayWarn(kind petri.CaveatKind) bool {
	if kind == petri.Unsupported {
		return false
	}
	if !m.oneType || m.modes.count > 0 || slices.ContainsFunc(m.points, func(p *point) bool { return !p.isFed() }) {
		return true
	}
	if kind == petri.Unquantified {
		return m.negates || slices.ContainsFunc(m.components, (*component).hasGap)
	}
	return slices.ContainsFunc(m.components, (*component).hasChoice)
}

func (c *component) hasGap() bool {
	return slices.ContainsFunc(c.events, func(e *event) bool { return !e.causes[0].given() })
}

// hasChoice tells whether transitions may compete, with each other or with a source for an output.
func (c *component) hasChoice() bool {
	for i, t := range c.transitions {
		competes := func(u *transition) bool { return t.from == u.from || min(t.from, u.from) == allStates }
		if len(c.stateNumbers) > 0 || len(c.rules) > 0 || slices.ContainsFunc(c.transitions[:i], competes) ||
			t.from != 0 && !byEvent(t.when) {
			return true
		}
	}
	return len(c.stateNumbers) > 1 || len(c.outgoing) > 0 && len(c.flows) > 0
}
