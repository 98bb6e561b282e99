package nonmarkov

import (
	"math"
	"slices"

	"faultnet/internal/work"
)

// alone is the ticker of a distribution whose clocks each have phases of their own.
const alone = -1

// phasePlan says how each distribution is cut into phases.
type phasePlan struct {
	*clockGraph
	used    []bool    // by distribution
	frozen  []bool    // by distribution, if not nil: its delays never end
	ticker  []int     // by distribution
	ticks   []float64 // by ticker: the mean time between ticks in the coarsest chain
	widest  int       // the most clocks in a state
	horizon int       // the ticks of ticker 0 until the time of the measure; zero if it is not counted

	// Pairs of bounded distributions, the lesser index first.
	overlap map[[2]int32]bool // true if one can start at a fixed distance from the other
	escort  map[int32]int32   // for a distribution without bounds, a fixed delay that can start with it
	racing  bool              // any two bounded delays overlap
}

func giveUp(format string, args ...any) error { return work.Stopf(work.Convergence, format, args...) }

// newPhasePlan explores the graph.
func newPhasePlan(g *clockGraph) (*phasePlan, error) {
	p := &phasePlan{clockGraph: g, overlap: map[[2]int32]bool{}, escort: map[int32]int32{}}
	for _, m := range g.Start {
		p.note(m.State, func(runningClock) bool { return true }, true)
	}
	for s := int32(0); int(s) < g.Table.Len(); s++ {
		if err := p.survey(s); err != nil {
			return nil, err
		}
	}
	p.used = append(p.used, make([]bool, len(g.Dists)-len(p.used))...)
	return p, nil
}

// approaches lists whether to count the time of a transient measure in ticks, in the order to try.
// Counting is exact about ties with that time, but multiplies the nodes.
func (p phasePlan) approaches(time float64) []bool {
	const few = 24
	switch err := p.arrange(time, true); {
	case time == 0 || err == nil && p.horizon == 0:
		return []bool{false}
	case err == nil && p.horizon > few:
		return []bool{false, true}
	}
	return []bool{true, false}
}

// arrange gives the distributions their tickers.
func (p *phasePlan) arrange(time float64, counted bool) error {
	p.ticker = slices.Repeat([]int{alone}, len(p.used))
	if counted && time > 0 {
		if err := p.countTime(time); err != nil {
			return err
		}
	}
	if err := p.shareTicks(); err != nil {
		return err
	}
	// The phases of a lifetime and of the age at which it is cut short are then the same.
	for i, fixed := range p.escort {
		if dist, tick := p.Dists[i], p.ticks[p.ticker[fixed]]; p.ticker[i] == alone && tick < 8*dist.Spread() &&
			dist.InverseHazard(lastHazard) < 4000*tick {
			p.ticker[i] = p.ticker[fixed]
		}
	}
	return nil
}

func (p *phasePlan) bounded(dist int32) bool { return p.Dists[dist].Corners() != nil }

func (p *phasePlan) survey(s int32) error {
	if s%1024 == 0 || int(s) == p.Table.Len()-1 {
		if err := p.Check(p.Table.Len()); err != nil {
			return err
		}
		if p.Table.Len() > mostNodes/16 {
			return giveUp("there are too many markings to add phases to them")
		}
	}
	if p.IsGoal(s) {
		return nil
	}
	p.widest = max(p.widest, len(p.Clocks(s)))
	moves, err := p.Moves(s)
	for _, move := range moves {
		if !p.IsGoal(move.To) {
			p.note(move.To, func(c runningClock) bool {
				return p.Origin(s, move, c) < 0
			}, move.Clock >= 0 && p.bounded(p.Clocks(s)[move.Clock].Dist))
		}
	}
	return err
}

// note records the distributions in a state that a move enters, which is sharp if it ends a bounded delay.
func (p *phasePlan) note(s int32, starts func(runningClock) bool, sharp bool) {
	p.used = append(p.used, make([]bool, len(p.Dists)-len(p.used))...)
	for i, a := range p.Clocks(s) {
		p.used[a.Dist] = true
		for _, b := range p.Clocks(s)[:i] {
			switch together := starts(a) && starts(b); {
			case p.bounded(a.Dist) && p.bounded(b.Dist):
				pair := [2]int32{min(a.Dist, b.Dist), max(a.Dist, b.Dist)}
				p.overlap[pair] = p.overlap[pair] || together || sharp && (starts(a) || starts(b))
				p.racing = true
			case together && p.Dists[a.Dist].IsFixed():
				p.escort[b.Dist] = a.Dist
			case together && p.Dists[b.Dist].IsFixed():
				p.escort[a.Dist] = b.Dist
			}
		}
	}
}

