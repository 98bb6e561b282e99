package decompose

import (
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/cutset"
	"faultnet/internal/planner"
	"faultnet/solve/internal/phased"
)

// snapshots tells what the distributions of some modules at one instant mean for a condition.
type snapshots struct {
	modules []*module // those that the condition depends on
	levels  []int     // of each in the diagram or the gates
	diagram *diagram  // nil if it is too large
	gates   *gates    // nil unless it is
	// permanent says that the condition cannot end between two tests. With gates, no test can begin it either.
	permanent bool

	classes  *classFlows
	numbered []int32 // the numbers from zero
	of       []float64
}

func (s *solver) newSnapshots(f *structureFunction) (*snapshots, error) {
	x, all := &snapshots{diagram: f.diagram, classes: newClassFlows(len(f.modules))}, f.modules
	used := slices.Repeat([]bool{true}, len(all))
	if f.diagram != nil {
		all, used = f.diagram.modules, f.diagram.used()
	}
	for level, b := range all {
		if !used[level] {
			continue
		}
		b, err := s.withPhases(f, b)
		if err != nil {
			return nil, err
		}
		x.modules, x.levels = append(x.modules, b), append(x.levels, level)
		for len(x.numbered) < len(b.class) {
			x.numbered = append(x.numbered, int32(len(x.numbered)))
		}
	}
	if f.diagram != nil {
		x.permanent = f.diagram.permanent(trendOf(f.model))
		return x, nil
	}
	var err error
	if x.gates, err = newGates(f, nil); err != nil {
		return nil, err
	}
	if monotone, top := x.gates.Monotone(x.gates.top); monotone != nil {
		x.permanent = x.gates.ever() == x.gates && !slices.ContainsFunc(x.modules, isHarmedByTests)
		x.gates.Graph, x.gates.top = *monotone, top
	}
	return x, nil
}

// withPhases gives a module that tracks can follow, with the classes of another.
func (s *solver) withPhases(f *structureFunction, b *module) (*module, error) {
	own := *b
	switch {
	case b.phases != nil:
	case b.markov():
		own.phases = phased.Untested(b.chain)
	case b.chain != nil: // its delays may be sums of exponential ones
		if err := s.classifyPhased(f.model, &own); err != nil {
			return nil, err
		}
	}
	if own.phases == nil || len(own.values) != len(b.values) {
		return nil, errLargeModule
	}
	return &own, nil
}

// isHarmedByTests tells whether a test can move a module to any class but the nominal one.
func isHarmedByTests(b *module) (harmed bool) {
	nominal := int32(nominalClass(b))
	b.phases.EachJump(func(from, to int32) {
		harmed = harmed || b.class[to] != b.class[from] && b.class[to] != nominal
	})
	return harmed
}

func (x *snapshots) states() (count int) {
	for _, b := range x.modules {
		count += len(b.class)
	}
	return count
}

func (x *snapshots) read(tracks []phased.Track) {
	for i, b := range x.modules {
		x.classes.read(x.levels[i], b, b.chain, x.numbered[:len(b.class)], tracks[i].P)
	}
}

// probability gives that of the condition.
func (l *timeline) probability(tracks []phased.Track) (ctmc.Value, error) {
	l.read(tracks)
	if d := l.diagram; d != nil {
		l.of = d.probabilities(holds, l.classes.weights, l.of)
		return ctmc.Point(l.of[d.root]), l.meter.Add(workPerNode * float64(len(d.nodes)))
	}
	g := l.gates
	for level, variables := range g.variables {
		for class, weight := range l.classes.weights[level] {
			if variables[class] != none {
				g.SetWeight(variables[class], min(weight, 1))
			}
		}
	}
	effort := cutset.Effort{Tolerance: l.cutSetWidth, Work: planner.CutSetWorkEach*len(g.modules) + planner.CutSetWork, Stop: l.meter.Err}
	b, err := g.Probability(g.top, effort)
	if err != nil {
		return ctmc.Value{}, err
	}
	v := g.ofGoal(b)
	v.Mid = (v.Lower + v.Upper) / 2
	return v, l.meter.Add(float64(b.Work) * planner.EffortPerCutSetStep)
}

// entryRate gives the rate at which the condition begins. It needs the diagram.
func (l *timeline) entryRate(tracks []phased.Track) (ctmc.Value, error) {
	l.read(tracks)
	rate, ok := l.diagram.entering(l.classes.weights, l.classes.own, l.classes.rates)
	if !ok {
		return ctmc.Value{}, errLargeDiagram
	}
	return ctmc.Point(rate), l.meter.Add(workPerPair * float64(len(l.diagram.nodes)))
}

// entryAtTests gives the chance that the pending tests begin the condition.
func (l *timeline) entryAtTests(tracks []phased.Track) (ctmc.Value, error) {
	if l.harmless {
		return ctmc.Point(0), nil
	}
	for i, b := range l.modules {
		moves, chances := &l.classes.switches[l.levels[i]], &l.classes.chances[l.levels[i]]
		clear(*chances)
		err := tracks[i].EachPending(func(from, to int32, p float64) { addFlow(moves, chances, flow{b.class[from], b.class[to]}, p) })
		if err != nil {
			return ctmc.Value{}, err
		}
	}
	chance, ok := crossing(l.diagram, l.diagram, l.classes.switches, l.classes.chances)
	if !ok {
		return ctmc.Value{}, errLargeDiagram
	}
	return ctmc.Point(chance), l.meter.Add(workPerPair * float64(len(l.diagram.nodes)))
}

// testsAreHarmless tells whether no test can begin the condition. It needs the diagram.
func (x *snapshots) testsAreHarmless() bool {
	backwards := make([][][2]int32, len(x.diagram.modules))
	for i, b := range x.modules {
		moves := &backwards[x.levels[i]]
		b.phases.EachJump(func(from, to int32) {
			if move := [2]int32{b.class[to], b.class[from]}; !slices.Contains(*moves, move) {
				*moves = append(*moves, move)
			}
		})
	}
	return x.diagram.lastsThrough(backwards)
}
