// Package machine compiles a net into a successor function over markings packed into words.
//
// A Machine is fixed once it is made, and any number of goroutines may share it. Each has its own
// Stepper. Derived places have a bit in the marking, which a firing brings up to date, so two
// markings are equal exactly when their words are.
//
// The width of a place is a guess. A firing that outgrows it gives an *Overflow, and the caller goes
// on with the machine from Widen.
package machine
