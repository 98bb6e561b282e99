package crosscheck

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Verdict says how an opinion stands to the reference.
type Verdict string

// The verdicts.
const (
	Agrees    Verdict = "agrees"
	Disagrees Verdict = "disagrees"
	// Inconclusive is a value whose own precision is too coarse to tell.
	Inconclusive Verdict = "inconclusive"
	NotRun       Verdict = "not run"
)

// How wide an answer's own interval may be, relative to its value, for it to count as agreement.
const (
	widestRounding   = 1e-2
	widestConfidence = 0.5
)

// answer is a value with how far it may be off for reasons that its tool admits to.
type answer struct {
	value, margin float64
	statistical   bool
	rounded       bool // a tool has cut it to fixed digits, so that an equal value proves no more than the margin allows
	err           error
}

func failed(count int, err error) []answer { return slices.Repeat([]answer{{err: err}}, count) }

// printed reads a number, which is known only to half a unit of its last digit unless it is whole.
func printed(text string) answer {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) {
		return answer{err: fmt.Errorf("its value is %q", text)}
	}
	digits, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	_, decimals, _ := strings.Cut(digits, ".")
	if decimals == "" {
		return answer{value: value}
	}
	power, _ := strconv.Atoi(exponent)
	return answer{value: value, margin: math.Pow10(power-len(decimals)) / 2}
}

func difference(a, b float64) float64 {
	switch {
	case a == b:
		return 0
	case math.IsInf(a, 0) || math.IsInf(b, 0):
		return 1
	default:
		return math.Abs(a-b) / max(math.Abs(a), math.Abs(b))
	}
}

// hear judges an answer, and adds it to the row.
func (r *Row) hear(o Opinion, a answer, tolerance float64) {
	if a.err == nil && math.IsNaN(a.value) {
		a = printed("NaN")
	}
	if a.err != nil {
		o.Verdict = NotRun
		o.Note, _, _ = strings.Cut(a.err.Error(), "\n")
		r.Opinions = append(r.Opinions, o)
		return
	}
	reference := r.Reference
	o.Value, o.Difference = a.value, difference(a.value, reference.Value)
	margin := a.margin + max(reference.Upper-reference.Value, reference.Value-reference.Lower)
	widest := widestRounding
	if a.statistical {
		widest = widestConfidence
	}
	switch gap := math.Abs(a.value - reference.Value); {
	case o.Difference <= tolerance && (!a.rounded || a.margin <= widest*math.Abs(a.value) || reference.Upper == 0):
		o.Verdict = Agrees
	case !(gap <= margin+tolerance*math.Abs(reference.Value)) || math.IsInf(gap, 0):
		o.Verdict = Disagrees
	case margin <= widest*math.Abs(reference.Value):
		o.Verdict, o.Note = Agrees, fmt.Sprintf("as far as can be told: the values are known to ±%.1g", margin)
	default:
		o.Verdict, o.Note = Inconclusive, fmt.Sprintf("the values are known only to ±%.1g", margin)
	}
	r.Opinions = append(r.Opinions, o)
}
