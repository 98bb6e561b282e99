package solve

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"faultnet/internal/diag"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/statespace"
)

// caveats lists those that bear on a measure, each with its direction, and an error for any that forbid
// a result. It looks at the net as it was given, where a cause without a rate is still a transition.
func (r *run) caveats(m petri.Measure) ([]petri.Caveat, error) {
	all := r.source.Net.Caveats
	if len(all) == 0 {
		return slices.Clone(r.doubts), nil
	}
	directions := map[int]petri.Direction{}
	for _, leaf := range planner.Leaves(m) {
		r.weighCaveats(leaf, directions)
	}
	var caveats []petri.Caveat
	var refusals []error
	for _, i := range slices.Sorted(maps.Keys(directions)) {
		c := all[i]
		c.Direction = directions[i]
		if m.Kind == petri.Formula && len(m.Parts) > 1 {
			c.Direction = petri.HigherOrLower
		}
		caveats = append(caveats, c)
		if c.Kind == petri.Unsupported || c.Kind == petri.Unquantified && r.Strict {
			refusals = append(refusals, statespace.ErrorAt(c.Origin, "%s", c.Text))
		}
	}
	return append(caveats, r.doubts...), errors.Join(refusals...)
}

// weighCaveats adds the direction of each caveat that can alter a measure which is no formula.
func (r *run) weighCaveats(m petri.Measure, directions map[int]petri.Direction) {
	all := r.source.Net.Caveats
	if r.caveatsAt == nil {
		r.indexCaveats()
	}
	met := slices.Clone(r.caveatsAt[everywhere])
	for _, p := range r.source.OfMeasure(m).Places {
		met = append(met, r.caveatsAt[p]...)
	}
	slices.Sort(met)
	influence := sync.OnceValue(func() *structure.Influence { return r.source.InfluenceOn(m.Expr) })
	// The risk is that the condition comes to hold or, if it holds at the start, that it ends.
	risk := sync.OnceValue(func() structure.Sign {
		if m.Kind != petri.Throughput && r.source.HoldsAtStart(m.Expr) {
			return structure.Negative
		}
		return structure.Positive
	})
	for _, i := range slices.Compact(met) {
		missing := r.missingTransitions(all[i])
		if len(missing) > 0 && isPassage(m) && (m.Kind != petri.PerFlightHour || len(r.calendar) == 0) {
			missing = slices.DeleteFunc(missing, func(t int) bool { return r.source.OnlyAfter(t, m.Expr) })
			if len(missing) == 0 {
				continue
			}
		}
		var sign structure.Sign
		switch isDirected := all[i].Direction == petri.Higher || all[i].Direction == petri.Lower; {
		case m.Kind == petri.Throughput || (m.Kind == petri.Frequency || m.Kind == petri.PerHour) && all[i].Direction != petri.Higher:
		case len(missing) > 0:
			for _, t := range missing {
				sign |= influence().OfTransition(t)
			}
		case isDirected:
			sign = influence().OfErrorsAt(all[i].Places).Times(signOf[all[i].Direction])
		}
		if sign == 0 {
			sign = structure.Mixed
		}
		directions[i] = directionOf[signOf[directions[i]]|sign.Times(risk())]
	}
}

var (
	signOf = map[petri.Direction]structure.Sign{
		petri.Higher: structure.Positive, petri.Lower: structure.Negative, petri.HigherOrLower: structure.Mixed,
	}
	directionOf = map[structure.Sign]petri.Direction{
		structure.Positive: petri.Higher, structure.Negative: petri.Lower, structure.Mixed: petri.HigherOrLower,
	}
)

// isPassage tells whether a measure asks if a condition has held, and not for how long.
func isPassage(m petri.Measure) bool {
	return m.Kind == petri.Within || m.Kind == petri.MTTF || m.Kind == petri.PerFlightHour
}

// everywhere is the key in run.caveatsAt of the caveats that name no place.
const everywhere = -1

