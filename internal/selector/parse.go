package selector

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"faultnet/internal/lazyregexp"
	"faultnet/internal/units"
)

// Test is a periodic test. Its times are in the model's unit.
type Test struct {
	Part     string // a selector
	Interval float64
	// First is the time of the first test, and Coverage the share of the failures that it finds.
	// Unless they are given, they are the interval and 1.
	First, Coverage       float64
	HasFirst, HasCoverage bool
}

// beforeFirst finds a plus that is not the sign of an exponent.
var beforeFirst = lazyregexp.New(`^(.*?[^eE]|.*?[a-zA-Z][eE])\+(.*)$`)

// ParseTest reads PART=INTERVAL[+FIRST][@COVERAGE].
func ParseTest(text, unit string) (Test, error) {
	part, value, err := cut(text, "PART=INTERVAL, as in valve=8760h, valve=1y+6month or valve=1y@90%")
	test := Test{Part: part, Coverage: 1}
	read := func(what, text string, kind units.Kind, into *float64) {
		if err == nil {
			*into, err = quantity(what, text, kind, unit)
		}
	}
	value, coverage, covered := strings.Cut(value, "@")
	if test.HasCoverage = covered; covered {
		read("the coverage", coverage, units.Share, &test.Coverage)
	}
	if times := beforeFirst().FindStringSubmatch(value); times != nil {
		value, test.HasFirst = times[1], true
		read("the first time", times[2], units.Time, &test.First)
	}
	read("the interval", value, units.Time, &test.Interval)
	if !test.HasFirst {
		test.First = test.Interval
	}
	if err == nil {
		err = test.Check()
	}
	if err != nil {
		return test, fmt.Errorf("the test %s: %w", strings.TrimSpace(text), err)
	}
	return test, nil
}

// Check refuses numbers that are out of their range.
func (t Test) Check() error {
	switch {
	case !(t.Interval > 0) || math.IsInf(t.Interval, 0):
		return fmt.Errorf("the interval must be positive, not %v", t.Interval)
	case !(t.First >= 0) || math.IsInf(t.First, 0):
		return fmt.Errorf("the time of the first test cannot be negative, and is %v", t.First)
	case !(t.Coverage >= 0 && t.Coverage <= 1):
		return fmt.Errorf("the coverage must be from 0 to 1, not %v", t.Coverage)
	}
	return nil
}

// CommonCause is a common-cause group with its beta factor.
type CommonCause struct {
	Members []string // each is a term of a selector
	Beta    float64
}

// ParseCommonCause reads a.Failure,b.Failure=BETA.
func ParseCommonCause(text string) (CommonCause, error) {
	members, value, err := cut(text, "CAUSE,CAUSE=BETA, as in a.Failure,b.Failure=0.1")
	var group CommonCause
	for member := range strings.SplitSeq(members, ",") {
		group.Members = append(group.Members, strings.TrimSpace(member))
	}
	if err == nil {
		group.Beta, err = quantity("beta", value, units.Share, units.Default)
	}
	if err == nil {
		err = group.Check()
	}
	if err != nil {
		return group, fmt.Errorf("the common cause %s: %w", strings.TrimSpace(text), err)
	}
	return group, nil
}

// Check refuses a beta factor that is no share.
func (g CommonCause) Check() error {
	if !(g.Beta >= 0 && g.Beta <= 1) {
		return fmt.Errorf("beta must be from 0 to 1, not %v", g.Beta)
	}
	return nil
}

var notInName = lazyregexp.New(`[^\pL\pN_]+`)

// GroupName names a common cause after its members: common_cause_a_b for a.Failure and b.Failure.
func GroupName(members []string) string {
	const mostNamed = 3
	parts := slices.Clone(members)
	for i, member := range members {
		if end := strings.LastIndexByte(member, '.'); end > 0 {
			parts[i] = member[:end]
		}
	}
	if len(parts) > mostNamed {
		parts = []string{parts[0], "to", parts[len(parts)-1]}
	}
	return "common_cause_" + strings.Trim(notInName().ReplaceAllString(strings.ReplaceAll(strings.Join(parts, "_"), "]", ""), "_"), "_")
}

func cut(text, form string) (name, value string, err error) {
	at := strings.LastIndexByte(text, '=')
	if at < 0 || strings.TrimSpace(text[:at]) == "" {
		return "", "", errors.New("expected " + form)
	}
	return strings.TrimSpace(text[:at]), text[at+1:], nil
}

func quantity(what, text string, kind units.Kind, unit string) (float64, error) {
	q, err := units.Parse(text)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", what, err)
	}
	if q.Kind != units.Plain && q.Kind != kind {
		return 0, fmt.Errorf("%s cannot be a %s", what, q.Kind)
	}
	return q.In(unit)
}
