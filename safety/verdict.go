package safety

import (
	"errors"
	"slices"

	"faultnet/petri"
	"faultnet/solve"
)

// Verdict says whether a requirement holds.
type Verdict string

// The verdicts. Only Met meets the requirement.
const (
	Met       Verdict = "met"
	NotMet    Verdict = "not met"
	Undecided Verdict = "undecided" // the bounds lie on both sides of the limit, there are none, or the result is unknown
)

func worse(a, b Verdict) Verdict {
	if a == NotMet || b == Met {
		return a
	}
	return b
}

// judge compares the whole interval of a result with a limit. It takes the model as it is, whatever that leaves out.
func judge(r solve.Result, limit float64) Verdict {
	switch {
	case r.Unknown, hasNoBounds(r):
		return Undecided
	case r.Upper <= limit:
		return Met
	case r.Lower > limit && (r.Optimistic == nil || *r.Optimistic > limit):
		return NotMet
	default:
		return Undecided
	}
}

func hasNoBounds(r solve.Result) bool { return r.Err != nil && r.Lower == 0 && r.Upper == 1 }

// shortfalls says what keeps a result from showing that the real system keeps to a limit.
func shortfalls(r solve.Result, limit float64) (reasons []Reason) {
	switch verdict := judge(r, limit); {
	case verdict == NotMet:
		return []Reason{AboveTarget}
	case errors.Is(r.Err, petri.ErrUnset):
		return []Reason{MissingRate}
	case hasNoBounds(r):
		return []Reason{NotSolved}
	case verdict == Undecided && !r.Unknown:
		reasons = []Reason{TooClose}
	}
	raises := func(missing bool) bool {
		return slices.ContainsFunc(r.Caveats, func(c petri.Caveat) bool {
			return c.MayRaiseRisk() && (c.Kind == petri.Unquantified) == missing
		})
	}
	if raises(true) || r.Unknown && !raises(false) {
		reasons = append(reasons, MissingRate)
	}
	if raises(false) {
		reasons = append(reasons, Assumption)
	}
	return reasons
}

func (r Reason) fails() bool { return r == AboveTarget || r == SingleFailure || r == NoFailure }

func verdictOf(reasons []Reason) Verdict {
	switch {
	case len(reasons) == 0:
		return Met
	case slices.ContainsFunc(reasons, Reason.fails):
		return NotMet
	default:
		return Undecided
	}
}
