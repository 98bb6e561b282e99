package solvable

import (
	"fmt"
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

// question is what the tool is to compute of a chain, for the states of each reward but zero.
type question struct {
	kind petri.MeasureKind // Steady, At, Within or MTTF
	time float64
	name namer
}

// fitted is a net that the tool can solve.
type fitted struct {
	net     *petri.Net // with a measure for each figure
	states  int
	figures []figure
	shares  map[float64]scaled // the answer for each reward
	total   scaled             // the share of time outside the pauses
	paused  bool
}

type figure struct {
	netfile.Figure
	leaf     *petri.Expr // stands for it in formulas
	meaning  string      // has %s for the name of the place, if there is one
	place    int
	expected float64 // what the tool should print, or zero if that is not needed
}

// printedDigits is the number of digits that a figure gets, which is more than a tool's iteration gets right.
// With five decimals it keeps figures under 1,000, above which PIPE 2.5 would group their digits.
const printedDigits = 8

// fit writes a chain as a net within the limits of the tool.
func (b *builder) fit(c *chain, q question) (*fitted, error) {
	if count := len(c.rewards()); count > mostFigures {
		return nil, refusal("it would take %d figures from one net", count)
	}
	type form struct {
		chain  *chain
		encode func(*chain, int) *encoding
		limit  int
	}
	lumped := c.lumped()
	forms := []form{{lumped, inDigits(1), b.mostTransitions}}
	if c.places != nil {
		forms = []form{{c, inOwnPlaces, readableTransitions}, forms[0], {c, inOwnPlaces, b.mostTransitions}}
	}
	if b.hashes {
		forms = append(forms, form{lumped, inDigits(2), b.mostTransitions}, form{lumped, inDigits(3), b.mostTransitions})
	}
	cause := refusal("even lumped it has %d states, and at most %d fit", len(lumped.states), b.mostStates)
	for _, f := range forms {
		for _, paused := range b.iteration.pauses(len(f.chain.states)) {
			if len(f.chain.states) > b.mostStates {
				continue
			}
			n, err := b.inForm(f.chain, q, f.encode, paused, f.limit)
			if !isRefusal(err) {
				return n, err
			}
			if f.chain == lumped {
				cause = err
			}
		}
	}
	return nil, cause
}

// inForm tries one way to write a chain.
func (b *builder) inForm(c *chain, q question, encode func(*chain, int) *encoding, paused bool, limit int) (*fitted, error) {
	if err := b.task.Err(); err != nil {
		return nil, err
	}
	original, own, vanishing := c, len(c.states), -1
	c = c.clone()
	if paused {
		if err := b.addPauses(c); err != nil {
			return nil, err
		}
		original = c
	}
	if q.kind != petri.Steady && len(c.start) > 1 {
		vanishing = c.add(state{edges: c.start})
		c.start = []edge{{to: vanishing, rate: 1}}
	}
	if len(c.states) > b.mostStates {
		return nil, refusal("even lumped it needs %d states, and at most %d fit", len(c.states), b.mostStates)
	}
	b.iteration.rescale(c)
	e := encode(c, own)
	var readings []reading
	for _, reward := range c.rewards() {
		has := func(s int) bool { return c.states[s].reward == reward }
		readings = append(readings, reading{e.flag(q.name(reward), has), true, has})
	}
	switch {
	case paused:
		pause := e.flag("pause", func(s int) bool { return s >= own })
		e.flag("long pause", func(s int) bool { return s > own })
		readings = append(readings, reading{pause, false, func(s int) bool { return s < own }})
	case vanishing >= 0:
		e.flag("start", func(s int) bool { return s == vanishing })
	}
	n := &fitted{net: e.net(c, vanishing, limit), states: len(c.states), shares: map[float64]scaled{}, paused: paused}
	if n.net == nil {
		return nil, refusal("even lumped it has %d states and needs more than %d transitions", own, limit)
	}
	values, err := b.expected(original, q, readings)
	if err != nil {
		return nil, err
	}
	accuracy, err := b.accuracy(n.net, readings, values)
	if err != nil {
		return nil, err
	}
	n.total = scaled{Expr: one}
	for i, r := range readings {
		if figure := b.addFigure(n, q, r, values[i], accuracy); r.marked {
			n.shares[c.rewards()[i]] = figure
		} else {
			n.total = figure
		}
	}
	b.register(n)
	return n, nil
}

// reading asks about the states in which a place is marked, or else about those in which it is not.
type reading struct {
	place  int
	marked bool
	holds  func(state int) bool
}

// expected gives the probabilities that the tool should find, if it needs a scale to print them.
func (b *builder) expected(c *chain, q question, readings []reading) ([]float64, error) {
	values := make([]float64, len(readings))
	if b.decimals == 0 {
		return values, nil
	}
	options := b.task.Options
	options.Tolerance = leastAccuracy / 100
	if q.kind == petri.Steady {
		d, err := ctmc.LongRun(c.markov(), nil, options)
		if d.P == nil {
			return nil, err
		}
		for i, r := range readings {
			values[i] = c.where(r.holds).Sum(d.P)
		}
	}
	for i := 0; q.kind != petri.Steady && i < len(values); i++ {
		query := ctmc.Query{Time: q.time, Set: c.where(readings[i].holds)}
		found, err := ctmc.Transient(c.markov(), nil, []ctmc.Query{query}, b.task.Options)
		if err != nil {
			return nil, err
		}
		values[i] = found[0].Mid
	}
	if !(slices.Min(values) > ctmc.Smallest) {
		return nil, refusal("a probability is too small for any of its digits to be printed")
	}
	return values, nil
}

// accuracy gives the relative error to expect of the figures of a net.
func (b *builder) accuracy(net *petri.Net, readings []reading, values []float64) (float64, error) {
	if b.iteration == nil {
		return 0, nil
	}
	g := structure.Explore(net, structure.LargeBudget)
	if b.hashes && netio.PIPE2Confuses(g) {
		return 0, refusal("the net needs %d places, and its hashes of the markings would collide", len(net.Places))
	}
	return b.iteration.accuracy(g, readings, values)
}

// addFigure gives a net the measure for a reading, and gives the probability in terms of it.
func (b *builder) addFigure(n *fitted, q question, r reading, value, accuracy float64) scaled {
	f := figure{Figure: netfile.Figure{Accuracy: accuracy}, leaf: &petri.Expr{Op: petri.OpPart}}
	exponent := 0
	if b.decimals > 0 {
		exponent = printedDigits - b.decimals - exponentAbove(value*(1+worstAccuracy))
		f.expected = value * math.Pow10(exponent)
	}
	factor, place := petri.Const(math.Pow10(exponent)), []petri.Arc{{Place: r.place}}
	m := petri.Measure{Kind: q.kind, Time: q.time, Expr: petri.Apply(petri.OpGt, petri.Tokens(r.place), zero)}
	if q.kind == petri.Within && !slices.Contains(b.stores, petri.Within) {
		m.Kind = petri.At // which is the same, since the chain ends there
	}
	if m.Kind == petri.At && b.transient {
		f.Transient, f.Time = true, q.time
	}
	switch {
	case b.stores == nil:
		t := petri.Transition{Timing: petri.Exponential, Rate: factor, Tests: place}
		if !r.marked {
			t.Tests, t.Inhibitors = nil, place
		}
		m = petri.Measure{Kind: petri.Throughput, Transition: len(n.net.Transitions)}
		n.net.Transitions = append(n.net.Transitions, t)
	case exponent != 0:
		product := petri.Apply(petri.OpMul, factor, &petri.Expr{Op: petri.OpPart})
		m = petri.Measure{Kind: petri.Formula, Expr: product, Parts: []petri.Measure{m}}
	}
	f.meaning = describe(q, r.marked, exponent)
	f.place = r.place
	n.figures, n.net.Measures = append(n.figures, f), append(n.net.Measures, m)
	return scaled{f.leaf, -exponent}
}

// describe says what a figure is, with %s for the name of its place.
func describe(q question, marked bool, exponent int) string {
	text := "the long-run probability that %s is marked"
	switch {
	case !marked:
		text = "the long-run probability that %s is empty"
	case q.kind == petri.MTTF:
		text = "the mean time until %s is marked"
	case q.kind != petri.Steady:
		text = fmt.Sprintf("the probability that %%s is marked at time %v", q.time)
	}
	if exponent == 0 {
		return text
	}
	return fmt.Sprintf("%v times %s", math.Pow10(exponent), text)
}
