package markov

import (
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/reduce"
	"faultnet/solve/internal/statespace"
)

// truncation is measures that all end at one goal, or that all have none.
type truncation struct {
	planner.Task
	search      search
	model       *reduce.Model
	cone        reduce.Cone
	goal        reduce.Ref
	generator   *statespace.Generator
	hopeless    bool
	evenIfSmall bool
	returnTime  float64 // zero until it is known
}

func newTruncation(t planner.Task, model *reduce.Model, roots []reduce.Ref, ends bool) *truncation {
	in := &truncation{Task: t, model: model}
	var exprs []*petri.Expr
	in.Net, exprs, in.cone = model.Emit(roots...)
	in.search = search{Budget: t.Budget, places: len(in.cone.Places), discount: math.Inf(1)}
	for i, m := range in.Measures {
		in.Measures[i].Expr = exprs[i]
		if isTimed(m) {
			in.search.discount = min(in.search.discount, 1/m.Time)
		} else {
			in.search.discount = 0
		}
	}
	if ends {
		in.goal, in.search.stop = roots[0], exprs[0]
	}
	in.search.effort = planner.TruncationEffort * max(1, float64(t.MaxStates)/planner.TruncationStates)
	for _, i := range in.cone.Steps {
		if model.Steps[i].Immediate() {
			in.search.immediates++
		}
	}
	var err error
	if in.generator, err = statespace.Compile(in.Task); err != nil {
		return nil
	}
	if t.Uses(planner.Symmetry) {
		in.search.groups = reduce.FindSymmetry(model, in.cone, roots)
	}
	// Tokens that are moved to an equal place must fit there.
	if in.search.groups != nil && slices.ContainsFunc(in.cone.Places, func(p int) bool { return !model.Places[p].Safe }) {
		in.generator = in.generator.Wide()
	}
	in.hopeless = isHopeless(t, estimateStates(in.generator, in.search.stop, t.Budget))
	return in
}

// solve takes larger samples for as long as that promises to help.
func (in *truncation) solve() []planner.Outcome {
	if !in.Uses(planner.Truncation) && in.search.groups == nil {
		return in.Fail(errNoSymmetry)
	}
	shared := in.Budget
	// Each sample is sized to the effort that is left, so none is cut short by it.
	in.Budget = in.WithOwnEffort(math.Inf(1))
	answers, lacksEffort := in.refine(shared.Left() / searchCost)
	if lacksEffort {
		in.stopAt(answers, shared.FallShort())
	}
	if !in.Patient || !allSolved(answers) {
		shared.Spend(in.Spent())
	}
	return answers
}

// refine is the loop of solve. The effort is in the units of a sample's work.
func (in *truncation) refine(effort float64) (answers []planner.Outcome, lacksEffort bool) {
	answers, most := in.Fail(errSpreadOut), planner.TruncationStates
	if in.MaxStates > 0 {
		most = min(in.MaxStates, statespace.MostStates/2)
	}
	s, full := in.search, in.search.effort
	s.Budget, s.effort = in.Budget, min(full, effort)
	s.threshold, s.states = firstThreshold, min(planner.TrialStates, most)
	if !in.Uses(planner.Truncation) {
		s.threshold, s.states = 0, most
	}
	var trend convergence
	var before *sample
	for {
		now, err := s.run(in.generator)
		if err != nil {
			in.stopAt(answers, err)
			return answers, false
		}
		in.Spend(now.work * searchCost)
		effort -= now.work
		states, isCutShort := now.table.Len(), now.work > s.effort && s.effort < full
		last := !now.open || states >= most || now.work > full/3 || isCutShort
		if in.spreadsOut(now, s.states) {
			if !in.hopeless && states < most {
				return answers, false
			}
			last = true
		}
		if last && before != nil && before.lostWeight() < now.lostWeight() { // a limit has cut it short
			return answers, isCutShort
		}
		gap, bounded := in.bound(now, answers)
		isUnbounded := s.groups == nil && !bounded && states >= smallSample
		if gap == 0 || last || in.Err() != nil || isUnbounded || outOfReach(full/now.work, gap) {
			return answers, isCutShort
		}
		needed := trend.workToClose(now.work, gap)
		s.effort = min(full, effort)
		switch {
		case s.effort == full:
		case in.Patient && (needed <= full*in.Share || !bounded && s.groups != nil):
			s.effort = max(s.effort, full*in.Share)
		case needed > s.effort && trend.isKnown() || 2*now.work > s.effort:
			return answers, true
		}
		s.states, before = min(max(mostGrowth*states, planner.TrialStates), most), now
		s.threshold = min(now.nextThreshold(gapMargin*gap, float64(usualGrowth*states)), s.threshold/2)
		if !bounded && s.groups != nil {
			s.threshold = 0
		}
	}
}

