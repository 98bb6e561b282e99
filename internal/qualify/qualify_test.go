package qualify

import (
	"slices"
	"strings"
	"testing"

	"faultnet/faulttree"
	"faultnet/solve"
	"faultnet/transform"
)

func TestEveryCasePasses(t *testing.T) {
	report, err := Run(t.Context(), Cases())
	if err != nil {
		t.Fatal(err)
	}
	for _, o := range report.Cases {
		if !o.Passed {
			t.Errorf("%s: %s", o.Case, o.Problem)
		}
		if o.TracesTo == nil {
			t.Errorf("%s is traced to no operational requirement", o.Case)
		}
	}
	for _, r := range report.Requirements {
		if !r.Passed {
			t.Errorf("%s has not passed; its cases are %v", r.ID, r.Cases)
		}
	}
}

func TestEveryRuleAndMethodHasACase(t *testing.T) {
	var shown []string
	for _, c := range Cases() {
		shown = append(shown, c.Requirements...)
	}
	for _, requirement := range slices.Concat(
		requirements("rule", transform.Rules()...), requirements("method", solve.Methods()...),
		requirements("reduction off", solve.Reductions()...), requirements("tree method", faulttree.Methods()...),
	) {
		if !slices.Contains(shown, requirement) {
			t.Errorf("no case in cases.go shows %q", requirement)
		}
	}
}

func TestAWrongValueIsReportedAsAFailure(t *testing.T) {
	wrong, outside, broken := pairSteady("wrong"), pairSteady("outside"), pairSteady("broken")
	wrong.Want *= 1 + 1e-5
	outside.Want *= 1 + 1e-8 // within the tolerance, but not within the bounds
	outside.Settings.Precision = 1e-12
	broken.Measure = "steady(Nothing)"
	accepted, sets := invalidCases()[0], cutSetCases()[0]
	accepted.File, sets.WantText = "spares.dft", "{supply.supply}"
	report, err := Run(t.Context(), []Case{pairSteady("right"), wrong.shows("measure", "steady"), outside, broken, accepted, sets})
	if err != nil {
		t.Fatal(err)
	}
	if report.Passed != 1 || report.Failed != 5 {
		t.Errorf("%d passed and %d failed, want 1 and 5", report.Passed, report.Failed)
	}
	if i := slices.IndexFunc(report.Requirements, func(r Requirement) bool { return r.Passed }); i >= 0 {
		t.Errorf("%s has passed without a case that has", report.Requirements[i].ID)
	}
	page, err := report.HTML()
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"5 of 6 cases failed", "more than the tolerance", "leave out the expected value", "unknown name Nothing", "was accepted",
		"is not what was expected",
	} {
		if !strings.Contains(string(page), want) {
			t.Errorf("the page does not say %q", want)
		}
	}
}
