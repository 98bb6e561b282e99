package crosscheck

import (
	"cmp"
	"context"
	"errors"
	"math"
	"path/filepath"
	"slices"

	"faultnet/internal/diag"
	"faultnet/internal/osatetree"
	"faultnet/petri"
	"faultnet/safety"
	"faultnet/solve"
)

// mostCutSets is the number of cut sets of each tool that are compared.
const mostCutSets = 2000

// exactly solves a tree to more digits than any tolerance asks for.
var exactly = solve.Settings{Precision: 1e-9}

// TreeComparison holds the minimal cut sets of a fault tree of OSATE against those of the model. It reads each xor gate as
// "or", and leaves out error types, since the two tools add them to a cause in different cases.
type TreeComparison struct {
	File string
	Kind string // "FaultTree", "FaultTrace", "CompositeParts" or "MinimalCutSet"
	// Common counts the cut sets that both tools have.
	Common int
	// Causes lists those that are in the cut sets of one tool only, or that have different numbers in the two.
	Causes []Difference
	// CutSets lists those that only one tool has, the likeliest first.
	CutSets []Difference
	// Incomplete, if not empty, says why the lists may lack entries.
	Incomplete string
}

// Difference is a cause or a cut set that the two tools do not share.
type Difference struct {
	// Causes has the names that OSATE gives, or those of faultnet if only that has them.
	Causes []string
	// The probability in each tool. It is zero if a number is missing, and NaN if the tool lacks the cause or the cut set.
	// That of a cut set is the product of the numbers of its causes, each with its likeliest error type.
	OSATE, Faultnet float64
}

// causeLists is what one tool has.
type causeLists struct {
	sets     []osatetree.CutSet
	complete bool
	numbers  map[string][]float64 // by the key of a cause, those of its error types that are not zero
}

func newCauseLists(ctx context.Context, top *osatetree.Event) (l causeLists, err error) {
	l.sets, l.complete, err = osatetree.CutSets(top, osatetree.CutSetOptions{Unquantified: true, Most: mostCutSets, Stop: ctx.Err})
	l.numbers = map[string][]float64{}
	osatetree.Walk(func(e *osatetree.Event) {
		if e.Inputs == nil && e.Assigned > 0 {
			l.numbers[e.Key()] = append(l.numbers[e.Key()], e.Assigned)
		}
	}, top)
	return l, err
}

// ourCauses gives the model's minimal cut sets.
func (in *intake) ourCauses(ctx context.Context, m petri.Measure) (causeLists, error) {
	m.Kind, m.Time = petri.Within, 1
	causes, err := safety.CutSets(ctx, in.model, m, mostCutSets, in.Solve)
	if errors.Is(err, errors.ErrUnsupported) { // the net has no transitions
		return causeLists{complete: true}, nil
	} else if err != nil {
		return causeLists{}, err
	}
	eventsOf, sets := osatetree.NetCauses(in.model.Net), make([][]*osatetree.Event, len(causes.CutSets))
	for i, set := range causes.CutSets {
		for _, cause := range set.Causes {
			events := eventsOf(cause)
			if slices.Contains(set.Unquantified, cause) {
				events = []*osatetree.Event{{Name: cause, Cause: events[0].Cause}}
			}
			if in.model.Instance == nil { // the model is a tree of OSATE too
				events[0].Cause = osatetree.CauseOf(cause)
			}
			sets[i] = append(sets[i], &osatetree.Event{Logic: osatetree.Or, Inputs: events})
		}
	}
	lists, err := newCauseLists(ctx, osatetree.AnyOf(sets))
	lists.complete = lists.complete && causes.Exhaustive && causes.Found <= mostCutSets
	return lists, err
}

func (in *intake) compareCauses(ctx context.Context, m petri.Measure, tree *savedTree) TreeComparison {
	c := TreeComparison{File: filepath.Base(tree.path), Kind: string(tree.kind)}
	top := tree.top
	if top.Inputs == nil && top.Assigned == 0 { // OSATE has found no cause
		top = osatetree.AnyOf(nil)
	}
	theirs, err := newCauseLists(ctx, top)
	ours, ourErr := in.ourCauses(ctx, m)
	switch err = cmp.Or(err, ourErr); {
	case err != nil:
		c.Incomplete = "the cut sets were not compared: " + err.Error()
	case !theirs.complete || !ours.complete:
		c.Incomplete = "not all cut sets were found, so more may differ than are listed"
	}
	if c.Incomplete != "" {
		in.log.Warnf(diag.Pos{File: tree.path}, "%s", c.Incomplete)
	}
	if err != nil {
		return c
	}
	if tree.kind == osatetree.CompositeParts {
		in.log.Warnf(diag.Pos{File: tree.path}, "a tree of composite parts ends at the states of the parts, and leaves out "+
			"what propagates between them; its causes are those states, where faultnet has the events that lead to them")
	}
	c.CutSets, c.Common = differences(theirs, ours, theirs.sets, ours.sets, false, in.Tolerance)
	c.Causes, _ = differences(theirs, ours, theirs.causes(), ours.causes(), true, in.Tolerance)
	return c
}

// causes gives each cause in the cut sets as a set of its own.
func (l causeLists) causes() (singles []osatetree.CutSet) {
	seen := map[string]bool{}
	for _, e := range slices.Concat(l.sets...) {
		if !seen[e.Key()] {
			seen[e.Key()], singles = true, append(singles, osatetree.CutSet{e})
		}
	}
	return singles
}

func (l causeLists) probability(set osatetree.CutSet) float64 {
	p := 1.0
	for _, e := range set {
		p *= slices.Max(append(l.numbers[e.Key()], 0))
	}
	return p
}

// differences lists the sets that one tool lacks for certain and, if byNumber, the single causes whose numbers differ.
func differences(
	theirs, ours causeLists, theirSets, ourSets []osatetree.CutSet, byNumber bool, tolerance float64,
) (found []Difference, common int) {
	add := func(set osatetree.CutSet, inOSATE, inFaultnet float64) {
		d := Difference{Causes: []string{}, OSATE: inOSATE, Faultnet: inFaultnet}
		for _, e := range set {
			d.Causes = append(d.Causes, e.Name)
		}
		found = append(found, d)
	}
	inOurs, inTheirs := map[string]bool{}, map[string]bool{}
	for _, set := range ourSets {
		inOurs[set.Key()] = true
	}
	for _, set := range theirSets {
		inTheirs[set.Key()] = true
		switch p := theirs.probability(set); {
		case inOurs[set.Key()]:
			common++
			if byNumber && !sameNumbers(theirs.numbers[set[0].Key()], ours.numbers[set[0].Key()], tolerance) {
				add(set, p, ours.probability(set))
			}
		case ours.complete:
			add(set, p, math.NaN())
		}
	}
	for _, set := range ourSets {
		if !inTheirs[set.Key()] && theirs.complete {
			add(set, math.NaN(), ours.probability(set))
		}
	}
	slices.SortStableFunc(found, func(a, b Difference) int { return cmp.Compare(b.greatest(), a.greatest()) })
	return found, common
}

// sameNumbers allows faultnet more numbers than OSATE, since a cause of its own stands for all error types.
func sameNumbers(theirs, ours []float64, tolerance float64) bool {
	return (theirs == nil) == (ours == nil) && !slices.ContainsFunc(theirs, func(p float64) bool {
		return !slices.ContainsFunc(ours, func(q float64) bool { return difference(p, q) <= tolerance })
	})
}

func (d Difference) greatest() float64 {
	if math.IsNaN(d.OSATE) || d.Faultnet > d.OSATE {
		return d.Faultnet
	}
	return d.OSATE
}
