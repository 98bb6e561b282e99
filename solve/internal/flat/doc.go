// Package flat is the engine that enumerates the tangible states of a net and solves their
// Markov chain. All measures of a task share one state space where they can.
package flat
