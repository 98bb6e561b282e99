package solve_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"faultnet/petri"
)

// timing is a transition without arcs.
type timing = petri.Transition

func withDelay(kind petri.Timing, numbers ...float64) timing {
	t := timing{Timing: kind}
	for _, x := range numbers {
		t.Delay = append(t.Delay, petri.Const(x))
	}
	return t
}

func fixed(length float64) timing  { return withDelay(petri.Deterministic, length) }
func atRate(x float64) timing      { return timing{Timing: petri.Exponential, Rate: petri.Const(x)} }
func atOnce(weight float64) timing { return timing{Rate: petri.Const(weight)} }

// rules maps the arcs of each transition to its timing. The arcs read "inputs > outputs", where
// "?place" is a test and "!place" an inhibitor. Anything before a colon is the transition's name.
type rules map[string]timing

// timedNet makes a net with a token for each time that a place is named in marked.
func timedNet(marked string, transitions rules) *petri.Net {
	net := &petri.Net{}
	place := func(name string) int {
		i := slices.IndexFunc(net.Places, func(p petri.Place) bool { return p.Name == name })
		if i < 0 {
			i, net.Places = len(net.Places), append(net.Places, petri.Place{Name: name, Initial: petri.Const(0)})
		}
		return i
	}
	for name := range strings.FieldsSeq(marked) {
		net.Places[place(name)].Initial.Value++
	}
	var texts []string
	for text := range transitions {
		texts = append(texts, text)
	}
	slices.Sort(texts)
	for _, text := range texts {
		t := transitions[text]
		name, arcs, named := strings.Cut(text, ":")
		if t.Name = name; !named {
			arcs = text
		}
		list := &t.Inputs
		for word := range strings.FieldsSeq(arcs) {
			switch word[0] {
			case '>':
				list = &t.Outputs
			case '?':
				t.Tests = append(t.Tests, petri.Arc{Place: place(word[1:])})
			case '!':
				t.Inhibitors = append(t.Inhibitors, petri.Arc{Place: place(word[1:])})
			default:
				*list = append(*list, petri.Arc{Place: place(word)})
			}
		}
		net.Transitions = append(net.Transitions, t)
	}
	return net
}

