// Package cheb holds functions as pieces of polynomials through Chebyshev points.
package cheb
