package simulate

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/nonmarkov"
)

// Engine is the engine that simulates.
type Engine struct{}

// Name implements planner.Engine.
func (Engine) Name() string { return "simulation" }

// Check implements planner.Engine.
func (Engine) Check(t planner.Task, m petri.Measure) error {
	if m.Kind == petri.PerFlightHour && math.IsInf(t.Flights, 1) {
		return errLongPeriod
	}
	return checkPeriod(t.Net, m)
}

// Solve implements planner.Engine.
func (Engine) Solve(t planner.Task) []planner.Outcome {
	net := nonmarkov.ReduceDelays(t.Net)
	outcomes := make([]planner.Outcome, len(t.Measures))
	for i, m := range t.Measures {
		net, m := overMission(net, m, t.Flights)
		s, err := newSimulation(net, m, t.Simulation, t.Budget)
		var v ctmc.Value
		if err == nil {
			v, err = s.estimate()
		}
		outcomes[i] = planner.Outcome{Status: planner.Solved, Value: v, Sampled: true}
		if err != nil {
			outcomes[i] = planner.Failure(err)
		}
	}
	return outcomes
}

// simulation is the work on one measure.
type simulation struct {
	planner.Simulation
	work.Budget
	*model
	classes
	causes  *causes
	runners []*runner // by thread

	design  design
	start   snapshot // of a sample
	window  float64
	sampler *sampler // nil for plain simulation
	pilot   tally
	missing float64 // about the most that cut sets which are not forced may add, relative to the estimate

	spent   float64
	streams uint64
}

func newSimulation(net *petri.Net, m petri.Measure, settings planner.Simulation, budget work.Budget) (*simulation, error) {
	if m.Kind == petri.Throughput {
		m.Expr = petri.Bool(false)
	}
	compiled, err := compile(net, m.Expr)
	if err != nil {
		return nil, err
	}
	unsorted := newLayout(compiled)
	causes := findCauses(newMarking(unsorted), m)
	return &simulation{
		Simulation: settings, Budget: budget, causes: causes, runners: make([]*runner, max(budget.Threads, 1)),
		model: &model{layout: unsorted.withFailures(causes.leads), budget: budget, measure: m, calendar: structure.NewCalendar(net, nil)},
	}, nil
}

// runner gives the runner of a thread, which uses a sampler.
func (s *simulation) runner(thread int, by *sampler) *runner {
	if s.runners[thread] == nil {
		s.runners[thread] = s.newRunner()
	}
	if w := s.runners[thread]; w.sampler != by {
		w.use(by)
	}
	return s.runners[thread]
}

func (s *simulation) left() float64 { return s.Events - s.spent }

func (s *simulation) nextStream() uint64 {
	s.streams++
	return s.streams
}

func (s *simulation) estimate() (v ctmc.Value, err error) {
	var t tally
	err = s.chooseDesign()
	if value, ok := s.settled(s.measure.Kind); ok && err == nil {
		return ctmc.Exactly(value), nil
	}
	if err == nil {
		err = s.tune()
	}
	if err == nil {
		t, err = s.collect()
	}
	switch {
	case errors.Is(err, errStuck) && s.measure.Kind == petri.MTTF:
		v = ctmc.Exactly(math.Inf(1))
		v.Method = "simulation, a run ends without it"
		return v, nil
	case errors.Is(err, errStuck):
		return v, work.Stopf(work.Convergence,
			"a few runs come to an end and the rest go on, so the simulation cannot tell what the long run is")
	case errors.Is(err, errSpent) && t.n < fewestSamples:
		return v, work.Stopf(work.Convergence, "the runs are too long, or too slow to settle, for the limit of %g events", s.Events)
	case err != nil && !errors.Is(err, errSpent):
		if stop := work.AsStop(err); stop != nil && s.trusts(t) {
			stop.Cause += "; " + s.describe(s.value(t))
			err = stop
		}
		return v, err
	}
	v = s.value(t)
	if t.hits > 0 && !s.trusts(t) {
		return v, work.Stopf(work.Convergence,
			"the simulation reached its limit of %g events with too few hits for an interval", s.Events)
	}
	if t.hits > 0 && s.Insist && width(v) > s.Width {
		return v, work.Stopf(work.Convergence, "the simulation reached its limit of %g events; %s", s.Events, s.describe(v))
	}
	return v, nil
}

func (s *simulation) describe(v ctmc.Value) string {
	return fmt.Sprintf("with %g%% confidence the value lies between %.4g and %.4g", 100*s.Confidence, v.Lower, v.Upper)
}

// binary tells whether each sample is 0 or 1.
func (s *simulation) binary() bool {
	return s.sampler == nil && !s.isMeanOverMission() && (s.design == missions || s.design == endings && s.measure.Kind == petri.Steady)
}

