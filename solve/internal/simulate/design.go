package simulate

import (
	"math"
	"slices"

	"faultnet/petri"
	"faultnet/solve/internal/statespace"
)

// design says what a sample is.
type design uint8

const (
	missions  design = iota // a run from the start to the time of the measure
	endings                 // a run from the start until nothing can fire
	lifetimes               // a run from the start until the condition holds
	cycles                  // a run from one regeneration to the next, or until the condition of a mean time holds
	windows                 // the sojourns that begin within a stretch of time, after as long a stretch to settle
)

// observation is what one sample gives.
type observation struct {
	gain, length float64
	drift        float64 // of the gain from the first half of a window to the second
}

func (s *simulation) sample(w *runner) observation {
	if s.design == windows {
		w.restart(snapshot{}, overTime, math.Inf(1))
		return s.sampleWindow(w, s.warmUp(w))
	}
	r, length := overTime, math.Inf(1)
	switch kind := s.measure.Kind; {
	case kind == petri.Within || kind == petri.MTTF:
		r = onHit
	case kind == petri.At || s.design == endings:
		r = atEnd
	}
	if s.design == missions {
		length = s.measure.Time
	}
	w.restart(s.start, r, length)
	w.branchAtStart()
	if s.design == cycles {
		w.arrive()
		w.cyclic = true
	} else {
		w.settle()
	}
	w.finish()
	if s.isMeanOverMission() {
		return observation{gain: w.gain, length: length}
	}
	if s.design == missions || s.design == endings {
		return observation{gain: w.gain, length: 1}
	}
	return observation{gain: w.gain, length: w.length}
}

// warmUp lets a run leave the transient markings, and then settle, and gives the time at which it has. That time is
// random, since a net may keep a beat.
func (s *simulation) warmUp(w *runner) float64 {
	w.reward, w.counting, w.over = overTime, false, w.err != nil
	w.settle()
	for !w.over && s.isTransient(w.net) {
		w.step()
	}
	w.origin, w.now, w.weights = w.date(), instant{}, weights{weight: 1}
	w.history.truncate(0)
	start := s.window * (1 + w.random.Float64())
	w.stepUntil(start)
	return start
}

func (w *runner) stepUntil(time float64) {
	for !w.over && w.now.high < time {
		w.step()
	}
}

// sampleWindow takes a window in two halves. Its branches run on beyond its end, which in the long run makes up for
// those that would have begun before it.
func (s *simulation) sampleWindow(w *runner, start float64) observation {
	w.counting, w.gain, w.length = true, 0, 0
	w.stepUntil(start + s.window/2)
	first := w.gain
	w.stepUntil(start + s.window)
	return observation{w.gain, w.length, difference(first, w.gain-first)}
}

// difference is zero where two gains differ by rounding alone.
func difference(first, second float64) float64 {
	if math.Abs(second-first) < 1e-9*math.Abs(first) {
		return 0
	}
	return second - first
}

// shake drives a plain run into corners that it would seldom see.
func (w *runner) shake(probe int) {
	w.law = firstBias + law(probe%len(biases))
	w.settle()
	for n := 0; n < shakenSteps && !w.over; n++ {
		w.step()
	}
	w.law = mainPath
}

// chooseDesign finds out by some runs what a sample can be.
func (s *simulation) chooseDesign() error {
	if s.measure.Kind.HasTime() || s.isMeanOverMission() {
		return nil
	}
	w := s.runner(0, nil)
	w.begin(s.Seed, s.nextStream(), s.left()/2)
	if s.measure.Kind == petri.MTTF {
		s.designMeanTime(w)
	} else {
		if len(s.calendar) == 0 { // the search fires one transition at a time
			s.classes = w.classify()
		}
		if _, settled := s.settled(s.measure.Kind); !settled {
			s.designLongRun(w)
		}
	}
	s.renewal = s.start.hash
	s.spent += w.effort
	return w.err
}

// designMeanTime takes cycles if the start is one marking, to which a run may return.
func (s *simulation) designMeanTime(w *runner) {
	s.design = lifetimes
	for i := range probes { // one that ends without the condition shows that the mean is infinite
		w.restart(snapshot{}, onHit, math.Inf(1))
		w.shake(i)
	}
	w.restart(snapshot{}, noReward, math.Inf(1))
	certain := w.net.immediates == 0 || settlesInOneWay(w)
	w.settle()
	if certain && len(s.calendar) == 0 && w.value == 0 && w.err == nil {
		s.design, s.start = cycles, w.net.snapshot()
	}
}

