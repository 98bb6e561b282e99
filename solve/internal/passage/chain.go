package passage

import (
	"math/bits"
	"slices"
)

// localBits is the number of bits in a marking, one for each state but the first of each component of a group.
const localBits = 64

// test is a gate on markings. It counts the bits under a mask, and the operands that hold.
type test struct {
	needed   int
	mask     uint64
	operands []test
}

func (t *test) holds(marking uint64) bool {
	lacking := t.needed - bits.OnesCount64(marking&t.mask)
	for i := 0; lacking > 0 && i < len(t.operands); i++ {
		if t.operands[i].holds(marking) {
			lacking--
		}
	}
	return lacking <= 0
}

// member is a component in a group.
type member struct {
	*component
	shift   int
	mask    uint64
	trigger *test
}

func (m *member) bit(state int) uint64 {
	if state == 0 {
		return 0
	}
	return 1 << (m.shift + state - 1)
}

// generator gives the moves of the components of one group.
type generator struct {
	members   []member
	variables []int  // of each bit
	read      uint64 // the bits that some condition reads
	critical  test
	// Of each bit: the bits that make a cut set with it, and the failure rate of the outsiders that do.
	fatal   []uint64
	killing []float64
	gates   int
}

// pairs holds the cut sets of two variables.
type pairs struct {
	partners []set     // of each variable
	killing  []float64 // of each variable: the failure rates of its partners that have two states
}

func (s *system) newPairs(cuts []set) pairs {
	p := pairs{make([]set, len(s.owners)), make([]float64, len(s.owners))}
	for _, cut := range cuts {
		for i := 0; len(cut) == 2 && i < 2; i++ {
			p.partners[cut[i]] = append(p.partners[cut[i]], cut[1-i])
			p.killing[cut[i]] += s.owners[cut[1-i]].failureRate()
		}
	}
	for _, partners := range p.partners {
		slices.Sort(partners)
	}
	return p
}

func (p pairs) has(a, b int) bool {
	if len(p.partners[a]) > len(p.partners[b]) {
		a, b = b, a
	}
	_, found := slices.BinarySearch(p.partners[a], b)
	return found
}

// failureRate is that of a component with two states, and otherwise zero.
func (c *component) failureRate() float64 {
	if c.size > 2 {
		return 0
	}
	return c.own.exit[0]
}

// newGenerator gives nil if the group is too large.
func (s *system) newGenerator(g *group, p pairs) *generator {
	x := &generator{critical: test{needed: 1}}
	for _, c := range g.components {
		if len(x.variables)+c.size-1 > localBits {
			return nil
		}
		own := member{component: c, shift: len(x.variables), mask: (1<<(c.size-1) - 1) << len(x.variables)}
		for state := 1; state < c.size; state++ {
			x.variables = append(x.variables, c.first+state)
			if c.isRead(state) {
				x.read |= own.bit(state)
			}
		}
		x.members = append(x.members, own)
	}
	for i, c := range g.components {
		if c.trigger != nil {
			trigger := x.compile(c.trigger)
			x.members[i].trigger = &trigger
		}
	}
	for _, term := range g.terms {
		all := test{needed: len(term)}
		for _, v := range term {
			all.mask |= 1 << slices.Index(x.variables, v)
		}
		x.critical.operands = append(x.critical.operands, all)
	}
	x.fatal, x.killing = make([]uint64, len(x.variables)), make([]float64, len(x.variables))
	for i, v := range x.variables {
		inside := 0.0
		for j, other := range x.variables {
			if p.has(v, other) {
				x.fatal[i] |= 1 << j
				inside += s.owners[other].failureRate()
			}
		}
		x.killing[i] = max(p.killing[v]*(1-rounding)-inside, 0)
	}
	if x.gates > groupGates {
		return nil
	}
	return x
}

func (x *generator) member(c *component) *member {
	return &x.members[slices.IndexFunc(x.members, func(m member) bool { return m.component == c })]
}

func (x *generator) compile(g *gate) test {
	x.gates++
	if g.of != nil {
		return test{needed: 1, mask: uint64(g.in>>1) << x.member(g.of).shift}
	}
	t := test{needed: g.needed}
	for i := 0; i < len(g.operands) && x.gates <= groupGates; i++ {
		// A component has one bit at most, so the states in a leaf count once.
		if operand := x.compile(g.operands[i]); g.operands[i].of != nil && t.mask&operand.mask == 0 {
			t.mask |= operand.mask
		} else {
			t.operands = append(t.operands, operand)
		}
	}
	return t
}

func (m *member) state(marking uint64) int { return bits.Len64(marking & m.mask >> m.shift) }

// isCritical tells whether a move is enabled in a marking, and completes a term.
func (x *generator) isCritical(m criticalMove, marking uint64) bool {
	return x.critical.holds(marking) && (m.size == 2 || x.member(m.component).state(marking) == m.from)
}

// react lets the members after one follow their triggers.
func (x *generator) react(marking uint64, after int) uint64 {
	for i := after + 1; i < len(x.members); i++ {
		if m := &x.members[i]; m.trigger != nil && m.trigger.holds(marking) {
			marking = marking&^m.mask | m.bit(m.failed)
		}
	}
	return marking
}

