package netbuild

import (
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// Finish returns the net. Places keep their indices, so conditions made earlier stay valid
// once they have been through Simplify.
func (d *Net) Finish(name string) *petri.Net {
	fold := make(folder, len(d.places))
	for i := range d.places {
		d.places[i].Derived = fold.condition(d.places[i].Derived)
	}
	d.markMomentary()
	d.steps = slices.DeleteFunc(d.steps, func(step *Step) bool {
		step.Guard = fold.condition(step.Guard)
		return !guardToArcs(&step.Transition)
	})
	d.refuseNegativeLoops()
	d.assignPriorities()
	d.listMachines()

	net := &petri.Net{
		Name: name, TimeUnit: d.RateUnit, Parameters: d.parameters, Places: d.places, Caveats: d.finishCaveats(),
	}
	net.Transitions = slices.Grow(net.Transitions, len(d.steps))
	net.Conditions = slices.Grow(net.Conditions, len(d.conditions))
	stepNames := make(names, len(d.steps))
	for _, step := range d.steps {
		step.Name = stepNames.unique(step.Name)
		net.Transitions = append(net.Transitions, step.Transition)
	}
	for _, condition := range d.conditions {
		if d.placeNames[condition.Name] == 0 {
			d.placeNames[condition.Name] = 1
			net.Conditions = append(net.Conditions, petri.Condition{Name: condition.Name, Expr: fold.condition(condition.Expr)})
		}
	}
	return net
}

// listMachines adds the automata to those of the modes.
func (d *Net) listMachines() {
	machines := &d.Architecture.Machines
	index := map[any]int{}
	for place := range d.places {
		group, isState := d.groups[place]
		if !isState || d.places[place].Derived != nil {
			continue
		}
		if _, known := index[group]; !known {
			index[group], *machines = len(*machines), append(*machines, nil)
		}
		(*machines)[index[group]] = append((*machines)[index[group]], place)
	}
}

// Simplify returns a condition without constants, repeats and open parts.
func Simplify(condition *petri.Expr) *petri.Expr { return folder{}.condition(condition) }

// folder remembers the simplified form of shared nodes.
type folder map[*petri.Expr]*petri.Expr

func (f folder) condition(e *petri.Expr) *petri.Expr {
	if e == nil || e.Op == petri.OpConst || e.Op == petri.OpTokens {
		return e
	}
	folded, done := f[e]
	if !done {
		switch e.Op {
		case petri.OpNot:
			folded = petri.Not(f.condition(e.Args[0]))
		case petri.OpAnd:
			folded = petri.And(f.flatten(e)...)
		case petri.OpOr:
			folded = petri.Or(f.flatten(e)...)
		default:
			args := make([]*petri.Expr, len(e.Args))
			for i, arg := range e.Args {
				args[i] = f.condition(arg)
			}
			folded = petri.AtLeast(e.Index, args...)
		}
		f[e] = folded
	}
	return folded
}

// flatten returns the operands of nested nodes of one kind, each once.
func (f folder) flatten(e *petri.Expr) []*petri.Expr {
	type identity struct {
		place int
		node  *petri.Expr
	}
	operands := make([]*petri.Expr, 0, len(e.Args))
	seen := map[identity]bool{}
	for _, arg := range e.Args {
		parts := []*petri.Expr{f.condition(arg)}
		if parts[0].Op == e.Op {
			parts = parts[0].Args
		}
		for _, part := range parts {
			id := identity{node: part}
			if part.Op == petri.OpTokens {
				id = identity{place: part.Index}
			}
			if !seen[id] {
				seen[id] = true
				operands = append(operands, part)
			}
		}
	}
	return operands
}

// guardToArcs turns what it can of a guard into test and inhibitor arcs, which every tool
// understands. It reports whether the transition can fire at all.
func guardToArcs(t *petri.Transition) bool {
	if t.Guard == nil {
		return true
	}
	terms := []*petri.Expr{t.Guard}
	if t.Guard.Op == petri.OpAnd {
		terms = t.Guard.Args
	}
	var rest []*petri.Expr
	for _, term := range terms {
		switch {
		case term.Op == petri.OpTokens:
			if !structure.HasArc(t.Inputs, term.Index) && !structure.HasArc(t.Tests, term.Index) {
				t.Tests = append(t.Tests, petri.Arc{Place: term.Index})
			}
		case term.Op == petri.OpNot && term.Args[0].Op == petri.OpTokens:
			if place := term.Args[0].Index; !structure.HasArc(t.Inhibitors, place) {
				t.Inhibitors = append(t.Inhibitors, petri.Arc{Place: place})
			}
		default:
			rest = append(rest, term)
		}
	}
	t.Guard = petri.And(rest...)
	if Never(t.Guard) {
		return false
	}
	if Always(t.Guard) {
		t.Guard = nil
	}
	return !slices.ContainsFunc(t.Inhibitors, func(arc petri.Arc) bool {
		return structure.HasArc(t.Inputs, arc.Place) || structure.HasArc(t.Tests, arc.Place)
	})
}
