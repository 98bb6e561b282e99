package netio

import (
	"fmt"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// literal is what one arc can ask: that a place has k tokens or more, or that it has not.
type literal struct {
	place, k int
	not      bool
}

func (l literal) negated() literal { return literal{l.place, l.k, !l.not} }

// clause holds when all of its literals do, or when any does.
type clause struct {
	any      bool
	literals []literal
}

func (c clause) negated() clause {
	result := clause{any: !c.any}
	for _, l := range c.literals {
		result.literals = append(result.literals, l.negated())
	}
	return result
}

// ways lists conjunctions of which one holds exactly when the clause does.
func (c clause) ways() [][]literal {
	if !c.any {
		return [][]literal{c.literals}
	}
	return slices.Collect(slices.Chunk(c.literals, 1))
}

// rule is an added transition.
type rule struct {
	owner
	when      []literal
	take, put []int
}

// circuit builds the gates of a net.
type circuit struct {
	*rewriter
	rules    []rule       // each before those that depend on it
	marking  []int        // the initial one
	flickers map[int]bool // places that may change more than once while the gates settle
	literals map[*petri.Expr]literal
	alike    map[string]int // gates, by their clause
	loop     *loop          // the loop that is being built
	elements map[string]int // how many places and transitions come from each element of the source
}

// gates rebuilds derived places, and the guards that the target lacks, from arcs.
func (r *rewriter) gates() {
	groups := structure.DerivedOrder(r.net)
	if r.Derived && !slices.ContainsFunc(groups, func(g structure.DerivedGroup) bool { return g.Loop }) {
		groups = nil
	}
	// All conditions come first, since some need the markings of a net that is still whole.
	conditions, guards := r.basicConditions(groups)
	c := &circuit{
		rewriter: r, flickers: map[int]bool{},
		literals: map[*petri.Expr]literal{}, alike: map[string]int{},
	}
	for _, tokens := range structure.InitialMarking(r.net) {
		c.marking = append(c.marking, int(tokens))
	}
	for _, group := range groups {
		if group.Loop {
			c.buildLoop(group.Places, conditions)
		} else {
			p := group.Places[0]
			o := c.undo(p)
			c.drive(p, c.clause(conditions[p], o), o)
		}
	}
	r.each(func(t petri.Transition) []petri.Transition { return c.guarded(t, guards[t.Name]) })
	c.finish()
}

func (r *rewriter) basicConditions(groups []structure.DerivedGroup) (conditions map[int]*petri.Expr,
	guards map[string]*petri.Expr) {
	conditions, guards = map[int]*petri.Expr{}, map[string]*petri.Expr{}
	for _, group := range groups {
		for _, p := range group.Places {
			place := r.net.Places[p]
			conditions[p] = r.basic(place.Derived, owner{place.Name, place.Origin})
		}
	}
	derived := func(p int) bool { return conditions[p] != nil }
	for _, t := range r.net.Transitions {
		role := TimedGuard
		if t.Timing == petri.Immediate {
			role = ImmediateGuard
		}
		// A guard over a derived place would fail for a moment while the gates settle, and restart a delay.
		fragile := t.Timing > petri.Exponential && slices.ContainsFunc(structure.LeafIndices(petri.OpTokens, t.Guard), derived)
		if t.Guard != nil && (fragile || !r.says(role, t.Guard)) {
			guards[t.Name] = r.basic(t.Guard, owner{t.Name, t.Origin})
		}
		timing := slices.Clone(t.Delay)
		for _, slot := range arcWeights(&t) {
			timing = append(timing, *slot)
		}
		if t.Timing > petri.Exponential && slices.ContainsFunc(structure.LeafIndices(petri.OpTokens, timing...), derived) {
			r.refuse(t.Origin, "the delay or an arc of %s is computed from a derived place, which %s cannot express",
				t.Name, r.Name)
		}
	}
	return conditions, guards
}

// undo makes a derived place an ordinary, empty one.
func (c *circuit) undo(p int) owner {
	place := &c.net.Places[p]
	place.Derived, c.marking[p] = nil, 0
	return owner{place.Name, place.Origin}
}

func (c *circuit) place(o owner, suffix string, bound int) int {
	return c.namedPlace(c.stem(o)+suffix, o, bound)
}

func (c *circuit) namedPlace(name string, o owner, bound int) int {
	c.marking = append(c.marking, 0)
	return c.addPlace(name, o.origin, bound)
}

// clause gives a basic condition as one level of literals, and builds the gates below that.
func (c *circuit) clause(e *petri.Expr, o owner) clause {
	switch e.Op {
	case petri.OpConst:
		return clause{any: e.Value == 0}
	case petri.OpNot:
		return c.clause(e.Args[0], o).negated()
	case petri.OpAnd, petri.OpOr:
		result := clause{any: e.Op == petri.OpOr}
		c.gather(&result, e, false, o, map[signed]bool{})
		return result
	default:
		return clause{literals: []literal{c.literal(e, o)}}
	}
}

type signed struct {
	expr *petri.Expr
	not  bool
}

// gather adds e, or its negation, to a clause, and opens up the operands that are of the clause's kind.
func (c *circuit) gather(into *clause, e *petri.Expr, not bool, o owner, seen map[signed]bool) {
	if seen[signed{e, not}] {
		return
	}
	seen[signed{e, not}] = true
	_, built := c.literals[e]
	switch {
	case e.Op == petri.OpNot:
		c.gather(into, e.Args[0], !not, o, seen)
	case (!built || len(seen) == 1) && (e.Op == petri.OpAnd || e.Op == petri.OpOr) && (e.Op == petri.OpOr != not) == into.any:
		for _, arg := range e.Args {
			c.gather(into, arg, not, o, seen)
		}
	default:
		l := c.literal(e, o)
		if not {
			l = l.negated()
		}
		if !slices.Contains(into.literals, l) {
			into.literals = append(into.literals, l)
		}
	}
}

func (c *circuit) literal(e *petri.Expr, o owner) literal {
	l, ok := c.literals[e]
	if ok {
		return l
	}
	if outer := c.loop; outer != nil && !outer.reaches(e) {
		c.loop = nil
		defer func() { c.loop = outer }()
	}
	switch e.Op {
	case petri.OpTokens:
		l = literal{place: e.Index, k: 1}
	case petri.OpGe:
		l = literal{place: e.Args[0].Index, k: int(e.Args[1].Value)}
	case petri.OpAtLeast:
		l = literal{place: c.counter(e.Args, o), k: e.Index}
	default:
		condition := c.clause(e, o)
		l = c.gate(condition, c.gateName(condition, o), o)
	}
	c.literals[e] = l
	return l
}

// gate gives a place that follows a clause.
func (c *circuit) gate(condition clause, name string, o owner) literal {
	key := fmt.Sprint(condition)
	p, ok := c.alike[key]
	if !ok {
		p = c.namedPlace(name, o, 1)
		c.alike[key] = p
		c.drive(p, condition, o)
	}
	return literal{place: p, k: 1}
}

// counter gives a place with a token for each operand that holds.
func (c *circuit) counter(operands []*petri.Expr, o owner) int {
	count := c.place(o, ".count", len(operands))
	c.flickers[count] = true
	for i, operand := range operands {
		condition := c.clause(operand, o)
		voter := fmt.Sprint(i + 1)
		if len(condition.literals) == 1 {
			voter, _ = c.mention(condition.literals[0].place, o)
		}
		c.drive(c.place(o, ".vote."+voter, 1), condition, o, count)
	}
	return count
}

// drive adds the rules that keep a token on place p, and one more on each of also, while a clause holds.
func (c *circuit) drive(p int, condition clause, o owner, also ...int) {
	moved := append([]int{p}, also...)
	if o.name = c.net.Places[p].Name; p < len(c.source.Places) {
		o.name = c.stem(o)
	}
	var rules []rule
	on, off := condition.ways(), condition.negated().ways()
	for i, way := range on {
		rules = append(rules, rule{owner: c.wayName(o, ".on", on, i), when: append(slices.Clone(way), literal{p, 1, true}), put: moved})
	}
	if c.loop != nil {
		c.loop.add(rules, rule{owner: o.with(".off"), take: moved})
		return
	}
	for i, way := range off {
		rules = append(rules, rule{owner: c.wayName(o, ".off", off, i), when: way, take: moved})
	}
	c.rules = append(c.rules, rules...)
	c.settle(rules)
}

func (o owner) with(suffix string) owner { return owner{o.name + suffix, o.origin} }

// settle brings the initial marking up to date, by firing the marking rules among some.
func (c *circuit) settle(rules []rule) {
	fails := func(l literal) bool { return c.marking[l.place] >= l.k == l.not }
	for again := true; again; {
		again = false
		for _, r := range rules {
			if len(r.take) == 0 && !slices.ContainsFunc(r.when, fails) {
				for _, p := range r.put {
					c.marking[p]++
				}
				again = true
			}
		}
	}
}

// guarded gives t with arcs in place of a guard, or nothing if it can never fire.
func (c *circuit) guarded(t petri.Transition, guard *petri.Expr) []petri.Transition {
	o := owner{t.Name, t.Origin}
	var literals []literal
	if guard != nil {
		t.Guard = nil
		condition := c.clause(guard, o)
		if condition.any && len(condition.literals) == 0 {
			return nil
		}
		literals = condition.literals
		if condition.any && len(literals) > 1 {
			literals = []literal{c.gate(condition, c.stem(o)+".enabled", o)}
		}
	}
	literals = append(takeLiterals(&t), literals...)
	for i, l := range literals {
		// A test cannot share a loop with an input arc whose weight varies.
		input := arcTo(t.Inputs, l.place)
		crowded := !c.Tests && !l.not && input >= 0 && usesMarking(t.Inputs[input].Weight)
		if crowded || t.Timing > petri.Exponential && c.flickers[l.place] {
			copied := clause{literals: []literal{l}}
			literals[i] = c.gate(copied, c.gateName(copied, o), o)
		}
	}
	if !constrain(&t, literals) {
		return nil
	}
	return []petri.Transition{t}
}

// finish adds the rules to the net as transitions, above all others.
func (c *circuit) finish() {
	for p, tokens := range c.marking {
		if place := &c.net.Places[p]; place.Derived == nil && tokens > 0 {
			place.Initial = number(tokens)
		}
	}
	first := c.aboveAll() + len(c.rules)
	for i, r := range c.rules {
		t := petri.Transition{Rate: number(1), Priority: first - i, Origin: added(r.origin)}
		for _, p := range r.take {
			t.Inputs = append(t.Inputs, arc(p, 1))
		}
		for _, p := range r.put {
			t.Outputs = append(t.Outputs, arc(p, 1))
		}
		if constrain(&t, r.when) {
			t.Name = c.fresh(r.name)
			c.net.Transitions = append(c.net.Transitions, t)
		}
	}
}
