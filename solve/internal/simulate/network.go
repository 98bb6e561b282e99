package simulate

import (
	"cmp"
	"math"
	"slices"

	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/nonmarkov"
)

// network is a net compiled for incremental evaluation. Every condition is a threshold gate, which holds while
// a weighted sum of its inputs is not negative, so a change in one input costs the same however many there are.
// What is not linear is a formula, which is evaluated again when one of its places changes.
//
// Node p holds the tokens of place p. A derived place is the gate of its condition, unless it is in a loop.
type network struct {
	*petri.Net
	edges       []edge // of the nodes that have more than a few
	empty       []node // while no place has a token
	derived     []literal
	transitions []transition
	formulas    []formula
	loops       [][]loopMember
	deadlock    int32   // an input node
	condition   literal // the measure's expression is not zero
	linear      int32   // the gate whose sum is that expression but for a constant, or -1
}

// node holds all that a change needs to know of a place or a gate. In a large net an event spends most of its time
// waiting for memory, so what it reads together is stored together, here and in the types that name this one.
type node struct {
	sum          int64
	first, count int32 // of its edges
	few          [2]edge
}

// literal is a gate or its negation.
type literal struct {
	gate    int32
	negated bool
}

func (l literal) not() literal { return literal{l.gate, !l.negated} }

// edge leads to a gate or, if its weight is zero, to an observer: a transition, a formula or a loop, numbered in this order.
type edge struct{ to, weight int32 }

type formula struct {
	expr  *petri.Expr
	input int32 // the node that takes its truth
}

type loopMember struct {
	place     int32
	condition literal
}

type transition struct {
	changes  []tokenChange
	few      [2]tokenChange // holds the changes if they fit; see node
	clock    int32          // its number among the general delays, or -1
	plain    bool           // the literal decides concession, and the rate is constant
	source   *petri.Transition
	enabled  literal // by its guard and its constant arcs
	variable []link  // the places with an arc whose weight is not a sound constant
	rate     float64 // if plain; for a general delay, the inverse of its usual length
}

type tokenChange struct {
	place int32
	by    int64
}

// link holds the weights of the arcs between a transition and one place. They are nil where there is no arc.
type link struct {
	place                          int32
	input, output, test, inhibitor *petri.Expr
}

// mostTokens keeps the sums of the gates within 64 bits.
const mostTokens = 1 << 36

// needs gives the range of tokens for concession, and what a firing adds.
func (l link) needs(capacity int, value func(*petri.Expr) float64) (least, most, gain float64, sound bool) {
	sound = true
	weight := func(e *petri.Expr, absent float64) float64 {
		if e == nil {
			return absent
		}
		w := value(e)
		sound = sound && w >= 0 && w == math.Trunc(w) && w <= math.MaxFloat64
		return w
	}
	input := weight(l.input, 0)
	least, most, gain = max(input, weight(l.test, 0)), weight(l.inhibitor, math.MaxFloat64)-1, weight(l.output, 0)-input
	if capacity > 0 {
		most = min(most, float64(capacity)-gain)
	}
	return least, most, gain, sound
}

var one = petri.Const(1)

func linksOf(t *petri.Transition) []link {
	var links []link
	position := map[int]int{}
	at := func(arc petri.Arc) *link {
		if _, known := position[arc.Place]; !known {
			position[arc.Place] = len(links)
			links = append(links, link{place: int32(arc.Place)})
		}
		return &links[position[arc.Place]]
	}
	for _, arc := range t.Inputs {
		at(arc).input = cmp.Or(arc.Weight, one)
	}
	for _, arc := range t.Outputs {
		at(arc).output = cmp.Or(arc.Weight, one)
	}
	for _, arc := range t.Tests {
		at(arc).test = cmp.Or(arc.Weight, one)
	}
	for _, arc := range t.Inhibitors {
		at(arc).inhibitor = cmp.Or(arc.Weight, one)
	}
	return links
}

// compiler builds a network.
type compiler struct {
	*network
	out        [][]edge // by node
	always     literal
	conditions map[*petri.Expr]literal
	thresholds map[tokenChange]literal
}

