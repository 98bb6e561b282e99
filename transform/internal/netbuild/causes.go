package netbuild

import (
	"maps"
	"slices"
	"strings"

	"faultnet/internal/graph"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// cause is a quantified event inside a component, or a place outside it.
type cause struct {
	event string
	place int
}

// Causes is what can make a condition hold.
type Causes map[cause]bool

// Add adds other causes.
func (c Causes) Add(others Causes) { maps.Copy(c, others) }

// CausesWithin traces a condition back to the quantified events of a component and its parts, and to
// the places outside it that bring errors in.
func (d *Net) CausesWithin(condition *petri.Expr, path string) Causes {
	return d.trace(condition, path, true)
}

// CausesOfOutput is CausesWithin for what a component sends. A rule for its own initial state sends
// nothing once that is left, so what leads out of that state is no cause.
func (d *Net) CausesOfOutput(condition *petri.Expr, path string) Causes {
	return d.trace(condition, path, false)
}

func (d *Net) trace(condition *petri.Expr, path string, leavingCounts bool) Causes {
	found, inside := Causes{}, structure.JoinPath(path, "")
	d.runSearch(condition, func(s *search, place int) bool {
		p := &d.places[place]
		if owner := p.Origin.Component; owner != path && !strings.HasPrefix(owner, inside) {
			found[cause{place: place}] = true
			return false
		}
		visitPlaces(p.Derived, s.nodes, s.push)
		// An initial state is read for its absence, so its causes are what leads out of it.
		leaving := p.Initial != nil
		if leaving && !leavingCounts && p.Origin.Component == path {
			return false
		}
		follow := func(read int) {
			if d.places[read].Initial == nil {
				s.push(read)
			}
		}
		for _, step := range d.writers[place] {
			if structure.HasArc(step.Inputs, place) != leaving {
				continue
			}
			if step.Quantified {
				found[cause{step.Origin.Element, NoPlace}] = true
			}
			for _, arcs := range [...][]petri.Arc{step.Inputs, step.Tests} {
				for _, arc := range arcs {
					follow(arc.Place)
				}
			}
			visitPlaces(step.Guard, s.nodes, follow)
		}
		return false
	})
	return found
}

// HasCauseBeyond reports whether something with a rate or a probability, other than the given causes,
// can make a condition hold.
func (d *Net) HasCauseBeyond(condition *petri.Expr, path string, known Causes) bool {
	for c := range d.CausesWithin(condition, path) {
		if !known[c] && (c.place == NoPlace || d.isQuantified(c.place)) {
			return true
		}
	}
	return false
}

// isQuantified reports whether a place depends on a quantified cause. The net must be complete but
// for its doubts.
func (d *Net) isQuantified(place int) bool {
	if d.quantified == nil {
		d.quantified = d.findQuantified()
	}
	return place < len(d.quantified) && d.quantified[place]
}

func (d *Net) findQuantified() []bool {
	affects := make([][]int, len(d.places))
	for i, place := range d.places {
		visitPlaces(place.Derived, map[*petri.Expr]bool{}, func(read int) { affects[read] = append(affects[read], i) })
	}
	var open []int
	for _, step := range d.steps {
		for _, arc := range slices.Concat(step.Inputs, step.Outputs) {
			if step.Quantified {
				open = append(open, arc.Place)
			} else if step.Timing == petri.Immediate {
				visitReads(step, map[*petri.Expr]bool{}, func(read int) { affects[read] = append(affects[read], arc.Place) })
			}
		}
	}
	quantified := make([]bool, len(d.places))
	for _, place := range graph.Reach(func(place int) []int { return affects[place] }, open...) {
		quantified[place] = true
	}
	return quantified
}
