package qualify

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"faultnet"
	"faultnet/safety"
)

func cutSetCases() []Case {
	sets := func(name, file, root, condition, want string) Case {
		return Case{
			Name: "cut sets " + name, File: file, Options: faultnet.Options{Root: root}, Measure: "within(" + condition + ", 1h)",
			WantText: want, Whole: true, Source: "read off the model", observe: observeCutSets,
		}.shows("cut sets", name)
	}
	grouped := sets("with a common cause", "plant.aadl", "Top.pair", "Failed", "{a.Failure, b.Failure} {common_cause_a_b}")
	grouped.Options.CommonCauses = []string{"a.Failure,b.Failure=0.1"}
	return []Case{
		sets("of a shared supply", "plant.aadl", "Top.supplied", "Failed", "{a.Failure, b.Failure} {supply.supply}"),
		sets("of a vote", "osate/ormore-2of3/instances/m_Top_i_Instance.aaxl2", "", "Failed", "{a.E, b.E} {a.E, c.E} {b.E, c.E}"),
		sets("of a dynamic tree", "spares.dft", "", "top", "{Main, Spare} {Sensor, Valve}"),
		grouped,
	}
}

func observeCutSets(ctx context.Context, c Case, path string) (string, error) {
	const most = 100
	model, err := faultnet.Open(path, c.Options)
	if err != nil {
		return "", err
	}
	measures, err := model.Measures([]string{c.Measure}, "")
	if err != nil {
		return "", err
	}
	causes, err := safety.CutSets(ctx, model, measures[0], most, c.Settings)
	if err != nil {
		return "", err
	}
	if !causes.Exhaustive {
		return "", errors.New("the cut sets may not be all")
	}
	var sets []string
	for _, set := range causes.CutSets {
		sets = append(sets, "{"+strings.Join(slices.Sorted(slices.Values(set.Causes)), ", ")+"}")
	}
	slices.Sort(sets)
	return strings.Join(sets, " "), nil
}

// testCases have two units without repair, of which one suffices.
func testCases() []Case {
	const interval, beta, flight = 100.0, 0.1, 10.0
	tested := func(name, measure string, want float64, formula string, tests ...string) Case {
		c := plant(name, "channels", measure, want, formula)
		c.Options.Tests = tests
		return c
	}
	// mean is that of exp(-rate × time) over an interval.
	mean := func(rate float64) float64 { return by(rate, interval) / (rate * interval) }
	both := by(lambda, interval) * by(lambda, interval)
	hidden := 0.0
	for end := flight; end <= interval; end += flight {
		hidden += by(lambda, flight) * by(lambda, end) / interval
	}
	grouped := tested("common cause", "average(Failed, 1000h)", 1-2*mean(lambda)+mean((2-beta)*lambda),
		"1 - 2 m(λ) + m((2-β)λ), where m(x) is the mean of exp(-xt) over an interval", "Channel=100h")
	grouped.Options.CommonCauses = []string{"a.Failure,b.Failure=0.1"}
	return []Case{
		tested("average", "average(Failed, 1000h)", 1-2*mean(lambda)+mean(2*lambda),
			"1 - 2 m(λ) + m(2λ), where m(x) is the mean of exp(-xt) over an interval", "Channel=100h").shows("measure", "average"),
		tested("per hour", "per_hour(Failed, 1000h)", both/interval, "(1 - exp(-λτ))² / τ", "Channel=100h").shows("measure", "per_hour"),
		tested("per flight hour", "per_flight_hour(Failed, 10h)", hidden,
			"the sum over the ten flights of (1 - exp(-λF)) (1 - exp(-λkF)), divided by τ", "b=100h").shows("measure", "per_flight_hour"),
		tested("ten test intervals", "within(Failed, 1000h)", -math.Expm1(10*math.Log1p(-both)),
			"1 - (1 - (1 - exp(-λτ))²)¹⁰", "Channel=100h").shows("test", "renews a part"),
		tested("coverage", "at(a.FailStop, 150h)", 1-math.Exp(-lambda*50)*(1-0.4*by(lambda, interval)),
			"a failure in the first interval is missed with the chance 0.4", "a=100h@60%").shows("test", "coverage"),
		grouped.shows("common cause", "beta factor"),
	}
}
