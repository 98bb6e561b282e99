package phased

import (
	"math"
	"slices"

	"faultnet/internal/graph"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// Flights gives the number of flights of some length in the common multiple of the flight and all test intervals,
// or in as many such periods as it takes for every test to have been made. It is infinite if there is no such multiple.
func Flights(tests structure.Calendar, flight float64) float64 {
	period := tests.With(structure.Schedule{Interval: flight}).Period()
	if math.IsInf(period, 1) {
		return period
	}
	periods := 1.0
	if structure.Earlier(period, tests.Start()) {
		periods = math.Ceil(tests.Start() / period)
	}
	return periods * math.Round(period/flight)
}

// flights adds to a copy of a folded net. What was there keeps its index.
type flights struct {
	*petri.Net
	length *petri.Expr
}

func newFlights(net *petri.Net, length float64) flights {
	return flights{structure.Copy(net), petri.Const(length)}
}

// between adds a transition that fires between two flights.
func (f flights) between(place int, t petri.Transition) {
	t.Name, t.Origin = f.Places[place].Name+" (next flight)", f.Places[place].Origin
	t.Timing, t.Delay = petri.Periodic, []*petri.Expr{f.length, f.length}
	f.Transitions = append(f.Transitions, t)
}

func (f flights) addPlace(name string, origin petri.Origin) []petri.Arc {
	f.Places = append(f.Places, petri.Place{Name: name, Initial: petri.Const(0), Origin: origin})
	return []petri.Arc{{Place: len(f.Places) - 1}}
}

func (f flights) initial(place int) float64 {
	if e := f.Places[place].Initial; e != nil {
		return e.Value
	}
	return 0
}

// WithFlights gives a folded net in which the places that are not tested get their initial marking after each flight,
// and their delays start afresh. Any places beyond the list count as not tested.
func WithFlights(net *petri.Net, tested []bool, length float64) *petri.Net {
	f := newFlights(net, length)
	isTested := func(p int) bool { return p < len(tested) && tested[p] }
	changed := make([]bool, len(net.Places))
	_, above := structure.OuterPriorities(net)
	for i := range net.Transitions {
		changes := structure.Changes(&net.Transitions[i])
		for _, c := range changes {
			changed[c.Place] = true
		}
		timing := net.Transitions[i].Timing
		movesTested := slices.ContainsFunc(changes, func(c structure.Change) bool { return isTested(c.Place) })
		if timing > petri.Exponential && timing != petri.Periodic && !movesTested {
			f.restart(i, above)
		}
	}
	homes, bounds := f.homes(net, isTested), structure.PlaceBounds(net)
	for p := range net.Places {
		own, tokens := []petri.Arc{{Place: p}}, f.initial(p)
		switch home, isState := homes[p]; {
		case isTested(p) || !changed[p] || isState && home == p:
		case isState:
			f.between(p, petri.Transition{Inputs: own, Outputs: []petri.Arc{{Place: home}}})
		case bounds[p] == 1 && tokens == 0:
			f.between(p, petri.Transition{Inputs: own})
		case bounds[p] == 1:
			f.between(p, petri.Transition{Inhibitors: own, Outputs: own})
		default:
			t := petri.Transition{
				Guard:  petri.Apply(petri.OpNe, petri.Tokens(p), petri.Const(tokens)),
				Inputs: []petri.Arc{{Place: p, Weight: petri.Tokens(p)}},
			}
			if tokens > 0 {
				t.Outputs = []petri.Arc{{Place: p, Weight: petri.Const(tokens)}}
			}
			f.between(p, t)
		}
	}
	return f.Net
}

// restart takes concession from a delay for no time between two flights.
func (f flights) restart(transition, priority int) {
	t := &f.Transitions[transition]
	mark := f.addPlace(t.Name+" (on the ground)", t.Origin)
	t.Inhibitors = slices.Concat(t.Inhibitors, mark)
	f.Transitions = append(f.Transitions, petri.Transition{Name: t.Name + " (takes off)", Priority: priority, Inputs: mark})
	f.between(mark[0].Place, petri.Transition{Inhibitors: mark, Outputs: mark})
}

// homes gives, for each state of a state machine without tests, its initial state. A reset that moves the one token
// keeps the machine in a form that the reductions know.
func (f flights) homes(net *petri.Net, isTested func(int) bool) map[int]int {
	machines := graph.NewUnionFind(len(net.Places))
	changes := make([][]structure.Change, len(net.Transitions))
	for i := range net.Transitions {
		changes[i] = structure.Changes(&net.Transitions[i])
		if c := changes[i]; len(c) == 2 && c[0].Takes != c[1].Takes {
			machines.Union(c[0].Place, c[1].Place)
		}
	}
	unfit := make([]bool, len(net.Places))
	for _, list := range changes {
		balance := map[int]int{}
		for _, c := range list {
			root := machines.Find(c.Place)
			balance[root], unfit[root] = balance[root]+c.By, unfit[root] || c.Varies || isTested(c.Place)
		}
		for root, by := range balance {
			unfit[root] = unfit[root] || by != 0
		}
	}
	tokens, starts := make([]float64, len(net.Places)), make([]int, len(net.Places))
	for p := range net.Places {
		if root := machines.Find(p); f.initial(p) > 0 {
			tokens[root], starts[root] = tokens[root]+f.initial(p), p
		}
	}
	homes := map[int]int{}
	for p := range net.Places {
		if root := machines.Find(p); !unfit[root] && tokens[root] == 1 {
			homes[p] = starts[root]
		}
	}
	return homes
}

// CountingFlights adds a transition that fires at the end of each flight in which the condition of a measure has held.
func CountingFlights(net *petri.Net, m petri.Measure) (counting *petri.Net, transition int) {
	f := newFlights(net, m.Time)
	below, _ := structure.OuterPriorities(net)
	held := f.addPlace("(the condition has held in this flight)", petri.Origin{})
	f.Transitions = append(f.Transitions, petri.Transition{
		Name: "(the condition comes to hold)", Priority: below, Guard: m.Expr, Inhibitors: held, Outputs: held,
	})
	f.between(held[0].Place, petri.Transition{Inputs: held})
	return f.Net, len(f.Transitions) - 1
}

// Lasting finds, among some transitions of a task's net, a timed one after which its part may never be as it was,
// whatever tests are made. It gives nil if it finds none. It passes over the parts that have many states.
func Lasting(t planner.Task, transitions []int) *petri.Transition {
	const mostStates = 1 << 8
	index, seen := structure.NewIndex(t.Net), map[int]bool{}
	t.LimitStates(mostStates)
	for _, i := range transitions {
		if seen[i] || t.Net.Transitions[i].Timing != petri.Exponential {
			continue
		}
		var places []int
		for _, c := range structure.Changes(&t.Net.Transitions[i]) {
			places = append(places, c.Place)
		}
		part, own := index.Extract(index.Of(places, nil)), t
		for _, other := range part.Transitions {
			seen[other] = true
		}
		own.Net = part.Net
		if s, err := Explore(own, nil, NoTransition); err == nil && !s.IsRecurrent() {
			return &t.Net.Transitions[i]
		}
	}
	return nil
}
