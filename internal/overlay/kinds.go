package overlay

import (
	"faultnet/internal/selector"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
)

// delayKinds says what the entries of Transition.Delay are. Any other timing has times alone.
var delayKinds = map[petri.Timing][]units.Kind{
	petri.Erlang:    {units.Share, units.Rate},
	petri.Weibull:   {units.Share, units.Time},
	petri.LogNormal: {units.Share, units.Share},
}

// Parameters lists those of a net as targets. The use of a parameter tells what kind of quantity it takes.
func Parameters(net *petri.Net) []selector.Target {
	uses := make([]map[units.Kind]bool, len(net.Parameters))
	var note func(e *petri.Expr, kind units.Kind)
	note = func(e *petri.Expr, kind units.Kind) {
		for _, p := range structure.LeafIndices(petri.OpParam, e) {
			its := kind
			if kind != units.Share && !scales(e, p) {
				its = units.Plain
			}
			if uses[p] == nil {
				uses[p] = map[units.Kind]bool{}
			}
			if !uses[p][its] {
				uses[p][its] = true
				note(net.Parameters[p].Value, its)
			}
		}
	}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if t.Timing == petri.Immediate {
			note(t.Rate, units.Share)
		} else {
			note(t.Rate, units.Rate)
		}
		for j, e := range t.Delay {
			kind := units.Time
			if kinds := delayKinds[t.Timing]; j < len(kinds) {
				kind = kinds[j]
			}
			note(e, kind)
		}
	}
	targets := make([]selector.Target, len(net.Parameters))
	for i, p := range net.Parameters {
		targets[i].Name = p.Name
		for kind := range uses[i] {
			if len(uses[i]) == 1 {
				targets[i].Kind = kind
			}
		}
	}
	return targets
}

// scales tells whether an expression is a parameter, times what has no other parameter.
func scales(e *petri.Expr, parameter int) bool {
	if e.Op == petri.OpParam {
		return e.Index == parameter
	}
	factors := 0
	for _, arg := range e.Args {
		if len(structure.LeafIndices(petri.OpParam, arg)) > 0 {
			factors++
			if e.Op != petri.OpMul || !scales(arg, parameter) {
				return false
			}
		}
	}
	return factors == 1
}
