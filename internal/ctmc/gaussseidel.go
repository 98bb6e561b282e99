package ctmc

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/work"
)

// gaussSeidel solves a component by Gauss-Seidel, with bounds.
//
// One state, the pivot, is cut out, and the time spent in the others until mass returns to it is
// summed as a series: each sweep makes the next term from the last, by a matrix with no negative
// entry. So if a sweep multiplies every entry by a factor between lo and hi < 1, all later sweeps do
// too (Collatz 1942, Wielandt 1950), and two geometric series bound the rest in every state.
type gaussSeidel struct {
	component
	exit       []float64 // the total rate out of each state; nil as long as gathering is
	term       []float64 // the latest; nil as long as gathering is
	pivot      int32
	cycles     *cycles        // nil unless they help
	cyclesFor  int32          // the pivot for which they were looked for, or -1
	aggregator *aggregator    // for large cycles
	estimated  bool           // some series has only an estimate of its error
	gathering  *gatherSweeper // nil until a few sweeps have proved too few

	cycle      []float64 // the time in each state for a unit of time in the pivot
	cycleError float64

	tolerance float64
	alternatives
	spent     float64
	moves     int
	lastCheck progress // at the last check of convergence
}

// alternatives are the other methods, which tell whether they have finished within an allowance of work.
type alternatives struct{ eliminate, aggregate func(allowance float64) bool }

// sweep sums up one sweep.
type sweep struct {
	lo, hi float64 // the least and the greatest factor
	share  float64 // the greatest share of the new term in the sum
	flow   float64 // the total flow of the new term
}

func newSweep() sweep { return sweep{lo: math.Inf(1)} }

// isDying tells that an entry is dropped from its term. A part that dies out faster than the rest would hold lo down for good.
func isDying(term, sum float64) bool { return term < tiny || term < sum*1e-30 }

// record takes note of an entry of the new term, which it returns, and adds it to the sum.
func (s *sweep) record(term, previous, exit float64, sum *float64) float64 {
	*sum += term
	if isDying(term, *sum) {
		if previous > underflowThreshold {
			s.lo = 0
		}
		return 0
	}
	if term > s.hi*previous && term > underflowThreshold {
		s.hi = term / previous
	}
	if term < s.lo*previous && term > underflowThreshold {
		s.lo = term / previous
	}
	if term > s.share**sum {
		s.share = term / *sum
	}
	s.flow += term * exit
	return term
}

// isUsual tells that record would only add an entry to the flow and to the sum, which is given as it would then be.
func (s sweep) isUsual(term, previous, sum float64) bool {
	return !isDying(term, sum) && term <= s.hi*previous && term >= s.lo*previous && term <= s.share*sum
}

func (s *sweep) join(other sweep) {
	s.lo, s.hi, s.share, s.flow = min(s.lo, other.lo), max(s.hi, other.hi), max(s.share, other.share), s.flow+other.flow
}

// tail gives the multiple of the last term that estimates the rest, and the relative error left.
func (s sweep) tail() (multiple, relative float64) {
	lo, hi := min(s.lo, s.hi)*(1-4*rounding), s.hi*(1+4*rounding)
	if hi >= 1 {
		return 0, math.Inf(1)
	}
	least, most := lo/(1-lo), hi/(1-hi)
	multiple = (least + most) / 2
	return multiple, s.share * (most - least) / 2 / (1 + s.share*multiple)
}

var (
	errPivotMoved      = errors.New("the pivot has moved")
	errSolvedOtherwise = errors.New("another method has finished")
)

// iterate does the work of factors.solve. From time to time it calls the others, and stops if
// one succeeds. After an error, b has the accuracy returned if that is above zero and below 1.
func (c component) iterate(kept *solved, b []float64, tolerance float64, others alternatives) (Accuracy, error) {
	if kept.gaussSeidel == nil {
		if err := c.checkpoint("iterating", 0, 40*int64(len(b))); err != nil {
			return Accuracy{}, err
		}
		kept.gaussSeidel = &gaussSeidel{component: c, pivot: int32(floats.MaxIdx(b)), cyclesFor: -1}
	}
	it := kept.gaussSeidel
	it.tolerance, it.alternatives = tolerance/3.1, others
	for {
		relative, err := it.solve(b)
		if !errors.Is(err, errPivotMoved) {
			return it.accuracy(relative), err
		}
		it.cycle = nil
	}
}

func (it *gaussSeidel) accuracy(relative float64) Accuracy {
	if it.aggregator != nil {
		return Accuracy{Relative: relative, Estimated: it.estimated, Method: "aggregation of fast cycles"}
	}
	return Accuracy{Relative: relative, Estimated: it.estimated, Method: "Gauss-Seidel"}
}

// chunks runs do in parallel over n rows.
func (o Options) chunks(n int, do func(chunk, from, to int)) {
	o.Parallel((n+chunkRows-1)/chunkRows, func(_, chunk int) { do(chunk, chunk*chunkRows, min((chunk+1)*chunkRows, n)) })
}

