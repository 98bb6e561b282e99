package nonmarkov

import (
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// End appends the outcomes of an instant at which some clocks of a state end. Each move has its
// probability as the rate. If fired is not nil, it is told of each firing and its probability.
func (g *clockGraph) End(
	out []clockMove, s int32, due clockMask, fired func(state int32, position int, p float64),
) ([]clockMove, error) {
	clocks := g.Clocks(s)
	for now := []clockMove{{To: s, Rate: 1, Kept: 1<<len(clocks) - 1}}; len(now) > 0; {
		var next []clockMove
		for _, at := range now {
			err := g.endOne(clocks, at, due, fired, func(move clockMove) {
				if move.Kept&due == 0 {
					out = append(out, move)
				} else {
					next = merge(next, move)
				}
			})
			if err != nil {
				return nil, err
			}
		}
		now = next
		if len(now) > mostOrders {
			return nil, errTooManyClocks
		}
	}
	return out, nil
}

// endOne lets each clock that is still due after a move be the next to fire.
func (g *clockGraph) endOne(
	clocks []runningClock, at clockMove, due clockMask, fired func(int32, int, float64), visit func(clockMove),
) error {
	moves, err := g.Moves(at.To)
	left := at.Kept & due
	for origin, c := range clocks {
		if !left.Has(origin) {
			continue
		}
		position, share := g.Position(at.To, c.Transition), at.Rate/float64(left.Count())
		if fired != nil {
			fired(at.To, position, share)
		}
		for _, move := range moves {
			if int(move.Clock) == position {
				visit(g.follow(clocks, at, move, share))
			}
		}
	}
	return err
}

// follow joins a move to one before it, which left a state with some clocks.
func (g *clockGraph) follow(clocks []runningClock, first, second clockMove, share float64) clockMove {
	joined := clockMove{To: second.To, Rate: share * second.Rate}
	for origin, c := range clocks {
		if first.Kept.Has(origin) && g.Origin(first.To, second, c) >= 0 {
			joined.Kept |= 1 << origin
		}
	}
	return joined
}

func merge(moves []clockMove, move clockMove) []clockMove {
	if i := slices.IndexFunc(moves, func(m clockMove) bool { return m.To == move.To && m.Kept == move.Kept }); i >= 0 {
		moves[i].Rate += move.Rate
		return moves
	}
	return append(moves, move)
}

// Firings gives the rate at which a transition fires in the exponential moves out of a state.
func (g *clockGraph) Firings(s int32, transition int) (float64, error) {
	switch t := &g.Generator.Net.Transitions[transition]; {
	case structure.IsGeneral(*t):
		return 0, nil
	case t.Timing == petri.Exponential:
		return g.Generator.Rate(transition, g.Table.Marking(s))
	}
	total := 0.0
	for i := range g.Generator.Net.Transitions {
		if g.Generator.Net.Transitions[i].Timing != petri.Exponential {
			continue
		}
		rate, err := g.Generator.Rate(i, g.Table.Marking(s))
		if err == nil && rate > 0 {
			rate, err = g.following(s, i, rate, transition)
		}
		if err != nil {
			return 0, err
		}
		total += rate
	}
	return total, nil
}

// following gives the rate at which an immediate transition fires after a timed one.
func (g *clockGraph) following(s int32, timed int, rate float64, immediate int) (float64, error) {
	g.found.Reset()
	g.stepper.Counted, g.stepper.Firings = int32(immediate), 0
	err := g.stepper.Fire(timed, g.Table.Marking(s), rate, &g.found)
	g.stepper.Counted = -1
	return g.stepper.Firings, err
}

// FiringsAtEnd gives the mean number of firings of a transition in an instant as for End.
func (g *clockGraph) FiringsAtEnd(s int32, due clockMask, transition int) (float64, error) {
	timing := g.Generator.Net.Transitions[transition].Timing
	if timing == petri.Exponential || due == 0 {
		return 0, nil
	}
	var total float64
	var failure error
	_, err := g.End(nil, s, due, func(state int32, position int, p float64) {
		switch fired := int(g.Clocks(state)[position].Transition); {
		case fired == transition:
			total += p
		case timing == petri.Immediate && failure == nil:
			p, failure = g.following(state, fired, p, transition)
			total += p
		}
	})
	if err != nil {
		return 0, err
	}
	return total, failure
}
