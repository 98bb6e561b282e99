package automaton

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"faultnet/faulttree/internal/dft"
	"faultnet/internal/diag"
	"faultnet/internal/graph"
	"faultnet/internal/lazyregexp"
	"faultnet/petri"
)

// The limits of the reader.
const (
	maxLines    = 100_000
	maxLine     = 1 << 16 // bytes
	maxPorts    = 64      // the states and output ports of a component
	maxGuards   = 12      // its input ports for states
	maxPriority = 8       // the inputs of a pand gate
)

const version = "1"

// line is a statement, cut into words.
type line struct {
	words []string
	pos   diag.Pos
}

var spacer = strings.NewReplacer("->", " -> ", "=", " = ", ",", " ")

func words(text string) []string {
	code, _, _ := strings.Cut(text, "#")
	return strings.Fields(spacer.Replace(code))
}

// IsStateEventTree tells whether text starts as a state/event tree does.
func IsStateEventTree(text string) bool {
	for l := range strings.Lines(text) {
		if w := words(l[:min(len(l), maxLine)]); len(w) > 0 {
			return w[0] == "seft"
		}
	}
	return false
}

type seftReader struct {
	*StateEventTree
	log     diag.Log
	bodies  [][]line // of each block
	signal  map[string]int
	defined map[string]int // the line of each block's name
	names   dft.Names      // of the parameters
	symbols *petri.Parser
	hints   int
}

// ReadStateEventTree parses and checks a tree. The text is decoded already.
func ReadStateEventTree(path, text string) (*StateEventTree, error) {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	r := &seftReader{
		StateEventTree: &StateEventTree{Name: name}, signal: map[string]int{}, defined: map[string]int{}, names: dft.Names{},
	}
	var lines []line
	pos := diag.Pos{File: path, Column: 1}
	for l := range strings.Lines(text) {
		pos.Line++
		if pos.Line > maxLines || len(l) > maxLine {
			return nil, diag.Errorf(pos, "a file may have at most %d lines of %d bytes", maxLines, maxLine)
		}
		if w := words(l); len(w) > 0 {
			lines = append(lines, line{w, pos})
		}
	}
	if len(lines) == 0 || !slices.Equal(lines[0].words, []string{"seft", version}) {
		return nil, diag.Errorf(diag.Pos{File: path, Line: 1, Column: 1},
			"the file must start with \"seft %s\", the version of the format", version)
	}
	tops := r.outline(lines[1:])
	r.symbols = petri.NewParser(&petri.Net{Parameters: r.Parameters}, nil)
	for b := range r.blocks {
		r.outputs(b)
	}
	if err := r.log.Err(); err != nil {
		return nil, err
	}
	for b := range r.blocks {
		r.define(b)
	}
	if len(tops) != 1 || len(tops[0].words) != 2 {
		r.log.Errorf(append(tops, lines[0])[max(0, len(tops)-1)].pos, "exactly one line \"top NAME\" must name the top event")
	} else {
		r.Top = r.find(tops[0], tops[0].words[1])
	}
	if r.log.Err() == nil {
		r.order()
	}
	if err := r.log.Err(); err != nil {
		return nil, err
	}
	return r.StateEventTree, nil
}

// outline finds the parameters and the blocks, and gives the lines that name the top.
func (r *seftReader) outline(lines []line) (tops []line) {
	for i := 0; i < len(lines); i++ {
		switch l := lines[i]; l.words[0] {
		case "top":
			tops = append(tops, l)
		case "param":
			r.parameter(l)
		case "gate":
			if r.expect(l, len(l.words) > 4 && l.words[2] == "=", "gate NAME = and|or|pand|K of INPUT...") {
				r.declare(l, voting, lines[i:i+1])
			}
		case "component":
			length := slices.IndexFunc(lines[i+1:], func(l line) bool { return len(l.words) == 1 && l.words[0] == "end" })
			if length < 0 {
				r.log.Errorf(l.pos, "this component has no \"end\"")
				return tops
			}
			if r.expect(l, len(l.words) == 2, "component NAME") {
				r.declare(l, componentBlock, lines[i+1:i+1+length])
			}
			i += length + 1
		default:
			r.log.Errorf(l.pos, "expected param, component, gate or top, not %q", l.words[0])
		}
	}
	return tops
}

func (r *seftReader) expect(l line, ok bool, form string) bool {
	if !ok {
		r.log.Errorf(l.pos, "expected \"%s\"", form)
	}
	return ok
}

