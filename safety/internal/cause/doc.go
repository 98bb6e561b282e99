// Package cause finds which events of a net can bring a condition about: its minimal cut sets,
// and the orders in which their members occur.
//
// Candidates come from a picture of the net without time and order, in which whatever has once
// been possible stays so. That picture misses nothing, but may allow too much, so each candidate is
// tried on the net itself.
package cause
