package statespace

import (
	"math/bits"
	"slices"

	"faultnet/internal/structure"
	"faultnet/internal/work"
)

// Stepper fires transitions. It is not safe for concurrent use. What it gives depends on the
// marking alone, never on earlier calls.
type Stepper struct {
	*Generator
	// Firings grows by the mean number of firings of the immediate transition Counted in each
	// move, times the move's rate. Counted is -1 at first.
	Counted int32
	Firings float64

	budget work.Budget
	fired  uint // immediate firings, for a look at the budget now and then
	err    error

	expanded int
	tables   []enablingTable // nil until they pay

	// A frame is a marking, and then a bit for each immediate transition that may have concession.
	frames  [][]uint64
	before  Marking
	stale   []uint64 // a bit for each loop of derived places to evaluate
	choices []choice // a stack
	steps   int      // left before the tree gives way to the graph
	forks   int
	graph   *vanishing
	order   *ordering
}

// choice is an immediate transition that may fire next.
type choice struct {
	*transition
	weight float64
}

// NewStepper makes a stepper. The budget limits its work on the vanishing markings.
func (gen *Generator) NewStepper(budget work.Budget) *Stepper {
	budget.Threads = 1
	return &Stepper{
		Generator: gen, Counted: -1, budget: budget, before: make(Marking, gen.Words),
		stale: make([]uint64, (len(gen.loops)+63)/64),
	}
}

// Initial gives the initial marking, which may be vanishing.
func (gen *Generator) Initial() Marking {
	m := make(Marking, gen.Words)
	gen.Pack(m, func(p int) int64 { return int64(structure.InitialTokens(&gen.Net.Places[p])) })
	return m
}

// Settle appends the tangible markings that any marking leads to in no time, with probabilities.
func (s *Stepper) Settle(m Marking, out *Successors) error {
	s.err = nil
	s.resolve(nil, m, 1, out)
	return s.err
}

// Fire appends the outcomes of one timed transition, which must have concession in the tangible
// marking m. Their rates add up to rate.
func (s *Stepper) Fire(transition int, m Marking, rate float64, out *Successors) error {
	s.err = nil
	s.resolve(&s.transitions[transition], m, rate, out)
	return s.err
}

// Expand appends the moves out of a tangible marking. A timing that is not exponential has rate 1.
func (s *Stepper) Expand(m Marking, out *Successors) error {
	s.err = nil
	s.expanded++
	if s.expanded == worthTabling {
		s.tables = s.enablingTables()
	}
	if s.tables != nil {
		for i := range s.tables {
			s.expandByTable(&s.tables[i], m, out)
		}
		return s.err
	}
	for w, word := range m {
		for word &= s.triggers[w]; word != 0; word &= word - 1 {
			s.try(s.triggered[w<<6+bits.TrailingZeros64(word)], m, out)
		}
	}
	s.try(s.untriggered, m, out)
	return s.err
}

func (s *Stepper) try(transitions []*transition, m Marking, out *Successors) {
	for _, t := range transitions {
		if !t.tests.pass(m) {
			continue
		}
		if t.regular() && t.room.pass(m) {
			out.addFiring(t, m)
		} else if rate := s.speed(t, m); rate > 0 && s.err == nil {
			s.resolve(t, m, rate, out)
		}
	}
}

func (s *Stepper) speed(t *transition, m Marking) float64 {
	if t.plain {
		return t.rate
	}
	rate, err := t.speed(m)
	s.fail(err)
	return rate
}

func (s *Stepper) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// Step fires one transition of any timing in place. It must have concession.
func (s *Stepper) Step(transition int, m Marking) error {
	s.err = nil
	frame := s.load(m, false)
	s.fire(&s.transitions[transition], frame)
	copy(m, frame)
	return s.err
}

// Choices appends the immediate transitions that may fire next in any marking, each with its weight
// as the rate. It appends none if the marking is tangible.
func (s *Stepper) Choices(m Marking, list []Move) ([]Move, error) {
	s.err, s.choices = nil, s.choices[:0]
	for _, c := range s.choose(s.load(m, true)) {
		list = append(list, Move{c.index, c.weight})
	}
	return list, s.err
}

func (s *Stepper) frame(level int) []uint64 {
	if level == len(s.frames) {
		s.frames = append(s.frames, make([]uint64, s.Words+(len(s.immediates)+63)/64))
	}
	return s.frames[level]
}

// load puts a marking into the first frame, with all immediate transitions due or none.
func (s *Stepper) load(m Marking, due bool) []uint64 {
	frame := s.frame(0)
	clear(frame[copy(frame, m):])
	if due {
		for rank := range s.immediates {
			frame[s.Words+rank>>6] |= 1 << (rank & 63)
		}
	}
	return frame
}

// fire fires a transition in a frame, and brings the rest of the frame up to date.
func (s *Stepper) fire(t *transition, frame []uint64) {
	before := frame
	if t.variable != nil {
		before = s.before
		copy(before, frame)
	}
	if err := t.move(frame, before); err != nil {
		s.fail(err)
		return
	}
	if t.quiet {
		return
	}
	for _, c := range t.changes {
		s.touch(c.Place, c.Adds, c.Takes, frame)
	}
	for w := range s.stale {
		for s.stale[w] != 0 {
			bit := bits.TrailingZeros64(s.stale[w])
			s.derive(&s.loops[w<<6+bit], frame)
			s.stale[w] &^= 1 << bit
		}
	}
}