var (
	identifier = lazyregexp.New(`^[\pL_][\pL\pN_]*$`)
	keywords   = []string{"if", "not", "and", "emit"}
)

func (r *seftReader) isName(l line, name string) bool {
	ok := identifier().MatchString(name) && !slices.Contains(keywords, name)
	if !ok {
		r.log.Errorf(l.pos, "%q is no name: use letters, digits and \"_\", and none of the words %s", name,
			strings.Join(keywords, ", "))
	}
	return ok
}

func (r *seftReader) parameter(l line) {
	if !r.expect(l, len(l.words) == 2 || len(l.words) == 4 && l.words[2] == "=", "param NAME = NUMBER") ||
		!r.isName(l, l.words[1]) {
		return
	}
	p := petri.Parameter{Name: l.words[1], Origin: originAt(l.pos, "", "")}
	if len(l.words) == 4 {
		v, err := strconv.ParseFloat(l.words[3], 64)
		r.expect(l, err == nil && v-v == 0, "param NAME = NUMBER")
		p.Value = petri.Const(v)
	}
	if r.names.Distinct(p.Name) != p.Name {
		r.log.Errorf(l.pos, "duplicate parameter %s", p.Name)
	}
	r.Parameters = append(r.Parameters, p)
}

func (r *seftReader) declare(l line, k kind, body []line) {
	name := l.words[1]
	if first := r.defined[name]; first > 0 {
		r.log.Errorf(l.pos, "duplicate name: %s is already defined on line %d", name, first)
	} else if r.isName(l, name) {
		r.defined[name] = l.pos.Line
		r.blocks = append(r.blocks, block{name: name, pos: l.pos, kind: k})
		r.bodies = append(r.bodies, body)
	}
}

func (r *seftReader) addSignal(l line, s Signal) {
	if _, taken := r.signal[s.Name]; taken {
		r.log.Errorf(l.pos, "duplicate name %s", s.Name)
	}
	b := &r.blocks[s.owner]
	r.signal[s.Name], b.signals, r.Signals = len(r.Signals), append(b.signals, len(r.Signals)), append(r.Signals, s)
}

func (r *seftReader) find(l line, name string) int {
	s, ok := r.signal[name]
	if !ok {
		var names []string
		r.hints++
		if r.hints <= 5 && len(name) < 100 {
			for _, signal := range r.Signals {
				names = append(names, signal.Name)
			}
		}
		r.log.Errorf(l.pos, "undefined gate, state or output port %s%s", name, diag.Suggest(name, names))
	}
	return s
}

func (r *seftReader) define(index int) {
	b := &r.blocks[index]
	if b.kind == componentBlock {
		r.component(index)
		return
	}
	l := r.bodies[index][0]
	word, inputs := l.words[3], l.words[4:]
	k, err := strconv.Atoi(word)
	switch {
	case word == "and":
		b.k = len(inputs)
	case word == "or":
		b.k = 1
	case word == "pand":
		b.kind, b.k = priority, len(inputs)
		if b.k > maxPriority {
			r.log.Errorf(l.pos, "a pand gate may have at most %d inputs", maxPriority)
		}
	case r.expect(l, err == nil && inputs[0] == "of", "gate NAME = and|or|pand|K of INPUT..."):
		b.k, inputs = k, inputs[1:]
		if k < 1 || k > len(inputs) {
			r.log.Errorf(l.pos, "the voting threshold of %s is %d, but must lie between 1 and its %d inputs", b.name,
				k, len(inputs))
		}
	}
	for i, name := range inputs {
		b.inputs = append(b.inputs, r.find(l, name))
		if slices.Contains(inputs[:i], name) {
			r.log.Errorf(l.pos, "%s is an input of %s twice", name, b.name)
		}
	}
}

// order puts each gate after those that it reads. Only a loop through a component is allowed.
func (r *seftReader) order() {
	next := make([][]int, len(r.blocks))
	for i, b := range r.blocks {
		for _, s := range b.inputs {
			if b.kind != componentBlock {
				next[i] = append(next[i], r.Signals[s].owner)
			}
		}
	}
	var sorted []block
	graph.Components(next, func(members []int, cyclic bool) {
		b := r.blocks[slices.Min(members)]
		if cyclic {
			r.log.Errorf(b.pos, "the gate %s is its own input: there is a cycle of %d gates", b.name, len(members))
		}
		for _, s := range b.signals {
			r.Signals[s].owner = len(sorted)
		}
		sorted = append(sorted, b)
	})
	r.blocks = sorted
}
