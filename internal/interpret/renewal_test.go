package interpret

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"faultnet"
	"faultnet/solve"
)

// variants solves random models in two ways that must agree. A variant gives the options and the time for
// the probability of each condition, or reports that it does not suit the model.
func variants(t *testing.T, choose func(m model, plain *faultnet.Model) (a, b faultnet.Options, times [2]float64, ok bool)) {
	t.Parallel()
	const fewer = 8 // than for the comparison with the interpreter, since tests cost more
	path, compared := filepath.Join(t.TempDir(), "model.aadl"), 0
	for seed := *first; seed < *first+*seeds/fewer; seed++ {
		for annex, m := range []model{drawV1(seed), drawEMV2(seed)} {
			if err := os.WriteFile(path, []byte(m.text(printer{})), 0o600); err != nil {
				t.Fatal(err)
			}
			plain, err := faultnet.Open(path, m.options())
			if err != nil || m.options().Probabilities {
				continue
			}
			a, b, times, ok := choose(m, plain)
			if !ok {
				continue
			}
			want, got := solveAt(t, m, path, a, times[0]), solveAt(t, m, path, b, times[1])
			for i := range min(len(want), len(got)) {
				if want[i].Err != nil { // the model never lets time pass
					continue
				}
				compared++
				if got[i].Err != nil || !near(got[i].Value, want[i].Value) {
					t.Errorf("seed %d of annex %d, with %v %v: %s is %v (%v), want %v",
						seed, annex+1, b.Tests, b.CommonCauses, got[i].Measure, got[i].Value, got[i].Err, want[i].Value)
				}
			}
		}
	}
	if compared < *seeds/fewer {
		t.Errorf("only %d values were compared", compared)
	}
}

func solveAt(t *testing.T, m model, path string, options faultnet.Options, time float64) []solve.Result {
	t.Helper()
	opened, err := faultnet.Open(path, options)
	if err != nil {
		t.Errorf("%v %v: %v", options.Tests, options.CommonCauses, err)
		return nil
	}
	var texts []string
	for _, name := range m.conditions() {
		texts = append(texts, fmt.Sprintf("at(%s, %v)", name, time))
	}
	measures, err := opened.Measures(texts, "")
	if err != nil {
		t.Fatal(err)
	}
	results, err := opened.Solve(t.Context(), measures, solve.Settings{Precision: 1e-8, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// After a test of the whole system, nothing of its past may be left.
func TestATestedSystemStartsAfresh(t *testing.T) {
	variants(t, func(m model, plain *faultnet.Model) (a, b faultnet.Options, times [2]float64, ok bool) {
		a, b = m.options(), m.options()
		b.Tests = []string{plain.Root + "=2"}
		if len(plain.Net.Places)%2 == 0 {
			b.Tests[0] += "@100%"
		}
		return a, b, [2]float64{0.5, 2.5}, len(plain.Net.Transitions) > 0
	})
}

// A test that comes too late to matter makes a common cause momentary where it would otherwise last.
func TestALastingCommonCauseEqualsAMomentaryOne(t *testing.T) {
	variants(t, func(m model, plain *faultnet.Model) (a, b faultnet.Options, times [2]float64, ok bool) {
		a = m.options()
		var members, parts []string
		for _, n := range plain.Numbers {
			part := n.Origin.Component
			if n.Used && n.Meaning == "rate" && part != "" && len(members) < 2 && (parts == nil || parts[0] != part) {
				members, parts = append(members, n.Name), append(parts, part)
			}
		}
		if len(members) < 2 {
			return a, b, times, false
		}
		a.Values = map[string]string{members[0] + "," + members[1]: "0.7"}
		a.CommonCauses = []string{members[0] + "," + members[1] + "=0.4"}
		b = a
		b.Tests = []string{parts[0] + "=1000"}
		_, err := faultnet.Open(plain.Files[0], a) // a repair is no member
		return a, b, [2]float64{1, 1}, err == nil
	})
}
