package draw

import (
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// otherComponents stands in the net of a component for all others.
const otherComponents = "other components"

// Part is the net of one component, with the places of others that it touches.
type Part struct {
	Component string
	Net       *petri.Net
	// Like is the first part that differs from this one only in its rates and in the names of other components.
	Like *Part

	owners map[int]string // the components of those other places
}

// Parts splits a net by its components, in their order in it.
func Parts(net *petri.Net) (parts []*Part) {
	cones := map[string]*structure.Cone{}
	of := func(o petri.Origin) *structure.Cone {
		if cones[o.Component] == nil {
			cones[o.Component], parts = &structure.Cone{}, append(parts, &Part{Component: o.Component})
		}
		return cones[o.Component]
	}
	for p := range net.Places {
		of(net.Places[p].Origin).Places = append(of(net.Places[p].Origin).Places, p)
	}
	for t := range net.Transitions {
		of(net.Transitions[t].Origin).Transitions = append(of(net.Transitions[t].Origin).Transitions, t)
	}
	index, firsts := structure.NewIndex(net), map[string]*Part{}
	for _, part := range parts {
		part.extract(index, *cones[part.Component])
		key := shape(part.Net, part.Component)
		if firsts[key] == nil {
			firsts[key] = part
		}
		part.Like = firsts[key]
	}
	return parts
}

func (part *Part) extract(index *structure.Index, own structure.Cone) {
	places := slices.Clone(own.Places)
	for _, p := range own.Places {
		places = append(places, structure.Places(index.Net.Places[p].Derived)...)
	}
	for _, t := range own.Transitions {
		places = append(places, structure.Reads(index.Net, &index.Net.Transitions[t])...)
		for _, arc := range index.Net.Transitions[t].Outputs {
			places = append(places, arc.Place)
		}
	}
	slices.Sort(places)
	part.Net = index.Extract(structure.Cone{Places: slices.Compact(places), Transitions: own.Transitions}).Net
	part.Net.Name, part.owners = index.Net.Name, map[int]string{}
	for i, p := range part.Net.Places {
		if p.Origin.Component != part.Component {
			part.owners[i] = p.Origin.Component
			part.Net.Places[i] = petri.Place{Name: p.Name, Initial: p.Initial, Origin: petri.Origin{Component: otherComponents}}
		}
	}
}

// shape is the same for nets that differ only in their rates, and in the names of other components.
func shape(net *petri.Net, component string) string {
	var out strings.Builder
	write := func(e *petri.Expr) {
		e.Walk(func(node *petri.Expr) {
			if node.Op != petri.OpParam {
				fmt.Fprint(&out, "(", node.Op, node.Index, node.Value, len(node.Args))
			}
		})
		out.WriteByte(';')
	}
	for _, p := range net.Places {
		if p.Origin.Component == component {
			out.WriteString(strings.TrimPrefix(p.Name, component))
		}
		write(p.Initial)
		write(p.Derived)
	}
	for _, t := range net.Transitions {
		if t.Timing != petri.Immediate { // a reaction is named after the other components that cause it
			out.WriteString(strings.TrimPrefix(t.Name, component))
		}
		fmt.Fprint(&out, t.Timing, t.Servers)
		write(t.Guard)
		for _, arcs := range [][]petri.Arc{t.Inputs, t.Outputs, t.Tests, t.Inhibitors} {
			for _, arc := range arcs {
				fmt.Fprint(&out, arc.Place)
				write(arc.Weight)
			}
			out.WriteByte('|')
		}
	}
	return out.String()
}
