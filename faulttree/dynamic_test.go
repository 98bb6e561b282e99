package faulttree

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"faultnet/internal/testkit"
	"faultnet/solve"
)

var inf = math.Inf(1)

func tree(lines ...string) string { return "toplevel T;\n" + strings.Join(lines, ";\n") + ";\n" }

func failed(rate float64) float64 { return -math.Expm1(-rate) }

func TestClosedForms(t *testing.T) {
	a, b, c := "A lambda=1", "B lambda=2", "C lambda=4"
	for name, test := range map[string]struct {
		text, measure string
		dialect       Dialect
		want          []float64
	}{
		"pand":                 {tree("T pand A B", a, b), "steady(T)", "", []float64{1. / 3}},
		"por":                  {tree("T por A B C", a, b, c), "within(T, 1)", "", []float64{failed(7) / 7}},
		"inclusive tie":        {tree("T pand G H", "G or A B", "H or A C", a, b, c), "steady(T)", "", []float64{3. / 7}},
		"exclusive tie":        {tree("T pand< G H", "G or A B", "H or A C", a, b, c), "steady(T)", "", []float64{2. / 7}},
		"open tie":             {tree("T pand G H", "G or A B", "H or A C", a, b, c), "steady(T)", DFTCalc, []float64{3. / 7, 2. / 7}},
		"open dependents":      {tree("T pand B C", "F fdep A B C", a, b, c), "steady(T)", "", []float64{3. / 7, 2. / 7}},
		"trigger first":        {tree("T pand B A", "F fdep A B", a, b), "steady(T)", "", []float64{2. / 3}},
		"trigger in any order": {tree("T pand B A", "F fdep A B", a, b), "steady(T)", DFTCalc, []float64{1, 2. / 3}},
		"one draw for all":     {tree("T and B C", "F pdep=0.3 A B C", a, "B lambda=0", "C lambda=0"), "within(T, 1)", "", []float64{0.3 * failed(1)}},
		"gate as dependent":    {tree("T and G C", "G or B", "F fdep A G", a, b, c), "within(T, 1)", "", []float64{failed(3) * failed(4)}},
		"dependency loop":      {tree("T and A B", "F fdep A B", "G fdep B A", a, b), "within(T, 1)", "", []float64{failed(3)}},
		"hot by default":       {tree("T csp A B", a, b), "mttf(T)", "", []float64{1 + 1./2 - 1./3}},
		"cold by default":      {tree("T csp A B", a, b), "mttf(T)", DFTCalc, []float64{1.5}},
		"seq as a gate":        {tree("T seq A G", "G and B C", a, b, c), "mttf(T)", DFTCalc, []float64{1 + 1./2 + 1./4 - 1./6}},
		"sand":                 {tree("T sand A B C", a, b+" dorm=0", c+" dorm=0"), "mttf(T)", "", []float64{1.75}},
		"mutex":                {tree("T or A", "M mutex A B", a, b), "steady(T)", "", []float64{1. / 3}},
		"chance of failing":    {tree("T lambda=2 prob=0.4"), "within(T, 1)", DFTCalc, []float64{0.4 * failed(2)}},
		"restoration":          {tree("T lambda=10 res=0.9"), "within(T, 1)", "", []float64{failed(1)}},
		"parameter":            {"param x=0.5;" + tree("T lambda=4 * x"), "mttf(T)", "", []float64{0.5}},
		"log-normal":           {tree("T mean=1 stddev=2"), "mttf(T)", "", []float64{math.Exp(3)}},
		"heavy tail":           {tree("T csp A B", "A shape=0.4 rate=1", "B mean=1 stddev=2 dorm=0"), "mttf(T)", "", []float64{math.Gamma(3.5) + math.Exp(3)}},
		"table":                {tree("T table=0:0.1,2:0.5,5:1"), "mttf(T)", "", []float64{0.4*2 + 0.5*5}},
		"tables that tie":      {tree("T pand A B", "A table=1:0.5", "B table=1:0.2,2:0.6"), "within(T, 3)", "", []float64{0.3, 0.2}},
		"rare Weibull pand":    {tree("T pand A B", "A shape=2.5 rate=1e4", "B shape=1.5 rate=1e4"), "within(T, 1e-3)", "", []float64{1e-28 * 1.5 / 4}},
		"Weibull seq":          {tree("T and A B", "S seq A B", "A shape=2 rate=1", "B shape=3 rate=1"), "mttf(T)", "", []float64{math.Gamma(1.5) + math.Gamma(4./3)}},
		"stiff beside Weibull": {tree("T csp A B", "A shape=2 rate=1e5", "B lambda=1e3 dorm=0"), "mttf(T)", "", []float64{1e5*math.Gamma(1.5) + 1e-3}},
		"repaired pand":        {tree("T pand A B", a+" repair=3", b+" repair=5"), "steady(T)", "", []float64{1. / 4 * 2 / 7 * 5 / 8}},
		"repaired series":      {tree("T or A B", a+" repair=3", b+" repair=5"), "within(T, 1)", "", []float64{failed(3)}},
		"repaired pair":        {tree("T and A B", a+" repair=9", "B lambda=1 repair=9"), "mttf(T)", "", []float64{(3 + 9) / 2.}},
		"frequency":            {tree("T or A", a+" repair=3"), "frequency(T)", "", []float64{0.75}},
		"negation":             {tree("T or A B", a, b), "within(A and not B, 1)", "", []float64{failed(3) / 3}},
		"not, at a time":       {tree("T and A N", "N not B", a, b), "at(T, 1)", "", []float64{failed(1) * math.Exp(-2)}},
		"not, ever":            {tree("T and A N", "N not B", a, b), "within(T, 1)", "", []float64{failed(3) / 3}},
		"not of a probability": {tree("T and A N", "N not B", a, "B prob=0.3"), "within(T, 1)", "", []float64{0.7 * failed(1)}},
		"xor, at a time":       {tree("T xor A B C", a, "B prob=0.5", "C prob=0.5"), "at(T, 1)", "", []float64{failed(1)/4 + math.Exp(-1)/2}},
		"xor, ever":            {tree("T xor A B", a, b), "within(T, 1)", "", []float64{failed(3)}},
		"formula":              {tree("T or A B", a, b), "1 - within(T, 1)", "", []float64{math.Exp(-3)}},
		"never":                {tree("T and A B", a, "B prob=0.5"), "mttf(T)", "", []float64{inf}},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, read(t, test.text, Options{Dialect: test.dialect}), test.measure, test.want...)
		})
	}
}

