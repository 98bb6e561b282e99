package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"faultnet/internal/testkit"
	"faultnet/petri"
	"faultnet/solve"
)

func solveText(t *testing.T, net *petri.Net, text string, settings solve.Settings) solve.Result {
	t.Helper()
	m, err := petri.NewParser(net, nil).Measure(text)
	if err != nil {
		t.Fatal(err)
	}
	results, err := solve.Solve(t.Context(), net, []petri.Measure{m}, settings)
	if err != nil {
		t.Fatal(err)
	}
	return results[0]
}

// encloses checks that a result's interval holds a value, and is no wider than some share of it each way.
func encloses(t *testing.T, net *petri.Net, text string, settings solve.Settings, want, width float64) solve.Result {
	t.Helper()
	r := solveText(t, net, text, settings)
	const rounding = 1e-11
	isNarrow := r.Lower == r.Upper || r.Upper-r.Lower <= 2*width*want
	if r.Err != nil || r.Lower > want*(1+rounding) || r.Upper < want*(1-rounding) || !isNarrow {
		t.Errorf("%s by %q is from %.12g to %.12g (%s, %v), want %.12g", text, settings.Method, r.Lower, r.Upper, r.Method, r.Err, want)
	}
	return r
}

var wholeAndByModules = []solve.Settings{{Method: solve.Flat}, {Method: solve.Blocks}}

func failedBy(rate, time float64) float64 { return -math.Expm1(-rate * time) }

func areaUnder(f func(float64) float64, from, to float64) float64 {
	return quad.Fixed(f, from, to, 24, nil, 0)
}

func TestTestedVotesHaveTheirClosedForms(t *testing.T) {
	const interval, tests = 8760.0, 10
	votes := []struct {
		name          string
		needed, count int
		down          func(q float64) float64
	}{
		{"1oo1", 1, 1, func(q float64) float64 { return q }},
		{"1oo2", 2, 2, func(q float64) float64 { return q * q }},
		{"2oo3", 2, 3, func(q float64) float64 { return 3*q*q - 2*q*q*q }},
	}
	for _, v := range votes {
		for _, rate := range []float64{2e-5, 1e-12} {
			t.Run(fmt.Sprint(v.name, " ", rate), func(t *testing.T) {
				net := outOf(v.needed, v.count, testedUnit{failure: rate, interval: interval, first: interval}).net()
				at := func(time float64) float64 { return v.down(failedBy(rate, time)) }
				lost, worst, flights := areaUnder(at, 0, interval), at(interval), 0.0
				for end := 10.0; end <= interval; end += 10 {
					flights += at(end)
				}
				for text, want := range map[string]float64{
					"at(Failed, 20000h)":           at(20000 - 2*interval),
					"at(Failed, 3y)":               0,
					"within(Failed, 10y)":          -math.Expm1(tests * math.Log1p(-worst)),
					"average(Failed, 10y)":         lost / interval,
					"average(Failed, 2.5y)":        (2*lost + areaUnder(at, 0, interval/2)) / (2.5 * interval),
					"per_hour(Failed, 10y)":        worst / interval,
					"per_flight_hour(Failed, 10h)": flights / interval,
					"steady(Failed)":               lost / interval,
					"mean(3 * Failed)":             3 * lost / interval,
					"frequency(Failed)":            worst / interval,
					"mttf(Failed)":                 (interval - lost) / worst,

					"average(Failed, 1y) / per_hour(Failed, 1y)": lost / worst,
				} {
					for _, settings := range wholeAndByModules {
						encloses(t, net, text, settings, want, 1e-6)
					}
				}
			})
		}
	}
}