func setBits(set []uint64, members []int32) {
	for _, i := range members {
		set[i>>6] |= 1 << (i & 63)
	}
}

func (s *Stepper) touch(place int, adds, takes bool, frame []uint64) {
	p := &s.places[place]
	if adds {
		setBits(frame[s.Words:], p.onAdd)
	}
	if takes {
		setBits(frame[s.Words:], p.onTake)
	}
	setBits(s.stale, p.feeds)
}

func (s *Stepper) derive(l *loop, frame []uint64) {
	if !l.cyclic {
		if d := &l.members[0]; d.holds(frame) != (d.get(frame) != 0) {
			frame[d.word] ^= d.mask()
			s.touch(d.place, d.get(frame) != 0, d.get(frame) == 0, frame)
		}
		return
	}
	copy(s.before, frame)
	l.evaluate(frame)
	for i := range l.members {
		d := &l.members[i]
		if now := d.get(frame); now != d.get(s.before) {
			s.touch(d.place, now != 0, now == 0, frame)
		}
	}
}

// choose pushes the immediate transitions that may fire next onto the stack, and returns them.
func (s *Stepper) choose(frame []uint64) []choice {
	first, due := len(s.choices), frame[s.Words:]
scan:
	for w, word := range due {
		if word == 0 {
			continue
		}
		word = passing(s.firstTests[w<<6:], word, frame)
		for due[w] = word; word != 0; word &= word - 1 {
			t := s.immediates[w<<6+bits.TrailingZeros64(word)]
			if len(s.choices) > first && t.priority < s.choices[first].priority {
				break scan
			}
			if t.tests.pass(frame) {
				if weight := s.speed(t, frame); weight > 0 {
					s.choices = append(s.choices, choice{t, weight})
					continue
				}
			}
			due[w] &^= word & -word
		}
	}
	if len(s.choices) > first+1 && !s.options.EveryOrder {
		s.choices = s.choices[:first+len(s.reduce(s.choices[first:]))]
	}
	return s.choices[first:]
}

// passing keeps those of a set of tests that hold. Most fail, and its loop has no branch that depends on which.
func passing(list []test, set uint64, m Marking) uint64 {
	for rest := set; rest != 0; rest &= rest - 1 {
		t, failed := &list[bits.TrailingZeros64(rest)], rest&-rest
		if m[t.word]&t.mask-t.least <= t.span {
			failed = 0
		}
		set &^= failed
	}
	return set
}

func totalWeight(choices []choice) float64 {
	sum := 0.0
	for _, c := range choices {
		sum += c.weight
	}
	return sum
}

// resolve fires t, unless it is nil, and follows the immediate transitions to their ends. Most
// runs are short, and are walked as a tree. The rest need the graph of the vanishing markings.
func (s *Stepper) resolve(t *transition, m Marking, rate float64, out *Successors) {
	index := int32(-1)
	begin := func() []uint64 {
		frame := s.load(m, t == nil)
		s.choices = s.choices[:0]
		if t != nil {
			index = t.index
			s.fire(t, frame)
		}
		return frame
	}
	begin()
	first, firings := len(out.Moves), s.Firings
	s.steps, s.forks = treeSteps+treeStepsEach*len(s.immediates), treeForks
	if s.err != nil || s.descend(0, Move{index, rate}, first, out) || s.err != nil {
		return
	}
	out.Moves, out.Markings, s.Firings = out.Moves[:first], out.Markings[:first*s.Words], firings
	s.fail(s.throughGraph(begin(), Move{index, rate}, out))
}

// descend walks the tree below the frame at a level, and returns false if that is too large.
func (s *Stepper) descend(level int, move Move, first int, out *Successors) bool {
	frame, base := s.frames[level], len(s.choices)
	choices := s.choose(frame)
	for ; len(choices) == 1; choices = s.choose(frame) {
		s.fired++
		if s.fired%4096 == 0 {
			s.fail(s.budget.Err())
		}
		s.steps--
		if s.steps < 0 || s.err != nil {
			return false
		}
		s.count(choices[0].index, move.Rate)
		s.fire(choices[0].transition, frame)
		s.choices = s.choices[:base]
	}
	if len(choices) == 0 {
		for i := first; i < len(out.Moves); i++ {
			if slices.Equal(out.Markings[i*s.Words:(i+1)*s.Words], frame[:s.Words]) {
				out.Moves[i].Rate += move.Rate
				return true
			}
		}
		out.add(move.Transition, move.Rate, frame[:s.Words])
		return true
	}
	s.forks--
	if s.forks < 0 || level == deepestTree {
		return false
	}
	total, next := totalWeight(choices), s.frame(level+1)
	for _, c := range choices {
		branch := Move{move.Transition, move.Rate * (c.weight / total)}
		copy(next, frame)
		s.count(c.index, branch.Rate)
		s.fire(c.transition, next)
		if s.err != nil || !s.descend(level+1, branch, first, out) {
			return false
		}
	}
	s.choices = s.choices[:base]
	return true
}

func (s *Stepper) count(transition int32, rate float64) {
	if transition == s.Counted {
		s.Firings += rate
	}
}
