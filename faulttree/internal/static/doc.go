// Package static derives the static fault tree of a condition from a net whose places hold one token
// at most, such as that of an AADL model.
//
// It reasons backward. A place is reached if some transition that marks it can fire: its inputs are
// reached, its guard holds, and its own event occurs. A loop is unrolled, so nothing causes itself.
// That forgets repair, the order of events and which of two rival transitions comes first, and the
// tree says which of these the net has.
package static
