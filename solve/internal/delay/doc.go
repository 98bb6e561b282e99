// Package delay holds what all methods for delays that are not exponential share: the laws of the
// delays, and the rewriting of a net that leaves only those that need a clock.
//
// Every method follows the same rules. A delay starts in the first marking that lasts some time and
// gives its transition concession, and takes its parameters from that marking. It is abandoned when
// the transition loses concession in any marking, a vanishing one too. Delays that end at the same
// instant fire one by one in a random order, all orders being equally likely, with the immediate
// transitions in between; no measure sees the markings between them.
package delay
