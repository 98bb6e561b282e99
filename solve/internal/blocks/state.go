package blocks

import (
	"errors"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/petri"
	"faultnet/solve/internal/circuit"
	"faultnet/solve/internal/engine"
)

const methodBlocks = "independent blocks"

// state answers measures of the kinds Steady, At and Frequency.
func (s *solver) state(m *circuit.Model, goal circuit.Ref, measures []petri.Measure) []engine.Answer {
	d, err := s.newDiagram(m, goal)
	if err == nil {
		return s.onDiagram(m, d, measures)
	}
	answers := failed(measures, err)
	if errors.Is(err, engine.ErrDeclined) {
		s.renewals(m, goal, measures, answers)
		s.coupled(m, goal, measures, answers)
	}
	return answers
}

// onDiagram answers such measures from the blocks of a diagram.
func (s *solver) onDiagram(m *circuit.Model, d *diagram, measures []petri.Measure) []engine.Answer {
	asked := slices.Clone(measures)
	for i := range asked {
		if asked[i].Kind == petri.Frequency {
			asked[i].Kind = petri.Steady
		}
	}
	classes, accounts := s.weigh(m, d.blocks, d.used(), asked)
	answers := make([]engine.Answer, len(measures))
	for i, measure := range measures {
		var v ctmc.Value
		if c := &accounts[i]; c.err == nil && measure.Kind == petri.Frequency {
			v = s.frequency(m, d, classes[i], c)
		} else if c.err == nil {
			v = d.probability(classes[i])
		}
		answers[i] = s.answer(accounts[i], v, methodBlocks)
	}
	return answers
}

// weigh gives, for measures of the kinds Steady and At, the probability of each class of each block.
func (s *solver) weigh(m *circuit.Model, blocks []*block, used []bool, measures []petri.Measure) ([][][]ctmc.Value, []account) {
	classes, accounts := make([][][]ctmc.Value, len(measures)), make([]account, len(measures))
	ticking := 0
	for level, b := range blocks {
		if used[level] && b.ticks {
			ticking++
		}
	}
	var open []int
	for i, measure := range measures {
		// Two blocks that keep to fixed cycles stay in step, so their time averages do not multiply.
		if classes[i] = make([][]ctmc.Value, len(blocks)); ticking > 1 && measure.Kind == petri.Steady {
			accounts[i].err = engine.ErrDeclined
		} else {
			open = append(open, i)
		}
	}
	part, asked := s.shared(len(blocks)), engine.Task{Measures: measures}.Only(open).Measures
	for level, b := range blocks {
		if !used[level] || open == nil {
			continue
		}
		for j, answers := range part.classAnswers(m, b, asked) {
			c, states := &accounts[open[j]], 0
			for _, a := range answers {
				states, a.States = max(states, a.States), 0
				classes[open[j]][level] = append(classes[open[j]][level], c.take(a, 1))
			}
			c.states += states
		}
	}
	return classes, accounts
}

// classAnswers solves one block, for each measure and each class.
func (s *solver) classAnswers(m *circuit.Model, b *block, measures []petri.Measure) [][]engine.Answer {
	if !b.markov() {
		return slices.Collect(slices.Chunk(s.elsewhere(m, b, measures), len(b.values)))
	}
	sets := b.sets()
	var queries []ctmc.Query
	for _, measure := range measures {
		for class := 0; measure.Kind == petri.At && class < len(sets); class++ {
			queries = append(queries, ctmc.Query{Time: measure.Time, Set: sets[class]})
		}
	}
	var timed []ctmc.Value
	var timedErr, longErr error
	if queries != nil {
		timed, timedErr = ctmc.Transient(b.chain, nil, queries, s.Options)
	}
	answers := make([][]engine.Answer, len(measures))
	for i, measure := range measures {
		if measure.Kind == petri.Steady && b.longRun == nil {
			b.longRun = new(ctmc.Distribution)
			*b.longRun, longErr = ctmc.LongRun(b.chain, nil, s.Options)
		}
		for _, set := range sets {
			a, err := engine.Answer{Value: ctmc.Value{Upper: 1}, States: len(b.class)}, longErr
			if measure.Kind == petri.At {
				a.Value, timed, err = timed[0], timed[1:], timedErr
			} else if b.longRun.P != nil {
				a.Value = b.longRun.Probability(set)
			}
			if !a.Within(s.Tolerance) {
				a.Err = ctmc.WithBounds(err, a.Value)
			}
			answers[i] = append(answers[i], a)
		}
	}
	return answers
}

// elsewhere asks other engines about each class of a block, for each measure in turn.
func (s *solver) elsewhere(m *circuit.Model, b *block, measures []petri.Measure) []engine.Answer {
	var asked []petri.Measure
	var roots []circuit.Ref
	for _, measure := range measures {
		for class := range b.values {
			asked, roots = append(asked, measure), append(roots, b.condition(m, class))
		}
	}
	answers := failed(asked, engine.ErrDeclined)
	for i := range asked {
		s.renewals(m, roots[i], asked[i:i+1], answers[i:i+1])
	}
	if slices.ContainsFunc(answers, func(a engine.Answer) bool { return a.Err != nil }) {
		return s.whole(m, roots, asked)
	}
	return answers
}
