package simulate

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"

	"faultnet/internal/cutset"
	"faultnet/petri"
)

// members is a set of positions in a cut set.
type members uint32

func allOf(n int) members                { return 1<<n - 1 }
func (m members) with(index int) members { return m | 1<<index }
func (m members) has(index int) bool     { return m>>index&1 != 0 }
func (m members) count() int             { return bits.OnesCount32(uint32(m)) }

// cutSet is a set of causes that a branch can force.
type cutSet struct {
	timed    []member
	draws    []*cause
	atStart  bool // one of its draws is made in the initial marking
	stratum  int
	share    float64 // among the branches of its stratum
	patience float64 // the time for which it may have an effect
}

type member struct {
	*cause
	repeats   uint8   // the later firings of the same transition in the set
	repeated  members // which those are
	neededBy  members
	takenOver members // those that move its token on
}

// decayRate gives the rate at which some members cease to have their effect.
func (s *cutSet) decayRate(done members, held bool) (rate float64) {
	for i := range s.timed {
		switch m := &s.timed[i]; {
		case !done.has(i) || m.takenOver&done != 0:
		case held || m.takenOver != 0:
			rate += m.exitRate
		default:
			rate += m.decay
		}
	}
	return rate
}

// lastingRate gives the rate at which the effect of a member ends, once the others have moved its token on.
func (s *cutSet) lastingRate(index int) float64 {
	for range s.timed {
		if next := s.timed[index].takenOver; next != 0 {
			index = bits.TrailingZeros32(uint32(next))
		}
	}
	return s.timed[index].decay
}

// oddsOfLast gives the odds of each member to be the last, but for some that are later still, and their sum. Among
// independent causes that are all present, the briefest is most likely the latest.
func (s *cutSet) oddsOfLast(later members, odds *[largestOrder]float64) (total float64) {
	free := 0.0
	for i := range s.timed {
		odds[i] = 0
		if m := &s.timed[i]; !later.has(i) && m.neededBy&^later == 0 {
			odds[i] = 1 / m.duration
			if m.takenOver != 0 {
				odds[i] = max(odds[i], m.exitRate)
			}
			free += odds[i]
		}
	}
	spare := oddOrderShare * cmp.Or(free, 1) / float64(len(s.timed))
	for i := range s.timed {
		if !later.has(i) && s.timed[i].repeated&^later == 0 {
			odds[i] += spare
			total += odds[i]
		}
	}
	return total
}

// role says why a transition is in the history.
type role uint8

const (
	noRole role = iota
	causeRole
	repairRole
)

// cutSets holds the likeliest minimal cut sets of a measure's condition.
type cutSets struct {
	kind       petri.MeasureKind
	all        []*cutSet
	unlisted   *unlisted // nil if the list will do
	strata     []stratum
	roles      []role          // by transition
	drawsOf    map[int][]int32 // by the first branch of a choice
	containing [][]trieNode    // by transition
	shortest   float64         // of the durations of the causes
	missing    float64         // about the most that the sets left out contribute, relative to those listed
}

// trieNode is one cause in a trie of cut sets, which is stored parents first.
type trieNode struct {
	transition, nth int32
	descendants     int32
	set             *cutSet // that ends here
}

// search finds the cut sets that matter, within some work. It lowers the cut-off until those left out weigh little.
func (c *causes) search(work int, stop func() error) (best cutset.Family, spent int, err error) {
	graph := c.Weighted(c.normal, func(i int) float64 { return c.list[i].probability() }).Simplified(c.top)
	best = cutset.Family{Truncated: true, Rest: 1}
	options := cutset.Options{Most: firstCutSets, Stop: stop}
	for spent < work {
		options.Work = work - spent
		family, err := graph.Minimal(c.top, options)
		spent += family.Work
		if errors.Is(err, cutset.ErrWork) {
			break
		} else if err != nil {
			return best, spent, err
		}
		best = family
		if !best.Truncated || len(best.Sets) == 0 || len(best.Sets) >= mostCutSets || best.Rest <= negligibleRest*totalWeight(best) {
			break
		}
		if len(best.Sets) < options.Most && options.CutOff > 0 {
			options.CutOff *= cutOffStep
		} else {
			options.CutOff = negligibleRest * totalWeight(best) / float64(options.Most)
		}
		options.Most = min(options.Most*moreCutSets, mostCutSets)
	}
	return best, spent, nil
}

