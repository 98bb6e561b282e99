package annex2_test

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"faultnet/petri"
	"faultnet/transform"
	"faultnet/transform/internal/transformtest"
)

const (
	sendsA  = "error propagations o: out propagation {A}; end propagations; "
	sendsAB = "error propagations o: out propagation {A, B}; end propagations; "
	// user goes down on the first error, and stays there.
	user = `system User extends Top annex EMV2 {** use types P; use behavior P::Two;
  error propagations i: in propagation {A}; end propagations; component error behavior transitions Up -[i]-> Down; end component; **}; end User;`
	// unit fails at the rate 0.1, and then sends A.
	unit = `system Unit extends Top annex EMV2 {** use types P; use behavior P::Two; ` + sendsA +
		`component error behavior propagations Down -[]-> o; end component; properties RATE 0.1 Down; **}; end Unit;`
)

// whole declares Mid.i, and a root in which it feeds the user u.
func whole(body, annex string) string {
	return user + unit + "system Mid extends Top end Mid; system implementation Mid.i " + body +
		" annex EMV2 {** use types P; " + annex +
		" **}; end Mid.i; system implementation Top.i subcomponents m: system Mid.i; u: system User; connections c: " +
		"feature m.o -> u.i; end Top.i;"
}

func TestTheWholeDecidesWhatLeavesItsPort(t *testing.T) {
	pair := func(kind string) string {
		return "subcomponents a: system " + kind + "; b: system " + kind +
			"; connections ca: feature a.o -> o; cb: feature b.o -> o;"
	}
	const twoTypes = `system Both extends Top annex EMV2 {** use types P; error propagations o: out propagation {A, B};
  flows s: error source o; end propagations; properties RATE 0.1 s.A; RATE 0.2 s.B; **}; end Both;`
	const nested = `system Box extends Top end Box; system implementation Box.i subcomponents x: system Unit; connections c: feature x.o -> o; end Box.i;`
	const passing = `system Passing extends Unit annex EMV2 {** use types P; error propagations i: in propagation {A};
  flows p: error path i -> o; end propagations; properties RATE 0.3 i; **}; end Passing;`
	composite := func(rule string) string {
		return "use behavior P::Two; " + sendsA + behaviour("propagations Down -[]-> o;") + "composite error behavior states [" +
			rule + "]-> Down; end composite;"
	}
	vote := behaviour("propagations all -[a.o {A} and b.o {A}]-> o {A};")
	both := transformtest.By(0.1) * transformtest.By(0.1)
	transformtest.Run(t, emv2Prelude, []transformtest.Example{
		{Name: "at the root", Model: around(pair("Source"), sendsA+vote), Measure: "at(o, 1)", Want: both},
		{Name: "below the root", Model: whole(pair("Source"), sendsA+vote), Measure: "at(u.Down, 1)", Want: both},
		{Name: "through transitions", Measure: "at(u.Down, 1)", Want: both, Model: whole(pair("Source"),
			"use behavior P::Three; "+sendsA+
				behaviour("transitions Up -[a.o]-> Weak; Weak -[b.o]-> Down; propagations Down -[]-> o;"))},
		{Name: "through a composite state", Model: whole(pair("Unit"), composite("a.Down and b.Down")),
			Measure: "at(u.Down, 1)", Want: both},
		{Name: "through a part's part", Model: nested + whole(pair("Box.i"), composite("a.x.Down and b.x.Down")),
			Measure: "at(u.Down, 1)", Want: both},
		{Name: "over a delayed connection", Measure: "steady(u.Down)", Want: 0.01, Model: strings.Replace(
			`system Drawn extends Source annex EMV2 {** properties FIXED 0.1 s; **}; end Drawn;`+whole(pair("Drawn"), sendsA+vote),
			"u.i; end", "u.i; properties EMV2::PropagationTimeDelay => [Duration => 1 hr .. 1 hr; "+
				"Distribution => Exponential;] applies to c; end", 1)},
		{Name: "in place of propagation paths", Measure: "at(u.Down, 1)", Want: both,
			Model: whole("subcomponents a: system Source; b: system Source;",
				sendsA+vote+"propagation paths a.o -> o; b.o -> o; end paths;")},
		{Name: "an array", Measure: "at(o, 1)", Want: 3*both - 2*both*transformtest.By(0.1), Model: around(
			"subcomponents a: system Source[3]; connections c: feature a.o -> o {Connection_Pattern => ((All_To_One));};",
			sendsA+behaviour("propagations all -[2 ormore (a.o)]-> o;"))},
		{Name: "another part still passes", Measure: "at(o, 1)", Want: 1 - (1-both)*(1-transformtest.By(0.1)),
			Model: around(strings.Replace(pair("Source"), "connections", "x: system Source; connections cx: feature x.o -> o;",
				1), sendsA+vote)},
		{Name: "another type still passes", Model: twoTypes + around(pair("Both"), sendsAB+vote), Measure: "at(o{B}, 1)",
			Want: transformtest.By(0.4)},
		{Name: "the covered type does not", Model: twoTypes + around(pair("Both"), sendsAB+vote),
			Measure: "at(o{A}, 1)", Want: both},
		{Name: "a type that the port does not declare", Measure: "at(o, 1)", Want: both, Model: around(pair("Source"),
			"error propagations o: out propagation {B}; end propagations;"+behaviour("propagations all -[a.o and b.o]-> o {B};"))},
		{Name: "an own event adds to the connections", Measure: "at(o, 1)", Want: transformtest.By(0.5),
			Model: around(pair("Source"),
				sendsA+behaviour("events E: error event; propagations all -[E]-> o;")+"properties RATE 0.3 E;")},
		{Name: "errors that the rule does not see", Model: passing + whole(pair("Passing"), composite("a.Down and b.Down")),
			Measure: "at(u.Down, 1)", Want: both, Caveat: `do not depend on every cause of m\.a\.o`},
		{Name: "noerror alone replaces nothing", Measure: "at(o, 1)", Want: transformtest.By(0.2),
			Caveat: "reaches o by its connection",
			Model:  around(pair("Source"), sendsA+behaviour("propagations all -[a.o {noerror} or b.o {noerror}]-> o {noerror};"))},
	})
}

