package aadltest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"faultnet/internal/aadl/instance"
)

// Tree writes files, named with forward slashes, into a new folder at which searches stop.
func Tree(tb testing.TB, files map[string]string) string {
	tb.Helper()
	dir := tb.TempDir()
	write := func(name, content string) {
		path := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			tb.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			tb.Fatal(err)
		}
	}
	write(".git", "")
	for name, content := range files {
		write(name, content)
	}
	return dir
}

// File writes one file into a folder of its own, and returns its path.
func File(tb testing.TB, name, content string) string {
	tb.Helper()
	return filepath.Join(Tree(tb, map[string]string{name: content}), name)
}

// WantError fails unless there is an error that contains each of the parts.
func WantError(tb testing.TB, err error, parts ...string) {
	tb.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			tb.Errorf("got error %v\nwant %q in it", err, part)
		}
	}
}

// WantWarnings fails unless there is one warning for each of the parts, in their order.
func WantWarnings(tb testing.TB, warnings []string, parts ...string) {
	tb.Helper()
	if !slices.EqualFunc(warnings, parts, strings.Contains) {
		tb.Errorf("got warnings %q\nwant %q", warnings, parts)
	}
}

// Components gives "path: category Pkg::Classifier" for each component but the root, sorted.
func Components(s *instance.System) []string {
	var lines []string
	for _, c := range s.Components[1:] {
		line := fmt.Sprintf("%s: %s", c, c.Category)
		if c.Classifier != nil {
			line += " " + c.Classifier.QualifiedName()
		}
		lines = append(lines, line+inModes(c.InModes))
	}
	return slices.Sorted(slices.Values(lines))
}

// Connections gives "a.o -> b.i" for each connection, sorted, with the modes of its segments.
func Connections(s *instance.System) []string {
	var lines []string
	for _, c := range s.Connections {
		line := c.String()
		for _, segment := range c.Segments {
			line += inModes(segment.InModes)
		}
		lines = append(lines, line)
	}
	return slices.Sorted(slices.Values(lines))
}

// Bindings gives "subject kind [targets]" for each binding, sorted.
func Bindings(s *instance.System) []string {
	var lines []string
	add := func(subject fmt.Stringer, bindings []instance.Binding) {
		for _, b := range bindings {
			line := fmt.Sprintf("%s %s %v%s", subject, b.Kind, b.Targets, inModes(b.InModes))
			if b.Inherited {
				line += " inherited"
			}
			lines = append(lines, line)
		}
	}
	for _, c := range s.Components {
		add(c, c.Bindings)
	}
	for _, c := range s.Connections {
		add(c, c.Bindings)
	}
	return slices.Sorted(slices.Values(lines))
}

// Modes gives a line for each mode and mode transition, sorted.
func Modes(s *instance.System) []string {
	var lines []string
	for _, c := range s.Components {
		for _, mode := range c.Modes {
			line := fmt.Sprintf("%s: %s%s", c, mode.Name, inModes(mode.Parents))
			if mode.Initial {
				line += " initial"
			}
			lines = append(lines, line)
		}
		for _, t := range c.Transitions {
			var triggers []instance.End
			for _, f := range t.Triggers {
				triggers = append(triggers, instance.End{Component: f.Component, Feature: f})
			}
			lines = append(lines, fmt.Sprintf("%s: %s -%v-> %s", c, t.Source.Name, triggers, t.Target.Name))
		}
	}
	return slices.Sorted(slices.Values(lines))
}

// All joins the four descriptions.
func All(s *instance.System) []string {
	return slices.Concat(Components(s), Connections(s), Bindings(s), Modes(s))
}

func inModes(modes []*instance.Mode) string {
	if modes == nil {
		return ""
	}
	var names []string
	for _, mode := range modes {
		names = append(names, mode.Name)
	}
	return " in (" + strings.Join(names, " ") + ")"
}
