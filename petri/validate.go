package petri

import (
	"fmt"
	"math"
	"slices"

	"faultnet/internal/diag"
	"faultnet/internal/graph"
	"faultnet/internal/units"
)

// Validate reports each way in which the net breaks the rules of this package, at the origin of
// the element at fault. Its time is linear in the size of the net. Parameters without a value
// are reported only if all else is sound, by an error that wraps ErrUnset.
func (n *Net) Validate() error {
	c := newChecker(n)
	if n.TimeUnit != "" {
		_, err := units.Canonical(n.TimeUnit)
		c.log.Add(err)
	}
	c.parameters()
	for _, p := range n.Parameters {
		c.declare(element{"parameter", p.Name, p.Origin})
	}
	c.places()
	for i := range n.Transitions {
		c.transition(&n.Transitions[i])
	}
	for _, condition := range n.Conditions {
		owner := c.declare(element{kind: "condition", name: condition.Name})
		c.required(owner, condition.Expr, usesMarking|usesDeadlock)
	}
	for _, m := range n.Measures {
		c.measure(c.declare(element{kind: "measure", name: m.Name}), m)
	}
	for _, caveat := range n.Caveats {
		if slices.ContainsFunc(caveat.Places, c.noPlace) {
			c.log.Errorf(caveat.Origin.pos(), "the caveat %q names a place that does not exist", caveat.Text)
		}
	}
	if err := c.log.Err(); err != nil {
		return err
	}
	return n.unsetError()
}

type checker struct {
	net      *Net
	log      diag.Log
	shapes   map[*Expr]shape
	values   []float64                      // of the parameters
	unknown  []bool                         // which parameters have no value, or depend on one that has none
	declared map[string]map[string]struct{} // the names of each kind
	lastList []int                          // for each place, the number of the last list of arcs that named it
	lists    int
}

func newChecker(n *Net) *checker {
	return &checker{
		net: n, shapes: map[*Expr]shape{}, values: make([]float64, len(n.Parameters)),
		lastList: make([]int, len(n.Places)),
		declared: map[string]map[string]struct{}{"place": make(map[string]struct{}, len(n.Places)),
			"transition": make(map[string]struct{}, len(n.Transitions))},
	}
}

// element is what an error is about.
type element struct {
	kind, name string
	origin     Origin
}

func (c *checker) fail(e element, format string, args ...any) {
	c.log.Errorf(e.origin.pos(), "%s %s: %s", e.kind, quoteName(e.name), fmt.Sprintf(format, args...))
}

func (c *checker) declare(e element) element {
	if c.declared[e.kind] == nil {
		c.declared[e.kind] = map[string]struct{}{}
	}
	names := c.declared[e.kind]
	before := len(names)
	names[e.name] = struct{}{}
	if len(names) == before {
		c.fail(e, "another %s has the same name", e.kind)
	}
	return e
}

func (c *checker) noPlace(index int) bool { return index < 0 || index >= len(c.net.Places) }

func (c *checker) required(owner element, e *Expr, allowed uses) bool {
	if e == nil {
		c.fail(owner, "it has no expression")
		return false
	}
	return c.expr(owner, "expression", e, allowed)
}

func (c *checker) places() {
	links := newExprGraph(len(c.net.Places), OpTokens)
	for i, p := range c.net.Places {
		owner := c.declare(element{"place", p.Name, p.Origin})
		tokens := c.number(owner, "initial marking", p.Initial, 0, tokenCount)
		if p.Capacity < 0 {
			c.fail(owner, "its capacity is %d, but must not be negative", p.Capacity)
		} else if p.Capacity > 0 && tokens > float64(p.Capacity) {
			c.fail(owner, "it starts with %v tokens, but its capacity is %d", tokens, p.Capacity)
		}
		if p.Derived != nil && c.expr(owner, "condition", p.Derived, usesMarking) {
			links.link(i, p.Derived)
		}
	}
	graph.Components(links.next, func(members []int, cyclic bool) {
		if cyclic {
			c.derivedLoop(links, members)
		}
	})
}

// derivedLoop refuses a loop of derived places that may have no least fixed point.
func (c *checker) derivedLoop(links *exprGraph, members []int) {
	monotone := []Op{OpAnd, OpOr, OpAtLeast}
	if !slices.ContainsFunc(members, func(v int) bool {
		return v >= len(c.net.Places) && !slices.Contains(monotone, links.ops[v-len(c.net.Places)])
	}) {
		return
	}
	places := links.elements(members)
	names := make([]string, len(places))
	for i, place := range places {
		names[i] = c.net.Places[place].Name
	}
	c.log.Errorf(c.net.Places[places[0]].Origin.pos(),
		"conditions depend on each other in a loop through a negation or arithmetic, so they have no defined value: %s",
		diag.Few(names, namesShown))
}

