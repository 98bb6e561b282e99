package netbuild

import (
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// markMomentary finds the states that can be entered and left in no time. Such a state counts for a
// first passage, but other components react only to what has settled, so they get a caveat.
func (d *Net) markMomentary() {
	var momentary []int
	for place := range d.places {
		if d.places[place].Derived != nil {
			continue
		}
		if _, isState := d.groups[place]; isState && d.canPass(place) {
			d.places[place].Momentary = true
			if d.places[place].Initial == nil {
				momentary = append(momentary, place)
			}
		}
	}
	if momentary != nil {
		d.doubtReactions(momentary)
	}
}

// canPass reports whether an immediate step can leave a state just after some step has entered it.
func (d *Net) canPass(place int) bool {
	for _, leave := range d.writers[place] {
		isReaction := leave.Timing == petri.Immediate && leave.Phase != Apply
		if !isReaction || !structure.HasArc(leave.Inputs, place) || structure.HasArc(leave.Outputs, place) {
			continue
		}
		for _, enter := range d.writers[place] {
			if structure.HasArc(enter.Inputs, place) {
				continue
			}
			if possible, _ := d.Satisfiable(petri.And(d.after(enter, place), structure.OrOne(leave.Guard))); possible {
				return true
			}
		}
	}
	return false
}

// after is what holds when a step has entered a state: the outputs that last, and its guard unless that depends
// on the state that it left.
func (d *Net) after(enter *Step, place int) *petri.Expr {
	known := []*petri.Expr{structure.OrOne(enter.Guard)}
	if slices.ContainsFunc(d.Support(known[0]), func(read int) bool { return d.groups[read] == d.groups[place] }) {
		known = nil
	}
	for _, arc := range enter.Outputs {
		if arc.Place == place || !d.canBeCleared(arc.Place) {
			known = append(known, petri.Tokens(arc.Place))
		}
	}
	return petri.And(known...)
}

// canBeCleared reports whether a mark can go in no time, without a change of state.
func (d *Net) canBeCleared(mark int) bool {
	return slices.ContainsFunc(d.writers[mark], func(step *Step) bool {
		return step.Timing == petri.Immediate && len(step.Outputs) == 0 && structure.HasArc(step.Inputs, mark)
	})
}

// doubtReactions puts a caveat on what would react to a momentary state if it lasted.
func (d *Net) doubtReactions(momentary []int) {
	derived, steps := make([][]int, len(d.places)), make([][]*Step, len(d.places))
	for i, place := range d.places {
		visitPlaces(place.Derived, map[*petri.Expr]bool{}, func(read int) { derived[read] = append(derived[read], i) })
	}
	for _, step := range d.steps {
		if step.Timing == petri.Immediate && step.Outputs != nil {
			visitPlaces(step.Guard, map[*petri.Expr]bool{}, func(read int) { steps[read] = append(steps[read], step) })
		}
	}
	for _, state := range momentary {
		own := d.writers[state][slices.IndexFunc(d.writers[state],
			func(step *Step) bool { return step.Timing == petri.Immediate })].Unit
		caveat := d.Caveat(petri.Assumed, d.places[state].Origin,
			"%s can be entered and left at the same instant, and other components do not react to such a state",
			d.Name(state)).Toward(petri.Higher)
		d.runSearch(petri.Tokens(state), func(s *search, place int) bool {
			for _, reader := range derived[place] {
				s.push(reader)
			}
			for _, step := range steps[place] {
				if step.Unit != own {
					for _, arc := range slices.Concat(step.Inputs, step.Outputs) {
						caveat.On(arc.Place)
					}
				}
			}
			return false
		})
	}
}
