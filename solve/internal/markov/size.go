package markov

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/statespace"
)

// estimateStates estimates a lower bound on the number of states short of a stop, which may be nil.
// It counts only the markings that the timed transitions enabled at the start lead to, if each fires
// at most once and none changes a place that another does. Those form a binary tree, whose size is
// estimated from random paths (Knuth 1975). The seed is fixed, so the estimate repeats.
func estimateStates(gen *statespace.Generator, stop *petri.Expr, budget work.Budget) float64 {
	const paths = 32
	p := prober{Generator: gen, stepper: gen.NewStepper(budget), stops: gen.Condition(cmp.Or(stop, petri.Bool(false)))}
	if p.stepper.Settle(gen.Initial(), &p.found) != nil {
		return 1
	}
	p.initial = slices.Clone(p.found.Marking(0))
	// If all of some transitions can fire one after the other, so can each subset of them.
	greedy := math.Ldexp(1, p.branchings(func() bool { return true }))
	random, mean := rand.New(rand.NewPCG(1, 1)), 0.0
	for path := 0; path < paths && max(greedy, mean) < planner.HopelessStates && greedy > 1<<8; path++ {
		mean += math.Ldexp(1, p.branchings(func() bool { return random.IntN(2) == 0 })) / paths
	}
	return max(greedy, mean)
}

type prober struct {
	*statespace.Generator
	stepper *statespace.Stepper
	stops   statespace.Condition
	initial statespace.Marking
	found   statespace.Successors
}

// branchings follows one path, and counts the transitions that could fire on it. Each does if take says so.
func (p *prober) branchings(take func() bool) (count int) {
	// A firing that changes much may disable many others, so it waits for a second pass.
	const modest, enough = 6, 32 // bits, and transitions
	taken, m := map[int]bool{}, slices.Clone(p.initial)
	isTaken := func(c structure.Change) bool { return taken[c.Place] }
	for k, n := 0, len(p.Net.Transitions); k < 2*n && count < enough; k++ {
		i, t := k%n, &p.Net.Transitions[k%n]
		first, _ := p.Rate(i, p.initial)
		now, _ := p.Rate(i, m)
		if first == 0 || now == 0 || t.Timing == petri.Immediate {
			continue
		}
		changes := structure.Changes(t)
		if slices.ContainsFunc(changes, isTaken) {
			continue
		}
		p.found.Reset()
		if p.stepper.Fire(i, m, 1, &p.found) != nil {
			break
		}
		if len(p.found.Moves) == 0 || p.stops(p.found.Marking(0)) {
			continue
		}
		if changed := distance(m, p.found.Marking(0)); changed == 0 || changed > modest && k < n {
			continue
		}
		if take() {
			copy(m, p.found.Marking(0))
		}
		for _, c := range changes {
			taken[c.Place] = true
		}
		count++
	}
	return count
}

// isWide tells whether a net is hopeless to enumerate, whatever the measures.
func isWide(t planner.Task) bool {
	gen, err := statespace.Compile(t)
	return err == nil && estimateStates(gen, nil, t.Budget) >= planner.HopelessStates
}

// isHopeless tells whether so many states cannot be stored. One who sets a limit on states gets that many anyway.
func isHopeless(t planner.Task, states float64) bool {
	if t.MaxStates > 0 || states < planner.CostlyStates {
		return false
	}
	bytesEach := 32 + 2*math.Log2(states) // a marking, its index, and an edge for each independent transition
	return states >= planner.HopelessStates || t.Reserve(int64(states*bytesEach)) != nil
}

// fits returns a Stop if so many states are beyond the effort or the memory.
func fits(t planner.Task, states float64) error {
	if t.MaxStates == 0 && states < planner.HopelessStates {
		if !math.IsInf(t.Left(), 1) && states > planner.EnumerationStates {
			return t.FallShort()
		}
		if err := t.Affords(states * math.Log2(states) * edgeCost); err != nil {
			return err
		}
	}
	if isHopeless(t, states) {
		return work.Stopf(work.Convergence, "the model has too many states to enumerate: more than about %.0e", states)
	}
	return nil
}
