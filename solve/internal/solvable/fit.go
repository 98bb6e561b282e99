package solvable

import (
	"errors"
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
	figures []figure
	shares  map[float64]scaled // the answer for each reward
	total   scaled             // the share of time outside the pauses
	pauses  []int              // the transitions into and out of them, if there are any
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

// fit writes a chain as a net within the limits of the tool. Modules that are alike share one net.
func (b *builder) fit(c *chain, q question) (n *fitted, err error) {
	key := fmt.Sprint(q.kind, q.time, c.key())
	if b.known[key] == nil {
		b.known[key], err = b.bestForm(c, q)
	}
	return b.known[key], err
}

func (b *builder) bestForm(c *chain, q question) (*fitted, error) {
	if count := len(c.rewards()); count > mostFigures {
		return nil, refusal("it would take %d figures from one net", count)
	}
	type form struct {
		chain  *chain
		encode func(*chain, int) *encoding
		limit  int
	}
	lumped := c.lumped()
	forms := []form{{c, inOwnPlaces, readableArcs}, {lumped, inDigits(1), b.mostArcs}, {c, inOwnPlaces, drawnArcs}}
	if b.hashes {
		forms = append(forms, form{lumped, inDigits(2), b.mostArcs}, form{lumped, inDigits(3), b.mostArcs})
	}
	forms = append(forms, form{c, inOwnPlaces, b.mostArcs})
	cause := refusal("even lumped it has %d states, and at most %d fit", len(lumped.states), b.mostStates)
	stiff := map[*chain]bool{} // no other form would help
	for _, f := range forms {
		if f.chain == c && c.places == nil || len(f.chain.states) > b.mostStates || stiff[f.chain] {
			continue
		}
		for _, paused := range b.iteration.pauses(len(f.chain.states)) {
			n, err := b.inForm(f.chain, q, f.encode, paused, f.limit)
			if !isRefusal(err) {
				return n, err
			}
			stiff[f.chain] = errors.Is(err, errEndless) || errors.Is(err, errTooEarly)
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
	n := &fitted{net: e.net(c, vanishing, limit), shares: map[float64]scaled{}}
	if n.net == nil {
		return nil, refusal("even lumped it has %d states and needs more than %d arcs", own, limit)
	}
	for i, t := range n.net.Transitions {
		if paused && (t.Name == pauseBegins || t.Name == pauseEnds) {
			n.pauses = append(n.pauses, i)
		}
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
		if figure := b.addReading(n, q, r, values[i], accuracy); r.marked {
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

// addReading gives a net the figure for a reading, and gives the answer in terms of it.
func (b *builder) addReading(n *fitted, q question, r reading, value, accuracy float64) scaled {
	f := figure{Figure: netfile.Figure{Accuracy: accuracy}, meaning: describe(q, r.marked), place: r.place}
	m := petri.Measure{Kind: q.kind, Time: q.time, Expr: petri.Apply(petri.OpGt, petri.Tokens(r.place), zero)}
	if q.kind == petri.Within && !slices.Contains(b.stores, petri.Within) {
		m.Kind = petri.At // which is the same, since the chain ends there
	}
	if m.Kind == petri.At && b.transient {
		f.Transient, f.Time = true, q.time
	}
	if b.stores == nil {
		t := petri.Transition{Timing: petri.Exponential, Tests: []petri.Arc{{Place: r.place}}}
		if !r.marked {
			t.Tests, t.Inhibitors = nil, t.Tests
		}
		m = petri.Measure{Kind: petri.Throughput, Transition: len(n.net.Transitions)}
		n.net.Transitions = append(n.net.Transitions, t)
	}
	return b.addFigure(n, m, f, value)
}

// addFigure stores a measure, times the power of ten that gives its expected value the digits that it needs.
func (b *builder) addFigure(n *fitted, m petri.Measure, f figure, value float64) scaled {
	exponent := 0
	if b.decimals > 0 && value != 0 {
		exponent = printedDigits - b.decimals - exponentAbove(math.Abs(value)*(1+worstAccuracy))
	}
	factor := math.Pow10(exponent)
	if b.stores == nil {
		n.net.Transitions[m.Transition].Rate = petri.Const(factor)
	} else if exponent != 0 {
		product := petri.Apply(petri.OpMul, petri.Const(factor), &petri.Expr{Op: petri.OpPart})
		m = petri.Measure{Kind: petri.Formula, Expr: product, Parts: []petri.Measure{m}}
	}
	if exponent != 0 {
		f.meaning = fmt.Sprintf("%v times %s", factor, f.meaning)
	}
	f.leaf, f.expected = &petri.Expr{Op: petri.OpPart}, value*factor
	n.figures, n.net.Measures = append(n.figures, f), append(n.net.Measures, m)
	return scaled{f.leaf, -exponent}
}

// describe says what a reading is, with %s for the name of its place.
func describe(q question, marked bool) string {
	switch {
	case !marked:
		return "the long-run probability that %s is empty"
	case q.kind == petri.MTTF:
		return "the mean time until %s is marked"
	case q.kind != petri.Steady:
		return fmt.Sprintf("the probability that %%s is marked at time %v", q.time)
	}
	return "the long-run probability that %s is marked"
}
