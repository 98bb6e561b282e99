package instance

import (
	"slices"

	"faultnet/internal/aadl/project"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// Root is an implementation that can be instantiated.
type Root struct {
	Name string // as "Pkg::Type.impl"
	Pos  diag.Pos
}

// RootsIn lists the implementations of some files that have a name, or else the outermost ones, the largest
// first. Where some of those are systems, they alone count. The error has the faults of the files that it had to pass over.
func RootsIn(files []string, name string, include []string) ([]Root, error) {
	p, err := project.Open(files[0], files, include)
	if err != nil {
		return nil, err
	}
	var log diag.Log
	var all []*project.Classifier
	for _, file := range files {
		packages, err := p.File(file)
		if err != nil {
			log.Add(err)
			continue
		}
		for _, pkg := range packages {
			all = append(all, pkg.All()...)
		}
	}
	if name == "" {
		all = outermost(all)
	} else {
		wanted, _ := syntax.ParseClassifierName(name) // a malformed name matches nothing
		all = slices.DeleteFunc(all, func(c *project.Classifier) bool {
			return c.Name.Key != wanted.Key || wanted.Qualifier.Key != "" && wanted.Qualifier.Key != c.Package.Name.Key
		})
	}
	sizes := map[*project.Classifier]int{}
	for _, c := range all {
		parts := map[*project.Classifier]bool{}
		markParts(c, parts)
		sizes[c] = len(parts)
	}
	slices.SortStableFunc(all, func(a, b *project.Classifier) int { return sizes[b] - sizes[a] })
	isSystem := func(c *project.Classifier) bool { return c.Category == syntax.System }
	anySystem := slices.ContainsFunc(all, isSystem)
	var roots []Root
	for _, c := range all {
		if isSystem(c) || !anySystem {
			roots = append(roots, Root{c.QualifiedName(), c.Name.Pos})
		}
	}
	return roots, log.Err()
}
