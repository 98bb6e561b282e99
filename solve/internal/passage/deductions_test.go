package passage

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/work"
)

// inSeries gives independent copies of a model without reactions, of which any fails the whole.
func (m *model) inSeries(copies int) *model {
	whole := &model{top: vote{needed: 1}}
	var shifted func(vote) vote
	shifted = func(v vote) vote {
		v.part, v.operands = v.part+len(whole.parts), slices.Clone(v.operands)
		for i, operand := range v.operands {
			v.operands[i] = shifted(operand)
		}
		return v
	}
	for range copies {
		whole.top.operands = append(whole.top.operands, shifted(m.top))
		whole.parts = append(whole.parts, m.parts...)
	}
	return whole
}

// meanTimeInSeries integrates a power of the survival of one copy, on panels that halve from a horizon down.
func (m *model) meanTimeInSeries(t *testing.T, copies int, horizon float64) float64 {
	const panels, order = 16, 10
	chain, failed := m.chain()
	times, weights := make([]float64, panels*order), make([]float64, panels*order)
	for i := range panels {
		quad.Legendre{}.FixedLocations(times[i*order:][:order], weights[i*order:][:order], horizon/2*float64(min(panels-1-i, 1)), horizon)
		horizon /= 2
	}
	var queries []ctmc.Query
	for _, time := range times {
		queries = append(queries, ctmc.Query{Time: time, Set: failed})
	}
	values, err := ctmc.Transient(chain, failed, queries, ctmc.Options{Budget: work.New(t.Context(), 0, nil), Tolerance: 1e-10})
	if err != nil {
		t.Fatal(err)
	}
	sum := 0.0
	for i, v := range values {
		sum += weights[i] * math.Pow(1-v.Mid, float64(copies))
	}
	return sum
}

func TestMeanTimeOfManySubsystemsInSeries(t *testing.T) {
	deducted := 0
	for seed := range *seeds / 3 {
		r := rand.New(rand.NewPCG(seed, 16))
		one, copies := randomModel(r, []float64{1e-3, 3e-3, 1e-2}[seed%3], false), 20+r.IntN(200)
		a, err := one.inSeries(copies).analysis(t, 1e-3)
		if err != nil {
			continue // nothing is repaired
		}
		got, err := a.MeanTime()
		if planner.IsDeclined(err) || math.IsInf(got.Upper, 1) {
			continue
		}
		want := one.meanTimeInSeries(t, copies, 40*got.Upper)
		if err != nil || !(got.Lower <= want*(1+1e-8) && want*(1-1e-8) <= got.Upper) {
			t.Errorf("seed %d: got [%g, %g], %v; want %g", seed, got.Lower, got.Upper, err, want)
		}
		if a.longRun.afterFailure > 0 {
			deducted++
		}
	}
	if deducted < int(*seeds/15) {
		t.Errorf("only %d bounds allow for far failures", deducted)
	}
}

// These pairs fail the system after about 40 repair times. The first of those is nearly free of failures, which adds 2.5%.
func TestMeanTimeAllowsForTheFirstRepairTime(t *testing.T) {
	const copies, lambda, mu = 2000, 2.5e-4, 0.1
	pair := &model{}
	pair.top = *atLeast(2, pair.unit(nil, lambda, mu), pair.unit(nil, lambda, mu))
	a, err := pair.inSeries(copies).analysis(t, 1e-3)
	if err != nil {
		t.Fatal(err)
	}
	got, err := a.MeanTime()
	want := pair.meanTimeInSeries(t, copies, 40*mu/(2*copies*lambda*lambda))
	if err != nil || !(got.Lower <= want && want <= got.Upper) || !got.Within(0.005) {
		t.Errorf("got [%g, %g], %v; want bounds within 0.5%% of %g", got.Lower, got.Upper, err, want)
	}
}

// A shared part is in a cut set with each unit of many pairs. The count of the pairs with one unit down is a Markov chain.
func TestMeanTimeOfPairsWithASharedPart(t *testing.T) {
	const copies, lambda, mu, sharedRepair = 600, 5e-4, 0.1, 0.03
	for _, sharedFailure := range []float64{1e-7, 1e-5, 1e-4, 1e-3} {
		m := &model{top: vote{needed: 1}}
		shared := m.unit(nil, sharedFailure, sharedRepair)
		for range copies {
			a, b := m.unit(nil, lambda, mu), m.unit(nil, lambda, mu)
			m.top.operands = append(m.top.operands, *atLeast(2, a, b, shared))
		}
		const sharedDown, failed = copies + 1, copies + 2
		var b ctmc.Builder
		for down := range int32(copies + 1) {
			if down == 0 {
				b.Add(sharedDown, sharedFailure)
			} else {
				b.Add(down-1, float64(down)*mu)
				b.Add(failed, float64(down)*lambda+sharedFailure)
			}
			if down < copies {
				b.Add(down+1, float64(copies-down)*2*lambda)
			}
			b.EndRow()
		}
		b.Add(0, sharedRepair)
		b.Add(failed, copies*2*lambda)
		b.EndRow()
		b.EndRow()
		goal := ctmc.SetOf(failed+1, func(state int32) bool { return state == failed })
		want, err := ctmc.MeanTime(b.Chain(ctmc.Mass{P: 1}), goal, ctmc.Options{Budget: work.New(t.Context(), 0, nil), Tolerance: 1e-10})
		if err != nil {
			t.Fatal(err)
		}
		a, err := m.analysis(t, 1e-3)
		if err != nil {
			t.Fatal(err)
		}
		got, err := a.MeanTime()
		if err != nil || !(got.Lower <= want.Upper && want.Lower <= got.Upper) {
			t.Errorf("with %g: got [%g, %g], %v; want %g", sharedFailure, got.Lower, got.Upper, err, want.Mid)
		}
	}
}
