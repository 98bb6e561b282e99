package safety

import (
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// gate is a failure condition in terms of the states of parts: a vote, or else a member.
// A vote without operands always holds if it needs none, and otherwise never.
type gate struct {
	needed   int
	operands []*gate
	member   *member
}

// member is a condition that gets a budget.
type member struct {
	Allocation
	expr    *petri.Expr
	element string // its name within the component
	uses    int    // how often the condition being divided names it
}

// vote makes a gate, without constant operands and with nested gates of the same kind merged.
func vote(needed int, operands []*gate) *gate {
	var open []*gate
	for _, operand := range operands {
		if operand.member != nil || len(operand.operands) > 0 {
			open = append(open, operand)
		} else if operand.needed == 0 {
			needed--
		}
	}
	switch {
	case needed <= 0:
		return &gate{}
	case needed > len(open):
		return &gate{needed: 1}
	case len(open) == 1:
		return open[0]
	}
	g := &gate{needed: needed}
	for _, operand := range open {
		switch {
		case needed == 1 && operand.member == nil && operand.needed == 1:
			g.operands = append(g.operands, operand.operands...)
		case needed == len(open) && operand.member == nil && operand.needed == len(operand.operands):
			g.operands, g.needed = append(g.operands, operand.operands...), g.needed+operand.needed-1
		default:
			g.operands = append(g.operands, operand)
		}
	}
	return g
}

// expr gives the gate as a condition of the net.
func (g *gate) expr() *petri.Expr {
	if g.member != nil {
		return g.member.expr
	}
	return petri.AtLeast(g.needed, conditions(g.operands)...)
}

func conditions(gates []*gate) []*petri.Expr {
	exprs := make([]*petri.Expr, len(gates))
	for i, g := range gates {
		exprs[i] = g.expr()
	}
	return exprs
}

// visit calls do for each member, as often as it is named.
func (g *gate) visit(do func(*member)) {
	if g.member != nil {
		do(g.member)
	}
	for _, operand := range g.operands {
		operand.visit(do)
	}
}

// String writes the gate as measures do.
func (g *gate) String() string {
	if g.member != nil {
		return g.member.State
	}
	texts := make([]string, len(g.operands))
	for i, operand := range g.operands {
		texts[i] = operand.String()
		if operand.member == nil && operand.needed == 1 {
			texts[i] = "(" + texts[i] + ")"
		}
	}
	switch g.needed {
	case 1:
		return strings.Join(texts, " or ")
	case len(texts):
		return strings.Join(texts, " and ")
	default:
		return strconv.Itoa(g.needed) + " ormore (" + strings.Join(texts, ", ") + ")"
	}
}

// maxGates limits a condition whose shared parts multiply when they are written out.
const maxGates = 200_000

// unfolding writes a member's condition in terms of the states of other components.
type unfolding struct {
	*allocator
	whole *member
	open  []int // the derived places being unfolded
	gates int
	met   []*member // all that the condition names, even if it does not need them
}

// gate leaves out what holds from the start, such as "and spare.Operational", and the net's
// own records, such as which gate of a tree has a spare. What is left holds at least as often, so
// budgets for it serve for the whole.
func (u *unfolding) gate(e *petri.Expr, negated bool) *gate {
	u.gates++
	if u.gates > maxGates {
		return &gate{}
	}
	if needed, isVote := structure.VoteThreshold(e); isVote {
		operands := make([]*gate, len(e.Args))
		for i, arg := range e.Args {
			operands[i] = u.gate(arg, negated)
		}
		if negated {
			needed = len(operands) - needed + 1
		}
		return vote(needed, operands)
	}
	switch {
	case e.Op == petri.OpNot:
		return u.gate(e.Args[0], !negated)
	case e.Op == petri.OpTokens && u.looksThrough(e.Index):
		u.open = append(u.open, e.Index)
		g := u.gate(u.Places[e.Index].Derived, negated)
		u.open = u.open[:len(u.open)-1]
		if u.model.Tree == nil || !g.always() || u.needsNoBudget(e, negated) {
			return g
		}
		// Only the net's records decide this gate or event of a tree, so it gets a budget itself.
	case u.needsNoBudget(e, negated):
		return &gate{}
	case e.Op == petri.OpConst:
		return &gate{needed: 1}
	}
	if negated {
		e = petri.Not(e)
	}
	m := u.memberFor(e)
	u.met = append(u.met, m)
	return &gate{member: m}
}

func (g *gate) always() bool { return g.member == nil && g.needed == 0 }

// needsNoBudget tells whether a literal holds from the start, or is a place that the net of a tree
// adds to a gate or an event.
func (u *unfolding) needsNoBudget(e *petri.Expr, negated bool) bool {
	if e.Op == petri.OpTokens && u.model.Tree != nil {
		p := &u.Places[e.Index]
		if (p.Origin.Rule == rulename.Gate || p.Origin.Rule == rulename.BasicEvent) && p.Name != p.Origin.Element {
			return true
		}
	}
	return (u.Initially(e) != 0) != negated
}

func (u *unfolding) looksThrough(place int) bool {
	p := &u.Places[place]
	return p.Derived != nil && p.Origin.Component == u.whole.Component && !slices.Contains(u.open, place)
}
