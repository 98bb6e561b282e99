package solvable

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
	"faultnet/solve/internal/reduce"
	"faultnet/solve/internal/statespace"
)

// part is what a measure asks of a cone, or of an independent part of it.
type part struct {
	petri.Measure
	net   *petri.Net
	name  string        // of the condition
	model *reduce.Model // nil if the net cannot be simplified or split
	goal  reduce.Ref
}

// formula gives that of a measure of the simple net. The user has asked for it in the terms of the source.
func (b *builder) formula(m, asked petri.Measure) (*petri.Expr, error) {
	if m.Kind == petri.Formula {
		parts := make([]*petri.Expr, len(m.Parts))
		for i := range parts {
			var err error
			if parts[i], err = b.formula(m.Parts[i], asked.Parts[i]); err != nil {
				return nil, err
			}
		}
		return m.Expr.Replace(func(leaf *petri.Expr) *petri.Expr {
			if leaf.Op == petri.OpPart {
				return parts[leaf.Index]
			}
			return leaf
		}), nil
	}
	if m.Kind > petri.Formula {
		return nil, refusal("it does not compute %s", m.Kind)
	}
	b.task = b.Cone(m)
	cone := part{Measure: b.task.Measures[0], net: b.task.Net, name: b.conditionName(asked)}
	p, err := b.exponential(cone)
	var e *petri.Expr
	if err == nil {
		e, err = b.ofPart(p.simplified())
	}
	if isRefusal(err) && !errors.Is(err, errInfinite) {
		return b.asItIs(cone, err)
	}
	return e, err
}

func isRefusal(err error) bool { return errors.Is(err, netfile.ErrInexpressible) }

// conditionName gives the name that the condition of a measure has in the source.
func (b *builder) conditionName(m petri.Measure) string {
	if m.Kind == petri.Throughput {
		return b.Source.Transitions[m.Transition].Name + " enabled"
	}
	for _, c := range b.Source.Conditions {
		if structure.Same(c.Expr, m.Expr) {
			return c.Name
		}
	}
	if m.Expr.Op == petri.OpTokens {
		return b.Source.Places[m.Expr.Index].Name
	}
	return "the condition"
}

// exponential cuts Erlang delays into their phases, and refuses any other delay that is not exponential.
func (b *builder) exponential(p part) (part, error) {
	for _, t := range p.net.Transitions {
		switch {
		case t.Timing == petri.Periodic:
			return p, refusal("%s is a periodic test, which it cannot express", t.Name)
		case structure.IsGeneral(t) && t.Timing != petri.Erlang:
			return p, refusal("%s has a %s delay, which no Markov chain holds exactly", t.Name, netio.TimingNames[t.Timing])
		}
	}
	if !structure.HasGeneral(p.net) {
		return p, nil
	}
	phases, err := netio.Prepare(p.alone(), &netio.Target{
		Name: b.name, Derived: true, Capacities: true, Tests: true, Servers: func(int) bool { return true },
		Says: func(netio.Role, *petri.Expr) bool { return true }, Stores: func(petri.Measure) bool { return true },
	})
	if err != nil {
		return p, err
	}
	if phases.Net.Measures[0].Kind != p.Kind {
		return p, refusal("its transition can never fire")
	}
	p.net, p.Measure = phases.Net, phases.Net.Measures[0]
	return p, nil
}

// alone gives the net of a part with just its measure, which counts vanishing markings by itself if it must.
func (p part) alone() *petri.Net {
	net := &petri.Net{TimeUnit: p.net.TimeUnit, Places: slices.Clone(p.net.Places), Transitions: p.net.Transitions}
	for i := range net.Places {
		net.Places[i].Momentary = false
	}
	p.Name = "figure"
	net.Measures = []petri.Measure{p.Measure}
	return net
}

// simplified turns instantaneous propagation into conditions, as the solver does.
func (p part) simplified() part {
	p.model = reduce.NewModel(p.net, []petri.Measure{p.Measure})
	if p.model == nil {
		if p.Kind != petri.Mean && p.Kind != petri.Throughput {
			p.Expr = petri.Apply(petri.OpNe, p.Expr, zero)
		}
		return p
	}
	p.model = reduce.Simplify(p.model)
	goal := p.model.Goals[0]
	if p.Kind != petri.Mean {
		goal = p.model.Truth(goal)
	}
	if p.Kind == petri.Within || p.Kind == petri.MTTF {
		if until := reduce.Until(p.model, goal); until != nil {
			p.model = reduce.Simplify(until)
			goal = p.model.Goals[0]
		}
	}
	return p.with(goal)
}

// with gives the part for another goal of the same model.
func (p part) with(goal reduce.Ref) part {
	net, exprs, _ := p.model.Emit(goal)
	p.goal, p.net, p.Expr = goal, net, exprs[0]
	return p
}

// named names the states in which the condition holds, and the others.
func (p part) named(reward float64) string {
	if reward == 0 {
		return "not " + p.name
	}
	return p.name
}

