package faulttree

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/beevik/etree"
)

// psa puts each definition on a line of its own, from line 2 on.
func psa(definitions ...string) string {
	return "<opsa-mef><define-fault-tree name='F'>\n" + strings.Join(definitions, "\n") + "\n</define-fault-tree></opsa-mef>"
}

func gate(name, formula string) string {
	return fmt.Sprintf("<define-gate name='%s'>%s</define-gate>", name, formula)
}

func basic(name, expression string) string {
	return fmt.Sprintf("<define-basic-event name='%s'>%s</define-basic-event>", name, expression)
}

func parameter(name, unit, expression string) string {
	return fmt.Sprintf("<define-parameter name='%s' unit='%s'>%s</define-parameter>", name, unit, expression)
}

// op writes an element. A number among its arguments is a float, "t" the mission time, "$x" a parameter and any
// other word an event.
func op(tag string, args ...any) string {
	var inside strings.Builder
	for _, arg := range args {
		switch text, isText := arg.(string); {
		case !isText:
			fmt.Fprintf(&inside, "<float value='%v'/>", arg)
		case text == "t":
			inside.WriteString("<system-mission-time/>")
		case text[0] == '$':
			fmt.Fprintf(&inside, "<parameter name='%s'/>", text[1:])
		case text[0] == '<':
			inside.WriteString(text)
		default:
			fmt.Fprintf(&inside, "<event name='%s'/>", text)
		}
	}
	if tag == "" {
		return inside.String()
	}
	return fmt.Sprintf("<%s>%s</%s>", tag, inside.String(), strings.Fields(tag)[0])
}

func single(expression string, more ...string) string {
	return psa(append([]string{gate("T", op("", "A")), basic("A", expression)}, more...)...)
}

func betaGroup(distribution string) string {
	return "<define-CCF-group name='G' model='beta-factor'><members><basic-event name='A'/><basic-event name='B'/></members>" +
		op("distribution", distribution) + op("factor", 0.2) + "</define-CCF-group>"
}

func withABC(formula string, more ...string) string {
	return psa(append([]string{gate("T", formula), basic("A", op("", 0.1)), basic("B", op("", 0.2)), basic("C", op("", 0.3))}, more...)...)
}

func groupOfTwo(q float64) float64 { return 1 - (1-0.2*q)*(1-0.8*q*0.8*q) }

// psaCases give the probability of T at the time 2.5.
var psaCases = map[string]struct {
	text string
	want float64
}{
	"atleast": {withABC(op("atleast min='2'", "A", "B", "C")), 0.02 + 0.03 + 0.06 - 2*0.006},
	"nested":  {withABC(op("or", op("and", "A", op("not", "B")), op("null", "C"))), 1 - 0.92*0.7},
	"nand":    {withABC(op("nand", "A", "B")), 0.98},
	"nor":     {withABC(op("nor", "A", "B")), 0.72},
	"odd xor": {withABC(op("xor", "A", "B", "C")), (1 - 0.8*0.6*0.4) / 2},
	"house events": {withABC(op("or", op("and", "A", "On"), op("and", "B", "Off"), "<constant value='false'/>"),
		"<define-house-event name='On'><constant value='true'/></define-house-event>", "<define-house-event name='Off'/>"), 0.1},
	"private names": {withABC(op("and", "A", "K.G"), "<define-component name='K' role='private'>"+gate("G", op("", "A"))+
		basic("A", op("", 0.5))+"</define-component>"), 0.05},
	"arithmetic": {single(op("div", op("sub", "$x", 1, op("neg", 2)), 5, 2), parameter("x", "float", op("max", 3, 1))), 0.4},
	"units": {single(op("periodic-test", "$rate", "$interval", 0, "t"),
		parameter("rate", "fit", op("", 3e8)), parameter("interval", "years", op("", 2./8760))), failed(0.3 * 0.5)},
	"timed parameters": {single(op("", "$q"), parameter("q", "", op("exponential", 0.1, "$time")),
		parameter("time", "hours", op("", "t"))), failed(0.25)},
	"fixed time":   {single(op("exponential", 0.1, 24)), failed(2.4)},
	"factor":       {single(op("mul", op("Weibull", 5, 2, 0, "t"), 0.5)), failed(0.25) / 2},
	"repair":       {single(op("GLM", 0, 1, 3, "t")), failed(10) / 4},
	"first test":   {single(op("periodic-test", 0.1, 1, 0.2, "t")), failed(0.03)},
	"found, fixed": {single(op("periodic-test", 1, 3, 2, 2, "t")), 1 - math.Exp(-2.5) - failed(2)*1.5*(math.Exp(-0.5)-math.Exp(-1.5))},
	"group":        {psa(gate("T", op("and", "A", "B")), betaGroup(op("", 0.1))), groupOfTwo(0.1)},
	"timed group":  {psa(gate("T", op("and", "A", "B")), betaGroup(op("exponential", 1, "t"))), groupOfTwo(failed(2.5))},
}

func TestOpenPSAHasItsClosedForms(t *testing.T) {
	for name, test := range psaCases {
		t.Run(name, func(t *testing.T) {
			m := read(t, test.text, Options{})
			expect(t, m, "at(T, 2.5)", test.want)
			expect(t, read(t, exported(t, m, toOpenPSA), Options{}), "at(T, 2.5)", test.want)
			if name != "factor" && name != "first test" { // Galileo lacks these
				expect(t, read(t, exported(t, m, toGalileo), Options{Dialect: DFTCalc}), "at(T, 2.5)", test.want)
			}
			if name != "factor" { // a net bounds a Weibull lifetime less closely
				expect(t, read(t, test.text, Options{Method: Net}), "at(T, 2.5)", test.want)
			}
		})
	}
}

