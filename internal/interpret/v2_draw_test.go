package interpret

import (
	"fmt"
	"slices"
)

type emv2Dice struct {
	*dice
	*emv2
}

func drawEMV2(seed int) model {
	d := emv2Dice{newDice(seed), &emv2{}}
	d.probabilities = d.maybe("probabilities", 0.4)
	d.exclusive = d.maybe("exclusive", 0.3)
	d.loops = !d.exclusive && d.maybe("loops", 1)
	d.emv2.oneType = d.maybe("one type", 0.8)
	d.modes.drawCount(d.dice)
	root := d.component(nil, "system")
	d.fill(root, 1+d.IntN(3))
	if d.maybe("binding", 0.6) {
		d.bind(root)
	}
	if d.maybe("access", 0.4) {
		d.share(root)
	}
	if len(root.parts) > 1 && d.maybe("propagation paths", 0.6) {
		d.join(root, root.parts[0], root.parts[1])
	}
	for _, c := range slices.Backward(d.components) {
		d.behaviour(c)
	}
	if d.modes.count > 0 && d.maybe("mode mappings", 0.8) {
		d.modes.mapped = d.modes.drawSet(d.dice, 1)
	}
	d.modes.drawSwitches(d.dice)
	d.negates = d.features["negation"]
	return d.emv2
}

func (d emv2Dice) component(parent *component, category string) *component {
	id := len(d.components)
	c := &component{id: id, name: fmt.Sprint("c", id), category: category, parent: parent, slot: d.slot()}
	d.components = append(d.components, c)
	if parent != nil {
		parent.parts = append(parent.parts, c)
		if parent.parent == nil && category == "system" {
			c.modes = d.modes.drawSet(d.dice, 0.3)
		}
	}
	return c
}

func (d emv2Dice) point(c *component, name string, out bool, feature string) *point {
	p := &point{id: len(d.points), owner: c, name: name, out: out, feature: feature, declared: anyType, started: d.slot()}
	if len(c.parts) == 0 && d.maybe("narrow points", 0.4) {
		p.declared = pick(d.dice, []types{typeA, typeB, typeA | typeB, typeA1 | typeB})
	}
	if d.emv2.oneType {
		p.declared = typeA
	}
	d.points = append(d.points, p)
	if out {
		c.outs = append(c.outs, p)
	} else {
		c.ins = append(c.ins, p)
	}
	return p
}

// fill gives a component its parts, ports and inner connections.
func (d emv2Dice) fill(c *component, parts int) {
	for range parts {
		inner := 0
		if len(d.components) < 4 && d.maybe("nesting", 0.4) {
			inner = 1 + d.IntN(2)
		}
		d.fill(d.component(c, "system"), inner)
	}
	if c.parent != nil {
		for i := range 1 + d.IntN(4)/3 {
			d.point(c, fmt.Sprint("o", i), true, "out event data port")
		}
		if c.id > 1 || d.loops || d.maybe("open inputs", 0.5) {
			for i := range 1 + d.IntN(3)/2 {
				d.point(c, fmt.Sprint("i", i), false, "in event data port")
			}
		}
	}
	var inner []*point
	for _, part := range c.parts {
		inner = append(inner, part.outs...)
	}
	for _, part := range c.parts {
		senders := slices.Clone(c.ins)
		for _, p := range inner {
			if p.owner.id < part.id || d.loops && p.owner != part {
				senders = append(senders, p)
			}
		}
		for _, p := range part.ins {
			d.connect(c, senders, p)
		}
	}
	for _, p := range c.outs {
		d.connect(c, inner, p)
	}
}

func (d emv2Dice) connect(c *component, senders []*point, to *point) {
	end := func(p *point) string {
		if p.owner == c {
			return p.name
		}
		return p.owner.name + "." + p.name
	}
	for n, i := range d.Perm(len(senders)) {
		if n > 0 && !d.maybe("fan-in", 0.4) || d.maybe("open inputs", 0.15) {
			return
		}
		r := route{point: senders[i]}
		if c.parent == nil {
			r.modes = d.modes.drawSet(d.dice, 0.25)
		}
		to.from = append(to.from, r)
		name := fmt.Sprint("k", len(c.connections))
		c.connections.add("%s: port %s -> %s%s;", name, end(r.point), end(to), r.modes)
		if c.parent == nil {
			d.disturb(c, name, r, to)
		}
	}
}

