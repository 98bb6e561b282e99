package interpret

import (
	"fmt"
	"slices"
)

// labelKind is what a transition of Annex V1 is labelled with.
type labelKind int

const (
	onEvent labelKind = iota
	onIn
	onOut
	onActivate
	onDeactivate
)

// signals is the number of propagations, X0 and X1, that every error model declares.
const signals = 2

type occurrence struct {
	value float64
	fixed bool
	level int // where it is written: the error model, its implementation, the component, the root
}

type step struct {
	from, to int
	kind     labelKind
	label    int // the event or the propagation
}

// sight is an atom of a guard or of a mapping.
type sight struct {
	where  string
	port   *port // nil for self or a part
	unit   *unit
	states []int
	signal int // or -1
}

type guardRule struct {
	gives int // a propagation or a state; -1 for mask
	when  *formula[sight]
}

type link struct {
	from  *unit
	modes modeSet
}

type port struct {
	name  string
	links []link
}

// unit is a component, or a connection, with an error model.
type unit struct {
	id             int
	name, category string // no category for a connection
	modes          modeSet
	states         int
	hides          bool // it has a part with an error model, for which its own stands
	cold           bool // its last state is the initial inactive one
	events         []occurrence
	sends          [signals]occurrence
	steps          []step
	ports          []*port
	hosts          []link // senders that come by no port
	guardIn        []guardRule
	guardOut       []guardRule
	guardEvent     *formula[sight]
	mapping        []guardRule
	alarm          *alarm

	slot, stays, wasActive int
	sent                   [signals]int // slots
}

// annexV1 is a model with Annex V1 error models. Its root is derived from its parts.
type annexV1 struct {
	units                   []*unit // the root first
	connections, properties lines
	modes                   modeMachine
}

type v1Dice struct {
	*dice
	*annexV1
}

func drawV1(seed int) model {
	d := v1Dice{newDice(seed), &annexV1{}}
	d.modes.drawCount(d.dice)
	root := d.unit("system")
	category := "system"
	if d.maybe("processes", 0.5) {
		category, d.features["Guard_In"], d.features["Guard_Out"] = "process", false, false
	}
	for range 2 + d.IntN(2) {
		u := d.unit(category)
		u.modes, u.hides = d.modes.drawSet(d.dice, 0.4), category == "system" && d.maybe("abstract", 0.5)
	}
	parts := d.units[1:]
	for _, u := range parts {
		d.connect(u, parts)
	}
	if d.maybe("binding", 0.6) || category == "process" {
		d.bind(parts)
	}
	for _, u := range d.units[1:] {
		d.automaton(u)
	}
	for _, u := range parts {
		d.guards(u)
	}
	d.derive(root, parts)
	d.modes.drawSwitches(d.dice)
	for i, w := range d.modes.switches {
		if d.maybe("Guard_Transition", 0.4) {
			d.modes.switches[i].guard = drawFormula(d.dice, 1, []string{"and", "or"}, func() *alarm { return pick(d.dice, w.triggers) })
		}
	}
	return d.annexV1
}

// bind puts parts on a processor. Processes on one processor reach each other.
func (d v1Dice) bind(parts []*unit) {
	host := d.unit("processor")
	var bound []*unit
	for _, u := range parts {
		if d.chance(0.3) {
			continue
		}
		u.hosts = append(u.hosts, link{from: host})
		d.properties.add("Actual_Processor_Binding => (reference (%s)) applies to %s;", host.name, u.name)
		for _, other := range bound {
			u.hosts, other.hosts = append(u.hosts, link{from: other}), append(other.hosts, link{from: u})
		}
		if u.category == "process" {
			bound = append(bound, u)
		}
	}
}

func (d v1Dice) unit(category string) *unit {
	u := &unit{id: len(d.units), name: fmt.Sprint("c", len(d.units)), category: category, states: 2 + d.IntN(2)}
	u.slot, u.stays, u.wasActive, u.sent = d.slot(), d.slot(), d.slot(), [signals]int{d.slot(), d.slot()}
	d.units = append(d.units, u)
	return u
}

func (d v1Dice) connect(u *unit, parts []*unit) {
	for _, from := range parts {
		if from == u || from.id > u.id && !d.maybe("loops", 0.6) || d.chance(0.2) {
			continue
		}
		if u.ports == nil || !d.maybe("fan-in", 0.5) {
			u.ports = append(u.ports, &port{name: fmt.Sprint("i", len(u.ports))})
		}
		p, l := u.ports[len(u.ports)-1], link{from, d.modes.drawSet(d.dice, 0.2)}
		name := fmt.Sprint("k", len(d.connections))
		d.connections.add("%s: port %s.o -> %s.%s%s;", name, from.name, u.name, p.name, l.modes)
		if l.modes|u.modes|from.modes == 0 && len(d.units) < 5 && d.maybe("connection models", 0.3) {
			l.from = d.unit("")
			l.from.name, l.from.ports = name, []*port{{links: []link{{from: from}}}}
		}
		p.links = append(p.links, l)
		if l.modes|u.modes|from.modes == 0 && len(d.units) < 6 && d.maybe("buses", 0.4) {
			bus, receiver := d.unit("bus"), p
			if l.from != from {
				receiver = l.from.ports[0]
			}
			receiver.links = append(receiver.links, link{from: bus})
			d.properties.add("Actual_Connection_Binding => (reference (%s)) applies to %s;", bus.name, name)
		}
	}
}

