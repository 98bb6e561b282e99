package safety

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"faultnet/internal/diag"
	"faultnet/petri"
	"faultnet/solve"
)

func TestHazardsHaveTheirClosedForms(t *testing.T) {
	const hours, wear, burst = 1000.0, 1e-4, 2e-8
	fails := func(rate float64) float64 { return -math.Expm1(-rate * hours) }
	pump := fails(wear + burst)
	want := map[string]float64{
		"Failed": pump * pump, "left.Failed": pump, "right.Failed": pump,
		"event left.Burst": pump * burst / (wear + burst), "event right.Burst": pump * burst / (wear + burst),
		"sensor.dies{Loss}": fails(3e-6), "sensor.reading{Loss}": fails(7e-6), "sensor.reading{Drift}": fails(5e-6),
		"sensor.drain": fails(6e-6),
	}
	table, err := AssessHazards(t.Context(), openHazards(t), "1000h", solve.Settings{})
	if err != nil || len(table.Hazards) != 10 {
		t.Fatalf("%+v, %v", table, err)
	}
	for _, h := range table.Hazards {
		if p := want[h.Condition]; !(math.Abs(h.Mission.Value/p-1) < 1e-6 && math.Abs(h.PerHour.Value*hours/p-1) < 1e-6) {
			t.Errorf("%s has %g, and %g an hour; want %g", h.Condition, h.Mission.Value, h.PerHour.Value, p)
		}
	}
}