// countTime lets the time of the measure, and the delays that are not brief beside it, share ticks.
func (p *phasePlan) countTime(time float64) error {
	const mostTicks = 2000
	var corners []float64
	var members []int
	finest := time
	for i, dist := range p.Dists {
		if !p.used[i] || dist.Median() < briefDelay*time {
			continue
		}
		members = append(members, i)
		corners = append(corners, slices.DeleteFunc(dist.Corners(), func(age float64) bool {
			return age > time*(1+SameInstant)
		})...)
		if dist.Corners() == nil {
			finest = min(finest, max(dist.Spread(), dist.InverseHazard(1e-12)-time))
		}
	}
	if members == nil {
		return nil
	}
	ticks := commonTicks(time, corners, mostTicks)
	p.horizon = ticks * int(min(math.Ceil(time/float64(max(ticks, 1))/finest), mostTicks+1))
	if p.horizon == 0 || p.horizon > mostTicks {
		return giveUp("the delays and the time of the measure have no common step that is long enough")
	}
	p.ticks = []float64{time / float64(p.horizon)}
	for _, i := range members {
		p.ticker[i] = 0
	}
	return nil
}

// shareTicks gives each remaining bounded distribution a ticker. Those that overlap share one if that is cheap,
// or if they can stay in step.
func (p *phasePlan) shareTicks() error {
	const cheap, bearable = 4, 400
	var corners [][]float64
	if p.horizon > 0 {
		corners = [][]float64{nil}
	}
	counted := len(corners)
	for i, dist := range p.Dists {
		if !p.used[i] || p.ticker[i] != alone || dist.Corners() == nil {
			continue
		}
		if commonTicks(slices.Max(dist.Corners()), dist.Corners(), bearable) > 0 {
			p.ticker[i], corners = len(corners), append(corners, dist.Corners())
		}
	}
	for _, most := range []int{bearable, cheap} {
		for _, pair := range p.pairs() {
			a, b := p.ticker[pair[0]], p.ticker[pair[1]]
			if a == b || min(a, b) < counted || p.overlap[pair] != (most == bearable) {
				continue
			}
			if both := slices.Concat(corners[a], corners[b]); commonTicks(slices.Max(both), both, most) > 0 {
				corners[a] = both
				p.join(a, b)
			}
		}
	}
	for _, list := range corners[counted:] {
		p.ticks = append(p.ticks, slices.Max(list)/float64(commonTicks(slices.Max(list), list, bearable)))
	}
	for _, pair := range p.pairs() {
		if p.overlap[pair] && p.ticker[pair[0]] != p.ticker[pair[1]] && p.alike(pair[0], pair[1]) {
			return giveUp("fixed delays of %g and %g can stay in step, and have no common step that is long enough",
				p.Dists[pair[0]].A, p.Dists[pair[1]].A)
		}
	}
	return nil
}

// join moves the distributions of one ticker to another.
func (p *phasePlan) join(into, from int) {
	for i := range p.ticker {
		if p.ticker[i] == from {
			p.ticker[i] = into
		}
	}
}

func (p *phasePlan) pairs() (pairs [][2]int32) {
	for pair := range p.overlap {
		pairs = append(pairs, pair)
	}
	slices.SortFunc(pairs, func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
	return pairs
}

// alike tells whether two distributions are so sharp, and so near each other, that they may end almost together.
func (p *phasePlan) alike(a, b int32) bool {
	x, y := p.Dists[a], p.Dists[b]
	low, high := min(x.Median(), y.Median()), max(x.Median(), y.Median())
	return high < 20*low && 20*(x.Spread()+y.Spread()) < low
}

// powers lists the powers of the phase length in the error, of which there are others than the whole
// ones where a density is not smooth at age zero.
func (p *phasePlan) powers() []float64 {
	powers := []float64{1, 2, 3, 4, 5, 6, 7, 8}
	for i, dist := range p.Dists {
		if shape, ok := dist.Onset(); ok && p.used[i] {
			powers = append(powers, 1+shape, 2+shape, 3+shape, 1+2*shape, 2+2*shape)
		}
	}
	slices.Sort(powers)
	return slices.CompactFunc(powers, func(a, b float64) bool { return math.Abs(a-b) < 0.02 })
}
