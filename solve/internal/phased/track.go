package phased

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
	"faultnet/internal/structure"
	"faultnet/internal/work"
)

// reward is what a track gains: for each unit of time in a state, and for each state in which some tests find it.
// None is negative, and either may be nil.
type reward struct {
	rates   []float64
	atTests func(*jump) []float64
}

// process is what the tracks of one space and one reward share.
type process struct {
	*Space
	*evolver
	rates   []float64
	atTests map[*jump][]float64
	// period spans the common multiple of the intervals, and beat the shortest of several. Either may be nil.
	period, beat *cycle
}

// Track is the distribution of a net as time goes on. It is not safe for concurrent use, nor are its copies.
type Track struct {
	*process
	P       []float64
	now     float64
	pending bool // the tests of this instant are still to come
	gain    ctmc.Sum
}

// NewTrack starts at the time zero.
func (s *Space) NewTrack(m *Meter) *Track { return s.newTrack(m, reward{}) }

func (s *Space) newTrack(m *Meter, r reward) *Track {
	p := &process{Space: s, evolver: newEvolver(s.Chain, m), rates: r.rates}
	if r.atTests != nil {
		p.atTests = map[*jump][]float64{}
		for _, j := range s.jumps {
			p.atTests[j] = r.atTests(j)
		}
	}
	p.findCycles()
	t := &Track{process: p, P: make([]float64, s.Chain.States())}
	for _, mass := range s.Chain.Start {
		t.P[mass.State] += mass.P
	}
	return t
}

// Now gives the time that the track has reached.
func (t *Track) Now() float64 { return t.now }

// Fastest is the greatest rate out of any state.
func (t *Track) Fastest() float64 { return t.fastest }

// Set makes a track the same as another. It may be the zero Track.
func (t *Track) Set(other *Track) {
	own := t.P[:0]
	*t = *other
	own = append(own, other.P...)
	t.P = own
}

// Run goes on to a time, and through the tests that are due then.
func (t *Track) Run(to float64) error {
	if err := t.Approach(to); err != nil {
		return err
	}
	return t.test()
}

// ErrTooManyTests says that a time is too late for a schedule.
var ErrTooManyTests = work.Stopf(work.Convergence, "a test is made more than %g times, so its times cannot be told apart",
	structure.MostTests)

// Approach goes on to a time, but leaves the tests that are due then to come. It does nothing for an earlier time.
func (t *Track) Approach(to float64) error {
	if len(t.Calendar) > 0 && to > 4*structure.MostTests*t.Calendar[0].Interval {
		return ErrTooManyTests
	}
	mark, from := t.Done(), t.now
	for phases := 1; structure.Earlier(t.now, to); phases++ {
		if err := t.test(); err != nil {
			return err
		}
		if err := t.repeatCycles(to); err != nil {
			return err
		}
		next := t.Calendar.After(t.now)
		end, pending := next, true
		if structure.Earlier(to, next) {
			end, pending = to, false
		}
		gain, err := t.evolve(t.P, end-t.now, t.rates)
		if err == nil && phases > fewJumps {
			err = t.Project(mark, end-from, t.toWalk(to))
		}
		if err != nil {
			return err
		}
		t.gain.Add(gain)
		t.now, t.pending = end, pending
	}
	return nil
}

// toWalk gives the time that is to be gone through phase by phase, at the least.
func (t *Track) toWalk(to float64) float64 {
	if t.period != nil && !t.period.tooLarge {
		return min(to-t.now, t.period.Interval)
	}
	return to - t.now
}

var errCoincidence = work.Stopf(work.Convergence, "two tests are so close that it is unclear which comes first")

// due gives the tests that are pending.
func (t *Track) due() (*jump, error) {
	if j := t.jumps[dueAt(t.Calendar, t.now)]; j != nil {
		return j, nil
	}
	return nil, errCoincidence
}

// test makes the tests that are pending, if any.
func (t *Track) test() error {
	if !t.pending {
		return nil
	}
	j, err := t.due()
	if err != nil {
		return err
	}
	t.pending = false
	t.gain.Add(t.jump(j, t.P))
	return t.Add(workPerPhase/10 + float64(len(j.outcomes)))
}

func (p *process) jump(j *jump, distribution []float64) (gain float64) {
	if gains := p.atTests[j]; gains != nil {
		gain = floats.Dot(gains, distribution)
	}
	clear(p.buffer)
	for state, x := range distribution {
		if x > 0 {
			spread(p.buffer, x, j.from(state))
		}
	}
	copy(distribution, p.buffer)
	p.operations++
	return gain
}

// spread adds the outcomes of a state that has some probability.
func spread(sum []float64, x float64, outcomes []ctmc.Mass) {
	for _, to := range outcomes {
		sum[to.State] += max(x*to.P, possible)
	}
}

// EachPending visits the moves that the pending tests will make, with their probabilities. Without any, each state stays.
func (t *Track) EachPending(visit func(from, to int32, p float64)) (err error) {
	var j *jump
	if t.pending {
		j, err = t.due()
	}
	for state, x := range t.P {
		if j == nil {
			visit(int32(state), int32(state), x)
			continue
		}
		for _, to := range j.from(state) {
			visit(int32(state), to.State, x*to.P)
		}
	}
	return err
}

// Repeats tells whether two tracks have the same distribution, but for rounding.
func (t *Track) Repeats(other *Track) bool {
	const noise = 1e-14
	return slices.EqualFunc(t.P, other.P, func(a, b float64) bool { return math.Abs(a-b) <= noise*a })
}

// IsCertain tells whether only one state is possible.
func (t *Track) IsCertain() bool {
	return floats.Count(func(x float64) bool { return x > 0 }, t.P) == 1
}

// Rounding bounds the relative error that rounding has left in the distribution.
func (t *Track) Rounding() float64 { return t.operations * rounding }

// Bound puts bounds round a sum over distributions that has some relative error, and whose weights are about 1.
func Bound(sum, relative float64) ctmc.Value {
	if sum == 0 {
		return ctmc.Exactly(0)
	}
	return ctmc.Value{Mid: sum, Lower: max(sum*(1-relative)-missing, 0), Upper: sum*(1+relative) + missing}
}
