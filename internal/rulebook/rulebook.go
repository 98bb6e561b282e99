package rulebook

import (
	"embed"
	"math"
)

// Files holds the models that the cases name.
//
//go:embed *.aadl
var Files embed.FS

// Case is a measure of a small model, whose value follows from a formula.
type Case struct {
	Name    string   // also that of its picture
	Rules   []string // the rules that it shows
	File    string
	Root    string
	Set     map[string]float64
	Measure string
	Want    float64
	Formula string
	Caveats int // how many the result must carry
}

// The rates that the models share, per hour.
const (
	lambda = 0.1
	nu     = 0.4
	mu     = 2.0
)

// by3h is the probability that something with a rate has happened within three hours.
func by3h(rate float64) float64 { return -math.Expm1(-rate * 3) }

// Cases returns the cases of both annexes.
func Cases() []Case {
	cases := annex2Cases()
	for i := range cases {
		cases[i].File = "emv2.aadl"
	}
	for _, c := range annex1Cases() {
		c.File = "annex1.aadl"
		cases = append(cases, c)
	}
	return cases
}

func annex2Cases() []Case {
	const delay = 0.5
	outlasts := math.Exp(-mu * delay)
	return []Case{
		{Name: "events", Rules: []string{"state", "event"}, Root: "Unit.events",
			Measure: "mttf(Dead)", Want: (1/lambda + 0.9/mu) / 0.1, Formula: "(1/λ + 0.9/μ) / 0.1"},
		{Name: "fixed", Rules: []string{"fixed event"}, Root: "Unit.fixed",
			Measure: "at(FailStop, 1h)", Want: 0.003, Formula: "the probability itself"},
		{Name: "waiting", Rules: []string{"waiting events"}, Root: "Unit.waiting",
			Measure: "mttf(Down)", Want: 1/lambda + 1/nu - 1/(lambda+nu),
			Formula: "the mean of the later of two: 1/λ + 1/ν - 1/(λ+ν)"},
		{Name: "state", Rules: []string{"number on a state"}, Root: "Unit.state",
			Measure: "at(Down, 3h)", Want: by3h(lambda), Formula: "1 - exp(-λt)"},
		{Name: "connected", Rules: []string{"out propagation", "transition on incoming errors"}, Root: "Pair.connected",
			Measure: "at(b.Down, 3h)", Want: by3h(lambda), Formula: "1 - exp(-λt), since the first failure counts"},
		{Name: "flows", Rules: []string{"in propagation", "error source", "error path"}, Root: "Unit.flowing",
			Measure: "at(output, 3h)", Want: 1 - (1-by3h(lambda))*(1-0.7*by3h(nu)),
			Formula: "1 - exp(-λt) (1 - 0.7 (1 - exp(-νt)))"},
		{Name: "relay", Rules: []string{"default flow"}, Root: "Unit.relay", Caveats: 1,
			Measure: "at(output, 3h)", Want: by3h(nu), Formula: "1 - exp(-νt)"},
		{Name: "glitch", Rules: []string{"outgoing condition", "recovery"}, Root: "Unit.glitch",
			Measure: "steady(output)", Want: lambda / (lambda + mu), Formula: "λ / (λ+μ)"},
		{Name: "noisy", Rules: []string{"connection error"}, Root: "Pair.noisy",
			Measure: "mttf(b.Down)", Want: 1 / (lambda + nu), Formula: "1 / (λ+ν)"},
		{Name: "mismatched", Rules: []string{"type matching"}, Root: "Pair.mismatched", Caveats: 1,
			Measure: "at(b.Down, 3h)", Want: 0, Formula: "no declared type arrives"},
		{Name: "composite", Rules: []string{"composite state"}, Root: "Pair.composite",
			Measure: "at(Down, 3h)", Want: by3h(lambda) * by3h(lambda), Formula: "(1 - exp(-λt))²"},
		{Name: "tested", Rules: []string{"periodic test"}, Root: "Pair.tested",
			Measure: "at(Down, 3h)", Want: -math.Expm1(-lambda) * by3h(lambda), Formula: "(1 - exp(-λ(t-T))) (1 - exp(-λt))"},
		{Name: "common", Rules: []string{"common cause"}, Root: "Pair.common", Measure: "at(Down, 3h)",
			Want:    1 - (1-by3h(0.2*lambda))*(1-by3h(0.8*lambda)*by3h(0.8*lambda)),
			Formula: "1 - exp(-βλt) (1 - (1 - exp(-(1-β)λt))²)"},
		{Name: "delay", Rules: []string{"event"}, Root: "Unit.delay",
			Measure: "steady(Failed)", Want: delay / (1/lambda + delay), Formula: "d / (1/λ + d)"},
		{Name: "slow", Rules: []string{"delay"}, Root: "Pair.slow",
			Measure: "mttf(b.Down)", Want: (1/lambda + (1-outlasts)/mu) / outlasts,
			Formula: "(1/λ + (1-q)/μ) / q, with q = exp(-μd)"},
		{Name: "standby", Rules: []string{"detection", "mode", "mode transition"}, Root: "Pair.standby",
			Measure: "mttf(b.Down)", Want: 2 / lambda, Formula: "a cold spare: 2/λ"},
		{Name: "degrading", Rules: []string{"mode mapping"}, Root: "Unit.degrading",
			Measure: "mttf(FailStop)", Want: 1/lambda + 1/nu, Formula: "1/λ + 1/ν"},
	}
}

func annex1Cases() []Case {
	const rho = 0.5 // the rate of the Poisson propagation
	return []Case{
		{Name: "v1-events", Rules: []string{"definition 3: state", "definition 3: event", "fixed events: stay", "symbol"},
			Root: "Unit.events", Set: map[string]float64{"lambda": lambda},
			Measure: "steady(Down)", Want: 0.3 / 0.4, Formula: "0.3 / (0.3 + 0.1), since 0.1 stays"},
		{Name: "v1-poisson",
			Rules:   []string{"definitions 4 and 5: Poisson out propagation", "definitions 6 and 7: in propagation", "emptying"},
			Root:    "Assembly.poisson",
			Measure: "mttf(b.Down)", Want: (1/lambda + 1/(mu+rho)) * (mu + rho) / rho, Formula: "(1/λ + 1/(μ+ρ)) (μ+ρ)/ρ"},
		{Name: "v1-fixed", Rules: []string{"definitions 4 and 5: fixed out propagation", "emptying"}, Root: "Assembly.fixed",
			Measure: "mttf(b.Down)", Want: (1/lambda + 0.2/mu) / 0.8, Formula: "(1/λ + (1-p)/μ) / p"},
		{Name: "v1-guard-in", Rules: []string{"Guard_In"}, Root: "Assembly.voted",
			Measure: "mttf(voter.Down)", Want: 1.5 / lambda, Formula: "the later of two: 3 / 2λ"},
		{Name: "v1-guard-out", Rules: []string{"Guard_Out"}, Root: "Assembly.relayed",
			Measure: "mttf(b.Down)", Want: 0.5 / lambda, Formula: "the earlier of two: 1 / 2λ"},
		{Name: "v1-derived", Rules: []string{"Derived_State_Mapping"}, Root: "Assembly.derived",
			Measure: "at(Down, 3h)", Want: by3h(lambda) * by3h(lambda), Formula: "(1 - exp(-λt))²"},
		{Name: "v1-standby", Rules: []string{"Guard_Event", "Guard_Transition", "activation"}, Root: "Assembly.standby",
			Measure: "mttf(spare.Down)", Want: 2.5 / lambda, Formula: "the later of two, then a cold spare: 5 / 2λ"},
	}
}
