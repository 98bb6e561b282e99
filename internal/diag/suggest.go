package diag

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Suggest returns "; did you mean X?" for the candidate nearest to name, or "" if none is
// near enough to be a misspelling. Letter case is ignored.
func Suggest(name string, candidates []string) string {
	const longest = 200 // the cost is quadratic in the length
	if len(name) > longest {
		return ""
	}
	lower := strings.ToLower(name)
	best, least := "", max(1, len(name)/3)+1
	for _, candidate := range candidates {
		if len(candidate) > longest {
			continue
		}
		distance := levenshtein.ComputeDistance(lower, strings.ToLower(candidate))
		if distance == 2 && swapped(lower, strings.ToLower(candidate)) {
			distance = 1
		}
		if distance < least || distance == least && best != "" && candidate < best {
			best, least = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}

// swapped tells whether two names differ only in the order of two neighbouring letters.
func swapped(a, b string) bool {
	for i := 0; i+1 < len(a) && len(a) == len(b); i++ {
		if a[i] != b[i] {
			return a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:]
		}
	}
	return false
}

// Unknown is the error for a word that is not among a few choices, all of which it lists.
func Unknown(what, word string, choices []string) error {
	if hint := Suggest(word, choices); hint != "" {
		return fmt.Errorf("unknown %s %q%s (the choices are %s)", what, word, hint, strings.Join(choices, ", "))
	}
	return fmt.Errorf("unknown %s %q; use one of %s", what, word, strings.Join(choices, ", "))
}
