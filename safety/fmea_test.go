package safety

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"faultnet"
	"faultnet/petri"
	"faultnet/solve"
)

// valve opens the fixture, with pairs of texts replaced.
func valve(t *testing.T, options faultnet.Options, replacements ...string) *faultnet.Model {
	t.Helper()
	text, err := os.ReadFile("../testdata/fmea/valve.aadl")
	if err != nil {
		t.Fatal(err)
	}
	return openText(t, strings.NewReplacer(replacements...).Replace(string(text)), options)
}

// modesOf analyses a mission of ten hours.
func modesOf(t *testing.T, model *faultnet.Model) (*FMEA, map[string]FailureMode) {
	t.Helper()
	table, err := FailureModes(t.Context(), model, nil, "10h", solve.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	modes := map[string]FailureMode{}
	for _, m := range table.Modes {
		modes[m.Cause] = m
	}
	return table, modes
}

func singlePoints(table *FMEA) (causes []string) {
	for _, m := range table.Modes {
		if m.SinglePoint {
			causes = append(causes, m.Cause)
		}
	}
	return causes
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestCriticalityFollowsBranchesPathsAndDelays(t *testing.T) {
	table, modes := modesOf(t, valve(t, faultnet.Options{}))
	same(t, "single points", singlePoints(table), []string{"filter.Upset", "sensor.Fault", "housing.Failed"})
	for name, want := range map[string]struct{ rate, chance float64 }{
		"sensor.Fault": {1e-5, 0.3 * 0.5}, "filter.Upset": {1e-4, math.Exp(-2)},
	} {
		e := modes[name].Effects[0]
		near(t, name+"'s rate", modes[name].Rate, want.rate, 1e-12)
		near(t, name+"'s effect probability", e.Probability, want.chance, 1e-6)
		near(t, name+"'s criticality", e.Criticality, want.chance*want.rate*10, 1e-6)
		same(t, name+"'s severity", e.Severity, "catastrophic")
	}
	if housing := modes["housing.Failed"]; !math.IsNaN(housing.Rate) || !math.IsNaN(housing.Effects[0].Criticality) {
		t.Errorf("a failure mode without a rate has figures: %+v", housing)
	}
	same(t, "path", modes["sensor.Fault"].Path, []string{
		"sensor.Dangerous", "sensor.reading{ItemValueError}", "valve.reading{ItemValueError}", "valve.flow_out{ItemValueError}", "Failed",
	})
}

func TestRedundancyMasksAndGapsAreListed(t *testing.T) {
	table, modes := modesOf(t, valve(t, faultnet.Options{}))
	mains := modes["mains.outage"]
	same(t, "own hazard", mains.Effects[0].Severity, "minor")
	same(t, "partners", mains.Contributions[0].With, []string{"battery.outage"})
	same(t, "furthest effects", modes["mains.lag"].Furthest, []string{"valve.main{LateDelivery}"})
	same(t, "why they end", slices.Concat(modes["mains.lag"].Ends, mains.Ends), []string{"unhandled", "masked"})
	same(t, "local effect of a second failure", modes["filter.Latch"].Local, []string{"filter.Stuck"})
	var unhandled []string
	for _, u := range table.Unhandled {
		unhandled = append(unhandled, u.Error+" by "+strings.Join(u.Causes, " "))
	}
	same(t, "unhandled", unhandled, []string{"valve.main{LateDelivery} by mains.lag", "valve.reserve{LateDelivery} by battery.lag"})
}

func TestAnErrorThatAlwaysEndsBeforeItsDelayHasNoEffect(t *testing.T) {
	for lasts, want := range map[string]bool{"1 hr .. 1 hr": false, "3 hr .. 3 hr": true} {
		_, modes := modesOf(t, valve(t, faultnet.Options{},
			"OccurrenceDistribution => [OccurrenceRate => 1.0; Distribution => Poisson;]",
			"DurationDistribution => [Duration => "+lasts+"; Distribution => Fixed;]"))
		same(t, "an upset of "+lasts, modes["filter.Upset"].SinglePoint, want)
	}
}

func TestWithoutARootStateTheFurthestEffectsCount(t *testing.T) {
	table, modes := modesOf(t, valve(t, faultnet.Options{}, "[housing.Failed or valve.flow_out {BadValue, ServiceOmission}]-> Failed",
		"[others]-> Working"))
	if !table.Furthest {
		t.Error("the end effects are not the furthest")
	}
	same(t, "end effect", modes["sensor.Fault"].Effects[0].Name, "valve.flow_out{ItemValueError}")
	same(t, "contribution", modes["mains.outage"].Contributions[0].Name, "valve.flow_out{ServiceOmission}")
}

func TestAComponentThatFailsInTwoStepsIsNamed(t *testing.T) {
	table, modes := modesOf(t, valve(t, faultnet.Options{}, "leak: Upsetting", "leak: Stuck"))
	same(t, "components", table.SingleComponents, []string{"filter"})
	same(t, "partners", modes["filter.Upset"].Contributions[0].With, []string{"filter.Latch"})
	same(t, "why it ends", modes["filter.Upset"].Ends, []string{"masked"})
}

func TestACertainFailureIsListedAndAllowedFor(t *testing.T) {
	table, modes := modesOf(t, valve(t, faultnet.Options{Probabilities: true, Set: map[string]float64{"mains.outage": 1}}))
	if modes["mains.outage"].Rate != 1 {
		t.Error("the certain failure has no row")
	}
	if !slices.Contains(singlePoints(table), "battery.outage") {
		t.Errorf("the last supply is not among the single points %v", singlePoints(table))
	}
}

func TestCutSetsHaveStatesWithoutACauseAndNoDelays(t *testing.T) {
	model := valve(t, faultnet.Options{})
	failure := measure(t, model, "within(Failed, 10h)")
	causes, err := CutSets(t.Context(), model, failure, 10, solve.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	var sets [][]string
	for _, set := range causes.CutSets {
		sets = append(sets, slices.Sorted(slices.Values(set.Causes)))
	}
	same(t, "cut sets", sets, [][]string{{"filter.Upset"}, {"sensor.Fault"}, {"housing.Failed"}, {"battery.outage", "mains.outage"}})
	found, err := SinglePoints(t.Context(), model, []*petri.Expr{failure.Expr, petri.Not(failure.Expr)}, solve.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	slices.Sort(found[0].Causes)
	same(t, "single failures", found, []SingleFailures{
		{Causes: []string{"filter.Upset", "housing.Failed", "sensor.Fault"}}, {Initially: true},
	})

	model = valve(t, faultnet.Options{Set: map[string]float64{"sensor.Fault": 0, "filter.Upset": 0}})
	found, err = SinglePoints(t.Context(), model, []*petri.Expr{measure(t, model, "within(Failed, 1h)").Expr}, solve.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	same(t, "those whose rate is not zero", found[0].Causes, []string{"housing.Failed"})
}
