package structure

import (
	"slices"

	"faultnet/petri"
)

// Step is a marking, and how a search first came to it.
type Step struct {
	Marking    Marking
	Before     *Step // nil for the initial marking
	Transition int   // the one that led here
	Vanishing  bool
	Dead       bool // no transition has concession
}

// Search shows visit the reachable markings of a valid net, until it returns false. It follows immediate transitions
// depth first and timed ones breadth first, so it soon comes to settled markings, however many orders lead there.
// It reports whether it has shown all markings. The budget is that of Explore.
func Search(net *petri.Net, budget int, visit func(*Step) bool) (complete bool) {
	x := newExplorer(net)
	var plain []int // the derived places follow from these
	for p := range net.Places {
		if net.Places[p].Derived == nil {
			plain = append(plain, p)
		}
	}
	limit := min(maxMarkings, budget/(1+len(net.Places)+len(net.Transitions)))
	seen := map[string]bool{}
	// The markings of the open steps are made only when their turn comes.
	now, later := []Step{{Marking: x.initial()}}, []Step(nil)
	for tried := 0; len(now)+len(later) > 0; tried++ {
		var step Step
		if last := len(now) - 1; last >= 0 {
			step, now = now[last], now[:last]
		} else {
			step, later = later[0], later[1:]
		}
		if step.Before != nil {
			step.Marking = x.fire(&net.Transitions[step.Transition], step.Before.Marking)
		}
		if x.invalid || tried > limit {
			return false
		}
		key := step.Marking.Key(plain)
		if seen[key] {
			continue
		}
		seen[key] = true
		firings, vanishing := x.enabled(step.Marking)
		step.Vanishing, step.Dead = vanishing, len(firings) == 0
		if x.invalid || !visit(&step) {
			return false
		}
		open := &later
		if vanishing {
			open = &now
			slices.Reverse(firings)
		}
		for _, f := range firings {
			*open = append(*open, Step{Before: &step, Transition: f.Transition})
		}
	}
	return true
}
