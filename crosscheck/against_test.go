package crosscheck

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"faultnet"
	"faultnet/internal/formattest"
	"faultnet/petri"
	"faultnet/transform"
)

// All files of results in these tests were written for them, in the shapes that the tools give.

// against compares a model with some files.
func against(t testing.TB, model *faultnet.Model, measures []string, mission string, contents ...string) (*Report, error) {
	t.Helper()
	settings := Settings{Only: []string{"via-pnml"}, Mission: mission}
	for i, content := range contents {
		settings.Against = append(settings.Against, file(t, strings.Repeat("r", i+1), content))
	}
	var asked []petri.Measure
	if measures != nil {
		var err error
		if asked, err = model.Measures(measures, ""); err != nil {
			t.Fatal(err)
		}
	}
	return Run(t.Context(), model, asked, settings)
}

// architecture is the unit as a model with failures and without stored measures. It fails at the rate 1, and is repaired
// at the rate 3.
func architecture() *faultnet.Model {
	net := formattest.Unit(1, petri.Exponential, 3)
	net.Measures, net.TimeUnit = nil, "h"
	return &faultnet.Model{Net: net, Components: 1, Failures: []transform.Failure{{Name: "Down", Repairable: true}, {Name: "Up"}}}
}

// outcome gives each measure with the verdicts of the files, or else the error.
func outcome(report *Report, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	var parts []string
	for _, row := range report.Rows {
		parts = append(parts, row.Reference.Measure)
		for _, o := range row.Opinions[1:] {
			parts = append(parts, string(o.Verdict))
		}
	}
	return strings.Join(parts, " ")
}

type resultCase struct {
	measures, mission string
	content, want     string // files are parted by a form feed; an error needs only to contain what is wanted
}

func checkCases(t *testing.T, model *faultnet.Model, cases []resultCase) {
	t.Helper()
	for _, c := range cases {
		var measures []string
		if c.measures != "" {
			measures = strings.Split(c.measures, "; ")
		}
		got := outcome(against(t, model, measures, c.mission, strings.Split(c.content, "\f")...))
		cause, isError := strings.CutPrefix(c.want, "error: ")
		isWanted := got == c.want || isError && strings.HasPrefix(got, "error: ") && strings.Contains(got, cause)
		if !isWanted {
			t.Errorf("%s against %q:\n got %s\nwant %s", c.measures, c.content, got, c.want)
		}
	}
}

func TestTablesOfMeasures(t *testing.T) {
	const m = "steady(#Down > 0)"
	checkCases(t, unit(), []resultCase{
		{m, "", "other = 1.0\nsteady_Down_0 = 0.2500000\n", m + " agrees"},
		{m, "", "steady_Down_0 = 0.2600000\r\n", m + " disagrees"},
		{m, "", "steady_Down_0 = 0,2500000", m + " agrees"},
		{m, "", "steady(#Down>0),0.25\n", m + " agrees"},
		{m, "", "\ufeffResults\nunit,Value,Measure\n,2.5e-1,steady(#Down>0)", m + " agrees"},
		{m, "", "sep=;\nmeasure;value\n\"steady(#Down > 0)\";0,2600\n;\n", m + " disagrees"},
		{m, "", "measure\tvalue\nsteady(#Down>0)\t0.25\nat(#Down, 1h)\t0.1\n", m + " agrees"},
		{"", "", "measure,value\nmttf(#Down),1\nmean(#Up),0.7400\n", "mttf(#Down) agrees mean(#Up) disagrees"},

		{m, "", "", "error: holds no results"},
		{m, "", "other = 0.25\n", "error: none of its results"},
		{m, "", "steady_Down_0 = much\n", "error: r:1: the value"},
		{m, "", "steady_Down_0 = -nan\n", "error: not a number"},
		{m, "", "steady_Down_0 = \n", "error: has no value"},
		{m, "", "steady_Down_0 = 1\nsteady_Down_0 = 2\n", "error: r:2: steady_Down_0 has a second value"},
		{m, "", "steady(#Down>0),0,25", "error: r:1: the line has 3 fields"},
		{m + "; mttf(#Down)", "", "steady(#Down>0),0.25\n", "error: no result for mttf(#Down)"},
		{"", "", "steady(#Down>0),0.25\nmttf(#Down),\n", "error: r:2: mttf(#Down) has no value"},
		{"", "", "steady(#Down>0),0.25\nmttf(#Down)\n", "error: r:2: mttf(#Down) has no value"},
		{"", "", "steady(#Down>0),0.25\nmttf(#Down),NaN\n", "error: r:2: the value"},
		{m, "", "steady(#Down>0),0.25\nstedy(#Up),0.75\n", "error: r:2: stedy(#Up) is no measure"},
	})
}

