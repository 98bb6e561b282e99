package safety

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"faultnet"
	"faultnet/internal/aadl/outline"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// Hazard is a hazard that a model declares: one record of a Hazards property of EMV2, ARP4761 or MILSTD882
// on one element, or a Severity or Likelihood that has no record.
type Hazard struct {
	Component string   // its path; empty for the root
	Kind      string   // of the element, such as "state", "event", "error source" or "out propagation"
	Element   string   // its name within the component
	Types     []string // the error types that the hazard covers
	Modes     []string // those that the record names. Condition does not depend on them.
	Set       string   // the property set
	// Severity is "catastrophic", "hazardous", "major", "minor" or "noeffect". It is empty if Label, which is
	// the severity as written, is empty or not understood.
	Severity, Label string
	Likelihood      string
	// Fields has the text of each field of the record, by its name in lower case, such as "hazardtitle".
	Fields map[string]string
	// Condition holds while the hazard does. It is written as in a measure, or as "event NAME".
	// If the net has no such condition, it is empty and Reason says why.
	Condition, Reason string
	Origin            petri.Origin

	class outline.Class
	expr  *petri.Expr // Condition in the model's net; nil if there is none
	// observed has the transitions of an event that shares its states with other causes. They are not in expr.
	observed   []int
	otherTypes []string
}

// Title is the shortest text that the record has for the hazard.
func (h *Hazard) Title() string {
	f := h.Fields
	return cmp.Or(f["hazardtitle"], f["failure"], f["failurecondition"], f["mishap"], f["description"])
}

// Hazards lists the hazards of all components, the root's first. It solves nothing, and needs no rates.
func Hazards(model *faultnet.Model) []Hazard {
	return hazardsIn(model, outline.New(model.Instance), indexEvents(model.Net))
}

func hazardsIn(model *faultnet.Model, parts *outline.Outline, events *eventIndex) []Hazard {
	var all []Hazard
	for _, part := range parts.Parts {
		declared := parts.Hazards(part)
		for _, d := range declared {
			h := Hazard{
				Component: part.Path, Kind: string(d.Kind), Element: d.Name, Types: d.Types, Modes: d.Modes, Set: d.Set,
				Severity: d.Class.String(), Label: d.Label, Likelihood: d.Likelihood, Fields: d.Fields, Condition: d.Condition,
				class: d.Class, otherTypes: d.OtherTypes,
				Origin: petri.Origin{
					Component: part.Path, Element: joinPath(part.Path, d.Name), File: d.Pos.File, Line: d.Pos.Line, Column: d.Pos.Column,
				},
			}
			if d.Kind == outline.Whole {
				all = append(all, spread(model, h, declared)...)
			} else {
				all = append(all, h)
			}
		}
	}
	tieToNet(model, all, events)
	return all
}

func joinPath(path, name string) string { return strings.Trim(path+"."+name, ".") }

// spread gives what is said of a component as a whole to its failures. A severity alone goes only to those without one.
func spread(model *faultnet.Model, h Hazard, declared []outline.Hazard) (hazards []Hazard) {
	hasFailures := false
	for _, failure := range model.Failures {
		if failure.Component != h.Component {
			continue
		}
		hasFailures = true
		if h.Fields != nil || !slices.ContainsFunc(declared, func(d outline.Hazard) bool { return d.Condition == failure.Name }) {
			h.Condition = failure.Name
			hazards = append(hazards, h)
		}
	}
	if !hasFailures && h.Fields != nil {
		return []Hazard{h}
	}
	return hazards
}

// tieToNet finds the condition of each hazard in the net.
func tieToNet(model *faultnet.Model, hazards []Hazard, events *eventIndex) {
	var named []*Hazard
	var texts []string
	for i := range hazards {
		switch h := &hazards[i]; {
		case h.Kind == string(outline.Event):
			events.tie(h)
		case h.Kind == string(outline.Whole) && h.Condition == "":
			h.Reason = "the component has no failure state or out propagation"
		case h.Kind == string(outline.Unknown):
			h.Reason = h.Element + " is no state, event, flow or propagation of the component, or lacks that error type"
		case h.Condition == "":
			h.Reason = "the net has no condition for this " + h.Kind
		default:
			named, texts = append(named, h), append(texts, h.Condition)
		}
	}
	exprs, errs := parseConditions(model, texts)
	for i, h := range named {
		if h.expr = exprs[i]; errs[i] != nil {
			h.Condition, h.Reason = "", "the net has no condition "+h.Condition
		}
	}
}

// parseConditions reads many conditions with one index of names, unless one of them is wrong.
func parseConditions(model *faultnet.Model, texts []string) ([]*petri.Expr, []error) {
	exprs, errs := make([]*petri.Expr, len(texts)), make([]error, len(texts))
	if len(texts) == 0 {
		return nil, nil
	}
	wrapped := make([]string, len(texts))
	for i, text := range texts {
		wrapped[i] = "within(" + text + ")"
	}
	measures, err := model.Measures(wrapped, "1")
	isCondition := err == nil && !slices.ContainsFunc(measures, func(m petri.Measure) bool { return m.Kind != petri.Within || m.Time != 1 })
	switch half := len(texts) / 2; {
	case isCondition:
		for i, m := range measures {
			exprs[i] = m.Expr
		}
	case half > 0:
		left, leftErrs := parseConditions(model, texts[:half])
		right, rightErrs := parseConditions(model, texts[half:])
		return append(left, right...), append(leftErrs, rightErrs...)
	default: // a name may be odd, or contain a word of the language of measures
		m, quotedErr := Failure(model, strconv.Quote(texts[0]), "1")
		if exprs[0] = m.Expr; quotedErr != nil {
			errs[0] = cmp.Or(err, quotedErr)
		}
	}
	return exprs, errs
}

// severities tells how bad it is if a condition holds.
type severities []Hazard

// of gives the worst hazard that a condition implies: one whose own condition holds whenever that one does.
// It is nil if none has a severity.
func (hazards severities) of(condition *petri.Expr) (worst *Hazard) {
	for i := range hazards {
		h := &hazards[i]
		if h.class != 0 && h.expr != nil && (worst == nil || h.class < worst.class) && implies(condition, h.expr) {
			worst = h
		}
	}
	return worst
}

// implies reports whether each alternative of a is one of b.
func implies(a, b *petri.Expr) bool {
	wider := alternatives(b)
	return !slices.ContainsFunc(alternatives(a), func(e *petri.Expr) bool {
		return !slices.ContainsFunc(wider, func(w *petri.Expr) bool { return structure.Same(e, w) })
	})
}

func alternatives(e *petri.Expr) (all []*petri.Expr) {
	if e.Op != petri.OpOr {
		return []*petri.Expr{e}
	}
	for _, arg := range e.Args {
		all = append(all, alternatives(arg)...)
	}
	return all
}