func TestOpenPSAParametersCanBeSet(t *testing.T) {
	text := psa(gate("T", op("and", "A", "B", "H")), basic("A", op("exponential", "$rate", 2)), basic("B", ""),
		parameter("rate", "hours-1", op("", 1)), "<define-house-event name='H'/>")
	expect(t, read(t, text, Options{Set: map[string]float64{"rate": 3, "B": 0.5, "H": 1}}), "at(T, 1)", failed(6)/2)
	for _, rate := range []float64{0, 1e-20, 13, 1e300} { // the net follows the parameter too
		set := Options{Method: Net, Set: map[string]float64{"rate": rate, "B": 1, "H": 1}}
		expect(t, read(t, text, set), "at(T, 1)", failed(2*rate))
	}
	if _, err := Read(OpenPSA, "f", text, Options{Set: map[string]float64{"H": 0.5}}); err == nil {
		t.Error("a house event is half true")
	}
}

func TestOpenPSAInSeveralFiles(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{
		"a.xml": "<opsa-mef><include file='b.xml'/><model-data>" + basic("A", op("", 0.1)) + "</model-data></opsa-mef>",
		"b.xml": "<opsa-mef><include file='a.xml'/><model-data>" + basic("B", op("", 0.2)) + "</model-data></opsa-mef>",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	text, options := psa(gate("T", op("and", "A", "B")), gate("U", op("or", "A", "B"))), Options{Include: []string{folder + "/a.xml"}}
	m := read(t, text, options)
	expect(t, m, "at(top, 1)", 0.02)
	if len(m.Included) != 2 || len(m.OtherTops) != 1 || len(m.Warnings) != 1 {
		t.Errorf("read %v, with the tops %v and the warnings %v", m.Included, m.OtherTops, m.Warnings)
	}
	options.Top = "U"
	expect(t, read(t, text, options), "at(top, 1)", 0.28)
}

var badOpenPSA = map[string]string{
	psa(gate("T", op("or", "A", "Pumb")), basic("A", ""), basic("Pump", "")): `f:2:44: undefined event "Pumb"; did you mean Pump?`,

	psa(gate("T", op("", "T"))):                     `f:2:1: "T" is its own descendant`,
	psa(basic("A", "")):                             `the file defines no gate`,
	withABC("<gate name='A'/>"):                     `f:2:23: "A" is used as a gate, but is defined as a basic-event`,
	withABC(op("imply", "A", "B")):                  `f:2:23: <imply> is a connective, which is not supported`,
	withABC(op("atleast min='4'", "A", "B")):        `f:2:1: the voting threshold of "T" is 4`,
	withABC(op("xor", "A", "A")):                    `"A" is an argument of <xor> twice`,
	withABC(op("", "A"), basic("A", "")):            `f:6:1: duplicate name`,
	withABC(op("", "A"), "<define-event-tree/>"):    `f:6:1: <define-event-tree> is an event tree`,
	single(op("", 1.5)):                             `f:3:1: prob of "A" is 1.5`,
	single("<float value='1' unit='fit'/>"):         `<float> has no attribute unit`,
	single(op("lognormal-deviate", 1, 3, 0.95)):     `f:3:30: <lognormal-deviate> is a distribution of an uncertain number`,
	single(op("periodic-test", 1, 0, 0, "t")):       `test.interval of "A" is 0, but must be above 0`,
	single(op("Weibull", 1, 2, 0, 24)):              `<Weibull> is supported only with <system-mission-time> as its time`,
	single(op("GLM", 0.1, 1, 1, "t")):               `<GLM> with a probability of failure on demand`,
	single(op("add", 0, op("exponential", 1, "t"))): `<exponential> depends on time`,

	single(op("periodic-test", 1, 1, 1, 1, 1, 0, 1, 1, 1, 0, "t")):                                `with 11 arguments`,
	single(op("", "$x"), parameter("x", "", op("", "$x"))):                                        `in a cycle`,
	single(op("div", "$x", 8760), parameter("x", "years-1", op("", 1))):                           `x is in years-1 and has to be converted`,
	strings.Replace(psa(gate("T", op("", "A")), betaGroup(op("", 0.1))), "beta-factor", "MGL", 1): `f:3:1: the common-cause model "MGL"`,
}

func FuzzOpenPSA(f *testing.F) {
	var seeds []string
	for _, test := range psaCases {
		seeds = append(seeds, test.text)
	}
	fuzz(f, OpenPSA, seeds...)
}

// TestOpenPSAWithSlips moves, copies, renames or drops elements, which a fuzzer of bytes hardly ever does.
func TestOpenPSAWithSlips(t *testing.T) {
	names := slices.Sorted(maps.Keys(psaCases))
	for seed := range *seeds * 10 {
		random, document := rand.New(rand.NewPCG(uint64(seed), 10)), etree.NewDocument()
		if err := document.ReadFromString(psaCases[names[seed%len(names)]].text); err != nil {
			t.Fatal(err)
		}
		all := document.Root().FindElements(".//*")
		for range 1 + random.IntN(2) {
			switch e, other := all[random.IntN(len(all))], all[random.IntN(len(all))]; random.IntN(4) {
			case 0:
				e.AddChild(other.Copy())
			case 1:
				e.Tag = other.Tag
			case 2:
				e.Attr = other.Copy().Attr
			default:
				e.RemoveChildAt(0)
			}
		}
		text, _ := document.WriteToString()
		checkReadOrRefused(t, OpenPSA, text)
	}
}
