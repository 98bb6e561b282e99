package ctmc

// The products of a chain with a vector, which are the inner loops of every iteration.

// windows holds those of a block with codes, unpacked for one vector.
type windows struct {
	list [mostWindows]struct {
		rate float64
		x    *[1 << widestWindow]float64
	}
	low uint8
}

// open unpacks the windows of a block, unless it has none or one passes the end of x.
func (w *windows) open(b *Block, rates, x []float64) bool {
	if b.codes == nil {
		return false
	}
	w.low = b.low
	shift, low := b.shift&31, b.low&15
	for i, word := range b.words {
		first := int(word>>shift ^ uint32(i)<<low)
		if first+1<<widestWindow > len(x) {
			return false
		}
		w.list[i].rate, w.list[i].x = rates[word&(1<<shift-1)], (*[1 << widestWindow]float64)(x[first:])
	}
	return true
}

// gather stands apart so that its loop has the registers to itself. Each width of window has
// its own loop, since a shift by a constant is faster.
//
//go:noinline
func (w *windows) gather(codes, starts []uint16, sums []float64) {
	if w.low == widestWindow {
		for i := range sums {
			sum := 0.0
			for _, code := range codes[starts[i]:starts[i+1]] {
				e := &w.list[code>>widestWindow]
				sum += e.rate * e.x[uint8(code)]
			}
			sums[i] = sum
		}
		return
	}
	for i := range sums {
		sum := 0.0
		for _, code := range codes[starts[i]:starts[i+1]] {
			e := &w.list[code>>narrowWindow]
			sum += e.rate * e.x[code%(1<<narrowWindow)]
		}
		sums[i] = sum
	}
}

//go:noinline
func (w *windows) scatter(codes []uint16, amount float64) {
	if w.low == widestWindow {
		for _, code := range codes {
			e := &w.list[code>>widestWindow]
			e.x[uint8(code)] += amount * e.rate
		}
		return
	}
	for _, code := range codes {
		e := &w.list[code>>narrowWindow]
		e.x[code%(1<<narrowWindow)] += amount * e.rate
	}
}

// Exit gives the total rate out of a state.
func (c *Chain) Exit(s int32) float64 {
	b, first, end := c.row(s)
	sum, rates, mask := 0.0, c.Rates, uint32(1)<<(b.shift&31)-1
	switch {
	case b.codes != nil:
		words, low := b.words, b.low&15
		for _, code := range b.codes[first:end] {
			sum += rates[words[code>>low]&mask]
		}
	case b.labels != nil:
		for _, label := range b.labels[first:end] {
			sum += rates[label]
		}
	default:
		for _, word := range b.words[first:end] {
			sum += rates[word&mask]
		}
	}
	return sum
}

// exitRows does as Exit for the states from first on, which must lie in one block.
func (c *Chain) exitRows(first int32, exits []float64) {
	b := &c.blocks[first>>blockShift]
	if b.codes == nil || len(exits) < worthOpening {
		for i := range exits {
			exits[i] = c.Exit(first + int32(i))
		}
		return
	}
	var rates [mostWindows]float64
	for i, word := range b.words {
		rates[i] = c.Rates[word&(1<<(b.shift&31)-1)]
	}
	sumRates(&rates, b.low, b.codes, b.starts[first&(BlockRows-1):], exits)
}

//go:noinline
func sumRates(rates *[mostWindows]float64, low uint8, codes, starts []uint16, sums []float64) {
	for i := range sums {
		sum := 0.0
		for _, code := range codes[starts[i]:starts[i+1]] {
			sum += rates[uint32(code)>>(low&15)%mostWindows]
		}
		sums[i] = sum
	}
}

// gather sums each edge's rate times x at its target.
func (c *Chain) gather(s int32, x []float64) float64 {
	b, first, end := c.row(s)
	sum, rates, shift := 0.0, c.Rates, b.shift&31
	mask := uint32(1)<<shift - 1
	switch {
	case b.codes != nil:
		words, low := b.words, b.low&15
		for _, code := range b.codes[first:end] {
			word := words[code>>low]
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

// gatherRows does as gather for the states from first on.
func (c *Chain) gatherRows(first int, x, sums []float64) {
	var w windows
	for len(sums) > 0 {
		b, row := &c.blocks[first>>blockShift], first&(BlockRows-1)
		part := sums[:min(len(sums), BlockRows-row)]
		if w.open(b, c.Rates, x) {
			w.gather(b.codes, b.starts[row:], part)
		} else {
			for i := range part {
				part[i] = c.gather(int32(first+i), x)
			}
		}
		first, sums = first+len(part), sums[len(part):]
	}
}

// scatter adds each edge's rate times amount to x at its target.
func (c *Chain) scatter(s int32, amount float64, x []float64) {
	b, first, end := c.row(s)
	rates, shift := c.Rates, b.shift&31
	mask := uint32(1)<<shift - 1
	switch {
	case b.codes != nil:
		words, low := b.words, b.low&15
		for _, code := range b.codes[first:end] {
			word := words[code>>low]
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
