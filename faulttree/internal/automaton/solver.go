package automaton

import (
	"fmt"
	"math"

	"faultnet/internal/ctmc"
)

// Range holds the least and the greatest value of a measure.
type Range struct{ Min, Max ctmc.Value }

// Scaled multiplies both ends by a factor that is not negative.
func (r Range) Scaled(factor float64) Range {
	for _, v := range []*ctmc.Value{&r.Min, &r.Max} {
		v.Mid, v.Lower, v.Upper = v.Mid*factor, v.Lower*factor, v.Upper*factor
	}
	return r
}

// Point is a range with nothing open.
func Point(v ctmc.Value) Range { return Range{v, v} }

// Open tells whether the two ends are known to differ.
func (r Range) Open() bool { return r.Min.Upper < r.Max.Lower*(1-1e-12) }

// Joined gives the one value of a range that is not open, with bounds that hold both ends.
func (r Range) Joined() ctmc.Value {
	v := r.Max
	v.Lower, v.Upper = min(v.Lower, r.Min.Lower), max(v.Upper, r.Min.Upper)
	v.Exact, v.Estimated = v.Exact && r.Min.Exact, v.Estimated || r.Min.Estimated
	return v
}

// Estimate is a value whose error is estimated.
func Estimate(value, err float64, method string) ctmc.Value {
	if math.IsInf(value, 0) {
		return ctmc.Exactly(value)
	}
	return ctmc.Value{Mid: value, Lower: max(0, value-err), Upper: value + err, Estimated: true, Method: method}
}

// Set tells which states of the automaton that was given to New are meant.
type Set func(state int) bool

// TimeLockError says that the automaton can take instantaneous steps for ever.
type TimeLockError struct{ State int }

func (e *TimeLockError) Error() string {
	return fmt.Sprintf("instantaneous steps can go on for ever from state %d, so that no time passes", e.State)
}

// Solver answers questions about one automaton.
type Solver struct {
	*Automaton
	old   []int
	chain *ctmc.Chain // nil if choices or loops of instantaneous states remain
	// instants holds the strong components of the instantaneous states, successors first.
	instants []component
}

type component struct {
	members []int
	cyclic  bool
}

// New reduces an automaton and makes it ready to solve.
func New(a *Automaton) (*Solver, error) {
	s := &Solver{}
	s.Automaton, s.old = a.Reduced()
	s.chain = s.asChain()
	if s.chain != nil {
		return s, nil
	}
	if traps := s.endComponents(func(state int) bool { return !s.timed[state] }); len(traps) > 0 {
		return nil, &TimeLockError{s.old[traps[0][0]]}
	}
	s.components(func(state, _ int) bool { return !s.timed[state] }, func(members []int, cyclic bool) {
		if !s.timed[members[0]] {
			s.instants = append(s.instants, component{append([]int(nil), members...), cyclic})
		}
	})
	return s, nil
}

func (s *Solver) asChain() *ctmc.Chain {
	if s.Open() {
		return nil
	}
	var b ctmc.Builder
	for state, timed := range s.timed {
		for _, e := range s.Edges(state) {
			if !s.timed[e.To] {
				return nil
			}
			if timed {
				b.Add(e.To, e.Value)
			}
		}
		b.EndRow()
	}
	if s.timed[0] {
		return b.Chain(ctmc.Mass{P: 1})
	}
	var start []ctmc.Mass
	for _, e := range s.Edges(0) {
		start = append(start, ctmc.Mass{State: e.To, P: e.Value})
	}
	return b.Chain(start...)
}

// TimedStates counts the states in which time passes.
func (s *Solver) TimedStates() (count int) {
	for _, timed := range s.timed {
		if timed {
			count++
		}
	}
	return count
}

func (s *Solver) set(in Set) ctmc.Set {
	set := ctmc.NewSet(s.States())
	for state, old := range s.old {
		if s.timed[state] && in(old) {
			set.Add(int32(state))
		}
	}
	return set
}

