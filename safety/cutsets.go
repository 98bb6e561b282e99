package safety

import (
	"context"
	"errors"
	"slices"

	"faultnet"
	"faultnet/faulttree"
	"faultnet/petri"
	"faultnet/safety/internal/cause"
	"faultnet/solve"
)

// CutSet is a least set of causes that can bring a failure about. Repairs, delays and the chances of branches and
// of error paths are no causes, though they count for its probability.
type CutSet struct {
	Causes []string
	// Unquantified lists those of the causes whose failure rate or probability is missing or zero,
	// or else the chances on their way that are missing.
	Unquantified []string
	// Result is the probability of the failure if no other fault occurs, while repairs go on.
	Result solve.Result

	causes []int
}

// Sequence is a cut set whose causes occur in one order.
type Sequence struct {
	Events []string // in the order in which each last occurs before the failure
	Draws  []string // the causes that have a probability, and take no time
	// Result is the part of the cut set's probability that falls to this order.
	Result solve.Result
}

// Causes tell how a failure comes about.
type Causes struct {
	Result  solve.Result // the probability of the failure
	CutSets []CutSet     // the likeliest first
	// Found counts the cut sets that were found, listed or not. If they may not be all, Complete
	// is false, and Floor estimates the most that one of the others can have, repairs aside.
	Found    int
	Complete bool
	Floor    float64
	// Exhaustive tells that they are all those of the net. They are Complete only if, besides, no
	// caveat of Result stands for a cause that the net lacks.
	Exhaustive bool
	// Sequences holds the likeliest. Unordered counts the cut sets that could hold a likelier one,
	// but whose orders were too many or could not be solved.
	Sequences []Sequence
	Unordered int
	// Kind is that of the measure, which each Result is a value of. Only Within has sequences.
	Kind petri.MeasureKind
}

const (
	// cutSetsTried is the least number of candidates whose probability is solved.
	cutSetsTried = 100
	// mostCutSets is the longest list that CutSets gives.
	mostCutSets = 10_000
	// ordersTried limits the orders that are solved, beyond two for each sequence that is asked for.
	ordersTried = 200
)

// inapplicable says that an analysis does not suit a model or a measure.
type inapplicable string

func (e inapplicable) Error() string { return string(e) }

func (inapplicable) Unwrap() error { return errors.ErrUnsupported }

func checkCauses(model *faultnet.Model) error {
	if len(model.Net.Transitions) == 0 && model.Instance == nil || model.Kind == string(faulttree.IMCA) {
		return inapplicable(model.Files[0] + ": the model names no causes, so it has no cut sets and no components to rank")
	}
	return nil
}

