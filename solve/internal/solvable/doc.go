// Package solvable makes the smallest exact nets from which another tool can compute a measure.
//
// The cone of the measure is simplified and enumerated as the solver does it, which removes the
// immediate transitions. The chain is then changed into one that the tool can solve, and written as a
// net again: in the places of the model where that fits, and else with a place for each lumped state.
//
// Most tools compute only the steady state of an irreducible chain. A mean time and the probability of
// an outcome become such a steady state by a restart, since by the renewal-reward theorem the shares of
// time in a cycle are those in the long run.
//
// The tool must do the work, so that the comparison can fail. Values that are computed here choose
// powers of ten and decide whether a net fits, but every net and formula is exact for any such choice.
// For the same reason the draws at the start stay transitions where the result is their probability.
package solvable
