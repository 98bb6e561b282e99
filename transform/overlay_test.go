package transform_test

import (
	"math"
	"strings"
	"testing"

	"faultnet/transform"
	"faultnet/transform/internal/transformtest"
)

const overlaid = `
annex EMV2 {**
  error behavior Wear
    events Wears: error event; Breaks: error event;
    states Ok: initial state; Worn: state; Broken: state;
  end behavior;
**};
device Valve annex EMV2 {** use behavior ErrorLibrary::FailStop; properties RATE 0.5 Failure; **}; end Valve;
device Pump annex EMV2 {** use behavior ErrorLibrary::FailAndRecover; properties RATE 0.5 Failure; RATE 2.0 Recovery; **}; end Pump;
device Relay annex EMV2 {** use behavior ErrorLibrary::FailStop; properties FIXED 0.2 Failure; **}; end Relay;
device Bearing annex EMV2 {** use behavior ErrorLibrary::FailStop; properties
  EMV2::OccurrenceDistribution => [Distribution => Weibull; ShapeParameter => 2.0; ScaleParameter => 2.0;] applies to Failure;
**}; end Bearing;
device Sensor features o: out data port; annex EMV2 {** use types ErrorLibrary;
  error propagations o: out propagation {ServiceOmission}; flows dies: error source o {ServiceOmission}; end propagations;
  properties RATE 0.5 dies;
**}; end Sensor;
device Gear annex EMV2 {** use behavior P::Wear;
  component error behavior transitions Ok -[Wears]-> Worn; Worn -[Breaks]-> Broken; end component;
  properties RATE 0.5 Wears; RATE 1.0 Breaks;
**}; end Gear;
device Belt annex EMV2 {** use behavior P::Wear;
  component error behavior transitions Ok -[Wears]-> Worn; Worn -[Wears]-> Broken; end component;
  properties RATE 0.5 Wears;
**}; end Belt;
device Fuse annex EMV2 {** use behavior P::Wear;
  component error behavior transitions Ok -[Breaks]-> (Worn with 0.25, Broken with 0.25, same state with others); end component;
  properties RATE 0.5 Breaks;
**}; end Fuse;
system Pair end Pair;
system implementation Pair.i subcomponents a: device Valve; b: device Valve; end Pair.i;
system Top end Top;
`

func top(subcomponents string) string {
	return "system implementation Top.i subcomponents " + subcomponents + " end Top.i;"
}

func two(device string) string { return top("a: device " + device + "; b: device " + device + ";") }

func tested(tests ...string) transform.Options { return transform.Options{Tests: tests} }

var by = transformtest.By

func TestATestPutsAPartBackAsNew(t *testing.T) {
	// A part is in order after a test unless some interval so far had a failure that is missed.
	kept := func(coverage float64) float64 { return 1 - (1-coverage)*by(0.5) }
	worn, broken := math.Exp(-0.5)-math.Exp(-1), by(0.5)*by(0.5) // of a gear, after one hour
	transformtest.Run(t, overlaid, []transformtest.Example{
		{Name: "state", Model: two("Valve"), Options: tested("a=1h"), Measure: "at(a.FailStop, 2.5h)", Want: by(0.25)},
		{Name: "first time", Model: two("Valve"), Options: tested("a=2h+15min"), Measure: "at(a.FailStop, 3h)", Want: by(0.375)},
		{Name: "another part", Model: two("Valve"), Options: tested("a=1h"), Measure: "at(b.FailStop, 2.5h)", Want: by(1.25)},
		{Name: "source", Model: two("Sensor"), Options: tested("Sensor=1h"), Measure: "at(a.o, 2.5h)", Want: by(0.25)},
		{Name: "drawn again", Model: two("Relay"), Options: tested("a=1h"), Measure: "within(a.FailStop, 2.5h)", Want: 1 - 0.8*0.8*0.8},
		{Name: "composite", Model: top("p: system Pair.i;"), Options: tested("p=2h", "p.a=1h"),
			Measure: "at(p.a.FailStop and p.b.FailStop, 3.5h)", Want: by(0.25) * by(0.75)},
		{Name: "more specific", Model: two("Valve"), Options: tested("b=3h", "*=1h"),
			Measure: "at(a.FailStop and b.FailStop, 2.5h)", Want: by(0.25) * by(1.25)},
		{Name: "coverage", Model: two("Valve"), Options: tested("a=1h@0.9"),
			Measure: "at(a.FailStop, 2.5h)", Want: 1 - kept(0.9)*kept(0.9)*math.Exp(-0.25)},
		{Name: "coverage of a source", Model: two("Sensor"), Options: tested("a=1h@0.9"),
			Measure: "at(a.o, 2.5h)", Want: 1 - kept(0.9)*kept(0.9)*math.Exp(-0.25)},
		{Name: "coverage of a draw", Model: two("Relay"), Options: tested("a=1h@0.9"),
			Measure: "at(a.FailStop, 1.5h)", Want: 0.2*0.1 + (1-0.2*0.1)*0.2},
		{Name: "two coverages", Model: two("Valve"), Options: tested("a=1h@0.6", "a=2h@0.9"),
			Measure: "at(a.FailStop, 2h)", Want: 0.1 * by(0.5) * (1 + kept(0.6))},
		{Name: "back to what was missed", Model: two("Gear"), Options: tested("a=1h@0.6"),
			Measure: "at(a.Worn, 1h)", Want: 0.4*worn + 0.4*0.6*broken},
		{Name: "the later failure is missed", Model: two("Gear"), Options: tested("a=1h@0.6"),
			Measure: "at(a.Broken, 1h)", Want: 0.4 * broken},
		{Name: "property", Model: top("a: device Valve; properties Faultnet::Tests => ([Interval => 2 hr; First => 15 min;]) applies to a;"),
			Measure: "at(a.FailStop, 3h)", Want: by(0.375)},
		{Name: "overridden property", Model: top("a: device Valve {Faultnet::Tests => ([Interval => 1 hr;]);};"),
			Options: tested("a=2h"), Measure: "at(a.FailStop, 3.5h)", Want: by(0.75)},
		{Name: "exposure", Model: top("a: device Valve; annex EMV2 {** properties EMV2::ExposurePeriod => 1.0 applies to ^a@Failure; **};"),
			Measure: "at(a.FailStop, 2.5h)", Want: by(0.25)},
		{Name: "exposure of a source", Options: transform.Options{Values: map[string]string{"a.dies.ExposurePeriod": "2h"}},
			Model:   top("a: device Sensor; annex EMV2 {** properties EMV2::ExposurePeriod => 1.0 applies to ^a@dies; **};"),
			Measure: "at(a.o, 3.5h)", Want: by(0.75)},
	})
}

