package safety

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet"
	"faultnet/internal/aadl/outline"
	"faultnet/internal/diag"
	"faultnet/internal/option"
	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
)

// defaultMission is the length of the flight or mission where nothing gives one.
const defaultMission = "1h"

// collector finds what is to be checked in a model, and against which target.
type collector struct {
	Criteria
	model   *faultnet.Model
	parts   *outline.Outline
	hazards []Hazard
	events  *eventIndex
	times   *petri.Parser
	figures map[string][]specified // by the full name of their element, in lower case
	log     diag.Log
}

// specified is an occurrence value on a state, an error source or an out propagation that more detailed causes override.
// It says what those are meant to add up to.
type specified struct {
	Target
	errorType string // empty if it is for all
	origin    petri.Origin
}

func newCollector(model *faultnet.Model, criteria Criteria) (*collector, error) {
	if _, err := model.Measures([]string{"at(true, 0)"}, criteria.Time); err != nil { // the faults of the annexes, or of the time
		return nil, err
	}
	c := &collector{
		Criteria: criteria, model: model, parts: outline.New(model.Instance), events: indexEvents(model.Net),
		times: petri.NewParser(model.Net, nil), figures: map[string][]specified{},
	}
	c.hazards = hazardsIn(model, c.parts, c.events)
	perHour, err := units.Convert(1, "h", model.TimeUnit())
	for _, n := range model.Numbers {
		isOnCondition := slices.Contains([]string{rulename.NumberOnState, rulename.ErrorSource, rulename.OutPropagation}, n.Origin.Rule)
		if !isOnCondition || !strings.HasPrefix(n.Reason, "overridden by") || n.Meaning != "rate" && n.Meaning != "probability" {
			continue
		}
		f := specified{Target{Value: n.Value}, strings.TrimPrefix(strings.TrimPrefix(n.Name, n.Origin.Element), "."), n.Origin}
		if n.Meaning == "rate" {
			f.Target = Target{scaled(n.Value, perHour), true}
		}
		key := strings.ToLower(n.Origin.Element)
		c.figures[key] = append(c.figures[key], f)
	}
	return c, err
}

// collect lists the rows of the requirements file, the root's failure conditions and the hazards. A condition that
// a row or a hazard has is not listed again by itself, and a row takes the place of the hazards on its condition.
func (c *collector) collect() ([]*Check, error) {
	rows, named := c.ofFile(), c.ofStates()
	if err := c.log.Err(); err != nil {
		return nil, err
	}
	declared := slices.Concat(c.ofHazards(), c.ofFigures())
	for _, row := range rows {
		declared = row.takeOver(declared)
	}
	checks := slices.Concat(rows, declared)
	if len(c.States) > 0 {
		checks = slices.DeleteFunc(checks, func(check *Check) bool { return !slices.ContainsFunc(named, check.sameCondition) })
	} else if named = c.ofRoot(checks); len(named)+len(checks) == 0 {
		named = c.ofOutputs()
	}
	named = slices.DeleteFunc(named, func(n *Check) bool {
		return slices.ContainsFunc(checks, func(check *Check) bool {
			return check.sameCondition(n) && (len(c.States) > 0 || check.Hazard == nil || check.Hazard.Component == "")
		})
	})
	checks = slices.Insert(checks, min(len(rows), len(checks)), named...)
	for _, check := range checks {
		c.complete(check)
	}
	return checks, c.log.Err()
}

// takeOver gives a row of the file what the model says of its condition, and returns the checks on other conditions.
func (check *Check) takeOver(declared []*Check) (others []*Check) {
	for _, d := range declared {
		if !check.sameCondition(d) {
			others = append(others, d)
			continue
		}
		if check.Target == nil {
			check.Target, check.Source = d.Target, d.Source
		} else if check.Source != FromFile && d.Target != nil && *d.Target != *check.Target {
			others = append(others, d) // a second figure of the model stays a requirement
		}
		if d.Hazard != nil && (check.Hazard == nil || isWorse(d.class, check.Hazard.class)) {
			check.Hazard = d.Hazard
		}
	}
	if check.Hazard != nil {
		check.Title = cmp.Or(check.Title, check.Hazard.Title())
	}
	return others
}

func isWorse(a, b outline.Class) bool { return a != 0 && (b == 0 || a < b) }

func (check *Check) sameCondition(other *Check) bool {
	a, b := check.expr, other.expr
	switch {
	case a == nil || b == nil:
		return false
	case a.Op == petri.OpConst || b.Op == petri.OpConst || check.observed != nil || other.observed != nil:
		return strings.EqualFold(check.Condition, other.Condition)
	default:
		return implies(a, b) && implies(b, a)
	}
}

func (c *collector) ofFile() (checks []*Check) {
	if c.Requirements == "" {
		return nil
	}
	rows := readRequirements(c.Requirements, &c.log)
	texts := make([]string, len(rows))
	for i, row := range rows {
		texts[i] = row.condition
	}
	exprs, errs := parseConditions(c.model, texts)
	for i, row := range rows {
		check := &Check{
			ID: row.id, Title: row.title, Condition: row.condition, Time: row.time, Target: row.target,
			Origin: petri.Origin{File: row.pos.File, Line: row.pos.Line}, class: row.class, kind: row.kind, expr: exprs[i],
		}
		if row.target != nil {
			check.Source = FromFile
		}
		if err := c.settle(check, errs[i]); err != nil {
			c.log.Errorf(row.pos, "%v", err)
		} else {
			checks = append(checks, check)
		}
	}
	return checks
}

