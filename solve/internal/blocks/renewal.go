package blocks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
	"faultnet/petri"
	"faultnet/solve/internal/circuit"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/explore"
	"faultnet/solve/internal/follow"
	"faultnet/solve/internal/integral"
)

// renewals answers the measures of kind Steady where one shared cause, such as the loss of a supply,
// wipes out the past of all that hangs on it. Given the time since the cause last ended, the blocks
// are then independent, and the long-run probability is an integral over that time.
func (s *solver) renewals(m *circuit.Model, goal circuit.Ref, measures []petri.Measure, answers []engine.Answer) {
	if !slices.ContainsFunc(measures, func(m petri.Measure) bool { return m.Kind == petri.Steady }) || !s.Uses("renewal") || s.small(m, goal) {
		return
	}
	for _, cause := range sharedCauses(m, goal) {
		r := &renewal{solver: s, cause: cause}
		if !r.detach(m, goal) || !r.readCause(m) || !r.readBlocks() {
			continue
		}
		if a := r.steady(); a.Err == nil && a.Within(s.Tolerance) {
			for i, measure := range measures {
				if measure.Kind == petri.Steady {
					answers[i] = a
				}
			}
		}
		return
	}
}

// sharedCauses lists the few conditions that force the most machines in a cone.
func sharedCauses(m *circuit.Model, goal circuit.Ref) []circuit.Ref {
	const tries = 3
	cone, counts := m.Cone(goal), map[circuit.Ref]int{}
	if slices.ContainsFunc(cone.Steps, func(i int) bool { return m.Steps[i].General() }) {
		return nil
	}
	machines := slices.DeleteFunc(m.Machines(), func(machine circuit.Machine) bool {
		_, inside := slices.BinarySearch(cone.Places, machine.Places[0])
		return !inside
	})
	var causes []circuit.Ref
	for _, force := range follow.Forces(m, machines) {
		for _, cause := range force.When {
			if counts[cause]++; counts[cause] == 2 {
				causes = append(causes, cause)
			}
		}
	}
	slices.SortStableFunc(causes, func(a, b circuit.Ref) int { return counts[b] - counts[a] })
	// Several causes may always come together, as a supply and the bus on which it all sits.
	if alike := slices.DeleteFunc(slices.Clone(causes), func(r circuit.Ref) bool { return counts[r] < counts[causes[0]] }); len(alike) > 1 {
		causes = slices.Insert(causes, 0, m.Or(alike...))
	}
	return causes[:min(len(causes), tries)]
}

// renewal holds the analysis of one cause.
type renewal struct {
	*solver
	cause circuit.Ref
	// In the model, the cause is a place that comes and goes at will, by these two transitions.
	model        *circuit.Model
	place        int
	comes, goes  petri.Transition
	goals        []circuit.Ref // while the cause is absent, and while it is present
	present      ctmc.Value    // the long-run probability of the cause
	ending       float64       // the long-run rate at which it ends
	absence      *ctmc.Chain   // from then until it comes again, in the last state
	encoder      *encoder
	during       [][]ctmc.Value // the probabilities of the classes while it is present
	since        curves         // and at each time after it has ended
	states       int
	relativeLoss float64
}

