package faulttree

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"faultnet/solve"
)

func TestInspectionsHaveTheirClosedForms(t *testing.T) {
	pair := []string{"B lambda=0.1 dorm=1 interval=1", "C lambda=0.1 dorm=1 interval=1"}
	// Both fail within a time between inspections, which has two stages of rate 2, with these means of exp(-rate * age).
	mean := func(rate float64) float64 { return 1/(2+rate) + 2/((2+rate)*(2+rate)) }
	both := mean(0) - 2*mean(0.1) + mean(0.2)
	for name, test := range map[string]struct {
		text, measure string
		want          float64
	}{
		"wear is seen":   {tree("I 1insp2 T", "T lambda=0.5 phases=2 interval=1"), "mttf(T)", 12},
		"late threshold": {tree("I 1insp2 T", "T lambda=1 phases=3 interval=2"), "mttf(T)", 7},
		"spare":          {tree(append(pair, "T csp B C", "I 2insp2 T B C")...), "steady(T)", both},
		"pand":           {tree(append(pair, "T pand B C", "I 2insp2 B C")...), "steady(T)", both / 2},
		"then repair":    {tree("I 1insp2 T", "T lambda=1 repair=4"), "steady(T)", 3. / 7},
		"two of them":    {tree("I 1insp2 T", "J 1insp3 T", "T lambda=1 interval=1"), "steady(T)", 1. / 6},
		"never renewed":  {tree("I 1insp2 T", "T lambda=1"), "at(T, 1)", failed(1)},
		"can fail":       {tree("I 2insp2 T", "T lambda=0.1 prob=0.4 interval=1"), "within(T, 1)", 0.4 * failed(0.1)},
		// N is down for good, but calls for work only once, which renews T although its wear cannot be seen.
		"called once":      {tree("I 1insp2 T N", "T lambda=1 phases=2 interval=2", "N prob=1"), "mttf(T)", 20. / 9},
		"fixed times":      {tree(append(pair, "T and B C", "I insp3 B", "J insp2 C")...), "at(T, 5)", failed(0.2) * failed(0.1)},
		"fixed, with wear": {tree("I insp2 T", "T lambda=1 phases=2 interval=1"), "at(T, 3)", 1 - 2/math.E},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, read(t, test.text, Options{Dialect: DFTCalc}), test.measure, test.want)
		})
	}
}

// TestRenewalAgreesWithTheNet has one inspection for all events of random trees. The whole method takes the cycle at any size.
func TestRenewalAgreesWithTheNet(t *testing.T) {
	events, cycles := regexp.MustCompile(`(?m)^(\w+) (lambda=\S+|prob=\S+)`), 0
	eachTree(t, *seeds/2, recipe{}, func(text string, dialect Dialect) {
		inspection := "I 2insp3"
		for _, event := range events.FindAllStringSubmatch(text, -1) {
			inspection += " " + event[1]
		}
		text = strings.ReplaceAll(events.ReplaceAllString(text, "$1 interval=1 $2"), "prob=", "lambda=") + inspection + ";"
		for _, question := range []string{"steady(T)", "mttf(T)"} {
			if got := attempt(t, read(t, text, Options{Dialect: dialect, Method: Whole}), question, solve.Settings{}); got.Err == nil {
				agree(t, Whole, got, answer(t, read(t, text, Options{Dialect: dialect, Method: Net}), question))
				cycles++
			}
		}
	})
	if cycles < *seeds/2 {
		t.Errorf("only %d results were compared", cycles)
	}
}

// TestLargeInspectedTree has 60 events of different rates in series, which one exponential inspection renews.
func TestLargeInspectedTree(t *testing.T) {
	top, inspection, lines, sum := "T or", "I 1insp2", []string{}, 0.0
	for i := 1; i <= 60; i++ {
		top, inspection, sum = top+fmt.Sprint(" E", i), inspection+fmt.Sprint(" E", i), sum+float64(i)/1000
		lines = append(lines, fmt.Sprintf("E%d lambda=%[1]de-3 interval=1", i))
	}
	m := read(t, tree(append(lines, top, inspection)...), Options{})
	expect(t, m, "steady(T)", sum/(sum+2))
	expect(t, m, "mttf(T)", 1/sum)
}
