// Package cause finds which events of a net can bring a condition about: its minimal cut sets,
// and the orders in which their members occur.
//
// Candidates come from the graph of causes, which knows neither time nor order. That graph misses
// nothing, but may allow too much, so each candidate is tried on the net itself.
//
// A [Survey] goes the other way, from each single failure to the conditions that it brings about. The same graph
// rules out most of them, and a search of the markings shows the others, with a path.
//
// An [Expansion] sums a probability over its cut sets, for a model that is too large to be solved again for
// each component. Each set is solved on its own small piece of the net, as far as a fixed effort goes, and the
// others are estimated by the classical formulas (Vesely et al. 1981). The sum is an upper bound if cut sets are
// associated events. Their overlap, and the other faults that may hinder or prolong them, give the width of
// each interval. These intervals are estimated, not proved.
package cause
