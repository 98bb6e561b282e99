package simulate

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"slices"

	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/statespace"
)

// marking holds the tokens of a net and all that follows from them: the sums of the gates and the rates of the
// transitions. A change costs only what it touches, and so does taking it back.
type marking struct {
	*layout
	nodes      []node
	states     []transitionState
	trees      []sumTree // by class
	priorities []uint64  // a bit for each class of immediate transitions of which one has concession
	immediates int       // the number that have concession
	hash       uint64    // of the tokens
	faults     map[int32]error
	touches    int // the edges and leaves that have been visited, as a measure of work

	stale                                       []bool // by formula and then by loop
	staleTransitions, staleFormulas, staleLoops []int32
	changed                                     []rateChange // by the last firing, among the reported transitions
	gains                                       []tokenChange
	leaf                                        func(*petri.Expr) float64

	sinceStart, sinceMark journal[int64]
}

// transitionState holds what the rate of a plain transition depends on, and where that is kept; see node.
type transitionState struct {
	rate float64 // zero without concession
	full float64 // with concession
	slot
	gate            int32
	negated, plain  bool
	stale, reported bool
}

type rateChange struct {
	transition int32
	old        float64
}

// journal keeps the first old value of each element that changes.
type journal[V any] struct {
	entries []journalEntry[V]
	noted   []bool
	open    bool
}

type journalEntry[V any] struct {
	index int32
	old   V
}

func (j *journal[V]) note(index int32, old V) {
	if j.open && !j.noted[index] {
		j.noted[index] = true
		j.entries = append(j.entries, journalEntry[V]{index, old})
	}
}

// undo closes the journal, and hands back each old value.
func (j *journal[V]) undo(restore func(index int32, old V)) {
	j.open = false
	for _, e := range j.entries {
		j.noted[e.index] = false
		restore(e.index, e.old)
	}
	j.entries = j.entries[:0]
}

// newMarking gives the initial marking.
func newMarking(l *layout) *marking {
	m := &marking{
		layout: l, nodes: work.Large[node](len(l.empty)), states: make([]transitionState, len(l.transitions)),
		priorities: make([]uint64, (len(l.members)+63)/64), faults: map[int32]error{},
		stale: make([]bool, len(l.formulas)+len(l.loops)),
	}
	m.leaf = m.leafValue
	for _, members := range l.members {
		m.trees = append(m.trees, newSumTree(len(members)))
	}
	copy(m.nodes, l.empty)
	for i := range l.transitions {
		t := &l.transitions[i]
		m.states[i] = transitionState{
			full: t.rate, slot: l.slots[i], gate: t.enabled.gate, negated: t.enabled.negated, plain: t.plain, reported: t.clock >= 0,
		}
	}
	for observer := range len(m.states) + len(m.stale) {
		m.wake(int32(observer))
	}
	for p := range l.Places {
		m.setTokens(int32(p), int64(structure.InitialTokens(&l.Places[p])))
	}
	m.refresh()
	m.sinceStart = journal[int64]{noted: make([]bool, len(l.Places)), open: true}
	m.sinceMark = journal[int64]{noted: make([]bool, len(l.Places))}
	return m
}

func (m *marking) holds(l literal) bool { return (m.nodes[l.gate].sum >= 0) != l.negated }

func (m *marking) tokens(place int) float64 {
	if m.Places[place].Derived == nil {
		return float64(m.nodes[place].sum)
	}
	return petri.Bool(m.holds(m.derived[place])).Value
}

func (m *marking) leafValue(e *petri.Expr) float64 {
	m.touches += touchesPerLeaf
	if e.Op == petri.OpDeadlock {
		return float64(m.nodes[m.deadlock].sum)
	}
	return m.tokens(e.Index)
}

func (m *marking) eval(e *petri.Expr) float64 { return e.Eval(m.leaf) }

// placeKey gives a place its factor in the hash, by the mixing function of SplitMix64.
func placeKey(place int32) uint64 {
	z := uint64(place+1) * 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31 | 1
}

func (m *marking) setTokens(place int32, tokens int64) {
	old := m.nodes[place].sum
	m.sinceStart.note(place, old)
	m.sinceMark.note(place, old)
	m.hash += uint64(tokens-old) * placeKey(place)
	m.setInput(place, tokens)
}

func (m *marking) setInput(node int32, value int64) {
	if change := value - m.nodes[node].sum; change != 0 {
		m.nodes[node].sum = value
		m.propagate(node, change)
	}
}

