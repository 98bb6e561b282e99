package safety

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"faultnet"
	"faultnet/faulttree"
	"faultnet/internal/diag"
	"faultnet/internal/numeric"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/safety/internal/cause"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// subject is a model made ready for questions.
type subject struct {
	*whatif.Net
	model *faultnet.Model
	roles []role // of each parameter
	known []*solved
}

// solved is what is known of one measure.
type solved struct {
	measure   petri.Measure
	result    *solve.Result
	expanded  bool // expansionOf has decided
	expansion *cause.Expansion
}

// role tells which values of a parameter make sense.
type role uint8

const (
	positive    role = iota // a rate, a weight or a delay
	probability             // at most 1
	whole                   // a count of tokens, by which nothing has a slope
)

// sharedSubject gives one subject to all analyses of a model under a context that has a store, so that they
// solve and expand a measure once. They must have the same settings, and run one after another.
func sharedSubject(ctx context.Context, model *faultnet.Model, settings solve.Settings) (*subject, error) {
	store := work.StoreOf(ctx)
	if store == nil {
		return newSubject(model, settings)
	}
	if s, ok := store.Load(model); ok {
		return s.(*subject), nil
	}
	s, err := newSubject(model, settings)
	if err == nil {
		store.Store(model, s)
	}
	return s, err
}

func newSubject(model *faultnet.Model, settings solve.Settings) (*subject, error) {
	net, err := whatif.New(model.Net, func(ctx context.Context, net *petri.Net, measures []petri.Measure,
		settings solve.Settings) ([]solve.Result, error) {
		changed := *model
		changed.Net = net
		return changed.Solve(ctx, measures, settings)
	}, settings)
	if err != nil {
		return nil, err
	}
	s := &subject{Net: net, model: model, roles: make([]role, len(model.Net.Parameters))}
	s.Undivided = len(s.Transitions) == 0 || model.Kind == string(faulttree.IMCA)
	s.findRoles()
	return s, nil
}

func (s *subject) findRoles() {
	var give func(r role, e *petri.Expr)
	give = func(r role, e *petri.Expr) {
		for _, p := range structure.LeafIndices(petri.OpParam, e) {
			if s.roles[p] < r {
				s.roles[p] = r
				give(r, s.Parameters[p].Value)
			}
		}
	}
	for _, p := range s.Places {
		give(whole, p.Initial)
	}
	for _, t := range s.Transitions {
		for _, arc := range slices.Concat(t.Inputs, t.Outputs, t.Tests, t.Inhibitors) {
			give(whole, arc.Weight)
		}
		if t.Timing == petri.Erlang {
			give(whole, t.Delay[0])
		}
		if r := t.Rate; r != nil && r.Op == petri.OpSub && r.Args[0].Op == petri.OpConst && r.Args[0].Value == 1 &&
			r.Args[1].Op == petri.OpParam {
			s.roles[r.Args[1].Index] = max(s.roles[r.Args[1].Index], probability)
		}
	}
	probabilities := map[string]bool{}
	for _, n := range s.model.Numbers {
		probabilities[n.Name] = probabilities[n.Name] || n.Meaning == "probability"
	}
	for _, group := range s.model.CommonCauses {
		probabilities[group.Name+".beta"] = true
	}
	for i, p := range s.Parameters {
		if probabilities[p.Name] {
			s.roles[i] = max(s.roles[i], probability)
		}
	}
}

// ceiling is the greatest value of a parameter.
func (s *subject) ceiling(parameter int) float64 {
	if s.roles[parameter] == probability {
		return 1
	}
	return math.Inf(1)
}

// stencil gives the points for the slope by a parameter at x. The scale counts only at zero.
func (s *subject) stencil(parameter int, x, scale float64) numeric.Stencil {
	floor := 0.0
	if x < 0 {
		floor = math.Inf(-1)
	}
	return numeric.NewStencil(x, scale, floor, s.ceiling(parameter))
}

