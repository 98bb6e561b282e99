package cause

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"faultnet/internal/causegraph"
	"faultnet/internal/rulename"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
)

// Cause is an event of the source: its timed transitions, or its draws of a probability.
type Cause struct {
	Name         string
	Origin       petri.Origin
	Transitions  []int
	Drawn        bool
	Unquantified bool // its failure rate or probability is zero or missing
	NoFailure    bool // it is a repair, a delay or the like, as far as TellFailures has found
	Parameter    int  // that of its rate, probability or delay; -1 if it has none

	free bool   // it is no failure, and can occur
	long string // a name that tells it from others of the same element
}

// Finder searches for the causes of one condition.
type Finder struct {
	*whatif.Net
	Causes []Cause // all that can affect the condition, repairs included

	measure     petri.Measure
	mission     float64 // for rough estimates
	graph       *causegraph.Graph
	top         int
	causeOf     map[int]int      // for each transition that is a cause
	fires       map[int]int      // the node of each transition
	repairing   *closure         // in which all but the faults may occur
	onlyFree    *closure         // in which only the free causes may occur
	causeAt     map[int]int      // for each leaf of the graph
	faults      map[int]bool     // the causes that are known to be in a cut set
	byComponent map[string][]int // the transitions of the causes
}

// NewFinder prepares the search for a measure that is about one condition, but for MTTF and Frequency.
func NewFinder(net *whatif.Net, measure petri.Measure) *Finder {
	f := &Finder{Net: net, measure: measure, mission: cmp.Or(measure.Time, 1), faults: map[int]bool{}, fires: map[int]int{}}
	if measure.Kind == petri.PerFlightHour && len(net.Calendar) > 0 { // a failure may stay hidden for so long
		f.mission = max(f.mission, net.Calendar[len(net.Calendar)-1].Interval)
	}
	transitions := net.Affecting(measure.Expr)
	f.causeOf = f.findCauses(transitions)
	causeOf := func(transition, _ int) (int, bool) {
		c, isCause := f.causeOf[transition]
		return c, isCause
	}
	f.graph = causegraph.New(causegraph.Source{Net: net.Net, Initially: net.Initially, Cause: causeOf, Idle: net.HasZeroRate})
	f.top = f.graph.Condition(measure.Expr, false)
	for _, t := range transitions {
		f.fires[t] = f.graph.NthFiring(t, 1)
	}
	return f
}

// isPassage tells whether the measure counts the entries into the condition, and not the time in it.
func (f *Finder) isPassage() bool {
	return f.measure.Kind == petri.Within || f.measure.Kind == petri.PerHour
}

// findCauses gives the cause of each transition that has one.
func (f *Finder) findCauses(transitions []int) map[int]int {
	type identity struct {
		element   string
		parameter int
	}
	causeOf, known := map[int]int{}, map[identity]int{}
	for _, i := range slices.SortedStableFunc(slices.Values(transitions), f.bySource) {
		t := &f.Transitions[i]
		if !f.isCause(t) {
			continue
		}
		id, long := identity{cmp.Or(t.Origin.Element, "\x00"+t.Name), parameterOf(t)}, t.Name
		if id.parameter >= 0 && t.Origin.Element != "" && strings.HasPrefix(f.Parameters[id.parameter].Name, t.Origin.Element) {
			long = f.Parameters[id.parameter].Name
		}
		if _, ok := known[id]; !ok {
			known[id] = len(f.Causes)
			f.Causes = append(f.Causes, Cause{Name: cmp.Or(t.Origin.Element, t.Name), Origin: t.Origin,
				Drawn: t.Timing == petri.Immediate, Unquantified: true, Parameter: id.parameter, long: long})
		}
		c := &f.Causes[known[id]]
		c.Transitions, c.Unquantified, causeOf[i] = append(c.Transitions, i), c.Unquantified && f.HasZeroRate(t), known[id]
	}
	return causeOf
}

// isCause tells a timed transition, or the draw of a probability that is not certain.
func (f *Finder) isCause(t *petri.Transition) bool {
	if t.Timing != petri.Immediate {
		return true
	}
	isComputed := t.Origin.Rule == rulename.BasicEvent && t.Rate != nil && t.Rate.Op == petri.OpConst
	return (parameterOf(t) >= 0 || isComputed) && f.Initially(t.Rate) < 1
}

// Names gives those of some causes.
func (f *Finder) Names(causes []int) (names []string) {
	for _, c := range causes {
		names = append(names, f.Causes[c].Name)
	}
	return names
}

// nameApart gives faults that come from one element of the source, such as an event with a rate
// for each of its types, the names of their rates.
func (f *Finder) nameApart() {
	uses := map[string]int{}
	for c := range f.faults {
		uses[f.Causes[c].Name]++
	}
	for c := range f.faults {
		if uses[f.Causes[c].Name] > 1 {
			f.Causes[c].Name = f.Causes[c].long
		}
	}
}

// bySource orders transitions by the first place of their component, which follows the source.
func (f *Finder) bySource(a, b int) int {
	first := func(t int) int {
		least := math.MaxInt
		for _, arc := range slices.Concat(f.Transitions[t].Inputs, f.Transitions[t].Outputs) {
			least = min(least, arc.Place)
		}
		return least
	}
	return cmp.Compare(first(a), first(b))
}

// parameterOf gives the parameter that is the rate, weight or delay of a transition, but for further factors such as
// the weight of its branch. It is -1 if there is none.
func parameterOf(t *petri.Transition) int {
	factor := t.Rate
	if len(t.Delay) > 0 {
		factor = t.Delay[0]
	}
	for factor != nil && factor.Op == petri.OpMul {
		factor = factor.Args[0]
	}
	if factor == nil || factor.Op != petri.OpParam {
		return -1
	}
	return factor.Index
}

// piece gives the net in which nothing happens but what some nodes of the graph allow.
func (f *Finder) piece(holds []bool) *whatif.Piece { return f.pieceFor(f.measure, holds) }

// pieceFor is piece for any condition that the graph has a node for.
func (f *Finder) pieceFor(m petri.Measure, holds []bool) *whatif.Piece {
	dead := func(t int) bool { return !holds[f.fires[t]] }
	return f.PieceWithin(m, whatif.Limits{Dead: dead, Frozen: func(p int) bool {
		if f.Places[p].Derived == nil {
			live := func(t int) bool { return !dead(t) }
			return !slices.ContainsFunc(f.Adders[p], live) && !slices.ContainsFunc(f.Takers[p], live)
		}
		node, known := f.graph.Change(p)
		return known && !holds[node]
	}})
}

// suffices tells whether some causes can bring the condition about. It says so too if the markings
// are too many to tell, since their probability then decides.
func (f *Finder) suffices(causes []int) bool {
	answer, _ := f.try(f.assuming(causes).holds, f.measure.Expr)
	return answer != No
}
