package phase

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/timed"
)

// mostNodes keeps the finest chain to a few seconds' work.
const mostNodes = 1 << 21

// Solve is the engine.
func Solve(t engine.Task) []engine.Answer { return timed.ByGroup(t, solveGroup) }

// solver answers one group of measures.
type solver struct {
	engine.Task
	timed.Group
	*plan
	ripple  float64 // the relative error from a beat that the chains do not keep
	answers []engine.Answer
}

func solveGroup(t engine.Task, group timed.Group) []engine.Answer {
	s := &solver{Task: t, Group: group}
	err := timed.With(t, group.Goal, func(g *timed.Graph) (err error) {
		if s.plan, err = newPlan(g, group.Time); err != nil {
			return err
		}
		if err := s.findRhythm(); err != nil {
			return err
		}
		return s.refine()
	})
	if errors.Is(err, timed.ErrCrowded) {
		err = giveUp("%v", err)
	}
	if err != nil {
		return t.All(err)
	}
	return s.answers
}

func (s *solver) findRhythm() error {
	if s.Time == 0 {
		return nil
	}
	_, beat, err := s.Rhythm(s.Time, brief*s.Time)
	if s.ripple = 4 * beat / s.Time; err == nil && beat > 0 && (s.Goal == nil || s.ripple > s.Tolerance) {
		return giveUp("a delay of %g keeps its beat for too many rounds to follow by phases", beat)
	}
	return err
}

// refine solves finer and finer chains, until each measure has settled or the next is too large.
func (s *solver) refine() error {
	powers, sequences := s.powers(), make([]sequence, len(s.Measures)+1)
	s.answers = s.All(giveUp("too many delays run at once to follow by phases"))
	most := mostNodes
	if s.Kind != timed.Transient || s.horizon == 0 { // such a chain is one large system
		most /= 8
	}
	nodes, growth := 1.0, 1.0
	for round, level := range levels {
		if round > 3 && nodes*growth > 1.2*float64(most) {
			break
		}
		c, err := s.newChain(level, most)
		var values []ctmc.Value
		if err == nil {
			values, err = s.evaluate(c)
		}
		if errors.Is(err, errTooFine) || work.Reached(err, work.Convergence) {
			break
		} else if err != nil {
			return err
		}
		nodes, growth = float64(c.States()), float64(c.States())/nodes
		for i, v := range values {
			sequences[i] = append(sequences[i], v)
		}
		if s.judge(c, sequences, powers) {
			break
		}
	}
	return nil
}

// judge sets the answers from the sequences, the last of which is the witness, and tells whether all
// have settled.
func (s *solver) judge(c *chain, sequences []sequence, powers []float64) bool {
	witness := sequences[len(s.Measures)].limit(powers)
	settled := true
	for i, m := range s.Measures {
		if s.answers[i].Err == nil {
			continue
		}
		v := sequences[i].limit(powers)
		if s.ripple > 0 {
			v.Lower, v.Upper = v.Lower-s.ripple*v.Mid, v.Upper+s.ripple*v.Mid
		}
		if m.Kind == petri.Steady || s.Kind == timed.Transient {
			v = v.Probability()
		}
		switch {
		case !witness.Within(0.1) || !v.Within(0.5):
		case len(s.ticks) > 0 && s.blurred(c.level, c.ties):
			s.answers[i].Err = giveUp("fixed delays can start so soon after each other that phases cannot tell which ends first")
		case v.Within(s.Tolerance):
			s.answers[i] = engine.Answer{Value: v, States: c.States()}
		default:
			s.answers[i].Err = giveUp("phases give the estimate %s, which falls short of the precision", rough(v))
		}
		settled = settled && s.answers[i].Err == nil
	}
	return settled
}

func rough(v ctmc.Value) string {
	return fmt.Sprintf("%.7g with a relative error of %.1g", v.Mid, (v.Upper-v.Lower)/2/math.Abs(v.Mid))
}

// evaluate gives the measures on a chain, and then a witness. Phases can lose a race that the delay
// never does, and in the long run even the least chance of that decides where the chain ends. The
// witness has a limit only if the way there is open in the net too.
func (s *solver) evaluate(c *chain) ([]ctmc.Value, error) {
	o := s.Options
	o.Tolerance = max(o.Tolerance/300, 1e-14)
	var values []ctmc.Value
	var err error
	witness := ctmc.Exactly(1)
	switch {
	case s.Kind == timed.MeanTime:
		values, witness, err = s.meanTime(c, o)
	case s.Kind == timed.Transient && s.horizon == 0:
		values, err = s.evolve(c, o)
	default:
		var d ctmc.Distribution
		if d, err = ctmc.LongRun(c.Chain, nil, o); err != nil {
			return nil, err
		}
		if values, err = s.averages(c, d); err == nil && s.Kind == timed.LongRun && s.racing {
			witness, err = ctmc.MeanTime(c.Chain, lasting(c, d), o)
		}
	}
	return append(values, witness), err
}

// lasting gives the nodes whose marking recurs.
func lasting(c *chain, d ctmc.Distribution) ctmc.Set {
	states := ctmc.NewSet(c.Table.Len())
	for n := range d.Support.All() {
		states.Add(c.state(n))
	}
	return c.set(states.Has)
}

func (s *solver) meanTime(c *chain, o ctmc.Options) (values []ctmc.Value, witness ctmc.Value, err error) {
	v, err := ctmc.MeanTime(c.Chain, c.set(c.IsGoal), o)
	if witness = ctmc.Exactly(1); err == nil && math.IsInf(v.Mid, 1) && s.racing {
		var d ctmc.Distribution
		if d, err = ctmc.LongRun(c.Chain, nil, o); err == nil {
			witness = d.Probability(c.set(func(state int32) bool { return !c.IsGoal(state) }))
		}
	}
	for range s.Measures {
		values = append(values, v)
	}
	return values, witness, err
}

func (s *solver) evolve(c *chain, o ctmc.Options) ([]ctmc.Value, error) {
	const small = 48
	var queries []ctmc.Query
	for _, m := range s.Measures {
		queries = append(queries, ctmc.Query{Time: s.Time, Set: c.set(c.Reward(m).Holds)})
	}
	if c.States() > small && o.Approach == ctmc.Either { // a proof would be wasted on an estimate
		o.Approach = ctmc.Iterative
	}
	return ctmc.Transient(c.Chain, nil, queries, o)
}

func (s *solver) averages(c *chain, d ctmc.Distribution) (values []ctmc.Value, failure error) {
	for _, m := range s.Measures {
		reward := c.Reward(m)
		if m.Kind != petri.Mean && !reward.Counts() {
			values = append(values, d.Probability(c.set(reward.Holds)))
			continue
		}
		values = append(values, d.Mean(func(n int32) float64 {
			total, err := reward.Rate(c.state(n))
			if failure = cmp.Or(failure, err); reward.Counts() {
				err = c.expand(n, nil, func(due timed.Mask, rate float64) {
					gain, err := reward.AtEnd(c.state(n), due)
					total, failure = total+rate*gain, cmp.Or(failure, err)
				})
			}
			failure = cmp.Or(failure, err)
			return total
		}))
	}
	return values, failure
}