// relayed is a root in which a Source reaches the user u through r.
func relayed(relay string) string {
	return user + "system R extends Top " + relay + ` end R; system implementation Top.i
subcomponents s: system Source; r: system R; u: system User; connections c: feature s.o -> r.i; d: feature r.o -> u.i; end Top.i;`
}

func TestErrorsPassWhereNothingStopsThem(t *testing.T) {
	const ports = "annex EMV2 {** use types P; error propagations i: in propagation {A, B}; o: out propagation {A}; "
	const hardware = user + `
bus Wire annex EMV2 {** use types P; error propagations bindings: out propagation {A}; end propagations; properties RATE 0.2 bindings; **}; end Wire;
processor Cpu annex EMV2 {** use types P; error propagations bindings: out propagation {A}; end propagations; properties RATE 0.3 bindings; **}; end Cpu;
processor implementation Cpu.i subcomponents inner: virtual processor; end Cpu.i;
system App annex EMV2 {** use types P; error propagations processor: in propagation {A}; end propagations; **}; end App;
system implementation Top.i subcomponents s: system Source; u: system User; w: bus Wire; v1: virtual bus; v2: virtual bus;
  cpu: processor Cpu.i; vp: virtual processor; x: system App; y: system App;
connections c: feature s.o -> u.i;
properties Actual_Connection_Binding => (reference (v1)) applies to c; Actual_Connection_Binding => (reference (v2)) applies to v1;
  Actual_Connection_Binding => (reference (w)) applies to v2; Actual_Processor_Binding => (reference (cpu)) applies to vp;
  Actual_Processor_Binding => (reference (vp)) applies to x; Actual_Processor_Binding => (reference (cpu.inner)) applies to y;
end Top.i;`
	transformtest.Run(t, emv2Prelude, []transformtest.Example{
		{Name: "default flow", Model: relayed(ports + "end propagations; **};"), Measure: "at(u.Down, 1)",
			Want: transformtest.By(0.1), Caveat: "^r declares no error flow"},
		{Name: "a sink stops it",
			Model:   relayed(ports + "flows k: error sink i; s: error source o; end propagations; properties RATE 0.2 s; **};"),
			Measure: "at(u.Down, 1)", Want: transformtest.By(0.2)},
		{Name: "nothing takes it", Model: relayed(ports + "flows s: error source o; end propagations; properties RATE 0.2 s; **};"),
			Measure: "at(u.Down, 1)", Want: transformtest.By(0.2), Caveat: `^\{A\} reaches r\.i`},
		{Name: "a path for another type", Model: relayed(ports + "flows p: error path i {B} -> o {A}; end propagations; **};"),
			Measure: "at(u.Down, 1)", Caveat: `^\{A\} reaches r\.i`},
		{Name: "an undeclared type before a path", Measure: "at(u.Down, 1)", Caveat: "does not declare that type", Model: relayed(
			"annex EMV2 {** use types P; error propagations i: in propagation {B}; o: out propagation {A}; flows p: " +
				"error path i -> o; end propagations; **};")},
		{Name: "a relay without an error model", Model: relayed(""), Measure: "at(u.Down, 1)",
			Caveat: "s.o reach i of r, which has no error model"},
		{Name: "upstream is not in doubt", Model: relayed(""), Measure: "at(s.o, 1)", Want: transformtest.By(0.1)},
		{Name: "a relay without an in propagation", Measure: "at(u.Down, 1)", Want: transformtest.By(0.2),
			Caveat: "declares no in propagation there",
			Model:  relayed("annex EMV2 {** use types P; " + sendsA + "properties RATE 0.2 o; **};")},
		{Name: "virtual buses", Model: hardware, Measure: "at(u.Down, 1)", Want: transformtest.By(0.3)},
		{Name: "a bound virtual processor", Model: hardware, Measure: "mttf(x.processor)", Want: 1 / 0.3},
		{Name: "a virtual processor inside", Model: hardware, Measure: "mttf(y.processor)", Want: 1 / 0.3},
		{Name: "a bus that carries nothing", Measure: "at(u.Down, 1)", Want: transformtest.By(0.1), Caveat: "errors of w.bindings",
			Model: strings.Replace(hardware, "Actual_Connection_Binding => (reference (v1)) applies to c;", "", 1)},
		{Name: "a state that no rule names", Measure: "at(Down, 1)", Want: transformtest.By(0.1),
			Caveat: "^[^\n]*the state b.Down[^\n]*$", Model: around(
				"subcomponents a: system Part; b: system Part;",
				"use behavior P::Two; composite error behavior states [a.Down]-> Down; end composite;")},
		{Name: "an event that no transition names", Measure: "at(Down, 1)", Want: transformtest.By(0.1),
			Caveat: "^the event F has a rate", Model: alone(
				"use behavior P::Two;" + behaviour("events E: error event; F: error event; transitions Up -[E]-> Down;") +
					"properties RATE 0.1 E; RATE 0.2 F;")},
	})
}

