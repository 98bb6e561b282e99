package dft

import (
	"slices"

	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// netInspection is an inspection whose transitions are being made.
type netInspection struct {
	*netMaker
	*Node
	node   int
	tree   *Tree
	due    int // is marked for the instant of the inspection
	called int // is marked once a child has called for work; None if the inspection is not selective
}

// declareInspections makes the places of the inspections that renew some event.
func (m *netMaker) declareInspections(t *Tree) (inspections []netInspection) {
	inspected := map[*Node]bool{}
	for v := range m.nodes {
		if m.nodes[v].Life.Inspected {
			inspected[m.nodes[v].Source] = true
		}
	}
	for v := range t.Nodes {
		n := &t.Nodes[v]
		if n.Kind != Inspection || !slices.ContainsFunc(n.Children, func(child int) bool { return inspected[&t.Nodes[child]] }) {
			continue
		}
		i := netInspection{netMaker: m, Node: n, node: v, tree: t, due: m.extra(v, "due", false), called: None}
		renews := petri.Tokens(i.due)
		if t.selective(v) {
			i.called = m.extra(v, "called", false)
			renews = petri.And(renews, petri.Tokens(i.called))
		}
		for _, child := range n.Children {
			if before := m.renewals[&t.Nodes[child]]; before != nil {
				m.renewals[&t.Nodes[child]] = petri.Or(before, renews)
			} else {
				m.renewals[&t.Nodes[child]] = renews
			}
		}
		inspections = append(inspections, i)
	}
	return inspections
}

func (i netInspection) add(name string, t petri.Transition) {
	t.Name, t.Origin = i.Name+"."+name, i.origin(i.node)
	t.Origin.Rule = rulename.Inspection
	i.Add(t)
}

func (i netInspection) define() {
	if i.Has(Interval) {
		t := periodic(i.Node)
		t.Outputs = structure.Arcs(i.due)
		i.add("inspects", t)
	} else {
		i.stages()
	}
	if i.called == None {
		i.add("ends", petri.Transition{Priority: leaving, Inputs: structure.Arcs(i.due)})
		return
	}
	i.add("ends", petri.Transition{Priority: leaving, Inputs: structure.Arcs(i.due, i.called)})
	i.add("finds nothing", petri.Transition{Priority: leaving, Inputs: structure.Arcs(i.due), Inhibitors: structure.Arcs(i.called)})
	i.watch()
}

// stages passes one token from each stage of the time between inspections to the next.
func (i netInspection) stages() {
	first := i.extra(i.node, "waits", true)
	for k, from := 1, first; k <= i.Phases; k++ {
		t := petri.Transition{Timing: petri.Exponential, Rate: petri.Param(i.Parameter(Lambda)), Inputs: structure.Arcs(from)}
		if k == i.Phases {
			t.Outputs = structure.Arcs(first, i.due)
			i.add("inspects", t)
			return
		}
		from = i.extra(i.node, "waits", false)
		t.Outputs = structure.Arcs(from)
		i.add("nears", t)
	}
}

// watch lets each child call for work once as it passes its threshold, and once as it fails.
func (i netInspection) watch() {
	var calls []*petri.Expr
	see := func(name string, sign *petri.Expr) {
		seen := i.extra(i.node, "sees "+name, false)
		i.Memory(seen, watching, sign, petri.Not(sign))
		calls = append(calls, petri.And(sign, petri.Not(petri.Tokens(seen))))
	}
	for _, child := range i.Children {
		n := &i.tree.Nodes[child]
		see(n.Name, i.signal(child))
		if stage, staged := i.stage[child]; staged && n.Threshold > 0 && n.Threshold < n.Phases {
			see(n.Name+" worn", petri.Apply(petri.OpGe, petri.Tokens(stage), petri.Const(float64(n.Threshold))))
		}
	}
	i.add("is called", petri.Transition{
		Priority: noticing, Guard: petri.Or(calls...), Inhibitors: structure.Arcs(i.called), Outputs: structure.Arcs(i.called),
	})
}

// periodic starts a transition that fires at the times of a node's tests.
func periodic(tester *Node) petri.Transition {
	interval := petri.Param(tester.Parameter(Interval))
	t := petri.Transition{Timing: petri.Periodic, Delay: []*petri.Expr{interval, interval}}
	if tester.Has(First) {
		t.Delay[1] = petri.Param(tester.Parameter(First))
	}
	return t
}

func (e netEvent) add(name string, t petri.Transition) {
	t.Name, t.Origin = e.Name()+"."+name, e.origin(e.node)
	e.Add(t)
}

// maintain adds what tests and inspections do to an event.
func (e netEvent) maintain(caused *petri.Expr) {
	switch {
	case e.Life.Inspected && e.Life.Hidden:
		e.repairOnInspection(caused)
	case e.Life.Inspected:
		e.renew(e.renewals[e.Source])
	}
	switch {
	case e.Tests == nil:
	case e.Life.Hidden && !e.Life.Inspected:
		e.repairOnTest(caused)
	case e.Tests[0].Has(Coverage):
		e.partialTests()
	default:
		for _, test := range e.Tests {
			e.move("test", e.down, e.up, periodic(test))
		}
	}
	if e.Tests != nil && e.Life.General() { // its delay starts afresh once the token has been away
		away := e.extra(e.node, "under test", false)
		for _, test := range e.Tests {
			e.move("test of wear", e.up, away, periodic(test))
		}
		e.move("returns", away, e.up, petri.Transition{Priority: renewing})
	}
	if stage, staged := e.stage[e.node]; staged {
		for _, test := range e.Tests {
			drain := periodic(test)
			drain.Guard, drain.Inputs = petri.Tokens(stage), []petri.Arc{{Place: stage, Weight: petri.Tokens(stage)}}
			e.add("test of wear", drain)
		}
	}
}

// repairOnTest keeps the event down from a test that finds it until its repair ends.
func (e netEvent) repairOnTest(caused *petri.Expr) {
	unfound, found := e.extra(e.node, "unfound", true), e.extra(e.node, "found", false)
	for _, test := range e.Tests {
		t := periodic(test)
		t.Tests = structure.Arcs(e.down)
		e.move("test", unfound, found, t)
	}
	e.move("repair", e.down, e.up, petri.Transition{
		Timing: petri.Exponential, Rate: e.number(Repair), Guard: petri.Not(caused), Inputs: structure.Arcs(found),
		Outputs: structure.Arcs(unfound),
	})
}

// partialTests draws, for each failure, the least thorough test that finds it. All that are more thorough do too.
func (e netEvent) partialTests() {
	open, missed := e.extra(e.node, "undecided", true), petri.Const(1)
	draw := func(name string, share *petri.Expr) int {
		class := e.extra(e.node, name, false)
		e.move("is "+name, open, class, petri.Transition{Priority: tidying, Rate: share, Tests: structure.Arcs(e.down)})
		return class
	}
	var classes []int
	for _, test := range e.Tests {
		if missed != nil {
			var rest *petri.Expr
			share := missed
			if test.Has(Coverage) {
				rest = structure.Complement(petri.Param(test.Parameter(Coverage)))
				share = petri.Apply(petri.OpSub, missed, rest)
			}
			classes, missed = append(classes, draw("detectable", share)), rest
		}
		for _, class := range classes {
			t := periodic(test)
			t.Inputs, t.Outputs = structure.Arcs(class), structure.Arcs(open)
			e.move("test", e.down, e.up, t)
		}
	}
	if missed != nil {
		draw("undetectable", missed)
	}
}

// renew makes the event as new while a condition holds. A cause that is still there then fails it again.
func (e netEvent) renew(when *petri.Expr) {
	e.move("is renewed", e.down, e.up, petri.Transition{Priority: renewing, Guard: when})
	if stage, staged := e.stage[e.node]; staged {
		e.add("is overhauled", petri.Transition{Priority: renewing, Guard: when, Inputs: structure.Arcs(stage)})
	}
}

// repairOnInspection starts a repair of an event that is not new. It goes on wearing until the repair ends.
func (e netEvent) repairOnInspection(caused *petri.Expr) {
	worn := petri.Tokens(e.down)
	if stage, staged := e.stage[e.node]; staged {
		worn = petri.Or(worn, petri.Tokens(stage))
	}
	busy, done := e.extra(e.node, "in repair", false), e.extra(e.node, "repaired", false)
	e.add("is found", petri.Transition{
		Priority: renewing, Guard: petri.And(e.renewals[e.Source], worn), Inhibitors: structure.Arcs(busy),
		Outputs: structure.Arcs(busy),
	})
	e.move("repair", busy, done, petri.Transition{Timing: petri.Exponential, Rate: e.number(Repair), Guard: petri.Not(caused)})
	e.renew(petri.Tokens(done))
	e.add("returns", petri.Transition{Priority: leaving, Inputs: structure.Arcs(done)})
}
