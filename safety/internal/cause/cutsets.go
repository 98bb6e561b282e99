package cause

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"faultnet/internal/cutset"
	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// search gives the heaviest minimal sets of causes with which the top of the graph holds.
// If that takes too long, it settles for fewer.
func (f *Finder) search(ctx context.Context, weights []float64, most int) (cutset.Family, error) {
	weighted := f.weighted(func(c int) float64 { return weights[c] })
	family, err := weighted.Minimal(f.top, cutset.Options{Most: most, Work: searchWork, Stop: ctx.Err})
	if errors.Is(err, cutset.ErrWork) && most > 1 {
		return f.search(ctx, weights, max(1, most/8))
	}
	for i, set := range family.Sets {
		family.Sets[i] = weigh(weights, f.causesAt(set.Elements))
	}
	return family, cmp.Or(ctx.Err(), err)
}

// weighted gives the graph whose variables are the failures.
func (f *Finder) weighted(weight func(cause int) float64) *cutset.Graph {
	return f.graph.Weighted(f.assuming(nil).holds, weight)
}

// causesAt gives the causes of some leaves of the graph, in order.
func (f *Finder) causesAt(leaves []int) []int {
	if f.causeAt == nil {
		f.causeAt = map[int]int{}
		for c, node := range f.graph.Leaves {
			f.causeAt[node] = c
		}
	}
	causes := make([]int, len(leaves))
	for i, node := range leaves {
		causes[i] = f.causeAt[node]
	}
	slices.Sort(causes)
	return causes
}

// weigh makes a set of causes, which it sorts.
func weigh(weights []float64, causes []int) cutset.Set {
	slices.Sort(causes)
	s := cutset.Set{Elements: causes, Weight: 1}
	for _, c := range causes {
		s.Weight *= weights[c]
	}
	return s
}

// noteFaults takes the causes of some sets for faults. If sets are missing, it takes all that may be in one.
func (f *Finder) noteFaults(family cutset.Family) {
	f.repairing = nil
	for _, s := range family.Sets {
		for _, c := range s.Elements {
			f.faults[c] = true
		}
	}
	if family.Truncated {
		under := f.graph.Under(f.top, f.assuming(nil).holds)
		for c, node := range f.graph.Leaves {
			if under[node] {
				f.faults[c] = true
			}
		}
	}
}

// CutSets finds all minimal cut sets, or if they are more than keep, the likeliest. What is likely
// depends on repair, so it takes those that are so without it and those that are so with it.
// The elements of the sets are causes, and the Floor is an estimate. It gives no Rest.
func (f *Finder) CutSets(ctx context.Context, keep int) (cutset.Family, error) {
	weights := f.roughProbabilities(false)
	candidates, err := f.search(ctx, weights, keep)
	if err == nil && candidates.Truncated {
		var more cutset.Family
		more, err = f.search(ctx, f.roughProbabilities(true), keep)
		for _, s := range more.Sets {
			candidates.Sets = append(candidates.Sets, weigh(weights, s.Elements))
		}
	}
	if err != nil {
		return cutset.Family{}, err
	}
	f.noteFaults(candidates)
	found, err := f.confirm(ctx, candidates, weights)
	f.noteFaults(cutset.Family{Sets: found.Sets})
	f.nameApart()
	return found, err
}

// confirm tries candidates on the net, and the supersets of those that do not suffice.
func (f *Finder) confirm(ctx context.Context, candidates cutset.Family, weights []float64) (cutset.Family, error) {
	found := cutset.Family{Truncated: candidates.Truncated, Floor: candidates.Floor}
	open := sorted(candidates.Sets)
	left := len(open) + mostRetries
	var larger []cutset.Set
	for ; (len(open) > 0 || len(larger) > 0) && ctx.Err() == nil; open = open[1:] {
		if len(open) == 0 {
			open, larger = sorted(larger), nil
		}
		s := open[0]
		if slices.ContainsFunc(found.Sets, s.Contains) {
			continue
		}
		left--
		switch {
		case left < 0:
			found.Truncated, found.Floor = true, max(found.Floor, sorted(append(larger, s))[0].Weight)
			return found, nil
		case f.suffices(s.Elements):
			found.Sets = append(slices.DeleteFunc(found.Sets, func(other cutset.Set) bool { return other.Contains(s) }), s)
		case len(larger) < 10*mostRetries:
			larger = append(larger, f.extensions(s, weights)...)
		default:
			found.Truncated, found.Floor = true, max(found.Floor, s.Weight)
		}
	}
	return found, ctx.Err()
}

// sorted gives each set once, the likeliest first.
func sorted(sets []cutset.Set) []cutset.Set {
	same := func(a, b cutset.Set) bool { return cutset.Compare(a, b) == 0 }
	return slices.CompactFunc(slices.SortedFunc(slices.Values(sets), cutset.Compare), same)
}

// extensions adds to a set each cause that can occur with it.
func (f *Finder) extensions(s cutset.Set, weights []float64) (larger []cutset.Set) {
	holds := f.assuming(s.Elements).holds
	for c := range f.Causes {
		if !f.Causes[c].NoFailure && !slices.Contains(s.Elements, c) && f.canOccur(c, holds) {
			larger = append(larger, weigh(weights, append(slices.Clone(s.Elements), c)))
		}
	}
	return larger
}

