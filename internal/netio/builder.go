package netio

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// Builder collects a net from a file.
type Builder struct {
	diag.Log
	Net   petri.Net
	Scope Scope

	file                string
	places, transitions map[string]int
	definitions         map[string]*definition
	definitionNames     []string
	nesting             int
	arcs                map[[3]int]int // the index of each arc in its list, by transition, kind and place
}

// NewBuilder starts an empty net.
func NewBuilder(file string) *Builder {
	b := &Builder{
		file: file, places: map[string]int{}, transitions: map[string]int{},
		definitions: map[string]*definition{}, arcs: map[[3]int]int{},
	}
	b.Net.CountVanishing = true // as in any drawn net, unless the file says otherwise
	b.Scope = Scope{
		Name:       b.definition,
		Place:      func(name string) (int, error) { return find("place", name, b.places) },
		Transition: func(name string) (int, error) { return find("transition", name, b.transitions) },
		Capacity:   func(place int) int { return b.Net.Places[place].Capacity },
	}
	return b
}

func find(kind, name string, among map[string]int) (int, error) {
	index, ok := among[name]
	if !ok {
		return 0, fmt.Errorf("there is no %s %q", kind, name)
	}
	return index, nil
}

// AddPlace adds a place that expressions call id.
func (b *Builder) AddPlace(id, name string, pos diag.Pos) int {
	b.Net.Places = append(b.Net.Places, petri.Place{Name: name, Origin: structure.OriginAt(pos)})
	b.places[id] = len(b.Net.Places) - 1
	return len(b.Net.Places) - 1
}

// Alias lets expressions call a place by a second name, unless that is taken.
func (b *Builder) Alias(name string, place int) {
	if _, taken := b.places[name]; !taken {
		b.places[name] = place
	}
}

// AddTransition adds a transition that expressions call id.
func (b *Builder) AddTransition(id, name string, pos diag.Pos) int {
	b.Net.Transitions = append(b.Net.Transitions, petri.Transition{Name: name, Origin: structure.OriginAt(pos)})
	b.transitions[id] = len(b.Net.Transitions) - 1
	return len(b.Net.Transitions) - 1
}

// ArcKind says what an arc does.
type ArcKind int

// The kinds of arc.
const (
	Input ArcKind = iota
	Output
	Test
	Inhibitor
)

// Arcs gives the list that holds t's arcs of a kind.
func Arcs(t *petri.Transition, kind ArcKind) *[]petri.Arc {
	return [...]*[]petri.Arc{&t.Inputs, &t.Outputs, &t.Tests, &t.Inhibitors}[kind]
}

// AddArc adds an arc. A second one of a kind between the same nodes is joined with the first.
func (b *Builder) AddArc(transition int, kind ArcKind, place int, weight *petri.Expr, pos diag.Pos) {
	t, key := &b.Net.Transitions[transition], [3]int{transition, int(kind), place}
	arcs := Arcs(t, kind)
	i, again := b.arcs[key]
	if !again {
		b.arcs[key] = len(*arcs)
		*arcs = append(*arcs, petri.Arc{Place: place, Weight: weight})
		return
	}
	b.Warnf(pos, "a second arc joins %s and %s; both count here, but other programs may keep only one",
		b.Net.Places[place].Name, t.Name)
	join := [...]petri.Op{petri.OpAdd, petri.OpAdd, petri.OpMax, petri.OpMin}[kind]
	if old := (*arcs)[i].Weight; old.Op == join {
		(*arcs)[i].Weight = petri.Apply(join, append(slices.Clip(old.Args), weight)...)
	} else {
		(*arcs)[i].Weight = petri.Apply(join, old, weight)
	}
}

// Expr reads an expression. After an error it gives 1, so that reading can go on.
func (b *Builder) Expr(text string, use Use, pos diag.Pos, what string) *petri.Expr {
	e, err := parseExpr(text, &b.Scope, use)
	if err != nil {
		b.Errorf(pos, "cannot read the %s %s: %v", what, Quote(text), err)
		return petri.Const(1)
	}
	return e
}

// Quote gives the start of a text from a file, for a message.
func Quote(text string) string {
	if runes := []rune(strings.TrimSpace(text)); len(runes) > 60 {
		text = string(runes[:60]) + "..."
	}
	return strconv.Quote(strings.TrimSpace(text))
}

