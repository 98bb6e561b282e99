package present

import (
	"cmp"
	"fmt"

	"faultnet"
	"faultnet/internal/diag"
	"faultnet/internal/output"
	"faultnet/petri"
	"faultnet/transform"
)

// membersShown is how many parts a line of text names.
const membersShown = 6

// Tests is the table of a model's periodic tests. A function writes each position.
func Tests(m *faultnet.Model, position func(petri.Origin) string) *output.Table {
	table, unit := output.NewTable("Tested", "Interval", "First", "Coverage", "Parameter", "Position"), " "+m.TimeUnit()
	for _, t := range m.Tests {
		table.Add(cmp.Or(t.Part, m.Root), Digits(t.Interval, -1)+unit, Digits(t.First, -1)+unit, Digits(t.Coverage, -1), t.Parameter,
			position(t.Origin))
	}
	return table
}

// CommonCauses is that of its common-cause groups.
func CommonCauses(m *faultnet.Model, position func(petri.Origin) string) *output.Table {
	table := output.NewTable("Common cause", "Beta", "Members", "Position")
	for _, g := range m.CommonCauses {
		table.Add(g.Name, Digits(g.Beta, -1), diag.Few(g.Members, membersShown), position(g.Origin))
	}
	return table
}

// Ungrouped points out redundant parts that have no common cause.
func Ungrouped(r transform.Redundancy) string {
	return fmt.Sprintf("redundant parts of the type %s are in no common-cause group, and so fail independently: %s",
		r.Type, diag.Few(r.Parts, membersShown))
}