func TestNestedSparesInBothDialects(t *testing.T) {
	text := tree("T wsp I B", "B wsp J K", "I lambda=0.5 dorm=0.3", "J lambda=0.5 dorm=0.3", "K lambda=0.5 dorm=0.3")
	expect(t, read(t, text, Options{}), "mttf(T)", 249./52)
	if got := answer(t, read(t, text, Options{Dialect: DFTCalc}), "mttf(T)"); !near(got.Value, 4.33779, 2e-6) || len(got.Caveats) > 0 {
		t.Errorf("got %v with %v, where DFTCalc gives 4.33779", got.Value, got.Caveats)
	}
	m := read(t, text, Options{})
	if caveats := answer(t, m, "mttf(T)").Caveats; len(caveats) != 1 || !strings.Contains(caveats[0].String(), `test:3:1: "B" is a nested spare`) {
		t.Errorf("caveats %v", caveats)
	}
	if caveats := answer(t, m, "mttf(I)").Caveats; len(caveats) > 0 {
		t.Errorf("the primary does not depend on %v", caveats)
	}
}

// TestFangTable1 has X fail just after 500 h, since the paper's row for 500 h still has 0.3.
func TestFangTable1(t *testing.T) {
	for gate, row := range map[string][]float64{
		"or":   {0.3000, 0.3013, 0.3100, 0.3414, 0.4188, 0.8111, 0.8896, 0.9573, 0.9911, 0.9992},
		"pand": {0.0000, 0.0006, 0.0043, 0.0177, 0.0509},
	} {
		m := read(t, tree("T "+gate+" X Y", "X table=0:0.3,500.000001:0.7", "Y shape=5 rate=700"), Options{})
		for i, want := range row {
			if got := answer(t, m, fmt.Sprintf("within(T, %d)", 100*(i+1))).Value; math.Abs(got-want) > 5.1e-5 {
				t.Errorf("%s at %d h: %v, but the paper has %v", gate, 100*(i+1), got, want)
			}
		}
	}
}

