package ctmc

import "gonum.org/v1/gonum/floats"

// pushes sweeps along the edges as they are stored, for as long as that converges fast. Models
// of rare failures need nothing more, and are spared the memory for the reversed edges and the exit rates.
func (it *iteration) pushes(sum, term []float64) (s sweep, err error) {
	const most, slow = 30, 0.35
	exits := make([]float64, min(len(sum), 2*stretch))
	for count := 1; ; count++ {
		before := s.flow
		if s, err = it.push(sum, term, exits); err != nil {
			return sweep{hi: 1}, err
		}
		if _, relative := s.tail(); relative <= it.tolerance || count == most || count >= 3 && s.flow > slow*before {
			return s, nil
		}
	}
}

// stretch is the number of states whose exit rates are found at a time.
const stretch = 1 << 14

// push makes one such sweep. Another thread finds the exit rates a stretch ahead, in each half of exits by turns.
func (it *iteration) push(sum, term, exits []float64) (sweep, error) {
	s, n := newSweep(), len(sum)
	half := func(from int) []float64 { return exits[from%(2*stretch):][:min(stretch, n-from)] }
	it.findExits(0, half(0))
	for from := 0; from < n; from += stretch {
		if err := it.Progress("iterating", it.chain.states, 0); err != nil {
			return s, err
		}
		it.Parallel(min((n-from+stretch-1)/stretch, 2), func(_, task int) {
			if task == 1 {
				it.findExits(from+stretch, half(from+stretch))
				return
			}
			s = it.pushRows(s, from, half(from), sum, term)
		})
	}
	return s, nil
}

// pushRows goes on with a sweep over the states from first on, whose exit rates are given.
func (it *iteration) pushRows(s sweep, first int, exits, sum, term []float64) sweep {
	var w windows
	var b *Block
	pending, opened, n := it.spare, false, len(exits)
	states, sum, term := it.states[first:][:n], sum[first:][:n], term[first:][:n]
	for i, state := range states {
		if next := &it.chain.blocks[state>>blockShift]; next != b {
			b, opened = next, i+worthOpening < n && states[i+worthOpening]>>blockShift == state>>blockShift && w.open(next, it.chain.Rates, pending)
		}
		if first+i == int(it.pivot) {
			continue
		}
		term[i], pending[state] = s.record(pending[state]/exits[i], term[i], exits[i], &sum[i]), 0
		if row := state & (BlockRows - 1); opened {
			w.scatter(b.codes[b.starts[row]:b.starts[row+1]], term[i])
		} else {
			it.chain.scatter(state, term[i], pending)
		}
	}
	return s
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