func (m *marking) setTruth(node int32, holds bool) { m.setInput(node, int64(petri.Bool(holds).Value)) }

// propagate passes on a change in the output of a node.
func (m *marking) propagate(node int32, change int64) {
	n := &m.nodes[node]
	edges := n.few[:min(int(n.count), len(n.few))]
	if int(n.count) > len(n.few) {
		edges = m.edges[n.first:][:n.count]
	}
	m.touches += len(edges)
	for _, e := range edges {
		if e.weight == 0 {
			m.wake(e.to)
			continue
		}
		old := m.nodes[e.to].sum
		sum := old + change*int64(e.weight)
		m.nodes[e.to].sum = sum
		if old^sum < 0 {
			m.propagate(e.to, sum>>63|1)
		}
	}
}

func (m *marking) wake(observer int32) {
	switch i := observer - int32(len(m.states)); {
	case i < 0:
		if t := &m.states[observer]; !t.stale {
			t.stale, m.staleTransitions = true, append(m.staleTransitions, observer)
		}
	case m.stale[i]:
	case int(i) < len(m.formulas):
		m.stale[i], m.staleFormulas = true, append(m.staleFormulas, i)
	default:
		m.stale[i], m.staleLoops = true, append(m.staleLoops, i)
	}
}

// refresh brings the observers up to date.
func (m *marking) refresh() {
	m.refreshFormulas()
	for i := 0; i < len(m.staleLoops); i++ {
		m.stale[m.staleLoops[i]] = false
		m.solveLoop(m.loops[int(m.staleLoops[i])-len(m.formulas)])
	}
	m.staleLoops, m.changed = m.staleLoops[:0], m.changed[:0]
	for _, t := range m.staleTransitions {
		m.states[t].stale = false
		if rate := m.rateOf(t); rate != m.states[t].rate {
			m.setRate(t, rate)
		}
	}
	m.staleTransitions = m.staleTransitions[:0]
	if m.nodes[m.deadlock].count > 0 {
		m.setTruth(m.deadlock, m.immediates == 0 && m.exponentialRate()+m.clockRate() == 0)
		m.refreshFormulas()
	}
}

func (m *marking) refreshFormulas() {
	for i := 0; i < len(m.staleFormulas); i++ {
		m.stale[m.staleFormulas[i]] = false
		f := m.formulas[m.staleFormulas[i]]
		m.setTruth(f.input, m.eval(f.expr) != 0)
	}
	m.staleFormulas = m.staleFormulas[:0]
}

// solveLoop sets derived places that depend on each other to their least fixed point.
func (m *marking) solveLoop(members []loopMember) {
	for _, member := range members {
		m.setInput(member.place, 0)
	}
	for again := true; again; {
		again = false
		m.refreshFormulas()
		m.touches += len(members)
		for _, member := range members {
			if m.nodes[member.place].sum == 0 && m.holds(member.condition) {
				m.setInput(member.place, 1)
				again = true
			}
		}
	}
}

func (m *marking) setRate(t int32, rate float64) {
	if m.states[t].reported {
		m.changed = append(m.changed, rateChange{t, m.states[t].rate})
	}
	m.states[t].rate = rate
	m.touches += touchesPerRate
	at := m.states[t].slot
	tree := m.trees[at.class]
	if at.class < firstPriority {
		tree.set(at.index, rate)
		return
	}
	m.immediates -= tree.count()
	tree.set(at.index, rate)
	m.immediates += tree.count()
	m.priorities[at.class>>6] &^= 1 << (at.class & 63)
	if tree.count() > 0 {
		m.priorities[at.class>>6] |= 1 << (at.class & 63)
	}
}

// topPriority gives the class of the immediate transitions that may fire next. There must be one.
func (m *marking) topPriority() int {
	word := 0
	for m.priorities[word] == 0 {
		word++
	}
	return word<<6 + bits.TrailingZeros64(m.priorities[word])
}

func (m *marking) exponentialRate() float64 {
	return m.trees[failures].total() + m.trees[others].total()
}

// clockRate is about the rate at which the general delays end.
func (m *marking) clockRate() float64 {
	return m.trees[randomDelays].total() + m.trees[fixedDelays].total()
}

// nthEnabled gives one of the transitions of a class that have concession.
func (m *marking) nthEnabled(class, n int) int32 { return m.members[class][m.trees[class].nth(n)] }