func TestRandomTestedSystemsAgreeWithASimulationOfTheirOwn(t *testing.T) {
	const runs, end, flight = 2000, 60.0, 2.5
	for seed := range uint64(10) {
		r := rand.New(rand.NewPCG(seed, 17))
		s := randomTestedSystem(r)
		period := flight
		for slices.ContainsFunc(s.units, func(u testedUnit) bool { return u.interval > 0 && !isMultiple(period, u.interval) }) {
			period += flight
		}
		samples := map[string][]float64{}
		note := func(text string, x float64) { samples[text] = append(samples[text], x) }
		for range runs {
			x := s.simulate(r, end, 0)
			note("at(Failed, 60)", petri.Bool(x.isDown).Value)
			note("within(Failed, 60)", petri.Bool(x.wasDown).Value)
			note("average(Failed, 60)", x.downTime/end)
			note("per_hour(Failed, 60)", x.entries/end)
			note("per_flight_hour(Failed, 2.5)", s.simulate(r, period, flight).badFlights/period)
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			for text, x := range samples {
				exact := solveText(t, s.net(), text, solve.Settings{Method: solve.Flat})
				mean, deviation := stat.MeanStdDev(x, nil)
				if exact.Err != nil || math.Abs(exact.Value-mean) > 4*deviation/math.Sqrt(runs)+1.0/runs {
					t.Errorf("%s is %g (%v), but simulated as %g", text, exact.Value, exact.Err, mean)
				}
				encloses(t, s.net(), text, solve.Settings{Method: solve.Blocks}, exact.Value, 1e-6)
			}
			for _, text := range []string{"steady(Failed)", "frequency(Failed)", "mttf(Failed)"} {
				exact := solveText(t, s.net(), text, solve.Settings{Method: solve.Flat})
				encloses(t, s.net(), text, solve.Settings{Method: solve.Blocks}, exact.Value, 1e-6)
			}
		})
	}
}

func TestTheSimulatorMakesTests(t *testing.T) {
	settings := solve.Settings{Method: solve.Simulate, Simulation: solve.Simulation{Width: 0.1, Confidence: 0.999}}
	common := testedSystem{
		units:  []testedUnit{{failure: 0.02, interval: 6, first: 2}, {failure: 0.03, repair: 0.2}, {failure: 0.05, interval: 4, first: 0}},
		votes:  []unitVote{{2, []int{0, 1, 2}}},
		common: 0.005,
	}
	rare := outOf(2, 3, testedUnit{failure: 1e-7, interval: 12, first: 12})
	texts := []string{"at(Failed, 23)", "within(Failed, 24)", "average(Failed, 24)", "per_hour(Failed, 24)", "per_flight_hour(Failed, 3)"}
	longRun := []string{"mttf(Failed)"}
	for _, c := range []struct {
		system testedSystem
		texts  []string
	}{{common, slices.Concat(texts, longRun)}, {rare, texts}} {
		for _, text := range c.texts {
			exact := solveText(t, c.system.net(), text, solve.Settings{})
			encloses(t, c.system.net(), text, settings, exact.Value, 0.1)
		}
	}
}

func TestManyPhases(t *testing.T) {
	const rate = 1e-6
	mean := func(interval float64) float64 {
		return areaUnder(func(time float64) float64 { return failedBy(rate, time) }, 0, interval) / interval
	}
	pair := func(a, b float64) *petri.Net {
		s := outOf(2, 2, testedUnit{failure: rate, interval: a, first: a})
		s.units[1].interval, s.units[1].first = b, b
		return s.net()
	}
	for _, settings := range wholeAndByModules {
		// Each minute for 30 years: 16 million phases.
		square := areaUnder(func(time float64) float64 { return math.Pow(failedBy(rate, time), 2) }, 0, 1.0/60) * 60
		encloses(t, pair(1.0/60, 1.0/60), "average(Failed, 30y)", settings, square, 1e-6)
		// Tests that never come together again are at all offsets equally often.
		settings.Precision = 0.01
		r := encloses(t, pair(1000, 1000*math.Sqrt2), "steady(Failed)", settings, mean(1000)*mean(1000*math.Sqrt2), 0.01)
		if r.Bound != solve.Estimated {
			t.Errorf("an extrapolation is called %s", r.Bound)
		}
	}
}

func TestFailuresThatNoTestFindsBuildUp(t *testing.T) {
	const found, missed = 1e-5, 1e-6
	net := outOf(1, 1, testedUnit{failure: found, missed: missed, interval: 24, first: 24}).net()
	hidden := missed / (found + missed) * failedBy(found+missed, 24) // in one day
	daysUp := -math.Expm1(10950*math.Log1p(-hidden)) / hidden
	encloses(t, net, "average(Failed, 30y)", solve.Settings{}, 1-daysUp*failedBy(found+missed, 24)/(found+missed)/(30*8760), 1e-6)
	r := solveText(t, net, "per_flight_hour(Failed, 2h)", solve.Settings{})
	if len(r.Caveats) != 1 || !strings.Contains(r.Caveats[0].Text, "first 24 h only") {
		t.Errorf("the caveats are %v", r.Caveats)
	}
}

