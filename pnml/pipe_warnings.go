package pnml

import (
	"math"
	"slices"

	"faultnet/internal/graph"
	"faultnet/internal/netio"
	"faultnet/internal/option"
	"faultnet/internal/structure"
	"faultnet/petri"
)

const (
	pipe2Slow = 1e-2 // below this rate, the residual of PIPE 2.5 is too coarse
	pipe5Span = 1e3  // from this ratio of rates on, a probability may be below the three decimals of PIPE 5
)

// pipeCheck looks for the limits of one version of PIPE in the markings of a net.
type pipeCheck struct {
	*netio.Lowered
	*structure.ReachabilityGraph
	tool             string
	earlier          int // warnings
	slowest, fastest float64
}

func newPIPECheck(r *netio.Lowered, tool string) *pipeCheck {
	g := structure.Explore(r.Net, structure.SmallBudget)
	c := &pipeCheck{Lowered: r, ReachabilityGraph: g, tool: tool, earlier: len(r.Warnings), slowest: g.SlowestPath()}
	for _, t := range r.Net.Transitions {
		if t.Timing == petri.Exponential {
			c.slowest, c.fastest = min(c.slowest, t.Rate.Value), max(c.fastest, t.Rate.Value)
		}
	}
	return c
}

// warnOfPIPE2 also gives the power of ten by which to multiply all rates.
func warnOfPIPE2(r *netio.Lowered) (scale float64) {
	c := newPIPECheck(r, "PIPE 2.5")
	if len(r.Places) > netio.PIPE2Places {
		r.Warnf("the net has %d places, and with more than %d PIPE 2.5's analysis may stop, or confuse markings without warning",
			len(r.Places), netio.PIPE2Places)
	} else if netio.PIPE2Confuses(c.ReachabilityGraph) {
		r.Warnf("PIPE 2.5 knows markings only by their hashes, and these collide, so its steady state will be wrong")
	}
	if c.Dead() {
		r.Warnf("the net can reach a dead marking, which PIPE 2.5 drops without warning, so its steady state will be wrong")
	}
	c.classes(netio.PIPE2Steps)
	scale = c.timeScale()
	if c.slowest*scale <= 100*netio.PIPECut {
		r.Warnf("the rates span too many orders of magnitude for PIPE 2.5, which may lose the slowest")
	}
	c.advise()
	if scale > 1 {
		r.Warnf("all rates are multiplied by %.0f, since PIPE 2.5 loses slow ones; probabilities stay as they are, "+
			"but divide its throughputs and multiply its times by this", scale)
	}
	return scale
}

func warnOfPIPE5(r *netio.Lowered) {
	c := newPIPECheck(r, "PIPE 5")
	tangible := 0
	for _, s := range c.States {
		if !s.Vanishing {
			tangible++
		}
	}
	if tangible >= netio.PIPE5States {
		r.Warnf("the net has %d or more tangible markings, for which PIPE 5 shows no results", netio.PIPE5States)
	}
	if c.Dead() {
		r.Warnf("the net can reach a dead marking, and PIPE 5 has only the steady state, which says nothing of the time before")
	}
	c.classes(netio.PIPE5Steps)
	if c.slowest <= netio.PIPECut {
		r.Warnf("the net has a path with the rate %.3g, and PIPE 5 may drop those of %g or less without warning",
			c.slowest, netio.PIPECut)
	}
	if c.fastest >= pipe5Span*c.slowest {
		r.Warnf("the rates differ by a factor of %.3g; PIPE 5 prints three decimals, so a rare state shows as 0.000, "+
			"and its iteration may stop too early", c.fastest/c.slowest)
	}
	c.advise()
}

// classes warns of several closed classes, and of vanishing markings that are more than so many steps to follow.
func (c *pipeCheck) classes(steps int) {
	closed, loop := c.Classes()
	if closed > 1 {
		c.Warnf("the net can end in %d separate sets of markings, which %s does not weigh, "+
			"so its steady state will be wrong", closed, c.tool)
	}
	if !c.Complete && !c.Dead() && closed <= 1 {
		c.Warnf("the net has too many markings to look for dead ones; %s's steady state may be wrong if there is one", c.tool)
	}
	if loop {
		c.Warnf("immediate transitions form a loop, which %s cuts short or takes for a timeless trap", c.tool)
	} else if c.mostSteps() >= float64(steps) {
		c.Warnf("the immediate transitions can take %d steps or more over all their orders, "+
			"which %s may report as a timeless trap", steps, c.tool)
	}
}

// mostSteps counts the vanishing markings on all paths from one of them, each as often as it is met.
func (c *pipeCheck) mostSteps() float64 {
	next, steps := make([][]int, len(c.States)+1), make([]float64, len(c.States)+1)
	for i, s := range c.States {
		for _, f := range s.Firings {
			if to := min(f.To, len(c.States)); s.Vanishing && !slices.Contains(next[i], to) {
				next[i] = append(next[i], to)
			}
		}
	}
	graph.Components(next, func(members []int, _ bool) {
		if i := members[0]; next[i] != nil {
			steps[i] = 1
			for _, to := range next[i] {
				steps[i] += steps[to]
			}
		}
	})
	return slices.Max(steps)
}

// timeScale gives a power of ten that lifts the slow rates, which changes no steady-state probability.
func (c *pipeCheck) timeScale() float64 {
	if c.slowest >= pipe2Slow {
		return 1
	}
	const greatest = 22 // the last power of ten that a float64 holds exactly
	wanted, allowed := math.Ceil(-math.Log10(c.slowest)), math.Floor(math.Log10(netio.PIPE2Fastest/c.fastest))
	return math.Pow10(int(max(0, min(wanted, allowed, greatest))))
}

// advise names the remedy, if the check has warned of anything.
func (c *pipeCheck) advise() {
	if len(c.Warnings) > c.earlier {
		c.Warnf("%s with one measure writes a net that %s can solve, or says why there is none", option.Solvable, c.tool)
	}
}
