package solve

import (
	"faultnet/solve/internal/blocks"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/likely"
)

// structured puts the reductions that use the structure of a net in front of the other engines,
// where the method allows them.
func structured(rest engine.Engine) engine.Engine {
	return func(t engine.Task) []engine.Answer {
		switch Method(t.Method) {
		case Auto, Blocks:
			return blocks.Around(likely.Around(rest))(t)
		case Likelihood:
			return likely.Around(rest)(t)
		default:
			return rest(t)
		}
	}
}
