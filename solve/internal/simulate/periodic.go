package simulate

import (
	"math"
	"slices"

	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/solve/internal/nonmarkov"
	"faultnet/solve/internal/phased"
)

// A periodic transition has a clock like a fixed delay, which runs from the moment at which it gains concession to the
// next time of its schedule. A test that would find nothing therefore costs nothing.

// mostWindowIntervals limits the common period, in longest intervals, of which each window of a long run takes a multiple.
const mostWindowIntervals = 1e4

var errLongPeriod = planner.Decline("the test intervals have no common multiple that a simulation of the long run could cover")

func checkPeriod(net *petri.Net, m petri.Measure) error {
	c := structure.NewCalendar(net, nil)
	if len(c) == 0 || m.Kind.HasTime() || m.Kind == petri.MTTF {
		return nil
	}
	if c.Period() > mostWindowIntervals*c[len(c)-1].Interval {
		return errLongPeriod
	}
	return nil
}

// overMission restates a mean over time as the long-run measure with the same reward, and gives it the time of a mission.
func overMission(net *petri.Net, m petri.Measure, flights float64) (*petri.Net, petri.Measure) {
	switch m.Kind {
	case petri.Average:
		m.Kind = petri.Steady
	case petri.PerHour:
		m.Kind = petri.Frequency
	case petri.PerFlightHour:
		net, m.Transition = phased.CountingFlights(net, m)
		m.Kind, m.Time = petri.Throughput, flights*m.Time
	case petri.At, petri.Within:
	default:
		m.Time = 0
	}
	return net, m
}

// isMeanOverMission tells whether a sample is the gain of a whole mission, for each unit of its time.
func (md *model) isMeanOverMission() bool { return md.measure.Time > 0 && !md.measure.Kind.HasTime() }

// fillsItsRange tells whether the missions of a pilot run gain so much of what they could that a rare one cannot
// outweigh them. A hit says that little where it may be brief.
func (md *model) fillsItsRange(pilot tally) bool {
	const share = 0.01
	return !md.isMeanOverMission() || md.measure.Kind != petri.Steady || pilot.mean() > share
}

// date gives the time since the start of the net, by which the tests go.
func (w *runner) date() float64 { return w.origin + w.now.high }

func (w *runner) isTest(t int32) bool { return w.transitions[t].source.Timing == petri.Periodic }

func (w *runner) startTest(t int32) {
	schedule := structure.ScheduleOf(w.transitions[t].source)
	if w.date() > structure.MostTests*schedule.Interval {
		w.fail(phased.ErrTooManyTests)
		return
	}
	wait := schedule.After(w.date()) - w.date()
	w.net.touches += touchesPerClock * (1 + w.clocks.start(w.transitions[t].clock, nonmarkov.FixedDelay(wait), wait))
}

// fireTests fires the tests that are due, if any has concession. It goes by the schedules, since clocks that were
// started at different times differ by rounding.
func (w *runner) fireTests() bool {
	if len(w.calendar) == 0 {
		return false
	}
	const slack = 1e-9 // of the date: far more than rounding
	due, date := w.scratch[:0], w.date()
	w.clocks.visitUntil(1, w.clocks.time+slack*date, func(clock int32) {
		t, k := w.timers[clock], &w.clocks.all[clock]
		if w.isTest(t) && (k.due <= w.clocks.time || structure.ScheduleOf(w.transitions[t].source).IsDue(date) &&
			k.start < w.clocks.time) {
			due = append(due, t)
		}
	})
	w.scratch = due
	if len(due) == 0 {
		return false
	}
	exact := structure.ScheduleOf(w.transitions[due[0]].source)
	w.origin += exact.First + math.Round((date-exact.First)/exact.Interval)*exact.Interval - date
	w.tests = w.tests[:0]
	for _, t := range due {
		w.noteTest(t)
	}
	for _, t := range due {
		w.clocks.stop(w.transitions[t].clock)
		w.waiting = append(w.waiting, t)
	}
	w.fireTogether(due)
	return true
}

// testLink is what a test needs of one place and does to it, in the marking before the instant.
type testLink struct {
	transition int32
	place      int32
	most, gain float64
}

func (w *runner) noteTest(t int32) {
	source := w.transitions[t].source
	for _, c := range structure.Changes(source) {
		weight := func(arcs []petri.Arc, otherwise float64) float64 {
			i := slices.IndexFunc(arcs, func(a petri.Arc) bool { return a.Place == c.Place })
			switch {
			case i < 0:
				return otherwise
			case arcs[i].Weight == nil:
				return 1
			}
			return w.net.eval(arcs[i].Weight)
		}
		l := testLink{t, int32(c.Place), weight(source.Inhibitors, math.Inf(1)) - 1, weight(source.Outputs, 0) - weight(source.Inputs, 0)}
		if capacity := w.Places[c.Place].Capacity; capacity > 0 {
			l.most = min(l.most, float64(capacity)-l.gain)
		}
		w.tests = append(w.tests, l)
	}
}

// fireTogether moves the tokens of all tests before anything else can see them.
func (w *runner) fireTogether(due []int32) {
	links := w.tests
	isForestalled := func(l testLink) bool {
		tokens := float64(w.net.nodes[l.place].sum)
		return tokens+l.gain < 0 || l.gain > 0 && tokens > l.most
	}
	for _, t := range due {
		count := 0
		for count < len(links) && links[count].transition == t {
			count++
		}
		own := links[:count]
		links = links[count:]
		if slices.ContainsFunc(own, isForestalled) {
			continue
		}
		for _, l := range own {
			w.net.setTokens(l.place, w.net.nodes[l.place].sum+int64(min(l.gain, mostTokens)))
		}
		w.countFiring(t)
		w.spend()
	}
	w.net.refresh()
	w.followChanges()
}

// wholePeriods lengthens a window of the long run to a multiple of the tests' common period, after their first times.
func (md *model) wholePeriods(window float64) float64 {
	if len(md.calendar) == 0 {
		return window
	}
	period := md.calendar.Period()
	return period * math.Ceil(max(window, period, md.calendar.Start())/period)
}
