package solvable

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/statespace"
)

// rewarder gives the reward of each state of a space.
type rewarder func(*statespace.Space) ([]float64, error)

// valueOf rewards each state with the value of an expression.
func valueOf(e *petri.Expr) rewarder {
	return func(space *statespace.Space) ([]float64, error) {
		value, rewards := space.Generator.Number(e), make([]float64, space.Chain.States())
		for s := range rewards {
			rewards[s] = value(space.Table.Marking(int32(s)))
			if math.IsNaN(rewards[s]) || math.IsInf(rewards[s], 0) {
				return nil, refusal("its expression is %v in a marking that can be reached", rewards[s])
			}
		}
		return rewards, nil
	}
}

// entriesInto rewards each state with the rate at which it enters a condition.
func entriesInto(condition *petri.Expr) rewarder {
	return func(space *statespace.Space) ([]float64, error) {
		set, err := space.Set(condition)
		rewards := make([]float64, space.Chain.States())
		for s := range rewards {
			rewards[s] = rounded(space.Chain.Entering(int32(s), set))
		}
		return rewards, err
	}
}

// enumerate lists the tangible states of a net. Those in which stop holds get no edges; it may be nil.
func (b *builder) enumerate(net *petri.Net, stop *petri.Expr, reward rewarder) (*chain, error) {
	t := b.task
	t.Net = net
	limit := min(mostEnumerated, max(enumerationBudget/(1+len(net.Places)+len(net.Transitions)), netio.PIPE5States))
	t.LimitStates(limit)
	generator, err := statespace.Compile(t)
	if err != nil {
		return nil, err
	}
	space, err := statespace.Explore(generator, stop, t.Budget)
	if work.Reached(err, work.States) {
		return nil, refusal("it depends on more than %d states", limit)
	} else if err != nil {
		return nil, err
	}
	rewards, err := reward(space)
	if err != nil {
		return nil, err
	}
	c, own := &chain{}, ownPlaces(net)
	tokens := make([]statespace.Number, len(own))
	for i, p := range own {
		c.places, tokens[i] = append(c.places, net.Places[p]), space.Generator.Number(petri.Tokens(p))
	}
	causes := make([][]*petri.Transition, len(net.Transitions))
	for i := range causes {
		causes[i] = []*petri.Transition{&net.Transitions[i]}
	}
	for i := range int32(len(rewards)) {
		s := state{reward: rewards[i], marking: make(structure.Marking, len(own))}
		for p, count := range tokens {
			s.marking[p] = int32(count(space.Table.Marking(i)))
		}
		for e := range space.Chain.Edges(i) {
			s.edges = with(s.edges, edge{int(e.To), space.Chain.Rates[e.Label], causes[space.Fired[e.Label]]})
		}
		c.add(s)
	}
	for _, m := range space.Chain.Start {
		c.start = with(c.start, edge{to: int(m.State), rate: m.P})
	}
	initial := structure.InitialMarking(net)
	for i, p := range own {
		initial[i] = initial[p]
	}
	for i := range c.states {
		c.states[i].name = c.nameOf(c.states[i].marking, initial)
	}
	return c, nil
}

// ownPlaces lists those that are not derived from others.
func ownPlaces(net *petri.Net) (places []int) {
	for p := range net.Places {
		if net.Places[p].Derived == nil {
			places = append(places, p)
		}
	}
	return places
}

// nameOf names a state by the places that have gained tokens since the start, if any have.
func (c *chain) nameOf(m, initial structure.Marking) string {
	var gained, marked []string
	for p, tokens := range m {
		if tokens > initial[p] {
			gained = append(gained, c.places[p].Name)
		} else if tokens > 0 {
			marked = append(marked, c.places[p].Name)
		}
	}
	switch {
	case gained != nil:
		return listed(gained, "and")
	case len(marked) == 1:
		return marked[0]
	case slices.Equal(m, initial[:len(m)]):
		return "initial"
	}
	return "state"
}

// listed joins some names into one, such as "a or b" and "a or 3 more".
func listed(names []string, word string) string {
	if len(names) > 2 {
		names = []string{names[0], fmt.Sprint(len(names)-1, " more")}
	}
	return strings.Join(names, " "+word+" ")
}
