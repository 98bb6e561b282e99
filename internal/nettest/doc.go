// Package nettest makes random nets and solves small nets naively, for tests.
//
// The reference solver shares no code and no method with package solve: it interprets the net,
// keeps vanishing markings as states, and does plain Gaussian elimination on 320-bit numbers.
// It suits nets of up to a few hundred markings.
package nettest
