package instance

import "faultnet/internal/aadl/syntax"

// Declared returns the property associations in the braces of c's declaration, the latest
// refinement first. They stand in the text of c's parent.
func (c *Component) Declared() []*syntax.Property {
	var properties []*syntax.Property
	for _, d := range c.declaration {
		properties = append(properties, d.Decl.Properties...)
	}
	return properties
}

// Declared returns the property associations in the braces of the segment's declaration.
func (s Segment) Declared() []*syntax.Property {
	var properties []*syntax.Property
	for _, d := range s.declaration {
		properties = append(properties, d.Decl.Properties...)
	}
	return properties
}

// Descend follows a path through subcomponents as far as it names them. It returns the components
// that it reaches and the rest of the path, of which it leaves at least keep steps.
func (c *Component) Descend(path syntax.Path, keep int) ([]*Component, syntax.Path, error) {
	reached := []*Component{c}
	for len(path) > keep && !path[0].InAnnex {
		var next []*Component
		for _, parent := range reached {
			children, err := parent.selectChildren(path[0])
			if err != nil {
				return nil, nil, err
			}
			next = append(next, children...)
		}
		if next == nil {
			break
		}
		reached, path = next, path[1:]
	}
	return reached, path, nil
}

// ChildNames lists the names of the children, an array's once.
func (c *Component) ChildNames() []string {
	var names []string
	for i, child := range c.Children {
		if i == 0 || child.Name != c.Children[i-1].Name {
			names = append(names, child.Name)
		}
	}
	return names
}

// FeatureNames lists the names of the features.
func (c *Component) FeatureNames() []string {
	names := make([]string, len(c.Features))
	for i, feature := range c.Features {
		names[i] = feature.Name
	}
	return names
}

// FeaturesAt returns the features that a path through feature groups names, or none.
func (c *Component) FeaturesAt(path syntax.Path) []*Feature {
	if len(path) > 1 && path[0].Key == "self" {
		path = path[1:]
	}
	features := c.FeaturesNamed(path[0].Text)
	for _, step := range path[1:] {
		var members []*Feature
		for _, group := range features {
			members = append(members, group.FeaturesNamed(step.Text)...)
		}
		features = members
	}
	return features
}
