package nonmarkov

import (
	"errors"
	"math/bits"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/statespace"
)

// runningClock is a general transition with concession.
type runningClock struct {
	Transition int32
	Dist       int32 // in Dists, of a delay that would start in this marking
}

// clockMask is a set of the clocks of one state, by their position.
type clockMask uint64

// Has tells whether the clock at a position is in the set.
func (m clockMask) Has(position int) bool { return m>>position&1 != 0 }

// Count counts the clocks.
func (m clockMask) Count() int { return bits.OnesCount64(uint64(m)) }

// clockMove leads to another state, or back to the same.
type clockMove struct {
	To    int32
	Fired int32     // the timed transition
	Clock int32     // the position of its clock, or -1 if it is exponential
	Rate  float64   // the rate of an exponential move, or the probability of this end of a clock
	Kept  clockMask // the clocks that run on
}

// clockGraph holds the states found so far.
type clockGraph struct {
	Generator *statespace.Generator
	Table     *statespace.Table
	Start     []ctmc.Mass
	Dists     []Distribution

	budget    work.Budget
	goal      statespace.Condition
	stepper   *statespace.Stepper
	found     statespace.Successors
	marking   statespace.Marking
	generals  []general
	distIndex map[Distribution]int32
	states    []state
	clocks    []runningClock
	moves     []clockMove // the page being filled
}

type general struct {
	transition, watch int
	source            DelaySource
	last              int32 // the distribution that it had last, or -1
}

type state struct {
	moves          []clockMove
	first          int32 // of its clocks
	count          uint8
	goal, expanded bool
}

// errTooManyClocks says that more clocks run at once than a method can follow.
var errTooManyClocks = errors.New("too many delays run at once")

// withClockGraph calls use with a graph that holds the initial states, and again with a new one whenever a
// place has outgrown its field. The goal may be nil.
func withClockGraph(t planner.Task, goal *petri.Expr, use func(*clockGraph) error) error {
	var watches []int
	t.Net, watches = watchDelays(t.Net)
	gen, err := statespace.Compile(t)
	if err != nil {
		return err
	}
	return gen.Retry(func(gen *statespace.Generator) error {
		g := &clockGraph{
			Generator: gen, Table: statespace.NewTable(gen.Words), budget: t.Budget, stepper: gen.NewStepper(t.Budget),
			marking: make(statespace.Marking, gen.Words), distIndex: map[Distribution]int32{},
		}
		if goal != nil {
			g.goal = gen.Condition(goal)
		}
		for i, watch := range watches {
			if structure.IsGeneral(gen.Net.Transitions[i]) {
				g.generals = append(g.generals, general{i, watch, CompileDelay(gen, i), -1})
			}
		}
		if err := g.settle(); err != nil {
			return err
		}
		return use(g)
	})
}

func (g *clockGraph) settle() error {
	if err := g.stepper.Settle(g.Generator.Initial(), &g.found); err != nil {
		return err
	}
	for i, move := range g.found.Moves {
		s, err := g.add(g.found.Marking(i))
		if err != nil {
			return err
		}
		g.Start = append(g.Start, ctmc.Mass{State: s, P: move.Rate})
	}
	return nil
}

// Clocks lists the clocks of a state, by rising transition.
func (g *clockGraph) Clocks(s int32) []runningClock {
	return g.clocks[g.states[s].first:][:g.states[s].count]
}

// IsGoal tells whether the goal holds in a state.
func (g *clockGraph) IsGoal(s int32) bool { return g.states[s].goal }

// Check returns the error for a limit that a method has reached with so many states.
func (g *clockGraph) Check(states int) error {
	err := g.budget.Progress("exploring", states, 0)
	if most := g.budget.MaxStates; err == nil && most > 0 && states > most {
		err = work.TooManyStates(most)
	}
	if err == nil && states > 1<<12 {
		err = g.budget.Reserve(int64(states) * 64)
	}
	stop := work.AsStop(err)
	if stop == nil {
		return err
	}
	stop.States = states
	stop.Components, stop.Places = statespace.LargestContributors(g.Generator, g.Table)
	return stop
}

