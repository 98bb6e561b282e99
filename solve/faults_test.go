package solve_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"faultnet/petri"
	"faultnet/solve"
)

var flat = solve.Settings{Method: solve.Flat}

func (b *builder) solve(tb testing.TB, settings solve.Settings, measure string) solve.Result {
	tb.Helper()
	return solved(tb, &b.Net, settings, b.measures(tb, measure)...)[0]
}

func (b *builder) expr(tb testing.TB, text string) *petri.Expr {
	tb.Helper()
	return b.measures(tb, "mean("+text+")")[0].Expr
}

func (b *builder) expect(t *testing.T, settings solve.Settings, measure string, exact float64) solve.Result {
	t.Helper()
	r := b.solve(t, settings, measure)
	if err := agrees(r, exact, settings.Precision); err != nil {
		t.Error(err)
	}
	return r
}

func wantError(t *testing.T, r solve.Result, words ...string) {
	t.Helper()
	for _, word := range words {
		if r.Err == nil || !strings.Contains(r.Err.Error(), word) {
			t.Errorf("%s = %g, %v; want an error with %q", r.Measure, r.Value, r.Err, word)
		}
	}
}

func wantLimit(t *testing.T, r solve.Result, limit solve.Limit) *solve.LimitError {
	t.Helper()
	err, ok := errors.AsType[*solve.LimitError](r.Err)
	if !ok || err.Limit != limit {
		t.Fatalf("%s = %g, %v; want the limit %q", r.Measure, r.Value, r.Err, limit)
	}
	return err
}

// unit adds a part that fails and is repaired.
func (b *builder) unit(name string, fail, repair float64) *builder {
	b.mark(name+"Up", 1)
	b.timed(name+"Fails", name+"Up", name+"Down", fail)
	b.timed(name+"Repair", name+"Down", name+"Up", repair)
	return b
}

func TestTimelessTrapOutsideTheCone(t *testing.T) {
	b := crew(40)
	b.mark("calm", 1)
	b.timed("slip", "calm", "a", 1e-9)
	b.immediate("enter", "a", "b", 1)
	b.immediate("ping", "b", "c", 1)
	b.immediate("pong", "c", "b", 1)
	for _, measure := range []string{"steady(true)", "within(#F1 > 0, 1)"} {
		wantError(t, b.solve(t, solve.Settings{}, measure), "timeless trap", ": ping, pong")
	}
}

func TestLoopsThatEndNeedNoSearch(t *testing.T) {
	b := crew(40).unit("x", 1, 3)
	// Both loops hang on the whole crew. One has a way out, and the other has guards that exclude each other.
	b.timed("start", "F40", "F40 try", 1)
	b.immediate("retry", "try", "again", 1)
	b.immediate("back", "again", "try", 1)
	b.immediate("succeed", "try", "", 1)
	b.mark("off", 1)
	b.immediate("follow", "off", "on", 1).Guard = b.expr(t, "#F40")
	b.immediate("release", "on", "off", 1).Guard = b.expr(t, "not #F40")
	if r := b.expect(t, flat, "steady(#xDown)", 0.25); len(r.Caveats) > 0 || r.States != 2 {
		t.Errorf("%d states, caveats %v", r.States, r.Caveats)
	}
}

func TestTrapThatCannotBeRuledOutIsACaveat(t *testing.T) {
	b := crew(30).unit("x", 1, 3)
	b.immediate("spin", "", "", 1).Guard = b.expr(t, sum("F@", 30)+" == 30")
	if r := b.expect(t, flat, "steady(#xDown)", 0.25); len(r.Caveats) != 1 || !strings.Contains(r.Caveats[0].Text, "spin") {
		t.Errorf("caveats %v", r.Caveats)
	}
}

