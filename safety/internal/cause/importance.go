package cause

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"faultnet/safety/internal/whatif"
)

// Components groups the faults, once they are known. A fault that belongs to no component stands alone.
func (f *Finder) Components() (components []Component) {
	index := map[string]int{}
	for _, c := range f.Faults() {
		name := cmp.Or(f.Causes[c].Origin.Component, f.Causes[c].Name)
		if _, known := index[name]; !known {
			index[name], components = len(components), append(components, Component{Name: name})
		}
		components[index[name]].Faults = append(components[index[name]].Faults, c)
	}
	return components
}

// Perfect gives the edit by which a component never fails.
func (f *Finder) Perfect(component Component) (e whatif.Edit) {
	for _, c := range component.Faults {
		e.Off = append(e.Off, f.Causes[c].Transitions...)
	}
	return e
}

// Failed gives the edit by which a component fails at once and permanently.
func (f *Finder) Failed(component Component) whatif.Edit {
	e := whatif.Edit{Off: f.Repairs(component.Faults)}
	for _, c := range f.forcedFaults(component) {
		e.Forced = append(e.Forced, f.Causes[c].Transitions...)
	}
	return e
}

// forcedFaults takes those without a rate only if the component has no others.
func (f *Finder) forcedFaults(component Component) []int {
	quantified := slices.DeleteFunc(slices.Clone(component.Faults), func(c int) bool { return f.Causes[c].Unquantified })
	if len(quantified) == 0 {
		return component.Faults
	}
	return quantified
}

// Importance tells what a component does to the measure.
type Importance struct {
	Birnbaum, FussellVesely, Achievement, Reduction Interval
}

// remainder is what some cut sets of a component still need once that has failed.
type remainder struct {
	component   int
	terms       []*term
	causes      []int // those of the terms, the component's too
	weighted          // without the component's
	probability Interval
}

// Importances gives one for each component.
func (x *Expansion) Importances(ctx context.Context) ([]Importance, error) {
	remainders := make([][]*remainder, len(x.Components))
	var solvable []*remainder
	for i := range x.Components {
		remainders[i] = x.remainders(i)
		for _, r := range remainders[i] {
			if slices.ContainsFunc(r.terms, func(t *term) bool { return t.solved }) {
				solvable = append(solvable, r)
			}
		}
	}
	slices.SortStableFunc(solvable, func(a, b *remainder) int { return slices.Compare(a.causes, b.causes) })
	if err := x.solveRemainders(ctx, solvable); err != nil {
		return nil, err
	}
	hindered := x.hindered()
	importances := make([]Importance, len(x.Components))
	for i, component := range x.Components {
		removed := x.removed(component)
		birnbaum := x.birnbaum(component, remainders[i], x.probability.minus(removed).clamped(0, 1))
		birnbaum.Upper += x.prolongsIfFailed[i]
		for _, c := range component.Faults {
			removed = removed.plus(hindered[c].effect)
			birnbaum = birnbaum.plus(Interval{-hindered[c].exposed, x.prolongs[c]})
			if x.interfering[c] {
				birnbaum.Upper = 1
			}
		}
		importances[i] = x.importance(removed, birnbaum.clamped(-1, 1))
	}
	return importances, nil
}

// importance takes the measure less that with a component perfect, and that with it failed less that with it perfect.
func (x *Expansion) importance(removed, birnbaum Interval) Importance {
	one, whole := Interval{1, 1}, x.probability.clamped(math.SmallestNonzeroFloat64, 1)
	share := removed.Over(whole).clamped(math.Inf(-1), 1)
	return Importance{
		Birnbaum: x.perHour(birnbaum), FussellVesely: share, Reduction: one.Over(one.minus(share)),
		Achievement: one.minus(share).plus(birnbaum.Over(whole)).clamped(0, 1/whole.Lower),
	}
}

// hindrance is what a fault may do to the cut sets that it is not in.
type hindrance struct {
	exposed float64  // their probability
	effect  Interval // its change
}

func (x *Expansion) hindered() []hindrance {
	all := make([]hindrance, len(x.Causes))
	for _, t := range x.terms {
		x.bystanders(t, func(c int, probability float64) {
			all[c].exposed += t.probability.Upper
			all[c].effect.Lower -= probability * t.probability.Upper
		})
	}
	for c, gain := range x.prolongs {
		all[c].effect.Upper = gain * x.events[c].unavailabilityWith(x.events[c].aftermath)
	}
	for c := range x.interfering {
		change := caution * x.margin * x.events[c].unavailability() * x.probability.Upper
		all[c] = hindrance{x.probability.Upper, all[c].effect.plus(Interval{-change, change})}
	}
	return all
}

