package results

import (
	"cmp"
	"fmt"
	"strings"

	"faultnet"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/petri"
)

type testEntry struct {
	Part      string `json:"part"`
	Interval  number `json:"interval"`
	First     number `json:"first"`
	Coverage  number `json:"coverage"`
	Parameter string `json:"parameter"`
	Position  string `json:"position"`
}

type groupEntry struct {
	Name     string   `json:"name"`
	Members  []string `json:"members"`
	Beta     number   `json:"beta"`
	Position string   `json:"position"`
}

type hintEntry struct {
	Type     string   `json:"type"`
	Parts    []string `json:"parts"`
	Text     string   `json:"text"`
	Position string   `json:"position"`
}

func testEntries(m *faultnet.Model) []testEntry {
	entries := []testEntry{}
	for _, t := range m.Tests {
		entries = append(entries,
			testEntry{t.Part, number(t.Interval), number(t.First), number(t.Coverage), t.Parameter, t.Origin.Position()})
	}
	return entries
}

func groupEntries(m *faultnet.Model) []groupEntry {
	entries := []groupEntry{}
	for _, g := range m.CommonCauses {
		entries = append(entries, groupEntry{g.Name, g.Members, number(g.Beta), g.Origin.Position()})
	}
	return entries
}

func hintEntries(m *faultnet.Model) []hintEntry {
	entries := []hintEntry{}
	for _, r := range m.Ungrouped() {
		entries = append(entries, hintEntry{r.Type, r.Parts, present.Ungrouped(r), r.Origin.Position()})
	}
	return entries
}

// testsText gives the tests, the common causes and the hints, each after an empty line.
func (s *summary) testsText() string {
	var text strings.Builder
	if len(s.Tests) > 0 {
		text.WriteString("\n" + present.Tests(s.model, petri.Origin.Position).Text())
	}
	if len(s.Groups) > 0 {
		text.WriteString("\n" + present.CommonCauses(s.model, petri.Origin.Position).Text())
	}
	if len(s.Hints) > 0 {
		text.WriteString("\n")
	}
	for _, h := range s.Hints {
		text.WriteString(output.Printable(h.Position+": note: "+h.Text) + "\n")
	}
	return text.String()
}

func (s *summary) addTestRows(table *output.Table) {
	for _, t := range s.Tests {
		table.Add("test", cmp.Or(t.Part, s.Root), t.Interval.String(), "interval", "used", t.Position,
			fmt.Sprintf("first at %s, coverage %s, parameter %s", t.First, t.Coverage, t.Parameter))
	}
	for _, g := range s.Groups {
		table.Add("common cause", g.Name, g.Beta.String(), "beta", "used", g.Position, strings.Join(g.Members, ", "))
	}
	for _, h := range s.Hints {
		table.Add("hint", h.Type, "", "", "", h.Position, h.Text)
	}
}
