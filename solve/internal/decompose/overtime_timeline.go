package decompose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"faultnet/internal/ctmc"
	"faultnet/internal/numeric"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/phased"
)

// timeline takes independent modules through the phases together, and adds up what a measure counts: the time in
// the condition, the entries into it, the flights that meet it or, for a first passage, the cumulative hazard.
type timeline struct {
	*solver
	*snapshots
	measure  petri.Measure
	meter    *phased.Meter
	calendar structure.Calendar
	// checks is the calendar without the tests that come between any two flights.
	checks   structure.Calendar
	harmless bool // no test can begin the condition

	now      float64
	tracks   []phased.Track // just after the tests of that time
	probes   []phased.Track
	settled  bool // they have reached the long run
	accuracy ctmc.Accuracy

	fastest, pace float64 // the greatest rate of any module, and the sum of those of all
	tolerance     float64 // of a sum over time
	cutSetWidth   float64
	typical       float64 // the mean so far
	order         int     // of the last Gauss rule
}

func (s *solver) newTimeline(x *snapshots, m petri.Measure, budget work.Budget, tolerance float64) *timeline {
	l := &timeline{solver: s, snapshots: x, measure: m, meter: &phased.Meter{Budget: budget}, order: 2}
	l.tolerance, l.cutSetWidth = tolerance/4, 2*cutSetShare*tolerance // the tolerance counts each way
	l.harmless = x.gates != nil || x.testsAreHarmless()
	var schedules []structure.Schedule
	for _, b := range x.modules {
		track := b.phases.NewTrack(l.meter)
		l.tracks, schedules = append(l.tracks, *track), append(schedules, b.phases.Calendar...)
		l.fastest, l.pace = max(l.fastest, track.Fastest()), l.pace+track.Fastest()
	}
	l.calendar, l.probes = l.calendar.With(schedules...), make([]phased.Track, len(l.tracks))
	flights := structure.Schedule{Interval: m.Time, First: m.Time}
	l.checks = slices.DeleteFunc(slices.Clone(l.calendar), func(s structure.Schedule) bool { return s == flights })
	if m.Kind == petri.PerFlightHour {
		l.calendar = l.calendar.With(flights)
	}
	return l
}

func (l *timeline) copyOfTracks() []phased.Track {
	return setTracks(make([]phased.Track, len(l.tracks)), l.tracks)
}

func setTracks(copies, tracks []phased.Track) []phased.Track {
	for i := range tracks {
		copies[i].Set(&tracks[i])
	}
	return copies
}

func approach(tracks []phased.Track, time float64) error {
	for i := range tracks {
		if err := tracks[i].Approach(time); err != nil {
			return err
		}
	}
	return nil
}

func run(tracks []phased.Track, time float64) error {
	for i := range tracks {
		if err := tracks[i].Run(time); err != nil {
			return err
		}
	}
	return nil
}

func repeat(tracks, earlier []phased.Track) bool {
	return slices.EqualFunc(tracks, earlier, func(a, b phased.Track) bool { return a.Repeats(&b) })
}

// distance bounds the total variation between two joint distributions.
func distance(tracks, others []phased.Track) (sum float64) {
	for i := range tracks {
		sum += floats.Distance(tracks[i].P, others[i].P, 1) / 2
	}
	return sum
}

func allCertain(tracks []phased.Track) bool {
	return !slices.ContainsFunc(tracks, func(t phased.Track) bool { return !t.IsCertain() })
}

