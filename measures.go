package faultnet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/option"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/solve"
)

// defaultMission is the time of the default measures where the user gives none.
const defaultMission = "1h"

// Measures reads measures such as "within(Failed, 10h)". The mission time, such as "10h", may be
// empty; it stands in where at or within leaves its time out.
//
// With no texts, it gives the measures that the file stores. If there are none, it gives for each
// of Failures, in order: within(C, mission), mttf(C) unless all values are probabilities, and
// steady(C) if it is repairable or tested; the mission is then one hour by default. For a net it gives the
// mean of each place.
func (m *Model) Measures(texts []string, mission string) ([]petri.Measure, error) {
	if m.faults != nil {
		return nil, m.faults
	}
	parser := petri.NewParser(m.Net, m.resolve)
	parser.Mission = strings.TrimSpace(mission)
	time, err := parser.Time(cmp.Or(parser.Mission, defaultMission))
	if err != nil {
		return nil, fmt.Errorf("the mission time is wrong: %w", err)
	}
	switch {
	case len(texts) > 0:
		var log diag.Log
		measures := make([]petri.Measure, len(texts))
		for i, text := range texts {
			if measures[i], err = parser.Measure(text); err == nil {
				err = m.checkCondition(measures[i])
			}
			log.Add(err)
		}
		if err := log.Err(); err != nil {
			return nil, err
		}
		return measures, nil
	case len(m.Net.Measures) > 0:
		return m.Net.Measures, nil
	case m.Components > 0 || m.Tree != nil:
		return m.failureMeasures(parser, time)
	default:
		return m.placeMeasures(parser)
	}
}

// checkCondition refuses the name of an event or a source of an architecture where a condition belongs. It stands for
// the rate, and would always hold, or never if the rate is missing.
func (m *Model) checkCondition(measure petri.Measure) error {
	var check func(e *petri.Expr, isCondition bool) error
	check = func(e *petri.Expr, isCondition bool) (err error) {
		if e.Op == petri.OpParam && isCondition {
			return fmt.Errorf("in `%s`: %s is a number, not a condition; for an event, name the state that it leads to",
				measure.Name, m.Net.Parameters[e.Index].Name)
		}
		_, isVote := structure.VoteThreshold(e)
		for i, arg := range e.Args {
			err = cmp.Or(err, check(arg, isVote || e.Op == petri.OpNot || e.Op == petri.OpIf && i == 0))
		}
		return err
	}
	var err error
	for _, part := range measure.Parts {
		err = cmp.Or(err, m.checkCondition(part))
	}
	if m.Instance == nil || measure.Expr == nil {
		return err
	}
	return cmp.Or(err, check(measure.Expr, measure.Kind != petri.Mean && measure.Kind != petri.Formula))
}

func (m *Model) failureMeasures(parser *petri.Parser, time float64) ([]petri.Measure, error) {
	if len(m.Failures) == 0 {
		return nil, m.noFailures()
	}
	isTested := func(*petri.Expr) bool { return false }
	if structure.HasTests(m.Net) {
		index := structure.NewIndex(m.Net)
		isTested = func(e *petri.Expr) bool {
			cone := index.Of(structure.Places(e), nil)
			return slices.ContainsFunc(cone.Transitions, func(t int) bool { return structure.IsPeriodic(m.Net.Transitions[t]) })
		}
	}
	var measures []petri.Measure
	for _, failure := range m.Failures {
		name := quote(parser, failure.Name)
		e, err := parser.Expr(name)
		if err != nil {
			return nil, err
		}
		mission := cmp.Or(parser.Mission, defaultMission)
		measures = append(measures,
			petri.Measure{Name: "within(" + name + ", " + mission + ")", Kind: petri.Within, Expr: e, Time: time})
		if !m.probabilities {
			measures = append(measures, petri.Measure{Name: "mttf(" + name + ")", Kind: petri.MTTF, Expr: e})
		}
		if failure.Repairable || isTested(e) {
			measures = append(measures, petri.Measure{Name: "steady(" + name + ")", Kind: petri.Steady, Expr: e})
		}
	}
	return measures, nil
}

