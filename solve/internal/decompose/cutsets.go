package decompose

import (
	"cmp"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/cutset"
	"faultnet/internal/graph"
	"faultnet/internal/planner"
	"faultnet/petri"
	"faultnet/solve/internal/reduce"
)

var (
	errArithmetic = planner.Decline("the condition computes with the states of several modules")
	errRepaired   = planner.Decline("a module can return to its first state, so the failure is not permanent")
)

// CutSets is the engine that bounds a condition over independent modules from its minimal cut sets, where its
// decision diagram is too large. It takes the kinds Steady and At, and Within if no module is repaired.
type CutSets struct {
	// Thorough takes much of the task's effort. Otherwise the work is not counted as effort, since it is
	// either brief or sure to come close, and a simulation should not get ahead of it.
	Thorough bool
}

// Name implements planner.Engine.
func (CutSets) Name() string { return "minimal cut sets" }

// Check implements planner.Engine.
func (e CutSets) Check(t planner.Task, _ petri.Measure) error {
	c := t.Model.(*condition)
	if f := c.structures[structureKey{c.model, c.goal}]; f == nil || !f.isLarge() || e.Thorough && !f.needsWork {
		return planner.ErrOtherModel
	}
	return nil
}

// Solve implements planner.Engine.
func (e CutSets) Solve(t planner.Task) []planner.Outcome {
	s, c := conditionOf(t)
	f := s.structureOf(c.model, c.goal)
	now, err := newGates(f, nil)
	if err != nil {
		return t.Fail(err)
	}
	outcomes, ever := t.Fail(errRepaired), now.ever()
	var taken []int
	var asked []petri.Measure
	for i, measure := range t.Measures {
		if measure.Kind == petri.Within && ever == nil {
			continue
		}
		if measure.Kind == petri.Within {
			measure.Kind = petri.At
		}
		taken, asked = append(taken, i), append(asked, measure)
	}
	classes, parts := s.classProbabilities(c.model, f.modules, slices.Repeat([]bool{true}, len(f.modules)), asked)
	for k, i := range taken {
		if parts[k].err != nil {
			outcomes[i] = planner.Failure(parts[k].err)
			continue
		}
		var v ctmc.Value
		if t.Measures[i].Kind == petri.Within && ever != now {
			var errBelow, errAbove error
			var above ctmc.Value
			v, errBelow = e.probability(s, now, classes[k], s.Tolerance)
			above, errAbove = e.probability(s, ever, classes[k], s.Tolerance)
			v.Upper, err = above.Upper, cmp.Or(errBelow, errAbove)
		} else {
			v, err = e.probability(s, now, classes[k], 2*s.Tolerance) // the tolerance counts each way
		}
		v.Mid, v.Exact = (v.Lower+v.Upper)/2, v.Upper == 0
		if err != nil {
			parts[k].stop = err
		}
		outcomes[i] = s.answer(parts[k], v, planner.CutSetBounds)
		if outcomes[i].Status == planner.Solved && !outcomes[i].Within(s.Tolerance) {
			outcomes[i].Status = planner.Bounded
		}
	}
	return outcomes
}

// probability bounds that of the goal, from those of the classes, to a relative width. The bounds hold even with an error.
func (e CutSets) probability(s *solver, g *gates, classes [][]ctmc.Value, width float64) (ctmc.Value, error) {
	for level, variables := range g.variables {
		for class, v := range classes[level] {
			if variables[class] != none {
				g.SetBetween(variables[class], max(v.Lower, 0), min(v.Upper, 1))
			}
		}
	}
	each := planner.CutSetWorkEach * len(g.modules)
	effort := cutset.Effort{Tolerance: width, Work: each + planner.CutSetWork, Stop: s.Err}
	affordable := min(s.Left()/planner.EffortPerCutSetStep, planner.LargeCutSetWork)
	if e.Thorough {
		effort.Work = each + int(affordable)
	} else {
		effort.Near, effort.NearWork = planner.NearMiss*width, each+planner.LargeCutSetWork
	}
	b, err := g.Probability(g.top, effort)
	g.needsWork = g.needsWork || b.Exhausted && b.Work < planner.LargeCutSetWork
	if e.Thorough {
		s.Spend(float64(b.Work) * planner.EffortPerCutSetStep)
		if b.Exhausted && affordable < planner.LargeCutSetWork {
			err = s.FallShort()
		}
	}
	return g.ofGoal(b), err
}

// ofGoal turns bounds on the top into bounds on the goal.
func (g *gates) ofGoal(b cutset.Bounds) ctmc.Value {
	if g.complement {
		const rounding = 1e-12 // which the subtraction lays bare
		b.Lower, b.Upper = max(1-b.Upper-rounding, 0), min(1-b.Lower+rounding, 1)
	}
	return ctmc.Value{Lower: b.Lower, Upper: b.Upper}
}

