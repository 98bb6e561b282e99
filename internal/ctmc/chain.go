package ctmc

import (
	"iter"
	"math/bits"
	"slices"
)

// BlockRows is the number of states in each Block but the last.
const BlockRows = 1 << blockShift

const blockShift = 8

// Edge leads to a state at the rate that its label has in Chain.Rates.
type Edge struct {
	To    int32
	Label uint32
}

// Mass is the probability of a state.
type Mass struct {
	State int32
	P     float64
}

// Block holds consecutive rows. An edge takes four bytes where state and label fit in them,
// and otherwise eight.
type Block struct {
	starts []uint32 // of each row, and the end of the last
	words  []uint32 // state<<shift | label
	labels []uint32 // nil if the labels are in the words
	shift  uint8
}

// newBlock makes room for edges whose states and labels have no bits but those given.
func newBlock(starts []uint32, states int32, labels uint32) Block {
	b := Block{starts: starts, words: make([]uint32, starts[len(starts)-1]), shift: uint8(bits.Len32(labels))}
	if int(b.shift)+bits.Len32(uint32(states)|1) > 32 {
		b.labels, b.shift = make([]uint32, len(b.words)), 0
	}
	return b
}

func (b *Block) put(i uint32, e Edge) {
	if b.labels != nil {
		b.words[i], b.labels[i] = uint32(e.To), e.Label
	} else {
		b.words[i] = uint32(e.To)<<(b.shift&31) | e.Label
	}
}

// Pack copies rows into a block. Row i is edges[starts[i]:starts[i+1]].
func Pack(starts []uint32, edges []Edge) Block {
	var all Edge
	for _, e := range edges {
		all.To |= e.To
		all.Label |= e.Label
	}
	b := newBlock(slices.Clone(starts), all.To, all.Label)
	for i, e := range edges {
		b.put(uint32(i), e)
	}
	return b
}

// Chain is a Markov chain in compressed sparse rows. No edge leads from a state to itself, but
// several may join the same two states. A copy with other Rates shares the rest.
type Chain struct {
	Rates []float64 // by label; those in use are above zero
	Start []Mass    // the initial distribution, with no zero in it

	blocks        []Block
	states, edges int
}

// Append adds rows. Only the last block may have fewer than BlockRows.
func (c *Chain) Append(b Block) {
	c.blocks = append(c.blocks, b)
	c.states += len(b.starts) - 1
	c.edges += len(b.words)
}

// Padded gives a copy with some more rows, as for Pack, and then empty ones up to so many states.
func (c *Chain) Padded(starts []uint32, edges []Edge, states int) *Chain {
	padded := *c
	padded.blocks = slices.Clip(c.blocks)
	if rows := min(states-c.states, BlockRows); rows > 0 {
		padded.Append(Pack(append(slices.Clone(starts), slices.Repeat(starts[len(starts)-1:], rows+1-len(starts))...), edges))
	}
	var empty [BlockRows + 1]uint32
	for padded.states < states {
		padded.Append(Block{starts: empty[:min(states-padded.states, BlockRows)+1]})
	}
	return &padded
}

// States counts the states.
func (c *Chain) States() int { return c.states }

// Size counts the states and the edges, which is the work of one pass over the chain.
func (c *Chain) Size() int { return c.states + c.edges }

// Edges yields the edges out of a state.
func (c *Chain) Edges(s int32) iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		b := &c.blocks[s>>blockShift]
		first, shift, wide := b.starts[s&(BlockRows-1)], b.shift&31, b.labels != nil
		for i, word := range b.words[first:b.starts[s&(BlockRows-1)+1]] {
			label := word & (1<<shift - 1)
			if wide {
				label = b.labels[int(first)+i]
			}
			if !yield(Edge{int32(word >> shift), label}) {
				return
			}
		}
	}
}

// row gives the words of a state's edges, and the shift that leaves their targets.
func (c *Chain) row(s int32) ([]uint32, uint8) {
	b := &c.blocks[s>>blockShift]
	return b.words[b.starts[s&(BlockRows-1)]:b.starts[s&(BlockRows-1)+1]], b.shift & 31
}

// Exit gives the total rate out of a state.
func (c *Chain) Exit(s int32) float64 {
	sum := 0.0
	for e := range c.Edges(s) {
		sum += c.Rates[e.Label]
	}
	return sum
}

