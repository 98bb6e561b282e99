package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"

	"faultnet/petri"
)

// sketch builds nets for the tests of the structural reductions.
type sketch struct{ petri.Net }

func (s *sketch) place(tokens float64) int {
	s.Places = append(s.Places, petri.Place{Name: fmt.Sprint("p", len(s.Places)), Initial: petri.Const(tokens)})
	return len(s.Places) - 1
}

// machine adds places with a token on the first.
func (s *sketch) machine(states int) []int {
	places := []int{s.place(1)}
	for len(places) < states {
		places = append(places, s.place(0))
	}
	return places
}

func (s *sketch) derive(condition *petri.Expr) int {
	s.Places = append(s.Places, petri.Place{Name: fmt.Sprint("d", len(s.Places)), Derived: condition})
	return len(s.Places) - 1
}

// nowhere, as the start of a move, marks a place once; as its end, it empties one.
const nowhere = -1

// move adds an exponential transition. The pointer is good until the next is added.
func (s *sketch) move(from, to int, rate float64) *petri.Transition {
	t := petri.Transition{Name: fmt.Sprint("t", len(s.Transitions)), Timing: petri.Exponential, Rate: petri.Const(rate)}
	if from == nowhere {
		t.Inhibitors = []petri.Arc{{Place: to}}
	} else {
		t.Inputs = []petri.Arc{{Place: from}}
	}
	if to != nowhere {
		t.Outputs = []petri.Arc{{Place: to}}
	}
	s.Transitions = append(s.Transitions, t)
	return &s.Transitions[len(s.Transitions)-1]
}

func (s *sketch) react(from, to int, when *petri.Expr, priority int) *petri.Transition {
	t := s.move(from, to, 1)
	t.Timing, t.Guard, t.Priority = petri.Immediate, when, priority
	return t
}

// unit adds a component that is upset, and then recovers or fails and is repaired.
func (s *sketch) unit(upset, reset, escalate, repair float64) []int {
	p := s.machine(3)
	s.move(p[0], p[1], upset)
	s.move(p[1], p[0], reset)
	s.move(p[1], p[2], escalate)
	s.move(p[2], p[0], repair)
	return p
}

func tokens(places ...int) []*petri.Expr {
	exprs := make([]*petri.Expr, len(places))
	for i, p := range places {
		exprs[i] = petri.Tokens(p)
	}
	return exprs
}

// everyMeasure asks each kind of question about a condition.
func everyMeasure(condition *petri.Expr, time float64) []petri.Measure {
	return []petri.Measure{
		{Name: "steady", Kind: petri.Steady, Expr: condition},
		{Name: "at", Kind: petri.At, Expr: condition, Time: time},
		{Name: "within", Kind: petri.Within, Expr: condition, Time: time},
		{Name: "mttf", Kind: petri.MTTF, Expr: condition},
		{Name: "frequency", Kind: petri.Frequency, Expr: condition},
	}
}

// architect makes random nets from the patterns that the reductions look for. With the chance
// flaws, each detail is changed so that a precondition may fail.
type architect struct {
	sketch
	*rand.Rand
	flaws, repairs float64
	signals        []int // places that later parts read
	priority       int
	drawn          bool // the causes are probabilities
}

func newArchitect(seed uint64) *architect {
	a := &architect{Rand: rand.New(rand.NewPCG(seed, 5)), priority: 30, drawn: seed%5 == 0}
	a.Name = fmt.Sprint("architecture", seed)
	a.flaws, a.repairs = []float64{0, 0.05, 0.25}[seed%3], []float64{0, 0.3, 1}[seed/3%3]
	return a
}

func (a *architect) flawed() bool   { return a.Float64() < a.flaws }
func (a *architect) repaired() bool { return a.Float64() < a.repairs }
func (a *architect) rate() float64 {
	return []float64{0.01, 0.5, math.Pow(10, 1-5*a.Float64())}[a.IntN(3)]
}

// level gives the priority of a reaction: below those before it, unless it is flawed.
func (a *architect) level() int {
	if a.flawed() {
		return a.priority + a.IntN(7) - 2
	}
	return a.priority
}

func (a *architect) condition(depth int) *petri.Expr {
	if depth == 0 {
		e := petri.Tokens(a.signals[a.IntN(len(a.signals))])
		if a.flawed() {
			return petri.Not(e)
		}
		return e
	}
	args := make([]*petri.Expr, 1+a.IntN(3))
	for i := range args {
		args[i] = a.condition(a.IntN(depth))
	}
	if a.IntN(6) == 0 {
		return petri.Apply(petri.OpGe-petri.Op(a.IntN(6)*a.IntN(2)), petri.Apply(petri.OpAdd, args...), petri.Const(float64(1+a.IntN(2))))
	}
	return petri.AtLeast(1+a.IntN(len(args))*a.IntN(2), args...)
}

