package safety

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"faultnet"
	"faultnet/petri"
)

func open(tb testing.TB, path string, options faultnet.Options) *faultnet.Model {
	tb.Helper()
	model, err := faultnet.Open(path, options)
	if err != nil {
		tb.Fatal(err)
	}
	return model
}

func openText(tb testing.TB, text string, options faultnet.Options) *faultnet.Model {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "model")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		tb.Fatal(err)
	}
	return open(tb, path, options)
}

func measure(tb testing.TB, model *faultnet.Model, text string) petri.Measure {
	tb.Helper()
	measures, err := model.Measures([]string{text}, "")
	if err != nil {
		tb.Fatal(err)
	}
	return measures[0]
}

func near(t *testing.T, what any, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%v is %.12g, want %.12g", what, got, want)
	}
}

// plant gives an architecture of units u0, u1 and so on, which fail at rate 0.01 and are repaired
// at a given rate, or never. The root fails on a condition, and has some more properties.
func plant(count int, repair float64, condition, properties string) string {
	var parts strings.Builder
	for i := range count {
		fmt.Fprintf(&parts, "u%d: system Unit;\n", i)
	}
	recovery := ""
	if repair > 0 {
		recovery = fmt.Sprintf("recover: Failed -[Recovery]-> Operational; end component; properties "+
			"EMV2::OccurrenceDistribution => [OccurrenceRate => %e;] applies to Recovery;", repair)
	} else {
		recovery = "end component; properties"
	}
	if properties != "" {
		properties = "properties " + properties
	}
	return `package P public with EMV2;
  annex EMV2 {** error behavior B states Operational: initial state; Failed: state; end behavior; **};
  system Unit annex EMV2 {** use behavior P::B;
    component error behavior events Failure: error event; Recovery: recover event;
    transitions fail: Operational -[Failure]-> Failed; ` + recovery + `
    EMV2::OccurrenceDistribution => [OccurrenceRate => 0.01;] applies to Failure; **};
  end Unit;
  system Top end Top;
  system implementation Top.i subcomponents ` + parts.String() + `
    annex EMV2 {** use behavior P::B; composite error behavior states [` + condition + `]-> Failed; end composite; ` + properties + ` **};
  end Top.i;
end P;`
}

func failures(count int) string {
	names := make([]string, count)
	for i := range names {
		names[i] = fmt.Sprintf("u%d.Failed", i)
	}
	return strings.Join(names, ", ")
}

// randomCondition gives a monotone condition as AADL, and as a test of the set of failed units.
func randomCondition(r *rand.Rand, depth int, unit func() int) (string, func(failed int) bool) {
	if depth == 0 {
		u := unit()
		return fmt.Sprintf("u%d.Failed", u), func(failed int) bool { return failed>>u&1 == 1 }
	}
	n := 2 + r.IntN(2)
	k := 1 + r.IntN(n)
	texts, tests := make([]string, n), make([]func(int) bool, n)
	for i := range n {
		texts[i], tests[i] = randomCondition(r, max(0, depth-1-r.IntN(3)/2), unit)
	}
	return fmt.Sprintf("%d ormore (%s)", k, strings.Join(texts, ", ")), func(failed int) bool {
		count := 0
		for _, test := range tests {
			if test(failed) {
				count++
			}
		}
		return count >= k
	}
}

// enumerate sums the probabilities of the sets of failed units in which a condition holds.
func enumerate(holds func(failed int) bool, chances []float64) (sum float64) {
	for failed := range 1 << len(chances) {
		product := 1.0
		for u, p := range chances {
			product *= []float64{1 - p, p}[failed>>u&1]
		}
		if holds(failed) {
			sum += product
		}
	}
	return sum
}
