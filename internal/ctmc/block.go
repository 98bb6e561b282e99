package ctmc

import (
	"math/bits"
	"slices"
)

// Block holds consecutive rows, in the smallest of three forms.
//
// Where state and label do not fit in one word, words holds the states and labels the labels. Where
// they do, a word is state<<shift | label. In a large chain the edges of a block lead to a few
// windows of neighbouring states, since states that are found together have successors that are.
// Then words holds just the windows, and an edge is a code of two bytes. Its high bits choose a
// window, and the state is that of the window with the bits of the code flipped.
type Block struct {
	starts []uint32 // of each row, and the end of the last
	words  []uint32
	labels []uint32
	codes  []uint16
	shift  uint8
	low    uint8 // the bits of a code that choose within a window
}

// worthCoding is the number of states from which the codes save enough to pay for making them.
const worthCoding = 1 << 15

func (b *Block) edge(i uint32) Edge {
	if b.labels != nil {
		return Edge{int32(b.words[i]), b.labels[i]}
	}
	code := uint32(0)
	if b.codes != nil {
		code = uint32(b.codes[i])
		i = code >> (b.low & 15)
	}
	return Edge{int32(b.words[i]>>(b.shift&31) ^ code), b.words[i] & (1<<(b.shift&31) - 1)}
}

// Pack copies rows into a block. Row i is edges[starts[i]:starts[i+1]].
func Pack(starts []uint32, edges []Edge) Block {
	var all Edge
	for _, e := range edges {
		all.To |= e.To
		all.Label |= e.Label
	}
	b := Block{starts: slices.Clone(starts), shift: uint8(bits.Len32(all.Label))}
	if int(b.shift)+bits.Len32(uint32(all.To)|1) > 32 {
		b.words, b.labels = make([]uint32, len(edges)), make([]uint32, len(edges))
		for i, e := range edges {
			b.words[i], b.labels[i] = uint32(e.To), e.Label
		}
		return b
	}
	if all.To >= worthCoding && len(edges) >= 2*BlockRows {
		if b.codes = make([]uint16, len(edges)); b.encode(edges, 8) || b.encode(edges, 6) {
			return b
		}
	}
	b.codes, b.words = nil, make([]uint32, len(edges))
	for i, e := range edges {
		b.words[i] = uint32(e.To)<<(b.shift&31) | e.Label
	}
	return b
}

// encode fills in the codes, unless there are too many windows.
func (b *Block) encode(edges []Edge, low uint8) bool {
	const cacheBits = 11
	var windows [1 << 10]uint32
	var cache [1 << cacheBits]uint16 // the latest window with each hash
	low &= 15
	count, most, shift, within, codes := 0, min(1<<(16-low), len(edges)/3), b.shift&31, uint32(1)<<low-1, b.codes[:len(edges)]
	for i, e := range edges {
		window := (uint32(e.To)&^within)<<shift | e.Label
		slot := &cache[window*0x9e3779b1>>(32-cacheBits)]
		if windows[*slot&1023] != window || count == 0 {
			if count == most {
				return false
			}
			*slot, windows[count] = uint16(count), window
			count++
		}
		codes[i] = *slot<<low | uint16(uint32(e.To)&within)
	}
	b.words, b.low = make([]uint32, count), low
	for i, window := range windows[:count] {
		b.words[i] = window ^ uint32(i)<<low<<shift
	}
	return true
}

// transpose reverses the edges out of those listed states that are live. State i of the result is
// states[i], and a target t is position[t]-offset. Edges to states that are not listed are left out.
// It makes a slab of rows at a time, so that the edges are never all held unpacked.
func (c *Chain) transpose(states, position []int32, offset int32, live func(int32) bool) *Chain {
	type span struct{ least, most uint32 }
	counts, spans := make([]uint32, len(states)), make([]span, (len(states)+BlockRows-1)/BlockRows)
	each := func(part int, from, to uint32, do func(i int32, j, label uint32)) {
		for i := part * BlockRows; i < min((part+1)*BlockRows, len(states)); i++ {
			if !live(states[i]) {
				continue
			}
			for b, e, end := c.row(states[i]); e < end; e++ {
				edge := b.edge(e)
				if j := uint32(position[edge.To] - offset); j-from < to-from {
					do(int32(i), j, edge.Label)
				}
			}
		}
	}
	for part := range spans {
		s := span{least: 1 << 31}
		each(part, 0, uint32(len(states)), func(_ int32, j, _ uint32) {
			counts[j]++
			s = span{min(s.least, j), max(s.most, j)}
		})
		spans[part] = s
	}
	t, slab := &Chain{Rates: c.Rates}, uint32(min(max(c.edges/10, 1<<18), 1<<30))
	var edges []Edge
	var starts []uint32
	for from, to := uint32(0), uint32(0); int(from) < len(states); from = to {
		size := uint32(0)
		for ; int(to) < len(states) && (size < slab || to%BlockRows != 0); to++ {
			counts[to], size = size, size+counts[to]
		}
		edges = slices.Grow(edges[:0], int(size))[:size]
		for part, s := range spans {
			if s.most >= from && s.least < to {
				each(part, from, to, func(i int32, j, label uint32) {
					edges[counts[j]] = Edge{i, label}
					counts[j]++
				})
			}
		}
		first := uint32(0)
		for ends := range slices.Chunk(counts[from:to], BlockRows) {
			starts = append(starts[:0], 0)
			for _, end := range ends {
				starts = append(starts, end-first)
			}
			t.Append(Pack(starts, edges[first:ends[len(ends)-1]]))
			first = ends[len(ends)-1]
		}
	}
	return t
}
