// Package regen solves a net as a Markov regenerative process (Choi, Kulkarni and Trivedi 1994).
//
// That takes a net in which no delay starts, by an exponential firing, while another runs. Several
// may run at once only if all are fixed: their ends are then known from each other, and the time from
// one end to the next counts as one delay (German 1999).
//
// Between two regenerations the net is a Markov chain, here called a stage. The long run and the mean
// time come from the chain of regenerations without a subtraction; transients come from the renewal
// equation.
package regen