func (r *run) indexCaveats() {
	r.caveatsAt = map[int][]int{}
	for i, c := range r.source.Net.Caveats {
		if len(c.Places) == 0 {
			r.caveatsAt[everywhere] = append(r.caveatsAt[everywhere], i)
		}
		for _, p := range c.Places {
			r.caveatsAt[p] = append(r.caveatsAt[p], i)
		}
	}
}

// missingTransitions finds the transitions of a cause without a rate. Their rate is a parameter that has
// the origin of the caveat.
func (r *run) missingTransitions(c petri.Caveat) []int {
	if c.Kind != petri.Unquantified {
		return nil
	}
	var missing []int
	for _, p := range c.Places {
		for _, t := range r.source.Writers(p) {
			rate := r.source.Net.Transitions[t].Rate
			if rate != nil && rate.Op == petri.OpMul {
				rate = rate.Args[0] // the other factor is the weight of a branch
			}
			isMissing := rate != nil && rate.Op == petri.OpParam && r.source.Net.Parameters[rate.Index].Origin == c.Origin
			if isMissing && !slices.Contains(missing, t) {
				missing = append(missing, t)
			}
		}
	}
	return missing
}

// isUnknown reports whether a result is free of risk only for lack of what its caveats leave out.
func (r *run) isUnknown(m petri.Measure, result Result) bool {
	if result.Err != nil || !slices.ContainsFunc(result.Caveats, petri.Caveat.MayRaiseRisk) {
		return false
	}
	isJustTested := func(s structure.Schedule) bool { return m.Time == 0 || s.IsDue(m.Time) }
	switch {
	case m.Kind == petri.At && slices.ContainsFunc(r.calendar, isJustTested) && r.dependsOnTests(m):
		return false // it is the test that has left no risk
	case m.Kind == petri.MTTF:
		// The mean is also infinite where a failure is possible but not certain, which no assumption changes.
		isMissing := func(c petri.Caveat) bool {
			return c.Direction == petri.Higher || c.Kind == petri.Unquantified && c.MayRaiseRisk()
		}
		return math.IsInf(result.Lower, 1) && (slices.ContainsFunc(result.Caveats, isMissing) || structure.IsZero(r.simple.Fold(m.Expr)))
	case (m.Kind == petri.Steady || m.Kind == petri.At || m.Kind == petri.Average) && r.source.HoldsAtStart(m.Expr):
		return result.Lower == 1
	}
	return result.Upper == 0
}

// findTraps returns the error for a timeless trap anywhere in the net, since that stops time for
// every measure. It explores only the cones of the transitions that the structure does not clear.
// Where such a cone is too large, the results get a caveat.
func (r *run) findTraps() error {
	const enough = 1 << 18 // states in all, and then a few for each further cone
	left := enough
	explored := map[string]bool{}
	var doubted []int
	for _, group := range r.simple.PossibleTraps() {
		c := r.simple.Of(nil, group)
		clean, seen := explored[c.Key()]
		if !seen {
			t := r.task(r.simple.Extract(c).Net, DefaultPrecision)
			t.MaxStates = max(left/(1+len(c.Transitions)/64), 256)
			gen, err := statespace.Compile(t)
			if err == nil {
				_, err = statespace.Explore(gen, nil, t.Budget)
			}
			if _, trapped := errors.AsType[*statespace.TimelessTrap](err); trapped || work.Reached(err, work.Time) {
				return err
			}
			clean = err == nil
			if !clean {
				left /= 2
			}
			explored[c.Key()] = clean
		}
		if !clean {
			doubted = append(doubted, group...)
		}
	}
	if doubted != nil {
		var names []string
		for _, t := range doubted {
			names = append(names, r.simple.Net.Transitions[t].Name)
		}
		text := fmt.Sprintf("the immediate transitions %s may form a loop; not every marking was searched, "+
			"and it is assumed that they never fire for ever", diag.Few(names, 8))
		origin := r.simple.Net.Transitions[doubted[0]].Origin
		r.doubts = []petri.Caveat{{Kind: petri.Assumed, Direction: petri.HigherOrLower, Origin: origin, Text: text}}
	}
	return nil
}