// TestWeibullOfShapeOne takes the path of general lifetimes, nested quadrature included, to values
// that a Markov chain gives too.
func TestWeibullOfShapeOne(t *testing.T) {
	for _, gates := range [][]string{
		{"T and L R", "L wsp A C", "R wsp B C"},
		{"T wsp A G", "G wsp B C"},
		{"T pand G H", "G or A B", "H wsp B C"},
	} {
		chain := read(t, tree(append(gates, "A lambda=1", "B lambda=2 dorm=0", "C lambda=0.5 dorm=0.3")...), Options{})
		general := read(t, tree(append(gates, "A shape=1 rate=1", "B shape=1 rate=0.5 dorm=0", "C shape=1 rate=2 dorm=0.3")...), Options{})
		expect(t, general, "within(T, 2)", answer(t, chain, "within(T, 2)").Value)
	}
}

// TestPriorityOverLargeModules has too many states for a chain. By symmetry each order is as likely.
func TestPriorityOverLargeModules(t *testing.T) {
	lines := []string{"T pand L R"}
	for _, side := range []string{"L", "R"} {
		gate := side + " vot12"
		for i := range 30 {
			gate += fmt.Sprintf(" %s%d", side, i)
			lines = append(lines, fmt.Sprintf("%s%d lambda=%v", side, i, 1+float64(i)/7))
		}
		lines = append(lines, gate)
	}
	m := read(t, tree(lines...), Options{})
	each := answer(t, m, "within(L, 0.1)").Value
	expect(t, m, "within(T, 0.1)", each*each/2)
}

func TestTrainControl(t *testing.T) {
	down := func(lambda, mu float64) float64 { return lambda / (lambda + mu) }
	square := func(x float64) float64 { return x * x }
	window := down(2e-9, 1e-3)
	m := read(t, contents(t, testkit.Root(t)+"/examples/trees/train-control.dft"), Options{})
	expect(t, m, "steady(top)", square(down(2e-9, 4e-3))*square(down(2e-9, 2e-3))*square(down(4e-9, 3e-3))/2*window*(2-window))
}

