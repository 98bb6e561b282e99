package work

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

// Limit names what stopped an engine. The values are those of solve.Limit.
type Limit string

// The limits.
const (
	States      Limit = "states"
	Memory      Limit = "memory"
	Time        Limit = "time"
	Unbounded   Limit = "unbounded"
	Convergence Limit = "convergence"
	Effort      Limit = "effort"
)

// Stop is the error for a limit. Each layer that it passes adds what it knows.
// Package solve turns it into a LimitError.
type Stop struct {
	Limit              Limit
	Cause              string
	States             int
	Components, Places []string
	Wrapped            error
}

// Stopf makes a Stop.
func Stopf(limit Limit, format string, args ...any) *Stop {
	return &Stop{Limit: limit, Cause: fmt.Sprintf(format, args...)}
}

// TooManyStates makes the Stop for a limit on states.
func TooManyStates(limit int) *Stop {
	return Stopf(States, "the limit of %d states was reached", limit)
}

func (s *Stop) Error() string { return s.Cause }

// AsStop gives a copy of the Stop in err, which the caller may change, or nil if there is none.
func AsStop(err error) *Stop {
	if stop, ok := errors.AsType[*Stop](err); ok {
		duplicate := *stop
		return &duplicate
	}
	return nil
}

// Reached tells whether err is a Stop for the limit.
func Reached(err error, limit Limit) bool {
	stop := AsStop(err)
	return stop != nil && stop.Limit == limit
}

// Budget carries the limits of one run. A copy with other fields shares the rest.
type Budget struct {
	MaxStates int // zero means no limit
	Threads   int
	meter     *meter // nil means no limit on effort
	*run
}

type run struct {
	ctx    context.Context
	memory memory

	mutex    sync.Mutex
	reported time.Time
	report   func(stage string, states int, fraction float64)
}

// New makes a budget for one thread and any number of states.
// A maxMemory of zero means most of what is free. The report function may be nil.
func New(ctx context.Context, maxMemory int64, report func(stage string, states int, fraction float64)) Budget {
	return Budget{Threads: 1, run: &run{ctx: ctx, memory: memory{limit: maxMemory, base: heapBytes()}, reported: time.Now(), report: report}}
}

// Err returns a Stop once the context has ended or the effort is spent.
func (b Budget) Err() error {
	err := b.ctx.Err()
	if err == nil && b.exhausted() {
		return errEffort()
	}
	if err == nil {
		return nil
	}
	stop := &Stop{Limit: Time, Cause: "interrupted", Wrapped: err}
	if errors.Is(err, context.DeadlineExceeded) {
		stop.Cause = "the time limit was reached"
	}
	return stop
}

// Progress reports, unless it has just done so, and returns Err.
func (b Budget) Progress(stage string, states int, fraction float64) error {
	const interval = 100 * time.Millisecond
	if b.report != nil {
		b.mutex.Lock()
		defer b.mutex.Unlock()
		if time.Since(b.reported) >= interval {
			b.report(stage, states, min(max(fraction, 0), 1))
			b.reported = time.Now()
		}
	}
	return b.Err()
}

// Silent gives a budget with the same end that reports no progress, for a step of some larger work.
// It must not be asked for memory.
func (b Budget) Silent() Budget {
	b.run = &run{ctx: b.ctx}
	return b
}

// Parallel calls do for each task below tasks, with a worker number below Threads that no other
// running call has. The caller works too, so a busy machine delays it little.
func (b Budget) Parallel(tasks int, do func(worker, task int)) {
	if tasks <= 1 || b.Threads <= 1 {
		for task := range tasks {
			do(0, task)
		}
		return
	}
	var next atomic.Int64
	var open sync.WaitGroup
	open.Add(tasks)
	loop := func(worker int) {
		for task := int(next.Add(1)) - 1; task < tasks; task = int(next.Add(1)) - 1 {
			do(worker, task)
			open.Done()
		}
	}
	for worker := 1; worker < min(b.Threads, tasks); worker++ {
		go loop(worker)
	}
	loop(0)
	open.Wait()
}
