package nonmarkov

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
	"faultnet/internal/graph"
	"faultnet/internal/work"
)

// occupation is the time in each node: its share of the long run, or all of it until the goal.
type occupation struct {
	ctmc.Distribution
	endings []float64 // the flow of the timer's ends in each node
}

// classes numbers the closed classes of a graph from 1, and gives the other nodes 0.
func classes(next [][]int) []int {
	class, count := make([]int, len(next)), 0
	graph.ClosedComponents(next, func(members []int, closed bool) {
		count++
		for i := 0; closed && i < len(members); i++ {
			class[members[i]] = count
		}
	})
	return class
}

func (p *process) classes() []int {
	next, targets := make([][]int, len(p.nodes)), make([]int, len(p.edges))
	for i, e := range p.edges {
		targets[i] = int(e.to)
	}
	for n := range next {
		next[n] = targets[p.nodes[n].first:][:len(p.from(int32(n)))]
	}
	return classes(next)
}

// set gives the nodes for which a function holds.
func (p *process) set(holds func(n int32) bool) ctmc.Set {
	return ctmc.SetOf(len(p.nodes), holds)
}

func errRange() error {
	return work.Stopf(work.Convergence, "the probabilities in the model span more than the range of floating-point numbers")
}

// embedded is the chain of the regenerations, with rates that give each its mean time.
type embedded struct {
	rows    [][]ctmc.Mass
	holding []float64
}

func (w *passages) embed() (*embedded, error) {
	m := &embedded{make([][]ctmc.Mass, len(w.nodes)), make([]float64, len(w.nodes))}
	type job struct {
		*subordinated
		entry int32
	}
	var jobs []job
	for _, s := range w.chains {
		if err := w.prepare(s, len(s.entries)); err != nil {
			return nil, err
		}
		for _, entry := range s.entries {
			jobs = append(jobs, job{s, entry})
		}
	}
	errs, serial := make([]error, len(jobs)), w.Budget
	serial.Threads = 1
	w.Parallel(len(jobs), func(_, i int) {
		j := jobs[i]
		errs[i] = w.Progress("following delays", len(w.nodes), float64(i)/float64(len(jobs)))
		if errs[i] != nil {
			return
		}
		p, n := make([]float64, len(j.nodes)), j.nodes[j.entry]
		p[j.entry] = 1
		end, during, err := w.pass(serial, j.subordinated, p)
		errs[i], m.holding[n] = err, floats.SumCompensated(during)
		w.leave(j.subordinated, end, during, func(e edge, mass float64) {
			if mass >= tiny {
				m.rows[n] = append(m.rows[n], ctmc.Mass{State: e.to, P: mass / m.holding[n]})
			}
		})
	})
	for n := range int32(len(w.nodes)) {
		if w.nodes[n].timer == untimed {
			for _, e := range w.from(n) {
				m.rows[n] = append(m.rows[n], ctmc.Mass{State: e.to, P: e.rate})
			}
		}
	}
	return m, cmp.Or(errs...)
}

// faithful tells whether the chain has the closed classes of the process, which it may lack where a
// probability has underflowed.
func (m *embedded) faithful(p *process, class []int) bool {
	next := make([][]int, len(m.rows))
	for n, row := range m.rows {
		for _, to := range row {
			next[n] = append(next[n], int(to.State))
		}
	}
	found := map[int]int{}
	for n, own := range classes(next) {
		if own == 0 || !p.nodes[n].entry {
			continue
		}
		found[class[n]] = cmp.Or(found[class[n]], own)
		if class[n] == 0 || found[class[n]] != own {
			return false
		}
	}
	return true
}

// direct solves the chain of the regenerations. With goals, it gives the time until one of them.
func (w *passages) direct(class []int, goals ctmc.Set) (o occupation, err error) {
	m, err := w.embed()
	if err != nil {
		return o, err
	}
	if !m.faithful(w.process, class) {
		return o, errRange()
	}
	var b ctmc.Builder
	for _, row := range m.rows {
		for _, to := range row {
			b.Add(to.State, to.P)
		}
		b.EndRow()
	}
	solve := ctmc.LongRun
	if goals != nil {
		solve = ctmc.Sojourn
	}
	if o.Distribution, err = solve(b.Chain(w.start...), goals, w.Options); err != nil || o.P == nil {
		return o, cmp.Or(err, errRange())
	}
	flow := make([]float64, len(w.nodes))
	for n, holding := range m.holding {
		if holding > 0 {
			flow[n] = o.P[n] / holding
		}
	}
	o.endings, o.Method = make([]float64, len(w.nodes)), "regeneration, "+o.Method
	return o, w.occupy(flow, o.P, o.endings)
}

// occupation solves for the long run or, if goals is not nil, for the time until one of them.
// Evaluate gives the values that matter, for a method that must judge when they have settled.
func (w *passages) occupation(class []int, goals ctmc.Set, evaluate func(occupation) ([]ctmc.Value, error)) ([]ctmc.Value, error) {
	direct := w.totalCost(func(s *subordinated) int { return len(s.entries) })
	iterative := w.totalCost(func(*subordinated) int { return fixedPointRounds })
	support := w.set(func(n int32) bool { return (class[n] > 0) == (goals == nil) })
	err := error(work.Stopf(work.Convergence, "the chain that runs during a delay is too large and too stiff"))
	if iterative <= mostWork && (w.Approach == ctmc.Iterative || w.Approach == ctmc.Either && direct > max(modestWork, iterative)) {
		var values []ctmc.Value
		if values, err = w.iterate(class, goals, support, evaluate); !work.Reached(err, work.Convergence) {
			return values, err
		}
	}
	if direct > mostWork {
		return nil, err
	}
	w.share = negligible
	o, err := w.direct(class, goals)
	if err != nil {
		return nil, err
	}
	o.Support = support
	return evaluate(o)
}

// longRun is as occupation, with finer and finer rules where the delays need any.
func (p *process) longRun(
	o ctmc.Options, class []int, goals ctmc.Set, evaluate func(occupation) ([]ctmc.Value, error),
) ([]ctmc.Value, error) {
	if !p.smooth() {
		return newPassages(p, o, 0).occupation(class, goals, evaluate)
	}
	tolerance := o.Tolerance
	o.Tolerance /= 4
	var coarse []ctmc.Value
	for level := 0; ; level++ {
		values, err := newPassages(p, o, level).occupation(class, goals, evaluate)
		if err != nil {
			return nil, err
		}
		settled, fine := coarse != nil, slices.Clone(values)
		for i := range coarse {
			if v := &values[i]; !v.Exact {
				widen(v, math.Abs(v.Mid-coarse[i].Mid)+1e-14*math.Abs(v.Mid))
				settled = settled && v.Within(tolerance)
			}
		}
		coarse = fine
		if settled || level == mostRuleLevels {
			return values, nil
		}
	}
}

// widen adds an estimated error to a value.
func widen(v *ctmc.Value, by float64) { v.Lower, v.Upper, v.Estimated = v.Lower-by, v.Upper+by, true }
