// Package ioimc composes interactive Markov chains with inputs and outputs, two at a time, and
// minimises each product by weak bisimulation (Xu, Huang, Hu, Wei and Li 2015).
//
// An output reaches all that listen at once, and cannot be refused. Outputs and internal steps take
// no time and pre-empt delays. An output that no one else listens to any more becomes internal.
package ioimc
