// Package integral integrates, over all time, functions of the distributions of small Markov chains.
//
// A [Curve] gives the distribution of one chain at any time, at a cost that does not grow with its
// stiffness. [Survival] integrates a falling function by Gauss-Legendre rules on intervals that
// double in length, and proves its error from a bound on the function at complex times.
// [Weighted] integrates any other, and estimates its error.
package integral
