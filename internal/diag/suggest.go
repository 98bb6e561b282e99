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
		if distance < least || distance == least && best != "" && candidate < best {
			best, least = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}

// Unknown is the error for a word that is not among a few choices, all of which it lists.
func Unknown(what, word string, choices []string) error {
	if hint := Suggest(word, choices); hint != "" {
		return fmt.Errorf("unknown %s %q%s (the choices are %s)", what, word, hint, strings.Join(choices, ", "))
	}
	return fmt.Errorf("unknown %s %q; use one of %s", what, word, strings.Join(choices, ", "))
}
