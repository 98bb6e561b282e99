package safety

import (
	"math"

	"faultnet/safety/internal/whatif"
)

// The sound allocation rests on two facts about the event that a condition holds at some moment of
// the mission. For an "or" it is the union of the operands' events, so their sum bounds it. For any
// other vote it needs as many of the operands' events, and those are independent if no transition
// affects two of them.

// share divides a budget so that the gate keeps to it if all members keep to theirs.
func (a *allocator) share(g *gate, whole *member, budget float64) {
	if g.member != nil {
		g.member.grant(budget)
		return
	}
	if g.needed > 1 && !a.joinDependent(g, whole) {
		a.join(g, whole).grant(budget)
		return
	}
	demands, sum := make([]float64, len(g.operands)), 0.0
	for i, operand := range g.operands {
		figures := together(operand.members(), whole)
		demands[i] = figures.complexity() / figures.Weight
		sum += demands[i]
	}
	scale := budget / sum
	if g.needed > 1 {
		scale = voteScale(g.needed, demands, budget, scale)
	}
	for i, operand := range g.operands {
		a.share(operand, whole, min(1, scale*demands[i]))
	}
}

func (g *gate) members() (all []*member) {
	g.visit(func(m *member) { all = append(all, m) })
	return all
}

// joinDependent makes one operand of each group of an "and" that shares a cause.
// It tells whether the gate is then a vote over independent operands.
func (a *allocator) joinDependent(g *gate, whole *member) bool {
	groups := a.Groups(conditions(g.operands))
	if len(groups) == len(g.operands) || len(groups) == 1 || g.needed < len(g.operands) {
		return len(groups) == len(g.operands)
	}
	var operands []*gate
	for _, group := range groups {
		joint := g.subset(group)
		if len(group) > 1 {
			a.join(joint, whole)
		}
		operands = append(operands, joint)
	}
	g.needed, g.operands = len(operands), operands
	return true
}

// subset gives the "and" of some operands.
func (g *gate) subset(indices []int) *gate {
	operands := make([]*gate, len(indices))
	for i, index := range indices {
		operands[i] = g.operands[index]
	}
	return vote(len(operands), operands)
}

// join turns a gate into a member, whose budget is for its condition as a whole.
func (a *allocator) join(g *gate, whole *member) *member {
	m := a.byName[g.String()]
	if m == nil {
		m = &member{Allocation: together(g.members(), whole), expr: g.expr()}
		m.State = g.String()
		a.byName[m.State], a.members = m, append(a.members, m)
	}
	*g = gate{member: m}
	return m
}

// voteScale finds by bisection the greatest factor on the demands that keeps a vote within a budget.
// The least factor does so.
func voteScale(needed int, demands []float64, budget, least float64) float64 {
	low, high := least, least
	for _, demand := range demands {
		high = max(high, 1/demand)
	}
	chances := make([]whatif.Chance, len(demands))
	for range 60 {
		middle := math.Sqrt(low) * math.Sqrt(high)
		for i, demand := range demands {
			chances[i] = whatif.Of(min(1, middle*demand))
		}
		if whatif.AtLeast(needed, chances).Yes <= budget {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// allowed bounds the probability that a gate comes to hold while all members keep to their budgets.
func (a *allocator) allowed(g *gate) float64 {
	if g.member != nil && math.IsNaN(g.member.Budget) {
		return 1
	} else if g.member != nil {
		return g.member.Budget
	}
	chances, sum := make([]whatif.Chance, len(g.operands)), 0.0
	for i, operand := range g.operands {
		chances[i] = whatif.Of(a.allowed(operand))
		sum += chances[i].Yes
	}
	bound := min(1, sum/float64(g.needed)) // Markov's inequality, which needs no independence
	if g.needed == 1 {
		return bound
	}
	groups := a.Groups(conditions(g.operands))
	if len(groups) == len(g.operands) {
		return whatif.AtLeast(g.needed, chances).Yes
	}
	if g.needed == len(g.operands) {
		bound = 1
		for _, group := range groups {
			least := 1.0
			for _, i := range group {
				least = min(least, chances[i].Yes)
			}
			bound *= least
		}
	}
	return bound
}
