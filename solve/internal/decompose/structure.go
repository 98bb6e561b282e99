package decompose

import (
	"errors"
	"slices"

	"faultnet/internal/bdd"
	"faultnet/internal/planner"
	"faultnet/petri"
	"faultnet/solve/internal/reduce"
)

// structureFunction is a condition as a function of the classes of independent modules.
type structureFunction struct {
	model     *reduce.Model
	goal      reduce.Ref // over the atoms of the modules
	modules   []*module
	diagram   *diagram
	err       error // why there is no diagram; unless it is errLargeDiagram, there are no modules either
	limit     int   // the nodes that the diagram has been allowed
	needsWork bool  // more work would narrow the bounds from its cut sets
}

type structureKey struct {
	model *reduce.Model
	goal  reduce.Ref
}

// structureOf splits a goal once for all engines, and gives it a diagram if a small one will do.
func (s *solver) structureOf(m *reduce.Model, goal reduce.Ref) *structureFunction {
	key := structureKey{m, goal}
	if known := s.structures[key]; known != nil {
		return known
	}
	e, gathered, err := s.encode(m, goal)
	f := &structureFunction{model: m, goal: gathered, err: err}
	if err == nil {
		f.modules = e.modules
		s.compile(f, planner.DiagramNodes+planner.DiagramNodesEach*len(f.modules))
	}
	// What a limit has cut short may succeed under another, and only what is large is worth keeping.
	if f.isLarge() && s.Err() == nil {
		s.structures[key] = f
	}
	return f
}

func (f *structureFunction) isLarge() bool { return errors.Is(f.err, errLargeDiagram) }

// newDiagram gives the diagram of a goal, and declines if that lies in one module.
func (s *solver) newDiagram(m *reduce.Model, goal reduce.Ref) (*diagram, error) {
	f := s.structureOf(m, goal)
	return f.diagram, f.err
}

// compile searches for an order of the modules under which the diagram has at most so many nodes. The first is
// that in which the goal names them, which keeps like modules together for lumping.
func (s *solver) compile(f *structureFunction, limit int) {
	var operands [][]int
	orders := map[bdd.Heuristic][]*module{bdd.LeavesFirst: f.modules}
	var e *encoder
	var function bdd.Ref
	f.limit, f.err = limit, errLargeDiagram
	err := bdd.Search(len(f.modules), limit, s.Err, func(b *bdd.Builder, h bdd.Heuristic) error {
		if orders[h] == nil {
			if operands == nil {
				operands = f.graph()
			}
			orders[h] = planner.Pick(f.modules, bdd.Order(operands, len(operands)-1, h))
		}
		e = s.newEncoder(f.model, orders[h])
		e.builder = b
		function = e.truth(f.goal)
		if e.pairs > mostPairs {
			return errLargeDiagram
		}
		return b.Err()
	})
	if err == nil {
		e.builder.SetLimit(planner.LargeDiagramNodes) // for what is asked of the diagram
		f.diagram, f.err = e.diagram(function)
	}
}

// graph gives the operands of each node. The modules come first, as the leaves, and the goal last.
func (f *structureFunction) graph() [][]int {
	operands, numbers := make([][]int, len(f.modules)), map[reduce.Ref]int{}
	for level, b := range f.modules {
		for _, atom := range b.atoms {
			numbers[atom] = level
		}
	}
	var visit func(r reduce.Ref) int
	visit = func(r reduce.Ref) int {
		if _, known := numbers[r]; !known {
			var list []int
			for _, arg := range f.model.Nodes[r].Args {
				if f.model.Nodes[arg].Op != petri.OpConst {
					list = append(list, visit(arg))
				}
			}
			numbers[r], operands = len(operands), append(operands, list)
		}
		return numbers[r]
	}
	visit(f.goal)
	return operands
}

// largeStructures lists those of a condition, and of its subsystems, whose diagram an engine has found too large.
func (c *condition) largeStructures() (list []*structureFunction) {
	for _, goal := range append([]reduce.Ref{c.goal}, c.terms...) {
		if f := c.structures[structureKey{c.model, goal}]; f != nil && f.isLarge() && !slices.Contains(list, f) {
			list = append(list, f)
		}
	}
	return list
}

// LargeDiagram is the engine that allows a decision diagram far more nodes, once the cheaper methods have failed,
// and then hands the condition back to the engines that need one.
type LargeDiagram struct{ Nodes int }

// Name implements planner.Engine.
func (LargeDiagram) Name() string { return "large decision diagram" }

// Check implements planner.Engine.
func (e LargeDiagram) Check(t planner.Task, m petri.Measure) error {
	large := t.Model.(*condition).largeStructures()
	switch {
	case large == nil || large[0].limit >= e.Nodes:
		return planner.ErrOtherModel
	case (m.Kind == petri.Within || m.Kind == petri.MTTF) && t.Tolerance >= planner.CoarseTolerance,
		m.Kind == petri.Frequency && t.Tolerance > planner.FinestSimulation:
		return planner.Decline("simulation is likely to be quicker at this precision")
	}
	return nil
}

// Solve implements planner.Engine.
func (e LargeDiagram) Solve(t planner.Task) []planner.Outcome {
	s, c := conditionOf(t)
	for _, f := range c.largeStructures() {
		effort := float64(e.Nodes) * planner.EffortPerDiagramNode
		if s.Affords(effort) != nil {
			return t.Fail(f.err)
		}
		if f.limit < e.Nodes {
			s.compile(f, e.Nodes)
		}
		if f.err != nil {
			s.Spend(effort)
			return t.Fail(f.err)
		}
	}
	again := s.task(&condition{model: c.model, goal: c.goal, asGiven: c.asGiven, isPart: true}, t.Measures)
	again.AcceptsBounds = true
	return again.Run(planner.OfCondition)
}
