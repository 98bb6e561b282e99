package cause

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"faultnet/internal/planner"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// Expansion is a probability as a sum over its minimal cut sets. It gives the importance of all components,
// and the slopes by all parameters, without solving the whole net again. It is not safe for concurrent use.
type Expansion struct {
	*Finder
	machines
	Components []Component

	events []basicEvent // of each cause
	terms  []*term      // in an order that suits the closure
	// rest is the probability that cut sets outside terms may add, and excess that by which
	// the terms exceed the solution of the whole net.
	rest, excess float64
	// explained is the measure by the terms alone, and probability what the whole solution adds to that.
	explained, probability Interval

	componentOf     map[int]int   // of each fault
	faultsOf        map[int][]int // of each machine
	interfering     map[int]bool  // the faults that may hinder any cut set
	interference    float64       // their unavailabilities, added up
	margin          float64       // on overlaps: caution, or 1 if nothing is repaired
	inStep          float64       // the doubtOverTime of the whole measure
	secondaryFaults bool          // a fault may bring down other parts, which then need their own repair

	sharedRepair     float64         // the probability that a cut set finds the system still under repair from another
	prolongs         []float64       // what each fault, if permanent, may add to the cut sets that it is not in
	prolongsIfFailed []float64       // the same for all faults of each component together
	prolongedAt      map[int]float64 // what is added to cut sets by way of each machine

	focus    Focus
	users    []users // of each parameter
	smallest float64 // see scale
}

// Component is some faults that are ranked together.
type Component struct {
	Name   string
	Faults []int

	terms []*term
}

// term is a candidate for a minimal cut set.
type term struct {
	causes   []int   // those with most consequences first
	chains   [][]int // the causes of each basic event
	machines []int   // that the failure passes through

	estimate    float64 // by the classical formula
	solved      bool
	probability Interval // if no other fault occurs

	// overlap is the expected number of other cut sets that occur with this one through a shared event.
	// Of that, overlapBy gives the part that involves each event.
	overlap   float64
	overlapBy []float64
	// unhindered is the probability that no other fault of its machines is in the way.
	unhindered float64
	// helped is the probability that another fault keeps one of its parts down, and prolonged what that may add.
	helped, prolonged float64

	slopes map[int]Interval // by the parameter
}

// Focus limits the work on an expansion.
type Focus struct {
	Effort float64
	// Parameter, if not nil, is the only one whose slope will be asked for.
	Parameter *int
	// ByTime tells that SlopesOverThatByTime will be.
	ByTime bool
}

// Expand finds and solves the cut sets of the measure, given the solution of the whole net.
func (f *Finder) Expand(ctx context.Context, whole solve.Result, focus Focus) (*Expansion, error) {
	x := &Expansion{Finder: f, machines: f.findMachines(), focus: focus}
	x.inStep = x.doubtOverTime(whole.Upper * x.hours())
	reliance := f.findReliance(x.machines)
	if err := x.findTerms(ctx); err != nil {
		return nil, err
	}
	x.groupFaults()
	x.interfering = reliance.interfering()
	for _, c := range slices.Sorted(maps.Keys(x.interfering)) {
		x.interference += x.events[c].unavailability()
	}
	machinesAt := reliance.machinesAt()
	if err := x.trace(ctx, machinesAt); err != nil {
		return nil, err
	}
	if err := x.solveTerms(ctx, x.choose(focus)); err != nil {
		return nil, err
	}
	if err := x.findProlongations(ctx, machinesAt); err != nil {
		return nil, err
	}
	x.findOverlaps()
	x.compare(whole)
	return x, nil
}

func (x *Expansion) horizon() float64 {
	if x.measure.Kind == petri.Steady {
		return longRun
	}
	return x.mission
}

// findTerms searches twice if it must, since the weights need to know which causes are faults.
func (x *Expansion) findTerms(ctx context.Context) error {
	family, err := x.search(ctx, x.roughProbabilities(true), mostTerms)
	if err != nil {
		return err
	}
	x.noteFaults(family)
	x.events = x.basicEvents(x.horizon())
	if family.Truncated {
		weights := make([]float64, len(x.events))
		for c, e := range x.events {
			weights[c] = e.unavailabilityWith(e.aftermath)
		}
		if family, err = x.search(ctx, weights, mostTerms); err != nil {
			return err
		}
	}
	x.nameApart()
	consequences := map[int]int{}
	for c := range x.faults {
		consequences[c] = len(x.following([]int{c}).trail)
	}
	understated := 1.0 // the most that the probability of a set exceeds its weight
	for _, set := range family.Sets {
		t := &term{causes: set.Elements, chains: x.chains(set.Elements)}
		slices.SortStableFunc(t.causes, func(a, b int) int { return consequences[b] - consequences[a] })
		t.estimate, t.probability.Upper = x.rough(t.chains, false), x.rough(t.chains, true)
		if set.Weight > 0 {
			understated = max(understated, t.probability.Upper/set.Weight)
		}
		x.terms = append(x.terms, t)
	}
	slices.SortFunc(x.terms, func(a, b *term) int { return slices.Compare(a.causes, b.causes) })
	x.rest = min(1, family.Rest*understated)
	return nil
}

