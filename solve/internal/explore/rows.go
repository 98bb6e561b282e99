package explore

import (
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/solve/internal/machine"
)

// worker is what one thread needs.
type worker struct {
	guesses
	stepper *machine.Stepper
	found   machine.Successors
	numbers []int32
	ends    []int   // of each state's moves
	recent  []named // a cache of the labels
}

// task holds the rows of some states of one block.
type task struct {
	from, to int32
	starts   []uint32
	edges    []ctmc.Edge
	// What a task has not found is added afterwards, in order, which keeps the numbers the same.
	unknown  []unknown
	markings []uint64
	unnamed  []unnamed
	block    ctmc.Block
	err      error
	culprit  int32 // the state that gave err
}

// unknown is an edge whose marking has no number yet.
type unknown struct {
	edge       uint32
	transition int32
}

// unnamed is an edge whose rate has no label yet.
type unnamed struct {
	edge uint32
	move machine.Move
}

// guesses save most looks at the table's index, which are slow. States that were found together
// mostly have successors that were, so a transition is likely to lead just past where it last did.
// They change the time taken, and nothing else.
type guesses struct {
	latest []int32 // for each transition
	absent []bool  // its latest marking was not in the table, so the next is not looked for
	rest   int     // the rounds for which guessing is left off, as it has not worked
}

func newGuesses(mc *machine.Machine) guesses {
	return guesses{latest: make([]int32, len(mc.Net.Transitions)), absent: make([]bool, len(mc.Net.Transitions))}
}

// resting tells whether to do without guesses in this round.
func (g *guesses) resting() bool {
	g.rest = max(g.rest-1, 0)
	return g.rest > 0
}

func (g *guesses) judge(missed, all int) {
	if missed > all/3 {
		g.rest = 16
	}
}

// expand finds the edges of a task's states. It changes nothing that another task reads.
func (e *Explorer) expand(w *worker, t *task) {
	const flush = 1 << 11 // words of successors, which should stay in the cache
	t.starts, t.edges, t.unknown, t.markings, t.unnamed = append(t.starts[:0], 0), t.edges[:0], t.unknown[:0], t.markings[:0], t.unnamed[:0]
	w.found.Reset()
	w.ends, t.err = w.ends[:0], nil
	for s := t.from; s < t.to; s++ {
		if m := e.table.Marking(s); e.stops == nil || !e.stops(m) {
			if t.err = w.stepper.Expand(m, &w.found); t.err != nil {
				t.culprit = s
				return
			}
		}
		if w.ends = append(w.ends, len(w.found.Moves)); len(w.found.Markings) >= flush || s == t.to-1 {
			e.resolve(w, t)
			if t.err = e.budget.Err(); t.err == nil && len(t.markings) > 1<<20 {
				t.err = e.budget.Reserve(int64(16 * len(t.markings)))
			}
			if t.err != nil {
				return
			}
		}
	}
}

// find gives each successor its number, or -1, which a marking in the table may get too.
func (w *worker) find(table *machine.Table, words int) []int32 {
	moves, markings := w.found.Moves, w.found.Markings
	w.numbers = slices.Grow(w.numbers[:0], len(moves))[:len(moves)]
	numbers, latest, absent, missed := w.numbers, w.latest, w.absent, 0
	if w.resting() {
		table.FindAll(markings, numbers)
		return numbers
	}
	clear(absent)
	for i, move := range moves {
		number, t := int32(-1), move.Transition
		if m := markings[i*words : (i+1)*words]; !absent[t] {
			if number = table.After(latest[t], m); number < 0 {
				number, missed = table.Find(m), missed+1
			}
			if absent[t] = number < 0; number >= 0 {
				latest[t] = number
			}
		}
		numbers[i] = number
	}
	w.judge(2*missed, len(moves))
	return numbers
}

// resolve turns the successors that a worker has found into rows.
func (e *Explorer) resolve(w *worker, t *task) {
	moves, words, rates := w.found.Moves, e.machine.Words, e.labels.rates
	numbers := w.find(e.table, words)
	i, edges := 0, t.edges
	for _, end := range w.ends {
		state := t.from + int32(len(t.starts)) - 1
		for own := e.table.Marking(state); i < end; i++ {
			m := w.found.Markings[i*words : (i+1)*words]
			if m[0] == own[0] && slices.Equal(m, own) {
				continue
			}
			if numbers[i] < 0 {
				t.unknown = append(t.unknown, unknown{uint32(len(edges)), moves[i].Transition})
				if words == 1 {
					t.markings = append(t.markings, m[0])
				} else {
					t.markings = append(t.markings, m...)
				}
			}
			label := uint32(moves[i].Transition)
			if rates[label] != moves[i].Rate {
				var known bool
				if label, known = w.label(&e.labels, moves[i]); !known {
					t.unnamed = append(t.unnamed, unnamed{uint32(len(edges)), moves[i]})
				}
			}
			edges = append(edges, ctmc.Edge{To: numbers[i], Label: label})
		}
		t.starts = append(t.starts, uint32(len(edges)))
	}
	t.edges, w.ends = edges, w.ends[:0]
	w.found.Reset()
}

// complete adds what a task has not found.
func (e *Explorer) complete(t *task) {
	for _, u := range t.unnamed {
		t.edges[u.edge].Label = e.labels.add(u.move)
	}
	if e.guesses.resting() {
		w := e.worker(0)
		w.numbers = e.table.AddAll(t.markings, w.numbers[:0])
		for i, u := range t.unknown {
			t.edges[u.edge].To = w.numbers[i]
		}
		return
	}
	words, latest, missed := e.machine.Words, e.guesses.latest, 0
	for i, u := range t.unknown {
		if i%machine.Batch == 0 {
			e.table.Expect(t.markings[i*words:])
		}
		m := t.markings[i*words : (i+1)*words]
		number := e.table.After(latest[u.transition], m)
		if number < 0 {
			number, _ = e.table.Add(m)
			missed++
		}
		t.edges[u.edge].To, latest[u.transition] = number, number
	}
	e.guesses.judge(missed, len(t.unknown))
}
