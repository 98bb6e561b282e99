// Package circuit holds a net in the form that structural reductions need.
//
// All conditions are nodes of one shared graph without loops, in which equal forms are the same
// node and only leaves and comparisons are negated. Derived places are written out, and test arcs,
// inhibitor arcs and servers become part of guards and rates. What is left of a transition is a
// [Step]: when it fires, and which tokens it moves. [Model.Emit] turns any part back into a net.
package circuit