// Int reads a whole number, from 0 up, that the net keeps as a plain number.
func (b *Builder) Int(text string, pos diag.Pos, what string) int {
	e := b.Expr(text, Count, pos, what)
	value := math.NaN()
	if len(structure.LeafIndices(petri.OpTokens, e)) == 0 {
		value = e.Eval(b.fix)
	}
	if !(value >= 0 && value < 1<<31) || value != math.Trunc(value) {
		b.Errorf(pos, "the %s %s must be a fixed whole number that is not negative", what, Quote(text))
		return 1
	}
	return int(value)
}

// AddMeasure stores a measure. One that cannot be read does not change the net, so it is a warning.
func (b *Builder) AddMeasure(name, text string, pos diag.Pos) {
	m, err := parseMeasure(text, &b.Scope)
	if err != nil {
		b.Warnf(pos, "the measure %s is left out: %v", name, err)
		return
	}
	b.store(name, m)
}

func (b *Builder) store(name string, m petri.Measure) {
	m.Name = name
	for i := 2; slices.ContainsFunc(b.Net.Measures, func(other petri.Measure) bool { return other.Name == m.Name }); i++ {
		m.Name = fmt.Sprint(name, "_", i)
	}
	b.Net.Measures = append(b.Net.Measures, m)
}

// Distribution reads a general delay, such as Uniform[1, 2], into t. Erlang takes the rate first, as in
// GreatSPN. Known lists the names that the format has, in lower case.
func (b *Builder) Distribution(t *petri.Transition, text string, known ...string) {
	name, args, err := parseCall(text, &b.Scope)
	if err != nil || !slices.Contains(known, name) {
		name = ""
	}
	switch fmt.Sprint(name, len(args)) {
	case "i1", "diracdelta1", "deterministic1":
		t.Timing, t.Delay = petri.Deterministic, args
	case "uniform2":
		t.Timing, t.Delay = petri.Uniform, args
	case "erlang2":
		t.Timing, t.Delay = petri.Erlang, []*petri.Expr{args[1], args[0]}
	default:
		cause := "of the general delays, only " + strings.Join(known, ", ") + " are"
		if err != nil {
			cause = err.Error()
		}
		b.Errorf(structure.Pos(t.Origin), "the delay %s of %s is not supported: %s", Quote(text), t.Name, cause)
	}
}

// Assume records a choice that the file leaves open, which every result then carries.
func (b *Builder) Assume(pos diag.Pos, format string, args ...any) {
	b.Net.Caveats = append(b.Net.Caveats,
		petri.Caveat{Kind: petri.Assumed, Text: fmt.Sprintf(format, args...), Origin: structure.OriginAt(pos)})
}

// weightless tells of immediate transitions of weight zero, by which some programs mean a free choice.
func (b *Builder) weightless() {
	var names []string
	var first petri.Origin
	for _, t := range slices.Backward(b.Net.Transitions) {
		if t.Timing == petri.Immediate && t.Rate != nil && t.Rate.Op == petri.OpConst && t.Rate.Value == 0 {
			names, first = append(names, t.Name), t.Origin
		}
	}
	slices.Reverse(names)
	if len(names) > 0 {
		b.Assume(structure.Pos(first), "immediate transitions of weight 0 never fire here, "+
			"but some programs read them as a free choice: %s", diag.Few(names, 5))
	}
}

// Coloured gives the error for a net whose tokens differ.
func Coloured(pos diag.Pos, sign string) error {
	return diag.Errorf(pos, "this is a coloured net (%s), and only nets with one kind of token are supported; unfold it first",
		sign)
}

// Finish checks the net, and gives it with the warnings. Content is the file, which may hold a note.
func (b *Builder) Finish(content string) (*petri.Net, []string, error) {
	b.finishDefinitions()
	b.weightless()
	if b.Err() == nil {
		b.readNote(content)
	}
	net, warnings, err := b.Checked()
	if err != nil {
		return nil, nil, err
	}
	return raise(net), warnings, nil
}

// Checked gives the net as it is, if it is sound.
func (b *Builder) Checked() (*petri.Net, []string, error) {
	if err := b.Err(); err != nil {
		return nil, nil, err
	}
	if err := b.Net.Validate(); err != nil && !errors.Is(err, petri.ErrUnset) {
		return nil, nil, err
	}
	return &b.Net, b.Warnings(), nil
}
