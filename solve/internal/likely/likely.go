package likely

import (
	"errors"

	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/circuit"
	"faultnet/solve/internal/engine"
)

// Method is the one under which even a small net is explored by likelihood.
const Method = "likelihood"

const (
	// fewStates is a number that is enumerated in less time than any thought about it takes.
	fewStates = 1 << 14
	// smallSample is a number of states whose bounds cost next to nothing.
	smallSample = 1 << 9
	// mostStates and mostEffort limit a search, unless the user allows more states.
	mostStates = 1 << 21
	mostEffort = 5e8
	// thin is the most weight that fewStates may leave out, in a net whose likely states are few.
	thin = 1e-5
	// mostWidth is the number of independent moves from which on enumeration is not tried.
	mostWidth = 32
	// wideNet is the number of transitions from which on even a few states may take much memory.
	wideNet = 256
)

// Around makes an engine that tries the likeliest states of a large Markovian net before it leaves
// the net to rest, which enumerates it.
func Around(rest engine.Engine) engine.Engine {
	return func(t engine.Task) []engine.Answer {
		var general, exponential bool
		for i := range t.Net.Transitions {
			timing := t.Net.Transitions[i].Timing
			general, exponential = general || timing > petri.Exponential, exponential || timing == petri.Exponential
		}
		// Without timed transitions all states are initial ones, and a search would list them all anyway.
		if !t.Uses("symmetry") && !t.Uses("truncation") || general || !exponential && t.Method != Method {
			return rest(t)
		}
		answers, few := t.All(engine.ErrDeclined), t
		tried := t.Method != Method && (len(t.Net.Transitions) < wideNet || !wide(t))
		if tried {
			if few.MaxStates == 0 || few.MaxStates > fewStates {
				few.MaxStates = fewStates
			}
			answers = rest(few)
		}
		large := func(a engine.Answer) bool {
			return errors.Is(a.Err, engine.ErrDeclined) || work.Reached(a.Err, work.States)
		}
		hopeless := false
		again(t, answers, large, func(t engine.Task) (found []engine.Answer) {
			found, hopeless = solve(t)
			return found
		})
		if few.MaxStates != t.MaxStates || !tried {
			again(t, answers, func(a engine.Answer) bool {
				return a.Err != nil && (large(a) || !hopeless && work.Reached(a.Err, work.Convergence))
			}, rest)
		}
		return answers
	}
}

// again offers some measures to an engine, and keeps the tightest bounds.
func again(t engine.Task, answers []engine.Answer, open func(engine.Answer) bool, solve engine.Engine) {
	var indices []int
	for i, a := range answers {
		if open(a) {
			indices = append(indices, i)
		}
	}
	if indices == nil {
		return
	}
	for i, a := range solve(t.Only(indices)) {
		if old := answers[indices[i]]; !errors.Is(a.Err, engine.ErrDeclined) {
			a.Err = engine.Tighten(a.Err, old.Err)
			answers[indices[i]] = a
		}
	}
}

// solve also tells whether the net has far too many states to enumerate.
func solve(t engine.Task) (answers []engine.Answer, hopeless bool) {
	answers = t.All(engine.ErrDeclined)
	model := circuit.New(t.Net, t.Measures)
	if model == nil {
		return answers, false
	}
	const noGoal circuit.Ref = -1
	var goals []circuit.Ref
	members := map[circuit.Ref][]int{}
	for i, m := range t.Measures {
		goal := noGoal
		if !circuit.Holds(m) {
			continue
		} else if m.Kind != petri.Mean {
			model.Goals[i] = model.Truth(model.Goals[i])
		}
		if m.Kind == petri.Within || m.Kind == petri.MTTF {
			goal = model.Goals[i]
		}
		if members[goal] = append(members[goal], i); len(members[goal]) == 1 {
			goals = append(goals, goal)
		}
	}
	for _, goal := range goals {
		var roots []circuit.Ref
		for _, i := range members[goal] {
			roots = append(roots, model.Goals[i])
		}
		if in := newInquiry(t.Only(members[goal]), model, roots, goal != noGoal); in != nil {
			for i, a := range in.solve() {
				answers[members[goal][i]] = a
			}
			hopeless = hopeless || in.hopeless
		}
	}
	return answers, hopeless
}
