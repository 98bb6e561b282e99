// Package blocks solves a net by its independent parts.
//
// A block is a set of places that no transition joins to any other. A condition sees a block only
// through its atoms, the largest subexpressions that lie inside it, and these sort the states of
// the block into classes. A decision diagram with one level for each block then gives the
// probability of the condition as a sum of products, so nothing is subtracted and a cause that is
// named many times counts once. docs/reductions.md gives the method for each kind of measure.
package blocks
