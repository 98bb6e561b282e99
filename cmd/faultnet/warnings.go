package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"faultnet/internal/diag"
	"faultnet/internal/table"
	"faultnet/petri"
)

// warningsShown is how many warnings of one kind are printed before the rest are counted.
const warningsShown = 8

const fullListHint = "faultnet check lists them all"

func warn(c *cli.Context, text string) {
	fmt.Fprintln(c.App.ErrWriter, "warning: "+table.Printable(text))
}

// warnBriefly prints the first few warnings and counts the rest.
func warnBriefly(c *cli.Context, warnings []string) {
	for i, text := range warnings {
		if rest := len(warnings) - i; i == warningsShown && rest > 1 {
			warn(c, fmt.Sprintf("%d more warnings; %s", rest, fullListHint))
			break
		}
		warn(c, text)
	}
}

func caveatTexts(caveats []petri.Caveat) []string {
	texts := make([]string, len(caveats))
	for i, caveat := range caveats {
		texts[i] = caveat.String()
	}
	return texts
}

// footnotes numbers the caveats of some results, so that a table can refer to them.
type footnotes struct {
	caveats []petri.Caveat // each once, grouped by kind
	numbers map[string]int
}

func newFootnotes(lists ...[]petri.Caveat) *footnotes {
	f := &footnotes{numbers: map[string]int{}}
	for _, list := range lists {
		for _, caveat := range list {
			if text := caveat.String(); f.numbers[text] == 0 {
				f.numbers[text] = 1
				f.caveats = append(f.caveats, caveat)
			}
		}
	}
	slices.SortStableFunc(f.caveats, func(a, b petri.Caveat) int { return int(a.Kind) - int(b.Kind) })
	for i, caveat := range f.caveats {
		f.numbers[caveat.String()] = i + 1
	}
	return f
}

// marks gives the numbers of some caveats, as in "[1-3, 7]".
func (f *footnotes) marks(caveats []petri.Caveat) string {
	var numbers []int
	for _, caveat := range caveats {
		numbers = append(numbers, f.numbers[caveat.String()])
	}
	slices.Sort(numbers)
	numbers = slices.Compact(numbers)
	var ranges []string
	for start := 0; start < len(numbers); {
		end := start
		for end+1 < len(numbers) && numbers[end+1] == numbers[end]+1 {
			end++
		}
		text := strconv.Itoa(numbers[start])
		if end > start {
			text += "-" + strconv.Itoa(numbers[end])
		}
		ranges, start = append(ranges, text), end+1
	}
	if len(ranges) == 0 {
		return ""
	}
	return "[" + diag.Few(ranges, warningsShown) + "]"
}

func (f *footnotes) ofKind(kind petri.CaveatKind) []petri.Caveat {
	return slices.DeleteFunc(slices.Clone(f.caveats), func(c petri.Caveat) bool { return c.Kind != kind })
}

// caveatKinds names the kinds, for one caveat and for several.
var caveatKinds = [][2]string{
	petri.Unquantified: {"unquantified", "causes without a number"},
	petri.Assumed:      {"assumed", "assumptions"},
	petri.Unsupported:  {"unsupported", "unsupported constructs"},
}

// print writes the first few notes of each kind, and counts the rest.
func (f *footnotes) print(c *cli.Context) {
	for kind, names := range caveatKinds {
		caveats := f.ofKind(petri.CaveatKind(kind))
		for i := range caveats {
			if rest := caveats[i:]; i == warningsShown && len(rest) > 1 {
				warn(c, fmt.Sprintf("%s %d more %s%s; %s", f.marks(rest), len(rest), names[1], inComponents(rest), fullListHint))
				break
			}
			warn(c, f.marks(caveats[i:i+1])+" "+caveats[i].String())
		}
	}
}

func inComponents(caveats []petri.Caveat) string {
	var components []string
	for _, caveat := range caveats {
		components = append(components, caveat.Origin.Component)
	}
	components = distinct(components)
	if len(components) == 0 {
		return ""
	}
	return ", in " + diag.Few(components, warningsShown/2)
}

// distinct drops empty texts and repeats, and keeps the order.
func distinct(texts []string) []string {
	seen := map[string]bool{"": true}
	return slices.DeleteFunc(array(texts), func(text string) bool {
		repeat := seen[text]
		seen[text] = true
		return repeat
	})
}

// legend stays with a table when the warnings go elsewhere.
func (f *footnotes) legend() string {
	var out strings.Builder
	if causes := f.ofKind(petri.Unquantified); len(causes) > 0 {
		fmt.Fprintf(&out, "%s The result leaves out a cause that has no number, so the true risk may be higher.\n", f.marks(causes))
	}
	if choices := f.ofKind(petri.Assumed); len(choices) > 0 {
		fmt.Fprintf(&out, "%s The result rests on an assumption that the warning states.\n", f.marks(choices))
	}
	return out.String()
}