func (c *checker) transition(t *Transition) {
	owner := c.declare(element{"transition", t.Name, t.Origin})
	role := "rate"
	if t.Timing == Immediate {
		role = "weight"
	}
	c.number(owner, role, t.Rate, usesMarking, notNegative)
	c.expr(owner, "guard", t.Guard, usesMarking)
	c.delay(owner, t)
	if t.Servers < InfiniteServers {
		c.fail(owner, "it has %d servers", t.Servers)
	}
	c.arcs(owner, "input", t.Inputs, true)
	c.arcs(owner, "output", t.Outputs, true)
	c.arcs(owner, "test", t.Tests, false)
	c.arcs(owner, "inhibitor", t.Inhibitors, false)
}

type delayParameter struct {
	role   string
	domain domain
}

var delayParameters = map[Timing][]delayParameter{
	Immediate:     nil,
	Exponential:   nil,
	Deterministic: {{"delay", notNegative}},
	Uniform:       {{"least delay", notNegative}, {"greatest delay", notNegative}},
	Erlang:        {{"number of phases", phaseCount}, {"rate of a phase", aboveZero}},
	Weibull:       {{"shape", aboveZero}, {"scale", aboveZero}},
	Normal:        {{"mean delay", anyNumber}, {"standard deviation", notNegative}},
	LogNormal:     {{"mean of the logarithm", anyNumber}, {"standard deviation", notNegative}},
	Periodic:      {{"test interval", aboveZero}, {"time of the first test", notNegative}},
}

func (c *checker) delay(owner element, t *Transition) {
	wanted, ok := delayParameters[t.Timing]
	if !ok {
		c.fail(owner, "it has the unknown timing %d", t.Timing)
		return
	}
	if len(t.Delay) != len(wanted) || slices.Contains(t.Delay, nil) {
		c.fail(owner, "its timing takes exactly %d numbers for the delay", len(wanted))
		return
	}
	var values [2]float64
	allowed := usesMarking
	if t.Timing == Periodic { // its times are fixed
		allowed = 0
	}
	for i, p := range wanted {
		values[i] = c.number(owner, p.role, t.Delay[i], allowed, p.domain)
	}
	if t.Timing == Uniform && values[0] > values[1] {
		c.fail(owner, "its least delay %v is above its greatest, %v", values[0], values[1])
	}
}

func (c *checker) arcs(owner element, kind string, arcs []Arc, moves bool) {
	c.lists++
	for _, arc := range arcs {
		if c.noPlace(arc.Place) {
			c.fail(owner, "an %s arc names place %d, which does not exist", kind, arc.Place)
			continue
		}
		place := &c.net.Places[arc.Place]
		if c.lastList[arc.Place] == c.lists {
			c.fail(owner, "it has two %s arcs for place %s", kind, quoteName(place.Name))
		}
		c.lastList[arc.Place] = c.lists
		if moves && place.Derived != nil {
			c.fail(owner, "an %s arc moves the token of the derived place %s", kind, quoteName(place.Name))
		}
		if arc.Weight != nil {
			c.number(owner, kind+" arc's weight for "+quoteName(place.Name), arc.Weight, usesMarking, tokenCount)
		}
	}
}

func (c *checker) measure(owner element, m Measure) {
	switch m.Kind {
	case Steady, MTTF, Mean, Frequency:
		c.required(owner, m.Expr, usesMarking|usesDeadlock)
	case At, Within:
		c.required(owner, m.Expr, usesMarking|usesDeadlock)
		if !(m.Time >= 0) || math.IsInf(m.Time, 0) {
			c.fail(owner, "its time is %v, but must be %s", m.Time, notNegative.name)
		}
	case Average, PerHour, PerFlightHour:
		c.required(owner, m.Expr, usesMarking|usesDeadlock)
		if !(m.Time > 0) || math.IsInf(m.Time, 0) {
			c.fail(owner, "its time is %v, but must be %s", m.Time, aboveZero.name)
		}
	case Throughput:
		if m.Transition < 0 || m.Transition >= len(c.net.Transitions) {
			c.fail(owner, "it names transition %d, which does not exist", m.Transition)
		}
	case Formula:
		if c.required(owner, m.Expr, usesParts) {
			if s, _ := c.shape(m.Expr, 0); s.parts > len(m.Parts) {
				c.fail(owner, "it uses part %d, which does not exist", s.parts-1)
			}
		}
		for _, part := range m.Parts {
			c.measure(owner, part)
		}
	default:
		c.fail(owner, "it has the unknown kind %d", m.Kind)
	}
}
