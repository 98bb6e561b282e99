package solvable

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// asItIs gives the tool the cone itself where, for some cause, no chain will do: the delays are not all
// exponential, or the chain is too large to be written state by state.
func (b *builder) asItIs(p part, cause error) (*petri.Expr, error) {
	net := p.alone()
	restarts := p.Kind == petri.MTTF && b.needsCycle && len(structure.LeafIndices(petri.OpDeadlock, p.Expr)) == 0
	isForeign := func(t petri.Transition) bool { return structure.IsGeneral(t) && !b.hasDelay(t.Timing) }
	if !restarts && !slices.Contains(b.stores, p.Kind) || slices.ContainsFunc(net.Transitions, isForeign) {
		return nil, cause
	}
	if restarts {
		addRestart(net, p.name)
	}
	g := structure.Explore(net, markingBudget)
	closed, _ := g.Classes()
	first, second, concurrent := g.ConcurrentDelays(net)
	switch {
	case !g.Complete:
		return nil, cause
	case b.needsCycle && concurrent:
		return nil, refusal("the delays of %s and %s can run at once", net.Transitions[first].Name, net.Transitions[second].Name)
	case b.needsCycle && !restarts && (g.Dead() || closed > 1):
		return nil, fmt.Errorf("%w, and the net as it is can end", cause)
	}
	value, exponent := 1.0, 0
	if b.decimals > 0 {
		o := b.task.Run(planner.OfCone)[0]
		if value = o.Mid; o.Status != planner.Solved && !o.HasInterval() {
			return nil, cmp.Or(o.Err, cause)
		}
	}
	if restarts {
		if math.IsInf(value, 1) {
			return nil, errInfinite
		}
		exponent = restartExponent(value)
		net.Transitions[len(net.Transitions)-1].Rate = petri.Const(math.Pow10(exponent))
		value = 1 / (1 + value*math.Pow10(exponent))
	}
	n, m := &fitted{net: net}, net.Measures[0]
	net.Measures = nil
	figure := b.addFigure(n, m, figure{meaning: fmt.Sprintf("the stored measure %s", m.Kind), place: -1}, value)
	b.register(n)
	if restarts {
		return meanTimeFrom(scaled{Expr: one}, figure, exponent), nil
	}
	return figure.whole(), nil
}

// addRestart stops a net once the condition of its measure holds, empties it, and lets its last transition
// give it the initial marking again. The measure becomes the long-run probability that the net is stopped.
func addRestart(net *petri.Net, name string) {
	stopped, lowest := []petri.Arc{{Place: len(net.Places)}}, 0
	net.Transitions = slices.Clone(net.Transitions)
	for i := range net.Transitions {
		t := &net.Transitions[i]
		t.Inhibitors, lowest = slices.Concat(t.Inhibitors, stopped), min(lowest, t.Priority)
	}
	// Below all others, it sees only the markings that would be tangible.
	stop := petri.Transition{Name: "stop", Priority: lowest - 1, Guard: net.Measures[0].Expr, Inhibitors: stopped, Outputs: stopped}
	restart := petri.Transition{Name: "restart", Timing: petri.Exponential, Inputs: stopped}
	initial := structure.InitialMarking(net)
	for i, p := range ownPlaces(net) {
		net.Transitions = append(net.Transitions,
			petri.Transition{Name: "empty " + net.Places[p].Name, Priority: i, Inputs: []petri.Arc{{Place: p}}, Tests: stopped})
		if initial[p] > 0 {
			restart.Outputs = append(restart.Outputs, arc(p, initial[p]))
		}
	}
	net.Places = append(net.Places, petri.Place{Name: "stopped by " + name})
	net.Transitions = append(net.Transitions, stop, restart)
	net.Measures[0] = petri.Measure{Kind: petri.Steady, Expr: petri.Tokens(stopped[0].Place)}
}
