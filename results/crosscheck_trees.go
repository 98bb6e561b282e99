package results

import (
	"fmt"
	"math"
	"strings"

	"faultnet/crosscheck"
	"faultnet/internal/output"
	"faultnet/internal/present"
)

// mostDifferences is the length of a list of differences in text. JSON and CSV have them all.
const mostDifferences = 40

// treeComparison is what a fault tree of OSATE and the model do not share.
type treeComparison struct {
	Measure  string           `json:"measure"`
	File     string           `json:"file"`
	Kind     string           `json:"kind"`
	Common   int              `json:"common_cut_sets"`
	Complete bool             `json:"complete"`
	Causes   []treeDifference `json:"causes"`
	CutSets  []treeDifference `json:"cut_sets"`

	incomplete string
}

// treeDifference is a cause or a cut set. The number of a tool that lacks it is nil.
type treeDifference struct {
	Causes   []string `json:"causes"`
	In       string   `json:"in"`
	OSATE    *number  `json:"osate"`
	Faultnet *number  `json:"faultnet"`
}

const inBoth = "both"

func treeDifferences(differences []crosscheck.Difference) []treeDifference {
	list := []treeDifference{}
	for _, d := range differences {
		in := inBoth
		if math.IsNaN(d.OSATE) {
			in = "faultnet"
		} else if math.IsNaN(d.Faultnet) {
			in = "OSATE"
		}
		list = append(list, treeDifference{d.Causes, in, known(d.OSATE), known(d.Faultnet)})
	}
	return list
}

func (c Comparison) trees() (trees []treeComparison) {
	for _, row := range c.Rows {
		for _, t := range row.Trees {
			trees = append(trees, treeComparison{
				row.Reference.Measure, t.File, t.Kind, t.Common, t.Incomplete == "",
				treeDifferences(t.Causes), treeDifferences(t.CutSets), t.Incomplete,
			})
		}
	}
	return trees
}

func (c Comparison) treesText() string {
	var text strings.Builder
	for _, t := range c.trees() {
		fmt.Fprintf(&text, "\nCauses of %s, against %s\n", t.Measure, t.File)
		text.WriteString(differencesText("Cause", t.Causes) + differencesText("Cut set", t.CutSets))
		fmt.Fprintf(&text, "The two have %s in common", present.Counted(t.Common, "minimal cut set"))
		switch {
		case !t.Complete:
			text.WriteString("; " + t.incomplete)
		case len(t.CutSets) == 0:
			text.WriteString(", and neither has another")
		}
		text.WriteString(".\n")
	}
	return text.String()
}

func differencesText(title string, differences []treeDifference) string {
	if len(differences) == 0 {
		return ""
	}
	cell := func(p *number) string {
		if p != nil && *p == 0 {
			return "no number"
		}
		return roundedOrEmpty(p, 6)
	}
	t := output.NewTable(title, "Difference", "OSATE", "faultnet")
	for _, d := range differences[:min(len(differences), mostDifferences)] {
		t.Add(d.names(), d.verdict(), cell(d.OSATE), cell(d.Faultnet))
	}
	if more := len(differences) - mostDifferences; more > 0 {
		return t.Text() + fmt.Sprintf("JSON and CSV list %d more.\n\n", more)
	}
	return t.Text() + "\n"
}

func (d treeDifference) names() string {
	if len(d.Causes) == 0 {
		return "(no cause is needed)"
	}
	return strings.Join(d.Causes, ", ")
}

func (d treeDifference) verdict() string {
	if d.In == inBoth {
		return "numbers differ"
	}
	return "only in " + d.In
}

// addDifferences adds a line for each tool that has a cause or a cut set, with its names as the note.
func (c Comparison) addDifferences(table *output.Table) {
	for _, t := range c.trees() {
		add := func(what string, differences []treeDifference) {
			for _, d := range differences {
				for i, p := range []*number{d.OSATE, d.Faultnet} {
					if p != nil {
						tool := []string{"OSATE (" + t.File + ")", "faultnet"}[i]
						table.Add(t.Measure, tool, "", "", roundedOrEmpty(p, -1), "", what+": "+d.verdict(), d.names())
					}
				}
			}
		}
		add("cause", t.Causes)
		add("cut set", t.CutSets)
	}
}