// disturb may put an error source on a connection of the root, or bind it to a bus.
func (d emv2Dice) disturb(root *component, connection string, r route, to *point) {
	r.via = r.point.owner
	if d.maybe("connection errors", 0.4) {
		r.point = d.point(root, "on_"+connection, true, "")
		r.point.declared, r.point.number, root.outs = typeA, d.number(root, false), nil
		root.onConnections.add("%s: error source %s {A};", r.point.name, connection)
		to.from = append(to.from, r)
	}
	if len(d.components) < 6 && d.maybe("connection bindings", 0.4) {
		bus := d.component(root, "bus")
		r.point = d.point(bus, "bindings", true, "")
		root.properties.add("Actual_Connection_Binding => (reference (%s)) applies to %s;", bus.name, connection)
		to.from = append(to.from, r)
	}
}

// join adds a propagation path between two parts.
func (d emv2Dice) join(root, from, to *component) {
	if to.category == "bus" {
		return // it would close a loop
	}
	d.point(to, "heat_in", false, "").from = []route{{point: d.point(from, "heat_out", true, "")}}
	from.paths.add("heat_out: propagation point;")
	to.paths.add("heat_in: propagation point;")
	root.paths.add("heat: %s.heat_out -> %s.heat_in;", from.name, to.name)
}

// bind adds a resource, and binds parts of the root to it.
func (d emv2Dice) bind(root *component) {
	parts := root.parts
	kind := pick(d.dice, [][2]string{{"processor", "Processor"}, {"memory", "Memory"}})
	host := d.component(root, kind[0])
	down := d.point(host, "bindings", true, "")
	var up *point
	if d.loops && d.chance(0.5) {
		up = d.point(host, "bindings", false, "")
	}
	var reach func(c *component)
	reach = func(c *component) {
		if d.chance(0.7) {
			d.point(c, kind[0], false, "").from = []route{{point: down}}
		}
		if up != nil && d.chance(0.5) {
			up.from = append(up.from, route{point: d.point(c, kind[0], true, "")})
		}
		for _, part := range c.parts {
			reach(part)
		}
	}
	for _, c := range parts {
		if c.category == "system" && d.chance(0.7) {
			root.properties.add("Actual_%s_Binding => (reference (%s)) applies to %s;", kind[1], host.name, c.name)
			reach(c)
		}
	}
}

// share adds a bus that parts of the root have access to.
func (d emv2Dice) share(root *component) {
	parts := root.parts
	bus := d.component(root, "bus")
	out := d.point(bus, "access", true, "")
	for _, c := range parts {
		if c.category == "system" && d.chance(0.7) {
			d.point(c, "net", false, "requires bus access").from = []route{{point: out}}
			root.connections.add("k%d: bus access %s <-> %s.net;", len(root.connections), bus.name, c.name)
		}
	}
}

func (d emv2Dice) number(c *component, mayBeFixed bool) number {
	n := number{value: d.fraction(), fixed: mayBeFixed && len(c.parts) == 0 && d.maybe("fixed", 0.3), level: 1}
	if d.maybe("forms", 0.5) {
		n.form = d.IntN(3)
	}
	if d.maybe("overrides", 0.5) {
		n.level = d.IntN(4)
	}
	if !n.fixed && !d.probabilities && c.parent != nil && d.maybe("modal values", 0.3) {
		n.level, n.modes, n.outside = 3, d.modes.drawSet(d.dice, 1), d.fraction()
	}
	return n
}

// oneType draws a type that the point declares.
func (d emv2Dice) oneType(p *point) types {
	declared := p.declared
	if !d.emv2.oneType && d.maybe("subtypes", 0.7) {
		declared = declared.withSubtypes()
	}
	if declared != typeC && d.chance(0.8) {
		declared &^= typeC
	}
	return pick(d.dice, declared.each())
}

func (d emv2Dice) someTypes(p *point) types {
	switch {
	case d.chance(0.3):
		return 0
	case d.maybe("sets", 0.4):
		return d.oneType(p) | d.oneType(p)
	}
	return d.oneType(p)
}

func (d emv2Dice) operators(monotone bool) []string {
	if !monotone && d.maybe("negation", 1) {
		return []string{"and", "or", "ormore", "all", "orless", "all -"}
	}
	return []string{"and", "or", "ormore", "all"}
}

func (d emv2Dice) inputs(c *component, monotone bool) *condition {
	return drawFormula(d.dice, 2, d.operators(monotone), func() term {
		p := pick(d.dice, c.ins)
		return term{point: p, types: d.someTypes(p), noError: !monotone && d.maybe("noerror", 0.25)}
	})
}