// compile makes the network of a folded net and of the expression of a measure.
func compile(net *petri.Net, expr *petri.Expr) (*network, error) {
	c := &compiler{network: &network{Net: net}, conditions: map[*petri.Expr]literal{}, thresholds: map[tokenChange]literal{}}
	for p := range net.Places {
		if structure.InitialTokens(&net.Places[p]) > mostTokens {
			return nil, work.Stopf(work.States, "place %s starts with too many tokens to count", net.Places[p].Name)
		}
		c.node(0)
	}
	c.always, c.deadlock = literal{gate: c.node(0)}, c.node(0)
	c.transitions = work.Large[transition](len(net.Transitions))
	c.compileDerived()
	clocks := int32(0)
	for i := range net.Transitions {
		c.compileTransition(int32(i))
		if structure.IsGeneral(net.Transitions[i]) {
			c.transitions[i].clock = clocks
			clocks++
		}
	}
	c.condition, c.linear = c.literalOf(expr), -1
	if _, forms := structure.AsInequalities(petri.Apply(petri.OpGe, expr, petri.Const(0))); forms != nil {
		c.linear = c.compileInequality(forms[0]).gate
	}
	c.observeLoops()
	for i, edges := range c.out {
		n := &c.empty[i]
		n.first, n.count = int32(len(c.edges)), int32(len(edges))
		if copy(n.few[:], edges) < len(edges) {
			c.edges = append(c.edges, edges...)
		}
	}
	return c.network, nil
}

func (c *compiler) node(sum int64) int32 {
	c.out, c.empty = append(c.out, nil), append(c.empty, node{sum: sum})
	return int32(len(c.out) - 1)
}

// feedCount adds a multiple of an input node to the sum of a gate.
func (c *compiler) feedCount(gate, input int32, weight int) {
	c.out[input] = append(c.out[input], edge{gate, int32(weight)})
}

// feed adds a weight to the sum of a gate while a literal holds.
func (c *compiler) feed(gate int32, l literal, weight int) {
	if l.negated {
		c.empty[gate].sum += int64(weight)
		weight = -weight
	}
	if c.empty[l.gate].sum >= 0 {
		c.empty[gate].sum += int64(weight)
	}
	c.feedCount(gate, l.gate, weight)
}

func (c *compiler) vote(needed int, operands []literal) literal {
	if needed == 1 && len(operands) == 1 {
		return operands[0]
	}
	gate := c.node(-int64(needed))
	for _, operand := range operands {
		c.feed(gate, operand, 1)
	}
	return literal{gate: gate}
}

// atLeast holds while an input node counts so many.
func (c *compiler) atLeast(input int32, count int64) literal {
	key := tokenChange{input, count}
	if _, known := c.thresholds[key]; !known {
		gate := c.node(-count)
		c.feedCount(gate, input, 1)
		c.thresholds[key] = literal{gate: gate}
	}
	return c.thresholds[key]
}

// tokensAtLeast holds while a place has so many tokens.
func (c *compiler) tokensAtLeast(place int32, count float64) literal {
	switch isDerived := c.Places[place].Derived != nil; {
	case count <= 0:
		return c.always
	case count > mostTokens || isDerived && count > 1:
		return c.always.not()
	case isDerived:
		return c.derived[place]
	default:
		return c.atLeast(place, int64(count))
	}
}

func (c *compiler) compileDerived() {
	c.derived = make([]literal, len(c.Places))
	for _, group := range structure.DerivedOrder(c.Net) {
		if !group.Loop {
			c.derived[group.Places[0]] = c.literalOf(c.Places[group.Places[0]].Derived)
			continue
		}
		for _, p := range group.Places {
			c.derived[p] = c.atLeast(int32(p), 1)
		}
		var members []loopMember
		for _, p := range group.Places {
			members = append(members, loopMember{int32(p), c.literalOf(c.Places[p].Derived)})
		}
		c.loops = append(c.loops, members)
	}
}

// observeLoops has each loop observe the places outside it. All formulas must have their numbers.
func (c *compiler) observeLoops() {
	for i, members := range c.loops {
		inside := map[int]bool{}
		var conditions []*petri.Expr
		for _, member := range members {
			inside[int(member.place)] = true
			conditions = append(conditions, c.Places[member.place].Derived)
		}
		outside := slices.DeleteFunc(structure.Places(conditions...), func(p int) bool { return inside[p] })
		c.observe(int32(len(c.transitions)+len(c.formulas)+i), outside)
	}
}

func (c *compiler) observe(observer int32, places []int) {
	for _, p := range places {
		node := int32(p)
		if c.Places[p].Derived != nil {
			node = c.derived[p].gate
		}
		c.out[node] = append(c.out[node], edge{to: observer})
	}
}

