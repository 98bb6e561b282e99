package phased

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
)

// Meter counts the work on one measure, and ends it early if it cannot be finished.
type Meter struct {
	work.Budget
	done, checked float64
}

var errTooLong = work.Stopf(work.Convergence, "there are too many phases between tests, or too many states, to go through them all")

// Add counts work that has been done.
func (m *Meter) Add(amount float64) error {
	m.done += amount
	if m.done < m.checked+trialWork/16 {
		return nil
	}
	m.Spend(m.done - m.checked)
	m.checked = m.done
	return m.Progress("going through the phases", 0, 0)
}

// Done gives the work so far.
func (m *Meter) Done() float64 { return m.done }

// Expect returns an error if so much more work is too much.
func (m *Meter) Expect(amount float64) error {
	if !(m.done+amount <= MostWork) {
		return errTooLong
	}
	return m.Affords(amount)
}

// Project judges the rest of a job by its part since the meter stood at a mark, once that is enough to go by.
func (m *Meter) Project(mark, finished, left float64) error {
	if spent := m.done - mark; spent > trialWork && finished > 0 {
		return m.Expect(spent / finished * left)
	}
	return nil
}

// evolver moves distributions of a chain through time: by uniformization, or by squaring once that has cost as much.
type evolver struct {
	*Meter
	chain          *ctmc.Chain
	fastest        float64
	series         ctmc.Series
	weights        ctmc.Weights
	squares        ctmc.Squares
	uniformized    float64 // the work that squaring could have saved
	operations     float64 // in sequence, each of which adds a rounding error
	buffer, during []float64
	open           []int32
}

func newEvolver(chain *ctmc.Chain, m *Meter) *evolver {
	n := chain.States()
	e := &evolver{Meter: m, chain: chain, buffer: make([]float64, n), during: make([]float64, n)}
	exits := chain.Exits()
	e.fastest = floats.Max(exits)
	if e.fastest > 0 {
		dtmc := chain.Uniformized(exits, e.fastest)
		_, exponent := math.Frexp(e.fastest)
		e.series = ctmc.Series{DTMC: dtmc, Budget: m.Budget, Share: ctmc.BelowRounding}
		e.squares = ctmc.Squares{
			DTMC: dtmc, Unit: math.Ldexp(1, -exponent), Missing: lastTerm, Underflow: possible, Leaks: make([]float64, n),
		}
	}
	return e
}

// evolve moves p on by a time, and gives the integral of some rates over it. They may be nil.
func (e *evolver) evolve(p []float64, time float64, rates []float64) (gain float64, err error) {
	var during []float64
	if rates != nil {
		during = e.during
		clear(during)
	}
	e.open = e.open[:0]
	for state, x := range p {
		if x > 0 {
			e.open = append(e.open, int32(state))
		}
	}
	if e.fastest > 0 {
		err = e.move(p, time, during)
	} else if rates != nil {
		floats.AddScaled(during, time, p)
	}
	e.keepPossible(p)
	for state, rate := range rates {
		if p[state] > 0 {
			gain += rate * max(during[state], possible*time)
		}
	}
	return gain, err
}

func (e *evolver) move(p []float64, time float64, during []float64) error {
	const mostInAll = 1e25 // jumps, for which what the series leave out is still negligible
	jumps, n := e.fastest*time, float64(len(p))
	if !(jumps < mostInAll) {
		return work.Stopf(work.Convergence, "the times in the model span too wide a range")
	}
	if jumps > fewJumps && n <= mostSquaredStates {
		e.uniformized += e.seriesWork(jumps)
		if levels := math.Log2(jumps); e.uniformized > levels*n*n*n && e.seriesWork(jumps) > levels*n*n {
			if err := e.squareUpTo(time); err != nil {
				return err
			}
			time = e.squares.Advance(p, time, e.buffer, during)
			e.operations, e.done = e.operations+levels*n, e.done+levels*n*n
		}
	}
	if cost := e.seriesWork(e.fastest * time); cost > trialWork {
		if err := e.Expect(cost); err != nil {
			return err
		}
	}
	for time > 0 {
		part := min(time, mostJumps/e.fastest)
		e.weights.SetPoisson(e.fastest, part, lastTerm)
		if err := e.series.Sum(p, &e.weights, p, during); err != nil {
			return err
		}
		time, e.operations = time-part, e.operations+e.fastest*part+fewJumps
		if err := e.Add(workPerPhase + e.seriesWork(e.fastest*part)); err != nil {
			return err
		}
	}
	return nil
}

func (e *evolver) seriesWork(jumps float64) float64 {
	return (jumps + 10*math.Sqrt(jumps) + 10) * 2 * float64(e.chain.Size())
}

func (e *evolver) squareUpTo(time float64) error {
	n := int64(e.chain.States())
	for e.squares.Next() <= time {
		if n > ctmc.BlockRows {
			if err := e.Reserve(16 * n * n); err != nil {
				return err
			}
		}
		e.squares.Double(e.Budget)
		if err := e.Add(float64(n * n * n)); err != nil {
			return err
		}
	}
	return e.Err()
}

// keepPossible gives each state that the open ones reach a probability above zero, so that a zero is exact.
func (e *evolver) keepPossible(p []float64) {
	if floats.Min(p) >= possible {
		return
	}
	seen := e.buffer
	clear(seen)
	for _, state := range e.open {
		seen[state] = 1
	}
	for i := 0; i < len(e.open); i++ {
		p[e.open[i]] = max(p[e.open[i]], possible)
		for edge := range e.chain.Edges(e.open[i]) {
			if seen[edge.To] == 0 {
				seen[edge.To], e.open = 1, append(e.open, edge.To)
			}
		}
	}
}
