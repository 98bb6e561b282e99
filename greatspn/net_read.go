package greatspn

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/input"
	"faultnet/internal/lazyregexp"
	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

// Codes in a .net file.
const (
	inDefinitions  = -510  // in place of a rate: the .def file has an expression
	generalKind    = 127   // in place of a priority group
	firstParameter = 20000 // in place of a multiplicity
)

// netReader reads a .net file line by line. After its first error it gives only zeros.
type netReader struct {
	*netio.Builder
	lines  []string
	pos    diag.Pos
	fields []string // what is left of the line

	markings, rates []string // the names of the parameters
	priorities      []int    // of the groups
	expressions     map[int]sourceText
	uses            map[string]int // of each name
	later           []func()       // what reads expressions, once all names are known
}

type sourceText struct {
	text string
	pos  diag.Pos
}

// ReadNet reads a .net file with its .def file, whose Data is nil if there is none.
func ReadNet(net, definitions netfile.Source) (*petri.Net, []string, error) {
	content, err := input.Decode(net.Name, net.Data)
	if err != nil {
		return nil, nil, err
	}
	r := &netReader{Builder: netio.NewBuilder(net.Name), lines: strings.Split(content, "\n"), pos: diag.Pos{File: net.Name},
		uses: map[string]int{}}
	r.Net.Name, r.Scope.Whole = netio.Stem(net.Name), r.Whole
	r.elements()
	if r.Err() == nil {
		r.Add(r.definitions(definitions))
	}
	if err := r.Err(); err != nil {
		return nil, nil, err
	}
	for _, read := range r.later {
		read()
	}
	return r.Finish(content)
}

func (r *netReader) fail(format string, args ...any) {
	if r.Err() == nil {
		r.Errorf(r.pos, format, args...)
	}
}

// line moves to the next line that is not empty, and tells whether all is well so far.
func (r *netReader) line(what string) bool {
	for r.fields = nil; len(r.fields) == 0 && r.Err() == nil; r.pos.Line++ {
		if r.pos.Line >= len(r.lines) {
			r.fail("the file ends where %s is expected", what)
			break
		}
		r.fields = strings.Fields(r.lines[r.pos.Line])
	}
	return r.Err() == nil
}

func (r *netReader) word(what string) (word string) {
	if len(r.fields) == 0 {
		r.fail("the line ends where %s is expected", what)
		return ""
	}
	word, r.fields = r.fields[0], r.fields[1:]
	return word
}

// name drops the tags that composition uses.
func (r *netReader) name() string {
	name, _, _ := strings.Cut(r.word("a name"), "|")
	r.uses[name]++
	if r.uses[name] > 1 { // as composition leaves them
		again := fmt.Sprint(name, ".", r.uses[name])
		r.Warnf(r.pos, "the name %s is taken, so this one is called %s", name, again)
		return again
	}
	return name
}

func (r *netReader) real(what string) float64 {
	word := r.word(what)
	value, err := strconv.ParseFloat(word, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		r.fail("expected %s, found %s", what, netio.Quote(word))
		return 0
	}
	return value
}

func (r *netReader) integer(what string) int {
	value := r.real(what)
	if value != math.Trunc(value) || math.Abs(value) >= 1<<31 {
		r.fail("%s must be a whole number, not %v", what, value)
		return 0
	}
	return int(value)
}

func (r *netReader) count(what string) int {
	n := r.integer(what)
	if n < 0 || n > len(r.lines) {
		r.fail("%s is %d, but the file has %d lines", what, n, len(r.lines))
		return 0
	}
	return n
}

// rest skips some coordinates, the list of layers and the position of a label, and gives that label.
func (r *netReader) rest(coordinates int) string {
	r.fields = r.fields[min(coordinates, len(r.fields)):]
	for len(r.fields) > 0 && r.word("a layer") != "0" {
		continue
	}
	return strings.Join(r.fields[min(2, len(r.fields)):], " ")
}

func (r *netReader) elements() {
	if r.line("|0|") && r.fields[0] != "|0|" {
		r.fail("this is not a GreatSPN .net file: it does not start with |0|")
	}
	for r.line("the | that ends the comment") && r.fields[0] != "|" {
		continue
	}
	if r.line("the counts") && r.word("f") != "f" {
		r.fail("expected the line of counts, which starts with f")
	}
	markings, places := r.count("the number of marking parameters"), r.count("the number of places")
	rates, transitions, groups := r.count("the number of rate parameters"), r.count("the number of transitions"),
		r.count("the number of groups")
	r.markings = r.parameters(markings, netio.Count)
	for i := 0; i < places && r.line("a place"); i++ {
		r.place()
	}
	r.rates = r.parameters(rates, netio.Real)
	for i := 0; i < groups && r.line("a group"); i++ {
		r.fields = r.fields[min(3, len(r.fields)):]
		r.priorities = append(r.priorities, r.integer("a priority"))
	}
	for i := 0; i < transitions && r.line("a transition"); i++ {
		r.transition()
	}
}

func (r *netReader) parameters(count int, use netio.Use) (names []string) {
	for i := 0; i < count && r.line("a parameter"); i++ {
		names = append(names, r.name())
		r.Define(names[i], r.word("a value"), use, r.pos)
	}
	return names
}

// value gives a number, or the parameter that a negative one stands for.
func (r *netReader) value(x float64, parameters []string) *petri.Expr {
	if x >= 0 {
		return petri.Const(x)
	}
	if x != math.Trunc(x) || -x > float64(len(parameters)) {
		r.fail("%v is negative and names no parameter", x)
		return petri.Const(1)
	}
	e, err := r.Scope.Name(parameters[int(-x)-1])
	r.Add(err)
	return e
}