// until adds up the phases from now to a time. Once a period ends as it began, it stands for all that follow.
func (l *timeline) until(end float64) (sum ctmc.Value, err error) {
	period := math.Inf(1)
	if len(l.calendar) > 0 {
		period = l.calendar.Period()
	}
	if math.IsInf(end, 1) {
		return sum, l.meter.Expect(end)
	}
	comesLater := func(s structure.Schedule) bool { return structure.Earlier(l.now+s.Interval, s.First) }
	for structure.Earlier(l.now, end) && err == nil {
		mark, before, isRegular := l.meter.Done(), l.copyOfTracks(), !slices.ContainsFunc(l.calendar, comesLater)
		var part, later ctmc.Value
		if part, err = l.walk(min(end, l.now+period)); err != nil {
			return sum, err
		}
		left := math.Floor((end - l.now) / period * (1 + 0x1p-40))
		switch cost := left * (l.meter.Done() - mark); {
		case left < 1:
		case isRegular && repeat(l.tracks, before):
			later.AddScaled(left, part)
			l.now += left * period
			err = run(l.tracks, l.now)
		case isRegular && cost > exactWork && l.measure.Kind != petri.Within:
			later, err = l.periods(period, left, part, before)
		}
		sum.AddScaled(1, part)
		sum.AddScaled(1, later)
	}
	return sum, err
}

// periods adds up so many whole ones, which change smoothly, from a few of them. It takes the sum of the period before,
// and the tracks at the start of that.
func (l *timeline) periods(length, count float64, previous ctmc.Value, before []phased.Track) (sum ctmc.Value, err error) {
	start, tracks, known := l.now, l.copyOfTracks(), map[float64]ctmc.Value{-1: previous}
	goTo := func(number float64) error {
		l.now = start + number*length
		return run(setTracks(l.tracks, tracks), l.now)
	}
	curve := func(numbers []float64) (values []ctmc.Value, err error) {
		for _, number := range numbers {
			if _, ok := known[number]; !ok && err == nil {
				if err = goTo(number); err == nil {
					known[number], err = l.walk(l.now + length)
				}
			}
			values = append(values, known[number])
		}
		return values, err
	}
	if err := goTo(count - 1); err != nil {
		return sum, err
	}
	// No probability differs by more than the distributions do, so the last period may need no work.
	if doubt := length * distance(l.tracks, before); l.measure.Kind == petri.Average && doubt <= l.tolerance*previous.Mid/2 {
		known[count-1] = ctmc.Value{Mid: previous.Mid, Lower: previous.Lower - doubt, Upper: previous.Upper + doubt}
	}
	level, value, err := l.levelOff(curve, count-1)
	if err == nil && level > 0 {
		sum, err = phased.Quadrature{Curve: curve, Tolerance: l.tolerance}.Sum(0, level-1)
	}
	if err != nil {
		return sum, err
	}
	sum.AddScaled(count-level, value)
	return sum, goTo(count)
}

// levelOff finds the number from which a curve over the periods stays level up to the last, and its value there. It
// looks at numbers that double, for as long as the curve closes in quickly.
func (l *timeline) levelOff(curve phased.Curve, last float64) (level float64, value ctmc.Value, err error) {
	const closingIn = 0.75
	lastGap := math.Inf(1)
	for number := -1.0; ; number = min(2*number+2, last) {
		v, err := curve([]float64{number, last})
		if err != nil {
			return 0, value, err
		}
		gap := math.Abs(v[1].Mid - v[0].Mid)
		if gap <= l.tolerance*v[1].Mid {
			value = ctmc.Value{Mid: v[1].Mid, Lower: min(v[0].Lower, v[1].Lower), Upper: max(v[0].Upper, v[1].Upper), Estimated: true}
			return max(number, 0), value, nil
		}
		if gap > closingIn*lastGap {
			return last + 1, value, nil
		}
		lastGap = gap
	}
}

// walk adds up the phases from now to a time, one by one.
func (l *timeline) walk(end float64) (sum ctmc.Value, err error) {
	const telling = 3 // phases, from which the cost of the rest is judged
	mark, start := l.meter.Done(), l.now
	for phases := 1; structure.Earlier(l.now, end) && err == nil; phases++ {
		var part ctmc.Value
		to := min(end, l.calendar.After(l.now))
		switch l.measure.Kind {
		case petri.PerFlightHour:
			part, to, err = l.flights(end)
		case petri.PerHour, petri.Frequency:
			part, err = l.entries(l.tracks, l.now, to, true)
		case petri.Within:
			part, err = l.hazard(to)
		default:
			part, err = l.integral(l.tracks, l.now, to, l.probability, 1)
		}
		if err == nil {
			err = run(l.tracks, to)
		}
		sum.AddScaled(1, part)
		l.now, l.typical = to, sum.Mid/(to-start)
		if err == nil && phases >= telling {
			err = l.meter.Project(mark, to-start, end-to)
		}
	}
	return sum, err
}

