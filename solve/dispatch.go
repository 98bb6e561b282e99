package solve

import (
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/reuse"
)

// dispatch offers the measures of one cone to the engines that the method allows, in order.
func dispatch(t engine.Task) []engine.Answer {
	var engines []engine.Engine
	engines = append(engines, orDelays(reuse.Solve)) // the flat engine
	return structured(engine.Chain(engines...))(t)
}
