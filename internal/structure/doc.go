// Package structure analyses a net without solving it: what can affect what, and what can be reached.
//
// It also has the small helpers for the elements of a net that petri would have to export for good, in elements.go.
//
// # The cone of influence
//
// An [Index] cuts a net down to the part that can affect a measure.
//
// The cone of some places holds every transition that changes one of its places, and every place
// that one of its transitions or derived places reads. The cone's marking then behaves as it does
// in the whole net, unless a timeless trap stops time: a transition outside can delay an immediate
// one inside, but cannot change the odds between those inside. Suspects finds what may form a trap.
//
// After the index is built, in time linear in the net, each cone costs only its own size.
//
// # Reachability
//
// [Explore] lists the markings of a small net, for the writers of net files: some rewrites need to
// know which values occur, and some warnings whether a marking can be reached. It is a plain
// interpreter that the solver does not use, so the two can be checked against each other.
package structure
