package decompose

import (
	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
)

// transientRenewal is a renewal at one time.
type transientRenewal struct {
	*renewal
	time     float64
	source   *transientCurve
	absences map[int32]absence // from each state in which the cause can end
	restarts []*restart
	rate     float64
}

// restart gives the classes of a dependent at one time, for each time at which the cause last ended.
type restart struct {
	*dependent
	lumped *transientCurve
	states []int32 // of the lumped chain
	from   []curve // from each of those; nil if the lumped chain tells the module's state at all times
	fixed  []float64
}

func newRestart(d *dependent, time float64) *restart {
	r := &restart{dependent: d, fixed: make([]float64, len(d.values))}
	r.lumped, r.states = curveOf(d.during)
	blind := true // the cause changes nothing that its end does not change back
	for state, other := range d.switched {
		blind = blind && d.switched[other] == int32(state)
	}
	if blind {
		for i, p := range r.lumped.At(time) {
			r.fixed[d.class[d.switched[r.states[i]]]] += p
		}
		return r
	}
	if len(r.states)*(len(d.class)-len(r.states)) > mostRestarts {
		return nil
	}
	for _, state := range r.states {
		curve, _ := d.classCurve(startingAt(d.since, ctmc.Mass{State: d.switched[state], P: 1}))
		r.from = append(r.from, curve)
	}
	return r
}

// classes gives the probabilities for each pair of the time of the end and the time since.
func (r *restart) classes(ends, ages []float64) [][]float64 {
	all, part := make([][]float64, len(ends)), make([]float64, len(r.values))
	for i := range all {
		all[i] = r.fixed
		if r.from == nil {
			continue
		}
		all[i] = make([]float64, len(r.values))
		for k, p := range r.lumped.At(ends[i]) {
			r.from[k].At(ages[i], part)
			floats.AddScaled(all[i], p, part)
		}
	}
	return all
}

// at adds up three cases: the cause has never come, is present, or last ended at some time before.
func (r *renewal) at(time float64) (ctmc.Value, error) {
	m := &transientRenewal{renewal: r, time: time, source: newTransientCurve(r.source), absences: map[int32]absence{}}
	m.rate = m.source.Fastest()
	if !(time*m.rate < 1e25) {
		return ctmc.Value{}, errImprecise
	}
	for _, end := range r.endings {
		if _, known := m.absences[end.State]; !known {
			m.absences[end.State] = r.newAbsence(ctmc.Mass{State: end.State, P: 1})
		}
	}
	var untouched, during curves
	for _, d := range r.dependents {
		restart := newRestart(d, time)
		m.restarts = append(m.restarts, restart)
		if restart == nil || r.Err() != nil {
			return ctmc.Value{}, errLargeModule
		}
		curve, classes := d.classCurve(d.since)
		untouched.add(curve, classes, len(d.values))
		curve, classes = d.classCurve(d.during)
		during.add(curve, classes, len(d.values))
		m.rate += floats.Max(d.chain.Exits())
	}
	never, _ := r.newAbsence(r.source.Start...).at(time)
	known := never*untouched.probabilities(r.absent, holds, []float64{time}, r.Budget)[0] +
		r.holding.Sum(m.source.At(time))*during.probabilities(r.present, holds, []float64{time}, r.Budget)[0]
	v := ctmc.Value{Mid: known, Lower: known, Upper: known, Estimated: true}
	// Each half has fast changes at its own end, where the time must keep its digits.
	for _, half := range []func([]float64) []float64{
		func(ages []float64) []float64 { return m.density(m.rest(ages), ages) },
		func(ends []float64) []float64 { return m.density(ends, m.rest(ends)) },
	} {
		part, err := integrateUpTo(half, time/2, m.rate, v.Lower*r.Tolerance/100, r.Options)
		if err != nil {
			return v, err
		}
		for _, end := range ends {
			*end(&v) += *end(&part)
		}
	}
	curves := float64(2*len(r.dependents) + 2)
	v.Lower, v.Upper = v.Lower*(1-shapeTolerance*curves), v.Upper*(1+shapeTolerance*curves)+curveMissing*curves*(1+time*m.rate)
	return v.Probability(), r.Err()
}

func (m *transientRenewal) rest(times []float64) []float64 {
	rest := make([]float64, len(times))
	for i, time := range times {
		rest[i] = m.time - time
	}
	return rest
}

// density gives that of the cause ending at some times for the last time, and the goal holding after the ages.
func (m *transientRenewal) density(ends, ages []float64) []float64 {
	classes := make([][][]float64, len(m.restarts))
	m.Parallel(len(classes), func(_, level int) { classes[level] = m.restarts[level].classes(ends, ages) })
	densities, weights := make([]float64, len(ends)), make([][]float64, len(classes))
	var scratch []float64
	for i := range densities {
		p := m.source.At(ends[i])
		for state, end := range m.endings {
			survival, _ := m.absences[end.State].at(ages[i])
			densities[i] += p[state] * end.P * survival
		}
		for level := range weights {
			weights[level] = classes[level][i]
		}
		scratch = m.absent.probabilities(holds, weights, scratch)
		densities[i] *= scratch[m.absent.root]
	}
	return densities
}
