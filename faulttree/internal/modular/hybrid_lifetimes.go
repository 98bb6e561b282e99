package modular

import (
	"math"

	"faultnet/faulttree/internal/dft"
)

// lives knows how long the events of a graph without repair can keep changing it.
type lives struct {
	clocks []life
	last   float64 // of the point masses
	breaks []float64
	// No event fails within a time w with a chance much above (w/narrowest)^onset.
	narrowest, onset float64
}

// life is a lifetime at some factor on its hazard. An event runs through at most two, in turn.
type life struct {
	*dft.Lifetime
	factor float64
}

// newLives collects the lifetimes of a graph.
func newLives(g *dft.Graph) *lives {
	l := &lives{}
	for v := range g.Nodes {
		n := &g.Nodes[v]
		for _, step := range n.Life.Steps {
			l.last, l.breaks = max(l.last, step.Time), append(l.breaks, step.Time)
		}
		if n.Life.Ages() && n.Life.Family != dft.Table {
			l.clocks = append(l.clocks, life{&n.Life, 1})
			if n.Active != dft.None && n.Life.Dorm > 0 {
				l.clocks = append(l.clocks, life{&n.Life, n.Life.Dorm})
			}
		}
	}
	l.narrowest, l.onset = math.Inf(1), 1
	for _, c := range l.clocks {
		early, late := ageAt(c, 0.5/c.factor), ageAt(c, 1/c.factor)
		l.narrowest = min(l.narrowest, max(late-early, 1e-3*late))
		l.onset = min(l.onset, 1/math.Log2(late/early)) // the shape of a Weibull distribution
	}
	return l
}

// Breaks lists the times of the point masses after 0.
func (l *lives) Breaks() []float64 { return l.breaks }

// Horizon is a time after which anything happens with a probability below about 1e-35.
func (l *lives) Horizon() float64 {
	sum := 2 * l.last
	for _, c := range l.clocks {
		sum += ageAt(c, 80/c.factor)
	}
	return min(max(sum, math.SmallestNonzeroFloat64*(1<<60)), 1e300)
}

// Shortest is about the least of the typical lifetimes.
func (l *lives) Shortest() float64 {
	least := l.Horizon()
	for _, c := range l.clocks {
		least = min(least, ageAt(c, 1/c.factor))
	}
	return least
}

// late bounds the probability that anything happens after a time: some clock must then have run
// for its share of it.
func (l *lives) late(t float64) (sum float64) {
	if t <= l.last {
		return 1
	}
	for _, c := range l.clocks {
		_, integral := c.Hazard((t - l.last) / float64(len(l.clocks)))
		sum += math.Exp(-c.factor * integral)
		if sum >= 1 {
			return 1
		}
	}
	return sum
}

// ageAt finds an age, at most 0.1% too late, by which the integral of a hazard has reached a level.
func ageAt(c dft.Continuous, level float64) float64 {
	if l, ok := c.(life); ok && l.Family == dft.Exponential && l.Phases == 1 {
		return min(max(level/l.Rate, 0x1p-1000), 0x1p1000)
	}
	low, high := -1000.0, 1000.0 // exponents of two
	for high-low > 1e-3 {
		middle := (low + high) / 2
		if _, integral := c.Hazard(math.Exp2(middle)); integral < level {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Exp2(high)
}
