// Package automaton holds Markov automata, and finds the least and the greatest value of a measure
// over all ways to make their open choices. An automaton without open choices goes to package ctmc.
//
// A state is timed or instantaneous. Measures of time see timed states only, so a goal that counts
// as reached in an instantaneous state is first made absorbing.
package automaton
