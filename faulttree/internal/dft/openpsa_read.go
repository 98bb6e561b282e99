package dft

import (
	"cmp"
	"encoding/xml"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"faultnet/internal/diag"
	"faultnet/internal/input"
	"faultnet/internal/option"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
)

const psaRoot = "opsa-mef"

// IsOpenPSA tells whether text is XML with the root element of an Open-PSA file.
func IsOpenPSA(text string) bool {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for strings.HasPrefix(strings.TrimSpace(text), "<") {
		token, err := decoder.RawToken()
		if start, isStart := token.(xml.StartElement); isStart || err != nil {
			return start.Name.Local == psaRoot
		}
	}
	return false
}

// OpenPSAOptions say how to read an Open-PSA file.
type OpenPSAOptions struct {
	More     []string // further files of the same model
	Top      string   // the gate to take as the top event
	TimeUnit string   // what numbers without a unit are in; empty means hours
}

// OpenPSAModel is what some Open-PSA files define.
type OpenPSAModel struct {
	*Tree
	Tops     []int    // the chosen gate, or else all that no other gate uses
	Others   []string // the files that were read after the first
	Warnings []string
}

// element is an XML element, with its file and the fault tree or component in which it stands.
type element struct {
	*etree.Element
	file  *input.XML
	scope string
}

func (e element) pos() diag.Pos { return e.file.Pos(e.Element) }

func (e element) attr(name string) string { return strings.TrimSpace(e.SelectAttrValue(name, "")) }

// parts lists the children that have a meaning for the analysis.
func (e element) parts() (parts []element) {
	for _, child := range e.ChildElements() {
		if child.Tag != "label" && child.Tag != "attributes" {
			parts = append(parts, element{child, e.file, e.scope})
		}
	}
	return parts
}

// definition is a named event or parameter.
type definition struct {
	element
	name  string // with its scope in front, if it is private
	index int    // of its node or parameter
}

// namespace finds definitions as the format's rules of scope say.
type namespace struct {
	what          string
	public, paths map[string]*definition
	all           []*definition
}

func newNamespace(what string) namespace {
	return namespace{what: what, public: map[string]*definition{}, paths: map[string]*definition{}}
}

func (n *namespace) lookup(reference element) *definition {
	name := reference.attr("name")
	return cmp.Or(n.paths[structure.JoinPath(reference.scope, name)], n.public[name], n.paths[name])
}

type psaReader struct {
	OpenPSAModel
	log                diag.Log
	unit               string
	opened             map[string]bool
	events, parameters namespace
	groups             []element
	names              Names
	negations          map[int]int
	used               map[int]bool
	timed              map[*definition]bool
	hints              int
}

// ReadOpenPSA reads and checks the fault trees of a file in the Open-PSA Model Exchange Format. The text is decoded already.
func ReadOpenPSA(file, text string, options OpenPSAOptions) (*OpenPSAModel, error) {
	r := &psaReader{
		unit: cmp.Or(options.TimeUnit, units.Default), opened: map[string]bool{},
		events: newNamespace("event"), parameters: newNamespace("parameter"),
		names: Names{}, negations: map[int]int{}, used: map[int]bool{}, timed: map[*definition]bool{},
	}
	r.Tree = &Tree{Name: strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))}
	document, err := input.ParseXML(file, text)
	if err != nil {
		return nil, err
	}
	r.isNew(file)
	r.document(document)
	for _, path := range options.More {
		r.log.Add(r.open(path))
	}
	if err := r.log.Err(); err != nil {
		return nil, err
	}
	r.define()
	if r.log.Err() == nil && r.chooseTop(file, options.Top) {
		r.log.Add(r.Check())
	}
	if err := r.log.Err(); err != nil {
		return nil, err
	}
	r.Warnings = r.log.Warnings()
	return &r.OpenPSAModel, nil
}

func (r *psaReader) isNew(path string) bool {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	seen := r.opened[path]
	r.opened[path] = true
	return !seen
}

func (r *psaReader) open(path string) error {
	if !r.isNew(path) {
		return nil
	}
	document, err := input.ReadXML(path)
	if err == nil {
		r.Others = append(r.Others, path)
		r.document(document)
	}
	return err
}

