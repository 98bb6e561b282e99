package petri

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"faultnet/internal/diag"
)

// namesShown is how many names a message lists before it counts the rest.
const namesShown = 10

// nameIndex finds a value by its exact name, or else by its name in any letter case.
// Of several values under one name, it keeps the first. The zero value is empty.
type nameIndex[T any] struct {
	names  []string
	exact  map[string]T
	folded map[string][]string // made on first need, since programs write exact names
}

func sizedIndex[T any](size int) nameIndex[T] {
	return nameIndex[T]{names: make([]string, 0, size), exact: make(map[string]T, size)}
}

// lazyIndex gives the index of some elements by their names, which it makes when first called.
func lazyIndex[E any](elements []E, name func(*E) string) func() *nameIndex[int] {
	return sync.OnceValue(func() *nameIndex[int] {
		x := sizedIndex[int](len(elements))
		for i := range elements {
			x.add(name(&elements[i]), i)
		}
		return &x
	})
}

func (x *nameIndex[T]) add(name string, value T) {
	if x.exact == nil {
		x.exact = map[string]T{}
	}
	if _, taken := x.exact[name]; !taken {
		x.exact[name] = value
		x.names = append(x.names, name)
	}
}

// matches lists the names that name could mean.
func (x *nameIndex[T]) matches(name string) []string {
	if _, ok := x.exact[name]; ok {
		return []string{name}
	}
	if x.folded == nil {
		x.folded = map[string][]string{}
		for _, known := range x.names {
			key := strings.ToLower(known)
			x.folded[key] = append(x.folded[key], known)
		}
	}
	return x.folded[strings.ToLower(name)]
}

func (x *nameIndex[T]) find(kind, name string) (value T, err error) {
	switch matches := x.matches(name); len(matches) {
	case 1:
		return x.exact[matches[0]], nil
	case 0:
		return value, fmt.Errorf("unknown %s %s%s", kind, quoteName(name), nameHint(name, x.names))
	default:
		return value, fmt.Errorf("%s could be any of %s; write it in its exact letter case", quoteName(name), listNames(matches))
	}
}

// bareNames finds what a bare name means: a condition, else a place, else a parameter.
type bareNames struct {
	conditions []Condition
	places     []Place
	parameters []Parameter
	index      *nameIndex[*Expr]
	searches   int
}

// exact gives nil for an unknown name. Most measures have few names, which are found sooner than an index is made.
func (b *bareNames) exact(name string) *Expr {
	const worthIndexing = 8
	if b.searches++; b.index != nil || b.searches > worthIndexing {
		return b.all().exact[name]
	}
	if i := slices.IndexFunc(b.conditions, func(c Condition) bool { return c.Name == name }); i >= 0 {
		return b.conditions[i].Expr
	}
	if i := slices.IndexFunc(b.places, func(p Place) bool { return p.Name == name }); i >= 0 {
		return Tokens(i)
	}
	if i := slices.IndexFunc(b.parameters, func(p Parameter) bool { return p.Name == name }); i >= 0 {
		return Param(i)
	}
	return nil
}

func (b *bareNames) all() *nameIndex[*Expr] {
	if b.index == nil {
		b.index = new(sizedIndex[*Expr](len(b.conditions) + len(b.places) + len(b.parameters)))
		for _, condition := range b.conditions {
			b.index.add(condition.Name, condition.Expr)
		}
		for i := range b.places {
			b.index.add(b.places[i].Name, Tokens(i))
		}
		for i := range b.parameters {
			b.index.add(b.parameters[i].Name, Param(i))
		}
	}
	return b.index
}

func listNames(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = quoteName(name)
	}
	return diag.Few(quoted, namesShown)
}

// nameHint helps with an unknown name. It judges a dotted name by its first unknown step, since
// by edit distance alone any two names with a long common path look alike.
func nameHint(name string, known []string) string {
	if len(known) == 0 {
		return "; the model has none"
	}
	lower := strings.ToLower(name)
	if longer := keepNames(known, func(k string) bool {
		return strings.HasPrefix(k, lower+".") || strings.HasPrefix(k, lower+"{") || strings.HasPrefix(k, lower+"[") ||
			strings.HasSuffix(k, "."+lower)
	}); len(longer) == 1 {
		return "; did you mean " + quoteName(longer[0]) + "?"
	} else if len(longer) > 1 {
		return "; did you mean one of " + listNames(longer) + "?"
	}
	steps := nameSteps(name)
	depth, near := 0, known
	for ; depth < len(steps)-1; depth++ {
		deeper := keepNames(near, func(k string) bool {
			s := nameSteps(k)
			return len(s) > depth+1 && strings.EqualFold(s[depth], steps[depth])
		})
		if len(deeper) == 0 {
			break
		}
		near = deeper
	}
	return stepHint(steps, depth, near)
}

// stepHint chooses among names that agree with steps before the given depth.
func stepHint(steps []string, depth int, near []string) string {
	var choices []string
	seen := map[string]bool{}
	for _, name := range near {
		if step := strings.TrimLeft(nameSteps(name)[depth], ".{"); !seen[step] {
			seen[step] = true
			choices = append(choices, step)
		}
	}
	if best := nearest(strings.TrimLeft(steps[depth], ".{"), choices); best != "" {
		near = slices.DeleteFunc(slices.Clone(near), func(name string) bool {
			return strings.TrimLeft(nameSteps(name)[depth], ".{") != best
		})
		mended := strings.Join(nameSteps(near[0])[:depth+1], "") + strings.Join(steps[depth+1:], "")
		if name := nearest(mended, near); name != "" {
			return "; did you mean " + quoteName(name) + "?"
		}
		return "; did you mean one of " + listNames(near) + "?"
	}
	if depth == 0 && len(steps) == 1 && len(choices) == len(near) {
		return "; the model has " + listNames(near)
	}
	if depth == 0 {
		return "; names start with " + listNames(choices)
	}
	return fmt.Sprintf("; %s has %s", strings.Join(steps[:depth], ""), strings.ReplaceAll(diag.Few(choices, namesShown), "}", ""))
}

func nearest(name string, candidates []string) string {
	return strings.TrimSuffix(strings.TrimPrefix(diag.Suggest(name, candidates), "; did you mean "), "?")
}

// keepNames returns the names that pass a test, which sees them in lower case.
func keepNames(names []string, test func(string) bool) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !test(strings.ToLower(name)) })
}

// nameSteps cuts a name before each dot and brace: "a.b{C}" gives "a", ".b" and "{C}".
func nameSteps(name string) []string {
	var steps []string
	start := 0
	for i, r := range name {
		if i > 0 && (r == '.' || r == '{') {
			steps, start = append(steps, name[start:i]), i
		}
	}
	return append(steps, name[start:])
}
