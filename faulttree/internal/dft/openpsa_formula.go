package dft

import (
	"strconv"
	"strings"
)

// connectives gives the kind of gate that each connective is, or negates.
var connectives = map[string]Kind{"and": And, "or": Or, "atleast": Vote, "not": Not, "xor": Xor, "nand": And, "nor": Or, "null": Or}

// formula makes a node the gate of a formula.
func (r *psaReader) formula(v int, e element) {
	kind, isConnective := connectives[e.Tag]
	parts := e.parts()
	switch {
	case !isConnective:
		kind, parts = Or, []element{e}
	case (e.Tag == "not" || e.Tag == "null") && len(parts) != 1:
		r.log.Errorf(e.pos(), "<%s> needs one argument, but has %d", e.Tag, len(parts))
	case e.Tag == "nand" || e.Tag == "nor":
		inner := r.add(r.Nodes[v].Name, e, kind)
		r.Nodes[v].Kind, r.Nodes[v].Children, v = Not, []int{inner}, inner
	}
	var children []int
	seen := map[int]bool{}
	for _, part := range parts {
		switch child := r.argument(v, part); {
		case child == None:
		case !seen[child]:
			seen[child], children = true, append(children, child)
		case kind == Vote || kind == Xor:
			r.log.Errorf(part.pos(), "%q is an argument of <%s> twice", r.Nodes[child].Name, e.Tag)
		}
	}
	if kind == Xor {
		children = r.parity(v, e, children)
	}
	r.Nodes[v].Kind, r.Nodes[v].Children = kind, children
	if kind == Vote {
		var err error
		if r.Nodes[v].K, err = strconv.Atoi(e.attr("min")); err != nil {
			r.log.Errorf(e.pos(), "min of <atleast> must be a whole number, not %q", e.attr("min"))
		}
	}
}

// parity joins the arguments of Open-PSA's xor, which holds for any odd number of them, in pairs until two are left.
func (r *psaReader) parity(v int, e element, children []int) []int {
	for len(children) > 2 {
		children = append(children[2:], r.add(r.Nodes[v].Name, e, Xor, children[0], children[1]))
	}
	return children
}

// argument gives the node of an argument of a gate, or None after an error. A nested formula is named after that gate.
func (r *psaReader) argument(gate int, e element) int {
	switch _, nested := connectives[e.Tag]; {
	case e.Tag == "not" && len(e.parts()) == 1:
		child := r.argument(gate, e.parts()[0])
		if child == None {
			return None
		}
		if _, made := r.negations[child]; !made {
			r.negations[child] = r.add("not "+r.Nodes[child].Name, e, Not, child)
		}
		return r.negations[child]
	case nested:
		v := r.add(r.nestedName(gate), e, Or)
		r.formula(v, e)
		return v
	case e.Tag == "constant":
		v := r.add(r.nestedName(gate), e, Event)
		r.house(v, e)
		return v
	case e.Tag == "event" || e.Tag == "gate" || e.Tag == "basic-event" || e.Tag == "house-event":
		return r.reference(e)
	}
	r.refuse(e)
	return None
}

// nestedName leaves out the number that a nested gate has, so that names do not grow with the depth.
func (r *psaReader) nestedName(gate int) string {
	name := r.Nodes[gate].Name
	if dot := strings.LastIndexByte(name, '.'); dot > 0 && gate >= len(r.events.all) {
		return name[:dot]
	}
	return name
}

func (r *psaReader) reference(e element) int {
	d := r.find(&r.events, e)
	if d == nil {
		return None
	}
	wanted := e.Tag
	if wanted == "event" {
		wanted = e.attr("type")
	}
	if is := strings.TrimPrefix(d.Tag, "define-"); wanted != "" && wanted != is {
		r.log.Errorf(e.pos(), "%q is used as a %s, but is defined as a %s at %s", d.name, wanted, is, d.pos())
	}
	r.used[d.index] = true
	return d.index
}
