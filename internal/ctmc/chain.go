package ctmc

import (
	"iter"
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

// Chain is a Markov chain in compressed sparse rows. No edge leads from a state to itself, but
// several may join the same two states. A copy with other Rates shares the rest.
type Chain struct {
	Rates []float64 // by label; those in use are above zero
	Start []Mass    // the initial distribution, with no zero in it

	blocks        []Block
	states, edges int
	reachedFrom   []Mass // a start that is known to reach so many states
	reached       int
}

// Append adds rows. Only the last block may have fewer than BlockRows.
func (c *Chain) Append(b Block) {
	c.blocks = append(c.blocks, b)
	c.states += len(b.starts) - 1
	c.edges += int(b.start(int32(len(b.starts) - 1)))
}

// Padded gives a copy with some more rows, as for Pack, and then empty ones up to so many states.
func (c *Chain) Padded(starts []uint32, edges []Edge, states int) *Chain {
	padded := *c
	padded.blocks = slices.Clip(c.blocks)
	if rows := min(states-c.states, BlockRows); rows > 0 {
		padded.Append(Pack(append(slices.Clone(starts), slices.Repeat(starts[len(starts)-1:], rows+1-len(starts))...), edges))
	}
	var empty [BlockRows + 1]uint16
	for padded.states < states {
		padded.Append(Block{starts: empty[:min(states-padded.states, BlockRows)+1]})
	}
	return &padded
}

// States counts the states.
func (c *Chain) States() int { return c.states }

// Size counts the states and the edges, which is the work of one pass over the chain.
func (c *Chain) Size() int { return c.states + c.edges }

// Reached notes that the start reaches every state, which spares a search.
func (c *Chain) Reached() { c.reachedFrom, c.reached = slices.Clone(c.Start), c.states }

// row gives the block of a state, and the range of its edges there.
func (c *Chain) row(s int32) (b *Block, first, end uint32) {
	b = &c.blocks[s>>blockShift]
	return b, b.start(s & (BlockRows - 1)), b.start(s&(BlockRows-1) + 1)
}

// Edges yields the edges out of a state.
func (c *Chain) Edges(s int32) iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for b, i, end := c.row(s); i < end; i++ {
			if !yield(b.edge(i)) {
				return
			}
		}
	}
}

// Exit gives the total rate out of a state.
func (c *Chain) Exit(s int32) float64 {
	b, first, end := c.row(s)
	sum, rates := 0.0, c.Rates
	if b.codes != nil {
		windows, low, mask := b.words, b.low&15, uint32(1)<<(b.shift&31)-1
		for _, code := range b.codes[first:end] {
			sum += rates[windows[code>>low]&mask]
		}
		return sum
	}
	for i := first; i < end; i++ {
		sum += rates[b.edge(i).Label]
	}
	return sum
}

// gather sums each edge's rate times x at its target.
func (c *Chain) gather(s int32, x []float64) float64 {
	b, first, end := c.row(s)
	sum, rates, shift := 0.0, c.Rates, b.shift&31
	mask := uint32(1)<<shift - 1
	switch {
	case b.codes != nil:
		windows, low := b.words, b.low&15
		for _, code := range b.codes[first:end] {
			word := windows[code>>low]
			sum += rates[word&mask] * x[word>>shift^uint32(code)]
		}
	case b.labels != nil:
		for i := first; i < end; i++ {
			sum += rates[b.labels[i]] * x[b.words[i]]
		}
	default:
		for _, word := range b.words[first:end] {
			sum += rates[word&mask] * x[word>>shift]
		}
	}
	return sum
}

// gatherRows does as gather for the states from first on. It unpacks each window once for all its edges.
func (c *Chain) gatherRows(first int, x, sums []float64) {
	var windows [mostWindows]window
	for len(sums) > 0 {
		b, row := &c.blocks[first>>blockShift], first&(BlockRows-1)
		part := sums[:min(len(sums), BlockRows-row)]
		if b.codes == nil {
			for i := range part {
				part[i] = c.gather(int32(first+i), x)
			}
		} else {
			for i, word := range b.words {
				windows[i] = window{c.Rates[word&(1<<(b.shift&31)-1)], word >> (b.shift & 31)}
			}
			gatherCodes(&windows, b.codes, b.starts[row:], b.low, x, part)
		}
		first, sums = first+len(part), sums[len(part):]
	}
}

// window is a word of a block with codes, unpacked.
type window struct {
	rate  float64
	state uint32
}

// gatherCodes stands apart so that its loop has the registers to itself.
//
//go:noinline
func gatherCodes(windows *[mostWindows]window, codes, starts []uint16, low uint8, x, sums []float64) {
	for i := range sums {
		sum := 0.0
		for _, code := range codes[starts[i]:starts[i+1]] {
			w := &windows[uint32(code)>>(low&15)%mostWindows]
			sum += w.rate * x[w.state^uint32(code)]
		}
		sums[i] = sum
	}
}

// scatter adds each edge's rate times amount to x at its target.
func (c *Chain) scatter(s int32, amount float64, x []float64) {
	b, first, end := c.row(s)
	rates, shift := c.Rates, b.shift&31
	mask := uint32(1)<<shift - 1
	switch {
	case b.codes != nil:
		windows, low := b.words, b.low&15
		for _, code := range b.codes[first:end] {
			word := windows[code>>low]
			x[word>>shift^uint32(code)] += amount * rates[word&mask]
		}
	case b.labels != nil:
		for i := first; i < end; i++ {
			x[b.words[i]] += amount * rates[b.labels[i]]
		}
	default:
		for _, word := range b.words[first:end] {
			x[word>>shift] += amount * rates[word&mask]
		}
	}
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