func (c *collector) ofStates() []*Check {
	exprs, errs := parseConditions(c.model, c.States)
	checks := make([]*Check, len(c.States))
	for i, state := range c.States {
		checks[i] = &Check{Condition: state, expr: exprs[i]}
		if err := c.settle(checks[i], errs[i]); err != nil {
			c.log.Add(fmt.Errorf("%s: %w", option.States, err))
		} else {
			checks[i].Origin = c.originOf(state, checks[i].expr)
		}
	}
	return checks
}

// settle finds what a user means by a text that is no condition over the marking: an event, or the cross-reference
// or title of a hazard. Otherwise it gives the fault.
func (c *collector) settle(check *Check, fault error) error {
	text := check.Condition
	if fault == nil && !isNumber(text, check.expr) {
		return nil
	}
	h := &Hazard{Origin: petri.Origin{Element: c.events.named(strings.TrimPrefix(text, "event "))}}
	c.events.tie(h)
	for i := range c.hazards {
		other := &c.hazards[i]
		names := []string{other.Condition, other.Fields["crossreference"], other.Title()}
		if other.expr == nil || text == "" || !slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, text) }) {
			continue
		}
		if h.expr != nil && h.Condition != other.Condition {
			return fmt.Errorf("%q stands for both %s and %s; name one of these conditions", text, h.Condition, other.Condition)
		}
		h = other
	}
	switch {
	case h.expr != nil:
		check.Condition, check.expr, check.observed = h.Condition, h.expr, h.observed
		return nil
	case fault == nil:
		return fmt.Errorf("%s is a number, not a condition", text)
	default:
		return errors.New(withoutMeasure(fault, text))
	}
}

// isNumber tells a number or a parameter, such as the rate of an event, from a condition.
func isNumber(text string, e *petri.Expr) bool {
	_, notNumber := strconv.ParseFloat(text, 64)
	return notNumber == nil || len(structure.Places(e)) == 0 && len(structure.LeafIndices(petri.OpParam, e)) > 0
}

// withoutMeasure words the fault of a condition without the measure in which it was read.
func withoutMeasure(fault error, text string) string {
	first, _, _ := strings.Cut(fault.Error(), "\n")
	if _, cause, found := strings.Cut(first, ": "); found && strings.Contains(first, "within(") {
		first = cause
	}
	return fmt.Sprintf("the condition %q cannot be read: %s", text, first)
}

func (c *collector) ofHazards() (checks []*Check) {
	for i := range c.hazards {
		h := &c.hazards[i]
		check := &Check{
			ID: h.Fields["crossreference"], Title: h.Title(), Condition: h.Condition, Hazard: h, Origin: h.Origin,
			class: h.class, expr: h.expr, observed: h.observed, Target: h.figure(),
		}
		if check.Condition == "" {
			check.Condition = h.Origin.Element
		}
		for _, f := range c.figures[strings.ToLower(h.Origin.Element)] {
			isForIt := f.errorType == "" && h.otherTypes == nil || len(h.Types) == 1 && strings.EqualFold(h.Types[0], f.errorType)
			if check.Target == nil && isForIt {
				check.Target = &f.Target
			}
		}
		if check.Target != nil {
			check.Source = FromModel
		}
		checks = append(checks, check)
	}
	return checks
}

// ofFigures gives the figures on the root's failure conditions that no hazard has taken.
func (c *collector) ofFigures() (checks []*Check) {
	for _, failure := range c.rootFailures() {
		for _, f := range c.figures[strings.ToLower(failure)] {
			texts := []string{failure + "{" + f.errorType + "}", failure} // what looks like a type may be a mode
			exprs, errs := parseConditions(c.model, texts)
			i := slices.Index(errs, nil)
			if i < 0 || slices.ContainsFunc(c.hazards, func(h Hazard) bool { return h.Condition == texts[i] }) {
				continue
			}
			checks = append(checks, &Check{Condition: texts[i], Target: &f.Target, Source: FromModel, Origin: f.origin, expr: exprs[i]})
		}
	}
	return checks
}

func (c *collector) rootFailures() (names []string) {
	for _, failure := range c.model.Failures {
		if failure.Component == "" {
			names = append(names, failure.Name)
		}
	}
	return names
}

// ofRoot gives the root's failure conditions. Unless there is a target for all, it leaves out one that other checks
// cover type by type.
func (c *collector) ofRoot(others []*Check) []*Check {
	return slices.DeleteFunc(c.ofNames(c.rootFailures()), func(root *Check) bool {
		var covered []*petri.Expr
		for _, other := range others {
			if other.expr != nil && strings.HasPrefix(strings.ToLower(other.Condition), strings.ToLower(root.Condition)+"{") {
				covered = append(covered, other.expr)
			}
		}
		return c.Target == nil && covered != nil && implies(root.expr, petri.Or(covered...))
	})
}

