package modular

import (
	"errors"
	"slices"
	"strings"

	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/work"
)

// Solver answers questions about graphs, and keeps their blocks for the next question.
type Solver struct {
	ctmc.Options
	Whole   bool // solve the tree as one block
	Hybrid  bool // never use a Markov chain
	Without Without

	blocks map[string]*block
}

// Answer is a value, and how it was found.
type Answer struct {
	automaton.Range
	Method string
	States int
}

// attempts are tried in turn. A block with many outputs is mostly part of a pattern whose symmetry
// makes the whole module small; if not, its cases are enumerated; and if open choices tie the
// outputs together, ever more is solved as one.
var attempts = []attempt{{mostOutputs: 3, mostStates: 100_000}, {}, {mostOutputs: 1}, {whole: true}}

func (s *Solver) try(g *dft.Graph, root int, use func(*plan) error) error {
	return s.tryWithBounds(g, root, 1, 0, use)
}

func (s *Solver) tryWithBounds(g *dft.Graph, root, moments, boundsFrom int, use func(*plan) error) error {
	ways := attempts
	if s.Whole {
		ways = attempts[len(attempts)-1:]
	}
	for _, a := range ways {
		a.boundsFrom = boundsFrom
		p, err := s.plan(g, root, moments, a)
		if err == nil {
			err = use(p)
		}
		if !errors.Is(err, errTangled) {
			return err
		}
	}
	return planner.Decline("the question ties too many signals of one dynamic module together, " +
		"or depends on the order of simultaneous failures")
}

// At gives the probability that a node is down at each of some times, which may be infinite.
func (s *Solver) At(g *dft.Graph, root int, times []float64) ([]Answer, error) {
	return s.answers(g, root, rowsOf(times))
}

// Joint gives the probability of a formula whose When nodes refer to some rising moments.
// Nothing under those nodes may recover, unless there is but one moment.
func (s *Solver) Joint(g *dft.Graph, root int, moments []float64) (Answer, error) {
	answers, err := s.answers(g, root, [][]float64{moments})
	if err != nil {
		return Answer{}, err
	}
	return answers[0], nil
}

func rowsOf(times []float64) [][]float64 { return slices.Collect(slices.Chunk(times, 1)) }

// answers gives bounds where a static module's diagram is too large. If they miss the tolerance, both
// the diagram and the bounds get more effort.
func (s *Solver) answers(g *dft.Graph, root int, rows [][]float64) (answers []Answer, err error) {
	for _, nodes := range []int{planner.TreeDiagramNodes, planner.LargeTreeDiagramNodes} {
		var found []Answer
		final := true
		err = s.tryWithBounds(g, root, len(rows[0]), nodes, func(p *plan) error {
			chances, err := p.evaluate(rows, s.Options)
			for _, c := range chances {
				found = append(found, p.answer(c.down))
				final = final && (!p.hasBounds() || c.down.Max.Within(s.Tolerance))
			}
			return err
		})
		if answers != nil && work.AsStop(err) != nil {
			return answers, nil //nolint:nilerr // the bounds of the first round stand
		}
		answers = found
		if err != nil || final {
			break
		}
	}
	return answers, err
}

func (p *plan) answer(r automaton.Range) Answer {
	a := Answer{Range: r}
	var methods []string
	if p.hasBounds() {
		methods = []string{planner.CutSetBounds}
	} else if p.only() == nil {
		methods = []string{"decision diagram"}
	}
	counted := map[*block]bool{}
	for _, part := range p.parts {
		if b := part.block; b != nil && !counted[b] {
			counted[b], a.States = true, a.States+b.states()
			if !slices.Contains(methods, b.method()) {
				methods = append(methods, b.method())
			}
		}
	}
	a.Method = strings.Join(methods, ", ")
	return a
}

// Ever adds to a graph the signal that a node has been down at some time.
func Ever(g *dft.Graph, node int) int {
	recovers, made := g.Recovering(), map[int]int{}
	var ever func(v int) int
	ever = func(v int) int {
		if known, ok := made[v]; ok {
			return known
		}
		switch n := g.Nodes[v]; {
		case !recovers[v]:
			return v
		case n.Op == dft.OpAtLeast && n.K == 1: // so that independent inputs stay apart
			in := make([]int, len(n.In))
			for i, w := range n.In {
				in[i] = ever(w)
			}
			made[v] = g.Add(dft.Gate(dft.OpAtLeast, 1, in...))
		default:
			made[v] = g.Add(dft.Gate(dft.OpOnce, 0, v))
		}
		return made[v]
	}
	return ever(node)
}
