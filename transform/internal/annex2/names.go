package annex2

import (
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// nameConditions lets measures name typed states and propagations.
func (c *component) nameConditions() {
	var wires []*wire
	for _, s := range c.states {
		wires = append(wires, s.wire)
	}
	for _, p := range slices.Concat(c.outs, c.ins) {
		wires = append(wires, p.all)
	}
	for _, w := range wires {
		key := strings.ToLower(w.name)
		if c.named[key] != nil {
			continue // a point that goes both ways stands for what it sends
		}
		c.named[key] = w
		c.net.Condition(w.name, w.carries(nil))
		for _, token := range w.declared {
			if len(token) == 1 {
				c.net.Condition(w.name+"{"+token.String()+"}", w.carries(w.declared.Narrow(token)))
			}
		}
	}
	for _, w := range c.sourceWires() {
		if key := strings.ToLower(w.name); c.named[key] == nil {
			c.named[key] = w
		}
	}
}

// Names ends the building. The function that it returns gives the meaning of "name{Type}" for any type
// of the libraries in use, and nil for another kind of name. It keeps only what that needs, since the
// rest of a builder is larger than its net.
func (b *Builder) Names() func(name string) (*petri.Expr, error) {
	for _, w := range b.named {
		w.listeners = nil
		if w.lacks != nil {
			w.lacks.listeners = nil
		}
	}
	return (&Builder{named: b.named, resolver: b.resolver}).resolveName
}

func (b *Builder) resolveName(name string) (*petri.Expr, error) {
	base, typeName, typed := strings.Cut(strings.TrimSuffix(name, "}"), "{")
	w := b.named[strings.ToLower(base)]
	if !typed || w == nil {
		return nil, nil
	}
	if strings.EqualFold(typeName, "noerror") {
		return netbuild.Simplify(petri.Not(w.carries(nil))), nil
	}
	tokens := b.resolver.Named(strings.ToLower(typeName))
	if tokens == nil {
		return nil, fmt.Errorf("unknown error type %s%s", typeName, diag.Suggest(typeName, b.resolver.TypeNames()))
	}
	if !w.declared.Overlaps(tokens...) &&
		!slices.ContainsFunc(w.strands, func(s strand) bool { return tokens.Overlaps(s.tokens...) }) {
		return nil, fmt.Errorf("%s never has the type %s; it declares {%s}", w.name, typeName, w.declared)
	}
	return netbuild.Simplify(w.carries(tokens)), nil
}

// Failures returns the failure states of each component, or its out propagations if it has none.
func (b *Builder) Failures() []netbuild.Failure {
	var failures []netbuild.Failure
	for _, c := range b.components {
		var wires []*wire
		for _, s := range c.states {
			if !s.Initial && !c.isWorking(s) {
				wires = append(wires, s.wire)
			}
		}
		for _, out := range c.outs {
			if len(c.states) < 2 || c.Parent == nil {
				wires = append(wires, out.all)
			}
		}
		for _, w := range wires {
			repairable := slices.ContainsFunc(b.net.Support(w.carries(nil)), func(place int) bool {
				return b.ownerOf[place] != nil && b.ownerOf[place].repairs
			})
			failures = append(failures, netbuild.Failure{Name: w.name, Component: c.Path, Repairable: repairable})
		}
	}
	return failures
}

func (c *component) isWorking(s *state) bool {
	kinds := c.properties[propertyKey{"statekind", s.Name.Key}]
	return kinds != nil && kinds[0].Values[0].Value.Name.Key == "working"
}
