package crosscheck

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"faultnet"
	"faultnet/internal/formattest"
	"faultnet/petri"
	"faultnet/solve"
)

// unit is down a quarter of the time.
func unit() *faultnet.Model {
	net := formattest.Unit(1, petri.Exponential, 3)
	net.Measures[0].Name = "steady(#Down > 0)"
	return &faultnet.Model{Net: net}
}

func file(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func lastOpinion(t *testing.T, settings Settings) (Opinion, error) {
	t.Helper()
	model := unit()
	report, err := Run(t.Context(), model, model.Net.Measures, settings)
	if err != nil {
		return Opinion{}, err
	}
	opinions := report.Rows[0].Opinions
	return opinions[len(opinions)-1], nil
}

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		reference float64
		answer    answer
		want      Verdict
	}{
		{1e-13, answer{value: 1.000001e-13}, Agrees},
		{1e-13, answer{value: 1.0001e-13}, Disagrees},
		{1e-13, answer{}, Disagrees},
		{0, answer{value: 1e-300}, Disagrees},
		{1e-13, printed("0.0000000"), Inconclusive},
		{7.1734e-5, printed("0.0000717"), Agrees},
		{7.1734e-5, printed("0.0000718"), Disagrees},
		{0.52, printed("0.5"), Inconclusive},
		{0.9, printed("1"), Disagrees},
		{math.Inf(1), printed("Infinity"), Agrees},
		{math.Inf(1), printed("1e300"), Disagrees},
		{1, printed("inf"), Disagrees},
		{1, printed("nan"), NotRun},
		{1, answer{value: math.NaN()}, NotRun},
		{1, answer{value: 1.05, margin: 0.1, statistical: true}, Agrees},
		{1, answer{value: 1.2, margin: 0.1, statistical: true}, Disagrees},
	} {
		row := Row{Reference: solve.Result{Value: c.reference, Lower: c.reference, Upper: c.reference}}
		row.hear(Opinion{}, c.answer, DefaultTolerance)
		if row.Opinions[0].Verdict != c.want {
			t.Errorf("%+v against %v: %s, want %s", c.answer, c.reference, row.Opinions[0].Verdict, c.want)
		}
	}
}

func TestSimulationIsNoIndependentOpinion(t *testing.T) {
	if o, err := lastOpinion(t, Settings{Only: []string{"simulation"}}); err != nil || o.Verdict != Agrees || o.Independent ||
		o.Difference == 0 {
		t.Errorf("%+v, %v", o, err)
	}
}

func TestStandInsForPeers(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-ins are shell scripts")
	}
	const checking = `echo 'Version: 9.9'; echo 'Model checking: "m1": S=? [ "_1" ]'; `
	for _, c := range []struct {
		tool, script string
		want         Verdict
		note         string
	}{
		{"prism", checking + "echo 'Result: 1/4 (exact)'", Agrees, ""},
		{"prism", checking + "echo 'Result: 0.26'", Disagrees, ""},
		{"prism", checking + "echo 'Error: no convergence'", NotRun, "no convergence"},
		{"prism", "true", NotRun, "no value"},
		{"storm-prism", `echo 'Model checking property "m1": LRA=? ["_1"] ...'; echo 'Result (for initial states): 0.25'`, Agrees,
			""},
		{"storm-prism", `echo 'Model checking property "m1": LRA=? ["_1"] ...'; echo ' WARN (Solver.cpp:1): slow'; echo; ` +
			`echo 'Result (for initial states): 0.26'`, Disagrees, ""},
		{"dspn-tool", "echo 'MEASURE: m1: P{#Down = 1} = 250000000000.0000000000'", Agrees, ""},
		{"dspn-tool", "echo 'ERROR: vanishing loop'; exit 1", NotRun, "vanishing loop"},
		{"dspn-tool", "sleep 60 & wait", NotRun, "no answer within"},
	} {
		program := file(t, "a peer; true", "#!/bin/sh\n"+c.script+"\n")
		settings := Settings{Only: []string{c.tool}, PRISM: program, Storm: program, DSPNTool: program}
		if strings.Contains(c.script, "sleep") {
			settings.TimeLimit = time.Second
		}
		if o, err := lastOpinion(t, settings); err != nil || o.Verdict != c.want || !strings.Contains(o.Note, c.note) {
			t.Errorf("%s: %+v, %v", c.script, o, err)
		}
	}
}

func TestStormsBinaryDoesNotHideStormpy(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-ins are shell scripts")
	}
	binary := file(t, "storm", "#!/bin/sh\necho 'Model checking property \"m1\": ...'; echo 'Result (for initial states): 0.25'\n")
	python := file(t, "python3", "#!/bin/sh\necho 'result m1 0.2500001'\n")
	t.Setenv("PATH", filepath.Dir(binary)+":"+filepath.Dir(python))
	for tool, want := range map[string]float64{"storm": 0.2500001, "storm-prism": 0.25} {
		if o, err := lastOpinion(t, Settings{Only: []string{tool}}); err != nil || o.Value != want {
			t.Errorf("%s: %+v, %v", tool, o, err)
		}
	}
}

func TestTheReferenceHasItsOwnTimeLimit(t *testing.T) {
	model := unit()
	settings := Settings{ReferenceTimeLimit: time.Nanosecond, Solve: solve.Settings{Method: solve.Simulate}}
	report, err := Run(t.Context(), model, model.Net.Measures, settings)
	if err != nil {
		t.Fatal(err)
	}
	if row := report.Rows[0]; !errors.Is(row.Reference.Err, context.DeadlineExceeded) || row.Opinions != nil {
		t.Errorf("%+v", row)
	}
}

func TestAStepWithoutAContextIsNotAwaited(t *testing.T) {
	stuck := make(chan *int)
	defer close(stuck)
	j := &job{Settings: &Settings{TimeLimit: time.Millisecond}}
	_, err := inTime(t.Context(), j, func() (*int, error) { return <-stuck, nil })
	if err == nil || err.Error() != "no answer within 1ms" {
		t.Error(err)
	}
}
