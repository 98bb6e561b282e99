package cause

import (
	"math"
	"slices"

	"faultnet/internal/graph"
	"faultnet/internal/structure"
	"faultnet/petri"
)

const (
	// leastWeight stands for a missing rate, so that sets with such causes rank last, the smaller first.
	leastWeight = 1e-40
	// longRun is the mission that stands for the long run.
	longRun = 1e15
)

// hazardRate is about how often a timed transition fires while it can.
func (f *Finder) hazardRate(transition int) float64 {
	switch t := &f.Transitions[transition]; {
	case t.Timing == petri.Weibull: // the mean hazard over the mission
		return math.Pow(f.mission/f.Initially(t.Delay[1]), f.Initially(t.Delay[0])) / f.mission
	case t.Timing == petri.Deterministic || t.Timing == petri.Periodic:
		return 1 / f.Initially(t.Delay[0])
	case t.Timing != petri.Exponential || t.Servers > 1 || t.Servers < 0 || len(structure.LeafIndices(petri.OpTokens, t.Rate)) > 0:
		return math.Inf(1)
	case t.Rate == nil:
		return 1
	default:
		return f.Initially(t.Rate)
	}
}

// leavingRate is about how fast the tokens at the ends of some arcs are taken.
func (f *Finder) leavingRate(arcs []petri.Arc) (sum float64) {
	for _, arc := range arcs {
		if f.measure.Kind == petri.PerFlightHour && len(f.Calendar) > 0 && !f.IsTested(arc.Place) {
			sum += 1 / f.measure.Time
		}
		for _, t := range f.Takers[arc.Place] {
			if rate := f.hazardRate(t); !math.IsInf(rate, 0) {
				sum += rate
			}
		}
	}
	return sum
}

// roughProbabilities estimates the probability of each cause: that it occurs within the mission or, with
// repair, that its effect is there at one moment.
func (f *Finder) roughProbabilities(withRepair bool) []float64 {
	weights := make([]float64, len(f.Causes))
	for i, c := range f.Causes {
		for _, t := range c.Transitions {
			switch {
			case c.Drawn:
				weights[i] += f.Initially(f.Transitions[t].Rate)
			case withRepair:
				weights[i] += f.hazardRate(t) / (1/f.mission + f.leavingRate(f.Transitions[t].Outputs))
			case f.Transitions[t].Timing == petri.Deterministic:
				weights[i]++
			default:
				weights[i] += f.hazardRate(t) * f.mission
			}
		}
		weights[i] = max(weights[i], leastWeight)
		if !(weights[i] < 1) {
			weights[i] = 1
		}
	}
	return weights
}

// basicEvent is a cause, or a chain of causes in one state machine, in the terms of the classical formulas
// for cut sets (Vesely et al. 1981). Times are given as shares of the mission.
type basicEvent struct {
	// occurrences is their expected number in the mission. For a cause that only follows another,
	// as an escalation follows an upset, it is the probability that it does.
	occurrences float64
	initiating  bool    // it needs no other cause before it
	downtime    float64 // the mean time until it is repaired
	aftermath   float64 // that, and the time until all that it brings down is repaired
}

// then gives the event that both occur, one after the other.
func (e basicEvent) then(next basicEvent) basicEvent {
	return basicEvent{
		occurrences: e.occurrences * next.occurrences, initiating: e.initiating || next.initiating,
		downtime: max(e.downtime, next.downtime), aftermath: max(e.aftermath, next.aftermath),
	}
}

// unavailability is about the probability that the effect is there at the end of the mission.
func (e basicEvent) unavailability() float64 { return e.unavailabilityWith(e.downtime) }

func (e basicEvent) unavailabilityWith(downtime float64) float64 {
	if !e.initiating {
		downtime = 1
	}
	return min(1, e.occurrences*downtime)
}

// together estimates the probability that some events are down at the same time: at the end of the
// mission or, for a first passage, at any time within it. A cautious estimate errs on the high side.
func together(events []basicEvent, passage, cautious bool) float64 {
	allOccur, allDown, entries := 1.0, 1.0, 0.0
	for _, e := range events {
		downtime := e.downtime
		if cautious {
			downtime = e.aftermath
		}
		allOccur *= min(1, e.occurrences)
		allDown *= e.unavailabilityWith(downtime)
		entries += 1 / downtime
	}
	if passage {
		allDown *= max(1, entries)
	}
	if cautious {
		allDown *= caution
	}
	return min(allOccur, allDown)
}

// basicEvents gives one for each cause, once the faults are known.
func (f *Finder) basicEvents(mission float64) []basicEvent {
	aftermath := f.aftermaths(mission)
	events := make([]basicEvent, len(f.Causes))
	for i, c := range f.Causes {
		var first, following basicEvent
		for _, transition := range c.Transitions {
			t := &f.Transitions[transition]
			needed := slices.DeleteFunc(slices.Clone(t.Inputs), func(a petri.Arc) bool {
				return f.Initially(petri.Tokens(a.Place)) > 0
			})
			e := &first
			switch {
			case c.Drawn:
				e = &following
				e.occurrences += f.Initially(t.Rate)
			case len(needed) > 0:
				e = &following
				e.occurrences += min(1, f.hazardRate(transition)*min(mission, 1/f.leavingRate(needed)))
			default:
				e.initiating = true
				e.occurrences += min(f.hazardRate(transition)*mission, longRun*longRun)
			}
			e.downtime = max(e.downtime, f.downtime(transition, mission))
			e.aftermath = max(e.aftermath, e.downtime, aftermath[f.fires[transition]])
		}
		events[i] = following
		if first.initiating {
			events[i] = first
		}
		events[i].occurrences = max(events[i].occurrences, leastWeight)
	}
	return events
}

// downtime is the share of the mission for which the effect of a transition remains, if it fires at the start.
func (f *Finder) downtime(transition int, mission float64) float64 {
	repairs := f.leavingRate(f.Transitions[transition].Outputs) * mission
	if repairs == 0 {
		return 1
	}
	return -math.Expm1(-repairs) / repairs
}

// aftermaths gives for each node the greatest sum of downtimes on a way from it to the top.
func (f *Finder) aftermaths(mission float64) []float64 {
	c := f.following(nil)
	under, own := f.graph.Under(f.top, c.holds), make([]float64, len(f.graph.Nodes))
	for t, node := range f.fires {
		if under[node] {
			own[node] = f.downtime(t, mission)
		}
	}
	for node, isFatal := range f.fatal() {
		if isFatal && f.isPassage() { // it ends a first passage, so its repair plays no part
			own[node] = 0
		}
	}
	longest := make([]float64, len(own))
	graph.Components(c.users, func(members []int, _ bool) {
		inside, beyond := 0.0, 0.0
		for _, node := range members {
			inside += own[node]
			for _, user := range c.users[node] {
				beyond = max(beyond, longest[user])
			}
		}
		for _, node := range members {
			longest[node] = min(1, inside+beyond)
		}
	})
	return longest
}

// fatal tells which nodes make the top hold by themselves.
func (f *Finder) fatal() []bool {
	c, fatal := f.following(nil), make([]bool, len(f.graph.Nodes))
	for open := []int{f.top}; len(open) > 0; open = open[1:] {
		if node := open[0]; !fatal[node] && !c.holds[node] {
			fatal[node] = true
			if c.lacking[node] == 1 {
				open = append(open, f.graph.Nodes[node].Operands...)
			}
		}
	}
	return fatal
}
