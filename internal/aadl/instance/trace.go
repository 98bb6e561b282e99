package instance

import (
	"slices"
	"strings"

	"faultnet/internal/aadl/project"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// tracer joins declared connections into ones that run end to end. It follows each leaf
// feature by itself: up to the component where the connection crosses over, then down.
type tracer struct {
	*builder
	leaving    map[port][]edge
	fed        map[*Feature]bool // reached by a connection from inside its component
	usedInside map[*Feature]bool // an outermost feature with any connection inside its component

	edges    []edge // of the walk in progress
	segments []Segment
}

// cursor is an end that a walk has reached. Where that is a feature group without a type,
// within keeps the members of the last typed group, outermost first.
type cursor struct {
	End
	within []*Feature
}

func (b *builder) connect() {
	t := &tracer{builder: b, leaving: map[port][]edge{}, fed: map[*Feature]bool{}, usedInside: map[*Feature]bool{}}
	for _, c := range b.system.Components {
		t.addEdges(c)
	}
	b.steps = 0
	for _, c := range b.system.Components {
		for outer := c.Parent; outer != nil; outer = outer.Parent {
			t.leave(outer, cursor{End: End{Component: c}})
		}
		t.startAt(c, c.Features)
	}
	b.system.pairOpposites()
}

// step counts work against the limit.
func (b *builder) step(pos diag.Pos) bool {
	if b.steps++; b.steps > maxSteps {
		b.exceed(pos, "the model has more connection segments than the limit of %d", maxSteps)
	}
	return !b.overflow
}

// endsConnections reports whether port connections stop at c, whatever it contains.
func (c *Component) endsConnections() bool {
	return c.Category == syntax.Thread || c.Category == syntax.Device || c.Category == syntax.Processor || c.Category == syntax.VirtualProcessor
}

func isPort(f *Feature) bool {
	return f != nil && strings.HasSuffix(string(f.Category), "Port")
}

// startAt starts at the features that are not just a stage of a longer connection.
func (t *tracer) startAt(c *Component, features []*Feature) {
	for _, f := range features {
		at := cursor{End: End{c, f}}
		switch {
		case len(f.Features) > 0:
			t.startAt(c, f.Features)
		case c.Parent == nil:
			t.leave(c, at)
		case len(c.Children) == 0 || c.endsConnections() && !f.Category.IsAccess() || !t.isFed(f):
			t.leave(c.Parent, at)
		}
	}
}

func (t *tracer) isFed(f *Feature) bool {
	for ; f != nil; f = f.Parent {
		if t.fed[f] {
			return true
		}
	}
	return false
}

// leave follows the edges of a context that start at the cursor or at a group around it.
// It reports whether there were any.
func (t *tracer) leave(context *Component, at cursor) (continued bool) {
	if !canLeave(context, at.End) {
		return false
	}
	members := at.within
	for f := at.Feature; ; f = f.Parent {
		for _, e := range t.leaving[port{context, End{at.Component, f}}] {
			if t.mayFollow(e, at) {
				for _, next := range descend(e.to, members) {
					continued = t.cross(e, at.End, next) || continued
				}
			}
		}
		if f == nil || f.Parent == nil {
			return continued
		}
		members = append([]*Feature{f}, members...)
	}
}

// mayFollow keeps a walk from using a declaration twice, and ports from passing the boundary
// of a component that ends connections.
func (t *tracer) mayFollow(e edge, at cursor) bool {
	if e.context.endsConnections() && e.context.Parent != nil && (e.to.Component == e.context || at.Component == e.context) &&
		(at.Feature == nil && e.original().Kind != syntax.AccessConnection || at.Feature != nil && !at.Feature.Category.IsAccess()) {
		return false
	}
	return !slices.ContainsFunc(t.edges, func(used edge) bool { return used.declared == e.declared })
}

// descend finds, in a group at the far end of an edge, the counterparts of the members at the near end.
func descend(to End, members []*Feature) []cursor {
	if to.Feature == nil || len(to.Feature.Features) == 0 {
		if to.Feature == nil || to.Feature.Category != syntax.FeatureGroup && to.Feature.Category != syntax.AbstractFeature {
			members = nil
		}
		return []cursor{{to, members}}
	}
	var found []cursor
	if len(members) == 0 {
		for _, member := range to.Feature.Features {
			found = append(found, descend(End{to.Component, member}, nil)...)
		}
	} else if member := counterpart(members[0], to.Feature); member != nil {
		found = descend(End{to.Component, member}, members[1:])
	}
	return found
}

// counterpart matches members by name, but by position in an inverse type that declares its
// own, and in types that share no name.
func counterpart(member, group *Feature) *Feature {
	own := member.Parent
	byPosition := own.groupType != group.groupType && declaresInverse(own.groupType) != declaresInverse(group.groupType)
	candidates := group.FeaturesNamed(member.Name)
	if !byPosition && candidates == nil {
		byPosition = len(own.Features) == len(group.Features) &&
			!slices.ContainsFunc(own.Features, func(f *Feature) bool { return group.FeaturesNamed(f.Name) != nil })
	}
	if byPosition {
		candidates = group.Features
	}
	for _, f := range candidates {
		if f.Index == member.Index && (!byPosition || f.position == member.position) {
			return f
		}
	}
	return nil
}

func declaresInverse(groupType *project.Classifier) bool {
	return groupType != nil && slices.ContainsFunc(groupType.Chain, func(c *project.Classifier) bool {
		return c.InverseOf.Key != "" && len(c.Features) > 0
	})
}

// cross takes one edge and goes on from its far end. It reports whether the edge could be taken.
func (t *tracer) cross(e edge, from End, to cursor) bool {
	name := e.declaration[0].Decl.Name
	if !canArrive(e.context, to.End) || !t.step(name.Pos) {
		return false
	}
	if len(t.edges) > 10*maxDepth {
		t.exceed(name.Pos, "a connection has more segments than the limit of %d", 10*maxDepth)
		return false
	}
	t.edges = append(t.edges, e)
	t.segments = append(t.segments, Segment{Context: e.context, Name: name.Text, Pos: name.Pos,
		Source: from, Destination: to.End, InModes: e.modes, declaration: e.declaration})
	t.arrive(e.context, to)
	t.edges, t.segments = t.edges[:len(t.edges)-1], t.segments[:len(t.segments)-1]
	return true
}

func (t *tracer) arrive(context *Component, at cursor) {
	c := at.Component
	switch {
	case at.Feature == nil:
		t.finish()
	case c != context: // down
		if len(c.Children) == 0 || !t.leave(c, at) || c.isTriggeredBy(at.Feature) {
			t.finish()
		}
	case c.Parent == nil:
		t.finish()
	default: // up; like OSATE, drop a connection that then leads nowhere
		if t.leave(c.Parent, at); c.Parent.isTriggeredBy(at.Feature) {
			t.finish()
		}
	}
}

func (c *Component) isTriggeredBy(f *Feature) bool {
	return slices.ContainsFunc(c.Transitions, func(t *ModeTransition) bool { return slices.Contains(t.Triggers, f) })
}

// finish records the walk as a connection.
func (t *tracer) finish() {
	c := &Connection{Source: t.segments[0].Source, Destination: t.segments[len(t.segments)-1].Destination, Segments: slices.Clone(t.segments)}
	t.steps += len(t.segments) - 1
	if !t.patternAllows(c, t.edges) {
		return
	}
	for _, end := range []End{c.Source, c.Destination} {
		c.stopsShort = c.stopsShort || end.Component.Parent != nil && !end.Component.endsConnections() && t.usedInside[end.Feature.outermost()]
	}
	t.system.Add(c)
}

// Add records a connection with the system and with its owner. What follows from its ends is
// set here, since the generations of instance files do not agree on it.
func (s *System) Add(c *Connection) {
	c.Complete = c.Source.Component.Parent != nil && c.Destination.Component.Parent != nil
	c.Kind = kindOf(c.Source.Feature, c.Destination.Feature)
	owner := c.Owner()
	owner.Connections = append(owner.Connections, c)
	s.Connections = append(s.Connections, c)
}

// pairOpposites sets Bidirectional. Old instance files set it instead of having the opposite
// connection, which is then added.
func (s *System) pairOpposites() {
	present := make(map[[2]End]bool, len(s.Connections))
	for _, c := range s.Connections {
		present[[2]End{c.Source, c.Destination}] = true
	}
	for _, c := range s.Connections {
		first, last := c.Segments[0], c.Segments[len(c.Segments)-1]
		if present[[2]End{c.Destination, c.Source}] {
			c.Bidirectional = true
		} else if c.Bidirectional = c.Bidirectional && canLeave(last.Context, c.Destination) && canArrive(first.Context, c.Source); c.Bidirectional {
			s.Add(c.opposite())
		}
	}
}

func (c *Connection) opposite() *Connection {
	opposite := &Connection{Source: c.Destination, Destination: c.Source, Bidirectional: true, Bindings: slices.Clone(c.Bindings)}
	for _, segment := range slices.Backward(c.Segments) {
		segment.Source, segment.Destination = segment.Destination, segment.Source
		opposite.Segments = append(opposite.Segments, segment)
	}
	return opposite
}

func kindOf(source, destination *Feature) syntax.ConnectionKind {
	either := func(category syntax.FeatureCategory) bool {
		return source != nil && source.Category == category || destination != nil && destination.Category == category
	}
	switch {
	case either(syntax.Parameter):
		return syntax.ParameterConnection
	case isPort(source) || isPort(destination):
		return syntax.PortConnection
	case source == nil || destination == nil || source.Category.IsAccess() || destination.Category.IsAccess():
		return syntax.AccessConnection
	case either(syntax.FeatureGroup):
		return syntax.FeatureGroupConnection
	}
	return syntax.FeatureConnection
}
