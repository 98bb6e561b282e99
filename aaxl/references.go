package aaxl

import (
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"faultnet/internal/aadl/instance"
)

// targets follows the references in an attribute, or in child elements of the same name.
func (r *reader) targets(e *etree.Element, name string) []*etree.Element {
	references := strings.Fields(e.SelectAttrValue(name, ""))
	for _, child := range e.SelectElements(name) {
		references = append(references, child.SelectAttrValue("href", ""))
	}
	var targets []*etree.Element
	for _, reference := range references {
		if strings.HasPrefix(reference, "instance:") {
			continue // the class of the next one
		}
		if target := r.follow(reference[strings.LastIndexByte(reference, '#')+1:]); target != nil {
			targets = append(targets, target)
		} else {
			r.errorf(e, "the %s %q refers to nothing in this file", name, reference)
		}
	}
	return targets
}

// follow resolves an id, or a path such as "//@componentInstance.2/@featureInstance.0".
func (r *reader) follow(reference string) *etree.Element {
	path, isPath := strings.CutPrefix(reference, "/")
	if !isPath {
		if r.ids == nil {
			r.ids = map[string]*etree.Element{}
			r.indexIDs(r.doc.Root)
		}
		return r.ids[reference]
	}
	steps := strings.Split(path, "/")
	e := nth(r.roots, steps[0])
	for _, step := range steps[1:] {
		if e == nil {
			break
		}
		tag, number, _ := strings.Cut(strings.TrimPrefix(step, "@"), ".")
		e = nth(r.childrenByTag(e)[tag], number)
	}
	return e
}

func nth(elements []*etree.Element, number string) *etree.Element {
	if number == "" {
		number = "0"
	}
	if n, err := strconv.Atoi(number); err == nil && n >= 0 && n < len(elements) {
		return elements[n]
	}
	return nil
}

func (r *reader) indexIDs(e *etree.Element) {
	if id := e.SelectAttrValue("xmi:id", ""); id != "" {
		r.ids[id] = e
	}
	for child := range e.ChildElementsSeq() {
		r.indexIDs(child)
	}
}

func (r *reader) childrenByTag(e *etree.Element) map[string][]*etree.Element {
	byTag := r.children[e]
	if byTag == nil {
		byTag = map[string][]*etree.Element{}
		for child := range e.ChildElementsSeq() {
			byTag[child.Tag] = append(byTag[child.Tag], child)
		}
		r.children[e] = byTag
	}
	return byTag
}

// end follows a reference to a component or feature. It gives the zero End for anything else.
func (r *reader) end(e *etree.Element, name string) instance.End {
	if targets := r.targets(e, name); len(targets) > 0 {
		return r.ends[targets[0]]
	}
	return instance.End{}
}

func (r *reader) modeList(e *etree.Element, name string) []*instance.Mode {
	var modes []*instance.Mode
	for _, target := range r.targets(e, name) {
		if mode := r.modes[target]; mode != nil {
			modes = append(modes, mode)
		}
	}
	return modes
}
