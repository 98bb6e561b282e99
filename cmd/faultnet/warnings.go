package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"faultnet/internal/diag"
	"faultnet/internal/lazyregexp"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/petri"
)

// warningsShown is how many warnings of one kind are printed before the rest are counted.
const warningsShown = 8

const fullListHint = "faultnet check lists them all"

// positioned matches the marks of a warning, if it has any, and the place in a file that follows them.
var positioned = lazyregexp.New(`^(\[[\d, -]+\] )?((?:[A-Za-z]:)?[^:]+:\d+(?::\d+)?: )`)

// warn prints "file:line:column: warning: cause", which editors link to the line, as they do for a compiler.
func warn(c *cli.Context, text string) {
	text = output.Printable(text)
	if positioned().MatchString(text) {
		fmt.Fprintln(c.App.ErrWriter, positioned().ReplaceAllString(text, "${2}warning: ${1}"))
	} else {
		fmt.Fprintln(c.App.ErrWriter, "warning: "+text)
	}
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

// caveatPlurals names several caveats of each kind.
var caveatPlurals = []string{
	petri.Unquantified: "causes without a rate or probability",
	petri.Assumed:      "assumptions",
	petri.Unsupported:  "unsupported constructs",
	petri.MethodNote:   "notes about the method",
}

// printNotes writes the first few notes of each kind, and counts the rest.
func printNotes(c *cli.Context, f *present.Notes) {
	for kind, plural := range caveatPlurals {
		caveats := f.OfKind(petri.CaveatKind(kind))
		for i := range caveats {
			if rest := caveats[i:]; i == warningsShown && len(rest) > 1 {
				warn(c, fmt.Sprintf("%s %d more %s%s; %s", f.Marks(rest), len(rest), plural, inComponents(rest), fullListHint))
				break
			}
			warn(c, f.Marks(caveats[i:i+1])+" "+caveats[i].String())
		}
	}
}

func inComponents(caveats []petri.Caveat) string {
	var components []string
	for _, caveat := range caveats {
		components = append(components, caveat.Origin.Component)
	}
	components = present.Distinct(components)
	if len(components) == 0 {
		return ""
	}
	return ", in " + diag.Few(components, warningsShown/2)
}