// cause adds a part that depends on nothing.
func (a *architect) cause() {
	kind := a.IntN(6)
	if a.drawn && !a.flawed() {
		kind = 2
	}
	switch kind {
	case 0, 1:
		p := a.place(0)
		if a.move(nowhere, p, a.rate()); a.repaired() {
			a.move(p, nowhere, a.rate())
		}
		a.signals = append(a.signals, p)
	case 2:
		yes, no := a.place(0), a.place(0)
		for i, p := range []int{yes, no} {
			t := a.react(nowhere, p, nil, a.level()+1)
			t.Rate, t.Inhibitors = petri.Const(a.rate()+float64(i)), []petri.Arc{{Place: yes}, {Place: no}}
		}
		a.signals = append(a.signals, yes)
	case 3:
		free, busy := a.place(2), a.place(0)
		if a.move(free, busy, a.rate()).Servers = -a.IntN(2); a.repaired() {
			a.move(busy, free, a.rate())
		}
		a.signals = append(a.signals, busy)
	default:
		a.automaton()
	}
}

func (a *architect) automaton() []int {
	p := a.machine(2 + a.IntN(2))
	for i := range p[1:] {
		if a.IntN(5) > 0 {
			a.move(p[i], p[i+1], a.rate())
		}
		if a.repaired() {
			a.move(p[i+1], p[0], a.rate())
		}
	}
	if a.signals = append(a.signals, p[len(p)-1]); a.flawed() {
		a.signals = append(a.signals, p[a.IntN(len(p))])
	} else if len(p) == 3 && a.IntN(3) == 0 {
		a.signals = append(a.signals, a.derive(petri.Or(tokens(p[1:]...)...)))
	}
	return p
}

// follower adds an automaton or a latch that a condition forces into its last state.
func (a *architect) follower(when *petri.Expr) {
	var p []int
	if a.IntN(4) == 0 {
		p = []int{nowhere, a.place(0)}
		a.signals = append(a.signals, p[1])
	} else {
		p = a.automaton()
	}
	for _, from := range p[:len(p)-1] {
		if a.flawed() {
			a.react(from, p[1+a.IntN(len(p)-1)], a.condition(1), a.level()).Rate = petri.Const(a.rate())
		}
		if a.flawed() {
			a.move(from, p[len(p)-1], a.rate()).Guard = a.condition(0)
		}
		if !a.flawed() {
			a.react(from, p[len(p)-1], when, a.level())
		}
	}
}

// cascade adds an automaton that reacts in stages, and by chance.
func (a *architect) cascade() {
	p, x, y := a.machine(3+a.IntN(2)), a.condition(a.IntN(2)), a.condition(0)
	triggers, own, last := []*petri.Expr{petri.Or(x, y), petri.And(x, y), x, y}, a.IntN(3) == 0, p[len(p)-1]
	rate := a.rate()
	for i, from := range p[:len(p)-1] {
		a.react(from, p[i+1], triggers[min(i, 1)], a.level())
		for range a.IntN(3) {
			a.react(from, p[i+1+a.IntN(len(p)-1-i)], triggers[a.IntN(4)], a.level()).Rate = petri.Const(a.rate())
		}
		if own && !a.flawed() {
			a.move(from, last, rate)
		}
	}
	if a.flawed() {
		a.move(last, p[0], a.rate())
	}
	a.signals = append(a.signals, p[1+a.IntN(len(p)-1)], last)
}

// gate adds places that follow conditions both ways, and perhaps a count of them.
func (a *architect) gate() {
	count, counted := a.place(0), a.IntN(2)
	for range 1 + counted {
		on, p := a.condition(1), a.place(float64(a.IntN(4)/3))
		off := petri.Not(on)
		if a.flawed() {
			off = petri.And(off, a.condition(0))
		}
		up := a.react(nowhere, p, on, a.level())
		up.Outputs = append(up.Outputs, []petri.Arc{{Place: count}}[:counted]...)
		down := a.react(p, nowhere, off, a.level())
		down.Inputs = append(down.Inputs, []petri.Arc{{Place: count}}[:counted]...)
		if a.signals = append(a.signals, p); !a.flawed() {
			a.Places[count].Initial = petri.Const(a.Places[count].Initial.Value + a.Places[p].Initial.Value)
		}
	}
	if counted > 0 {
		a.signals = append(a.signals, a.derive(petri.Apply(petri.OpGe, petri.Tokens(count), petri.Const(2))))
	}
}

func (a *architect) finish(goal *petri.Expr) *petri.Net {
	x, y := a.condition(0), a.condition(1)
	product := petri.Apply([]petri.Op{petri.OpMul, petri.OpMax, petri.OpSub}[a.IntN(3)], x, petri.Apply(petri.OpIf, y, petri.Const(3), a.condition(0)))
	a.Measures = append(everyMeasure(goal, math.Pow(10, 3*a.Float64()-1)),
		petri.Measure{Name: "mean", Kind: petri.Mean, Expr: petri.Apply(petri.OpAdd, petri.Apply(petri.OpMul, petri.Const(2), goal), product)})
	return &a.Net
}

