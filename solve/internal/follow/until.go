package follow

import (
	"maps"
	"slices"

	"faultnet/petri"
	"faultnet/solve/internal/circuit"
)

// Until finds the shared conditions that bring a goal about at once, such as the loss of a supply
// that everything needs. Before the goal none of them holds, so they couple nothing: the new model
// takes them as false, and its one goal is that one of them or the old goal holds.
// It gives nil if it finds none.
func Until(m *circuit.Model, goal circuit.Ref) *circuit.Model {
	cone := m.Cone(goal)
	fatal := findFatal(m, goal, cone)
	if fatal == nil {
		return nil
	}
	known := map[circuit.Ref]circuit.Ref{}
	for _, r := range fatal {
		known[r], known[m.Not(r)] = circuit.False, circuit.True
	}
	next, replace := m.Clone(), m.Replacer(known)
	next.Steps = next.Steps[:0]
	for _, i := range cone.Steps {
		trigger, room := m.Trigger(&m.Steps[i])
		s := m.Steps[i].Mapped(replace)
		s.Guard = m.And(replace(trigger), room)
		next.Steps = append(next.Steps, s)
	}
	ends := []circuit.Ref{replace(goal)}
	for _, r := range fatal {
		if m.Nodes[r].Op == petri.OpAtLeast {
			r = m.Rebuild(r, replace)
		}
		ends = append(ends, r)
	}
	next.Goals = []circuit.Ref{m.Or(ends...)}
	next.Define(nil)
	return next
}

// implications spreads the truth of a node to the votes over it and to the states that it forces.
type implications struct {
	*circuit.Model
	parents map[circuit.Ref][]circuit.Ref
	forced  map[circuit.Ref][]circuit.Ref
	fatal   map[circuit.Ref]bool
	work    int
}

func findFatal(m *circuit.Model, goal circuit.Ref, cone circuit.Cone) []circuit.Ref {
	x := &implications{m, map[circuit.Ref][]circuit.Ref{}, map[circuit.Ref][]circuit.Ref{}, map[circuit.Ref]bool{goal: true}, 0}
	machines := m.Machines()
	for _, force := range Forces(m, machines) {
		for state := range force.Places {
			result := m.In(force.Machine, state)
			if state != force.State {
				result = m.Not(result)
			}
			for _, r := range force.When {
				x.forced[r] = append(x.forced[r], result)
			}
		}
	}
	var read []circuit.Ref
	for _, i := range cone.Steps {
		reads := m.Steps[i].Reads()
		reads[0], _ = m.Trigger(&m.Steps[i])
		read = append(read, reads...)
	}
	m.Walk(func(r circuit.Ref) bool {
		for _, arg := range m.Nodes[r].Args {
			if m.Nodes[r].Op == petri.OpAtLeast {
				x.parents[arg] = append(x.parents[arg], r)
			}
		}
		return true
	}, append(read, goal)...)
	// A condition that an immediate step can end might never be seen in a tangible marking.
	trend := NewTrend(m, machines, (*circuit.Step).Immediate)
	x.work = 64*len(x.parents) + 1024
	var fatal []circuit.Ref
	for _, r := range slices.Backward(x.shared(read)) {
		if trend.Lasts(r) && x.leadsToGoal(r) {
			x.fatal[r], fatal = true, append(fatal, r)
		}
	}
	return fatal
}

// shared lists, in order, the conditions that steps read, their opposites, and those in several votes.
func (x *implications) shared(read []circuit.Ref) []circuit.Ref {
	set := map[circuit.Ref]bool{}
	x.Walk(func(r circuit.Ref) bool {
		if r > circuit.True && x.Nodes[r].Boolean {
			set[r], set[x.Not(r)] = true, true
		}
		return true
	}, read...)
	for r, parents := range x.parents {
		if len(parents) > 1 {
			set[r] = true
		}
	}
	return slices.Sorted(maps.Keys(set))
}

func (x *implications) leadsToGoal(start circuit.Ref) bool {
	holds, votes := map[circuit.Ref]bool{start: true}, map[circuit.Ref]int{}
	for open := []circuit.Ref{start}; len(open) > 0 && x.work > 0; {
		r := open[len(open)-1]
		if open = open[:len(open)-1]; x.fatal[r] {
			return true
		}
		follows := slices.Clone(x.forced[r])
		for _, parent := range x.parents[r] {
			if votes[parent]++; votes[parent] == x.Nodes[parent].Index {
				follows = append(follows, parent)
			}
		}
		x.work -= 1 + len(x.forced[r]) + len(x.parents[r])
		for _, next := range follows {
			if !holds[next] {
				holds[next], open = true, append(open, next)
			}
		}
	}
	return false
}
