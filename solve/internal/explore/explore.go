package explore

import (
	"errors"
	"math"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/machine"
)

// Explorer enumerates states, and can go on from where it has stopped.
type Explorer struct {
	budget   work.Budget
	machine  *machine.Machine
	table    *machine.Table
	stop     *petri.Expr
	stops    machine.Condition
	labels   labels
	chain    ctmc.Chain // the full blocks
	expanded int
	workers  []*worker
	tasks    []*task
	open     task // the rows after the last full block
}

// worker is what one thread needs.
type worker struct {
	stepper *machine.Stepper
	found   machine.Successors
	numbers []int32
	ends    []int
	recent  []named // a cache of the labels
}

type named struct {
	machine.Move
	label uint32
}

func (w *worker) label(l *labels, move machine.Move) (uint32, bool) {
	const bits = 10
	if len(l.others) < 8 {
		label, known := l.others[move]
		return label, known
	}
	if w.recent == nil {
		w.recent = make([]named, 1<<bits)
	}
	slot := &w.recent[(math.Float64bits(move.Rate)+uint64(move.Transition))*0x9e3779b97f4a7c15>>(64-bits)]
	if slot.Move != move {
		label, known := l.others[move]
		if !known {
			return 0, false
		}
		*slot = named{move, label}
	}
	return slot.label, true
}

// task holds the rows of some states of one block.
type task struct {
	from, to int32
	starts   []uint32
	edges    []ctmc.Edge
	// What a task cannot look up is added afterwards, in order, which keeps the numbers the same.
	unknown  []uint32 // the edges to markings that are not in the table
	markings []uint64
	unnamed  []unnamed
	block    ctmc.Block
	err      error
	culprit  int32 // the state that gave err
}

// unnamed is an edge whose rate has no label yet.
type unnamed struct {
	edge uint32
	move machine.Move
}

// New finds the initial states. States in which stop holds get no edges; it may be nil.
func New(mc *machine.Machine, stop *petri.Expr, budget work.Budget) (*Explorer, error) {
	e := &Explorer{budget: budget, stop: stop, labels: newLabels(mc.Net), open: task{starts: []uint32{0}}}
	var start machine.Successors
	err := mc.Retry(func(mc *machine.Machine) error {
		start.Reset()
		e.use(mc)
		return e.worker(0).stepper.Settle(mc.Initial(), &start)
	})
	if err != nil {
		return nil, err
	}
	for i, move := range start.Moves {
		state, _ := e.table.Add(start.Marking(i))
		e.chain.Start = append(e.chain.Start, ctmc.Mass{State: state, P: move.Rate})
	}
	return e, nil
}

// All enumerates every state.
func All(mc *machine.Machine, stop *petri.Expr, budget work.Budget) (*Space, error) {
	e, err := New(mc, stop, budget)
	if err != nil {
		return nil, err
	}
	if err := e.Grow(math.MaxInt); err != nil {
		return nil, err
	}
	return e.Space(), nil
}

// use changes to a machine, and converts the states found so far.
func (e *Explorer) use(mc *machine.Machine) {
	table, m := machine.NewTable(mc.Words), make(machine.Marking, mc.Words)
	for s := 0; e.table != nil && s < e.table.Len(); s++ {
		mc.Convert(m, e.machine, e.table.Marking(int32(s)))
		table.Add(m)
	}
	e.machine, e.table, e.workers = mc, table, make([]*worker, max(e.budget.Threads, 1))
	if e.stop != nil {
		e.stops = mc.Condition(e.stop)
	}
}

func (e *Explorer) worker(i int) *worker {
	if e.workers[i] == nil {
		e.workers[i] = &worker{stepper: e.machine.NewStepper(e.budget)}
	}
	return e.workers[i]
}

// Done tells whether every state has been expanded.
func (e *Explorer) Done() bool { return e.expanded == e.table.Len() }

// States counts the states found.
func (e *Explorer) States() int { return e.table.Len() }

// Grow goes on until it is done, or has found about so many states. After an error the space is
// still sound as far as it goes.
func (e *Explorer) Grow(states int) error {
	most := machine.MostStates / 2
	if e.budget.MaxStates > 0 {
		most = min(most, e.budget.MaxStates)
	}
	var err error
	for checked := -1; err == nil; {
		if e.table.Len() > most {
			err = work.Stopf(work.States, "the limit of %d states was reached", most)
			break
		}
		if e.Done() || e.table.Len() >= states {
			return nil
		}
		if checked != e.expanded/ctmc.BlockRows {
			checked = e.expanded / ctmc.BlockRows
			if err = e.check(); err != nil {
				break
			}
		}
		err = e.batch()
	}
	return e.blame(err)
}

func (e *Explorer) check() error {
	if err := e.budget.Progress("exploring", e.table.Len(), 0); err != nil || e.table.Len() < ctmc.BlockRows {
		return err
	}
	return e.budget.Reserve(e.table.Growth(e.table.Len()/16 + 1))
}

