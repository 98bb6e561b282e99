package annex2

import (
	"slices"
	"strings"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// point is an in or an out propagation.
type point struct {
	owner    *component
	name     string
	key      string
	declared emv2.Tokens
	origin   petri.Origin

	// own has the errors that start here, and all adds those that come from elsewhere: from the
	// parts for an out propagation, and from the senders for an in propagation.
	own, all *wire
	// fed is what the points that lead here declare.
	fed emv2.Tokens
	// quantified has the types that the point's own values cause.
	quantified emv2.Tokens

	// handled has the types that an error path, a condition or a propagation path takes from here.
	handled emv2.Tokens
	// next has the points that its errors travel on to.
	next []*point

	// Of an out propagation:
	emitted *wire
	// overrides has the outgoing conditions that take the place of the connections from each part.
	overrides map[*instance.Component]*override

	// Of an in propagation:
	arrivals     *wire
	sunk         emv2.Tokens // the types of its error sinks
	refused      []strand    // the errors that come with a type that it does not declare
	goesIn       bool        // the errors go on to a part of the owner
	outer        []*point    // the in propagations of enclosing components that lead here
	unquantified emv2.Tokens // the types that nothing feeds or quantifies
}

// bindingPoints are the propagation points that are no feature.
var bindingPoints = []string{"processor", "memory", "connection", "binding", "bindings", "access"}

func pathKey(path syntax.Path) string { return strings.ToLower(path.String()) }

func (c *component) declarePoints() {
	for _, decl := range c.model.Propagations {
		if decl.Not {
			continue
		}
		c.checkPoint(decl.Point)
		if twin := c.point(pathKey(decl.Point), decl.Out); twin != nil {
			twin.declared = twin.declared.With(decl.Types.Tokens...)
			continue
		}
		p := &point{owner: c, name: decl.Point.String(), key: pathKey(decl.Point), declared: decl.Types.Tokens}
		if decl.Out {
			p.origin = c.origin(ruleOut, p.name, decl.Point[0].Pos)
			c.outs = append(c.outs, p)
		} else {
			p.origin = c.origin(ruleIn, p.name, decl.Point[0].Pos)
			c.ins = append(c.ins, p)
		}
	}
	c.declareImplicitPoints()
	for _, p := range c.outs {
		p.wireOut()
	}
	for _, p := range c.ins {
		p.wireIn()
	}
}

// declareImplicitPoints adds an in propagation where a condition awaits errors at a point that
// declares none, so that what arrives there is not lost.
func (c *component) declareImplicitPoints() {
	declared := len(c.ins)
	declare := func(leaf *emv2.Condition) {
		key, first := pathKey(leaf.Path), leaf.Path[0]
		isPoint := len(leaf.Path) == 1 && slices.Contains(bindingPoints, key) || c.FeaturesAt(leaf.Path) != nil
		isEvent := slices.ContainsFunc(c.model.Events, func(e *emv2.Event) bool { return e.Name.Key == key })
		p := c.point(key, false)
		if !isPoint || isEvent || written(leaf.Types) == nil || c.point(key, true) != nil || slices.Contains(c.ins[:declared], p) {
			return
		}
		if p == nil {
			p = &point{owner: c, name: leaf.Path.String(), key: key, origin: c.origin(ruleIn, leaf.Path.String(), first.Pos)}
			c.ins = append(c.ins, p)
			c.log.Warnf(first.Pos, "%s declares no in propagation on %s; one is assumed, with the types that its conditions name",
				c.classifierName(), leaf.Path)
		}
		p.declared = p.declared.With(leaf.Types.Tokens...)
	}
	for _, t := range c.model.Transitions {
		t.Condition.Leaves(declare)
	}
	for _, o := range c.model.Outgoing {
		o.Condition.Leaves(declare)
	}
}

// checkPoint makes sure that a propagation stands on something. A slip there would cut a path.
func (c *component) checkPoint(path syntax.Path) {
	first := path[0]
	if slices.Contains(bindingPoints, first.Key) ||
		slices.ContainsFunc(c.model.Points, func(p syntax.Ident) bool { return p.Key == first.Key }) {
		return
	}
	features := c.FeaturesNamed(first.Text)
	if features == nil && c.Classifier.Members().HasFeature(first.Key) {
		c.system.MarkStale(c.Component, first.Pos, "it lacks the feature %s", c.name(first.Text))
		return
	}
	if features == nil { // only a slip needs all the names, for its message
		features = c.Features
	}
	for i, step := range path {
		var names []string
		var next []*instance.Feature
		for _, feature := range features {
			names = append(names, feature.Name)
			if strings.EqualFold(feature.Name, step.Text) {
				next = append(next, feature)
			}
		}
		if next == nil {
			if i == 0 || features != nil { // the members of a group may be unknown
				c.unknown(step.Ident, "feature or propagation point", names)
			}
			return
		}
		features = next[0].Features
	}
}

func (p *point) makeWires() {
	p.own, p.all = newWire(p.origin.Element, p.declared), newWire(p.origin.Element, p.declared)
	p.own.into(p.all, petri.Bool(true))
}

// wireOut gives each error type that starts at an out propagation a derived place.
func (p *point) wireOut() {
	c := p.owner
	p.makeWires()
	p.emitted = newWire(p.origin.Element, p.declared)
	c.delayed(p.emitted, c.delay(propagationDelay, p.name, p.origin)).each(func(s strand) {
		place := c.derived(p.origin.Element+"."+s.tokens.String(), petri.And(s.holds, c.active), p.origin)
		p.own.add(s.tokens, petri.Tokens(place))
	})
}

func (p *point) wireIn() {
	c := p.owner
	p.makeWires()
	p.arrivals = newWire(p.origin.Element, p.declared)
	c.delayed(p.arrivals, c.delay(propagationDelay, p.name, p.origin)).into(p.all, petri.Bool(true))
}

// emit starts errors at an out propagation while a condition holds.
func (p *point) emit(tokens emv2.Tokens, condition *petri.Expr) {
	for _, token := range tokens {
		p.emitted.add(emv2.Tokens{token}, condition)
	}
}

// receive takes the errors of a wire to an in propagation. One of a type that it does not declare
// has no effect, which may be an oversight, so it leaves a caveat.
func (p *point) receive(from *wire, s strand, while *petri.Expr) {
	c := p.owner
	if !p.declared.Overlaps(s.tokens...) {
		s.tokens = c.equivalent(s.tokens, p.declared)
	}
	common := p.declared.Narrow(s.tokens...)
	if common == nil {
		p.refused = append(p.refused, strand{s.tokens, petri.And(s.holds, while)})
		netbuild.Extend(p.all.doubts, c.doubt(petri.Higher, netbuild.Under(ruleTypes, p.origin),
			"%s {%s} reaches %s, which does not declare that type, so it has no effect there",
			from.name, s.tokens, p.origin.Element))
		return
	}
	holds := petri.And(c.narrowed(from, s, p.declared, p.origin), while)
	for _, token := range common {
		p.arrivals.add(emv2.Tokens{token}, holds)
	}
}

// equivalent translates types by the type equivalence of the component or of one around it.
func (c *component) equivalent(tokens, declared emv2.Tokens) emv2.Tokens {
	for around := c.Component; around != nil; around = around.Parent {
		if c.of[around] == nil {
			continue
		}
		for _, rule := range c.of[around].model.Equivalence.Rules() {
			for _, pair := range [][2]emv2.Tokens{{rule.Source.Tokens, rule.Target.Tokens},
				{rule.Target.Tokens, rule.Source.Tokens}} {
				if pair[0].Overlaps(tokens...) && declared.Overlaps(pair[1]...) {
					return pair[1]
				}
			}
		}
	}
	return tokens
}

// expect notes that errors of the given types can reach an in propagation.
func (p *point) expect(tokens emv2.Tokens) {
	p.fed = p.fed.With(tokens...)
	for _, token := range apart(tokens, p.declared) {
		p.fed = p.fed.With(p.owner.equivalent(emv2.Tokens{token}, p.declared)...)
	}
}

func (c *component) points(out bool) []*point {
	if out {
		return c.outs
	}
	return c.ins
}

// point returns the propagation with the given key, or nil. So does a nil component.
func (c *component) point(key string, out bool) *point {
	if c == nil {
		return nil
	}
	for _, p := range c.points(out) {
		if p.key == key {
			return p
		}
	}
	return nil
}

// pointsNamed returns the propagation that a flow or condition names, or all for a nil path.
func (c *component) pointsNamed(path syntax.Path, out bool) []*point {
	if path == nil {
		return c.points(out)
	}
	if p := c.point(pathKey(path), out); p != nil {
		return []*point{p}
	}
	what := "in propagation"
	if out {
		what = "out propagation"
	}
	c.noSuch(syntax.NewIdent(path.String(), path[0].Pos), what, pointNames(c.points(out)))
	return nil
}

func pointNames(points []*point) []string {
	names := make([]string, len(points))
	for i, p := range points {
		names[i] = p.name
	}
	return names
}

// noSuch reports a name that the error model does not declare.
func (c *component) noSuch(name syntax.Ident, what string, known []string) {
	if c.Unresolved != nil {
		c.log.Add(c.Unresolved)
	}
	c.log.Errorf(name.Pos, "%s has no %s %s%s", c.classifierName(), what, name.Text, diag.Suggest(name.Text, known))
}

// unknown reports a name that the architecture does not have. Where the instance file is out of
// date, or a source is missing, that is the likely cause, and only a warning.
func (c *component) unknown(name syntax.Ident, what string, known []string) {
	if c.Stale == nil && c.Unresolved == nil {
		c.noSuch(name, what, known)
	} else {
		c.log.Warnf(name.Pos, "the instance of %s has no %s %s", c.classifierName(), what, name.Text)
	}
}

// classifierName keeps a fault in a classifier from being reported once for each instance.
func (c *component) classifierName() string { return c.Classifier.Name.Text }
