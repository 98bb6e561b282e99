package machine

import (
	"math/bits"
	"slices"
)

// Table numbers markings in the order in which they are added. It compares them in full. Any number
// of goroutines may look markings up while none adds one.
type Table struct {
	words, count int
	pages        [][]uint64
	// A slot holds one more than a marking's number in its low bits, as many as index the slots,
	// and a part of its hash in the rest. Zero is free.
	slots []uint32
	shift uint8
}

const (
	pageShift  = 12
	firstSlots = 64
	// MostStates is the most that a table holds.
	MostStates = 3 << 29
)

// NewTable makes a table for markings of some length.
func NewTable(words int) *Table {
	t := &Table{words: words, pages: make([][]uint64, 1)}
	t.index(firstSlots)
	return t
}

// Reset empties the table.
func (t *Table) Reset() {
	if len(t.slots) > 16*max(t.count, firstSlots) {
		t.slots = t.slots[:firstSlots]
	}
	t.count, t.pages, t.shift = 0, append(t.pages[:0], t.pages[0][:0]), uint8(64-bits.TrailingZeros(uint(len(t.slots))))
	clear(t.slots)
}

// Len counts the markings.
func (t *Table) Len() int { return t.count }

// Marking gives a marking by its number. The caller must not change it.
func (t *Table) Marking(i int32) Marking {
	first := int(i&(1<<pageShift-1)) * t.words
	return t.pages[i>>pageShift][first : first+t.words]
}

// Growth gives the bytes that adding so many markings may take.
func (t *Table) Growth(markings int) int64 {
	bytes := int64(markings) * int64(8*t.words)
	if t.crowded(t.count + markings) {
		bytes += 11 * int64(t.count+markings)
	}
	return bytes
}

// Seal frees the index. Only Len and Marking work afterwards.
func (t *Table) Seal() { t.slots = nil }

func (t *Table) crowded(count int) bool { return count > len(t.slots)/4*3 }

func hash(m Marking) uint64 {
	h := uint64(0x243f6a8885a308d3)
	for _, word := range m {
		high, low := bits.Mul64(h^word, 0x9e3779b97f4a7c15)
		h = high ^ low
	}
	return h * 0xd6e8feb86659fd93
}

func (t *Table) index(size int) {
	t.slots, t.shift = make([]uint32, size), uint8(64-bits.TrailingZeros(uint(size)))
	mask := uint32(size - 1)
	for i := range int32(t.count) {
		h := hash(t.Marking(i))
		at := uint32(h >> t.shift)
		for t.slots[at] != 0 {
			at = (at + 1) & mask
		}
		t.slots[at] = uint32(h)&^mask | uint32(i+1)
	}
}

// probe gives the number of a marking, or -1 and the free slot for it.
func (t *Table) probe(m Marking, h uint64) (number int32, at uint32) {
	mask := uint32(len(t.slots) - 1)
	for at = uint32(h >> (t.shift & 63)); t.slots[at] != 0; at = (at + 1) & mask {
		if slot := t.slots[at]; (slot^uint32(h))&^mask == 0 && slices.Equal(t.Marking(int32(slot&mask-1)), m) {
			return int32(slot&mask - 1), at
		}
	}
	return -1, at
}

// Find gives the number of a marking, or -1.
func (t *Table) Find(m Marking) int32 {
	number, _ := t.probe(m, hash(m))
	return number
}

// FindAll does as Find for markings laid end to end. It is faster, since it lets the processor
// wait for many slots at once.
func (t *Table) FindAll(markings []uint64, numbers []int32) {
	const batch = 64
	var hashes [batch]uint64
	var slots [batch]uint32
	words, shift := t.words, t.shift&63
	for part := range slices.Chunk(numbers, batch) {
		for i := range part {
			hashes[i] = hash(markings[i*words : (i+1)*words])
		}
		for i := range part {
			slots[i] = t.slots[hashes[i]>>shift]
		}
		for i := range part {
			if part[i] = -1; slots[i] != 0 {
				part[i], _ = t.probe(markings[i*words:(i+1)*words], hashes[i])
			}
		}
		markings = markings[len(part)*words:]
	}
}

// Add gives the number of a marking, and whether it is new.
func (t *Table) Add(m Marking) (number int32, added bool) {
	h := hash(m)
	number, at := t.probe(m, h)
	if number >= 0 {
		return number, false
	}
	page := t.count >> pageShift
	if page == len(t.pages) {
		t.pages = append(t.pages, make([]uint64, 0, t.words<<pageShift))
	}
	t.pages[page] = append(t.pages[page], m...)
	t.count++
	if t.slots[at] = uint32(h)&^uint32(len(t.slots)-1) | uint32(t.count); t.crowded(t.count) {
		t.index(2 * len(t.slots))
	}
	return int32(t.count - 1), true
}
