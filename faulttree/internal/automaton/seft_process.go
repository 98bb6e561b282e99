package automaton

import (
	"maps"
	"slices"

	"faultnet/internal/graph"
	"faultnet/internal/work"
)

// MostObserved is the most signals that one measure may name.
const MostObserved = 12

// message is all that a block has to tell after a step, so that no listener sees half of it.
// Its masks have a bit for each of the block's signals.
type message struct {
	from               int
	rises, falls, rang uint64 // an event rings each time, and rises the first time
}

// local is the state of one block.
type local struct {
	state    int    // of a component; for a voting gate, how many inputs hold
	inputs   uint64 // which inputs hold
	occurred uint64 // the events so far; for a pand gate, the inputs that came too early
	told     uint64 // the signals as the listeners know them
	rang     uint64 // the events that they have yet to hear of
}

// lowering makes a process of each block that the observed signals depend on.
type lowering struct {
	*StateEventTree
	blocks   []block // the last observes
	values   []float64
	start    []bool
	levels   []uint64 // of each block, the signals whose holding someone reads
	rings    []uint64 // and the events that someone listens to
	actions  map[message]int32
	messages [][]message // of each block, all that it has been seen to send
	budget   work.Budget
}

// Processes gives the chains whose product has bit i of its labels set while observed signal i holds.
func (m *StateEventTree) Processes(observed []int, values []float64, budget work.Budget) ([]*Process, error) {
	n := len(m.blocks) + 1
	l := &lowering{
		StateEventTree: m, blocks: append(slices.Clip(m.blocks), block{states: []string{""}, inputs: observed}), values: values,
		start:  m.initially(),
		levels: make([]uint64, n), rings: make([]uint64, n), actions: map[message]int32{}, messages: make([][]message, n),
		budget: budget,
	}
	needed := graph.Reach(l.senders, n-1)
	slices.Sort(needed)
	for _, b := range needed {
		l.listen(&l.blocks[b])
	}
	// What a block can send depends on what it can hear, so go round until nothing is new.
	processes := make([]*Process, len(needed))
	for known := -1; known < len(l.actions); {
		known = len(l.actions)
		for i, b := range needed {
			var err error
			if processes[i], err = l.process(b); err != nil {
				return nil, err
			}
		}
	}
	return processes, nil
}

func (l *lowering) senders(b int) []int {
	owners := map[int]bool{}
	for _, s := range l.blocks[b].inputs {
		owners[l.Signals[s].owner] = true
	}
	for _, e := range l.blocks[b].ears {
		for _, s := range e.sources {
			owners[l.Signals[s].owner] = true
		}
	}
	return slices.Sorted(maps.Keys(owners))
}

func (l *lowering) bit(signal int) uint64 {
	return 1 << slices.Index(l.blocks[l.Signals[signal].owner].signals, signal)
}

func (l *lowering) listen(b *block) {
	for _, s := range b.inputs {
		l.levels[l.Signals[s].owner] |= l.bit(s)
	}
	for _, e := range b.ears {
		for _, s := range e.sources {
			if l.Signals[s].event {
				l.rings[l.Signals[s].owner] |= l.bit(s)
			} else {
				l.levels[l.Signals[s].owner] |= l.bit(s)
			}
		}
	}
}

// has tells whether a mask of a message has the bit of a signal.
func (l *lowering) has(m message, mask uint64, signal int) bool {
	return l.Signals[signal].owner == m.from && mask&l.bit(signal) != 0
}

func (l *lowering) sounds(m message, e ear) bool {
	return slices.ContainsFunc(e.sources, func(s int) bool {
		return l.has(m, m.rang, s) || !l.Signals[s].event && l.has(m, m.rises, s)
	})
}

// heard lists the messages that concern a block.
func (l *lowering) heard(index int) (heard []message) {
	b := &l.blocks[index]
	for _, sender := range l.senders(index) {
		for _, m := range l.messages[sender] {
			if slices.ContainsFunc(b.inputs, func(s int) bool { return l.has(m, m.rises|m.falls, s) }) ||
				slices.ContainsFunc(b.ears, func(e ear) bool { return l.sounds(m, e) }) {
				heard = append(heard, m)
			}
		}
	}
	return heard
}

