package crosscheck

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"faultnet"
	"faultnet/internal/testkit"
	"faultnet/netfile"
	"faultnet/petri"
	"faultnet/solve"
)

// resultsFor writes what a tool would show for each net of a solvable export.
func resultsFor(t *testing.T, model *faultnet.Model, format, measure string) (files []string) {
	t.Helper()
	measures, err := model.Measures([]string{measure}, "")
	if err != nil {
		t.Fatal(err)
	}
	export, err := model.ExportSolvable(t.Context(), faultnet.ExportOptions{Format: format, Measures: measures})
	if err != nil {
		t.Fatal(err)
	}
	for _, net := range export.Nets {
		files = append(files, resultOf(t, format, net))
	}
	return files
}

func resultOf(t *testing.T, format string, net netfile.SolvableNet) string {
	t.Helper()
	var measures []petri.Measure
	text, row := "Average timed transition throughputs\nTransition\nThroughput\n", "%s\n%.3f\n"
	for i, transition := range net.Net.Transitions {
		if transition.Timing != petri.Immediate {
			measures = append(measures, petri.Measure{Kind: petri.Throughput, Transition: i})
		}
	}
	switch format {
	case "pipe2":
		text, row = "Throughput of Timed Transitions\nTransition\tThroughput\n", "%s\t%.5f\n"
	case "timenet":
		text, row, measures = "", "%s = %.7f\n", net.Net.Measures
	}
	results, err := solve.Solve(t.Context(), net.Net, measures, solve.Settings{Precision: 1e-10})
	if err != nil {
		t.Fatal(err)
	}
	for i, m := range measures {
		if format == "timenet" {
			m.Name = net.Figures[i].Name
		} else {
			m.Name = net.Names[len(net.Net.Places)+m.Transition].InFile
		}
		text += fmt.Sprintf(row, m.Name, results[i].Value)
	}
	return text
}

func TestTheFormulaOfASolvableExportIsApplied(t *testing.T) {
	model, slower := architecture(), architecture()
	model.Net.Transitions[0].Rate, slower.Net.Transitions[0].Rate = petri.Const(2.1e-6), petri.Const(2e-6)
	for _, c := range []struct {
		format, measure string
		want            float64
	}{
		{"pipe2", "mttf(Down)", 1 / 2.1e-6}, {"pipe5", "mttf(Down)", 1 / 2.1e-6}, {"timenet", "mttf(Down)", 1 / 2.1e-6},
		{"pipe5", "steady(Down)", 2.1e-6 / (3 + 2.1e-6)}, {"timenet", "within(Down, 1h)", -math.Expm1(-2.1e-6)},
	} {
		files := resultsFor(t, model, c.format, c.measure)
		report, err := against(t, model, nil, "", files...)
		if got := outcome(report, err); got != c.measure+" agrees" || difference(report.Rows[0].Opinions[1].Value, c.want) > 1e-5 {
			t.Errorf("%s in %s: %s, %+v", c.measure, c.format, got, report)
		}
		checkCases(t, slower, []resultCase{
			{c.measure, "", files[0], c.measure + " disagrees"},
			{"mttf(Up)", "", files[0], "error: belongs to another net, another measure or other rates"},
		})
	}
	checkEachCut(t, model, []string{"mttf(Down)"}, resultsFor(t, model, "pipe5", "mttf(Down)")[0])
	checkEachCut(t, model, []string{"mttf(Down)"}, resultsFor(t, model, "timenet", "mttf(Down)")[0])
}

func TestAnAnalysisThatStoppedEarlyIsNoDisagreement(t *testing.T) {
	model, err := faultnet.Open(testkit.Root(t)+"/examples/cooling/packages/Cooling.aadl", faultnet.Options{})
	if err != nil {
		t.Fatal(err)
	}
	whole := resultsFor(t, model, "pipe5", "mttf(Failed)")[0]
	checkCases(t, model, []resultCase{
		{"mttf(Failed)", "", whole, "mttf(Failed) agrees"},
		{"mttf(Failed)", "", strings.Replace(whole, "pause_ends\n", "pause_ends\n1", 1), "error: PIPE 5 stopped early"},
	})
}

func TestEachModuleHasItsOwnResult(t *testing.T) {
	// Eight unlike units have too many states for PIPE 5 together.
	model, up := &faultnet.Model{Net: &petri.Net{}}, 1.0
	var conditions []string
	for i := range 8 {
		rate, arcs := 0.01*float64(i+1), func(place int) []petri.Arc { return []petri.Arc{{Place: 2*i + place}} }
		model.Net.Places = append(model.Net.Places,
			petri.Place{Name: fmt.Sprint("Up", i), Initial: petri.Const(1)}, petri.Place{Name: fmt.Sprint("Down", i)})
		for k, rate := range []float64{rate, float64(i + 1 + i*i)} {
			model.Net.Transitions = append(model.Net.Transitions, petri.Transition{
				Name: fmt.Sprintf("t%d_%d", i, k), Timing: petri.Exponential, Rate: petri.Const(rate),
				Inputs: arcs(k), Outputs: arcs(1 - k),
			})
		}
		conditions, up = append(conditions, fmt.Sprint("Down", i)), up/(1+rate/float64(i+1+i*i))
	}
	measure := "steady(" + strings.Join(conditions, " or ") + ")"
	measures, _ := model.Measures([]string{measure}, "")
	files, shared := resultsFor(t, model, "pipe5", measure), exports{}
	take := func(files ...string) (*intake, error) {
		in := newIntake(model, measures, &Settings{})
		in.exports = shared
		for i, text := range files {
			in.log.Add(in.take(t.Context(), fmt.Sprint("r", i), text))
		}
		shared = in.exports
		return in, in.finish()
	}
	in, err := take(append(files[1:len(files):len(files)], files[0])...)
	if err != nil || len(files) < 2 || len(in.found[0]) != 1 || difference(in.found[0][0].value, 1-up) > 1e-5 {
		t.Errorf("%d files give %+v, %v; want %v", len(files), in.found, err, 1-up)
	}
	_, err = take(append(files[1:len(files):len(files)], files[1])...)
	if err == nil || !strings.Contains(err.Error(), "none for net 1") {
		t.Errorf("with one result twice and another missing: %v", err)
	}
}
