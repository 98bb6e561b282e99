// Package transform turns an instance model and its error annexes into a stochastic Petri net.
//
// It applies the rules for the Error Model Annex V2 or, where no component uses that, the rules of
// Dong et al. (2011) for Annex V1. Each place and transition records the rule that made it and its
// source line. Whatever the net cannot express, or had to assume, stays with it as a caveat, so
// that nothing is dropped quietly. docs/meaning.md and docs/rules.md give the rules.
package transform