func (c *compiler) literalOf(e *petri.Expr) literal {
	switch e.Op {
	case petri.OpConst:
		return literal{c.always.gate, e.Value == 0}
	case petri.OpTokens:
		return c.tokensAtLeast(int32(e.Index), 1)
	case petri.OpNot:
		return c.literalOf(e.Args[0]).not()
	case petri.OpDeadlock:
		return c.atLeast(c.deadlock, 1)
	}
	if _, known := c.conditions[e]; !known {
		l := c.compileCondition(e)
		c.conditions[e] = l
	}
	return c.conditions[e]
}

func (c *compiler) compileCondition(e *petri.Expr) literal {
	var operands []literal
	if needed, isVote := structure.VoteThreshold(e); isVote {
		for _, arg := range e.Args {
			operands = append(operands, c.literalOf(arg))
		}
		return c.vote(needed, operands)
	}
	if needed, inequalities := structure.AsInequalities(e); inequalities != nil {
		for _, q := range inequalities {
			operands = append(operands, c.compileInequality(q))
		}
		return c.vote(needed, operands)
	}
	observer, input := int32(len(c.transitions)+len(c.formulas)), c.node(0)
	c.formulas = append(c.formulas, formula{e, input})
	c.observe(observer, structure.Places(e))
	if len(structure.LeafIndices(petri.OpDeadlock, e)) > 0 {
		c.out[c.deadlock] = append(c.out[c.deadlock], edge{to: observer})
	}
	return c.atLeast(input, 1)
}

func (c *compiler) compileInequality(q structure.Inequality) literal {
	gate := c.node(-int64(q.Least))
	for _, term := range q.Terms {
		if term.Expr.Op == petri.OpTokens && c.Places[term.Expr.Index].Derived == nil {
			c.feedCount(gate, int32(term.Expr.Index), term.Factor)
		} else {
			c.feed(gate, c.literalOf(term.Expr), term.Factor)
		}
	}
	return literal{gate: gate}
}

func (c *compiler) compileTransition(index int32) {
	source := &c.Transitions[index]
	t := &c.transitions[index]
	*t = transition{source: source, rate: 1, clock: -1}
	var needs []literal
	if source.Guard != nil {
		needs = append(needs, c.literalOf(source.Guard))
	}
	var observed []*petri.Expr
	t.changes = t.few[:0]
	for _, l := range linksOf(source) {
		least, most, gain, sound := l.needs(c.Places[l.place].Capacity, constantOrNaN)
		if !sound || math.Abs(gain) > mostTokens {
			t.variable = append(t.variable, l)
			observed = append(observed, petri.Tokens(int(l.place)), l.input, l.output, l.test, l.inhibitor)
			continue
		}
		needs = append(needs, c.tokensAtLeast(l.place, least), c.tokensAtLeast(l.place, most+1).not())
		if gain != 0 {
			t.changes = append(t.changes, tokenChange{l.place, int64(gain)})
		}
	}
	needs = slices.DeleteFunc(needs, func(l literal) bool { return l == c.always })
	t.enabled = c.vote(len(needs), needs)
	if structure.IsGeneral(*source) {
		if delay, constant := nonmarkov.ConstantDelay(source); constant {
			t.rate = min(1/delay.Median(), math.MaxFloat32)
		}
		if !(t.rate > 0) { // starting the delay reports its fault
			t.rate = 1
		}
	} else if source.Rate != nil {
		t.rate = constantOrNaN(source.Rate)
		observed = append(observed, source.Rate)
	}
	if hasServers(source) {
		for _, arc := range source.Inputs {
			observed = append(observed, petri.Tokens(arc.Place))
		}
	}
	t.plain = t.variable == nil && !hasServers(source) && t.rate >= 0 && t.rate <= math.MaxFloat64
	c.out[t.enabled.gate] = append(c.out[t.enabled.gate], edge{to: index})
	if !t.plain {
		c.observe(index, structure.Places(observed...))
	}
}

func constantOrNaN(e *petri.Expr) float64 {
	if e.Op != petri.OpConst {
		return math.NaN()
	}
	return e.Value
}

func hasServers(t *petri.Transition) bool {
	return t.Timing == petri.Exponential && t.Servers != 0 && t.Servers != 1
}
