package decompose

import (
	"math"
	"math/rand/v2"
	"testing"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
)

// member fails in two stages. Its label is 1 while it has failed.
func member(rates [4]float64) *labelledChain {
	var b ctmc.Builder
	b.Add(1, rates[0])
	b.EndRow()
	b.Add(0, rates[1])
	b.Add(2, rates[2])
	b.EndRow()
	b.Add(0, rates[3])
	b.EndRow()
	return labelChain(b.Chain(ctmc.Mass{P: 1}), []int32{0, 0, 1})
}

// vote counts the members that have failed, up to k.
func vote(k int32, members [][4]float64, ranges intervalLumper, minimise bool) *labelledChain {
	chain := unitChain(0)
	for _, rates := range members {
		next := member(rates)
		if ranges != nil {
			ranges.Adopt(next)
		}
		if chain = productChain(chain, next, func(a, b int32) int32 { return min(a+b, k) }, k, 1<<20, nil); minimise {
			chain = chain.Minimal()
		}
	}
	return chain
}

func TestLikeMembersAreCounted(t *testing.T) {
	const n, k = 60, 3
	members := make([][4]float64, n)
	for i := range members {
		members[i] = [4]float64{0.1, 1.0 / 3, 0.7, math.Pi} // whose multiples all round
	}
	// With f failed, from 0 to n-f of the others are upset; and there is the end.
	if got, want := len(vote(k, members, nil, true).Labels), (n+1)+n+(n-1)+1; got != want {
		t.Errorf("got %d states, want %d", got, want)
	}
}

func TestRangesHoldTheValueOfTheWholeProduct(t *testing.T) {
	o := ctmc.Options{Budget: work.New(t.Context(), 0, nil), Tolerance: 1e-11}
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 2))
		spread, k, time := []float64{0, 1e-4, 2}[seed%3], int32(1+r.IntN(3)), 30*r.Float64()
		typical, members := [4]float64{math.Pow(10, -4*r.Float64()), 3 * r.Float64(), r.Float64(), 0.1 + r.Float64()}, make([][4]float64, 4)
		for i := range members {
			for j, rate := range typical {
				members[i][j] = rate * (1 + spread*r.Float64())
			}
		}
		whole, ranged := vote(k, members, nil, false), vote(k, members, intervalLumper{}, true)
		mean, err := ctmc.MeanTime(whole.Markov(), whole.With(k), o)
		if err != nil {
			t.Fatal(err)
		}
		within, err := ctmc.Transient(whole.Markov(), nil, []ctmc.Query{{Time: time, Set: whole.With(k)}}, o)
		if err != nil {
			t.Fatal(err)
		}
		for _, pair := range [][2]ctmc.Value{{mean, ranged.MeanTime(k)}, {within[0], ranged.Within(k, time, o.Budget)}} {
			exact, bounds := pair[0], pair[1]
			if !(bounds.Lower <= exact.Upper && exact.Lower <= bounds.Upper) || spread < 1 && !bounds.Within(1e-8+100*spread) {
				t.Errorf("seed %d: got %+v, want close bounds round %g", seed, bounds, exact.Mid)
			}
		}
	}
}
