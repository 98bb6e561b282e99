package faulttree

import (
	"context"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"faultnet/internal/input"
	"faultnet/internal/testkit"
	"faultnet/petri"
	"faultnet/solve"
)

const machines = "seft 1\ncomponent A\nstates Ok Bad\nout event e\nOk -> Bad rate 1 emit e\nend\n"

var badInputs = map[Kind]map[string]string{
	Galileo: {
		tree("T or G A", "G and T A", "A lambda=1"):           `f:2:1: "T" is its own descendant`,
		tree("T or Pumb", "Pump lambda=1"):                    `f:2:6: undefined child "Pumb"; did you mean Pump?`,
		tree("T lambda=1", "T lambda=2"):                      `f:3:1: duplicate name: "T" is already defined on line 2`,
		tree("T 3of2 A B", "A lambda=1", "B lambda=1"):        `f:2:1: the voting threshold of "T" is 3`,
		tree("T vot0 A", "A lambda=1"):                        `f:2:1: the voting threshold of "T" is 0`,
		tree("T 2of3 A B", "A lambda=1", "B lambda=1"):        `f:2:3: the voting gate "T" is 2of3, but has 2 children`,
		tree("T prob=0.1 interval=1", "I 2insp4 T"):           `f:2:1: "T" needs lambda, since the inspection "I" renews it`,
		tree("T lambda=1 interval=1", "I insp0 T"):            `f:3:1: test.interval of "I" is 0, but must be above 0`,
		tree("T lambda=1", "I 2insp T"):                       `f:3:3: the inspection "I" must be NinspR`,
		tree("T not A B", "A lambda=1", "B lambda=1"):         `f:2:1: the not gate "T" has 2 children`,
		tree("T pand A G", "G or N", "N not A", "A lambda=1"): `f:4:1: the not gate "N" lies under the dynamic gate "T"`,
		tree("T lambda=1", "R ru_f T"):                        `f:3:3: "R" is a repair unit`,
		tree("T lambda=1 cov=0.9"):                            `f:2:12: cov=0.9 of "T" is imperfect coverage, which is not supported`,
		tree("T lambda=-1"):                                   `f:2:1: lambda of "T" is -1, but must be at least 0`,
		tree("T lambda=1e-999"):                               `f:2:10: lambda of "T" must be a number`,
		tree("T prob=1.5"):                                    `must be between 0 and 1`,
		tree("T rate=2"):                                      `needs both shape and rate`,
		tree("T lambda=1 prob=0.5"):                           `Options.Dialect dftcalc`,
		tree("T table=2:0.5,1:0.7"):                           `"1:0.7" is none`,
		tree("T or A\nA lambda=1"):                            `f:3:1: a ";" seems to be missing before "A"`,
		tree("T wsp A B", "U wsp A", "A prob=1;B prob=1"):     `"A" is the primary of both`,
		"toplevel T;\nT lambda=1":                             `f:2:1: this statement does not end in ";"`,
		"toplevel \"T;":                                       `f:1:10: this quote is not closed`,
		"T lambda=1;":                                         `no toplevel`,
	},
	OpenPSA: badOpenPSA,
	StateEvent: {
		"seft 2":               `must start with "seft 1"`,
		machines + "top A.Bda": `f:7:1: undefined gate, state or output port A.Bda`,
		machines + "gate G = or H\ngate H = or G\ntop G":              `f:7:1: the gate G is its own input`,
		machines + "gate A = or A.e\ntop A":                           `f:7:1: duplicate name: A is already defined on line 2`,
		machines + "gate G = 2 of A.e\ntop G":                         `f:7:1: the voting threshold of G is 2`,
		"seft 1\ncomponent A\nstates S\nS -> S on x\nend\ntop A.S":    `f:4:1: A has no input event x`,
		"seft 1\ncomponent A\nstates S\nS -> S rate -1\nend\ntop A.S": `f:4:1: the rate A.S.S is -1`,
	},
	IMCA: {
		"#INITIALS\ns\n#TRANSITIONS\n":                        `f:3:1: unexpected "#TRANSITIONS"`,
		"#INITIALS\n#GOALS\n#TRANSITIONS\n":                   `no state is initial`,
		"#INITIALS\ns\n#GOALS\n#TRANSITIONS\ns a\n* t 0.5":    `f:5:1: the probabilities of this choice of s add up to 0.5`,
		"#INITIALS\ns\n#GOALS\n#TRANSITIONS\ns !\n* t 1\ns !": `f:7:1: s has a second timed choice`,
		"#INITIALS\ns\n#GOALS\n#TRANSITIONS\ns t 0.1.2":       `f:5:1: expected a number`,
	},
}

func TestBadInput(t *testing.T) {
	for kind, cases := range badInputs {
		for input, want := range cases {
			if _, err := Read(kind, "f", input, Options{}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s\ngave %v\nwant %s", input, err, want)
			}
		}
	}
}

func TestCorpusIsRead(t *testing.T) {
	paths, _ := filepath.Glob(testkit.SharedPath(t, "corpus/trees") + "/*/*")
	for _, path := range paths {
		content, err := input.ReadText(path)
		if err != nil {
			t.Fatal(err)
		}
		if strings.Contains(content, "insp") {
			read(t, content, Options{Dialect: DFTCalc})
		} else {
			read(t, content, Options{})
		}
	}
}

// fuzz checks that what is read has a valid net, and can be solved or refused without a panic.
func fuzz(f *testing.F, kind Kind, seeds ...string) {
	for input := range badInputs[kind] {
		f.Add(input)
	}
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, raw string) { checkReadOrRefused(t, kind, raw) })
}

func checkReadOrRefused(t *testing.T, kind Kind, raw string) {
	content, err := input.Decode("f", []byte(raw))
	if err != nil {
		return
	}
	Detect(content)
	m, err := Read(kind, "f", content, Options{})
	if err != nil {
		return
	}
	if _, err := m.Net.Values(); err != nil {
		return
	}
	if err := m.Net.Validate(); err != nil {
		t.Fatal(err)
	}
	top, err := petri.NewParser(m.Net, nil).Expr("top")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	results, _ := m.Solve(ctx, m.Net.Parameters, []petri.Measure{{Kind: petri.Within, Expr: top, Time: 1}}, solve.Settings{MaxStates: 300})
	if len(results) == 1 && results[0].Err == nil && !(results[0].Value >= 0 && results[0].Value <= 1) {
		t.Fatalf("the probability is %v", results[0].Value)
	}
}

func FuzzGalileo(f *testing.F) {
	fuzz(f, Galileo, "param x=1; /* c */ toplevel \"T\"; // d\n\"T\" lambda=2*x;",
		randomTree(1, recipe{}), randomTree(2, recipe{repair: true}), randomTree(3, recipe{general: true}), randomTree(7, recipe{general: true}))
}

func FuzzStateEvent(f *testing.F) {
	fuzz(f, StateEvent, contents(f, testkit.Root(f)+"/examples/trees/standby-pump.seft"), randomMachines(1), randomMachines(2))
}

func FuzzIMCA(f *testing.F) { fuzz(f, IMCA, choosing, olderForm) }
