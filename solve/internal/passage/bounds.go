package passage

import (
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/work"
	"faultnet/solve/internal/reduce"
)

var (
	errNotRare   = planner.Decline("failures are too frequent for close bounds from critical states")
	errLargeTerm = planner.Decline("a term of the condition depends on too many components")
	errNoRepair  = planner.Decline("nothing is repaired")
)

// Options say how close the bounds should be.
type Options struct {
	work.Budget
	Tolerance float64 // no work is spent on a relative error far below it
	Widest    float64 // bounds that are expected to be further apart, relative to the value, are declined
}

// Analysis holds what the measures of one condition share.
type Analysis struct {
	*system
	options Options
	cuts    []set
	pairs   pairs
	moves   []criticalMove
	longRun *bounds
	work    int // the edges that all chains have made or read

	independent bool // no component reacts to another

	// States counts those of all chains so far.
	States int
}

// New reads the system under a Boolean node, or declines.
func New(m *Model, goal reduce.Ref, options Options) (*Analysis, error) {
	s, err := readSystem(m, goal)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(s.components, func(c *component) bool { return !math.IsInf(c.own.longest, 1) }) {
		return nil, errNoRepair
	}
	cuts, err := s.cutSets(s.top, options.Err)
	if err != nil {
		return nil, err
	}
	terms := 0
	for _, cut := range cuts {
		terms += len(cut)
	}
	if terms > mostTerms*len(s.components) {
		return nil, errManyCutSets
	}
	reacts := slices.ContainsFunc(s.components, func(c *component) bool { return c.trigger != nil })
	return &Analysis{system: s, options: options, cuts: cuts, pairs: s.newPairs(cuts), independent: !reacts}, nil
}

// Effort gives the work so far, in the units of work.Budget.Spend. The analysis keeps to a limit of its own, which
// grows with the number of components.
func (a *Analysis) Effort() float64 { return effortPerEdge * float64(a.work) }

// bounds enclose the probability F of a failure by some time. For a horizon, F lies between lower and upper.
// For the long run, let I be the mean time before both the failure and that time. Then F lies between
// lower*I - late and upper*I + early.
type bounds struct {
	lower, upper float64
	late, early  float64
	// afterFailure may be taken off upper where F has reached 1.
	afterFailure float64
	// spoilt is what the lower bound for a horizon loses, for each unit of probability that the system has failed.
	spoilt float64
	// mostSpoilt is another bound on that whole loss, which allows for the probability being less at earlier times.
	mostSpoilt float64
}

func (b *bounds) add(factor float64, other bounds) {
	b.lower += factor * other.lower
	b.upper += factor * other.upper
	b.late += factor * other.late
	b.early += factor * other.early
	b.spoilt += factor * other.spoilt
	b.mostSpoilt += product(factor, other.mostSpoilt)
}

// MeanTime bounds the mean time to failure, which is I where F has reached 1.
func (a *Analysis) MeanTime() (ctmc.Value, error) {
	b, err := a.inLongRun()
	if err != nil {
		return ctmc.Value{}, err
	}
	return enclosed(1/(b.upper-b.afterFailure), 1/b.lower), nil
}

// Steady bounds the long-run probability of the condition. The groups are then those of its own terms, and nothing
// ends at a failure. The bounds are close only if different terms seldom have the same cause.
func (a *Analysis) Steady() (ctmc.Value, error) {
	s := a.newSummation(math.Inf(1))
	s.steady, s.pairs = true, a.newPairs(nil)
	moves, err := s.plan(nil, s.all.observer)
	if err != nil {
		return ctmc.Value{}, err
	}
	if slices.ContainsFunc(moves[0].groups, func(g *group) bool { return len(g.components) > steadyComponents }) {
		return ctmc.Value{}, errLargeTerm
	}
	b, err := s.sum(moves)
	return enclosed(b.lower, b.upper).Probability(), err
}

// Within bounds the probability of a failure by a time.
func (a *Analysis) Within(time float64) (ctmc.Value, error) {
	if time == 0 {
		return ctmc.Exactly(0), nil
	}
	slowest, fastest := 0.0, 0.0
	for _, c := range a.components {
		slowest, fastest = max(slowest, c.own.longest), max(fastest, slices.Max(c.own.exit))
	}
	lower, upper, known := 0.0, 1.0, false
	if time > longHorizon*slowest {
		if b, err := a.inLongRun(); err == nil {
			// The derivative of I is 1 - F, so Grönwall's inequality bounds I from the two bounds on F.
			least, most := (1-b.early)*survived(b.upper, time), (1+b.late)*survived(b.lower, time)
			lower, upper, known = max(b.lower*least-b.late, 0), min(b.upper*most+b.early, 1), true
		}
	}
	// Up to a horizon, the bounds are at least F apart, relative to F.
	isBest := enclosed(lower, upper).Within(a.options.Tolerance) || lower*lower > upper-lower
	if !known || !isBest && 2*fastest*time <= mostJumps {
		b, err := a.passage(time)
		if err != nil && !known {
			return ctmc.Value{}, err
		}
		if err == nil {
			lower, upper = max(lower, b.lower-min(b.spoilt*b.upper, b.mostSpoilt)), min(upper, b.upper)
		}
	}
	return enclosed(lower, upper).Probability(), nil
}

// survived is the mean time before both a failure at a constant rate and some horizon.
func survived(rate, horizon float64) float64 {
	if rate == 0 {
		return horizon
	}
	return -math.Expm1(-rate*horizon) / rate
}

func enclosed(lower, upper float64) ctmc.Value {
	v := ctmc.Value{Lower: lower * (1 - rounding), Upper: max(upper*(1+rounding), ctmc.Smallest), Mid: (lower + upper) / 2}
	if lower < ctmc.Smallest {
		v.Lower = 0
	}
	if math.IsInf(upper, 1) {
		v.Mid = v.Lower
	}
	return v
}

func (a *Analysis) inLongRun() (bounds, error) {
	if a.longRun == nil {
		b, err := a.passage(math.Inf(1))
		if err != nil {
			return b, err
		}
		a.longRun = &b
	}
	return *a.longRun, nil
}

// passage adds up the critical moves for a horizon, which may be infinite.
func (a *Analysis) passage(horizon float64) (bounds, error) {
	s := a.newSummation(horizon)
	moves, err := s.plan(a.moves, s.all.criticalMoves)
	if err != nil {
		return bounds{}, err
	}
	a.moves = moves
	if a.independent && math.IsInf(horizon, 1) {
		s.near = s.all.nearRates(a.cuts)
	}
	return s.sum(moves)
}