// gather sums each edge's rate times x at its target.
func (c *Chain) gather(s int32, x []float64) float64 {
	b, sum, rates := &c.blocks[s>>blockShift], 0.0, c.Rates
	first, end, shift := b.starts[s&(BlockRows-1)], b.starts[s&(BlockRows-1)+1], b.shift&31
	if b.labels != nil {
		for i, label := range b.labels[first:end] {
			sum += rates[label] * x[b.words[int(first)+i]]
		}
		return sum
	}
	mask := uint32(1)<<shift - 1
	for _, word := range b.words[first:end] {
		sum += rates[word&mask] * x[word>>shift]
	}
	return sum
}

// scatter adds each edge's rate times amount to x at its target.
func (c *Chain) scatter(s int32, amount float64, x []float64) {
	b, rates := &c.blocks[s>>blockShift], c.Rates
	first, end, shift := b.starts[s&(BlockRows-1)], b.starts[s&(BlockRows-1)+1], b.shift&31
	if b.labels != nil {
		for i, label := range b.labels[first:end] {
			x[b.words[int(first)+i]] += amount * rates[label]
		}
		return
	}
	mask := uint32(1)<<shift - 1
	for _, word := range b.words[first:end] {
		x[word>>shift] += amount * rates[word&mask]
	}
}

// transpose reverses the edges out of those listed states that are live. State i of the result is
// states[i], and a target t is position[t]-offset. Edges to states that are not listed are left out.
func (c *Chain) transpose(states, position []int32, offset int32, live func(int32) bool) *Chain {
	next := make([]uint32, len(states))
	var labels uint32
	for _, s := range states {
		if !live(s) {
			continue
		}
		for e := range c.Edges(s) {
			if j := uint(position[e.To] - offset); j < uint(len(next)) {
				next[j]++
				labels |= e.Label
			}
		}
	}
	t := &Chain{Rates: c.Rates}
	for counts := range slices.Chunk(next, BlockRows) {
		starts := make([]uint32, len(counts)+1)
		for i, count := range counts {
			counts[i], starts[i+1] = starts[i], starts[i]+count
		}
		t.Append(newBlock(starts, int32(len(states)), labels))
	}
	for i, s := range states {
		if !live(s) {
			continue
		}
		for e := range c.Edges(s) {
			if j := uint(position[e.To] - offset); j < uint(len(next)) {
				t.blocks[j>>blockShift].put(next[j], Edge{int32(i), e.Label})
				next[j]++
			}
		}
	}
	return t
}

// Builder makes a chain row by row. The zero value is ready to use.
type Builder struct {
	chain  Chain
	starts []uint32
	edges  []Edge
}

// Add gives the current state an edge. One to the state itself, or without a rate, is left out.
func (b *Builder) Add(to int32, rate float64) {
	if rate > 0 && int(to) != b.chain.states+max(len(b.starts)-1, 0) {
		b.edges = append(b.edges, Edge{to, uint32(len(b.chain.Rates))})
		b.chain.Rates = append(b.chain.Rates, rate)
	}
}

// EndRow moves on to the next state.
func (b *Builder) EndRow() {
	if len(b.starts) == 0 {
		b.starts = append(b.starts, 0)
	}
	if b.starts = append(b.starts, uint32(len(b.edges))); len(b.starts) > BlockRows {
		b.flush()
	}
}

func (b *Builder) flush() {
	if len(b.starts) > 0 {
		b.chain.Append(Pack(b.starts, b.edges))
	}
	b.starts, b.edges = b.starts[:0], b.edges[:0]
}

// Chain finishes the chain.
func (b *Builder) Chain(start ...Mass) *Chain {
	b.flush()
	b.chain.Start = start
	return &b.chain
}

// Set is a set of states. Nil is the empty set.
type Set []uint64

// NewSet makes an empty set with room for n states.
func NewSet(n int) Set { return make(Set, (n+63)/64) }

// Add puts a state in.
func (s Set) Add(state int32) { s[state>>6] |= 1 << (state & 63) }

// Has tells whether a state is in.
func (s Set) Has(state int32) bool { return s != nil && s[state>>6]>>(state&63)&1 != 0 }

// Union gives the states in either set. The other may be nil, and else has the same room.
func (s Set) Union(other Set) Set {
	s = slices.Clone(s)
	for i, word := range other {
		s[i] |= word
	}
	return s
}

// Without gives the states that are not in the other set, which is as for Union.
func (s Set) Without(other Set) Set {
	s = slices.Clone(s)
	for i, word := range other {
		s[i] &^= word
	}
	return s
}

// All yields the states in order.
func (s Set) All() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(int32(i<<6 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// Sum adds up x over the set.
func (s Set) Sum(x []float64) float64 {
	var sum Sum
	for state := range s.All() {
		sum.Add(x[state])
	}
	return sum.Total()
}
