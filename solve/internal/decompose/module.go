package decompose

import (
	"encoding/binary"
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/graph"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/nonmarkov"
	"faultnet/solve/internal/phased"
	"faultnet/solve/internal/reduce"
	"faultnet/solve/internal/statespace"
)

// module is an independent part of a model.
type module struct {
	atoms  []reduce.Ref
	values [][]float64 // of each atom in each class

	// The chain is nil if the module is too large. If the module has general delays, the chain
	// only tells what may happen.
	chain    *ctmc.Chain
	class    []int32 // of each state
	general  bool
	lifetime *nonmarkov.Distribution // if the module is one smooth delay from its first state to its second
	periodic bool                    // it may keep to a fixed cycle for ever
	// phases is set for a module with periodic tests and no general delays. It counts as general, but its chain
	// is that between two tests.
	phases *phased.Space

	longRun *ctmc.Distribution
}

// markov tells whether the chain of the module is all there is to know.
func (b *module) markov() bool { return b.chain != nil && !b.general }

// states enumerates the cone of some nodes, as far as the first if stop is set. Without an error
// the space is nil if it is too large.
func (s *solver) states(m *reduce.Model, stop bool, roots ...reduce.Ref) (*statespace.Space, []*petri.Expr, *petri.Net, error) {
	t := s.Task
	var exprs []*petri.Expr
	t.Net, exprs, _ = m.Emit(roots...)
	if hasTooManyReactions(t.Net) {
		return nil, exprs, t.Net, nil
	}
	everyOrder := !t.Uses(planner.PartialOrder) || structure.HasGeneral(t.Net)
	gen, err := statespace.NewGenerator(t.Net, statespace.GeneratorOptions{EveryOrder: everyOrder})
	if err != nil {
		return nil, nil, nil, err
	}
	t.Threads = 1
	t.LimitStates(planner.ModuleStates)
	var end *petri.Expr
	if stop {
		end = exprs[0]
	}
	space, err := statespace.Explore(gen, end, t.Budget)
	if work.AsStop(err) != nil {
		space, err = nil, s.Err()
	}
	return space, exprs, t.Net, err
}

// hasTooManyReactions tells a module that is not worth a trial enumeration. Each failure of a shared cause
// would set off a cascade of immediate transitions, so it would take minutes to find the states too many.
func hasTooManyReactions(net *petri.Net) bool {
	immediate := 0
	for i := range net.Transitions {
		if net.Transitions[i].Timing == petri.Immediate {
			immediate++
		}
	}
	return min(immediate, len(net.Transitions)-immediate) > mostReactions
}

// classify finds the classes of a module.
func (s *solver) classify(m *reduce.Model, b *module) (*statespace.Space, error) {
	if hasTests(m, b.atoms...) {
		b.general, b.periodic = true, true
		if err := s.classifyPhased(m, b); err != nil || b.phases != nil {
			return nil, err
		}
		return nil, b.allTruthValues(m)
	}
	space, atoms, net, err := s.states(m, false, b.atoms...)
	if err != nil {
		return nil, err
	}
	b.general = structure.HasGeneral(net)
	if space == nil {
		b.periodic = slices.ContainsFunc(net.Transitions, fixed)
		return nil, b.allTruthValues(m)
	}
	b.chain = space.Chain
	b.sortIntoClasses(space.Generator, space.Table, atoms)
	if b.general && len(b.values) > mostClasses {
		return nil, errLargeModule
	}
	if b.general {
		b.periodic, b.lifetime = mayBePeriodic(space), lifetimeOf(space)
	}
	return space, nil
}

// sortIntoClasses gives each state the class of its atoms' values. It keeps the classes that the module has.
func (b *module) sortIntoClasses(gen *statespace.Generator, states *statespace.Table, atoms []*petri.Expr) {
	var key []byte
	keyOf := func(values []float64) []byte {
		key = key[:0]
		for _, value := range values {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(value))
		}
		return key
	}
	numbers, known := make([]statespace.Number, len(atoms)), map[string]int32{}
	for i, atom := range atoms {
		numbers[i] = gen.Number(atom)
	}
	for class, values := range b.values {
		known[string(keyOf(values))] = int32(class)
	}
	b.class = make([]int32, states.Len())
	values := make([]float64, len(atoms))
	for state := range b.class {
		for i, number := range numbers {
			values[i] = number(states.Marking(int32(state)))
		}
		class, ok := known[string(keyOf(values))]
		if !ok {
			class = int32(len(b.values))
			known[string(key)], b.values = class, append(b.values, slices.Clone(values))
		}
		b.class[state] = class
	}
}

