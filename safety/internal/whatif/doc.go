// Package whatif tells what a measure would be with another value of a parameter, or with some
// transitions changed.
//
// A Study splits the measure's condition into independent modules, as Wu et al. 2009 split a fault
// tree. A question then costs only a solution of the module that it touches, and a small change of
// a large probability is not lost to cancellation.
package whatif
