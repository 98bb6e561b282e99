package ctmc

import (
	"slices"

	"faultnet/internal/work"
)

// transposer reverses edges a slab of rows at a time, so that they are never all held unpacked.
type transposer struct {
	*Chain
	states, position []int32
	offset           int32
	live             func(int32) bool

	counts []uint32 // of the edges into each state, and then where the next goes in its slab
	// The targets fall into 64 zones. Each part of BlockRows states has a bit for those that it leads to.
	zones     []uint64
	zoneShift int
}

// slab is a range of rows of the result.
type slab struct{ from, to uint32 }

// transpose reverses the edges out of those listed states that are live. State i of the result is
// states[i], and a target t is position[t]-offset. Edges to states that are not listed are left out.
func (c *Chain) transpose(budget work.Budget, states, position []int32, offset int32, live func(int32) bool) *Chain {
	const mostThreads = 4 // since each holds a slab
	t := transposer{Chain: c, states: states, position: position, offset: offset, live: live}
	t.count()
	slabs, largest := t.slabs()
	budget.Threads = max(min(budget.Threads, mostThreads), 1)
	blocks, buffers := make([]Block, len(t.zones)), make([][]Edge, budget.Threads)
	budget.Parallel(len(slabs), func(worker, i int) {
		if buffers[worker] == nil {
			buffers[worker] = make([]Edge, largest)
		}
		t.fill(slabs[i], buffers[worker])
		t.pack(slabs[i], buffers[worker], blocks[slabs[i].from/BlockRows:])
	})
	result := &Chain{Rates: c.Rates, blocks: blocks[:0]}
	for _, b := range blocks {
		result.Append(b)
	}
	return result
}

// out gives the edges of the listed state i, or none unless it is live.
func (t *transposer) out(i int, buffer []Edge) []Edge {
	if !t.live(t.states[i]) {
		return buffer[:0]
	}
	b, first, end := t.row(t.states[i])
	return b.unpack(first, end, buffer)
}

func (t *transposer) count() {
	n := len(t.states)
	t.counts, t.zones = make([]uint32, n), make([]uint64, (n+BlockRows-1)/BlockRows)
	for n>>t.zoneShift >= 64 {
		t.zoneShift++
	}
	var row []Edge
	counts, position, offset, shift := t.counts, t.position, t.offset, t.zoneShift&31
	for i := range n {
		zones := uint64(0)
		row = t.out(i, row)
		for _, e := range row {
			if j := uint32(position[e.To] - offset); j < uint32(n) {
				counts[j]++
				zones |= 1 << (j >> shift & 63)
			}
		}
		t.zones[i/BlockRows] |= zones
	}
}

func (t *transposer) slabs() (slabs []slab, largest uint32) {
	enough := uint32(min(max(t.edges/24, 1<<16), 1<<30))
	for to := uint32(0); int(to) < len(t.counts); {
		from, size := to, uint32(0)
		for ; int(to) < len(t.counts) && (size < enough || to%BlockRows != 0); to++ {
			t.counts[to], size = size, size+t.counts[to]
		}
		slabs, largest = append(slabs, slab{from, to}), max(largest, size)
	}
	return slabs, largest
}

func (t *transposer) fill(s slab, edges []Edge) {
	var row []Edge
	wanted := uint64(2)<<((s.to-1)>>t.zoneShift) - uint64(1)<<(s.from>>t.zoneShift)
	counts, position, offset := t.counts[s.from:s.to], t.position, t.offset+int32(s.from)
	for part, zones := range t.zones {
		for i := part * BlockRows; zones&wanted != 0 && i < min((part+1)*BlockRows, len(t.states)); i++ {
			row = t.out(i, row)
			for _, e := range row {
				if j := uint(uint32(position[e.To] - offset)); j < uint(len(counts)) {
					edges[counts[j]] = Edge{int32(i), e.Label}
					counts[j]++
				}
			}
		}
	}
}

func (t *transposer) pack(s slab, edges []Edge, blocks []Block) {
	var starts []uint32
	first := uint32(0)
	for ends := range slices.Chunk(t.counts[s.from:s.to], BlockRows) {
		starts = append(starts[:0], 0)
		for _, end := range ends {
			starts = append(starts, end-first)
		}
		last := ends[len(ends)-1]
		blocks[0] = Pack(starts, edges[first:last])
		first, blocks = last, blocks[1:]
	}
}
