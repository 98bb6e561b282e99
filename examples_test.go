package faultnet

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

func TestTheSafetyFunctionMatchesItsClosedForm(t *testing.T) {
	const year = 8760
	// works is for a time t after the yearly tests, in the first or the second year of the logic solver.
	works := func(t, years float64) float64 {
		r, v := math.Exp(-0.95*3e-7*t), math.Exp(-0.9*1e-6*t)
		return math.Exp(-0.05*3e-7*t) * (3*r*r - 2*r*r*r) * math.Exp(-0.1*1e-6*t) * (2*v - v*v) * math.Exp(-1e-8*(t+years*year))
	}
	pfd := quad.Fixed(func(t float64) float64 { return 2 - works(t, 0) - works(t, 1) }, 0, year, 20, nil, 0) / (2 * year)
	pfh := (works(0, 0) - works(year, 0) + works(0, 1) - works(year, 1)) / (2 * year)
	got := solveAll(t, "examples/shutdown", Options{}, "average(Failed, 10y)", "per_hour(Failed, 10y)")
	for i, want := range []float64{pfd, pfh} {
		if !(math.Abs(got[i].Value-want) <= 1e-6*want) {
			t.Errorf("%s is %v, want %v", got[i].Measure, got[i].Value, want)
		}
	}
}

func TestTheAircraftSystemMatchesItsClosedForm(t *testing.T) {
	const flight = 5
	generators := 1 - math.Exp(-0.01*2e-5*flight)*(1-math.Pow(math.Expm1(-0.99*2e-5*flight), 2))
	for _, flights := range []int{100, 200} {
		want := 0.0
		for k := 1; k <= flights; k++ {
			want += generators * -math.Expm1(-1e-5*flight*float64(k)) / float64(flights) / flight
		}
		options := Options{Set: map[string]float64{"turbine.test.interval": float64(flights * flight)}}
		if got := solveAll(t, "examples/power", options, "per_flight_hour(Lost, 5h)")[0]; !(math.Abs(got.Value-want) <= 1e-6*want) {
			t.Errorf("with a check every %d flights: got %v, want %v", flights, got.Value, want)
		}
	}
}
