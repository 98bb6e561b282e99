package netio

import (
	"slices"

	"faultnet/internal/option"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// TimingNames has each timing as files and messages call it.
var TimingNames = []string{
	"immediate", "exponential", "deterministic", "uniform", "erlang", "weibull", "normal", "lognormal", "periodic",
}

func (t *Target) has(timing petri.Timing) bool {
	return timing <= petri.Exponential || slices.Contains(t.Timings, timing)
}

// phases rebuilds Erlang delays from exponential ones where the target lacks them, and fixed delays
// too if the user accepts that.
func (r *rewriter) phases() {
	priority := r.aboveAll()
	r.each(func(t petri.Transition) []petri.Transition {
		unsaid := func(e *petri.Expr) bool { return usesMarking(e) && !r.says(Delay, e) }
		switch {
		case r.has(t.Timing) && !slices.ContainsFunc(t.Delay, unsaid):
		case t.Timing == petri.Periodic:
			r.refuse(t.Origin, "%s is a periodic test, which %s cannot express", t.Name, r.Name)
		case usesMarking(t.Delay...):
			r.refuse(t.Origin, "the delay of %s depends on the marking in a way that %s cannot express", t.Name, r.Name)
		case t.Timing == petri.Erlang:
			priority++
			return r.erlang(t, int(t.Delay[0].Value), t.Delay[1], priority)
		case t.Timing != petri.Deterministic:
			r.refuse(t.Origin, "%s has a %s delay, which %s cannot express", t.Name, TimingNames[t.Timing], r.Name)
		case r.Phases == 0:
			r.refuse(t.Origin, "%s has a deterministic delay, which %s cannot express; %s approximates it",
				t.Name, r.Name, option.Phases.Typed("PHASES"))
		case t.Delay[0].Value == 0:
			r.refuse(t.Origin, "%s has a delay of zero, which no Erlang delay approximates", t.Name)
		default:
			r.warnf("the fixed delay of %s is approximated by %d exponential phases, so results will differ", t.Name, r.Phases)
			priority++
			return r.erlang(t, r.Phases, petri.Const(float64(r.Phases)/t.Delay[0].Value), priority)
		}
		return []petri.Transition{t}
	})
}

// erlang counts the phases that have passed on a place, which is emptied when t loses concession.
func (r *rewriter) erlang(t petri.Transition, phases int, rate *petri.Expr, priority int) []petri.Transition {
	concession := r.concession(&t)
	t.Timing, t.Delay, t.Rate = petri.Exponential, nil, rate
	if phases == 1 {
		return []petri.Transition{t}
	}
	passed := r.addPlace(t.Name+".phase", t.Origin, phases-1)
	t.Inputs = append(t.Inputs, arc(passed, phases-1))
	step := petri.Transition{
		Name: r.fresh(t.Name + ".step"), Timing: petri.Exponential, Rate: rate, Origin: added(t.Origin),
		Outputs: []petri.Arc{arc(passed, 1)}, Inhibitors: []petri.Arc{arc(passed, phases-1)},
	}
	require(&step, concession)
	restart := petri.Transition{
		Name: r.fresh(t.Name + ".restart"), Rate: number(1), Priority: priority, Origin: added(t.Origin),
		Inputs: []petri.Arc{arc(passed, 1)},
	}
	require(&restart, petri.Not(concession))
	return slices.Concat([]petri.Transition{t}, r.ifLive(step), r.ifLive(restart))
}

// servers moves the number of busy servers into the rate, where the target would count them
// otherwise or not at all.
func (r *rewriter) servers() {
	for i := range r.net.Transitions {
		t := &r.net.Transitions[i]
		if t.Servers == 0 {
			continue
		}
		if r.singleServer(t) {
			t.Servers = 0
			continue
		}
		// A test that becomes a loop would count towards the enabling degree.
		plain := len(t.Tests) == 0 && t.Guard == nil && !usesMarking(t.Rate) && !hasVaryingArc(t)
		if !plain || r.Servers == nil || !r.Servers(t.Servers) {
			t.Rate, t.Servers = petri.Apply(petri.OpMul, t.Rate, busyServers(t)), 0
		}
	}
}

func (r *rewriter) singleServer(t *petri.Transition) bool {
	return len(t.Inputs) == 0 || slices.ContainsFunc(t.Inputs, func(a petri.Arc) bool {
		weight, constant := structure.ConstantWeight(a)
		return constant && r.bounds[a.Place] != structure.UnknownBound && r.bounds[a.Place] < 2*weight
	})
}

func hasVaryingArc(t *petri.Transition) bool {
	return slices.ContainsFunc(arcWeights(t), func(slot **petri.Expr) bool { return usesMarking(*slot) })
}

// busyServers gives the lesser of t's servers and its enabling degree, which is 1 where t takes nothing.
func busyServers(t *petri.Transition) *petri.Expr {
	const ample = 1 << 30
	var limits, takes []*petri.Expr
	for _, a := range t.Inputs {
		limit := petri.Tokens(a.Place)
		weight, constant := structure.ConstantWeight(a)
		if !constant || weight > 1 {
			limit = petri.Apply(petri.OpFloor, petri.Apply(petri.OpDiv, limit, a.Weight))
		}
		if constant {
			takes = append(takes, petri.Bool(true))
		} else {
			takes = append(takes, petri.Apply(petri.OpGt, a.Weight, number(0)))
			limit = petri.Apply(petri.OpIf, takes[len(takes)-1], limit, number(ample))
		}
		limits = append(limits, limit)
	}
	if t.Servers != petri.InfiniteServers {
		limits = append(limits, number(t.Servers))
	}
	busy := limits[0]
	if len(limits) > 1 {
		busy = petri.Apply(petri.OpMin, limits...)
	}
	if some := petri.Or(takes...); some.Op != petri.OpConst {
		return petri.Apply(petri.OpIf, some, busy, number(1))
	}
	return busy
}
