package netbuild

import (
	"fmt"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// Caveat is a caveat that may still gain places.
type Caveat struct {
	petri.Caveat
	everywhere bool
}

// Caveat records a doubt about the results that depend on places, which On names. The true risk may
// lie on either side, unless Toward says more. A caveat that never gets a place concerns no result,
// and is dropped.
func (d *Net) Caveat(kind petri.CaveatKind, origin petri.Origin, format string, args ...any) *Caveat {
	text := fmt.Sprintf(format, args...)
	caveat := &Caveat{Caveat: petri.Caveat{Kind: kind, Text: text, Origin: origin, Direction: petri.HigherOrLower}}
	d.caveats = append(d.caveats, caveat)
	return caveat
}

// Toward says whether the true model has more errors than the net, or fewer.
func (c *Caveat) Toward(direction petri.Direction) *Caveat {
	c.Direction = direction
	return c
}

// On adds places to the caveat. A nil caveat ignores them.
func (c *Caveat) On(places ...int) {
	if c != nil {
		c.Places = append(c.Places, places...)
	}
}

// Everywhere makes the caveat apply to every result.
func (c *Caveat) Everywhere() { c.everywhere = true }

// Doubt returns a condition that never holds, but that brings the caveat to every result that
// depends on it. It stands in for something that the net leaves out.
func (d *Net) Doubt(name string, caveat *Caveat) *petri.Expr {
	place := d.Derived(name, petri.Bool(false), caveat.Origin)
	caveat.On(place)
	return petri.Tokens(place)
}

// Impossible reports whether a finished condition is false on its face, once its doubts are left out.
func (d *Net) Impossible(condition *petri.Expr) bool {
	if condition.Op == petri.OpConst {
		return Never(condition)
	}
	return Never(Simplify(condition.Replace(func(leaf *petri.Expr) *petri.Expr {
		if leaf.Op == petri.OpTokens && d.isDoubt(leaf.Index) {
			return petri.Bool(false)
		}
		return leaf
	})))
}

func (d *Net) isDoubt(place int) bool {
	return d.places[place].Derived != nil && Never(d.places[place].Derived)
}

type expectation struct {
	place  int
	caveat *Caveat
}

// ExpectCause puts the caveat on a place if the finished net has no way to mark it.
func (d *Net) ExpectCause(place int, caveat *Caveat) {
	d.expected = append(d.expected, expectation{place, caveat.Toward(petri.Higher)})
}

// CanMark reports whether a transition puts a token on a place without taking one from it.
func (d *Net) CanMark(place int) bool { return d.Markers(place) != nil }

// Markers lists the transitions that put a token on a place without taking one from it.
func (d *Net) Markers(place int) []*Step {
	var steps []*Step
	for _, step := range d.writers[place] {
		if !structure.HasArc(step.Inputs, place) {
			steps = append(steps, step)
		}
	}
	return steps
}

// Lasts reports whether a mark can stay while time passes: no immediate transition takes it without a condition.
func (d *Net) Lasts(mark int) bool {
	return !slices.ContainsFunc(d.writers[mark], func(step *Step) bool {
		return step.Timing == petri.Immediate && structure.HasArc(step.Inputs, mark) && step.Guard == nil
	})
}

func (d *Net) finishCaveats() []petri.Caveat {
	marked := make([]bool, len(d.places))
	for _, step := range d.steps {
		for _, arc := range step.Outputs {
			marked[arc.Place] = true
		}
	}
	for _, e := range d.expected {
		if derived := d.places[e.place].Derived; !marked[e.place] && (derived == nil || Never(derived)) {
			e.caveat.On(e.place)
		}
	}
	var caveats []petri.Caveat
	for _, caveat := range d.caveats {
		slices.Sort(caveat.Places)
		caveat.Places = slices.DeleteFunc(slices.Compact(caveat.Places), func(place int) bool { return place == NoPlace })
		if caveat.everywhere {
			caveat.Places = nil
		} else if len(caveat.Places) == 0 {
			continue
		}
		caveats = append(caveats, caveat.Caveat)
	}
	return caveats
}