func TestFlights(t *testing.T) {
	const rate = 1e-3
	q := func(time float64) float64 { return failedBy(rate, time) }
	latent := outOf(2, 2, testedUnit{failure: rate})
	latent.units[0].interval, latent.units[0].first = 15, 15
	// The test comes in the middle of the second flight of three.
	second := q(15)*q(5) + (1-q(15))*q(5)*q(10) + q(15)*(1-q(5))*q(5)*q(5)
	want := (q(10)*q(10) + second + q(15)*q(10)) / 30
	for _, settings := range wholeAndByModules {
		encloses(t, latent.net(), "per_flight_hour(Failed, 10h)", settings, want, 1e-6)
	}

	inMinutes := latent.net()
	inMinutes.TimeUnit = "min"
	encloses(t, inMinutes, "per_flight_hour(Failed, 10min)", solve.Settings{}, 60*want, 1e-6)
	encloses(t, inMinutes, "per_hour(#failed0, 0.5h)", solve.Settings{}, 60*q(15)/15, 1e-6)

	// The age of a part without a test is zero at each start.
	aging := latent.net()
	aging.Transitions[3].Delay[0], aging.Transitions[3].Delay[1] = petri.Const(20), petri.Const(20)
	wear := &aging.Transitions[4]
	wear.Timing, wear.Rate, wear.Delay = petri.Weibull, nil, []*petri.Expr{petri.Const(2), petri.Const(30)}
	settings := solve.Settings{Simulation: solve.Simulation{Confidence: 0.999}, Precision: 0.1}
	encloses(t, aging, "per_flight_hour(Failed, 10h)", settings, (q(10)+q(20))*failedBy(1, 1.0/9)/20, 0.1)
}

func TestMeansOverTimeWithoutTests(t *testing.T) {
	const failure, repair, end = 1e-3, 50.0, 1000.0
	net := outOf(2, 2, testedUnit{failure: failure, repair: repair}).net()
	down := func(time float64) float64 { return failure / (failure + repair) * failedBy(failure+repair, time) }
	mean := func(f func(float64) float64) float64 {
		return (areaUnder(f, 0, 0.1) + areaUnder(f, 0.1, 1) + (end-1)*f(end)) / end
	}
	for _, settings := range wholeAndByModules {
		encloses(t, net, "average(Failed, 1000h)", settings, mean(func(x float64) float64 { return down(x) * down(x) }), 1e-6)
		encloses(t, net, "per_hour(Failed, 1000h)", settings, mean(func(x float64) float64 { return 2 * failure * down(x) * (1 - down(x)) }), 1e-6)
	}
	net = outOf(1, 1, testedUnit{failure: failure}).net()
	encloses(t, net, "per_flight_hour(Failed, 5h)", solve.Settings{}, failedBy(failure, 5)/5, 1e-6)

	wear := &net.Transitions[0]
	wear.Timing, wear.Rate, wear.Delay = petri.Weibull, nil, []*petri.Expr{petri.Const(2), petri.Const(end)}
	encloses(t, net, "average(Failed, 1000h)", solve.Settings{}, 1-math.SqrtPi/2*math.Erf(1), 1e-6)
	wear.Timing, wear.Delay = petri.Deterministic, []*petri.Expr{petri.Const(300)}
	encloses(t, net, "average(Failed, 1000h)", solve.Settings{}, 0.7, 1e-6)

	// A failure on demand is an entry at the time zero.
	wear.Timing, wear.Delay, wear.Rate = petri.Immediate, nil, petri.Const(0.25)
	net.Transitions[1].Timing, net.Transitions[1].Rate = petri.Immediate, petri.Const(0.75)
	encloses(t, net, "per_hour(#failed0, 10h)", solve.Settings{}, 0.025, 1e-6)
}

