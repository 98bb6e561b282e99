package faulttree

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"faultnet/internal/testkit"
	"faultnet/petri"
	"faultnet/solve"
)

// osateFile writes events in the shape of OSATE's files. The last is the top. In their attributes, "of" lists inputs by index.
func osateFile(attributes string, events ...string) string {
	text := fmt.Sprintf(`<?xml version="1.0" encoding="ASCII"?>
<FaultTree:FaultTree xmlns:FaultTree="http://www.aadl.info/FaultTree" name="t" root="//@events.%d" %s>`, len(events)-1, attributes)
	for _, e := range events {
		e, inputs, isGate := strings.Cut(e, " of ")
		if isGate {
			e += ` type="Intermediate" subEvents="//@events.` + strings.ReplaceAll(inputs, " ", " //@events.") + `"`
		}
		text += "\n  <events " + e + "/>"
	}
	return text + "\n</FaultTree:FaultTree>"
}

func solveOSATE(t *testing.T, text string, options Options, kind petri.MeasureKind) solve.Result {
	t.Helper()
	m, err := Read(OSATE, "t.faulttree", text, options)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	top, err := petri.NewParser(m.Net, nil).Expr("top")
	if err != nil {
		t.Fatal(err)
	}
	measures := []petri.Measure{{Kind: kind, Expr: top, Time: 1}}
	results, err := m.Solve(t.Context(), m.Net.Parameters, measures, solve.Settings{Threads: 1})
	if err != nil || results[0].Err != nil {
		t.Fatalf("%v, %+v\n%s", err, results, text)
	}
	return results[0]
}

// The expected values come from listing all outcomes of the events and of the scales of gates.
func TestRandomTreesOfOSATE(t *testing.T) {
	logics := []string{"Or", "And", "Xor", "PriorityAnd", "kOf", "kOrmore", "kOrless"}
	types := []string{"Basic", "External", "Undeveloped", "Intermediate"}
	const leaves, gates = 4, 4
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1))
		var events []string
		chance, inputs := make([]float64, leaves+gates), make([][]int, leaves+gates)
		logic, k := make([]string, leaves+gates), make([]int, leaves+gates)
		for i := range chance {
			scale := []float64{1, 1, 0.5}[random.IntN(3)]
			e := fmt.Sprintf(`name="c%d-e" scale="%g"`, i, scale)
			chance[i] = scale
			if i < leaves {
				p := float64(1+random.IntN(9)) / 10
				chance[i] *= p
				e += fmt.Sprintf(` assignedProbability="%g" type="%s"`, p, types[i])
			} else {
				inputs[i], logic[i], k[i] = random.Perm(i)[:1+random.IntN(4)], logics[random.IntN(len(logics))], random.IntN(4)
				e += fmt.Sprintf(` subEventLogic="%s" k="%d" of %s`, logic[i], k[i], strings.Trim(fmt.Sprint(inputs[i]), "[]"))
			}
			events = append(events, e)
		}
		chance[len(chance)-1] = 1 // only a parent applies a scale
		want := 0.0
		for outcome := range 1 << len(chance) {
			weight, holds := 1.0, make([]bool, len(chance))
			for i, p := range chance {
				holds[i] = outcome>>i&1 == 1
				weight *= map[bool]float64{true: p, false: 1 - p}[holds[i]]
				n := len(slices.DeleteFunc(slices.Clone(inputs[i]), func(input int) bool { return !holds[input] }))
				holds[i] = holds[i] && map[string]bool{
					"": true, "Or": n > 0, "And": n == len(inputs[i]), "PriorityAnd": n == len(inputs[i]), "Xor": n == 1,
					"kOf": n == k[i], "kOrmore": n >= k[i], "kOrless": n <= k[i],
				}[logic[i]]
			}
			if holds[len(holds)-1] {
				want += weight
			}
		}
		text, method := osateFile("", events...), []Method{Auto, Net}[seed%2]
		for _, kind := range []petri.MeasureKind{petri.At, petri.Within} {
			if got := solveOSATE(t, text, Options{Method: method}, kind).Value; math.Abs(got-want) > 1e-9 {
				t.Fatalf("seed %d, %v by %s: got %v, want %v\n%s", seed, kind, method, got, want, text)
			}
		}
	}
}

