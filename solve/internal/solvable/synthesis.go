package solvable

import (
	"fmt"
	"math"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// encoding gives each state of a chain a marking of its own.
type encoding struct {
	places   []petri.Place
	markings []structure.Marking
}

func newEncoding(c *chain) *encoding {
	return &encoding{markings: make([]structure.Marking, len(c.states))}
}

// place gives the place that has certain tokens in each state. It adds one unless it has such a place.
func (e *encoding) place(name string, origin petri.Origin, tokens func(state int) int32) (index int, added bool) {
	for p := range e.places {
		same := true
		for s := 0; same && s < len(e.markings); s++ {
			same = e.markings[s][p] == tokens(s)
		}
		if same {
			return p, false
		}
	}
	e.places = append(e.places, petri.Place{Name: name, Origin: origin})
	for s := range e.markings {
		e.markings[s] = append(e.markings[s], tokens(s))
	}
	return len(e.places) - 1, true
}

// flag is place for one that has a token in some states.
func (e *encoding) flag(name string, holds func(state int) bool) int {
	p, _ := e.place(name, petri.Origin{}, func(s int) int32 { return int32(petri.Bool(holds(s)).Value) })
	return p
}

// inOwnPlaces uses the places of the model. Those that always have the same tokens become one.
func inOwnPlaces(c *chain, _ int) *encoding {
	e, names := newEncoding(c), map[int][]string{}
	for p, place := range c.places {
		tokens := func(s int) int32 {
			if c.states[s].marking == nil {
				return 0
			}
			return c.states[s].marking[p]
		}
		varies := false
		for s := range c.states {
			varies = varies || tokens(s) != tokens(0)
		}
		if !varies {
			continue
		}
		index, added := e.place(place.Name, place.Origin, tokens)
		names[index] = append(names[index], place.Name)
		if !added {
			e.places[index].Name = listed(names[index], "and")
			if place.Origin.Component != e.places[index].Origin.Component {
				e.places[index].Origin = petri.Origin{}
			}
		}
	}
	return e
}

// inDigits numbers the first so many states, and has a place for each value of each digit. With one
// digit, that is a place for each state.
func inDigits(digits int) func(*chain, int) *encoding {
	return func(c *chain, states int) *encoding {
		e, base := newEncoding(c), int(math.Ceil(math.Pow(float64(states), 1/float64(digits))))
		for digit, unit := 1, 1; digit <= digits; digit, unit = digit+1, unit*base {
			for value := 0; value < base && value*unit < states; value++ {
				name := fmt.Sprintf("digit %d is %d", digit, value)
				if digits == 1 {
					name = c.states[value].name
				}
				e.flag(name, func(s int) bool { return s < states && s/unit%base == value })
			}
		}
		return e
	}
}

// move is all edges that change the marking in the same way.
type move struct {
	effect    []int32
	immediate bool
	edges     map[int]edge // by the state that they leave
}

// net gives a net whose reachability graph is the chain, from its first state of the start. The edges of
// the vanishing state, which may be -1, become immediate transitions. It gives nil if that takes more than
// so many arcs.
func (e *encoding) net(c *chain, vanishing, limit int) *petri.Net {
	var moves []*move
	known := map[string]*move{}
	for from, s := range c.states {
		for _, out := range s.edges {
			effect := slices.Clone(e.markings[out.to])
			for p, tokens := range e.markings[from] {
				effect[p] -= tokens
			}
			key := fmt.Sprint(from == vanishing, sparse(effect))
			if known[key] == nil {
				known[key] = &move{effect, from == vanishing, map[int]edge{}}
				moves = append(moves, known[key])
			}
			out.rate = rounded(out.rate)
			known[key].edges[from] = out
		}
		if len(moves) > limit {
			return nil
		}
	}
	net := &petri.Net{Places: slices.Clone(e.places)}
	for p, tokens := range e.markings[c.start[0].to] {
		if tokens > 0 {
			net.Places[p].Initial = petri.Const(float64(tokens))
		}
	}
	for _, m := range moves {
		var t petri.Transition
		for _, change := range sparse(m.effect) {
			if p, by := int(change[0]), change[1]; by < 0 {
				t.Inputs = append(t.Inputs, arc(p, -by))
			} else {
				t.Outputs = append(t.Outputs, arc(p, by))
			}
		}
		if !m.immediate {
			t.Timing = petri.Exponential
		}
		var supplied []int // the states that have the tokens which it takes
		for s, marking := range e.markings {
			if !slices.ContainsFunc(t.Inputs, func(a petri.Arc) bool { return marking[a.Place] < -m.effect[a.Place] }) {
				supplied = append(supplied, s)
			}
		}
		net.Transitions = append(net.Transitions, e.transitions(m, t, supplied)...)
		if arcsOf(net) > limit {
			return nil
		}
	}
	return net
}

// arcsOf counts those in a file, where a test is two.
func arcsOf(net *petri.Net) (count int) {
	for _, t := range net.Transitions {
		count += len(t.Inputs) + len(t.Outputs) + 2*len(t.Tests) + len(t.Inhibitors)
	}
	return count
}

// sparse lists the places and tokens that are not zero.
func sparse(effect []int32) (changes [][2]int32) {
	for p, by := range effect {
		if by != 0 {
			changes = append(changes, [2]int32{int32(p), by})
		}
	}
	return changes
}

func arc(place int, weight int32) petri.Arc {
	if weight == 1 {
		return petri.Arc{Place: place}
	}
	return petri.Arc{Place: place, Weight: petri.Const(float64(weight))}
}

// transitions gives a move one for each leaf of a decision tree that sorts some states by its rate. They
// exclude each other, so no two lead from one marking to the same other one.
func (e *encoding) transitions(m *move, t petri.Transition, states []int) []petri.Transition {
	rate := m.edges[states[0]].rate
	if slices.ContainsFunc(states, func(s int) bool { return m.edges[s].rate != rate }) {
		place, least := e.bestTest(m, states)
		isBelow := func(s int) bool { return e.markings[s][place] < least }
		above, below := t, t
		above.Tests, below.Inhibitors = replaced(t.Tests, arc(place, least)), replaced(t.Inhibitors, arc(place, least))
		return slices.Concat(
			e.transitions(m, below, slices.DeleteFunc(slices.Clone(states), func(s int) bool { return !isBelow(s) })),
			e.transitions(m, above, slices.DeleteFunc(slices.Clone(states), isBelow)))
	}
	if rate == 0 {
		return nil
	}
	var causes []*petri.Transition
	for _, s := range states {
		causes = union(causes, m.edges[s].causes)
	}
	var names []string
	for _, cause := range causes {
		names = append(names, cause.Name)
	}
	t.Name, t.Rate = "move", petri.Const(rate)
	if names != nil {
		t.Name, t.Origin = listed(names, "or"), causes[0].Origin
	}
	// It is drawn with a component only if it belongs to no other, and that has places in the net.
	elsewhere := func(cause *petri.Transition) bool { return cause.Origin.Component != t.Origin.Component }
	hasPlace := slices.ContainsFunc(e.places, func(p petri.Place) bool { return p.Origin.Component == t.Origin.Component })
	if !hasPlace || slices.ContainsFunc(causes, elsewhere) {
		t.Origin.Component = ""
	}
	return []petri.Transition{t}
}

// replaced gives the arcs with one more, which takes the place of any to the same place.
func replaced(arcs []petri.Arc, a petri.Arc) []petri.Arc {
	return append(slices.DeleteFunc(slices.Clone(arcs), func(other petri.Arc) bool { return other.Place == a.Place }), a)
}

// bestTest finds the place, and the least tokens on it, that best tell the rates of a move in some
// states apart, by the impurity of Gini.
func (e *encoding) bestTest(m *move, states []int) (place int, least int32) {
	classes, numbers := make([]int, len(states)), map[float64]int{}
	for i, s := range states {
		rate := m.edges[s].rate
		if _, known := numbers[rate]; !known {
			numbers[rate] = len(numbers)
		}
		classes[i] = numbers[rate]
	}
	best, counts := -1.0, [2][]float64{make([]float64, len(numbers)), make([]float64, len(numbers))}
	for p := range e.places {
		var levels []int32
		for _, s := range states {
			levels = union(levels, e.markings[s][p:p+1])
		}
		slices.Sort(levels)
		for _, level := range levels[1:] {
			clear(counts[0])
			clear(counts[1])
			for i, s := range states {
				if e.markings[s][p] < level {
					counts[0][classes[i]]++
				} else {
					counts[1][classes[i]]++
				}
			}
			if score := purity(counts[0]) + purity(counts[1]); score > best {
				best, place, least = score, p, level
			}
		}
	}
	return place, least
}

func purity(counts []float64) float64 {
	sum, squares := 0.0, 0.0
	for _, count := range counts {
		sum, squares = sum+count, squares+count*count
	}
	return squares / sum
}
