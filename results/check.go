package results

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"faultnet"
	"faultnet/internal/diag"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// Summary says what was read from a model's files, which rates are used or ignored, and what is missing.
type Summary struct {
	Model *faultnet.Model
}

func (s Summary) source() (string, *faultnet.Model) { return "check", s.Model }
func (s Summary) text() string                      { return newSummary(s.Model).text() }
func (s Summary) json() any                         { return newSummary(s.Model) }
func (s Summary) csv() *output.Table                { return newSummary(s.Model).csv() }

// summary is the content of a Summary.
type summary struct {
	Kind        string        `json:"kind"`
	Files       []string      `json:"files"`
	Root        string        `json:"root"`
	Components  int           `json:"components"`
	Places      int           `json:"places"`
	Derived     int           `json:"derived_places"`
	Transitions int           `json:"transitions"`
	Immediate   int           `json:"immediate_transitions"`
	Failures    []string      `json:"failures"`
	Measures    []string      `json:"measures"`
	Numbers     []numberEntry `json:"numbers"`
	Tests       []testEntry   `json:"tests"`
	Groups      []groupEntry  `json:"common_causes"`
	Hints       []hintEntry   `json:"hints"`
	Gaps        []caveatJSON  `json:"gaps"`
	Warnings    []string      `json:"warnings"`

	model   *faultnet.Model
	raising int // how many caveats may raise the risk
}

type numberEntry struct {
	Name     string  `json:"name"`
	Value    *number `json:"value"` // nil if it has none yet
	Meaning  string  `json:"meaning"`
	Used     bool    `json:"used"`
	Reason   string  `json:"reason"`
	Position string  `json:"position"`
}

func newSummary(m *faultnet.Model) *summary {
	gaps := m.Gaps()
	s := &summary{
		model: m, raising: len(present.Raising(gaps)), Kind: m.Kind, Files: m.Files, Root: m.Root,
		Components: m.Components, Places: len(m.Net.Places), Transitions: len(m.Net.Transitions),
		Failures: []string{}, Measures: []string{}, Numbers: numberEntries(m), Gaps: caveatList(gaps),
		Warnings: present.Distinct(slices.Concat(m.Warnings, present.CaveatTexts(gaps))),
	}
	s.Tests, s.Groups, s.Hints = testEntries(m), groupEntries(m), hintEntries(m)
	for i := range m.Net.Places {
		if m.Net.Places[i].Derived != nil {
			s.Derived++
		}
	}
	for i := range m.Net.Transitions {
		if m.Net.Transitions[i].Timing == petri.Immediate {
			s.Immediate++
		}
	}
	for _, failure := range m.Failures {
		s.Failures = append(s.Failures, failure.Name)
	}
	for _, measure := range m.Net.Measures {
		s.Measures = append(s.Measures, measure.Name)
	}
	return s
}

// numberEntries lists the rates and probabilities of an architecture, or the parameters of a net.
func numberEntries(m *faultnet.Model) []numberEntry {
	entries := []numberEntry{}
	for _, n := range m.Numbers {
		entries = append(entries, numberEntry{n.Name, known(n.Value), n.Meaning, n.Used, n.Reason, n.Origin.Position()})
	}
	if m.Components > 0 {
		return entries
	}
	values, _ := m.Net.Values() // the net is valid, and a parameter without a value is among the gaps
	named := namedParameters(m.Net)
	for i, p := range m.Net.Parameters {
		_, used := slices.BinarySearch(named, i)
		entry := numberEntry{p.Name, known(values[i]), "parameter", used, "", p.Origin.Position()}
		if !used {
			entry.Reason = "nothing refers to it"
		}
		entries = append(entries, entry)
	}
	return entries
}

