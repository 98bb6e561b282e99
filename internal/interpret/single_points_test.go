package interpret

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"faultnet"
	"faultnet/petri"
	"faultnet/safety"
	"faultnet/solve"
)

// TestSinglePointsAgree holds the single points of failure against the cut sets of size one, and those of EMV2 also
// against the interpreter, in which one failure at a time is let occur.
func TestSinglePointsAgree(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "model.aadl")
	var tally singleTally
	for seed := *first; seed < *first+*seeds/10; seed++ {
		for _, m := range []model{drawEMV2(seed), drawV1(seed)} {
			if m, ok := m.(*emv2); ok {
				m.fillRecoveries()
			}
			text := m.text(printer{})
			if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
			if err := tally.compare(t, m, path); err != nil {
				t.Errorf("seed %d of %T: %v", seed, m, err)
				if *seeds == 10 {
					t.Logf("with %+v:\n%s", m.options(), text)
				}
			}
		}
	}
	t.Logf("%+v", tally)
	if *seeds >= 100 && min(tally.cutSets, tally.single, tally.notSingle) < *seeds/10 {
		t.Errorf("too little was compared: %+v", tally)
	}
}

// singleTally counts the cut sets of size one, the contributions, and the interpreter's answers of each kind.
type singleTally struct{ cutSets, contributions, single, notSingle int }

func (tally *singleTally) compare(t *testing.T, m model, path string) error {
	opened, err := faultnet.Open(path, m.options())
	if err != nil {
		return err
	}
	names := m.conditions()
	table, err := safety.FailureModes(t.Context(), opened, names, "", solve.Settings{})
	if err != nil {
		return err
	}
	var errs []error
	single := make([][]string, len(names))
	for i, name := range names {
		failure, err := safety.Failure(opened, name, "")
		if err != nil {
			return err
		}
		found, err := safety.SinglePoints(t.Context(), opened, []*petri.Expr{failure.Expr}, solve.Settings{})
		if err != nil {
			return err
		}
		if found[0].Initially != table.EndEffects[i].Initially {
			errs = append(errs, fmt.Errorf("the table and SinglePoints disagree on whether %s holds from the start", name))
		}
		if found[0].Initially {
			continue
		}
		single[i] = causesAlone(table, table.EndEffects[i])
		causes, err := safety.CutSets(t.Context(), opened, failure, 100, solve.Settings{Threads: 1})
		if err != nil || causes.Result.Err != nil { // a timeless trap
			return nil //nolint:nilerr // other tests compare what is refused
		}
		var ofOne []string
		for _, set := range causes.CutSets {
			if len(set.Causes) == 1 {
				ofOne, tally.cutSets = append(ofOne, set.Causes[0]), tally.cutSets+1
			}
		}
		if causes.Exhaustive && causes.Found == len(causes.CutSets) {
			errs = append(errs, tally.compareContributions(table, table.EndEffects[i], causes.CutSets))
		}
		if !sameNames(single[i], ofOne) || !sameNames(single[i], found[0].Causes) {
			errs = append(errs, fmt.Errorf("%s: the table has %v, SinglePoints %+v, and the cut sets %v", name, single[i], found[0], ofOne))
		}
	}
	if m, ok := m.(*emv2); ok {
		errs = append(errs, tally.interpretEach(m, table, single))
	}
	return errors.Join(errs...)
}

func causesAlone(table *safety.FMEA, effect *safety.EndEffect) (causes []string) {
	for _, mode := range table.Modes {
		if slices.ContainsFunc(mode.Effects, func(e safety.Effect) bool { return e.EndEffect == effect }) {
			causes = append(causes, mode.Cause)
		}
	}
	return causes
}

