package numeric

import "math"

// Estimate is a number and how far it may be from the truth.
type Estimate struct{ Value, Error float64 }

// Scaled multiplies by a factor.
func (e Estimate) Scaled(factor float64) Estimate {
	if factor == 0 {
		return Estimate{}
	}
	return Estimate{e.Value * factor, e.Error * math.Abs(factor)}
}

// Plus adds another estimate.
func (e Estimate) Plus(other Estimate) Estimate {
	return Estimate{e.Value + other.Value, e.Error + other.Error}
}

// relativeStep balances the error of the formulas, of the fourth power of the step, against that
// of values that are good to about 1e-13.
const relativeStep = 1.0 / 512

// Stencil is the points at which a function is needed for its slope at one point.
type Stencil struct {
	Points []float64

	step         float64
	fine, coarse []float64 // the weights of two formulas, whose difference estimates the error
}

// NewStencil stays between low and high. The scale is the size of a noticeable change of x, which
// matters where x is zero.
func NewStencil(x, scale, low, high float64) Stencil {
	step := relativeStep * math.Abs(x)
	if x == 0 {
		step = relativeStep * scale
	}
	return stencilOf(x, step, low, high)
}

// NewStencilWithin is for a range that is too narrow for the usual step.
func NewStencilWithin(x, low, high float64) Stencil {
	const steps = 16 // in the range, so that four fit on one side of any point
	return stencilOf(x, (high-low)/steps, low, high)
}

func stencilOf(x, step, low, high float64) Stencil {
	s := Stencil{fine: []float64{1, -8, 8, -1}, coarse: []float64{0, -6, 6, 0}}
	offsets := []float64{-2, -1, 1, 2}
	if x-2*step < low || x+2*step > high {
		if x+4*step > high {
			step = -step
		}
		offsets = []float64{0, 1, 2, 3, 4}
		s = Stencil{fine: []float64{-25, 48, -36, 16, -3}, coarse: []float64{-22, 36, -18, 4, 0}}
	}
	for _, offset := range offsets {
		s.Points = append(s.Points, x+offset*step)
	}
	s.step = step
	return s
}

// Slope takes the function's values at the points. It is NaN if one of them is not finite.
func (s Stencil) Slope(values []Estimate) Estimate {
	var fine, coarse, noise, size float64
	for i, v := range values {
		if math.IsInf(v.Value, 0) {
			return Estimate{math.NaN(), math.NaN()}
		}
		change := v.Value - values[0].Value // so that a constant has no slope at all
		fine, coarse = fine+s.fine[i]*change, coarse+s.coarse[i]*change
		noise, size = noise+math.Abs(s.fine[i])*v.Error, max(size, math.Abs(v.Value))
	}
	// The gap between the formulas is the error of the coarse one. That of the fine one is
	// smaller by about the share by which the gap is smaller than the slope.
	gap := math.Abs(fine - coarse)
	if gap > 0 {
		gap *= min(1, 30*math.Cbrt(gap/math.Abs(fine)))
	}
	slope := Estimate{fine, gap + noise + 0x1p-47*size}.Scaled(1 / (12 * s.step))
	slope.Value += 0 // no negative zero
	return slope
}