// trusts tells whether the samples are enough for their interval to mean what it says.
func (s *simulation) trusts(t tally) bool {
	return t.n >= fewestSamples && t.hits > 0 && (s.binary() || t.effective() >= trustedHits) && !s.searchedTooLittle(t)
}

// searchedTooLittle tells whether a rare event has been found mostly by blind biasing, and with little effort.
func (s *simulation) searchedTooLittle(t tally) bool {
	chance := t.size / t.n
	if kind := s.measure.Kind; kind == petri.Steady || kind == petri.Mean {
		chance = t.size / t.length
	}
	return t.blind > blindShare*t.size && chance < blindBelow && t.effort < blindEffort
}

func width(v ctmc.Value) float64 {
	if v.Lower == v.Upper {
		return 0
	}
	return max(v.Upper-v.Mid, v.Mid-v.Lower) / math.Abs(v.Mid)
}

// collect takes rounds of samples until the interval is narrow enough. A round that runs out of
// events is left out whole, since the samples that it has finished are the short ones.
// Windows start afresh, four times as long, once their halves show that the runs have not settled.
func (s *simulation) collect() (t tally, err error) {
	var drift tally
	sampleEffort := s.pilot.effort / s.pilot.n
	for want := max(fewestSamples, min(firstRoundEffort/sampleEffort, firstRoundSamples)); ; {
		size := max(1, int(math.Ceil(min(want, 0.8*s.left()/sampleEffort)/batches)))
		round, err := s.takeRound(size, t.n/(t.n+want))
		if errors.Is(err, errSpent) && s.design != missions && s.design != endings {
			return tally{}, err // a run that is far longer than all others may outweigh them
		} else if err != nil {
			return t, err
		}
		t.join(round.tally)
		for _, y := range round.yields[:min(len(round.yields), firstStratum)] {
			t.blind += y.size
		}
		drift.join(round.drift)
		sampleEffort, want = round.effort/round.n, 3*t.n
		if s.sampler != nil { // each round is unbiased given those before it, so all can be pooled
			s.sampler = s.allocate(s.sampler, round, laterChange)
		}
		if drift.leans(3.5) {
			s.window, sampleEffort = 4*s.window, 4*sampleEffort
			t, drift, want = tally{}, tally{}, fewestSamples
			continue
		}
		if !s.searchedTooLittle(t) && t.hits > 0 {
			excess, lack := width(s.value(t))/s.Width, min(fewestHits, t.n/2)/t.effective()
			if excess <= 1 && lack <= 1 {
				return t, nil
			}
			if lack > 1 {
				lack = fewestHits / t.effective()
			}
			want = t.n * min(max(1.05*max(excess*excess, lack)-1, 0.05), 3)
		}
		if s.left() < s.Events/4 {
			return t, errSpent
		}
	}
}

// takeRound takes batches of so many samples each.
func (s *simulation) takeRound(size int, progress float64) (trial, error) {
	expected, scale := s.pilot.mean(), cmp.Or(s.pilot.size/s.pilot.n, 1)
	return s.runBatches(batches, s.sampler, s.left()/2, func(w *runner, t *trial) error {
		for i := 0; i < size && w.err == nil; i++ {
			o := s.sample(w)
			t.add(o.gain, o.length)
			t.addDeviation((o.gain - expected*o.length) / scale)
			if s.design == windows {
				t.drift.add(o.drift, 1)
			}
		}
		return s.Progress("simulating", 0, progress)
	})
}

// value gives the estimate with its interval. Without a hit, the estimate is the pessimistic bound.
func (s *simulation) value(t tally) ctmc.Value {
	v := ctmc.Value{Mid: t.mean(), Method: "simulation"}
	if s.sampler != nil {
		v.Method = "rare-event simulation"
	}
	unseen := t.unseen(s.Confidence) // what the main paths may have missed
	if k := s.measure.Kind; k == petri.MTTF || k == petri.Throughput || k == petri.Frequency {
		unseen *= t.n / t.length
	}
	switch {
	case t.hits == 0:
		v.Mid, v.Upper, v.Method = unseen, unseen, "simulation without a hit"
	case s.binary():
		v.Lower, v.Upper = t.binomial(s.Confidence)
	default:
		v.Lower, v.Upper = t.interval(s.Confidence)
		v.Upper += min(s.missing*math.Abs(v.Mid), unseen)
	}
	switch s.measure.Kind {
	case petri.Mean:
		return v
	case petri.MTTF:
		v.Mid, v.Lower, v.Upper = 1/v.Mid, 1/v.Upper, 1/max(v.Lower, 0)
		if t.length == 0 {
			v.Mid, v.Lower, v.Upper = 0, 0, 0
		}
	case petri.Steady, petri.At, petri.Within:
		v = v.Probability()
	}
	v.Lower = max(v.Lower, 0)
	return v
}