// A common cause takes a share of an event's rate, and so leaves the probability of that event as it is.
func TestAnEventCountsWhenACommonCauseBringsIt(t *testing.T) {
	const hours, wear, burst = 1000.0, 1e-4, 2e-8
	criteria := Criteria{States: []string{"left.Burst"}, Target: &Target{Value: 0.5}, Time: "1000h"}
	v, err := Verify(t.Context(), openHazards(t, "left.Burst,right.Burst=0.5"), criteria, solve.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	want := -math.Expm1(-(wear+burst)*hours) * burst / (wear + burst)
	if got := v.Checks[0].Result; !(math.Abs(got.Value/want-1) < 1e-6) {
		t.Errorf("got %+v, want %g", got, want)
	}
}

func TestACommonCauseIsASingleFailure(t *testing.T) {
	for count, groups := range [][]string{nil, {"left.Wear,right.Wear=1e-9"}} {
		v, err := Verify(t.Context(), openHazards(t, groups...), Criteria{States: []string{"Failed"}}, solve.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if c := v.Checks[0]; len(c.SinglePoints) != count || (c.Verdict == NotMet) != (count > 0) {
			t.Errorf("with %v the verdict is %s, and the single points are %v", groups, c.Verdict, c.SinglePoints)
		}
	}
}

func writeRequirements(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "requirements.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestATargetComesFromTheFirstSourceThatHasOne(t *testing.T) {
	file := writeRequirements(t, "hazard,target,severity\nFC-1,3e-8/h,minor\nleft.Burst,1e-7,\nsensor.drain,,hazardous\n")
	general := &Target{Value: 0.5}
	for _, c := range []struct {
		criteria  Criteria
		condition string
		target    Target
		source    Source
		severity  string
	}{
		{Criteria{}, "Failed", Target{2e-8, true}, FromModel, "catastrophic"},
		{Criteria{}, "sensor.drain", Target{1e-3, true}, FromSeverity, "minor"},
		{Criteria{Target: general}, "sensor.drain", *general, FromOption, "minor"},
		{Criteria{Target: general}, "right.Failed", Target{0.01, false}, FromModel, "minor"},
		{Criteria{Requirements: file, Target: general}, "Failed", Target{3e-8, true}, FromFile, "catastrophic"},
		{Criteria{Requirements: file}, "event left.Burst", Target{1e-7, false}, FromFile, "hazardous"},
		{Criteria{Requirements: file}, "sensor.drain", Target{1e-7, true}, FromSeverity, "hazardous"},
	} {
		v, err := Verify(t.Context(), openHazards(t), c.criteria, solve.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		got := v.Checks[slices.IndexFunc(v.Checks, func(check *Check) bool { return check.Condition == c.condition })]
		if *got.Target != c.target || got.Source != c.source || got.Severity != c.severity {
			t.Errorf("%+v: %s is %s, and has %v from %s", c.criteria, c.condition, got.Severity, got.Target, got.Source)
		}
	}
}

// 1 - exp(-6e-6) is 3e-6 of itself below 6e-6, and 1e-9 of itself is a smaller gap than six digits show.
func TestACloseTargetIsDecided(t *testing.T) {
	exact := -math.Expm1(-6e-6)
	for target, want := range map[float64]Verdict{exact * (1 + 1e-9): Met, exact * (1 - 1e-9): NotMet} {
		criteria := Criteria{States: []string{"sensor.drain"}, Target: &Target{Value: target}}
		if v, err := Verify(t.Context(), openHazards(t), criteria, solve.Settings{}); err != nil || v.Verdict() != want {
			t.Errorf("%g: %v, %v", target, v.Verdict(), err)
		}
	}
}

func TestOnlyAResultWithoutDoubtIsMet(t *testing.T) {
	caveat := func(kind petri.CaveatKind, direction petri.Direction) []petri.Caveat {
		return []petri.Caveat{{Kind: kind, Direction: direction}}
	}
	for _, c := range []struct {
		result solve.Result
		want   []Reason
	}{
		{solve.Result{Lower: 0.1, Upper: 0.5}, nil},
		{solve.Result{Lower: 0.1, Upper: 0.2, Caveats: caveat(petri.Unquantified, petri.Lower)}, nil},
		{solve.Result{Lower: 0.1, Upper: 0.2, Caveats: caveat(petri.MethodNote, petri.Unstated)}, nil},
		{solve.Result{Lower: 0.1, Upper: 0.2, Caveats: caveat(petri.Unquantified, petri.Higher)}, []Reason{MissingRate}},
		{solve.Result{Lower: 0.1, Upper: 0.2, Caveats: caveat(petri.Assumed, petri.HigherOrLower)}, []Reason{Assumption}},
		{solve.Result{Lower: 0.4, Upper: 0.6}, []Reason{TooClose}},
		{solve.Result{Lower: 0.6, Upper: 0.6, Optimistic: new(0.4)}, []Reason{TooClose}},
		{solve.Result{Lower: 0.6, Upper: 0.7, Caveats: caveat(petri.Unquantified, petri.Higher)}, []Reason{AboveTarget}},
		{withBounds(solve.Result{Err: &solve.LimitError{}}), []Reason{NotSolved}},
	} {
		if got := shortfalls(c.result, 0.5); !slices.Equal(got, c.want) {
			t.Errorf("%+v gives %v, want %v", c.result, got, c.want)
		}
	}
}

func TestTargetsAsPeopleWriteThem(t *testing.T) {
	for want, texts := range map[Target][]string{
		{1e-4, false}: {"1e-4", "0,0001", "1,00E-04", "0.01 %", "≤ 1e-4", "1×10⁻⁴", "10^-4", "1e−4 per mission"},
		{1e-9, true}:  {"1e-9/h", "1E-09 / FH", "<1e-9 per flight hour", "1 FIT", "1e-9 h^-1", "1e-9 h⁻¹", "1e-9 1/h", "8.76e-6/y"},
	} {
		for _, text := range texts {
			if got, err := ParseTarget(text); err != nil || got.PerHour != want.PerHour || math.Abs(got.Value/want.Value-1) > 1e-15 {
				t.Errorf("%q gives %v and %v", text, got, err)
			}
		}
	}
	for _, text := range []string{
		"", "0", "1", "-1e-9", "nan", "1e-9h", "1e-9/km", "10-9", "1e-9 2", "1.000,5", "> 1e-9", "SIL 2", "1e-999",
	} {
		if got, err := ParseTarget(text); err == nil {
			t.Errorf("%q gives %v", text, got)
		}
	}
}

func TestOneRequirementInManyFiles(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("State\tLimit\tTime\r\nFailed\t2.5e-7/h\t1.5h\r\n")
	western, _ := charmap.Windows1252.NewEncoder().String("Sécurité;;\nCondition;Target;Time\nFailed;2,5E-07/h;1,5 h\n")
	for _, text := range []string{
		wide, western,
		"\uFEFFsep=;\nTime [h];Target (per flight hour);Condition\n\n1,5;2,5E-07;Failed\n;;\n",
		"# a comment\ncondition, target, unit, mission time\nFailed, \"2,5e-7\", 1/h, 1.5 hours\n",
		"Failure condition|THR|Exposure time\n'Failed|=\"2.5e-7\"|1.5h\n",
		"Failed;2,5e-7/h;1,5h\n",
		"condition,target\n\"per_flight_hour(Failed, 1.5h)\",250 FIT\n",
	} {
		var log diag.Log
		rows := readRequirements(writeRequirements(t, text), &log)
		if log.Err() != nil || len(rows) != 1 || rows[0].condition != "Failed" || rows[0].time != "1.5h" ||
			rows[0].target == nil || *rows[0].target != (Target{2.5e-7, true}) {
			t.Errorf("%q gives %+v and %v", text, rows, log.Err())
		}
	}
}

func TestAnAmbiguousFileIsRefused(t *testing.T) {
	for _, text := range []string{
		"", "condition,target\n", "condition,targt\nFailed,1e-3\n", "condition,PFD,PFH\nFailed,1e-3,1e-7\n",
		"condition;target;time\nFailed;1e-3;8.760\n", "condition,target,measure\nFailed,1e-3/h,PFDavg\n",
		"condition,target,measure\nFailed,1e-3,PFDavg\n", "condition,target,severity\nFailed,1e-3,grave\n",
		"condition,target\n\"Failed, 5h\",1e-3\n", "condition,target,notes\nFailed,1e-3,\"open\nleft.Failed,1e-9,\n",
	} {
		if _, err := Verify(t.Context(), openHazards(t), Criteria{Requirements: writeRequirements(t, text)}, solve.Settings{}); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}
