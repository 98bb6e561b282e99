package results

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"faultnet"
	"faultnet/crosscheck"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/solve"
)

// Comparison holds the results of crosscheck.Run.
type Comparison struct {
	Model *faultnet.Model
	*crosscheck.Report
	Tolerance float64 // that of the settings; zero means crosscheck.DefaultTolerance
}

func (c Comparison) tolerance() float64 { return cmp.Or(c.Tolerance, crosscheck.DefaultTolerance) }

// References gives faultnet's own result for each measure.
func (c Comparison) References() (references []solve.Result) {
	for _, row := range c.Rows {
		references = append(references, row.Reference)
	}
	return references
}

func (c Comparison) source() (string, *faultnet.Model) { return "crosscheck", c.Model }

// comparisonLine is one tool's value for one measure. The numbers are nil if it has none.
type comparisonLine struct {
	Measure     string  `json:"measure"`
	Tool        string  `json:"tool"`
	Version     string  `json:"version"`
	Independent bool    `json:"independent"`
	Value       *number `json:"value"`
	Difference  *number `json:"difference"`
	Verdict     string  `json:"verdict"`
	Note        string  `json:"note"`
	File        string  `json:"file,omitempty"`
	caveatsJSON

	// gaps holds the caveats, which only faultnet's own line lists. Another tool's value is unknown
	// if it agrees with an unknown one.
	gaps solve.Result
}

const referenceVerdict = "reference"

func (c Comparison) lines() (lines []comparisonLine) {
	for _, row := range c.Rows {
		r := row.Reference
		line := comparisonLine{Measure: r.Measure, Tool: "faultnet", Version: faultnet.Version(), Value: new(number(r.Value)),
			Verdict: referenceVerdict}
		if r.Err != nil {
			line.Value, line.Verdict = nil, string(crosscheck.NotRun)
			line.Note, _, _ = strings.Cut(r.Err.Error(), "\n")
		}
		line.gaps, line.caveatsJSON = r, newCaveatsJSON(r)
		lines = append(lines, line)
		for _, o := range row.Opinions {
			line := comparisonLine{Measure: r.Measure, Tool: o.Tool, Version: o.Version, Independent: o.Independent,
				Verdict: string(o.Verdict), Note: o.Note, File: o.File}
			if o.File != "" && len(row.Trees) > 1 {
				line.Tool += " (" + o.File + ")"
			}
			if o.Verdict != crosscheck.NotRun {
				line.Value, line.Difference = new(number(o.Value)), new(number(o.Difference))
			}
			line.gaps.Unknown = r.Unknown && o.Verdict == crosscheck.Agrees
			line.caveatsJSON = newCaveatsJSON(line.gaps)
			lines = append(lines, line)
		}
	}
	return lines
}

func (c Comparison) text() string {
	notes := present.NotesOn(c.References()...)
	t := output.NewTable("Measure", "Tool", "Version", "Value", "Rel. difference", "Verdict", "Warnings")
	for _, l := range c.lines() {
		if l.Tool != "faultnet" {
			l.Measure = ""
		}
		if l.Verdict == string(crosscheck.Disagrees) {
			l.Verdict = strings.ToUpper(l.Verdict)
		}
		if l.Note != "" {
			l.Verdict += " (" + l.Note + ")"
		}
		value := roundedOrEmpty(l.Value, 10)
		if l.Unknown {
			value = present.Unknown
		}
		t.Add(l.Measure, l.Tool, l.Version, value, roundedOrEmpty(l.Difference, 1), l.Verdict, notes.Marks(l.gaps.Caveats))
	}
	confirmed := 0
	for _, row := range c.Rows {
		has := func(verdict crosscheck.Verdict) bool {
			return slices.ContainsFunc(row.Opinions, func(o crosscheck.Opinion) bool {
				return o.Verdict == verdict && (o.Independent || verdict == crosscheck.Disagrees)
			})
		}
		if has(crosscheck.Agrees) && !has(crosscheck.Disagrees) && !row.Reference.Unknown {
			confirmed++
		}
	}
	return t.Text() + c.treesText() + fmt.Sprintf("\nAt a tolerance of %g: %d agree, %d disagree, %d inconclusive, %d not run.\n"+
		"Confirmed by an independent solver: %d of %s. The via- rows and the simulation are faultnet's own work.\n",
		c.tolerance(), c.Count(crosscheck.Agrees), c.Count(crosscheck.Disagrees), c.Count(crosscheck.Inconclusive),
		c.Count(crosscheck.NotRun),
		confirmed, present.Counted(len(c.Rows), "measure")) + legend(notes, c.References()...)
}

func (c Comparison) json() any {
	return struct {
		Tolerance number           `json:"tolerance"`
		Opinions  []comparisonLine `json:"opinions"`
		Trees     []treeComparison `json:"trees,omitempty"`
		Warnings  []string         `json:"warnings"`
	}{number(c.tolerance()), array(c.lines()), c.trees(), allWarnings(c.Model, c.Warnings, c.References()...)}
}

func (c Comparison) csv() *output.Table {
	t := output.NewTable("measure", "tool", "version", "independent", "value", "difference", "verdict", "note", "warnings",
		"unknown", "direction")
	for _, l := range c.lines() {
		t.Add(append([]string{
			l.Measure, l.Tool, l.Version, strconv.FormatBool(l.Independent), roundedOrEmpty(l.Value, -1),
			roundedOrEmpty(l.Difference, -1),
			l.Verdict, l.Note, warningsCell(l.gaps),
		}, caveatCells(l.gaps)...)...)
	}
	c.addDifferences(t)
	return t
}
