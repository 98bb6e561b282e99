package safety

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/numeric"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
	"faultnet/transform"
)

// Advice is a value of one parameter that just meets a requirement, with all else as it is.
type Advice struct {
	Parameter string // or several test intervals that change together, with commas between their names
	Origin    petri.Origin
	From, To  float64 // To has three digits, and is rounded to the safe side
	// Result is the requirement's probability, solved again with the new value.
	Result solve.Result
}

// Advise gives each requirement that is not met its Advice, the smallest change first. If the
// context ends, it keeps what it has found and counts the rest as Untried. So it does in a large coupled
// model with all but the few most promising changes.
//
// A test interval is given as [LongestTestIntervals] finds it. If all requirements are met, the target gets those too.
func (a *Assessment) Advise(ctx context.Context) {
	ctx = work.WithStore(ctx)
	failed := slices.DeleteFunc(a.Requirements(), func(r *Requirement) bool {
		return r.Verdict == Met || r.Result.Err != nil || r.Result.Unknown
	})
	if len(failed) > 1 && failed[0].Level == 0 { // the parts cost less
		failed = slices.Concat(failed[1:], failed[:1])
	}
	for i, r := range failed {
		a.subject.progress("advice", i, len(failed))
		r.Advice, r.Untried = nil, 0
		adviser := &adviser{subject: a.subject, Requirement: r, piece: a.subject.Piece(r.measure)}
		if err := adviser.advise(ctx, len(failed)); err != nil {
			r.Untried = max(1, len(adviser.piece.Parameters))
		}
		adviser.adviseIntervals(ctx)
		slices.SortStableFunc(r.Advice, compareAdvice)
	}
	if r := a.System[0]; a.Verdict() == Met && len(a.subject.Calendar) > 0 {
		r.Advice, r.Untried = nil, 0
		(&adviser{subject: a.subject, Requirement: r, piece: a.subject.Piece(r.measure)}).adviseIntervals(ctx)
		slices.SortStableFunc(r.Advice, compareAdvice)
	}
}

func compareAdvice(a, b Advice) int {
	return cmp.Compare(math.Abs(math.Log(a.To/a.From)), math.Abs(math.Log(b.To/b.From)))
}

type adviser struct {
	*subject
	*Requirement
	piece *whatif.Piece
	// with gives the measure for another value of a parameter, and present that as the model stands.
	with    func(ctx context.Context, parameter int, value float64) (float64, error)
	present float64
}

// advise serves one of so many requirements.
func (a *adviser) advise(ctx context.Context, requirements int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	z := a.sizeOf(a.measure)
	if z.isCostly(a.Result) || z.isLarge() && (isNoisy(a.Result) || z.parameters*requirements > manyQuestions) {
		return a.adviseFromCutSets(ctx, requirements)
	}
	study, err := a.Study(ctx, a.measure)
	if err != nil {
		return err
	}
	a.with, a.present = study.With, study.Value()
	for _, p := range study.Parameters() {
		if !a.isAdjustable(p) || study.Least(p) > a.Limit {
			continue
		}
		value, err := a.search(ctx, p, a.Limit)
		if err == nil && !math.IsNaN(value) {
			err = a.roundAndVerify(ctx, p, value)
		}
		if err != nil {
			a.Untried++
		}
	}
	return nil
}

func (a *adviser) isAdjustable(p int) bool {
	return a.roles[p] != whole && a.Values[p] > 0 && !a.SetsTests(p) && !a.followsGroup(a.Parameters[p])
}

// followsGroup tells the rate of a common cause or of one of its members, which cannot be changed alone.
func (a *adviser) followsGroup(p petri.Parameter) bool {
	return slices.ContainsFunc(a.model.CommonCauses, func(g transform.CommonCause) bool {
		return p.Name == g.Name || slices.Contains(g.Members, strings.TrimSuffix(p.Name, ".independent"))
	})
}

