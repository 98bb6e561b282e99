package dft

import (
	"math"
	"slices"

	"faultnet/internal/bdd"
	"faultnet/internal/structure"
)

// Moment is a time, and what has been renewed before it.
type Moment struct {
	Time float64
	// Tested is the time up to which the tests have been done. It is less than Time just before a test.
	Tested float64
	// Start is when the events without a test were new.
	Start float64
}

// renewal is when an event with a schedule was last tested, or else was new.
func (m Moment) renewal(s structure.Schedule) float64 {
	if s.Interval == 0 {
		return m.Start
	}
	done := s.TestsUpTo(m.Tested)
	switch {
	case done == 0:
		return 0
	case s.Time(done) > m.Time*(1-structure.SameInstant):
		return m.Time
	}
	return s.Time(done)
}

// Span is the time since the latest test of the schedules in Since, up to the earliest of the latest tests of those
// in Until. A common cause that has struck in it keeps the members with the former down, and no others.
type Span struct{ Since, Until []structure.Schedule }

func (s *Span) length(m Moment) float64 {
	from, to := 0.0, m.Time
	for _, schedule := range s.Since {
		from = max(from, m.renewal(schedule))
	}
	for _, schedule := range s.Until {
		to = min(to, m.renewal(schedule))
	}
	return max(to-from, 0)
}

// Schedules lists those that the event depends on. The zero value may be among them.
func (l *Lifetime) Schedules() []structure.Schedule {
	if l.Span != nil {
		return l.Span.Since
	}
	return []structure.Schedule{l.Test}
}

// Age is the time for which the event has been able to fail since it was last renewed.
func (l *Lifetime) Age(m Moment) float64 {
	if l.Span != nil {
		return l.Span.length(m)
	}
	return m.Time - m.renewal(l.Test)
}

// AtMoment is At for a moment.
func (l *Lifetime) AtMoment(m Moment) bdd.Prob {
	age, done := l.Age(m), l.Test.TestsUpTo(m.Tested)
	now := l.AtAge(age)
	if done == 0 || !l.Hidden && l.Missed == 0 {
		return now
	}
	// Each interval takes the chances of being down and up at one test to those at the next.
	first := l.AtAge(l.Test.First)
	if l.Hidden {
		return l.underRepair(age).apply(l.underRepair(l.Test.Interval).power(done - 1).apply(first))
	}
	kept := math.Log1p(-l.Missed * first.P) // the logarithm of the chance that no failure has been missed
	if done > 1 {
		kept += (done - 1) * math.Log1p(-l.Missed*l.AtAge(l.Test.Interval).P)
	}
	return bdd.Prob{P: -math.Expm1(kept) + math.Exp(kept)*now.P, Q: math.Exp(kept) * now.Q}
}

// Intensity is the probability, per unit of time, that the event fails at a moment between tests.
func (l *Lifetime) Intensity(m Moment, up float64) float64 {
	if up == 0 || l.Span != nil && len(l.Span.Until) > 0 {
		return 0
	}
	rate, _ := l.Hazard(l.Age(m))
	return rate * up
}

// passage holds the chances at the end of some time, for an event that was down and one that was up at its start.
type passage struct{ fromDown, fromUp bdd.Prob }

func (p passage) apply(start bdd.Prob) bdd.Prob {
	return bdd.Prob{P: start.P*p.fromDown.P + start.Q*p.fromUp.P, Q: start.P*p.fromDown.Q + start.Q*p.fromUp.Q}
}

func (p passage) power(n float64) passage {
	result := passage{bdd.Prob{P: 1}, bdd.Prob{Q: 1}}
	for ; n >= 1 && !math.IsInf(n, 1); n = math.Floor(n / 2) {
		if math.Mod(n, 2) == 1 {
			result = passage{p.apply(result.fromDown), p.apply(result.fromUp)}
		}
		p = passage{p.apply(p.fromDown), p.apply(p.fromUp)}
	}
	return result
}