func (l *lowering) process(index int) (*Process, error) {
	p, heard := &Process{Inputs: map[int32]bool{}, Outputs: map[int32]bool{}}, l.heard(index)
	for _, m := range heard {
		p.Inputs[l.actions[m]] = true
	}
	first := l.initial(index)
	states, number := []local{first}, map[local]int32{first: 0}
	reach := func(s local) int32 {
		if _, known := number[s]; !known {
			number[s], states = int32(len(states)), append(states, s)
		}
		return number[s]
	}
	for i := 0; i < len(states); i++ {
		if err := checkBudget(l.budget, i, len(states)); err != nil {
			return nil, err
		}
		state := l.own(index, states[i], reach)
		for _, move := range state.Moves {
			if move.Action != internal {
				p.Outputs[move.Action] = true
			}
		}
		for _, m := range heard {
			for _, next := range l.hear(index, states[i], m) {
				state.Moves = append(state.Moves, Move{Action: l.actions[m], To: reach(next)})
			}
		}
		p.States = append(p.States, state)
	}
	return p, nil
}

func (l *lowering) initial(index int) (s local) {
	b := &l.blocks[index]
	for i, signal := range b.inputs {
		if l.start[signal] && b.kind == voting {
			s.state++
		} else if l.start[signal] {
			s.inputs |= 1 << i
		}
	}
	if b.kind == priority {
		s.occurred = early(0, s.inputs)
	}
	s.told = l.holding(index, s)
	return s
}

// early marks the inputs of a pand gate that have held since before their left neighbour did.
func early(before, inputs uint64) uint64 { return inputs & (before | ^(inputs<<1 | 1)) }

// holding gives those of a block's signals that hold and that someone reads.
func (l *lowering) holding(index int, s local) (mask uint64) {
	switch b := &l.blocks[index]; {
	case b.kind == componentBlock:
		mask = s.occurred
		for i, signal := range b.signals {
			if slices.Contains(l.Signals[signal].states, s.state) {
				mask |= 1 << i
			}
		}
	case b.kind == voting && s.state >= b.k, b.kind == priority && s.inputs == 1<<b.k-1 && s.occurred == 0:
		mask = 1
	}
	return mask & l.levels[index]
}

// own gives the steps that a block takes by itself.
func (l *lowering) own(index int, s local, reach func(local) int32) (state processState) {
	if index == len(l.blocks)-1 {
		state.Label = uint32(s.inputs)
	}
	if now := l.holding(index, s); now != s.told || s.rang != 0 {
		m := message{index, now &^ s.told, s.told &^ now, s.rang}
		if _, known := l.actions[m]; !known {
			l.actions[m], l.messages[index] = int32(len(l.actions)), append(l.messages[index], m)
		}
		s.told, s.rang = now, 0
		state.Moves = []Move{{Action: l.actions[m], To: reach(s)}}
		return state
	}
	for _, e := range l.blocks[index].edges {
		switch {
		case !e.enabled(s.state, s.inputs):
		case e.trigger == atOnce:
			state.Moves = append(state.Moves, Move{Action: internal, To: reach(l.take(index, s, e))})
		case e.trigger == timed && l.values[e.rate] > 0:
			state.Rates = append(state.Rates, Edge{To: reach(l.take(index, s, e)), Value: l.values[e.rate]})
		}
	}
	return state
}

func (l *lowering) take(index int, s local, e edge) local {
	s.state = e.to
	for _, signal := range e.emits {
		s.rang |= l.bit(signal) & l.rings[index]
		s.occurred |= l.bit(signal) & l.levels[index]
	}
	return s
}

// hear gives the states in which a message can leave a block.
func (l *lowering) hear(index int, s local, m message) []local {
	b := &l.blocks[index]
	for i, signal := range b.inputs {
		switch rises, falls := l.has(m, m.rises, signal), l.has(m, m.falls, signal); {
		case rises && b.kind == voting:
			s.state++
		case falls && b.kind == voting:
			s.state--
		case rises:
			s.inputs |= 1 << i
		case falls:
			s.inputs &^= 1 << i
		}
	}
	switch b.kind {
	case voting: // senders alternate, so a count suffices, and only an impossible order passes its ends
		s.state = min(max(s.state, 0), len(b.inputs))
	case priority:
		s.occurred = early(s.occurred, s.inputs)
	}
	states := []local{s}
	for port, e := range b.ears {
		if l.sounds(m, e) {
			states = l.react(index, states, port)
		}
	}
	return states
}

// react lets each state take an edge on a port. Where it has none, the event is lost.
func (l *lowering) react(index int, states []local, port int) (next []local) {
	add := func(s local) {
		if !slices.Contains(next, s) {
			next = append(next, s)
		}
	}
	for _, s := range states {
		lost := true
		for _, e := range l.blocks[index].edges {
			if e.trigger == port && e.enabled(s.state, s.inputs) {
				add(l.take(index, s, e))
				lost = false
			}
		}
		if lost {
			add(s)
		}
	}
	return next
}