// layered makes causes, and layers of followers and gates over them.
func layered(seed uint64) *petri.Net {
	a := newArchitect(seed)
	for range 2 + a.IntN(2) {
		a.cause()
	}
	loop := a.derive(petri.Bool(false))
	if a.IntN(4) == 0 {
		a.signals = append(a.signals, loop)
	}
	for range 1 + a.IntN(3) {
		switch a.priority -= a.IntN(3); a.IntN(5) {
		case 0:
			a.gate()
		case 1, 2:
			a.cascade()
		default:
			a.follower(a.condition(1))
		}
	}
	if last := a.signals[len(a.signals)-1]; a.Places[last].Derived == nil {
		a.Places[loop].Derived = petri.Tokens(last)
	}
	return a.finish(petri.AtLeast(1+a.IntN(2), a.condition(2), a.condition(1), petri.Tokens(a.signals[len(a.signals)-1])))
}

// staged makes cascades over causes that are never repaired.
func staged(seed uint64) *petri.Net {
	a := newArchitect(seed)
	a.repairs = 0
	for range 3 {
		a.signals = append(a.signals, a.place(0))
		a.move(nowhere, a.signals[len(a.signals)-1], 0.1+a.Float64())
	}
	if a.drawn {
		a.signals, a.Transitions = nil, nil
		a.cause()
		a.cause()
	}
	for range 1 + a.IntN(2) {
		a.priority -= 2
		a.cascade()
	}
	return a.finish(petri.Tokens(a.signals[len(a.signals)-2]))
}

// supplied makes followers of one shared cause that is repaired.
func supplied(seed uint64) *petri.Net {
	a := newArchitect(seed)
	repairs := a.repairs
	a.repairs = 1
	if a.automaton(); a.IntN(3) == 0 {
		a.priority--
		a.follower(a.condition(0))
	} else if a.IntN(2) == 0 {
		a.automaton()
	}
	loss := petri.AtLeast(1+a.IntN(2), petri.Tokens(a.signals[0]), petri.Tokens(a.signals[len(a.signals)-1]))
	if a.priority--; !a.flawed() {
		a.signals = nil
	}
	a.repairs = max(repairs, 0.8)
	var parts []*petri.Expr
	for range 2 + a.IntN(2) {
		when := loss
		if a.IntN(4) == 0 {
			a.cause()
			when = petri.Or(loss, petri.Tokens(a.signals[len(a.signals)-1]))
		}
		if len(a.signals) > 0 && a.IntN(5) == 0 {
			a.automaton()
		} else {
			a.follower(when)
		}
		parts = append(parts, petri.Tokens(a.signals[len(a.signals)-1]))
	}
	if a.flawed() {
		parts[0] = a.condition(1)
	}
	if a.IntN(3) == 0 { // a part that the loss does not reset, but hurries or holds back
		up, down := a.repairable(a.rate(), a.rate())
		a.move(up, down, a.rate()).Guard = []*petri.Expr{loss, petri.Not(loss)}[a.IntN(2)]
		if a.IntN(2) == 0 {
			a.Transitions[len(a.Transitions)-3].Rate = petri.Const(0)
		}
		parts[0] = petri.Tokens(down)
	}
	return a.finish(petri.AtLeast(1+a.IntN(len(parts)), parts...))
}

// replicated makes members that are alike, but for flaws, and that may share a repairer or a supply.
func replicated(seed uint64) *petri.Net {
	a := newArchitect(seed)
	rates, sharing := []float64{a.rate() / 100, a.rate(), a.rate(), a.rate()}, a.IntN(4)
	crew, supply := a.place(1), a.machine(2)
	a.move(supply[0], supply[1], a.rate()/100)
	a.move(supply[1], supply[0], a.rate())
	var failed []*petri.Expr
	for range 3 + a.IntN(3) {
		if a.flawed() {
			rates[a.IntN(4)] *= 1.5
		}
		p := a.machine(3)
		a.move(p[0], p[1], rates[0])
		down := petri.Tokens(p[2])
		if a.move(p[1], p[0], rates[1]); sharing == 1 {
			take := a.move(p[1], p[2], rates[2])
			if take.Inputs = append(take.Inputs, petri.Arc{Place: crew}); seed%2 == 0 {
				take.Timing = petri.Immediate
			}
			give := a.move(p[2], p[0], rates[3])
			give.Outputs, down = append(give.Outputs, petri.Arc{Place: crew}), petri.Not(petri.Tokens(p[0]))
		} else if a.move(p[1], p[2], rates[2]); a.repairs > 0 {
			if repair := a.move(p[2], p[0], rates[3]); sharing == 2 && len(failed) > 0 {
				repair.Guard = petri.Not(petri.Or(failed...))
			}
		}
		if sharing == 3 {
			a.react(p[0], p[1], petri.Tokens(supply[1]), a.level())
		}
		a.signals, failed = append(a.signals, p[2]), append(failed, down)
	}
	if a.flawed() {
		failed = append(failed, a.condition(0))
	}
	return a.finish(petri.AtLeast(1+a.IntN(3), failed...))
}