// canOccur tells whether nothing but a cause itself is missing for one of its transitions.
func (f *Finder) canOccur(c int, holds []bool) bool {
	return slices.ContainsFunc(f.Causes[c].Transitions, func(t int) bool { return f.needsOnlyItsCause(t, holds) })
}

// needsOnlyItsCause tells whether all else holds that the transition of a cause needs.
func (f *Finder) needsOnlyItsCause(transition int, holds []bool) bool {
	return !slices.ContainsFunc(f.graph.Nodes[f.fires[transition]].Operands[1:], func(node int) bool { return !holds[node] })
}

// Faults lists the causes that are in a cut set, once CutSets has run.
func (f *Finder) Faults() []int { return slices.Sorted(maps.Keys(f.faults)) }

// Repairs lists the timed transitions that may undo some faults: the others of their component, and
// those that take the tokens that they give.
func (f *Finder) Repairs(faults []int) (repairs []int) {
	if f.byComponent == nil {
		f.byComponent = map[string][]int{}
		for _, c := range f.Causes {
			f.byComponent[c.Origin.Component] = append(f.byComponent[c.Origin.Component], c.Transitions...)
		}
		delete(f.byComponent, "")
	}
	for _, c := range faults {
		repairs = append(repairs, f.byComponent[f.Causes[c].Origin.Component]...)
		for _, t := range slices.Concat(f.Causes[c].Transitions, f.strikes(c)) {
			for _, arc := range f.Transitions[t].Outputs {
				repairs = append(repairs, f.Takers[arc.Place]...)
			}
		}
	}
	slices.Sort(repairs)
	return slices.DeleteFunc(slices.Compact(repairs), func(t int) bool {
		c, isCause := f.causeOf[t]
		return !isCause || f.Causes[c].Drawn || f.faults[c]
	})
}

// strikes lists the immediate transitions by which a common cause fails its members. It has none for another cause.
func (f *Finder) strikes(cause int) (transitions []int) {
	origin := f.Causes[cause].Origin
	for i := 0; origin.Rule == rulename.CommonCause && i < len(f.Transitions); i++ {
		if t := &f.Transitions[i]; t.Timing == petri.Immediate && t.Origin.Rule == origin.Rule && t.Origin.Element == origin.Element {
			transitions = append(transitions, i)
		}
	}
	return transitions
}

// following gives what can happen if no fault occurs but some, while repairs go on.
func (f *Finder) following(faults []int) *closure {
	if f.repairing == nil {
		f.repairing = newClosure(f.graph, func(c int) bool { return !f.faults[c] })
	}
	f.repairing.assume(faults)
	return f.repairing
}

// alone gives the net in which no fault occurs but those of a cut set, while repairs go on. A fault
// that is drawn against one of the set keeps its odds, and spoils the outcome.
func (f *Finder) alone(causes []int) *whatif.Piece { return f.against(causes, f.bothDrawn) }

func (f *Finder) bothDrawn(a, b int) bool { return f.Causes[a].Drawn && f.Causes[b].Drawn }

// against is alone with a choice of the faults that compete for the tokens of the set's causes.
func (f *Finder) against(causes []int, competes func(cause, rival int) bool) *whatif.Piece {
	rivals, allowed := map[int]bool{}, slices.Clone(causes)
	for _, c := range causes {
		for _, t := range f.Causes[c].Transitions {
			for _, arc := range f.Transitions[t].Inputs {
				for _, other := range f.Takers[arc.Place] {
					rival, isCause := f.causeOf[other]
					if isCause && f.faults[rival] && competes(c, rival) && !slices.Contains(allowed, rival) {
						rivals[rival], allowed = true, append(allowed, rival)
					}
				}
			}
		}
	}
	p := f.piece(f.following(allowed).holds)
	for i, whole := range p.Transitions {
		if c, isCause := f.causeOf[whole]; isCause && rivals[c] {
			spoilt := whatif.AddPlace(p.Net, 0)
			p.Net.Places[spoilt].Origin.Component = f.Transitions[whole].Origin.Component // a flight renews both or neither
			mark := structure.Complement(petri.Tokens(spoilt))
			p.Net.Transitions[i].Outputs = append(p.Net.Transitions[i].Outputs, petri.Arc{Place: spoilt, Weight: mark})
			p.Measure.Expr = petri.And(p.Measure.Expr, petri.Not(petri.Tokens(spoilt)))
		}
	}
	return p
}

// Probability gives the measure if no fault occurs but those of a cut set.
func (f *Finder) Probability(ctx context.Context, causes []int) solve.Result {
	p := f.alone(causes)
	return f.solve(ctx, p.Net, p.Measure)
}

func (f *Finder) solve(ctx context.Context, net *petri.Net, m petri.Measure) solve.Result {
	settings := f.Settings
	settings.Progress = nil
	results, err := solve.Solve(ctx, net, []petri.Measure{m}, settings)
	if err != nil {
		return solve.Result{Err: err}
	}
	return results[0]
}
