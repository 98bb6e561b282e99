package statespace

import (
	"cmp"
	"slices"
	"sync"

	"faultnet/internal/graph"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// GeneratorOptions control how a net is compiled.
type GeneratorOptions struct {
	// EveryOrder fires independent immediate transitions in all orders, not in one.
	EveryOrder bool
}

// Generator is a compiled net. Places and transitions have the indices that they have in Net.
type Generator struct {
	Net   *petri.Net
	Words int // the length of a marking

	options     GeneratorOptions
	widenings   int
	fields      []field
	places      []place
	transitions []transition
	loops       []loop        // the derived places, each loop after those that it reads
	immediates  []*transition // by falling priority
	firstTests  []test        // of each of those; one that always holds if it has none

	// A timed transition that needs a place of one bit is tried only while that bit is set.
	triggers       []uint64
	triggered      [][]*transition
	untriggered    []*transition
	enablingTables func() []enablingTable // made on first use
}

// place lists what a change in its tokens may affect.
type place struct {
	onAdd, onTake []int32 // the ranks of the immediate transitions that may gain concession
	feeds         []int32 // the loops that read it
	sources       []int   // the places that it is derived from
}

// loop is a strongly connected set of derived places. Most have one member.
type loop struct {
	members []derived
	cyclic  bool
}

type derived struct {
	place int
	field
	holds Condition
}

// NewGenerator compiles a valid net whose expressions are folded and name no parameter.
func NewGenerator(net *petri.Net, options GeneratorOptions) (*Generator, error) {
	widths, err := guessWidths(net)
	if err != nil {
		return nil, err
	}
	return compile(net, widths, options), nil
}

func compile(net *petri.Net, widths []uint8, options GeneratorOptions) *Generator {
	gen := &Generator{
		Net: net, options: options, places: make([]place, len(widths)), transitions: make([]transition, len(net.Transitions)),
	}
	gen.layOut(widths)
	gen.compileDerived()
	gen.triggers, gen.triggered = make([]uint64, gen.Words), make([][]*transition, 64*gen.Words)
	for i := range net.Transitions {
		t := &gen.transitions[i]
		gen.compileTransition(t, i)
		switch {
		case t.dead:
		case t.source.Timing == petri.Immediate:
			gen.immediates = append(gen.immediates, t)
		default:
			gen.addTrigger(t)
		}
	}
	gen.rankImmediates()
	gen.enablingTables = sync.OnceValue(gen.newEnablingTables)
	for i := range gen.transitions {
		t := &gen.transitions[i]
		t.quiet = !slices.ContainsFunc(t.changes, func(c structure.Change) bool {
			p := &gen.places[c.Place]
			return p.feeds != nil || c.Adds && p.onAdd != nil || c.Takes && p.onTake != nil
		})
	}
	return gen
}

func (gen *Generator) compileDerived() {
	sources := make([][]int, len(gen.places))
	for p := range sources {
		sources[p] = structure.Places(gen.Net.Places[p].Derived)
		gen.places[p].sources = sources[p]
	}
	graph.Components(sources, func(members []int, cyclic bool) {
		if gen.Net.Places[members[0]].Derived == nil {
			return
		}
		l, rank := loop{cyclic: cyclic}, int32(len(gen.loops))
		for _, p := range members {
			l.members = append(l.members, derived{p, gen.fields[p], gen.Condition(gen.Net.Places[p].Derived)})
			for _, source := range sources[p] {
				if feeds := &gen.places[source].feeds; len(*feeds) == 0 || (*feeds)[len(*feeds)-1] != rank {
					*feeds = append(*feeds, rank)
				}
			}
		}
		gen.loops = append(gen.loops, l)
	})
}

// evaluate sets the members to their least fixed point.
func (l *loop) evaluate(m Marking) {
	for i := range l.members {
		l.members[i].set(m, 0)
	}
	for again := true; again; {
		again = false
		for i := range l.members {
			if d := &l.members[i]; d.get(m) == 0 && d.holds(m) {
				d.set(m, 1)
				again = l.cyclic
			}
		}
	}
}

// addTrigger prefers a place that starts empty, as it is likely to be so most of the time.
func (gen *Generator) addTrigger(t *transition) {
	best := -1
	for _, arc := range slices.Concat(t.source.Inputs, t.source.Tests) {
		if weight, constant := structure.ConstantWeight(arc); constant && weight > 0 && gen.fields[arc.Place].width == 1 &&
			(best < 0 || structure.InitialTokens(&gen.Net.Places[arc.Place]) < structure.InitialTokens(&gen.Net.Places[best])) {
			best = arc.Place
		}
	}
	if best < 0 {
		gen.untriggered = append(gen.untriggered, t)
		return
	}
	f := gen.fields[best]
	bit := 64*int(f.word) + int(f.shift)
	gen.triggers[f.word] |= f.mask()
	gen.triggered[bit] = append(gen.triggered[bit], t)
}

func (gen *Generator) rankImmediates() {
	slices.SortStableFunc(gen.immediates, func(a, b *transition) int { return cmp.Compare(b.source.Priority, a.source.Priority) })
	twins := structure.EqualConflicts(gen.Net)
	gen.firstTests = make([]test, len(gen.immediates))
	for rank, t := range gen.immediates {
		t.rank, t.twin, t.priority = int32(rank), int32(twins[t.index]), t.source.Priority
		if len(t.tests) > 0 {
			gen.firstTests[rank] = t.tests[0]
		}
		t.reads = gen.readings(t.source)
		for _, r := range t.reads {
			p := &gen.places[r.place]
			if r.needsTokens {
				p.onAdd = append(p.onAdd, t.rank)
			}
			if r.needsRoom {
				p.onTake = append(p.onTake, t.rank)
			}
		}
	}
}

// reading says how a place bears on a transition. With both flags, any change may help or harm.
type reading struct {
	place                  int
	needsTokens, needsRoom bool
}

func (gen *Generator) readings(t *petri.Transition) []reading {
	places := structure.Reads(gen.Net, t)
	readings := make([]reading, len(places))
	note := func(p int, tokens, room bool) {
		i, _ := slices.BinarySearch(places, p)
		readings[i] = reading{p, readings[i].needsTokens || tokens, readings[i].needsRoom || room}
	}
	for _, p := range structure.Places(structure.Expressions(t)...) {
		note(p, true, true)
	}
	for _, arc := range slices.Concat(t.Inputs, t.Tests) {
		note(arc.Place, true, false)
	}
	for _, arc := range t.Inhibitors {
		note(arc.Place, false, true)
	}
	for _, arc := range t.Outputs {
		if gen.Net.Places[arc.Place].Capacity > 0 {
			note(arc.Place, false, true)
		}
	}
	return readings
}

// deadlock tells whether no transition has concession.
func (gen *Generator) deadlock(m Marking) bool {
	for i := range gen.transitions {
		if t := &gen.transitions[i]; t.tests.pass(m) {
			if rate, _ := t.speed(m); rate > 0 {
				return false
			}
		}
	}
	return true
}

// Rate gives the rate of an exponential transition, the weight of an immediate one, and 1 for any
// other; or zero if it has no concession.
func (gen *Generator) Rate(transition int, m Marking) (float64, error) {
	if t := &gen.transitions[transition]; t.tests.pass(m) {
		return t.speed(m)
	}
	return 0, nil
}

// Compile compiles the net of a task.
func Compile(t planner.Task) (*Generator, error) {
	return NewGenerator(t.Net, GeneratorOptions{EveryOrder: !t.Uses(planner.PartialOrder)})
}