// plan splits the next states into tasks. A batch is a small part of what is known, so that it
// overshoots a limit by little.
func (e *Explorer) plan() []*task {
	const mostTasks = 64
	size := e.machine.Words * (1 + e.chain.Size()/(e.chain.States()+1)) * ctmc.BlockRows
	count := max(min(e.expanded/ctmc.BlockRows/8, mostTasks, 1<<22/size), 1)
	from, n := e.expanded, 0
	for ; n < count && from < e.table.Len(); n++ {
		if n == len(e.tasks) {
			e.tasks = append(e.tasks, new(task))
		}
		to := min((from/ctmc.BlockRows+1)*ctmc.BlockRows, e.table.Len())
		e.tasks[n].from, e.tasks[n].to, from = int32(from), int32(to), to
	}
	return e.tasks[:n]
}

func (e *Explorer) batch() error {
	tasks := e.plan()
	e.budget.Parallel(len(tasks), func(worker, i int) { e.expand(e.worker(worker), tasks[i]) })
	for _, t := range tasks {
		if overflow, ok := errors.AsType[*machine.Overflow](t.err); ok {
			return e.widen(overflow.Place, t.culprit)
		} else if t.err != nil {
			return t.err
		}
	}
	for _, t := range tasks {
		e.complete(t)
	}
	e.budget.Parallel(len(tasks), func(_, i int) {
		if t := tasks[i]; t.to-t.from == ctmc.BlockRows {
			t.block = ctmc.Pack(t.starts, t.edges)
		}
	})
	for _, t := range tasks {
		e.store(t)
	}
	return nil
}

func (e *Explorer) widen(place int, culprit int32) error {
	if err := e.findPump(culprit); err != nil {
		return err
	}
	wider, err := e.machine.Widen(place)
	if err == nil {
		err = e.budget.Reserve(int64(e.table.Len()) * int64(8*wider.Words+16))
	}
	if err == nil {
		e.use(wider)
	}
	return err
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

// resolve turns the successors that a worker has found into rows.
func (e *Explorer) resolve(w *worker, t *task) {
	moves, words := w.found.Moves, e.machine.Words
	if cap(w.numbers) < len(moves) {
		w.numbers = make([]int32, 2*len(moves))
	}
	numbers := w.numbers[:len(moves)]
	e.table.FindAll(w.found.Markings, numbers)
	i, edges := 0, t.edges
	for _, end := range w.ends {
		for state := t.from + int32(len(t.starts)) - 1; i < end; i++ {
			if numbers[i] == state {
				continue
			}
			if numbers[i] < 0 {
				t.unknown, t.markings = append(t.unknown, uint32(len(edges))), append(t.markings, w.found.Markings[i*words:(i+1)*words]...)
			}
			label := uint32(moves[i].Transition)
			if e.labels.rates[label] != moves[i].Rate {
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

func (e *Explorer) complete(t *task) {
	w := e.worker(0)
	w.numbers = e.table.AddAll(t.markings, w.numbers[:0])
	for i, edge := range t.unknown {
		t.edges[edge].To = w.numbers[i]
	}
	for _, u := range t.unnamed {
		t.edges[u.edge].Label = e.labels.add(u.move)
	}
}

func (e *Explorer) store(t *task) {
	if e.expanded = int(t.to); t.to-t.from == ctmc.BlockRows {
		e.chain.Append(t.block)
		return
	}
	open := &e.open
	for _, start := range t.starts[1:] {
		open.starts = append(open.starts, uint32(len(open.edges))+start)
	}
	if open.edges = append(open.edges, t.edges...); len(open.starts) > ctmc.BlockRows {
		e.chain.Append(ctmc.Pack(open.starts, open.edges))
		open.starts, open.edges = open.starts[:1], open.edges[:0]
	}
}

// labels names each pair of a transition and a rate. Label t is transition t at its own rate.
type labels struct {
	rates       []float64
	transitions []int32
	others      map[machine.Move]uint32
}

func newLabels(net *petri.Net) labels {
	l := labels{others: map[machine.Move]uint32{}}
	for i := range net.Transitions {
		rate := 1.0
		if e := net.Transitions[i].Rate; e != nil && e.Op == petri.OpConst {
			rate = e.Value
		}
		l.rates, l.transitions = append(l.rates, rate), append(l.transitions, int32(i))
	}
	return l
}

func (l *labels) add(move machine.Move) uint32 {
	const worthSharing = 1 << 18
	label, known := l.others[move]
	if !known {
		label = uint32(len(l.rates))
		l.rates, l.transitions = append(l.rates, move.Rate), append(l.transitions, move.Transition)
		if len(l.others) < worthSharing {
			l.others[move] = label
		}
	}
	return label
}
