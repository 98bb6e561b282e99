package simulate

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/nonmarkov"
)

// reward says what a path gains.
type reward uint8

const (
	onHit    reward = iota // 1 on reaching the condition, which ends the path
	atEnd                  // the value of the marking in which it ends
	overTime               // the value over time, and the events that the measure counts
	noReward
)

var (
	errSpent = errors.New("the events are used up")
	// errStuck says that a path has come to a marking in which nothing can fire, where it should go on.
	errStuck = errors.New("the run has stopped")
)

// model is what all threads share.
type model struct {
	*layout
	budget   work.Budget
	measure  petri.Measure
	calendar structure.Calendar
	renewal  uint64 // the hash of the marking in which a cycle ends
}

// path is what a branch saves by copying, and takes back when it ends.
type path struct {
	reward       reward
	cyclic       bool // it ends where it regenerates
	counting     bool // it gains, and its time counts
	over         bool
	fresh        bool // no clock ran through the last event
	now          instant
	origin       float64 // the date at which now is zero
	left         float64 // the time until its end
	value        float64 // of the measure's expression in the last tangible marking
	gain, length float64 // weighted
	weights
}

// runner simulates paths on one thread. After an error, every path is over at once.
type runner struct {
	*model
	net    *marking
	clocks clocks
	path
	waiting []int32 // general transitions that may need a clock in the next tangible marking
	scratch []int32
	tests   []testLink
	offset  float64 // the measure's expression minus the sum of its gate

	source rand.PCG
	random *rand.Rand
	branches

	steps             float64 // of the main path, at which a branch could start
	effort, allowance float64
	nextCheck         float64 // the effort at which to look at the time limit
	err               error
}

func (md *model) newRunner() *runner {
	w := &runner{model: md, net: newMarking(md.layout), clocks: newClocks(len(md.timers))}
	w.random = rand.New(&w.source)
	if md.measure.Kind == petri.Mean && md.linear >= 0 {
		w.offset = w.net.eval(md.measure.Expr) - float64(w.net.nodes[md.linear].sum)
	}
	return w
}

// begin starts a stream of random numbers, with some effort to spend.
func (w *runner) begin(seed, stream uint64, allowance float64) {
	w.source.Seed(seed, stream)
	w.source.Seed(w.source.Uint64()^stream, w.source.Uint64()^seed) // so that streams that are neighbours start far apart
	w.net.load(snapshot{})
	w.net.touches, w.effort, w.steps, w.nextCheck, w.allowance, w.err = 0, 0, 0, effortPerCheck, allowance, nil
	w.yields = nil
	if w.sampler != nil {
		w.yields = make([]yield, len(w.sampler.intensity))
	}
}

// restart begins a path in a marking, with no clock running. The caller must let it settle.
func (w *runner) restart(from snapshot, r reward, length float64) {
	w.clocks.stopAll()
	if w.net.hash != from.hash || from.changes == nil {
		w.net.load(from)
	}
	w.waiting = w.net.enabled(w.waiting[:0], randomDelays, fixedDelays)
	w.path = path{reward: r, left: length, counting: true, over: w.err != nil, value: math.NaN(), weights: weights{weight: 1}}
	w.history.truncate(0)
	w.spend()
}

func (w *runner) fail(err error) {
	if err != nil && w.err == nil {
		w.err = err
	}
	w.over = w.over || w.err != nil
}

// spend counts one event, and what has been touched since the last.
func (w *runner) spend() {
	w.effort += 1 + float64(w.net.touches)/touchesPerEvent
	w.net.touches = 0
	if w.effort > w.allowance {
		w.fail(errSpent)
	} else if w.effort > w.nextCheck {
		w.nextCheck = w.effort + effortPerCheck
		w.fail(w.budget.Err())
	}
}

// event is the next thing to happen in a tangible marking.
type event struct {
	transition int32 // or one of the constants below
	delay      float64
}

const (
	pathEnds     = -1
	delayRunsOut = -2 // a fixed one
)

// deadline gives the next event if no exponential transition fires before it.
func (w *runner) deadline() event {
	if w.clocks.running == 0 {
		return event{pathEnds, w.left}
	}
	wait, next := w.clocks.wait(), w.clocks.next()
	switch {
	case !w.clocks.all[next].law.IsFixed():
		if wait < w.left {
			return event{w.timers[next], wait}
		}
	case wait <= w.left || wait-w.left <= nonmarkov.SameInstant*w.measure.Time: // what ends at the last instant still counts
		return event{delayRunsOut, wait}
	}
	return event{pathEnds, w.left}
}