// sharedRest estimates the weight of the cut sets that are neither listed nor likely to be drawn from the graph, because
// they owe it to shared causes. That is none if the graph's own total is about that of the list, or more.
func sharedRest(f cutset.Family, graphTotal float64) float64 {
	switch {
	case len(f.Sets) == 0:
		return f.Rest
	case graphTotal >= totalWeight(f)/sharingGain:
		return 0
	default:
		return restPerListed * float64(len(f.Sets)) * f.Sets[len(f.Sets)-1].Weight
	}
}

func totalWeight(f cutset.Family) (sum float64) {
	for _, s := range f.Sets {
		sum += s.Weight
	}
	return sum
}

// newCutSets prepares the sets of a family for forcing. A draw in the initial marking is forced only if samples start there.
func (c *causes) newCutSets(family cutset.Family, kind petri.MeasureKind, fromStart bool) *cutSets {
	transitions := len(c.net.transitions)
	sets := &cutSets{kind: kind, roles: make([]role, transitions), drawsOf: map[int][]int32{}, shortest: c.horizon}
	causeAt := make([]*cause, len(c.Nodes))
	for i, node := range c.Leaves {
		causeAt[node] = c.list[i]
	}
	listed, rest, weight := 0.0, family.Rest, totalWeight(family)
	known := map[string]*cutSet{} // sets that differ only in causes which are not rare are forced as one
	for i, found := range family.Sets {
		rare, key, chance := c.rarePart(found.Elements, causeAt)
		if len(rare) > largestOrder || i >= fewCutSets && family.Rest > weight {
			rest += found.Weight
			continue
		}
		s := known[key]
		if s == nil {
			s = c.newCutSet(rare, causeAt, fromStart)
			if s == nil {
				continue
			}
			known[key] = s
			sets.add(s, c.net.twins)
		}
		contribution := max(chance*c.contribution(s, kind), smallestChance)
		s.share, listed = s.share+contribution, listed+contribution
	}
	sets.stratify(transitions)
	if total := weight + family.Rest; rest > negligibleRest*total {
		if u := c.newUnlisted(causeAt); u.isUsable() {
			sets.addUnlisted(u, min(rest/total, 0.9))
			listed += u.total() * c.entryFactor(kind, 0)
			rest = min(rest, sharedRest(family, u.total()))
		}
	}
	if rest > 0 {
		sets.missing = rest * c.entryFactor(kind, c.fastestDecay()) / listed
	}
	sets.shortest = max(sets.shortest, shortestLateShare*c.horizon)
	sets.index(transitions)
	return sets
}

// rarePart gives the rare ones among some causes, a key that tells them from others, and the probability of the rest.
func (c *causes) rarePart(nodes []int, causeAt []*cause) (rare []int, key string, chance float64) {
	var text []byte
	chance = 1
	for _, node := range nodes {
		if x := causeAt[node]; c.isRare[x.transition] {
			rare, text = append(rare, node), binary.AppendUvarint(text, uint64(node))
		} else {
			chance *= x.probability()
		}
	}
	return rare, string(text), chance
}

func (c *causes) fastestDecay() (fastest float64) {
	for _, x := range c.list {
		fastest = max(fastest, x.decay)
	}
	return fastest
}

// newCutSet gives nil for a set that no branch can force.
func (c *causes) newCutSet(nodes []int, causeAt []*cause, fromStart bool) *cutSet {
	s := &cutSet{timed: make([]member, 0, len(nodes))}
	for _, node := range nodes {
		x := causeAt[node]
		if !x.isDraw {
			s.timed = append(s.timed, member{cause: x})
			continue
		}
		if slices.ContainsFunc(s.draws, func(y *cause) bool { return c.net.twins[x.transition] == c.net.twins[y.transition] }) {
			return nil
		}
		s.draws = append(s.draws, x)
		needsNothing := !slices.ContainsFunc(c.Nodes[x.node].Operands[1:], func(node int) bool { return !c.normal[node] })
		s.atStart = s.atStart || fromStart && needsNothing
	}
	if len(s.timed) == 0 && !s.atStart {
		return nil
	}
	for i := range s.timed {
		m := &s.timed[i]
		for j, other := range s.timed {
			switch {
			case other.transition == m.transition && other.nth > m.nth:
				m.repeats, m.repeated, m.neededBy = m.repeats+1, m.repeated.with(j), m.neededBy.with(j)
			case other.transition != m.transition && slices.Contains(other.needs, m.cause):
				m.neededBy = m.neededBy.with(j)
				if other.nth == m.nth && slices.Contains(m.exits, int(other.transition)) {
					m.takenOver = m.takenOver.with(j)
				}
			}
		}
	}
	s.patience = c.longestFixed + patienceFactor*min(1/s.decayRate(allOf(len(s.timed)), false), c.horizon)
	return s
}

