package aadl

import (
	"faultnet/internal/aadl/instance"
)

// Options says what to instantiate and where to find it. The zero value suits most models.
type Options struct {
	// Root is the implementation to instantiate: "Pkg::Type.impl", or "Type.impl" where that is
	// unique. If empty, it is the one implementation in the file that no other contains.
	Root string
	// Include lists more folders or files in which to look for packages and property sets.
	Include []string
}

// Instance is an instantiated architecture. It is not safe for concurrent use.
type Instance instance.Handle

// Load parses an AADL file and what it needs from its project, and instantiates the root.
func Load(path string, options Options) (*Instance, error) {
	system, err := instance.Load(path, options.Root, options.Include)
	if err != nil {
		return nil, err
	}
	return (*Instance)(instance.Wrap(system)), nil
}

// Root returns the name of the root's implementation, such as "Pkg::Type.impl".
func (i *Instance) Root() string { return instance.Unwrap(i).Name }

// Components returns the path of each component, such as "rack.lane[2]", parents before their
// children. The first is the root, whose path is empty.
func (i *Instance) Components() []string {
	components := instance.Unwrap(i).Components
	paths := make([]string, len(components))
	for n, c := range components {
		paths[n] = c.Path
	}
	return paths
}

// Sources returns the files that were used, starting with the one that was given.
// Transforming the instance adds the files of its error libraries.
func (i *Instance) Sources() []string { return instance.Unwrap(i).Sources() }

// Warnings returns what is doubtful about the inputs, such as missing or changed sources.
// Transforming the instance may add to them.
func (i *Instance) Warnings() []string { return instance.Unwrap(i).Warnings() }
