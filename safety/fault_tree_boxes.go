package safety

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet/faulttree"
	"faultnet/internal/draw"
	"faultnet/internal/rulename"
	"faultnet/petri"
	"faultnet/solve"
)

// undeveloped holds the rules by which a number stands for causes that the model does not spell out.
var undeveloped = []string{rulename.InPropagation, rulename.OutPropagation, rulename.NumberOnState}

// drawn gives the box and the symbol of an event.
func drawn(e faulttree.Event) draw.Event {
	if e.Kind == string(draw.Basic) && slices.Contains(undeveloped, e.Rule) {
		e.Kind = string(draw.Undeveloped)
	}
	if _, rule, numbered := strings.Cut(e.Rule, ": "); numbered { // as in "definition 3: event"
		e.Rule = rule
	}
	if e.Missing {
		e.Lifetime, e.Details = "rate missing", ""
	}
	if len(e.Inputs) > 0 { // the line to them leaves no room under the symbol
		e.Lifetime, e.Details = "", strings.Trim(e.Lifetime+", "+e.Details, ", ")
	}
	kind := cmp.Or(map[string]string{rulename.NumberOnState: "state", rulename.FixedEvent: "event"}[e.Rule], e.Rule, e.Details)
	return draw.Event{Name: e.Name, Kind: kind, Caption: e.Lifetime, Symbol: draw.Symbol(e.Kind), Needed: e.Needed, Inputs: e.Inputs}
}

// finish writes the events, the title and the notes.
func (d *treeDrafter) finish() {
	t := &d.tree
	for _, e := range d.Events {
		t.Events = append(t.Events, drawn(e))
	}
	t.Roots = d.Roots
	top := &t.Events[t.Roots[0]]
	condition, _ := conditionAndTime(d.model, d.failure)
	if d.model.Tree != nil && condition == "top" {
		condition = d.model.Tree.Top
	}
	if top.Name != condition {
		top.Name, top.Kind = condition, ""
	}
	t.Title = "Fault tree of " + condition
	if model := cmp.Or(d.model.Root, d.model.Net.Name); model != "" {
		t.Title += " in " + model
	}
	d.writeFigures()
	for _, c := range d.Result.Caveats {
		// The events show which rates are missing.
		if mayHideCause(d.model.Net, []petri.Caveat{c}) {
			c.Origin = petri.Origin{}
			t.Notes = append(t.Notes, c.String())
		}
	}
	if more := len(t.Notes) - caveatsDrawn; more > 1 {
		t.Notes = append(t.Notes[:caveatsDrawn], fmt.Sprintf("%d more caveats come with the solution of the model", more))
	}
	for i, note := range t.Notes {
		t.Notes[i] = fmt.Sprintf("Note %d: %s.", i+1, note)
	}
}

func (d *treeDrafter) writeFigures() {
	t := &d.tree
	lacks, known := make([]bool, len(t.Events)), make([]bool, len(t.Events))
	var lacking func(event int) bool
	lacking = func(event int) bool {
		if !known[event] {
			known[event], lacks[event] = true, d.Events[event].Missing || slices.ContainsFunc(t.Events[event].Inputs, lacking)
		}
		return lacks[event]
	}
	// A dependency or a rival for a spare may bring a missing rate to bear on any event.
	tied := slices.ContainsFunc(t.Roots[1:], lacking)
	partial, unsolved := false, false
	for i, event := range d.Events {
		if event.Result == nil || event.Missing && len(event.Inputs) == 0 {
			continue
		}
		e, r, text := &t.Events[i], withBounds(*event.Result), figure(*event.Result)
		switch isPartial := tied || lacking(i) || lacksRates(r) || i == t.Roots[0] && lacksRates(d.Result); {
		case text == "":
			e.Figure, unsolved = "not solved", true
		case isPartial && (r.Upper == 0 || r.Lower == 1):
			e.Figure, partial = "P unknown", true
		case isPartial:
			e.Figure, partial = "P = "+text+" *", true
		default:
			e.Figure = "P = " + text
		}
		if strings.Contains(text, " to ") { // which fills the box
			e.Figure = strings.TrimPrefix(e.Figure, "P = ")
		}
	}
	switch {
	case d.top() != nil:
	case lacking(t.Roots[0]):
		t.Summary = append(t.Summary, "The model gives no rate for any of these events, so the tree shows no probabilities.")
	default:
		t.Summary = append(t.Summary, "No event of the model changes this condition in the static tree, so it shows no probabilities.")
	}
	if partial {
		t.Summary = append(t.Summary, "* This figure takes the events whose rate is missing never to occur. "+
			"P is unknown where that would make it 0 or 1.")
		t.Footer += " * Missing rates are left out."
	}
	if unsolved {
		t.Summary = append(t.Summary, "Some gates were too hard to solve in the time for a picture.")
	}
}

// figure gives three digits of a probability, or the bounds if they are less sure than that. It is empty without any.
func figure(r solve.Result) string {
	if isRange(r) {
		r.Lower, r.Upper = min(r.Lower, *r.Optimistic), max(r.Upper, *r.Optimistic)
	}
	r = withBounds(r)
	switch {
	case r.Lower <= 0 && r.Upper >= 1 && r.Err != nil:
		return ""
	case r.Upper == 0 || r.Lower == 1:
		return strconv.FormatFloat(r.Upper, 'g', -1, 64)
	case r.Upper-r.Lower <= 2*treePrecision*r.Upper:
		return strconv.FormatFloat((r.Lower+r.Upper)/2, 'e', 2, 64)
	}
	outwards := func(x float64, round func(float64) float64) string {
		if x <= 0 {
			return "0"
		}
		unit := math.Pow(10, math.Floor(math.Log10(x))-2)
		return strconv.FormatFloat(round(x/unit)*unit, 'e', 2, 64)
	}
	return outwards(r.Lower, math.Floor) + " to " + outwards(r.Upper, math.Ceil)
}
