package simulate

import (
	"math"
	"slices"

	"faultnet/internal/causegraph"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// cause is a firing that can be forced: the nth of a transition with a random delay, or an unlikely branch of a choice.
// Its numbers are read off the structure of the net. They only steer, so an error in them costs time but adds no bias.
type cause struct {
	transition int32
	nth        int
	node       int // of the firing in the graph
	isDraw     bool
	rate       float64 // or the probability of a draw

	exits     []int   // the transitions that end the state in which the firing leaves a token
	exitRate  float64 // theirs together
	endings   []int32 // those of them that do not lead towards the condition, unless they are very many
	repairs   []int32 // the endings that are exponential
	duration  float64 // the mean time until the token is back where it usually is, and then the lingering
	lingering float64 // the mean time until the parts that fail in reaction are repaired
	decay     float64 // its inverse, less what the end of a mission adds to it
	needs     []*cause
}

// probability is about the chance that the effect of a cause is there.
func (x *cause) probability() float64 {
	if x.isDraw {
		return x.rate
	}
	odds := min(max(x.rate*x.duration, smallestChance), largestRatio)
	return odds / (1 + odds)
}

// causes is the backward graph of a measure's condition.
type causes struct {
	*causegraph.Graph
	net      *marking // the initial one
	top      int
	list     []*cause
	normal   []bool         // the nodes that hold without any cause
	firingOf map[int]*cause // by node

	longestFixed float64 // of the fixed delays that lead towards the condition
	horizon      float64 // the length of a sample
	mission      bool
	permanent    bool // the effect of some cause never ends
	stays        map[int]float64
	leads        []bool // by transition: it leads towards the condition
	isRare       []bool // by transition
}

func findCauses(net *marking, m petri.Measure) *causes {
	c := &causes{net: net}
	weights := make([]float64, len(net.transitions)) // of each choice
	for t, twin := range net.twins {
		weights[twin] += net.transitions[t].rate
	}
	draws := map[int]int{}
	causeOf := func(t, nth int) (int, bool) {
		found := &cause{transition: int32(t), nth: nth}
		switch class := net.slots[t].class; {
		case class == fixedDelays || net.transitions[t].rate == 0:
			return 0, false
		case class >= firstPriority:
			if known, ok := draws[t]; ok {
				return known, true
			}
			found.isDraw, found.nth, found.rate = true, 1, net.transitions[t].rate/weights[net.twins[t]]
			if !(found.rate < rareChance) {
				return 0, false
			}
			draws[t] = len(c.list)
		}
		c.list = append(c.list, found)
		return len(c.list) - 1, true
	}
	idle := func(t *petri.Transition) bool { return structure.IsZero(t.Rate) }
	source := causegraph.Source{Net: net.Net, Initially: net.eval, Cause: causeOf, Idle: idle, MostCounted: mostCounted}
	c.Graph = causegraph.New(source)
	if m.Kind == petri.Throughput {
		c.top = c.NthFiring(m.Transition, 1)
	} else { // a condition that usually holds comes to hold as often as it ends
		c.top = c.Condition(m.Expr, m.Kind == petri.Frequency && net.holds(net.condition))
	}
	c.firingOf = map[int]*cause{}
	for _, x := range c.list {
		x.node = c.NthFiring(int(x.transition), x.nth)
		c.firingOf[x.node] = x
	}
	c.normal = c.Holding(func(int) bool { return false })
	under := c.Under(c.top, c.normal)
	c.leads = make([]bool, len(net.transitions))
	c.Firings(func(t, _, node int) { c.leads[t] = c.leads[t] || under[node] })
	return c
}

// pace gives about the rate of a timed transition, or the weight of an immediate one, while it has concession.
func (c *causes) pace(transition int) float64 {
	t := &c.net.transitions[transition]
	rate := t.rate
	if math.IsNaN(rate) {
		rate = t.source.Rate.Eval(func(leaf *petri.Expr) float64 { return max(c.net.leafValue(leaf), 1) })
	}
	if t.clock < 0 && c.net.states[transition].rate > 0 {
		rate = c.net.states[transition].rate
	}
	if !(rate >= 0 && rate < math.MaxFloat64) || rate == 0 && !t.plain {
		return 1 / c.horizon
	}
	return rate
}

// failureRate is the pace of a transition, but the mean hazard rate over a mission if it has a general delay.
func (c *causes) failureRate(t int32) float64 {
	if c.net.transitions[t].clock >= 0 && c.mission {
		if law, err := c.net.delayOf(t); err == nil {
			return min(law.CumulativeHazard(c.horizon)/c.horizon, c.pace(int(t)))
		}
	}
	return c.pace(int(t))
}

func (c *causes) isTimed(t int) bool { return c.net.slots[t].class < firstPriority }

// isUsual tells whether a place is marked while nothing has failed.
func (c *causes) isUsual(place int) bool {
	node, known := c.Change(place)
	return c.net.tokens(place) > 0 || known && c.normal[node]
}

// exitsOf gives the transitions that are likely to take a token from a place: the timed ones, unless an immediate one
// always does so or there are none.
func (c *causes) exitsOf(place int) []int {
	takers := c.Takers(place)
	timed := slices.DeleteFunc(slices.Clone(takers), func(t int) bool { return !c.isTimed(t) })
	atOnce := slices.ContainsFunc(takers, func(t int) bool {
		source := c.net.transitions[t].source
		return !c.isTimed(t) && source.Guard == nil && len(source.Inputs) == 1 && len(source.Tests)+len(source.Inhibitors) == 0
	})
	if atOnce || len(timed) == 0 {
		return slices.DeleteFunc(slices.Clone(takers), c.isTimed)
	}
	return timed
}

func (c *causes) totalPace(transitions []int) (sum float64) {
	for _, t := range transitions {
		sum += c.pace(t)
	}
	return sum
}

// meanTime gives the mean of an exponential time that a sample sees.
func (c *causes) meanTime(rate float64) float64 {
	switch {
	case rate == 0:
		c.permanent = true
		return c.horizon
	case c.mission:
		return chanceBy(rate, c.horizon) / rate
	default:
		return 1 / rate
	}
}

// filled lists the places to which a transition adds tokens, but for those that are usually marked.
func (c *causes) filled(t int) (places []int) {
	for _, change := range structure.Changes(c.net.transitions[t].source) {
		if change.Adds && !c.isUsual(change.Place) {
			places = append(places, change.Place)
		}
	}
	return places
}

// stayAfter gives the mean time until the tokens that a transition moves are back in places that are usually marked.
func (c *causes) stayAfter(t int) (longest float64) {
	for _, place := range c.filled(t) {
		if _, known := c.stays[place]; !known {
			c.stays[place] = 0 // a loop adds nothing
			exits := c.exitsOf(place)
			total, stay := c.totalPace(exits), 0.0
			if total == 0 || c.isTimed(exits[0]) {
				stay = c.meanTime(total)
			}
			for _, exit := range exits {
				if total > 0 {
					stay += c.pace(exit) / total * c.stayAfter(exit)
				}
			}
			c.stays[place] = stay
		}
		longest = max(longest, c.stays[place])
	}
	return longest
}

// restingExits follows the tokens of a transition through the steps that surely come next, and gives the exits
// of the place that keeps one longest. If the transition fills no place, they are those that undo it.
func (c *causes) restingExits(t int) (slowest []int) {
	places, least := c.filled(t), math.Inf(1)
	for i := 0; i < min(len(places), mostPlacesFollowed); i++ {
		exits := c.exitsOf(places[i])
		if total := c.totalPace(exits); total < least && (len(exits) == 0 || c.isTimed(exits[0])) {
			slowest, least = exits, total
		}
		for _, exit := range exits {
			if !c.isTimed(exit) || c.leads[exit] && !c.isRare[exit] {
				places = append(places, c.filled(exit)...)
			}
		}
	}
	if inputs := c.net.transitions[t].source.Inputs; math.IsInf(least, 1) && len(inputs) > 0 {
		return slices.DeleteFunc(slices.Clone(c.Adders(inputs[0].Place)), func(t int) bool { return !c.isTimed(t) })
	}
	return slowest
}

// describe finds the numbers of the causes for samples of some length. A cause is rare unless it often wins its
// race, and its effect is often there. The others occur without being forced.
func (c *causes) describe(horizon float64, mission bool) {
	c.horizon, c.mission, c.stays, c.isRare = horizon, mission, map[int]float64{}, make([]bool, len(c.net.transitions))
	rivalry := map[int]float64{}
	for _, x := range c.list {
		t := int(x.transition)
		if x.isDraw {
			c.isRare[t] = true
			continue
		}
		x.rate = c.failureRate(x.transition)
		x.duration = c.stayAfter(t)
		if x.duration == 0 {
			x.duration = c.meanTime(c.totalPace(c.restingExits(t)))
		}
		c.isRare[t] = x.rate*x.duration < rareChance
		for _, arc := range c.net.transitions[t].source.Inputs {
			if _, known := rivalry[arc.Place]; !known {
				rivalry[arc.Place] = c.totalPace(c.exitsOf(arc.Place))
			}
			c.isRare[t] = c.isRare[t] || x.rate < rareChance*rivalry[arc.Place]
		}
	}
	for _, t := range c.net.members[fixedDelays] {
		if c.leads[t] {
			c.longestFixed = max(c.longestFixed, 1/c.net.transitions[t].rate)
		}
	}
	reactions, consequences := c.reactions(), c.Consequences(c.normal, mostConsequences)
	for i, x := range c.list {
		if !x.isDraw && c.leads[x.transition] && c.isRare[x.transition] {
			for _, node := range consequences(i) {
				x.lingering = max(x.lingering, reactions[node])
			}
			c.describeEffect(x)
			c.findNeeds(x)
		}
	}
}

// reactions gives, for the firing of each immediate transition that a guard or test sets off, how long its effect lasts.
func (c *causes) reactions() []float64 {
	stays := make([]float64, len(c.Nodes))
	c.Firings(func(t, _, node int) {
		source := c.net.transitions[t].source
		if !c.isTimed(t) && c.leads[t] && (source.Guard != nil || len(source.Tests)+len(source.Inhibitors) > 0) {
			stays[node] = c.stayAfter(t)
		}
	})
	return stays
}

func (c *causes) describeEffect(x *cause) {
	x.exits = c.restingExits(int(x.transition))
	x.exitRate = c.totalPace(x.exits)
	x.duration = max(x.duration, c.meanTime(x.exitRate)) + x.lingering
	x.decay = 1 / x.duration
	if c.mission {
		x.duration = min(x.duration, c.horizon)
		x.decay = 1/x.duration - 1/c.horizon
	}
	for _, t := range x.exits {
		if c.leads[t] || len(x.exits) > mostRepairsHeld {
			continue
		}
		x.endings = append(x.endings, int32(t))
		if c.net.slots[t].class <= others {
			x.repairs = append(x.repairs, int32(t))
		}
	}
}

// findNeeds lists the nearest timed causes that may have to occur before a cause can.
func (c *causes) findNeeds(x *cause) {
	seen := map[int]bool{}
	for open := slices.Clone(c.Nodes[x.node].Operands[1:]); len(open) > 0 && len(seen) < mostNodesSearched; open = open[1:] {
		node := open[0]
		if seen[node] || c.normal[node] {
			continue
		}
		seen[node] = true
		if earlier := c.firingOf[node]; earlier != nil && !earlier.isDraw && c.isRare[earlier.transition] {
			x.needs = append(x.needs, earlier)
		} else {
			open = append(open, c.Nodes[node].Operands...)
		}
	}
}