func TestWhatATreeOfOSATEMeans(t *testing.T) {
	const a, b = `name="a-e" assignedProbability="0.1"`, `name="b-e" assignedProbability="0.2"`
	const none = `name="c-e" assignedProbability="0"`
	for _, c := range []struct {
		name, kind string
		events     []string
		want       float64
		caveat     string
	}{
		{"copies of an event are one", "FaultTrace", []string{a, a, `name="x-f" subEventLogic="And" of 0 1`}, 0.1, ""},
		{"a vote counts both copies", "FaultTrace", []string{a, a, b, `name="x-f" subEventLogic="kOrmore" k="2" of 0 1 2`}, 0.1, ""},
		{"gates share a name", "FaultTrace", []string{a, b, `name="x-f" of 0`, `name="x-f" subEventLogic="And" of 1 2`}, 0.02, ""},
		{"a missing number", "FaultTree", []string{a, none, `name="x-f" of 0 1`}, 0.1, `"c-e" has no probability`},
		{"causes override a gate's number", "FaultTree", []string{a, `name="x-f" assignedProbability="0.5" of 0`}, 0.1, ""},
		{"a gate's number without causes", "FaultTrace",
			[]string{a, none, `name="x-out-p-t" assignedProbability="0.5" subEventLogic="And" of 0 1`}, 0.5, "c-e"},
		{"an in propagation that is fed", "FaultTrace",
			[]string{none, `name="x-in-p-t" assignedProbability="0.5" of 0`, a, `name="x-f" of 1 2`}, 0.1, "0.5 does not count"},
		{"xor", "CompositeParts", []string{a, b, `name="x-f" subEventLogic="Xor" of 0 1`}, 0.26, "exactly one"},
		{"the scale of a cut set", "MinimalCutSet", []string{a, `name="Cutset1" scale="0.5" of 0`, `name="x-f" of 1`}, 0.05, "scale"},
		{"a lone top", "FaultTree", []string{a}, 0.1, ""},
		{"an old file", "FaultTree", []string{`name="a-e" probability="0.1"`, `name="x-f" probability="0.9" of 0`}, 0.1, ""},
	} {
		r := solveOSATE(t, osateFile(`faultTreeType="`+c.kind+`"`, c.events...), Options{}, petri.At)
		if caveats := fmt.Sprint(r.Caveats); math.Abs(r.Value-c.want) > 1e-12 || !strings.Contains(caveats, c.caveat) ||
			c.caveat == "" && r.Caveats != nil {
			t.Errorf("%s: got %v with %s, want %v with %q", c.name, r.Value, caveats, c.want, c.caveat)
		}
	}
	r := solveOSATE(t, osateFile("", none), Options{Set: map[string]float64{"c-e": 0.3}}, petri.At)
	if r.Value != 0.3 || r.Caveats != nil {
		t.Errorf("with the missing number supplied: %+v", r)
	}
}

func TestBadTreesOfOSATE(t *testing.T) {
	const a = `name="a-e" assignedProbability="0.1"`
	for text, want := range map[string]string{
		osateFile("", a, `name="x" subEventLogic="Nand" of 0`):                    `:4:3: the gate "Nand" is not supported`,
		osateFile("", `name="x" type="House"`):                                    `the type of event "House"`,
		osateFile(`faultTreeType="EventTree"`, a):                                 `the kind of tree "EventTree"`,
		osateFile(`message="Select error state"`, a):                              "OSATE made no tree",
		osateFile("", a, `name="x" of 0 7`):                                       "none of the 2 events",
		osateFile("", `name="y" of 1`, `name="x" of 0`):                           "cycle",
		osateFile("", `name="x" assignedProbability="0,1"`):                       "not a number",
		osateFile("", `name="x" assignedProbability="2"`):                         "no probability",
		osateFile("", `name="x" assignedProbabilty="0.1"`):                        "did you mean assignedProbability",
		osateFile("", a, `name="x" k="-1" of 0`):                                  "must be a count",
		osateFile("", a, `name="a-e" assignedProbability="1"`, `name="x" of 0 1`): "but 0.1 on line 3",
		osateFile(""): "no events",
	} {
		if _, err := Read(OSATE, "t.faulttree", text, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q of\n%s", err, want, text)
		}
	}
	whole := osateFile("", a, `name="x-f" of 0`)
	for end := range len(whole) {
		if _, err := Read(OSATE, "t.faulttree", whole[:end], Options{}); err == nil {
			t.Errorf("the first %d bytes were read", end)
		}
	}
}

// In the wheel brake system, nine events suffice alone, and two more together. The trace has each of them many times.
func TestTreesThatOSATESaved(t *testing.T) {
	const p = 3.929819167969306e-06
	folder := testkit.SharedPath(t, "corpus/aadl/osate-osate2-gtse/SoSyM/WBS-with-PFD/ARP4761/advanced/implementation/instances")
	for _, kind := range []string{"tree", "trace"} {
		text, err := os.ReadFile(folder + "/reports/fta/impl_wbs_wbs_federated-failed_" + kind + ".faulttree")
		if err != nil {
			t.Fatal(err)
		}
		want := -math.Expm1(9*math.Log1p(-p) + math.Log1p(-p*p))
		if got := solveOSATE(t, string(text), Options{}, petri.At).Value; math.Abs(got-want) > 1e-9*want {
			t.Errorf("%s: got %v, want %v", kind, got, want)
		}
	}
}

func FuzzOSATE(f *testing.F) {
	f.Add(osateFile("", `name="a-e" assignedProbability="0.1"`, `name="a-in-p" scale="0.5" assignedProbability="0.2" of 0`,
		`name="x-f" subEventLogic="kOf" k="2" of 0 1`))
	f.Fuzz(func(t *testing.T, text string) {
		if m, err := Read(OSATE, "t.faulttree", text, Options{}); err == nil {
			if err := m.Net.Validate(); err != nil {
				t.Error(err)
			}
		}
	})
}
