// Package dft holds a dynamic fault tree as its author wrote it, and checks that it is well formed.
// Every number of the tree is a parameter, named as in "Pump.lambda", so that it can be set or swept.
package dft
