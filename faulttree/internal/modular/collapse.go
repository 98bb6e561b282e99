package modular

import (
	"math"
	"slices"

	"faultnet/faulttree/internal/dft"
	"faultnet/internal/bdd"
	"faultnet/internal/graph"
)

// collapse makes one event of each static module whose events all have a density.
func (s *Solver) collapse(g *dft.Graph, outputs []int) (*dft.Graph, []int, error) {
	next := append(g.Edges(), outputs)
	module := graph.Modules(next, len(g.Nodes))
	rough := g.Above(func(n *dft.Signal) bool {
		family := n.Life.Family
		return dynamic(n, false) || n.Op == dft.OpEvent && (n.In != nil || family == dft.Draw || family == dft.Table)
	})
	small := &dft.Graph{Nodes: slices.Clone(g.Nodes), Loose: g.Loose}
	var err error
	graph.Reach(func(v int) []int {
		if !module[v] || rough[v] || g.Nodes[v].Op != dft.OpAtLeast || s.Whole || err != nil {
			return next[v]
		}
		var p *plan
		if p, err = s.plan(g, v, 1, attempt{}); err == nil {
			small.Nodes[v] = dft.Gate(dft.OpEvent, 0)
			small.Nodes[v].Source, small.Nodes[v].Life = g.Nodes[v].Source, newComposite(p)
		}
		return nil
	}, outputs...)
	small, moved := small.Cone(outputs...)
	return small, moved, err
}

// composite is the lifetime of a static module.
type composite struct {
	plan  *plan
	known map[float64][2]float64
	// From end on, where the survival is about to underflow, the hazard stays as it is there.
	end, rate, integral float64
}

func newComposite(p *plan) dft.Lifetime {
	c := &composite{plan: p, known: map[float64][2]float64{}, end: math.Inf(1)}
	if limit, _ := p.density(dft.Moment{Time: math.Inf(1)}); limit.Q > 0 { // it needs an event that never fails
		return dft.Lifetime{}
	}
	end := ageAt(c, 600) / 1.001
	c.rate, c.integral = c.Hazard(end)
	c.end = end
	return dft.Lifetime{Family: dft.Composite, Whole: c, Dorm: 1}
}

func (c *composite) Hazard(age float64) (rate, integral float64) {
	if age > c.end {
		return c.rate, c.integral + c.rate*(age-c.end)
	}
	if known, ok := c.known[age]; ok {
		return known[0], known[1]
	}
	p, density := c.plan.density(dft.Moment{Time: age})
	rate, integral = density/p.Q, -math.Log(p.Q)
	if p.P < 0.5 {
		integral = -math.Log1p(-p.P)
	}
	if len(c.known) > 1<<18 {
		clear(c.known)
	}
	c.known[age] = [2]float64{rate, integral}
	return rate, integral
}

// density gives the probability of a coherent plan without blocks, and the rate at which it goes down.
func (p *plan) density(m dft.Moment) (bdd.Prob, float64) {
	chances, slopes := make([]bdd.Prob, len(p.parts)), make([]float64, len(p.parts))
	var variables []bdd.Prob
	for i, part := range p.parts {
		if part.life != nil {
			chances[i] = part.life.AtMoment(m)
			slopes[i] = part.life.Intensity(m, chances[i].Q)
			continue
		}
		variables = variables[:0]
		for _, leaf := range part.leaves {
			variables = append(variables, chances[leaf])
		}
		var importance []float64
		chances[i], importance = part.diagrams[0].Birnbaum(variables)
		for k, leaf := range part.leaves {
			slopes[i] += importance[k] * slopes[leaf]
		}
	}
	return chances[len(chances)-1], slopes[len(slopes)-1]
}
