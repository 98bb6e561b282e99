// Package seft reads state/event fault trees, and gives them their meaning as interactive Markov
// chains (Xu, Huang, Hu, Wei and Li 2015) and as a Petri net. docs/trees.md describes the format.
package seft