// CutSets gives the likeliest minimal cut sets and sequences, at most limit of each, of a measure
// such as [Failure] gives. Any other that [Importances] takes has cut sets, but no sequences. A limit above 10,000 means that many. A probability that could not be
// solved has its own error.
func CutSets(ctx context.Context, model *faultnet.Model, failure petri.Measure, limit int, settings solve.Settings) (*Causes, error) {
	if !hasCutSets(failure) {
		return nil, errors.New("cut sets are for " + kindsWithCutSets + ", not for " + failure.Name)
	}
	if failure.Kind.HasTime() && !(failure.Time > 0) {
		return nil, errors.New("cut sets are those of a failure within a time above zero")
	}
	s, err := sharedSubject(ctx, model, settings)
	if err != nil {
		return nil, err
	}
	net, err := newCausalNet(model, settings)
	if err != nil {
		return nil, err
	}
	finder := cause.NewFinder(net.Net, failure)
	if net.facts != nil {
		finder.TellFailures(*net.facts)
	}
	c := &Causes{Kind: failure.Kind}
	if c.Result, err = s.solveOne(ctx, failure); err != nil && !isLimit(err) {
		return nil, err
	}
	c.Result = withBounds(c.Result)
	limit = min(max(limit, 1), mostCutSets)
	found, err := finder.CutSets(ctx, max(limit, cutSetsTried))
	if err != nil {
		return nil, timeLimit(err)
	}
	c.Exhaustive, c.Floor = !found.Truncated, found.Floor
	for i, set := range found.Sets {
		s.progress("cut sets", i, len(found.Sets))
		row := CutSet{causes: set.Elements, Result: finder.Probability(ctx, set.Elements)}
		row.Causes = finder.Names(set.Elements)
		row.Unquantified = names(finder, set.Elements, func(c cause.Cause) bool { return c.Unquantified })
		if row.Unquantified == nil && row.Result.Err == nil && row.Result.Upper == 0 {
			row.Unquantified = finder.Names(finder.Lacking(set.Elements))
		}
		row.Result.Unknown = row.Result.Err == nil && row.Result.Upper == 0 && row.Unquantified != nil
		if row.Result.Err != nil || row.Result.Upper > 0 || row.Unquantified != nil { // else its causes come too late
			c.CutSets = append(c.CutSets, row)
		}
	}
	slices.SortStableFunc(c.CutSets, func(a, b CutSet) int { return len(a.Causes) - len(b.Causes) }) // for ties
	rank(c.CutSets, func(row CutSet) float64 { return estimate(row.Result).Value })
	c.Found = len(c.CutSets)
	if isRange(c.Result) || c.Found == 0 && c.Result.Lower > 0 { // the net does not show every way
		c.Exhaustive, c.Floor = false, 1
	}
	c.Complete = c.Exhaustive
	if mayHideCause(model.Net, c.Result.Caveats) { // nothing bounds what the net lacks
		c.Complete, c.Floor = false, 1
	}
	if c.Kind == petri.Within {
		c.order(ctx, finder, limit)
	}
	c.CutSets = c.CutSets[:min(limit, c.Found)]
	return c, nil
}

// mayHideCause reports whether a caveat stands for a way to the failure that the net lacks. A caveat about
// a rate or a probability does not: its event is in the net, and so in the cut sets.
func mayHideCause(net *petri.Net, caveats []petri.Caveat) bool {
	inNet := map[petri.Origin]bool{}
	for _, p := range net.Parameters {
		inNet[p.Origin] = true
	}
	return slices.ContainsFunc(caveats, func(c petri.Caveat) bool {
		isAboutRate := inNet[c.Origin] && (c.Kind == petri.Unquantified || c.Origin.Rule != "")
		return c.MayRaiseRisk() && !isAboutRate
	})
}

func isLimit(err error) bool {
	_, is := errors.AsType[*solve.LimitError](err)
	return is
}

// timeLimit turns the end of a context into the error that the solver gives for it.
func timeLimit(err error) error {
	if errors.Is(err, context.DeadlineExceeded) && !isLimit(err) {
		return &solve.LimitError{Limit: solve.TimeLimit, Cause: "the time limit was reached", Err: err}
	}
	return err
}

func names(finder *cause.Finder, causes []int, keep func(cause.Cause) bool) (texts []string) {
	for _, c := range causes {
		if keep(finder.Causes[c]) {
			texts = append(texts, finder.Causes[c].Name)
		}
	}
	return texts
}

// order splits the cut sets into sequences, until no further one can hold a likelier sequence.
func (c *Causes) order(ctx context.Context, finder *cause.Finder, limit int) {
	left := ordersTried + 2*limit
	for _, set := range c.CutSets {
		if set.Result.Err != nil || set.Result.Value == 0 ||
			len(c.Sequences) == limit && set.Result.Value <= c.Sequences[limit-1].Result.Value {
			continue
		}
		orders := finder.Orders(set.causes, left)
		left -= len(orders)
		complete := orders != nil
		for _, order := range orders {
			sequence := Sequence{
				Events: finder.Names(order),
				Draws:  names(finder, set.causes, func(c cause.Cause) bool { return c.Drawn }),
				Result: finder.InOrder(ctx, set.causes, order),
			}
			complete = complete && sequence.Result.Err == nil
			if estimate(sequence.Result).Value > 0 {
				c.Sequences = append(c.Sequences, sequence)
			}
		}
		if !complete {
			c.Unordered++
		}
		rank(c.Sequences, func(s Sequence) float64 { return s.Result.Value })
		c.Sequences = c.Sequences[:min(limit, len(c.Sequences))]
	}
}