// enabled appends the transitions of some classes that have concession.
func (m *marking) enabled(list []int32, classes ...int) []int32 {
	for _, class := range classes {
		for n := range m.trees[class].count() {
			list = append(list, m.nthEnabled(class, n))
		}
	}
	return list
}

// rateOf gives zero for a faulty transition, and keeps the fault for as long as it lasts.
func (m *marking) rateOf(index int32) float64 {
	if t := &m.states[index]; t.plain {
		if m.holds(literal{t.gate, t.negated}) {
			return t.full
		}
		return 0
	}
	t := &m.transitions[index]
	delete(m.faults, index)
	if !m.holds(t.enabled) {
		return 0
	}
	rate, err := m.variableRate(t)
	if err != nil {
		m.faults[index] = err
	}
	return rate
}

func (m *marking) variableRate(t *transition) (float64, error) {
	allSound := true
	for _, l := range t.variable {
		least, most, _, sound := l.needs(m.Places[l.place].Capacity, m.eval)
		if tokens := m.tokens(int(l.place)); sound && (tokens < least || tokens > most) {
			return 0, nil
		}
		allSound = allSound && sound
	}
	rate := t.rate
	if t.clock < 0 && t.source.Rate != nil {
		rate = m.eval(t.source.Rate)
	}
	if hasServers(t.source) {
		rate *= m.busyServers(t.source)
	}
	if err := statespace.CheckFiring(t.source, rate, allSound); err != nil {
		return 0, err
	}
	return rate, nil
}

// busyServers tells how many times over a transition is under way.
func (m *marking) busyServers(t *petri.Transition) float64 {
	degree := math.Inf(1)
	for _, arc := range t.Inputs {
		if weight := m.eval(cmp.Or(arc.Weight, one)); weight > 0 {
			degree = min(degree, math.Floor(m.tokens(arc.Place)/weight))
		}
	}
	switch {
	case math.IsInf(degree, 1):
		return 1
	case t.Servers == petri.InfiniteServers:
		return degree
	default:
		return min(degree, float64(t.Servers))
	}
}

// fault gives the error of a transition that could fire next but for its faulty rate or arcs.
func (m *marking) fault() error {
	if len(m.faults) == 0 {
		return nil
	}
	for _, t := range slices.Sorted(maps.Keys(m.faults)) {
		if class := int(m.slots[t].class); m.immediates == 0 || class >= firstPriority && class <= m.topPriority() {
			return m.faults[t]
		}
	}
	return nil
}

// fire moves the tokens of a transition that has concession.
func (m *marking) fire(index int32) error {
	t := &m.transitions[index]
	changes := t.changes
	if !t.plain && t.variable != nil {
		m.gains = append(m.gains[:0], changes...)
		for _, l := range t.variable {
			_, _, gain, _ := l.needs(0, m.eval)
			m.gains = append(m.gains, tokenChange{l.place, int64(min(gain, mostTokens+1))})
		}
		changes = m.gains
	}
	var err error
	for _, change := range changes {
		tokens := m.nodes[change.place].sum + change.by
		if tokens > mostTokens {
			err = work.Stopf(work.Unbounded, "place %s gets too many tokens to count", m.Places[change.place].Name)
			continue
		}
		m.setTokens(change.place, tokens)
	}
	m.refresh()
	return err
}

// mark starts a journal, so that rollBack can return to the present marking.
func (m *marking) mark() { m.sinceMark.open = true }

func (m *marking) rollBack() {
	m.sinceMark.undo(m.setTokens)
	m.refresh()
}

// snapshot is a marking, as its difference from the initial one.
type snapshot struct {
	changes []tokenChange
	hash    uint64
}

func (m *marking) snapshot() snapshot {
	s := snapshot{hash: m.hash}
	m.touches += len(m.sinceStart.entries)
	for _, e := range m.sinceStart.entries {
		if by := m.nodes[e.index].sum - e.old; by != 0 {
			s.changes = append(s.changes, tokenChange{e.index, by})
		}
	}
	return s
}

// load goes to a marking. The zero snapshot is the initial one.
func (m *marking) load(s snapshot) {
	m.sinceStart.undo(m.setTokens)
	m.sinceStart.open = true
	for _, change := range s.changes {
		m.setTokens(change.place, m.nodes[change.place].sum+change.by)
	}
	m.refresh()
}
