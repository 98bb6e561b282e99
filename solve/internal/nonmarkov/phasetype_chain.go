package nonmarkov

import (
	"errors"
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/solve/internal/statespace"
)

// phase is a range of the ages of a delay. At a tick the delay ends, or goes on to the next phase.
type phase struct {
	ticker        int
	rate          float64
	ends, lingers float64
}

// phaseChain is the Markov chain for one fineness. A node's key is its state, the ticks that have passed
// of the horizon, and the phase of each clock.
type phaseChain struct {
	*phasePlan
	*ctmc.Chain
	level  int
	phases []phase
	first  []uint32 // by distribution
	table  *statespace.Table
	ties   bool // two fixed delays, or one and the horizon, can end at one tick

	key []uint64
	out []clockMove
}

var errTooFine = errors.New("the chain is too large")

func (p *phasePlan) newChain(level, mostNodes int) (*phaseChain, error) {
	c := &phaseChain{phasePlan: p, level: level, first: make([]uint32, len(p.Dists)), key: make([]uint64, 1+(p.widest+1)/2)}
	c.table = statespace.NewTable(len(c.key))
	for i, dist := range p.Dists {
		c.first[i] = uint32(len(c.phases))
		if !p.used[i] {
			continue
		}
		switch {
		case p.frozen != nil && p.frozen[i]:
			c.phases = append(c.phases, phase{ticker: alone})
		case p.ticker[i] == alone:
			c.cutFreely(dist)
		default:
			c.cutEvenly(dist, p.ticker[i])
		}
	}
	var start []ctmc.Mass
	for _, m := range p.Start {
		start = append(start, ctmc.Mass{State: c.arrive(0, clockMove{To: m.State}, nil, 0), P: m.P})
	}
	var b ctmc.Builder
	edges := 0
	for n := int32(0); int(n) < c.table.Len(); n++ {
		if err := c.expand(n, func(to int32, rate float64) { b.Add(to, max(rate, 1e-300)); edges++ }, nil); err != nil {
			return nil, err
		}
		b.EndRow()
		if c.table.Len() > mostNodes || edges > 8*mostNodes {
			return nil, errTooFine
		}
		if n%4096 == 0 || int(n) == c.table.Len()-1 {
			if err := p.Check(c.table.Len()); err != nil {
				return nil, err
			}
		}
	}
	c.Chain = b.Chain(start...)
	return c, nil
}

// lastHazard is the cumulative hazard beyond which no delay is taken to last.
const lastHazard = 200

// cutEvenly adds a phase for each tick that a delay can last.
func (c *phaseChain) cutEvenly(dist Distribution, ticker int) {
	tick := c.ticks[ticker] / float64(c.level)
	most := math.MaxInt
	if c.horizon > 0 && ticker == 0 {
		most = c.horizon * c.level
	}
	before := 0.0
	for n := 1; n <= most && !math.IsInf(before, 1); n++ {
		age := float64(n) * tick
		for _, corner := range dist.Corners() {
			if math.Abs(age-corner) < 4*SameInstant*corner {
				age = corner
			}
		}
		hazard := dist.CumulativeHazard(age)
		if hazard > lastHazard {
			hazard = math.Inf(1)
		}
		c.phases = append(c.phases, phase{ticker, 1 / tick, -math.Expm1(before - hazard), math.Exp(before - hazard)})
		before = hazard
	}
}

// cutFreely adds phases of a clock's own, short where the delay is likely to end. Each has the mean
// time that the delay spends in it.
func (c *phaseChain) cutFreely(dist Distribution) {
	marks := dist.Corners()
	if marks == nil {
		marks = []float64{dist.InverseHazard(0.05), dist.InverseHazard(1), dist.InverseHazard(5), dist.InverseHazard(28)}
		if early := dist.InverseHazard(1e-12); early > marks[0]/3 {
			marks = slices.Insert(marks, 0, early)
		}
	}
	rule, from := newQuadratureRule(dist, 0, 0), 0.0
	for i, mark := range marks {
		base := from
		for n := 1; n <= c.level; n++ {
			to := base + (mark-base)*float64(n)/float64(c.level)
			if i == len(marks)-1 && n == c.level {
				to = math.Inf(1)
			}
			gain := dist.CumulativeHazard(to) - dist.CumulativeHazard(from)
			c.phases = append(c.phases, phase{
				alone, dist.Survival(from) / rule.Time(from, to), -math.Expm1(-gain), math.Exp(-gain),
			})
			from = to
		}
	}
}

func (c *phaseChain) state(n int32) int32 { return int32(c.table.Marking(n)[0] >> 32) }

