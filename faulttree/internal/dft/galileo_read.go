package dft

import (
	"path/filepath"
	"strconv"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/lazyregexp"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// The limits of the reader.
const (
	maxNodes  = 200_000 // which also bounds the depth of recursion
	maxWord   = 1 << 16 // bytes in a name or a value
	maxPhases = 10_000
)

// hintsGiven bounds the searches for a similar name, each of which reads all names.
const hintsGiven = 5

type reader struct {
	tree    *Tree
	log     diag.Log
	index   map[string]int
	symbols *petri.Parser
	hints   int
}

// ReadGalileo parses and checks a tree. The text is decoded already.
func ReadGalileo(file, text string, dialect Dialect) (tree *Tree, warnings []string, err error) {
	name := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
	r := &reader{tree: &Tree{Name: name, Dialect: dialect}, index: map[string]int{}}
	var tops, nodes [][]token
	for s := newScanner(file, text); ; {
		words, err := s.statement()
		if err != nil {
			return nil, nil, err
		}
		if words == nil {
			break
		}
		switch {
		case len(nodes)+len(tops)+len(r.tree.Parameters) > maxNodes:
			return nil, nil, diag.Errorf(words[0].pos, "a tree may have at most %d statements", maxNodes)
		case words[0].is("toplevel"):
			tops = append(tops, words)
		case words[0].is("param"):
			r.symbol(words)
		case r.declare(words[0]):
			nodes = append(nodes, words)
		}
	}
	r.tree.Symbols = len(r.tree.Parameters)
	r.symbols = petri.NewParser(&petri.Net{Parameters: r.tree.Parameters}, nil)
	for i, words := range nodes {
		r.define(&r.tree.Nodes[i], words[1:])
	}
	r.top(file, tops)
	r.distinctParameters()
	if r.log.Err() == nil {
		r.log.Add(r.tree.Check())
	}
	if err := r.log.Err(); err != nil {
		return nil, nil, err
	}
	r.warnUninspected()
	return r.tree, r.log.Warnings(), nil
}

// symbol reads "param x" or "param x=1e-3".
func (r *reader) symbol(words []token) {
	if len(words) != 2 && (len(words) != 4 || !words[2].is("=")) || words[1].text == "" || words[1].is("=") {
		r.log.Errorf(words[0].pos, "expected \"param NAME;\" or \"param NAME=NUMBER;\"")
		return
	}
	p := petri.Parameter{Name: words[1].text, Origin: structure.OriginAt(words[1].pos)}
	if len(words) == 4 {
		value, ok := number(words[3].text)
		if !ok {
			r.log.Errorf(words[3].pos, "the value of %s must be a finite number, not %q", p.Name, words[3].text)
		}
		p.Value = petri.Const(value)
	}
	r.tree.Parameters = append(r.tree.Parameters, p)
}

func (r *reader) distinctParameters() {
	seen := make(map[string]bool, len(r.tree.Parameters))
	for _, p := range r.tree.Parameters {
		if seen[p.Name] {
			r.log.Errorf(structure.Pos(p.Origin),
				"duplicate parameter %s", p.Name)
		}
		seen[p.Name] = true
	}
}

func (r *reader) declare(name token) bool {
	if name.text == "" || name.is("=") {
		r.log.Errorf(name.pos, "expected the name of a gate or an event")
		return false
	}
	if first, taken := r.index[name.text]; taken {
		r.log.Errorf(name.pos, "duplicate name: %q is already defined on line %d", name.text, r.tree.Nodes[first].Pos.Line)
		return false
	}
	r.index[name.text] = len(r.tree.Nodes)
	r.tree.Nodes = append(r.tree.Nodes, Node{Name: name.text, Pos: name.pos})
	return true
}

func (r *reader) top(file string, tops [][]token) {
	switch {
	case len(tops) == 0:
		r.log.Errorf(diag.Pos{File: file, Line: 1, Column: 1}, "no toplevel statement names the system failure")
	case len(tops) > 1:
		r.log.Errorf(tops[1][0].pos, "a second toplevel statement; the first is on line %d", tops[0][0].pos.Line)
	case len(tops[0]) != 2:
		r.log.Errorf(tops[0][0].pos, "expected one name and \";\" after toplevel")
	default:
		r.tree.Top, _ = r.find(tops[0][1], "top event")
	}
}

func (r *reader) find(name token, role string) (int, bool) {
	node, ok := r.index[name.text]
	if !ok {
		var names []string
		r.hints++
		if r.hints <= hintsGiven && len(name.text) < 100 {
			for i := range r.tree.Nodes {
				names = append(names, r.tree.Nodes[i].Name)
			}
		}
		r.log.Errorf(name.pos, "undefined %s %q%s", role, name.text, diag.Suggest(name.text, names))
	}
	return node, ok
}

func (r *reader) define(n *Node, words []token) {
	switch valued := len(words) > 1 && words[1].is("="); {
	case len(words) == 0:
		r.log.Errorf(n.Pos, "%q needs a gate and its children, or a lifetime such as lambda=1e-3", n.Name)
	case valued && words[0].is("pdep") && len(words) > 2:
		n.Kind = Dependency
		r.give(n, Prob, words[2])
		r.children(n, words[3:])
	case valued:
		r.event(n, words)
	case r.gate(n, words[0], len(words)-1):
		r.children(n, words[1:])
	}
}

var (
	gates = map[string]Kind{
		"and": And, "or": Or, "not": Not, "xor": Xor, "pand": Pand, "por": Por, "sand": Sand,
		"wsp": Spare, "csp": Spare, "hsp": Spare, "spare": Spare,
		"fdep": Dependency, "seq": Seq, "mutex": Mutex,
	}
	ties       = map[string]Tie{"-incl": Inclusive, "<=": Inclusive, "-excl": Exclusive, "<": Exclusive}
	priority   = lazyregexp.New(`^(pand|por)(-incl|-excl|<=|<)$`)
	voting     = lazyregexp.New(`^(?:vot(-?\d+)|(-?\d+)of(\d+))$`)
	inspection = lazyregexp.New(`^(\d*)insp([\d.e+-]*)$`)
	repairUnit = lazyregexp.New(`^(ru(_f|_p|_nd)?|\d+rep[\d.e+-]+)$`)
)

func (r *reader) gate(n *Node, kind token, children int) bool {
	word := strings.ToLower(kind.text)
	if known, ok := gates[word]; ok {
		n.Kind = known
		return true
	}
	if m := priority().FindStringSubmatch(word); m != nil {
		n.Kind, n.Tie = gates[m[1]], ties[m[2]]
		return true
	}
	switch m := voting().FindStringSubmatch(word); {
	case m != nil:
		n.Kind = Vote
		n.K, _ = strconv.Atoi(m[1] + m[2]) // too many digits give a number that is out of range too
		if of, _ := strconv.Atoi(m[3]); m[3] != "" && of != children {
			r.log.Errorf(kind.pos, "the voting gate %q is %s, but has %d children", n.Name, kind.text, children)
		}
		return true
	case inspection().MatchString(word):
		return r.inspection(n, kind)
	case repairUnit().MatchString(word):
		r.log.Errorf(kind.pos, "%q is a repair unit or a periodic replacement (%s), which is not supported", n.Name, kind.text)
	default:
		r.log.Errorf(kind.pos,
			"unknown gate %q; the gates are and, or, KofN, votK, not, xor, pand, por, wsp, csp, hsp, sand, fdep, pdep=P, "+
				"seq, mutex, NinspR and inspT", kind.text)
	}
	return false
}

// inspection reads "2insp4", with two stages of rate 4, or "insp3", with a fixed interval of 3.
func (r *reader) inspection(n *Node, kind token) bool {
	parts := inspection().FindStringSubmatch(strings.ToLower(kind.text))
	n.Kind = Inspection
	n.Phases, _ = strconv.Atoi(parts[1]) // too many digits give a number that is out of range too
	value, ok := number(parts[2])
	switch {
	case !ok || n.Phases > maxPhases:
		r.log.Errorf(kind.pos, "the inspection %q must be NinspR, with up to %d phases of the rate R, or inspT, with the "+
			"interval T; %s is neither", n.Name, maxPhases, kind.text)
		return false
	case n.Phases == 0:
		r.tree.Give(n, Interval, petri.Const(value))
	default:
		r.tree.Give(n, Lambda, petri.Const(value))
	}
	return true
}

// warnUninspected points out each interval that no inspection looks at.
func (r *reader) warnUninspected() {
	inspected := r.tree.inspectors()
	for v := range r.tree.Nodes {
		if n := &r.tree.Nodes[v]; n.Threshold > 0 && inspected[v] == nil {
			r.log.Warnf(n.Pos, "interval of %q has no effect, since nothing inspects it", n.Name)
		}
	}
}

func (r *reader) children(n *Node, words []token) {
	seen := make(map[int]bool, len(words))
	for i, word := range words {
		_, isGate := gates[word.text]
		if _, known := r.index[word.text]; !known && i > 0 && !word.quoted &&
			(isGate || word.is("=") || i+1 < len(words) && words[i+1].is("=")) {
			r.log.Errorf(words[i-1].pos, "a \";\" seems to be missing before %q", words[i-1].text)
			return
		}
		child, ok := r.find(word, "child")
		switch {
		case !ok:
		case !seen[child]:
			seen[child], n.Children = true, append(n.Children, child)
		case n.Kind != And && n.Kind != Or && n.Kind != Dependency && n.Kind != Inspection:
			r.log.Errorf(word.pos, "%q is a child of %q twice", word.text, n.Name)
		}
	}
}
