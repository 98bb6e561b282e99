package present

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/diag"
	"faultnet/petri"
)

// Notes numbers the caveats of some results, so that a table can refer to them.
type Notes struct {
	caveats []petri.Caveat // each once, grouped by kind
	numbers map[string]int
}

// NewNotes numbers the caveats of some lists.
func NewNotes(lists ...[]petri.Caveat) *Notes {
	f := &Notes{numbers: map[string]int{}}
	for _, list := range lists {
		for _, caveat := range list {
			if text := caveat.String(); f.numbers[text] == 0 {
				f.numbers[text] = 1
				f.caveats = append(f.caveats, caveat)
			}
		}
	}
	slices.SortStableFunc(f.caveats, func(a, b petri.Caveat) int { return int(a.Kind) - int(b.Kind) })
	for i, caveat := range f.caveats {
		f.numbers[caveat.String()] = i + 1
	}
	return f
}

// Marks gives the numbers of some caveats, as in "[1-3, 7]".
func (f *Notes) Marks(caveats []petri.Caveat) string {
	var numbers []int
	for _, caveat := range caveats {
		numbers = append(numbers, f.numbers[caveat.String()])
	}
	slices.Sort(numbers)
	numbers = slices.Compact(numbers)
	var ranges []string
	for start := 0; start < len(numbers); {
		end := start
		for end+1 < len(numbers) && numbers[end+1] == numbers[end]+1 {
			end++
		}
		text := strconv.Itoa(numbers[start])
		if end > start {
			text += "-" + strconv.Itoa(numbers[end])
		}
		ranges, start = append(ranges, text), end+1
	}
	if len(ranges) == 0 {
		return ""
	}
	return "[" + diag.Few(ranges, 8) + "]"
}

// OfKind lists the caveats of one kind, in the order of their numbers.
func (f *Notes) OfKind(kind petri.CaveatKind) []petri.Caveat {
	return slices.DeleteFunc(slices.Clone(f.caveats), func(c petri.Caveat) bool { return c.Kind != kind })
}

// Legend stays with a table when the warnings go elsewhere.
func (f *Notes) Legend() string {
	var out strings.Builder
	if causes := f.OfKind(petri.Unquantified); len(causes) > 0 {
		fmt.Fprintf(&out, "%s The result leaves out a cause that has no number, so the true risk may be higher.\n", f.Marks(causes))
	}
	if choices := f.OfKind(petri.Assumed); len(choices) > 0 {
		fmt.Fprintf(&out, "%s The result rests on an assumption that the warning states.\n", f.Marks(choices))
	}
	return out.String()
}
