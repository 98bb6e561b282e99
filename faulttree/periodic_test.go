package faulttree

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"faultnet/solve"
)

// meanUp is the mean of exp(-rate * t) over an interval of 1.
func meanUp(rate float64) float64 { return failed(rate) / rate }

func TestTestedTreesHaveTheirClosedForms(t *testing.T) {
	const rate = 0.1
	channels := []string{"A lambda=0.1", "B lambda=0.1", "C lambda=0.1"}
	one, pair, triple := tree(append(channels, "T or A")...), tree(append(channels, "T and A B")...), tree(append(channels, "T 2of3 A B C")...)
	all := Options{Tests: []string{"T=1"}}
	grouped := func(tests ...string) Options { return Options{Tests: tests, CommonCauses: []string{"A,B=0.2"}} }
	flights := 0.0
	for k := 1.0; k <= 4; k++ {
		flights += failed(rate*0.25) * failed(rate*0.25*k) / 4 / 0.25
	}
	for name, test := range map[string]struct {
		text    string
		options Options
		measure string
		want    float64
	}{
		"1oo1":           {one, all, "average(T, 3)", 1 - meanUp(rate)},
		"1oo2":           {pair, all, "average(T, 3)", 1 - 2*meanUp(rate) + meanUp(2*rate)},
		"2oo3":           {triple, all, "average(T, 3)", 1 - 3*meanUp(2*rate) + 2*meanUp(3*rate)},
		"PFH":            {pair, all, "per_hour(T, 3)", failed(rate) * failed(rate)},
		"PFH per minute": {pair, Options{Tests: all.Tests, TimeUnit: "min"}, "per_hour(T, 3)", 60 * failed(rate) * failed(rate)},
		"PFH, repaired":  {tree("T lambda=1 repair=3"), Options{}, "per_hour(T, 2)", 0.75 + meanUp(8)/4},
		"just tested":    {one, Options{Tests: []string{"A=0.1"}}, "at(T, 0.3)", 0},
		"ever":           {pair, all, "within(T, 3)", 1 - math.Pow(1-failed(rate)*failed(rate), 3)},
		"flights":        {pair, Options{Tests: []string{"B=1"}}, "per_flight_hour(T, 0.25)", flights},
		"coverage":       {one, Options{Tests: []string{"A=1@0.6"}}, "at(T, 2.5)", 1 - math.Pow(1-0.4*failed(rate), 2)*math.Exp(-rate/2)},
		"two tests":      {one, Options{Tests: []string{"A=1@0.6", "A=3"}}, "at(T, 4.5)", 1 - (1-0.4*failed(rate))*math.Exp(-rate/2)},
		"common cause":   {pair, grouped(), "within(T, 1)", 1 - 2*math.Exp(-rate) + math.Exp(-1.8*rate)},
		"both":           {pair, grouped("T=1"), "average(T, 3)", 1 - 2*meanUp(rate) + meanUp(1.8*rate)},
		// A has been in use for 0.25 and B for 0.75, so only a common cause in the last 0.25 takes both.
		"staggered": {pair, grouped("A=1", "B=1+0.5"), "at(T, 1.25)",
			1 - math.Exp(-rate*0.25) - math.Exp(-rate*0.75) + math.Exp(-rate*(0.75+0.8*0.25))},
		"tested spare": {tree("T wsp A B", "A lambda=1", "B lambda=1 dorm=0"), all, "at(T, 1.5)", 1 - 1.5*math.Exp(-0.5)},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, read(t, test.text, test.options), test.measure, test.want)
			test.options.Method = Net
			expect(t, read(t, test.text, test.options), test.measure, test.want)
		})
	}
}

