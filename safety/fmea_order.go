package safety

import (
	"cmp"
	"math"

	"faultnet/internal/aadl/outline"
)

// compareSeverities puts the worst first, and an effect without a severity only before one that is known to be harmless.
func compareSeverities(a, b *EndEffect) int {
	rank := func(e *EndEffect) float64 { return cmp.Or(float64(e.class), float64(outline.NoEffect)-0.5) }
	return cmp.Compare(rank(a), rank(b))
}

func compareEffects(a, b Effect) int {
	return cmp.Or(compareSeverities(a.EndEffect, b.EndEffect), trueFirst(a.Decisive, b.Decisive),
		cmp.Compare(b.Criticality, a.Criticality))
}

func compareContributions(a, b Contribution) int {
	others := func(c Contribution) int { return cmp.Or(len(c.With), math.MaxInt) }
	return cmp.Or(trueFirst(b.OfPart, a.OfPart), cmp.Compare(others(a), others(b)), compareSeverities(a.EndEffect, b.EndEffect))
}

func compareModes(a, b FailureMode) int {
	order := cmp.Or(trueFirst(a.SinglePoint, b.SinglePoint), trueFirst(a.Effects != nil, b.Effects != nil))
	if order == 0 && a.Effects != nil {
		order = compareEffects(a.Effects[0], b.Effects[0])
	}
	if order = cmp.Or(order, trueFirst(a.Contributions != nil, b.Contributions != nil)); order == 0 && a.Contributions != nil {
		order = compareContributions(a.Contributions[0], b.Contributions[0])
	}
	return order
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	default:
		return 1
	}
}