func TestCaveatsFollowCausesWithoutARate(t *testing.T) {
	b := new(builder).unit("supply", 0, 1).unit("pump", 1, 3).unit("lamp", 1, 1)
	b.timed("starve", "pumpUp", "pumpDown", 5).Tests = b.arcs("supplyDown")
	b.Caveats = []petri.Caveat{{Kind: petri.Unquantified, Text: "no rate", Places: []int{b.place("supplyDown")}}}
	for _, measure := range []string{"steady(#pumpDown)", "1 - steady(#pumpUp)"} {
		if r := b.expect(t, solve.Settings{}, measure, 0.25); len(r.Caveats) != 1 {
			t.Errorf("%s has the caveats %v", measure, r.Caveats)
		}
	}
	if r := b.expect(t, solve.Settings{Strict: true}, "steady(#lampDown)", 0.5); len(r.Caveats) != 0 {
		t.Errorf("the lamp has the caveats %v", r.Caveats)
	}
	wantError(t, b.solve(t, solve.Settings{Strict: true}, "steady(#pumpDown)"), "no rate")
	b.Caveats[0].Kind = petri.Unsupported
	wantError(t, b.solve(t, solve.Settings{}, "steady(#pumpDown)"), "no rate")
	b.Caveats[0].Places = nil
	wantError(t, b.solve(t, solve.Settings{}, "steady(#lampDown)"), "no rate")
}

func queues(n int) *builder {
	b := new(builder)
	for i := 1; i <= n; i++ {
		b.timed(numbered("arrive@", i), "", numbered("queue@", i), 1)
		b.timed(numbered("serve@", i), numbered("queue@", i), "", 2)
	}
	return b
}

func TestUnboundedNets(t *testing.T) {
	for _, n := range []int{1, 8} {
		err := wantLimit(t, queues(n).solve(t, solve.Settings{}, "steady("+sum("queue@", n)+" > 3)"), solve.Unbounded)
		if len(err.Places) != 1 || err.States > 1000 || !strings.Contains(err.Cause, "arrive") {
			t.Errorf("%+v", err)
		}
	}
	// The mean time to fill an M/M/1 queue to n is 2^(n+1) - n - 2 at these rates.
	queues(1).expect(t, flat, "mttf(#queue1 >= 40)", 1<<41-42)

	b := queues(1)
	b.Transitions[0].Guard = b.expr(t, "#queue1 != 700")
	b.expect(t, flat, "steady(#queue1 == 700)", math.Pow(0.5, 701))
}

func TestBadNumbersInAMarking(t *testing.T) {
	b := new(builder).unit("x", 1, 1)
	b.Transitions[1].Rate = b.expr(t, "#xUp - 2")
	wantError(t, b.solve(t, flat, "steady(#xUp)"), "xRepair", "-2")
	b = new(builder).unit("x", 1, 1)
	wantError(t, b.solve(t, flat, "mean(1 / #xUp)"), "no mean")
	b.Transitions[1].Inputs[0].Weight = b.expr(t, "#xDown / 2")
	b.Transitions[1].Guard = b.expr(t, "#xDown")
	wantError(t, b.solve(t, flat, "steady(#xUp)"), "xRepair", "whole number")
}

func TestLimitsGiveBoundsAndBlame(t *testing.T) {
	const exact = 4.8280933098e-05 // by PRISM
	b, limited := crew(10), solve.Settings{Method: solve.Flat, MaxStates: 300}
	twoDown := sum("F@", 10) + " >= 2"
	err := wantLimit(t, b.solve(t, limited, "within("+twoDown+", 1000)"), solve.StateLimit)
	if !err.HasBounds || err.Lower > exact || err.Upper < exact || err.Upper > 10*err.Lower || !slices.Contains(err.Components, "unit3") {
		t.Errorf("%+v", err)
	}
	err = wantLimit(t, b.solve(t, limited, "mttf("+twoDown+")"), solve.StateLimit)
	if about := 1000 / exact; !err.HasBounds || err.Lower > about || err.Lower < about/10 || !math.IsInf(err.Upper, 1) {
		t.Errorf("%+v", err)
	}
	b.expect(t, flat, "within("+twoDown+", 1000)", exact)
	_ = wantLimit(t, crew(30).solve(t, solve.Settings{Method: solve.Flat, MaxMemory: 8 << 20}, "steady(#F30)"), solve.MemoryLimit)
}

func TestProgressAndCancellation(t *testing.T) {
	b := crew(30)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var seen []solve.Progress
	settings := solve.Settings{Method: solve.Flat, Progress: func(p solve.Progress) {
		seen = append(seen, p)
		cancel()
	}}
	results, err := solve.Solve(ctx, &b.Net, b.measures(t, "steady(#F30)"), settings)
	if err != nil {
		t.Fatal(err)
	}
	limit := wantLimit(t, results[0], solve.TimeLimit)
	if !errors.Is(limit, context.Canceled) || len(seen) != 1 || seen[0].Stage != "exploring" || limit.States != seen[0].States {
		t.Errorf("%+v after %+v", limit, seen)
	}
}
