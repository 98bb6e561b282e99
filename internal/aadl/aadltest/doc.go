// Package aadltest helps to test the readers of AADL: it writes small projects, and describes
// instance models as lines of text that are easy to compare.
package aadltest
