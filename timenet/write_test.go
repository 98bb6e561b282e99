package timenet

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"faultnet/internal/formattest"
	"faultnet/netfile"
	"faultnet/petri"
)

var generations = map[string]formattest.Format{
	"ilmenau": formattest.OneFile(Write, Read),
	"berlin":  formattest.OneFile(WriteBerlin, Read),
}

func TestRandomNetsKeepTheirValues(t *testing.T) {
	generations["ilmenau"].RandomNets(t, 60)
	generations["berlin"].RandomNets(t, 30)
}

func TestSchema(t *testing.T) {
	for name, format := range generations {
		var exports []*netfile.Export
		for seed := range uint64(20) {
			_, export := format.Through(t, formattest.RandomNet(seed))
			exports = append(exports, export)
		}
		formattest.Validate(t, exports, "timenet-"+name+"/eDSPN.xsd", "xmllint", "--noout", "--nonet", "--schema")
	}
}

func TestTimingsAndCaveats(t *testing.T) {
	for _, format := range generations {
		format.Timings(t, petri.Deterministic, petri.Uniform)
		format.Caveats(t)
	}
}

func TestKeepsToWhatTimeNETTakes(t *testing.T) {
	net := formattest.Unit(0, petri.Exponential, 4)
	net.Parameters = []petri.Parameter{{Name: "lambda", Value: petri.Const(1.25e-9)}}
	net.Transitions[0].Rate = petri.Param(0)
	net.Places[0].Name, net.Places[1].Name = strings.Repeat("rack.", 9)+"Up", strings.Repeat("rack.", 9)+"Down"
	net.Measures[0].Expr = petri.Apply(petri.OpNe, petri.Tokens(1), petri.Const(0))
	_, export := generations["ilmenau"].Through(t, net)
	if file := string(export.Data); !strings.Contains(file, `delay="800000000.0"`) || !strings.Contains(file, "/=0)") ||
		strings.Contains(file, "<definition") {
		t.Errorf("want a literal mean delay and /= in\n%s", file)
	}
	for _, name := range export.Names {
		if len(name.InFile) > 28 {
			t.Errorf("%s is too long", name.InFile)
		}
	}
}

func TestWarnsOfAnalysisLimits(t *testing.T) {
	net := formattest.Unit(1, petri.Deterministic, 1)
	if _, export := generations["ilmenau"].Through(t, net); len(export.Warnings) > 0 {
		t.Errorf("a sound net drew %q", export.Warnings)
	}
	net.Places[0].Initial, net.Transitions[0].Timing, net.Transitions[0].Delay = petri.Const(2), petri.Deterministic,
		net.Transitions[1].Delay
	net.Transitions[1].Outputs = nil
	_, export := generations["ilmenau"].Through(t, net)
	formattest.Mentions(t, export.Warnings, "dead marking")
	formattest.Mentions(t, export.Warnings, "fail and repair can run at once")
}

// With every detail of the note gone, the stored condition at the time must still give the measure.
func TestTransientMeasuresAreStoredAsConditions(t *testing.T) {
	down := petri.Tokens(1)
	for name, format := range generations {
		net := formattest.Unit(1, petri.Exponential, 3)
		net.Measures = []petri.Measure{
			{Name: "now", Kind: petri.At, Expr: down, Time: 2}, {Name: "ever", Kind: petri.Within, Expr: down, Time: 2},
		}
		back, export := format.Through(t, net)
		formattest.Mentions(t, export.Warnings, "transient analysis up to the time 2.0, and read the measure ever")
		if len(back.Measures) != 2 || back.Measures[1].Kind != petri.Within || back.Measures[1].Time != 2 {
			t.Errorf("%s: the measures are read back as %+v", name, back.Measures)
		}
		export.Data = regexp.MustCompile(`(?s)<!--.*?-->`).ReplaceAll(export.Data, nil)
		bare, _, err := format.Read(export)
		if err != nil || len(bare.Measures) != 2 {
			t.Fatalf("%s: %v\n%s", name, err, export.Data)
		}
		for i, want := range []float64{-math.Expm1(-8) / 4, -math.Expm1(-2)} {
			condition := petri.NewParser(bare, nil).FormatExpr(bare.Measures[i].Expr)
			formattest.Expect(t, bare, "at("+condition+", 2)", want)
		}
	}
}

func TestALongNameLosesItsPathAndKeepsItsState(t *testing.T) {
	net := formattest.Unit(1, petri.Exponential, 1)
	const path = "autopilot.navigation.receiver2"
	net.Places[0].Name, net.Places[1].Name = path+".Error_Free", path+".PermanentlyFailed"
	net.Transitions[0].Name, net.Transitions[0].Origin.Component = path+".Error_Free.to.Failed", path
	net.Measures[0].Name = "steady(" + path + ".PermanentlyFailed)"
	_, export := generations["ilmenau"].Through(t, net)
	var got []string
	for _, name := range export.Names {
		got = append(got, name.InFile)
	}
	want := []string{"aut_nav_re2_Error_Free", "re2_PermanentlyFailed", "re2_Error_Free_to_Failed", "repair",
		"ste_re2_PermanentlyFailed"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWithinDoesNotSpoilAStationaryMeasure(t *testing.T) {
	net := formattest.Unit(1, petri.Exponential, 3)
	net.Measures = append(net.Measures[:1], petri.Measure{Name: "ever", Kind: petri.Within, Expr: petri.Tokens(1), Time: 2})
	stored := func() int {
		_, export := generations["ilmenau"].Through(t, net)
		return strings.Count(string(export.Data), "<measure ")
	}
	if count := stored(); count != 2 {
		t.Errorf("a net that keeps one closed class stores %d measures", count)
	}
	// The unit starts as new, and is worn or not before it comes into use.
	net.Places[0].Initial = nil
	net.Places = append(net.Places, petri.Place{Name: "New", Initial: petri.Const(1)}, petri.Place{Name: "Worn"})
	for name, move := range map[string][2]int{"wear": {2, 3}, "use": {2, 0}, "mend": {3, 0}} {
		net.Transitions = append(net.Transitions, petri.Transition{Name: name, Timing: petri.Exponential, Rate: petri.Const(1),
			Inputs: []petri.Arc{{Place: move[0]}}, Outputs: []petri.Arc{{Place: move[1]}}})
	}
	net.Measures[1].Expr = petri.Tokens(3)
	if count := stored(); count != 1 {
		t.Errorf("a net that would get two closed classes stores %d measures", count)
	}
}
