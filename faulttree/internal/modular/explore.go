package modular

import (
	"bytes"
	"math"
	"slices"

	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/internal/planner"
	"faultnet/internal/work"
)

// mostOutputs is the most outputs that a state's label can hold.
const mostOutputs = 16

// ErrMaintained declines what the chains and networks of this package do not know.
var ErrMaintained = planner.LeaveToNet("with these tests, inspections or common causes, only the tree's net gives this measure")

// Space is the behaviour of a graph.
type Space struct {
	automaton.Automaton
	// Down has, for each timed state, bit i set if output i is down.
	Down []uint16
	// Clocks gives, for each timed state, the event behind each edge, if the graph has a general
	// lifetime. The value of such an event's edge is then the factor on its hazard.
	Clocks [][]Clock
}

// Clock is an event that is ageing.
type Clock struct {
	Event   int32
	Dormant bool
}

// ExploreOptions control Explore.
type ExploreOptions struct {
	work.Budget
	// Clocks asks for Space.Clocks even where all lifetimes are exponential.
	Clocks  bool
	Without Without
}

// Without switches reductions off.
type Without struct{ Forgetting, Order, Symmetry bool }

// explorer searches breadth first, and so finds the states with few failures first.
type explorer struct {
	*generator
	ExploreOptions
	space    *Space
	symmetry symmetry
	number   map[string]int32
	states   []string
	timed    []bool
	next     []byte
	pace     int // how many states to expand between two looks at the limits
	steps    []step
}

// Explore enumerates the states that matter to some outputs. The graph must come from Cone.
func Explore(g *dft.Graph, outputs []int, o ExploreOptions) (*Space, error) {
	x, err := newExplorer(g, outputs, o)
	if err != nil {
		return nil, err
	}
	states, _, err := x.Grow(math.MaxInt)
	return states, err
}

// newExplorer prepares to explore in stages.
func newExplorer(g *dft.Graph, outputs []int, o ExploreOptions) (*explorer, error) {
	if g.Any(func(n *dft.Signal) bool { return n.Life.Maintained() }) {
		return nil, ErrMaintained
	}
	if g.Any(func(n *dft.Signal) bool {
		return n.Life.Phases > mostSteps || n.Op == dft.OpSpare && len(n.In) > mostSteps
	}) {
		return nil, work.Stopf(work.States,
			"a dynamic module has more than %d stages in one event, or children in one spare gate", mostSteps)
	}
	x := &explorer{generator: newGenerator(g, outputs, o.Without), ExploreOptions: o, space: &Space{}, number: map[string]int32{}}
	x.pace = 1 + (1<<20)/(len(g.Nodes)*(1+len(x.events)))
	if general := g.Any(func(n *dft.Signal) bool { return n.Life.General() }); general {
		x.Clocks = true // a state does not hold the ages of clocks, so they cannot be exchanged
	} else if !o.Without.Symmetry {
		swaps := findSwaps(g, outputs, o.Budget)
		if err := o.Err(); err != nil {
			return nil, err
		}
		x.symmetry = newSymmetry(swaps, len(g.Nodes))
	}
	x.reach(bytes.Repeat([]byte{fresh}, len(g.Nodes)), 0, fresh)
	return x, nil
}

// Grow goes on until it has found all states, or more than so many. It gives the states that it has
// expanded, and counts the further ones to which their edges lead.
func (x *explorer) Grow(states int) (_ *Space, beyond int, _ error) {
	s := make([]byte, len(x.nodes))
	for i := x.space.States(); i < len(x.states) && len(x.states) <= states; i++ {
		if err := x.check(i); err != nil {
			return nil, 0, err
		}
		copy(s, x.states[i])
		if x.timed[i] {
			x.race(s)
		} else {
			x.branch(s)
		}
	}
	return x.space, len(x.states) - x.space.States(), nil
}