// parameter finds one by its name. An exact name wins, else letter case is ignored.
func (s *subject) parameter(name string) (int, error) {
	names := make([]string, len(s.Parameters))
	for i, p := range s.Parameters {
		names[i] = p.Name
	}
	same := func(other string) bool { return strings.EqualFold(other, name) }
	if i := slices.Index(names, name); i >= 0 {
		return i, nil
	}
	if i := slices.IndexFunc(names, same); i >= 0 && !slices.ContainsFunc(names[i+1:], same) {
		return i, nil
	}
	at := diag.Pos{File: s.model.Files[0]}
	for _, n := range s.model.Numbers {
		if same(n.Name) && !n.Used {
			return 0, diag.Errorf(at, "%s is not used, so it changes nothing: %s", n.Name, n.Reason)
		}
	}
	hint := diag.Suggest(name, names)
	if hint == "" && len(names) > 0 {
		hint = "; there are " + diag.Few(names, 8)
	}
	return 0, diag.Errorf(at, "the model has no rate or parameter %s%s", name, hint)
}

// recall gives the record of a measure, which is new if it has none. A formula never has one.
func (s *subject) recall(m petri.Measure) *solved {
	for _, known := range s.known {
		if k := known.measure; k.Kind == m.Kind && k.Time == m.Time && structure.Same(k.Expr, m.Expr) {
			return known
		}
	}
	record := &solved{measure: m}
	if hasCutSets(m) || m.Kind == petri.MTTF {
		s.known = append(s.known, record)
	}
	return record
}

// remember keeps a result, unless more time might give a better one.
func (s *subject) remember(m petri.Measure, r solve.Result) {
	if !reached(r.Err, solve.TimeLimit) {
		s.recall(m).result = &r
	}
}

// solveOne solves a measure of the model itself. The result's own error is returned too.
func (s *subject) solveOne(ctx context.Context, m petri.Measure) (solve.Result, error) {
	if known := s.recall(m).result; known != nil {
		r := *known
		r.Measure = m.Name
		return r, r.Err
	}
	results, err := s.Whole(ctx, s.Net.Net, []petri.Measure{m}, s.Settings)
	if err != nil {
		return solve.Result{}, err
	}
	s.note(results...)
	s.remember(m, results[0])
	return results[0], results[0].Err
}

// solveBounded is solveOne, but makes do with the bounds of a probability that is too hard and has cut sets to go by.
func (s *subject) solveBounded(ctx context.Context, m petri.Measure) (solve.Result, error) {
	r, err := s.solveOne(ctx, m)
	if isLimit(err) && !reached(err, solve.TimeLimit) && hasCutSets(m) && s.sizeOf(m).isLarge() {
		return withBounds(r), nil
	}
	return r, err
}

func reached(err error, limit solve.Limit) bool {
	e, is := errors.AsType[*solve.LimitError](err)
	return is && e.Limit == limit
}

// withBounds gives a probability that failed the bounds that are known, which may be just 0 and 1.
func withBounds(r solve.Result) solve.Result {
	if r.Err == nil {
		return r
	}
	r.Value, r.Lower, r.Upper = math.NaN(), 0, 1
	switch limit, ok := errors.AsType[*solve.LimitError](r.Err); {
	case ok && limit.Best != nil:
		r.Lower, r.Upper, r.Bound = limit.Best.Lower, limit.Best.Upper, limit.Best.Bound
	case ok && limit.HasBounds:
		r.Lower, r.Upper, r.Bound = limit.Lower, limit.Upper, solve.Proved
	}
	return r
}

// note learns from results whether the model leaves a choice open, which its net settles one way.
func (s *subject) note(results ...solve.Result) {
	s.Undivided = s.Undivided || slices.ContainsFunc(results, isRange)
}

func isRange(r solve.Result) bool {
	return r.Err == nil && r.Optimistic != nil && *r.Optimistic != r.Value
}

// lacksRates tells whether a result leaves out something that could raise it.
func lacksRates(r solve.Result) bool {
	return r.Unknown || slices.ContainsFunc(r.Caveats, func(c petri.Caveat) bool {
		return c.Kind == petri.Unquantified && c.MayRaiseRisk()
	})
}

// progress tells the user that done of all questions have been answered.
func (s *subject) progress(stage string, done, all int) {
	if s.Settings.Progress != nil {
		s.Settings.Progress(solve.Progress{Stage: stage, Solved: done, Measures: all})
	}
}
