package netbuild

import (
	"fmt"
	"slices"

	"faultnet/internal/diag"
	"faultnet/internal/overlay"
	"faultnet/internal/selector"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// Unit is a group of immediate transitions that belong together, such as those of one automaton.
type Unit int

// Phase orders the immediate transitions of one unit, or of units that depend on each other.
// The larger fires first.
type Phase int

// The phases.
const (
	FixedEvent Phase = iota // a fixed event of Annex V1
	Emit                    // a fixed out propagation that changes the state
	Announce                // a fixed out propagation that does not
	React                   // a change of state on incoming errors
	Switch                  // a change of mode
	Note                    // a mark that records a fixed event
	Draw                    // a draw of a probability
	Discard                 // the end of a timed event's effects
	Apply                   // the change of state that a timed event or a change of mode brings
	Record                  // a mark that records a timed event
	EndPulse                // the end of a signal to clear marks
	Clear                   // the clearing of a mark that no longer applies
	// Empty comes before every phase of every unit, so that no stale propagation is ever read.
	Empty
)

// Step is a transition with what Finish needs to know of it.
type Step struct {
	petri.Transition
	Unit  Unit
	Phase Phase
	// Quantified marks the occurrence of a quantified cause.
	Quantified bool
}

// Net is a net under construction.
type Net struct {
	Ledger
	Log *diag.Log
	// Architecture gains from the rules what tests and common causes need to know of the net.
	Architecture overlay.Architecture

	places     []petri.Place
	steps      []*Step
	writers    [][]*Step // for each place, the steps that move its tokens
	conditions []petri.Condition
	caveats    []*Caveat
	expected   []expectation
	units      int
	estimate   int // of the elements that the error models will need
	groups     map[int]any
	quantified []bool // the places that depend on a quantified cause; nil until it is needed

	placeNames  names
	spareSearch *search
}

// New starts an empty net. Errors and warnings go to log.
func New(settings Settings, log *diag.Log) *Net {
	return &Net{Ledger: newLedger(settings, log), Log: log, placeNames: names{}, Architecture: overlay.Architecture{
		Modes: map[int]bool{}, Latches: map[int]bool{},
		Remedies: map[string]bool{}, Failures: map[string]bool{}, Constants: map[string]selector.Constants{},
	}}
}

// names hands out unique names.
type names map[string]int

func (n names) unique(name string) string {
	for base := name; n[name] > 0; {
		n[base]++
		name = fmt.Sprintf("%s.%d", base, n[base])
	}
	n[name] = 1
	return name
}

// Origin says which rule made an element of the net from which element of a component.
func Origin(rule, component, element string, pos diag.Pos) petri.Origin {
	return petri.Origin{
		Rule: rule, Component: component, Element: structure.JoinPath(component, element),
		File: pos.File, Line: pos.Line, Column: pos.Column,
	}
}

// Under returns the origin with another rule.
func Under(rule string, origin petri.Origin) petri.Origin {
	origin.Rule = rule
	return origin
}

// NewUnit starts a unit.
func (d *Net) NewUnit() Unit {
	d.units++
	return Unit(d.units - 1)
}

// Place adds a place. A name that is taken gets a number.
func (d *Net) Place(name string, marked bool, origin petri.Origin) int {
	place := petri.Place{Name: d.placeNames.unique(name), Origin: origin}
	if marked {
		place.Initial = petri.Const(1)
	}
	if len(d.places) == cap(d.places) { // append would grow by a quarter, and copy five times as much
		d.places, d.writers = slices.Grow(d.places, len(d.places)+1), slices.Grow(d.writers, len(d.places)+1)
	}
	d.places = append(d.places, place)
	d.writers = append(d.writers, nil)
	return len(d.places) - 1
}

// Derived adds a place that is marked while the condition holds.
func (d *Net) Derived(name string, condition *petri.Expr, origin petri.Origin) int {
	place := d.Place(name, false, origin)
	d.places[place].Derived = condition
	return place
}

// Name returns the name of a place.
func (d *Net) Name(place int) string { return d.places[place].Name }

// OriginOf returns the origin of a place.
func (d *Net) OriginOf(place int) petri.Origin { return d.places[place].Origin }

// Condition names a condition for use in measures.
func (d *Net) Condition(name string, condition *petri.Expr) {
	d.conditions = append(d.conditions, petri.Condition{Name: name, Expr: condition})
}

// Add adds a transition. Until Finish, only its guard and its inhibitors may change.
func (d *Net) Add(step Step) *Step {
	d.steps = append(d.steps, &step)
	for _, arcs := range [...][]petri.Arc{step.Inputs, step.Outputs} {
		for _, arc := range arcs {
			d.writers[arc.Place] = append(d.writers[arc.Place], &step)
		}
	}
	return &step
}

// ClearWhen empties a place as soon as the condition holds.
func (d *Net) ClearWhen(place int, condition *petri.Expr, unit Unit) {
	d.Drain(place, condition, unit, Clear)
}

// Drain empties a place in the given phase, if the condition holds.
func (d *Net) Drain(place int, condition *petri.Expr, unit Unit, phase Phase) {
	d.Add(Step{Unit: unit, Phase: phase, Transition: petri.Transition{
		Name: d.Name(place) + ".clear", Inputs: Arcs(place), Guard: condition, Origin: d.places[place].Origin,
	}})
}

// NoPlace stands for the state of a component that has no states. Arcs skips it.
const NoPlace = -1

// Arcs makes an arc of weight 1 for each place.
func Arcs(places ...int) []petri.Arc {
	var arcs []petri.Arc
	for _, place := range places {
		if place != NoPlace {
			arcs = append(arcs, petri.Arc{Place: place})
		}
	}
	return arcs
}

// Open returns a condition that holds when any term does that Extend gives it.
func Open() *petri.Expr { return petri.Apply(petri.OpOr) }

// Extend adds a term to a condition made by Open.
func Extend(open, term *petri.Expr) { open.Args = append(open.Args, term) }

// Never reports whether a condition is false on its face.
func Never(e *petri.Expr) bool { return e.Op == petri.OpConst && e.Value == 0 }

// Always reports whether a condition is true on its face.
func Always(e *petri.Expr) bool { return e.Op == petri.OpConst && e.Value != 0 }

// AtMost holds when k or fewer of its operands do.
func AtMost(k int, operands ...*petri.Expr) *petri.Expr {
	return petri.Not(petri.AtLeast(k+1, operands...))
}
