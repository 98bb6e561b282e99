package osatetree

import (
	"cmp"
	"fmt"
	"math"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"faultnet/internal/diag"
	"faultnet/internal/graph"
	"faultnet/internal/input"
)

// maxEvents also bounds the depth of recursion.
const maxEvents = 200_000

// RootTag is the local name of the root element of a tree's file.
const RootTag = "FaultTree"

// saved is an event as the file has it.
type saved struct {
	name   string
	pos    diag.Pos
	logic  Logic
	k      int
	inputs []int
	// The probabilities are NaN where the file has none.
	assigned, computed, scale float64
	owner, element            string // the addresses of the component, and of the element of its error model
}

type reader struct {
	doc    *input.XML
	log    diag.Log
	events []saved

	made     []*Event
	scaled   map[int]*Event
	possible map[*Event]bool
	leaves   map[[2]string]*Event
	names    map[string]int // how often each has been asked for
}

// Read reads the text of a file, which is decoded already.
func Read(file, text string) (*Tree, error) {
	doc, err := input.ParseXML(file, text)
	if err != nil {
		return nil, err
	}
	root := doc.Root
	elements := root.SelectElements("events")
	switch message := root.SelectAttrValue("message", ""); {
	case root.Tag != RootTag:
		return nil, doc.Errorf(root, "this is no fault tree of OSATE: its root element is <%s>", root.FullTag())
	case message != "":
		return nil, doc.Errorf(root, "OSATE made no tree, and left this message: %s", message)
	case len(elements) == 0:
		return nil, doc.Errorf(root, "the fault tree has no events")
	case len(elements) > maxEvents:
		return nil, doc.Errorf(root, "a tree may have at most %d events", maxEvents)
	}
	r := &reader{doc: doc, events: make([]saved, len(elements))}
	tree := &Tree{
		Name: root.SelectAttrValue("name", "tree"), Instance: fileOf(reference(root, "instanceRoot")),
		Kind: choice(r, root, "faultTreeType", "kind of tree", FaultTree, FaultTrace, CompositeParts, MinimalCutSet),
	}
	for i, e := range elements {
		r.events[i] = r.event(e, i)
	}
	tops := r.references(root, "root")
	r.checkAcyclic()
	if err := r.log.Err(); err != nil {
		return nil, err
	}
	if len(tops) == 0 {
		tops = r.withoutParent()
	}
	tree.Tops = r.build(tops)
	if err := r.log.Err(); err != nil {
		return nil, err
	}
	tree.Warnings = r.log.Warnings()
	return tree, nil
}

var eventAttributes = strings.Fields("name message description subEvents k probability assignedProbability " +
	"computedProbability referenceCount sharedEvent type subEventLogic scale relatedInstanceObject relatedErrorType relatedEMV2Object")

func (r *reader) event(e *etree.Element, index int) saved {
	s := saved{
		name: cmp.Or(e.SelectAttrValue("name", ""), fmt.Sprint("event", index)), pos: r.doc.Pos(e),
		logic:  choice(r, e, "subEventLogic", "gate", Or, And, Xor, PriorityAnd, Exactly, OrMore, OrLess),
		inputs: r.references(e, "subEvents"),
		owner:  reference(e, "relatedInstanceObject"), element: reference(e, "relatedEMV2Object"),
		assigned: r.number(e, "assignedProbability"), computed: r.number(e, "computedProbability"), scale: r.number(e, "scale"),
	}
	// The type changes only the symbol that OSATE draws.
	choice(r, e, "type", "type of event", "Basic", "External", "Undeveloped", "Intermediate")
	if only := r.number(e, "probability"); !math.IsNaN(only) && s.inputs == nil { // files from before 2018 have one number
		s.assigned = only
	} else if !math.IsNaN(only) {
		s.computed = only
	}
	if math.IsNaN(s.scale) {
		s.scale = 1
	}
	var err error
	if s.k, err = strconv.Atoi(e.SelectAttrValue("k", "1")); err != nil || s.k < 0 || s.k > maxEvents {
		r.log.Errorf(s.pos, "k of %s must be a count, not %q", s.name, e.SelectAttrValue("k", ""))
	}
	for _, a := range e.Attr {
		if a.Space == "" && !slices.Contains(eventAttributes, a.Key) {
			r.log.Errorf(s.pos, "unknown attribute %s%s", a.Key, diag.Suggest(a.Key, eventAttributes))
		}
	}
	return s
}

// choice reads an attribute that has one of some values. The first is the default.
func choice[T ~string](r *reader, e *etree.Element, key, what string, values ...T) T {
	value := T(e.SelectAttrValue(key, string(values[0])))
	if !slices.Contains(values, value) {
		r.log.Errorf(r.doc.Pos(e), "the %s %q is not supported; OSATE has %v", what, value, values)
	}
	return value
}

func (r *reader) number(e *etree.Element, key string) float64 {
	a := e.SelectAttr(key)
	if a == nil {
		return math.NaN()
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(a.Value), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		r.log.Errorf(r.doc.Pos(e), "%s is %.40q, which is not a number", key, a.Value)
	}
	return value
}

// references reads a list of events, each as "//@events.3".
func (r *reader) references(e *etree.Element, key string) (events []int) {
	if e.SelectElement(key) != nil {
		r.log.Errorf(r.doc.Pos(e), "%s refers to another file, which is not supported", key)
	}
	for text := range strings.FieldsSeq(e.SelectAttrValue(key, "")) {
		digits, isEvent := strings.CutPrefix(strings.TrimPrefix(text, "#"), "//@events.")
		if i, err := strconv.Atoi(digits); isEvent && err == nil && i >= 0 && i < len(r.events) {
			events = append(events, i)
		} else {
			r.log.Errorf(r.doc.Pos(e), "%s refers to %.40q, which is none of the %d events", key, text, len(r.events))
		}
	}
	return events
}

// reference gives the address of something in the model.
func reference(e *etree.Element, key string) string {
	if child := e.SelectElement(key); child != nil {
		return child.SelectAttrValue("href", "")
	}
	return e.SelectAttrValue(key, "")
}

func fileOf(address string) string {
	file, _, _ := strings.Cut(address, "#")
	if decoded, err := url.PathUnescape(file); err == nil && file != "" {
		return path.Base(decoded)
	}
	return ""
}

func (r *reader) checkAcyclic() {
	inputs := make([][]int, len(r.events))
	for i, s := range r.events {
		inputs[i] = s.inputs
	}
	graph.Components(inputs, func(members []int, cyclic bool) {
		if first := r.events[slices.Min(members)]; cyclic {
			r.log.Errorf(first.pos, "%s lies under itself; a fault tree cannot have a cycle", first.name)
		}
	})
}

// withoutParent lists the gates that are no input of another, or all events if there is no gate.
func (r *reader) withoutParent() (tops []int) {
	isInput, hasGates := make([]bool, len(r.events)), false
	for _, s := range r.events {
		for _, i := range s.inputs {
			isInput[i], hasGates = true, true
		}
	}
	for i, s := range r.events {
		if !isInput[i] && (s.inputs != nil || !hasGates) {
			tops = append(tops, i)
		}
	}
	return tops
}
