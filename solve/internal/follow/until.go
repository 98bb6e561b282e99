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
	fatal := findFatal(m, goal, m.Cone(goal))
	if fatal == nil {
		return nil
	}
	next := Before(m, goal, fatal)
	next.Goals = []circuit.Ref{m.Or(next.Goals...)}
	return next
}

// Shared gives the conditions that the most steps of a cone wait for or are held back by, if that is
// several. None of them can end in no time.
func Shared(m *circuit.Model, goal circuit.Ref) []circuit.Ref {
	counts, trend := map[circuit.Ref]int{}, NewTrend(m, m.Machines(), sudden(m))
	most := 0
	for _, i := range m.Cone(goal).Steps {
		trigger, _ := m.Trigger(&m.Steps[i])
		if !m.Steps[i].Immediate() {
			trigger = m.Not(trigger)
		}
		for _, r := range m.Disjuncts(trigger) {
			if r != circuit.True && trend.Lasts(r) {
				counts[r]++
				most = max(most, counts[r])
			}
		}
	}
	maps.DeleteFunc(counts, func(_ circuit.Ref, count int) bool { return count < max(2, most/4) })
	return slices.Sorted(maps.Keys(counts))
}

// Before gives a model that takes some conditions as false, and so behaves as m does until one first
// holds. None may be able to end in no time. Its goals are the old one, and that one of them holds.
func Before(m *circuit.Model, goal circuit.Ref, conditions []circuit.Ref) *circuit.Model {
	known := map[circuit.Ref]circuit.Ref{}
	for _, r := range conditions {
		known[r], known[m.Not(r)] = circuit.False, circuit.True
	}
	next, replace := m.Clone(), m.Replacer(known)
	next.Steps = next.Steps[:0]
	for _, i := range m.Cone(goal).Steps {
		trigger, room := m.Trigger(&m.Steps[i])
		s := m.Steps[i].Mapped(replace)
		s.Guard = m.And(replace(trigger), room)
		next.Steps = append(next.Steps, s)
	}
	var ends []circuit.Ref
	for _, r := range conditions {
		if m.Nodes[r].Op == petri.OpAtLeast {
			r = m.Rebuild(r, replace)
		}
		ends = append(ends, r)
	}
	next.Goals = []circuit.Ref{replace(goal), m.Or(ends...)}
	next.Define(nil)
	return next
}

// sudden tells whether a step can fire at the same instant as the one before it in its cone.
func sudden(m *circuit.Model) func(*circuit.Step) bool {
	return func(s *circuit.Step) bool {
		if !s.General() {
			return s.Immediate()
		}
		if length, constant := m.Constant(s.Delay[0]); !constant || length <= 0 {
			return true
		}
		var places []circuit.Ref
		for _, arc := range s.Arcs() {
			places = append(places, m.Tokens(arc.Place))
		}
		return slices.ContainsFunc(m.Cone(places...).Steps, func(i int) bool { return m.Steps[i].General() && m.Steps[i].Source != s.Source })
	}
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
	// A condition that can end in no time might never be seen in a tangible marking.
	trend := NewTrend(m, machines, sudden(m))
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
