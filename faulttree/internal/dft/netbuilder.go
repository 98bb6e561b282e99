package dft

import (
	"strconv"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// NetBuilder adds to a net, and keeps its names distinct.
type NetBuilder struct {
	*petri.Net
	places, transitions Names
}

// NewNetBuilder starts a net.
func NewNetBuilder(name string, parameters []petri.Parameter) *NetBuilder {
	return &NetBuilder{Net: &petri.Net{Name: name, Parameters: parameters}, places: Names{}, transitions: Names{}}
}

// Names counts how often each name has been asked for.
type Names map[string]int

// Distinct gives a name itself the first time, and later with a number.
func (n Names) Distinct(name string) string {
	for base := name; n[name] > 0; name = base + "." + strconv.Itoa(n[base]) {
		n[base]++
	}
	n[name] = 1
	return name
}

// Place adds a place, with one token or none.
func (b *NetBuilder) Place(name string, marked bool, origin petri.Origin) int {
	p := petri.Place{Name: b.places.Distinct(name), Origin: origin}
	if marked {
		p.Initial = petri.Const(1)
	}
	b.Places = append(b.Places, p)
	return len(b.Places) - 1
}

// Add adds a transition.
func (b *NetBuilder) Add(t petri.Transition) {
	t.Name = b.transitions.Distinct(t.Name)
	if t.Guard != nil && t.Guard.Op == petri.OpConst && t.Guard.Value != 0 {
		t.Guard = nil
	}
	b.Transitions = append(b.Transitions, t)
}

// Memory makes a place gain its token when one condition holds, and lose it when another does.
func (b *NetBuilder) Memory(place, priority int, set, reset *petri.Expr) {
	p := b.Places[place]
	b.Add(petri.Transition{
		Name: p.Name + ".set", Priority: priority, Guard: set, Inhibitors: structure.Arcs(place), Outputs: structure.Arcs(place),
		Origin: p.Origin,
	})
	b.Add(petri.Transition{
		Name: p.Name + ".reset", Priority: priority, Guard: reset, Inputs: structure.Arcs(place), Origin: p.Origin,
	})
}

// Alias makes a word stand for a place, unless a place has that name.
func (b *NetBuilder) Alias(word string, place int) {
	if b.places[word] == 0 {
		b.Conditions = append(b.Conditions, petri.Condition{Name: word, Expr: petri.Tokens(place)})
	}
}

// ofNet is the rule of the caveats that are about the net alone.
const ofNet = "net of a tree"

// Caveat records where the net says less than its source, whose own methods say all.
func (b *NetBuilder) Caveat(kind petri.CaveatKind, text string, places ...int) {
	origin := b.Places[places[0]].Origin
	origin.Rule = ofNet
	b.Caveats = append(b.Caveats, petri.Caveat{Kind: kind, Text: text, Places: places, Origin: origin})
}
