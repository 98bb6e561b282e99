package statespace

import (
	"errors"
	"math"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
	"faultnet/petri"
)

// Explorer enumerates states, and can go on from where it has stopped.
type Explorer struct {
	budget    work.Budget
	generator *Generator
	table     *Table
	stop      *petri.Expr
	stops     Condition
	labels    labels
	chain     ctmc.Chain // the full blocks
	expanded  int
	workers   []*worker
	tasks     []*task
	numbers   []int32 // for complete
	cache     *successorCache
	open      task // the rows after the last full block
}

// NewExplorer finds the initial states. States in which stop holds get no edges; it may be nil.
func NewExplorer(gen *Generator, stop *petri.Expr, budget work.Budget) (*Explorer, error) {
	e := &Explorer{budget: budget, stop: stop, labels: newLabels(gen.Net), open: task{starts: []uint32{0}}}
	var start Successors
	err := gen.Retry(func(gen *Generator) error {
		start.Reset()
		e.use(gen)
		return e.worker(0).stepper.Settle(gen.Initial(), &start)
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

// Explore enumerates every state.
func Explore(gen *Generator, stop *petri.Expr, budget work.Budget) (*Space, error) {
	e, err := NewExplorer(gen, stop, budget)
	if err != nil {
		return nil, err
	}
	if err := e.Grow(math.MaxInt); err != nil {
		return nil, err
	}
	return e.Space(), nil
}

// use changes to a generator, and converts the states found so far.
func (e *Explorer) use(gen *Generator) {
	table, m := NewTable(gen.Words), make(Marking, gen.Words)
	for s := 0; e.table != nil && s < e.table.Len(); s++ {
		gen.Convert(m, e.generator, e.table.Marking(int32(s)))
		table.Add(m)
	}
	e.generator, e.table, e.workers = gen, table, make([]*worker, max(e.budget.Threads, 1))
	e.cache = gen.newSuccessorCache()
	if e.stop != nil {
		e.stops = gen.Condition(e.stop)
	}
}

func (e *Explorer) worker(i int) *worker {
	if e.workers[i] == nil {
		e.workers[i] = &worker{stepper: e.generator.NewStepper(e.budget), cache: e.generator.newSuccessorCache()}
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
	most := MostStates / 2
	if e.budget.MaxStates > 0 {
		most = min(most, e.budget.MaxStates)
	}
	var err error
	for checked := -1; err == nil; {
		if e.table.Len() > most {
			err = work.TooManyStates(most)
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
	size := e.generator.Words * (1 + e.chain.Size()/(e.chain.States()+1)) * ctmc.BlockRows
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
	if len(tasks) == 1 { // as it is for each state of a long queue, so it must cost little
		t := tasks[0]
		e.expand(e.worker(0), t)
		if t.err == nil {
			e.complete(t)
			t.pack()
			e.store(t)
		}
		return e.mend(t)
	}
	e.budget.Parallel(len(tasks), func(worker, i int) { e.expand(e.worker(worker), tasks[i]) })
	for _, t := range tasks {
		if t.err != nil {
			return e.mend(t)
		}
	}
	budget := e.budget
	budget.Threads = min(budget.Threads, len(tasks))
	// One thread completes the tasks in order, while the others pack those that it has done.
	completed := make(chan *task, len(tasks))
	budget.Parallel(len(tasks)+1, func(_, i int) {
		if i == 0 {
			for _, t := range tasks {
				e.complete(t)
				completed <- t
			}
		} else {
			(<-completed).pack()
		}
	})
	for _, t := range tasks {
		e.store(t)
	}
	return nil
}

// mend widens the field that a task has overflowed, and returns any other error of the task.
func (e *Explorer) mend(t *task) error {
	if overflow, ok := errors.AsType[*overflow](t.err); ok {
		return e.widen(overflow.Place, t.culprit)
	}
	return t.err
}

func (e *Explorer) widen(place int, culprit int32) error {
	if err := e.findPump(culprit); err != nil {
		return err
	}
	wider, err := e.generator.Widen(place)
	if err == nil {
		err = e.budget.Reserve(int64(e.table.Len()) * int64(8*wider.Words+16))
	}
	if err == nil {
		e.use(wider)
	}
	return err
}

func (e *Explorer) store(t *task) {
	e.expanded = int(t.to)
	if t.to-t.from == ctmc.BlockRows {
		e.chain.Append(t.block)
		return
	}
	open := &e.open
	for _, start := range t.starts[1:] {
		open.starts = append(open.starts, uint32(len(open.edges))+start)
	}
	open.edges = append(open.edges, t.edges...)
	if len(open.starts) > ctmc.BlockRows {
		e.chain.Append(ctmc.Pack(open.starts, open.edges))
		open.starts, open.edges = open.starts[:1], open.edges[:0]
	}
}