// down is the probability that the unit is down at a time.
func down(time float64) float64 { return -math.Expm1(-4*time) / 4 }

func curves(withTimes bool) string {
	text := "# file unit.curves containing solution of TransSolve.\n#\n# number of defined reward measures: b\n2\n" +
		"# list of reward measure names:\nP_Down P_Up \n# in case of an experiment, number of runs: c\n1\n" +
		"# number of x values: a\n3\n# last x value:\n1\n# maximum y value:\n0.25 1 \n# minimum y value:\n0 0.75 \n" +
		"# results: c times a x b matrices\n"
	for _, time := range []float64{0, 0.5, 1} {
		if withTimes {
			text += fmt.Sprint(time, " ")
		}
		text += fmt.Sprintf("%.7g %.7g\n", down(time), 1-down(time))
	}
	return text
}

const (
	stationaryResults = "P_Down = 0.2500000\nP_Up = 0.7500000\n"
	savedNet          = `<net netclass="eDSPN"><measure name="P_Down" result="0.25"/><measure name="P_Up" result="0.75"/></net>`
)

func TestResultsOfTimeNET(t *testing.T) {
	transient := fmt.Sprintf("P_Down = %f\nP_Up = %f\n", down(0.5), 1-down(0.5))
	const both = "steady(Down); at(Down, 0.5)"
	checkCases(t, architecture(), []resultCase{
		{"", "", stationaryResults, "steady(Down) agrees steady(Up) agrees"},
		{"", "", savedNet, "steady(Down) agrees steady(Up) agrees"},
		{"", "30min", transient, "at(Down, 30min) agrees at(Up, 30min) agrees"},
		{"at(Down, 0.6)", "", transient, "at(Down, 0.6) disagrees"},
		{"within(Down, 2h)", "", "within_Down_2h = 0.864665\n", "within(Down, 2h) agrees"},
		{"", "2h", "within_Down_2h = 0.864665\n", "within(Down, 2h) agrees"},
		{"at(Down, 1e-8)", "", "P_Down = 0.000000\n", "at(Down, 1e-8) inconclusive"},
		{"at(Down, 1e-6)", "", "P_Down = 0.000001\n", "at(Down, 1e-6) inconclusive"},
		{"", "", curves(true), "at(Down, 1) agrees at(Up, 1) agrees"},
		{"at(Down, 0.5); at(Down, 1)", "", curves(false), "at(Down, 0.5) agrees at(Down, 1) agrees"},
		{"at(Down, 0.5)", "", strings.Replace(curves(true), "0.2161662", "0.2", 1), "at(Down, 0.5) disagrees"},
		{"at(Down, 0.5)", "", "time;P_Down\n0;0\n0,5;0,2161662\n", "at(Down, 0.5) agrees"},
		{both, "", stationaryResults + "\f" + transient, "steady(Down) agrees at(Down, 0.5) agrees"},

		{both, "", transient, "error: another analysis than steady(Down) needs"},
		{"within(Down, 0.5)", "", transient, "error: the condition can end"},
		{"within(Down, 3h)", "", "within_Down_2h = 0.864665\n", "error: other measures"},
		{"at(Down, 0.7)", "", curves(true), "error: no point at the time 0.7"},
		{"steady(Down)", "", curves(true), "error: needs the stationary analysis"},
		{"steady(Down)", "", stationaryResults + "P_pump_Failed = 0.1000000\n", "error: belongs to another net"},
		{"", "", strings.ReplaceAll(savedNet, "result=", "expression="), "error: holds no results"},
	})
}

