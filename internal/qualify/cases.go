package qualify

import (
	"math"
	"slices"

	"faultnet"
	"faultnet/faulttree"
	"faultnet/internal/option"
	"faultnet/internal/rulebook"
	"faultnet/solve"
)

// Cases returns the suite.
func Cases() []Case {
	return slices.Concat(
		ruleCases(), instanceCases(), measureCases(), methodCases(), intervalCases(), reductionCases(), treeCases(), testCases(),
		exportCases(), cutSetCases(), safetyCases(), invalidCases(), verdictCases(),
	)
}

func requirements[T ~string](kind string, names ...T) []string {
	list := make([]string, len(names))
	for i, name := range names {
		list[i] = kind + ": " + string(name)
	}
	return list
}

func ruleCases() []Case {
	var cases []Case
	for _, c := range rulebook.Cases() {
		cases = append(cases, Case{
			Name: "rule " + c.Name, Requirements: requirements("rule", c.Rules...), File: c.File,
			Options: faultnet.Options{Root: c.Root, Set: c.Set}, Measure: c.Measure, Want: c.Want, Source: "closed form: " + c.Formula,
		})
	}
	return cases
}

// The rates of plant.aadl, per hour.
const (
	lambda, mu = 0.001, 0.5
	supply     = 0.0001
	down       = lambda / (lambda + mu) // the long-run probability that a unit has failed
)

func plant(name, root, measure string, want float64, formula string) Case {
	return Case{
		Name: name, File: "plant.aadl", Options: faultnet.Options{Root: "Top." + root},
		Measure: measure, Want: want, Source: "closed form: " + formula,
	}
}

// by is the probability that something with a rate has happened by a time.
func by(rate, time float64) float64 { return -math.Expm1(-rate * time) }

// pairWithin is the probability that two repairable units have been down together by a time. It is
// a sum of two exponential delays, whose rates are the roots of x² - (3λ+μ)x + 2λ².
func pairWithin(lambda, mu, time float64) float64 {
	sum, product := 3*lambda+mu, 2*lambda*lambda
	fast := (sum + math.Sqrt(sum*sum-4*product)) / 2
	slow := product / fast
	return (fast*by(slow, time) - slow*by(fast, time)) / (fast - slow)
}

func pairSteady(name string) Case {
	return plant(name, "pair", "steady(Failed)", down*down, "(λ/(λ+μ))²")
}

func pairMTTF(name string) Case {
	return plant(name, "pair", "mttf(Failed)", (3*lambda+mu)/(2*lambda*lambda), "(3λ+μ) / 2λ²")
}

func pairTransient(name string) Case {
	return plant(name, "pair", "within(Failed, 100h)", pairWithin(lambda, mu, 100),
		"two exponential stages, from the roots of x² - (3λ+μ)x + 2λ²")
}

// votersMTTF adds up the mean times to climb from each count of failed units to the next.
func votersMTTF(name string) Case {
	total, climb := 0.0, 0.0
	for failed := range 3 {
		climb = (1 + float64(failed)*mu*climb) / (float64(100-failed) * lambda)
		total += climb
	}
	return plant(name, "voters", "mttf(Failed)", total, "the passage time of a birth and death chain")
}

func supplied(name string) Case {
	own := by(lambda, 100)
	return plant(name, "supplied", "at(Failed, 100h)", by(supply, 100)+(1-by(supply, 100))*own*own,
		"s + (1-s) p², with the supply counted once")
}

func (c Case) shows(kind string, name string) Case {
	c.Requirements = append(c.Requirements, kind+": "+name)
	return c
}

func measureCases() []Case {
	stiff := plant("stiff and rare", "pair", "within(Failed, 1y)", pairWithin(1e-9, 1e5, 8760),
		"as for within, with λ = 1e-9 and μ = 1e5")
	stiff.Options.Set = map[string]float64{"a.Failure": 1e-9, "b.Failure": 1e-9, "a.Recovery": 1e5, "b.Recovery": 1e5}
	chances := plant("numbers as probabilities", "supplied", "at(Failed, 1h)", supply+(1-supply)*lambda*lambda, "s + (1-s) p²")
	chances.Options.Probabilities = true
	return []Case{
		pairSteady("steady").shows("measure", "steady"),
		plant("at", "pair", "at(Failed, 3h)", math.Pow(down*by(lambda+mu, 3), 2),
			"(λ/(λ+μ) (1 - exp(-(λ+μ)t)))²").shows("measure", "at"),
		pairTransient("within").shows("measure", "within"),
		pairMTTF("mttf").shows("measure", "mttf"),
		plant("mean", "pair", "mean(#a.Failed + #b.Failed)", 2*down, "2λ / (λ+μ)").shows("measure", "mean"),
		plant("throughput", "pair", "throughput(a.Recovery)", down*mu, "λμ / (λ+μ)").shows("measure", "throughput"),
		plant("frequency", "pair", "frequency(Failed)", 2*mu*down*down, "2μ (λ/(λ+μ))²").shows("measure", "frequency"),
		stiff.shows("accuracy", "relative, at 1e-19 and with rates 14 decades apart"),
		chances.shows("option", option.Occurrence.Typed("probability")),
	}
}

