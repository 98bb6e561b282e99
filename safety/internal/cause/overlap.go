package cause

import (
	"math"
	"math/bits"
	"slices"
)

// weighted is some basic events, and an estimate of their probability that is not too low.
type weighted struct {
	chains   [][]int
	estimate float64
}

// overlaps holds, for some basic events that are down, the expected number of sets that they then help to complete.
// The key is a hash of the events.
type overlaps map[uint64]float64

// subsets calls visit for each proper subset of a set, with the hazard of the set given that subset.
// Of a large set it takes only the single events.
func (x *Expansion) subsets(set weighted, visit func(members uint, key uint64, given float64)) {
	size := min(len(set.chains), bits.UintSize-1)
	var chains [][]int
	for members := uint(1); members < 1<<size-1; {
		key := uint64(0)
		chains = chains[:0]
		for i, chain := range set.chains[:size] {
			if members>>i&1 == 1 {
				chains = append(chains, chain)
				key += hashOf(chain)
			}
		}
		if shared := x.rough(chains, false); shared > 0 {
			visit(members, key, hazard(set.estimate/shared))
		}
		if size > mostEvents {
			members *= 2
		} else {
			members++
		}
	}
}

// hashOf mixes as SplitMix64 does, so that sums of hashes differ too.
func hashOf(chain []int) (hash uint64) {
	for _, c := range chain {
		hash += uint64(c+1) * 0x9e3779b97f4a7c15
		hash = (hash ^ hash>>30) * 0xbf58476d1ce4e5b9
		hash = (hash ^ hash>>27) * 0x94d049bb133111eb
		hash ^= hash >> 31
	}
	return hash
}

func (x *Expansion) addOverlaps(sums overlaps, set weighted) {
	x.subsets(set, func(_ uint, key uint64, given float64) { sums[key] += given })
}

// weight is the greater of the estimate and the solution, if there is one.
func (t *term) weight() weighted {
	if t.solved {
		return weighted{t.chains, max(t.estimate, t.probability.Upper)}
	}
	return weighted{t.chains, t.estimate}
}

func (x *Expansion) findOverlaps() {
	sums := overlaps{}
	for _, t := range x.terms {
		x.addOverlaps(sums, t.weight())
		if !x.isPassage() {
			x.sharedRepair = min(1, x.sharedRepair+caution*t.weight().estimate)
		}
	}
	for _, t := range x.terms {
		t.overlapBy = make([]float64, len(t.chains))
		if len(t.chains) > mostEvents {
			t.overlap = math.MaxFloat32
		}
		x.subsets(t.weight(), func(members uint, key uint64, given float64) {
			others := max(0, sums[key]-given)
			t.overlap += others
			for i := range t.overlapBy {
				t.overlapBy[i] += others * float64(members>>i&1)
			}
		})
	}
}

// overlapWithin gives a term's overlap for a question about some of its faults. Sets that share one of them
// are part of the same answer, and a pair of those loses its intersection only once.
func (t *term) overlapWithin(faults []int) float64 {
	most := 0.0
	for i, chain := range t.chains {
		if meets(chain, faults) {
			most = max(most, t.overlapBy[i])
		}
	}
	return t.overlap - most/2
}

// overlapWithout gives the part of a term's overlap that is left if some of its faults are certain.
func (t *term) overlapWithout(faults []int) float64 {
	return max(0, 2*t.overlapWithin(faults)-t.overlap)
}

func meets(a, b []int) bool {
	return slices.ContainsFunc(a, func(c int) bool { return slices.Contains(b, c) })
}

// correction gives the factor between what a term has by itself and what it adds to the whole. Other cut sets
// and other faults may come first. Where parts fail in reaction to others, they may also lengthen a downtime.
func (x *Expansion) correction(t *term, overlap float64) Interval {
	factor := Interval{t.unhindered * math.Exp(-x.margin*(overlap+x.interference)), 1 + x.margin*x.interference}
	if x.secondaryFaults {
		factor.Lower *= (1 - t.helped) * (1 - x.sharedRepair)
		factor.Upper += max(t.helped, t.prolonged/max(t.probability.Upper, math.SmallestNonzeroFloat64))
	}
	return factor.Times(within(leastDoubt + x.inStep))
}

// within gives the factors of a relative error.
func within(doubt float64) Interval { return Interval{max(1-doubt, 0), 1 + doubt} }

// hazardOf corrects a probability of a term.
func (x *Expansion) hazardOf(t *term, probability Interval, overlap float64) Interval {
	p := probability.Times(x.correction(t, overlap))
	return Interval{hazard(p.Lower), hazard(p.Upper)}
}
