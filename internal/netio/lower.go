package netio

import (
	"errors"
	"fmt"
	"slices"

	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

// Lowered is a net that its target can hold.
type Lowered struct {
	// Net has the measures that the target stores. Its priorities run from 1, a number stands for
	// every expression that is constant and has no parameter, and no timing lacks its Rate.
	Net *petri.Net
	// The identifiers to write, by index.
	Places, Transitions, Parameters, Measures []string
	// Unstored are the other measures. Where the target stores none, each condition is one place.
	Unstored []petri.Measure
	// Instructions are those of the target.
	Instructions []string
	netfile.Export

	transient bool // the file has the conditions of At and Within, but not their times
}

// Warnf adds a warning.
func (r *Lowered) Warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// rewriter holds a net on its way to a target.
type rewriter struct {
	*Target
	source *petri.Net
	net    *petri.Net
	log    diag.Log
	taken  map[string]bool              // the names of places and transitions
	copyOf map[string]string            // for a transition that does the work of one in the source, that one's name
	bounds []int                        // of the places, or structure.UnknownBound
	graph  *structure.ReachabilityGraph // the markings, once a rewrite has needed them
	most   []int                        // the most tokens of each place in graph
	basics map[*petri.Expr]*petri.Expr
	stored []bool // which measures the target stores
}

// Prepare rewrites a net for a target. It leaves the net itself alone.
func Prepare(net *petri.Net, target *Target) (*Lowered, error) {
	if err := net.Validate(); err != nil && (!target.Open || !errors.Is(err, petri.ErrUnset)) {
		return nil, err
	}
	net, missed := countMomentary(net)
	r := &rewriter{
		Target: target, source: net, net: clone(net),
		taken: map[string]bool{}, copyOf: map[string]string{}, basics: map[*petri.Expr]*petri.Expr{},
	}
	for _, place := range net.Places {
		r.taken[place.Name] = true
	}
	for _, t := range net.Transitions {
		r.taken[t.Name], r.copyOf[t.Name] = true, t.Name
	}
	if missed != "" {
		r.warnf("%s", missed)
	}
	steps := []func(){
		r.caveats, r.parameters, r.tidy, r.measures, r.phases, r.capacities, r.servers, r.cases,
		r.gates, r.settledObservers, r.unitInhibitors, r.distinctMoves, r.testsAsLoops, r.priorities, r.throughputs,
	}
	for _, step := range steps {
		step()
		if r.log.Err() != nil {
			return nil, r.log.Err()
		}
	}
	return r.result(), nil
}

// countMomentary lets the stored first passages count the states that are left in no time. No format
// can say that of a place, so measures that are added later miss them, which the text says.
func countMomentary(source *petri.Net) (net *petri.Net, missed string) {
	net, measures, caveats := structure.NewIndex(source).CountMomentary(source.Measures)
	if net == source {
		return source, ""
	}
	net.Measures, net.Caveats = measures, slices.Concat(source.Caveats, slices.Concat(caveats...))
	caveat := petri.Caveat{Kind: petri.Assumed, Direction: petri.Higher}
	var names []string
	for p, place := range source.Places {
		if place.Momentary && place.Initial == nil {
			caveat.Places, names = append(caveat.Places, p), append(names, place.Name)
		}
	}
	if names == nil {
		return net, ""
	}
	caveat.Text = diag.Few(names, 4) +
		" can be left in no time; in the exported net, only the first passages that it stores count such a visit"
	net.Caveats = append(net.Caveats, caveat)
	return net, caveat.Text
}

func clone(net *petri.Net) *petri.Net {
	c := *net
	c.Parameters, c.Places = slices.Clone(c.Parameters), slices.Clone(c.Places)
	c.Transitions, c.Conditions = slices.Clone(c.Transitions), slices.Clone(c.Conditions)
	c.Caveats, c.Measures = slices.Clone(c.Caveats), cloneMeasures(c.Measures)
	for i := range c.Transitions {
		c.Transitions[i] = cloneTransition(c.Transitions[i])
	}
	return &c
}

func cloneTransition(t petri.Transition) petri.Transition {
	t.Delay = slices.Clone(t.Delay)
	for _, arcs := range arcLists(&t) {
		*arcs = slices.Clone(*arcs)
	}
	return t
}

func cloneMeasures(measures []petri.Measure) []petri.Measure {
	measures = slices.Clone(measures)
	for i := range measures {
		measures[i].Parts = cloneMeasures(measures[i].Parts)
	}
	return measures
}

func (r *rewriter) refuse(at petri.Origin, format string, args ...any) {
	r.log.Add(Refuse(at, format, args...))
}

func (r *rewriter) warnf(format string, args ...any) { r.log.Warnf(diag.Pos{}, format, args...) }

func (r *rewriter) caveats() {
	for _, c := range r.net.Caveats {
		if c.Kind == petri.Unsupported {
			r.log.Add(errors.New(c.String()))
		}
	}
}

// fresh gives a name that no place or transition has yet.
func (r *rewriter) fresh(base string) string {
	name := base
	for i := 2; r.taken[name]; i++ {
		name = fmt.Sprint(base, "_", i)
	}
	r.taken[name] = true
	return name
}

// addedRule is the rule in the origin of an element that a rewrite added.
const addedRule = "lowering"

func added(beside petri.Origin) petri.Origin {
	beside.Rule = addedRule
	return beside
}

func (r *rewriter) addPlace(name string, beside petri.Origin, bound int) int {
	r.net.Places = append(r.net.Places, petri.Place{Name: r.fresh(name), Origin: added(beside)})
	r.bounds = append(r.bounds, bound)
	return len(r.net.Places) - 1
}

// each replaces every transition by those that rewrite returns for it.
func (r *rewriter) each(rewrite func(t petri.Transition) []petri.Transition) {
	var all []petri.Transition
	for _, t := range r.net.Transitions {
		all = append(all, rewrite(cloneTransition(t))...)
	}
	r.net.Transitions = all
}

// priorities numbers the levels from 1, which every format accepts.
func (r *rewriter) priorities() {
	levels := r.levels()
	for i := range r.net.Transitions {
		t := &r.net.Transitions[i]
		level, _ := slices.BinarySearch(levels, t.Priority)
		if t.Timing == petri.Immediate {
			t.Priority = level + 1
		} else {
			t.Priority = 0
		}
	}
}

// levels lists the priorities in use, the least first.
func (r *rewriter) levels() []int {
	var levels []int
	for _, t := range r.net.Transitions {
		if t.Timing == petri.Immediate {
			levels = append(levels, t.Priority)
		}
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

// aboveAll gives a priority above those in use.
func (r *rewriter) aboveAll() int { return slices.Max(append(r.levels(), 0)) + 1 }