func TestTestsOfOneInstantSeeTheMarkingBeforeIt(t *testing.T) {
	at := func(place int) []petri.Arc { return []petri.Arc{{Place: place}} }
	every := func(interval float64) []*petri.Expr { return []*petri.Expr{petri.Const(interval), petri.Const(0.3)} }
	net := &petri.Net{
		Places: []petri.Place{{Name: "a", Initial: petri.Const(1)}, {Name: "b"}, {Name: "c"}, {Name: "lost"}, {Name: "seen"}},
		Transitions: []petri.Transition{
			{Name: "first", Timing: petri.Periodic, Delay: every(0.1), Inputs: at(0), Outputs: at(1)},
			{Name: "next", Timing: petri.Periodic, Delay: every(0.7), Inputs: at(1), Outputs: at(2)},
			{Name: "rival", Timing: petri.Periodic, Delay: every(0.2), Inputs: at(0), Outputs: at(3)},
			{Name: "watch", Timing: petri.Periodic, Delay: every(0.2), Tests: at(0), Inhibitors: at(4), Outputs: at(4)},
		},
	}
	for text, want := range map[string]float64{
		"average(#b, 2)": 0.35, "average(#c, 2)": 0.5, "average(#seen and not #lost, 2)": 0.85, "at(#c, 1)": 1,
	} {
		encloses(t, net, text, solve.Settings{}, want, 1e-9)
		if r := solveText(t, net, text, solve.Settings{Method: solve.Simulate}); math.Abs(r.Value-want) > 1e-9 {
			t.Errorf("%s is simulated as %g (%v), want %g", text, r.Value, r.Err, want)
		}
	}
}

// Random nets have guards, capacities, shared places and immediate transitions, which the reductions must respect.
func TestReductionsKeepRandomNetsWithTests(t *testing.T) {
	compared := 0
	for name, shape := range shapes {
		for seed := range uint64(20) {
			net, measures := randomNetWithTests(seed, shape)
			plain := solve.Settings{Method: solve.Flat, Without: solve.Reductions(), MaxStates: 300}
			want, err := solve.Solve(t.Context(), net, measures, plain)
			if err != nil {
				t.Fatal(err)
			}
			for i, m := range measures {
				if want[i].Err != nil {
					continue
				}
				got, _ := solve.Solve(t.Context(), net, measures[i:i+1], solve.Settings{Method: solve.Blocks})
				if r := got[0]; r.Err != nil || r.Value != want[i].Value && !(math.Abs(r.Value-want[i].Value) <= 2e-6*math.Abs(r.Value)) {
					t.Errorf("%s %d: %s is %g (%s, %v), but %g without reductions", name, seed, m.Kind, r.Value, r.Method, r.Err, want[i].Value)
				}
				compared++
			}
		}
	}
	if compared < 100 {
		t.Errorf("only %d measures were compared", compared)
	}
}

// randomNetWithTests makes some of a random net's timed transitions periodic.
func randomNetWithTests(seed uint64, shape testkit.Shape) (*petri.Net, []petri.Measure) {
	net, r := testkit.RandomNet(seed, shape), rand.New(rand.NewPCG(seed, 18))
	for i := range net.Transitions {
		if t := &net.Transitions[i]; t.Timing == petri.Exponential && r.IntN(3) == 0 {
			t.Timing, t.Rate, t.Servers = petri.Periodic, nil, 0
			t.Delay = []*petri.Expr{petri.Const(float64(1+r.IntN(3)) / 2), petri.Const(float64(r.IntN(3)) / 2)}
		}
	}
	measures := slices.Clone(net.Measures)
	for _, kind := range []petri.MeasureKind{petri.Average, petri.PerHour, petri.PerFlightHour} {
		measures = append(measures, petri.Measure{Kind: kind, Expr: measures[1].Expr, Time: 2.25})
	}
	return net, measures
}

func TestMeanTimeOfManyTestedSubsystems(t *testing.T) {
	const pairs, rate = 12, 1e-5
	var s testedSystem
	survival := func(float64) float64 { return 1 }
	for i := range pairs {
		interval := float64(100 * (1 + i%2))
		u := testedUnit{failure: rate, interval: interval, first: interval}
		s.units, s.votes = append(s.units, u, u), append(s.votes, unitVote{2, []int{2 * i, 2*i + 1}})
		others, up := survival, func(time float64) float64 { return 1 - math.Pow(failedBy(rate, time), 2) }
		survival = func(time float64) float64 {
			tests := math.Floor(time / interval)
			return others(time) * math.Pow(up(interval), tests) * up(time-tests*interval)
		}
	}
	want := (areaUnder(survival, 0, 100) + areaUnder(survival, 100, 200)) / (1 - survival(200))
	encloses(t, s.net(), "mttf(Failed)", solve.Settings{}, want, 1e-3)
}