// naturalEvent draws the next event by the net's own law, given that none comes before some time.
func (w *runner) naturalEvent(deadline event, after float64) event {
	rate := w.net.exponentialRate()
	if rate == 0 {
		return deadline
	}
	delay := after + w.random.ExpFloat64()/rate
	if delay >= deadline.delay {
		return deadline
	}
	class := others
	if w.random.Float64()*rate < w.net.trees[failures].total() || w.net.trees[others].count() == 0 {
		class = failures
	}
	return event{w.pickByRate(class), delay}
}

func (w *runner) pickByRate(class int) int32 {
	tree := w.net.trees[class]
	return w.members[class][tree.find(w.random.Float64()*tree.total())]
}

// finish steps to the end of the path.
func (w *runner) finish() {
	for !w.over {
		w.step()
	}
}

// step goes on to the next tangible marking, or to the end of the path.
func (w *runner) step() {
	if w.sampler != nil && w.sampler.roulette {
		w.playRoulette()
	}
	if w.over {
		return
	}
	deadline := w.deadline()
	var e event
	switch {
	case w.law >= firstBias:
		e = w.biasedEvent(&biases[w.law-firstBias], deadline, w.random.Float64())
	case w.law == forcing:
		e = w.forcedEvent(deadline)
	default:
		e = w.naturalEvent(deadline, 0)
	}
	if w.law == mainPath {
		w.steps++
		if w.sampler != nil && w.counting {
			w.branchInSojourn(deadline, e.delay)
		}
	}
	w.advance(e, deadline)
}

// advance lets the time until an event pass, and the event happen.
func (w *runner) advance(e, deadline event) {
	if w.over {
		return
	}
	if math.IsInf(e.delay, 1) && (w.reward == overTime || w.reward == onHit) {
		w.fail(errStuck)
		return
	}
	if w.counting && w.reward != atEnd {
		w.accrue(e.delay, deadline.delay)
	}
	hazard := 0.0
	if w.sampler != nil {
		hazard = w.hazardRate(e)
		w.weighSojourn(e, deadline, hazard)
	}
	if !math.IsInf(e.delay, 1) {
		w.now, w.left = w.now.plus(e.delay), max(w.left-e.delay, 0)
		w.clocks.time += e.delay
	}
	switch e.transition {
	case pathEnds:
		w.spend()
		if w.reward == atEnd && w.measure.Kind != petri.Frequency {
			w.earn(w.value)
		}
		w.over = true
		return
	case delayRunsOut:
		w.clocks.time = max(w.clocks.time, w.clocks.earliest[1])
	default:
		w.fire(e.transition, hazard)
	}
	w.settle()
}

// accrue counts a sojourn. A branch takes its mean length, which does not depend on the law that the branch follows.
// The main path takes the real one, since the number of its branches follows that.
func (w *runner) accrue(sojourn, longest float64) {
	if w.law != mainPath {
		switch rate := w.net.exponentialRate(); {
		case rate == 0:
			sojourn = longest
		case math.IsInf(longest, 1):
			sojourn = 1 / rate
		default:
			sojourn = -math.Expm1(-rate*longest) / rate
		}
	}
	w.length += w.lengthWeight() * sojourn
	if w.reward == overTime && w.value != 0 && w.measure.Kind != petri.Frequency {
		w.earn(w.value * sojourn)
	}
}

func (w *runner) earn(gain float64) {
	if math.IsNaN(gain) || math.IsInf(gain, 0) {
		w.fail(fmt.Errorf("the expression is %v in a marking that recurs, so it has no mean", w.value))
	} else if w.counting {
		w.gain += w.weight * gain
	}
}

// hazardRate gives the rate at which the transition of an event fires at that time, or zero if it is none.
func (w *runner) hazardRate(e event) float64 {
	switch {
	case e.transition < 0:
		return 0
	case len(w.timers) > 0 && w.transitions[e.transition].clock >= 0:
		return w.clocks.hazardRate(w.transitions[e.transition].clock, e.delay)
	default:
		return w.net.states[e.transition].rate
	}
}

// fire fires a transition, and stops the clocks of those that lose concession.
func (w *runner) fire(t int32, hazard float64) {
	pace := w.net.exponentialRate() + w.net.clockRate()
	w.fail(w.net.fire(t))
	w.spend()
	if clock := w.transitions[t].clock; clock >= 0 {
		w.clocks.stop(clock)
		w.waiting = append(w.waiting, t)
	}
	w.followChanges()
	if w.sampler != nil && w.sampler.sets != nil {
		w.recordFiring(t, hazard, pace)
	}
	w.countFiring(t)
}

