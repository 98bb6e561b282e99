package decompose

import (
	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/solve/internal/reduce"
)

// This file offers the steps of a decomposition to those who write nets of the parts, and solve nothing.

// InSeries gives independent conditions of which one holds exactly when a goal does.
func InSeries(m *reduce.Model, goal reduce.Ref) []reduce.Ref { return series(m, goal) }

// Lump gives the class of each state in the coarsest lumping that keeps labels apart, or nil if it
// takes too long to find.
func Lump(c *ctmc.Chain, labels []int32) []int32 {
	return (&refiner{labelledChain: labelChain(c, labels), class: labels}).refine()
}

// The nodes of a Diagram that decide.
const (
	Fails = fails
	Holds = holds
)

// Diagram is a condition as a decision diagram over independent modules.
type Diagram struct {
	// Classes gives for each module the conditions of which exactly one holds.
	Classes [][]reduce.Ref
	// Nodes has children before their parents. The first two are Fails and Holds.
	Nodes []Node
	Root  int32

	solver  *solver
	diagram *diagram
}

// Node asks for the class of a module, and has a child for each.
type Node struct {
	Module int
	Next   []int32
}

// NewDiagram declines if the goal lies in one module, or the diagram is large.
func NewDiagram(t planner.Task, m *reduce.Model, goal reduce.Ref) (*Diagram, error) {
	s := &solver{Task: t, decomposition: &decomposition{evenIfSmall: true, structures: map[structureKey]*structureFunction{}}}
	d, err := s.newDiagram(m, goal)
	if err != nil {
		return nil, err
	}
	public := &Diagram{Classes: make([][]reduce.Ref, len(d.modules)), Root: d.root, solver: s, diagram: d}
	for level, b := range d.modules {
		for class := range b.values {
			public.Classes[level] = append(public.Classes[level], b.condition(m, class))
		}
	}
	for _, n := range d.nodes {
		public.Nodes = append(public.Nodes, Node{n.level, n.next})
	}
	return public, nil
}

// Composed gives the smallest chain of all modules up to the moment at which the condition holds, and
// the states in which it does. It declines if that chain is large.
func (d *Diagram) Composed() (*ctmc.Chain, ctmc.Set, error) {
	chain, err := d.solver.compose(d.diagram, nil)
	if err != nil {
		return nil, nil, err
	}
	return chain.Markov(), chain.With(holds), nil
}
