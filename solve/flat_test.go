package solve_test

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"faultnet/internal/testkit"
	"faultnet/petri"
	"faultnet/solve"
)

func TestTinyValuesKeepTheirDigits(t *testing.T) {
	b := new(builder).unit("a", 1e-10, 1).unit("b", 2e-10, 1)
	fine := solve.Settings{Method: solve.Flat, Precision: 1e-12}
	b.expect(t, fine, "steady(#aDown and #bDown)", 2e-20/(1+1e-10)/(1+2e-10))
	b.expect(t, fine, "at(#aDown and #bDown, 1e12)", 2e-20/(1+1e-10)/(1+2e-10))
	b.expect(t, fine, "within(#aDown, 1e-10)", -math.Expm1(-1e-20))
	b.expect(t, fine, "mttf(#aDown or #bDown)", 1/3e-10)
	b.expect(t, fine, "frequency(#aDown)", 1e-10/(1+1e-10))
	// Here the digits are lost before the solver can keep them.
	_ = wantLimit(t, b.solve(t, flat, "1 - steady(#aUp or #bUp)"), solve.NoConvergence)
}

func TestIndependentImmediatesFireInOneOrder(t *testing.T) {
	const branches = 200
	b := new(builder)
	b.mark("idle", 1)
	b.timed("go", "idle", "forking", 2)
	started, ended := "", ""
	for i := range branches {
		b.immediate(numbered("first@", i), numbered("a@", i), numbered("b@", i), 1)
		b.immediate(numbered("second@", i), numbered("b@", i), numbered("c@", i), 1)
		started, ended = started+numbered(" a@", i), ended+numbered(" c@", i)
	}
	b.immediate("fork", "forking", started, 1)
	b.immediate("join", ended, "busy", 1)
	b.timed("rest", "busy", "idle", 6)
	b.expect(t, flat, "steady(#busy)", 0.25)
	b.expect(t, flat, "throughput(second7)", 1.5)
	every := solve.Settings{Method: solve.Flat, MaxStates: 1000, Without: []solve.Reduction{solve.Order}}
	wantError(t, b.solve(t, every, "steady(#busy)"), "in no time")
}

// If "enable" fires before "win", "lose" gets a chance: neither may be put first.
func TestConfusionKeepsItsOdds(t *testing.T) {
	b := new(builder)
	b.mark("p", 1)
	b.mark("q", 1)
	b.immediate("enable", "p", "r", 1)
	b.immediate("win", "q", "won", 1)
	b.immediate("lose", "q r", "lost", 3)
	b.expect(t, flat, "steady(#lost)", 0.5*0.75)
}

func TestPrioritiesDoNotWidenTheCone(t *testing.T) {
	const parts = 2000
	b := new(builder).unit("supply", 1, 9)
	for i := range parts {
		b.mark(numbered("ok@", i), 1)
		b.timed(numbered("wear@", i), numbered("ok@", i), numbered("bad@", i), 1e-3)
		trip := b.immediate(numbered("trip@", i), numbered("ok@", i), numbered("bad@", i), 1)
		trip.Tests, trip.Priority = b.arcs("supplyDown"), i
	}
	if r := b.expect(t, flat, "mttf(#bad1000)", 1/1.001); r.States > 3 {
		t.Errorf("%d states", r.States)
	}
}

