package statespace

import (
	"slices"

	"faultnet/internal/ctmc"
)

// worker is what one thread needs.
type worker struct {
	cache   *successorCache
	stepper *Stepper
	found   Successors
	numbers []int32
	ends    []int   // of each state's moves
	recent  []named // a cache of the labels
	lookups int     // of labels, before recent is made
}

// task holds the rows of some states of one block.
type task struct {
	from, to int32
	starts   []uint32
	edges    []ctmc.Edge
	// What a task has not found is added afterwards, in order, which keeps the numbers the same.
	unknown []uint32   // the edges whose markings have no number yet
	missing Successors // their moves
	unnamed []unnamed
	block   ctmc.Block
	err     error
	culprit int32 // the state that gave err
}

func (t *task) pack() {
	if t.to-t.from == ctmc.BlockRows {
		t.block = ctmc.Pack(t.starts, t.edges)
	}
}

// unnamed is an edge whose rate has no label yet.
type unnamed struct {
	edge uint32
	move Move
}

// expand finds the edges of a task's states. It changes nothing that another task reads.
func (e *Explorer) expand(w *worker, t *task) {
	const flush = 1 << 11 // words of successors, which should stay in the cache
	t.starts, t.edges, t.unknown, t.unnamed = append(t.starts[:0], 0), t.edges[:0], t.unknown[:0], t.unnamed[:0]
	t.missing.Reset()
	w.found.Reset()
	w.cache.forgetAbsent()
	w.ends, t.err = w.ends[:0], nil
	for s := t.from; s < t.to; s++ {
		if m := e.table.Marking(s); e.stops == nil || !e.stops(m) {
			t.err = w.stepper.Expand(m, &w.found)
			if t.err != nil {
				t.culprit = s
				return
			}
		}
		w.ends = append(w.ends, len(w.found.Moves))
		if len(w.found.Markings) >= flush || s == t.to-1 {
			e.resolve(w, t)
			t.err = e.budget.Err()
			if t.err == nil && len(t.missing.Markings) > 1<<20 {
				t.err = e.budget.Reserve(int64(16 * len(t.missing.Markings)))
			}
			if t.err != nil {
				return
			}
		}
	}
}

// resolve turns the successors that a worker has found into rows.
func (e *Explorer) resolve(w *worker, t *task) {
	if w.found.Irregular {
		w.dropSelfLoops(e.table, t.from+int32(len(t.starts))-1)
	}
	first, moves := len(t.edges), w.found.Moves
	for _, end := range w.ends {
		t.starts = append(t.starts, uint32(first+end))
	}
	w.numbers = slices.Grow(w.numbers[:0], len(moves))[:len(moves)]
	w.cache.Find(e.table, &w.found, w.numbers)
	known := len(t.unknown)
	t.addEdges(moves, w.numbers)
	t.missing.Pick(&w.found, t.unknown[known:], uint32(first))
	for i := 0; w.found.Irregular && i < len(moves); i++ {
		if move := moves[i]; e.labels.rates[move.Transition] != move.Rate {
			label, known := w.label(&e.labels, move)
			t.edges[first+i].Label = label
			if !known {
				t.unnamed = append(t.unnamed, unnamed{uint32(first + i), move})
			}
		}
	}
	w.ends = w.ends[:0]
	w.found.Reset()
}

// dropSelfLoops takes out the moves that end where they began, in the rows from some state on.
func (w *worker) dropSelfLoops(table *Table, state int32) {
	moves, markings, i, kept := w.found.Moves, w.found.Markings, 0, 0
	words := len(table.Marking(state))
	for row, end := range w.ends {
		for own := table.Marking(state + int32(row)); i < end; i++ {
			m := markings[i*words : (i+1)*words]
			if m[0] == own[0] && slices.Equal(m, own) {
				continue
			}
			if kept < i {
				moves[kept] = moves[i]
				copy(markings[kept*words:], m)
			}
			kept++
		}
		w.ends[row] = kept
	}
	w.found.Moves, w.found.Markings = moves[:kept], markings[:kept*words]
}

// addEdges labels each edge with its transition. Its loop does not branch on what is unknown, which
// the processor could not predict.
func (t *task) addEdges(moves []Move, numbers []int32) {
	first, count := len(t.edges), len(t.unknown)
	t.edges = slices.Grow(t.edges, len(moves))[:first+len(moves)]
	edges, unknown := t.edges[first:][:len(moves)], slices.Grow(t.unknown, len(moves))[:count+len(moves)]
	for i, number := range numbers[:len(moves)] {
		edges[i] = ctmc.Edge{To: number, Label: uint32(moves[i].Transition)}
		unknown[count] = uint32(first + i)
		count += int(uint32(number) >> 31)
	}
	t.unknown = unknown[:count]
}

// complete adds what a task has not found.
func (e *Explorer) complete(t *task) {
	for _, u := range t.unnamed {
		t.edges[u.edge].Label = e.labels.add(u.move)
	}
	e.numbers = slices.Grow(e.numbers[:0], len(t.unknown))[:len(t.unknown)]
	e.cache.Add(e.table, &t.missing, e.numbers)
	for i, edge := range t.unknown {
		t.edges[edge].To = e.numbers[i]
	}
}
