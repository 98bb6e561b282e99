package simulate

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// recorder adds up, for each option of each marking, the gains of the excursions that took it.
type recorder struct {
	lessons map[string]*lesson
	path    []turn
	number  int // of the present excursion
}

type turn struct {
	site   *site
	option int
}

type lesson struct {
	gains       []float64 // by option
	sum, square float64   // over the excursions that came by
	count, last int
}

func (r *recorder) note(s *site, option int) {
	const longest = 1 << 16
	if len(r.path) < longest {
		r.path = append(r.path, turn{s, option})
	}
}

func (r *recorder) close(gain float64) {
	const mostLessons = 1 << 15
	r.number++
	for i := 0; i < len(r.path) && gain > 0; i++ {
		t := r.path[i]
		l := r.lessons[t.site.key]
		if l == nil {
			if len(r.lessons) == mostLessons {
				continue
			}
			l = &lesson{gains: make([]float64, t.site.options())}
			r.lessons[t.site.key] = l
		}
		if l.gains[t.option] += gain; l.last != r.number {
			l.sum, l.square, l.count, l.last = l.sum+gain, l.square+gain*gain, l.count+1, r.number
		}
	}
	r.path = r.path[:0]
}

func (l *lesson) excursions() float64 {
	return max(l.sum*l.sum/max(l.square, math.SmallestNonzeroFloat64), 1)
}

// outweighsGuide tells whether the options with a gain were seen so often that few can have been missed.
func (l *lesson) outweighsGuide() bool {
	options := floats.Count(func(gain float64) bool { return gain > 0 }, l.gains)
	return l.excursions() > 3*float64(options) || l.count > 20*options
}

// advise forces each option about as often as the gains came through it, which is the least
// cross-entropy (Ridder 2010). The fewer excursions there were, the more it leaves open.
func (l *lesson) advise(a advice) advice {
	excursions, total := l.excursions(), floats.Sum(l.gains)
	// What is left open is a risk at each visit, so it is shared among those of one excursion.
	open := (0.02 + 0.98*2/(2+excursions)) * l.sum / total
	a.natural, a.forced = open/2, make([]float64, len(l.gains))
	for i, gain := range l.gains {
		a.forced[i] = (1-open)*gain/total + open/2/float64(len(l.gains))
	}
	return a
}

// pilotEffort is that of one pilot round in a small net.
const pilotEffort = 4e4

// trial takes samples on one thread until it has spent some effort. It gives up if one is far longer.
func (s *simulation) trial(w *walker, effort float64, excursions bool) (t tally, err error) {
	w.begin(s.Seed, s.nextStream(), s.left()/4)
	for w.effort < min(effort*w.stepCost, s.left()/16) || t.n < 2 {
		if t.add(s.sample(w, excursions)); w.err != nil {
			break
		}
	}
	t.effort, s.spent = w.effort, s.spent+w.effort
	return t, w.err
}

// findHomes marks the markings in which runs arrive often and spend much of their time.
func (s *simulation) findHomes() error {
	const steps, common = 1 << 12, 50
	w := s.newWalker()
	w.begin(s.Seed, s.nextStream(), s.left()/4)
	visits, times, total := map[string]int{}, map[string]float64{}, 0.0
	for n := 0; n < steps && w.err == nil; n++ {
		if w.over || n == 0 {
			s.open(w)
		}
		from, before := w.at, w.now
		if w.step(); from != nil && !math.IsInf(w.now, 1) {
			visits[from.key]++
			times[from.key], total = times[from.key]+(w.now-before), total+(w.now-before)
		}
	}
	for key, count := range visits {
		a := s.advice[key]
		if a.home = a.renews || count*common > steps && times[key]*common > total; a.home {
			s.advice[key] = a
		}
	}
	s.spent += w.effort
	return w.err
}

// tune runs the pilot, and decides whether excursions pay.
func (s *simulation) tune() (excursions bool, err error) {
	const enough = 100
	plain, err := s.trial(s.newWalker(), pilotEffort, false)
	if s.sampleEffort = plain.effort / plain.n; err != nil || s.design == lifetimes {
		return false, err
	}
	if err := s.findHomes(); err != nil {
		return false, err
	}
	biased, err := s.learn()
	if errors.Is(err, errSpent) && s.design == missions {
		return false, nil
	} else if err != nil {
		return false, err
	}
	// Excursions that find more than plain runs do have met something rare and large.
	agree := math.Abs(biased.mean()-plain.mean()) < 3*math.Hypot(biased.deviation(), plain.deviation())+1e-9*math.Abs(plain.mean())
	agree = agree && 200*s.detour <= plain.length // or one cycle that they have not seen could outweigh them
	if plain.effective() >= min(enough, plain.n/2) && agree && plain.price() <= 2*biased.price() || biased.hits == 0 && plain.hits > 0 {
		return false, nil
	}
	s.sampleEffort = biased.effort / biased.n
	return true, nil
}

// learn improves the advice round by round, and gives the tally of the last round.
func (s *simulation) learn() (last tally, err error) {
	const fewestRounds, mostRounds, enough = 3, 24, 200
	r := &recorder{lessons: map[string]*lesson{}}
	effort, taught := pilotEffort, 0
	for round := 0; round == 0 || round < mostRounds && s.spent < s.Events/4; round++ {
		w := s.newWalker()
		if len(r.lessons) == 0 {
			s.stance = stance(round) % stances
		}
		if w.recorder, w.stance = r, s.stance; s.design == cycles && last.hits > 0 && last.length > 0 {
			w.ratio = last.mean()
		}
		if last, err = s.trial(w, effort, true); err != nil {
			return last, err
		}
		for key, l := range r.lessons {
			if s.stance != led || l.outweighsGuide() {
				s.advice[key] = l.advise(s.advice[key])
			}
		}
		if last.hits > 0 {
			taught++
		}
		if last.effective() < min(enough, last.n/100) {
			effort *= 1.5
		} else if taught >= fewestRounds || taught > 0 && s.spent > s.Events/16 {
			break
		}
		if err := s.Progress("tuning the simulation", 0, float64(round)/mostRounds); err != nil {
			return last, err
		}
	}
	return last, nil
}
