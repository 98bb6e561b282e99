package results

import (
	"encoding/json"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"faultnet"
	"faultnet/internal/present"
	"faultnet/petri"
	"faultnet/safety"
)

const (
	sarifSchema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
	// sarifRelated is the most related locations that a result gets.
	sarifRelated = 50
)

type sarifText struct {
	Text string `json:"text"`
}

type sarifRule struct {
	ID          string    `json:"id"`
	Description sarifText `json:"shortDescription"`
}

var sarifRules = []sarifRule{
	{"target-not-met", sarifText{"A failure condition is likelier than its target allows"}},
	{"single-failure", sarifText{"A single failure causes a catastrophic condition"}},
	{"undecided", sarifText{"A requirement is undecided"}},
}

type sarifResult struct {
	Rule      string          `json:"ruleId"`
	Level     string          `json:"level"`
	Message   sarifText       `json:"message"`
	Locations []sarifLocation `json:"locations"`
	Related   []sarifLocation `json:"relatedLocations,omitempty"`
}

type sarifLocation struct {
	ID       int `json:"id,omitempty"`
	Physical struct {
		Artifact struct {
			URI string `json:"uri"`
		} `json:"artifactLocation"`
		Region struct {
			Line   int `json:"startLine"`
			Column int `json:"startColumn,omitempty"`
		} `json:"region"`
	} `json:"physicalLocation"`
	Message *sarifText `json:"message,omitempty"`
}

func newSARIFLocation(o petri.Origin) (l sarifLocation) {
	l.Physical.Artifact.URI = fileURI(o.File)
	l.Physical.Region.Line, l.Physical.Region.Column = max(o.Line, 1), o.Column
	return l
}

// fileURI is relative for a file under the working directory, as code scanning services need it.
func fileURI(path string) string {
	absolute, _ := filepath.Abs(path) // if either fails, the path is no local one
	here, _ := os.Getwd()
	if relative, err := filepath.Rel(here, absolute); err == nil && filepath.IsLocal(relative) {
		return (&url.URL{Path: filepath.ToSlash(relative)}).String()
	}
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}).String()
}

// WriteSARIF writes SARIF 2.1.0, with an error for each requirement that is not met and a warning for each that is undecided.
// A result is at the line of its requirement, and points to the single points of failure and the missing rates.
func WriteSARIF(w io.Writer, v Verification) error {
	causes := map[string]petri.Origin{}
	for _, p := range v.Model.Net.Parameters {
		causes[p.Name] = p.Origin
	}
	found := []sarifResult{}
	for _, c := range v.Checks {
		if c.Verdict != safety.Met {
			found = append(found, newSARIFResult(c, causes))
		}
	}
	if len(v.Checks) == 0 {
		at := []sarifLocation{newSARIFLocation(petri.Origin{File: v.Model.Files[0]})}
		message := sarifText{present.Tally(v.Verification)}
		found = append(found, sarifResult{Rule: "undecided", Level: "warning", Message: message, Locations: at})
	}
	type object = map[string]any
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(object{"$schema": sarifSchema, "version": "2.1.0", "runs": []object{{
		"tool":       object{"driver": object{"name": "faultnet", "version": faultnet.Version(), "rules": sarifRules}},
		"results":    found,
		"properties": object{"verdict": v.Verdict(), "summary": present.Tally(v.Verification)},
	}}})
}

func newSARIFResult(c *safety.Check, causes map[string]petri.Origin) sarifResult {
	r := sarifResult{Rule: "single-failure", Level: "error", Message: sarifText{present.Finding(c)}}
	if c.Verdict == safety.Undecided {
		r.Rule, r.Level = "undecided", "warning"
	} else if slices.Contains(c.Reasons, safety.AboveTarget) {
		r.Rule = "target-not-met"
	}
	r.Locations = []sarifLocation{newSARIFLocation(c.Origin)}
	relate := func(o petri.Origin, text string) {
		if o.Line > 0 && !strings.HasPrefix(o.File, "(built in)") && len(r.Related) < sarifRelated {
			l := newSARIFLocation(o)
			l.ID, l.Message = len(r.Related)+1, &sarifText{text}
			r.Related = append(r.Related, l)
		}
	}
	if c.Hazard != nil && c.Hazard.Origin != c.Origin {
		relate(c.Hazard.Origin, "the hazard is declared here")
	}
	for _, cause := range c.SinglePoints {
		relate(causes[cause], cause+" is a single point of failure")
	}
	for _, caveat := range present.Raising(c.Result.Caveats) {
		relate(caveat.Origin, caveat.Text)
	}
	return r
}
