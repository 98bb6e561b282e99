package ctmc

// damping keeps a part of each term in place, so that a periodic chain converges too.
const damping = 0.95

// puller sweeps along reversed edges. States at the same distance from the first form a wave.
// A large wave is updated in parallel from the values before it, and all else in place.
type puller struct {
	*iteration
	in    *Chain
	waves []wave
	next  []float64
	parts []sweep
}

type wave struct {
	from, to int
	parallel bool
}

func newPuller(it *iteration) (*puller, error) {
	n := len(it.states)
	if err := it.Reserve(int64(n) * int64(8+8*it.chain.Size()/it.chain.states)); err != nil {
		return nil, err
	}
	p := &puller{iteration: it, in: it.chain.transpose(it.states, it.position, it.offset, func(int32) bool { return true })}
	widest := 0
	for from, to := 0, 1; from < n; from, to = to, to+1 {
		for ; to < n; to++ {
			if words, shift := p.in.row(int32(to)); int(words[0]>>shift) >= from {
				break
			}
		}
		parallel := to-from >= 4*chunkRows
		if last := len(p.waves) - 1; !parallel && last >= 0 && !p.waves[last].parallel {
			p.waves[last].to = to
			continue
		}
		if p.waves = append(p.waves, wave{from, to, parallel}); parallel {
			widest = max(widest, to-from)
		}
	}
	p.next, p.parts = make([]float64, widest), make([]sweep, widest/chunkRows+1)
	return p, nil
}

// first makes the first term from the pending mass, which term holds in such a scale that what
// damping keeps of it is its due. Only the states before each state have a term to give it yet.
func (p *puller) first(sum, term []float64) sweep {
	s := newSweep()
	made := make([]float64, len(term))
	for _, w := range p.waves {
		for i := w.from; i < w.to; i++ {
			if term[i] = p.update(i, term[i], made); !w.parallel {
				made[i] = term[i]
			}
		}
		for i := w.from; i < w.to; i++ {
			term[i] = s.record(term[i], 0, p.exit[i], &sum[i])
			made[i] = term[i]
		}
	}
	return s
}

func (p *puller) update(i int, own float64, term []float64) float64 {
	if int32(i) == p.pivot {
		return 0
	}
	return (1-damping)*own + damping*p.in.gather(int32(i), term)/p.exit[i]
}

// sweep replaces the term by the next, and adds that to the sum.
func (p *puller) sweep(sum, term []float64) sweep {
	s := newSweep()
	for _, w := range p.waves {
		if !w.parallel {
			for i := w.from; i < w.to; i++ {
				term[i] = s.record(p.update(i, term[i], term), term[i], p.exit[i], &sum[i])
			}
			continue
		}
		p.chunks(w.to-w.from, func(chunk, from, to int) {
			part := newSweep()
			for i := w.from + from; i < w.from+to; i++ {
				p.next[i-w.from] = part.record(p.update(i, term[i], term), term[i], p.exit[i], &sum[i])
			}
			p.parts[chunk] = part
		})
		copy(term[w.from:w.to], p.next)
		for _, part := range p.parts[:(w.to-w.from+chunkRows-1)/chunkRows] {
			s.join(part)
		}
	}
	return s
}
