package phased

import (
	"math"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
)

// embedded is the chain of the states in which periods begin. Its rates are the probabilities of one period,
// so it stays in a state as long, on average, as the number of periods that begin there in a row.
type embedded struct {
	*ctmc.Chain
	states []int32
	rows   []*row
}

// embed goes on to the start of a period, and gives the chain from there.
func (t *Track) embed() (*embedded, error) {
	if t.period == nil {
		return nil, errTooLong
	}
	if err := t.Run(t.period.First); err != nil {
		return nil, err
	}
	states, err := t.period.close(t.P, mostCycleStates)
	if err != nil {
		return nil, err
	}
	if states == nil {
		return nil, errTooLong
	}
	e, numbers := &embedded{states: states}, map[int32]int32{}
	var start []ctmc.Mass
	for i, state := range states {
		numbers[state], e.rows = int32(i), append(e.rows, t.period.rows[0][state])
		if t.P[state] > 0 {
			start = append(start, ctmc.Mass{State: int32(i), P: t.P[state]})
		}
	}
	var b ctmc.Builder
	for _, r := range e.rows {
		for _, to := range r.outcomes {
			b.Add(numbers[to.State], to.P)
		}
		b.EndRow()
	}
	e.Chain = b.Chain(start...)
	return e, nil
}

// errUnderflow says that a result may hang on a probability which is only known to be above zero.
var errUnderflow = work.Stopf(work.Convergence, "the probabilities in the model span too wide a range")

// leavesByUnderflow tells whether some state of the chain is left so seldom that the rate is unknown.
func (e *embedded) leavesByUnderflow() bool {
	for state := range int32(len(e.states)) {
		if exit := e.Exit(state); exit > 0 && exit < missing/rounding {
			return true
		}
	}
	return false
}

// gain adds up what the periods gain, if so many begin in each state.
func (e *embedded) gain(d ctmc.Distribution) (sum float64) {
	for i := range d.Support.All() {
		sum += max(d.P[i], possible) * e.rows[i].gain
	}
	return sum
}

// longRunMean gives the mean gain for each unit of time.
func (t *Track) longRunMean(o ctmc.Options) (ctmc.Value, error) {
	e, err := t.embed()
	if err != nil {
		return ctmc.Value{}, err
	}
	if e.leavesByUnderflow() {
		return ctmc.Value{}, errUnderflow
	}
	d, err := ctmc.LongRun(e.Chain, nil, o)
	if err != nil {
		return ctmc.Value{}, err
	}
	v := Bound(e.gain(d)/t.period.Interval, d.Relative+t.Rounding())
	v.Estimated = d.Estimated
	return v, nil
}

// meanTime gives the gain until a state that stops is reached.
func (t *Track) meanTime(o ctmc.Options) (ctmc.Value, error) {
	e, err := t.embed()
	if err != nil {
		return ctmc.Value{}, err
	}
	stopped := ctmc.SetOf(len(e.states), func(i int32) bool { return t.stopped.Has(e.states[i]) })
	d, err := ctmc.Sojourn(e.Chain, stopped, o)
	if err != nil {
		return ctmc.Value{}, err
	}
	if d.P == nil {
		return ctmc.Exactly(math.Inf(1)), nil
	}
	sum := t.gain.Total() + e.gain(d)
	if !(sum/t.period.Interval < rounding/missing) {
		return ctmc.Value{}, errUnderflow
	}
	v := Bound(sum, d.Relative+t.Rounding())
	v.Estimated = d.Estimated
	return v, nil
}

var errInStep = planner.Decline("a module may take more than one period to repeat itself")

// Settle gives a new track the distribution that recurs in the long run, with its accuracy. The track's time is
// afterwards no later than the Start of its calendar and one Period.
func (t *Track) Settle(o ctmc.Options) (ctmc.Accuracy, error) {
	e := &embedded{Chain: t.Chain}
	if len(t.Calendar) > 0 {
		var err error
		if e, err = t.embed(); err != nil {
			return ctmc.Accuracy{}, err
		}
	}
	d, err := ctmc.LongRun(e.Chain, nil, o)
	switch {
	case err != nil:
		return ctmc.Accuracy{}, err
	case e.leavesByUnderflow():
		return ctmc.Accuracy{}, errUnderflow
	case e.rows != nil && !e.isAperiodic(d.Support):
		return ctmc.Accuracy{}, errInStep
	}
	clear(t.P)
	for i := range d.Support.All() {
		state := i
		if e.states != nil {
			state = e.states[i]
		}
		t.P[state] = max(d.P[i], possible)
	}
	return d.Accuracy, nil
}

// isAperiodic is true only if the distribution at the start of a period converges. It does if each state that recurs
// can follow itself, or leads to one that can.
func (e *embedded) isAperiodic(recurrent ctmc.Set) bool {
	stays := make([]bool, len(e.states))
	for i, r := range e.rows {
		for _, to := range r.outcomes {
			stays[i] = stays[i] || to.State == e.states[i]
		}
	}
	for i := range recurrent.All() {
		found := stays[i]
		for edge := range e.Edges(i) {
			found = found || stays[edge.To]
		}
		if !found {
			return false
		}
	}
	return true
}

// Stretch is what a run up to some time says about a value: that is Known + Weight * Rate, if the rate of the last
// stretch lasts.
type Stretch struct {
	Known, Rate ctmc.Value
	Weight      float64
}

// Extrapolate estimates a value from stretches of time that double. The function goes through one, from a time to a
// later one. The first begins at start, and none passes the horizon.
func Extrapolate(
	c structure.Calendar, start, horizon float64, m *Meter, tolerance float64, through func(from, to float64) (Stretch, error),
) (ctmc.Value, error) {
	const (
		peak   = 4 // about the greatest ratio of a sawtooth to its mean
		margin = 2 // on the change from one stretch to the next
	)
	length := c[len(c)-1].Interval
	if period := c.Period(); period < fewJumps*length {
		length = period
	}
	length *= math.Ceil(max(c.Start()-start, length) / length)
	var best ctmc.Value
	last, mark := math.NaN(), m.Done()
	for from, round := start, 0; from+length <= horizon; round++ {
		s, err := through(from, from+length)
		if err != nil {
			return best, err
		}
		doubt := margin*math.Abs(s.Rate.Mid-last) + s.Rate.Mid*peak*c.Unevenness(length)
		if round > 2 && doubt < math.Inf(1) && s.Rate.Mid > 0 {
			best = ctmc.Value{
				Mid: s.Known.Mid + s.Weight*s.Rate.Mid, Estimated: true,
				Lower: s.Known.Lower + s.Weight*max(s.Rate.Lower-doubt, 0), Upper: s.Known.Upper + s.Weight*(s.Rate.Upper+doubt),
			}
			best.Lower, best.Upper = min(best.Lower, best.Mid*(1-tolerance/4)), max(best.Upper, best.Mid*(1+tolerance/4))
		}
		from += length
		last, length = s.Rate.Mid, from-start
		spent := m.Done() - mark
		isLast := spent > extrapolationWork/2 || m.Expect(2*spent) != nil || 2*from > structure.MostTests*c[0].Interval
		if isLast || best.Estimated && best.Within(tolerance) {
			break
		}
	}
	if !best.Estimated {
		return best, errTooLong
	}
	return best, nil
}
