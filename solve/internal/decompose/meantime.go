package decompose

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/nonmarkov"
	"faultnet/solve/internal/reduce"
)

// curve gives the probabilities of the classes of a module over time.
type curve interface {
	At(time float64, weights []float64)
	Fastest() float64
}

// delayCurve is the curve of one delay.
type delayCurve struct {
	*nonmarkov.Distribution
	classes []int32 // before and after
}

func (w *delayCurve) At(time float64, weights []float64) {
	hazard := w.CumulativeHazard(time)
	clear(weights)
	weights[w.classes[0]] = math.Exp(-hazard)
	weights[w.classes[1]] += -math.Expm1(-hazard)
}

// Fastest is a rate that suits the early failures.
func (w *delayCurve) Fastest() float64 { return 1 / w.InverseHazard(0.1) }

// curves gives the probabilities of the classes of some modules over time.
type curves struct {
	curves  []curve // nil for a module that does not matter
	classes [][]int32
	weights [][]float64
	scratch []float64
}

func (c *curves) add(curve curve, classes []int32, count int) {
	c.curves, c.classes, c.weights = append(c.curves, curve), append(c.classes, classes), append(c.weights, make([]float64, count))
}

// probabilities gives the probability of an outcome of a diagram at some times, unless the budget ends.
func (c *curves) probabilities(d *diagram, outcome int32, times []float64, budget work.Budget) []float64 {
	chances := make([]float64, len(times))
	for i := 0; i < len(times) && (i%16 != 0 || budget.Err() == nil); i++ {
		for level, curve := range c.curves {
			if curve != nil {
				curve.At(times[i], c.weights[level])
			}
		}
		c.scratch = d.probabilities(outcome, c.weights, c.scratch)
		chances[i] = c.scratch[d.root]
	}
	return chances
}

// size gives the number of states, and a bound on the rate of all moves.
func (c *curves) size() (states int, rate float64) {
	for level, curve := range c.curves {
		if curve != nil {
			states, rate = states+len(c.classes[level]), rate+curve.Fastest()
		}
	}
	return states, rate
}

// lifetime is a permanent condition, over absorbing chains.
type lifetime struct {
	curves
	diagram   *diagram
	decays    []*decayBound
	nonMarkov bool // some curve is that of a delay, whose growth is not bounded
	alone     bool // it is one chain, which rests only where the condition holds
	// Whether the condition may fail at the start, and for ever.
	begins, endless bool
	spread          float64
}

// absorptionDiagram is the diagram for one chain whose labels say whether the condition holds.
var absorptionDiagram = &diagram{nodes: []node{{level: 1}, {level: 1}, {next: []int32{fails, holds}}}, root: 2}

func (s *solver) newLifetime(m *reduce.Model, sub *subsystem) (*lifetime, error) {
	l, chains := &lifetime{diagram: absorptionDiagram}, make([]*labelledChain, 1)
	var err error
	// A delay cannot be put in a chain, so even one alone takes a diagram.
	if steps := m.Cone(sub.goal).Steps; sub.diagram == nil && len(steps) == 1 && m.Steps[steps[0]].General() {
		e, err := s.classified(m, []*module{{atoms: []reduce.Ref{sub.goal}}})
		if err == nil {
			sub.diagram, err = e.diagram(e.truth(sub.goal))
		}
		if err != nil {
			return nil, err
		}
		sub.permanent, sub.err = sub.diagram.permanent(trendOf(m)), nil
	}
	switch {
	case sub.permanent:
		l.diagram, chains = sub.diagram, make([]*labelledChain, len(sub.diagram.modules))
		for level, used := range l.diagram.used() {
			if b := l.diagram.modules[level]; used && !b.markov() && b.lifetime == nil {
				return nil, errLargeModule
			} else if used {
				chains[level] = labelChain(b.chain, b.class).Minimal()
			}
		}
	case sub.diagram != nil && s.Uses(planner.Lumping):
		chains[0], err = s.composed(sub)
	default:
		chains[0], err = s.stopped(m, sub.goal)
	}
	if err != nil {
		return nil, err
	}
	return l, l.fill(chains, s.Options)
}

// stopped enumerates the states up to a goal.
func (s *solver) stopped(m *reduce.Model, goal reduce.Ref) (*labelledChain, error) {
	space, exprs, net, err := s.states(m, true, goal)
	if err != nil {
		return nil, err
	}
	if space == nil || structure.HasGeneral(net) {
		return nil, errLargeModule
	}
	set, err := space.Set(exprs[0])
	labels := make([]int32, space.Chain.States())
	for state := range set.All() {
		labels[state] = holds
	}
	return labelChain(space.Chain, labels).Minimal(), err
}

