package dft

import (
	"math"

	"faultnet/petri"
)

// The bounds on the two ways to unroll loops.
const (
	mostPathSteps  = 100_000
	mostRoundSteps = 5_000_000
)

// unroller remembers the formula for each query and guard, and takes the least fixed point round loops.
//
// It first follows each path until it meets itself, which gives the plainest tree. Where loops are
// dense that takes too long, and it works in rounds instead: a query that meets itself takes its
// value from the round before.
type unroller struct {
	known map[any]*petri.Expr
	open  map[query]int // the depth of each query under way
	cutAt int           // the least depth at which the present query has met one of those
	steps int           // those that are left

	asked map[*petri.Expr]query // the first query that each formula has answered

	heads          map[query]bool // the queries that have met themselves, in rounds
	round, earlier map[any]*petri.Expr
}

// unroll gives the formula that compute makes, unless that takes too long.
func (u *unroller) unroll(compute func() *petri.Expr) (*petri.Expr, bool) {
	*u = unroller{known: map[any]*petri.Expr{}, open: map[query]int{}, steps: mostPathSteps, asked: map[*petri.Expr]query{}}
	if e := compute(); u.steps >= 0 {
		return e, true
	}
	*u = unroller{known: map[any]*petri.Expr{}, open: map[query]int{}, steps: mostRoundSteps, heads: map[query]bool{}}
	u.asked = map[*petri.Expr]query{}
	for rounds := 0; ; rounds++ { // each but the last makes at least one more head true
		u.earlier, u.round = u.round, map[any]*petri.Expr{}
		if e := compute(); rounds >= len(u.heads) || u.steps < 0 {
			return e, u.steps >= 0
		}
	}
}

// remembered keeps a result, unless it holds only while some outer query is under way.
func (u *unroller) remembered(key any, compute func() *petri.Expr) *petri.Expr {
	switch {
	case u.known[key] != nil:
		return u.known[key]
	case u.round[key] != nil:
		u.cutAt = -1
		return u.round[key]
	case u.steps < 0:
		return petri.Bool(false)
	}
	outer := u.cutAt
	u.cutAt = math.MaxInt
	e := compute()
	if u.cutAt >= len(u.open) {
		u.known[key] = e
	} else if u.steps--; u.round != nil {
		u.round[key] = e
	}
	u.cutAt = min(u.cutAt, outer)
	return e
}

func (u *unroller) ask(q query, compute func() *petri.Expr) *petri.Expr {
	depth, underWay := u.open[q]
	if !underWay {
		return u.remembered(q, func() *petri.Expr {
			u.open[q] = len(u.open)
			defer delete(u.open, q)
			e := compute()
			if first, ok := u.asked[e]; !ok || first.left {
				u.asked[e] = q
			}
			return e
		})
	}
	if u.cutAt = min(u.cutAt, depth); u.round != nil {
		u.heads[q], u.cutAt = true, -1
	}
	if u.earlier[q] != nil {
		return u.earlier[q]
	}
	return petri.Bool(false)
}