func TestAStateThatWasEnteredCounts(t *testing.T) {
	const flash = `system Flash extends Top annex EMV2 {** use types P; use behavior ErrorLibrary::FailAndRecover; ` + sendsA +
		`component error behavior propagations Failed -[]-> o; end component; properties RATE 0.1 Failure; FIXED 1.0 Recovery; **}; end Flash;`
	model := user + flash + around("subcomponents f: system Flash; g: system Flash; p: system Part; s: system Source; u: "+
		"system User; v: system User; "+
		"connections c: feature s.o -> u.i; d: feature f.o -> v.i;", "")
	transformtest.Run(t, emv2Prelude, []transformtest.Example{
		{Name: "alone", Model: model, Measure: "within(f.Failed, 1)", Want: transformtest.By(0.1)},
		{Name: "its mean time", Model: model, Measure: "mttf(f.Failed or g.Failed)", Want: 5},
		{Name: "as the absence of another", Model: model, Measure: "mttf(not f.Operational)", Want: 10},
		{Name: "as a count", Model: model, Measure: "mttf(#f.Failed + #p.Down >= 2)", Want: 20},
		{Name: "its out propagation", Model: model, Measure: "mttf(f.o)", Want: 10},
		{Name: "it takes no time", Model: model, Measure: "at(f.Failed, 1)"},
		{Name: "only after the other has failed", Model: model, Measure: "mttf(f.Failed and p.Down)", Want: 20},
		{Name: "two never coincide", Model: model, Measure: "within(f.Failed and g.Failed, 1)"},
		{Name: "settling is no state", Model: model,
			Measure: "within(s.o and u.Up and f.Operational or f.Failed and p.Down and p.Up, 1)",
			Caveat:  "together with the state that follows"},
		{Name: "a reaction is not overtaken", Model: model, Measure: "within(s.o and u.Up, 1)"},
		{Name: "others do not react", Model: model, Measure: "within(v.Down, 1)", Caveat: "^f.Failed can be entered and left"},
		{Name: "in a composite state", Measure: "mttf(Down)", Want: 20,
			Model: flash + around("subcomponents f: system Flash; p: system Part;",
				"use behavior P::Two; composite error behavior states [f.Failed and p.Down]-> Down; end composite;")},
		{Name: "on the way to another", Measure: "mttf(r.Weak)", Want: 10,
			Model: fed("Source", "use behavior P::Three; "+inputs+behaviour("transitions Up -[i]-> Weak; Weak -[i]-> Down;"))},
		{Name: "among probabilities", Measure: "within(Degraded, 1)", Want: 0.3,
			Model: alone("use behavior ErrorLibrary::DegradedFailStop; properties FIXED 0.3 Failure;")},
	})
}

