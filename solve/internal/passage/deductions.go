package passage

import "slices"

// deductions are parts of the long-run upper bound that come after a failure of the system. They can be valued only
// once all lower bounds are known.
type deductions struct {
	starts   []start
	sojourns []criticalSojourn
}

// start is a move that takes a group from state 0 straight to a critical state. Where it is critical itself, it
// fails the system and begins no excursion, so the upper bound can do without that share of it.
type start struct {
	variable int
	weight   float64 // a lower bound on what it adds to the upper bound
	away     float64 // a bound on the time for which it is critical while the group is not in state 0
}

func (s *summation) addStarts(m criticalMove, c *chain, outage float64) {
	for _, e := range c.states[0].edges {
		first := &c.states[e.to]
		if first.open || first.history == 0 || !c.isCritical(m, first.marking) {
			continue
		}
		own := start{c.history(first.history)[0], m.rate * e.rate / (first.exit + first.killing), c.escaped * outage}
		for _, x := range c.states[1:] {
			probability := 1.0
			if x.time.plain > first.time.plain*negligibleTime {
				probability = min(s.all.given(c.history(x.history|first.history)).probability, 1)
			}
			own.away += x.time.plain * probability
		}
		s.starts = append(s.starts, own)
	}
}

// criticalSojourn is the time that a group spends in its critical states. In a large system, a failure far from the
// group often ends that time early, which makes the mean time to failure longer by about one repair time.
type criticalSojourn struct {
	weight float64 // what it adds to the upper bound
	exit   float64 // the mean rate at which those states are left
	near   float64 // see nearRates; summed over the group
}

func (s *summation) addSojourn(m criticalMove, c *chain) {
	var own criticalSojourn
	for _, x := range c.states[1:] {
		if x.time.killed > 0 && c.isCritical(m, x.marking) {
			own.weight += x.time.killed
			own.exit += x.time.killed * (x.exit + x.killing)
		}
	}
	for _, member := range c.members {
		own.near += s.near[member.number]
	}
	if own.weight > 0 && own.near < s.all.total.rate {
		s.sojourns = append(s.sojourns, criticalSojourn{m.rate * own.weight, own.exit / own.weight, own.near})
	}
}

// nearRates bounds, for each component, the rate of the system's failures that say nothing about its excursions.
// These are the failures by a cut set with the component or a neighbour, which is one that shares a cut set with it.
// The others count too, by the probability that the component was away from state 0, or critical, at an earlier moment.
func (f *family) nearRates(cuts []set) []float64 {
	involving := make([]float64, len(f.components))
	for _, cut := range cuts {
		rate := f.riskOf(cut, nil).rate
		for _, v := range cut {
			involving[f.owners[v].number] += rate
		}
	}
	near, countedFor := slices.Clone(involving), make([]*component, len(f.components))
	for _, c := range f.components {
		countedFor[c.number] = c
		for v := c.first + 1; v < c.first+c.size; v++ {
			near[c.number] += f.total.rate * (c.own.occupancy[v-c.first] + f.givenOne[v].probability)
			for _, cut := range f.with[v] {
				for _, other := range cut {
					if n := f.owners[other].number; countedFor[n] != c {
						countedFor[n] = c
						near[c.number] += involving[n]
					}
				}
			}
		}
	}
	return near
}

// afterFarFailure bounds from below the part of the weight that follows a failure far from the group. The system has
// no reactions, is renewed at each failure, and then fails at a rate between least and most.
//
// A far failure is independent of an excursion and of what kills it. It comes within the time a after a possible start
// for at least the share least*(a - most*a²/2) - near*a of all time, since few lifetimes are shorter than a. That share
// cannot fall with a, so it is at least far*(1 - exp(-decay*a))/decay. The age of an excursion is at least the
// exponential time that it has spent in its present state, and Jensen's inequality allows the mean rate for those.
func (c criticalSojourn) afterFarFailure(least, most float64) float64 {
	far := least - c.near
	if !(far > 0) {
		return 0
	}
	decay := 2 * most * (least / far)
	return c.weight * (far / (decay + c.exit))
}
