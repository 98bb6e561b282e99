package solve_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"faultnet/internal/testkit"
	"faultnet/petri"
	"faultnet/solve"
)

func simulating(s solve.Simulation) solve.Settings {
	return solve.Settings{Method: solve.Simulate, Simulation: s}
}

func bracketing(t *testing.T, r solve.Result, exact float64) {
	t.Helper()
	if r.Err != nil || r.Bound != solve.Confidence || exact < r.Lower*(1-1e-9) || exact > r.Upper*(1+1e-9) {
		t.Errorf("%s = %g in [%g, %g] by %s, %v; want %g", r.Measure, r.Value, r.Lower, r.Upper, r.Method, r.Err, exact)
	}
}

func TestSimulationGivesClosedForms(t *testing.T) {
	settings := simulating(solve.Simulation{Width: 0.04, Confidence: 0.9999})
	each(t, regenerative(), settings, bracketing)
	each(t, overlapping(), settings, bracketing)
}

// triple has three parts, each with a crew of its own.
func triple(rate float64) known {
	down := rate / (1 + rate)
	early := -down * math.Expm1(-2*(1+rate))
	return known{
		timedNet("A B C", rules{"A > DownA": atRate(rate), "DownA > A": atRate(1), "B > DownB": atRate(rate), "DownB > B": atRate(1), "C > DownC": atRate(rate), "DownC > C": atRate(1)}),
		map[string]float64{
			"steady(#A + #B + #C = 0)": down * down * down, "frequency(#A + #B + #C = 0)": 3 * down * down * down,
			"at(#A + #B + #C = 0, 2)": early * early * early,
			"mttf(#A + #B + #C = 0)":  11/(6*rate) + 7/(6*rate*rate) + 1/(3*rate*rate*rate),
		},
	}
}

// fleet fails with its supply, or with both parts of any pair. That takes four steps, each of which is
// one of many, and matters as much as the supply does.
func fleet(pairs int) known {
	transitions, marked := rules{"Supply > Dark": atRate(1e-9), "Dark > Supply": atRate(0.02)}, "Supply"
	var lost []string
	for i := range 2 * pairs {
		marked += numbered(" Up@", i)
		for arcs, rate := range map[string]float64{"Up@ > Upset@": 1e-4, "Upset@ > Up@": 10, "Upset@ > Down@": 0.5, "Down@ > Up@": 0.1} {
			transitions[numbered(arcs, i)] = atRate(rate)
		}
		if i%2 == 1 {
			lost = append(lost, numbered("#Down@ > 0 and ", i-1)+numbered("#Down@ > 0", i))
		}
	}
	down := 5e-4 / (10.5 + 6e-4)
	return known{timedNet(marked, transitions), map[string]float64{
		"steady(#Dark > 0 or " + strings.Join(lost, " or ") + ")": 1 - math.Pow(1-down*down, float64(pairs))/(1+5e-8),
	}}
}

// rare lists nets in which the same simulation must find events that are rare for different reasons.
func rare() map[string]known {
	part := recoverable(2.8059e-7, 4.6529e-8, 0.022, 7.6753e-3)
	wear, worn := withDelay(petri.Weibull, 2, 1e4), weibullBy(2, 1e4, 100)
	timeout := extreme()["rare timeout"]
	delete(timeout.values, "within(#Bitten > 0, 1000)")
	return map[string]known{
		"three failures":      triple(1e-3),
		"flight control part": part,
		"a fleet":             fleet(15),
		"young spare":         extreme()["young spare"],
		"rare timeout":        timeout,
		"a long queue": {
			timedNet(strings.Repeat("Free ", 30), rules{"Free > Job": atRate(1), "Job > Free": atRate(2)}),
			map[string]float64{"steady(#Free = 0)": 1 / (math.Exp2(31) - 1)},
		},
		"young parts": {
			timedNet("A B C", rules{"A > Down": wear, "B > Down": wear, "C > Down": wear}),
			map[string]float64{"within(#Down = 3, 100)": worn * worn * worn},
		},
		"failures on demand": {
			timedNet("A", rules{"A > B": atOnce(1e-6), "A > Safe": atOnce(1 - 1e-6), "B > Down": atOnce(1e-5), "B > Safe": atOnce(1 - 1e-5)}),
			map[string]float64{"steady(#Down > 0)": 1e-11},
		},
		"failures amid harmless events": {
			timedNet("A Day", rules{"A ?Day > B": atRate(1e-7), "B ?Day > Down": atRate(1e-7), "Day > Night": atRate(2), "Night > Day": atRate(2)}),
			// Half the square of the days' length, whose mean is 50.25 and whose variance is 12.5.
			map[string]float64{"within(#Down > 0, 100)": 1e-14 * (50.25*50.25 + 12.5) / 2},
		},
		"a rare rest that lasts": {
			timedNet("A", rules{"A > B": atRate(1), "B > A": atRate(1), "B > Rest": atRate(1e-7), "Rest > A": atRate(1e-7)}),
			map[string]float64{"steady(#A > 0)": (1 + 1e-7) / (3 + 1e-7)},
		},
		"a rare outage that lasts": {
			timedNet("Up", rules{"Up > Blip": atRate(1), "Blip > Up": atRate(1e3), "Blip > Down": atRate(1e-5), "Down > Up": atRate(1e-6)}),
			map[string]float64{"steady(#Up = 0)": 11 / (1011 + 1e-5)},
		},
	}
}

