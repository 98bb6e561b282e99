package interpret

import (
	"fmt"
	"math/bits"
	"strings"
)

// modeSlot holds the mode of the root, which alone has modes.
const modeSlot = 0

// modeSet has a bit for each mode. Zero means all.
type modeSet int

func (m modeSet) has(s state) bool { return m == 0 || m>>s[modeSlot]&1 == 1 }

func (m modeSet) String() string {
	var names []string
	for i := range 3 {
		if m>>i&1 == 1 {
			names = append(names, fmt.Sprint("M", i))
		}
	}
	if names == nil {
		return ""
	}
	return " in modes (" + strings.Join(names, ", ") + ")"
}

// alarm is the event port of a part of the root.
type alarm struct {
	owner string
	party int
	spent int // the slot that tells that this event has made its step
}

func (a *alarm) String() string { return a.owner + ".alarm" }

type modeSwitch struct {
	from, to int
	triggers []*alarm
	guard    *formula[*alarm] // a Guard_Transition, if there is one
}

type modeMachine struct {
	count, first int
	alarms       []*alarm
	switches     []modeSwitch
	mapped       modeSet // the modes that the root's state S1 allows
}

func (m *modeMachine) drawCount(d *dice) {
	if d.maybe("modes", 0.7) {
		m.count = 2 + d.IntN(2)
		if d.maybe("--mode", 0.5) {
			m.first = d.IntN(m.count)
		}
	}
}

func (m *modeMachine) drawSet(d *dice, p float64) modeSet {
	if m.count == 0 || !d.chance(p) {
		return 0
	}
	return modeSet(1 + d.IntN(1<<m.count-2))
}

func (m *modeMachine) drawSwitches(d *dice) {
	for from := range m.count {
		for to := range m.count {
			if from == to || len(m.alarms) == 0 || !d.chance(0.6) {
				continue
			}
			w := modeSwitch{from: from, to: to, triggers: []*alarm{pick(d, m.alarms)}}
			if other := pick(d, m.alarms); other != w.triggers[0] && d.maybe("two triggers", 0.4) {
				w.triggers = append(w.triggers, other)
			}
			m.switches = append(m.switches, w)
		}
	}
}

func (m *modeMachine) options() []string {
	if m.first == 0 {
		return nil
	}
	return []string{fmt.Sprint("M", m.first)}
}

func (m *modeMachine) text(p printer) string {
	var l lines
	for i := range m.count {
		l.add("M%d: %smode;", i, map[int]string{0: "initial "}[i])
	}
	for _, w := range m.switches {
		var names lines
		for _, a := range w.triggers {
			names.add("%s", a)
		}
		l.add("t%d%d: M%[1]d -[%[3]s]-> M%[2]d;", w.from, w.to, strings.Join(p.order(names), ", "))
	}
	return p.section("  modes", l)
}

// moves lets each event make one step. It lasts while its condition holds, but only an active part raises it.
func (m *modeMachine) moves(s state, restricted bool, look func(*alarm) (lasts, active bool)) (moves []move) {
	for _, a := range m.alarms {
		if lasts, _ := look(a); s[a.spent] == 1 && !lasts {
			return []move{{s.with(a.spent, 0), 1}}
		}
	}
	raised := func(a *alarm) bool {
		lasts, active := look(a)
		return lasts && active
	}
	for _, w := range m.switches {
		next := s.with(modeSlot, w.to)
		if int(s[modeSlot]) != w.from || restricted && !m.mapped.has(next) {
			continue
		}
		if w.guard != nil && w.guard.holds(false, raised) {
			moves = append(moves, move{next, 1})
		}
		for _, a := range w.triggers {
			if w.guard == nil && s[a.spent] == 0 && raised(a) {
				moves = append(moves, move{next.with(a.spent, 1), 1})
			}
		}
	}
	if moves == nil && restricted && !m.mapped.has(s) {
		return []move{{s.with(modeSlot, bits.TrailingZeros(uint(m.mapped))), 1}}
	}
	return moves
}
