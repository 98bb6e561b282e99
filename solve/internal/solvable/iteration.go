package solvable

import (
	"math"
	"math/rand/v2"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/netio"
	"faultnet/internal/structure"
)

// iteration describes how a version of PIPE finds the steady state: by Gauss-Seidel from a vector of
// ones, without a limit on the sweeps, until the residual is small. That may take for ever, or stop
// while a rare state is still far off, so each net is tried here first. A nil iteration stands for a
// tool whose user chooses the method.
type iteration struct {
	// racing says that threads update the states, in an order that nobody can foresee.
	racing bool
	// accepts tells whether the iteration may stop at a state's outflow less its inflow.
	accepts func(residual, greatestExit float64) bool
	// exponent gives that of the power of ten by which to multiply all rates.
	exponent func(slowest, fastest float64) int
}

var pipe2Iteration = iteration{
	accepts:  func(residual, _ float64) bool { return math.Abs(residual) < netio.PIPE2Residual },
	exponent: func(_, fastest float64) int { return -exponentAbove(fastest / netio.PIPE2Fastest) },
}

var pipe5Iteration = iteration{
	racing:  true,
	accepts: func(residual, greatestExit float64) bool { return residual/(greatestExit+2) < netio.PIPE5Residual },
	// No rate is then near the cut, the 2 in the stopping rule plays no part, and the pauses' throughputs have digits.
	exponent: func(slowest, _ float64) int { return exponentAbove(1e5 / slowest) },
}

const (
	worstAccuracy = 1e-3 // beyond which a figure is of no use
	leastAccuracy = 1e-8 // that is ever claimed
	goodAccuracy  = 1e-6 // of a net without pauses
	safetyFactor  = 4    // on the worst error that the trials show
	racingTrials  = 16
	// These keep PIPE's time to a few seconds. With threads, each sweep has a cost of its own.
	mostUpdates      = 20_000_000 // of edges, in one trial
	mostRacingSweeps = 20_000
)

var (
	errEndless  = refusal("the rates are so far apart that its iteration would take too long")
	errTooEarly = refusal("the rates are so far apart that its iteration would stop with fewer than three right digits")
)

// rescale changes the unit of time, which leaves the steady state as it is.
func (it *iteration) rescale(c *chain) {
	if it == nil {
		return
	}
	slowest, fastest := math.Inf(1), 0.0
	for _, s := range c.states {
		for _, e := range s.edges {
			slowest, fastest = min(slowest, e.rate), max(fastest, e.rate)
		}
	}
	factor := math.Pow10(it.exponent(slowest, fastest))
	for _, s := range c.states {
		for i := range s.edges {
			s.edges[i].rate *= factor
		}
	}
}

// pauses lists whether to try a chain of so many states without pauses, with them, or both.
func (it *iteration) pauses(states int) []bool {
	switch {
	case it == nil || states <= 2: // one update solves two states
		return []bool{false}
	case it.racing:
		return []bool{true}
	}
	return []bool{false, true}
}

// The transitions into and out of the pauses.
const (
	pauseBegins = "pause begins"
	pauseEnds   = "pause ends"
)

// addPauses lets the busiest state of an irreducible chain make a detour through two more, which
// leaves the odds between all other states as they are.
//
// The stopping rule sees only the large flows. These can settle in one sweep, while a rare state still
// has the error of the start; or they go round a cycle for ever. In any order of the states, the
// detour takes in and gives back only a share of the flow in each sweep. So the large flows settle slowly
// and steadily, and the rare states have the time to follow.
func (b *builder) addPauses(c *chain) error {
	const share = 0.2
	d, err := ctmc.LongRun(c.markov(), nil, b.task.Options)
	if d.P == nil {
		return err
	}
	busiest, fastest := 0, 0.0
	for i := range c.states {
		fastest = max(fastest, c.states[i].exit())
		if d.P[i]*c.states[i].exit() > d.P[busiest]*c.states[busiest].exit() {
			busiest = i
		}
	}
	rate, pause := math.Pow10(exponentAbove(10*fastest)), len(c.states)
	from := &c.states[busiest]
	from.edges = append(from.edges, edge{pause, share * from.exit(), added(pauseBegins)})
	c.add(state{edges: []edge{{busiest, share * rate, added(pauseEnds)}, {pause + 1, rate, added("long pause begins")}}})
	c.add(state{edges: []edge{{pause, rate, added("long pause ends")}}})
	return nil
}

// accuracy gives the relative error to expect of some readings, whose true values are known.
func (it *iteration) accuracy(g *structure.ReachabilityGraph, readings []reading, values []float64) (float64, error) {
	order, trials, random := explorationOrder(g), 1, rand.New(rand.NewPCG(1, 1))
	if it.racing {
		trials = racingTrials
	}
	accuracy := leastAccuracy
	for trial := range trials {
		shuffle := func() { random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] }) }
		var beforeSweep func()
		if it.racing && trial%2 == 0 {
			shuffle()
		} else if it.racing {
			beforeSweep = shuffle
		}
		p := it.run(g, order, beforeSweep)
		if p == nil {
			return 0, errEndless
		}
		for i, r := range readings {
			sum := 0.0
			for s, state := range g.States {
				if (state.Marking[r.place] > 0) == r.marked {
					sum += p[s]
				}
			}
			accuracy = max(accuracy, safetyFactor*math.Abs(sum/values[i]-1))
		}
	}
	isPaused := !readings[len(readings)-1].marked
	if !(accuracy <= worstAccuracy) || !isPaused && accuracy > goodAccuracy {
		return 0, errTooEarly
	}
	return math.Pow10(exponentAbove(accuracy)), nil
}

// explorationOrder is that in which PIPE 2.5 numbers the states: breadth first, the last transition first.
func explorationOrder(g *structure.ReachabilityGraph) []int {
	order, seen := []int{0}, map[int]bool{0: true}
	for i := 0; i < len(order); i++ {
		for _, f := range slices.Backward(g.States[order[i]].Firings) {
			if !seen[f.To] {
				order, seen[f.To] = append(order, f.To), true
			}
		}
	}
	return order
}

// run gives the distribution at which the iteration stops, or nil if it goes on for too long.
func (it *iteration) run(g *structure.ReachabilityGraph, order []int, beforeSweep func()) []float64 {
	type inflow struct {
		from int
		rate float64
	}
	into, exits, edges := make([][]inflow, len(g.States)), make([]float64, len(g.States)), 0
	for s, state := range g.States {
		for _, f := range state.Firings {
			into[f.To], exits[s], edges = append(into[f.To], inflow{s, f.Rate}), exits[s]+f.Rate, edges+1
		}
	}
	x, greatest := slices.Repeat([]float64{1}, len(g.States)), slices.Max(exits)
	inflowOf := func(s int) (sum float64) {
		for _, in := range into[s] {
			sum += in.rate * x[in.from]
		}
		return sum
	}
	sweeps := mostUpdates / edges
	if it.racing {
		sweeps = min(sweeps, mostRacingSweeps)
	}
	for range sweeps {
		if beforeSweep != nil {
			beforeSweep()
		}
		for _, s := range order {
			x[s] = inflowOf(s) / exits[s]
		}
		if slices.ContainsFunc(order, func(s int) bool { return !it.accepts(exits[s]*x[s]-inflowOf(s), greatest) }) {
			continue
		}
		total := 0.0
		for _, share := range x {
			total += share
		}
		for s := range x {
			x[s] /= total
		}
		return x
	}
	return nil
}
