package timed

import (
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/graph"
)

// Rhythm looks for delays shorter than a bound that can follow each other so regularly, and for so
// long, that the net still keeps their beat at a time. A method that takes longer steps sees only the
// mean over a beat. It gives the shortest and the longest such delay, or zeros. It may find a rhythm
// that is not there.
func (g *Graph) Rhythm(time, bound float64) (shortest, longest float64, err error) {
	medians := make([]float64, len(g.Laws)) // zero unless the law can keep a beat
	for i, law := range g.Laws {
		if median := law.Median(); median < bound && law.Spread()*math.Sqrt(time/median) < median {
			medians[i], longest = median, max(longest, median)
		}
	}
	if longest == 0 {
		return 0, 0, nil
	}
	brisk := g.briskMoves(medians, math.Sqrt(time/longest)/longest)
	beating, beats := g.beating(brisk, medians)
	if beats == nil {
		return 0, 0, nil
	}
	// A beat that is soon lost does no harm. With one unit of mass in each state, the sum of the
	// times is more than the longest.
	var b ctmc.Builder
	var start []ctmc.Mass
	lost := int32(len(g.states))
	for s := range lost {
		for i, move := range g.states[s].moves {
			if beating[s] == 0 {
				break
			}
			if move.Clock >= 0 {
				move.Rate /= g.Laws[g.Clocks(s)[move.Clock].Law].Median()
			}
			if !brisk[s][i] || beating[move.To] != beating[s] {
				move.To = lost
			}
			b.Add(move.To, move.Rate)
		}
		if b.EndRow(); beating[s] != 0 {
			start = append(start, ctmc.Mass{State: s, P: 1})
		}
	}
	b.EndRow()
	stop := ctmc.NewSet(int(lost) + 1)
	stop.Add(lost)
	life, err := ctmc.MeanTime(b.Chain(start...), stop, ctmc.Options{Budget: g.budget, Tolerance: 0.1})
	if err == nil && 60*life.Mid < time {
		return 0, 0, nil
	}
	return slices.Min(beats), slices.Max(beats), g.budget.Err()
}

// briskMoves tells for each move whether it adds too little chance to blur a beat.
func (g *Graph) briskMoves(medians []float64, fast float64) [][]bool {
	brisk := make([][]bool, len(g.states))
	for s := range int32(len(g.states)) {
		var regular Mask
		for position, c := range g.Clocks(s) {
			if medians[c.Law] > 0 {
				regular |= 1 << position
			}
		}
		quick := g.Exit(s) > fast
		for _, move := range g.states[s].moves {
			prompt := quick && move.Clock < 0
			if move.Clock >= 0 {
				prompt = regular.Has(int(move.Clock)) || g.Laws[g.Clocks(s)[move.Clock].Law].Spread()*fast < 1
			}
			brisk[s] = append(brisk[s], !g.IsGoal(s) && (prompt || move.Kept&regular != 0))
		}
	}
	return brisk
}

// beating numbers the sets of states that brisk moves join in a loop with a regular delay in it,
// and lists those delays.
func (g *Graph) beating(brisk [][]bool, medians []float64) (sets []int, beats []float64) {
	next := make([][]int, len(g.states))
	for s := range next {
		for i, move := range g.states[s].moves {
			if brisk[s][i] {
				next[s] = append(next[s], int(move.To))
			}
		}
	}
	sets = make([]int, len(next))
	graph.Components(next, func(members []int, _ bool) {
		before := len(beats)
		for _, s := range members {
			sets[s] = members[0] + 1
		}
		for _, s := range members {
			for i, move := range g.states[s].moves {
				if brisk[s][i] && move.Clock >= 0 && sets[move.To] == sets[s] && medians[g.Clocks(int32(s))[move.Clock].Law] > 0 {
					beats = append(beats, medians[g.Clocks(int32(s))[move.Clock].Law])
				}
			}
		}
		for _, s := range members {
			if len(beats) == before {
				sets[s] = 0
			}
		}
	})
	return sets, beats
}

// Exit gives the total rate of the exponential moves of a state whose moves have been listed.
func (g *Graph) Exit(s int32) (rate float64) {
	for _, move := range g.states[s].moves {
		if move.Clock < 0 {
			rate += move.Rate
		}
	}
	return rate
}
