// Package space enumerates the states of a dynamic part of a fault tree.
//
// Three reductions keep them few. A signal that can no longer change is fixed, and what can then
// no longer influence an output is forgotten (Volk, Junges and Katoen 2018). States that a symmetry
// of the graph maps to each other are one. And simultaneous steps are tried in every order only
// where they meet at a node to which order matters.
package space