// search gives the value at which the measure crosses a limit, or NaN if none within reach does.
// It works on logarithms, where most measures are close to a straight line.
func (a *adviser) search(ctx context.Context, p int, limit float64) (float64, error) {
	excess := func(logValue float64) (float64, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		value, err := a.with(ctx, p, min(math.Exp(logValue), a.ceiling(p)))
		return math.Log(value / limit), err
	}
	bad := numeric.Point{X: math.Log(a.Values[p]), Y: max(math.Log(a.present/limit), 1e-15)}
	halved, err := excess(bad.X - math.Ln2)
	if err != nil {
		return 0, err
	}
	factors := []float64{1e-15}
	if halved > bad.Y {
		factors = []float64{1e3, 1e9} // a far faster repair may be costly to solve
	} else if halved <= 0 {
		factors = []float64{0.5}
	}
	for _, factor := range factors {
		good := numeric.Point{X: math.Log(min(a.Values[p]*factor, a.ceiling(p)))}
		if good.Y, err = excess(good.X); err != nil {
			return 0, err
		}
		if good.Y <= 0 {
			x, err := numeric.Crossing(excess, bad, good, 1e-5)
			return math.Exp(x), err
		}
		bad = good
	}
	return math.NaN(), nil
}

// tries is the number of values that are solved for one parameter.
const tries = 3

// roundAndVerify rounds a value away from the model's, further if it must, until it meets the limit.
func (a *adviser) roundAndVerify(ctx context.Context, p int, value float64) error {
	for step := range tries {
		r, err := a.verify(ctx, p, threeDigits(value, value > a.Values[p], step))
		if err != nil || judge(r, a.Limit) == Met {
			return err
		}
	}
	a.Untried++
	return nil
}

// verify solves the model with a new value, and keeps that as advice if it meets the limit.
func (a *adviser) verify(ctx context.Context, p int, value float64) (solve.Result, error) {
	to := min(value, a.ceiling(p))
	r, err := a.solveWith(ctx, []int{p}, to)
	if err == nil && judge(r, a.Limit) == Met {
		a.keep([]int{p}, to, r)
	}
	return r, err
}

// solveWith solves the model with a new value for some parameters. The result's own error is returned too.
func (a *adviser) solveWith(ctx context.Context, parameters []int, value float64) (solve.Result, error) {
	net, measure, solver, values := a.Net.Net, a.measure, a.Whole, map[int]float64{}
	isWhole := a.IsMostOfNet(a.piece)
	if !isWhole {
		net, measure, solver = a.piece.Net, a.piece.Measure, solve.Solve
	}
	for _, p := range parameters {
		if !isWhole {
			p = slices.Index(a.piece.Parameters, p)
		}
		values[p] = value
	}
	settings := a.Settings
	settings.Progress = nil
	results, err := solver(ctx, whatif.With(net, values), []petri.Measure{measure}, settings)
	if err != nil {
		return solve.Result{}, err
	}
	return results[0], results[0].Err
}

// keep adds the advice to give one value to some parameters, which have one now.
func (a *adviser) keep(parameters []int, to float64, r solve.Result) {
	var names []string
	for _, p := range parameters {
		names = append(names, a.Parameters[p].Name)
	}
	r.Caveats = a.Result.Caveats
	first := parameters[0]
	a.Advice = append(a.Advice, Advice{strings.Join(names, ","), a.Parameters[first].Origin, a.Values[first], to, r})
}

// threeDigits rounds a positive number up or down, and then goes on by some steps of the last digit.
func threeDigits(x float64, up bool, steps int) float64 {
	exponent := int(math.Floor(math.Log10(x))) - 2
	digits := int(math.Floor(x/math.Pow10(exponent))) - steps
	if up {
		digits = int(math.Ceil(x/math.Pow10(exponent))) + steps
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprint(digits, "e", exponent), 64) // always a number
	return rounded
}
