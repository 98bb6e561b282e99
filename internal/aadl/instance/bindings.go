package instance

import (
	"slices"
	"strings"

	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// bindingProperties gives the lower-case name of the property behind each kind of binding.
var bindingProperties = []struct {
	kind BindingKind
	key  string
}{
	{ProcessorBinding, "actual_processor_binding"},
	{MemoryBinding, "actual_memory_binding"},
	{ConnectionBinding, "actual_connection_binding"},
	{FunctionBinding, "actual_function_binding"},
}

// BindingKindOf returns the kind of binding that a standard property makes, or "".
func BindingKindOf(property string) BindingKind {
	for _, p := range bindingProperties {
		if strings.EqualFold(p.key, property) {
			return p.kind
		}
	}
	return ""
}

func bindingKindOf(p *syntax.Property) BindingKind {
	if !isNamed(p, "", p.Name.Key) {
		return ""
	}
	return BindingKindOf(p.Name.Key)
}

// addBindings binds c and the connections that it owns.
func (b *builder) addBindings(c *Component) {
	for _, p := range bindingProperties {
		c.Bindings = append(c.Bindings, b.bindings(c, p.kind, c.associations("", p.key))...)
	}
	for _, connection := range c.Connections {
		for _, segment := range connection.Segments {
			found := memberAssociations(segment.Context, segment.declaration, "actual_connection_binding")
			if found != nil && (connection.Bindings == nil || segment.Context == c) {
				connection.Bindings = b.bindings(segment.Context, ConnectionBinding, found)
			}
		}
	}
}

func (b *builder) bindings(c *Component, kind BindingKind, found []association) []Binding {
	if found == nil {
		return nil
	}
	var appendedTo []*Component
	for _, a := range slices.Backward(found[1:]) {
		// Appending to a modal value is not defined by the standard.
		appendedTo = append(appendedTo, b.references(a.owner, a.Values[0].Value, false)...)
	}
	var bindings []Binding
	for _, a := range append(found[:1:1], c.modalSiblings(found[0])...) {
		for i, modal := range a.Values {
			targets := slices.Concat(appendedTo, b.references(a.owner, modal.Value, false))
			bindings = append(bindings, Binding{Kind: kind, Targets: targets, InModes: b.valueModes(c, a, i), Pos: a.Name.Pos})
		}
	}
	return bindings
}

// modalSiblings finds the other associations with which AADL 1 writes one modal value.
func (c *Component) modalSiblings(first association) []association {
	if len(first.Values) > 1 || first.Values[0].InModes == nil {
		return nil
	}
	candidates := c.contained
	for _, d := range c.declaration {
		candidates = appendOwn(slices.Clip(candidates), d.Decl.Properties, c.Parent, "", first.Name.Key)
	}
	if !slices.Contains(candidates, first) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(candidates), func(a association) bool {
		return a == first || a.owner != first.owner || a.Name.Key != first.Name.Key || a.Values[0].InModes == nil ||
			a.Values[0].InModes[0].Key == first.Values[0].InModes[0].Key
	})
}

// references resolves a reference, or a list of them, from the component that owns it.
// With toFeature, a path that ends at a feature stands for the feature's component.
func (b *builder) references(owner *Component, v *syntax.Value, toFeature bool) []*Component {
	var targets []*Component
	for _, item := range v.List() {
		if item.Kind != syntax.ReferenceValue {
			b.fault(owner, diag.Errorf(item.Pos, "a binding must be a reference, such as (reference (cpu))"))
			continue
		}
		targets = append(targets, b.follow(owner, item.Path, toFeature)...)
	}
	return targets
}

func (b *builder) follow(c *Component, path syntax.Path, toFeature bool) []*Component {
	if len(path) == 0 || toFeature && c.FeaturesNamed(path[0].Text) != nil {
		return []*Component{c}
	}
	children, err := c.selectChildren(path[0])
	// A function can be bound to a feature, and a connection to a bus access. Neither is a resource.
	if children == nil && err == nil && !c.declares(path[0].Ident) {
		err = c.unknown(path[0].Ident, "subcomponent")
	}
	b.report(c, err)
	var targets []*Component
	for _, child := range children {
		targets = append(targets, b.follow(child, path[1:], toFeature)...)
	}
	return targets
}

// inheritBindings hands bindings down to the components and connections that have none of their kind.
func (s *System) inheritBindings() {
	for _, c := range s.Components {
		if c.Parent != nil {
			c.Bindings = inherit(c.Bindings, c.Parent.Bindings, func(b Binding) bool { return !slices.Contains(b.Targets, c) })
		}
		for _, connection := range c.Connections {
			connection.Bindings = inherit(connection.Bindings, c.Bindings, func(b Binding) bool { return b.Kind == ConnectionBinding })
		}
	}
	// An empty list has done its job of stopping inheritance.
	unbound := func(b Binding) bool { return len(b.Targets) == 0 }
	for _, c := range s.Components {
		c.Bindings = slices.DeleteFunc(c.Bindings, unbound)
	}
	for _, connection := range s.Connections {
		connection.Bindings = slices.DeleteFunc(connection.Bindings, unbound)
	}
}

// inherit also marks an own binding that repeats an outer one, since instance files write
// inherited values as if they were own.
func inherit(own, outer []Binding, applies func(Binding) bool) []Binding {
	count := len(own)
	for _, b := range outer {
		overridden := false
		for i, mine := range own[:count] {
			if mine.Kind == b.Kind {
				overridden = true
				own[i].Inherited = mine.Inherited || slices.Equal(mine.Targets, b.Targets) && slices.Equal(mine.InModes, b.InModes)
			}
		}
		if !overridden && applies(b) {
			b.Inherited = true
			own = append(own, b)
		}
	}
	return slices.DeleteFunc(own, func(b Binding) bool { return b.Inherited && !applies(b) })
}
