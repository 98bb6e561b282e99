package osatetree

import (
	"errors"
	"slices"
	"strings"

	"faultnet/internal/bdd"
	"faultnet/internal/cutset"
)

// searchWork limits the search for cut sets to a few seconds.
const searchWork = 50_000_000

var errNotCoherent = errors.New("a tree with the gates kOf or kOrless has no minimal cut sets")

// coherent is the graph of a tree in which Xor is read as Or, as EMV2's "or" is meant.
type coherent struct {
	cutset.Graph
	top     int
	events  map[int]*Event // of the variables
	chances []bdd.Prob
}

// newCoherent makes one variable for all events with the same key. Those with the weight 0 or 1 are constants.
func newCoherent(top *Event, key func(*Event) string, weight func(*Event) float64) (*coherent, error) {
	if top.Has(Exactly, OrLess) {
		return nil, errNotCoherent
	}
	c := &coherent{events: map[int]*Event{}}
	nodes, variables := map[*Event]int{}, map[string]int{}
	Walk(func(e *Event) {
		if e.Inputs != nil {
			inputs := make([]int, len(e.Inputs))
			for i, input := range e.Inputs {
				inputs[i] = nodes[input]
			}
			nodes[e] = c.Gate(e.Needed(), inputs...)
			return
		}
		p := weight(e)
		if p == 0 || p == 1 {
			nodes[e] = c.Gate(1 - int(p))
			return
		}
		if _, known := variables[key(e)]; !known {
			variables[key(e)] = c.Variable(p)
			c.events[variables[key(e)]], c.chances = e, append(c.chances, bdd.Prob{P: p, Q: 1 - p})
		}
		nodes[e] = variables[key(e)]
	}, top)
	c.top = nodes[top]
	return c, nil
}

// Inclusive gives the exact probability of an event, with each Xor read as Or.
func Inclusive(top *Event, stop func() error) (float64, error) {
	c, err := newCoherent(top, func(e *Event) string { return e.Name }, func(e *Event) float64 { return e.Probability })
	if err != nil {
		return 0, err
	}
	diagram, err := c.Diagram(c.top, bdd.DefaultLimit, stop)
	if err != nil {
		return 0, err
	}
	return diagram.Probability(c.chances).P, nil
}

// CutSet is a minimal cut set, in the order of the keys of its events.
type CutSet []*Event

// Key is equal for cut sets that match.
func (s CutSet) Key() string {
	keys := make([]string, len(s))
	for i, e := range s {
		keys[i] = e.Key()
	}
	return "{" + strings.Join(keys, " ") + "}"
}

// CutSetOptions say which minimal cut sets to find.
type CutSetOptions struct {
	// Unquantified lets events without a number occur.
	Unquantified bool
	// Most, if not zero, keeps only so many of the likeliest.
	Most int
	Stop func() error
}

// CutSets gives the minimal cut sets of an event, the likeliest first, with each Xor read as Or. Events with the same
// key count as one. Those that are certain are left out of the sets, and so are the scales of gates.
func CutSets(top *Event, options CutSetOptions) (sets []CutSet, complete bool, err error) {
	const unlikely = 1e-30
	c, err := newCoherent(top, (*Event).Key, func(e *Event) float64 {
		switch {
		case e.Cause == "":
			return 1
		case e.Probability == 0 && options.Unquantified:
			return unlikely
		default:
			return e.Probability
		}
	})
	if err != nil {
		return nil, false, err
	}
	family, err := c.Minimal(c.top, cutset.Options{Most: options.Most, Work: searchWork, Stop: options.Stop})
	for _, found := range family.Sets {
		set := make(CutSet, len(found.Elements))
		for i, variable := range found.Elements {
			set[i] = c.events[variable]
		}
		slices.SortFunc(set, func(a, b *Event) int { return strings.Compare(a.Key(), b.Key()) })
		sets = append(sets, set)
	}
	return sets, !family.Truncated, err
}

// AnyOf makes the tree that holds when all events of one of some sets do.
func AnyOf(sets [][]*Event) *Event {
	// The constants keep a gate without other inputs from passing for an event.
	top := &Event{Logic: Or, Inputs: []*Event{{Logic: OrMore, K: 2, Inputs: []*Event{{}}}}}
	for _, set := range sets {
		top.Inputs = append(top.Inputs, &Event{Logic: And, Inputs: append(slices.Clip(set), &Event{Probability: 1})})
	}
	return top
}