func (r *netReader) place() {
	name := r.name()
	tokens := r.integer("the tokens")
	if domain := r.rest(4); domain != "" {
		r.Add(netio.Coloured(r.pos, "place "+name+" has the domain "+domain))
	}
	r.Net.Places[r.AddPlace(name, name, r.pos)].Initial = r.value(float64(tokens), r.markings)
}

func (r *netReader) transition() {
	name := r.name()
	index := r.AddTransition(name, name, r.pos)
	t := &r.Net.Transitions[index]
	value, inline := float64(inDefinitions), len(r.fields) > 0 && r.fields[0] == "*"
	if inline {
		r.word("*")
	} else {
		value = r.real("a rate")
	}
	servers, kind, inputs := r.integer("the servers"), r.integer("the kind"), r.count("the number of input arcs")
	if guard, pos := r.rest(7), r.pos; guard != "" {
		r.later = append(r.later, func() {
			r.Net.Transitions[index].Guard = r.Expr(strings.TrimSuffix(strings.TrimPrefix(guard, "["), "]"), netio.Real,
				pos, "guard")
		})
	}
	switch {
	case kind == generalKind && servers == 0:
		t.Timing = petri.Deterministic
	case kind == 0 && servers == 0:
		t.Timing, t.Servers = petri.Exponential, petri.InfiniteServers
	case kind == 0:
		t.Timing, t.Servers = petri.Exponential, max(servers, 1)
	case kind < 0 || kind > len(r.priorities):
		r.fail("%s is in group %d, which does not exist", name, kind)
	default:
		t.Priority = r.priorities[kind-1]
	}
	switch {
	case inline && r.line("an expression"):
		source := sourceText{strings.Join(r.fields, " "), r.pos}
		r.later = append(r.later, func() { r.timeBy(index, source) })
	case value == inDefinitions:
		r.later = append(r.later, func() { r.timeBy(index, r.expressions[index+1]) })
	case t.Timing == petri.Deterministic:
		t.Delay = []*petri.Expr{r.value(value, r.rates)}
	default:
		t.Rate = r.value(value, r.rates)
	}
	if servers < 0 {
		r.fail("%s has a table of load-dependent rates, which is not supported", name)
	}
	r.arcs(index, netio.Input, inputs)
	for _, kind := range []netio.ArcKind{netio.Output, netio.Inhibitor} {
		r.line("a number of arcs")
		r.arcs(index, kind, r.count("the number of arcs"))
	}
}

func (r *netReader) timeBy(index int, source sourceText) {
	switch t := &r.Net.Transitions[index]; {
	case source.text == "":
		r.Errorf(structure.Pos(t.Origin), "the timing of %s belongs in the .def file beside this one, but is not there", t.Name)
	case t.Timing == petri.Deterministic:
		r.Distribution(t, source.text, distributions...)
	default:
		t.Rate, t.Servers = r.Expr(source.text, netio.Real, source.pos, "rate"), 0 // the expression is the whole rate
	}
}

func (r *netReader) arcs(transition int, kind netio.ArcKind, count int) {
	for i := 0; i < count && r.line("an arc"); i++ {
		multiplicity, place, bends := r.integer("a multiplicity"), r.integer("a place"), r.count("the number of bends")
		multiplicity = max(multiplicity, -multiplicity) // the sign says how the arc is drawn
		if place < 1 || place > len(r.Net.Places) || multiplicity == 0 {
			r.fail("the arc has the multiplicity %d and place %d of %d", multiplicity, place, len(r.Net.Places))
		}
		weight := petri.Const(float64(multiplicity))
		if k := multiplicity - firstParameter; k >= 0 && k < len(r.markings) {
			weight = r.value(float64(-k-1), r.markings)
		}
		label, pos := r.rest(0), r.pos
		r.later = append(r.later, func() {
			if label != "" {
				weight = r.Expr(label, netio.Count, pos, "multiplicity")
			}
			r.AddArc(transition, kind, place-1, weight, pos)
		})
		for j := 0; j < bends && r.line("a bend"); j++ {
			r.real("a coordinate")
		}
	}
}

var (
	expressionHead = lazyregexp.New(`^\|(\d+)$`)
	measureHead    = lazyregexp.New(`^\|\s*(\S+)\s+\S+\s+\S+\s*:(.*)`)
)

// definitions reads the expressions and measures of a .def file. Each starts with | and may go on over lines.
func (r *netReader) definitions(source netfile.Source) error {
	content, err := input.Decode(source.Name, source.Data)
	if err != nil {
		return err
	}
	r.expressions = map[int]sourceText{}
	lines := strings.Split(content, "\n")
	for i, line := range lines {
		pos, line := diag.Pos{File: source.Name, Line: i + 1}, strings.TrimSpace(line)
		if match := expressionHead().FindStringSubmatch(line); match != nil {
			index, _ := strconv.Atoi(match[1])
			if body := continuation(lines[i+1:]); body != "" {
				r.expressions[index] = sourceText{body, pos}
			}
		} else if match := measureHead().FindStringSubmatch(line); match != nil {
			r.later = append(r.later, func() { r.AddMeasure(match[1], match[2]+" "+continuation(lines[i+1:]), pos) })
		}
	}
	return nil
}

func continuation(lines []string) string {
	var body []string
	for _, line := range lines {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "|") || line == "%" {
			break
		}
		body = append(body, line)
	}
	return strings.TrimSpace(strings.Join(body, " "))
}
