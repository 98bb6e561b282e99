package simulate

import (
	"math"

	"faultnet/petri"
)

// The main path of a sample follows the net's own law. Branches leave it at random moments, follow some other law
// for a while, and then coast under the net's own. Whatever any of them gains is weighted by the balance heuristic
// (Veach and Guibas 1995): 1 over the sum of the likelihood ratios of all the ways in which the path so far could
// have come about. The main path is one of these ways, so no weight is above 1, and the estimate is unbiased
// whatever the branches miss.

// law says how a path goes on.
type law uint8

const (
	mainPath  law = iota // by the net's own law
	coasting             // a branch that does so too
	forcing              // a branch that makes a cut set occur
	firstBias            // a branch under biases[law-firstBias]
)

// firstStratum numbers the kinds of branch: those below it are under one of the biases, and the rest force the cut
// sets of one stratum each.
const firstStratum = len(biases)

// sampler says how many branches to send out. It is fixed while a round of samples is taken.
type sampler struct {
	// intensity is the mean number of branches of each kind: for each step if biased, and else for each sample.
	intensity []float64
	inTime    []float64 // its running sums over the strata whose sets begin with a timed event
	sets      *cutSets  // nil if there are none
	span      float64   // the mean length of a sample
	mission   bool      // every sample has that length
	roulette  bool      // branches that coast are ended at random
	sparse    bool      // the measure's expression is mostly zero, so a branch is kept while it is not
	ratio     float64   // the estimate of the pilot runs, if it is a gain over a length
	longPath  float64   // the steps after which a path sends out ever fewer biased branches
}

// biasedPerStep gives the mean number of branches under a bias that leave a path after so many steps.
// Without the taper, the rare main path that gets into a cascade of thousands of steps would send out branches
// at each. They would cost the square of its length, and weigh as if they were independent samples.
func (s *sampler) biasedPerStep(bias int, steps float64) float64 {
	if steps <= s.longPath {
		return s.intensity[bias]
	}
	return s.intensity[bias] * (s.longPath / steps) * (s.longPath / steps)
}

// withIntensity gives a sampler that sends out other numbers of branches.
func (s sampler) withIntensity(intensity []float64) *sampler {
	s.intensity, s.inTime = intensity, nil
	sum := 0.0
	for i, count := range intensity[firstStratum:] {
		if !s.sets.strata[i].atStart {
			sum += count
		}
		s.inTime = append(s.inTime, sum)
	}
	return &s
}

// weights holds the likelihood ratios of the path so far, summed over all the branches that could be on it.
type weights struct {
	law      law
	biased   [len(biases)]float64
	coasted  float64
	weight   float64
	patience float64 // the time for which the last cut set may still have an effect
	depth    float64 // the steps at which a biased branch could have begun
}

func (w *weights) reweigh() {
	sum := 1 + w.coasted
	for _, ratio := range w.biased {
		sum += ratio
	}
	w.weight = 1 / sum
}

// lengthWeight gives the weight of time. Where the main path has a fair share of the weight it takes all, as in the
// cutoff heuristic of Veach and Guibas. The gain of its branches grows with its own length, so their errors then cancel.
func (w *weights) lengthWeight() float64 {
	switch {
	case w.weight < fairWeight:
		return w.weight
	case w.law == mainPath:
		return 1
	default:
		return 0
	}
}

// yield is what the branches of one kind have cost and brought.
type yield struct{ count, effort, size, squares float64 }

// branches is the part of a runner that does importance sampling.
type branches struct {
	sampler   *sampler // nil for plain simulation
	history   history
	expansion expansion
	plan      forcingPlan
	yields    []yield // by kind

	saved struct {
		path
		clockTime
		waiting []int32
		history int
		effort  float64
	}
}

// use changes the sampler, which may be nil.
func (w *runner) use(s *sampler) {
	sameSets := s != nil && w.sampler != nil && s.sets == w.sampler.sets
	w.sampler = s
	if sameSets {
		return
	}
	w.history.truncate(0)
	hasSets := s != nil && s.sets != nil
	if hasSets && w.history.latest == nil {
		w.history = newHistory(len(w.transitions))
	}
	for t := range w.transitions {
		w.net.states[t].reported = w.transitions[t].clock >= 0 || hasSets && s.sets.roles[t] == repairRole
	}
}

// leave saves the main path, and makes the runner a branch that has not gained anything.
func (w *runner) leave(l law) {
	w.saved.path, w.saved.clockTime, w.saved.history, w.saved.effort = w.path, w.clocks.clockTime, len(w.history.entries), w.effort
	w.saved.waiting = append(w.saved.waiting[:0], w.waiting...)
	w.net.mark()
	w.clocks.journal.open = true
	w.law, w.counting, w.gain, w.length = l, false, 0, 0
}

