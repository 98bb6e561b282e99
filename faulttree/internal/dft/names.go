package dft

import (
	"strconv"
	"strings"
)

// Identifiers gives each node a name for another tool: "_" stands for each character that is not
// allowed, and names stay distinct. A name that needs no change gets none.
func (t *Tree) Identifiers(allowed func(rune) bool) []string {
	names, taken := make([]string, len(t.Nodes)), map[string]bool{}
	for i := range t.Nodes {
		names[i] = strings.Map(func(r rune) rune {
			if allowed(r) {
				return r
			}
			return '_'
		}, t.Nodes[i].Name)
		if names[i] == t.Nodes[i].Name {
			taken[names[i]] = true
		}
	}
	copies := map[string]int{}
	for i, base := range names {
		if base == t.Nodes[i].Name {
			continue
		}
		for taken[names[i]] {
			copies[base]++
			names[i] = base + "_" + strconv.Itoa(copies[base]+1)
		}
		taken[names[i]] = true
	}
	return names
}
