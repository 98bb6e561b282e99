package blocks

import (
	"errors"
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/petri"
	"faultnet/solve/internal/circuit"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/follow"
	"faultnet/solve/internal/lump"
)

const methodLumped = "composition and lumping"

// module is a condition that is independent of the others in its series.
type module struct {
	goal     circuit.Ref
	diagram  *diagram // nil if it does not split
	lasts    bool     // once it holds, it always does
	composed *lump.Chain
	err      error
}

// passage answers measures of the kinds Within and MTTF.
func (s *solver) passage(m *circuit.Model, goal circuit.Ref, measures []petri.Measure) []engine.Answer {
	if s.small(m, goal) {
		return failed(measures, engine.ErrDeclined)
	}
	goals := s.series(m, goal)
	if s.Uses("followers") && slices.ContainsFunc(goals, func(r circuit.Ref) bool { return !s.small(m, r) }) {
		if until := follow.Until(m, goal); until != nil {
			until = follow.Simplify(until)
			goal = until.Goals[0]
			return s.orWhole(s.inSeries(until, goal, s.series(until, goal), measures), until, goal, measures)
		}
	}
	return s.inSeries(m, goal, goals, measures)
}

func (s *solver) series(m *circuit.Model, goal circuit.Ref) []circuit.Ref {
	if !s.Uses("blocks") {
		return []circuit.Ref{goal}
	}
	return series(m, goal)
}

func (s *solver) inSeries(m *circuit.Model, goal circuit.Ref, goals []circuit.Ref, measures []petri.Measure) []engine.Answer {
	modules, trend := make([]*module, len(goals)), trendOf(m)
	for i, r := range goals {
		modules[i] = &module{goal: r}
		if d, err := s.newDiagram(m, r); err == nil {
			modules[i].diagram, modules[i].lasts = d, d.lasts(trend)
		} else if !errors.Is(err, engine.ErrDeclined) {
			return failed(measures, err)
		}
	}
	var timed []petri.Measure
	var meanTime engine.Answer
	for _, measure := range measures {
		if measure.Kind == petri.Within {
			timed = append(timed, measure)
		}
	}
	if len(timed) < len(measures) {
		meanTime = s.meanTime(m, goal, modules)
	}
	within := s.within(m, modules, timed)
	answers := make([]engine.Answer, len(measures))
	for i, measure := range measures {
		if answers[i] = meanTime; measure.Kind == petri.Within {
			answers[i], within = within[0], within[1:]
		}
	}
	return answers
}

// within adds up the chances that each module is the first in the list to have held.
func (s *solver) within(m *circuit.Model, modules []*module, measures []petri.Measure) []engine.Answer {
	if len(measures) == 0 {
		return nil
	}
	if len(modules) == 1 {
		return s.moduleWithin(m, modules[0], measures)
	}
	// A module that has only bounds is put off, since beside the others they may be close enough.
	part, found := s.shared(1), make([][]engine.Answer, len(modules))
	var hard []int
	for k, module := range modules {
		found[k] = part.moduleWithin(m, module, measures)
		if slices.ContainsFunc(found[k], func(a engine.Answer) bool { _, ok := bounds(a); return ok }) {
			hard = append(hard, k)
		} else {
			found[k] = part.orWhole(found[k], m, module.goal, measures)
		}
	}
	answers := make([]engine.Answer, len(measures))
	var open []int
	for i := range measures {
		if answers[i] = s.firstOf(found, i); hard != nil && (answers[i].Err != nil || !answers[i].Within(s.Tolerance)) {
			open = append(open, i)
		}
	}
	if open == nil {
		return answers
	}
	for _, k := range hard {
		var again []engine.Answer
		for _, i := range open {
			again = append(again, found[k][i])
		}
		for j, a := range part.orWhole(again, m, modules[k].goal, engine.Task{Measures: measures}.Only(open).Measures) {
			found[k][open[j]] = a
		}
	}
	for _, i := range open {
		answers[i] = s.firstOf(found, i)
	}
	return answers
}

