package solve_test

import (
	"strconv"
	"strings"
	"testing"

	"faultnet/petri"
)

// builder makes nets for tests. Places come into being when they are first named.
type builder struct {
	petri.Net
	index map[string]int
}

func (b *builder) place(name string) int {
	if b.index == nil {
		b.index = map[string]int{}
	}
	if _, ok := b.index[name]; !ok {
		b.index[name] = len(b.Places)
		b.Places = append(b.Places, petri.Place{Name: name})
	}
	return b.index[name]
}

func (b *builder) mark(name string, tokens float64) {
	p := b.place(name)
	b.Places[p].Initial = petri.Const(tokens)
}

func (b *builder) arcs(names string) []petri.Arc {
	var arcs []petri.Arc
	for name := range strings.FieldsSeq(names) {
		arcs = append(arcs, petri.Arc{Place: b.place(name)})
	}
	return arcs
}

// timed adds an exponential transition. The pointer is good until the next one is added.
func (b *builder) timed(name, from, to string, rate float64) *petri.Transition {
	b.Transitions = append(b.Transitions, petri.Transition{
		Name: name, Timing: petri.Exponential, Rate: petri.Const(rate), Inputs: b.arcs(from), Outputs: b.arcs(to),
	})
	return &b.Transitions[len(b.Transitions)-1]
}

func (b *builder) immediate(name, from, to string, weight float64) *petri.Transition {
	t := b.timed(name, from, to, weight)
	t.Timing = petri.Immediate
	return t
}

func (b *builder) measures(tb testing.TB, texts ...string) []petri.Measure {
	tb.Helper()
	measures := make([]petri.Measure, len(texts))
	for i, text := range texts {
		var err error
		if measures[i], err = petri.NewParser(&b.Net, nil).Measure(text); err != nil {
			tb.Fatal(err)
		}
	}
	return measures
}

// numbered puts a number in place of each @.
func numbered(text string, i int) string { return strings.ReplaceAll(text, "@", strconv.Itoa(i)) }

// sum adds up the tokens on a numbered place from 1 to n.
func sum(place string, n int) string {
	var terms []string
	for i := 1; i <= n; i++ {
		terms = append(terms, "#"+numbered(place, i))
	}
	return strings.Join(terms, " + ")
}

// crew has n different units of three states, and one repairer who takes the lowest number first.
func crew(n int) *builder {
	b, before := new(builder), ""
	for i := 1; i <= n; i++ {
		o, t, f := numbered("O@", i), numbered("T@", i), numbered("F@", i)
		b.mark(o, 1)
		b.timed(numbered("upset@", i), o, t, 1e-4*(1+float64(i)/10))
		b.timed(numbered("reset@", i), t, o, 10)
		b.timed(numbered("escalate@", i), t, f, 0.5)
		b.timed(numbered("repair@", i), f, o, 0.1).Inhibitors = b.arcs(before)
		before += " " + f
		for _, name := range []string{o, t, f} {
			b.Places[b.place(name)].Origin.Component = numbered("unit@", i)
		}
	}
	return b
}

// philosophers take their two forks one after the other, and so come to a deadlock.
func philosophers(n int) *builder {
	b := new(builder)
	for i := 1; i <= n; i++ {
		right := numbered(" fork@", i%n+1)
		b.mark(numbered("thinking@", i), 1)
		b.mark(numbered("fork@", i), 1)
		b.timed(numbered("left@", i), numbered("thinking@ fork@", i), numbered("waiting@", i), 1)
		b.timed(numbered("right@", i), numbered("waiting@", i)+right, numbered("eating@", i), 1)
		b.timed(numbered("done@", i), numbered("eating@", i), numbered("thinking@ fork@", i)+right, 1)
	}
	return b
}

// workshop has n machines and two repairers. Immediate transitions decide whether a fault is minor,
// whom a free repairer serves, and whether a repair has worked.
func workshop(n int) *builder {
	b := new(builder)
	b.mark("free", 2)
	for i := 1; i <= n; i++ {
		add := func(add func(string, string, string, float64) *petri.Transition, name, from, to string, rate float64) *petri.Transition {
			return add(numbered(name, i), numbered(from, i), numbered(to, i), rate)
		}
		b.mark(numbered("up@", i), 1)
		add(b.timed, "fail@", "up@", "fault@", 0.01*(1+float64(i)/10))
		add(b.immediate, "minor@", "fault@", "reset@", 4).Priority = 2
		add(b.immediate, "major@", "fault@", "wait@", 1).Priority = 2
		add(b.timed, "restart@", "reset@", "up@", 5)
		add(b.immediate, "take@", "wait@ free", "repair@", float64(i)).Priority = 1
		add(b.timed, "finish@", "repair@", "test@ free", 1)
		add(b.immediate, "pass@", "test@", "up@", 9).Priority = 2
		add(b.immediate, "reject@", "test@", "fault@", 1).Priority = 2
	}
	return b
}
