package simulate

import (
	"math"
	"slices"

	"faultnet/petri"
)

// A forced branch makes the causes of one cut set occur, one after the other, in addition to whatever the net does
// by itself. By the formula of Mecke (1967), its likelihood ratio is the density of the forced times over the product
// of the causes' rates. It counts only if the forced firings are the latest of their transitions, so each cut set
// has at most one way to explain a path, and only the few cut sets whose causes have all occurred need to be weighed.
// This is the estimator of Karp and Luby (1983), over time.

// forcingPlan is the state of a forced branch.
type forcingPlan struct {
	set     *cutSet
	order   [largestOrder]uint8 // of the timed members
	next    int                 // the position in that order
	done    members
	drawn   members // of the draws
	held    bool    // the repairs of the causes that have occurred do not fire
	wait    float64 // until the next timed member occurs, or until the branch gives up on its draws
	repairs []int32
}

func (p *forcingPlan) complete() bool {
	return p.next == len(p.set.timed) && p.drawn == allOf(len(p.set.draws))
}

// drawPlan picks a cut set, and the order of its timed members from the last to the first.
func (w *runner) drawPlan(stratum int) {
	p, g := &w.plan, &w.sampler.sets.strata[stratum]
	var set *cutSet
	if g.sets != nil {
		set = g.sets[pickIndex(g.sums, w.random.Float64())]
	} else if set = w.drawUnlisted(w.sampler.sets.unlisted); set == nil {
		w.over = true
		return
	}
	*p = forcingPlan{set: set, held: w.random.Float64() < heldShare, repairs: p.repairs[:0]}
	var later members
	var odds [largestOrder]float64
	for position := len(p.set.timed) - 1; position >= 0; position-- {
		u, chosen := w.random.Float64()*p.set.oddsOfLast(later, &odds), 0
		for i := 0; i < len(p.set.timed) && u >= 0; i++ {
			if odds[i] > 0 {
				chosen, u = i, u-odds[i]
			}
		}
		p.order[position], later = uint8(chosen), later.with(chosen)
	}
}

// forceFrom sends out a branch whose first cause occurs after some delay.
func (w *runner) forceFrom(delay float64, deadline event) {
	w.leave(forcing)
	stratum := pickIndex(w.sampler.inTime, w.random.Float64())
	w.drawPlan(stratum)
	if !w.over {
		w.plan.wait = delay
		w.advance(w.nextCause(), deadline)
	}
	w.rejoin(firstStratum + stratum)
}

// nextCause gives the forced event that is due, and plans the one after it.
func (w *runner) nextCause() event {
	p := &w.plan
	if p.next == len(p.set.timed) {
		w.over = true
		return event{}
	}
	index := int(p.order[p.next])
	c := p.set.timed[index].cause
	e := event{c.transition, p.wait}
	if w.net.states[c.transition].rate == 0 || w.hazardRate(e) == 0 {
		w.over = true
		return e
	}
	p.next, p.done = p.next+1, p.done.with(index)
	if p.held {
		p.repairs = append(p.repairs, c.repairs...)
	}
	if !p.complete() {
		w.drawGap(w.left - e.delay)
	}
	return e
}

// gap is the distribution of the time from one forced event to the next, which is cut off at a limit. While repairs
// are held it is exponential. Otherwise it has a heavy tail, since an effect may last far longer than the structure
// of the net suggests.
type gap struct {
	rate, limit float64
	heavy       bool
	fromEnd     bool // it is that of the time from the next event to the limit
}

// gapAfter gives the gap after some members of a cut set. The next is -1 if only draws are missing.
func (w *runner) gapAfter(s *cutSet, done members, next int, held bool, left float64) gap {
	g := gap{rate: s.decayRate(done, held), limit: left, heavy: !held}
	if next < 0 {
		g.limit = math.Inf(1)
		return g
	}
	// At one instant, either the causes must last until then, or they must meet and leave an effect that does.
	if w.measure.Kind == petri.At && held && !s.takesOver(done, next) {
		if rate := s.lastingRate(next); rate*left > 1 {
			return gap{rate: rate, limit: left, heavy: true, fromEnd: true}
		}
		g.rate = 0
	}
	// The causes that come later need some of the time that is left.
	g.rate += s.timed[next].rate + haste*float64(len(s.timed)-done.count()-1)/left
	return g
}

