package solve

import (
	"errors"

	"faultnet/internal/work"
	"faultnet/solve/internal/delay"
	"faultnet/solve/internal/engine"
	"faultnet/solve/internal/phase"
	"faultnet/solve/internal/regen"
)

// orDelays makes an engine that leaves Markov chains to another, and solves the nets with delays that
// are not exponential itself.
func orDelays(markovian engine.Engine) engine.Engine {
	return func(t engine.Task) []engine.Answer {
		if !delay.Any(t.Net) {
			return markovian(t)
		}
		if t.Net = delay.Reduce(t.Net); !delay.Any(t.Net) {
			return t.Solve(t)
		}
		if Method(t.Method) == Phases {
			return phase.Solve(t)
		}
		return retry(t, regen.Solve(t), phase.Solve)
	}
}

// retry offers another engine the measures that were declined or did not converge. A limit that the
// user has set would stop that engine too.
func retry(t engine.Task, answers []engine.Answer, next engine.Engine) []engine.Answer {
	var open []int
	for i, a := range answers {
		if errors.Is(a.Err, engine.ErrDeclined) || work.Reached(a.Err, work.Convergence) {
			open = append(open, i)
		}
	}
	if open != nil {
		for i, a := range next(t.Only(open)) {
			answers[open[i]] = a
		}
	}
	return answers
}
