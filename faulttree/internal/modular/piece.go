package modular

import (
	"math"
	"slices"

	"faultnet/faulttree/internal/automaton"
	"faultnet/internal/numeric"
)

// pointsBefore gives the Chebyshev points from a to just before b, where a probability may jump.
func pointsBefore(a, b float64) numeric.ChebyshevValues {
	points := numeric.ChebyshevPoints(a, b)
	points[0] = math.Nextafter(b, 0)
	return points
}

// fitRanges gives the polynomials through the values at those points and through their errors, and the greatest error.
func fitRanges(a, b float64, ranges []automaton.Range) (piece, noise numeric.Piece, worst float64) {
	var values, errs numeric.ChebyshevValues
	for i, r := range ranges {
		values[i], errs[i] = r.Max.Mid, max(r.Max.Upper-r.Max.Mid, r.Max.Mid-r.Min.Lower)
	}
	return numeric.FitPiece(a, b, &values), numeric.FitPiece(a, b, &errs), slices.Max(errs[:])
}
