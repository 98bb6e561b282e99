// Package graph holds algorithms on directed graphs that are given as lists of successors.
package graph
