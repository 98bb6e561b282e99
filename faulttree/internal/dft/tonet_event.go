package dft

import (
	"fmt"
	"math"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// netEvent is a basic event whose transitions are being made.
type netEvent struct {
	*netMaker
	*Signal
	node, up, down int
	allowed        *petri.Expr
}

func (m *netMaker) event(v int) {
	n := &m.nodes[v]
	itself := n.Role == "" || n.Role == "own" // and no helper of its source
	if itself && n.Source.House {
		m.Places[m.place[v]].Initial = petri.Param(n.Source.Parameter(Prob))
		return
	}
	e := netEvent{m, n, v, m.extra(v, "up", n.Life.Family != Draw), m.place[v], m.allowed(v)}
	caused := petri.Or(signals(n.In, m.signal)...)
	switch n.Life.Family {
	case Draw:
		e.draw(caused)
	case Exponential:
		e.stages()
	case Weibull, LogNormal:
		e.general()
	}
	if itself && n.Source.Table != nil {
		e.table()
	}
	if n.In != nil && n.Life.Family != Draw {
		e.move("forced", e.up, e.down, petri.Transition{Priority: forcing, Guard: petri.And(caused, e.allowed)})
		if n.Life.Follows {
			e.move("follows", e.down, e.up, petri.Transition{Priority: e.follows, Guard: petri.Not(caused)})
		}
	}
	if n.Life.Shock {
		e.Places[e.down].Momentary = true
		e.move("passes", e.down, e.up, petri.Transition{Priority: passing})
	}
	e.maintain(caused)
	// The helpers of an event that share its repair are those with a cause.
	if n.Source.Has(Repair) && (itself || n.In != nil) && !n.Life.Hidden {
		e.move("repair", e.down, e.up, petri.Transition{
			Timing: petri.Exponential, Rate: e.number(Repair), Guard: petri.Not(caused),
		})
	}
}

func (e netEvent) number(a Attribute) *petri.Expr { return petri.Param(e.Source.Parameter(a)) }

func (e netEvent) move(name string, from, to int, t petri.Transition) {
	t.Inputs, t.Outputs = append(t.Inputs, petri.Arc{Place: from}), append(t.Outputs, petri.Arc{Place: to})
	e.add(name, t)
}

// toss lets a token go one of two ways at once.
func (e netEvent) toss(from, to, otherwise int, p, guard *petri.Expr) {
	e.move("fails", from, to, petri.Transition{Priority: forcing, Rate: p, Guard: guard})
	e.move("holds", from, otherwise, petri.Transition{Priority: forcing, Rate: structure.Complement(p), Guard: guard})
}

func (e netEvent) draw(caused *petri.Expr) {
	p, undrawn := e.number(Prob), e.extra(e.node, "undrawn", true)
	if e.Source.Table != nil {
		p = petri.Param(e.Source.Table[0].Parameter)
	} else if !e.Source.hasLifetime() { // else res acts on the rate
		p = e.ownShare(p)
	}
	if e.In == nil {
		caused = petri.Bool(true)
	}
	e.toss(undrawn, e.down, e.up, p, petri.And(caused, e.allowed))
	if e.Life.Follows {
		e.move("follows", e.down, undrawn, petri.Transition{Priority: e.follows, Guard: petri.Not(caused)})
		e.move("follows", e.up, undrawn, petri.Transition{Priority: e.follows, Guard: petri.Not(caused)})
	}
}

// ownShare takes the failures that are restored at once, or have a common cause, out of a rate or a probability.
func (e netEvent) ownShare(x *petri.Expr) *petri.Expr {
	for _, a := range []Attribute{Res, Beta} {
		if e.Source.Has(a) {
			x = petri.Apply(petri.OpMul, x, structure.Complement(e.number(a)))
		}
	}
	return x
}

func (e netEvent) stages() {
	rate := e.ownShare(e.number(Lambda))
	var aged []petri.Arc
	if e.Life.Phases > 1 {
		stage := e.extra(e.node, "stage", false)
		e.stage[e.node] = stage
		aged = []petri.Arc{{Place: stage, Weight: petri.Const(float64(e.Life.Phases - 1))}}
		e.Add(petri.Transition{
			Name: e.Name() + ".renews", Priority: tidying, Inputs: structure.Arcs(stage), Tests: structure.Arcs(e.down),
			Origin: e.origin(e.node),
		})
	}
	mode := func(suffix string, rate, guard *petri.Expr) {
		e.move("fails"+suffix, e.up, e.down,
			petri.Transition{Timing: petri.Exponential, Rate: rate, Guard: petri.And(guard, e.allowed), Inputs: aged})
		if aged != nil {
			e.Add(petri.Transition{
				Name: e.Name() + ".ages" + suffix, Timing: petri.Exponential, Rate: rate, Guard: guard,
				Tests: structure.Arcs(e.up), Inhibitors: aged, Outputs: structure.Arcs(aged[0].Place), Origin: e.origin(e.node),
			})
		}
	}
	mode("", rate, e.signal(e.Active))
	if e.Active != None {
		dorm := petri.Const(e.Life.Dorm)
		if given := e.Source.Value(Dorm, e.values, -1); given == e.Life.Dorm || math.IsNaN(given) { // else a seq keeps it cold
			dorm = e.number(Dorm)
		}
		mode(" dormant", petri.Apply(petri.OpMul, rate, dorm), petri.Not(e.signal(e.Active)))
	}
}

// awake is the condition under which a general lifetime runs in full, and whether it runs at other
// times too. A hot spare does not notice that it is claimed.
func (e netEvent) awake() (awake *petri.Expr, warm bool) {
	if e.Active == None || e.Life.Dorm == 1 {
		return petri.Bool(true), false
	}
	return e.signal(e.Active), e.Life.Dorm != 0
}

func (e netEvent) inexpressible() {
	e.Caveat(petri.Unsupported, fmt.Sprintf("a net cannot hold the dormant lifetime of the warm spare %q", e.Source.Name), e.down)
}

func (e netEvent) general() {
	awake, warm := e.awake()
	t := petri.Transition{Guard: petri.And(awake, e.allowed)}
	if e.Life.Family == Weibull {
		t.Timing, t.Delay = petri.Weibull, []*petri.Expr{e.number(Shape), e.number(Scale)}
	} else {
		t.Timing, t.Delay = petri.LogNormal, []*petri.Expr{e.number(Mean), e.number(Stddev)}
	}
	e.move("fails", e.up, e.down, t)
	if e.Active == None {
		return
	}
	t.Guard = petri.And(petri.Bool(warm), petri.Not(awake), e.allowed)
	// A factor on a Weibull hazard is another on its scale.
	if stretch := math.Pow(e.Life.Dorm, -1/e.Life.Shape); warm && e.Life.Family == Weibull && stretch > 0 &&
		!math.IsInf(stretch, 0) {
		t.Delay = []*petri.Expr{t.Delay[0], petri.Apply(petri.OpMul, t.Delay[1], petri.Const(stretch))}
	} else if warm {
		e.inexpressible()
	}
	e.move("fails dormant", e.up, e.down, t)
}

func (e netEvent) table() {
	awake, warm := e.awake()
	if warm {
		e.inexpressible()
	}
	waits, last := e.extra(e.node, "waits", true), 0.0
	for _, row := range e.Source.Table {
		if row.Time == 0 { // a draw of its own
			continue
		}
		due, next := e.extra(e.node, "due", false), e.extra(e.node, "waits", false)
		delay := []*petri.Expr{petri.Const(row.Time - last)}
		e.move("ages", waits, due, petri.Transition{
			Timing: petri.Deterministic, Delay: delay, Guard: awake, Tests: structure.Arcs(e.up),
		})
		e.toss(due, e.down, next, petri.Param(row.Parameter), petri.And(petri.Tokens(e.up), e.allowed))
		fails := &e.Transitions[len(e.Transitions)-2]
		fails.Inputs = append(fails.Inputs, petri.Arc{Place: e.up})
		waits, last = next, row.Time
	}
}
