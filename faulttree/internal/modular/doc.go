// Package modular solves a fault tree module by module (Wu, Xu, Yu and Li 2009).
//
// The dynamic nodes, with all that they read, fall into independent blocks. A block is solved as a
// Markov chain, or as a hybrid Bayesian network if it has general lifetimes, and yields the joint
// distribution of its outputs. What remains is static, and falls into modules, each of which is a
// decision diagram over its events, blocks and smaller modules.
//
// A question may be about m moments at once. An output then has m+1 cases: the first of the moments
// at which it is down, or none. A block with n outputs has (m+1)^n.
//
// An event with periodic tests has a closed form, so a static module may hold it, and a block may not. A mean over time
// is a quadrature of the modules from each test to the next.
//
// # The Markov chain of a block
//
// [Explore] enumerates the states of a dynamic part.
// Three reductions keep them few. A signal that can no longer change is fixed, and what can then
// no longer influence an output is forgotten (Volk, Junges and Katoen 2018). States that a symmetry
// of the graph maps to each other are one. And simultaneous steps are tried in every order only
// where they meet at a node to which order matters.
//
// # The hybrid Bayesian network of a block
//
// The network is that of the failure times (Fang, Huang, Wang and Li 2017). It takes any mix of
// continuous and discrete lifetimes, without repair.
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
package modular
