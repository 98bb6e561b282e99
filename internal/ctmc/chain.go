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
	b.starts = append(b.starts, uint32(len(b.edges)))
	if len(b.starts) > BlockRows {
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

// Entering gives the rate at which a state enters a set from outside.
func (c *Chain) Entering(state int32, set Set) float64 {
	rate := 0.0
	if !set.Has(state) {
		for e := range c.Edges(state) {
			if set.Has(e.To) {
				rate += c.Rates[e.Label]
			}
		}
	}
	return rate
}

// Successors gives the chain as a graph: the states to which each has an edge.
func (c *Chain) Successors() [][]int {
	next := make([][]int, c.states)
	for state := range next {
		for e := range c.Edges(int32(state)) {
			next[state] = append(next[state], int(e.To))
		}
	}
	return next
}

// Exits gives the rate out of each state.
func (c *Chain) Exits() []float64 {
	exits := make([]float64, c.states)
	for state := range exits {
		exits[state] = c.Exit(int32(state))
	}
	return exits
}