// ofOutputs gives what a system delivers, for a model that does not say what its failure is.
func (c *collector) ofOutputs() []*Check {
	checks := c.ofNames(lastPropagations(c.model.Net))
	for _, check := range checks {
		if origin := c.model.Net.Places[check.expr.Index].Origin; check.expr.Op == petri.OpTokens {
			check.Condition = origin.Element + "{" + strings.TrimPrefix(check.Condition, origin.Element+".") + "}"
		}
		check.Reasons = []Reason{NotDeclared}
	}
	return checks
}

func (c *collector) ofNames(names []string) (checks []*Check) {
	exprs, errs := parseConditions(c.model, names)
	for i, name := range names {
		if c.log.Add(errs[i]); errs[i] == nil {
			checks = append(checks, &Check{Condition: name, expr: exprs[i], Origin: c.originOf(name, exprs[i])})
		}
	}
	return checks
}

// originOf finds a line of the user's own files for a condition.
func (c *collector) originOf(name string, e *petri.Expr) petri.Origin {
	origin := petri.Origin{File: c.model.Files[0]}
	if places := structure.Places(e); len(places) > 0 && c.model.Net.Places[places[0]].Origin.File != "" {
		origin = c.model.Net.Places[places[0]].Origin
	}
	if part := c.parts.Part(origin.Component); part != nil {
		if slices.Contains(c.rootFailures(), name) {
			part, origin.Component, origin.Element = c.parts.Parts[0], "", name
		}
		pos := c.parts.Position(part, strings.TrimPrefix(origin.Element, part.Path+"."))
		origin.File, origin.Line, origin.Column = cmp.Or(pos.File, c.model.Files[0]), pos.Line, pos.Column
	}
	return origin
}

// complete gives a check its severity, its target and its measure.
func (c *collector) complete(check *Check) {
	isHazard := check.Hazard != nil && check.Origin == check.Hazard.Origin // it keeps its own severity
	if !isHazard && check.expr != nil && check.expr.Op != petri.OpConst && check.observed == nil {
		if h := severities(c.hazards).of(check.expr); h != nil && isWorse(h.class, check.class) {
			check.class = h.class
		}
	}
	if check.Hazard != nil && isWorse(check.Hazard.class, check.class) {
		check.class = check.Hazard.class
	}
	check.Severity = check.class.String()
	c.chooseTarget(check)
	if err := c.chooseMeasure(check); err != nil && check.Origin.File == c.Requirements {
		c.log.Errorf(structure.Pos(check.Origin), "%v", err)
	} else {
		c.log.Add(err)
	}
}

func (c *collector) chooseTarget(check *Check) {
	ofClass, hasClass := classTargets[check.class]
	if check.Target != nil && math.IsNaN(check.Target.Value) {
		check.Target, check.Source, check.Reasons = nil, "", append(check.Reasons, UnreadFigure)
		return
	}
	if check.Target == nil && c.Target != nil {
		check.Target, check.Source = c.Target, FromOption
	}
	if check.Target != nil {
		return
	}
	if hasClass {
		check.Target, check.Source = &Target{ofClass, true}, FromSeverity
	}
	if check.Hazard != nil {
		objective, ok := objectiveTargets[strings.ToLower(check.Hazard.Fields["qualitativeprobabilityobjective"])]
		if ok && (!hasClass || objective < ofClass) {
			check.Target, check.Source = &Target{objective, true}, FromModel
		}
	}
}

func (c *collector) chooseMeasure(check *Check) error {
	kind := petri.Within
	if check.Target != nil && check.Target.PerHour {
		kind = petri.PerFlightHour
	}
	if check.kind != nil {
		isPerHour := *check.kind == petri.PerHour || *check.kind == petri.PerFlightHour
		switch {
		case check.Target == nil || check.Target.PerHour == isPerHour:
		case isPerHour && check.Source == FromFile:
			check.Target.PerHour = true
		default:
			return fmt.Errorf("the target %s does not suit the measure %s: one is per hour, and the other a probability",
				check.Target, check.kind)
		}
		kind = *check.kind
	}
	if check.Time == "" && c.Time == "" && (kind == petri.Average || kind == petri.PerHour) {
		return fmt.Errorf("the measure %s needs the time over which to average; give it in a column \"time\", or with %s",
			kind, option.Time)
	}
	check.Measure = petri.Measure{Name: kind.String() + "(" + check.Condition + ")", Kind: kind, Expr: check.expr}
	if !kind.HasTime() {
		check.Time = ""
		return nil
	}
	check.DefaultTime = check.Time == "" && c.Time == ""
	check.Time = cmp.Or(check.Time, c.Time, defaultMission)
	check.Measure.Name = kind.String() + "(" + check.Condition + ", " + check.Time + ")"
	var err error
	if check.Measure.Time, err = c.times.Time(check.Time); err == nil && !(check.Measure.Time > 0) {
		err = errors.New("the mission time must be above zero")
	}
	return err
}
