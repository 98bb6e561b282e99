package decompose

import (
	"slices"

	"faultnet/internal/ctmc"
)

// longRunRenewal is a renewal in the long run. Every lumped chain is then stationary when the cause ends, and only
// the time since then matters.
type longRunRenewal struct {
	*renewal
	share    ctmc.Value // of the time in which the cause is present
	ending   float64    // the rate at which it ends
	absence  absence    // from then on
	spread   float64    // of that
	lumped   []ctmc.Distribution
	relative float64 // the error of all these
}

// newLongRun gives nil unless the cause recurs, and no long run depends on where it starts.
func (r *renewal) newLongRun() *longRunRenewal {
	a := &longRunRenewal{renewal: r}
	source, ok := a.recurrent(r.source)
	if !ok {
		return nil
	}
	var start []ctmc.Mass
	for state, m := range r.endings {
		if source.Support.Has(state) {
			m.P *= source.P[state]
			start, a.ending = append(start, m), a.ending+m.P
		}
	}
	for i := range start {
		start[i].P /= a.ending
	}
	if !(a.ending > ctmc.Smallest) || slices.ContainsFunc(start, func(m ctmc.Mass) bool { return m.P == 0 }) {
		return nil
	}
	a.share, a.absence = source.Probability(r.holding), r.newAbsence(start...)
	decay, err := newDecayBound(a.absence.chain, r.Options)
	if decay == nil || err != nil {
		return nil
	}
	a.spread = decay.Spread
	for _, d := range r.dependents {
		lumped, ok := a.recurrent(d.during)
		a.lumped = append(a.lumped, lumped)
		if !ok {
			return nil
		}
	}
	return a
}

// recurrent gives the long-run distribution of a chain, if that does not depend on where it starts.
func (a *longRunRenewal) recurrent(c *ctmc.Chain) (ctmc.Distribution, bool) {
	d, err := ctmc.LongRun(c, nil, a.shared(1000).Options)
	if err != nil {
		return d, false
	}
	a.relative += d.Relative
	part, _ := reachedPart(c)
	return d, closedClasses(part) == 1
}

// after gives the chain of a dependent from the end of the cause on.
func (a *longRunRenewal) after(level int) *ctmc.Chain {
	d, lumped := a.dependents[level], a.lumped[level]
	var start []ctmc.Mass
	for state := range lumped.Support.All() {
		start = append(start, ctmc.Mass{State: d.switched[state], P: lumped.P[state]})
	}
	return startingAt(d.since, start...)
}

// total adds to a known part the long-run mean of a function of the age, over the times without the
// cause. The function is given as a share of most, and changes no faster than the modules' rate.
func (a *longRunRenewal) total(known ctmc.Value, f func(ages []float64) []float64, most, rate float64) (ctmc.Value, error) {
	weight := integrand{Rate: rate + a.absence.curve.Fastest(), Spread: a.spread, Curves: len(a.dependents)}
	weight.At = func(ages []float64) []float64 {
		survival := make([]float64, len(ages))
		for i, age := range ages {
			survival[i], _ = a.absence.at(age)
		}
		return survival
	}
	v, err := integrateWeighted(f, weight, known.Lower/a.ending/most*a.Tolerance/100, a.Options)
	for _, end := range ends {
		*end(&v) = *end(&v)*a.ending*most + *end(&known)
	}
	v.Lower, v.Upper = v.Lower*(1-a.relative), v.Upper*(1+a.relative)
	return v, err
}

func (a *longRunRenewal) steady() (ctmc.Value, error) {
	var since curves
	during := make([][]ctmc.Value, len(a.dependents))
	for level, d := range a.dependents {
		for _, set := range d.sets() {
			during[level] = append(during[level], a.lumped[level].Probability(set))
		}
		curve, classes := d.classCurve(a.after(level))
		since.add(curve, classes, len(d.values))
	}
	known := a.present.probability(during)
	for _, end := range ends {
		*end(&known) *= *end(&a.share)
	}
	_, rate := since.size()
	v, err := a.total(known, func(ages []float64) []float64 { return since.probabilities(a.absent, holds, ages, a.Budget) }, 1, rate)
	return v.Probability(), err
}

// frequency adds up the four ways in which the goal begins: by a move of a module or by a change of
// the cause, while that is present and while it is absent.
func (a *longRunRenewal) frequency() (ctmc.Value, error) {
	levels := len(a.dependents)
	during, since := newClassFlows(levels), newClassFlows(levels)
	curves, states, rate := make([]*transientCurve, levels), make([][]int32, levels), 0.0
	for level, d := range a.dependents {
		kept := slices.Collect(a.lumped[level].Support.All())
		p := make([]float64, len(kept))
		for i, state := range kept {
			p[i] = a.lumped[level].P[state]
		}
		during.readDependent(level, d, d.during, kept, p)
		curves[level], states[level] = curveOf(a.after(level))
		rate += curves[level].Fastest()
	}
	moving, changing := during.entering(a.present, a.absent)
	known, most := a.share.Mid*moving+a.ending*changing, rate+a.absence.curve.Fastest()
	v, err := a.total(ctmc.Point(known), func(ages []float64) []float64 {
		shares := make([]float64, len(ages))
		for i := 0; i < len(ages) && a.Err() == nil && !since.tooLarge; i++ {
			a.Parallel(levels, func(_, level int) {
				since.readDependent(level, a.dependents[level], a.dependents[level].since, states[level], curves[level].At(ages[i]))
			})
			moving, changing := since.entering(a.absent, a.present)
			if survival, density := a.absence.at(ages[i]); survival > 0 {
				shares[i] = (moving + density/survival*changing) / most
			}
		}
		return shares
	}, most, rate)
	v.Upper += curveMissing * float64(levels) * most
	if during.tooLarge || since.tooLarge {
		return v, errLargeDiagram
	}
	return v, err
}
