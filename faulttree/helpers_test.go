package faulttree

import (
	"math"
	"os"
	"strings"
	"testing"

	"faultnet/petri"
	"faultnet/solve"
)

func read(tb testing.TB, text string, options Options) *Model {
	tb.Helper()
	m, err := Read(Detect(text), "test", text, options)
	if err == nil {
		err = m.Net.Validate()
	}
	if err != nil {
		tb.Fatalf("%v\n%s", err, text)
	}
	return m
}

func contents(tb testing.TB, path string) string {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

func measure(tb testing.TB, m *Model, text string) petri.Measure {
	tb.Helper()
	parsed, err := petri.NewParser(m.Net, nil).Measure(text)
	if err != nil {
		tb.Fatal(err)
	}
	return parsed
}

func attempt(tb testing.TB, m *Model, text string, settings solve.Settings) solve.Result {
	tb.Helper()
	results, err := m.Solve(tb.Context(), m.Net.Parameters, []petri.Measure{measure(tb, m, text)}, settings)
	if err != nil {
		tb.Fatal(err)
	}
	return results[0]
}

func answer(tb testing.TB, m *Model, text string) solve.Result {
	tb.Helper()
	r := attempt(tb, m, text, solve.Settings{})
	if r.Err != nil {
		tb.Fatalf("%s: %v", text, r.Err)
	}
	return r
}

func near(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*math.Abs(want) && !math.IsInf(want, 0)
}

func optimistic(r solve.Result) float64 {
	if r.Optimistic == nil {
		return r.Value
	}
	return *r.Optimistic
}

// expect checks both ends of a result, and that its bounds hold the first. One value means no range.
func expect(t *testing.T, m *Model, text string, want ...float64) {
	t.Helper()
	r, slack := answer(t, m, text), 1e-11
	if !near(r.Value, want[0], 1e-6) || !near(optimistic(r), want[len(want)-1], 1e-6) || (r.Optimistic != nil) != (len(want) > 1) ||
		r.Lower > want[0]*(1+slack) || r.Upper < want[0]*(1-slack) {
		t.Errorf("%s = %v in [%v, %v], at best %v, by %s; want %v", text, r.Value, r.Lower, r.Upper, optimistic(r), r.Method, want)
	}
}

func isAboutOrder(c petri.Caveat) bool { return strings.Contains(c.Text, "simultaneous") }
