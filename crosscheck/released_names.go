package crosscheck

import (
	"fmt"
	"strings"

	"faultnet/internal/lazyregexp"
	"faultnet/petri"
)

var nameWord = lazyregexp.New(`\w+`)

// releasedNames gives the names that release 0.1.0 wrote for measures in a file for TimeNET, whose results users may keep.
func releasedNames(measures []petri.Measure) map[string]petri.Measure {
	const longest = 24
	names := map[string]petri.Measure{}
	for _, m := range measures {
		words := nameWord().FindAllString(m.Name, -1)
		name := cutFromTheMiddle(words, longest)
		for n := 2; names[name].Name != ""; n++ {
			suffix := fmt.Sprint("_", n)
			name = cutFromTheMiddle(words, longest-len(suffix)) + suffix
		}
		names[name] = m
	}
	return names
}

// wasNotStored tells the kinds of measure that release 0.1.0 left out of such a file.
func wasNotStored(m petri.Measure) bool {
	return m.Kind != petri.Steady && m.Kind != petri.Mean && m.Kind != petri.Throughput && m.Kind != petri.Formula
}

// cutFromTheMiddle joins words within a length. The longest lose letters first, and then the first words go.
func cutFromTheMiddle(words []string, longest int) string {
	const leastKept = 3
	joined := strings.Join(words, "_")
	for keep := longest; len(joined) > longest && keep >= leastKept; keep-- {
		cut := make([]string, len(words))
		for i, word := range words {
			cut[i] = word
			if len(word) > keep {
				cut[i] = word[:keep-1] + word[len(word)-1:]
			}
		}
		joined = strings.Join(cut, "_")
	}
	if len(joined) > longest {
		return "n" + joined[len(joined)-longest+1:]
	}
	return joined
}
