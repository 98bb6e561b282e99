package netio

import (
	"math"

	"faultnet/internal/structure"
)

// Limits of the GSPN analysis of PIPE 2.5 and PIPE 5.
const (
	PIPECut       = 1e-7    // both drop a path through vanishing markings at this rate
	PIPE2Places   = 31      // beyond this its hash of a marking overflows
	PIPE2Steps    = 100_000 // after so many vanishing markings behind one firing, it reports a timeless trap
	PIPE2Residual = 1e-5    // its iteration stops once inflow and outflow differ by less in every state
	PIPE2Fastest  = 1e7     // above this rate, rounding keeps that residual out of reach
	PIPE5Residual = 1e-6    // the same, as a share of the greatest exit rate plus 2
	PIPE5States   = 200     // from so many tangible markings on, it shows no results
	PIPE5Steps    = 1000    // as for PIPE 2.5
)

// PIPE2Confuses tells whether PIPE 2.5, which knows a tangible marking only by two hashes of 32 bits,
// takes two of them for the same or fails on a negative hash.
func PIPE2Confuses(g *structure.ReachabilityGraph) bool {
	const rows = 46567 // of its table
	seen := map[[2]int32]bool{}
	for _, s := range g.States {
		if s.Vanishing {
			continue
		}
		// Each hash is a binary number whose digits are the sums over ever fewer places, from one end or the other.
		var first, second, head, tail int32
		for _, tokens := range s.Marking {
			head, tail = head+tokens, tail+tokens
		}
		for p, tokens := range s.Marking {
			first, second = 2*first+head, 2*second+tail
			head, tail = head-s.Marking[len(s.Marking)-1-p], tail-tokens
		}
		if first < 0 {
			first += math.MaxInt32
		}
		key := [2]int32{first % rows, second}
		if first < 0 || seen[key] {
			return true
		}
		seen[key] = true
	}
	return false
}