func methodCases() []Case {
	force := func(method solve.Method, c Case) Case {
		c.Name, c.Settings.Method = string(method)+", "+c.Name, method
		return c.shows("method", string(method))
	}
	var cases []Case
	for _, method := range []solve.Method{solve.Auto, solve.Flat, solve.Elimination, solve.Iteration, solve.Blocks, solve.Likelihood} {
		cases = append(cases, force(method, pairSteady("steady")), force(method, pairMTTF("mttf")), force(method, pairTransient("within")))
	}
	const delay = 2
	fixed := plant("fixed repair", "timed", "steady(Failed)", delay/(1/lambda+delay)*down, "d/(1/λ + d) · λ/(λ+μ)")
	phases := force(solve.Phases, fixed)
	phases.Tolerance = 1e-5
	simulated := force(solve.Simulate, fixed)
	simulated.Tolerance = 0.03 // three times the width of its interval
	return append(cases,
		force(solve.Flat, fixed), phases, simulated,
		force(solve.Auto, plant("wear-out", "timed", "at(c.FailStop, 50h)", by(1, 0.25), "1 - exp(-(t/100)²)")),
		force(solve.Auto, votersMTTF("3 of 100")),
	)
}

// intervalCases are for the methods that give an interval where a coupled model is too large for six digits.
func intervalCases() []Case {
	var cases []Case
	for _, c := range []Case{pairMTTF("critical states, mttf"), pairTransient("critical states, within")} {
		c.Settings, c.Tolerance, c.Method = solve.Settings{Method: solve.Blocks, Precision: 0.01}, 0.01, "critical states"
		cases = append(cases, c.shows("engine", c.Method))
	}
	rare := plant("rare-event simulation", "pair", "within(Failed, 100h)", pairWithin(1e-7, mu, 100), "as for within, with λ = 1e-7")
	rare.Options.Set = map[string]float64{"a.Failure": 1e-7, "b.Failure": 1e-7}
	rare.Settings.Method, rare.Method = solve.Simulate, "rare-event simulation"
	rare.Tolerance = 0.03 // three times the width of its interval
	return append(cases, rare.shows("engine", rare.Method))
}

// reductionCases solve a model that suits each reduction without it. Others solve it with all on.
func reductionCases() []Case {
	cases := []Case{supplied("shared supply").shows("method", string(solve.Auto))}
	for reduction, c := range map[solve.Reduction]Case{
		solve.Cone: pairSteady(""), solve.Order: supplied(""), solve.Truncation: pairTransient(""), solve.Followers: supplied(""),
		solve.Splitting: pairSteady(""), solve.Lumping: pairMTTF(""), solve.Renewal: supplied(""), solve.Symmetry: pairMTTF(""),
	} {
		c.Name, c.Settings.Without = "without "+string(reduction), []solve.Reduction{reduction}
		cases = append(cases, c.shows("reduction off", string(reduction)))
	}
	slices.SortFunc(cases, func(a, b Case) int { return slices.Compare([]byte(a.Name), []byte(b.Name)) })
	return cases
}

func treeCases() []Case {
	const time = 5
	pumps := by(0.1, time) - 0.1*time*math.Exp(-0.1*time)
	order := by(0.3, time) - 0.3/0.5*by(0.5, time)
	var cases []Case
	for _, method := range []faulttree.Method{faulttree.Auto, faulttree.Whole, faulttree.Hybrid, faulttree.Net} {
		cases = append(cases, Case{
			Name: "tree, " + string(method), Requirements: requirements("tree method", method), File: "spares.dft",
			Options: faultnet.Options{TreeMethod: method}, Measure: "within(top, 5)", Want: pumps + (1-pumps)*order,
			Source: "closed form: an Erlang distribution for the cold spare, or the priority AND of two exponential ones",
		})
	}
	return append(cases,
		Case{
			Name: "tree with wear-out", Requirements: []string{"tree: general lifetimes"}, File: "wear.dft", Measure: "within(top, 2)",
			Want: by(1, 4.0/9) * by(0.5, 2), Source: "closed form: (1 - exp(-(t/3)²)) (1 - exp(-t/2))",
		},
		Case{
			Name: "state/event tree", Requirements: []string{"tree: state/event"}, File: "radar.seft", Measure: "mttf(top)",
			Want: 1/0.001 + 1/0.002 - 1/0.003, Source: "closed form: the mean of the later of two; Xu et al. (2015) print 1166",
		})
}
