package cause

import (
	"context"
	"math"
	"runtime"
	"slices"

	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// unshared hides a context's store, so that no result depends on which thread was first.
type unshared struct{ context.Context }

func (unshared) Value(any) any { return nil }

// inParallel prepares some jobs one after another, and does them on all threads.
func (x *Expansion) inParallel(ctx context.Context, stage string, count int, prepare func(i int) (job func())) error {
	const batch = 128 // limits the pieces in memory
	budget := work.Budget{Threads: x.Settings.Threads}
	if budget.Threads == 0 {
		budget.Threads = runtime.GOMAXPROCS(0)
	}
	for first := 0; first < count && ctx.Err() == nil; first += batch {
		if x.Settings.Progress != nil {
			x.Settings.Progress(solve.Progress{Stage: stage, Solved: first, Measures: count})
		}
		jobs := make([]func(), min(batch, count-first))
		for i := range jobs {
			jobs[i] = prepare(first + i)
		}
		budget.Parallel(len(jobs), func(_, i int) { jobs[i]() })
	}
	return ctx.Err()
}

// solvePiece gives up on a piece that is not small.
func solvePiece(ctx context.Context, net *petri.Net, m petri.Measure) (probability Interval, ok bool) {
	settings := solve.Settings{Precision: piecePrecision, MaxStates: pieceStates, Threads: 1}
	results, err := solve.Solve(unshared{ctx}, net, []petri.Measure{m}, settings)
	if err != nil || results[0].Err != nil {
		return Interval{}, false
	}
	hours := whatif.Hours(net, m)
	return Interval{results[0].Lower * hours, results[0].Upper * hours}, true
}

func (x *Expansion) solveTerms(ctx context.Context, terms []*term) error {
	return x.inParallel(ctx, "cut sets", len(terms), func(i int) func() {
		t, piece := terms[i], x.alone(terms[i].causes)
		quantified := !slices.ContainsFunc(t.causes, func(c int) bool { return x.Causes[c].Unquantified })
		return func() {
			// A candidate that does not suffice keeps its estimate, which stands for the larger sets that do.
			if p, ok := solvePiece(ctx, piece.Net, piece.Measure); ok && (p.Upper > 0 || !quantified) {
				t.probability, t.solved = p, true
			}
		}
	})
}

// differentiate gives each solved term its slopes.
func (x *Expansion) differentiate(ctx context.Context, only *int) error {
	terms := x.solvedTerms()
	return x.inParallel(ctx, "sensitivities", len(terms), func(i int) func() {
		t := terms[i]
		d := difference{piece: x.alone(t.causes), values: x.Values, base: t.probability, zeroStep: relativeStep * x.scale()}
		var own, others, schedules []int
		for local, p := range d.piece.Parameters {
			machines, _ := x.machinesUsing(p)
			isOwn := slices.ContainsFunc(t.causes, func(c int) bool { return slices.Contains(machines, x.machineOf(c)) })
			switch {
			case only != nil && p != *only:
			case x.SetsTests(p):
				schedules = append(schedules, local)
			case isOwn || only != nil || x.Values[p] == 0:
				own = append(own, local)
			default:
				others = append(others, local)
			}
		}
		return func() {
			t.slopes = map[int]Interval{}
			if joint, ok := d.jointChange(ctx, others); ok && (joint <= relativeStep*t.probability.Upper ||
				t.probability.Upper < ownSlopes*x.probability.Lower) {
				for _, local := range others {
					p := d.piece.Parameters[local]
					t.slopes[p] = Interval{-joint / math.Abs(x.Values[p]), joint / math.Abs(x.Values[p])}
				}
				others = nil
			}
			for _, local := range schedules {
				t.slopes[d.piece.Parameters[local]] = d.slopeByTests(ctx, local)
			}
			if x.focus.ByTime {
				t.slopes[byTime] = d.slopeByTime(ctx)
			}
			for _, local := range slices.Concat(own, others) {
				t.slopes[d.piece.Parameters[local]] = d.slope(ctx, local)
			}
		}
	})
}

// scale is a noticeable change of a parameter that is zero.
func (x *Expansion) scale() float64 {
	if x.smallest == 0 {
		x.smallest = min(x.SmallestValue(), 1/x.mission)
	}
	return x.smallest
}

// difference takes difference quotients on one piece.
type difference struct {
	piece    *whatif.Piece
	values   []float64 // of the whole net's parameters
	base     Interval
	zeroStep float64
}

// slope steps down, which keeps a probability below 1.
func (d difference) slope(ctx context.Context, local int) Interval {
	value := d.values[d.piece.Parameters[local]]
	step := -relativeStep * value
	if value == 0 {
		step = d.zeroStep
	}
	return d.quotient(ctx, whatif.With(d.piece.Net, map[int]float64{local: value + step}), d.piece.Measure, step)
}

// slopeByTests halves a parameter that sets the times of tests, which keeps a common multiple with the other intervals.
// The slope lies between that of the secant and that of a power law through both points.
func (d difference) slopeByTests(ctx context.Context, local int) Interval {
	value := d.values[d.piece.Parameters[local]]
	moved, ok := solvePiece(ctx, whatif.With(d.piece.Net, map[int]float64{local: value / 2}), d.piece.Measure)
	if !ok || value == 0 {
		return Interval{math.Inf(-1), math.Inf(1)}
	}
	slope := d.base.minus(moved).Over(Interval{value / 2, value / 2})
	if power := math.Log2(d.base.Upper/moved.Upper) * d.base.Upper / value; math.Abs(power) < math.Inf(1) {
		slope = slope.Hull(Interval{power, power})
	}
	return slope.Times(Interval{1 / trendMargin, trendMargin})
}

func (d difference) slopeByTime(ctx context.Context) Interval {
	shorter, step := d.piece.Measure, -relativeStep*d.piece.Measure.Time
	shorter.Time += step
	return d.quotient(ctx, d.piece.Net, shorter, step)
}

func (d difference) quotient(ctx context.Context, net *petri.Net, m petri.Measure, step float64) Interval {
	moved, ok := solvePiece(ctx, net, m)
	if !ok {
		return Interval{math.Inf(-1), math.Inf(1)}
	}
	slope := moved.minus(d.base).Estimate().Scaled(1 / step)
	// Close to 1 a probability bends as its hazard grows.
	slope.Error += (2 + hazard(d.base.Upper)) * relativeStep * math.Abs(slope.Value)
	return Around(slope)
}

// jointChange bounds the slope times the value of each of some parameters, from one solution. It takes them
// all to act in one direction, as repair rates do. Their steps differ, so that no common factor cancels.
func (d difference) jointChange(ctx context.Context, locals []int) (float64, bool) {
	if len(locals) < 2 {
		return 0, false
	}
	const step = 10 * relativeStep
	values := map[int]float64{}
	for i, local := range locals {
		values[local] = d.values[d.piece.Parameters[local]] * (1 - step*(1+0.1*float64(i)/float64(len(locals))))
	}
	moved, ok := solvePiece(ctx, whatif.With(d.piece.Net, values), d.piece.Measure)
	change := moved.minus(d.base)
	return max(change.Upper, -change.Lower) / step, ok
}

// machinesUsing lists the machines whose transitions use a parameter. If one of them has no faults, as
// with a crew or the modes of a system, the parameter may count everywhere.
func (x *Expansion) machinesUsing(parameter int) (machines []int, everywhere bool) {
	machines = x.usersOf(parameter).machines
	return machines, len(machines) == 0 || slices.ContainsFunc(machines, func(m int) bool { return x.faultsOf[m] == nil })
}

// users are the machines and the faults that depend on a parameter.
type users struct {
	machines, faults []int
	onlyRates        bool // it is a factor in the rates of those faults, and nothing else
}

func (x *Expansion) usersOf(parameter int) users {
	if parameter == byTime {
		return users{}
	}
	if x.users == nil {
		x.users = make([]users, len(x.Parameters))
		for _, transition := range x.Affecting(x.measure.Expr) {
			t := &x.Transitions[transition]
			c, isCause := x.causeOf[transition]
			open := structure.LeafIndices(petri.OpParam, append([]*petri.Expr{t.Rate}, t.Delay...)...)
			for ; len(open) > 0; open = open[1:] {
				u := &x.users[open[0]]
				isRate := isCause && x.faults[c] && t.Timing == petri.Exponential && parameterOf(t) == open[0]
				u.onlyRates = isRate && (u.onlyRates || u.machines == nil)
				u.machines = append(u.machines, x.ofTransition[transition])
				if isCause && x.faults[c] && !slices.Contains(u.faults, c) {
					u.faults = append(u.faults, c)
				}
				open = append(open, structure.LeafIndices(petri.OpParam, x.Parameters[open[0]].Value)...)
			}
		}
	}
	return x.users[parameter]
}