func (r *psaReader) document(file *input.XML) {
	root := element{file.Root, file, ""}
	if root.Tag != psaRoot {
		r.log.Errorf(root.pos(), "this is no Open-PSA file: its root element is <%s>, not <%s>", root.Tag, psaRoot)
		return
	}
	r.checkAttributes(root)
	r.collect(root, false)
}

// psaAttributes gives those of the elements that hold a number, where a misplaced or misspelt unit would go unseen.
var psaAttributes = map[string][]string{
	"float": {"value"}, "int": {"value"}, "parameter": {"name", "unit"}, missionTime: {"unit"},
	"define-parameter": {"name", "role", "unit"}, "define-basic-event": {"name", "role"},
}

func (r *psaReader) checkAttributes(e element) {
	for _, a := range e.Attr {
		if known := psaAttributes[e.Tag]; known != nil && a.Space == "" && !slices.Contains(known, a.Key) {
			r.log.Errorf(e.pos(), "<%s> has no attribute %s; it takes %s", e.Tag, a.Key, strings.Join(known, ", "))
		}
	}
	for _, part := range e.parts() {
		r.checkAttributes(part)
	}
}

// collect declares all that a container defines.
func (r *psaReader) collect(container element, private bool) {
	for _, e := range container.parts() {
		switch e.Tag {
		case "model-data":
			r.collect(e, private)
		case "define-fault-tree", "define-component":
			if r.named(e) {
				e.scope = structure.JoinPath(e.scope, e.attr("name"))
				r.collect(e, r.isPrivate(e, private))
			}
		case "define-gate", "define-basic-event", "define-house-event":
			r.declare(&r.events, e, r.isPrivate(e, private))
		case "define-parameter":
			r.declare(&r.parameters, e, r.isPrivate(e, private))
		case "define-CCF-group":
			r.declareGroup(e, r.isPrivate(e, private))
		case "include":
			r.include(e, container)
		default:
			r.refuse(e)
		}
	}
}

// include takes in all that another file defines, by Open-PSA's own element or by XInclude.
func (r *psaReader) include(e, container element) {
	path := cmp.Or(e.attr("file"), e.attr("href"))
	whole := slices.Contains([]string{"", "xpointer(/opsa-mef/*)"}, e.attr("xpointer"))
	if container.Tag != psaRoot || !whole || path == "" || strings.Contains(path, "://") {
		r.log.Errorf(e.pos(), "<%s> is supported only for a whole local file, directly under <%s>", e.FullTag(), psaRoot)
		return
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(e.file.File), path)
	}
	if err := r.open(path); err != nil {
		r.log.Errorf(e.pos(), "cannot include a file: %v", err)
	}
}

func (r *psaReader) isPrivate(e element, inherited bool) bool {
	role := e.attr("role")
	if role != "" && role != "private" && role != "public" {
		r.log.Errorf(e.pos(), "the role must be private or public, not %q", role)
	}
	return role == "private" || role == "" && inherited
}

func (r *psaReader) named(e element) bool {
	if e.attr("name") == "" {
		r.log.Errorf(e.pos(), "<%s> needs a name", e.Tag)
	}
	return e.attr("name") != ""
}

func (r *psaReader) declare(space *namespace, e element, private bool) {
	if !r.named(e) {
		return
	}
	d, path := &definition{element: e, name: e.attr("name")}, structure.JoinPath(e.scope, e.attr("name"))
	if private {
		d.name = path
	}
	switch first := cmp.Or(space.public[d.name], space.paths[path]); {
	case first != nil:
		r.log.Errorf(e.pos(), "duplicate name: the %s %q is already defined at %s", space.what, d.name, first.pos())
	case len(space.all) == maxNodes:
		r.log.Errorf(diag.Pos{File: e.file.File}, "a model may have at most %d %ss", maxNodes, space.what)
	default:
		space.public[d.name], space.paths[path], space.all = d, d, append(space.all, d)
	}
}

// find gives the definition that an element refers to, or nil after an error.
func (r *psaReader) find(space *namespace, reference element) *definition {
	if !r.named(reference) {
		return nil
	}
	d, name := space.lookup(reference), reference.attr("name")
	if d == nil {
		hint := ""
		if r.hints++; r.hints <= hintsGiven && len(name) < 100 {
			hint = diag.Suggest(name, slices.Sorted(maps.Keys(space.public)))
		}
		if r.hints == 1 {
			hint += "; if another file defines it, name that with " + option.Include.String()
		}
		r.log.Errorf(reference.pos(), "undefined %s %q%s", strings.ReplaceAll(reference.Tag, "-", " "), name, hint)
	}
	return d
}