// chains divides some causes into basic events. One that only follows others joins the first of its machine.
func (x *Expansion) chains(causes []int) (chains [][]int) {
	for _, c := range causes {
		if x.events[c].initiating {
			chains = append(chains, []int{c})
		}
	}
	for _, c := range causes {
		if x.events[c].initiating {
			continue
		}
		if i := slices.IndexFunc(chains, func(chain []int) bool { return x.machineOf(chain[0]) == x.machineOf(c) }); i >= 0 {
			chains[i] = append(chains[i], c)
		} else {
			chains = append(chains, []int{c})
		}
	}
	return chains
}

func (x *Expansion) machineOf(cause int) int { return x.ofTransition[x.Causes[cause].Transitions[0]] }

// rough estimates the measure for some basic events without solving anything.
func (x *Expansion) rough(chains [][]int, cautious bool) float64 {
	events := make([]basicEvent, len(chains))
	for i, chain := range chains {
		events[i] = x.events[chain[0]]
		for _, c := range chain[1:] {
			events[i] = events[i].then(x.events[c])
		}
	}
	return together(events, x.isPassage(), cautious)
}

func (x *Expansion) groupFaults() {
	x.Components, x.componentOf, x.faultsOf, x.margin = x.Finder.Components(), map[int]int{}, map[int][]int{}, 1
	for i, component := range x.Components {
		for _, c := range component.Faults {
			x.componentOf[c], x.faultsOf[x.machineOf(c)] = i, append(x.faultsOf[x.machineOf(c)], c)
		}
	}
	for _, t := range x.terms {
		for _, i := range x.componentsOf(t) {
			x.Components[i].terms = append(x.Components[i].terms, t)
		}
	}
	under := x.graph.Under(x.top, x.following(nil).holds)
	for t, node := range x.fires {
		if under[node] && x.downtime(t, x.horizon()) < 1 {
			x.margin = caution
			x.secondaryFaults = x.secondaryFaults || x.Transitions[t].Timing == petri.Immediate
		}
	}
}

func (x *Expansion) componentsOf(t *term) (components []int) {
	for _, c := range t.causes {
		if !slices.Contains(components, x.componentOf[c]) {
			components = append(components, x.componentOf[c])
		}
	}
	return components
}

// walk calls visit for each term, with the nodes on its ways to the top, while the closure assumes its causes.
func (x *Expansion) walk(ctx context.Context, visit func(t *term, way []int)) error {
	visited := make([]*term, len(x.graph.Nodes))
	var way []int
	for _, t := range x.terms {
		if err := ctx.Err(); err != nil {
			return err
		}
		held := x.following(t.causes).held
		way = append(way[:0], x.top)
		for i := 0; i < len(way); i++ {
			for _, operand := range held[way[i]] {
				if visited[operand] != t {
					visited[operand], way = t, append(way, operand)
				}
			}
		}
		visit(t, way)
	}
	return nil
}

// trace gives each term the machines on its way.
func (x *Expansion) trace(ctx context.Context, machinesAt [][]int) error {
	return x.walk(ctx, func(t *term, way []int) {
		for _, node := range way {
			t.machines = append(t.machines, machinesAt[node]...)
		}
		slices.Sort(t.machines)
		t.machines = slices.Clone(slices.Compact(t.machines))
		t.unhindered = 1
		x.bystanders(t, func(_ int, probability float64) { t.unhindered *= 1 - probability })
	})
}

// bystanders calls visit for each other fault of a term's machines, with the probability that it gets in the way.
func (x *Expansion) bystanders(t *term, visit func(fault int, probability float64)) {
	for _, machine := range t.machines {
		entered := slices.ContainsFunc(t.causes, func(c int) bool { return x.machineOf(c) == machine })
		for _, c := range x.faultsOf[machine] {
			switch e := x.events[c]; {
			case slices.Contains(t.causes, c):
			case e.initiating:
				visit(c, min(1, x.margin*e.unavailability()))
			case entered || x.Causes[c].Drawn:
				visit(c, e.unavailability())
			}
		}
	}
}

// cost estimates the effort of solving a term once.
func (x *Expansion) cost(t *term) float64 {
	cost := 0.08*math.Exp2(float64(len(t.causes))) + 0.02*float64(len(t.machines)) + float64(len(x.Places))/50_000
	if x.secondaryFaults {
		cost += 0.1*float64(len(t.machines)) + math.Exp2(float64(min(len(t.machines), 100)-10))
	}
	return cost
}

