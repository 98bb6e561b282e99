package outline

import (
	"slices"
	"strings"

	"faultnet/aadl"
	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// Outline describes an architecture. It is not safe for concurrent use.
type Outline struct {
	Parts []*Part // the root first, and each before its children
	Links []Link

	system   *instance.System
	byPath   map[string]*Part
	models   map[*instance.Component]*emv2.Model
	assigned map[*instance.Component][]emv2.Assignment
	resolver *emv2.Resolver
	onTypes  []emv2.TypeProperty // the hazards, severities and likelihoods that libraries give to their types
}

// Part is a component.
type Part struct {
	Path, Category, Classifier string
	Parent                     *Part
	Children                   []*Part
	// Connections counts those that touch the part in its parent and those declared inside it at
	// any depth. Size counts the part and its descendants. They are c and s of Wei et al. 2020.
	Connections, Size int

	component *instance.Component
}

// Link joins two parts by a connection, or a resource to what is bound to it.
type Link struct {
	From, To *Part
	Binding  bool
}

// New describes an instance. Of nil it gives an outline without parts.
func New(of *aadl.Instance) *Outline {
	o := &Outline{byPath: map[string]*Part{}}
	if of == nil {
		return o
	}
	o.system = instance.Unwrap(of)
	var log diag.Log // the transformation has reported the errors
	o.resolver = emv2.NewResolver(&log)
	o.models = map[*instance.Component]*emv2.Model{}
	for _, c := range o.system.Components {
		if subclauses := emv2.Subclauses(c.Chain()); len(subclauses) > 0 {
			o.models[c] = o.resolver.Model(subclauses)
		}
		part := &Part{Path: c.Path, Category: string(c.Category), Size: 1, component: c}
		if c.Classifier != nil {
			part.Classifier = c.Classifier.QualifiedName()
		}
		if c.Parent != nil {
			part.Parent = o.byPath[c.Parent.Path]
			part.Parent.Children = append(part.Parent.Children, part)
		}
		o.Parts, o.byPath[c.Path] = append(o.Parts, part), part
	}
	o.count()
	o.link()
	o.assigned = emv2.Assign(o.system, o.models, &log)
	o.onTypes = slices.DeleteFunc(o.resolver.TypeProperties(), func(p emv2.TypeProperty) bool { return topicOf(p.Property) == "" })
	return o
}

// Part finds a part by its path, or gives nil.
func (o *Outline) Part(path string) *Part { return o.byPath[path] }

// Name is the last step of the path.
func (p *Part) Name() string {
	if p.Parent == nil {
		return p.component.Name
	}
	return strings.TrimPrefix(p.Path[len(p.Parent.Path):], ".")
}

func (o *Outline) count() {
	inside := map[*Part]int{}
	for _, part := range slices.Backward(o.Parts) {
		for _, touched := range o.declared(part.component) {
			inside[part]++
			for _, child := range touched {
				o.byPath[child.Path].Connections++
			}
		}
		part.Connections += inside[part]
		if part.Parent != nil {
			inside[part.Parent] += inside[part]
			part.Parent.Size += part.Size
		}
	}
}

// declared gives, for each connection that c declares, the children that it touches. It reads the
// text, since a connection that leads nowhere has no instance.
func (o *Outline) declared(c *instance.Component) [][]*instance.Component {
	if c.Classifier == nil {
		return o.instantiated(c)
	}
	var all [][]*instance.Component
	for _, refined := range c.Classifier.Members().Connections {
		d := refined.Latest(func(d *syntax.Connection) bool { return len(d.Source) > 0 }).Decl
		var touched []*instance.Component
		if len(d.Source) > 0 && len(d.Destination) > 0 {
			touched = c.ChildrenNamed(d.Source[0].Text)
			if d.Destination[0].Key != d.Source[0].Key {
				touched = slices.Concat(touched, c.ChildrenNamed(d.Destination[0].Text))
			}
		}
		all = append(all, touched)
	}
	return all
}

// instantiated is declared for a component whose text is missing.
func (o *Outline) instantiated(c *instance.Component) (all [][]*instance.Component) {
	if len(c.Children) == 0 {
		return nil
	}
	seen := map[[2]instance.End]bool{}
	for _, connection := range o.system.Connections {
		for _, s := range connection.Segments {
			if s.Context != c || seen[[2]instance.End{s.Source, s.Destination}] || seen[[2]instance.End{s.Destination, s.Source}] {
				continue
			}
			seen[[2]instance.End{s.Source, s.Destination}] = true
			ends := slices.Compact([]*instance.Component{s.Source.Component, s.Destination.Component})
			all = append(all, slices.DeleteFunc(ends, func(end *instance.Component) bool { return end == nil || end.Parent != c }))
		}
	}
	return all
}

func (o *Outline) link() {
	for _, c := range o.system.Connections {
		o.Links = append(o.Links, Link{From: o.byPath[c.Source.Component.Path], To: o.byPath[c.Destination.Component.Path]})
	}
	for _, part := range o.Parts {
		for _, binding := range part.component.Bindings {
			for _, target := range binding.Targets {
				if !binding.Inherited {
					o.Links = append(o.Links, Link{From: o.byPath[target.Path], To: part, Binding: true})
				}
			}
		}
	}
}