// The unit's tables, as PIPE 2.5 and PIPE 5 title them. A row ends at a bar.
var (
	pipe2Tables = []string{
		"Set of Tangible States", ",Up,Down|M0,1,0|M1,0,1",
		"Steady State Distribution of Tangible States", "Marking,Value|M0,0.75|M1,0.25",
		"Average Number of Tokens on a Place", "Place,Number of Tokens|Up,0.75|Down,0.25",
		"Token Probability Density", ",&#181;=0,&#181;=1|Up,0.25,0.75|Down,0.75,0.25",
		"Throughput of Timed Transitions", "Transition,Throughput|fail,0.75|repair,0.75",
		"Sojourn times for tangible states", "Marking,Value|M0,1|M1,0.33333",
	}
	pipe5Tables = []string{
		"State markings for Default token", "State,Down,Up|0,0,1|1,1,0",
		"Steady state distribution", "State,Distribution|0,0.750|1,0.250",
		"Average token counts", "Place,Default|Down,0.250|Up,0.750",
		"Average timed transition throughputs", "Transition,Throughput|fail,0.750|repair,0.750",
	}
)

func pipe2Page(tables []string) string {
	page := "<html>\n<head><style type=\"text/css\"><!-- td.cell { padding-top: 0 } --></style></head>\n" +
		"<body><h2>" + pipe2Title + "</h2>\n"
	cells := strings.NewReplacer(",", "</td><td>", "|", "</td></tr>\n<tr><td>")
	for i := 0; i < len(tables); i += 2 {
		page += "<table><tr><td>" + tables[i] + "</td></tr><tr><td><table>\n<tr><td>" + cells.Replace(tables[i+1]) +
			"</td></tr></table></td></tr></table><br>\n"
	}
	return page + "State space exploration took 0.1s<br>Total time was 0.2s\n</body></html>"
}

// pasted gives tables as text, with a separator between cells.
func pasted(tables []string, separator string) string {
	return strings.NewReplacer(",", separator, "|", "\n").Replace(strings.Join(tables, "\n"))
}

func TestReportsOfPIPE(t *testing.T) {
	const m, agrees = "steady(Down)", "steady(Down) agrees"
	page, text := pipe2Page(pipe2Tables), pasted(pipe5Tables, "\n")
	checkCases(t, architecture(), []resultCase{
		{m, "", page, agrees},
		{m, "", text, agrees},
		{"", "", page, agrees},
		{m, "", "<html><head><style type=\"text/css\">body{}</style>" + page, agrees},
		{m, "", strings.ReplaceAll(page, "0.", "0,"), agrees},
		{m, "", strings.ReplaceAll(text, "0.", "0,"), agrees},
		{m, "", pasted(pipe2Tables[4:6], "\t") + "\n", agrees},
		{m, "", pasted(pipe2Tables[5:6], "   ") + "\n", agrees},
		{m, "", pasted(pipe2Tables[5:6], ",") + "\n", agrees},
		{m, "", pasted(pipe5Tables[5:6], ";"), agrees},
		{m, "", "Down\t0,25\n", agrees},
		{m, "", strings.ReplaceAll(page, "0.25", "0.2501"), "steady(Down) disagrees"},
		{"throughput(fail); mean(2 * #Up + #Down); steady(not Down)", "", page + "\f" + text,
			"throughput(fail) agrees agrees mean(2 * #Up + #Down) agrees agrees steady(not Down) agrees agrees"},
		{"steady(Down) / steady(Up)", "", strings.ReplaceAll(text, "0.250", "0.253"), "steady(Down) / steady(Up) disagrees"},

		{m, "", strings.ReplaceAll(page, "Up", "Idle"), `error: has nothing called "Idle"; it belongs to another net`},
		{m, "", pasted(pipe2Tables[8:10], "\t") + "\n", "error: lacks the table of mean tokens"},
		{m, "", page + page, "error: a second report"},
		{m, "", strings.ReplaceAll(page, "0.25", "NaN"), "error: not a number"},
		{m, "", "State space is too large to show tabular results\nNumber of states: 300", "error: from 200 states on"},
		{"mttf(Down)", "", page, "error: for mttf(Down), export with"},
		{"throughput(fail)", "", "Throughput of Timed Transitions\nTransition Throughput\nfail 1,234\nrepair 1,234\n",
			"error: whether 1,234 has decimals or thousands"},
	})
}

func TestThreeDecimalsConfirmNoRareFailure(t *testing.T) {
	model := architecture()
	model.Net.Transitions[0].Rate, model.Net.Transitions[1].Rate = petri.Const(1), petri.Const(999)
	report, err := against(t, model, []string{"steady(Down)"}, "", "Place\tDefault\nDown\t0.001\nUp\t0.999\n")
	if got := outcome(report, err); got != "steady(Down) inconclusive" || !strings.Contains(report.Warnings[0], "too few digits") {
		t.Errorf("%s, %+v", got, report)
	}
}