// rejoin finishes a branch, and returns to the main path with what the branch has gained.
func (w *runner) rejoin(kind int) {
	w.finish()
	gain, length := w.gain, w.length
	w.net.rollBack()
	w.clocks.journal.undo(w.clocks.set)
	w.history.truncate(w.saved.history)
	w.path, w.clocks.clockTime = w.saved.path, w.saved.clockTime
	w.waiting = append(w.waiting[:0], w.saved.waiting...)
	w.gain, w.length = w.gain+gain, w.length+length
	w.spend()
	w.fail(w.err)
	deviation := gain - w.sampler.ratio*length
	w.yields[kind].count++
	w.yields[kind].size += math.Abs(gain)
	w.yields[kind].effort += w.effort - w.saved.effort
	w.yields[kind].squares += deviation * deviation
}

// roundAtRandom gives a whole number with some mean.
func (w *runner) roundAtRandom(mean float64) int { return int(mean + w.random.Float64()) }

// branchInSojourn sends out the branches of a tangible marking in which the main path stays for some time.
func (w *runner) branchInSojourn(deadline event, sojourn float64) {
	if w.options() > 0 {
		for kind := range biases {
			for n := w.roundAtRandom(w.sampler.biasedPerStep(kind, w.depth)); n > 0 && !w.over; n-- {
				b := &biases[kind]
				w.leave(firstBias + law(kind))
				w.advance(w.biasedEvent(b, deadline, b.natural+(1-b.natural)*w.random.Float64()), deadline)
				w.rejoin(kind)
			}
		}
	}
	if w.sampler.sets == nil || math.IsInf(sojourn, 1) {
		return
	}
	// Systematic sampling spreads the branches evenly over the sojourn.
	even, late := w.sampler.branchRates(w.net.exponentialRate() + w.net.clockRate())
	for x := w.random.Float64(); x < even*sojourn && !w.over; x++ {
		w.forceFrom(x/even, deadline)
	}
	if late > 0 {
		reach := w.left + w.sampler.sets.shortest
		for x := w.random.Float64(); !w.over; x++ {
			delay := -reach * math.Expm1(-x/late)
			if delay >= sojourn {
				break
			}
			w.forceFrom(delay, deadline)
		}
	}
}

// branchRates gives the rate at which cut sets are begun, in a marking that is left at some pace. It is
// even + late/(shortest + the time left). A measure of one instant needs the second term, since a brief
// effect is there at the end only if it began just before.
func (s *sampler) branchRates(pace float64) (even, late float64) {
	count := s.inTime[len(s.inTime)-1]
	switch {
	case !s.mission:
		return count * min(1/s.span, longestSojourn*pace), 0
	case s.sets.kind == petri.At:
		return count * (1 - lateShare) / s.span, count * lateShare / math.Log1p(s.span/s.sets.shortest)
	default:
		return count / s.span, 0
	}
}

// branchAtChoice sends out the branches of a vanishing marking.
func (w *runner) branchAtChoice(class int) {
	for kind := range biases {
		for n := w.roundAtRandom(w.sampler.biasedPerStep(kind, w.depth)); n > 0 && !w.over; n-- {
			w.leave(firstBias + law(kind))
			t := w.pickEvenly(class)
			w.weighChoice(class, t)
			w.fire(t, 0)
			w.settle()
			w.rejoin(kind)
		}
	}
}

// branchAtStart sends out the branches that force a draw in the initial marking, before that has settled.
func (w *runner) branchAtStart() {
	if w.sampler == nil || w.sampler.sets == nil {
		return
	}
	for i, g := range w.sampler.sets.strata {
		if !g.atStart {
			continue
		}
		for n := w.roundAtRandom(w.sampler.intensity[firstStratum+i]); n > 0 && !w.over; n-- {
			w.leave(forcing)
			w.drawPlan(i)
			w.drawGap(w.left)
			w.settle()
			w.rejoin(firstStratum + i)
		}
	}
}

// playRoulette ends some of the branches that coast with nothing to show, and raises the weight of the others.
func (w *runner) playRoulette() {
	if w.patience > 0 || w.sampler.sparse && w.value != 0 {
		return
	}
	w.coasted *= rouletteSurvival
	w.reweigh()
	if w.law == coasting && w.random.Float64() >= rouletteSurvival {
		w.over = true
	}
}

// endPatience is for a path that reaches the condition. The cut set has had its effect, so only that keeps the branch.
func (w *runner) endPatience() {
	if w.sampler.sparse {
		w.patience = 0
	}
}