func (c *phaseChain) elapsed(n int32) int { return int(uint32(c.table.Marking(n)[0])) }

// over tells whether nothing that follows matters.
func (c *phaseChain) over(state int32, elapsed int) bool {
	return c.IsGoal(state) || c.horizon > 0 && elapsed == c.horizon*c.level
}

// arrive gives the node after a move from a state whose clocks have some phases.
func (c *phaseChain) arrive(from int32, move clockMove, phases []uint32, elapsed int) int32 {
	clear(c.key)
	if c.over(move.To, elapsed) {
		elapsed = c.horizon * c.level
	} else {
		for i, clock := range c.Clocks(move.To) {
			phase := c.first[clock.Dist]
			if origin := c.Origin(from, move, clock); origin >= 0 {
				phase = phases[origin]
			}
			c.key[1+i/2] |= uint64(phase) << (32 * (i % 2))
		}
	}
	c.key[0] = uint64(move.To)<<32 | uint64(elapsed)
	n, _ := c.table.Add(c.key)
	return n
}

// tick is one tick in a node, part of the way through its clocks.
type tick struct {
	state   int32
	elapsed int
	phases  []uint32
	edge    func(to int32, rate float64)
	ended   func(due clockMask, rate float64)
}

// expand calls edge for each edge of a node, and ended for each set of clocks that can end in it.
// Either may be nil.
func (c *phaseChain) expand(n int32, edge func(int32, float64), ended func(clockMask, float64)) error {
	var space [16]uint32
	t := tick{c.state(n), c.elapsed(n), space[:0], edge, ended}
	if c.over(t.state, t.elapsed) {
		return nil
	}
	for i := range c.Clocks(t.state) {
		t.phases = append(t.phases, uint32(c.table.Marking(n)[1+i/2]>>(32*(i%2))))
	}
	moves, err := c.Moves(t.state)
	for _, move := range moves {
		if move.Clock < 0 && edge != nil {
			edge(c.arrive(t.state, move, t.phases, t.elapsed), move.Rate)
		}
	}
	var done clockMask
	if c.horizon > 0 && err == nil {
		done = c.members(t.phases, 0)
		later := t
		later.elapsed++
		err = c.branch(later, done, 0, float64(c.level)/c.ticks[0])
	}
	for i, id := range t.phases {
		if done.Has(i) || err != nil {
			continue
		}
		members := clockMask(1) << i
		if ticker := c.phases[id].ticker; ticker != alone {
			members = c.members(t.phases, ticker)
		}
		done, err = done|members, c.branch(t, members, 0, c.phases[id].rate)
	}
	return err
}

func (c *phaseChain) members(phases []uint32, ticker int) (members clockMask) {
	for i, id := range phases {
		if c.phases[id].ticker == ticker {
			members |= 1 << i
		}
	}
	return members
}

// branch lets each of some clocks end or go on.
func (c *phaseChain) branch(t tick, open, due clockMask, rate float64) error {
	if open == 0 {
		return c.finish(t, due, rate)
	}
	i := (open&-open - 1).Count()
	p, rest := c.phases[t.phases[i]], open&(open-1)
	if p.ends > 0 {
		if err := c.branch(t, rest, due|1<<i, rate*p.ends); err != nil {
			return err
		}
	}
	if p.lingers == 0 {
		return nil
	}
	t.phases[i]++
	err := c.branch(t, rest, due, rate*p.lingers)
	t.phases[i]--
	return err
}

func (c *phaseChain) finish(t tick, due clockMask, rate float64) (err error) {
	if t.ended != nil {
		t.ended(due, rate)
	}
	if t.edge == nil {
		return nil
	}
	if due == 0 {
		t.edge(c.arrive(t.state, clockMove{To: t.state, Kept: 1<<len(t.phases) - 1}, t.phases, t.elapsed), rate)
		return nil
	}
	fixed := 0
	for i, clock := range c.Clocks(t.state) {
		if due.Has(i) && c.Dists[clock.Dist].IsFixed() {
			fixed++
		}
	}
	c.ties = c.ties || fixed > 1 || fixed == 1 && c.horizon > 0 && t.elapsed == c.horizon*c.level
	c.out, err = c.End(c.out[:0], t.state, due, nil)
	for _, move := range c.out {
		t.edge(c.arrive(t.state, move, t.phases, t.elapsed), rate*move.Rate)
	}
	return err
}

func (c *phaseChain) set(holds func(state int32) bool) ctmc.Set {
	return ctmc.SetOf(c.States(), func(n int32) bool { return holds(c.state(n)) })
}
