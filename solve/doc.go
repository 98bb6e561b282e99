// Package solve computes the measures of a stochastic Petri net.
//
// Each measure is solved on its cone of influence, the part of the net that can affect it, to a
// relative precision that holds however small the value is. A result always comes with bounds and
// says how far they can be trusted. A method that does not converge gives an error, never a number.
package solve