func TestSimulationFindsRareEvents(t *testing.T) {
	each(t, rare(), simulating(solve.Simulation{Width: 0.1, Confidence: 0.9999}), bracketing)
}

var coverageSeeds = flag.Uint64("coverage-seeds", 100, "the number of simulations of each measure")

func TestIntervalsCoverAsOftenAsTheySay(t *testing.T) {
	cases := map[string]known{
		"within(#Met > 0, 2.5)":  overlapping()["a deadline and a job that starts late"],
		"steady(#Job = 0)":       regenerative()["queue, whose service outlives arrivals"],
		"mttf(#A + #B + #C = 0)": triple(1e-3),
		"steady(#Down > 0)":      rare()["flight control part"],
	}
	for text, k := range cases {
		t.Run(text, func(t *testing.T) {
			t.Parallel()
			covered, runs := 0.0, float64(*coverageSeeds)
			for seed := range *coverageSeeds {
				r := solved(t, k.net, simulating(solve.Simulation{Seed: seed, Width: 0.1, MaxEvents: 2e6}), measureOf(t, k.net, text))[0]
				if r.Err != nil {
					t.Fatal(r.Err)
				}
				if r.Lower <= k.values[text] && k.values[text] <= r.Upper {
					covered++
				}
			}
			t.Logf("%g of %g intervals cover the value", covered, runs)
			if slack := 3 * math.Sqrt(runs*0.95*0.05); math.Abs(covered-0.95*runs) > slack || covered == runs {
				t.Errorf("%g of %g intervals cover the value; want about 95%%", covered, runs)
			}
		})
	}
}

func TestSimulationDependsOnTheSeedAlone(t *testing.T) {
	k := triple(1e-2)
	for text := range k.values {
		run := func(seed uint64, threads int) [3]float64 {
			settings := simulating(solve.Simulation{Seed: seed, Width: 0.05})
			settings.Threads = threads
			r := solved(t, k.net, settings, measureOf(t, k.net, text))[0]
			return [3]float64{r.Value, r.Lower, r.Upper}
		}
		if one, many, other := run(7, 1), run(7, 5), run(8, 1); one != many || one == other {
			t.Errorf("%s: %v on one thread, %v on five, and %v with another seed", text, one, many, other)
		}
	}
}

func TestSimulationWithoutAHitGivesABound(t *testing.T) {
	net := regenerative()["fixed repair"].net
	settings := simulating(solve.Simulation{MaxEvents: 1e6})
	for _, text := range []string{"within(#Up + #Down = 2, 5)", "steady(#Up + #Down = 2)", "frequency(#Up + #Down = 2)"} {
		if r := solved(t, net, settings, measureOf(t, net, text))[0]; r.Err != nil || r.Lower != 0 || r.Value != r.Upper || !(r.Value > 0 && r.Value < 0.01) {
			t.Errorf("%+v", r)
		}
	}
	if r := solved(t, net, settings, measureOf(t, net, "mttf(#Up + #Down = 2)"))[0]; r.Err != nil || r.Value != r.Lower || r.Value < 100 || !math.IsInf(r.Upper, 1) {
		t.Errorf("%+v", r)
	}
}

