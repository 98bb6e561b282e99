// Package simulate estimates measures by Monte Carlo simulation, for any net.
//
// A sample is one run of the net: a mission, a cycle between two regenerations, or a window of time.
// For a rare event the run follows the net's own laws, and at each return to a marking that is common
// it sends out an excursion under other laws, weighted by the likelihood ratio (after the A-cycles of
// Nicola, Shahabuddin, Heidelberger and Glynn 1993). Those laws force events that are unlikely: all
// alike, as the structure of the net suggests, or as pilot runs have learnt by cross-entropy. The net's
// own laws stay in the mixture, so no weight exceeds 10.
//
// Each batch of samples has a stream of random numbers that depends on the seed and on its number
// alone, and effort is counted in events, so that no result depends on the threads or the clock.
package simulate
