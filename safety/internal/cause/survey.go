package cause

import (
	"context"
	"maps"
	"slices"

	"faultnet/internal/cutset"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
)

// Survey tries one failure at a time on a net, and tells which of some conditions it brings about.
// It is not safe for concurrent use.
type Survey struct {
	*Finder
	// Anyway tells for each condition whether it comes to hold without any failure. No failure is then its cause.
	Anyway []Answer

	conditions []*petri.Expr
	nodes      []int         // of each condition
	atNode     map[int][]int // the conditions of each node
	// unseen lists for each cause the conditions that it may affect, of those that the graph wrongly takes to hold anyway.
	unseen map[int][]int
	anyway *Outcome      // of no failure
	bySize *cutset.Graph // nil until it is needed
}

// NewSurvey prepares the trials. Its causes are those that can affect one of the conditions, or with all, every one.
// Without facts, each cause counts as a failure.
func NewSurvey(ctx context.Context, net *whatif.Net, conditions []*petri.Expr, all bool, facts *Facts) (*Survey, error) {
	watched := slices.Clone(conditions)
	for p := 0; all && p < len(net.Places); p++ {
		watched = append(watched, petri.Tokens(p))
	}
	s := &Survey{
		Finder:     NewFinder(net, petri.Measure{Kind: petri.Within, Expr: petri.Apply(petri.OpOr, watched...), Time: 1}),
		conditions: conditions, Anyway: make([]Answer, len(conditions)), atNode: map[int][]int{}, unseen: map[int][]int{},
	}
	for i, condition := range conditions {
		node := s.graph.Condition(condition, false)
		s.nodes, s.atNode[node] = append(s.nodes, node), append(s.atNode[node], i)
	}
	if facts != nil {
		s.TellFailures(*facts)
	}
	holds := s.assuming(nil).holds
	var candidates []int
	for i, node := range s.nodes {
		if holds[node] {
			candidates = append(candidates, i)
		}
	}
	outcome, err := s.tryAll(ctx, nil, candidates)
	if err != nil {
		return nil, err
	}
	s.anyway = outcome
	for _, i := range candidates {
		if s.Anyway[i] = outcome.Answers[i]; s.Anyway[i] != Yes {
			for _, c := range s.affecting(i) {
				s.unseen[c] = append(s.unseen[c], i)
			}
		}
	}
	return s, nil
}

// affecting lists the failures that can affect a condition.
func (s *Survey) affecting(condition int) (causes []int) {
	for _, t := range s.Affecting(s.conditions[condition]) {
		if c, isCause := s.causeOf[t]; isCause && !s.Causes[c].NoFailure {
			causes = append(causes, c)
		}
	}
	slices.Sort(causes)
	return slices.Compact(causes)
}

// Failures lists the causes that are failures, in the order of the source.
func (s *Survey) Failures() (causes []int) {
	for c := range s.Causes {
		if !s.Causes[c].NoFailure {
			causes = append(causes, c)
		}
	}
	return causes
}

// Outcome is what one failure brings about, while repairs go on. The failure may recur.
type Outcome struct {
	Answers map[int]Answer // for the conditions that are not ruled out

	transitions []int // of the failure
	witnesses   map[int]*witness
}

// Conditions lists those that are not ruled out, in order.
func (o *Outcome) Conditions() []int { return slices.Sorted(maps.Keys(o.Answers)) }

// Path names the places that pass the failure on to a condition that it brings about.
func (o *Outcome) Path(condition int) []string {
	w := o.witnesses[condition]
	if w == nil {
		return nil
	}
	return w.path(func(t int) bool { return slices.Contains(o.transitions, t) })
}

// OfCertain gives the conditions that hold anyway, as far as one of the certain failures is on their path.
func (s *Survey) OfCertain(c *Cause) *Outcome {
	o := &Outcome{Answers: maps.Clone(s.anyway.Answers), transitions: c.Transitions, witnesses: s.anyway.witnesses}
	maps.DeleteFunc(o.Answers, func(condition int, _ Answer) bool { return o.Path(condition) == nil })
	return o
}

// CanOccur tells whether a failure may occur without another before it.
func (s *Survey) CanOccur(cause int) bool { return s.canOccur(cause, s.assuming(nil).holds) }

// Alone tries one failure. The graph rules out most conditions, and the net decides the rest.
func (s *Survey) Alone(ctx context.Context, cause int) (*Outcome, error) {
	candidates := slices.Clone(s.unseen[cause])
	for _, node := range s.assuming([]int{cause}).trail {
		candidates = append(candidates, s.atNode[node]...)
	}
	return s.tryAll(ctx, []int{cause}, candidates)
}

// tryAll looks for all candidates in one search, and then for each alone that this search cannot rule out.
func (s *Survey) tryAll(ctx context.Context, causes, candidates []int) (*Outcome, error) {
	o := &Outcome{Answers: map[int]Answer{}, witnesses: map[int]*witness{}}
	for _, c := range causes {
		o.transitions = append(o.transitions, s.Causes[c].Transitions...)
	}
	if len(candidates) == 0 {
		return o, ctx.Err()
	}
	holds := s.assuming(causes).holds
	p := s.possible(holds, s.sum(candidates))
	found, complete := witnesses(p, p.Measure.Expr.Args)
	complete = complete && !hasMomentary(p.Net)
	for k, i := range candidates {
		answer, w := Yes, found[k]
		if w == nil && complete {
			continue
		}
		if w == nil {
			answer, w = s.try(holds, s.conditions[i])
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if answer != No && (w == nil || !s.comesTooLate(ctx, holds, i, w)) {
			o.Answers[i], o.witnesses[i] = answer, w
		}
	}
	return o, nil
}

// sum joins conditions in an expression whose operands stay apart in a piece.
func (s *Survey) sum(conditions []int) *petri.Expr {
	operands := make([]*petri.Expr, len(conditions))
	for k, i := range conditions {
		operands[k] = s.conditions[i]
	}
	return petri.Apply(petri.OpAdd, operands...)
}

// Possible tells whether the graph knows any combination of failures that brings each condition about.
func (s *Survey) Possible() []bool {
	holds := s.graph.Holding(func(int) bool { return true })
	possible := make([]bool, len(s.nodes))
	for i, node := range s.nodes {
		possible[i] = holds[node]
	}
	return possible
}
