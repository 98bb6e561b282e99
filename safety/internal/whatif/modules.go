package whatif

import (
	"faultnet/internal/structure"
	"faultnet/petri"
)

// module is a vote over independent modules, or else a piece that is solved as a whole.
type module struct {
	parent  *module
	negated bool // its chance is the opposite of that of its vote or piece
	chance  Chance

	needed int
	parts  []*module

	*Piece
	condition *petri.Expr // in the whole net
	error     float64     // of the piece's value
	precision float64
	small     bool // it is one of several, and quick to solve

	otherThanRates map[int]bool // once it has been asked for
}

// maxUnfolding ends the descent through derived places that form a loop.
const maxUnfolding = 100

// Unfold replaces a derived place by its condition, again and again.
func (n *Net) Unfold(e *petri.Expr) *petri.Expr {
	for range maxUnfolding {
		if e.Op != petri.OpTokens || n.Places[e.Index].Derived == nil {
			break
		}
		e = n.Places[e.Index].Derived
	}
	return e
}

// vote looks through derived places for a vote. It gives no operands if there is none.
func (n *Net) vote(e *petri.Expr) (needed int, operands []*petri.Expr) {
	e = n.Unfold(e)
	if needed, isVote := structure.VoteThreshold(e); isVote {
		return needed, e.Args
	}
	return 0, nil
}

// split divides a condition as far as the kind of measure allows. At one time, any vote over
// independent operands can be combined. Over a period that holds only for "or", unless the
// condition is permanent.
func (s *Study) split(e *petri.Expr, parent *module, depth int) *module {
	m := &module{parent: parent}
	// Tests keep modules in step, so their long-run averages do not multiply.
	instant := s.measure.Kind == petri.Steady && len(s.Calendar) == 0 || s.measure.Kind == petri.At
	if e := s.Unfold(e); instant && e.Op == petri.OpNot && depth < maxUnfolding {
		m = s.split(e.Args[0], parent, depth+1)
		m.negated = !m.negated
		return m
	}
	needed, operands := s.vote(e)
	var groups [][]int
	divisible := instant || s.measure.Kind == petri.Within && (needed == 1 || s.IsPermanent(e))
	if divisible && operands != nil && depth < maxUnfolding && len(s.Affecting(e)) > 0 {
		groups = s.Groups(operands)
	}
	all := needed == len(operands)
	if len(groups) == 0 || len(groups) < len(operands) && (len(groups) == 1 || needed > 1 && !all) {
		measure := s.measure
		measure.Expr, m.condition = e, e
		s.addPiece(m, s.Piece(measure))
		return m
	}
	m.needed = needed
	if all {
		m.needed = len(groups)
	}
	for _, group := range groups {
		members := make([]*petri.Expr, len(group))
		for i, operand := range group {
			members[i] = operands[operand]
		}
		joint := petri.Or(members...)
		if all {
			joint = petri.And(members...)
		}
		m.parts = append(m.parts, s.split(joint, m, depth+1))
	}
	return m
}

// set gives the module a chance, before its negation, and passes the change upwards.
func (m *module) set(c Chance) {
	m.chance = c
	if m.negated {
		m.chance = c.not()
	}
	if m.parent != nil {
		m.parent.set(AtLeast(m.parent.needed, m.parent.chances(nil)))
	}
}

// own gives the chance before the negation.
func (m *module) own() Chance {
	if m.negated {
		return m.chance.not()
	}
	return m.chance
}

func (m *module) chances(without *module) []Chance {
	chances := make([]Chance, 0, len(m.parts))
	for _, part := range m.parts {
		if part != without {
			chances = append(chances, part.chance)
		}
	}
	return chances
}

// birnbaum is the derivative of the whole by the module's own probability.
func (m *module) birnbaum() float64 {
	birnbaum := 1.0
	if m.parent != nil {
		_, birnbaum, _ = count(m.parent.needed-1, m.parent.chances(m))
		birnbaum *= m.parent.birnbaum()
	}
	if m.negated {
		return -birnbaum
	}
	return birnbaum
}