// contribution estimates what a cut set adds to the measure, up to a factor that is the same for all.
func (c *causes) contribution(s *cutSet, kind petri.MeasureKind) float64 {
	chance := 1.0
	for _, x := range s.draws {
		chance *= x.rate
	}
	for _, m := range s.timed {
		if m.takenOver != 0 {
			chance *= m.rate * c.meanTime(m.exitRate)
		} else {
			chance *= m.rate * m.duration
		}
	}
	return min(chance, 1) * c.entryFactor(kind, s.decayRate(allOf(len(s.timed)), false))
}

// entryFactor turns the probability of a state that decays at some rate into what a measure counts.
func (c *causes) entryFactor(kind petri.MeasureKind, decay float64) float64 {
	if kind == petri.Steady || kind == petri.At || kind == petri.Mean {
		return 1
	}
	if c.mission || decay == 0 {
		return 1 + decay*c.horizon
	}
	return decay * c.horizon
}

func (sets *cutSets) add(s *cutSet, twins []int) {
	sets.all = append(sets.all, s)
	for _, m := range s.timed {
		sets.watch(m.cause)
	}
	for _, x := range s.draws {
		if sets.roles[x.transition] != causeRole {
			sets.roles[x.transition] = causeRole
			sets.drawsOf[twins[x.transition]] = append(sets.drawsOf[twins[x.transition]], x.transition)
		}
	}
}

// watch has the history follow a timed cause.
func (sets *cutSets) watch(x *cause) {
	sets.roles[x.transition] = causeRole
	sets.shortest = min(sets.shortest, x.duration)
	for _, t := range x.endings {
		sets.roles[t] = repairRole
	}
}

// addUnlisted adds a stratum for the cut sets that are not listed, with its share of all contributions.
func (sets *cutSets) addUnlisted(u *unlisted, contribution float64) {
	for i := range sets.strata {
		sets.strata[i].contribution *= 1 - contribution
	}
	sets.unlisted, u.stratum = u, len(sets.strata)
	sets.strata = append(sets.strata, stratum{contribution: contribution})
	for _, leaves := range u.leaves {
		for _, leaf := range leaves {
			sets.watch(u.causeAt[leaf])
		}
	}
}

// index builds, for each transition, the trie of the sets that it can complete.
func (sets *cutSets) index(transitions int) {
	type word struct {
		causes []*cause
		set    *cutSet
	}
	var words []word
	for _, s := range sets.all {
		causes := slices.Grow(slices.Clone(s.draws), len(s.timed))
		for _, m := range s.timed {
			causes = append(causes, m.cause)
		}
		words = append(words, word{causes, s})
	}
	byNode := func(a, b *cause) int { return a.node - b.node }
	slices.SortFunc(words, func(a, b word) int { return slices.CompareFunc(a.causes, b.causes, byNode) })
	sets.containing = make([][]trieNode, transitions)
	branches := make([][]int, transitions) // the nodes of the last word of each trie
	for _, w := range words {
		for _, x := range w.causes {
			if t := x.transition; x.nth == 1 {
				sets.containing[t], branches[t] = appendWord(sets.containing[t], branches[t], w.causes, w.set)
			}
		}
	}
}

// appendWord adds a set to a trie, after all that sort before it.
func appendWord(trie []trieNode, branch []int, causes []*cause, set *cutSet) ([]trieNode, []int) {
	shared := 0
	for shared < min(len(branch), len(causes)) {
		node, x := trie[branch[shared]], causes[shared]
		if node.transition != x.transition || int(node.nth) != x.nth {
			break
		}
		shared++
	}
	branch = branch[:shared]
	for _, x := range causes[shared:] {
		for _, ancestor := range branch {
			trie[ancestor].descendants++
		}
		branch = append(branch, len(trie))
		trie = append(trie, trieNode{transition: x.transition, nth: int32(x.nth)})
	}
	trie[branch[len(branch)-1]].set = set
	return trie, branch
}
