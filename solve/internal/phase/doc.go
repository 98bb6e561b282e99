// Package phase solves nets in which general delays overlap. It replaces each delay by a series of
// exponential phases, solves the Markov chain for finer and finer phases, and extrapolates to
// infinitely fine ones (Richardson). Its error is an estimate.
//
// Delays that can stay in step count the ticks of one Poisson process, so that those that end
// together in the net do so in every chain, and the shorter of two that start together always wins.
// The time of a transient measure is counted in the same way.
package phase
