package ctmc

import (
	"errors"
	"slices"

	"faultnet/internal/work"
)

// system finds where mass spends its time, one strongly connected component after another.
type system struct {
	Options
	partition
	chain  *Chain
	stop   Set
	leak   float64           // a rate at which mass vanishes from every state
	solved map[int32]*solved // if not nil, keeps the work on each component for the next flow
	spare  []float64
	open   Set // the components from which an edge is known to lead out
	// timesOnly says that nobody asks what reaches the states in stop.
	timesOnly bool
	// impatient makes an iteration give up early, where the answer is only a help.
	impatient bool
	// estimating says that a proof is worth nothing, since the answer goes into an estimate.
	estimating bool
}

// solved is what a component keeps from one flow to the next.
type solved struct {
	factors     factored
	plan        *plan
	plans       int         // that have been given up
	last        int32       // the state that the next plan ends with
	eliminator  *eliminator // under way
	gaussSeidel *gaussSeidel
	multilevel  *multilevel
}

// component is a strongly connected part of a system. Its states are numbered from 0.
type component struct {
	*system
	states []int32
	offset int32
	closed bool
}

func newSystem(c *Chain, stop Set, o Options) (*system, error) {
	if c.states > smallComponent {
		if err := o.Reserve(20 * int64(c.states)); err != nil {
			return nil, err
		}
	}
	return &system{Options: o, partition: c.partition(stop), chain: c, stop: stop, open: NewSet(c.states)}, o.Err()
}

func (s *system) components() int { return len(s.starts) - 1 }

func (s *system) component(k int) component {
	c := component{system: s, states: s.order[s.starts[k]:s.starts[k+1]], offset: s.starts[k], closed: s.leak == 0}
	if !c.closed || k == s.components()-1 || s.stop.Has(c.states[0]) {
		return c
	}
	c.closed = !s.open.Has(int32(k))
	if c.closed && c.leadsOut() {
		c.closed = false
		s.open.Add(int32(k))
	}
	return c
}

// leadsOut starts with the states that were found last, since the way out is seldom near the start.
func (c component) leadsOut() bool {
	for _, state := range slices.Backward(c.states) {
		for e := range c.chain.Edges(state) {
			if !c.has(e.To) {
				return true
			}
		}
	}
	return false
}

// local gives the number of a state in the component, and whether it is in it.
func (c component) local(state int32) (int32, bool) {
	i := c.position[state] - c.offset
	return i, uint32(i) < uint32(len(c.states))
}

// initial gives the initial distribution as a vector.
func (c *Chain) initial() []float64 {
	x := work.Large[float64](c.states)
	for _, m := range c.Start {
		x[m.State] += m.P
	}
	return x
}

// flow turns x from the mass that starts in each state into the mean time spent there, or in a
// closed component into the probability of being there in the end. It solves the components that
// want accepts, or all if want is nil. If it fails, x is of no use unless Relative is below 1.
func (s *system) flow(x []float64, want func(component) bool) (Accuracy, error) {
	accuracy := Accuracy{Method: "elimination"}
	large := 0
	for k := range s.components() {
		if size := s.starts[k+1] - s.starts[k]; size > smallComponent || size > 1 && s.Approach == Iterative {
			large++
		}
	}
	var failure error
	for k := range s.components() {
		c := s.component(k)
		if want != nil && !want(c) {
			continue
		}
		if len(c.states) == 1 {
			c.single(x)
			continue
		}
		part, err := c.solve(x, s.Tolerance/float64(max(large, 1)))
		if err != nil {
			failure = err
			if !(part.Relative > 0 && part.Relative < 1) {
				return Accuracy{Relative: 1}, err
			}
		}
		accuracy.Relative = compound(accuracy.Relative, part.Relative)
		if part.Method != "" && !accuracy.Estimated {
			accuracy.Method, accuracy.Estimated = part.Method, part.Estimated
		}
	}
	return accuracy, failure
}

func (c component) single(x []float64) {
	switch state := c.states[0]; {
	case c.closed:
	case c.stop.Has(state):
		x[state] /= c.leak
	case x[state] < tiny:
		x[state] = 0
	default:
		x[state] /= c.chain.Exit(state) + c.leak
		c.chain.scatter(state, x[state], x)
	}
}

// solve does flow's work for a component of several states.
func (c component) solve(x []float64, tolerance float64) (Accuracy, error) {
	b := x // where the numbers agree, as in an irreducible chain, no copy is needed
	if len(c.states) < len(x) {
		b = work.Large[float64](len(c.states))
		for i, state := range c.states {
			b[i] = x[state]
		}
	}
	if total(b) == 0 {
		return Accuracy{}, nil
	}
	accuracy, err := c.choose(b, tolerance)
	matters := func(state int32) bool { return !c.timesOnly || !c.stop.Has(state) }
	if !c.closed && slices.ContainsFunc(c.order[int(c.offset)+len(c.states):], matters) {
		for i, state := range c.states {
			c.chain.scatter(state, b[i], x)
		}
	}
	for i, state := range c.states {
		x[state] = b[i]
	}
	return accuracy, err
}

// errCostly says that a method gave up within its allowance of work.
var errCostly = errors.New("too costly")

// choose solves in place by elimination or by iteration. Which is faster cannot be told in
// advance, so an iteration that goes on lets the others try, each time with more work allowed.
func (c component) choose(b []float64, tolerance float64) (Accuracy, error) {
	kept := c.solved[c.offset]
	if kept == nil {
		kept = new(solved)
		if c.solved != nil {
			c.solved[c.offset] = kept
		}
	}
	eliminate := func(allowance float64) (err error) {
		if kept.factors == nil {
			kept.factors, err = c.factorise(kept, allowance)
		}
		return err
	}
	var aggregated Accuracy
	var entering []Mass // kept apart, since the iteration may work in b
	mass := total(b)
	for i := 0; i < len(b) && !c.closed && (len(b) > smallComponent || c.Approach == Iterative); i++ {
		if b[i] > 0 {
			entering = append(entering, Mass{int32(i), b[i] / mass})
		}
	}
	aggregate := func(allowance float64) (err error) {
		if kept.multilevel == nil {
			kept.multilevel, err = c.newMultilevel()
		}
		if err == nil {
			aggregated, err = kept.multilevel.solve(entering, tolerance, allowance)
		}
		return err
	}
	if kept.multilevel != nil && kept.multilevel.converged && aggregate(c.mostWork()/10) == nil {
		return aggregated, kept.multilevel.result(b, mass)
	}
	if kept.factors == nil && (c.Approach == Iterative || c.Approach == Either && len(c.states) > smallComponent) {
		accuracy, err := c.iterate(kept, b, tolerance, alternatives{
			eliminate: func(allowance float64) bool { return c.Approach == Either && eliminate(allowance) == nil },
			aggregate: func(allowance float64) bool { return aggregate(allowance) == nil },
		})
		if aggregated.Estimated && errors.Is(err, errSolvedOtherwise) {
			return aggregated, kept.multilevel.result(b, mass)
		}
		if kept.factors == nil {
			return accuracy, err
		}
		kept.gaussSeidel = nil
	}
	if err := eliminate(c.mostWork()); errors.Is(err, errCostly) {
		return Accuracy{}, errLongElimination(len(c.states))
	} else if err != nil {
		return Accuracy{}, err
	}
	return Accuracy{}, kept.factors.solve(b)
}
