package dft

import (
	"cmp"
	"fmt"
	"slices"

	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// basic is a basic event. In a formula, event i is Tokens(i).
type basic struct {
	name, opposite string // the second is that of a draw's other outcome
	origin         petri.Origin
	numbers        map[Attribute]float64
	phases         int
	transition     int
}

// query asks whether a place is ever marked, or is left again.
type query struct {
	place int
	left  bool
}

type deriver struct {
	net      *petri.Net
	values   []float64
	into     [][]int // the transitions that mark each place
	outOf    [][]int
	tests    map[int][]int // the periodic transitions that empty each place, which are in neither of those lists
	readers  map[int][]int // the transitions that have a test arc from each place
	timeless bool          // the net has no delays, so only where it comes to rest counts
	// keepsTests says that basic events get their periodic tests.
	keepsTests bool

	events []basic
	keys   map[string]*petri.Expr
	labels map[*petri.Expr]string
	unroller
	omitted omissions
	log     diag.Log
}

func newDeriver(net *petri.Net, values []float64) *deriver {
	d := &deriver{
		net: net, values: values, into: make([][]int, len(net.Places)), outOf: make([][]int, len(net.Places)), timeless: true,
		keys: map[string]*petri.Expr{}, labels: map[*petri.Expr]string{},
		omitted: omissions{}, tests: map[int][]int{}, readers: map[int][]int{},
	}
	for t := range net.Transitions {
		d.timeless = d.timeless && net.Transitions[t].Timing == petri.Immediate
		for _, arc := range net.Transitions[t].Tests {
			d.readers[arc.Place] = append(d.readers[arc.Place], t)
		}
		for _, change := range structure.Effect(&net.Transitions[t]) {
			switch periodic := net.Transitions[t].Timing == petri.Periodic; {
			case periodic && (change.By < 0 || change.Varies):
				d.tests[change.Place] = append(d.tests[change.Place], t)
			case change.By > 0 || change.Varies:
				d.into[change.Place] = append(d.into[change.Place], t)
			default:
				d.outOf[change.Place] = append(d.outOf[change.Place], t)
			}
		}
	}
	return d
}

func (d *deriver) refuse(origin petri.Origin, format string, args ...any) *petri.Expr {
	d.log.Errorf(structure.Pos(origin), "no static fault tree: "+format, args...)
	return petri.Bool(false)
}

// number evaluates what may use parameters, with so many tokens on every place.
func (d *deriver) number(e *petri.Expr, absent, tokens float64) float64 {
	if e == nil {
		return absent
	}
	return e.Eval(func(leaf *petri.Expr) float64 {
		if leaf.Op == petri.OpParam {
			return d.values[leaf.Index]
		}
		return tokens
	})
}

func (d *deriver) label(e *petri.Expr, name string) *petri.Expr {
	if len(e.Args) > 0 {
		d.labels[e] = name
	}
	return e
}

func (d *deriver) initial(place int) bool { return d.number(d.net.Places[place].Initial, 0, 0) > 0 }

func (d *deriver) reached(place int) *petri.Expr {
	p := &d.net.Places[place]
	if d.number(p.Initial, 0, 0) > 1 {
		return d.refuse(p.Origin, "the place %s has several tokens", p.Name)
	}
	if d.initial(place) {
		return petri.Bool(true)
	}
	return d.ask(query{place, false}, func() *petri.Expr {
		if p.Derived != nil {
			return d.label(d.condition(p.Derived), p.Name)
		}
		d.noteOutlasting(place)
		return d.label(d.any(d.into[place]), p.Name)
	})
}

// marked holds if a place is reached and keeps its token. A state that time must pass in counts
// once it is reached, unless it is the initial one.
func (d *deriver) marked(place int) *petri.Expr {
	reached, p := d.reached(place), &d.net.Places[place]
	if d.tests[place] != nil && !d.keepsTests {
		d.omitted.add(recovery, p.Name)
	}
	if !d.timeless && !d.initial(place) {
		if len(d.outOf[place]) > 0 && reached.Op != petri.OpConst {
			d.omitted.add(recovery, p.Name)
		}
		return reached
	}
	left := d.ask(query{place, true}, func() *petri.Expr { return d.label(d.any(d.outOf[place]), p.Name+".left") })
	return petri.And(reached, petri.Not(left))
}

func (d *deriver) any(transitions []int) *petri.Expr {
	var ways []*petri.Expr
	for _, t := range transitions {
		ways = append(ways, d.fires(t))
	}
	return petri.Or(ways...)
}

func (d *deriver) condition(e *petri.Expr) *petri.Expr {
	switch {
	case e == nil:
		return petri.Bool(true)
	case e.Op == petri.OpTokens:
		return d.marked(e.Index)
	}
	return d.remembered(e, func() *petri.Expr {
		if e.Op < petri.OpNot {
			return d.comparison(e)
		}
		args := make([]*petri.Expr, len(e.Args))
		for i, arg := range e.Args {
			args[i] = d.condition(arg)
		}
		switch e.Op {
		case petri.OpNot:
			return petri.Not(args[0])
		case petri.OpAnd:
			return petri.And(args...)
		case petri.OpOr:
			return petri.Or(args...)
		case petri.OpAtLeast:
			return petri.AtLeast(e.Index, args...)
		}
		return petri.Or(petri.And(args[0], args[1]), petri.And(petri.Not(args[0]), args[2]))
	})
}

// comparison takes arithmetic on one place, by trying it with a token and without.
func (d *deriver) comparison(e *petri.Expr) *petri.Expr {
	places, without, with := structure.LeafIndices(petri.OpTokens, e), d.number(e, 0, 0) != 0, d.number(e, 0, 1) != 0
	switch {
	case len(places) > 1 || len(structure.LeafIndices(petri.OpDeadlock, e)) > 0 || with != (d.number(e, 0, 2) != 0) && with == without:
		return d.refuse(petri.Origin{}, "the condition %s counts tokens", petri.NewParser(d.net, nil).FormatExpr(e))
	case with == without:
		return petri.Bool(with)
	case with:
		return d.marked(places[0])
	}
	return petri.Not(d.marked(places[0]))
}

func (d *deriver) fires(index int) *petri.Expr {
	t := &d.net.Transitions[index]
	var needs []*petri.Expr
	for _, arc := range slices.Concat(t.Inputs, t.Outputs, t.Tests, t.Inhibitors) {
		if weight, constant := structure.ConstantWeight(arc); !constant || weight != 1 {
			return d.refuse(t.Origin, "the transition %s moves several tokens", t.Name)
		}
	}
	for _, arc := range t.Inputs {
		needs = append(needs, d.reached(arc.Place))
	}
	for _, arc := range t.Tests {
		needs = append(needs, d.marked(arc.Place))
	}
	for _, arc := range t.Inhibitors {
		if !d.marksWithRivals(index, arc.Place) {
			needs = append(needs, petri.Not(d.marked(arc.Place)))
		}
	}
	enabled := petri.And(append(needs, d.condition(t.Guard))...)
	if enabled.Op == petri.OpConst && enabled.Value == 0 {
		return enabled
	}
	d.noteOrder(index, enabled)
	return petri.And(enabled, d.occurs(index))
}

// marksWithRivals tells whether a place is only the memory that a transition, or another branch of
// the same draw, has fired.
func (d *deriver) marksWithRivals(index, place int) bool {
	return slices.ContainsFunc(d.into[place], func(other int) bool { return d.sameDraw(index, other) })
}

// sameDraw tells whether two transitions are always enabled together, so that chance decides.
func (d *deriver) sameDraw(a, b int) bool {
	t, u := &d.net.Transitions[a], &d.net.Transitions[b]
	return a == b || t.Timing == petri.Immediate && u.Timing == petri.Immediate && t.Priority == u.Priority && sameExpr(t.Guard, u.Guard) &&
		slices.Equal(t.Inputs, u.Inputs) && slices.Equal(t.Tests, u.Tests) && slices.Equal(t.Inhibitors, u.Inhibitors) &&
		len(t.Inputs)+len(t.Inhibitors) > 0
}

func sameExpr(a, b *petri.Expr) bool {
	return a == b || a != nil && b != nil && a.Op == b.Op && a.Index == b.Index && a.Value == b.Value && slices.EqualFunc(a.Args, b.Args, sameExpr)
}

// neighbours lists the transitions that touch the places that a transition takes from or is barred by.
func (d *deriver) neighbours(index int) []int {
	t := &d.net.Transitions[index]
	found := []int{index}
	for _, arc := range t.Inputs {
		found = append(found, d.outOf[arc.Place]...)
	}
	for _, arc := range t.Inhibitors {
		found = append(found, d.into[arc.Place]...)
	}
	return slices.Compact(slices.Sorted(slices.Values(found)))
}

func (d *deriver) noteOrder(index int, enabled *petri.Expr) {
	t := &d.net.Transitions[index]
	if t.Timing != petri.Immediate && enabled.Op != petri.OpConst {
		d.omitted.add(order, t.Name)
	}
	for _, arc := range t.Inputs {
		if slices.ContainsFunc(d.outOf[arc.Place], func(other int) bool {
			return !d.sameDraw(index, other) && !slices.Equal(d.net.Transitions[other].Outputs, t.Outputs)
		}) {
			d.omitted.add(rivalry, d.net.Places[arc.Place].Name)
		}
	}
}

func (d *deriver) event(key string, b basic) *petri.Expr {
	if d.keys[key] == nil {
		d.keys[key], d.events = petri.Tokens(len(d.events)), append(d.events, b)
	}
	return d.keys[key]
}

// name is that of the parameter which is a transition's number, as the user knows it.
func (d *deriver) name(t *petri.Transition) string {
	if t.Rate != nil && t.Rate.Op == petri.OpParam {
		return d.net.Parameters[t.Rate.Index].Name
	}
	return t.Name
}

// occurs is the event that makes an enabled transition fire.
func (d *deriver) occurs(index int) *petri.Expr {
	t := &d.net.Transitions[index]
	if len(structure.LeafIndices(petri.OpTokens, append([]*petri.Expr{cmp.Or(t.Rate, petri.Const(1))}, t.Delay...)...)) > 0 {
		return d.refuse(t.Origin, "the timing of %s depends on the marking", t.Name)
	}
	b := basic{name: d.name(t), origin: t.Origin, transition: index}
	delay := func(i int) float64 { return d.number(t.Delay[i], 0, 0) }
	switch t.Timing {
	case petri.Immediate:
		return d.branch(index)
	case petri.Exponential:
		b.numbers = map[Attribute]float64{Lambda: d.number(t.Rate, 1, 0)}
	case petri.Erlang:
		b.numbers, b.phases = map[Attribute]float64{Lambda: delay(1)}, int(delay(0))
	case petri.Weibull:
		b.numbers = map[Attribute]float64{Shape: delay(0), Scale: delay(1)}
	case petri.LogNormal:
		b.numbers = map[Attribute]float64{Mean: delay(0), Stddev: delay(1)}
	case petri.Periodic:
		return d.refuse(t.Origin, "%s is a periodic test", t.Name)
	default:
		d.omitted.add(waiting, t.Name)
		return petri.Bool(true)
	}
	return d.event(fmt.Sprint(b.name, t.Outputs), b) // one event may lead to one state from several
}

// branch spells a choice among k outcomes as k-1 draws: the first outcome, or else the second, and so on.
func (d *deriver) branch(index int) *petri.Expr {
	rivals := slices.DeleteFunc(d.neighbours(index), func(other int) bool { return !d.sameDraw(index, other) })
	weight := func(t int) float64 { return d.number(d.net.Transitions[t].Rate, 1, 0) }
	slices.SortStableFunc(rivals, func(a, b int) int { return cmp.Compare(weight(a), weight(b)) })
	var needs []*petri.Expr
	for k, t := range rivals[:len(rivals)-1] {
		rest := 0.0
		for _, later := range rivals[k:] {
			rest += weight(later)
		}
		b := basic{name: d.name(&d.net.Transitions[t]), origin: d.net.Transitions[t].Origin, numbers: map[Attribute]float64{Prob: 0}}
		b.transition = t
		if b.opposite = "not " + b.name; k == len(rivals)-2 {
			b.opposite = d.name(&d.net.Transitions[rivals[k+1]])
		}
		if rest > 0 {
			b.numbers[Prob] = weight(t) / rest
		}
		drawn := d.event(fmt.Sprint(t), b)
		if t == index {
			return petri.And(append(needs, drawn)...)
		}
		needs = append(needs, petri.Not(drawn))
	}
	return petri.And(append(needs, petri.Bool(weight(index) > 0))...)
}