// The part is up for as long as any run can go, and yet down for good in the end.
func TestSimulationDoesNotTakeASlowEndForTheLongRun(t *testing.T) {
	net := timedNet("Up", rules{"Up > Blip": atRate(1), "Blip > Up": fixed(0.01), "Blip > Worn": atRate(1e-9), "Worn > Off": atRate(1), "Off > Worn": fixed(1)})
	r := solved(t, net, simulating(solve.Simulation{MaxEvents: 1e7}), measureOf(t, net, "steady(#Up > 0)"))[0]
	if r.Err != nil || r.Upper != 0 {
		t.Errorf("%+v", r)
	}
	bracketing(t, solved(t, net, simulating(solve.Simulation{MaxEvents: 1e7, Confidence: 0.9999}), measureOf(t, net, "steady(#Off > 0)"))[0], 0.5)
}

// The repair of each of two pumps depends on the other. Beside enough other parts, no search can rule out a trap.
func TestASimulatedLongRunNamesWhatMayLockUp(t *testing.T) {
	for repairOfB, wantsNote := range map[string]bool{"DownB ?UpA > UpB": true, "quickly: DownB > UpB": false} {
		net := rules{"UpA > DownA": atRate(1e-12), "UpB > DownB": atRate(1e-12), "DownA ?UpB > UpA": atRate(1), repairOfB: atRate(1)}
		net["DownB > UpB"] = atRate(0.5)
		marked, sum := "UpA UpB", "#DownA + #DownB"
		for i := range 20 {
			up, down := fmt.Sprint("Up", i), fmt.Sprint("Down", i)
			net[up+" > "+down], net[down+" > "+up] = atRate(0.01), atRate(1)
			marked, sum = marked+" "+up, sum+" + #"+down
		}
		built := timedNet(marked, net)
		r := solved(t, built, simulating(solve.Simulation{Width: 0.2, MaxEvents: 1e7}), measureOf(t, built, "steady("+sum+" > 2)"))[0]
		noted := slices.ContainsFunc(r.Caveats, func(c petri.Caveat) bool { return strings.Contains(c.Text, "lock each other up") })
		if r.Err != nil || noted != wantsNote {
			t.Errorf("with %s: %+v", repairOfB, r)
		}
	}
}

// Three tokens go round some hundreds of times each, and then stay in Out or go round there.
func TestSimulationDoesNotTakeASlowStartForTheLongRun(t *testing.T) {
	drain := rules{"New > Idle": atRate(0.3), "Idle > Busy": atRate(0.05), "Busy > Idle": atRate(0.3), "Busy > Out": atRate(0.001)}
	net := timedNet("New Idle Busy", drain)
	settings := simulating(solve.Simulation{Width: 0.03, Confidence: 0.9999})
	if r := solved(t, net, settings, measureOf(t, net, "steady(#Out = 0)"))[0]; r.Err != nil || r.Upper != 0 {
		t.Errorf("%+v", r)
	}
	drain["Out !Back > Back"], drain["Back > Out"] = atRate(0.1), withDelay(petri.Uniform, 5, 15)
	net = timedNet("New Idle Busy", drain)
	bracketing(t, solved(t, net, settings, measureOf(t, net, "steady(#Back = 0)"))[0], 0.5)
}

// Beside a queue without a bound, only the runs themselves can show that the start is slow.
func TestSimulationSeesASlowStartAmongEndlessMarkings(t *testing.T) {
	for _, leak := range []float64{1e-2, 1e-3, 1e-4} {
		net := timedNet("New Idle Busy", rules{
			"New > Idle": atRate(0.3), "Idle > Busy": atRate(0.05), "Busy > Idle": atRate(0.3), "Busy > Out": atRate(leak),
			"> Queue": atRate(0.01), "Queue >": atRate(0.02),
		})
		for _, text := range []string{"steady(#Out = 0 or #Queue > 1)", "steady(#Out < 3 or #Queue > 1)"} {
			r := solved(t, net, simulating(solve.Simulation{Width: 0.05, Confidence: 0.9999, MaxEvents: 1e7}), measureOf(t, net, text))[0]
			if r.Err == nil || leak > 1e-3 {
				bracketing(t, r, 0.25)
			}
		}
	}
}

