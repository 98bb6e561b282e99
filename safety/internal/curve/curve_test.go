package curve

import (
	"math"
	"testing"
)

func TestStencilsKeepTheirErrorAndTheirRange(t *testing.T) {
	for _, x := range []float64{0, 1e-9, 0.3, 0.9999, 1} {
		s := NewStencil(x, 1, 0, 1)
		var values []Estimate
		for _, at := range s.Points {
			if at < 0 || at > 1 {
				t.Errorf("the stencil of %v has the point %v", x, at)
			}
			values = append(values, Estimate{Value: -math.Expm1(-3 * at)})
		}
		got, want := s.Slope(values), 3*math.Exp(-3*x)
		if miss := math.Abs(got.Value - want); !(miss <= got.Error && got.Error < 1e-5*want) {
			t.Errorf("slope at %v is %v, want %v", x, got, want)
		}
	}
}

func TestFitStatesAnHonestError(t *testing.T) {
	var grid []float64
	for i := range 100 {
		grid = append(grid, -5+0.07*float64(i))
	}
	fit := NewFit(grid, 1)
	for fit.Error(0) > 1e-7 {
		fit.Add([]float64{-math.Log1p(math.Exp(-fit.Next()))})
	}
	values, slopes := fit.Curve(0, 1e-15)
	for i, x := range grid {
		if math.Abs(values[i].Value+math.Log1p(math.Exp(-x))) > values[i].Error || math.Abs(slopes[i].Value-1/(1+math.Exp(x))) > slopes[i].Error {
			t.Errorf("at %v: %v and %v", x, values[i], slopes[i])
		}
	}
	if fit.Nodes() > 30 {
		t.Errorf("%d nodes", fit.Nodes())
	}
}

func TestCrossingEndsOnTheGoodSide(t *testing.T) {
	f := func(x float64) (float64, error) { return math.Exp(x) - 2, nil }
	x, err := Crossing(f, Point{5, math.Exp(5) - 2}, Point{-20, math.Exp(-20) - 2}, 1e-6)
	if err != nil || x > math.Ln2 || x < math.Ln2-1e-6 {
		t.Errorf("got %v, %v", x, err)
	}
}