// settlesInOneWay tells whether the initial marking leads to a single tangible one.
func settlesInOneWay(w *runner) bool {
	generator, err := statespace.NewGenerator(w.Net, statespace.GeneratorOptions{})
	if err != nil {
		return false
	}
	stepper, marking := generator.NewStepper(w.budget), generator.Initial()
	var choices []statespace.Move
	for range 1 << 16 {
		choices, err = stepper.Choices(marking, choices[:0])
		if err != nil || len(choices) != 1 {
			return err == nil && len(choices) == 0
		}
		if stepper.Step(int(choices[0].Transition), marking) != nil {
			break
		}
	}
	return false
}

// designLongRun takes endings if every probe ends, cycles if all come to one regeneration state, and else windows.
func (s *simulation) designLongRun(w *runner) {
	var renewal snapshot
	found, replaced, ended, returned, longest := false, false, 0, 0, 0.0
	for i := 0; i < probes && w.err == nil; i++ {
		w.restart(snapshot{}, noReward, math.Inf(1))
		w.shake(i)
		if i == 0 && !replaced {
			renewal, found = s.busiest(w)
		}
		back, allBack, steps := false, found && returned == i, probeSteps
		if allBack {
			steps = max(stepsToReturn, returnStepsEach*len(s.transitions))
		}
		for n := 0; n < steps && !w.over && (!allBack || !back); n++ {
			w.step()
			back = back || found && !w.over && w.fresh && w.net.hash == renewal.hash
			if n < probeSteps {
				longest = max(longest, w.now.high)
			}
		}
		switch {
		case w.over:
			ended++
		case back:
			returned++
		case allBack && !replaced:
			// A large net may have been far from recovered when its busiest marking was chosen. This run has had longer.
			if other, ok := s.busiest(w); ok && other.hash != renewal.hash {
				renewal, replaced, returned, i = other, true, 0, -1
			}
		}
	}
	switch {
	case w.err != nil:
	case ended == probes:
		s.design = endings
	case returned == probes:
		s.design, s.start = cycles, renewal
	default:
		s.design, s.window = windows, s.wholePeriods(firstWindow(w, longest))
		s.stretchWindow(w)
	}
}

// busiest gives the marking in which a run regenerates most often, unless it seldom does or that marking is transient.
func (s *simulation) busiest(w *runner) (best snapshot, found bool) {
	most, visits, transient := fewestReturns, map[uint64]int{}, false
	for n := 0; !w.over && (n < 4*probeSteps || !found && n < stepsToReturn/2); n++ {
		w.step()
		if w.over || !w.fresh || n < probeSteps {
			continue
		}
		visits[w.net.hash]++
		if visits[w.net.hash] > most {
			most, found = visits[w.net.hash], true
			if best.hash != w.net.hash || best.changes == nil {
				best, transient = w.net.snapshot(), s.isTransient(w.net)
			}
		}
	}
	return best, found && !transient
}

// firstWindow gives the time that a probe's steps take in a natural run, or else a fallback.
func firstWindow(w *runner, fallback float64) float64 {
	var times []float64
	for range 8 {
		w.restart(snapshot{}, noReward, math.Inf(1))
		w.settle()
		for n := 0; n < probeSteps && !w.over; n++ {
			w.step()
		}
		if !w.over {
			times = append(times, w.now.high)
		}
	}
	if times == nil {
		return fallback
	}
	return slices.Max(times)
}

// stretchWindow lengthens the window until a run has forgotten its past by then. It shakes runs that
// have settled, and lets them settle again. A second window must then give the same mean as the first,
// and no place may still lean the way that the shaking pushed it.
func (s *simulation) stretchWindow(w *runner) {
	tokens := func() []int64 {
		counts := make([]int64, len(w.Places))
		for p := range counts {
			counts[p] = w.net.nodes[p].sum
		}
		return counts
	}
	for ; w.err == nil; s.window *= 4 {
		var change tally
		leanings := make([]tally, len(w.Places))
		for i := 0; i < windowPairs && w.err == nil; i++ {
			w.restart(snapshot{}, overTime, math.Inf(1))
			start := s.warmUp(w)
			early := tokens()
			first := s.sampleWindow(w, start).gain
			before := tokens()
			w.reward = noReward
			w.shake(i)
			shaken := tokens()
			start = s.warmUp(w)
			after := tokens()
			change.add(difference(first, s.sampleWindow(w, start).gain), 1)
			for p := range leanings {
				leanings[p].add(float64(shaken[p]-before[p])*float64(after[p]-early[p]), 1)
			}
		}
		if !change.leans(3) && !slices.ContainsFunc(leanings, func(t tally) bool { return t.gain > 3*math.Sqrt(t.gain2) }) {
			return
		}
	}
}
