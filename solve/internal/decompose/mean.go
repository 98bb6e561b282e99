package decompose

import (
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/petri"
	"faultnet/solve/internal/reduce"
)

// total is a sum of values times numbers of either sign.
type total struct {
	ctmc.Value
	gains, losses float64
}

func (t *total) add(factor float64, v ctmc.Value) {
	t.AddScaled(factor, v)
	t.gains, t.losses = t.gains+max(factor*v.Mid, 0), t.losses+max(-factor*v.Mid, 0)
}

// SumOfMeans is the engine that gives the long-run mean of a sum term by term. It declines where the
// terms cancel so far that enumeration may know better, as it does where the sum is constant.
type SumOfMeans struct{}

// Name implements planner.Engine.
func (SumOfMeans) Name() string { return "sum of means" }

// Check implements planner.Engine.
func (SumOfMeans) Check(planner.Task, petri.Measure) error { return nil }

// Solve implements planner.Engine.
func (SumOfMeans) Solve(t planner.Task) []planner.Outcome {
	s, c := conditionOf(t)
	return slices.Repeat([]planner.Outcome{s.mean(c.model, c.goal)}, len(t.Measures))
}

func (s *solver) mean(m *reduce.Model, r reduce.Ref) planner.Outcome {
	if modules, _ := split(m, reduce.Nowhere, r); len(modules) < 2 {
		return planner.Failure(errOneModule)
	}
	var c provenance
	var sum total
	part, terms := s.shared(1), 0
	var add func(factor float64, r reduce.Ref)
	add = func(factor float64, r reduce.Ref) {
		terms++
		if terms > mostPairs || math.IsNaN(factor) || math.IsInf(factor, 0) {
			c.err = planner.Decline("the sum has too many terms, or a factor that is not finite")
		}
		if c.err != nil {
			return
		}
		factors, args := linear(m, r)
		for i, arg := range args {
			add(factor*factors[i], arg)
		}
		if args == nil {
			part.term(m, factor, r, &sum, &c)
		}
	}
	add(1, r)
	noise := 0x1p-46 * min(sum.gains, sum.losses)
	sum.Lower, sum.Upper = sum.Lower-noise, sum.Upper+noise
	if math.IsNaN(sum.Mid) || math.IsInf(sum.Mid, 0) || noise > s.Tolerance*math.Abs(sum.Mid) {
		return planner.Failure(planner.Decline("the terms cancel, or are not finite"))
	}
	return s.answer(c, sum.Value, methodModules)
}

// linear writes a node as a sum of others times numbers, if it is one.
func linear(m *reduce.Model, r reduce.Ref) ([]float64, []reduce.Ref) {
	n := m.Nodes[r]
	switch n.Op {
	case petri.OpAdd:
		return slices.Repeat([]float64{1}, len(n.Args)), n.Args
	case petri.OpSub:
		return []float64{1, -1}, n.Args
	case petri.OpDiv:
		if divisor, constant := m.Constant(n.Args[1]); constant {
			return []float64{1 / divisor}, n.Args[:1]
		}
	case petri.OpMul:
		for i := 0; len(n.Args) == 2 && i < 2; i++ {
			if factor, constant := m.Constant(n.Args[i]); constant {
				return []float64{factor}, n.Args[1-i : 2-i]
			}
		}
	}
	return nil, nil
}

// term adds the mean of a node that is no sum, as each of its values times its probability.
func (s *solver) term(m *reduce.Model, factor float64, r reduce.Ref, sum *total, c *provenance) {
	if value, constant := m.Constant(r); constant {
		sum.add(factor*value, ctmc.Exactly(1))
		return
	}
	e, gathered, err := s.encode(m, r)
	if err != nil {
		a := s.undivided(m, []reduce.Ref{r}, []petri.Measure{{Kind: petri.Mean}})[0]
		if a.Err != nil {
			c.err = a.Err
		}
		sum.add(factor, c.take(a, 0))
		return
	}
	options := e.number(gathered)
	_, c.err = e.diagram(0)
	if c.err != nil {
		return
	}
	all := slices.Repeat([]bool{true}, len(e.modules))
	classes, accounts := s.classProbabilities(m, e.modules, all, []petri.Measure{{Kind: petri.Steady}})
	if accounts[0].err != nil || accounts[0].stop != nil || accounts[0].sampled > 0 {
		c.err = errLargeModule
		return
	}
	c.states, c.estimated = c.states+accounts[0].states, c.estimated || accounts[0].estimated
	for _, o := range options {
		d, _ := e.diagram(o.where)
		if p := d.probability(classes[0]); p.Upper > 0 {
			sum.add(factor*o.value, p)
		}
	}
}