// unsupported says what the other elements of the format are.
var unsupported = map[string]string{
	"an event tree": "define-event-tree",
	"a part of an event tree": "define-initiating-event define-initiating-event-group define-rule define-consequence " +
		"define-consequence-group test-initiating-event test-functional-event",
	"a division of the mission into phases": "define-alignment",
	"a substitution in cut sets":            "define-substitution",
	"a call of another program":             "define-extern-library define-extern-function extern-function",
	"a distribution of an uncertain number": "uniform-deviate normal-deviate lognormal-deviate gamma-deviate beta-deviate histogram",
	"a connective":                          "iff imply cardinality",
	"a function":                            "pi abs acos asin atan cos cosh exp log log10 mod pow sin sinh tan tanh sqrt mean",
	"a condition among numbers":             "ite switch eq df lt gt leq geq",
}

func (r *psaReader) refuse(e element) {
	for meaning, tags := range unsupported {
		if slices.Contains(strings.Fields(tags), e.Tag) {
			r.log.Errorf(e.pos(), "<%s> is %s, which is not supported", e.Tag, meaning)
			return
		}
	}
	r.log.Errorf(e.pos(), "<%s> is not supported inside <%s>", e.FullTag(), e.Parent().Tag)
}

// only gives the one part of an element.
func (r *psaReader) only(e element, what string) (element, bool) {
	parts := e.parts()
	if len(parts) != 1 {
		r.log.Errorf(e.pos(), "<%s> needs one %s, but has %d", e.Tag, what, len(parts))
		return e, false
	}
	return parts[0], true
}

// define gives the declared names their meaning.
func (r *psaReader) define() {
	r.defineParameters()
	for _, d := range r.events.all {
		d.index = r.add(d.name, d.element, Event)
	}
	for _, d := range r.events.all {
		switch d.Tag {
		case "define-gate":
			if formula, ok := r.only(d.element, "formula"); ok {
				r.formula(d.index, formula)
			}
		case "define-house-event":
			r.house(d.index, d.element)
		case "define-basic-event":
			r.basicEvent(d.index, d.element)
		}
	}
	for _, group := range r.groups {
		r.group(group)
	}
	// Parameters and events have names of their own, so one may be called like the number of the other.
	names := Names{}
	for i := range r.Parameters {
		r.Parameters[i].Name = names.Distinct(r.Parameters[i].Name)
	}
}

func (r *psaReader) add(name string, at element, kind Kind, children ...int) int {
	r.Nodes = append(r.Nodes, Node{Name: r.names.Distinct(name), Pos: at.pos(), Kind: kind, Children: children})
	return len(r.Nodes) - 1
}

// house reads a house event, which is false unless it says otherwise.
func (r *psaReader) house(v int, e element) {
	value := petri.Const(0)
	if e.Tag == "constant" {
		value = r.boolean(e)
	} else if len(e.parts()) > 0 {
		switch part, ok := r.only(e, "<constant>"); {
		case ok && part.Tag == "constant":
			value = r.boolean(part)
		case ok:
			r.refuse(part)
		}
	}
	r.Nodes[v].House = true
	r.Give(&r.Nodes[v], Prob, value)
}

func (r *psaReader) chooseTop(file, name string) bool {
	var gates, tops []string
	for _, d := range r.events.all {
		if d.Tag != "define-gate" {
			continue
		}
		if gates = append(gates, d.name); name == "" && !r.used[d.index] || name == d.name {
			r.Tops, tops = append(r.Tops, d.index), append(tops, d.name)
		}
	}
	switch at := (diag.Pos{File: file}); {
	case gates == nil:
		r.log.Errorf(at, "the file defines no gate; if it holds model data, name it with %s beside the file with the fault tree",
			option.Include)
		return false
	case tops == nil && name != "":
		r.log.Errorf(at, "%s names no gate: %q%s", option.Root, name, diag.Suggest(name, gates))
		return false
	case tops == nil: // there is a cycle, which Check names
		r.Tops = []int{r.events.public[gates[0]].index}
	case len(tops) > 1:
		r.log.Warnf(at, "there are %d top gates, %s; the first is the top event, unless %s names another",
			len(tops), diag.Few(tops, 10), option.Root)
	}
	r.Top = r.Tops[0]
	return true
}
