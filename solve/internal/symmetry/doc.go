// Package symmetry finds parts of a net that can be exchanged, and sorts markings by them.
//
// Colour refinement proposes the parts. Each exchange is then checked, edge by edge, to map the net,
// its initial marking and its goals onto themselves, so a poor proposal can cost time but not truth.
package symmetry
