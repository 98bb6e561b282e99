package overlay

import (
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// mostCoupled is the size of a group whose states are few enough to be enumerated together.
const mostCoupled = 6

// isSimple tells a member that has one transition, and whose component has no other that takes its tokens.
// Under a lasting common cause, it has then failed exactly if it or that cause has occurred.
func (o *Overlay) isSimple(c *Cause) bool {
	t := &o.net.Transitions[c.transitions[0]]
	if len(c.transitions) > 1 || len(t.Outputs) > 1 || t.Guard != nil || len(t.Tests) > 0 || o.takers[t.Outputs[0].Place] != nil {
		return false
	}
	return len(t.Inputs) == 0 || !c.Drawn && len(t.Inputs) == 1 && len(o.takers[t.Inputs[0].Place]) == 1
}

// derive lets simple members fail by themselves, on places of their own. The places that others see
// follow from those and from the common causes, so that no transition joins the members.
func (o *Overlay) derive(members []*Cause) {
	own, rivals := map[int]int{}, map[int][]petri.Arc{}
	split := func(place int, shown func(own *petri.Expr) *petri.Expr) {
		p := o.net.Places[place]
		own[place] = o.place(p.Name+".own", p.Origin)
		o.net.Places[own[place]].Initial = p.Initial
		o.net.Places[place] = petri.Place{Name: p.Name, Origin: p.Origin, Derived: shown(petri.Tokens(own[place]))}
	}
	for _, c := range members {
		if c.lasting == nil {
			continue
		}
		t, common := &o.net.Transitions[c.transitions[0]], structure.AnyMarked(c.lasting)
		split(t.Outputs[0].Place, func(own *petri.Expr) *petri.Expr { return petri.Or(own, common) })
		for _, arc := range t.Inputs {
			split(arc.Place, func(own *petri.Expr) *petri.Expr { return petri.And(own, petri.Not(common)) })
		}
		if c.Drawn {
			rivals[t.Outputs[0].Place] = t.Inhibitors
		}
	}
	for i := 0; len(own) > 0 && i < len(o.net.Transitions); i++ {
		t := &o.net.Transitions[i]
		moved, inhibitors := placesOf(t.Inputs, t.Outputs), t.Inhibitors
		for _, list := range []*[]petri.Arc{&t.Inputs, &t.Outputs, &t.Inhibitors} {
			*list = slices.Clone(*list)
			for k, arc := range *list {
				// The other outcome of a draw moves no such place, but must see the draw's own.
				to, isSplit := own[arc.Place]
				if isSplit && (slices.Contains(moved, arc.Place) || slices.Equal(rivals[arc.Place], inhibitors)) {
					(*list)[k].Place = to
				}
			}
		}
	}
}