func TestACommonCauseStrikesAllThatCanFail(t *testing.T) {
	const beta, own, common = 0.2, 0.4, 0.1
	group := func(members string, tests ...string) transform.Options {
		return transform.Options{CommonCauses: []string{members + "=0.2"}, Tests: tests}
	}
	// both is the chance that two parts are down, at some times after their last tests.
	both := func(s, t float64) float64 {
		return 1 - math.Exp(-0.5*s) - math.Exp(-0.5*t) + math.Exp(-own*(s+t)-common*max(s, t))
	}
	const pair = "at(a.FailStop and b.FailStop, 2.5h)"
	// Two repaired pumps: the balance of the chain with 0, 1 and 2 down, at a repair rate of 2.
	one := (2*own + common) / 2
	none := (common + one*0.5) / 4
	// After one test: a missed common cause keeps both valves down, unless a found failure came first.
	alone, together := 0.4*own/0.5*by(0.5), 0.0
	const steps = 20000
	for i := range steps {
		s := (float64(i) + 0.5) / steps // the common cause first comes then
		early, up := 0.4*by(own*s), math.Exp(-own*s)
		together += common * math.Exp(-common*s) * (0.4*(early+up)*(early+up) + 0.6*early*early) / steps
	}
	together += math.Exp(-common) * 0.16 * by(own) * by(own)
	transformtest.Run(t, overlaid, []transformtest.Example{
		{Name: "lasting", Model: two("Valve"), Options: group("a.Failure,b.Failure"), Measure: pair, Want: both(2.5, 2.5)},
		{Name: "tested together", Model: two("Valve"), Options: group("Valve", "*=1h"), Measure: pair, Want: both(0.5, 0.5)},
		{Name: "large group", Model: top("a: device Valve; b: device Valve; more: device Valve[8];"),
			Options: group("Valve", "*=1h"), Measure: pair, Want: both(0.5, 0.5)},
		{Name: "large group, working", Model: top("a: device Valve; more: device Valve[8];"),
			Options: group("Valve", "*=1h"), Measure: "at(a.Operational, 2.5h)", Want: math.Exp(-0.25)},
		{Name: "large group of sources", Model: top("a: device Sensor; b: device Sensor; more: device Sensor[8];"),
			Options: group("Sensor", "*=1h"), Measure: "at(a.o and b.o, 2.5h)", Want: both(0.5, 0.5)},
		{Name: "large group of probabilities", Model: top("a: device Relay; b: device Relay; more: device Relay[8];"),
			Options: group("Relay"), Measure: pair, Want: 0.04 + 0.96*0.16*0.16},
		{Name: "rate of one mode", Options: group("*.Failure"), Measure: pair, Want: both(2.5, 2.5), Model: `
			device Modal modes On: initial mode; annex EMV2 {** use behavior ErrorLibrary::FailStop; properties
			  EMV2::OccurrenceDistribution => [OccurrenceRate => 0.5;] in modes (On) applies to Failure; **}; end Modal;` + two("Modal")},
		{Name: "staggered", Model: two("Valve"), Options: group("a,b", "a=1h", "b=1h+45min"), Measure: pair, Want: both(0.5, 0.75)},
		{Name: "one tested", Model: two("Valve"), Options: group("*.Failure", "a=1h"), Measure: pair, Want: both(0.5, 2.5)},
		{Name: "sources", Model: two("Sensor"), Options: group("*.dies", "a=1h"), Measure: "at(a.o and b.o, 2.5h)", Want: both(0.5, 2.5)},
		{Name: "repaired", Model: two("Pump"), Options: group("Pump.Failure"),
			Measure: "steady(a.Failed and b.Failed)", Want: none / (1 + one + none)},
		{Name: "one step at a time", Model: two("Belt"), Options: group("Belt.Wears"), Measure: "mttf(a.Broken)", Want: 4},
		{Name: "branches", Model: two("Fuse"), Options: group("Fuse.Breaks"), Measure: "at(a.Broken, 1h)", Want: by(0.25) / 2},
		{Name: "probabilities", Model: two("Relay"), Options: group("Relay"), Measure: pair, Want: 0.04 + 0.96*0.16*0.16},
		{Name: "probabilities, tested", Model: two("Relay"), Options: group("Relay", "Relay=1h"),
			Measure: "within(a.FailStop and b.FailStop, 1.5h)", Want: 1 - 0.96*0.96*(1-0.16*0.16)*(1-0.16*0.16)},
		{Name: "two groups", Model: top("a: device Valve; b: device Valve; c: device Valve;"),
			Options: transform.Options{CommonCauses: []string{"a,b=0.1", "a,b,c=0.1"}}, Measure: pair, Want: both(2.5, 2.5)},
		{Name: "follows the rate", Model: two("Valve"), Measure: "at(a.FailStop and b.FailStop, 1h)", Want: both(2, 2),
			Options: transform.Options{CommonCauses: []string{"a,b=0.9"}, Set: map[string]float64{"Valve.Failure": 1, "*.beta": beta}}},
		{Name: "coverage of one", Model: two("Valve"), Options: group("a,b", "*=1h@0.6"),
			Measure: "at(a.FailStop, 1h)", Want: alone + 0.4*common/0.5*by(0.5)},
		{Name: "coverage of both", Model: two("Valve"), Options: group("a,b", "*=1h@0.6"),
			Measure: "at(a.FailStop and b.FailStop, 1h)", Want: together},
		{Name: "property", Measure: "at(v[1].FailStop and v[2].FailStop, 2.5h)", Want: both(2.5, 2.5), Model: top(
			`v: device Valve[2]; properties Faultnet::Common_Causes => ([Members => (reference (v)); Failure => "Failure"; Beta => 0.2;]);`)},
	})
}

