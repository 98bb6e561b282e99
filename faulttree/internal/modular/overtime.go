package modular

import (
	"math"
	"slices"

	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
)

var errNotStatic = planner.LeaveToNet("the tree has dynamic gates, so only its net gives this measure")

// overTime makes one plan, and lets a function compute from it. Chains are left to the net, which proves its bounds.
func (s *Solver) overTime(g *dft.Graph, root int, compute func(*plan) (automaton.Range, error)) (answer Answer, err error) {
	if cone, _ := g.Cone(root); !cone.Any(func(n *dft.Signal) bool { return n.Life.General() }) {
		recovers := cone.Above((*dft.Signal).Recovers)
		for v := range cone.Nodes {
			if dynamic(&cone.Nodes[v], recovers[v]) {
				return answer, errNotStatic
			}
		}
	}
	err = s.try(g, root, func(p *plan) error {
		r, err := compute(p)
		answer = p.answer(r)
		return err
	})
	return answer, err
}

// Average gives the mean, over the times up to an end, of the probability that a node is down.
func (s *Solver) Average(g *dft.Graph, root int, end float64) (Answer, error) {
	answer, err := s.overTime(g, root, func(p *plan) (automaton.Range, error) {
		return p.meanOverTime(end, p.atMoments)
	})
	answer.Method += ", quadrature"
	return answer, err
}

// EntryRate gives the expected number of times that a node goes down up to an end, for each unit of time.
// The rate at a time is the sum, over the events, of their failure intensity times their Birnbaum importance.
// Being down at the start counts once, as it does in a net.
func (s *Solver) EntryRate(g *dft.Graph, root int, end float64) (Answer, error) {
	answer, err := s.overTime(g, root, func(p *plan) (automaton.Range, error) {
		if !p.coherent() || p.Any(func(n *dft.Signal) bool { return n.Life.General() }) {
			return automaton.Range{}, planner.LeaveToNet("only the net counts the failures of a tree with negations or general lifetimes")
		}
		initial, _ := p.density(dft.Moment{})
		return p.meanOverTime(end, func(moments []dft.Moment) ([]automaton.Range, error) {
			rates := make([]automaton.Range, len(moments))
			for i, m := range moments {
				_, rate := p.density(m)
				rates[i] = automaton.Point(ctmc.Exactly(rate + initial.P/end))
			}
			return rates, nil
		})
	})
	answer.Method += ", quadrature"
	return answer, err
}

// PerFlight gives the probability that a node is down in a flight, averaged over the flights of a common multiple of
// the test intervals. What has no test is new at the start of each. If nothing recovers during a flight, its end decides.
func (s *Solver) PerFlight(g *dft.Graph, root int, calendar structure.Calendar, flight float64) (Answer, error) {
	return s.overTime(g, root, func(p *plan) (automaton.Range, error) {
		flights, onGround := p.flightsOfCycle(calendar, flight)
		if !onGround || !p.coherent() || p.hasBlocks() && flights > 1 || p.Any(func(n *dft.Signal) bool { return n.Life.Repair > 0 }) {
			return automaton.Range{}, planner.LeaveToNet("the failure can end during a flight, which only the tree's net follows")
		}
		var sum ctmc.Value
		for k := range flights {
			start := float64(k) * flight
			chances, err := p.atMoments([]dft.Moment{{Time: start + flight, Tested: start + flight/2, Start: start}})
			if err != nil {
				return automaton.Range{}, err
			}
			sum.AddScaled(1/float64(flights), chances[0].Max)
		}
		return automaton.Point(sum), nil
	})
}

// flightsOfCycle counts the flights in a common multiple of the intervals, if all tests lie between flights. Where
// the plan's own tests do not repeat from the start, the cycle is that of the whole calendar, as it is for a net.
func (p *plan) flightsOfCycle(calendar structure.Calendar, flight float64) (flights int, onGround bool) {
	ends, own := structure.Schedule{Interval: flight}, structure.Calendar{}
	repeats := !p.Any(func(n *dft.Signal) bool { return n.Life.Missed > 0 })
	for _, s := range p.schedules() {
		if !ends.IsDue(s.Interval) || !ends.IsDue(s.First) {
			return 0, false
		}
		own, repeats = append(own, s), repeats && (s.First == 0 || s.First == s.Interval)
	}
	if repeats {
		calendar = own
	}
	period := calendar.With(ends).Period()
	count := max(1, math.Ceil(calendar.Start()/period*(1-structure.SameInstant))) * math.Round(period/flight)
	return int(min(count, mostPhases)), count <= mostPhases
}