// detach makes the model, unless the rest of the cone sees more of the cause than whether it holds.
func (r *renewal) detach(m *circuit.Model, goal circuit.Ref) bool {
	source, next := m.Cone(r.cause), m.Clone()
	r.model, r.place = next, len(m.Places)
	next.Places = append(next.Places, circuit.Place{Source: &petri.Place{Name: "cause"}, Safe: true, Opposite: circuit.Nowhere})
	marked, arcs := next.Tokens(r.place), []circuit.Arc{{Place: r.place, Weight: circuit.True}}
	replace := m.Substitute(r.cause, marked)
	r.comes, r.goes = petri.Transition{Name: "\x00comes", Timing: petri.Exponential}, petri.Transition{Name: "\x00goes", Timing: petri.Exponential}
	next.Steps = []circuit.Step{
		{Source: &r.comes, Guard: m.Not(marked), Rate: circuit.True, Gives: arcs},
		{Source: &r.goes, Guard: circuit.True, Rate: circuit.True, Takes: arcs},
	}
	// The others must not see the cause change twice in no time.
	lowest, highest := math.MaxInt, math.MinInt
	for _, i := range source.Steps {
		if m.Steps[i].Immediate() {
			lowest = min(lowest, m.Steps[i].Source.Priority)
		}
	}
	inSource := func(p int) bool { _, inside := slices.BinarySearch(source.Places, p); return inside }
	cone := m.Cone(goal)
	for _, i := range cone.Steps {
		step := m.Steps[i]
		if _, inside := slices.BinarySearch(source.Steps, i); !inside {
			if next.Steps = append(next.Steps, step.Mapped(replace)); step.Immediate() {
				highest = max(highest, step.Source.Priority)
			}
		} else if slices.ContainsFunc(step.Gives, func(arc circuit.Arc) bool {
			_, matters := slices.BinarySearch(cone.Places, arc.Place)
			return matters && !inSource(arc.Place)
		}) {
			return false
		}
	}
	for _, value := range []circuit.Ref{circuit.False, circuit.True} {
		r.goals = append(r.goals, m.Replacer(map[circuit.Ref]circuit.Ref{marked: value})(replace(goal)))
	}
	return lowest > highest && !slices.ContainsFunc(next.Cone(r.goals...).Places, inSource)
}

// readCause solves the part of the net that the cause lies in.
func (r *renewal) readCause(m *circuit.Model) bool {
	space, exprs, _, err := r.solver.states(m, false, r.cause)
	if err != nil || space == nil || space.Chain.States() >= integral.MostStates {
		return false
	}
	c := space.Chain
	present, err := space.Set(exprs[0])
	longRun, ok := r.recurrent(c)
	// The blocks are explored from a start without the cause.
	if err != nil || !ok || slices.ContainsFunc(c.Start, func(m ctmc.Mass) bool { return present.Has(m.State) }) {
		return false
	}
	var b ctmc.Builder
	var start []ctmc.Mass
	end := int32(c.States())
	for state := range end {
		for e := range c.Edges(state) {
			switch rate := c.Rates[e.Label]; {
			case !longRun.Support.Has(state):
			case !present.Has(state) && present.Has(e.To):
				b.Add(end, rate)
			case !present.Has(state):
				b.Add(e.To, rate)
			case !present.Has(e.To):
				start = append(start, ctmc.Mass{State: e.To, P: longRun.P[state] * rate})
				r.ending += longRun.P[state] * rate
			}
		}
		b.EndRow()
	}
	b.EndRow()
	for i := range start {
		start[i].P /= r.ending
	}
	r.absence, r.present, r.states = b.Chain(start...), longRun.Probability(present), c.States()
	return r.ending > ctmc.Smallest && !slices.ContainsFunc(start, func(m ctmc.Mass) bool { return m.P == 0 })
}

// recurrent gives the long-run distribution of a chain, if that does not depend on where it starts.
func (r *renewal) recurrent(c *ctmc.Chain) (ctmc.Distribution, bool) {
	d, err := ctmc.LongRun(c, nil, r.shared(1000).Options)
	if err != nil {
		return d, false
	}
	r.relativeLoss += d.Relative
	return d, closedClasses(c) == 1
}

// readBlocks splits the rest.
func (r *renewal) readBlocks() bool {
	blocks, goals := split(r.model, r.place, r.goals...)
	if r.goals = goals; len(blocks) < 2 {
		return false
	}
	for _, b := range blocks {
		// One more atom tells the states with the cause from those without it.
		atoms := b.atoms
		b.atoms = append(slices.Clip(atoms), r.model.Tokens(r.place))
		space, err := r.classify(r.model, b)
		if b.atoms = atoms; err != nil || space == nil || len(b.class) > 2*integral.MostStates || !r.readBlock(b, space) {
			return false
		}
		r.states += len(b.class)
	}
	r.encoder = r.newEncoder(r.model, blocks)
	return true
}