func (g *clockGraph) add(m statespace.Marking) (int32, error) {
	s, added := g.Table.Add(m)
	if !added {
		return s, nil
	}
	first := len(g.clocks)
	for i := range g.generals {
		c := &g.generals[i]
		if rate, err := g.Generator.Rate(c.transition, m); err != nil {
			return s, err
		} else if rate == 0 {
			continue
		}
		dist, err := c.source(m)
		if err != nil {
			return s, err
		}
		if c.last < 0 || g.Dists[c.last] != dist {
			c.last = g.Dist(dist)
		}
		g.clocks = append(g.clocks, runningClock{int32(c.transition), c.last})
	}
	if len(g.clocks)-first > 64 {
		return s, errTooManyClocks
	}
	g.states = append(g.states, state{first: int32(first), count: uint8(len(g.clocks) - first), goal: g.goal != nil && g.goal(m)})
	return s, nil
}

// Dist gives the index of a distribution in Dists, and adds it if it is new.
func (g *clockGraph) Dist(dist Distribution) int32 {
	index, known := g.distIndex[dist]
	if !known {
		index, g.distIndex[dist], g.Dists = int32(len(g.Dists)), int32(len(g.Dists)), append(g.Dists, dist)
	}
	return index
}

// watched gives the marking of a state, with a token in the watch of each of its clocks.
func (g *clockGraph) watched(s int32) statespace.Marking {
	copy(g.marking, g.Table.Marking(s))
	clocks := g.Clocks(s)
	for i := 0; len(clocks) > 0; i++ {
		if c := &g.generals[i]; c.transition == int(clocks[0].Transition) {
			clocks = clocks[1:]
			if c.watch >= 0 {
				g.Generator.Flag(g.marking, c.watch, true)
			}
		}
	}
	return g.marking
}

// Moves lists the moves out of a state.
func (g *clockGraph) Moves(s int32) ([]clockMove, error) {
	if g.states[s].expanded {
		return g.states[s].moves, nil
	}
	g.found.Reset()
	if err := g.stepper.Expand(g.watched(s), &g.found); err != nil {
		return nil, err
	}
	if n := len(g.found.Moves); cap(g.moves)-len(g.moves) < n {
		g.moves = make([]clockMove, 0, max(n, min(2*cap(g.moves)+16, 1<<14)))
	}
	first := len(g.moves)
	for i, found := range g.found.Moves {
		move, err := g.move(s, found, g.found.Marking(i))
		if err != nil {
			return nil, err
		}
		g.moves = append(g.moves, move)
	}
	g.states[s].moves, g.states[s].expanded = g.moves[first:], true
	return g.states[s].moves, nil
}

// move reads off the watches which clocks have kept their concession, and clears them.
func (g *clockGraph) move(from int32, found statespace.Move, m statespace.Marking) (clockMove, error) {
	move, clocks := clockMove{Fired: found.Transition, Clock: -1, Rate: found.Rate}, g.Clocks(from)
	for i, position := 0, 0; position < len(clocks); i++ {
		c := &g.generals[i]
		if c.transition != int(clocks[position].Transition) {
			continue
		}
		kept := true
		if c.watch >= 0 {
			kept = g.Generator.Tokens(m, c.watch) > 0
			g.Generator.Flag(m, c.watch, false)
		}
		if c.transition == int(found.Transition) {
			move.Clock = int32(position)
		} else if kept {
			move.Kept |= 1 << position
		}
		position++
	}
	var err error
	if move.To, err = g.add(m); err != nil {
		return move, err
	}
	for position, c := range clocks {
		if g.Position(move.To, c.Transition) < 0 {
			move.Kept &^= 1 << position
		}
	}
	return move, nil
}

// Position gives the position of a transition among the clocks of a state, or -1.
func (g *clockGraph) Position(s, transition int32) int {
	for position, c := range g.Clocks(s) {
		if c.Transition == transition {
			return position
		}
	}
	return -1
}

// Origin gives the position that a clock had in the state that a move left, or -1 if it starts.
func (g *clockGraph) Origin(from int32, move clockMove, c runningClock) int {
	if position := g.Position(from, c.Transition); position >= 0 && move.Kept.Has(position) {
		return position
	}
	return -1
}
