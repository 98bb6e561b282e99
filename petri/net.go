package petri

import "faultnet/internal/diag"

// Net is a generalised, or deterministic and stochastic, Petri net. Its elements refer to each
// other by their index in these slices. Names are unique within each slice, and may be any text.
type Net struct {
	Name string
	// TimeUnit is the unit of delays, and the inverse of that of rates, such as "h".
	// It is empty where the source does not say.
	TimeUnit    string
	Parameters  []Parameter
	Places      []Place
	Transitions []Transition
	Conditions  []Condition
	Measures    []Measure
	Caveats     []Caveat
	// CountVanishing lets Within and MTTF count a condition that holds in a vanishing marking, as
	// Storm does. It suits a net that somebody drew. In a net made from a model, such markings are
	// only steps of the bookkeeping.
	CountVanishing bool
}

// Origin tells where an element came from.
type Origin struct {
	Rule      string // the transformation rule that made it, if any
	Component string // the path of the component that it belongs to; empty for the root
	Element   string // the element of the source, in the source's own names
	File      string
	Line      int
	Column    int
}

// Position gives "file:line:column", without the parts that are unknown.
func (o Origin) Position() string { return o.pos().String() }

func (o Origin) pos() diag.Pos { return diag.Pos{File: o.File, Line: o.Line, Column: o.Column} }

// Parameter is a named number.
type Parameter struct {
	Name string
	// Value may use other parameters, but not the marking. It is nil until the user gives one.
	Value  *Expr
	Origin Origin
}

// Place holds tokens.
type Place struct {
	Name     string
	Initial  *Expr // the tokens at the start, which may use parameters; nil means none
	Capacity int   // the most tokens that it takes; zero means any number
	Derived  *Expr // if not nil, the place has one token exactly while this condition holds
	Origin   Origin
	// Momentary marks a state of the model that can be left in no time. Within and MTTF count it once a
	// transition has entered it, though no tangible marking may show it.
	Momentary bool
}

// Timing says how long a transition waits before it fires.
type Timing uint8

// The timings. Each comment lists what Transition.Delay holds.
const (
	Immediate     Timing = iota // nothing
	Exponential                 // nothing
	Deterministic               // the delay
	Uniform                     // the least and the greatest delay
	Erlang                      // the number of phases, and the rate of each
	Weibull                     // shape and scale
	Normal                      // mean and standard deviation, before the part below zero is cut off
	LogNormal                   // mean and standard deviation of the logarithm
	// Periodic is no delay but a periodic test; Delay holds its interval and its first time. The transition fires
	// at the times first + k * interval at which it has concession. Those that are due at one instant fire
	// together, each at most once and before any immediate transition: concession and arc weights are those of
	// the marking before that instant. Of two that need the same token, only the earlier in the net fires.
	Periodic
)

// InfiniteServers in Transition.Servers multiplies the rate by the enabling degree.
const InfiniteServers = -1

// Transition moves tokens.
type Transition struct {
	Name   string
	Timing Timing
	// Rate is the rate of an exponential transition or the weight of an immediate one.
	// It may depend on the marking. Nil means 1.
	Rate *Expr
	// Delay holds the parameters of any other timing. Such a delay starts afresh after the
	// transition has fired or has lost concession.
	Delay []*Expr
	// Priority orders immediate transitions: the larger fires first.
	Priority int
	// Servers limits how many times over an exponential transition can be under way:
	// the rate is multiplied by the lesser of this and the enabling degree. Zero means 1.
	Servers int
	Guard   *Expr // nil means true
	// Each list names a place at most once. Test arcs need tokens, but leave them.
	Inputs, Outputs, Tests, Inhibitors []Arc
	Origin                             Origin
	// OtherOrigins are the further elements of the source that the transition stands for, as when
	// several transitions between the same states are merged into one.
	OtherOrigins []Origin
}

// Arc joins a transition and a place.
type Arc struct {
	Place  int
	Weight *Expr // may depend on the marking; nil means 1
}

// Condition gives a name to an expression, for use in measures.
type Condition struct {
	Name string
	Expr *Expr
}
