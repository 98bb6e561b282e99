package solvable

import (
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/petri"
)

// distribution gives for each reward but zero the formula for its probability.
type distribution map[float64]*petri.Expr

// namer names the states that have a reward.
type namer func(reward float64) string

// longRun gives the distribution that the chain of a net has in the long run.
func (b *builder) longRun(c *chain, net *petri.Net, name namer) (distribution, error) {
	classes := c.closedClasses()
	varied := slices.DeleteFunc(slices.Clone(classes), c.isUniform)
	if len(classes) == 1 && len(varied) == 1 {
		return b.steadyState(c.from(classes[0][0]), name)
	}
	if len(varied) >= mostNets {
		return nil, refusal("the model can end in %d separate sets of states, each of which would need a net", len(varied))
	}
	if len(varied) == 0 && c.isUniform(slices.Concat(classes...)) {
		return distribution{c.rewardOf(classes[0]): one}, nil
	}
	unfolded, err := withDraws(c, net)
	if err != nil {
		return nil, err
	}
	// A class in which the reward varies is an outcome of its own, with a number above all rewards.
	first := math.Floor(slices.Max(append(c.rewards(), 0))) + 1
	outcomes := unfolded.outcomeChain(func(class []int) float64 {
		if i := slices.IndexFunc(varied, func(other []int) bool { return other[0] == class[0] }); i >= 0 {
			return first + float64(i)
		}
		return c.rewardOf(class)
	})
	chances, err := b.outcomes(outcomes, func(reward float64) string {
		if reward >= first {
			return "ends with " + c.states[varied[int(reward-first)][0]].name
		}
		return name(reward)
	})
	if err != nil {
		return nil, err
	}
	for i, class := range varied {
		within, err := b.steadyState(c.from(class[0]), name)
		if err != nil {
			return nil, err
		}
		for reward, share := range within {
			chances[reward] = plus(chances.of(reward), times(chances[first+float64(i)], share))
		}
		delete(chances, first+float64(i))
	}
	return chances, nil
}

func (d distribution) of(reward float64) *petri.Expr {
	if d[reward] == nil {
		return zero
	}
	return d[reward]
}

// steadyState makes a net of an irreducible chain.
func (b *builder) steadyState(c *chain, name namer) (distribution, error) {
	n, err := b.fit(c, question{kind: petri.Steady, name: name})
	if err != nil {
		return nil, err
	}
	shares := distribution{}
	for reward, figure := range n.shares {
		shares[reward] = figure.over(n.total)
	}
	return shares, nil
}

// outcomes makes a net of an outcome chain. All ends restart at the same rate, so the time in each is in
// proportion to its probability.
func (b *builder) outcomes(c *chain, name namer) (distribution, error) {
	if len(c.states) == 1 {
		return distribution{c.states[0].reward: one}, nil
	}
	c = c.clone()
	other := slices.Min(append(c.rewards(), 0)) - 1 // stands for zero, so that this end has a figure too
	ends := 0
	for i := range c.states {
		if s := &c.states[i]; isEnd(s) {
			s.name, ends = name(s.reward), ends+1
		}
	}
	if ends == len(c.states)-1 { // the one choice can be made on the way from one end to the next
		first := c.states[c.start[0].to]
		for _, e := range first.edges {
			for i := range c.states {
				if s := &c.states[i]; i != c.start[0].to && i != e.to {
					s.edges = append(s.edges, e)
				}
			}
		}
		return b.steadyState(c.from(first.edges[0].to), name)
	}
	for i := range c.states {
		if s := &c.states[i]; isEnd(s) && s.reward == 0 {
			s.reward = other
		}
	}
	if _, err := b.restart(c); err != nil {
		return nil, err
	}
	n, err := b.fit(c, question{kind: petri.Steady, name: func(reward float64) string {
		if reward == other {
			return name(0)
		}
		return name(reward)
	}})
	if err != nil {
		return nil, err
	}
	sum, chances := scaled{Expr: zero}, distribution{}
	for _, reward := range slices.Backward(c.rewards()) {
		sum = sum.plus(n.shares[reward])
	}
	for reward, figure := range n.shares {
		chances[reward] = figure.over(sum)
	}
	delete(chances, other)
	return chances, nil
}

// restartExponent gives that of the rate of a restart after a mean time. Up to a tenth of the time is then
// spent waiting for it, which suits tools whose precision is absolute.
func restartExponent(meanTime float64) int {
	if meanTime == 0 {
		return 0
	}
	return exponentAbove(10 / meanTime)
}

// meanTimeFrom uses that a cycle is the mean time to the end, and then the mean time to the restart.
func meanTimeFrom(total, ended scaled, restartExponent int) *petri.Expr {
	return scaled{minus(total.over(ended), one), -restartExponent}.whole()
}

// restart leads from each end back to the start, and gives the exponent of the rate.
func (b *builder) restart(c *chain) (exponent int, err error) {
	ends := c.where(func(s int) bool { return isEnd(&c.states[s]) })
	time, err := ctmc.MeanTime(c.markov(), ends, b.task.Options)
	if err != nil {
		return 0, err
	}
	exponent = restartExponent(time.Mid)
	for end := range ends.All() {
		for _, e := range c.start {
			if s := &c.states[end]; e.to != int(end) {
				s.edges = append(s.edges, edge{e.to, e.rate * math.Pow10(exponent), added("restart")})
			}
		}
	}
	return exponent, nil
}

var errInfinite = refusal("the condition may never hold, so the mean time is infinite; ask for its probability")

// meanTime makes a net of a chain that ends where the reward is 1.
func (b *builder) meanTime(c *chain, name namer) (*petri.Expr, error) {
	switch classes := c.closedClasses(); {
	case len(classes) > 1 || c.rewardOf(classes[0]) == 0:
		return nil, errInfinite
	case len(c.states) == 1:
		return zero, nil
	case slices.Contains(b.stores, petri.MTTF):
		n, err := b.fit(c, question{kind: petri.MTTF, name: name})
		if err != nil {
			return nil, err
		}
		return n.shares[1].whole(), nil
	}
	c = c.clone()
	exponent, err := b.restart(c)
	if err != nil {
		return nil, err
	}
	n, err := b.fit(c, question{kind: petri.Steady, name: name})
	if err != nil {
		return nil, err
	}
	return meanTimeFrom(n.total, n.shares[1], exponent), nil
}

// untilReward makes one end of all states that have a reward.
func (c *chain) untilReward(name string) *chain {
	c = c.clone()
	end := c.add(state{name: name, reward: 1})
	return c.merged(func(s int) int {
		if c.states[s].reward != 0 {
			return end
		}
		return s
	})
}