func TestAPatternSaysWhatItCannotSet(t *testing.T) {
	model := transformtest.MustBuild(t, transformtest.Expand(overlaid+top("a: device Valve; b: device Bearing;")),
		transform.Options{Set: map[string]float64{"*.Failure": 1}})
	if len(model.Warnings) != 1 || !strings.Contains(model.Warnings[0], "leaves b.Failure as it is") {
		t.Errorf("the warnings are %q", model.Warnings)
	}
	_, err := transformtest.Build(t, transformtest.Expand(overlaid+two("Bearing")),
		transform.Options{Set: map[string]float64{"b.Failure": 1}})
	if err == nil || !strings.Contains(err.Error(), "there are b.Failure.scale, b.Failure.shape") {
		t.Errorf("a rate for a lifetime gives the error %v", err)
	}
}

func TestAMemberIsJudgedBeforeTheOthersFail(t *testing.T) {
	// The spare can fail only once the main unit has, so their common cause never brings both at once.
	const model = `
device Main features o: out data port; annex EMV2 {** use types ErrorLibrary; use behavior ErrorLibrary::FailStop;
  error propagations o: out propagation {ServiceOmission}; end propagations;
  component error behavior propagations FailStop -[]-> o {ServiceOmission}; end component; properties RATE 0.5 Failure;
**}; end Main;
device Spare features i: in data port; annex EMV2 {** use types ErrorLibrary; use behavior P::Wear;
  error propagations i: in propagation {ServiceOmission}; end propagations;
  component error behavior transitions Ok -[Breaks and i {ServiceOmission}]-> Broken; end component; properties RATE 0.5 Breaks;
**}; end Spare;`
	transformtest.Run(t, overlaid, []transformtest.Example{{
		Name: "cold spare", Model: model + top("a: device Main; b: device Spare; connections c: port a.o -> b.i;"),
		Options: transform.Options{CommonCauses: []string{"a,b=0.5"}}, Measure: "mttf(b.Broken)", Want: 4,
	}})
}

func TestAnnexV1TakesTestsAndCommonCauses(t *testing.T) {
	const model = `
annex Error_Model {**
  error model Unit features Ok: initial error state; Down: error state; Fail: error event {Occurrence => poisson lambda}; end Unit;
  error model implementation Unit.i transitions Ok -[Fail]-> Down; end Unit.i;
**};
device Valve annex Error_Model {** Model => P::Unit.i; **}; end Valve;
system Top end Top;`
	transformtest.Run(t, model, []transformtest.Example{{
		Name: "one out of two", Model: two("Valve"), Measure: "at(a.Down and b.Down, 2.5h)", Want: 1 - math.Exp(-0.05)*(1-by(0.2)*by(0.2)),
		Options: transform.Options{
			Values: map[string]string{"lambda": "12/d"}, Tests: []string{"a=1h", "b=1h"}, CommonCauses: []string{"Valve.Fail=0.2"},
		},
	}})
}
