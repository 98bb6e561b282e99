package bdd

import (
	"errors"
	"slices"
)

// The schedule of Search. On the Aralia trees of bench/static.py, Weights needed the least work of twelve heuristics
// for most trees, and the order that had come furthest with few nodes mostly finished first.
const (
	firstLimit   = 1 << 12
	nodesPerGate = 8
	headStart    = 2       // rounds, in each of which the limit doubles
	finalsFrom   = 1 << 18 // the limit from which only two orders go on
)

// trial is the work under one order.
type trial struct {
	heuristic Heuristic
	builder   *Builder
	progress  []int // the operands that it had combined at the end of each round
}

// Search calls build with a builder for each heuristic, under a limit on nodes that doubles up to the one given,
// until one has had enough. A builder keeps its results from one call to the next, and the one that has come
// furthest runs ahead. Size is the number of gates and leaves. The error is ErrLimit, that of stop, or another from build.
func Search(size, limit int, stop func() error, build func(*Builder, Heuristic) error) error {
	var trials []*trial
	for _, h := range []Heuristic{LeavesFirst, Weights, LargestFirst, SmallestFirst} {
		trials = append(trials, &trial{heuristic: h})
	}
	limitOf := func(round int) int { return min((firstLimit+nodesPerGate*size)<<round, limit) }
	advance := func(t *trial, round int) error {
		if t.builder == nil {
			t.builder = New(0)
			t.builder.Stop, t.builder.combined = stop, map[[3]Ref]Ref{}
		}
		for len(t.progress) <= round {
			t.builder.SetLimit(limitOf(len(t.progress)))
			if err := build(t.builder, t.heuristic); !errors.Is(err, ErrLimit) {
				t.builder.combined = nil
				return err
			}
			t.progress = append(t.progress, len(t.builder.combined))
		}
		return ErrLimit
	}
	for round := 0; ; round++ {
		for _, t := range trials {
			if err := advance(t, round); !errors.Is(err, ErrLimit) {
				return err
			}
		}
		slices.SortStableFunc(trials, func(a, b *trial) int { return b.progress[round] - a.progress[round] })
		if limitOf(round) >= finalsFrom {
			trials = slices.Delete(trials, 2, len(trials))
		}
		err := advance(trials[0], round+headStart)
		if !errors.Is(err, ErrLimit) || limitOf(round+headStart) == limit {
			return err
		}
	}
}
