package curve

import (
	"math"
	"slices"
)

// Fit interpolates some functions at once over a grid, by a polynomial in Newton's form on Leja
// points (Reichel 1990). It takes one point after another, and each new one tests the polynomial
// of those before it.
type Fit struct {
	grid       []float64 // scaled to -2..2, where the Newton basis neither grows nor shrinks
	low, width float64
	nodes      []float64
	basis      []Sample // the next basis polynomial on the grid
	curves     []fitted
}

// Sample is a value and a slope.
type Sample struct{ Value, Slope float64 }

type fitted struct {
	coefficients []float64
	sum          []Sample
	recent       [][]Sample // the last few terms of the sum
}

// witnesses is how many terms in a row must be small. One alone may be so by chance or symmetry.
const witnesses = 3

// NewFit starts on a grid with at least two different points.
func NewFit(grid []float64, functions int) *Fit {
	f := &Fit{low: slices.Min(grid), curves: make([]fitted, functions)}
	f.width = slices.Max(grid) - f.low
	for _, x := range grid {
		f.grid, f.basis = append(f.grid, 4*(x-f.low)/f.width-2), append(f.basis, Sample{Value: 1})
	}
	for i := range f.curves {
		f.curves[i].sum = make([]Sample, len(grid))
	}
	return f
}

// Nodes counts the points taken so far.
func (f *Fit) Nodes() int { return len(f.nodes) }

// Next gives the point at which the functions are needed next.
func (f *Fit) Next() float64 { return f.low + f.width*(f.next()+2)/4 }

func (f *Fit) next() float64 {
	const candidates = 512
	best, most := -2.0, 0.0
	for i := range candidates + 1 {
		x, product := -2*math.Cos(math.Pi*float64(i)/candidates), 1.0
		for _, node := range f.nodes {
			product *= math.Abs(x - node)
		}
		if product > most {
			best, most = x, product
		}
	}
	return best
}

// Add takes the value of each function at Next.
func (f *Fit) Add(values []float64) {
	x := f.next()
	for i, difference := range values {
		c := &f.curves[i]
		for k, node := range f.nodes {
			difference = (difference - c.coefficients[k]) / (x - node)
		}
		term := make([]Sample, len(f.grid))
		for j, b := range f.basis {
			term[j] = Sample{difference * b.Value, difference * b.Slope * 4 / f.width}
			c.sum[j] = Sample{c.sum[j].Value + term[j].Value, c.sum[j].Slope + term[j].Slope}
		}
		c.coefficients, c.recent = append(c.coefficients, difference), append(c.recent, term)
		c.recent = c.recent[max(0, len(c.recent)-witnesses):]
	}
	for j, b := range f.basis {
		f.basis[j] = Sample{b.Value * (f.grid[j] - x), b.Slope*(f.grid[j]-x) + b.Value}
	}
	f.nodes = append(f.nodes, x)
}

// Error estimates the greatest error of a function's values on the grid.
func (f *Fit) Error(function int) float64 {
	if len(f.nodes) <= witnesses+1 {
		return math.Inf(1)
	}
	worst := 0.0
	for _, term := range f.curves[function].recent {
		for _, s := range term {
			worst = max(worst, math.Abs(s.Value))
		}
	}
	return worst
}

// Curve gives the values and slopes of a function on the grid. The noise is the greatest error of
// the values that were added.
func (f *Fit) Curve(function int, noise float64) (values, slopes []Estimate) {
	c, n := f.curves[function], float64(len(f.nodes))
	valueError, slopeError := f.Error(function)+n*noise, 0.0
	for _, term := range c.recent {
		for _, s := range term {
			slopeError = max(slopeError, math.Abs(s.Slope))
		}
	}
	slopeError += 2 * n * n * noise / f.width // Markov's inequality
	for _, s := range c.sum {
		values, slopes = append(values, Estimate{s.Value, valueError}), append(slopes, Estimate{s.Slope, slopeError})
	}
	return values, slopes
}
