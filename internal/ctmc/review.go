package ctmc

import "faultnet/internal/work"

// progress tells how far a series has come.
type progress struct {
	relative float64 // its error
	spread   float64 // of the factors, which shows progress before the error is finite
	taken    float64 // the part of the flow that the last sweep has lost
}

// review looks for a better way, each time that the number of sweeps has doubled.
func (it *iteration) review(count int, term []float64, s sweep, before float64) error {
	const mostSweeps, mostMoves = 1 << 20, 4
	busiest := 0
	for i := range term {
		if term[i]*it.exit[i] > term[busiest]*it.exit[busiest] {
			busiest = i
		}
	}
	_, relative := s.tail()
	earlier, now := it.reviewed, progress{relative, s.hi - s.lo, max(1-s.flow/before, 0)}
	it.reviewed = now
	// The bounds need a pivot that takes a fair part of the flow in each sweep. A move starts afresh,
	// so it comes as soon as the mass is seen to drift away.
	better := term[busiest] * it.exit[busiest] / (now.taken * s.flow)
	if now.taken < 1e-3 && (better > 100 || better > 1 && now.taken < earlier.taken/4) && it.moves < mostMoves {
		it.pivot, it.reviewed = int32(busiest), progress{}
		it.moves++
		return errPivotMoved
	}
	last := count >= mostSweeps || it.spent > it.mostWork()/8 || it.impatient && count >= 256
	stalled := relative > 0.01 && relative >= earlier.relative/4 && now.spread >= earlier.spread/5
	if it.overtaken(count, s, stalled, last) {
		return errOvertaken
	}
	if last {
		return work.Stopf(work.Convergence, "the iteration over %d connected states did not converge in %d sweeps", len(term), count)
	}
	return nil
}

// overtaken lets the rivals try, where they stand a chance. Elimination comes first, for its proof.
func (it *iteration) overtaken(count int, s sweep, stalled, last bool) bool {
	const large = 1 << 17
	n := len(it.states)
	thin, allowance := it.pulls.in.Size() <= 5*n, 8*it.spent
	if it.impatient && n > large { // a mere help is not worth the memory of the rivals
		return false
	}
	if it.estimating && !thin && n > 4*smallComponent && (stalled && s.hi > 0.99 && count >= 16 || count >= 128) &&
		it.aggregate(min(400*it.spent, it.mostWork())) {
		return true
	}
	stuck := stalled && count >= 64 && it.reviewed.taken < 1e-3
	switch {
	case it.impatient:
	case last:
		allowance = it.mostWork()
	case stuck || thin && stalled && count >= 128:
		allowance = max(allowance, min(modestWork, it.mostWork()))
	}
	hopeless := n > large && it.pulls.in.Size() > 10*n
	if (last || thin || !hopeless && (stuck || count >= 256 || count >= 32 && n < 1<<14)) && it.eliminate(allowance) {
		return true
	}
	return (last || stuck || count >= 4096) && it.aggregate(min(8*it.spent+60*cycleCost*float64(it.pulls.in.Size()), it.mostWork()))
}