// randomTested gives a static tree over four events, with tests and a common cause of all sorts.
func randomTested(seed int) (text string, options Options) {
	g := &grower{Rand: rand.New(rand.NewPCG(uint64(seed), 9))}
	for i := range 4 {
		name, more := fmt.Sprint("E", i), ""
		if i > 1 {
			more = g.pick("", "", " repair=2", " phases=2")
		}
		g.add(name, "lambda=0.4"+more)
		if test := g.pick("", "1", "1", "0.5", "1+0.5", "1.5+0", "1@0.7"); test != "" && (more == "" || !strings.Contains(test, "@")) {
			options.Tests = append(options.Tests, name+"="+test)
		}
	}
	g.add("P", "prob=0.3")
	for i := range 2 {
		g.add(fmt.Sprint("G", i), g.pick("and", "and", "or", "vot2", "vot2", "xor")+" "+strings.Join(g.some(3), " "))
	}
	if g.IntN(2) == 0 {
		options.CommonCauses = []string{"E0,E1=0.3"}
	}
	return tree(append(g.lines, "T "+g.pick("and", "or")+" G0 G1")...), options
}

func TestTestedTreesAgreeWithTheirNets(t *testing.T) {
	for seed := range *seeds / 2 {
		text, options := randomTested(seed)
		own := read(t, text, options)
		options.Method = Net
		net := read(t, text, options)
		for _, question := range []string{"at(T, 2.2)", "within(T, 2.2)", "average(T, 2.2)", "per_hour(T, 2.2)", "per_flight_hour(T, 0.5)"} {
			agree(t, Auto, attempt(t, own, question, solve.Settings{}), answer(t, net, question))
		}
		for _, format := range []string{toOpenPSA, toGalileo} {
			if file, err := Export(format, own, own.Net, measure(t, own, "at(T, 1)"), "T"); err == nil {
				agree(t, Method(format), answer(t, read(t, string(file.Data), Options{}), "at(T, 2.2)"), answer(t, own, "at(T, 2.2)"))
			} else if !strings.Contains(err.Error(), "express") {
				t.Error(err)
			}
		}
		if t.Failed() {
			t.Fatalf("seed %d, with %v and %v:\n%s", seed, options.Tests, options.CommonCauses, text)
		}
	}
}

func TestATestRenewsAWeibullLifetime(t *testing.T) {
	text, options := tree("T shape=2 rate=2"), Options{Tests: []string{"T=1"}}
	expect(t, read(t, text, options), "at(T, 2.5)", failed(1./16))
	got := attempt(t, read(t, text, options), "within(T, 2.5)", solve.Settings{Precision: 0.05})
	if want := failed(0.25 + 0.25 + 1./16); got.Err != nil || !near(got.Value, want, 0.1) {
		t.Errorf("got %v (%v), want %v", got.Value, got.Err, want)
	}
}

func TestLargeTestedTree(t *testing.T) {
	const pairs, rate = 500, 1e-3
	lines, top := []string{}, "T or"
	for i := range pairs {
		lines = append(lines, fmt.Sprintf("G%d and A%[1]d B%[1]d; A%[1]d lambda=1e-3; B%[1]d lambda=1e-3", i))
		top += fmt.Sprint(" G", i)
	}
	m := read(t, tree(append(lines, top)...), Options{Tests: []string{"A*=1", "B*=2"}})
	down := func(b float64) float64 { return failed(-pairs * math.Log1p(-failed(rate)*failed(rate*b))) }
	expect(t, m, "per_hour(T, 10)", (down(1)+down(2))/2)
}

func TestBadTestsAndGroups(t *testing.T) {
	text := tree("T or A B P W", "A lambda=1", "B lambda=2", "P prob=0.1", "W shape=2 rate=1")
	for want, options := range map[string]Options{
		"the interval must be positive":                   {Tests: []string{"A=0"}},
		"cannot test X":                                   {Tests: []string{"X=1"}},
		"no event in it has a failure rate":               {Tests: []string{"P=1"}},
		"which W lacks":                                   {Tests: []string{"T=1@0.5"}},
		"lambda of A is 1, and that of B is 2":            {CommonCauses: []string{"A,B=0.1"}},
		"beta must be from 0 to 1":                        {CommonCauses: []string{"A,B=2"}},
		"at least two members":                            {CommonCauses: []string{"A,A=0.1"}},
		"one of A and P has a rate":                       {CommonCauses: []string{"A,P=0.1"}},
		"A is in another common-cause group":              {CommonCauses: []string{"A,B=0.1", "A,B=0.2"}},
		`test.interval of "A" is -1, but must be above 0`: {Tests: []string{"A=1"}, Set: map[string]float64{"A.test.interval": -1}},
	} {
		if _, err := Read(Galileo, "f", text, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
