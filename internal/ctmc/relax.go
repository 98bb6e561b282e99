package ctmc

import (
	"math"
	"slices"

	"faultnet/internal/work"
)

// relaxer finishes a series by over-relaxation (Young 1954), which takes fewer sweeps but makes terms
// of either sign. Their rest is bounded through a yardstick, the last term that had none negative: if
// no entry is more than some multiple of the yardstick's, neither is the rest of the series.
type relaxer struct {
	*puller
	sum, term, yardstick []float64
	keep, factor         float64 // of a state's own term, and of its inflow
	worst                []float64
}

// worthRelaxing tells whether a large series falls steadily, but has many sweeps to go.
func (it *iteration) worthRelaxing(s sweep, before float64, term []float64) bool {
	const manySweeps = 30
	ratio := s.flow / before
	_, relative := s.tail()
	return len(term) >= 4*chunkRows && ratio < 0.95 && s.hi < 0.98 && math.Log(it.tolerance/relative)/math.Log(ratio) > manySweeps &&
		it.tolerance > 1e-12 && !slices.ContainsFunc(term[:it.pivot], isFaint) && !slices.ContainsFunc(term[it.pivot+1:], isFaint)
}

func isFaint(x float64) bool { return x < Smallest }

// relax goes on after the sweep s, and returns the relative error of the sum, to which no tail is due.
func (p *puller) relax(sum, term []float64, s sweep, ratio float64) (float64, error) {
	r := &relaxer{puller: p, sum: sum, term: term, yardstick: p.spare[:len(term)], worst: make([]float64, len(p.parts))}
	if slices.ContainsFunc(p.waves, func(w wave) bool { return w.inner }) {
		r.yardstick = work.Large[float64](len(term))
	}
	copy(r.yardstick, term)
	rest := s.share * s.hi / (1 - s.hi) // of the yardstick, as a share of the solution
	// The factor is near the best one for a chain whose cycles have three moves.
	last, factor, earlier := damping, 1+0.26*ratio*ratio, math.Inf(1)
	for count := 1; ; count++ {
		// A sweep leaves 1/factor-1 of each state's outflow to the next.
		r.keep, r.factor, last = factor*(1/last-1), factor, factor
		multiple := r.sweep()
		relative := inverted(multiple * rest * max(1, math.Abs(1/factor-1)/(1/damping-1)))
		if relative <= p.tolerance {
			return relative, nil
		}
		if err := p.Progress("iterating", p.chain.states, math.Log(relative)/math.Log(p.tolerance)); err != nil {
			return relative, err
		}
		if count%4 == 0 {
			// It does not suit every chain. Plain sweeps gain a factor of s.hi at the least.
			if multiple > earlier*math.Pow(ratio, 4) || multiple > 1000 {
				if factor = (1 + factor) / 2; factor < 1.04 {
					factor = damping
				}
			}
			earlier = multiple
		}
	}
}

// sweep makes the next term, and returns its greatest multiple of the yardstick.
func (r *relaxer) sweep() float64 {
	worst := 0.0
	for _, w := range r.waves {
		next := r.term[w.from:w.to]
		if !w.parallel {
			worst = max(worst, r.rows(w.from, next, nil))
			continue
		}
		if w.inner {
			next = r.spare[:len(next)]
		}
		r.chunks(len(next), func(chunk, from, to int) {
			var inflows [chunkRows]float64
			r.in.gatherRows(w.from+from, r.term, inflows[:to-from])
			r.worst[chunk] = r.rows(w.from+from, next[from:to], inflows[:])
		})
		if w.inner {
			copy(r.term[w.from:], next)
		}
		worst = max(worst, slices.Max(r.worst[:(len(next)+chunkRows-1)/chunkRows]))
	}
	return worst
}

// rows takes its arguments as that of a puller does.
func (r *relaxer) rows(first int, next, inflows []float64) (worst float64) {
	n := len(next)
	own, exit, sum, yardstick := r.term[first:][:n], r.exit[first:][:n], r.sum[first:][:n], r.yardstick[first:][:n]
	for i := range next {
		if first+i == int(r.pivot) {
			next[i] = 0
			continue
		}
		var inflow float64
		if inflows != nil {
			inflow = inflows[i]
		} else {
			inflow = r.in.gather(int32(first+i), r.term)
		}
		x := r.keep*own[i] + r.factor*inflow/exit[i]
		if next[i], sum[i] = x, sum[i]+x; math.Abs(x) > worst*yardstick[i] {
			worst = math.Abs(x) / yardstick[i]
		}
	}
	return worst
}