func TestNumbersInAnyLocale(t *testing.T) {
	for _, text := range []string{"1,234,567.891", "1.234.567,891", "1\u00a0234\u202f567,891", "1'234'567.891", "1234567,891"} {
		r, err := readPIPEReport("r", "Throughput of Timed Transitions Transition Throughput\npump 1\t"+text+"\n")
		if err != nil {
			t.Fatal(err)
		}
		if row := r.tables[throughputTable][0]; row.name != "pump 1" || row.answer.value != 1234567.891 {
			t.Errorf("%s: %+v", text, row)
		}
	}
}

// checkEachCut cuts a file off at each byte before its last line break.
func checkEachCut(t *testing.T, model *faultnet.Model, texts []string, content string) {
	t.Helper()
	var measures []petri.Measure
	if texts != nil {
		measures, _ = model.Measures(texts, "")
	}
	shared := exports{}
	for end := range len(strings.TrimSuffix(content, "\n")) + 1 {
		in := newIntake(model, measures, &Settings{Against: []string{"r"}})
		in.exports = shared
		in.log.Add(in.take(t.Context(), "r", content[:end]))
		err := in.finish()
		shared = in.exports
		if isWhole := end == len(strings.TrimSuffix(content, "\n")); (err == nil) != isWhole && (!isWhole || end == len(content)) {
			t.Fatalf("%v of the first %d bytes:\n%s", err, end, content[:end])
		}
	}
}

func TestAFileThatIsCutOffIsRefused(t *testing.T) {
	for _, content := range []string{
		stationaryResults, savedNet, curves(true), curves(false), pipe2Page(pipe2Tables), pasted(pipe5Tables, "\n"),
		pasted(pipe5Tables[4:6], "\t"), pasted(pipe2Tables[4:6], " ") + "\n",
	} {
		checkEachCut(t, architecture(), nil, content)
	}
	checkEachCut(t, architecture(), []string{"at(Down, 1h)"}, "at_Down_1h = 0.245421\n")
}

func FuzzAgainst(f *testing.F) {
	for _, content := range []string{
		stationaryResults, savedNet, curves(true), pipe2Page(pipe2Tables), pasted(pipe5Tables, "\n"), "time,P_Down\n1,0.2\n",
		"sep=;\nmeasure;value\n\"steady(Down)\";0,26\n", "Down\t0,25\n",
	} {
		f.Add(content)
	}
	model, shared := architecture(), exports{}
	f.Fuzz(func(t *testing.T, content string) {
		in := newIntake(model, nil, &Settings{Against: []string{"r"}})
		in.exports = shared
		in.log.Add(in.take(t.Context(), "r", content))
		err := in.finish()
		shared = in.exports
		if err == nil && len(in.measures) == 0 {
			t.Error("neither results nor an error")
		}
		for _, found := range in.found {
			if b := found[0]; err == nil && b.err == nil && !(b.margin >= 0) {
				t.Errorf("%v has the margin %v", b.value, b.margin)
			}
		}
	})
}

// PIPE 2.5 shows the names of places, and PIPE 5 their identifiers. Here the two are crossed.
func TestResultsOfANetThatWasDrawnInPIPE(t *testing.T) {
	model, err := faultnet.Open(file(t, "drawn.xml", `<pnml><net id="n" type="P/T net">
<place id="P0"><name><value>P1</value></name><initialMarking><value>1</value></initialMarking></place>
<place id="P1"><name><value>P0</value></name></place>
<transition id="T0"><rate><value>1</value></rate><timed><value>true</value></timed></transition>
<transition id="T1"><rate><value>3</value></rate><timed><value>true</value></timed></transition>
<arc id="a" source="P0" target="T0"/><arc id="b" source="T0" target="P1"/>
<arc id="c" source="P1" target="T1"/><arc id="d" source="T1" target="P0"/></net></pnml>`), faultnet.Options{})
	if err != nil {
		t.Fatal(err)
	}
	checkCases(t, model, []resultCase{{
		"steady(#P1 > 0)", "", "Place Number of Tokens\nP1 0.75\nP0 0.25\n\fPlace Default\nP0 0.750\nP1 0.250",
		"steady(#P1 > 0) agrees agrees",
	}})
}