func TestProbabilitiesAreReadAsFaultTreesDo(t *testing.T) {
	chance := transform.Options{Probabilities: true}
	expected := relayed("annex EMV2 {** use types P; error propagations i: in propagation {A}; o: out propagation {A}; " +
		"flows p: error path i -> o; end propagations; properties RATE 0.4 o; **};")
	twoTypes := alone("error propagations o: out propagation {Both}; flows s: error source o; end propagations; " +
		"properties RATE 0.1 s;")
	transformtest.Run(t, emv2Prelude, []transformtest.Example{
		{Name: "an expected total", Model: expected, Options: chance, Measure: "at(u.Down, 1)", Want: 0.1,
			Caveat: "probability of r.o is not used"},
		{Name: "as a rate", Model: expected, Measure: "at(u.Down, 1)", Want: transformtest.By(0.5),
			Caveat: "may state their expected total"},
		{Name: "one cause for each type", Model: twoTypes, Options: chance, Measure: "at(o, 1)", Want: 0.19},
		{Name: "all of them set at once", Model: twoTypes, Measure: "at(o{A} and o{B}, 1)", Want: 0.25,
			Options: transform.Options{Probabilities: true, Set: map[string]float64{"s": 0.5}}},
		{Name: "a recovery rate above 1", Options: chance, Measure: "at(Failed, 1)", Want: 0.1,
			Model: alone("use behavior ErrorLibrary::FailAndRecover; properties RATE 0.1 Failure; RATE 2.5 Recovery;")},
	})
}

func TestAnErrorModelForSomeModes(t *testing.T) {
	const modal = `system M modes On: initial mode; Off: mode;
  annex EMV2 {** use behavior P::Two; properties RATE 0.1 Down; **} in modes (Off); end M;`
	model := modal + around("subcomponents a: system M;", "")
	transformtest.Run(t, emv2Prelude, []transformtest.Example{
		{Name: "outside them", Model: model, Measure: "at(a.Down, 1)", Caveat: "never enters the mode Off"},
		{Name: "in them", Model: model, Options: transform.Options{Modes: []string{"Off"}}, Measure: "at(a.Down, 1)",
			Want: transformtest.By(0.1)},
	})
}