// Timeless reports whether all values were read as probabilities, so that no result depends on time.
func (m *Model) Timeless() bool { return m.probabilities }

// Quote writes the name of a condition as a measure needs it: in quotes, if it is an odd one.
func (m *Model) Quote(name string) string { return quote(petri.NewParser(m.Net, m.resolve), name) }

func quote(parser *petri.Parser, name string) string {
	quoted, _ := parser.Expr(strconv.Quote(name)) // the caller meets any error again
	if plain, _ := parser.Expr(name); plain != nil && (plain == quoted || reflect.DeepEqual(plain, quoted)) {
		return name
	}
	return strconv.Quote(name)
}

func (m *Model) noFailures() error {
	for _, gap := range m.Net.Caveats {
		if gap.Kind == petri.Unsupported { // such as a missing source, which is why there is none
			return errors.New(gap.String())
		}
	}
	at := diag.Pos{File: m.Files[0]}
	var names []string
	for _, condition := range m.Net.Conditions {
		names = append(names, condition.Name)
	}
	if len(names) == 0 {
		return diag.Errorf(at, "nothing to solve: no component of %s has error states or propagations. "+
			"Give the components an EMV2 annex, or name another system with %s; "+
			"faultnet check lists the sources that were found, and %s adds more", m.Root, option.Root, option.Include)
	}
	return diag.Errorf(at, "%s has no failure state, so name a measure, as in %s 'within(%s, 1h)'; its conditions are %s",
		m.Root, option.Measure, names[len(names)-1], diag.Few(names, 10))
}

func (m *Model) placeMeasures(parser *petri.Parser) ([]petri.Measure, error) {
	if len(m.Net.Places) == 0 {
		return nil, diag.Errorf(diag.Pos{File: m.Files[0]}, "nothing to solve: the net has no places")
	}
	measures := make([]petri.Measure, len(m.Net.Places))
	for i := range measures {
		measures[i] = petri.Measure{Kind: petri.Mean, Expr: petri.Tokens(i)}
		measures[i].Name = parser.FormatMeasure(measures[i])
	}
	return measures, nil
}

// Solve computes measures of the model, as [solve.Solve] does.
func (m *Model) Solve(ctx context.Context, measures []petri.Measure, settings solve.Settings) ([]solve.Result, error) {
	if _, err := m.Net.Values(); err != nil {
		return nil, err
	}
	if m.Tree != nil {
		return m.Tree.Solve(ctx, m.Net.Parameters, measures, settings)
	}
	results, err := solve.Solve(ctx, m.Net, measures, settings)
	for i := 0; m.Instance != nil && i < len(results); i++ {
		doubtEmptyCondition(measures[i], &results[i])
	}
	return results, err
}

// doubtEmptyCondition keeps a condition that has no place in the net, and so none for a caveat, from being a
// silent zero. Such is a subtype of an error that nothing sends.
func doubtEmptyCondition(measure petri.Measure, r *solve.Result) {
	var doubt func(m petri.Measure, direction petri.Direction)
	doubt = func(m petri.Measure, direction petri.Direction) {
		for _, part := range m.Parts {
			doubt(part, petri.HigherOrLower) // a formula may rise or fall with it
		}
		if m.Kind != petri.Formula && m.Kind != petri.Mean && structure.IsZero(m.Expr) {
			text := "the condition of " + m.Name + " never holds: nothing in the model leads to it"
			r.Caveats = append(slices.Clip(r.Caveats), petri.Caveat{Kind: petri.Unquantified, Direction: direction, Text: text})
			r.Unknown = r.Unknown || direction == petri.Higher || r.Upper == 0
		}
	}
	if r.Err == nil {
		doubt(measure, petri.Higher)
	}
}