// A failure races a service that cannot come at once. The mean time of a round is that of the first of
// the two, and the chance that the service wins is the mean of exp(-rate × its delay).
func TestSimulationWeighsRacesWithALateRival(t *testing.T) {
	const rate = 1e-4
	for name, c := range map[string]struct {
		service timing
		wins    float64
	}{
		"uniform": {withDelay(petri.Uniform, 90, 110), (math.Exp(-90*rate) - math.Exp(-110*rate)) / (20 * rate)},
		"normal":  {withDelay(petri.Normal, 100, 0.5), math.Exp(-100*rate + rate*rate/8)},
	} {
		net := timedNet("Up", rules{"Up > Down": atRate(rate), "Up > Service": c.service, "Service > Up": atRate(1), "Down > Up": atRate(0.1)})
		mttf := 1/rate + c.wins/(1-c.wins)
		k := known{net, map[string]float64{"mttf(#Down > 0)": mttf, "steady(#Down > 0)": 10 / (mttf + 10)}}
		each(t, map[string]known{name: k}, simulating(solve.Simulation{Width: 0.04, Confidence: 0.9999}), bracketing)
	}
}

func TestSimulationStopsAtItsLimits(t *testing.T) {
	net := regenerative()["fixed repair"].net
	m := measureOf(t, net, "steady(#Up > 0)")
	if r := solved(t, net, simulating(solve.Simulation{Width: 1e-6, MaxEvents: 1e6}), m)[0]; r.Err == nil || !strings.Contains(r.Err.Error(), "95% confidence") {
		t.Errorf("%+v", r)
	}
	ctx, cancel := context.WithCancel(t.Context())
	settings := simulating(solve.Simulation{Width: 1e-9, MaxEvents: 1e15})
	settings.Progress = func(solve.Progress) { cancel() }
	if results, err := solve.Solve(ctx, net, []petri.Measure{m}, settings); err != nil || !errors.Is(results[0].Err, context.Canceled) {
		t.Errorf("%+v, %v", results, err)
	}
}

// Delays that start together and have no common measure are beyond phases.
func TestSimulationIsTheLastResort(t *testing.T) {
	net := timedNet("A C Wait", rules{"A !Off > B": fixed(1), "C ?A > D": fixed(1 + 1e-7), "Wait > Busy": atRate(1), "Busy ?A > Off": withDelay(petri.Uniform, 0, 0.5)})
	m := measureOf(t, net, "steady(#D > 0)")
	r := solved(t, net, solve.Settings{}, m)[0]
	bracketing(t, r, 1-2*(math.Exp(-0.5)-math.Exp(-1)))
	if len(r.Caveats) != 1 || !strings.Contains(r.Caveats[0].Text, "simulated") {
		t.Errorf("caveats %v", r.Caveats)
	}
	if r := solved(t, net, solve.Settings{Method: solve.Flat}, m)[0]; r.Err == nil {
		t.Errorf("%+v", r)
	}
}

var rareSeeds = flag.Uint64("rare-seeds", 1, "the number of random stiff nets to simulate")

// A simulation may give up, but an interval that it gives must hold the value.
func TestSimulationBracketsRandomStiffNets(t *testing.T) {
	for seed := range *rareSeeds {
		for _, net := range []*petri.Net{testkit.RandomNet(seed, testkit.Shape{Components: 3, Coupling: 0.3, Immediate: 0.15, Decades: 7})} {
			exact := solved(t, net, solve.Settings{MaxStates: 5000}, net.Measures...)
			for i, r := range solved(t, net, simulating(solve.Simulation{Width: 0.2, Confidence: 0.99999, MaxEvents: 2e6}), net.Measures...) {
				if slack := 1e-6 * math.Abs(min(exact[i].Value, 1e300)); r.Err == nil && exact[i].Err == nil && (r.Lower > exact[i].Value+slack || r.Upper < exact[i].Value-slack) {
					t.Errorf("%s, seed %d: %s (kind %d) is in [%g, %g] by %s, want %g", net.Name, seed, r.Measure, net.Measures[i].Kind, r.Lower, r.Upper, r.Method, exact[i].Value)
				}
			}
		}
	}
}
