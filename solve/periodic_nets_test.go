package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"faultnet/petri"
)

// The states of a tested unit.
const (
	unitUp = iota
	unitFailed
	unitMissed // it has failed in a way that no test finds
)

// testedUnit is a part of a testedSystem. An interval of zero means that it has no test.
type testedUnit struct{ failure, missed, repair, interval, first float64 }

// testedSystem fails while enough units of one of its votes are down. A common cause fails the first two units.
type testedSystem struct {
	units  []testedUnit
	votes  []unitVote
	common float64
}

type unitVote struct {
	needed int
	units  []int
}

// outOf is a system of equal units, of which so many must fail.
func outOf(needed, count int, u testedUnit) testedSystem {
	s := testedSystem{units: slices.Repeat([]testedUnit{u}, count), votes: []unitVote{{needed: needed}}}
	for i := range count {
		s.votes[0].units = append(s.votes[0].units, i)
	}
	return s
}

func (s testedSystem) net() *petri.Net {
	net := &petri.Net{TimeUnit: "h"}
	arcs := func(unit, state int) []petri.Arc { return []petri.Arc{{Place: 3*unit + state}} }
	add := func(t petri.Transition) {
		t.Name = fmt.Sprint("t", len(net.Transitions))
		net.Transitions = append(net.Transitions, t)
	}
	for i, u := range s.units {
		origin := petri.Origin{Component: fmt.Sprint("u", i)}
		for state, name := range []string{"up", "failed", "missed"} {
			net.Places = append(net.Places, petri.Place{Name: fmt.Sprint(name, i), Initial: petri.Bool(state == unitUp), Origin: origin})
		}
		move := func(from, to int, rate float64) {
			add(petri.Transition{
				Timing: petri.Exponential, Rate: petri.Const(rate), Inputs: arcs(i, from), Outputs: arcs(i, to), Origin: origin,
			})
		}
		move(unitUp, unitFailed, u.failure)
		move(unitUp, unitMissed, u.missed)
		move(unitFailed, unitUp, u.repair)
		if u.interval > 0 {
			add(petri.Transition{
				Timing: petri.Periodic, Delay: []*petri.Expr{petri.Const(u.interval), petri.Const(u.first)},
				Inputs: arcs(i, unitFailed), Outputs: arcs(i, unitUp), Origin: origin,
			})
		}
	}
	if s.common > 0 {
		struck := []petri.Arc{{Place: len(net.Places)}}
		net.Places = append(net.Places, petri.Place{Name: "struck"})
		add(petri.Transition{Timing: petri.Exponential, Rate: petri.Const(s.common), Inhibitors: struck, Outputs: struck})
		for i := range 2 {
			add(petri.Transition{Priority: 1, Tests: struck, Inputs: arcs(i, unitUp), Outputs: arcs(i, unitFailed)})
		}
		add(petri.Transition{Inputs: struck})
	}
	var votes []*petri.Expr
	for _, v := range s.votes {
		var down []*petri.Expr
		for _, i := range v.units {
			down = append(down, petri.Not(petri.Tokens(3*i)))
		}
		votes = append(votes, petri.AtLeast(v.needed, down...))
	}
	net.Conditions = []petri.Condition{{Name: "Failed", Expr: petri.Or(votes...)}}
	return net
}

func randomTestedSystem(r *rand.Rand) testedSystem {
	pick := func(values ...float64) float64 { return values[r.IntN(len(values))] }
	var s testedSystem
	for i := range 3 + r.IntN(2) {
		u := testedUnit{failure: 0.01 + 0.05*r.Float64(), missed: pick(0, 0, 0, 0.005), repair: pick(0, 0, 0.3)}
		if i == 0 || r.IntN(4) > 0 {
			u.interval = pick(4, 6, 7.5, 12)
			u.first = pick(u.interval, u.interval, u.interval/2, 1)
		}
		s.units = append(s.units, u)
	}
	s.common = pick(0, 0, 0.01)
	for range 2 {
		s.votes = append(s.votes, unitVote{2, r.Perm(len(s.units))[:2+r.IntN(2)]})
	}
	return s
}

// systemRun is one simulated life of a testedSystem. It knows nothing of nets.
type systemRun struct {
	testedSystem
	states                         []int
	downTime, entries, badFlights  float64
	isDown, wasDown, downInAFlight bool
}

func (x *systemRun) look() {
	down := slices.ContainsFunc(x.votes, func(v unitVote) bool {
		count := 0
		for _, i := range v.units {
			count += min(x.states[i], 1)
		}
		return count >= v.needed
	})
	if down && !x.isDown {
		x.entries++
	}
	x.isDown, x.wasDown, x.downInAFlight = down, x.wasDown || down, x.downInAFlight || down
}

// simulate runs up to a time. With a flight above zero, the units without a test are renewed after each.
// All times must be multiples of a quarter, so that they compare exactly.
func (s testedSystem) simulate(r *rand.Rand, end, flight float64) systemRun {
	x := systemRun{testedSystem: s, states: make([]int, len(s.units))}
	total := s.common
	for _, u := range s.units {
		total += u.failure + u.missed + u.repair
	}
	now, next := 0.0, r.ExpFloat64()/total
	wait := func(until float64) {
		if x.isDown {
			x.downTime += until - now
		}
		now = until
	}
	for tick := 0.25; tick <= end; tick += 0.25 {
		for ; next < tick; next += r.ExpFloat64() / total {
			wait(next)
			x.happen(total * r.Float64())
			x.look()
		}
		wait(tick)
		lands := flight > 0 && isMultiple(tick, flight)
		for i, u := range s.units {
			isTested := u.interval > 0 && x.states[i] == unitFailed && tick >= u.first && isMultiple(tick-u.first, u.interval)
			if isTested || u.interval == 0 && lands {
				x.states[i] = unitUp
			}
		}
		if lands && x.downInAFlight {
			x.badFlights, x.downInAFlight = x.badFlights+1, false
		}
		if x.isDown {
			x.look()
		}
	}
	return x
}

func isMultiple(x, of float64) bool { return x == of*math.Floor(x/of) }

// happen picks an event by a number below the sum of all rates. One that is not possible changes nothing.
func (x *systemRun) happen(u float64) {
	move := func(unit, from, to int) {
		if x.states[unit] == from {
			x.states[unit] = to
		}
	}
	for i, unit := range x.units {
		switch {
		case u < 0:
		case u < unit.failure:
			move(i, unitUp, unitFailed)
		case u < unit.failure+unit.missed:
			move(i, unitUp, unitMissed)
		case u < unit.failure+unit.missed+unit.repair:
			move(i, unitFailed, unitUp)
		}
		u -= unit.failure + unit.missed + unit.repair
	}
	if u >= 0 {
		move(0, unitUp, unitFailed)
		move(1, unitUp, unitFailed)
	}
}
