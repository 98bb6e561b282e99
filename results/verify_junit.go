package results

import (
	"encoding/xml"
	"io"
	"strconv"
	"strings"

	"faultnet/internal/present"
	"faultnet/safety"
)

type junitSuite struct {
	XMLName  xml.Name    `xml:"testsuite"`
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitFailure `xml:"failure"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitFailure struct {
	Type    safety.Verdict `xml:"type,attr"`
	Message string         `xml:"message,attr"`
	Text    string         `xml:",chardata"`
}

// WriteJUnit writes one test case for each requirement, in the JUnit XML that Jenkins and GitLab read. One that is
// undecided is a failure, since a skipped test would let a build pass. Each case's text starts with its source line.
func WriteJUnit(w io.Writer, v Verification) error {
	suite := junitSuite{Name: "faultnet verify " + v.Model.Files[0]}
	const class = "faultnet.verify"
	seen := map[string]int{}
	for _, c := range v.Checks {
		name := strings.Join(present.Distinct([]string{c.ID, c.Condition, c.Title}), ": ")
		if seen[name]++; seen[name] > 1 { // readers merge cases that have one name
			name += " (" + strconv.Itoa(seen[name]) + ")"
		}
		lines := []string{c.Origin.Position() + ": " + present.Finding(c), errorCell(c.Result.Err)}
		text := strings.Join(present.Distinct(append(lines, present.CaveatTexts(c.Result.Caveats)...)), "\n")
		if c.Verdict == safety.Met {
			suite.Cases = append(suite.Cases, junitCase{Name: name, Class: class, Output: text})
			continue
		}
		message := string(c.Verdict) + ": " + strings.Join(present.ReasonList(c), ", ")
		suite.Cases = append(suite.Cases, junitCase{Name: name, Class: class, Failure: &junitFailure{c.Verdict, message, text}})
		suite.Failures++
	}
	if len(v.Checks) == 0 {
		failure := &junitFailure{safety.Undecided, "nothing to check", v.Model.Files[0] + ": " + present.Tally(v.Verification)}
		suite.Cases, suite.Failures = []junitCase{{Name: "requirements", Class: class, Failure: failure}}, 1
	}
	suite.Tests = len(suite.Cases)
	data, err := xml.MarshalIndent(struct {
		XMLName xml.Name `xml:"testsuites"`
		Suite   junitSuite
	}{Suite: suite}, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(data)+"\n")
	}
	return err
}
