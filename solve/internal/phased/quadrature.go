package phased

import (
	"cmp"
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/numeric"
	"faultnet/internal/structure"
)

// Curve gives bounds on a smooth function that is not negative, at some rising points.
type Curve func(points []float64) ([]ctmc.Value, error)

// Quadrature sums or integrates a curve by pairs of rules, whose difference estimates the error.
type Quadrature struct {
	Curve
	Tolerance float64
	// Typical is a value of the curve against which a small part need not be exact. It may be zero.
	Typical float64
}

const (
	// From coarseTolerance up, the rules have few points.
	coarseTolerance = 1e-4
	// deepestHalving limits how often a part is halved, as it is round a jump of the curve.
	deepestHalving = 24
	// A curve that starts with a fast change gets parts that grow by a factor, from some multiple of the time of that change.
	partGrowth = 4
)

// coarseRule is the Gauss rules of three and of two nodes.
var coarseRule = func() (rule []numeric.KronrodPoint) {
	for i, order := range []int{3, 2} {
		gauss := numeric.GaussLegendre(order)
		for k, node := range gauss.Nodes {
			rule = append(rule, numeric.KronrodPoint{Node: node})
			rule[len(rule)-1].Weights[i] = gauss.Weights[k]
		}
	}
	slices.SortFunc(rule, func(a, b numeric.KronrodPoint) int { return cmp.Compare(a.Node, b.Node) })
	return rule
}()

func (q Quadrature) rule() []numeric.KronrodPoint {
	if q.Tolerance >= coarseTolerance {
		return coarseRule
	}
	return numeric.GaussKronrod[:]
}

// Integral is that over an interval, at whose start the curve may change at some rate.
func (q Quadrature) Integral(from, to, rate float64) (sum ctmc.Value, err error) {
	for end := to; end > from && err == nil; {
		start := from + (end-from)/partGrowth
		if (end-from)*rate <= partGrowth || !structure.Earlier(from, start) {
			start = from
		}
		var part ctmc.Value
		q.Typical = max(q.Typical, sum.Mid/(to-from))
		part, err = q.integral(start, end, 0)
		sum.AddScaled(1, part)
		end = start
	}
	return sum, err
}

func (q Quadrature) integral(from, to float64, depth int) (ctmc.Value, error) {
	rule := slices.Clone(q.rule())
	for i := range rule {
		p := &rule[i]
		p.Node, p.Weights = from+p.Node*(to-from), [2]float64{p.Weights[0] * (to - from), p.Weights[1] * (to - from)}
	}
	v, suffices, err := q.apply(rule, to-from)
	if err != nil || suffices || depth == deepestHalving {
		return v, err
	}
	// Round a jump the error only halves with the part, so each level may leave as much as the one above.
	q.Typical = max(q.Typical, v.Mid/(to-from)/deepestHalving) * 2
	v, err = q.integral(from, (from+to)/2, depth+1)
	if err != nil {
		return v, err
	}
	second, err := q.integral((from+to)/2, to, depth+1)
	v.AddScaled(1, second)
	return v, err
}

// apply gives the sum by the first weights of a rule. It tells whether more points would not help.
func (q Quadrature) apply(rule []numeric.KronrodPoint, width float64) (v ctmc.Value, suffices bool, err error) {
	points := make([]float64, len(rule))
	for i, p := range rule {
		points[i] = p.Node
	}
	values, err := q.Curve(points)
	if err != nil {
		return v, false, err
	}
	rough := 0.0
	for i, p := range rule {
		v.AddScaled(p.Weights[0], values[i])
		rough += p.Weights[1] * values[i].Mid
	}
	doubt, noise := math.Abs(v.Mid-rough), v.Upper-v.Lower
	v.Lower, v.Upper, v.Estimated = max(v.Lower-doubt, 0), v.Upper+doubt, true
	return v, doubt <= max(q.Tolerance*max(v.Mid, q.Typical*width/2), noise), nil
}

// Sum adds up the curve at the whole numbers from first to last, by polynomials through some of them.
func (q Quadrature) Sum(first, last float64) (ctmc.Value, error) {
	nodes := 9
	if q.Tolerance >= coarseTolerance {
		nodes = 5
	}
	var rule []numeric.KronrodPoint
	if last-first < float64(nodes*nodes/4) {
		for k := first; k <= last; k++ {
			rule = append(rule, numeric.KronrodPoint{Node: k, Weights: [2]float64{1, 1}})
		}
	} else {
		rule = interpolatingRule(first, last, nodes)
	}
	v, suffices, err := q.apply(rule, last-first+1)
	if err != nil || suffices {
		return v, err
	}
	middle := math.Floor((first + last) / 2)
	if v, err = q.Sum(first, middle); err != nil {
		return v, err
	}
	second, err := q.Sum(middle+1, last)
	v.AddScaled(1, second)
	return v, err
}

// interpolatingRule sums the polynomial through whole numbers near Chebyshev's points, and that through every second.
func interpolatingRule(first, last float64, nodes int) []numeric.KronrodPoint {
	rule := make([]numeric.KronrodPoint, nodes)
	for i := range rule {
		rule[i].Node = math.Round(first + (last-first)*(1-math.Cos(math.Pi*float64(i)/float64(nodes-1)))/2)
	}
	for which, step := range []int{1, 2} {
		for i := 0; i < nodes; i += step {
			for k := first; k <= last; k++ {
				basis := 1.0
				for j := 0; j < nodes; j += step {
					if j != i {
						basis *= (k - rule[j].Node) / (rule[i].Node - rule[j].Node)
					}
				}
				rule[i].Weights[which] += basis
			}
		}
	}
	return rule
}

// piecewise integrates from the first of some times to the last, and expects a corner at each.
func (q Quadrature) piecewise(times []float64, rate float64) (sum ctmc.Value, err error) {
	for i := 1; i < len(times) && err == nil; i++ {
		var part ctmc.Value
		part, err = q.Integral(times[i-1], times[i], rate)
		sum.AddScaled(1, part)
	}
	return sum, err
}
