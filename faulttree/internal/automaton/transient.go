package automaton

import (
	"cmp"
	"math"
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/work"
)

// mostSweeps bounds the edges visited by an iteration under open choices.
const mostSweeps = 20_000_000_000

// backward carries the values of all states from the time asked about back to the start. Within a
// step the policy is fixed, and uniformisation is exact; a step is shortened until the policy is
// still nearly the best at its end (after Buchholz and Schulz 2011).
type backward struct {
	*Solver
	d       direction
	fastest float64
	moves   []float64 // of each timed state, its total rate
	policy  []int
	effort  int
	stuck   bool
}

func (s *Solver) transient(set ctmc.Set, time float64, d direction, o ctmc.Options) (ctmc.Value, error) {
	b := &backward{Solver: s, d: d, moves: make([]float64, s.States()), policy: make([]int, s.States())}
	v := make([]float64, s.States())
	for state, timed := range s.timed {
		if set.Has(int32(state)) {
			v[state] = 1
		}
		if timed {
			b.moves[state] = total(s.Edges(state))
			b.fastest = max(b.fastest, b.moves[state])
		}
	}
	b.choose(v)
	jumps, lost := b.fastest*time, 0.0
	longest := min(jumps/32, 16)
	for left, step := jumps, longest/64; left > 0; {
		if b.stuck || b.effort > mostSweeps || jumps*float64(s.Size()) > mostSweeps || o.Err() != nil {
			return ctmc.Value{}, cmp.Or(o.Err(), error(work.Stopf(work.Convergence, "the model is too large and too stiff for a transient solution under open choices")))
		}
		step = min(step, left)
		allowed := o.Tolerance / 4 * max(step/jumps, 1e-4)
		next, regret := b.advance(v, step)
		if regret > allowed { // choices that tie at the start of a step are best judged by its end
			next, regret = b.advance(v, step)
		}
		if regret > allowed && step > 1e-14*jumps {
			step /= 2
			b.choose(v)
			continue
		}
		v, left, lost = next, left-step, lost+regret
		step = min(2*step, longest)
	}
	return Estimate(v[0], v[0]*(lost+min(1e-10, o.Tolerance/4)), "uniformisation with a policy for each step"), nil
}

// choose makes the policy the best for some values, and settles them by it.
func (b *backward) choose(v []float64) {
	b.stuck = b.stuck || !b.settle(v, func(state int) (value float64) {
		b.policy[state], value = b.best(state, v, b.d)
		return value
	})
}

func (b *backward) follow(v []float64) {
	b.stuck = b.stuck || !b.settle(v, func(state int) float64 { return dot(b.choice(b.policy[state]), v) })
}

// advance goes back by a mean number of jumps under the policy, which it then renews. It estimates
// the relative loss from keeping the policy.
func (b *backward) advance(from []float64, jumps float64) (sum []float64, regret float64) {
	v, next := slices.Clone(from), make([]float64, len(from))
	sum = make([]float64, len(from))
	weight := math.Exp(-jumps)
	for k, matters := 1.0, true; ; k++ {
		matters = false
		for state, x := range v {
			sum[state] += weight * x
			matters = matters || weight*x > 1e-17*sum[state]
		}
		if weight *= jumps / k; weight == 0 || !matters && weight < 1e-17 && k > jumps {
			break
		}
		b.follow(v)
		for state, timed := range b.timed {
			if timed {
				next[state] = (dot(b.Edges(state), v) + (b.fastest-b.moves[state])*v[state]) / b.fastest
			}
		}
		v, next, b.effort = next, v, b.effort+b.Size()
	}
	b.follow(sum)
	kept := slices.Clone(sum)
	b.choose(sum)
	for state, x := range sum {
		if gap := math.Abs(x - kept[state]); gap > 1e-14*x && max(x, kept[state]) > ctmc.Smallest {
			regret = max(regret, gap/max(x, kept[state]))
		}
	}
	return sum, regret * min(jumps, 1)
}
