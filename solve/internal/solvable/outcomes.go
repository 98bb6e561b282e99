package solvable

import (
	"cmp"
	"math"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/solve/internal/decompose"
)

// Where only the outcome matters, time does not. A draw then becomes a race between timed
// transitions whose rates are its weights, and independent modules can run one after the other.

// withDraws gives the chain of a net a state for each vanishing marking before its start.
func withDraws(c *chain, net *petri.Net) (*chain, error) {
	if len(c.start) == 1 {
		return c, nil
	}
	instant := withoutTime(net)
	// One order of the draws will do if it has the same outcomes as all orders.
	for _, candidate := range []*petri.Net{inOneOrder(instant), instant} {
		g := structure.Explore(candidate, markingBudget)
		if unfolded := c.after(g, candidate); unfolded != nil {
			return unfolded, nil
		}
	}
	return nil, refusal("it depends on too many draws that are not independent")
}

func withoutTime(net *petri.Net) *petri.Net {
	instant := *net
	instant.Transitions = slices.DeleteFunc(slices.Clone(net.Transitions), structure.IsTimed)
	return &instant
}

// inOneOrder gives each choice among immediate transitions a priority of its own.
func inOneOrder(net *petri.Net) *petri.Net {
	ordered, twin := *net, structure.EqualConflicts(net)
	ordered.Transitions = slices.Clone(net.Transitions)
	ranked := slices.Clone(twin)
	slices.SortFunc(ranked, func(a, b int) int {
		return cmp.Or(cmp.Compare(net.Transitions[a].Priority, net.Transitions[b].Priority), b-a)
	})
	for i := range ordered.Transitions {
		ordered.Transitions[i].Priority = slices.Index(ranked, twin[i])
	}
	return &ordered
}

// after puts the vanishing markings of a graph before the chain. It gives nil unless they lead to its start.
func (c *chain) after(g *structure.ReachabilityGraph, net *petri.Net) *chain {
	if !g.Complete {
		return nil
	}
	own, all := ownPlaces(net), make([]int, len(c.places))
	for p := range all {
		all[p] = p
	}
	starts := map[string]edge{}
	for _, e := range c.start {
		starts[c.states[e.to].marking.Key(all)] = e
	}
	outcomes, ok := g.Outcomes()
	if !ok || len(outcomes[0]) != len(starts) {
		return nil
	}
	const rounding = 1e-12
	result, numbers := c.clone(), make([]int, len(g.States))
	for i, s := range g.States {
		start := starts[s.Marking.Key(own)]
		switch {
		case s.Vanishing:
			numbers[i] = result.add(state{name: drawName(&net.Transitions[s.Firings[0].Transition])})
		case start.rate == 0 || math.Abs(outcomes[0][i]-start.rate) > rounding*start.rate:
			return nil
		default:
			numbers[i] = start.to
		}
	}
	for i, s := range g.States {
		for _, f := range s.Firings {
			if from := &result.states[numbers[i]]; f.To != i {
				from.edges = with(from.edges, edge{numbers[f.To], f.Rate, []*petri.Transition{&net.Transitions[f.Transition]}})
			}
		}
	}
	result.start = []edge{{to: numbers[0], rate: 1}}
	return result
}

func drawName(t *petri.Transition) string { return "draw " + cmp.Or(t.Origin.Element, t.Name) }

// outcomeChain keeps of a chain only the choices that decide in which closed class it ends. The classes
// for which outcome gives the same reward become one end, which has that reward.
func (c *chain) outcomeChain(outcome func(class []int) float64) *chain {
	c = c.clone()
	c.places = nil
	standsFor, ends := make([]int, len(c.states)), map[float64]int{}
	c.components(func(members []int, closed bool) {
		for _, s := range members {
			standsFor[s] = -1
		}
		var ways []int // out of the component
		for _, s := range members {
			for _, e := range c.states[s].edges {
				if to := standsFor[e.to]; to >= 0 {
					ways = union(ways, []int{to})
				}
			}
		}
		if closed {
			class := slices.Sorted(slices.Values(members))
			reward := outcome(class)
			if _, known := ends[reward]; !known {
				ends[reward] = class[0]
				c.states[class[0]].reward, c.states[class[0]].edges = reward, nil
			}
			ways = []int{ends[reward]}
		}
		for _, s := range members {
			standsFor[s] = s
			if len(ways) == 1 {
				standsFor[s] = ways[0]
			} else {
				c.states[s].reward = 0
			}
		}
	})
	return c.merged(func(s int) int { return standsFor[s] })
}

// inSequence runs the outcome chains of independent modules one after the other, along a decision
// diagram. The reward of an end is the class of its module plus 1. It gives nil if that takes too many states.
func inSequence(d *decompose.Diagram, modules []*chain) *chain {
	c := &chain{states: []state{decompose.Fails: {}, decompose.Holds: {reward: 1}}}
	entries := []int{decompose.Fails: int(decompose.Fails), decompose.Holds: int(decompose.Holds)}
	for _, n := range d.Nodes[len(entries):] {
		module := modules[n.Module]
		if len(c.states)+len(module.states) > mostEnumerated {
			return nil
		}
		numbers := make([]int, len(module.states))
		for i, s := range module.states {
			if isEnd(&s) {
				numbers[i] = entries[n.Next[int(s.reward)-1]]
			} else {
				numbers[i] = c.add(state{name: s.name})
			}
		}
		for i, s := range module.states {
			for _, e := range s.edges {
				e.to = numbers[e.to]
				c.states[numbers[i]].edges = with(c.states[numbers[i]].edges, e)
			}
		}
		entries = append(entries, numbers[module.start[0].to])
	}
	c.start = []edge{{to: entries[d.Root], rate: 1}}
	return c.outcomeChain(c.rewardOf)
}

// rewardOf gives the reward of a class in which all states have the same.
func (c *chain) rewardOf(class []int) float64 { return c.states[class[0]].reward }
