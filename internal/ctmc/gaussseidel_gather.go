package ctmc

import (
	"sync/atomic"

	"faultnet/internal/work"
)

// gatherSweeper makes Gauss-Seidel sweeps along reversed edges: each state gathers its inflow. States at the
// same distance from the first form a BFS level.
// A large level is updated in parallel from the values before it, and all else in place.
type gatherSweeper struct {
	*gaussSeidel
	in        *Chain
	bfsLevels []bfsLevel
	parts     []sweep
}

type bfsLevel struct {
	from, to int
	parallel bool
	inner    bool // some edges stay within it
}

func newGatherSweeper(it *gaussSeidel) (*gatherSweeper, error) {
	n := len(it.states)
	if err := it.Reserve(int64(n) * int64(24+8*it.chain.Size()/it.chain.states)); err != nil {
		return nil, err
	}
	p := &gatherSweeper{
		gaussSeidel: it, in: it.chain.transpose(it.Budget, it.states, it.position, it.offset, func(int32) bool { return true }),
	}
	work.Collect(4 * int64(n)) // the two vectors can have the memory that reversing took
	it.exit, it.term = work.Large[float64](n), work.Large[float64](n)
	it.chunks(n, func(_, from, to int) { it.findExits(from, it.exit[from:to]) })
	widest := 0
	for from, to := 0, 1; from < n; from, to = to, to+1 {
		for ; to < n; to++ {
			if b, first, _ := p.in.row(int32(to)); int(b.edge(first).To) >= from {
				break
			}
		}
		parallel := to-from >= parallelLevel
		if last := len(p.bfsLevels) - 1; !parallel && last >= 0 && !p.bfsLevels[last].parallel {
			p.bfsLevels[last].to = to
			continue
		}
		p.bfsLevels = append(p.bfsLevels, bfsLevel{from, to, parallel, parallel && p.joined(from, to)})
		if parallel {
			widest = max(widest, to-from)
		}
	}
	p.parts = make([]sweep, widest/chunkRows+1)
	return p, nil
}

// first makes the first term from the pending mass, which term holds in such a scale that what
// damping keeps of it is its due. Only the states before each state have a term to give it yet.
func (p *gatherSweeper) first(sum, term []float64) sweep {
	s := newSweep()
	made := p.spare[:len(term)]
	clear(made)
	for _, w := range p.bfsLevels {
		if w.parallel {
			p.chunks(w.to-w.from, func(_, from, to int) {
				var inflows [chunkRows]float64
				p.in.gatherRows(w.from+from, made, inflows[:to-from])
				for k, inflow := range inflows[:to-from] {
					term[w.from+from+k] = p.update(w.from+from+k, term[w.from+from+k], inflow)
				}
			})
		}
		for i := w.from; i < w.to && !w.parallel; i++ {
			term[i] = p.update(i, term[i], p.in.gather(int32(i), made))
			made[i] = term[i]
		}
		for i := w.from; i < w.to; i++ {
			term[i] = s.record(term[i], 0, p.exit[i], &sum[i])
			made[i] = term[i]
		}
	}
	return s
}

func (p *gatherSweeper) update(i int, own, inflow float64) float64 {
	if int32(i) == p.pivot {
		return 0
	}
	return (1-damping)*own + damping*inflow/p.exit[i]
}

// sweep replaces the term by the next, and adds that to the sum.
func (p *gatherSweeper) sweep(sum, term []float64) sweep {
	s := newSweep()
	for _, w := range p.bfsLevels {
		if !w.parallel {
			s.join(p.rows(w.from, term[w.from:w.to], nil, sum, term))
			continue
		}
		next := term[w.from:w.to]
		if w.inner {
			next = p.spare[:len(next)]
		}
		p.chunks(len(next), func(chunk, from, to int) {
			var inflows [chunkRows]float64
			p.in.gatherRows(w.from+from, term, inflows[:to-from])
			p.parts[chunk] = p.rows(w.from+from, next[from:to], inflows[:], sum, term)
		})
		if w.inner {
			copy(term[w.from:], next)
		}
		for _, part := range p.parts[:(len(next)+chunkRows-1)/chunkRows] {
			s.join(part)
		}
	}
	return s
}

// rows fills next with the new term for the states from first on. If their inflows are nil, it finds
// each just before it is needed.
func (p *gatherSweeper) rows(first int, next, inflows, sum, term []float64) sweep {
	s := newSweep()
	own, exit, sum := term[first:][:len(next)], p.exit[first:][:len(next)], sum[first:][:len(next)]
	for i := 0; i < len(next); i++ {
		var inflow float64
		if inflows != nil {
			inflow = inflows[i]
		} else {
			inflow = p.in.gather(int32(first+i), term)
		}
		next[i] = s.record(p.update(first+i, own[i], inflow), own[i], exit[i], &sum[i])
		if pivot := int(p.pivot) - first; inflows != nil && (pivot <= i || pivot >= len(next)) {
			i += s.usualRows(next[i+1:], own[i+1:], inflows[i+1:], exit[i+1:], sum[i+1:])
		}
	}
	return s
}

// usualRows goes on with rows for as long as the entries are usual, in a loop without calls, and counts them.
//
//go:noinline
func (s *sweep) usualRows(next, own, inflows, exit, sum []float64) (count int) {
	own, inflows, exit, sum = own[:len(next)], inflows[:len(next)], exit[:len(next)], sum[:len(next)]
	local := *s
	for ; count < len(next); count++ {
		x := (1-damping)*own[count] + damping*inflows[count]/exit[count]
		if !local.isUsual(x, own[count], sum[count]+x) {
			break
		}
		next[count], sum[count], local.flow = x, sum[count]+x, local.flow+x*exit[count]
	}
	s.flow = local.flow
	return count
}

// joined tells whether any edge leads from one state of a level to another.
func (p *gatherSweeper) joined(from, to int) bool {
	var found atomic.Bool
	p.chunks(to-from, func(_, first, end int) {
		for s := from + first; s < from+end && !found.Load(); s++ {
			for e := range p.in.Edges(int32(s)) {
				if uint(int(e.To)-from) < uint(to-from) {
					found.Store(true)
				}
			}
		}
	})
	return found.Load()
}