// danger tells whether a marking holds a cut set of two, and gives a rate at which outsiders certainly complete one.
func (x *generator) danger(marking uint64) (hasFailed bool, killing float64) {
	for rest := marking; rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros64(rest)
		hasFailed, killing = hasFailed || marking&x.fatal[i] != 0, max(killing, x.killing[i])
	}
	return hasFailed, killing
}

// label names a state of a chain: a marking, and the variables that have held by themselves since the marking was 0.
type label struct{ marking, history uint64 }

type edge struct {
	to   int32
	rate float64
}

// state is a state of a chain. State 0 is the regeneration state.
type state struct {
	label
	edges   []edge  // to states other than 0
	exit    float64 // the rate of all moves; zero until the edges are made
	back    float64 // into state 0
	escape  float64 // into states that are left out
	killing float64
	open    bool // its edges are not made yet
	queued  bool
	waiting sojourn // the flow into it that has not been passed on
	time    sojourn
	// Up to a horizon: the plain time, weighted by the share of the horizon that has passed, and by its square.
	dated, datedSquare float64
}

// sojourn is a time in a state, or a flow into it.
type sojourn struct {
	plain  float64
	killed float64 // up to a certain failure of the system, which an upper bound may leave out
	aged   float64 // weighted by the time since state 0 was left
}

func (s *sojourn) add(factor float64, other sojourn) {
	s.plain += factor * other.plain
	s.killed += factor * other.killed
	s.aged += factor * other.aged
}

// chain is the likely states of a group.
type chain struct {
	*generator
	states  []state
	numbers map[label]int32
	escaped float64 // the flow into all that is left out
	work    int
}

// explore passes the flow out of state 0 on until less than a threshold waits in each state. The times are then those
// for a unit of time in state 0. With a discount rate they only tell which states matter up to some horizon.
func (x *generator) explore(threshold, discount float64) *chain {
	c := &chain{generator: x, states: []state{{}}, numbers: map[label]int32{}}
	c.expand(0, 1, threshold)
	var queue []int32
	pass := func(from int32, time sojourn) {
		c.states[from].time.add(1, time)
		c.escaped += time.killed * c.states[from].escape
		c.work += 1 + len(c.states[from].edges)
		for _, e := range c.states[from].edges {
			to := &c.states[e.to]
			to.waiting.add(e.rate, time)
			if !to.queued && to.waiting.plain > threshold {
				to.queued, queue = true, append(queue, e.to)
			}
		}
	}
	pass(0, sojourn{plain: 1, killed: 1})
	for ; len(queue) > 0 && c.work < groupWork; queue = queue[1:] {
		i := queue[0]
		if s := c.states[i]; s.open {
			c.expand(i, s.waiting.plain/(x.exitRate(s.marking)+discount), threshold)
		}
		s := &c.states[i]
		flow, leaving := s.waiting, s.exit+discount
		if leaving == 0 {
			continue
		}
		s.waiting, s.queued = sojourn{}, false
		plain := flow.plain / leaving
		pass(i, sojourn{plain, flow.killed / (leaving + s.killing), (flow.aged + plain) / leaving})
	}
	for _, s := range c.states {
		c.escaped += s.waiting.killed
	}
	return c
}

// moves yields the timed moves that have an effect in a marking, each with the index of its member.
func (x *generator) moves(marking uint64, yield func(int, move)) {
	for i := range x.members {
		m := &x.members[i]
		from := m.state(marking)
		if from == m.failed && m.trigger != nil && m.trigger.holds(marking) {
			continue
		}
		for _, own := range m.moves {
			if own.from == from {
				yield(i, own)
			}
		}
	}
}

func (x *generator) exitRate(marking uint64) (rate float64) {
	x.moves(marking, func(_ int, m move) { rate += m.rate })
	return rate
}

// expand makes the edges of a state in which some time is spent. Moves into a failure of the system get none.
func (c *chain) expand(index int32, time, threshold float64) {
	const margin = 4 // several small flows may add up, and a state may be entered again
	s := c.states[index]
	s.open = false
	c.moves(s.marking, func(i int, own move) {
		m := &c.members[i]
		s.exit += own.rate
		next := label{s.marking&^m.mask | m.bit(own.to), s.history | m.bit(own.to)&c.read}
		isSmall := !(time*own.rate*margin > threshold)
		switch {
		case next.marking == 0:
			s.back += own.rate
			return
		case isSmall && own.from == 0:
			s.escape += own.rate
			return
		case own.to != 0:
			next.marking = c.react(next.marking, i)
		}
		c.work += len(c.members)
		to, ok := c.numbers[next]
		if !ok {
			hasFailed, killing := c.danger(next.marking)
			if hasFailed {
				return
			}
			if isSmall || len(c.states) >= groupStates {
				s.escape += own.rate
				return
			}
			to = int32(len(c.states))
			c.numbers[next], c.states = to, append(c.states, state{label: next, killing: killing, open: true})
		}
		s.edges = append(s.edges, edge{to, own.rate})
	})
	c.states[index] = s
}

// history lists the variables of a history.
func (c *chain) history(history uint64) set {
	list := make(set, 0, bits.OnesCount64(history))
	for rest := history; rest != 0; rest &= rest - 1 {
		list = append(list, c.variables[bits.TrailingZeros64(rest)])
	}
	return list
}