// compareContributions holds the number of other failures that each one needs against its smallest cut set.
func (tally *singleTally) compareContributions(table *safety.FMEA, effect *safety.EndEffect, sets []safety.CutSet) error {
	smallest := map[string]int{}
	for _, set := range sets {
		for _, cause := range set.Causes {
			smallest[cause] = min(cmp.Or(smallest[cause], math.MaxInt), len(set.Causes))
		}
	}
	for _, mode := range table.Modes {
		got, want := 0, max(0, smallest[mode.Cause]-1)
		if i := slices.IndexFunc(mode.Contributions, func(c safety.Contribution) bool { return c.EndEffect == effect }); i >= 0 {
			got, tally.contributions = cmp.Or(len(mode.Contributions[i].With), want), tally.contributions+1 // it may be left open
		}
		if got != want {
			return fmt.Errorf("%s needs %d others for %s, but %d in the cut sets", mode.Cause, got, effect.Name, want)
		}
	}
	return nil
}

func sameNames(a, b []string) bool {
	return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

// fillRecoveries gives each recovery a rate, since the table lets one without a rate occur too.
func (m *emv2) fillRecoveries() {
	for _, c := range m.components {
		for _, e := range c.events {
			if e.recovers && !e.causes[0].given() {
				e.causes[0].value = 0.5
			}
		}
	}
}

// failureNumbers gives the numbers of each element that has any.
func (m *emv2) failureNumbers() map[string][]*number {
	numbers := map[string][]*number{}
	add := func(name string, n *number) {
		if n.given() {
			numbers[name] = append(numbers[name], n)
		}
	}
	for _, c := range m.components {
		for _, e := range c.events {
			for _, k := range e.causes {
				add(c.path()+e.name, &k.number)
			}
		}
		for state, k := range c.stateNumbers {
			add(c.path()+stateName(state, ""), &k.number)
		}
		for _, f := range c.flows {
			if f.from == nil {
				add(c.path()+f.name, &f.number)
			}
		}
		for _, p := range slices.Concat(c.ins, c.outs) {
			add(c.path()+p.name, &p.number)
		}
	}
	return numbers
}

// negligible is a value that still counts as given, but whose moves withoutNegligible drops.
const negligible = 1e-60

type withoutNegligible struct{ process }

func (p withoutNegligible) next(s state) ([]move, bool) {
	moves, timed := p.process.next(s)
	return slices.DeleteFunc(moves, func(m move) bool { return m.weight <= negligible*100 }), timed
}

// interpretEach lets each failure mode occur alone, of the elements that have one failure mode and one number.
func (tally *singleTally) interpretEach(m *emv2, table *safety.FMEA, single [][]string) error {
	numbers, rows := m.failureNumbers(), map[string][]safety.FailureMode{}
	for _, mode := range table.Modes {
		if math.IsNaN(mode.Rate) { // it never occurs in the interpreter
			continue
		}
		if numbers[mode.Origin.Element] == nil { // an error source on a connection, which cannot be switched off here
			return nil
		}
		rows[mode.Origin.Element] = append(rows[mode.Origin.Element], mode)
	}
	values := map[*number]number{}
	for element := range rows {
		for _, n := range numbers[element] {
			values[n] = *n
			n.value, n.outside = negligible, min(n.outside, negligible)
		}
	}
	var errs []error
	for element, modes := range rows {
		if len(modes) > 1 || len(numbers[element]) != 1 || strings.Contains(fmt.Sprint(modes[0].Notes), "at the start") {
			continue
		}
		n := numbers[element][0]
		off := *n
		*n = values[n]
		order := &schedule{}
		p, settled := m.run(order)
		c, err := explore(withoutNegligible{p})
		if *n = off; err != nil || !settled || order.open || order.raced {
			continue
		}
		for i, name := range m.conditions() {
			want := slices.ContainsFunc(c.passed, func(holds []bool) bool { return holds[i] })
			switch got := slices.Contains(single[i], modes[0].Cause); {
			case table.EndEffects[i].Initially:
			case got != want:
				errs = append(errs, fmt.Errorf("%s alone causes %s: the table says %v, and the interpreter %v", element, name, got, want))
			case got:
				tally.single++
			default:
				tally.notSingle++
			}
		}
	}
	return errors.Join(errs...)
}