func (d v1Dice) occurrence(fixed bool) occurrence {
	o := occurrence{value: d.fraction(), fixed: fixed}
	if d.maybe("overrides", 0.5) {
		o.level = d.IntN(4)
	}
	return o
}

func (d v1Dice) add(u *unit, s step) {
	if !slices.Contains(u.steps, s) {
		u.steps = append(u.steps, s)
	}
}

func (d v1Dice) event(u *unit, from, to int) {
	o := d.occurrence(d.maybe("fixed events", 0.3))
	if o.fixed {
		o.value = float64(5+d.IntN(20)) / 100 // so that those of one state sum to less than 1
	}
	u.events = append(u.events, o)
	d.add(u, step{from, to, onEvent, len(u.events) - 1})
}

func (d v1Dice) signal() int { return d.IntN(4) / 3 }

func (d v1Dice) automaton(u *unit) {
	forward := func(from, to int) {
		if len(u.ports)+len(u.hosts) > 0 && d.chance(0.6) {
			d.add(u, step{from, to, onIn, d.signal()})
		} else {
			d.event(u, from, to)
		}
	}
	for to := 1; to < u.states; to++ {
		forward(d.IntN(to), to)
		if d.maybe("more transitions", 0.6) {
			forward(d.IntN(u.states), d.IntN(u.states))
		}
		if d.chance(0.6) {
			d.event(u, to, 0)
		}
	}
	for x := range signals {
		u.sends[x] = d.occurrence(!d.maybe("poisson out", 0.6))
		if u.sends[x].fixed && d.chance(0.4) {
			u.sends[x].value = 1
		}
	}
	for first := true; first || d.maybe("several causes", 0.5); first = false {
		s := step{from: 1 + d.IntN(u.states-1), kind: onOut, label: d.signal()}
		if s.to = s.from; d.maybe("moving out", 0.5) {
			s.to = d.IntN(u.states)
		}
		d.add(u, s)
	}
	if u.modes == 0 {
		return
	}
	if u.cold = d.chance(0.5); u.cold {
		u.states++
		d.add(u, step{u.states - 1, 0, onActivate, 0})
	}
	for _, kind := range []labelKind{onActivate, onDeactivate} {
		if d.chance(0.5) {
			d.add(u, step{d.IntN(2), d.IntN(u.states), kind, 0})
		}
	}
}

func (d v1Dice) guard(draw func() sight) *formula[sight] {
	ops := []string{"and", "or", "ormore"}
	if d.maybe("negation", 1) {
		ops = append(ops, "not", "orless")
	}
	return drawFormula(d.dice, 2, ops, draw)
}

func (d v1Dice) guards(u *unit) {
	own := func() sight { return sight{where: "self", unit: u, states: []int{d.IntN(2)}, signal: -1} }
	seen := func() sight {
		if len(u.ports) == 0 || d.maybe("self", 0.2) {
			return own()
		}
		p := pick(d.dice, u.ports)
		if d.maybe("seen states", 0.4) {
			return sight{where: p.name, port: p, states: []int{d.IntN(2)}, signal: -1}
		}
		return sight{where: p.name, port: p, signal: d.signal()}
	}
	rules := func() []guardRule {
		rules := []guardRule{{0, d.guard(seen)}}
		if d.chance(0.3) {
			rules = append(rules, guardRule{1, d.guard(seen)})
		}
		return append(rules, guardRule{-1 + 2*(d.IntN(5)/4), nil})
	}
	if len(u.ports) > 0 && !u.cold && d.maybe("Guard_In", 0.6) {
		u.guardIn = rules()
	}
	if !d.features["loops"] && d.maybe("Guard_Out", 0.5) {
		u.guardOut = rules()
	}
	if d.modes.count > 0 && d.chance(0.7) {
		u.guardEvent = d.guard(own)
		if d.maybe("alarm on input", 0.5) {
			u.guardEvent = d.guard(seen)
		}
		u.alarm = &alarm{owner: u.name, party: u.id, spent: d.slot()}
		d.modes.alarms = append(d.modes.alarms, u.alarm)
	}
}

func (d v1Dice) derive(root *unit, parts []*unit) {
	for to := 1; to < root.states; to++ {
		root.mapping = append(root.mapping, guardRule{to, d.guard(func() sight {
			u := pick(d.dice, parts)
			s := sight{where: u.name, unit: u, signal: -1}
			if !d.maybe("bare names", 0.3) {
				s.states = d.Perm(u.states)[:1+d.IntN(u.states-1)]
			}
			return s
		})})
	}
	if d.chance(0.5) {
		root.mapping = append(root.mapping, guardRule{0, nil})
	}
}