func (d emv2Dice) event(c *component, recovers bool) term {
	e := &event{name: fmt.Sprint("E", len(c.events)), recovers: recovers}
	e.causes = []*cause{{event: e, number: d.number(c, !recovers), drawn: d.slot()}}
	if !recovers && d.maybe("typed events", 0.4) {
		e.types, e.causes[0].types = typeA|typeB, typeA
		e.causes = append(e.causes, &cause{event: e, types: typeB, number: d.number(c, true), drawn: d.slot()})
	} else if !recovers && len(c.parts) == 0 && d.maybe("gaps", 0.2) {
		e.causes[0].number = number{}
	}
	c.events = append(c.events, e)
	return term{event: e}
}

// errorEvent gives a new error event, or one that is in use and waits for no other.
func (d emv2Dice) errorEvent(c *component) *condition {
	var t term
	for _, e := range c.events {
		waits := slices.ContainsFunc(c.transitions, func(t *transition) bool { return t.waiting[e] != 0 })
		if !e.recovers && !waits && d.maybe("shared events", 0.4) {
			t.event = e
		}
	}
	if t.event == nil {
		t = d.event(c, false)
	}
	if t.event.types != 0 {
		t.types = pick(d.dice, []types{0, typeA, typeB})
	}
	return atom(t)
}

func (d emv2Dice) trigger(c *component, t *transition) *condition {
	switch inputs := len(c.ins) > 0; {
	case inputs && d.chance(0.45):
		return d.inputs(c, false)
	case inputs && d.maybe("event and input", 0.3):
		return join(pick(d.dice, []string{"and", "and", "or"}), d.errorEvent(c), d.inputs(c, false))
	case d.maybe("event or event", 0.2):
		return join("or", d.errorEvent(c), atom(d.event(c, false)))
	case (len(c.parts) == 0 || t.from <= 0) && d.maybe("waiting", 0.25):
		a, b := d.event(c, false), d.event(c, false)
		t.waiting = map[*event]int{a.event: d.slot(), b.event: d.slot()}
		both := join("and", atom(a), atom(b))
		if inputs && d.chance(0.3) {
			both.args = append(both.args, d.inputs(c, false))
		}
		return both
	}
	return d.errorEvent(c)
}

func (d emv2Dice) transition(c *component, from, to int, when *condition) {
	t := &transition{from: from, when: when, branches: []branch{{to: to, weight: 1}}, stays: d.slot(), spent: d.slot(), twice: d.maybe("twice", 0.2)}
	if when == nil {
		t.when = d.trigger(c, t)
	}
	if other := d.IntN(c.states+1) - 1; other != to && d.maybe("branches", 0.4) {
		p := d.fraction()
		t.branches = []branch{{to: to, weight: p}, {to: other, weight: 1 - p}}
	}
	c.transitions = append(c.transitions, t)
}

func (d emv2Dice) automaton(c *component) {
	for to := 1; to < c.states; to++ {
		if len(c.parts) == 0 && d.maybe("state numbers", 0.3) {
			c.stateNumbers[to] = &cause{number: d.number(c, true), drawn: d.slot()}
			if d.chance(0.6) {
				continue
			}
		}
		from := d.IntN(to)
		if d.maybe("all", 0.3) {
			from = allStates
		}
		d.transition(c, from, to, nil)
	}
	if d.maybe("more transitions", 0.6) {
		from := d.IntN(c.states)
		d.transition(c, from, (from+1+d.IntN(c.states-1))%c.states, nil)
	}
	for from := 1; from < c.states; from++ {
		if d.chance(0.5) {
			d.transition(c, from, 0, atom(d.event(c, true)))
		}
	}
}

// typeState gives S1 types. A transition names one, or leaves it to its timed event.
func (d emv2Dice) typeState(c *component) {
	if slices.ContainsFunc(c.transitions, func(t *transition) bool { return t.from == allStates }) {
		return
	}
	c.typed = d.slot()
	for _, t := range c.transitions {
		timed := byEvent(t.when) && !d.probabilities && !slices.ContainsFunc(t.when.atom.event.causes, func(k *cause) bool { return k.fixed })
		for i, b := range t.branches {
			if b.to == 1 && t.from == 1 {
				t.branches[i].to = sameState
			} else if b.to == 1 && (!timed || d.chance(0.4)) {
				t.branches[i].types = pick(d.dice, []types{typeA, typeB})
			}
		}
	}
}