// At gives, for each time and each set, the probability of being in the set then.
// An infinite time asks for the long run.
func (s *Solver) At(times []float64, sets []Set, o ctmc.Options) ([][]Range, error) {
	bits := make([]ctmc.Set, len(sets))
	for i, in := range sets {
		bits[i] = s.set(in)
	}
	ranges := make([][]Range, len(times))
	var queries []ctmc.Query
	for i, t := range times {
		ranges[i] = make([]Range, len(sets))
		var err error
		switch {
		case s.chain == nil:
			err = s.openAt(ranges[i], t, bits, o)
		case math.IsInf(t, 1):
			err = s.chainLimit(ranges[i], bits, o)
		default:
			for _, set := range bits {
				queries = append(queries, ctmc.Query{Time: t, Set: set})
			}
		}
		if err != nil {
			return nil, err
		}
	}
	if queries == nil {
		return ranges, nil
	}
	values, err := ctmc.Transient(s.chain, nil, queries, o)
	if err != nil {
		return nil, err
	}
	for i, t := range times {
		for j := 0; j < len(sets) && !math.IsInf(t, 1); j++ {
			ranges[i][j], values = Point(values[0]), values[1:]
		}
	}
	return ranges, nil
}

func (s *Solver) chainLimit(ranges []Range, sets []ctmc.Set, o ctmc.Options) error {
	d, err := ctmc.LongRun(s.chain, nil, o)
	if err != nil {
		return err
	}
	for j, set := range sets {
		ranges[j] = Point(d.Probability(set))
	}
	return nil
}

func (s *Solver) openAt(ranges []Range, t float64, sets []ctmc.Set, o ctmc.Options) (err error) {
	for j, set := range sets {
		ranges[j], err = bothWays(func(d direction) (ctmc.Value, error) {
			if math.IsInf(t, 1) {
				return s.longRun(set, d, o)
			}
			return s.transient(set, t, d, o)
		})
		if err != nil {
			return err
		}
		ranges[j] = Range{ranges[j].Min.Probability(), ranges[j].Max.Probability()}
	}
	return nil
}

// MeanTime gives the mean time until a timed state of a goal is reached.
func (s *Solver) MeanTime(goal Set, o ctmc.Options) (Range, error) {
	set := s.set(goal)
	if s.chain != nil {
		v, err := ctmc.MeanTime(s.chain, set, o)
		return Point(v), err
	}
	return bothWays(func(d direction) (ctmc.Value, error) { return s.meanTime(set, d, o) })
}

// direction is 1 to seek the greatest value, and -1 the least.
type direction float64

// better tells whether a is beyond b by more than a relative margin.
func (d direction) better(a, b, margin float64) bool {
	if d > 0 {
		return a > b*(1+margin)
	}
	return a*(1+margin) < b
}

func bothWays(solve func(direction) (ctmc.Value, error)) (Range, error) {
	least, err := solve(-1)
	if err != nil {
		return Range{}, err
	}
	greatest, err := solve(1)
	return Range{least, greatest}, err
}

func dot(edges []Edge, v []float64) (sum float64) {
	for _, e := range edges {
		sum += e.Value * v[e.To]
	}
	return sum
}

// best gives the best choice of an instantaneous state, and its value.
func (s *Solver) best(state int, v []float64, d direction) (choice int, value float64) {
	first, end := s.span(state)
	choice, value = first, dot(s.choice(first), v)
	for c := first + 1; c < end; c++ {
		if x := dot(s.choice(c), v); d.better(x, value, 0) {
			choice, value = c, x
		}
	}
	return choice, value
}

// settle gives the instantaneous states their values from those of the timed ones.
// It goes round a loop until nothing changes, and tells whether that came about.
func (s *Solver) settle(v []float64, value func(state int) float64) bool {
	const mostRounds = 100_000
	for _, c := range s.instants {
		for round, moved := 0, true; moved; round++ {
			moved = false
			if round == mostRounds {
				return false
			}
			for _, state := range c.members {
				x := value(state)
				moved = moved || c.cyclic && math.Abs(x-v[state]) > 1e-15*x
				v[state] = x
			}
		}
	}
	return true
}
