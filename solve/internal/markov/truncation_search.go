package markov

import (
	"container/heap"
	"math"
	"math/bits"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/reduce"
	"faultnet/solve/internal/statespace"
)

// The states of a sample that stand for no marking, or for many.
const (
	lost int32 = iota
	ended
	firstState
)

// lightest is the last of the binary orders of magnitude that weights are counted in.
const lightest = 1000

type move struct {
	to   int32
	rate float64
}

// sample is the likeliest states with their moves.
type sample struct {
	generator *statespace.Generator
	table     *statespace.Table // state s has the marking s-firstState
	start     []ctmc.Mass
	moves     []move
	rows      [][2]int // where the moves of each marking lie
	work      float64
	// The moves that lead to lost, and their weight, by order of magnitude.
	counts, weights [lightest + 1]float64
	open            bool // some move does
}

// queue holds the markings that are yet to be expanded, the likeliest first.
type queue []move

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].rate > q[j].rate }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(x any)        { *q = append(*q, x.(move)) }
func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// search says which states to take. The weight of a state is the probability of the likeliest path to it.
type search struct {
	work.Budget
	groups     *reduce.Symmetries
	places     int // those that are not derived, which come first
	immediates int
	stop       *petri.Expr // nil, or where no measure cares what follows
	discount   float64     // one over the longest time that a measure asks about
	threshold  float64
	states     int
	effort     float64
}

// searcher holds the state of one search.
type searcher struct {
	search
	*sample
	stepper *statespace.Stepper
	stops   statespace.Condition
	found   statespace.Successors
	best    []float64 // the weight of each marking; infinite once it is expanded
	queue   queue
	tokens  []int64
	copies  []float64
}

func (s search) run(gen *statespace.Generator) (result *sample, err error) {
	err = gen.Retry(func(gen *statespace.Generator) error {
		result = &sample{generator: gen, table: statespace.NewTable(gen.Words)}
		x := &searcher{search: s, sample: result, stepper: gen.NewStepper(s.Budget)}
		x.tokens, x.copies = make([]int64, s.places), make([]float64, len(gen.Net.Transitions))
		if s.stop != nil {
			x.stops = gen.Condition(s.stop)
		}
		return x.explore()
	})
	return result, err
}

func (x *searcher) explore() error {
	if err := x.stepper.Settle(x.generator.Initial(), &x.found); err != nil {
		return err
	}
	for i, m := range x.found.Moves {
		x.start = append(x.start, ctmc.Mass{State: x.state(x.found.Marking(i), m.Rate), P: m.Rate})
	}
	for expanded, checked := 0, 0.0; len(x.queue) > 0; {
		next := heap.Pop(&x.queue).(move)
		if next.rate < x.best[next.to] {
			continue
		}
		x.best[next.to] = math.Inf(1)
		// One state of a wide net may take as long as thousands of a narrow one.
		expanded++
		if expanded%256 == 0 || x.work > checked+1e6 {
			checked = x.work
			if err := x.check(); err != nil {
				return err
			}
		}
		first := len(x.moves)
		if x.work > x.effort { // the state is kept, but nothing is known of what follows it
			x.moves = append(x.moves, move{x.lose(next.rate), math.Inf(1)})
		} else if err := x.expand(x.table.Marking(next.to), next.rate); err != nil {
			return err
		}
		x.rows[next.to] = [2]int{first, len(x.moves)}
	}
	return nil
}

func (x *searcher) check() error {
	if err := x.Progress("exploring by likelihood", x.table.Len(), 0); err != nil || x.table.Len() < 1<<14 {
		return err
	}
	return x.Reserve(x.table.Growth(1<<14) + 24*int64(len(x.moves)))
}

func (x *searcher) expand(m statespace.Marking, weight float64) error {
	x.found.Reset()
	if x.groups == nil {
		if err := x.stepper.Expand(m, &x.found); err != nil {
			return err
		}
	} else if err := x.expandOnce(m); err != nil {
		return err
	}
	exit := x.discount
	for _, m := range x.found.Moves {
		exit += m.Rate
	}
	var sinks [firstState]float64
	changed := 0
	for i, found := range x.found.Moves {
		changed += distance(m, x.found.Marking(i))
		if to := x.state(x.found.Marking(i), weight*found.Rate/exit); to < firstState {
			sinks[to] += found.Rate
		} else {
			x.moves = append(x.moves, move{to, found.Rate})
		}
	}
	for to, rate := range sinks {
		if rate > 0 {
			x.moves = append(x.moves, move{int32(to), rate})
		}
	}
	// A long run of immediate firings looks at the others each time.
	x.work += float64(len(x.copies)/8 + len(x.found.Moves)*(8+x.generator.Words) + changed*x.immediates/8)
	return nil
}

