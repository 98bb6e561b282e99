package simulate

import (
	"math"
	"slices"

	"faultnet/petri"
)

// policy is a way to choose among the options of a site.
type policy uint8

const (
	natural policy = iota // as the net does
	fading                // any option may be forced, but less often the longer nothing rare has happened
	guided                // towards the condition, as the structure of the net suggests
	learnt                // as the pilot runs advise, and by the stance where they do not
	policies
)

// shares are those of the policies among excursions. Each excursion is weighted by the whole mixture,
// so it does little worse than the best of them would alone (Owen and Zhou 2000).
var shares = [policies]float64{0.1, 0.15, 0.3, 0.45}

// stance is how the learnt policy explores.
type stance uint8

const (
	led      stance = iota // follow the guide
	even                   // force half of the steps, all options alike
	bold                   // force most of them
	contrary               // force most, and prefer the slow transitions; this climbs a queue
	stances
)

// bias is the state of an excursion.
type bias struct {
	active   bool
	policy   policy
	stance   stance
	ratios   [policies]float64 // the likelihood of the path under each, over that under the net's laws
	weight   float64
	calm     int // the choices since the last rare one
	guessed  int // the choices that the stance has made
	advised  int
	steered  int
	earned   bool      // it has found what it was looking for
	rich     bool      // it gains from the start, so that what is rare is something else
	recorder *recorder // nil outside the pilot runs
}

// excursion makes a leg under the mixture of policies, and gives its weighted gain.
func (w *walker) excursion() float64 {
	w.bias = bias{active: true, stance: w.stance, ratios: [policies]float64{1, 1, 1, 1}, weight: 1, recorder: w.recorder}
	for u := w.random.Float64() - shares[natural]; u >= 0 && w.policy < learnt; u -= shares[w.policy] {
		w.policy++
	}
	w.gain, w.length, w.rich = 0, 0, w.aim == accrue && w.at != nil && w.at.value != 0 && w.measure.Kind != petri.Frequency
	w.leg()
	if w.active, w.weight = false, 1; w.recorder != nil {
		w.recorder.close(math.Abs(w.gain - w.ratio*w.length)) // a rare long stay moves a ratio as a gain does
	}
	return w.gain
}

// mixture is one policy's choice at one site: a step by the net's laws, or one option forced.
type mixture struct {
	natural float64
	each    float64   // for every option
	forced  []float64 // or, if not nil, for each its own
}

func (m *mixture) share(option int) float64 {
	if m.forced != nil {
		return m.forced[option]
	}
	return m.each
}

func evenly(forced float64, options int) mixture {
	return mixture{natural: 1 - forced, each: forced / float64(options)}
}

// Each policy forces only so many choices, so that an excursion comes home.
const mostAdvised, mostGuessed, mostSteered = 1 << 14, 48, 128

// mixtures gives each policy's mixture for the present choice.
func (w *walker) mixtures() (m [policies]mixture) {
	s := w.at
	m[natural].natural, m[guided].natural, m[learnt].natural = 1, 1, 1
	if !w.earned && w.steered < mostSteered {
		if m[guided] = *w.guided(s); !s.vanishing {
			w.steered++
		}
		w.effort += w.guideCost
	}
	m[fading] = evenly(0.5/float64(1+w.calm), s.options())
	switch {
	case w.earned || w.advised >= mostAdvised:
	case s.forced != nil:
		m[learnt] = mixture{natural: s.natural, forced: s.forced}
		w.advised++
	case w.stance == led:
		m[learnt] = m[guided]
	case w.stance == contrary && len(s.moves) > 1:
		m[learnt] = mixture{natural: 0.1, forced: make([]float64, s.options())}
		sum := 0.0
		for _, l := range s.moves {
			sum += 1 / l.rate
		}
		for i, l := range s.moves {
			m[learnt].forced[i] = 0.9 / l.rate / sum
		}
		w.advised += 16
	case w.guessed < mostGuessed:
		m[learnt] = evenly([stances]float64{even: 0.5, bold: 0.9, contrary: 0.9}[w.stance], s.options())
		w.guessed++
	}
	return m
}

// force draws the option that is made to win, or -1.
func (w *walker) force(m *mixture) int {
	u := w.random.Float64() - m.natural
	switch {
	case u < 0 || m.forced == nil && m.each == 0:
		return -1
	case m.forced == nil:
		return min(int(u/m.each), w.at.options()-1)
	}
	for option, share := range m.forced {
		if u -= share; u < 0 {
			return option
		}
	}
	return -1
}

// reweigh takes a choice into the weight. The winner had some chance to win, all else being as it
// was drawn, and the idle options had none, so that forcing them changed nothing.
func (w *walker) reweigh(m *[policies]mixture, winner int, chance float64, idle []int) {
	const rare = 0.01
	sum := shares[natural]
	for p := fading; p < policies; p++ {
		ratio := m[p].natural + m[p].share(winner)/max(chance, impossible)
		for _, option := range idle {
			ratio += m[p].share(option)
		}
		w.ratios[p] = min(w.ratios[p]*ratio, 1e305)
		sum += shares[p] * w.ratios[p]
	}
	if w.weight, w.calm = 1/sum, w.calm+1; chance < rare {
		w.calm = 0
	}
	if m[guided].share(winner) == 0 && !w.at.vanishing { // a few steps against the guide end its say
		w.steered += mostSteered / 4
	}
	if w.recorder != nil && !w.earned {
		w.recorder.note(w.at, winner)
	}
}

// impossible is the chance below which an option is not forced.
const impossible = 1e-290

// pick draws one of a site's moves by the rates.
func (w *walker) pick() int {
	sums := w.at.sums
	if len(sums) == 1 {
		return 0
	}
	i, _ := slices.BinarySearch(sums, (1-w.random.Float64())*w.at.total())
	return i
}

// choose draws an immediate transition.
func (w *walker) choose() int {
	if !w.active || len(w.at.moves) == 1 {
		return w.pick()
	}
	m := w.mixtures()
	option := w.force(&m[w.policy])
	if option < 0 {
		option = w.pick()
	}
	w.reweigh(&m, option, w.at.moves[option].rate/w.at.total(), nil)
	return option
}
