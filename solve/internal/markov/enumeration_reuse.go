package markov

import (
	"math"
	"slices"
	"sync"

	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/solve/internal/statespace"
)

// cachedSpace is a task that has been solved, and its state space once a second one like it has come.
type cachedSpace struct {
	sync.Mutex
	task   planner.Task
	states int
	space  *statespace.Space
	failed bool // the whole space is far larger than what the flat engine needed of it
}

type spaceCache struct {
	sync.Mutex
	all []*cachedSpace
}

// Solve implements planner.Engine. If the task's budget has a store, it solves a net on the state space
// of an earlier one that differs only in its rates, as the tool of Dong et al. 2011 does for a sweep.
func (engine Enumeration) Solve(t planner.Task) []planner.Outcome {
	if t.Store() == nil || slices.ContainsFunc(t.Measures, func(m petri.Measure) bool { return m.Kind == petri.Throughput }) {
		return engine.enumerate(t)
	}
	stored, _ := t.Store().LoadOrStore((*spaceCache)(nil), &spaceCache{})
	s := stored.(*spaceCache)
	s.Lock()
	all := s.all
	s.Unlock()
	if i := slices.IndexFunc(all, func(k *cachedSpace) bool { return alike(k.task, t) }); i >= 0 {
		if space := all[i].rated(t); space != nil {
			return onSpace(t, space)
		}
		return engine.enumerate(t)
	}
	answers := engine.enumerate(t)
	states := slices.MaxFunc(answers, func(a, b planner.Outcome) int { return a.States - b.States }).States
	if states >= leastCachedStates && allSolved(answers) {
		s.Lock()
		s.all = append([]*cachedSpace{{task: t, states: states}}, s.all[:min(len(s.all), mostCached-1)]...)
		s.Unlock()
	}
	return answers
}

// rated gives the space with the rates of another task, or nil if there is none.
func (k *cachedSpace) rated(t planner.Task) *statespace.Space {
	k.Lock()
	defer k.Unlock()
	if k.space == nil && !k.failed {
		k.task = t
		k.space = k.explore()
		k.failed = k.space == nil
	}
	if k.failed {
		return nil
	}
	space, chain := *k.space.WithBudget(t.Budget), *k.space.Chain
	space.Chain, chain.Rates = &chain, slices.Clone(chain.Rates)
	for label, fired := range space.Fired {
		before, _ := factor(&k.task.Net.Transitions[fired])
		if now, _ := factor(&t.Net.Transitions[fired]); now != before {
			chain.Rates[label] = chain.Rates[label] / before * now
		}
	}
	return &space
}

func (k *cachedSpace) explore() *statespace.Space {
	gen, err := statespace.Compile(k.task)
	if err != nil {
		return nil
	}
	e, err := statespace.NewExplorer(gen, ending(k.task.Measures), k.task.Budget)
	if err != nil || e.Grow(2*k.states) != nil || !e.Done() {
		return nil
	}
	space := e.Space()
	space.Table.Seal()
	return space
}

// factor splits the rate of an exponential transition into a number above zero and the rest.
func factor(t *petri.Transition) (number float64, rest []*petri.Expr) {
	factors := []*petri.Expr{t.Rate}
	if t.Timing != petri.Exponential || t.Rate == nil {
		return 1, factors
	}
	if t.Rate.Op == petri.OpMul {
		factors = t.Rate.Args
	}
	number = 1
	for _, e := range factors {
		if e.Op == petri.OpConst && e.Value > 0 && !math.IsInf(e.Value, 0) {
			number *= e.Value
		} else {
			rest = append(rest, e)
		}
	}
	return number, rest
}

// alike tells whether two tasks have the same state space.
func alike(a, b planner.Task) bool {
	sameMeasure := func(a, b petri.Measure) bool { return a.Kind == b.Kind && structure.Same(a.Expr, b.Expr) }
	return a.Uses(planner.PartialOrder) == b.Uses(planner.PartialOrder) &&
		slices.EqualFunc(a.Measures, b.Measures, sameMeasure) &&
		slices.EqualFunc(a.Net.Transitions, b.Net.Transitions, alikeTransitions) &&
		slices.EqualFunc(a.Net.Places, b.Net.Places, func(a, b petri.Place) bool {
			return a.Capacity == b.Capacity && structure.Same(a.Initial, b.Initial) && structure.Same(a.Derived, b.Derived)
		})
}

func alikeTransitions(a, b petri.Transition) bool {
	sameArcs := func(a, b []petri.Arc) bool {
		return slices.EqualFunc(a, b, func(a, b petri.Arc) bool { return a.Place == b.Place && structure.Same(a.Weight, b.Weight) })
	}
	_, restOfA := factor(&a)
	_, restOfB := factor(&b)
	return a.Timing == b.Timing && a.Priority == b.Priority && a.Servers == b.Servers && structure.Same(a.Guard, b.Guard) &&
		slices.EqualFunc(restOfA, restOfB, structure.Same) && slices.EqualFunc(a.Delay, b.Delay, structure.Same) &&
		sameArcs(a.Inputs, b.Inputs) && sameArcs(a.Outputs, b.Outputs) &&
		sameArcs(a.Tests, b.Tests) && sameArcs(a.Inhibitors, b.Inhibitors)
}
