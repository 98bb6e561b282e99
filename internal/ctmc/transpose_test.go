package ctmc

import (
	"math"
	"math/rand/v2"
	"testing"

	"faultnet/internal/work"
)

// The chain has blocks with and without codes, and one with more edges than two bytes count.
func TestGatheringOverTheTransposeIsScattering(t *testing.T) {
	const n, crowded = 3*worthCoding + 77, worthCoding + 300
	random := rand.New(rand.NewPCG(1, 2))
	c := &Chain{Rates: []float64{1, 0.5, 3, 7, 0.25}}
	x, want, states := make([]float64, n), make([]float64, n), make([]int32, n)
	starts, edges := []uint32{0}, []Edge(nil)
	for s := range n {
		x[s], states[s] = random.Float64(), int32(s)
		count := random.IntN(8)
		if s == crowded {
			count = 70000
		}
		for k := range count {
			e := Edge{int32((s + 1 + 1000*k) % n), uint32(k % len(c.Rates))}
			edges = append(edges, e)
			want[e.To] += x[s] * c.Rates[e.Label]
		}
		if starts = append(starts, uint32(len(edges))); len(starts) > BlockRows || s == n-1 {
			c.Append(Pack(starts, edges))
			starts, edges = starts[:1], edges[:0]
		}
	}
	for _, threads := range []int{1, 3} {
		budget := work.New(t.Context(), 0, nil)
		budget.Threads = threads
		in, got := c.transpose(budget, states, states, 0, func(int32) bool { return true }), make([]float64, n)
		in.gatherRows(0, x, got[:100])
		in.gatherRows(100, x, got[100:])
		for s := range got {
			if math.Abs(got[s]-want[s]) > 1e-14*want[s] {
				t.Fatalf("%d threads: state %d gets %v, want %v", threads, s, got[s], want[s])
			}
		}
	}
}