// gates is a structure function as a graph. Each module has a nominal class, the one that it starts in,
// and an exclusive variable for each other class.
type gates struct {
	cutset.Graph
	*structureFunction
	top        int
	complement bool    // the goal holds in the nominal classes, and the top is its negation
	variables  [][]int // by module and class
	literals   [][]int // likewise: the node that stands for the class in the gates
	atoms      map[reduce.Ref][2]int
	known      map[reduce.Ref]gate
}

// gate is a node of the graph, and its value when all modules are in their nominal class.
type gate struct {
	node    int
	nominal bool
}

// nominalClass is that of a module's likeliest first state, or else that in which no atom holds.
func nominalClass(b *module) int {
	if b.chain == nil {
		return 0
	}
	first := slices.MaxFunc(b.chain.Start, func(x, y ctmc.Mass) int { return cmp.Compare(x.P, y.P) })
	return int(b.class[first.State])
}

// none is the variable of a nominal class.
const none = -1

// newGates lets a class stand for all that follow it, if it is given those for each module and class.
func newGates(f *structureFunction, following [][][]int) (*gates, error) {
	g := &gates{structureFunction: f, atoms: map[reduce.Ref][2]int{}, known: map[reduce.Ref]gate{}}
	for level, b := range f.modules {
		for i, atom := range b.atoms {
			g.atoms[atom] = [2]int{level, i}
		}
		variables, nominal := make([]int, len(b.values)), nominalClass(b)
		for class := range variables {
			variables[class] = none
			if class != nominal {
				variables[class] = g.Variable(0)
			}
		}
		g.Exclusive(slices.Delete(slices.Clone(variables), nominal, nominal+1)...)
		literals := slices.Clone(variables)
		for class := range variables {
			if following != nil && class != nominal {
				literals[class] = g.Gate(1, planner.Pick(variables, following[level][class])...)
			}
		}
		g.variables, g.literals = append(g.variables, variables), append(g.literals, literals)
	}
	top, err := g.translate(f.goal)
	g.top, g.complement = top.node, top.nominal
	if g.complement {
		g.top = g.Not(top.node)
	}
	return g, err
}

func (g *gates) translate(r reduce.Ref) (gate, error) {
	made, ok := g.known[r]
	if ok {
		return made, nil
	}
	n := g.model.Nodes[r]
	switch at, isAtom := g.atoms[r]; {
	case isAtom:
		made = g.atom(at[0], at[1])
	case n.Op == petri.OpAtLeast:
		operands, holding := make([]int, len(n.Args)), 0
		for i, arg := range n.Args {
			operand, err := g.translate(arg)
			if err != nil {
				return made, err
			}
			operands[i] = operand.node
			if operand.nominal {
				holding++
			}
		}
		made = gate{g.Gate(n.Index, operands...), holding >= n.Index}
	default:
		return made, errArithmetic
	}
	g.known[r] = made
	return made, nil
}

// atom names the classes in which an atom differs from its nominal value.
func (g *gates) atom(level, index int) gate {
	values := g.modules[level].values
	made := gate{nominal: values[slices.Index(g.variables[level], none)][index] != 0}
	var others []int
	for class := range values {
		if (values[class][index] != 0) != made.nominal {
			others = append(others, g.literals[level][class])
		}
	}
	if len(others) == 1 {
		made.node = others[0]
	} else {
		made.node = g.Gate(1, others...)
	}
	if made.nominal {
		made.node = g.Not(made.node)
	}
	return made
}

// ever gives gates whose upper bound at a time is one for the goal having held by then, or nil if a module can
// return to its nominal class. A module that has been in a class is in one that follows it. Where the goal is
// permanent and monotone, these gates have the same function.
func (g *gates) ever() *gates {
	if g.complement {
		return nil
	}
	following, trend, same := make([][][]int, len(g.modules)), trendOf(g.model), true
	for level, b := range g.modules {
		next, nominal := make([][]int, len(b.values)), int32(nominalClass(b))
		for _, move := range b.moves(trend) {
			if move[1] == nominal {
				return nil
			}
			next[move[0]], same = append(next[move[0]], int(move[1])), same && move[0] == nominal
		}
		for class := range next {
			reached := graph.Reach(func(from int) []int { return next[from] }, class)
			following[level] = append(following[level], reached)
		}
	}
	if same {
		return g
	}
	closed, _ := newGates(g.structureFunction, following) // it has the gates of g
	return closed
}