func (x *explorer) check(done int) error {
	var err error
	switch found := len(x.states); {
	case x.MaxStates > 0 && found > x.MaxStates:
		err = work.Stopf(work.States, "a dynamic module has more than %d states", x.MaxStates)
	case done%x.pace == x.pace-1:
		if err = x.Progress("exploring", found, 0); err == nil {
			err = x.Reserve(int64(32*x.space.Size() + x.pace*len(x.events)*len(x.nodes)))
		}
	}
	if stop := work.AsStop(err); stop != nil {
		stop.States = len(x.states)
		return stop
	}
	return nil
}

// reach numbers the state that follows from a change of one node.
func (x *explorer) reach(from []byte, node int, code byte) int32 {
	x.next = append(x.next[:0], from...)
	x.next[node] = code
	x.steps = x.settle(x.next, x.steps)
	x.symmetry.sort(x.next)
	number, known := x.number[string(x.next)]
	if !known {
		number = int32(len(x.states))
		x.states, x.timed = append(x.states, string(x.next)), append(x.timed, len(x.steps) == 0)
		x.number[x.states[number]] = number
		for _, image := range x.symmetry.images(x.next)[1:] {
			x.number[string(image)] = number
		}
	}
	return number
}

func (x *explorer) branch(s []byte) {
	steps := x.settle(s, nil)
	if len(steps) == 0 { // forgetting has gone one step further on this second look
		steps = []step{{0, s[0]}}
	}
	var choices [][]automaton.Edge
	for _, st := range steps {
		p := 1.0
		if x.isDraw(st) && s[st.node] == fresh {
			p = x.nodes[st.node].Life.Prob
		}
		var edges []automaton.Edge
		if p > 0 {
			edges = append(edges, automaton.Edge{To: x.reach(s, st.node, st.code), Value: p})
		}
		if p < 1 {
			edges = append(edges, automaton.Edge{To: x.reach(s, st.node, later), Value: 1 - p})
		}
		choices = append(choices, edges)
	}
	x.space.AddInstant(choices...)
	x.note(0, nil)
}

func (x *explorer) note(down uint16, clocks []Clock) {
	x.space.Down = append(x.space.Down, down)
	if x.Clocks {
		x.space.Clocks = append(x.space.Clocks, slices.Clip(clocks))
	}
}

func (x *explorer) race(s []byte) {
	x.evaluate(s, x.down)
	var down uint16
	for i, output := range x.outputs {
		if x.down[output] {
			down |= 1 << i
		}
	}
	edges := make([]automaton.Edge, 0, len(x.events))
	clocks := make([]Clock, 0, len(x.events))
	codes := make([]byte, 0, len(x.events))
	for _, v := range x.events {
		if rate, code := x.move(s, v); rate > 0 {
			edges, codes = append(edges, automaton.Edge{Value: rate}), append(codes, code)
			clocks = append(clocks, Clock{int32(v), !x.active(&x.nodes[v])})
		}
	}
	for i := range edges {
		edges[i].To = x.reach(s, int(clocks[i].Event), codes[i])
	}
	if !x.Clocks {
		edges = automaton.Joined(edges)
	}
	x.space.AddTimed(edges)
	x.note(down, clocks)
}

// move gives the rate at which an event changes as time passes, and its code after that.
func (x *explorer) move(s []byte, v int) (rate float64, code byte) {
	n := &x.nodes[v]
	switch life := &n.Life; {
	case s[v] == failed && count(n.In, x.down) == 0 && life.Family == dft.Draw:
		return life.Repair, later
	case s[v] == failed && count(n.In, x.down) == 0:
		return life.Repair, fresh
	case s[v] < fresh || s[v] == failed || !life.Ages():
		return 0, 0
	}
	rate, code = 1, failed
	if n.Life.Family == dft.Exponential {
		rate = n.Life.Rate
		if stage := max(0, int(s[v])-int(failed)); stage+1 < n.Life.Phases {
			code = later + byte(stage)
		}
	}
	if !x.active(n) {
		rate *= n.Life.Dorm
	}
	if code == failed && rate > 0 && x.barred(s, v) {
		return 0, 0
	}
	return rate, code
}
