// Package engine is what package solve and its engines say to each other.
package engine
