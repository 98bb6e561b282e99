// Package faulttree reads and solves fault trees: dynamic and repairable ones in the Galileo format,
// static ones in the Open-PSA format and in OSATE's, state/event trees, and the Markov automata of IMCA.
//
// Each model has a Petri net, in whose names measures are written, so [petri.Parser] reads them and
// every net export applies. [Model.Solve] answers by the methods that suit trees, and passes to
// package solve what they cannot do. Where a model leaves a choice open, such as the order of two
// simultaneous failures, a result is a range.
package faulttree
