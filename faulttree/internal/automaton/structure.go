package automaton

import "slices"

// endComponents finds the largest sets of allowed states in which some policy can stay for ever
// and visit all.
func (a *Automaton) endComponents(allowed func(state int) bool) [][]int {
	kept := make([]bool, len(a.ends))
	for s := range a.timed {
		for c := range a.Choices(s) {
			kept[c] = allowed(s)
		}
	}
	home := make([]int, a.States())
	for {
		var found [][]int
		a.components(func(_, c int) bool { return kept[c] }, func(members []int, _ bool) {
			for _, s := range members {
				home[s] = members[0]
			}
			if first, end := a.span(members[0]); slices.Contains(kept[first:end], true) {
				found = append(found, slices.Clone(members))
			}
		})
		changed := false
		for s := range a.timed {
			for c, edges := range a.Choices(s) {
				if kept[c] && slices.ContainsFunc(edges, func(e Edge) bool { return home[e.To] != home[s] }) {
					kept[c], changed = false, true
				}
			}
		}
		if !changed {
			return found
		}
	}
}

// arrival is a choice that may lead to some state.
type arrival struct{ state, choice int }

func (a *Automaton) arrivals() [][]arrival {
	into := make([][]arrival, a.States())
	for s := range a.timed {
		for c, edges := range a.Choices(s) {
			for _, e := range edges {
				into[e.To] = append(into[e.To], arrival{s, c})
			}
		}
	}
	return into
}

// attract finds the states from which usable choices may lead to a target, and such a choice for each.
func attract(into [][]arrival, target func(state int) bool, usable func(arrival) bool) (found []bool, policy []int) {
	found, policy = make([]bool, len(into)), make([]int, len(into))
	var queue []int
	for s := range into {
		if target(s) {
			found[s], queue = true, append(queue, s)
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, from := range into[queue[i]] {
			if !found[from.state] && usable(from) {
				found[from.state], policy[from.state], queue = true, from.choice, append(queue, from.state)
			}
		}
	}
	return found, policy
}

// surely finds the states from which some policy reaches a goal with probability 1, and that policy.
func (a *Automaton) surely(goal func(state int) bool) (sure []bool, policy []int) {
	into := a.arrivals()
	for {
		found, policy := attract(into, goal, func(from arrival) bool {
			return sure == nil || !slices.ContainsFunc(a.choice(from.choice), func(e Edge) bool { return !sure[e.To] })
		})
		if slices.Equal(found, sure) {
			return sure, policy
		}
		sure = found
	}
}

// avoidable finds the states from which some policy may miss a goal for ever.
func (a *Automaton) avoidable(goal func(state int) bool) []bool {
	trapped := make([]bool, a.States())
	for _, members := range a.endComponents(func(s int) bool { return !goal(s) }) {
		for _, s := range members {
			trapped[s] = true
		}
	}
	found, _ := attract(a.arrivals(), func(s int) bool { return trapped[s] }, func(from arrival) bool { return !goal(from.state) })
	return found
}
