package passage

import (
	"math"
	"slices"

	"faultnet/internal/ctmc"
)

// summation adds up the times for which some moves are critical.
type summation struct {
	*Analysis
	all        *family
	early      *earlyFailure // nil for the long run
	pairs      pairs
	steady     bool      // the system goes on after a failure
	horizon    float64   // infinite for the long run
	span       float64   // the horizon, or 1 for the long run
	lost       float64   // the relative error that truncation may add
	share      float64   // of the coarse bound on the whole sum, for one group
	limit      int       // on the work of the analysis
	near       []float64 // by component; only for the long run of a system without reactions
	deductions           // of the groups so far
}

func (a *Analysis) newSummation(horizon float64) *summation {
	s := &summation{Analysis: a, all: a.newWeights(horizon).newFamily(a.cuts), pairs: a.pairs, horizon: horizon, span: horizon}
	if math.IsInf(horizon, 1) {
		s.span = 1
	} else {
		s.early = a.newEarlyFailure(a.cuts, horizon)
	}
	s.limit = a.work + mostWork*min(len(a.components), fewComponents) + mostWorkBeyond*len(a.components)
	return s
}

// plan declines if the bounds would be wide. Otherwise it finds the moves, unless they are known, and shares out
// the error of truncation among their groups.
func (s *summation) plan(moves []criticalMove, find func([]set, func() error) ([]criticalMove, error)) (_ []criticalMove, err error) {
	width := s.secondOrder()
	if !(width < s.options.Widest) || !(s.all.total.rate > ctmc.Smallest) {
		return nil, errNotRare
	}
	if moves == nil {
		moves, err = find(s.cuts, s.options.Err)
	}
	groups := 0
	for _, m := range moves {
		groups += len(m.groups)
	}
	s.lost, s.share = min(max(s.options.Tolerance/toleranceShare, width/widthShare), coarsest), s.all.total.rate/float64(groups)
	if s.steady {
		s.share = s.all.total.probability / float64(groups)
	}
	return moves, err
}

func (s *summation) sum(moves []criticalMove) (total bounds, err error) {
	fatal := map[int]bounds{} // for each variable, the time for which the move to it out of state 0 is critical
	for i, m := range moves {
		b := s.ofMove(m)
		total.add(m.rate, b)
		if m.from == 0 {
			fatal[m.first+m.to] = b
		}
		if err := s.options.Progress("bounding", s.States, float64(i)/float64(len(moves))); err != nil {
			return bounds{}, err
		}
	}
	for _, start := range s.starts {
		if b := fatal[start.variable]; b.lower > start.away {
			total.upper -= start.weight * (b.lower - start.away)
			total.early += start.weight * b.late
		}
	}
	for _, sojourn := range s.sojourns {
		total.afterFailure += sojourn.afterFarFailure(total.lower, s.all.total.rate)
	}
	if !(total.upper-total.afterFailure > ctmc.Smallest) {
		return bounds{}, errNotRare
	}
	return total, nil
}

// secondOrder estimates the relative width of the bounds: how likely another cut set is active, given a part of a
// typical one.
func (s *summation) secondOrder() float64 {
	sum := 0.0
	for _, cut := range s.cuts {
		if len(cut) < 2 {
			continue
		}
		worst := 0.0
		for _, v := range cut {
			worst = max(worst, s.all.givenOne[v].probability)
		}
		sum += s.all.riskOf(cut, nil).rate * min(worst, 1)
	}
	return sum / s.all.total.rate
}

// ofMove bounds the time for which a move is critical before the system has failed.
func (s *summation) ofMove(m criticalMove) bounds {
	enabled := 1.0 // a bound on the probability of the state that the move leaves
	if m.from != 0 {
		enabled = min(m.own.occupancy[m.from], product(m.own.entries[m.from], s.horizon), 1)
	}
	var total bounds
	earlier, before := s.all.newFamily(nil), s.deductions
	for i, g := range m.groups {
		coarse := 0.0
		for _, cause := range g.causes {
			if slices.ContainsFunc(cause, func(v int) bool { return s.owners[v] == m.component }) {
				coarse += s.all.riskOf(cause, nil).probability
			} else {
				coarse += enabled * s.all.riskOf(cause, nil).probability
			}
		}
		coarse = min(coarse, enabled)
		b := bounds{upper: coarse * s.span}
		allowed := s.lost * (coarse + s.share/m.rate) / 2
		if coarse > allowed && s.work < s.limit && s.options.Err() == nil {
			b = s.ofGroup(m, g, earlier, b, allowed)
		}
		total.add(1, b)
		if i+1 < len(m.groups) {
			earlier.add(g.causes)
		}
	}
	if total.upper > enabled*s.span {
		total.upper, s.deductions = enabled*s.span, before
	}
	return total
}

