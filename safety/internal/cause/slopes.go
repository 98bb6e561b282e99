package cause

import (
	"context"
	"math"
	"slices"

	"faultnet/safety/internal/whatif"
)

// byTime stands in place of a parameter for the time of the measure.
const byTime = -1

// contribution is what the terms add to a slope, but for the probability that no other cut set occurs.
type contribution struct {
	solved Interval
	hazard float64  // of the solved terms that take part
	others Interval // from all that was not solved
}

// Slopes gives the derivative of the measure by each parameter. With a focus on one, the others mean nothing.
func (x *Expansion) Slopes(ctx context.Context) ([]Interval, error) {
	parts, err := x.contributions(ctx)
	if err != nil {
		return nil, err
	}
	slopes := make([]Interval, len(x.Parameters))
	for p := range slopes {
		slope := parts[p].solved.Times(x.survival(parts[p].hazard)).plus(parts[p].others)
		if x.SetsTests(p) { // it also changes how long its cut sets stand in the way of the others
			doubt := x.inStep * ofHazard(parts[p].hazard) / x.magnitude(p)
			slope = slope.plus(Interval{-doubt, doubt})
		}
		slopes[p] = x.perHour(slope)
	}
	return slopes, nil
}

// SlopesOverThatByTime gives the derivative by each parameter, over that by time. The probability
// that no cut set occurs is a factor of both, and cancels with its error.
func (x *Expansion) SlopesOverThatByTime(ctx context.Context) ([]Interval, error) {
	parts, err := x.contributions(ctx)
	if err != nil {
		return nil, err
	}
	ofHazard := func(c contribution) Interval {
		return c.solved.Times(Interval{1, math.Exp(c.hazard)}).plus(c.others)
	}
	// No one term takes part in time more than in the others.
	time := parts[byTime]
	time.hazard = 0
	for _, t := range x.terms {
		time.hazard = max(time.hazard, hazard(t.probability.Upper))
	}
	time.others.Lower = 0
	ratios := make([]Interval, len(x.Parameters))
	for p := range ratios {
		ratios[p] = ofHazard(parts[p]).Over(ofHazard(time).clamped(math.SmallestNonzeroFloat64, math.Inf(1)))
	}
	return ratios, nil
}

func (x *Expansion) contributions(ctx context.Context) (map[int]contribution, error) {
	if err := x.differentiate(ctx, x.focus.Parameter); err != nil {
		return nil, err
	}
	parts := map[int]contribution{}
	for _, t := range x.solvedTerms() {
		for p, slope := range t.slopes {
			factor, part := x.correction(t, t.overlapWithin(x.usersOf(p).faults)), parts[p]
			part.solved = part.solved.plus(slope.Times(factor))
			part.hazard += hazard(t.probability.Upper)
			parts[p] = part
		}
	}
	open := x.unsolved()
	for p := byTime; p < len(x.Parameters); p++ {
		part, scale := parts[p], x.horizon()
		if p != byTime {
			scale = x.magnitude(p)
		}
		part.others = x.unsolvedChange(p, open).Over(Interval{scale, scale})
		parts[p] = part
	}
	return parts, nil
}

// magnitude is the value of a parameter, or for zero what the rough estimates take it to be.
func (x *Expansion) magnitude(parameter int) float64 {
	switch faults := x.usersOf(parameter).faults; {
	case x.Values[parameter] != 0:
		return math.Abs(x.Values[parameter])
	case faults == nil:
		return 1 / x.horizon()
	case x.Causes[faults[0]].Drawn:
		return leastWeight
	default:
		return leastWeight / x.horizon()
	}
}

// unsolved bounds the probabilities of the terms that were not solved, and what other faults may add to the rest.
type unsolved struct {
	byFault []float64
	// These count a term once for each event, since each may bring a factor of a downtime.
	byMachine map[int]float64
	all       float64
	hindered  []hindrance
}

func (x *Expansion) unsolved() unsolved {
	u := unsolved{byFault: make([]float64, len(x.Causes)), byMachine: map[int]float64{}, hindered: x.hindered()}
	for _, t := range x.terms {
		most := t.prolonged
		if !t.solved {
			most = t.probability.Upper * x.correction(t, t.overlap).Upper
		}
		for _, c := range t.causes {
			u.byFault[c] += most
		}
		most *= float64(len(t.chains))
		u.all += most
		for _, m := range t.machines {
			u.byMachine[m] += most
		}
	}
	return u
}

// unsolvedChange bounds a parameter times that part of the slope which no solution has given.
func (x *Expansion) unsolvedChange(parameter int, u unsolved) (change Interval) {
	users := x.usersOf(parameter)
	for _, c := range users.faults {
		change = change.plus(Interval{0, u.byFault[c]}).plus(u.hindered[c].effect)
	}
	doubt := caution * (x.rest + x.excess)
	if _, everywhere := x.machinesUsing(parameter); everywhere {
		doubt += u.all
	} else if !x.isFailureRate(parameter) {
		for _, m := range slices.Compact(slices.Sorted(slices.Values(users.machines))) {
			doubt += u.byMachine[m] + x.prolongedAt[m]
			for _, c := range x.faultsOf[m] { // the parameter changes how long they are in the way
				doubt += max(-u.hindered[c].effect.Lower, u.hindered[c].effect.Upper)
			}
		}
	}
	return change.plus(Interval{-doubt, doubt})
}

// isFailureRate tells whether a parameter only says how often some faults begin.
func (x *Expansion) isFailureRate(parameter int) bool {
	u := x.usersOf(parameter)
	return u.onlyRates && !slices.ContainsFunc(u.faults, func(c int) bool { return !x.events[c].initiating })
}

// Least bounds from below what any value of a parameter can make of the measure: it leaves the other cut sets as they are.
func (x *Expansion) Least(parameter int) float64 {
	machines, everywhere := x.machinesUsing(parameter)
	if everywhere || len(x.interfering) > 0 {
		return 0
	}
	changeable, untouched := x.rest, 0.0
	for _, t := range x.terms {
		if t.dependsOn(machines) {
			changeable += t.probability.Upper * x.correction(t, t.overlap).Upper
		} else {
			untouched = max(untouched, t.probability.Lower*t.unhindered)
		}
	}
	return max(untouched, x.probability.Lower-changeable)
}

// Ratio estimates the factor by which another value of a parameter changes the hazard of the measure.
func (x *Expansion) Ratio(ctx context.Context, parameter int, value float64) (float64, error) {
	terms := slices.DeleteFunc(x.termsOf(&parameter), func(t *term) bool { return !t.solved })
	changes := make([]float64, len(terms))
	err := x.inParallel(ctx, "advice", len(terms), func(i int) func() {
		piece := x.alone(terms[i].causes)
		return func() {
			local := slices.Index(piece.Parameters, parameter)
			if local < 0 {
				return
			}
			if p, ok := solvePiece(ctx, whatif.With(piece.Net, map[int]float64{local: value}), piece.Measure); ok {
				changes[i] = hazard(p.Upper) - hazard(terms[i].probability.Upper)
			}
		}
	})
	before, change := 0.0, 0.0
	for _, t := range x.terms {
		if t.solved {
			before += hazard(t.probability.Upper)
		} else {
			before += hazard(t.estimate)
		}
	}
	for _, c := range changes {
		change += c
	}
	return max(1+change/before, 0x1p-50), err
}
