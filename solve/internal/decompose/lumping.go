package decompose

import (
	"math"

	"faultnet/internal/ctmc"
	"faultnet/internal/graph"
)

// refiner splits classes until the states of each have the same rates into all others.
type refiner struct {
	*labelledChain
	class      []int32
	first      []int32       // a state of each class
	sums       labelledChain // the row of that state, by class
	signatures graph.Signatures
}

// Minimal gives the smallest chain whose labels behave alike. If that takes too many rounds,
// as for a long row of like phases, it gives the chain itself.
func (c *labelledChain) Minimal() *labelledChain { return new(refiner).minimal(c) }

// minimal does as labelledChain.Minimal, in the memory of the last chain that it gave.
func (r *refiner) minimal(c *labelledChain) *labelledChain {
	r.labelledChain, r.class, r.sums.Labels, r.sums.start = c, c.Labels, nil, nil
	if next := r.refine(); next != nil {
		return r.quotient(next)
	}
	return c
}

// refine gives the class of each state once no round splits any, or nil if that takes too long.
func (r *refiner) refine() []int32 {
	c := r.labelledChain
	distinct := map[int32]bool{}
	for _, label := range c.Labels {
		distinct[label] = true
	}
	for classes, work := len(distinct), 0; work < refinementWork; work += c.Size() {
		next := r.split()
		if len(r.first) == classes {
			return next
		}
		r.class, classes = next, len(r.first)
	}
	return nil
}

// split makes one round.
func (r *refiner) split() []int32 {
	next := make([]int32, len(r.class))
	r.signatures.Reset(len(next))
	r.first, r.sums.ends, r.sums.edges = r.first[:0], r.sums.ends[:0], r.sums.edges[:0]
	var row []lumpedEdge
	var signature []uint64
	for s := range int32(len(next)) {
		row = r.summed(s, row[:0])
		signature = append(signature[:0], uint64(r.class[s]))
		for _, e := range row {
			signature = append(signature, uint64(e.to), math.Float64bits(e.high))
		}
		class, added := r.signatures.Class(signature)
		next[s] = class
		if added {
			r.first, r.sums.edges = append(r.first, s), append(r.sums.edges, row...)
			r.sums.endRow()
			continue
		}
		for i, kept := 0, r.sums.row(class); i < len(kept); i++ {
			kept[i].least, kept[i].most = min(kept[i].least, row[i].least), max(kept[i].most, row[i].most)
		}
	}
	return next
}

// summed appends the rates from a state into the other classes, in their order.
func (r *refiner) summed(s int32, row []lumpedEdge) []lumpedEdge {
	for _, e := range r.row(s) {
		e.to = r.class[e.to]
		if e.to == r.class[s] {
			continue
		}
		i := len(row)
		for i > 0 && row[i-1].to > e.to {
			i--
		}
		if i > 0 && row[i-1].to == e.to {
			sum := &row[i-1]
			sum.rate, sum.least, sum.most = sum.plus(e.rate), sum.least+e.least, sum.most+e.most
			continue
		}
		row = append(row, e)
		for j := len(row) - 1; j > i; j-- {
			row[j], row[j-1] = row[j-1], row[j]
		}
	}
	return row
}

// quotient makes the chain of the classes, which the last round has only numbered anew.
func (r *refiner) quotient(next []int32) *labelledChain {
	q, renamed, start := &r.sums, make(map[int32]int32, len(r.first)), make([]float64, len(r.first))
	for class, s := range r.first {
		q.Labels, renamed[r.class[s]] = append(q.Labels, r.Labels[s]), int32(class)
	}
	for i := range q.edges {
		q.edges[i].to = renamed[q.edges[i].to]
	}
	for _, m := range r.start {
		start[next[m.State]] += m.P
	}
	for class, p := range start {
		if p > 0 {
			q.start = append(q.start, ctmc.Mass{State: int32(class), P: p})
		}
	}
	return &labelledChain{q.Labels, q.start, q.ends, q.edges}
}
