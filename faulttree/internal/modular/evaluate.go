package modular

import (
	"math"
	"slices"

	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/internal/bdd"
	"faultnet/internal/ctmc"
)

// tiny stands for a probability that is above zero but too small to hold.
const tiny = 1e-300

// chance holds the probabilities that the root is down, and that it is up.
type chance struct{ down, up automaton.Range }

// spread holds the cases of a part three times: their lower bounds, values and upper bounds.
// A diagram's result only grows with each of them, so each yields the same for the whole.
type spread [3][]float64

const (
	lower = iota
	middle
	upper
)

// evaluate answers the plan's question for each row of rising moments.
func (p *plan) evaluate(rows [][]float64, o ctmc.Options) ([]chance, error) {
	if p.periodic() && slices.ContainsFunc(rows, func(row []float64) bool { return len(row) > 1 || math.IsInf(row[0], 1) }) {
		return nil, ErrMaintained
	}
	solved, err := p.solveBlocks(rows, o)
	if err != nil {
		return nil, err
	}
	chances := make([]chance, len(rows))
	for i, moments := range rows {
		if err := o.Err(); err != nil {
			return nil, err
		}
		estimated, ranges := false, false
		for b, all := range solved {
			for _, r := range all[i] {
				if r.Open() && (len(all[i]) > 2 || p.negates && p.only() != b) {
					return nil, errTangled // the worst choices for one case need not be so for the whole
				}
				estimated, ranges = estimated || r.Max.Estimated || r.Min.Estimated, ranges || r.Min != r.Max
			}
		}
		root := func(worst bool) (down, up ctmc.Value) {
			s := p.spreads(moments, func(b *block) []automaton.Range { return solved[b][i] }, worst)[len(p.parts)-1]
			value := func(k int) ctmc.Value {
				mid := min(s[middle][k], 1)
				return ctmc.Value{
					Mid: mid, Lower: min(s[lower][k], mid), Upper: max(min(s[upper][k], 1), mid), Estimated: estimated,
				}
			}
			return value(0), value(p.moments)
		}
		c := &chances[i]
		c.down.Max, c.up.Min = root(true)
		c.down.Min, c.up.Max = c.down.Max, c.up.Min
		if ranges {
			c.down.Min, c.up.Max = root(false)
		}
	}
	return chances, nil
}

// periodic tells whether some part changes at the times of tests.
func (p *plan) periodic() bool {
	return slices.ContainsFunc(p.parts, func(part part) bool { return part.life != nil && part.life.Periodic() })
}

// only gives the block that is the whole question, if there is one.
func (p *plan) only() *block {
	if p.inside[p.root] {
		return p.parts[0].block
	}
	return nil
}

func (p *plan) solveBlocks(rows [][]float64, o ctmc.Options) (map[*block][][]automaton.Range, error) {
	var distinct []*block
	count, solved := 0, map[*block][][]automaton.Range{}
	for _, part := range p.parts {
		if b := part.block; b != nil {
			count += min(part.cases-1, 4)
			if _, known := solved[b]; !known {
				solved[b], distinct = nil, append(distinct, b)
			}
		}
	}
	o.Tolerance = max(o.Tolerance/float64(2*max(count, 1)), 1e-13)
	for _, b := range distinct {
		var err error
		if solved[b], err = b.solve(rows, o); err != nil {
			return nil, err
		}
	}
	return solved, nil
}

// spreads evaluates every part, with each open choice made for the worst or for the best.
// The next call reuses the result.
func (p *plan) spreads(moments []float64, solved func(*block) []automaton.Range, worst bool) []spread {
	if p.room == nil {
		p.room = make([]spread, len(p.parts))
	}
	spreads, exact := p.room, make([]bool, len(p.parts))
	var variables []bdd.Prob
	for i := range p.parts {
		switch part := &p.parts[i]; {
		case part.life != nil:
			cases := p.lifeCases(spreads[i][lower][:0], part.life, moments)
			if exact[i] = true; len(cases) != len(spreads[i][lower]) { // else they are in place
				spreads[i] = spread{cases, cases, cases}
			}
		case part.block != nil:
			spreads[i] = blockSpread(solved(part.block), worst)
		case part.gates != nil:
			spreads[i] = p.bounds(part, spreads)
		default:
			exact[i] = !slices.ContainsFunc(part.leaves, func(leaf int) bool { return !exact[leaf] })
			for side := range spreads[i] {
				if side > lower && exact[i] {
					spreads[i][side] = spreads[i][lower]
					continue
				}
				variables = variables[:0]
				for _, leaf := range part.leaves {
					variables = appendVariables(variables, &spreads[leaf], side)
				}
				spreads[i][side] = part.probabilities(spreads[i][side][:0], variables)
			}
		}
	}
	return spreads
}