// lifetimeOf gives the distribution of a module that is one delay, unless that has a corner or is nearly fixed.
func lifetimeOf(space *statespace.Space) *nonmarkov.Distribution {
	transitions, c := space.Generator.Net.Transitions, space.Chain
	if len(transitions) != 1 || c.States() != 2 || c.Size() != 3 || c.Exit(0) == 0 {
		return nil
	}
	t := transitions[0]
	if t.Timing < petri.Erlang || slices.ContainsFunc(t.Delay, func(e *petri.Expr) bool { return e.Op != petri.OpConst }) {
		return nil
	}
	distribution := &nonmarkov.Distribution{Timing: t.Timing, A: t.Delay[0].Value, B: t.Delay[1].Value}
	isProper := distribution.B > 0 && (distribution.A > 0 || t.Timing >= petri.Normal)
	if !isProper || !(distribution.Spread()*sharpestDelay > distribution.Median()) {
		return nil
	}
	return distribution
}

// allTruthValues takes every combination of truth values as a class.
func (b *module) allTruthValues(m *reduce.Model) error {
	if len(b.atoms) > mostAtoms || slices.ContainsFunc(b.atoms, func(r reduce.Ref) bool { return !m.Nodes[r].Boolean }) {
		return errLargeModule
	}
	for class := range 1 << len(b.atoms) {
		values := make([]float64, len(b.atoms))
		for i := range values {
			values[i] = float64(class >> i & 1)
		}
		b.values = append(b.values, values)
	}
	return nil
}

// fixed tells whether a delay can take one value with a probability above zero.
func fixed(t petri.Transition) bool {
	constant := func(i int) bool { return t.Delay[i].Op == petri.OpConst }
	switch t.Timing {
	case petri.Uniform:
		return !constant(0) || !constant(1) || t.Delay[0].Value == t.Delay[1].Value
	case petri.Normal, petri.LogNormal:
		return !constant(1) || t.Delay[1].Value == 0
	default:
		return t.Timing == petri.Deterministic
	}
}

// mayBePeriodic tells whether fixed delays could follow each other for ever. If every cycle with such a
// firing passes a state in which none runs, the module forgets its phase.
func mayBePeriodic(space *statespace.Space) bool {
	transitions := space.Generator.Net.Transitions
	next := make([][]int, space.Chain.States())
	for i := range transitions {
		for state := 0; fixed(transitions[i]) && state < len(next); state++ {
			if rate, _ := space.Generator.Rate(i, space.Table.Marking(int32(state))); rate > 0 && next[state] == nil {
				for e := range space.Chain.Edges(int32(state)) {
					next[state] = append(next[state], int(e.To))
				}
			}
		}
	}
	component := graph.ComponentOf(next)
	for state := range next {
		for e := range space.Chain.Edges(int32(state)) {
			if component[e.To] == component[state] && fixed(transitions[space.Fired[e.Label]]) {
				return true
			}
		}
	}
	return false
}

// moves lists the pairs of classes between which the module may move.
func (b *module) moves(trend func() *reduce.Monotonicity) [][2]int32 {
	var moves [][2]int32
	if b.chain != nil {
		seen := map[[2]int32]bool{}
		for state, from := range b.class {
			for e := range b.chain.Edges(int32(state)) {
				if move := [2]int32{from, b.class[e.To]}; move[0] != move[1] && !seen[move] {
					seen[move], moves = true, append(moves, move)
				}
			}
		}
		return moves
	}
	t := trend()
	for from, before := range b.values {
		for to, after := range b.values {
			possible := from != to
			for i, atom := range b.atoms {
				ends, begins := before[i] > after[i], before[i] < after[i]
				if ends && t.Permanent(atom) || begins && t.Permanent(t.Not(atom)) {
					possible = false
				}
			}
			if possible {
				moves = append(moves, [2]int32{int32(from), int32(to)})
			}
		}
	}
	return moves
}

// sets gives the states of each class.
func (b *module) sets() []ctmc.Set {
	sets := make([]ctmc.Set, len(b.values))
	for class := range sets {
		sets[class] = ctmc.NewSet(len(b.class))
	}
	for state, class := range b.class {
		sets[class].Add(int32(state))
	}
	return sets
}

// condition holds in one class.
func (b *module) condition(m *reduce.Model, class int) reduce.Ref {
	parts := make([]reduce.Ref, len(b.atoms))
	for i, atom := range b.atoms {
		parts[i] = m.Apply(petri.OpEq, 0, atom, m.Const(b.values[class][i]))
	}
	return m.And(parts...)
}
