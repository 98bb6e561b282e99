package ctmc

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/work"
)

// sumByScattering makes Gauss-Seidel sweeps along the edges as they are stored, for as long as that converges fast. Models
// of rare failures need nothing more, and are spared the memory for the reversed edges and the exit rates.
// If the bounds meet, it adds the tail and returns the relative error; otherwise that is infinite.
func (it *gaussSeidel) sumByScattering(sum []float64) (relative float64, err error) {
	relative = math.Inf(1)
	if it.cyclesFor == it.pivot && (it.cycles == nil || it.cycles.large) {
		return relative, nil
	}
	p := scatterSweeper{gaussSeidel: it, sum: sum, shares: work.Large[float32](len(sum))}
	p.exits, p.terms = make([]float64, min(len(sum), 2*stretch)), make([]float64, min(len(sum), 2*stretch))
	fresh := it.cyclesFor != it.pivot
	if fresh {
		if relative, err = p.repeat(p.sweep, mostScatterSweeps, slowScatter); relative <= it.tolerance || err != nil {
			return relative, err
		}
		it.cycles, it.cyclesFor, it.aggregator = it.findCycles(strongEdge, cycleRounds), it.pivot, nil
	}
	if it.cycles != nil && !it.cycles.large {
		if relative, err = p.repeat(p.sweepCycles, mostBlockSweeps, slowBlockSweep); relative <= it.tolerance || err != nil {
			return relative, err
		}
		it.cycles = nil
	}
	if fresh && it.cycles == nil { // many weaker edges may together close a large cycle
		if c := it.findCycles(weakEdge, 1); c != nil && c.large {
			it.cycles = c
		}
	}
	return relative, nil
}

// repeat does the work of sumByScattering by one kind of sweep, until a sweep keeps more than some part of the flow,
// or several gain little.
func (p *scatterSweeper) repeat(next func() (sweep, error), most int, slow float64) (float64, error) {
	const span = 8
	for count, before, earlier := 1, 0.0, math.MaxFloat64; count <= most; count++ {
		s, err := next()
		if err != nil {
			return math.Inf(1), err
		}
		// The factors of the first sweep may compare it with one of another kind.
		s.lo, s.hi = s.lo*(1-shareRounding), s.hi*(1+shareRounding)
		if count == 1 && s.share > 0 {
			s.hi = math.Inf(1)
		}
		multiple, relative := s.tail()
		if relative <= p.tolerance {
			for i, share := range p.shares {
				p.sum[i] += multiple * float64(share) * p.sum[i]
			}
			return relative, nil
		}
		if count >= 3 && s.flow > slow*before || count%span == 0 && count > span && !(relative < earlier/span) {
			break
		}
		before = s.flow
		if count%span == 0 {
			earlier = min(relative, earlier)
		}
	}
	return math.Inf(1), nil
}

// scatterSweeper sweeps along the stored edges: each state scatters its outflow to its successors.
type scatterSweeper struct {
	*gaussSeidel
	sum          []float64
	shares       []float32 // of the last term in the sum, in half the memory that the term would take
	exits, terms []float64 // for two stretches
	edges        []Edge
}

// shareRounding covers the error of a share twice: in a factor, and in the term that the tail starts from.
const shareRounding = 0x1p-22

// sweep makes the next term. While one thread scatters a stretch, another records the last, and finds the exit rates
// of the next. They use the halves of exits and terms by turns.
func (p *scatterSweeper) sweep() (sweep, error) {
	s, n := newSweep(), len(p.sum)
	half := func(x []float64, from int) []float64 { return x[from%(2*stretch):][:min(stretch, n-from)] }
	p.findExits(0, half(p.exits, 0))
	for from := 0; from < n; from += stretch {
		if err := p.Progress("iterating", p.chain.states, 0); err != nil {
			return s, err
		}
		p.Parallel(min((n+stretch-1)/stretch, 2), func(_, task int) {
			if task == 0 {
				p.scatterRows(from, half(p.exits, from), half(p.terms, from))
				return
			}
			if last := from - stretch; last >= 0 {
				p.recordRows(&s, last, half(p.exits, last), half(p.terms, last))
			}
			if next := from + stretch; next < n {
				p.findExits(next, half(p.exits, next))
			}
		})
	}
	last := (n - 1) / stretch * stretch
	p.recordRows(&s, last, half(p.exits, last), half(p.terms, last))
	return s, nil
}

// scatterRows goes on with a sweep over the states from first on, whose exit rates are given, and fills in their terms.
func (p *scatterSweeper) scatterRows(first int, exits, terms []float64) {
	var w windows
	var b *Block
	c, pending, opened, n := p.chain, p.spare, false, len(exits)
	states, sums := p.states[first:][:n], p.sum[first:][:n]
	for i, state := range states {
		if next := &c.blocks[state>>blockShift]; next != b {
			b, opened = next, i+worthOpening < n && states[i+worthOpening]>>blockShift == state>>blockShift &&
				w.open(next, c.Rates, pending)
		}
		if first+i == int(p.pivot) {
			continue
		}
		term := pending[state] / exits[i]
		terms[i], pending[state] = term, 0
		switch row := state & (BlockRows - 1); {
		case isDying(term, sums[i]+term):
		case opened:
			w.scatter(b.codes[b.starts[row]:b.starts[row+1]], term)
		default:
			c.scatter(state, term, pending)
		}
	}
}

// recordRows takes the terms of the states from first on.
func (p *scatterSweeper) recordRows(s *sweep, first int, exits, terms []float64) {
	sums, shares := p.sum[first:][:len(terms)], p.shares[first:][:len(terms)]
	local := *s
	for i, term := range terms {
		switch sum := sums[i] + term; {
		case first+i == int(p.pivot):
		case local.isUsual(term, float64(shares[i])*sums[i], sum):
			sums[i], shares[i], local.flow = sum, float32(term/sum), local.flow+term*exits[i]
		default:
			*s = local
			p.take(s, int32(first+i), term, exits[i])
			local = *s
		}
	}
	*s = local
}

// take does as sweep.record for a state.
func (p *scatterSweeper) take(s *sweep, i int32, term, exit float64) float64 {
	sum, share := &p.sum[i], &p.shares[i]
	term, *share = s.record(term, float64(*share)**sum, exit, sum), 0
	if term > 0 {
		*share = float32(term / *sum)
	}
	return term
}

// findExits gives the total rates out of the states from first on.
func (c component) findExits(first int, exits []float64) {
	states := c.states[first:][:len(exits)]
	for i, run := 0, 0; i < len(states); i += run {
		// The states rise, so those of a run are consecutive if its ends are no further apart.
		run = min(BlockRows-int(states[i]&(BlockRows-1)), len(states)-i)
		for int(states[i+run-1]-states[i]) != run-1 {
			run /= 2
		}
		c.chain.exitRows(states[i], exits[i:i+run])
	}
	if c.leak != 0 {
		floats.AddConst(c.leak, exits)
	}
}
