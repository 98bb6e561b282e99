package flat

import (
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/explore"
)

// prefix bounds measures from the states that have been expanded so far. What goes beyond them
// counts once as never meeting the condition, and once as always meeting it.
type prefix struct {
	engine.Task
	best []engine.Answer // each with an Err until its bounds are close enough
}

func newPrefix(t engine.Task) *prefix { return &prefix{t, t.All(&work.Stop{})} }

func isTimed(m petri.Measure) bool { return m.Kind == petri.At || m.Kind == petri.Within }

// worthTrying tells whether a prefix could answer all measures.
func (p *prefix) worthTrying() bool {
	return !p.NoTruncation && !slices.ContainsFunc(p.Measures, func(m petri.Measure) bool { return !isTimed(m) })
}

func (p *prefix) done() bool {
	return !slices.ContainsFunc(p.best, func(a engine.Answer) bool { return a.Err != nil })
}

// failed gives the answers after an error, with the best bounds found.
func (p *prefix) failed(err error) []engine.Answer {
	for i, a := range p.best {
		if a.Err != nil || work.AsStop(err) == nil {
			p.best[i] = engine.Answer{Err: engine.Tighten(err, a.Err)}
		}
	}
	return p.best
}

// note takes new bounds of a measure.
func (p *prefix) note(i int, v ctmc.Value, states int) {
	v.Method += ", with the rest unexplored"
	switch {
	case p.best[i].Err == nil:
	case v.Within(p.Tolerance):
		p.best[i] = engine.Answer{Value: v, States: states}
	case v.Lower > 0 || v.Upper < 1:
		p.best[i].Err = engine.Tighten(ctmc.WithBounds(&work.Stop{}, v), p.best[i].Err)
	}
}

// bound improves the bounds. Unless this is the last chance, it spends little where they cannot
// come close enough.
func (p *prefix) bound(space *explore.Space, last bool) {
	beyond := ctmc.NewSet(space.Chain.States())
	for s := space.Expanded; s < space.Chain.States(); s++ {
		beyond.Add(int32(s))
	}
	for _, g := range byGoal(p.Measures) {
		var timed []int
		for _, i := range g.indices {
			if m := p.Measures[i]; isTimed(m) && p.best[i].Err != nil {
				timed = append(timed, i)
			} else if m.Kind == petri.MTTF {
				p.boundMeanTime(i, space, beyond)
			}
		}
		stop, queries, err := queriesOf(p.Only(timed).Measures, space, g.goal)
		if err != nil || len(queries) == 0 {
			continue
		}
		for i, v := range ctmc.TransientOfPart(space.Chain, stop, beyond, queries, last, p.Options) {
			p.note(timed[i], v, space.Chain.States())
		}
	}
}

// boundMeanTime takes the time to reach the goal or leave the prefix as a lower bound.
func (p *prefix) boundMeanTime(i int, space *explore.Space, beyond ctmc.Set) {
	goal, err := space.Set(p.Measures[i].Expr)
	if err != nil {
		return
	}
	rough := p.Options
	rough.Tolerance, rough.Allowance = 0.01, 4e9
	if v, err := ctmc.MeanTime(space.Chain, goal.Union(beyond), rough); err == nil {
		v.Upper = math.Inf(1)
		p.note(i, v, space.Chain.States())
	}
}