// choose gives the terms that do most for their cost to narrow the importances, above all the greatest.
func (x *Expansion) choose(focus Focus) (chosen []*term) {
	totals, ranked := make([]float64, len(x.Components)), make([]int, len(x.Components))
	for i, component := range x.Components {
		ranked[i] = i
		for _, t := range component.terms {
			totals[i] += t.estimate
		}
	}
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(totals[b], totals[a]) })
	share, merit := map[*term]float64{}, map[*term]float64{}
	for rank, i := range ranked {
		for _, t := range x.Components[i].terms {
			if totals[i] > 0 {
				share[t] = max(share[t], t.probability.Upper/totals[i])
				merit[t] += t.estimate / totals[i] / float64(firstRanks+rank) / x.cost(t)
			}
		}
	}
	concerned := x.termsOf(focus.Parameter)
	slices.SortStableFunc(concerned, func(a, b *term) int { return cmp.Compare(merit[b], merit[a]) })
	left := focus.Effort
	for _, t := range concerned {
		if cost := x.cost(t); cost <= left && (share[t] >= leastGain || len(t.causes) == 0) {
			chosen, left = append(chosen, t), left-cost
		}
	}
	slices.SortFunc(chosen, func(a, b *term) int { return slices.Compare(a.causes, b.causes) })
	return chosen
}

// termsOf lists the terms that a parameter may change, or with nil all.
func (x *Expansion) termsOf(parameter *int) []*term {
	terms := slices.Clone(x.terms)
	if parameter == nil {
		return terms
	}
	machines, everywhere := x.machinesUsing(*parameter)
	return slices.DeleteFunc(terms, func(t *term) bool { return !everywhere && !t.dependsOn(machines) })
}

func (t *term) dependsOn(machines []int) bool { return meets(machines, t.machines) }

// compare sets the terms against the solution of the whole net. What they fail to explain widens every interval.
func (x *Expansion) compare(whole solve.Result) {
	var sum Interval
	for _, t := range x.terms {
		sum = sum.plus(x.hazardOf(t, t.probability, t.overlap/2))
	}
	explained := Interval{ofHazard(sum.Lower), min(1, ofHazard(sum.Upper)+x.rest)}
	solved := Interval{whole.Lower * x.hours(), whole.Upper * x.hours()}.clamped(0, 1)
	if whole.Bound == solve.Confidence { // so that hardly any sample misses
		half := solved.Estimate().Error
		solved = solved.plus(Interval{-half, half}).clamped(0, 1)
	}
	x.explained = explained
	x.probability = Interval{max(solved.Lower, explained.Lower), min(solved.Upper, explained.Upper)}
	switch {
	case solved.Lower > explained.Upper:
		x.probability, x.rest = solved, solved.Upper-explained.Lower
	case solved.Upper < explained.Lower:
		x.probability, x.excess = solved, explained.Upper-solved.Lower
	default:
		x.rest = min(x.rest, solved.Upper-explained.Lower)
	}
}

// Probability gives the measure.
func (x *Expansion) Probability() Interval { return x.perHour(x.probability) }

// doubtOverTime gives the relative error of treating means over time, of some size, as independent probabilities.
// Cut sets rise and fall together, and an entry needs the others to be absent only at that moment.
func (x *Expansion) doubtOverTime(probability float64) float64 {
	if planner.IsMeanOverTime(x.measure) || x.measure.Kind == petri.Steady && len(x.Calendar) > 0 {
		return caution * probability
	}
	return 0
}

// hours is the factor by which the terms are probabilities, where the measure is for each hour.
func (x *Expansion) hours() float64 { return whatif.Hours(x.Net.Net, x.measure) }

// perHour turns a probability, or a change in one, into the unit of the measure.
func (x *Expansion) perHour(p Interval) Interval {
	return Interval{p.Lower / x.hours(), p.Upper / x.hours()}
}

// RelativeError tells how closely the cut sets alone give the measure.
func (x *Expansion) RelativeError() float64 {
	e := x.explained.Hull(x.probability).Estimate()
	return e.Error / e.Value
}

// HasRepair tells whether any fault of a cut set, or anything that it brings down, is repaired.
func (x *Expansion) HasRepair() bool { return x.margin > 1 }

// Terms counts the cut sets, and those of them that were solved.
func (x *Expansion) Terms() (all, solved int) {
	return len(x.terms), len(x.solvedTerms())
}

func (x *Expansion) solvedTerms() []*term {
	return slices.DeleteFunc(slices.Clone(x.terms), func(t *term) bool { return !t.solved })
}