func (p *part) probabilities(cases []float64, variables []bdd.Prob) []float64 {
	for _, d := range p.diagrams {
		chance := d.Probability(variables)
		if min(chance.P, chance.Q) < tiny {
			holds, fails := d.Possible(variables)
			chance = bdd.Prob{P: atLeastTiny(chance.P, holds), Q: atLeastTiny(chance.Q, fails)}
		}
		cases = append(cases, chance.P)
		if p.cases == 2 {
			cases = append(cases, chance.Q)
		}
	}
	return cases
}

func atLeastTiny(p float64, possible bool) float64 {
	if possible {
		return max(p, tiny)
	}
	return p
}

// appendVariables gives each case but the last its chance among the cases that are left.
func appendVariables(variables []bdd.Prob, s *spread, side int) []bdd.Prob {
	own, other := s[side], s[upper-side]
	if len(own) == 2 {
		return append(variables, bdd.Prob{P: own[0], Q: own[1]})
	}
	share := func(part, rest float64) float64 {
		if part == 0 {
			return 0
		}
		return part / (part + rest)
	}
	start := len(variables)
	ownRest, otherRest := own[len(own)-1], other[len(own)-1]
	for k := len(own) - 2; k >= 0; k-- {
		variables = append(variables, bdd.Prob{P: share(own[k], otherRest), Q: share(ownRest, other[k])})
		if own[k]+ownRest == 0 { // never reached, but it must still pass on all that it gets
			variables[len(variables)-1].Q = 1
		}
		ownRest, otherRest = ownRest+own[k], otherRest+other[k]
	}
	slices.Reverse(variables[start:])
	return variables
}

func blockSpread(ranges []automaton.Range, worst bool) (s spread) {
	for k, r := range ranges {
		v := r.Min
		if worst == (k == 0) {
			v = r.Max
		}
		if !r.Open() {
			v.Lower, v.Upper = min(r.Min.Lower, r.Max.Lower), max(r.Min.Upper, r.Max.Upper)
		}
		s[lower], s[middle], s[upper] = append(s[lower], v.Lower), append(s[middle], v.Mid), append(s[upper], v.Upper)
	}
	return s
}

// lifeCases gives the chance of failing by the first moment, between each two, and after the last.
func (p *plan) lifeCases(cases []float64, life *dft.Lifetime, moments []float64) []float64 {
	before := bdd.Prob{Q: 1}
	smooth := life.Ages() && life.Family != dft.Table
	for _, t := range moments {
		now, age := p.lifeAt(life, t)
		if smooth && age > 0 && !math.IsInf(t, 1) {
			now = bdd.Prob{P: max(now.P, tiny), Q: max(now.Q, tiny)}
		}
		rise := now.P - before.P
		if before.P > 0.5 {
			rise = before.Q - now.Q
		}
		cases, before = append(cases, max(rise, 0)), now
	}
	return append(cases, before.Q)
}

// lifeAt gives the chance that an event is down at a time, and its age then.
func (p *plan) lifeAt(life *dft.Lifetime, t float64) (_ bdd.Prob, age float64) {
	if p.phase == nil && !life.Periodic() {
		return life.AtAge(t), t
	}
	moment := dft.Moment{Time: t, Tested: t}
	if p.phase != nil {
		moment.Tested, moment.Start = p.phase.Tested, p.phase.Start
	}
	return life.AtMoment(moment), life.Age(moment)
}
