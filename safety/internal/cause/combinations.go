package cause

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"faultnet/internal/cutset"
)

// Combinations holds for each failure a smallest minimal cut set of one condition that has it and others.
type Combinations struct {
	Sets map[int][]int
	// Open lists the failures that may be in a cut set although none was found.
	Open []int
}

// Combine finds the failures that bring a condition about only together with others. Those that do so alone are given.
func (s *Survey) Combine(ctx context.Context, condition int, alone map[int]bool) (Combinations, error) {
	x := &combiner{Survey: s, condition: condition, alone: alone, wanted: map[int]bool{}, sets: map[int][]int{}, tried: map[string]Answer{}}
	always, top := s.assuming(nil).always, s.nodes[condition]
	if always[top] {
		for _, c := range s.affecting(condition) {
			x.wanted[c] = true
		}
	}
	under := s.graph.Under(top, always)
	for c, leaf := range s.graph.Leaves {
		if under[leaf] {
			x.wanted[c] = true
		}
	}
	maps.DeleteFunc(x.wanted, func(c int, _ bool) bool { return alone[c] })
	if len(x.wanted) == 0 || s.Anyway[condition] == Yes {
		return Combinations{}, nil
	}
	candidates, err := x.candidates(ctx)
	if err != nil {
		return Combinations{}, err
	}
	found := Combinations{Sets: x.sets}
	if complete := x.confirm(ctx, candidates.Sets); !complete || candidates.Truncated {
		found.Open = slices.Sorted(maps.Keys(x.wanted))
	}
	return found, ctx.Err()
}

type combiner struct {
	*Survey
	condition  int
	alone      map[int]bool
	wanted     map[int]bool // the failures that have no set yet
	sets       map[int][]int
	tried      map[string]Answer
	sufficient []cutset.Set    // those that were found since the first extension; the graph's own sets contain no others
	others     []int           // the failures that can affect the condition, but not alone
	extended   map[string]bool // the sets that extend has given; nil before its first call
}

// candidates gives the minimal sets of the graph, the smallest first.
func (x *combiner) candidates(ctx context.Context) (cutset.Family, error) {
	const weight = 1e-3 // the same for all, so that the size decides
	if x.bySize == nil {
		x.bySize = x.weighted(func(int) float64 { return weight })
	}
	for most := mostCombinations; ; most /= 8 {
		family, err := x.bySize.Minimal(x.nodes[x.condition], cutset.Options{Most: most, Work: combinationWork, Stop: ctx.Err})
		if !errors.Is(err, cutset.ErrWork) || most <= 1 {
			for i, set := range family.Sets {
				family.Sets[i].Elements = x.causesAt(set.Elements)
			}
			return family, ctx.Err()
		}
	}
}

// confirm tries the candidates on the net, size by size. One that does not suffice may do
// so with a further failure. It reports whether it left none of these out.
func (x *combiner) confirm(ctx context.Context, candidates []cutset.Set) (complete bool) {
	bySize := map[int][][]int{}
	for _, c := range candidates {
		bySize[len(c.Elements)] = append(bySize[len(c.Elements)], c.Elements)
	}
	complete = true
	for size := 0; len(bySize) > 0; size++ {
		for _, set := range bySize[size] {
			if ctx.Err() != nil || x.extended != nil && len(x.wanted) == 0 {
				return complete
			}
			// A set without a wanted failure matters only if it does not suffice, so those are tried just for a while.
			isWanted := slices.ContainsFunc(set, func(c int) bool { return x.wanted[c] })
			if !isWanted && len(x.tried) >= mostCombinationTrials {
				complete = complete && x.extended == nil
				continue
			}
			if x.isKnownToSuffice(set) {
				continue
			}
			switch x.answer(set) {
			case Yes:
				x.take(set)
			case Undecided:
				complete = false
			default:
				larger, all := x.extend(set)
				if complete = complete && all; larger != nil {
					bySize[size+1] = append(bySize[size+1], larger...)
				}
			}
		}
		delete(bySize, size)
	}
	return complete
}

// extend adds each further failure to a set, unless all of them together do not suffice. It reports whether it gives all
// such sets that it has not given before.
func (x *combiner) extend(set []int) (larger [][]int, all bool) {
	if x.extended == nil {
		x.extended = map[string]bool{}
		x.others = slices.DeleteFunc(x.affecting(x.condition), func(c int) bool { return x.alone[c] })
		if x.answer(x.others) == No {
			clear(x.wanted)
			return nil, true
		}
		for _, c := range x.others {
			if x.sets[c] == nil {
				x.wanted[c] = true
			}
		}
	}
	for _, c := range x.others {
		if len(x.extended) >= mostCombinationRetries {
			return larger, false
		}
		next := slices.Sorted(slices.Values(append(slices.Clone(set), c)))
		if key := fmt.Sprint(next); !slices.Contains(set, c) && !x.extended[key] {
			x.extended[key], larger = true, append(larger, next)
		}
	}
	return larger, true
}

// isKnownToSuffice tells a set that cannot be a new minimal one.
func (x *combiner) isKnownToSuffice(set []int) bool {
	return slices.ContainsFunc(x.sufficient, cutset.Set{Elements: set}.Contains)
}

// take records a set that suffices, if it is minimal.
func (x *combiner) take(set []int) {
	for i := range set {
		if smaller := slices.Delete(slices.Clone(set), i, i+1); x.answer(smaller) == Yes {
			x.sufficient = append(x.sufficient, cutset.Set{Elements: smaller})
			return
		}
	}
	if x.extended != nil {
		x.sufficient = append(x.sufficient, cutset.Set{Elements: set})
	}
	for _, c := range set {
		if x.wanted[c] {
			x.sets[c] = set
			delete(x.wanted, c)
		}
	}
}

func (x *combiner) answer(set []int) Answer {
	if len(set) < 2 { // these have had their trials
		if len(set) == 1 && x.alone[set[0]] {
			return Yes
		}
		return No
	}
	key := fmt.Sprint(set)
	if _, known := x.tried[key]; !known {
		x.tried[key] = x.Together(set, x.condition)
	}
	return x.tried[key]
}

// Together tells whether some failures can bring a condition about.
func (s *Survey) Together(causes []int, condition int) Answer {
	holds := s.assuming(causes).holds
	if !holds[s.nodes[condition]] {
		return No
	}
	answer, _ := s.try(holds, s.conditions[condition])
	return answer
}
