package faultnet

import (
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/project"
	"faultnet/internal/diag"
	"faultnet/internal/input"
	"faultnet/internal/lazyregexp"
	"faultnet/internal/option"
)

// choicesShown is how many models of a folder an error lists.
const choicesShown = 15

// modelIn finds the file of the model in a project's folder, and sets the root where that file needs it.
// The warnings are about the files that could not be searched.
func modelIn(folder string, options *Options) (path string, warnings []string, err error) {
	sources, instances := project.FilesIn(folder)
	if options.Root != "" {
		instances = slices.DeleteFunc(instances, func(file string) bool { return !instantiates(file, options.Root) })
	}
	switch {
	case len(instances) == 1:
		return instances[0], nil, nil
	case len(instances) > 1:
		return "", nil, choiceError(folder, "instance files; name one", instances)
	case len(sources) == 0:
		return "", nil, fmt.Errorf("%s: this folder has no instance file and no AADL text; name a model file", folder)
	}
	roots, broken := instance.RootsIn(sources, options.Root, options.Include)
	switch {
	case len(roots) == 0 && broken != nil:
		return "", nil, broken
	case len(roots) == 0 && options.Root != "":
		return "", nil, fmt.Errorf("%s: this folder has no implementation %s", folder, options.Root)
	case len(roots) == 0:
		return "", nil, fmt.Errorf("%s: this folder has no instance file and no component implementation", folder)
	case len(roots) > 1:
		choices := make([]string, len(roots))
		for i, root := range roots {
			choices[i] = root.Pos.Sprintf("%s", root.Name)
		}
		return "", nil, choiceError(folder, fmt.Sprintf("possible roots; choose one with %s, or name its file", option.Root), choices)
	}
	if broken != nil {
		first, _, _ := strings.Cut(broken.Error(), "\n")
		warnings = append(warnings, first+"; the search for the root passed over each file with errors")
	}
	options.Root = roots[0].Name
	return roots[0].Pos.File, warnings, nil
}

func choiceError(folder, what string, choices []string) error {
	lines := slices.Clone(choices[:min(len(choices), choicesShown)])
	if rest := len(choices) - len(lines); rest > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", rest))
	}
	return diag.Errorf(diag.Pos{File: folder}, "this folder has %d %s:\n%s", len(choices), what, strings.Join(lines, "\n"))
}

// rootReference finds the implementation of an instance file, which OSATE writes last.
var rootReference = lazyregexp.New(`<(?:component|system)Implementation\b[^>]*#([^"]+)"`)

func instantiates(file, root string) bool {
	text, err := input.ReadText(file)
	found := rootReference().FindStringSubmatch(text)
	if err != nil || found == nil {
		return false
	}
	dotted := func(name string) string { return "." + strings.ToLower(strings.ReplaceAll(name, "::", ".")) }
	return strings.HasSuffix(dotted(found[1]), dotted(root))
}
