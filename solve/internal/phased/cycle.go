package phased

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
	"faultnet/internal/structure"
)

// cycle is a stretch of time that repeats. It runs from just after one instant of its schedule to just after the next.
type cycle struct {
	structure.Schedule
	*process
	once func(p []float64) (gain float64, err error)
	// rows holds, for one cycle and its doublings, the outcome from those states that have been needed.
	rows     []map[int32]*row
	asked    float64 // the cycles that tracks have had to go through
	tooLarge bool    // it can begin in too many states
}

type row struct {
	outcomes []ctmc.Mass
	gain     float64
}

func (p *process) findCycles() {
	c := p.Calendar
	if len(c) == 0 {
		return
	}
	if length := c.Period(); !math.IsInf(length, 1) {
		// The more tests are due at its start, the fewer states a period can begin in.
		start := c.Start()
		if start <= length && dueAt(c, length) == 1<<len(c)-1 {
			start = length
		}
		p.period = p.newCycle(structure.Schedule{Interval: length, First: start}, func(distribution []float64) (float64, error) {
			t := Track{process: p, P: distribution, now: start}
			err := t.Run(start + length)
			return t.gain.Total(), err
		})
	}
	if alone := p.jumps[1]; len(c) > 1 && alone != nil {
		p.beat = p.newCycle(c[0], func(distribution []float64) (float64, error) {
			gain, err := p.evolve(distribution, c[0].Interval, p.rates)
			return gain + p.jump(alone, distribution), err
		})
	}
}

func (p *process) newCycle(s structure.Schedule, once func([]float64) (float64, error)) *cycle {
	return &cycle{Schedule: s, process: p, once: once, rows: []map[int32]*row{{}}}
}

// repeatCycles goes through as many whole cycles as end before a time, where that is quicker than phase by phase.
func (t *Track) repeatCycles(to float64) error {
	if err := t.repeat(t.period, to); err != nil || t.beat == nil {
		return err
	}
	return t.repeat(t.beat, min(to, t.Calendar[1:].After(t.now)))
}

func (t *Track) repeat(c *cycle, to float64) error {
	if c == nil || c.tooLarge || !c.IsDue(t.now) {
		return nil
	}
	count := math.Floor((to - t.now) / c.Interval)
	if !structure.Earlier(t.now+count*c.Interval, to) {
		count--
	}
	if count < 1 {
		return nil
	}
	end := c.First + (math.Round((t.now-c.First)/c.Interval)+count)*c.Interval
	c.asked = max(c.asked+1, count)
	states, err := c.close(t.P, int(min(c.asked/2, mostCycleStates)))
	if states == nil {
		return err
	}
	for level := 0; count > 0 && err == nil; level++ {
		times := count
		if count > 1 && math.Ldexp(c.asked, -level) > float64(len(states)) { // a square pays
			times = math.Mod(count, 2)
		}
		count = (count - times) / 2
		for ; times > 0 && err == nil; times-- {
			var gain float64
			gain, err = c.apply(level, t.P)
			t.gain.Add(gain)
		}
	}
	t.now = end
	return err
}

// close lists the states in which this cycle or a later one can begin, and makes their rows. It gives nil if they
// are more than some number.
func (c *cycle) close(p []float64, most int) ([]int32, error) {
	var states []int32
	seen := make([]bool, len(p))
	for state, x := range p {
		if x > 0 {
			seen[state], states = true, append(states, int32(state))
		}
	}
	mark, known := c.Done(), len(c.rows[0])
	for i := 0; i < len(states); i++ {
		if len(states) > most {
			c.tooLarge = len(states) > mostCycleStates
			return nil, nil
		}
		r, err := c.row(0, states[i])
		if err != nil {
			return nil, err
		}
		for _, to := range r.outcomes {
			if !seen[to.State] {
				seen[to.State], states = true, append(states, to.State)
			}
		}
		if len(states) > most {
			continue
		}
		if err := c.Project(mark, float64(len(c.rows[0])-known), float64(len(states)-i-1)); err != nil {
			return nil, err
		}
	}
	return states, nil
}

// row gives the outcome of 2^level cycles from a state.
func (c *cycle) row(level int, state int32) (*row, error) {
	for level >= len(c.rows) {
		c.rows = append(c.rows, map[int32]*row{})
	}
	if r := c.rows[level][state]; r != nil {
		return r, nil
	}
	r, p := new(row), make([]float64, c.Chain.States())
	p[state] = 1
	var err error
	if level == 0 {
		r.gain, err = c.once(p)
	}
	for half := 0; half < 2 && level > 0 && err == nil; half++ {
		var gain float64
		gain, err = c.apply(level-1, p)
		r.gain += gain
	}
	if err != nil {
		return nil, err
	}
	// The row is made to sum to 1, or else each squaring would double the rounding error in the chance of staying put.
	total := floats.Sum(p)
	for to, x := range p {
		if x > 0 {
			r.outcomes = append(r.outcomes, ctmc.Mass{State: int32(to), P: x / total})
		}
	}
	c.rows[level][state] = r
	return r, nil
}

// apply moves p on by 2^level cycles.
func (c *cycle) apply(level int, p []float64) (gain float64, err error) {
	before, terms := slices.Clone(p), len(p)
	clear(p)
	for state, x := range before {
		if x == 0 {
			continue
		}
		r, err := c.row(level, int32(state))
		if err != nil {
			return 0, err
		}
		spread(p, x, r.outcomes)
		gain, terms = gain+x*r.gain, terms+len(r.outcomes)+workPerPhase/50
	}
	c.operations++
	return gain, c.Add(2 * float64(terms))
}
