package annex2

import (
	"slices"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/syntax"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// account is what the builder keeps to show that no error is dropped quietly. An error can stop in three
// ways: it reaches a component that has no in propagation for it; it reaches an in propagation that
// nothing handles; or nothing reads the state or the out propagation that holds it. Each leaves a caveat,
// unless an error sink declares that the error ends there.
type deadEnds struct {
	arrivals   []arrival
	onward     map[*instance.Component]*onward
	unbound    []*point // the in propagations of the connections that have no binding
	suspicions []*suspicion
}

// arrival is errors that come to a port or a binding without an in propagation.
type arrival struct {
	from      []*point
	receivers []*instance.Component // the innermost last
	port      string
	// outer is the last in propagation on the way, which may deal with the errors itself.
	outer *point
}

// noteRoute records where a connection leaves or reaches a component that says nothing of its errors.
func (b *Builder) noteRoute(r route, contributors []contributor) {
	first, last := r.stops[0], r.stops[len(r.stops)-1]
	if first.Out && b.of[r.from] == nil {
		b.serves(r.from, slices.Concat(r.outs, r.ins)...)
		usesBus := r.connection.Kind == syntax.AccessConnection && r.to.Category == syntax.Bus
		if !last.Out && b.of[r.to] == nil && !usesBus {
			o := b.onwardOf(r.from)
			o.components = append(o.components, r.to)
		}
	}
	if last.Out || b.of[r.to].pointAt(last.Feature, false) != nil {
		return
	}
	a := arrival{from: slices.Clone(r.outs), port: "access"}
	for _, from := range contributors {
		a.from = append(a.from, from.point)
	}
	if last.Feature != nil {
		a.port = last.Feature.Path()
	}
	for _, stop := range r.stops {
		if p := b.of[stop.Component].pointAt(stop.Feature, false); !stop.Out && p != nil {
			a.outer, a.receivers = p, nil
		} else if !stop.Out {
			a.receivers = append(a.receivers, stop.Component)
		}
	}
	if a.outer != nil {
		a.from = append(a.from, a.outer)
	}
	if a.from != nil {
		b.arrivals = append(b.arrivals, a)
	}
}

// noteBinding does the same for a component and its resource.
func (b *Builder) noteBinding(inst *instance.Component, key string, resource *instance.Component) {
	c, host := b.of[inst], b.of[resource]
	if in := c.point(key, false); in != nil {
		b.serves(resource, in)
	} else if out := host.point("bindings", true); out != nil && !b.passesOn(inst) && !b.takesFor(inst, key) {
		b.arrivals = append(b.arrivals, arrival{from: []*point{out}, receivers: []*instance.Component{inst}, port: key})
	}
	if out := c.point(key, true); out != nil && host.point("bindings", false) == nil {
		b.arrivals = append(b.arrivals, arrival{from: []*point{out}, receivers: []*instance.Component{resource}, port: "bindings"})
	}
}

// takesFor reports whether a component around another, or one inside it, has an in propagation for a
// kind of resource. They share the binding, so it takes the errors for both.
func (b *Builder) takesFor(inst *instance.Component, key string) bool {
	for around := inst.Parent; around != nil; around = around.Parent {
		if b.of[around].point(key, false) != nil {
			return true
		}
	}
	var inside func(*instance.Component) bool
	inside = func(part *instance.Component) bool {
		return b.of[part].point(key, false) != nil || slices.ContainsFunc(part.Children, inside)
	}
	return inside(inst)
}

// accountForErrors leaves a caveat wherever an error stops without the model's word for it.
func (b *Builder) accountForErrors() {
	b.carryDoubts()
	arrived := b.doubtArrivals()
	for _, c := range b.components {
		for _, in := range c.ins {
			c.doubtUnhandled(in)
		}
		for _, out := range c.outs {
			c.doubtOverrides(out)
		}
		c.doubtUnread(arrived)
	}
}

// doubtArrivals returns the senders for whose errors it has found something downstream to warn of.
func (b *Builder) doubtArrivals() map[*point]bool {
	warned, known := map[*point]bool{}, map[string]*suspicion{}
	for _, a := range b.arrivals {
		sender := slices.IndexFunc(a.from, func(p *point) bool {
			return p.own.strands != nil && (p.emitted != nil || p.quantified != nil)
		})
		// An enclosing in propagation answers for the errors if it handles them, or if no other part takes them.
		if sender < 0 || a.outer != nil && (!a.outer.goesIn || without(a.outer.declared, a.outer.taken()) == nil) {
			continue
		}
		receiver := a.receivers[len(a.receivers)-1]
		origin := netbuild.Origin(ruleIn, receiver.Path, a.port, receiver.Pos)
		s := known[origin.Element]
		if s == nil {
			why := "which declares no in propagation there"
			if b.of[receiver] == nil {
				why = "which has no error model"
			}
			s = b.newSuspicion(b.assume(petri.Higher, origin,
				"the errors of %s reach %s of %s, %s, so they have no effect there and go no further",
				a.from[sender].origin.Element, a.port, receiver, why))
			for _, inst := range a.receivers {
				b.addEffects(s, inst)
			}
			known[origin.Element] = s
		}
		for _, p := range a.from {
			warned[p] = warned[p] || !s.isEmpty()
		}
	}
	return warned
}

func (c *component) doubtUnhandled(in *point) {
	isFed := in.fed != nil || in.quantified != nil || slices.ContainsFunc(in.outer, func(p *point) bool {
		return p.quantified != nil
	})
	if in.goesIn || !isFed {
		return
	}
	var lost emv2.Tokens
	for _, s := range in.all.strands {
		lost = lost.With(apart(s.tokens, in.taken())...)
	}
	if lost != nil {
		c.suspectAll(c.Component, c.assume(petri.Higher, in.origin,
			"{%s} reaches %s, where no error path, error sink, transition or condition takes it, so it has no effect",
			lost, in.origin.Element))
	}
}

// doubtUnread finds the failure states and out propagations whose causes have no effect on anything
// outside the component. The results of the root are read by the user.
func (c *component) doubtUnread(arrived map[*point]bool) {
	isRoot := c.Parent == nil
	if isRoot && c.outs == nil {
		return
	}
	read := slices.Clone(c.heeded)
	var sent []*petri.Expr
	var unread []*point
	for _, out := range c.outs {
		if isRoot || out.next != nil || arrived[out] {
			sent = append(sent, out.all.carries(nil))
		} else {
			unread = append(unread, out)
		}
	}
	for _, s := range c.signals {
		read = append(read, s.holds)
	}
	heeded := c.net.CausesWithin(petri.Or(read...), c.Path)
	if sent != nil {
		heeded.Add(c.net.CausesOfOutput(petri.Or(sent...), c.Path))
	}
	for _, out := range unread {
		if c.net.HasCauseBeyond(out.all.carries(nil), c.Path, heeded) {
			c.doubtUnreadOutput(out)
			heeded.Add(c.net.CausesWithin(out.all.carries(nil), c.Path)) // one caveat for each cause
		}
	}
	for _, s := range c.states {
		if s.Initial || c.isWorking(s) || !c.net.HasCauseBeyond(s.wire.carries(nil), c.Path, heeded) {
			continue
		}
		doubted := c.newSuspicion(c.assume(petri.Higher, movedTo(s.origin, c.annex),
			"no composite rule or outgoing condition depends on the state %s, so it has no effect on anything else",
			s.origin.Element))
		doubted.points = slices.Clone(c.outs)
		c.addWhole(doubted, c.Component)
	}
}

func (c *component) doubtUnreadOutput(out *point) {
	s := c.newSuspicion(c.assume(petri.Higher, out.origin,
		"no connection, binding or condition takes the errors of %s to another error model, so they have no effect",
		out.origin.Element))
	c.addWhole(s, c.Component)
	if out.key == "bindings" && (c.Category == syntax.Bus || c.Category == syntax.VirtualBus) {
		for _, in := range c.unbound { // any of them may run over the bus
			if in.declared.Overlaps(out.declared...) {
				s.points = append(s.points, in)
			}
		}
	}
}