// removed is the probability that a cut set of the component occurs, and no other.
func (x *Expansion) removed(component Component) Interval {
	var sum Interval
	for _, t := range component.terms {
		sum = sum.plus(x.hazardOf(t, t.probability, t.overlapWithin(component.Faults)))
	}
	return Interval{
		Lower: max(0, (1-x.probability.Upper)*math.Expm1(min(sum.Lower, 700))-x.excess),
		Upper: ofHazard(sum.Upper)*x.survival(sum.Upper).Upper + x.rest,
	}.clamped(0, x.probability.Upper)
}

// survival is the probability that no cut set occurs, if some with a given hazard are left out.
func (x *Expansion) survival(leftOut float64) Interval {
	return Interval{1 - x.probability.Upper, min(1, max(1-x.probability.Lower, 0x1p-52)*math.Exp(leftOut))}
}

func (x *Expansion) remainders(i int) (all []*remainder) {
	component, index := x.Components[i], map[string]*remainder{}
	forced := x.forcedFaults(component)
	for _, t := range component.terms {
		isOwn := func(c int) bool { return x.componentOf[c] == i }
		if slices.ContainsFunc(t.causes, func(c int) bool { return isOwn(c) && !slices.Contains(forced, c) }) {
			continue
		}
		others := slices.DeleteFunc(slices.Clone(t.causes), isOwn)
		slices.Sort(others)
		key := fmt.Sprint(others)
		if index[key] == nil {
			chains := x.chains(others)
			index[key] = &remainder{component: i, weighted: weighted{chains, x.rough(chains, false)}}
			index[key].probability.Upper = x.rough(chains, true)
			all = append(all, index[key])
		}
		r := index[key]
		r.terms = append(r.terms, t)
		for _, c := range t.causes {
			if !slices.Contains(r.causes, c) {
				r.causes = append(r.causes, c)
			}
		}
	}
	return all
}

func (x *Expansion) solveRemainders(ctx context.Context, remainders []*remainder) error {
	edits := map[int]whatif.Edit{}
	return x.inParallel(ctx, "importance", len(remainders), func(i int) func() {
		r := remainders[i]
		component := x.Components[r.component]
		if _, known := edits[r.component]; !known {
			edits[r.component] = x.Failed(component)
		}
		forced := x.forcedFaults(component)
		piece := x.against(r.causes, func(c, rival int) bool {
			return x.bothDrawn(c, rival) || slices.Contains(forced, c) && slices.Contains(forced, rival)
		})
		net := x.Edited(piece, edits[r.component])
		return func() {
			if p, ok := solvePiece(ctx, net, piece.Measure); ok {
				r.probability, r.estimate = p, max(r.estimate, p.Upper)
			}
		}
	})
}

// birnbaum is the probability that one of a component's remainders occurs, and no cut set without the component.
func (x *Expansion) birnbaum(component Component, remainders []*remainder, perfect Interval) Interval {
	sums, modes, total := overlaps{}, map[uint64]bool{}, 0.0
	for _, r := range remainders {
		x.addOverlaps(sums, r.weighted)
		total += r.estimate
		for _, chain := range r.terms[0].chains {
			if meets(chain, component.Faults) {
				modes[hashOf(chain)] = true
			}
		}
	}
	var sum Interval
	plain := 0.0 // bounds the union also where failure modes exclude each other
	for _, r := range remainders {
		t := r.terms[0]
		overlap := t.overlapWithout(component.Faults)
		x.subsets(r.weighted, func(_ uint, key uint64, given float64) { overlap += max(0, sums[key]-given) / 2 })
		if len(modes) > 1 {
			overlap += (total - r.estimate) / 2
		}
		h := x.hazardOf(t, r.probability, overlap)
		sum, plain = sum.plus(h), plain+ofHazard(h.Upper)
	}
	union := Interval{ofHazard(sum.Lower), ofHazard(sum.Upper)}
	if len(modes) > 1 {
		union.Upper = min(1, plain)
	}
	// What the terms lack or overstate may all be this component's.
	rarest := 1.0
	for _, c := range x.forcedFaults(component) {
		rarest = min(rarest, x.events[c].unavailability())
	}
	union = Interval{max(0, union.Lower-x.excess/rarest), min(1, union.Upper+x.rest/rarest)}
	union = union.Times(within(x.doubtOverTime(union.Upper)))
	return union.Times(Interval{1 - perfect.Upper, 1 - perfect.Lower})
}
