// Package hybrid infers in the hybrid Bayesian network of a tree's failure times (Fang, Huang, Wang
// and Li 2017), for any mix of continuous and discrete lifetimes, without repair.
//
// The failure times are eliminated from the last to the first, for all orders of failure at once.
// What the later failures pass to an earlier one is a message: for a state of the gates, the value of
// the question as a function of the time at which that state is entered. A message is held as pieces
// of Chebyshev polynomials, which are halved until they fit; point masses and evidence make jumps
// between pieces. A repeated event is one variable however many gates read it, so it is exact.
//
// A spare starts a fresh lifetime when it is activated (their equation 4). Its message then depends
// on that time too, and is computed anew for each, so the work grows by a factor of some hundreds for
// each further such time that must be kept at once.
//
// All errors are estimated: the whole is solved ever more finely until two answers agree.
package hybrid
