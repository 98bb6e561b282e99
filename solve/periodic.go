package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
	"faultnet/solve/internal/nonmarkov"
	"faultnet/solve/internal/phased"
	"faultnet/solve/internal/reduce"
)

// This file prepares the means over time for the engines. Those give an entry rate, or a number of flights that meet
// a condition, for each unit of the net's time.

var errDeadlockInFlight = errors.New("per_flight_hour cannot ask for a deadlock in a net with periodic tests")

// leaves solves measures that are no formulas.
func (r *run) leaves(measures []petri.Measure, aim planner.Aim) []planner.Outcome {
	if !slices.ContainsFunc(measures, planner.IsMeanOverTime) {
		return r.byCone(measures, aim)
	}
	outcomes, asked := make([]planner.Outcome, len(measures)), slices.Clone(measures)
	var together []int
	for i, m := range measures {
		if m.Kind == petri.PerFlightHour && r.dependsOnTests(m) {
			outcomes[i] = r.overFlights(m, aim)
			continue
		}
		// Without tests every flight is the first, and a condition that lasts has one entry if it has any.
		if m.Kind == petri.PerFlightHour || m.Kind == petri.PerHour && r.isPermanentFailure(m) {
			asked[i].Kind = petri.Within
		}
		together = append(together, i)
	}
	for k, o := range r.byCone(planner.Pick(asked, together), aim) {
		i := together[k]
		if asked[i].Kind != measures[i].Kind {
			o = o.Scaled(1 / measures[i].Time)
		} else if measures[i].Kind == petri.PerHour {
			o = r.withEntryAtStart(measures[i], o, aim)
		}
		outcomes[i] = o
	}
	hour, _ := units.Convert(1, "h", cmp.Or(r.source.Net.TimeUnit, units.Default)) // the net is valid
	for i, m := range measures {
		if m.Kind == petri.PerHour || m.Kind == petri.PerFlightHour {
			outcomes[i] = outcomes[i].Scaled(hour)
		}
	}
	return outcomes
}

// runCone hands a cone to the planner, once the tests of the time zero have been made.
func runCone(t planner.Task) []planner.Outcome {
	net, err := phased.WithoutTestsAtZero(t.Net, t.Budget)
	if err != nil {
		return t.Fail(err)
	}
	t.Net = net
	return t.Run(planner.OfCone)
}

func (r *run) dependsOnTests(m petri.Measure) bool {
	m.Expr = r.simple.Fold(m.Expr)
	return slices.ContainsFunc(planner.Pick(r.simple.Net.Transitions, r.simple.OfMeasure(m).Transitions), structure.IsPeriodic)
}

// isPermanentFailure is true only if the condition of a measure does not hold at the start, and never ends.
func (r *run) isPermanentFailure(m petri.Measure) bool {
	m.Expr = r.simple.Fold(m.Expr)
	part := r.simple.Extract(r.simple.OfMeasure(m))
	model := reduce.NewModel(part.Net, []petri.Measure{part.Measure(m)})
	return model != nil && !r.simple.HoldsAtStart(m.Expr) &&
		reduce.NewMonotonicity(model, model.StateMachines(), reduce.AnyStep).Permanent(model.Truth(model.Goals[0]))
}

// withEntryAtStart adds the entry that immediate transitions make before any time has passed, such as a failure
// with a fixed probability.
func (r *run) withEntryAtStart(m petri.Measure, later planner.Outcome, aim planner.Aim) planner.Outcome {
	m.Expr = r.simple.Fold(m.Expr)
	if !later.HasInterval() || r.simple.HoldsAtStart(m.Expr) || !r.mayStartIn(m) {
		return later
	}
	first := r.byCone([]petri.Measure{{Name: m.Name, Kind: petri.At, Expr: m.Expr}}, aim)[0]
	return later.Plus(first.Scaled(1 / m.Time))
}

// mayStartIn is false only if a condition cannot come to hold at the time zero.
func (r *run) mayStartIn(m petri.Measure) bool {
	part := r.simple.Extract(r.simple.OfMeasure(m))
	net := nonmarkov.ReduceDelays(part.Net)
	net.Transitions = slices.DeleteFunc(net.Transitions, func(t petri.Transition) bool {
		return t.Timing != petri.Immediate && (t.Timing != petri.Periodic || structure.ScheduleOf(&t).First > 0)
	})
	return !structure.IsZero(structure.NewIndex(net).Simplify(nil).Fold(part.Expr(m.Expr)))
}

// overFlights solves a measure for each flight hour in a net that renews the parts without a test after each flight.
func (r *run) overFlights(m petri.Measure, aim planner.Aim) planner.Outcome {
	m.Expr = r.simple.Fold(m.Expr)
	if structure.UsesDeadlock(m.Expr) {
		return planner.Failure(errDeadlockInFlight)
	}
	whole := planner.Task{Net: r.simple.Net, Measures: []petri.Measure{m}}
	if r.needsLatch(m, r.simple.OfMeasure(m)) {
		whole = latched(whole)
	}
	flying, tested := *r, structure.TestedPlaces(r.source.Net)
	flying.simple = structure.NewIndex(phased.WithFlights(whole.Net, tested, m.Time)).Simplify(nil)
	flying.flights = phased.Flights(r.calendar, m.Time)
	o := flying.byCone(whole.Measures, aim)[0]
	o.Caveats = append(slices.Clip(o.Caveats), flying.flightCaveats(whole.Measures[0], tested)...)
	return o
}

// flightCaveats warns of a failure of a tested part that no test undoes, since the flights that are averaged may be
// far fewer than those of a lifetime.
func (r *run) flightCaveats(m petri.Measure, tested []bool) []petri.Caveat {
	cone := r.simple.OfMeasure(m)
	cone.Transitions = slices.DeleteFunc(cone.Transitions, func(t int) bool {
		return !slices.ContainsFunc(structure.Changes(&r.simple.Net.Transitions[t]), func(c structure.Change) bool {
			return c.Place < len(tested) && tested[c.Place]
		})
	})
	lasting := phased.Lasting(r.task(r.simple.Net, DefaultPrecision), cone.Transitions)
	if lasting == nil || math.IsInf(r.flights, 1) {
		return nil
	}
	text := fmt.Sprintf("some failures of %s outlast every test, and per_flight_hour counts those of the first %.6g %s only",
		cmp.Or(lasting.Origin.Component, lasting.Name), r.flights*m.Time, cmp.Or(r.source.Net.TimeUnit, units.Default))
	return []petri.Caveat{{Kind: petri.Assumed, Direction: petri.Higher, Origin: lasting.Origin, Text: text}}
}