// distance counts the bits in which two markings differ.
func distance(a, b statespace.Marking) (count int) {
	for w, word := range a {
		count += bits.OnesCount64(word ^ b[w])
	}
	return count
}

// expandOnce fires one of each set of transitions that lead to the same states.
func (x *searcher) expandOnce(m statespace.Marking) error {
	x.unpack(m)
	x.groups.Count(x.tokens, x.copies)
	for t, copies := range x.copies {
		if copies == 0 || x.generator.Net.Transitions[t].Timing == petri.Immediate {
			continue
		}
		rate, err := x.generator.Rate(t, m)
		if rate > 0 {
			err = x.stepper.Fire(t, m, rate*copies, &x.found)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (x *searcher) unpack(m statespace.Marking) {
	for p := range x.tokens {
		x.tokens[p] = x.generator.Tokens(m, p)
	}
	x.work += float64(len(x.tokens))
}

// state gives the number of a marking that a path of some weight has reached.
func (x *searcher) state(m statespace.Marking, weight float64) int32 {
	if x.stops != nil && x.stops(m) {
		return ended
	}
	if x.groups != nil {
		x.unpack(m)
		x.groups.Sort(x.tokens)
		x.generator.Pack(m, func(p int) int64 { return x.tokens[p] })
	}
	number := x.table.Find(m)
	if number < 0 {
		if weight < x.threshold || x.table.Len() >= x.states {
			return x.lose(weight)
		}
		number, _ = x.table.Add(m)
		x.best, x.rows = append(x.best, -1), append(x.rows, [2]int{})
	}
	if weight > x.best[number] {
		x.best[number] = weight
		heap.Push(&x.queue, move{number, weight})
	}
	return number + firstState
}

func (s *sample) lose(weight float64) int32 {
	order := lightest
	if weight > 0 {
		order = min(max(-math.Ilogb(weight), 0), lightest)
	}
	s.counts[order]++
	s.weights[order] += weight
	s.open = true
	return lost
}

// lostWeight estimates the probability of leaving the sample.
func (s *sample) lostWeight() (sum float64) {
	for _, weight := range s.weights {
		sum += weight
	}
	return sum
}

// nextThreshold gives one that cuts the lost weight by a factor, unless that admits more than so many moves.
func (s *sample) nextThreshold(factor, most float64) float64 {
	left := [lightest + 2]float64{}
	for order := lightest; order >= 0; order-- {
		left[order] = left[order+1] + s.weights[order]
	}
	admitted := 0.0
	for order := range lightest {
		if admitted > 0 && left[order]*factor <= left[0] || admitted > most/16 && admitted+s.counts[order] > most {
			return math.Ldexp(1, 1-order)
		}
		admitted += s.counts[order]
		if admitted > 0 && left[order+1] == 0 && s.counts[lightest] == 0 {
			return math.Ldexp(1, -order) / min(factor, 64)
		}
	}
	return 0
}

// chain makes a chain in which lost leads to a state at a rate. That is zero if lost is to absorb.
func (s *sample) chain(regeneration int32, rate float64) *ctmc.Chain {
	// A state that was not expanded is as good as lost.
	known := func(state int32) int32 {
		if state >= firstState {
			if row := s.rows[state-firstState]; row[1] > row[0] && math.IsInf(s.moves[row[0]].rate, 1) {
				return lost
			}
		}
		return state
	}
	var b ctmc.Builder
	b.Add(known(regeneration), rate)
	b.EndRow()
	b.EndRow()
	for i, row := range s.rows {
		for _, m := range s.moves[row[0]:row[1]] {
			if known(int32(i)+firstState) != lost {
				b.Add(known(m.to), m.rate)
			}
		}
		b.EndRow()
	}
	start := make([]ctmc.Mass, len(s.start))
	for i, m := range s.start {
		start[i] = ctmc.Mass{State: known(m.State), P: m.P}
	}
	return b.Chain(start...)
}

func (s *sample) marking(state int32) statespace.Marking { return s.table.Marking(state - firstState) }

// set gives the states in which a condition holds, and some more.
func (s *sample) set(condition *petri.Expr, more ...int32) ctmc.Set {
	set := ctmc.NewSet(int(firstState) + s.table.Len())
	if condition != nil {
		holds := s.generator.Condition(condition)
		for state := firstState; int(state-firstState) < s.table.Len(); state++ {
			if holds(s.marking(state)) {
				set.Add(state)
			}
		}
	}
	for _, state := range more {
		set.Add(state)
	}
	return set
}