// takesOver tells whether a member moves the token of one of some others on.
func (s *cutSet) takesOver(done members, next int) bool {
	for i := range s.timed {
		if done.has(i) && s.timed[i].takenOver.has(next) {
			return true
		}
	}
	return false
}

func (g gap) chanceInTime() float64 {
	if !g.heavy || math.IsInf(g.limit, 1) {
		return chanceBy(g.rate, g.limit)
	}
	return g.rate * g.limit / (1 + g.rate*g.limit)
}

func (g gap) quantile(u float64) float64 {
	if !g.heavy {
		return truncatedExponential(g.rate, g.limit, u)
	}
	u *= g.chanceInTime()
	if g.fromEnd {
		return max(g.limit-u/(1-u)/g.rate, 0)
	}
	return u / (1 - u) / g.rate
}

// density gives the density of a length as a factor times the exponential of an exponent.
func (g gap) density(length float64) (factor, exponent float64) {
	if g.fromEnd {
		length = max(g.limit-length, 0)
	}
	if !g.heavy {
		return g.rate / g.chanceInTime(), -g.rate * length
	}
	return g.rate / g.chanceInTime() / ((1 + g.rate*length) * (1 + g.rate*length)), 0
}

func (w *runner) drawGap(left float64) {
	p, next := &w.plan, -1
	if p.next < len(p.set.timed) {
		next = int(p.order[p.next])
	}
	g := w.gapAfter(p.set, p.done, next, p.held, left)
	p.wait = math.Inf(1)
	if g.rate > 0 {
		p.wait = g.quantile(w.random.Float64())
	}
	if !(left > 0) && next >= 0 {
		w.over = true
	}
}

// forcedEvent draws the next event of a forced branch.
func (w *runner) forcedEvent(deadline event) event {
	p := &w.plan
	e := w.naturalEvent(deadline, 0)
	for e.delay <= p.wait && slices.Contains(p.repairs, e.transition) && !w.over {
		w.spend()
		e = w.naturalEvent(deadline, e.delay)
	}
	if e.delay > p.wait {
		return w.nextCause()
	}
	p.wait -= e.delay
	for _, index := range p.order[:p.next] {
		w.over = w.over || p.set.timed[index].transition == e.transition
	}
	return e
}

// forcedBranch replaces an immediate transition by the branch of the same choice that the cut set needs.
func (w *runner) forcedBranch(t int32) int32 {
	p := &w.plan
	for i, c := range p.set.draws {
		if w.twins[c.transition] == w.twins[t] {
			w.over = w.over || p.drawn.has(i)
			p.drawn = p.drawn.with(i)
			return c.transition
		}
	}
	return t
}

// recordFiring logs a firing from a marking that was left at some pace, and weighs the cut sets that it completes.
func (w *runner) recordFiring(t int32, hazard, pace float64) {
	sets := w.sampler.sets
	if len(sets.drawsOf) > 0 {
		for _, draw := range sets.drawsOf[w.twins[t]] {
			if draw != t {
				w.history.push(entry{transition: draw, kind: passedOver})
			}
		}
	}
	if sets.roles[t] == noRole {
		return
	}
	even, late := w.sampler.branchRates(pace)
	w.history.push(entry{transition: t, at: w.now, rate: hazard, branchRate: even + late/(sets.shortest+w.left), left: w.left})
	if len(w.history.entries) > longestHistory {
		w.fail(errSpent)
	}
	trie := sets.containing[t]
	for i := 0; i < len(trie); i++ {
		w.net.touches++
		if node := &trie[i]; w.history.firings[node.transition] < node.nth {
			i += int(node.descendants)
		} else if node.set != nil {
			w.weighSet(node.set)
		}
	}
	weighed := sets.unlisted != nil && sets.roles[t] == causeRole && w.weighUnlisted(sets.unlisted, t)
	if w.law != forcing || !w.plan.complete() {
		return
	}
	w.law, w.counting = coasting, true
	if s := w.plan.set; sets.strata[s.stratum].sets == nil {
		w.counting = weighed && !slices.ContainsFunc(s.timed, func(m member) bool { return !w.history.isPresent(m.cause, w.now) })
		w.over = w.over || !w.counting
	}
}

