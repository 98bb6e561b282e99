package dft

import (
	"math"

	"faultnet/internal/bdd"
	"faultnet/internal/numeric"
	"faultnet/internal/structure"
)

// Family is a kind of lifetime.
type Family uint8

// The families.
const (
	Never       Family = iota // the event fails only by its causes
	Draw                      // it fails with probability Prob when a cause first holds, or at the start if it has none
	Exponential               // Phases stages, each of the rate Rate
	Weibull                   // Shape and Scale
	LogNormal                 // Shape is the standard deviation of the logarithm, and Scale its mean
	Table                     // point masses after time 0
	Composite                 // the lifetime Whole of a module
)

// Continuous is a lifetime with a density.
type Continuous interface {
	// Hazard gives the failure rate at an age, and its integral from 0.
	Hazard(age float64) (rate, integral float64)
}

// Lifetime says how an event fails and recovers.
type Lifetime struct {
	Family                   Family
	Rate, Prob, Shape, Scale float64
	Phases                   int
	Steps                    []Step
	Whole                    Continuous
	Dorm                     float64 // the factor on the hazard while the event is not active
	Repair                   float64 // a rate; repair waits while a cause holds
	Follows                  bool    // the event is as new as soon as no cause holds

	Test         structure.Schedule // of the periodic tests, each of which leaves the event as new
	SeveralTests bool               // it has others too
	Missed       float64            // the share of the failures that no test finds
	Hidden       bool               // a test or an inspection does not end a failure, but starts its repair
	Inspected    bool               // an inspection of the tree renews the event
	Shock        bool               // the event is a common cause that is over once it has struck
	Span         *Span              // the event is a part of such a cause
}

// Maintained tells whether the event depends on tests, inspections or a common cause that strikes again.
// No Markov chain or Bayesian network of a block knows these.
func (l *Lifetime) Maintained() bool { return l.Periodic() || l.Inspected || l.Shock }

// Periodic tells whether the event changes at the times of tests.
func (l *Lifetime) Periodic() bool { return l.Test != structure.Schedule{} || l.Span != nil }

// Ages tells whether the event can fail as time passes.
func (l *Lifetime) Ages() bool {
	return l.Family > Exponential || l.Family == Exponential && l.Rate != 0
}

// General tells whether the lifetime is beyond a Markov chain.
func (l *Lifetime) General() bool { return l.Family > Exponential }

// At is the probability of being down at a time, which may be infinite, for an event on its own.
// The lifetime must have a ClosedForm, and the time be finite if it is Periodic.
func (l *Lifetime) At(t float64) bdd.Prob { return l.AtMoment(Moment{Time: t, Tested: t}) }

// ClosedForm tells whether At applies.
func (l *Lifetime) ClosedForm() bool {
	return !l.Inspected && !l.SeveralTests && !l.Shock && (l.Repair == 0 || l.Family == Exponential && l.Phases == 1)
}

// AtAge is At for the time since the event was new, if no test comes between.
func (l *Lifetime) AtAge(t float64) bdd.Prob {
	switch {
	case l.Family == Draw:
		return bdd.Prob{P: l.Prob, Q: 1 - l.Prob}
	case !l.Ages() || t == 0:
		return bdd.Prob{Q: 1}
	case l.Family == Table:
		p := 0.0
		for _, step := range l.Steps {
			if step.Time <= t {
				p = step.Failed
			}
		}
		return bdd.Prob{P: p, Q: 1 - p}
	case l.Repair > 0 && !l.Hidden:
		sum := l.Rate + l.Repair
		return bdd.Prob{P: -l.Rate / sum * math.Expm1(-sum*t), Q: (l.Repair + l.Rate*math.Exp(-sum*t)) / sum}
	case math.IsInf(t, 1):
		return bdd.Prob{P: 1}
	}
	_, integral := l.Hazard(t)
	if integral < 0.5 {
		p := -math.Expm1(-integral)
		return bdd.Prob{P: p, Q: 1 - p}
	}
	q := math.Exp(-integral)
	return bdd.Prob{P: 1 - q, Q: q}
}

// Hazard makes a Lifetime that has a density Continuous.
func (l *Lifetime) Hazard(age float64) (rate, integral float64) {
	switch {
	case l.Family == Exponential && l.Phases == 1:
		return l.Rate, l.Rate * age
	case age <= 0:
		return 0, 0
	case l.Family == Exponential:
		rate, integral = numeric.ErlangHazard(float64(l.Phases), l.Rate*age)
		return l.Rate * rate, integral
	case l.Family == Weibull:
		integral = numeric.WeibullCumulativeHazard(l.Shape, age/l.Scale)
		return l.Shape * integral / age, integral
	case l.Family == LogNormal:
		rate, integral = numeric.NormalHazard((math.Log(age) - l.Scale) / l.Shape)
		return rate / (l.Shape * age), integral
	case l.Family == Composite:
		return l.Whole.Hazard(age)
	}
	return 0, 0
}
