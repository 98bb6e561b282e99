package ctmc

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/numeric"
	"faultnet/internal/work"
)

// DTMC is a uniformized chain (Jensen 1953): every state jumps at the same rate, if only to itself.
// Any number of goroutines may share it.
type DTMC struct {
	Rate   float64
	stay   []float64
	starts []int32 // of the jumps into each state, and the end of the last
	jumps  []jump
}

// jump is a term of a state's probability after one step.
type jump struct {
	probability float64
	from        int32
}

func (j *jump) of(p []float64) float64 { return j.probability * p[j.from] }

// Uniformize makes the DTMC of some states, at a rate that none of their exit rates is above. It calls
// edges twice for each state. Mass is lost where an exit rate is more than the sum of the edges.
func Uniformize(exits []float64, rate float64, edges func(from int32, add func(to int32, rate float64))) *DTMC {
	n := len(exits)
	d := &DTMC{Rate: rate, stay: make([]float64, n), starts: make([]int32, n+2)}
	count := func(to int32, _ float64) { d.starts[to+2]++ }
	for s, exit := range exits {
		d.stay[s] = (rate - exit) / rate
		edges(int32(s), count)
	}
	for s := range n {
		d.starts[s+2] += d.starts[s+1]
	}
	d.jumps = make([]jump, d.starts[n+1])
	var from int32
	place := func(to int32, r float64) {
		d.jumps[d.starts[to+1]] = jump{r / rate, from}
		d.starts[to+1]++
	}
	for ; int(from) < n; from++ {
		edges(from, place)
	}
	d.starts = d.starts[:n+1]
	return d
}

// Uniformized gives the DTMC of a chain in which the states whose exit rate is given as zero absorb.
func (c *Chain) Uniformized(exits []float64, rate float64) *DTMC {
	return Uniformize(exits, rate, func(from int32, add func(int32, float64)) {
		if exits[from] > 0 {
			for e := range c.Edges(from) {
				add(e.To, c.Rates[e.Label])
			}
		}
	})
}

// Jumps counts the edges.
func (d *DTMC) Jumps() int { return len(d.jumps) }

// step makes one jump from p into next.
func (d *DTMC) step(b *work.Budget, p, next []float64) {
	if len(p) < parallelStep {
		d.stepRows(p, next, 0, len(p))
		return
	}
	Options{Budget: *b}.chunks(len(p), func(_, from, to int) { d.stepRows(p, next, from, to) })
}

// stepRows takes the terms four at a time, so that their additions need not wait for each other.
func (d *DTMC) stepRows(p, next []float64, from, to int) {
	jumps, i, stay, next := d.jumps, int(d.starts[from]), d.stay[from:to], next[from:to]
	for s, end := range d.starts[from+1 : to+1] {
		sum := stay[s] * p[from+s]
		for ; i+4 <= int(end); i += 4 {
			j := (*[4]jump)(jumps[i : i+4])
			sum += (j[0].of(p) + j[1].of(p)) + (j[2].of(p) + j[3].of(p))
		}
		for ; i < int(end); i++ {
			sum += jumps[i].of(p)
		}
		next[s] = flushed(sum)
	}
}

// inflow gives the probability that one jump from p leads into a state from another.
func (d *DTMC) inflow(s int32, p []float64) (sum float64) {
	for _, j := range d.jumps[d.starts[s]:d.starts[s+1]] {
		sum += j.of(p)
	}
	return sum
}

// StepBack turns the value of each state into its mean value after one jump.
func (d *DTMC) StepBack(values, earlier []float64) {
	floats.MulTo(earlier, d.stay, values)
	for s, value := range values {
		for _, j := range d.jumps[d.starts[s]:d.starts[s+1]] {
			earlier[j.from] += j.probability * value
		}
	}
}

// Weights are those of each number of jumps in two sums: for the distribution at the end of a time,
// and for the time spent in each state during it.
type Weights struct {
	End, During []float64
	Peak        int // from here on, those at the end fall
}

// SetPoisson makes the weights those for a fixed time, with a right tail of less than missing left out.
func (w *Weights) SetPoisson(rate, time, missing float64) {
	first, terms := numeric.PoissonWeights(w.End, rate*time, 0, missing)
	if first > 0 {
		terms = append(make([]float64, first), terms...)
	}
	w.End, w.During, w.Peak = terms, slices.Grow(w.During[:0], len(terms))[:len(terms)], int(rate*time)
	later, stay := 0.0, 1/rate
	for k, weight := range slices.Backward(terms) {
		w.During[k] = later
		later += weight * stay
	}
}

// Series sums the steps of a DTMC. It holds a buffer, so each goroutine needs its own.
type Series struct {
	*DTMC
	work.Budget
	// Share ends a sum once a term is no more than this part of it in every state. As Poisson weights
	// are log-concave, all later terms are too.
	Share float64

	term, next []float64
}

// Sum sets end to the weighted sum of the steps from p, which may be end itself. It adds the time spent
// in each state to during, unless that is nil.
func (s *Series) Sum(p []float64, w *Weights, end, during []float64) error {
	s.term, s.next = append(s.term[:0], p...), slices.Grow(s.next[:0], len(p))[:len(p)]
	term, next := s.term, s.next
	clear(end)
	for k, weight := range w.End {
		floats.AddScaled(end, weight, term)
		if during != nil {
			floats.AddScaled(during, w.During[k], term)
		}
		if k+1 == len(w.End) {
			break
		}
		s.step(&s.Budget, term, next)
		term, next = next, term
		if k >= w.Peak && isBelow(term, w.End[k+1]/s.Share, end) &&
			(during == nil || isBelow(term, w.During[k+1]/s.Share, during)) {
			break
		}
		if k%256 == 255 || len(term) >= parallelStep {
			err := s.Progress("uniformising", len(term), float64(k)/float64(len(w.End)))
			if err != nil || floats.Max(term) == 0 {
				return err
			}
		}
	}
	return nil
}

func isBelow(term []float64, weight float64, sum []float64) bool {
	for i, x := range term {
		if x*weight > sum[i] {
			return false
		}
	}
	return true
}
