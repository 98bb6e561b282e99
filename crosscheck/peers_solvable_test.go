package crosscheck

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"faultnet"
	"faultnet/internal/formattest"
	"faultnet/internal/testkit"
	"faultnet/netfile"
	"faultnet/petri"
	"faultnet/pnml"
)

// stormFigures has Storm solve a solvable net: the very file if it is for Storm, and else the net that
// PIPE's file holds, in PRISM's language.
func stormFigures(t *testing.T, format string, n netfile.SolvableNet) []answer {
	t.Helper()
	j := &job{Settings: &Settings{Storm: *stormFlag, TimeLimit: 5 * time.Minute}}
	ask := func(ctx context.Context, j *job, measures []petri.Measure) ([]answer, string) {
		err := errors.Join(j.write("drive.py", stormScript), j.write("net.pnpro", n.Data), j.write("net.props", n.Companion.Data))
		output, runErr := j.run(ctx, j.Storm, "drive.py", "net.pnpro", "net.props")
		answers := make([]answer, len(measures))
		for i := range answers {
			answers[i] = propertyAnswer(n.Companion.Data, key(i), `(?m)^(?:result NAME (\S+)|failure NAME (.*))`, output,
				errors.Join(err, runErr))
		}
		return answers, ""
	}
	net := n.Net
	if format != "storm" {
		var err error
		if net, _, err = pnml.Read(netfile.Source{Data: n.Data}); err != nil {
			t.Fatal(err)
		}
		j.model, ask = &faultnet.Model{Net: net}, askStorm("prism")
	}
	answers, _ := j.inFolder(t.Context(), tool{ask: ask}, net.Measures)
	return answers
}

// confirmSolvable applies the formula to Storm's figures. It returns the refusal, if there is no net.
func confirmSolvable(t *testing.T, model *faultnet.Model, m petri.Measure, format string, want float64) error {
	t.Helper()
	s, err := model.ExportSolvable(t.Context(), faultnet.ExportOptions{Format: format, Measures: []petri.Measure{m}})
	if errors.Is(err, netfile.ErrInexpressible) {
		return err
	} else if err != nil {
		t.Fatal(err)
	}
	var figures []answer
	for _, n := range s.Nets {
		figures = append(figures, stormFigures(t, format, n)...)
	}
	got, allowed := evaluate(s.Formula, nil, figures), DefaultTolerance*math.Abs(want)
	if isTransient(m) && format == "storm" {
		allowed += stormMargin
	}
	if got.err != nil || !(math.Abs(got.value-want) <= allowed) {
		t.Errorf("%s: %s is %v, but %v (%v) from Storm's solution of the nets for %s",
			model.Net.Name, m.Name, want, got.value, got.err, format)
	}
	return nil
}

func needStorm(t *testing.T) {
	t.Helper()
	if *stormFlag == "" {
		t.Skip("name a Python that has stormpy with -storm")
	}
}

func TestPeersOnSolvableExamples(t *testing.T) {
	needStorm(t)
	for _, c := range []struct{ path, measure, formats string }{
		{"testdata/faults/pipe5-slow-rate/model.aadl", "steady(Failed)", "pipe5"},
		{"testdata/faults/pipe5-fixed/model.aadl", "within(Failed, 1h)", "pipe5 storm"},
		{"testdata/faults/pipe-dead-marking/model.aadl", "mttf(Failed)", "pipe2"},
		{"examples/cooling/packages/Cooling.aadl", "mttf(Failed)", "pipe2 pipe5 storm"},
		{"examples/cooling/packages/Cooling.aadl", "within(Failed, 1000h)", "storm"},
		{"examples/cooling/packages/Cooling.aadl", "steady(pump1.Failed and pump2.Failed)", "pipe2 pipe5"},
		{"examples/large-fcs/large-fcs.aadl", "within(Failed, 10000h)", "storm"},
	} {
		model, err := faultnet.Open("../"+c.path, faultnet.Options{})
		if err != nil {
			t.Fatal(err)
		}
		measures, err := model.Measures([]string{c.measure}, "")
		if err != nil {
			t.Fatal(err)
		}
		results, err := model.Solve(t.Context(), measures, Settings{}.Solve)
		if err != nil {
			t.Fatal(err)
		}
		for format := range strings.FieldsSeq(c.formats) {
			if err := confirmSolvable(t, model, measures[0], format, results[0].Value); err != nil {
				t.Errorf("%s: %v", c.path, err)
			}
		}
	}
}

func TestPeersOnSolvableRandomNets(t *testing.T) {
	needStorm(t)
	confirmed := 0
	for seed := range *seedsFlag {
		net := formattest.RandomNet(seed)
		reference, err := testkit.Explore(net, 100)
		for i := 0; err == nil && i < len(net.Measures); i++ {
			m, format := net.Measures[i], []string{"pipe2", "storm", "pipe5"}[(int(seed)+i)%3]
			if m.Kind != petri.Formula && confirmSolvable(t, &faultnet.Model{Net: net}, m, format, reference.Value(m)) == nil {
				confirmed++
			}
		}
	}
	t.Log("measures confirmed:", confirmed)
	if confirmed < int(*seedsFlag)/2 {
		t.Error("too few measures got a net")
	}
}
