package structure

import (
	"math"
	"slices"

	"faultnet/internal/diag"
	"faultnet/petri"
)

// Pos gives the position in a file that an origin names.
func Pos(o petri.Origin) diag.Pos { return diag.Pos{File: o.File, Line: o.Line, Column: o.Column} }

// OriginAt gives the origin of an element at a position.
func OriginAt(pos diag.Pos) petri.Origin {
	return petri.Origin{File: pos.File, Line: pos.Line, Column: pos.Column}
}

// JoinPath puts the path of a component, which is empty for the root, in front of a name.
func JoinPath(path, name string) string {
	if path == "" {
		return name
	}
	return path + "." + name
}

// Arcs makes an arc of weight 1 for each place.
func Arcs(places ...int) []petri.Arc {
	var arcs []petri.Arc
	for _, place := range places {
		arcs = append(arcs, petri.Arc{Place: place})
	}
	return arcs
}

// HasArc tells whether one of some arcs is for a place.
func HasArc(arcs []petri.Arc, place int) bool {
	return slices.ContainsFunc(arcs, func(arc petri.Arc) bool { return arc.Place == place })
}

// AnyMarked holds while one of some places has a token.
func AnyMarked(places []int) *petri.Expr {
	marked := make([]*petri.Expr, len(places))
	for i, place := range places {
		marked[i] = petri.Tokens(place)
	}
	return petri.Or(marked...)
}

// Complement is 1 less a probability.
func Complement(p *petri.Expr) *petri.Expr { return petri.Apply(petri.OpSub, petri.Const(1), p) }

// OrOne gives a rate, a weight or a guard the value that it has where it is nil.
func OrOne(e *petri.Expr) *petri.Expr {
	if e == nil {
		return petri.Const(1)
	}
	return e
}

// InitialTokens gives those of a place in a folded net. A derived place has none of its own.
func InitialTokens(p *petri.Place) float64 {
	if p.Initial == nil || p.Derived != nil {
		return 0
	}
	return p.Initial.Value
}

// IsGeneral tells whether a transition is neither immediate nor exponential, so that it needs a clock.
func IsGeneral(t petri.Transition) bool { return t.Timing > petri.Exponential }

// HasGeneral tells whether a net has such a transition.
func HasGeneral(net *petri.Net) bool { return slices.ContainsFunc(net.Transitions, IsGeneral) }

// IsTimed tells whether a transition is not immediate.
func IsTimed(t petri.Transition) bool { return t.Timing != petri.Immediate }

// Copy gives a net in which places and transitions can be replaced and added. It shares their arcs, and all else.
func Copy(net *petri.Net) *petri.Net {
	copied := *net
	copied.Places, copied.Transitions = slices.Clone(net.Places), slices.Clone(net.Transitions)
	return &copied
}

// OuterPriorities gives one below and one above all that a net uses, as far as whole numbers reach.
func OuterPriorities(net *petri.Net) (below, above int) {
	for i := range net.Transitions {
		priority := net.Transitions[i].Priority
		below, above = min(below, max(priority, math.MinInt+1)-1), max(above, min(priority, math.MaxInt-1)+1)
	}
	return below, above
}