func (w *runner) weighSet(s *cutSet) {
	ratio := min(w.likelihoodRatio(s), largestRatio)
	if !(ratio > 0) {
		return
	}
	if ratio > 1+w.coasted {
		w.patience = max(w.patience, s.patience)
	}
	w.coasted += ratio
	w.reweigh()
}

// likelihoodRatio gives that of the branches which force a cut set, and complete it with the last firing.
func (w *runner) likelihoodRatio(s *cutSet) float64 {
	w.net.touches += touchesPerMember * len(s.timed)
	h := &w.history
	var occurred [largestOrder]int32 // the entry of each member
	var order [largestOrder]uint8
	for i := range s.timed {
		occurred[i] = h.latest[s.timed[i].transition]
		for range s.timed[i].repeats {
			occurred[i] = h.entries[occurred[i]].previous
		}
		position := i
		for ; position > 0 && occurred[order[position-1]] > occurred[i]; position-- {
			order[position] = order[position-1]
		}
		order[position] = uint8(i)
	}
	first, ratio := int32(0), s.share*w.sampler.intensity[firstStratum+s.stratum]
	if !s.atStart {
		first = occurred[order[0]]
		ratio *= h.entries[first].branchRate / w.sampler.inTime[len(w.sampler.inTime)-1]
	}
	for _, c := range s.draws { // each must have taken its first chance
		latest := h.latest[c.transition]
		if latest < first || h.entries[latest].kind != fired || h.entries[latest].previous >= first {
			return 0
		}
		ratio /= c.rate
	}
	var later members
	var odds [largestOrder]float64
	for position := len(s.timed) - 1; position > 0; position-- {
		total := s.oddsOfLast(later, &odds)
		ratio *= odds[order[position]] / total
		later = later.with(int(order[position]))
	}
	return ratio * w.timingRatio(s, order[:len(s.timed)], &occurred)
}

// timingRatio gives the likelihood ratio of the times at which the members of a cut set have occurred, given their order.
func (w *runner) timingRatio(s *cutSet, order []uint8, occurred *[largestOrder]int32) float64 {
	held, free, exponent := heldShare, 1-heldShare, 0.0
	var done members
	at, left := instant{}, w.sampler.startLeft()
	w.scratch = w.scratch[:0]
	for position, index := range order {
		e := &w.history.entries[occurred[index]]
		if position > 0 || s.atStart {
			heldFactor, heldExponent := w.gapAfter(s, done, int(index), true, left).density(e.at.since(at))
			freeFactor, _ := w.gapAfter(s, done, int(index), false, left).density(e.at.since(at))
			held, free, exponent = held*heldFactor, free*freeFactor, exponent+heldExponent
		}
		held, free = held/e.rate, free/e.rate
		at, left, done = e.at, e.left, done.with(int(index))
		for _, repair := range s.timed[index].repairs {
			if slices.Contains(w.scratch, repair) {
				continue
			}
			w.scratch = append(w.scratch, repair)
			exposure, unfired := w.history.exposure(repair, occurred[index], w.now, w.net.states[repair].rate)
			if !unfired {
				exposure = math.Inf(-1)
			}
			exponent += exposure
		}
	}
	if length := w.now.since(at); length > 0 { // the draws have kept the branch waiting
		exponent -= s.decayRate(done, true) * length
		free /= 1 + s.decayRate(done, false)*length
	}
	if math.IsInf(exponent, -1) {
		return free
	}
	return free + held*math.Exp(exponent)
}

// startLeft gives the time that is left at the start of a sample.
func (s *sampler) startLeft() float64 {
	if s.mission {
		return s.span
	}
	return math.Inf(1)
}
