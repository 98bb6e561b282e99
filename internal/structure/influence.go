package structure

import (
	"slices"

	"faultnet/petri"
)

// Influence says which way the places and transitions of a net move a condition. It follows the signs of
// expressions, and within a component compares the states that lie ahead of a transition with those that
// it passes up. That is a reading of the structure, which gives Mixed where the rates would decide.
type Influence struct {
	*Index
	signedWalk
	read        map[int]Sign // of the places, as far as an expression or a test reads them
	transitions map[int]Sign
	due         []int
}

// InfluenceOn works out the signs for a condition or a number.
func (x *Index) InfluenceOn(e *petri.Expr) *Influence {
	n := &Influence{Index: x, read: map[int]Sign{}, transitions: map[int]Sign{}}
	n.signedWalk = signedWalk{seen: map[*petri.Expr]Sign{}, leaf: func(leaf *petri.Expr, s Sign) {
		if leaf.Op == petri.OpTokens {
			n.add(leaf.Index, s)
		}
	}}
	n.walk(e, Positive)
	for len(n.due) > 0 {
		p := n.due[0]
		n.due = n.due[1:]
		n.walk(x.Net.Places[p].Derived, n.read[p])
		for _, q := range x.linked(p) {
			for _, t := range x.writers[q] {
				n.update(t)
			}
		}
	}
	return n
}

func (n *Influence) add(place int, s Sign) {
	if s&^n.read[place] != 0 {
		n.read[place] |= s
		n.due = append(n.due, place)
	}
}

// update passes the sign of a transition on to what enables it.
func (n *Influence) update(i int) {
	t := &n.Net.Transitions[i]
	from, to := Flow(t)
	s := n.ahead(to, from) | n.ahead(from, to).Opposite()
	if s&^n.transitions[i] == 0 {
		return
	}
	n.transitions[i] |= s
	n.walk(t.Guard, s)
	n.walk(t.Rate, s)
	for _, e := range Expressions(t)[2:] {
		n.walk(e, Mixed)
	}
	for _, arc := range t.Tests {
		n.add(arc.Place, s)
	}
	for _, arc := range t.Inhibitors {
		if !slices.Contains(to, arc.Place) { // else it only keeps the place from being marked twice
			n.add(arc.Place, s.Opposite())
		}
	}
	for _, p := range from[min(len(from), 1):] { // the first is the state, and the others are triggers
		n.add(p, s)
	}
}

// ahead joins the signs of some places and of those that their tokens can move on to, without passing
// the barred ones or returning to the start.
func (n *Influence) ahead(places, barred []int) Sign {
	var s Sign
	reached := slices.Clone(places)
	for i := 0; i < len(reached); i++ {
		s |= n.read[reached[i]]
		for _, t := range n.writers[reached[i]] {
			from, to := Flow(&n.Net.Transitions[t])
			isBarred := func(p int) bool { return slices.Contains(barred, p) || n.startsMarked(p) }
			if len(from) == 0 || from[0] != reached[i] || slices.ContainsFunc(to, isBarred) {
				continue
			}
			for _, p := range to {
				if !slices.Contains(reached, p) {
					reached = append(reached, p)
				}
			}
		}
	}
	return s
}

// OfTransition gives the sign of a transition that fires more often.
func (n *Influence) OfTransition(t int) Sign { return n.transitions[t] }

// OfErrorsAt gives the sign of more errors at some places: they are further from their initial marking,
// and the transitions between them that lead away from it fire more often.
func (n *Influence) OfErrorsAt(places []int) Sign {
	var s Sign
	among := func(p int) bool { return slices.Contains(places, p) }
	for _, p := range places {
		moved := false
		for _, t := range n.writers[p] {
			from, to := Flow(&n.Net.Transitions[t])
			if !slices.ContainsFunc(from, among) || !slices.ContainsFunc(to, among) {
				continue
			}
			moved = true
			if slices.ContainsFunc(to, n.startsMarked) {
				s |= n.transitions[t].Opposite()
			} else {
				s |= n.transitions[t]
			}
		}
		isEntered := n.startsMarked(p) || slices.ContainsFunc(n.writers[p], func(t int) bool {
			_, to := Flow(&n.Net.Transitions[t])
			return slices.Contains(to, p)
		})
		switch {
		case moved && isEntered: // else more errors mean a way into it
		case n.startsMarked(p) || n.Net.Places[p].Derived != nil && n.read[p] != 0 && n.HoldsAtStart(petri.Tokens(p)):
			s |= n.read[p].Opposite()
		default:
			s |= n.ahead([]int{p}, nil)
		}
	}
	return s
}

// Writers lists the transitions that change a place.
func (x *Index) Writers(place int) []int { return x.writers[place] }
