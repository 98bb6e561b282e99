// Package prism writes a net as a continuous-time Markov chain in PRISM's language, which Storm reads too.
//
// The language has no immediate transitions. A net without them becomes a module with a variable for
// each place. Any other is written state by state, with its vanishing markings eliminated exactly.
package prism
