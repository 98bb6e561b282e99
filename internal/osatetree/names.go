package osatetree

import (
	"cmp"
	"strings"

	"faultnet/internal/lazyregexp"
	"faultnet/internal/rulename"
	"faultnet/petri"
)

// These stand for the component in the name of a cause.
const (
	Root = "<root>"
	// AnyConnection is the owner of an error source on a connection, since the two tools name connections differently.
	AnyConnection = "<connection>"
)

// ownSuffix ends the name of the event that stands for the number on a gate.
const ownSuffix = " itself"

// OSATE's name of an event is its owner, a direction if it is a propagation, the element, and any type.
var eventName = lazyregexp.New(`^(.* <?-> [^-]*|[^-]+)-(?:(?:in|out)-)?([^-]+)(?:-(.+))?$`)

// CauseOf gives the cause that an event with a name of OSATE stands for.
func CauseOf(name string) string {
	match := eventName().FindStringSubmatch(strings.TrimSuffix(name, ownSuffix))
	switch {
	case match == nil:
		return Cause("", name)
	case match[3] == "":
		return Cause(match[1], match[2])
	default:
		return Cause(match[1], match[2]+"{"+match[3]+"}")
	}
}

// Cause names an element of a component or of a connection.
func Cause(owner, element string) string {
	if strings.Contains(owner, "-> ") {
		owner = AnyConnection
	}
	return owner + "@" + element
}

// Owner gives the path of the event's component. It is empty if the event's name does not tell.
func (e *Event) Owner() string {
	owner, _, _ := strings.Cut(e.Cause, "@")
	return owner
}

// Element gives the event, state, error source or propagation that the event stands for, with any type in braces.
func (e *Event) Element() string {
	_, element, _ := strings.Cut(e.Cause, "@")
	return element
}

// Key is equal for causes that match. It leaves out error types, since the two tools add them in different cases.
func (e *Event) Key() string {
	key, _, _ := strings.Cut(strings.ToLower(e.Cause), "{")
	return key
}

// RootName gives the name by which a tree calls the root of a model, from one such as "Pkg::Type.impl".
func RootName(implementation string) string {
	return strings.ToLower(strings.NewReplacer("::", "_", ".", "_").Replace(implementation))
}

// NameRoot puts Root into the causes that the root of a model owns.
func (t *Tree) NameRoot(implementation string) {
	name := RootName(implementation)
	Walk(func(e *Event) {
		if strings.EqualFold(e.Owner(), name) {
			e.Cause = Cause(Root, e.Element())
		}
	}, t.Tops...)
}

// NetCauses gives a function that makes the events for a cause in a net: one for each of its numbers, of which it has
// several if its error types do, or else one without a number.
func NetCauses(net *petri.Net) func(cause string) []*Event {
	values, _ := net.Values() // those without a value stay unknown
	parameters, origins := map[string][]int{}, map[string]petri.Origin{}
	for _, p := range net.Places { // a state that nothing leads to has no parameter
		origins[p.Origin.Element] = p.Origin
	}
	for i, p := range net.Parameters {
		parameters[p.Origin.Element] = append(parameters[p.Origin.Element], i)
		if p.Name != p.Origin.Element {
			parameters[p.Name] = append(parameters[p.Name], i)
		}
	}
	return func(cause string) (events []*Event) {
		origin := origins[cause]
		if own := parameters[cause]; own != nil {
			origin = net.Parameters[own[0]].Origin
		}
		owner := cmp.Or(origin.Component, Root)
		if origin.Rule == rulename.ConnectionError {
			owner = AnyConnection
		}
		name := Cause(owner, strings.TrimPrefix(cmp.Or(origin.Element, cause), origin.Component+"."))
		for _, i := range parameters[cause] {
			if values[i] > 0 {
				events = append(events, &Event{Name: cause, Cause: name, Assigned: values[i], Probability: values[i]})
			}
		}
		if events == nil {
			return []*Event{{Name: cause, Cause: name}}
		}
		return events
	}
}
