package solve

import (
	"faultnet/solve/internal/delay"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/phase"
	"faultnet/solve/internal/regen"
)

// solveDelays is the engine for nets with delays that are not exponential. It declines the others.
func solveDelays(t engine.Task) []engine.Answer {
	if t.Net = delay.Reduce(t.Net); !delay.Any(t.Net) {
		return t.Solve(t)
	}
	if Method(t.Method) == Phases {
		return phase.Solve(t)
	}
	return engine.Chain(regen.Solve, phase.Solve)(t)
}