// namedParameters lists those that anything in a net refers to, in order.
func namedParameters(net *petri.Net) []int {
	var exprs []*petri.Expr
	for _, p := range net.Parameters {
		exprs = append(exprs, p.Value)
	}
	for _, p := range net.Places {
		exprs = append(exprs, p.Initial, p.Derived)
	}
	for _, t := range net.Transitions {
		exprs = append(exprs, structure.Expressions(&t)...)
	}
	for _, condition := range net.Conditions {
		exprs = append(exprs, condition.Expr)
	}
	for measures := array(net.Measures); len(measures) > 0; measures = append(measures[1:], measures[0].Parts...) {
		exprs = append(exprs, measures[0].Expr)
	}
	return structure.LeafIndices(petri.OpParam, exprs...)
}

func (n numberEntry) valueText() string {
	if n.Value == nil {
		return ""
	}
	return n.Value.String()
}

func (n numberEntry) status() string {
	if n.Used {
		return "used"
	}
	return "ignored"
}

func (s *summary) text() string {
	const listed = 12
	facts := output.NewTable("Model", s.Files[0]+" ("+s.Kind+")")
	label := "Sources"
	for _, file := range s.Files[1:] {
		facts.Add(label, file)
		label = ""
	}
	if s.Components > 0 {
		facts.Add("Root", s.Root)
		facts.Add("Components", strconv.Itoa(s.Components))
		facts.Add("Failures", cmp.Or(diag.Few(s.Failures, listed), "none"))
	}
	facts.Add("Net", fmt.Sprintf("%s (%d derived), %s (%d immediate)",
		present.Counted(s.Places, "place"), s.Derived, present.Counted(s.Transitions, "transition"), s.Immediate))
	facts.Add("Rates", "per "+s.model.TimeUnit())
	if len(s.Measures) > 0 {
		facts.Add("Measures", diag.Few(s.Measures, listed))
	}
	facts.Add("Caveats", s.caveatCounts())
	if len(s.Numbers) == 0 {
		return facts.Text() + s.testsText()
	}
	numbers := output.NewTable("Parameter", "Value", "Meaning", "Status", "Position", "Reason")
	for _, n := range s.Numbers {
		numbers.Add(n.Name, cmp.Or(n.valueText(), "none"), n.Meaning, n.status(), n.Position, n.Reason)
	}
	return facts.Text() + "\n" + numbers.Text() + s.testsText()
}

func (s *summary) caveatCounts() string {
	counts := map[string]int{}
	for _, caveat := range s.Gaps {
		counts[caveat.Kind]++
	}
	var parts []string
	for kind, noun := range []string{
		petri.Unquantified: "unquantified cause", petri.Assumed: "assumption", petri.Unsupported: "unsupported construct",
		petri.MethodNote: "note",
	} {
		if count := counts[caveatKinds[kind]]; count > 0 {
			parts = append(parts, present.Counted(count, noun))
		}
	}
	switch {
	case parts == nil && len(s.Warnings) > 0:
		return "none, but read the " + present.Counted(len(s.Warnings), "warning")
	case parts == nil:
		return "none"
	case s.raising == 0:
		return strings.Join(parts, ", ") + "; the warnings name each, and none can raise the risk"
	}
	return fmt.Sprintf("%s; the warnings name each, and %d may raise the risk", strings.Join(parts, ", "), s.raising)
}

func (s *summary) csv() *output.Table {
	t := output.NewTable("item", "name", "value", "meaning", "status", "position", "note", "direction")
	for _, file := range s.Files {
		t.Add("file", file)
	}
	if s.Root != "" {
		t.Add("root", s.Root)
	}
	t.Add("count", "components", strconv.Itoa(s.Components))
	t.Add("count", "places", strconv.Itoa(s.Places))
	t.Add("count", "transitions", strconv.Itoa(s.Transitions))
	for _, name := range s.Failures {
		t.Add("failure", name)
	}
	for _, name := range s.Measures {
		t.Add("measure", name)
	}
	for _, n := range s.Numbers {
		t.Add("number", n.Name, n.valueText(), n.Meaning, n.status(), n.Position, n.Reason)
	}
	s.addTestRows(t)
	for _, gap := range s.Gaps {
		t.Add("gap", gap.Component, "", "", gap.Kind, gap.Position, gap.Text, gap.Direction)
	}
	return t
}