// ofGroup improves on coarse bounds by the chain of a group. What that leaves out should add no more than is allowed.
func (s *summation) ofGroup(m criticalMove, g *group, earlier *family, coarse bounds, allowed float64) bounds {
	x := s.newGenerator(g, s.pairs)
	if x == nil {
		return coarse
	}
	// After an escape, the move counts as critical until the group regenerates.
	outage := min(regenerationTime(g.components), s.horizon)
	if math.IsInf(outage, 1) {
		return coarse
	}
	var c *chain
	threshold := firstThreshold * allowed / outage
	for range explorations {
		c = x.explore(threshold, 1/s.horizon)
		s.work += c.work
		if c.escaped*outage <= allowed || len(c.states) >= groupStates || c.work >= groupWork {
			break
		}
		threshold /= refinement
	}
	s.States += len(c.states)
	var b bounds
	if math.IsInf(s.horizon, 1) {
		b = s.regenerative(m, c, earlier, outage)
		if !s.steady && b.upper <= coarse.upper {
			s.addStarts(m, c, outage)
			if s.near != nil {
				s.addSojourn(m, c)
			}
		}
	} else if t, ok := c.uniformize(s.horizon, allowed/(100*mostJumps)); ok {
		b = s.upToHorizon(m, c, earlier, outage, allowed, t)
		s.work += c.work
	} else {
		return coarse
	}
	b.upper = min(b.upper, coarse.upper)
	return b
}

// losses bounds the part of the time in a state that comes after a failure of the system during the same excursion,
// and the part in which an earlier group holds as well.
//
// Either needs an active cut set. The variables of the history are taken as active throughout. All others are
// independent of the excursion, since nothing outside the group acts on it, and all its members were up at its start.
// The weights are unconditional, so these are times for each unit of all time, and not of that in state 0.
//
// Without reactions, a cut set with no variable of the history lies outside the group if it holds during the excursion.
// It did not hold at the start, before the failure, so only its rate counts. Up to a horizon, not even that: it is
// independent of the excursion, and fails the system whatever the group does. That, or a failure before the excursion,
// is thus part of the one event of a failure so far, whose probability bounds.spoilt takes off.
func (s *summation) losses(c *chain, x *state, earlier *family) (failed, twice float64) {
	history := c.history(x.history)
	r := s.all.total
	twice = earlier.total.probability
	if len(history) > 0 {
		r, twice = s.all.given(history), earlier.given(history).probability
	}
	if x.marking == 0 || s.steady {
		r = risk{}
	} else if s.independent && r.probability < 1 { // from 1 on, the sum may be cut short
		r.probability -= s.all.total.probability
		if !math.IsInf(s.horizon, 1) {
			r.rate -= s.all.total.rate
		}
	}
	return r.probability*x.time.plain + r.rate*x.time.aged, twice * x.time.plain
}

// upToHorizon bounds the time for which a move is critical, from a uniformized chain. An excursion counts for the
// lower bound only if the system has not failed before it begins.
func (s *summation) upToHorizon(m criticalMove, c *chain, earlier *family, outage, allowed float64, t transient) bounds {
	b := bounds{upper: t.escapes*outage + t.missing*(1+t.fastest*outage)}
	negligible := keptLoss * allowed / float64(len(c.states))
	for i := range c.states {
		x := &c.states[i]
		if x.time == (sojourn{}) || !c.isCritical(m, x.marking) {
			continue
		}
		b.upper += x.time.killed
		least := x.time.plain
		x.time.add(t.missing, sojourn{plain: 1, aged: s.horizon})
		x.dated, x.datedSquare = x.dated+t.missing, x.datedSquare+t.missing
		failed, twice := s.losses(c, x, earlier)
		spoilt, mostSpoilt := x.time.plain, s.early.byAny(x)
		if x.history != 0 && failed > max(s.lost*least, negligible) { // a smaller loss is not worth the work
			switch early := s.early.byHistory(c, x); {
			case s.independent: // the other cut sets are left to spoilt, as in losses
				failed = min(failed, early)
			case early+mostSpoilt < failed: // these two cover a failure before the excursion too
				failed, spoilt, mostSpoilt = early+mostSpoilt, 0, 0
			}
		}
		if left := least - (failed+twice)/t.regeneration; left > 0 {
			b.lower += left
			b.spoilt += spoilt / t.regeneration
			b.mostSpoilt += mostSpoilt / t.regeneration
		}
	}
	return b
}

// regenerative bounds the time for which a move is critical, as a share of I.
//
// Let n be the mean time in state 0 before the failure. The time in any state is at most n times that in the chain,
// so n is at least I/cycle. That bounds the time in each state from below, and so n from above. The excursions that
// are under way at some horizon have at most their aged times still to come.
func (s *summation) regenerative(m criticalMove, c *chain, earlier *family, outage float64) bounds {
	cycle, critical := c.escaped*outage, c.escaped*outage
	for i := range c.states {
		cycle += c.states[i].time.killed
	}
	var b bounds
	away, awayLate := 0.0, 0.0
	for i := range c.states {
		x := &c.states[i]
		if x.time == (sojourn{}) {
			continue
		}
		failed, twice := s.losses(c, x, earlier)
		left := x.time.plain/cycle - failed
		if left > 0 && i > 0 {
			away += left
			awayLate += x.time.aged
		}
		if !c.isCritical(m, x.marking) {
			continue
		}
		critical += x.time.killed
		if left > twice {
			b.lower += left - twice
			b.late += x.time.aged
		}
	}
	b.upper, b.early = critical*(1-away), critical*awayLate
	return b
}