// integral is that of a function of the distributions over a part of one phase, at whose start the tracks stay.
// The function is a mean of numbers up to most.
func (l *timeline) integral(
	tracks []phased.Track, from, to float64, f func([]phased.Track) (ctmc.Value, error), most float64,
) (ctmc.Value, error) {
	curve := func(times []float64) (values []ctmc.Value, err error) {
		setTracks(l.probes, tracks)
		values = make([]ctmc.Value, len(times))
		for i := 0; i < len(times) && err == nil; i++ {
			if err = approach(l.probes, times[i]); err == nil {
				values[i], err = f(l.probes)
			}
		}
		return values, err
	}
	panels := max(math.Ceil(l.pace*(to-from)/jumpsPerPanel), 1)
	if l.gates != nil || panels > mostPanels {
		q := phased.Quadrature{Curve: curve, Tolerance: l.tolerance}
		if l.measure.Kind == petri.Average || l.measure.Kind == petri.Steady {
			q.Typical = l.typical
		}
		return q.Integral(from, to, max(l.fastest, l.pace/mostPanels))
	}
	return l.provedIntegral(curve, from, to, panels, most)
}

// provedIntegral takes Gauss rules on equal panels. The k-th derivative of the curve is at most most * (2 * pace)^k,
// which bounds their error by the usual remainder term.
func (l *timeline) provedIntegral(curve phased.Curve, from, to, panels, most float64) (ctmc.Value, error) {
	width := (to - from) / panels
	doubt := func(order int) float64 {
		n := float64(order)
		half, _ := math.Lgamma(n + 1)
		whole, _ := math.Lgamma(2*n + 1)
		return (to - from) * most * math.Exp(2*n*math.Log(2*l.pace*width)+4*half-3*whole) / (2*n + 1)
	}
	for {
		rule := numeric.GaussLegendre(l.order)
		var times []float64
		for panel := range int(panels) {
			for _, node := range rule.Nodes {
				times = append(times, from+(float64(panel)+node)*width)
			}
		}
		values, err := curve(times)
		if err != nil {
			return ctmc.Value{}, err
		}
		var sum ctmc.Value
		for i, v := range values {
			sum.AddScaled(width*rule.Weights[i%l.order], v)
		}
		if sum.Upper == 0 { // the same states are possible all through a phase
			return sum, nil
		}
		used, allowed := l.order, min(l.tolerance, provedShare)*sum.Mid
		for l.order = 2; doubt(l.order) > allowed && l.order < mostOrder; {
			l.order++
		}
		if l.order <= used {
			sum.Lower, sum.Upper = max(sum.Lower-doubt(used), 0), sum.Upper+doubt(used)
			return sum, nil
		}
	}
}

// entries counts those into the condition during a part of one phase, and at the tests that end it if these count.
// The tracks go on to just before those tests.
func (l *timeline) entries(tracks []phased.Track, from, to float64, withTests bool) (sum ctmc.Value, err error) {
	if l.gates == nil {
		sum, err = l.integral(tracks, from, to, l.entryRate, l.pace)
	} else { // the condition is permanent
		var before ctmc.Value
		before, err = l.probability(tracks)
		sum.AddScaled(-1, before)
	}
	if err == nil {
		err = approach(tracks, to)
	}
	var last ctmc.Value
	switch {
	case err != nil:
	case l.gates != nil:
		last, err = l.probability(tracks)
	case withTests:
		last, err = l.entryAtTests(tracks)
	}
	sum.AddScaled(1, last)
	sum.Mid, sum.Lower = max(sum.Mid, 0), max(sum.Lower, 0)
	return sum, err
}