// solve adds the time before mass first reaches the pivot to that of the cycles from there.
func (it *gaussSeidel) solve(b []float64) (relative float64, err error) {
	mass, pivot, arrives := total(b), it.pivot, b[it.pivot]
	scattered := !it.closed && (slices.ContainsFunc(b[:it.pivot], isPositive) || slices.ContainsFunc(b[it.pivot+1:], isPositive))
	if it.cycle == nil {
		// Where only the total of b matters, and no other flow will follow, its memory can hold the sum.
		sum := b
		borrowed := !scattered && it.solved == nil
		if !borrowed {
			sum = work.Large[float64](len(b))
		}
		clear(sum)
		it.cycle, it.cycleError, err = it.series(sum, func(source []float64) {
			for e := range it.chain.Edges(it.states[it.pivot]) {
				if it.has(e.To) {
					source[e.To] += it.chain.Rates[e.Label]
				}
			}
		})
		if it.cycleError < roughTolerance {
			if doubt := it.checkUnderflow(it.cycle); doubt != nil {
				it.cycleError, err = 1, doubt
			}
		}
		if it.cycleError >= roughTolerance {
			it.cycle = nil
			if borrowed {
				clear(b)
				b[pivot] = mass
			}
			return 1, err
		}
		it.cycle[it.pivot] = 1
	}
	relative = compound(it.cycleError, inverted(it.cycleError))
	if it.closed {
		floats.ScaleTo(b, mass/total(it.cycle), it.cycle)
		return relative, err
	}
	escapes := it.flowTo(it.cycle, func(state int32) bool { return !it.has(state) }) + it.leak*total(it.cycle)
	if escapes < tiny {
		return 1, errRange()
	}
	if !scattered {
		floats.ScaleTo(b, arrives/escapes, it.cycle)
		return relative, err
	}
	before, beforeError, err := it.series(work.Large[float64](len(b)), func(source []float64) {
		for i, state := range it.states {
			source[state] = b[i]
		}
	})
	if err != nil {
		return 1, err
	}
	arrives += it.flowTo(before, func(state int32) bool { return state == it.states[it.pivot] })
	floats.AddScaledTo(b, before, arrives/escapes, it.cycle)
	return compound(relative, beforeError), nil
}

func isPositive(x float64) bool { return x > 0 }

func (c component) has(state int32) bool {
	_, ok := c.local(state)
	return ok
}

// flowTo sums the flow of x into some states.
func (it *gaussSeidel) flowTo(x []float64, target func(int32) bool) float64 {
	if n := it.chain.states; 2*len(x) > n && n > chunkRows {
		return it.flowToMarked(x, target)
	}
	sums := make([]float64, len(x)/chunkRows+1)
	it.chunks(len(x), func(chunk, from, to int) {
		sum := 0.0
		for i := from; i < to; i++ {
			for e := range it.chain.Edges(it.states[i]) {
				if target(e.To) {
					sum += x[i] * it.chain.Rates[e.Label]
				}
			}
		}
		sums[chunk] = sum
	})
	return total(sums)
}

// flowToMarked is flowTo for a component that is most of its chain. It marks the targets in the
// spare vector, so that one product finds them.
func (it *gaussSeidel) flowToMarked(x []float64, target func(int32) bool) float64 {
	marks := it.spare
	for state := range marks {
		marks[state] = 0
		if target(int32(state)) {
			marks[state] = 1
		}
	}
	sums := make([]float64, len(marks)/chunkRows+1)
	it.chunks(len(marks), func(chunk, from, to int) {
		var rates [chunkRows]float64
		it.chain.gatherRows(from, marks, rates[:to-from])
		sum := 0.0
		for k, rate := range rates[:to-from] {
			if i, inside := it.local(int32(from + k)); inside {
				sum += x[i] * rate
			}
		}
		sums[chunk] = sum
	})
	return total(sums)
}

// series gives the time that some mass spends in each state before it reaches the pivot or
// leaves. The function fill puts that mass into a vector over all states of the chain.
func (it *gaussSeidel) series(sum []float64, fill func([]float64)) (_ []float64, relative float64, err error) {
	if it.spare == nil {
		it.spare = work.Large[float64](it.chain.states)
	}
	for _, state := range it.states {
		it.spare[state] = 0
	}
	fill(it.spare)
	if relative, err = it.sumByScattering(sum); math.IsInf(relative, 1) && err == nil && it.cycles != nil {
		relative, err = it.byAggregation(sum)
	}
	if math.IsInf(relative, 1) && err == nil {
		// A line is eliminated in less time and memory than its edges are reversed.
		n, thin := len(sum), it.chain.Size() <= thinSize*it.chain.states
		if it.gathering == nil && n >= worthPlanning && thin && it.eliminate(lineWork*float64(n)) {
			return nil, 1, errSolvedOtherwise
		}
		var last sweep
		if last, err = it.sumByGathering(sum); errors.Is(err, errPivotMoved) || errors.Is(err, errSolvedOtherwise) {
			return nil, 1, err
		}
		var multiple float64
		multiple, relative = last.tail()
		if multiple > 0 {
			floats.AddScaled(sum, multiple, it.term)
		}
	}
	if !(total(sum) < 1/tiny) {
		return nil, 1, errRange()
	}
	return sum, relative, err
}

// sumByGathering goes on from the mass that is pending, in parallel, until the bounds meet.
func (it *gaussSeidel) sumByGathering(sum []float64) (s sweep, err error) {
	if it.gathering == nil {
		if it.gathering, err = newGatherSweeper(it); err != nil {
			return sweep{hi: 1}, err
		}
	}
	term := it.term
	size := float64(it.gathering.in.Size() + 8*len(sum))
	for i, state := range it.states {
		term[i] = it.spare[state] / it.exit[i] * (damping / (1 - damping))
	}
	term[it.pivot] = 0
	s = it.gathering.first(sum, term)
	for count := 2; ; count++ {
		before := s.flow
		s = it.gathering.sweep(sum, term)
		it.spent += size
		_, relative := s.tail()
		if relative <= it.tolerance {
			return s, nil
		}
		if err := it.Progress("iterating", it.chain.states, math.Log(min(relative, s.hi-s.lo))/math.Log(it.tolerance)); err != nil {
			return s, err
		}
		if count&(count-1) == 0 && count >= firstCheck {
			if err := it.checkConvergence(count, term, s, before); err != nil {
				return s, err
			}
		}
	}
}