func TestSharedExpressionsAreWalkedOnce(t *testing.T) {
	b := new(builder).unit("a", 1, 3).unit("b", 1, 1)
	e := b.expr(t, "#aDown")
	for range 80 {
		e = petri.Or(petri.And(e, b.expr(t, "#bUp")), petri.And(e, b.expr(t, "#bDown")))
	}
	if err := agrees(solved(t, &b.Net, flat, petri.Measure{Kind: petri.Steady, Expr: e})[0], 0.25, 0); err != nil {
		t.Error(err)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	restless := crew(10) // its units flicker between their first two states, and seldom fail
	for i := 0; i < len(restless.Transitions); i += 4 {
		restless.Transitions[i].Rate, restless.Transitions[i+2].Rate = petri.Const(5), petri.Const(1e-6)
	}
	for name, c := range map[string]struct {
		*builder
		texts []string
	}{
		"restless":     {restless, []string{"steady(#F10)"}},
		"crew":         {crew(9), []string{"steady(#F9)", "at(#F9, 0.3)", "throughput(repair9)"}},
		"philosophers": {philosophers(12), []string{"mttf(deadlock)"}},
		"workshop":     {workshop(7), []string{"mean(#wait1)", "throughput(take3)"}},
	} {
		t.Run(name, func(t *testing.T) {
			want := solved(t, &c.Net, solve.Settings{Method: solve.Flat, Threads: 1}, c.measures(t, c.texts...)...)
			got := solved(t, &c.Net, solve.Settings{Method: solve.Flat, Threads: 5}, c.measures(t, c.texts...)...)
			if want[0].Err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("five threads give %+v, and one %+v", got, want)
			}
		})
	}
}

// These nets are too large for the reference solver, and large enough for truncation and iteration.
func TestFlatReductionsOnAgainstOff(t *testing.T) {
	plain := solve.Settings{Method: solve.Flat, Without: solve.Reductions(), Precision: 1e-9, MaxStates: 400}
	for seed := range *seeds {
		net := testkit.RandomNet(seed, testkit.Shape{Components: 6, Coupling: 0.25, Immediate: 0.1 * float64(seed%7), Decades: float64(1 + seed%5), Rich: seed%3 == 0})
		want := solved(t, net, plain, net.Measures...)
		if want[0].Err != nil {
			continue
		}
		for _, settings := range []solve.Settings{flat, {Method: solve.Flat, MaxStates: want[0].States/2 + 1}} {
			for i, r := range solved(t, net, settings, net.Measures...) {
				limit, limited := errors.AsType[*solve.LimitError](r.Err)
				switch {
				case want[i].Err != nil:
				case limited && settings.MaxStates > 0:
					if limit.HasBounds && (limit.Lower > want[i].Upper*(1+1e-12) || limit.Upper < want[i].Lower*(1-1e-12)) {
						t.Errorf("%s: %s is %g, but: %v", net.Name, r.Measure, want[i].Value, limit)
					}
				default:
					r.Lower, r.Upper = r.Lower*(1-1e-9), r.Upper*(1+1e-9)
					if err := agrees(r, want[i].Value, 0); err != nil {
						t.Errorf("%s: %v", net.Name, err)
					}
				}
			}
		}
	}
}

func TestCountVanishing(t *testing.T) {
	b := new(builder)
	b.mark("up", 1)
	b.timed("glitch", "up", "blip", 2)
	b.immediate("clear", "blip", "up", 3)
	b.immediate("stick", "blip", "down", 1)
	b.expect(t, solve.Settings{}, "mttf(#blip)", math.Inf(1))
	b.CountVanishing = true
	for measure, exact := range map[string]float64{
		"mttf(#blip)": 0.5, "1 - within(#blip, 1)": math.Exp(-2), "mttf(#down)": 2, "at(#blip, 1)": 0,
		"mttf(deadlock)": 2, "mttf(not deadlock and not #up)": 0.5, "mttf(not deadlock and #down)": math.Inf(1),
	} {
		b.expect(t, solve.Settings{}, measure, exact)
	}
}

func TestEarlyStopAgainstTheWholeSpace(t *testing.T) {
	b := crew(8)
	whole := solve.Settings{Method: solve.Flat, Precision: 1e-11, Without: []solve.Reduction{solve.Truncation}}
	for _, measure := range []string{"at(#F8, 3)", "at(not #F8, 3)", "at(#F7 and #T8, 0.01)", "within(#F8, 2)"} {
		want := b.solve(t, whole, measure)
		if want.Err != nil {
			t.Fatal(want.Err)
		}
		r := b.solve(t, flat, measure)
		r.Lower, r.Upper = r.Lower*(1-1e-11), r.Upper*(1+1e-11)
		if err := agrees(r, want.Value, 0); err != nil || r.States >= want.States {
			t.Errorf("%s: %d of %d states; %v", measure, r.States, want.States, err)
		}
	}
}