// firstOf joins the answers of all modules to one measure.
func (s *solver) firstOf(found [][]engine.Answer, measure int) engine.Answer {
	var c account
	var sum ctmc.Value
	for _, answers := range found {
		a := answers[measure]
		if v, ok := bounds(a); ok {
			a = v
		}
		v := c.take(a, 1)
		for _, end := range ends {
			*end(&sum) += (1 - *end(&sum)) * *end(&v)
		}
	}
	sum.Exact = sum.Upper == 0
	return s.answer(c, sum, "blocks in series")
}

func (s *solver) moduleWithin(m *circuit.Model, module *module, measures []petri.Measure) []engine.Answer {
	if module.lasts {
		at := slices.Clone(measures)
		for i := range at {
			at[i].Kind = petri.At
		}
		return s.onDiagram(m, module.diagram, at)
	}
	chain, err := s.composed(module)
	if err != nil {
		return s.enclose(m, module, measures)
	}
	goal, queries := chain.With(holds), make([]ctmc.Query, len(measures))
	for i, measure := range measures {
		queries[i] = ctmc.Query{Time: measure.Time, Set: goal}
	}
	values, err := ctmc.Transient(chain.Markov(), goal, queries, s.Options)
	answers := make([]engine.Answer, len(measures))
	for i, v := range values {
		v.Method = methodLumped
		if answers[i] = (engine.Answer{Value: v, States: len(chain.Labels)}); !v.Within(s.Tolerance) {
			answers[i].Err = ctmc.WithBounds(err, v)
		}
	}
	return answers
}

// composed gives the smallest chain of a module, in which the states with the label holds absorb.
func (s *solver) composed(module *module) (*lump.Chain, error) {
	if module.composed == nil && module.err == nil {
		module.composed, module.err = s.compose(module.diagram, nil)
	}
	return module.composed, module.err
}

// compose adds one block at a time, and minimises. The label of a state is what is left of the
// condition once the blocks so far are known, so members that play the same part fall together.
// Unless kin is nil, so do those that differ in their rates.
func (s *solver) compose(d *diagram, kin lump.Kin) (*lump.Chain, error) {
	const mostSize, mostWork = 1 << 18, 1 << 23
	if d == nil || !s.Uses("lumping") {
		return nil, engine.ErrDeclined
	}
	chain, work := lump.Unit(d.root), 0
	for level, used := range d.used() {
		b := d.blocks[level]
		if !used {
			continue
		}
		if !b.markov() {
			return nil, engine.ErrDeclined
		}
		if err := s.Progress("composing", len(chain.Labels), float64(level)/float64(len(d.blocks))); err != nil {
			return nil, err
		}
		after := func(n, class int32) int32 { return d.after(n, level, class) }
		member := lump.From(b.chain, b.class)
		if kin != nil {
			kin.Adopt(member)
		}
		chain = lump.Product(chain, member.Minimal(), after, holds, mostSize)
		// The chain seldom shrinks, so the blocks to come will cost at least as much as this one.
		if chain == nil || work+chain.Size()*(len(d.blocks)-level) > mostWork {
			return nil, engine.ErrDeclined
		}
		work += chain.Size()
		if chain = chain.Minimal(); s.MaxStates > 0 && len(chain.Labels) > s.MaxStates {
			return nil, engine.ErrDeclined
		}
	}
	return chain, nil
}

// meanTime integrates the chance that no module has held, or else solves one chain for all.
func (s *solver) meanTime(m *circuit.Model, goal circuit.Ref, modules []*module) engine.Answer {
	whole, integrated := modules[0], engine.Answer{}
	if len(modules) > 1 || whole.lasts {
		if integrated = s.integrate(m, modules); !errors.Is(integrated.Err, engine.ErrDeclined) {
			return integrated
		}
	}
	if len(modules) > 1 {
		whole = &module{goal: goal}
		whole.diagram, whole.err = s.newDiagram(m, goal)
	}
	chain, err := s.composed(whole)
	if err != nil {
		a := s.enclose(m, whole, []petri.Measure{{Kind: petri.MTTF}})[0]
		if v, ok := bounds(integrated); ok {
			a = s.narrowed(a, v.Value, v.States)
		}
		return a
	}
	v, err := ctmc.MeanTime(chain.Markov(), chain.With(holds), s.Options)
	v.Method = methodLumped
	return engine.Answer{Value: v, States: len(chain.Labels), Err: err}
}

var never = ctmc.Exactly(math.Inf(1))