func (d emv2Dice) composite(c *component) {
	for to := 1; to < c.states; to++ {
		when := drawFormula(d.dice, 2, d.operators(false), func() term {
			if len(c.ins) > 0 && !d.loops && d.maybe("composite in", 0.3) {
				p := pick(d.dice, c.ins)
				return term{point: p, types: d.oneType(p), prefix: "in "}
			}
			part := pick(d.dice, c.parts)
			if len(part.parts) > 0 && d.chance(0.3) {
				return term{part: pick(d.dice, part.parts), state: 1, prefix: part.name + "."}
			}
			if part.typed != 0 {
				return term{part: part, state: 1, types: pick(d.dice, []types{0, typeA, typeB})}
			}
			return term{part: part, state: min(d.IntN(5), 1)}
		})
		c.rules = append(c.rules, compositeRule{when, to})
	}
	if d.maybe("others", 0.5) {
		c.rules = append(c.rules, compositeRule{nil, d.IntN(2) * d.IntN(c.states)})
	}
}

func (d emv2Dice) behaviour(c *component) {
	c.states, c.stateNumbers = 2+d.IntN(3)/2, map[int]*cause{}
	if len(c.parts) > 0 {
		d.composite(c)
	}
	if len(c.parts) == 0 || d.maybe("own events", 0.5) {
		d.automaton(c)
	}
	if len(c.parts) == 0 && !d.emv2.oneType && d.maybe("typed states", 0.7) {
		d.typeState(c)
	}
	if d.maybe("free recovery", 0.3) {
		d.event(c, true)
	}
	for _, p := range c.outs {
		for first := len(p.from) == 0; first || d.chance(0.3); first = false {
			d.output(c, p)
		}
		if d.maybe("out numbers", 0.25) {
			p.number = d.number(c, true)
		}
	}
	for _, p := range c.ins {
		if d.maybe("in numbers", 0.4) {
			p.number = d.number(c, true)
		}
		if d.maybe("sinks", 0.2) {
			c.flows = append(c.flows, &flow{name: "sink_" + p.name, from: p, in: d.someTypes(p)})
		}
	}
	if d.modes.count > 0 && c.parent == d.components[0] && c.category == "system" && d.chance(0.7) {
		c.detects = &outgoing{state: d.IntN(c.states)}
		if len(c.ins) > 0 && d.chance(0.3) {
			c.detects = &outgoing{state: allStates, when: d.inputs(c, false)}
		}
		c.alarm = &alarm{owner: c.name, party: c.id, spent: d.slot()}
		d.modes.alarms = append(d.modes.alarms, c.alarm)
	}
}

// output gives an out propagation one more cause.
func (d emv2Dice) output(c *component, p *point) {
	f := &flow{name: fmt.Sprint("f", len(c.flows)), to: p, out: d.oneType(p), when: allStates, slot: d.slot()}
	o := &outgoing{state: 1 + d.IntN(c.states-1), to: p, types: d.oneType(p), started: f.slot}
	switch {
	case len(c.ins) > 0 && d.maybe("paths", 0.5):
		f.from = pick(d.dice, c.ins)
		f.in = d.someTypes(f.from)
		if d.chance(0.4) {
			f.out = 0
		}
		if d.maybe("path chances", 0.5) {
			f.number = number{value: d.fraction(), fixed: true, level: 1}
		}
		c.flows = append(c.flows, f)
		return
	case d.maybe("sources", 0.4):
		if d.chance(0.4) {
			f.when = o.state
		}
		if f.when == allStates || d.chance(0.3) {
			f.number = d.number(c, true)
		}
		c.flows = append(c.flows, f)
		return
	case len(c.ins) > 0 && d.maybe("outgoing inputs", 0.5):
		o.state, o.when = d.IntN(c.states+1)-1, d.inputs(c, d.loops)
		if d.maybe("outgoing noerror", 0.2) {
			o.types = 0
		}
	case len(c.parts) == 0 && d.maybe("outgoing events", 0.4):
		o.state, o.when = d.IntN(c.states+1)-1, d.errorEvent(c)
	}
	if c.typed != 0 && o.state == 1 && !byEvent(o.when) {
		o.within = pick(d.dice, []types{0, typeA, typeB})
	}
	c.outgoing = append(c.outgoing, o)
}
