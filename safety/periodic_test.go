package safety

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"faultnet"
	"faultnet/safety/internal/cause"
	"faultnet/solve"
)

// testedPair is two units that are never repaired, and fail together.
func testedPair(t *testing.T, tests ...string) *faultnet.Model {
	t.Helper()
	return openText(t, plant(2, 0, "u0.Failed and u1.Failed", ""), faultnet.Options{Tests: tests})
}

// unitDown is the probability that a unit of a plant has failed by a time.
func unitDown(time float64) float64 { return -math.Expm1(-0.01 * time) }

// pairAverage is the mean unavailability of a pair that is tested at one interval.
func pairAverage(interval float64) float64 {
	return 1 - 2*unitDown(interval)/(0.01*interval) + unitDown(2*interval)/(0.02*interval)
}

// latentPerFlightHour is for flights of 2 hours, and a test of one unit after so many.
func latentPerFlightHour(flights int) (mean float64) {
	for k := 1; k <= flights; k++ {
		mean += unitDown(2*float64(k)) * unitDown(2) / 2 / float64(flights)
	}
	return mean
}

func TestLongestTestIntervals(t *testing.T) {
	longest := func(model *faultnet.Model, text string, limit float64) map[string]float64 {
		advice, err := LongestTestIntervals(t.Context(), model, measure(t, model, text), limit, solve.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		found := map[string]float64{}
		for _, a := range advice {
			found[a.Parameter] = a.To
		}
		return found
	}
	const both = "u0.test.interval,u1.test.interval"
	pair := testedPair(t, "u0=10h", "u1=10h")
	for _, interval := range []float64{0.123, 4.56, 31.4} {
		near(t, "the interval", longest(pair, "steady(Failed)", pairAverage(interval*1.0005))[both], interval, 0)
	}
	if found := longest(pair, "average(Failed, 100h)", 0.9); !math.IsInf(found[both], 1) {
		t.Errorf("a limit that needs no test gives %v", found)
	}
	latent := testedPair(t, "u0=10h")
	near(t, "whole flights", longest(latent, "per_flight_hour(Failed, 2h)", latentPerFlightHour(17)*1.01)["u0.test.interval"], 34, 0)
	if found := longest(latent, "per_flight_hour(Failed, 2h)", latentPerFlightHour(1)/2); len(found) > 0 {
		t.Errorf("a limit that no test can meet gives %v", found)
	}
}

func TestImportanceAndCutSetsOverFlights(t *testing.T) {
	model := testedPair(t, "u0=10h")
	m, whole := measure(t, model, "per_flight_hour(Failed, 2h)"), latentPerFlightHour(5)
	ranking, err := Importances(t.Context(), model, m, solve.Settings{})
	if err != nil || len(ranking.Rows) != 2 {
		t.Fatal(ranking, err)
	}
	for _, row := range ranking.Rows {
		failed := map[string]float64{"u0": unitDown(2) / 2, "u1": whole / unitDown(2)}[row.Component]
		near(t, row.Component, row.Birnbaum.Value, failed, 1e-6)
	}

	// A part of the net is averaged over the same flights as the whole, though it lacks the test that sets their number.
	model = openText(t, plant(6, 0, "u0.Failed or u1.Failed", ""), faultnet.Options{Tests: []string{"u0=2h@0%", "u5=10h"}})
	causes, err := CutSets(t.Context(), model, measure(t, model, "per_flight_hour(Failed, 2h)"), 10, solve.Settings{})
	if err != nil || len(causes.CutSets) != 2 {
		t.Fatal(causes, err)
	}
	near(t, "the missed failure", causes.CutSets[0].Result.Value, whole/unitDown(2), 1e-6)
	near(t, "the evident failure", causes.CutSets[1].Result.Value, unitDown(2)/2, 1e-6)
}

func TestSweepsOfTestedModels(t *testing.T) {
	model := testedPair(t, "u*=10h")
	for _, p := range sweep(t, model, "steady(Failed)", "u*.test.interval=1..20:4").Points {
		x := p.Settings[0]
		near(t, x, p.Result.Value, pairAverage(x), 1e-6)
		if want := (pairAverage(x*1.001) - pairAverage(x*0.999)) / (0.002 * x); math.Abs(p.Slopes[0].Value-want) > p.Slopes[0].Error {
			t.Errorf("the slope at %v is %v, want %v", x, p.Slopes[0], want)
		}
	}

	plan := Plan{Axes: []Axis{{Name: "time", Time: true, Values: []float64{1, 25}}}, Measures: []string{"at(Failed)"}, AroundTests: true}
	curves, err := Sweep(t.Context(), model, plan, solve.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	for _, test := range []float64{10, 20} {
		i := slices.Index(curves.Axes[0].Values, test)
		if i < 1 {
			t.Fatalf("there is no point at %v", test)
		}
		near(t, "before the test", curves.Points[i-1].Result.Value, unitDown(10)*unitDown(10), 1e-6)
		near(t, "after the test", curves.Points[i].Result.Value, 0, 0)
		near(t, "the slope", curves.Points[i-1].Slopes[0].Value, 0.02*unitDown(10)*(1-unitDown(10)), 1e-6)
	}
}

func TestIntervalsFromCutSetsHoldWithTests(t *testing.T) {
	options := faultnet.Options{Tests: []string{"p0=100h", "p1=100h", "p2=50h", "p3=50h"}}
	model := openText(t, coupled(rand.New(rand.NewPCG(2, 17)), 6, neverRepaired), options)
	s, err := newSubject(model, solve.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{"average(%s, 200h)", "per_hour(%s, 200h)", "per_flight_hour(%s, 5h)"} {
		text = fmt.Sprintf(text, "p5.o{ServiceOmission}")
		(&coverage{T: t}).compare(text, s, measure(t, model, text), cause.UsualEffort)
	}
}
