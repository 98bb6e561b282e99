package cause

import (
	"maps"
	"slices"

	"faultnet/internal/rulename"
	"faultnet/petri"
)

// Facts are what a model says of its parameters beyond its net.
type Facts struct {
	Repairs map[string]bool // the names of those of recover and repair events
	Missing map[int]bool    // those that are zero only because the model gives no value
	// BranchesV1 takes a fixed event of Annex V1 that can only follow a failure for a branch of that failure.
	BranchesV1 bool
}

// TellFailures sets the causes apart that are no failures: repairs, tests, delays, and the chances of branches and of
// error paths. They may then always occur, and are in no cut set.
func (f *Finder) TellFailures(facts Facts) {
	atStart := f.graph.Holding(func(int) bool { return false })
	for i := range f.Causes {
		c := &f.Causes[i]
		c.NoFailure = f.isNoFailure(c, f.canOccur(i, atStart), facts)
		c.free = c.NoFailure && (!c.Unquantified || facts.Missing[c.Parameter])
		if c.NoFailure && !c.free { // the model gives it the value zero
			delete(f.graph.Leaves, i)
		}
	}
	f.nameApartInNet()
}

func (f *Finder) isNoFailure(c *Cause, needsNoOther bool, facts Facts) bool {
	rule, timing := c.Origin.Rule, f.Transitions[c.Transitions[0]].Timing
	if c.Parameter >= 0 {
		if facts.Repairs[f.Parameters[c.Parameter].Name] {
			return true
		}
		if c.Drawn { // a branch has the origin of the event that it follows
			rule = f.Parameters[c.Parameter].Origin.Rule
		}
	}
	switch {
	case timing == petri.Periodic ||
		slices.Contains([]string{rulename.Inspection, rulename.Delay, rulename.ErrorPath, rulename.Reaction}, rule):
		return true
	case needsNoOther:
		return false
	case !slices.ContainsFunc(c.Transitions, func(t int) bool { return !f.restores(t) }):
		return true
	case c.Drawn && (c.Origin.Rule == rulename.FixedOutV1 || rule == rulename.EventV1 && facts.BranchesV1):
		return true
	case c.Drawn:
		return rule != rulename.Event && rule != rulename.EventV1 && rule != rulename.NumberOnState
	default: // these only say when an earlier failure takes effect
		return timing == petri.Deterministic || timing == petri.Uniform || rule == rulename.PoissonOutV1
	}
}

// restores tells whether a transition leads from elsewhere into an initial state.
func (f *Finder) restores(transition int) bool {
	t := &f.Transitions[transition]
	isInitial := func(a petri.Arc) bool { return f.Initially(petri.Tokens(a.Place)) > 0 }
	return slices.ContainsFunc(t.Outputs, isInitial) && !slices.ContainsFunc(t.Inputs, isInitial)
}

// nameApartInNet is nameApart for the failures of the whole net, so that a name does not depend on the condition.
func (f *Finder) nameApartInNet() {
	type element struct{ name, rule string }
	first, shared := map[element]int{}, map[element]bool{}
	for i := range f.Transitions {
		t := &f.Transitions[i]
		if parameter := parameterOf(t); parameter >= 0 && f.isCause(t) && !f.restores(i) {
			e := element{t.Origin.Element, f.Parameters[parameter].Origin.Rule}
			if known, ok := first[e]; !ok {
				first[e] = parameter
			} else if known != parameter {
				shared[e] = true
			}
		}
	}
	for i := range f.Causes {
		if c := &f.Causes[i]; c.Parameter >= 0 && shared[element{c.Origin.Element, f.Parameters[c.Parameter].Origin.Rule}] {
			c.Name = c.long
		}
	}
}

// isFree tells whether a cause may occur whatever else does.
func (f *Finder) isFree(c int) bool { return f.Causes[c].free }

// assuming gives what can happen if no failure occurs but some. It is valid until the next call.
func (f *Finder) assuming(causes []int) *closure {
	if f.onlyFree == nil {
		f.onlyFree = newClosure(f.graph, f.isFree)
	}
	f.onlyFree.assume(causes)
	return f.onlyFree
}

// Lacking lists the causes without a value that are no failures, and that can follow some failures.
func (f *Finder) Lacking(failures []int) (causes []int) {
	for _, t := range f.piece(f.assuming(failures).holds).Transitions {
		if c, isCause := f.causeOf[t]; isCause && f.Causes[c].free && f.Causes[c].Unquantified && !f.restores(t) {
			causes = append(causes, c)
		}
	}
	slices.Sort(causes)
	return slices.Compact(causes)
}

// Certain lists the failures that the net takes to occur at the start: those whose probability is 1, and the events of
// Annex V1 whose probability is no parameter. They are in no cut set.
func (f *Finder) Certain(facts Facts) (causes []Cause) {
	always := f.assuming(nil).always
	for _, i := range slices.Sorted(maps.Keys(f.fires)) {
		t := &f.Transitions[i]
		c := Cause{Name: t.Origin.Element, Origin: t.Origin, Transitions: []int{i}, Drawn: true, Parameter: parameterOf(t)}
		isFirst := !slices.ContainsFunc(t.Inputs, func(a petri.Arc) bool { return f.Initially(petri.Tokens(a.Place)) == 0 })
		isFailure := t.Origin.Rule == rulename.EventV1 || c.Parameter >= 0 && !f.isNoFailure(&c, true, facts)
		if !f.isCause(t) && always[f.fires[i]] && isFirst && isFailure &&
			!slices.ContainsFunc(causes, func(other Cause) bool { return other.Name == c.Name }) {
			causes = append(causes, c)
		}
	}
	return causes
}
