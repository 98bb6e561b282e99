// Package lump composes Markov chains whose states have labels, and minimises them.
//
// Two states are lumped if they have the same label and the same rate into every other class
// (ordinary lumpability; Buchholz 1994). Rates are added with twice the usual digits, so sums
// that are equal compare equal in whatever order they were formed, and no tolerance is needed.
package lump
