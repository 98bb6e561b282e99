// Package reuse solves a net on the state space of an earlier one that differs only in its rates,
// as the tool of Dong et al. 2011 does for a sweep.
package reuse
