package simulate

import (
	"cmp"
	"sync/atomic"
)

// trial is what some batches of samples have found.
type trial struct {
	tally
	drift  tally // of windows
	yields []yield
	steps  float64 // of the main paths
	time   float64
}

func (t *trial) merge(u trial) {
	t.join(u.tally)
	t.drift.join(u.drift)
	t.steps, t.time = t.steps+u.steps, t.time+u.time
	if t.yields == nil {
		t.yields = make([]yield, len(u.yields))
	}
	for kind, y := range u.yields {
		sum := t.yields[kind]
		t.yields[kind] = yield{sum.count + y.count, sum.effort + y.effort, sum.size + y.size, sum.squares + y.squares}
	}
}

// runBatches fills some batches in parallel, each of which may spend an allowance.
// A batch has its own stream of random numbers, so no result depends on the threads.
func (s *simulation) runBatches(count int, by *sampler, allowance float64, fill func(*runner, *trial) error) (all trial, err error) {
	first := s.streams + 1
	s.streams += uint64(count)
	trials, errs := make([]trial, count), make([]error, count)
	var failed atomic.Int64 // a batch with an error, after which the later ones do not matter
	failed.Store(int64(count))
	s.Parallel(count, func(thread, batch int) {
		if int(failed.Load()) < batch {
			return
		}
		w := s.runner(thread, by)
		w.begin(s.Seed, first+uint64(batch), allowance)
		var t trial
		err := fill(w, &t)
		t.effort, t.yields, t.steps = w.effort, w.yields, w.steps
		trials[batch], errs[batch] = t, cmp.Or(w.err, err)
		if errs[batch] != nil {
			failed.Store(int64(batch))
		}
	})
	for batch := 0; batch < count && err == nil; batch++ {
		all.merge(trials[batch])
		err = errs[batch]
	}
	s.spent += all.effort
	return all, err
}