// renewal gives the chance that a permanent condition holds at some moment from now to the end of the phase, to which it
// takes the tracks.
func (l *timeline) renewal(to float64) (ctmc.Value, error) {
	if err := approach(l.tracks, to); err != nil {
		return ctmc.Value{}, err
	}
	v, err := l.probability(l.tracks)
	if err != nil {
		return v, err
	}
	late, err := l.entryAtTests(l.tracks)
	if err != nil {
		return v, err
	}
	v.AddScaled(1, late)
	return v.Probability(), run(l.tracks, to)
}

// hazard gives that of one phase. It adds to those before it if the phase begins in a state that is certain.
func (l *timeline) hazard(to float64) (ctmc.Value, error) {
	if l.now > 0 && !allCertain(l.tracks) {
		return ctmc.Value{}, errNotRenewed
	}
	v, err := l.renewal(to)
	for _, end := range ends {
		*end(&v) = min(-math.Log1p(-*end(&v)), certainHazard)
	}
	return v, err
}

// flights adds up the chances of the condition in the next flight or, if no test comes between them, in the next few.
// It gives the time at which the last ends.
func (l *timeline) flights(end float64) (sum ctmc.Value, to float64, err error) {
	length := l.measure.Time
	first := math.Round(l.now / length)
	last := math.Floor(min(end, l.checks.After(l.now))/length+0.5) - 1
	if structure.Earlier(min(end, l.checks.After(l.now)), (last+1)*length) {
		last--
	}
	perFlight := float64(len(l.tracks)) * workPerTrack
	if l.diagram != nil {
		perFlight += workPerNode * float64(len(l.diagram.nodes))
	}
	if last <= first || l.diagram != nil && l.Flights*perFlight < exactWork {
		sum, err = l.flight(l.tracks, first*length, (first+1)*length)
		return sum, (first + 1) * length, err
	}
	tracks := make([]phased.Track, len(l.tracks))
	q := phased.Quadrature{Tolerance: l.tolerance, Typical: l.typical * length}
	q.Curve = func(numbers []float64) (values []ctmc.Value, err error) {
		setTracks(tracks, l.tracks)
		values = make([]ctmc.Value, len(numbers))
		for i := 0; i < len(numbers) && err == nil; i++ {
			if err = run(tracks, numbers[i]*length); err == nil {
				values[i], err = l.flight(tracks, numbers[i]*length, (numbers[i]+1)*length)
			}
		}
		return values, err
	}
	sum, err = q.Sum(first, last)
	return sum, (last + 1) * length, err
}

// flight bounds the chance that the condition holds at some moment of a flight, and takes the tracks to its end. It is
// at least that at any one moment, and at most that at the start plus the entries. Both are the same for a permanent
// condition, unless there is a test during the flight.
func (l *timeline) flight(tracks []phased.Track, from, end float64) (v ctmc.Value, err error) {
	if !l.permanent {
		if v, err = l.probability(tracks); err != nil {
			return v, err
		}
	}
	for isFirst := true; structure.Earlier(from, end); isFirst = false {
		to := min(end, l.checks.After(from))
		isLast := !structure.Earlier(to, end)
		var more, atEnd ctmc.Value
		if isFirst && l.permanent {
			err = approach(tracks, to)
		} else {
			more, err = l.entries(tracks, from, to, false)
		}
		if err == nil {
			atEnd, err = l.probability(tracks)
		}
		if isFirst && l.permanent {
			more = atEnd
		}
		v.Lower, v.Upper, v.Estimated = max(v.Lower, atEnd.Lower), v.Upper+more.Upper, v.Estimated || more.Estimated
		if err == nil && !isLast {
			more, err = l.entryAtTests(tracks)
			v.Upper += more.Upper
		}
		if err == nil && !isLast {
			err = run(tracks, to)
		}
		if err != nil {
			return v, err
		}
		from = to
	}
	v.Upper = max(min(v.Upper, 1), v.Lower)
	v.Mid = (v.Lower + v.Upper) / 2
	return v, nil
}
