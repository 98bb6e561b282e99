// Package modular solves a fault tree module by module (Wu, Xu, Yu and Li 2009).
//
// The dynamic nodes, with all that they read, fall into independent blocks. A block is solved as a
// Markov chain, or as a hybrid Bayesian network if it has general lifetimes, and yields the joint
// distribution of its outputs. What remains is static, and falls into modules, each of which is a
// decision diagram over its events, blocks and smaller modules.
//
// A question may be about m moments at once. An output then has m+1 cases: the first of the moments
// at which it is down, or none. A block with n outputs has (m+1)^n.
package modular