// spreadsOut tells whether the likely states are so many that only a symmetry would help.
func (in *truncation) spreadsOut(s *sample, limit int) bool {
	states := s.table.Len()
	losesMuch := states >= planner.TrialStates && s.lostWeight() > planner.TruncationLoss
	return in.search.groups == nil && !in.evenIfSmall && (states == limit || losesMuch)
}

// outOfReach tells whether so many times the work cannot close a gap.
func outOfReach(room, gap float64) bool {
	return room < ampleRoom && gap > math.Pow(room, highestOrder)
}

// stopAt gives a limit to the measures that have no answer.
func (in *truncation) stopAt(answers []planner.Outcome, err error) {
	for i, a := range answers {
		if work.AsStop(err) != nil {
			answers[i] = in.Merge(a, planner.Failure(err))
		}
	}
}

// bound improves the answers. It tells by what factor their bounds are still too far apart, and
// whether a sample that leaves states out can bound them all.
func (in *truncation) bound(s *sample, answers []planner.Outcome) (gap float64, bounded bool) {
	var open []int
	for i, a := range answers {
		if a.Status != planner.Solved {
			open = append(open, i)
		}
	}
	b, measures := &bounder{sample: s, Options: in.Options, returnTime: math.Inf(1)}, in.Only(open).Measures
	b.Tolerance /= 4
	if s.open && in.search.discount == 0 {
		b.regeneration, b.returnTime = in.regeneration(s)
	}
	values, limit := b.values(measures)
	bounded = limit == nil
	for i, v := range values {
		v.Method = in.method(s)
		if v.Within(in.Tolerance) && !(math.IsInf(v.Upper, 1) && v.Lower < v.Upper) {
			answers[open[i]] = planner.Success(v, s.table.Len())
			continue
		}
		gap = max(gap, 1, min((v.Upper-v.Lower)/max(v.Lower*in.Tolerance, 1e-300), widestGap))
		m := measures[i]
		bounded = bounded && (isTimed(m) || !math.IsInf(b.returnTime, 1) && (m.Kind == petri.Steady || m.Kind == petri.MTTF))
		answers[open[i]] = in.Merge(answers[open[i]], in.shortfall(s, v))
	}
	in.stopAt(answers, in.Err())
	return gap, bounded
}

func (in *truncation) method(s *sample) string {
	switch {
	case in.search.groups == nil:
		return "likeliest states"
	case s.open:
		return "symmetry and likeliest states"
	default:
		return "symmetry"
	}
}

func (in *truncation) shortfall(s *sample, v ctmc.Value) planner.Outcome {
	stop := work.Stopf(work.Convergence,
		"the model has too many states to enumerate, and the %d likeliest do not give the precision", s.table.Len())
	if in.MaxStates > 0 && s.table.Len() >= in.MaxStates {
		stop = work.TooManyStates(in.MaxStates)
	}
	stop.States = s.table.Len()
	if stop.States > 0 {
		stop.Components, stop.Places = statespace.LargestContributors(s.generator, s.table)
	}
	if v.Lower <= 0 && v.Upper >= 1 {
		return planner.Failure(stop)
	}
	return planner.Computed(v, stop.States, stop)
}

// regeneration gives the likeliest start, and a bound on the mean time to get back there or to the goal.
func (in *truncation) regeneration(s *sample) (int32, float64) {
	best := ctmc.Mass{}
	for _, m := range s.start {
		if m.State >= firstState && m.P > best.P {
			best = m
		}
	}
	if best.P == 0 {
		return lost, math.Inf(1)
	}
	if in.returnTime == 0 || len(s.start) > 1 {
		tokens := func(p int) int64 { return s.generator.Tokens(s.marking(best.State), p) }
		in.returnTime = boundReturnTime(in.model, in.cone, tokens, in.goal, in.Budget)
	}
	return best.State, in.returnTime
}