// followChanges notes the transitions that have gained or lost concession.
func (w *runner) followChanges() {
	for _, change := range w.net.changed {
		switch clock := w.transitions[change.transition].clock; {
		case clock < 0:
			w.history.push(entry{transition: change.transition, kind: rateChanged, at: w.now, rate: change.old})
		case change.old == 0:
			w.waiting = append(w.waiting, change.transition)
		default:
			w.clocks.stop(clock)
		}
	}
}

func (w *runner) countFiring(t int32) {
	if w.reward == overTime && w.measure.Kind == petri.Throughput && int(t) == w.measure.Transition {
		w.earn(1)
	}
}

// settle fires what takes no time, and then starts the delays.
func (w *runner) settle() {
	for firings := 0; !w.over; firings++ {
		w.fail(w.net.fault())
		switch {
		case w.over:
		case firings == mostFiringsAtOnce:
			w.fail(work.Stopf(work.States, "more than %d firings follow each other in no time", mostFiringsAtOnce))
		case w.net.immediates > 0:
			w.fireImmediate()
		case w.clocks.running == 0 || !w.fireExpired():
			w.arrive()
			return
		}
	}
}

func (w *runner) fireImmediate() {
	class := w.net.topPriority()
	if w.net.trees[class].count() == 1 {
		w.fire(w.net.nthEnabled(class, 0), 0)
		return
	}
	isChoice := w.uneven[class]
	if isChoice && w.law == mainPath {
		w.steps++
		if w.sampler != nil && w.counting {
			w.branchAtChoice(class)
		}
	}
	var t int32
	if isChoice && w.law >= firstBias && w.random.Float64() >= biases[w.law-firstBias].natural {
		t = w.pickEvenly(class)
	} else {
		t = w.pickByRate(class)
	}
	if w.law == forcing {
		t = w.forcedBranch(t)
	}
	if isChoice && w.sampler != nil {
		w.weighChoice(class, t)
	}
	if !w.over {
		w.fire(t, 0)
	}
}

func (w *runner) pickEvenly(class int) int32 {
	return w.net.nthEnabled(class, w.random.IntN(w.net.trees[class].count()))
}

// fireExpired fires one of the fixed delays that have run out, if there is any.
func (w *runner) fireExpired() bool {
	if w.fireTests() {
		return true
	}
	w.scratch = w.clocks.expired(w.scratch[:0])
	w.net.touches += len(w.scratch)
	if len(w.scratch) > 0 {
		w.fire(w.timers[w.scratch[w.random.IntN(len(w.scratch))]], 0)
	}
	return len(w.scratch) > 0
}

// arrive starts the delays of a tangible marking, and takes what the measure finds there.
func (w *runner) arrive() {
	w.fresh = w.clocks.running == 0 && len(w.calendar) == 0
	for _, t := range w.waiting {
		if w.net.states[t].rate > 0 && !w.clocks.all[w.transitions[t].clock].running {
			w.startClock(t)
		}
	}
	w.waiting = w.waiting[:0]
	before := w.value
	w.value = w.markingValue()
	switch {
	case w.value == 0:
	case w.reward == onHit:
		w.earn(1)
		w.over = true
	case before == 0:
		if w.reward == overTime && w.measure.Kind == petri.Frequency {
			w.earn(1)
		}
		if w.sampler != nil {
			w.releaseBiases()
			w.endPatience()
		}
	}
	if w.cyclic && w.fresh && w.net.hash == w.renewal {
		w.over = true
	}
}

// markingValue gives the value of the measure's expression.
func (w *runner) markingValue() float64 {
	switch {
	case w.measure.Kind != petri.Mean && w.net.holds(w.condition):
		return 1
	case w.measure.Kind != petri.Mean:
		return 0
	case w.linear >= 0:
		return float64(w.net.nodes[w.linear].sum) + w.offset
	default:
		return w.net.eval(w.measure.Expr)
	}
}

// delayOf gives the distribution of a delay that starts in the present marking.
func (m *marking) delayOf(transition int32) (nonmarkov.Distribution, error) {
	t := m.transitions[transition].source
	if t.Timing == petri.Periodic {
		return nonmarkov.FixedDelay(t.Delay[0].Value), nil
	}
	var numbers [2]float64
	for i, e := range t.Delay {
		numbers[i] = m.eval(e)
	}
	return nonmarkov.DelayWith(t, numbers[0], numbers[1])
}

func (w *runner) startClock(t int32) {
	if w.isTest(t) {
		w.startTest(t)
		return
	}
	law, err := w.net.delayOf(t)
	if err != nil {
		w.fail(err)
		return
	}
	length := law.A
	if !law.IsFixed() {
		length = law.InverseHazard(w.random.ExpFloat64())
	}
	w.net.touches += touchesPerClock * (1 + w.clocks.start(w.transitions[t].clock, law, length))
}
