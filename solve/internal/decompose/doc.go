// Package decompose holds the engines that solve a net by its independent modules.
//
// [Decomposition] makes a task of each condition, which the planner offers to the other engines here.
// docs/methods/large-models.md and docs/methods/coupled.md say when each applies.
//
// An independent module is a set of places that no transition joins to any other. A condition sees a
// module only through its atoms, the largest subexpressions that lie inside it, and these sort the
// states of the module into classes. A decision diagram with one level for each module then gives the
// probability of the condition as a sum of products, so nothing is subtracted and a cause that is
// named many times counts once.
//
// # Lumping
//
// Markov chains whose states have labels are composed one by one, and minimised.
// Two states are lumped if they have the same label and the same rate into every other class
// (ordinary lumpability; Buchholz 1994). Rates are added with twice the usual digits, so sums
// that are equal compare equal in whatever order they were formed, and no tolerance is needed.
//
// # Periodic tests
//
// Modules with tests are independent at each moment, but keep in step, so their means over time do not multiply.
// [PhasedModules] follows them together, and integrates the probability of the whole.
//
// # Integration over time
//
// A transientCurve gives the distribution of one small chain at any time, at a cost that does not grow
// with its stiffness. integrateSurvival integrates a falling function by Gauss-Legendre rules on
// intervals that double in length, and proves its error from a bound on the function at complex
// times. integrateWeighted integrates any other, and estimates its error.
package decompose
