package project

import (
	"embed"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// OwnSet is the name of faultnet's property set.
const OwnSet = "Faultnet"

// OwnSetText gives that set, for a project in which OSATE must find it.
func OwnSetText() string { return builtinSource("builtin/" + OwnSet + ".aadl").text }

// builtin holds what OSATE predeclares, and faultnet's own property set. Each file is named after
// the one package or property set in it.
//
//go:embed builtin/*.aadl
var builtin embed.FS

// knownSets are predeclared too, but nothing in them matters to an error model.
var knownSets = []string{"aadl_properties", "communication_properties", "deployment_properties", "memory_properties",
	"modeling_properties", "programming_properties", "thread_properties", "timing_properties", "sei", "data_model", "arinc653",
	"arinc429", "physical", "code_generation_properties", "behavior_properties"}

func builtinFiles() []string {
	files, _ := fs.Glob(builtin, "builtin/*.aadl") // the pattern is valid
	return files
}

func builtinSource(file string) *source {
	data, err := builtin.ReadFile(file)
	return &source{path: "(built in)/" + path.Base(file), builtin: true, text: string(data), err: err}
}

func builtinSources() []*source {
	var sources []*source
	for _, file := range builtinFiles() {
		sources = append(sources, builtinSource(file))
	}
	return sources
}

// predeclaredSource returns the built-in text of a package or property set, or nil.
func predeclaredSource(key unitKey) *source {
	if key.kind == propertySetUnit && slices.Contains(knownSets, key.key) {
		return &source{path: "(built in)", builtin: true, text: "property set " + key.key + " is end " + key.key + ";"}
	}
	for _, file := range builtinFiles() {
		if strings.EqualFold(stem(file), key.key) {
			if s := builtinSource(file); s.index()[key] != "" {
				return s
			}
		}
	}
	return nil
}
