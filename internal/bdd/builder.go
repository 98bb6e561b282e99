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

// DefaultLimit is a number of nodes that takes about 500 MB.
const DefaultLimit = 1 << 23

// stepsPerNode bounds the work, since the cache forgets and could be made to recompute for ever.
const stepsPerNode = 64

// cacheSlots is the size from which the cache of results grows more slowly than the diagram.
const cacheSlots = 1 << 18

// terminal is the variable of the two constants, below all others.
const terminal = math.MaxInt32

type node struct {
	variable  int32
	low, high Ref
}

// entry is a node in a builder.
type entry struct {
	node
	bottom int32 // no variable under it comes later
	parent Ref   // the first node of which it is the newer child, or False
}

type cached struct{ f, g, h, result Ref }

// Builder makes functions. Once its limit is passed, every Ref that it returns is meaningless,
// and Err and Diagram say so. It is not safe for concurrent use.
type Builder struct {
	// Stop, if not nil, is asked now and then; an error from it, such as a context's, ends the work.
	Stop func() error

	nodes  []entry
	unique uniqueTable
	cache  []cached
	limit  int
	steps  int
	// combined holds the results of And and Or for pairs of operands, if the builder is to go on after its limit.
	combined map[[3]Ref]Ref
	err      error
}

// New makes a builder for at most limit nodes. Zero means DefaultLimit.
func New(limit int) *Builder {
	const slots = 1 << 6
	return &Builder{
		nodes:  []entry{{node{terminal, False, False}, -1, False}, {node{terminal, True, True}, -1, False}},
		unique: uniqueTable{slots: make([]slot, slots)},
		cache:  make([]cached, slots/2),
		limit:  min(cmp.Or(limit, DefaultLimit), math.MaxInt32/2),
	}
}

// SetLimit changes the limit, and lets the builder go on if it had passed the old one. The Refs from before that
// keep their meaning.
func (b *Builder) SetLimit(limit int) { b.limit, b.err = min(limit, math.MaxInt32/2), nil }

// Err is ErrLimit once the limit has been passed, or the error from Stop.
func (b *Builder) Err() error { return b.err }

// Var is the function that holds when a variable, numbered from 0, does.
func (b *Builder) Var(variable int) Ref {
	return b.find(node{int32(variable), False, True}, int32(variable))
}

// Not holds when f does not.
func (b *Builder) Not(f Ref) Ref { return b.If(f, False, True) }

// And holds when all of its operands do.
func (b *Builder) And(operands ...Ref) Ref { return b.inPairs(operands, True) }

// Or holds when any of its operands does.
func (b *Builder) Or(operands ...Ref) Ref { return b.inPairs(operands, False) }

// inPairs combines neighbours, then their results, and so on. Adding one operand after another to the
// result so far would copy much of that result every time.
func (b *Builder) inPairs(operands []Ref, neutral Ref) Ref {
	if len(operands) == 0 {
		return neutral
	}
	list := slices.Clone(operands)
	slices.SortStableFunc(list, func(f, g Ref) int {
		return cmp.Or(cmp.Compare(b.nodes[g].variable, b.nodes[f].variable), cmp.Compare(b.nodes[g].bottom, b.nodes[f].bottom))
	})
	for len(list) > 1 {
		results := list[:0]
		for pair := range slices.Chunk(list, 2) {
			if len(pair) == 2 {
				pair[0] = b.combine(pair[0], pair[1], neutral)
			}
			results = append(results, pair[0])
		}
		list = results
	}
	return list[0]
}

// combine is And or Or, whichever has a neutral element.
func (b *Builder) combine(f, g, neutral Ref) Ref {
	result, known := b.combined[[3]Ref{f, g, neutral}]
	switch {
	case known:
		return result
	case neutral == True:
		result = b.If(f, g, False)
	default:
		result = b.If(f, True, g)
	}
	if b.combined != nil && b.err == nil {
		b.combined[[3]Ref{f, g, neutral}] = result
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
	if k == 1 {
		return b.Or(operands...)
	}
	if k == n {
		return b.And(operands...)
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
	slices.SortStableFunc(sorted, func(f, g Ref) int { return cmp.Compare(b.nodes[g].bottom, b.nodes[f].bottom) })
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
	if c := b.cache[key&uint32(len(b.cache)-1)]; c.f == f && c.g == g && c.h == h {
		return c.result
	}
	if !b.step() {
		return False
	}
	x, y, z := &b.nodes[f], &b.nodes[g], &b.nodes[h]
	top, bottom := min(x.variable, y.variable, z.variable), max(x.bottom, y.bottom, z.bottom)
	f0, f1 := x.branches(f, top)
	g0, g1 := y.branches(g, top)
	h0, h1 := z.branches(h, top)
	var result Ref
	switch low, high := b.If(f0, g0, h0), b.If(f1, g1, h1); {
	case low == f0 && high == f1:
		result = f
	case low == g0 && high == g1:
		result = g
	case low == h0 && high == h1:
		result = h
	default:
		result = b.find(node{top, low, high}, bottom)
	}
	if b.err == nil {
		b.cache[key&uint32(len(b.cache)-1)] = cached{f, g, h, result}
	}
	return result
}

// step counts a piece of work, and tells whether to go on.
func (b *Builder) step() bool {
	b.steps++
	// Steps that make no node suggest that the cache forgets too much.
	if b.steps&0xfff == 0 && b.steps > 2*len(b.nodes) && len(b.cache) < cap(b.nodes) {
		b.growCache()
	}
	if b.steps&0xffff == 0 && b.err == nil {
		if b.steps/stepsPerNode > b.limit {
			b.err = ErrLimit
		} else if b.Stop != nil {
			b.err = b.Stop()
		}
	}
	return b.err == nil
}

// branches gives the cofactors of f, whose node this is.
func (n *node) branches(f Ref, variable int32) (low, high Ref) {
	if n.variable == variable {
		return n.low, n.high
	}
	return f, f
}

func hash(a int32, b, c Ref) uint32 {
	h := uint64(a)*0x9e3779b97f4a7c15 + uint64(b)*0xc2b2ae3d27d4eb4f + uint64(c)*0x165667b19e3779f9
	return uint32((h ^ h>>29) * 0xbf58476d1ce4e5b9 >> 32)
}
