package solve

import (
	"slices"

	"faultnet/internal/netio"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// needsLatch tells whether a folded measure could miss its condition by seeing only tangible markings.
func (r *run) needsLatch(m petri.Measure, c structure.Cone) bool {
	return r.source.Net.CountVanishing && isPassage(m) && r.simple.MayEndWhileVanishing(m.Expr, c)
}

// latched takes a task whose measures all wait for one condition. It adds a transition that goes
// before all others and marks a place for good once the condition holds, and has them wait for that.
func latched(t planner.Task) planner.Task {
	net := *t.Net
	held := []petri.Arc{{Place: len(net.Places)}}
	latch := petri.Transition{Name: "(the condition comes to hold)", Outputs: held, Inhibitors: held}
	_, latch.Priority = structure.OuterPriorities(&net)
	latch.Guard = structure.NewFolder(func(leaf *petri.Expr) *petri.Expr {
		if leaf.Op != petri.OpDeadlock {
			return leaf
		}
		concessions := make([]*petri.Expr, len(net.Transitions))
		for i := range concessions {
			concessions[i] = netio.Concession(&net, &net.Transitions[i])
		}
		return petri.Not(petri.Or(concessions...))
	}).Fold(t.Measures[0].Expr)
	net.Places = append(slices.Clip(net.Places), petri.Place{Name: "(the condition has held)"})
	net.Transitions = append(slices.Clip(net.Transitions), latch)
	t.Net, t.Measures = &net, slices.Clone(t.Measures)
	for i := range t.Measures {
		t.Measures[i].Expr = petri.Tokens(held[0].Place)
	}
	return t
}
