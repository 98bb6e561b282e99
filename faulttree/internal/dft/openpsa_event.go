package dft

import (
	"slices"
	"strconv"

	"faultnet/internal/option"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// mustBeZero stands for an argument of a lifetime that is supported only as 0.
const mustBeZero = Attributes

// lifetimes lists the attributes that the arguments of each form of a built-in expression give. The time follows them.
var lifetimes = map[string][][]Attribute{
	"exponential":   {{Lambda}},
	"GLM":           {{mustBeZero, Lambda, Repair}},
	"Weibull":       {{Scale, Shape, mustBeZero}},
	"periodic-test": {{Lambda, Interval, First}, {Lambda, Repair, Interval, First}},
}

var dimensions = map[Attribute]dimension{Lambda: aRate, Repair: aRate, Scale: aTime, Interval: aTime, First: aTime}

// completeTestArguments is the number of arguments of the periodic test that takes time and may fail.
const completeTestArguments = 11

// basicEvent leaves the probability of an event without an expression to the user.
func (r *psaReader) basicEvent(v int, e element) {
	if len(e.parts()) == 0 {
		r.Give(&r.Nodes[v], Prob, nil)
	} else if expression, ok := r.only(e, "expression"); ok {
		r.probability(v, expression, nil)
	}
}

// probability reads a number, a lifetime, or a number times a lifetime. The share, if any, is a further factor.
func (r *psaReader) probability(v int, e element, share *petri.Expr) {
	var factors []*petri.Expr
	if share != nil {
		factors = append(factors, share)
	}
	e = r.inline(e)
	if parts := e.parts(); e.Tag == "mul" && len(parts) == 2 && r.isTimed(e) {
		timed := slices.IndexFunc(parts, r.isTimed)
		factors, e = append(factors, r.number(parts[1-timed], plainNumber)), r.inline(parts[timed])
	}
	if lifetimes[e.Tag] != nil && !r.isFixedExponential(e) {
		r.lifetime(&r.Nodes[v], e)
	} else {
		factors = append(factors, r.number(e, plainNumber))
	}
	if len(factors) == 1 {
		r.Give(&r.Nodes[v], Prob, factors[0])
	} else if factors != nil {
		r.Give(&r.Nodes[v], Prob, petri.Apply(petri.OpMul, factors...))
	}
}

func (r *psaReader) lifetime(n *Node, e element) {
	args := e.parts()
	form := slices.IndexFunc(lifetimes[e.Tag], func(form []Attribute) bool { return len(form)+1 == len(args) })
	switch {
	case e.Tag == "periodic-test" && len(args) == completeTestArguments:
		r.log.Errorf(e.pos(), "<periodic-test> with %d arguments, for a test that takes time and may fail, is not supported; "+
			"those with 4 and 5 are", completeTestArguments)
		return
	case form < 0:
		r.log.Errorf(e.pos(), "<%s> cannot have %d arguments", e.Tag, len(args))
		return
	}
	for i, a := range lifetimes[e.Tag][form] {
		if value := r.number(args[i], dimensions[a]); a != mustBeZero {
			r.Give(n, a, value)
		} else if value.Op != petri.OpConst || value.Value != 0 {
			what := map[string]string{"GLM": "a probability of failure on demand", "Weibull": "a time shift"}[e.Tag]
			r.log.Errorf(args[i].pos(), "<%s> with %s other than the number 0 is not supported", e.Tag, what)
		}
	}
	n.Hidden = n.Has(Interval) && n.Has(Repair)
	switch time := r.inline(args[len(args)-1]); {
	case time.Tag != missionTime:
		r.log.Errorf(time.pos(), "<%s> is supported only with <%s> as its time", e.Tag, missionTime)
	case time.attr("unit") != "" && (psaUnits[time.attr("unit")].dimension != aTime || r.conversion(time) != 1):
		r.log.Errorf(time.pos(), "the mission time is in %s, but the model's time unit is %s; choose another with %s",
			time.attr("unit"), r.unit, option.RateUnit)
	}
}

// declareGroup declares the members of a common-cause group, which it defines.
func (r *psaReader) declareGroup(group element, private bool) {
	if model := group.attr("model"); model != "beta-factor" {
		r.log.Errorf(group.pos(), "the common-cause model %q of %q is not supported; beta-factor is", model, group.attr("name"))
		return
	}
	if r.named(group) {
		r.groups = append(r.groups, group)
	}
	for _, member := range members(group) {
		if member.Tag == "basic-event" {
			r.declare(&r.events, member, private)
		} else {
			r.refuse(member)
		}
	}
}

func members(group element) (members []element) {
	for _, part := range group.parts() {
		if part.Tag == "members" {
			members = append(members, part.parts()...)
		}
	}
	return members
}

// group reads a beta-factor group.
func (r *psaReader) group(group element) {
	var events []int
	for _, member := range members(group) {
		events = append(events, r.events.lookup(member).index)
	}
	name, parts := group.attr("name"), group.parts()
	if len(parts) == 3 && parts[2].Tag == "factors" && len(parts[2].parts()) == 1 {
		parts[2] = parts[2].parts()[0]
	}
	if len(events) < 2 || len(parts) != 3 || parts[1].Tag != "distribution" || parts[2].Tag != "factor" {
		r.log.Errorf(group.pos(), "the beta-factor group %q needs two or more <members>, a <distribution> and one <factor>", name)
		return
	}
	if level := parts[2].attr("level"); level != "" && level != strconv.Itoa(len(events)) {
		r.log.Errorf(parts[2].pos(), "the level of a beta factor must be the number of members, %d, not %q", len(events), level)
	}
	distribution, ok := r.only(parts[1], "expression")
	factor, okFactor := r.only(parts[2], "expression")
	if !ok || !okFactor {
		return
	}
	common := r.add(name, group, Event)
	beta := r.NewParameter(r.Nodes[common].Name+".beta", r.number(factor, plainNumber), group.pos())
	if r.isTimed(distribution) {
		r.splitProbability(common, events, distribution, beta)
		return
	}
	total := r.NewParameter(r.Nodes[common].Name+".distribution", r.number(distribution, plainNumber), group.pos())
	for _, v := range events {
		r.Give(&r.Nodes[v], Prob, petri.Param(total))
	}
	r.join(common, r.add(name+".group", group, CommonCause), events, beta)
}

// splitProbability follows the format, which splits the probability of a lifetime at each time, and not its rate.
func (r *psaReader) splitProbability(common int, events []int, distribution element, beta int) {
	r.probability(common, distribution, petri.Param(beta))
	for _, v := range events {
		own := r.add(r.Nodes[v].Name+".independent", distribution, Event)
		r.probability(own, distribution, structure.Complement(petri.Param(beta)))
		r.Nodes[v].Kind, r.Nodes[v].Children = Or, []int{own, common}
	}
	r.remarks = append(r.remarks, note(r.Tree, common, false, "is a beta-factor group, for which Open-PSA splits the "+
		"probability and not the rate: each share may never fail at all, which matters for mttf and for long missions"))
}
