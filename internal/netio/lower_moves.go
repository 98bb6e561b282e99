package netio

import (
	"fmt"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// distinctMoves sees to it that no two timed transitions lead from one marking to the same other
// one. Twins become one with the sum of their rates. Others pass through a vanishing marking of
// their own.
func (r *rewriter) distinctMoves() {
	if !r.DistinctMoves {
		return
	}
	priority := r.aboveAll()
	var all, detours []petri.Transition
	alike := map[string][]int{} // by effect
	for _, t := range r.net.Transitions {
		effect := fmt.Sprint(structure.Effect(&t))
		rivals := alike[effect]
		twin := slices.IndexFunc(rivals, func(i int) bool { return r.twins(&all[i], &t) })
		switch {
		case t.Timing == petri.Immediate || len(structure.Effect(&t)) == 0: // a loop leads to no other marking
		case twin >= 0:
			first := &all[rivals[twin]]
			first.Rate = petri.Const(first.Rate.Value + t.Rate.Value)
			r.copyOf[first.Name] += " + " + t.Name
			continue
		case slices.ContainsFunc(rivals, func(i int) bool { return !exclusive(&all[i], &t) }):
			via := r.addPlace(t.Name+".fired", t.Origin, 1)
			// The inhibitor keeps the net bounded for Storm, which also fires timed transitions in vanishing markings.
			t.Outputs, t.Inhibitors = append(t.Outputs, arc(via, 1)), append(t.Inhibitors, arc(via, 1))
			detours = append(detours, petri.Transition{
				Name: r.fresh(t.Name + ".done"), Rate: number(1), Priority: priority,
				Inputs: []petri.Arc{arc(via, 1)}, Origin: added(t.Origin),
			})
		default:
			alike[effect] = append(rivals, len(all))
		}
		all = append(all, t)
	}
	r.net.Transitions = slices.Concat(all, detours)
}

// twins tells whether two whole transitions of the source, with the same effect, need the same tokens,
// and no measure tells them apart.
func (r *rewriter) twins(a, b *petri.Transition) bool {
	within := func(x, y []petri.Arc) bool {
		return !slices.ContainsFunc(x, func(arc petri.Arc) bool { return !implied(y, arc) })
	}
	same := func(x, y []petri.Arc) bool { return within(x, y) && within(y, x) }
	whole := func(t *petri.Transition) bool {
		measured := false
		eachMeasure(r.net.Measures, func(m *petri.Measure) {
			measured = measured || m.Kind == petri.Throughput && r.source.Transitions[m.Transition].Name == t.Name
		})
		return !measured && slices.ContainsFunc(r.source.Transitions, func(s petri.Transition) bool { return s.Name == t.Name })
	}
	return a.Servers == b.Servers && same(a.Inputs, b.Inputs) && same(a.Tests, b.Tests) && same(a.Inhibitors, b.Inhibitors) &&
		whole(a) && whole(b)
}

// exclusive tells whether one transition needs tokens that inhibit the other.
func exclusive(a, b *petri.Transition) bool {
	blocks := func(x, y *petri.Transition) bool {
		return slices.ContainsFunc(x.Inhibitors, func(arc petri.Arc) bool {
			return implied(y.Inputs, arc) || implied(y.Tests, arc)
		})
	}
	return blocks(a, b) || blocks(b, a)
}