func (b *builder) ofPart(p part) (*petri.Expr, error) {
	switch p.Kind {
	case petri.Steady:
		return b.probability(p)
	case petri.At, petri.Within:
		return b.transientProbability(p)
	case petri.MTTF:
		c, err := b.passage(p)
		if err != nil {
			return nil, err
		}
		return b.meanTime(c, p.named)
	case petri.Frequency:
		return b.mean(p, entriesInto(p.Expr), "enters "+p.name+" at rate %v")
	case petri.Throughput:
		firings := func(space *statespace.Space) ([]float64, error) { return space.Firings(p.Transition) }
		return b.mean(p, firings, p.name+" at rate %v")
	default:
		return b.mean(p, valueOf(p.Expr), "value %v")
	}
}

// mean gives the long-run mean of a reward, from a figure for each value that it takes.
func (b *builder) mean(p part, reward rewarder, name string) (*petri.Expr, error) {
	c, err := b.enumerate(p.net, nil, reward)
	if err != nil {
		return nil, err
	}
	shares, err := b.longRun(c, p.net, func(reward float64) string { return fmt.Sprintf(name, reward) })
	sum := zero
	for _, value := range slices.Sorted(maps.Keys(shares)) {
		sum = plus(sum, times(petri.Const(value), shares[value]))
	}
	return sum, err
}

// transientProbability gives that of a measure with a time.
func (b *builder) transientProbability(p part) (*petri.Expr, error) {
	if b.isTimeless(p) {
		p.Kind, p.net = petri.Steady, withoutTime(p.net)
		return b.probability(p.simplified())
	}
	switch {
	case b.transient || slices.Contains(b.stores, p.Kind):
		return b.probability(p)
	case b.stores != nil:
		return nil, refusal("it does not compute %s from a net, but it does from the format prism", p.Kind)
	}
	return nil, refusal("it has no transient analysis, and this probability changes with time; " +
		"it can confirm mttf or steady of the same condition")
}

// isTimeless tells whether the draws at the start decide a measure, so that its time plays no part.
func (b *builder) isTimeless(p part) bool {
	if !slices.ContainsFunc(p.net.Transitions, structure.IsTimed) {
		return true
	}
	if p.model == nil { // the condition may ask whether timed transitions are enabled
		return false
	}
	if p.Time == 0 || p.Kind == petri.At {
		return p.Time == 0
	}
	c, err := b.enumerate(p.net, p.Expr, valueOf(p.Expr))
	return err == nil && !slices.ContainsFunc(c.states, func(s state) bool { return !isEnd(&s) })
}

// passage gives the chain up to the first moment at which a condition holds.
func (b *builder) passage(p part) (*chain, error) {
	c, err := b.enumerate(p.net, p.Expr, valueOf(p.Expr))
	if isRefusal(err) {
		c, err = b.composed(p, err)
	}
	if err != nil {
		return nil, err
	}
	return c.untilReward(p.name), nil
}

// ofChain gives the distribution that a measure of a probability asks of a chain.
func (b *builder) ofChain(p part, c *chain, name namer) (distribution, error) {
	if p.Kind == petri.Steady {
		return b.longRun(c, p.net, name)
	}
	if len(c.rewards()) == 0 || len(c.states) == 1 {
		return distribution{c.states[0].reward: one}, nil
	}
	if !slices.ContainsFunc(c.states, func(s state) bool { return !isEnd(&s) }) && p.Kind == petri.At {
		return b.longRun(c, p.net, name)
	}
	n, err := b.fit(c, question{p.Kind, p.Time, name})
	if err != nil {
		return nil, err
	}
	chances := distribution{}
	for reward, figure := range n.shares {
		chances[reward] = figure.whole()
	}
	return chances, nil
}

// probability gives that of a condition from one net, or from those of its modules.
func (b *builder) probability(p part) (*petri.Expr, error) {
	whole := func() (*petri.Expr, error) {
		var c *chain
		var err error
		if p.Kind == petri.Within {
			c, err = b.passage(p)
		} else {
			c, err = b.enumerate(p.net, nil, valueOf(p.Expr))
		}
		if err != nil {
			return nil, err
		}
		chances, err := b.ofChain(p, c, p.named)
		return chances.of(1), err
	}
	inSeries := func() (*petri.Expr, error) { return b.inSeries(p) }
	if p.Kind == petri.Within {
		return b.smallest(whole, inSeries)
	}
	m, err := b.split(p)
	if err != nil {
		return nil, err
	}
	return b.smallest(m.inSequence, whole, inSeries, m.oneByOne)
}

// smallest gives the first formula that needs one small net, or else the one whose nets are least in
// all. An attempt that does not apply gives nil and no error. If none succeeds, the last refusal stands.
func (b *builder) smallest(attempts ...func() (*petri.Expr, error)) (best *petri.Expr, cause error) {
	for _, attempt := range attempts {
		e, err := attempt()
		switch {
		case isRefusal(err):
			cause = err
		case err != nil:
			return nil, err
		case e == nil:
		case netio.ExprSize(mostTerms, e) > mostTerms:
			cause = errLongFormula
		case len(b.netsOf(e)) <= 1 && b.size(e) <= readableArcs+drawnArcs:
			return e, nil
		case best == nil || b.size(e) < b.size(best):
			best = e
		}
	}
	if best != nil {
		return best, nil
	}
	return nil, cause
}

// size counts the arcs of the nets of a formula. Each file to solve counts as a readable net more.
func (b *builder) size(formula *petri.Expr) (arcs int) {
	for _, n := range b.netsOf(formula) {
		arcs += arcsOf(n.net) + readableArcs
	}
	return arcs
}