func TestImportance(t *testing.T) {
	m := read(t, tree("T or G P", "G and A B", "P pand C D", "A prob=0.1", "B prob=0.2", "C lambda=1", "D lambda=1"), Options{})
	_, parts, err := m.Importances(t.Context(), measure(t, m, "within(T, 1)"), solve.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	f := failed(1)
	top := 1 - 0.98*(1-f*f/2)
	want := map[string][2]float64{ // the probability, and Birnbaum's importance
		"T": {top, 1}, "G": {0.02, 1 - f*f/2}, "P": {f * f / 2, 0.98},
		"A": {0.1, 0.2 * (1 - f*f/2)}, "B": {0.2, 0.1 * (1 - f*f/2)}, "C": {f, 0.98 * f / 2}, "D": {f, 0.98 * f / 2},
	}
	for _, p := range parts {
		w := want[p.Name]
		if !near(p.Probability, w[0], 1e-6) || !near(p.Birnbaum, w[1], 1e-6) || !near(p.Posterior, w[0]*(top+w[1]*(1-w[0]))/top, 1e-6) {
			t.Errorf("%+v, want %v", p, w)
		}
	}
	if len(parts) != len(want) {
		t.Errorf("%d parts, want %d", len(parts), len(want))
	}
}

func TestEvidence(t *testing.T) {
	series, spare := tree("T or A B", "A lambda=1", "B lambda=2"), tree("T csp A B", "A lambda=1", "B shape=2 rate=2 dorm=0")
	stages := tree("T csp A B", "A lambda=1", "B lambda=1 dorm=0")
	for _, test := range []struct {
		text, given, measure string
		want                 float64
	}{
		{series, "top failed by 1h", "within(A, 1)", failed(1) / failed(3)},
		{series, "top failed by 1h", "within(A, 2)", (failed(1) + (failed(2)-failed(1))*failed(2)) / failed(3)},
		{series, "T failed at 30min", "within(A, 0.5)", 1. / 3},
		{series, "T working at 1", "mttf(T)", 1 + 1./3},
		{series, "A failed between 1 and 2;B working at 5", "within(T, 1.5)", failed(0.5) / failed(1)},
		{series, "A failed at 1", "mttf(T)", failed(2) / 2},
		{spare, "A failed at 1.2", "within(T, 3)", failed(0.81)},
		{spare, "A failed at 1.2", "within(T, 1)", 0},
		{stages, "T failed at 4", "within(A, 1)", 0.25},
		{tree("T or A B", "A table=1:0.5", "B lambda=1"), "T failed at 1", "within(A, 1)", 1},
		{tree("T and A B", "A lambda=1 repair=1", "B prob=0.5"), "T failed by 1", "within(B, 1)", 1},
	} {
		t.Run(test.given, func(t *testing.T) {
			expect(t, read(t, test.text, Options{Given: strings.Split(test.given, ";")}), test.measure, test.want)
		})
	}
	impossible := read(t, spare, Options{Given: []string{"B failed by 1", "A working at 2"}})
	if err := attempt(t, impossible, "within(T, 3)", solve.Settings{}).Err; err == nil || !strings.Contains(err.Error(), "impossible") {
		t.Errorf("got %v", err)
	}
}

func TestLimits(t *testing.T) {
	m := read(t, tree("T pand A B C", "A lambda=1", "B lambda=2", "C lambda=3"), Options{Method: Whole})
	if limit, ok := errors.AsType[*solve.LimitError](attempt(t, m, "within(T, 1)", solve.Settings{MaxStates: 2}).Err); !ok || limit.Limit != solve.StateLimit {
		t.Errorf("got %v, want the limit on states", limit)
	}
	m = read(t, tree("T and A B", "A prob=1e-200", "B prob=1e-200"), Options{})
	if r := attempt(t, m, "within(T, 1)", solve.Settings{}); r.Err == nil {
		t.Errorf("got %v for a probability of 1e-400", r.Value)
	}
}

// TestLargeRepairedTree has 2^19 states, of which few are explored. The rates differ too little to
// count, but enough to spoil the symmetry that gives the reference.
func TestLargeRepairedTree(t *testing.T) {
	build := func(skew float64) *Model {
		lines, top := []string{"Any vot1"}, "T and Any Z"
		for i := range 18 {
			lines[0] += fmt.Sprint(" E", i)
			lines = append(lines, fmt.Sprintf("E%d lambda=%v repair=1", i, 1e-4*(1+skew*float64(i))))
		}
		return read(t, tree(append(lines, top, "Z lambda=1e-4 repair=1")...), Options{})
	}
	for _, question := range []string{"within(T, 100)", "mttf(T)"} {
		got, want := answer(t, build(1e-13), question), answer(t, build(0), question)
		if agree(t, Auto, got, want); got.States > 1<<16 || got.Lower > want.Value*(1+1e-10) || got.Upper < want.Value*(1-1e-10) {
			t.Errorf("%s lies in [%v, %v] by %d states, but is %v", question, got.Lower, got.Upper, got.States, want.Value)
		}
	}
}

// TestCommonTrigger has 4^30 states unless the trigger is taken out of the spare gates.
func TestCommonTrigger(t *testing.T) {
	lines, top, trigger, want := []string{"P lambda=0.01"}, "T and", "F fdep P", 1.0
	for i := range 30 {
		rate := 3 + float64(i)/10
		lines = append(lines, fmt.Sprintf("G%d csp A%[1]d B%[1]d; A%[1]d lambda=%v; B%[1]d lambda=%[2]v dorm=0", i, rate))
		top, trigger, want = top+fmt.Sprint(" G", i), trigger+fmt.Sprintf(" A%d B%[1]d", i), want*(1-math.Exp(-rate)*(1+rate))
	}
	expect(t, read(t, tree(append(lines, top, trigger)...), Options{}), "within(T, 1)", 1-math.Exp(-0.01)*(1-want))
}

// TestAgainstQuadrature has values from tanh-sinh quadrature of each tree's own integral.
func TestAgainstQuadrature(t *testing.T) {
	for text, want := range map[string]float64{
		tree("T wsp A B", "A shape=0.5 rate=1", "B shape=0.6 rate=2 dorm=0.3"):                                             0.4593586187544521,
		tree("T pand A B", "A mean=0 stddev=0.01", "B shape=60 rate=1.01"):                                                 0.5564569945579859,
		tree("T and L R", "L wsp A S", "R wsp B S", "A shape=2 rate=1", "B shape=1.5 rate=1", "S shape=2.5 rate=1 dorm=0"): 0.7876810674937285,
	} {
		expect(t, read(t, text, Options{}), "within(T, 2)", want)
	}
}