// readBlock checks that the state which the cause would put a block in is a Markov chain of its own,
// the same whether the cause is present or not. That chain is independent of the cause, and is
// stationary when the cause ends.
func (r *renewal) readBlock(b *block, space *explore.Space) bool {
	n := int32(len(b.class))
	present := func(state int32) bool { return b.values[b.class[state]][len(b.atoms)] != 0 }
	switched, rows := make([]int32, n), make([]map[int32]float64, n)
	for state := range n {
		switched[state], rows[state] = -1, map[int32]float64{}
		for e := range b.chain.Edges(state) {
			if name := space.Machine.Net.Transitions[space.Fired[e.Label]].Name; name != r.comes.Name && name != r.goes.Name {
				rows[state][e.To] += b.chain.Rates[e.Label]
			} else if switched[state] >= 0 && switched[state] != e.To {
				return false
			} else {
				switched[state] = e.To
			}
		}
	}
	var during, since ctmc.Builder
	for state := range n {
		if present(state) && switched[switched[state]] != state || !present(state) && !shadows(rows[state], switched, rows[switched[state]], switched[state]) {
			return false
		}
		for to := range n {
			if present(state) {
				during.Add(to, rows[state][to])
			} else {
				since.Add(to, rows[state][to])
			}
		}
		if !present(state) {
			during.Add(switched[state], 1) // which leaves the states without the cause transient
		}
		during.EndRow()
		since.EndRow()
	}
	longRun, ok := r.recurrent(during.Chain(b.chain.Start...))
	if !ok {
		return false
	}
	var start []ctmc.Mass
	for state := range longRun.Support.All() {
		start = append(start, ctmc.Mass{State: switched[state], P: longRun.P[state]})
	}
	var classes []ctmc.Value
	for _, set := range b.sets() {
		classes = append(classes, longRun.Probability(set))
	}
	r.during = append(r.during, classes)
	chain, kept := reachedPart(since.Chain(start...))
	for i, state := range kept {
		kept[i] = b.class[state]
	}
	r.since.add(integral.NewCurve(chain).Classes(kept, len(b.values)), kept, len(b.values))
	return true
}

// shadows tells whether a row, seen through a map of the states, is that of the state self.
func shadows(row map[int32]float64, seen []int32, want map[int32]float64, self int32) bool {
	got := map[int32]float64{}
	for to, rate := range row {
		if seen[to] != self {
			got[seen[to]] += rate
		}
	}
	for to, rate := range got {
		if math.Abs(rate-want[to]) > 0x1p-50*rate {
			return false
		}
	}
	return len(got) == len(want)
}

func (r *renewal) steady() engine.Answer {
	absent, err := r.encoder.diagram(r.encoder.truth(r.goals[0]))
	if err != nil {
		return engine.Answer{Err: err}
	}
	present, err := r.encoder.diagram(r.encoder.truth(r.goals[1]))
	if err != nil {
		return engine.Answer{Err: err}
	}
	chain, kept := reachedPart(r.absence)
	decay, err := integral.NewDecay(chain, r.Options)
	if decay == nil || err != nil {
		return engine.Answer{Err: engine.ErrDeclined}
	}
	curve, end := integral.NewCurve(chain), slices.Index(kept, int32(r.absence.States()-1))
	_, rate := r.since.size()
	weight := integral.Function{Rate: rate + curve.Fastest(), Spread: decay.Spread, Curves: len(r.since.curves), At: func(times []float64) []float64 {
		sums := make([]float64, len(times))
		for i, time := range times {
			p := curve.At(time)
			sums[i] = floats.Sum(p[:end]) + floats.Sum(p[end+1:])
		}
		return sums
	}}
	known := present.probability(r.during)
	for _, end := range ends {
		*end(&known) *= *end(&r.present)
	}
	chance := func(times []float64) []float64 { return r.since.chances(absent, holds, times, r.Budget) }
	v, err := integral.Weighted(chance, weight, known.Lower/r.ending*r.Tolerance/100, r.Options)
	for _, end := range ends {
		*end(&v) = *end(&v)*r.ending + *end(&known)
	}
	v.Lower, v.Upper, v.Method = v.Lower*(1-r.relativeLoss), v.Upper*(1+r.relativeLoss), "renewal at a shared cause"
	return engine.Answer{Value: v.Probability(), States: r.states, Err: err}
}
