package bdd

import (
	"cmp"

	"faultnet/internal/work"
)

// find gives the one Ref of a node, which it adds if that is new.
//
// A search in a large table waits for memory, and most nodes need none: they are made just after a child, and are its
// first parent. So the newer child of a node holds its first parent, and only the later ones are in the unique table.
func (b *Builder) find(n node, bottom int32) Ref {
	if n.low == n.high {
		return n.low
	}
	child := max(n.low, n.high)
	first := b.nodes[child].parent
	if first == False {
		made := b.add(n, bottom)
		b.nodes[child].parent = made
		return made
	}
	if b.nodes[first].node == n {
		return first
	}
	key, mask := hash(n.variable, n.low, n.high), uint32(len(b.unique.slots)-1)
	for i := key & mask; ; i = (i + 1) & mask {
		switch s := b.unique.slots[i]; {
		case s.node == False:
			made := b.add(n, bottom)
			if made != False {
				b.unique.put(i, slot{key, made})
			}
			return made
		case s.hash == key && b.nodes[s.node].node == n:
			return s.node
		}
	}
}

// add gives False at the limit.
func (b *Builder) add(n node, bottom int32) Ref {
	if len(b.nodes) >= b.limit || b.err != nil {
		b.err = cmp.Or(b.err, ErrLimit)
		return False
	}
	if len(b.nodes) == cap(b.nodes) {
		b.grow()
	}
	b.nodes = append(b.nodes, entry{n, bottom, False})
	return Ref(len(b.nodes) - 1)
}

func (b *Builder) grow() {
	b.nodes = append(work.Large[entry](max(2*len(b.nodes), len(b.cache)))[:0], b.nodes...)
	if len(b.cache) < min(cap(b.nodes)/4, max(cacheSlots, cap(b.nodes)/8)) {
		b.growCache()
	}
}

// growCache keeps each result, since that belongs at its old place in one of the halves, and does no harm in the other.
func (b *Builder) growCache() {
	b.cache = append(append(work.Large[cached](2 * len(b.cache))[:0], b.cache...), b.cache...)
}

// uniqueTable is a hash table of nodes, with open addressing.
type uniqueTable struct {
	slots []slot
	count int
}

// slot holds a node's hash beside it, so that neither a search nor growth has to read other nodes.
type slot struct {
	hash uint32
	node Ref // False in a free slot
}

// put fills the free slot at which a search has ended.
func (t *uniqueTable) put(at uint32, s slot) {
	t.slots[at] = s
	if t.count++; 2*t.count <= len(t.slots) {
		return
	}
	slots := work.Large[slot](2 * len(t.slots))
	mask := uint32(len(slots) - 1)
	for _, s := range t.slots {
		if s.node == False {
			continue
		}
		i := s.hash & mask
		for slots[i].node != False {
			i = (i + 1) & mask
		}
		slots[i] = s
	}
	t.slots = slots
}
