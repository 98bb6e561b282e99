package safety

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/option"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// chooseEndEffects takes the given conditions, or else the failures of the whole and the declared hazards.
func (a *fmeaRun) chooseEndEffects(conditions []string) error {
	hazards := slices.DeleteFunc(Hazards(a.model), func(h Hazard) bool { return h.expr == nil || h.Fields == nil && h.class == 0 })
	if len(conditions) > 0 {
		exprs, errs := parseConditions(a.model, conditions)
		for i, name := range conditions {
			a.EndEffects = append(a.EndEffects, &EndEffect{Name: name, expr: exprs[i]})
		}
		if err := errors.Join(errs...); err != nil {
			return err
		}
	} else if err := a.addFailuresOfWhole(); err != nil {
		return err
	}
	ofWhole := slices.Clip(a.EndEffects)
	for i := range hazards {
		if h := &hazards[i]; !h.describe(ofWhole) && len(conditions) == 0 {
			a.addHazard(h, len(ofWhole))
		}
	}
	return nil
}

func (a *fmeaRun) addFailuresOfWhole() error {
	if a.net.facts == nil {
		return inapplicable(fmt.Sprintf("%s: a net does not say what a failure is, so name one, as in %s",
			a.model.Files[0], option.State.With("'#Down > 0'")))
	}
	if _, err := a.model.Measures(nil, ""); err != nil && len(a.net.Places) == 0 {
		return err
	}
	for _, failure := range a.model.Failures {
		if failure.Component != "" {
			continue
		}
		m, err := Failure(a.model, a.model.Quote(failure.Name), "")
		if err != nil {
			return err
		}
		a.EndEffects = append(a.EndEffects, a.byType(failure.Name, m.Expr)...)
	}
	isOfPart := func(t int) bool { return a.net.Transitions[t].Origin.Component != "" }
	if a.model.Tree != nil || slices.ContainsFunc(a.EndEffects, func(e *EndEffect) bool {
		return slices.ContainsFunc(a.net.Affecting(e.expr), isOfPart)
	}) {
		return nil
	}
	a.addFurthest()
	return nil
}

// addFurthest makes end effects of the points where errors go no further. An out propagation that leads nowhere may be
// what the system delivers, or just a spare. It is taken for a spare if little of the model is behind it.
func (a *fmeaRun) addFurthest() {
	const spareShare = 0.25 // of the transitions behind the end effect that has most
	var behind []int
	last := slices.DeleteFunc(slices.Clone(a.points.all), func(p *point) bool { return !p.isLast || p.origin.Component == "" })
	for _, p := range last {
		behind = append(behind, len(a.net.Affecting(p.holds)))
	}
	for i, p := range last {
		isSpare := p.gap == gaps["unconnected"] && float64(behind[i]) < spareShare*float64(slices.Max(behind))
		a.EndEffects = append(a.EndEffects, &EndEffect{Name: p.name, OfPart: isSpare, isFurthest: true, expr: p.holds})
		a.Furthest = true
	}
}

// byType gives an effect for each error type of a state or an out propagation, if those cover it.
func (a *fmeaRun) byType(name string, whole *petri.Expr) (effects []*EndEffect) {
	var typed []*petri.Expr
	for _, c := range a.net.Conditions {
		if strings.HasPrefix(c.Name, name+"{") {
			effects, typed = append(effects, &EndEffect{Name: c.Name, expr: c.Expr}), append(typed, c.Expr)
		}
	}
	if typed == nil || len(structure.Places(typed...)) < len(structure.Places(whole)) {
		effects = append(effects, &EndEffect{Name: name, expr: whole})
	}
	return effects
}

// describe gives a hazard to the effects that imply it, and tells whether it holds only with one of them.
func (h *Hazard) describe(effects []*EndEffect) (isCovered bool) {
	var covered []*petri.Expr
	for _, e := range effects {
		if e.expr.Op != petri.OpConst && implies(e.expr, h.expr) {
			e.take(h)
			covered = append(covered, e.expr)
		}
	}
	return covered != nil && h.observed == nil && implies(h.expr, petri.Or(covered...))
}

// addHazard makes a hazard an end effect, which it shares with earlier ones from an index on that have its condition.
func (a *fmeaRun) addHazard(h *Hazard, from int) {
	name := h.Condition
	if h.Kind == "event" {
		name = h.Origin.Element
		if h.otherTypes != nil {
			name += "{" + strings.Join(h.Types, ", ") + "}"
		}
	}
	i := slices.IndexFunc(a.EndEffects[from:], func(e *EndEffect) bool { return e.Name == name })
	if i < 0 {
		e := &EndEffect{Name: name, OfPart: h.Component != "", expr: h.expr, observed: h.observed}
		i, a.EndEffects = len(a.EndEffects)-from, append(a.EndEffects, e)
	}
	a.EndEffects[from+i].take(h)
}

func (e *EndEffect) take(h *Hazard) {
	if title := h.Title(); title != "" && !slices.Contains(e.Hazards, title) {
		e.Hazards = append(e.Hazards, title)
	}
	if isWorse(h.class, e.class) {
		e.class, e.Severity = h.class, h.Severity
	}
}