// coherent tells whether no failure can bring the root up.
func (p *plan) coherent() bool {
	changes := p.Changing()
	return !p.Any(func(n *dft.Signal) bool { return n.Op == dft.OpNot && changes[n.In[0]] })
}

func (p *plan) hasBlocks() bool {
	return slices.ContainsFunc(p.parts, func(part part) bool { return part.block != nil })
}

// schedules lists those of the plan's events, each once.
func (p *plan) schedules() (schedules []structure.Schedule) {
	seen := map[structure.Schedule]bool{{}: true}
	for v := range p.Nodes {
		for _, s := range p.Nodes[v].Life.Schedules() {
			if !seen[s] {
				seen[s], schedules = true, append(schedules, s)
			}
		}
	}
	return schedules
}

// atMoments gives the probability of the root at moments that differ in their Time alone.
func (p *plan) atMoments(moments []dft.Moment) ([]automaton.Range, error) {
	o := p.solver.Options
	o.Tolerance /= 4
	p.phase = &moments[0]
	chances, err := p.evaluate(timesOf(moments), o)
	p.phase = nil
	down := make([]automaton.Range, len(chances))
	for i, c := range chances {
		if down[i] = c.down; c.down.Open() {
			return nil, errNotStatic
		}
	}
	return down, err
}

func timesOf(moments []dft.Moment) [][]float64 {
	rows := make([][]float64, len(moments))
	for i, m := range moments {
		rows[i] = []float64{m.Time}
	}
	return rows
}

// breaks lists the times after 0 at which a probability may jump, and the end.
func (p *plan) breaks(end float64) ([]float64, error) {
	times := []float64{end}
	for _, s := range p.schedules() {
		if float64(len(times))+s.TestsUpTo(end) > mostPhases {
			return nil, work.Stopf(work.Convergence, "the mission has more than %d tests", mostPhases)
		}
		for test := range int(s.TestsUpTo(end)) {
			times = append(times, s.Time(float64(test+1)))
		}
	}
	for v := range p.Nodes {
		for _, step := range p.Nodes[v].Life.Steps {
			times = append(times, step.Time)
		}
	}
	slices.Sort(times)
	return slices.DeleteFunc(times, func(t float64) bool { return t <= 0 || t > end }), nil
}

// curve gives the values of a function at moments between the same two tests.
type curve func([]dft.Moment) ([]automaton.Range, error)

// meanOverTime integrates a curve from each test to the next, and divides by the end.
func (p *plan) meanOverTime(end float64, f curve) (automaton.Range, error) {
	breaks, err := p.breaks(end)
	if err != nil {
		return automaton.Range{}, err
	}
	q, start := &phaseQuadrature{curve: f, Options: p.solver.Options}, 0.0
	for _, stop := range breaks {
		if stop-start <= 4*structure.SameInstant*stop {
			continue
		}
		q.tested, q.length, q.least = (start+stop)/2, stop-start, 0
		if err := q.add(start, stop); err != nil {
			return automaton.Range{}, err
		}
		start = stop
	}
	return automaton.Point(automaton.Estimate(q.sum/end, q.err/end, "")), nil
}

// phaseQuadrature integrates a function that is never negative, by Clenshaw-Curtis on pieces that it halves until they fit.
type phaseQuadrature struct {
	curve
	ctmc.Options
	tested, length float64 // of the phase between two tests
	least          float64 // an estimate from below of the phase's integral
	sum, err       float64
}

func (q *phaseQuadrature) add(a, b float64) error {
	const rounding = 1e-13 // which is all the error of a piece that fits well
	if err := q.Err(); err != nil {
		return err
	}
	points := pointsBefore(a, b)
	moments := make([]dft.Moment, len(points))
	for i, t := range points {
		moments[i] = dft.Moment{Time: t, Tested: q.tested}
	}
	ranges, err := q.curve(moments)
	if err != nil {
		return err
	}
	piece, noise, worst := fitRanges(a, b, ranges)
	misfit := piece.Error() * (b - a)
	q.least = max(q.least, piece.Integral()-misfit)
	if misfit-worst*(b-a) > max(q.Tolerance/64*q.least, tiny*q.length) && b-a > 1e-13*max(b, q.length) {
		middle := a + (b-a)/2
		if err := q.add(a, middle); err != nil {
			return err
		}
		return q.add(middle, b)
	}
	q.sum, q.err = q.sum+piece.Integral(), q.err+misfit+noise.Integral()+rounding*math.Abs(piece.Integral())
	return nil
}
