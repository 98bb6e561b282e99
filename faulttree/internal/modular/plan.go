package modular

import (
	"errors"

	"faultnet/faulttree/internal/dft"
	"faultnet/internal/cutset"
	"faultnet/internal/planner"
	"faultnet/internal/work"
)

// part is an independent piece of a tree: an event, a block or a static module.
type part struct {
	node  int // of the plan's graph; for a block, its first output
	cases int
	life  *dft.Lifetime
	block *block
	// A static module has a diagram for each case but the last, over the variables of its leaves.
	// A leaf with k cases has k-1: the first says "case 0", the next "else case 1", and so on.
	leaves   []int
	diagrams []*cutset.Diagram
	gates    *gates // instead, if the diagram is too large
}

// plan lists the parts of a question, each after its leaves. The last is the root.
type plan struct {
	*cut
	solver     *Solver
	moments    int
	attempt    attempt
	parts      []part
	index      map[int]int // the part of each vertex
	negates    bool
	boundsFrom int
	room       []spread
	phase      *dft.Moment // if set, it says which tests have been done, whatever the time
}

// attempt is a way to cut a tree.
type attempt struct {
	mostOutputs int // a block with more takes in its whole module; zero means any number
	mostStates  int // of a block, once one has done so; zero means the user's limit
	whole       bool
	// boundsFrom is the size of a static module's diagram at which bounds take its place. Zero means never.
	boundsFrom int
}

// errTangled asks for the next attempt.
var errTangled = errors.New("the parts cannot be solved apart")

func (s *Solver) plan(source *dft.Graph, root, moments int, a attempt) (*plan, error) {
	g, roots := source.Cone(root)
	if !s.Whole && lift(g, roots[0]) {
		g, roots = g.Cone(roots...)
	}
	p := &plan{solver: s, moments: moments, boundsFrom: a.boundsFrom, index: map[int]int{}}
	p.negates = g.Any(func(n *dft.Signal) bool { return n.Op == dft.OpNot })
	var whole []int
	if a.whole && moments == 1 && !g.Any(func(n *dft.Signal) bool { return n.Op == dft.OpWhen }) {
		whole, p.attempt = roots, a
	}
	p.cut = newCut(g, roots[0], whole)
	if a.mostOutputs > 0 && len(p.outputs) > 0 {
		whole = p.crowded(a.mostOutputs)
		if whole != nil {
			g, moved := g.Cone(append(whole, p.root)...)
			p.cut, p.attempt = newCut(g, moved[len(whole)], moved[:len(whole)]), a
		}
	}
	_, err := p.unit(p.root)
	return p, err
}

func (p *plan) add(vertex int, made part) int {
	p.index[vertex], p.parts = len(p.parts), append(p.parts, made)
	return len(p.parts) - 1
}

// event gives the part for the lifetime of an event, without its causes.
func (p *plan) event(v int) int {
	if known, ok := p.index[^v]; ok {
		return known
	}
	return p.add(^v, part{node: v, cases: p.moments + 1, life: &p.Nodes[v].Life})
}

func (p *plan) blockPart(vertex int) (int, error) {
	if known, ok := p.index[vertex]; ok {
		return known, nil
	}
	outputs := p.outputs[vertex]
	made := part{node: outputs[0], cases: cases(len(outputs), p.moments)}
	if made.cases > mostCases || len(outputs) > mostOutputs {
		return 0, errTangled
	}
	g, moved := p.Cone(outputs...)
	if first := g.Nodes[len(g.Nodes)-1]; len(g.Nodes) == 2 && len(moved) == 1 && g.Nodes[0].Op == dft.OpOnce &&
		first.Op == dft.OpEvent && first.In == nil && first.Life.FirstFailure() != nil {
		made.life = first.Life.FirstFailure()
		return p.add(vertex, made), nil
	}
	var err error
	if made.block, err = p.solver.block(g, moved, p.moments, p.attempt.mostStates); err != nil {
		if p.attempt.mostStates > 0 && (work.Reached(err, work.States) || planner.IsDeclined(err)) && !errors.Is(err, ErrMaintained) {
			err = errTangled
		}
		return 0, err
	}
	return p.add(vertex, made), nil
}