func (l *lifetime) fill(chains []*labelledChain, o ctmc.Options) error {
	first, last := make([][]float64, len(chains)), make([][]float64, len(chains)) // 1 for each class that can be
	for level, labelled := range chains {
		if labelled == nil {
			l.add(nil, nil, 0)
			continue
		}
		if len(labelled.Labels) > mostCurveStates {
			return errLargeModule
		}
		chain, count := labelled.Markov(), 2
		if l.diagram != absorptionDiagram {
			count = len(l.diagram.modules[level].values)
		}
		decay, err := newDecayBound(chain, o)
		if decay == nil || err != nil {
			return planner.Decline("a module never comes to rest")
		}
		if l.diagram != absorptionDiagram && l.diagram.modules[level].lifetime != nil {
			distribution := l.diagram.modules[level].lifetime
			l.add(&delayCurve{distribution, labelled.Labels}, labelled.Labels, count)
			l.spread, l.nonMarkov = l.spread+slices.Max(distribution.Breakpoints()), true
		} else {
			l.add(newTransientCurve(chain).Classes(labelled.Labels, count), labelled.Labels, count)
			l.decays, l.spread = append(l.decays, decay), l.spread+decay.Spread
		}
		first[level], last[level] = make([]float64, count), make([]float64, count)
		for _, mass := range chain.Start {
			first[level][labelled.Labels[mass.State]] = 1 / float64(count)
		}
		for state := range decay.Absorbing.All() {
			last[level][labelled.Labels[state]] = 1 / float64(count)
		}
	}
	l.begins = l.diagram.probabilities(fails, first, nil)[l.diagram.root] > 0
	l.endless = l.diagram.probabilities(fails, last, nil)[l.diagram.root] > 0
	l.alone = l.diagram == absorptionDiagram && !l.endless
	return nil
}

// lifetimes gives those of the modules in a series, and a bound on the hazard of any that have none
// for want of a small chain.
func (s *solver) lifetimes(m *reduce.Model, subsystems []*subsystem) (lives []*lifetime, hazard float64, err error) {
	for _, sub := range subsystems {
		l, err := s.newLifetime(m, sub)
		if err == nil {
			lives = append(lives, l)
			continue
		}
		if !planner.IsDeclined(err) || len(subsystems) == 1 {
			return nil, 0, err
		}
		e := s.newEntries(sub.diagram)
		if e == nil {
			return nil, 0, err
		}
		hazard += max(e.hazard(), least)
	}
	return lives, hazard, nil
}

// Integration is the engine that gives a mean time to failure as the integral of the reliability.
type Integration struct{}

// Name implements planner.Engine.
func (Integration) Name() string { return "integration over modules" }

// Check implements planner.Engine.
func (Integration) Check(planner.Task, petri.Measure) error { return nil }

// Solve implements planner.Engine.
func (Integration) Solve(t planner.Task) []planner.Outcome {
	s, c := conditionOf(t)
	subsystems, err := s.seriesOf(c)
	switch {
	case err != nil:
		return t.Fail(err)
	case len(subsystems) == 1 && !subsystems[0].permanent:
		return t.Fail(cmp.Or(subsystems[0].err, errNotPermanent))
	}
	return slices.Repeat([]planner.Outcome{s.integrate(c.model, subsystems)}, len(t.Measures))
}

// integrate gives the mean time until the first of some modules holds.
func (s *solver) integrate(m *reduce.Model, subsystems []*subsystem) planner.Outcome {
	lives, hazard, err := s.lifetimes(m, subsystems)
	if err != nil {
		return planner.Failure(err)
	}
	f, states := integrand{Spread: math.Inf(1)}, 0
	for _, l := range lives {
		if !l.endless {
			f.Spread = min(f.Spread, l.spread)
		}
		size, rate := l.size()
		states, f.Rate, f.Curves = states+size, f.Rate+rate, f.Curves+len(l.classes)
	}
	if slices.ContainsFunc(lives, func(l *lifetime) bool { return !l.begins }) {
		return planner.Success(ctmc.Exactly(0), states)
	}
	if math.IsInf(hazard, 1) || hazard > 0 && math.IsInf(f.Spread, 1) {
		return planner.Failure(errLargeModule)
	} else if math.IsInf(f.Spread, 1) {
		return planner.Success(never, states)
	}
	f.At = func(times []float64) []float64 {
		survivals := make([][]float64, len(lives))
		s.Parallel(len(lives), func(_, i int) { survivals[i] = lives[i].probabilities(lives[i].diagram, fails, times, s.Budget) })
		for _, survival := range survivals[1:] {
			floats.Mul(survivals[0], survival)
		}
		return survivals[0]
	}
	f.Growth = func(angle float64) (sum float64) {
		for _, l := range lives {
			if l.nonMarkov {
				return math.Inf(1)
			}
			for _, decay := range l.decays {
				sum += decay.Growth(angle, !l.alone)
			}
		}
		return sum
	}
	v, err := integrateSurvival(f, s.Options)
	if s.Err() == nil && (err != nil || !v.Within(s.Tolerance)) && s.Tolerance < 1e-10 {
		return planner.Failure(errImprecise)
	}
	v.Method = "integration over blocks"
	if hazard > 0 && err == nil {
		// By any time, those modules take at most the hazard times that time from the chance of surviving.
		v.Lower = max(v.Lower-hazard*f.Spread*f.Spread/2, 0)
		v.Mid = (v.Lower + v.Upper) / 2
		return s.Enclosed(v, states)
	}
	if err != nil {
		return planner.Failure(err)
	}
	return planner.Success(v, states)
}