func measureOf(tb testing.TB, net *petri.Net, text string) petri.Measure {
	tb.Helper()
	m, err := petri.NewParser(net, nil).Measure(text)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// known is a net with the exact values of some measures.
type known struct {
	net    *petri.Net
	values map[string]float64
}

// upAt is the chance that a part is up at a time, if it fails at a rate and each repair takes a fixed
// time. With k repairs done, it has been up for the rest of the time, and has failed k times in it.
func upAt(rate, repair, time float64) (p float64) {
	for k := 0.0; k*repair <= time; k++ {
		factorial, _ := math.Lgamma(k + 1)
		mean := rate * (time - k*repair)
		p += math.Exp(-mean-factorial) * math.Pow(mean, k)
	}
	return p
}

// gapBy is the chance that a Poisson process has had a gap of some length by a time.
func gapBy(rate, gap, time float64) (p float64) {
	for k := 1.0; k*gap <= time; k++ {
		x := rate * (time - k*gap)
		p -= math.Pow(-math.Exp(-rate*gap), k) * math.Pow(x, k-1) / math.Gamma(k) * (1 + x/k)
	}
	return p
}

// integral starts at zero. It substitutes a power for the variable, which smooths a root there.
func integral(f func(float64) float64, to float64) float64 {
	return quad.Fixed(func(u float64) float64 { return 6 * math.Pow(u, 5) * to * f(math.Pow(u, 6)*to) }, 0, 1, 400, nil, 1)
}

func weibullBy(shape, scale, time float64) float64 { return -math.Expm1(-math.Pow(time/scale, shape)) }

func weibullDensity(shape, scale, time float64) float64 {
	return shape / scale * math.Pow(time/scale, shape-1) * math.Exp(-math.Pow(time/scale, shape))
}

// spareBy is the chance that two Weibull lifetimes in a row are over by a time.
func spareBy(shape, scale, time float64) float64 {
	return integral(func(x float64) float64 {
		return weibullDensity(shape, scale, x)*weibullBy(shape, scale, time-x) + weibullDensity(shape, scale, time-x)*weibullBy(shape, scale, x)
	}, time/2)
}

func normalBelow(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

func repairable(failure, repair timing) *petri.Net {
	return timedNet("Up", rules{"fail: Up > Down": failure, "mend: Down > Up": repair})
}

// recoverable is a part of the flight control system: an upset passes in a fixed time, unless it
// escalates first.
func recoverable(upset, escalate, reset, restore float64) known {
	fails := -math.Expm1(-escalate * reset)
	cycle := 1/upset + fails/escalate + fails/restore
	return known{
		timedNet("Up", rules{"Up > Upset": atRate(upset), "Upset > Up": fixed(reset), "Upset > Down": atRate(escalate), "Down > Up": atRate(restore)}),
		map[string]float64{
			"steady(#Down > 0)": fails / restore / cycle, "mttf(#Down > 0)": (1/upset + fails/escalate) / fails, "frequency(#Down > 0)": fails / cycle,
			"at(#Down > 0, 1e6)": fails / restore / cycle,
		},
	}
}

// regenerative lists nets that need no phases.
func regenerative() map[string]known {
	normalMean := 1 + 2*math.Exp(-0.125)/math.Sqrt(2*math.Pi)/normalBelow(0.5)
	idle := math.Exp(-0.6) // the chance of no arrival during a service
	markingDelay := timedNet("Job Job Job", rules{"Job > Done": {Timing: petri.Deterministic, Delay: []*petri.Expr{petri.Tokens(0)}}})
	return map[string]known{
		"fixed repair": {repairable(atRate(0.7), fixed(0.9)), map[string]float64{
			"steady(#Up > 0)": 1 / 1.63, "throughput(mend)": 0.7 / 1.63, "frequency(#Up > 0)": 0.7 / 1.63, "at(#Up > 0, 0)": 1,
			"at(#Up > 0, 0.9)": upAt(0.7, 0.9, 0.9), "at(#Up > 0, 2.7)": upAt(0.7, 0.9, 2.7), "at(#Up > 0, 3.14159)": upAt(0.7, 0.9, 3.14159),
		}},
		"queue, whose service outlives arrivals": {
			timedNet("Free Free", rules{"Free > Job": atRate(0.6), "serve: Job > Free": fixed(1)}),
			map[string]float64{"steady(#Job = 0)": idle / (idle + 0.6), "throughput(serve)": 0.6 / (idle + 0.6), "mttf(#Job = 2)": (2 - idle) / 0.6 / (1 - idle)},
		},
		"watchdog, reset in no time": {
			timedNet("Armed", rules{"Armed > Kicked": atRate(2), "rearm: Kicked > Armed": atOnce(1), "Armed > Bitten": fixed(1.5)}),
			map[string]float64{"mttf(#Bitten > 0)": math.Expm1(3) / 2, "within(#Bitten > 0, 1.5)": math.Exp(-3), "within(#Bitten > 0, 7)": gapBy(2, 1.5, 7)},
		},
		"inspection": {
			timedNet("Up Wait", rules{"Up > Down": atRate(0.01), "Wait > Look": fixed(10), "mend: Look Down > Up Wait": atOnce(1), "Look !Down > Wait": atOnce(1)}),
			map[string]float64{
				"steady(#Up > 0)": -math.Expm1(-0.1) / 0.1, "throughput(mend)": -math.Expm1(-0.1) / 10,
				"at(#Down > 0, 37)": -math.Expm1(-0.07), "at(#Up > 0, 40)": 1,
			},
		},
		"delays that end together": {
			timedNet("A C Prize", rules{"A > B": fixed(0.1), "B Prize > Left": fixed(0.2), "C Prize > Right": fixed(0.3)}),
			map[string]float64{"steady(#Left > 0)": 0.5, "at(#Right > 0, 0.3)": 0.5, "mttf(#Prize = 0)": 0.3, "mttf(#Left > 0)": math.Inf(1)},
		},
		"clocks in step": {
			timedNet("A C", rules{"tick: A > B": fixed(1), "B > A": fixed(1), "C > D": fixed(3), "D > C": fixed(1)}),
			map[string]float64{"steady(#A > 0 and #D = 0)": 0.5, "frequency(#B > 0 or #D > 0)": 0.5, "throughput(tick)": 0.5},
		},
		"a timeout that outlives its rival": {
			timedNet("Job Armed", rules{"Job > Done": fixed(1), "Job > Lost": atRate(0.5), "Armed !Done > Late": fixed(2.5)}),
			map[string]float64{"steady(#Late > 0)": -math.Expm1(-0.5), "within(#Late > 0, 2.5)": -math.Expm1(-0.5)},
		},
		"delay from the marking": {markingDelay, map[string]float64{"mttf(#Job = 0)": 6, "at(#Job = 1, 5.5)": 1}},
		"zero delay":             {timedNet("A", rules{"A > B": atRate(2), "B > C": fixed(0), "C > A": fixed(1)}), map[string]float64{"steady(#A > 0)": 1.0 / 3}},
		"uniform": {repairable(atRate(0.5), withDelay(petri.Uniform, 1, 2)), map[string]float64{
			"steady(#Down > 0)": 1.5 / 3.5, "at(#Up > 0, 1.5)": math.Exp(-0.75) + integral(func(x float64) float64 { return 0.5 * x * math.Exp(-0.5*x) }, 0.5),
		}},
		"normal":    {repairable(atRate(1), withDelay(petri.Normal, 1, 2)), map[string]float64{"steady(#Up > 0)": 1 / (1 + normalMean)}},
		"lognormal": {repairable(withDelay(petri.LogNormal, 1, 0.8), atRate(1)), map[string]float64{"mttf(#Down > 0)": math.Exp(1.32), "within(#Down > 0, 2)": normalBelow((math.Ln2 - 1) / 0.8)}},
		"erlang": {
			timedNet("A", rules{"A > Won": withDelay(petri.Erlang, 3, 2), "A > B": atRate(1), "B > A": atOnce(1), "B > Lost": atOnce(1)}),
			map[string]float64{"steady(#Won > 0)": 16.0 / 35},
		},
		"wear-out with a cold spare": {
			timedNet("A", rules{"A > B": withDelay(petri.Weibull, 2.5, 10), "B > Down": withDelay(petri.Weibull, 2.5, 10)}),
			map[string]float64{"mttf(#Down > 0)": 20 * math.Gamma(1.4), "within(#Down > 0, 15)": spareBy(2.5, 10, 15)},
		},
		"early failures with a cold spare": {
			timedNet("A", rules{"A > B": withDelay(petri.Weibull, 0.5, 10), "B > Down": withDelay(petri.Weibull, 0.5, 10)}),
			map[string]float64{"mttf(#Down > 0)": 40, "within(#Down > 0, 3)": spareBy(0.5, 10, 3)},
		},
	}
}

// extreme lists regenerative nets that are stiff, or whose values are tiny.
func extreme() map[string]known {
	// A fast chain runs during a long delay: a part that fails and is mended a billion times.
	busy := timedNet("Up Wait", rules{"Up > Down": atRate(1e-3), "Down > Up": atRate(1e6), "look: Wait > Look": fixed(1e3), "seen: Look ?Down > Wait": atOnce(1), "Look !Down > Wait": atOnce(1)})
	// A check every 10 ms, through a mission of 1e10 of them.
	beat := timedNet("Up Wait", rules{
		"Up > Latent": atRate(1e-9), "Latent > Down": atRate(1e-6), "Wait > Look": fixed(0.01), "Look Latent > Up Wait": atOnce(1), "Look !Latent > Wait": atOnce(1),
	})
	perBeat := 1e-15 * 1e-4 / 2 * (1 - 1.001e-8/3)
	return map[string]known{
		"flight control part": recoverable(2.8059e-7, 4.6529e-8, 0.022, 7.6753e-3),
		"fast chain":          {busy, map[string]float64{"throughput(seen)": 1e-3 * 1e-3 / (1e6 + 1e-3)}},
		"fast beat":           {beat, map[string]float64{"within(#Down > 0, 1e8)": -math.Expm1(-1e10 * perBeat), "mttf(#Down > 0)": 0.01 / perBeat}},
		"rare timeout": {
			timedNet("Armed", rules{"Armed > Kicked": atRate(100), "Kicked > Armed": atOnce(1), "Armed > Bitten": fixed(0.5)}),
			map[string]float64{"mttf(#Bitten > 0)": math.Expm1(50) / 100, "within(#Bitten > 0, 1000)": math.Exp(-50) * (1 + 100*999.5)},
		},
		"young spare": {
			timedNet("A", rules{"A > B": withDelay(petri.Weibull, 1.7, 1e5), "B > Down": withDelay(petri.Weibull, 1.7, 1e5)}),
			map[string]float64{"within(#Down > 0, 10)": spareBy(1.7, 1e5, 10)},
		},
	}
}

// overlapping lists nets in which a delay starts while another runs.
func overlapping() map[string]known {
	pair := func(first, second timing) *petri.Net {
		return timedNet("A C", rules{"A > B": atRate(0.7), "B > A": first, "C > D": atRate(0.4), "D > C": second})
	}
	wear := func(shape float64) known {
		return known{
			timedNet("A C", rules{"A > B": withDelay(petri.Weibull, shape, 10), "C ?B > Ordered": withDelay(petri.Weibull, shape, 6), "C > D": withDelay(petri.Weibull, 2, 30)}),
			map[string]float64{"within(#Ordered > 0, 12)": integral(func(x float64) float64 {
				return weibullDensity(shape, 10, x) * integral(func(y float64) float64 { return weibullDensity(shape, 6, y) * (1 - weibullBy(2, 30, x+y)) }, 12-x)
			}, 12)},
		}
	}
	kept := integral(func(x float64) float64 { return 1 - weibullBy(3, 10, x) }, 6)
	return map[string]known{
		"two repairs": {pair(fixed(0.9), fixed(1.5)), map[string]float64{
			"at(#A > 0 and #C > 0, 3)": upAt(0.7, 0.9, 3) * upAt(0.4, 1.5, 3), "frequency(#B > 0 and #D > 0)": 0.28 * 2.4 / 1.63 / 1.6,
		}},
		"two equal repairs": {pair(fixed(1), fixed(1)), map[string]float64{
			"steady(#B > 0 and #D > 0)": 0.28 / 1.7 / 1.4, "at(#A > 0 and #C > 0, 2)": upAt(0.7, 1, 2) * upAt(0.4, 1, 2),
		}},
		"a deadline and a job that starts late": {
			timedNet("Wait Open", rules{"Wait > Job": atRate(1), "Job Open > Met": fixed(1), "Open > Missed": fixed(3)}),
			map[string]float64{"steady(#Missed > 0)": math.Exp(-2), "mttf(#Open = 0)": 2 - math.Exp(-2), "within(#Met > 0, 2.5)": -math.Expm1(-1.5)},
		},
		"a uniform job and a timeout": {
			timedNet("Job", rules{"Job > Done": withDelay(petri.Uniform, 1, 3), "Job > Late": fixed(2.5)}),
			map[string]float64{"steady(#Late > 0)": 0.25, "mttf(#Job = 0)": 1.9375},
		},
		"replacement at an age": {
			timedNet("Up", rules{"Up > Down": withDelay(petri.Weibull, 3, 10), "Up > Swap": fixed(6), "Swap > Up": atOnce(1), "Down > Up": atRate(1)}),
			map[string]float64{"mttf(#Down > 0)": kept / weibullBy(3, 10, 6), "within(#Down > 0, 15)": 1 - math.Exp(-2*0.216)*(1-weibullBy(3, 10, 3))},
		},
		"competing wear": {
			timedNet("Up", rules{"Up > Worn": withDelay(petri.Weibull, 2, 3), "Up > Torn": withDelay(petri.Weibull, 2, 4)}),
			map[string]float64{"steady(#Worn > 0)": 0.64, "mttf(#Up = 0)": 2.4 * math.Gamma(1.5)},
		},
		"wear in order":           wear(1.5),
		"early failures in order": wear(0.7),
	}
}
