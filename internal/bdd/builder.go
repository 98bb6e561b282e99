package bdd

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// Ref is a function in a Builder. Equal functions have equal Refs.
type Ref int32

// The constant functions.
const (
	False Ref = iota
	True
)

// ErrLimit says that a diagram needs more nodes, or more work, than its limit allows.
var ErrLimit = errors.New("the decision diagram is too large")

// DefaultLimit is a number of nodes that takes about 1 GB.
const DefaultLimit = 1 << 24

// stepsPerNode bounds the work, since the cache forgets and could be made to recompute for ever.
const stepsPerNode = 64

// terminal is the variable of the two constants, below all others.
const terminal = math.MaxInt32

type node struct {
	variable  int32
	low, high Ref
}

type cached struct{ f, g, h, result Ref }

// Builder makes functions. Once its limit is passed, every Ref that it returns is meaningless,
// and Err and Diagram say so. It is not safe for concurrent use.
type Builder struct {
	// Stop, if not nil, is asked now and then; an error from it, such as a context's, ends the work.
	Stop func() error

	nodes  []node
	bottom []int32 // of each node, the last variable under it
	unique []Ref   // open addressing; False marks a free slot
	cache  []cached
	limit  int
	steps  int
	err    error
}

// New makes a builder for at most limit nodes. Zero means DefaultLimit.
func New(limit int) *Builder {
	const slots = 1 << 6
	return &Builder{
		nodes:  []node{{terminal, False, False}, {terminal, True, True}},
		bottom: []int32{-1, -1},
		unique: make([]Ref, slots),
		cache:  make([]cached, slots/2),
		limit:  min(cmp.Or(limit, DefaultLimit), math.MaxInt32/2),
	}
}

// Err is ErrLimit once the limit has been passed, or the error from Stop.
func (b *Builder) Err() error { return b.err }

// Var is the function that holds when a variable, numbered from 0, does.
func (b *Builder) Var(variable int) Ref { return b.node(int32(variable), False, True) }

// Not holds when f does not.
func (b *Builder) Not(f Ref) Ref { return b.If(f, False, True) }

// And holds when all of its operands do.
func (b *Builder) And(operands ...Ref) Ref {
	result := True
	for _, f := range b.deepestFirst(operands) {
		result = b.If(f, result, False)
	}
	return result
}

// Or holds when any of its operands does.
func (b *Builder) Or(operands ...Ref) Ref {
	result := False
	for _, f := range b.deepestFirst(operands) {
		result = b.If(f, True, result)
	}
	return result
}

// AtLeast holds when k or more of its n operands do. It takes k(n-k+1) steps.
func (b *Builder) AtLeast(k int, operands ...Ref) Ref {
	n := len(operands)
	if k <= 0 {
		return True
	}
	if k > n {
		return False
	}
	atLeast := make([]Ref, k+1) // of the operands so far
	atLeast[0] = True
	for i, f := range b.deepestFirst(operands) {
		for j := min(k, i+1); j >= max(1, k-(n-1-i)) && b.err == nil; j-- {
			atLeast[j] = b.If(f, atLeast[j-1], atLeast[j])
		}
	}
	return atLeast[k]
}

// deepestFirst orders operands so that each is put on top of the result so far, not under it,
// which would copy that result every time. It goes by their last variables, since many may share a first.
func (b *Builder) deepestFirst(operands []Ref) []Ref {
	sorted := slices.Clone(operands)
	slices.SortStableFunc(sorted, func(f, g Ref) int { return cmp.Compare(b.bottom[g], b.bottom[f]) })
	return sorted
}

// If is g where f holds, and h elsewhere.
func (b *Builder) If(f, g, h Ref) Ref {
	switch f {
	case g:
		g = True
	case h:
		h = False
	}
	switch {
	case f == True || g == h:
		return g
	case f == False:
		return h
	case g == True && h == False:
		return f
	case g == True && h < f:
		f, h = h, f
	case h == False && g < f:
		f, g = g, f
	}
	key := hash(int32(f), g, h)
	if c := b.cache[key&uint64(len(b.cache)-1)]; c.f == f && c.g == g && c.h == h {
		return c.result
	}
	if !b.step() {
		return False
	}
	top := min(b.nodes[f].variable, b.nodes[g].variable, b.nodes[h].variable)
	f0, f1 := branches(b.nodes, f, top)
	g0, g1 := branches(b.nodes, g, top)
	h0, h1 := branches(b.nodes, h, top)
	result := b.node(top, b.If(f0, g0, h0), b.If(f1, g1, h1))
	b.cache[key&uint64(len(b.cache)-1)] = cached{f, g, h, result}
	return result
}

// step counts a piece of work, and tells whether to go on.
func (b *Builder) step() bool {
	if b.steps++; b.steps&0xffff == 0 && b.err == nil {
		if b.steps/stepsPerNode > b.limit {
			b.err = ErrLimit
		} else if b.Stop != nil {
			b.err = b.Stop()
		}
	}
	return b.err == nil
}

func branches(nodes []node, f Ref, variable int32) (low, high Ref) {
	if n := nodes[f]; n.variable == variable {
		return n.low, n.high
	}
	return f, f
}

func (b *Builder) node(variable int32, low, high Ref) Ref {
	if low == high {
		return low
	}
	return b.intern(node{variable, low, high})
}

func (b *Builder) intern(n node) Ref {
	slot := b.slot(n)
	if *slot != False {
		return *slot
	}
	if len(b.nodes) >= b.limit {
		b.err = cmp.Or(b.err, ErrLimit)
		return False
	}
	made := Ref(len(b.nodes))
	*slot, b.nodes = made, append(b.nodes, n)
	b.bottom = append(b.bottom, max(n.variable, b.bottom[n.low], b.bottom[n.high]))
	if 2*len(b.nodes) > len(b.unique) {
		b.grow()
	}
	return made
}

func (b *Builder) slot(n node) *Ref {
	mask := uint64(len(b.unique) - 1)
	i := hash(n.variable, n.low, n.high) & mask
	for b.unique[i] != False && b.nodes[b.unique[i]] != n {
		i = (i + 1) & mask
	}
	return &b.unique[i]
}

func (b *Builder) grow() {
	b.unique = make([]Ref, 2*len(b.unique))
	for i := 2; i < len(b.nodes); i++ {
		*b.slot(b.nodes[i]) = Ref(i)
	}
	old := b.cache
	b.cache = make([]cached, len(b.unique)/2)
	for _, c := range old {
		if c.f != False {
			b.cache[hash(int32(c.f), c.g, c.h)&uint64(len(b.cache)-1)] = c
		}
	}
}

func hash(a int32, b, c Ref) uint64 {
	h := uint64(a)*0x9e3779b97f4a7c15 + uint64(b)*0xc2b2ae3d27d4eb4f + uint64(c)*0x165667b19e3779f9
	return (h ^ h>>29) * 0xbf58476d1ce4e5b9 >> 32
}
