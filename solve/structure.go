package solve

import (
	"faultnet/solve/internal/blocks"
	"faultnet/solve/internal/engine"
)

// structured puts the reductions that use the structure of a net in front of the other engines,
// where the method allows them.
func structured(rest engine.Engine) engine.Engine {
	return func(t engine.Task) []engine.Answer {
		if method := Method(t.Method); method != Auto && method != Blocks {
			return rest(t)
		}
		return blocks.Around(rest)(t)
	}
}
