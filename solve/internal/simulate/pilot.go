package simulate

import (
	"errors"
	"math"
	"slices"

	"faultnet/petri"
)

// runTrial takes samples until it has spent some effort. It gives up if one is far longer.
func (s *simulation) runTrial(by *sampler, effort float64) (trial, error) {
	left := s.left() / pilotBatches
	return s.runBatches(pilotBatches, by, s.left()/3, func(w *runner, t *trial) error {
		for w.effort < left/24 && (w.effort < effort/pilotBatches || t.n < pilotSamples/pilotBatches) || t.n < 1 {
			o := s.sample(w)
			if w.err != nil {
				return w.err
			}
			t.add(o.gain, o.length)
			t.time += w.now.high
		}
		return nil
	})
}

// tune runs the pilot, whose samples are not counted. It sets the sampler, unless plain simulation is better.
func (s *simulation) tune() error {
	plain, err := s.runTrial(nil, pilotEffort)
	s.pilot = plain.tally
	// The gain of a mission is at most 1, so nothing rare can outweigh what is common.
	bounded := s.design == missions && s.fillsItsRange(plain.tally) || s.design == endings && s.measure.Kind == petri.Steady
	if err != nil || s.design == lifetimes || bounded && plain.hits > commonHits*plain.n {
		return err
	}
	by, err := s.firstSampler(plain)
	var last trial
	for round, effort := 0, max(pilotEffort, pilotPerTransition*float64(len(s.transitions))); err == nil; round++ {
		last, err = s.runTrial(by, effort)
		// Cycles of very unlike lengths count as few hits, and may yet give a close estimate.
		isClose := last.hits >= pilotSamples && last.price()*pilotHits < last.effort
		enough := isClose || last.effective() >= min(pilotHits, last.n/2)
		if err != nil || round+1 >= fewestRounds && enough || round+1 == mostRounds || s.spent > s.Events/4 {
			break
		}
		by = s.allocate(by, last, largestChange)
		if !enough {
			effort *= 2
		}
		err = s.Progress("tuning the simulation", 0, float64(round)/mostRounds)
	}
	switch {
	case errors.Is(err, errSpent) && s.design == missions:
		return nil
	case err != nil:
		return err
	case !bounded || plain.hits < pilotHits || plain.price() > last.price():
		s.sampler, s.pilot = by, last.tally
	}
	return nil
}

// firstSampler finds the cut sets, and sends out about as many branches as a plain sample costs.
func (s *simulation) firstSampler(plain trial) (*sampler, error) {
	steps := max(plain.steps/plain.n, 1)
	by := &sampler{span: plain.time / plain.n, mission: s.design == missions, longPath: longPathFactor * steps}
	switch s.design {
	case missions:
		by.span = s.measure.Time
	case windows: // whose weights hold only if every step is treated alike
		by.span, by.longPath = s.window, math.Inf(1)
	}
	if by.span == 0 && !by.mission {
		by.span = 1
	}
	intensity := slices.Repeat([]float64{max(0.25/steps, 0.002)}, len(biases))
	if by.span > 0 {
		sets, err := s.findCutSets(by.span)
		if err != nil {
			return nil, err
		}
		s.missing = sets.missing
		for _, g := range sets.strata {
			by.sets = sets
			intensity = append(intensity, max(2, steps/16)*(g.contribution+strataShare/float64(len(sets.strata))))
		}
	}
	switch s.measure.Kind {
	case petri.Steady:
		by.sparse = plain.mean() < sparseBelow
	case petri.Frequency:
		by.sparse = plain.hits == 0 && !s.causes.net.holds(s.condition)
	default:
	}
	mayEndEarly := s.measure.Kind == petri.Within || s.design == cycles && !s.causes.permanent
	by.roulette = s.design == windows || mayEndEarly && steps > stepsForRoulette
	return by.withIntensity(intensity), nil
}

func (s *simulation) findCutSets(span float64) (*cutSets, error) {
	s.causes.describe(span, s.design == missions)
	work := min(searchShare*s.Events*stepsPerEvent, searchSteps+searchStepsPerNode*float64(len(s.causes.Nodes)))
	family, steps, err := s.causes.search(int(work), s.Err)
	s.spent += float64(steps) / stepsPerEvent
	if err != nil {
		return nil, err
	}
	return s.causes.newCutSets(family, s.measure.Kind, s.design == missions || s.design == endings), nil
}

// allocate shares out the effort among the main path and the kinds of branch in proportion to the square root of
// variance times cost (Neyman 1934). Each keeps a least share, since it may find what no sample has yet. No number
// of branches changes by more than a factor.
func (s *simulation) allocate(old *sampler, t trial, factor float64) *sampler {
	ownEffort, ownSquares := t.effort, math.Pow(t.deviation()*t.length, 2)
	spread := 0.0 // the sum over the strata of their branches times the root mean square of a branch
	for kind, y := range t.yields {
		ownEffort, ownSquares = ownEffort-y.effort, ownSquares-y.squares
		if kind >= firstStratum {
			spread += math.Sqrt(y.squares * y.count)
		}
	}
	ownMerit := math.Sqrt(max(ownSquares, 0) * ownEffort)
	merits, total := make([]float64, len(t.yields)), ownMerit
	for kind, y := range t.yields {
		merits[kind] = math.Sqrt(y.squares * y.effort)
		if kind >= firstStratum && y.count > 0 { // a stratum is believed to bring a part of what was estimated
			expected := trustInEstimates * old.sets.strata[kind-firstStratum].contribution * spread
			merits[kind] = max(merits[kind], expected*math.Sqrt(y.effort/y.count))
		}
		total += merits[kind]
	}
	share := func(merit, least float64) float64 {
		if !(total > 0) {
			return least
		}
		return max(merit/total, least)
	}
	// A sample must stay so cheap that the events which are left pay for several times the fewest.
	growth := min(factor, max(s.left()/(affordableRounds*fewestSamples)/(t.effort/t.n), 1))
	intensity := slices.Clone(old.intensity)
	for kind, y := range t.yields {
		least := biasShare
		if kind >= firstStratum {
			least = strataShare / float64(len(old.sets.strata))
		}
		change := share(merits[kind], least) / y.effort / (share(ownMerit, mainPathShare) / ownEffort)
		intensity[kind] = min(intensity[kind]*min(max(change, 1/factor), growth), mostBranches)
	}
	by := old.withIntensity(intensity)
	if (s.design == cycles || s.design == windows) && t.length > 0 {
		by.ratio = t.mean()
	}
	return by
}