// underRepair gives the passage over a time after a test that starts a repair. The next failure stays hidden.
func (l *Lifetime) underRepair(t float64) passage {
	slow, gap := min(l.Rate, l.Repair), math.Abs(l.Rate-l.Repair)
	weight := t * math.Exp(-slow*t) // the convolution of both survival functions
	if gap*t > 0 {
		weight *= -math.Expm1(-gap*t) / (gap * t)
	}
	up := l.Repair * weight
	// Down is the complement of up, rearranged so that it keeps its digits where repair is fast.
	down := 1 - up
	if l.Repair > 2*l.Rate {
		down = (-l.Repair*math.Expm1(-l.Rate*t) - l.Rate + l.Repair*math.Exp(-l.Repair*t)) / gap
	}
	return passage{fromDown: bdd.Prob{P: min(max(down, 0), 1), Q: up}, fromUp: l.AtAge(t)}
}

// FirstFailure gives the lifetime up to the event's first failure, or nil if maintenance has a say in that.
func (l *Lifetime) FirstFailure() *Lifetime {
	if l.Span != nil || l.Maintained() && l.Phases != 1 {
		return nil
	}
	if l.Maintained() {
		return &Lifetime{Family: l.Family, Rate: l.Rate, Phases: l.Phases}
	}
	first := *l
	first.Repair = 0
	return &first
}

// mostSchedules bounds the different schedules in a common-cause group that Separate splits, into 2^n - 1 events.
const mostSchedules = 6

// Separate turns each common cause of tested events into events that are independent at any one moment, so that
// a decision diagram can hold them. A member is then down by itself, or by a strike since its last test.
// It gives the causes that it has turned.
func (g *Graph) Separate() map[int]bool {
	members := map[int][]int{}
	for v := range g.Nodes {
		if g.Nodes[v].Op == OpEvent {
			for _, cause := range g.Nodes[v].In {
				members[cause] = append(members[cause], v)
			}
		}
	}
	tied := func(v int) bool {
		n := &g.Nodes[v]
		return len(n.In) > 1 || n.Bars != nil || n.Active != None || n.Life.Repair > 0 || !n.Life.ClosedForm() || n.Life.Missed > 0
	}
	turned := map[int]bool{}
	for cause := range len(g.Nodes) {
		if g.Nodes[cause].Life.Shock && !slices.ContainsFunc(members[cause], tied) {
			g.separate(cause, members[cause])
			turned[cause] = true
		}
	}
	return turned
}

func (g *Graph) separate(cause int, members []int) {
	var schedules []structure.Schedule
	for _, v := range members {
		if !slices.Contains(schedules, g.Nodes[v].Life.Test) {
			schedules = append(schedules, g.Nodes[v].Life.Test)
		}
	}
	if len(schedules) > mostSchedules {
		return
	}
	common, strikes := g.Nodes[cause], map[structure.Schedule][]int{}
	common.Life.Shock = false
	if len(schedules) == 1 {
		common.Life.Test, strikes[schedules[0]] = schedules[0], []int{cause}
		g.Nodes[cause] = common
	} else {
		g.Nodes[cause] = Gate(OpAtLeast, 1)
		g.Nodes[cause].Source = common.Source
		for subset := 1; subset < 1<<len(schedules); subset++ {
			part, span := common, &Span{}
			part.Life.Span, part.Role = span, "strike"
			v := g.Add(part)
			g.Nodes[cause].In = append(g.Nodes[cause].In, v)
			for k, schedule := range schedules {
				if subset>>k&1 == 1 {
					span.Since, strikes[schedule] = append(span.Since, schedule), append(strikes[schedule], v)
				} else {
					span.Until = append(span.Until, schedule)
				}
			}
		}
	}
	for _, v := range members {
		own := g.Nodes[v]
		gate := Gate(OpAtLeast, 1, strikes[own.Life.Test]...)
		gate.Source, gate.Role = own.Source, own.Role
		own.In, own.Role = nil, "own"
		gate.In = append([]int{g.Add(own)}, gate.In...)
		g.Nodes[v] = gate
	}
}
