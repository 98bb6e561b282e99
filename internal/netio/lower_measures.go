package netio

import (
	"math"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// measures finds those that the target stores, and gives a place to each condition that it cannot write.
func (r *rewriter) measures() {
	if r.Open {
		r.stored = slices.Repeat([]bool{true}, len(r.net.Measures))
		eachMeasure(r.net.Measures, func(m *petri.Measure) {
			if r.couldGlitch(m) && len(structure.LeafIndices(petri.OpDeadlock, m.Expr)) == 0 {
				m.Expr = r.observe(m.Name, m.Expr)
			}
		})
		return
	}
	r.net.Conditions = nil
	r.spellDeadlock()
	r.latches()
	r.transientLatches()
	observers := map[*petri.Expr]*petri.Expr{}
	for i, m := range r.net.Measures {
		stored := r.stores(m)
		r.stored = append(r.stored, stored)
		eachMeasure(r.net.Measures[i:i+1], func(part *petri.Measure) {
			if isCondition(part.Kind) && (r.Stores == nil || stored && !r.says(Condition, part.Expr) || r.couldGlitch(part)) {
				if observers[part.Expr] == nil {
					observers[part.Expr] = r.observe(m.Name, part.Expr)
				}
				part.Expr = observers[part.Expr]
			}
		})
	}
}

func isPassage(m *petri.Measure) bool { return m.Kind == petri.Within || m.Kind == petri.MTTF }

// couldGlitch tells whether a measure would see derived places while their gates settle.
func (r *rewriter) couldGlitch(m *petri.Measure) bool {
	return r.net.CountVanishing && isPassage(m) && !r.Passages &&
		slices.ContainsFunc(structure.LeafIndices(petri.OpTokens, m.Expr), func(p int) bool {
			return r.net.Places[p].Derived != nil
		})
}

// latches gives each first passage that counts vanishing markings a place that stays marked once its
// condition has held. It then no longer matters which markings the target sees.
func (r *rewriter) latches() {
	if !r.Passages || !r.net.CountVanishing || len(r.levels()) == 0 {
		return
	}
	r.latch(r.aboveAll(), 1, r.net.Measures)
}

// transientLatches turns each stored Within into the probability that a place is marked at its time.
func (r *rewriter) transientLatches() {
	if !r.Transient {
		return
	}
	for i, m := range r.net.Measures {
		switch {
		case !r.stores(m):
		case r.net.CountVanishing:
			r.latch(r.aboveAll(), 1, r.net.Measures[i:i+1])
		default: // below all others, the latch sees only markings that would be tangible
			r.latch(slices.Min(append(r.levels(), 0))-1, -1, r.net.Measures[i:i+1])
		}
	}
}

// latch puts a place for the condition of each first passage. The priorities go from the first in steps.
func (r *rewriter) latch(priority, step int, measures []petri.Measure) {
	latches := map[*petri.Expr]*petri.Expr{}
	eachMeasure(measures, func(m *petri.Measure) {
		if !isPassage(m) {
			return
		}
		if latches[m.Expr] == nil {
			p := r.addPlace("reached "+m.Name, petri.Origin{}, 1)
			t := petri.Transition{
				Name: r.fresh("reach " + m.Name), Rate: number(1), Priority: priority + step*len(latches),
				Inhibitors: one(p), Outputs: one(p), Origin: added(petri.Origin{}),
			}
			require(&t, m.Expr)
			r.net.Transitions, latches[m.Expr] = append(r.net.Transitions, r.ifLive(t)...), petri.Tokens(p)
		}
		m.Expr = latches[m.Expr]
	})
}

// Analysis tells which one analysis gives a measure in a tool that solves conditions and means: the transient one up to
// a time, or the stationary one, whose time is infinite. It is false for a formula that needs several.
func Analysis(m petri.Measure) (time float64, ok bool) {
	if m.Kind == petri.At || m.Kind == petri.Within {
		return m.Time, true
	}
	if m.Kind.HasTime() { // a mean over time
		return 0, false
	}
	time = math.Inf(1)
	for i, part := range m.Parts {
		own, ok := Analysis(part)
		if !ok || i > 0 && own != time {
			return 0, false
		}
		time = own
	}
	return time, true
}

// settledObservers copies the place of each measure of a first passage at the lowest priority. The copy
// never shows a condition that holds only in a vanishing marking.
func (r *rewriter) settledObservers() {
	if !r.SeesVanishing || r.net.CountVanishing {
		return
	}
	priority, copies := slices.Min(append(r.levels(), 0)), map[int]int{}
	eachMeasure(r.net.Measures, func(m *petri.Measure) {
		if !isPassage(m) {
			return
		}
		p := m.Expr.Index
		if _, ok := copies[p]; !ok {
			place := r.net.Places[p]
			settled := r.addPlace(place.Name+".settled", place.Origin, 1)
			copies[p], priority = settled, priority-1
			on := petri.Transition{Rate: number(1), Priority: priority, Origin: added(place.Origin)}
			off := on
			on.Name, on.Tests, on.Inhibitors, on.Outputs = r.fresh(place.Name+".settled.on"), one(p), one(settled), one(settled)
			off.Name, off.Inputs, off.Inhibitors = r.fresh(place.Name+".settled.off"), one(settled), one(p)
			r.net.Transitions = append(r.net.Transitions, on, off)
		}
		m.Expr = petri.Tokens(copies[p])
	})
}

func one(place int) []petri.Arc { return []petri.Arc{{Place: place}} }

func isCondition(kind petri.MeasureKind) bool {
	return kind != petri.Mean && kind != petri.Throughput && kind != petri.Formula
}

func (r *rewriter) stores(m petri.Measure) bool {
	if r.Stores == nil || !r.Stores(m) || m.Kind == petri.Mean && !r.says(Reward, m.Expr) {
		return false
	}
	return !slices.ContainsFunc(m.Parts, func(part petri.Measure) bool { return !r.stores(part) })
}

// observe gives a place that is marked while a condition holds.
func (r *rewriter) observe(name string, condition *petri.Expr) *petri.Expr {
	if condition.Op == petri.OpTokens && r.bounds[condition.Index] == 1 {
		return condition
	}
	p := r.addPlace("is "+name, petri.Origin{}, 1)
	r.net.Places[p].Derived = condition
	return petri.Tokens(p)
}

// spellDeadlock writes deadlock out. In a tangible marking, timed transitions suffice.
func (r *rewriter) spellDeadlock() {
	var deadlock *petri.Expr
	spell := substitute(func(leaf *petri.Expr) *petri.Expr {
		if leaf.Op != petri.OpDeadlock {
			return leaf
		}
		if deadlock == nil {
			var live []*petri.Expr
			for i := range r.net.Transitions {
				if t := &r.net.Transitions[i]; t.Timing != petri.Immediate || r.net.CountVanishing {
					live = append(live, r.concession(t))
				}
			}
			deadlock = petri.Not(petri.Or(live...))
		}
		return deadlock
	})
	eachMeasure(r.net.Measures, func(m *petri.Measure) { m.Expr = spell(m.Expr) })
}

// concession leaves out a rate that is known not to be zero, since it may use parameters.
func (r *rewriter) concession(t *petri.Transition) *petri.Expr {
	plain := *t
	if len(structure.LeafIndices(petri.OpTokens, t.Rate)) == 0 {
		plain.Rate = nil
	}
	return Concession(r.net, &plain)
}

// throughputs points each throughput at the transitions that now do the work, of which there may be
// none or several.
func (r *rewriter) throughputs() {
	workers := map[string][]int{}
	for i, t := range r.net.Transitions {
		if name, ok := r.copyOf[t.Name]; ok {
			workers[name] = append(workers[name], i)
		}
	}
	eachMeasure(r.net.Measures, func(m *petri.Measure) {
		if m.Kind != petri.Throughput {
			return
		}
		all := workers[r.source.Transitions[m.Transition].Name]
		if len(all) == 1 {
			m.Transition = all[0]
			return
		}
		*m = petri.Measure{Name: m.Name, Kind: petri.Formula, Expr: number(0)}
		for i, t := range all {
			m.Parts = append(m.Parts, petri.Measure{Kind: petri.Throughput, Transition: t})
			part := &petri.Expr{Op: petri.OpPart, Index: i}
			if i == 0 {
				m.Expr = part
			} else {
				m.Expr = petri.Apply(petri.OpAdd, m.Expr, part)
			}
		}
	})
}
