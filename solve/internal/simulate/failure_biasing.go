package simulate

import "math"

// bias is a law that forces a share of the steps. It needs no cut sets, so it finds what they miss in a small net,
// and ways to fail that take many steps. The shares add up to 1.
type bias struct {
	natural  float64 // the steps that follow the net's own law
	any      float64 // those that take any option with equal chance: a transition, or that none fires before the next clock
	balanced float64 // those that take any failure with equal chance (Shahabuddin 1994)
	simple   float64 // those that take a failure in proportion to its rate (Lewis and Böhm 1984)
	stay     float64 // the chance that a branch keeps the bias after a step
}

// No benchmark set these shares. The last bias swaps the odds of a queue at half load, which is best for it.
var biases = [...]bias{
	{natural: 0.4, any: 0.6, stay: 0.8},
	{natural: 0.1, any: 0.1, balanced: 0.4, simple: 0.4, stay: 0.93},
	{natural: 0.5, simple: 0.5, stay: 0.99},
}

// mayLull tells whether it can matter that no exponential transition fires before the deadline.
func (w *runner) mayLull() bool {
	return w.clocks.running > 0 || w.reward == atEnd && !math.IsInf(w.left, 1)
}

// hasFixedDeadline tells whether the next thing to happen, but for exponential transitions, comes at a known time
// and can matter. A brief state is there then only if it began just before, so some of the forced events come
// late, on every scale alike.
func (w *runner) hasFixedDeadline() bool {
	return w.mayLull() && w.net.trees[randomDelays].count() == 0
}

// options counts what a bias may force in a tangible marking.
func (w *runner) options() int {
	n := w.net.trees[failures].count() + w.net.trees[others].count() + w.net.trees[randomDelays].count()
	if n == 0 || !((w.net.exponentialRate()+w.net.clockRate())*w.left > smallestChance) {
		return 0
	}
	if w.mayLull() {
		n++
	}
	return n
}

// anyShare includes the share of the failures where none has concession.
func (w *runner) anyShare(b *bias) float64 {
	if w.net.trees[failures].count() == 0 {
		return 1 - b.natural
	}
	return b.any
}

// biasedEvent draws an event under a bias. The number u, from 0 to 1, selects among its shares. A forced event
// comes at the usual pace of the marking, but before the end of the path, and no other exponential one precedes it.
func (w *runner) biasedEvent(b *bias, deadline event, u float64) event {
	options := w.options()
	if u < b.natural || options == 0 {
		return w.naturalEvent(deadline, 0)
	}
	t := int32(-1)
	switch u -= b.natural; {
	case u < w.anyShare(b) || w.net.trees[failures].count() == 0:
		n := w.random.IntN(options)
		for class := failures; class <= randomDelays && t < 0; class++ {
			if n < w.net.trees[class].count() {
				t = w.net.nthEnabled(class, n)
			}
			n -= w.net.trees[class].count()
		}
	case u < b.any+b.balanced:
		t = w.pickEvenly(failures)
	default:
		t = w.pickByRate(failures)
	}
	e := event{t, truncatedExponential(w.net.exponentialRate()+w.net.clockRate(), w.left, w.random.Float64())}
	if w.hasFixedDeadline() && w.random.Float64() < lastMomentShare {
		e.delay = deadline.delay * (1 - math.Pow(lastMoment, w.random.Float64()))
	}
	if t < 0 || e.delay >= deadline.delay {
		return deadline
	}
	switch {
	case w.hazardRate(e) > 0:
	case w.sampler == nil: // a run that is only shaken
		return w.naturalEvent(deadline, 0)
	default: // the net cannot do this
		w.over = true
	}
	return e
}

// truncatedExponential gives a quantile of an exponential time that is below a limit.
func truncatedExponential(rate, limit, u float64) float64 {
	return -math.Log1p(-u*chanceBy(rate, limit)) / rate
}

// chanceBy gives the chance that an exponential time is below a limit.
func chanceBy(rate, limit float64) float64 {
	if math.IsInf(limit, 1) {
		return 1
	}
	return -math.Expm1(-rate * limit)
}

// weighSojourn takes a step from a tangible marking into the likelihood ratios.
func (w *runner) weighSojourn(e, deadline event, hazard float64) {
	w.patience -= e.delay
	options := w.options()
	if options == 0 {
		return
	}
	rate, clockRate := w.net.exponentialRate(), w.net.clockRate()
	pace := rate + clockRate
	inTime := chanceBy(pace, w.left)
	// The likelihood ratios of the step if its transition was forced, if another was but came too late, and if none was to fire.
	var forced, overtaken, lulled float64
	if hazard > 0 {
		forced = pace / inTime / hazard
	}
	if clockRate > 0 {
		forced *= math.Exp(-clockRate * e.delay)
	}
	if e.transition < 0 || w.transitions[e.transition].clock >= 0 {
		overtaken = math.Exp(-clockRate*e.delay) * chanceBy(pace, max(w.left-e.delay, 0)) / inTime
		if w.mayLull() {
			lulled = min(math.Exp(rate*e.delay), largestRatio)
		}
	}
	if w.hasFixedDeadline() {
		forced, overtaken = forced*(1-lastMomentShare), overtaken*(1-lastMomentShare)
		if ahead := deadline.delay - e.delay; hazard > 0 && ahead >= lastMoment*deadline.delay {
			forced += min(lastMomentShare/(ahead*-math.Log(lastMoment))*math.Exp(rate*e.delay)/hazard, largestRatio)
		}
	}
	var balanced, simple float64
	if tree := w.net.trees[failures]; e.transition >= 0 && w.net.states[e.transition].class == failures {
		balanced, simple = 1/float64(tree.count()), hazard/tree.total()
	}
	var ratios [len(biases)]float64
	for i := range biases {
		b := &biases[i]
		each, lull := w.anyShare(b)/float64(options), 0.0
		if w.mayLull() {
			lull = each
		}
		ratios[i] = (each+b.balanced*balanced+b.simple*simple)*forced + (1-b.natural-lull)*overtaken + lull*lulled
		ratios[i] /= 1 - b.natural
	}
	w.weighStep(&ratios)
}

// weighChoice does so for a step from a vanishing marking.
func (w *runner) weighChoice(class int, t int32) {
	tree := w.net.trees[class]
	var ratios [len(biases)]float64
	for i := range ratios {
		ratios[i] = tree.total() / w.net.states[t].rate / float64(tree.count())
	}
	w.weighStep(&ratios)
}

// weighStep takes the likelihood ratio that a step has under each bias, given that it was forced. A branch may have
// kept that bias until this step, or begun with it.
func (w *runner) weighStep(forced *[len(biases)]float64) {
	for i := range biases {
		b := &biases[i]
		ratio := w.biased[i]*(b.natural+(1-b.natural)*forced[i]) + w.sampler.biasedPerStep(i, w.depth)*forced[i]
		ratio = min(ratio, largestRatio)
		w.biased[i] = ratio * b.stay
		w.coasted += ratio * (1 - b.stay)
	}
	w.depth++
	w.reweigh()
	if w.law >= firstBias {
		w.counting = true
		w.keepBias(biases[w.law-firstBias].stay)
	}
}

// releaseBiases lets most branches coast once they have reached the condition.
func (w *runner) releaseBiases() {
	for i, ratio := range w.biased {
		w.biased[i] = ratio * stayAfterHit
		w.coasted += ratio * (1 - stayAfterHit)
	}
	if w.law >= firstBias {
		w.keepBias(stayAfterHit)
	}
}

func (w *runner) keepBias(chance float64) {
	if w.random.Float64() >= chance {
		w.law = coasting
	}
}
