package markov

import (
	"math"
	"slices"

	"faultnet/internal/planner"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/statespace"
)

// metered gives a function that lets an explorer grow to some number of states, and counts its work.
func metered(e *statespace.Explorer, gen *statespace.Generator, budget work.Budget) func(states int) error {
	if math.IsInf(budget.Left(), 1) {
		return e.Grow
	}
	cost := float64(edgeCost * gen.Words)
	for i := range gen.Net.Transitions {
		if gen.Net.Transitions[i].Timing == petri.Immediate {
			cost += edgeCost / 4
		}
	}
	counted := 0
	return func(states int) error {
		const leastStep = 1 << 10
		for {
			err := e.Grow(min(states, e.States()+e.States()/4+leastStep))
			if err == nil && e.Done() { // what has been enumerated is worth solving
				return nil
			}
			size := e.Space().Chain.Size()
			budget.Spend(cost * float64(size-counted))
			counted = size
			if err != nil || e.States() >= states {
				return err
			}
			if err := budget.Err(); err != nil {
				return err
			}
		}
	}
}

// settle counts the work of an attempt that had an effort of its own, if it has failed.
func settle(shared, own work.Budget, answers []planner.Outcome) {
	if allSolved(answers) {
		return
	}
	shared.Spend(own.Spent())
	if own.FellShort() {
		_ = shared.FallShort() // the answers have their own Stop
	}
}

func allSolved(answers []planner.Outcome) bool {
	return !slices.ContainsFunc(answers, func(a planner.Outcome) bool { return a.Status != planner.Solved })
}

// convergence follows how the gap between the bounds shrinks from one sample to the next.
type convergence struct {
	work, gap float64 // of the last sample
	order     float64 // the gap has shrunk with this power of the work; zero until two samples are known
}

func (c *convergence) isKnown() bool { return c.order > 0 }

// workToClose takes note of a sample, and estimates the work of one whose bounds are close enough.
// It errs on the hopeful side, since the order often rises with the size of the sample.
func (c *convergence) workToClose(work, gap float64) float64 {
	if c.work > 0 && work > 2*c.work && c.gap < widestGap {
		c.order = max(hopefulness*math.Log(c.gap/gap)/math.Log(work/c.work), lowestOrder)
	}
	c.work, c.gap = work, gap
	if !c.isKnown() {
		return math.Inf(1)
	}
	return work * math.Pow(gap, 1/c.order)
}
