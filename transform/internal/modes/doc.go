// Package modes turns mode machines into places and transitions, for both error annexes.
//
// The rules of an annex first declare what can change a mode, with Raise, Guard and Restrict.
// Settle then finds the modes that can be reached. A machine that cannot leave its first mode gets
// no places, and In and Active are constants for it.
package modes