func TestCaveatsSayWhichWay(t *testing.T) {
	const parts = user + `
system NoFailure annex EMV2 {** use behavior ErrorLibrary::FailStop; **}; end NoFailure;
system NoRepair extends Top annex EMV2 {** use types P; use behavior ErrorLibrary::FailAndRecover; ` + sendsA + `
  component error behavior propagations Failed -[]-> o; end component; properties RATE 0.1 Failure; **}; end NoRepair;
system NoSecond annex EMV2 {** use behavior P::Three; component error behavior events E: error event; F: error event;
  transitions Up -[E]-> Weak; Weak -[F]-> Down; end component; properties RATE 0.1 E; **}; end NoSecond;
system implementation Top.i subcomponents f: system NoFailure; r: system NoRepair; s: system NoSecond; p: system Part; u: system User;
  spare: system Part in modes (Backup); connections c: feature r.o -> u.i;
modes Normal: initial mode; Backup: mode; Normal -[i]-> Backup; end Top.i;`
	model := transformtest.MustBuild(t, transformtest.Expand(emv2Prelude+parts), transform.Options{})
	for _, c := range []struct {
		measure string
		want    petri.Direction // Unstated for no caveat
		unknown bool
	}{
		{"at(f.FailStop, 1)", petri.Higher, true},
		{"mttf(f.FailStop)", petri.Higher, true},
		{"at(f.Operational, 1)", petri.Higher, true},
		{"at(f.FailStop or p.Down, 1)", petri.Higher, false},
		{"at(p.Down and f.Operational, 1)", petri.Lower, false},
		{"at(p.Down and f.Operational or p.Up and f.FailStop, 1)", petri.HigherOrLower, false},
		{"steady(r.Failed)", petri.Lower, false},
		{"steady(r.Operational)", petri.Lower, false},
		{"within(r.Failed and p.Down, 1)", petri.Lower, false},
		{"within(r.Failed or p.Down, 1)", petri.Unstated, false},
		{"mttf(r.o)", petri.Unstated, false},
		{"within(u.Down, 1)", petri.Unstated, false},
		{"at(s.Down, 1)", petri.Higher, true},
		{"at(s.Weak, 1)", petri.Lower, false},
		{"within(s.Weak, 1)", petri.Unstated, false},
		{"within(spare.Down, 1)", petri.Higher, true},
		{"at(p.Down, 1)", petri.Unstated, false},
	} {
		result := transformtest.Solve(t, model, c.measure)
		got := petri.Unstated
		for _, caveat := range result.Caveats {
			got |= caveat.Direction
		}
		if got != c.want || result.Unknown != c.unknown || math.IsNaN(result.Value) {
			t.Errorf("%s has the caveats %v and is unknown: %v; want %q and %v",
				c.measure, result.Caveats, result.Unknown, c.want, c.unknown)
		}
	}
}

func TestNothingInAPropertyIsDroppedQuietly(t *testing.T) {
	const stop = "use behavior ErrorLibrary::FailStop; "
	with := func(association string) string { return alone(stop + "properties RATE 0.1 Failure; " + association) }
	for _, c := range []struct{ model, warning, ignored, caveat string }{
		{with("EMV2::ExposurePeriod => 0.5 applies to Operational;"), "ExposurePeriod is ignored", "Operational.ExposurePeriod",
			"ExposurePeriod"},
		{alone(stop + "properties EMV2::OccurrenceDistribution => [OccurrenceRate => 0.1; " +
			"ShapeParameter => 2.0;] applies to Failure;"),
			"ShapeParameter is ignored", "Failure.ShapeParameter", "ShapeParameter"},
		{with("EMV2::OccurenceDistribution => [ProbabilityValue => 0.5;] applies to Failure;"),
			"did you mean OccurrenceDistribution", "", "is unknown"},
		{with("EMV2::Severty => 1 applies to FailStop;"), "did you mean Severity", "", ""},
		{with(`EMV2::Hazards => ([Sevrity => 1;]) applies to FailStop;`), "did you mean Severity", "", ""},
		{alone(stop + "properties RATE 0.1 FailureTransition;"), "on a transition is an extension", "", ""},
		{with("EMV2::DurationDistribution => [Duration => 1 sec .. 1 sec;] applies to Failure;"),
			"on an error event is an extension", "", ""},
	} {
		model := transformtest.MustBuild(t, transformtest.Expand(emv2Prelude+c.model), transform.Options{})
		if !slices.ContainsFunc(model.Warnings, regexp.MustCompile(`model\.aadl:\d+:\d+: .*`+c.warning).MatchString) {
			t.Errorf("the warnings are %q, want %q", model.Warnings, c.warning)
		}
		isIgnored := func(n transform.Number) bool { return n.Name == c.ignored && !n.Used }
		if c.ignored != "" && !slices.ContainsFunc(model.Numbers, isIgnored) {
			t.Errorf("the numbers are %v, want %s as ignored", model.Numbers, c.ignored)
		}
		caveats := transformtest.Solve(t, model, "mttf(FailStop)").Caveats
		if (len(caveats) > 0) != (c.caveat != "") || c.caveat != "" && !strings.Contains(caveats[0].Text, c.caveat) {
			t.Errorf("the caveats are %v, want %q", caveats, c.caveat)
		}
	}
}
