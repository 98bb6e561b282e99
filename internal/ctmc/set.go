package ctmc

import (
	"iter"
	"math/bits"
	"slices"
)

// Set is a set of states. Nil is the empty set.
type Set []uint64

// NewSet makes an empty set with room for n states.
func NewSet(n int) Set { return make(Set, (n+63)/64) }

// SetOf makes the set of those among n states for which a test is true.
func SetOf(n int, holds func(state int32) bool) Set {
	set := NewSet(n)
	for state := range int32(n) {
		if holds(state) {
			set.Add(state)
		}
	}
	return set
}

// Add puts a state in.
func (s Set) Add(state int32) { s[state>>6] |= 1 << (state & 63) }

// Has tells whether a state is in.
func (s Set) Has(state int32) bool { return s != nil && s[state>>6]>>(state&63)&1 != 0 }

func (s Set) count() int {
	count := 0
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// Union gives the states in either set. It has the room of the first.
func (s Set) Union(other Set) Set {
	s = slices.Clone(s)
	for i, word := range other[:min(len(s), len(other))] {
		s[i] |= word
	}
	return s
}

// Without gives the states that are not in the other set.
func (s Set) Without(other Set) Set {
	s = slices.Clone(s)
	for i, word := range other[:min(len(s), len(other))] {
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
