package instance

import (
	"strings"

	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// Reach returns the components that a path names from c. Each step must be a subcomponent.
func (c *Component) Reach(path syntax.Path) ([]*Component, error) {
	reached, rest, err := c.Descend(path, 0)
	if err == nil && len(rest) > 0 {
		err = diag.Errorf(rest[0].Pos, "%s has no subcomponent %s%s",
			reached[0], rest[0].Text, diag.Suggest(rest[0].Text, reached[0].ChildNames()))
	}
	return reached, err
}

// UsesSet reports whether any component has a property of a set whose properties are all for components.
// A slip in such an association is an error, since the model would silently lack what it says.
func (s *System) UsesSet(set string) (used bool, err error) {
	var log diag.Log
	key := strings.ToLower(set)
	check := func(c *Component, properties []*syntax.Property) {
		for _, p := range properties {
			if p.Name.Qualifier.Key != key {
				continue
			}
			used = true
			_, err := s.Project.Declaration(p.Name)
			log.Add(err)
			for _, path := range p.AppliesTo {
				_, err := c.Reach(path)
				log.Add(err)
			}
		}
	}
	for _, c := range s.Components {
		for _, d := range c.declaration {
			check(c, d.Decl.Properties)
		}
		for _, classifier := range c.Chain() {
			check(c, classifier.Properties)
		}
	}
	return used, log.Err()
}
