package ctmc

import (
	"cmp"
	"math"

	"faultnet/internal/numeric"
	"faultnet/internal/work"
)

const (
	// rounding is the relative error of one operation.
	rounding = 0x1p-53
	// tiny is the size below which a number counts as zero.
	tiny = numeric.Underflow
	// Smallest is the least value whose relative error is not spoilt by what counts as zero.
	Smallest = 1e-280
	// underflowThreshold is the size below which a state's number is too near to zero for its error to count.
	underflowThreshold = Smallest * 1e-10
)

// Approach restricts the choice of method.
type Approach uint8

// The approaches.
const (
	Either    Approach = iota
	Direct             // elimination and squaring
	Iterative          // Gauss-Seidel, uniformization and extrapolation
)

// Options control a computation.
type Options struct {
	work.Budget
	Tolerance    float64 // the relative error to aim for
	Approach     Approach
	NoTruncation bool
	// Allowance is the number of operations after which a method gives up.
	// Zero means a few minutes' worth.
	Allowance float64

	proving bool // no method that only estimates its error
}

func (o Options) mostWork() float64 { return cmp.Or(o.Allowance, defaultWork) }

// Value is a number with its bounds. The bounds may be further apart than the tolerance, if a
// limit was reached or the value is below Smallest; the caller checks.
type Value struct {
	Mid, Lower, Upper float64
	Exact             bool // it follows from the graph alone
	Estimated         bool // the bounds are not proved
	Method            string
}

// Exactly is a value that follows from the graph alone.
func Exactly(x float64) Value {
	return Value{Mid: x, Lower: x, Upper: x, Exact: true, Method: "graph analysis"}
}

// Point is a computed number whose bounds are yet to be widened.
func Point(x float64) Value { return Value{Mid: x, Lower: x, Upper: x} }

// AddScaled adds another value times a factor of either sign, with its bounds.
func (v *Value) AddScaled(factor float64, other Value) {
	low, high := factor*other.Lower, factor*other.Upper
	v.Mid, v.Lower, v.Upper = v.Mid+factor*other.Mid, v.Lower+min(low, high), v.Upper+max(low, high)
	v.Estimated = v.Estimated || other.Estimated
}

// Within tells whether both bounds are within a relative distance of the value.
func (v Value) Within(tolerance float64) bool {
	return v.Lower == v.Upper || max(v.Upper-v.Mid, v.Mid-v.Lower) <= tolerance*min(math.Abs(v.Lower), math.Abs(v.Upper))
}

// Probability cuts a value off at 1.
func (v Value) Probability() Value {
	v.Mid, v.Lower, v.Upper = min(v.Mid, 1), min(v.Lower, 1), min(v.Upper, 1)
	return v
}

// Accuracy bounds the error of any sum over a vector, with weights between 0 and 1: the true sum
// is within Relative of the computed one, but for at most Missing more.
type Accuracy struct {
	Relative, Missing float64
	Estimated         bool
	Method            string
}

// Bound puts bounds round a sum that is known to be above zero.
func (a Accuracy) Bound(sum float64) Value {
	v := Value{
		Mid: sum, Lower: sum * max(1-a.Relative, 0), Upper: sum*(1+a.Relative) + a.Missing, Estimated: a.Estimated,
		Method: a.Method,
	}
	if sum < Smallest {
		v.Lower, v.Upper = 0, max(v.Upper, Smallest)
	}
	return v
}

// compound gives the relative error of a product.
func compound(a, b float64) float64 { return a + b + a*b }

// inverted gives the relative error of a reciprocal.
func inverted(a float64) float64 {
	if a >= 1 {
		return math.Inf(1)
	}
	return a / (1 - a)
}

// Sum is a compensated sum (Kahan 1965) of terms of one sign.
type Sum struct{ total, lost float64 }

// Add adds a term.
func (s *Sum) Add(x float64) {
	x -= s.lost
	total := s.total + x
	s.total, s.lost = total, (total-s.total)-x
}

// Total gives the sum.
func (s *Sum) Total() float64 { return s.total }

// total adds four terms at a time, since each step of a Sum must wait for the last.
func total(x []float64) float64 {
	var sum Sum
	for ; len(x) >= 4; x = x[4:] {
		sum.Add((x[0] + x[1]) + (x[2] + x[3]))
	}
	for _, term := range x {
		sum.Add(term)
	}
	return sum.Total()
}

func errRange() error {
	return work.Stopf(work.Convergence, "the probabilities in the model span more than the range of floating-point numbers")
}
