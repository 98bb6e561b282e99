package instance

import (
	"slices"
	"strings"

	"faultnet/internal/diag"
)

// comparison holds a model from an instance file against the one that its text gives today.
type comparison struct {
	*linker
	own map[*Component]*Component // for a component of the text, that of the file
	// unbound: the file has no binding at all, as when OSATE runs without its property sets.
	unbound bool
}

func (l *linker) compare() {
	s := l.system
	faults := map[*Component][]error{}
	text := instantiate(s.Project, s.File, s.Root.Classifier, func(c *Component, err error) { faults[c] = append(faults[c], err) })
	if err := text.errors.Err(); err != nil {
		l.fault(s.Root, err)
		return
	}
	c := &comparison{linker: l, own: map[*Component]*Component{}}
	c.unbound = !s.hasBindings()
	if c.unbound && text.system.hasBindings() {
		s.Project.Log.Warnf(diag.Pos{File: s.File}, "the instance file has no bindings, so those of the text are used")
	}
	c.components(s.Root, text.system.Root)
	for _, twin := range text.system.Components {
		if own := c.own[twin]; own != nil {
			for _, err := range faults[twin] {
				l.fault(own, err)
			}
		}
	}
	for _, twin := range text.system.Components {
		if own := c.own[twin]; own != nil {
			own.Bindings = c.bindings(own, own.String(), own.Bindings, twin.Bindings)
		}
	}
	c.compareConnections(text.system)
}

func (s *System) hasBindings() bool {
	return slices.ContainsFunc(s.Components, func(c *Component) bool { return len(c.Bindings) > 0 }) ||
		slices.ContainsFunc(s.Connections, func(c *Connection) bool { return len(c.Bindings) > 0 })
}

func (c *comparison) components(own, twin *Component) {
	c.own[twin] = own
	if own.Classifier != twin.Classifier {
		return // reported when it was linked
	}
	if own.Unresolved == nil {
		own.Unresolved = twin.Unresolved
	}
	copyFeatureDetails(own.Features, twin.FeaturesNamed)
	twins := make(map[string]*Component, len(twin.Children))
	for _, child := range twin.Children {
		twins[strings.ToLower(child.Path)] = child
	}
	for _, child := range own.Children {
		if other := twins[strings.ToLower(child.Path)]; other != nil {
			c.components(child, other)
		} else if own.Unresolved == nil {
			c.system.MarkStale(child, child.Pos, "it has the component %s, but the text does not", child)
			c.system.MarkStale(own, child.Pos, "it has the component %s, but the text does not", child)
		}
	}
	for _, child := range twin.Children {
		if c.own[child] == nil {
			c.system.MarkStale(own, child.Pos, "it lacks the component %s", child)
		}
	}
}

// copyFeatureDetails adds what only the text knows.
func copyFeatureDetails(features []*Feature, twinsNamed func(string) []*Feature) {
	for _, f := range features {
		if twins := twinsNamed(f.Name); twins != nil {
			f.Pos, f.Provides = twins[0].Pos, twins[0].Provides
			copyFeatureDetails(f.Features, twins[0].FeaturesNamed)
		}
	}
}

// bindings compares two lists, and returns the one to use. If they agree, that is the text's,
// which has the better positions and modes.
func (c *comparison) bindings(holder *Component, subject string, own, text []Binding) []Binding {
	translated, complete := c.translate(text)
	if complete && (c.unbound || c.record.Unread) {
		return translated
	}
	same := true
	for _, p := range bindingProperties {
		mine, theirs := targetsOf(own, p.kind), targetsOf(text, p.kind)
		if strings.EqualFold(mine, theirs) {
			continue
		}
		same = false
		isOwn := func(b Binding) bool { return b.Kind == p.kind && !b.Inherited }
		both := slices.Concat(text, own)
		if i := slices.IndexFunc(both, isOwn); i >= 0 {
			c.system.MarkStale(holder, both[i].Pos, "its %s binding of %s is to %s, but the text's is to %s", p.kind, subject, mine, theirs)
		}
	}
	if complete && same {
		return translated
	}
	return own
}

func targetsOf(bindings []Binding, kind BindingKind) string {
	var names []string
	for _, b := range bindings {
		for _, target := range b.Targets {
			if b.Kind == kind {
				names = append(names, target.String())
			}
		}
	}
	if names == nil {
		return "nothing"
	}
	slices.SortFunc(names, func(a, b string) int { return strings.Compare(strings.ToLower(a), strings.ToLower(b)) })
	return strings.Join(slices.Compact(names), ", ")
}

// translate expresses the text's bindings by the file's components, as far as it has them.
func (c *comparison) translate(bindings []Binding) (translated []Binding, complete bool) {
	for _, b := range bindings {
		b.Targets = slices.Clone(b.Targets)
		for i, target := range b.Targets {
			if b.Targets[i] = c.own[target]; b.Targets[i] == nil {
				return nil, false
			}
		}
		if b.InModes, complete = c.modes(b.InModes); !complete {
			return nil, false
		}
		translated = append(translated, b)
	}
	return translated, true
}

func (c *comparison) modes(modes []*Mode) (translated []*Mode, complete bool) {
	translated = slices.Clone(modes)
	for i, mode := range modes {
		holder := c.own[mode.Component]
		if holder == nil || holder.Mode(mode.Name) == nil {
			return nil, false
		}
		translated[i] = holder.Mode(mode.Name)
	}
	return translated, true
}

// route names a connection by its ends and its declarations.
func route(c *Connection) string {
	var key strings.Builder
	key.WriteString(strings.ToLower(c.String()))
	for _, segment := range c.Segments {
		key.WriteString(" " + segment.Pos.String())
	}
	return key.String()
}

func (c *comparison) compareConnections(text *System) {
	twins := map[string]*Connection{}
	inText, inFile := map[[2]string]bool{}, map[[2]string]bool{}
	for _, twin := range text.Connections {
		twins[route(twin)] = twin
		for _, ends := range endsAndGroups(twin) {
			inText[ends] = true
		}
	}
	for _, own := range c.system.Connections {
		ends := endsAndGroups(own)[0]
		inFile[ends] = true
		if twin := twins[route(own)]; twin != nil {
			own.Bindings = c.bindings(own.Destination.Component, own.String(), own.Bindings, twin.Bindings)
			c.refineSegments(own, twin)
		} else if i := slices.IndexFunc(own.Segments, isUndeclared); i >= 0 || !inText[ends] && isResolved(own) && own.Complete {
			c.markEnds(own.Source.Component, own.Destination.Component, own.Segments[max(i, 0)].Pos, "it has the connection "+own.String()+", but the text does not")
		}
	}
	for _, twin := range text.Connections {
		// Some files have a connection between whole feature groups.
		if slices.ContainsFunc(endsAndGroups(twin), func(ends [2]string) bool { return inFile[ends] }) || twin.stopsShort && c.supply(twin) {
			continue
		}
		c.markEnds(c.own[twin.Source.Component], c.own[twin.Destination.Component], twin.Segments[0].Pos, "it lacks the connection "+twin.String())
	}
}

func isUndeclared(s Segment) bool { return s.declaration == nil && s.Context.Unresolved == nil }

func isResolved(c *Connection) bool {
	return !slices.ContainsFunc(c.Segments, func(s Segment) bool {
		return s.Context.Unresolved != nil || s.Source.Component.Unresolved != nil || s.Destination.Component.Unresolved != nil
	})
}

// supply copies a connection of the text into the file's model, if that has all its parts.
func (c *comparison) supply(twin *Connection) bool {
	bindings, complete := c.translate(twin.Bindings)
	own := &Connection{Source: c.end(twin.Source), Destination: c.end(twin.Destination), Bindings: bindings, Supplied: true}
	for _, segment := range twin.Segments {
		var hasModes bool
		segment.Context, segment.Source, segment.Destination = c.own[segment.Context], c.end(segment.Source), c.end(segment.Destination)
		segment.InModes, hasModes = c.modes(segment.InModes)
		complete = complete && hasModes && segment.Context != nil && segment.Source.Component != nil && segment.Destination.Component != nil
		own.Segments = append(own.Segments, segment)
	}
	if complete {
		c.system.Add(own)
	}
	return complete
}

// endsAndGroups names the two ends of a connection, and then each pair of groups around them.
func endsAndGroups(c *Connection) [][2]string {
	var pairs [][2]string
	for _, from := range groupsAround(c.Source) {
		for _, to := range groupsAround(c.Destination) {
			pairs = append(pairs, [2]string{from, to})
		}
	}
	return pairs
}

func groupsAround(e End) []string {
	names := []string{strings.ToLower(e.String())}
	for e.Feature != nil && e.Feature.Parent != nil {
		e.Feature = e.Feature.Parent
		names = append(names, strings.ToLower(e.String()))
	}
	return names
}

func (c *comparison) markEnds(from, to *Component, pos diag.Pos, text string) {
	for _, end := range slices.Compact([]*Component{from, to}) {
		if end != nil {
			c.system.MarkStale(end, pos, "%s", text)
		}
	}
}

// refineSegments narrows the ends of segments from feature groups to the members in use.
func (c *comparison) refineSegments(own, twin *Connection) {
	for i, segment := range twin.Segments {
		if from, to := c.end(segment.Source), c.end(segment.Destination); from.Component != nil && to.Component != nil {
			own.Segments[i].Source, own.Segments[i].Destination = from, to
		}
	}
}

// end returns the file's counterpart of an end in the text, or the zero End.
func (c *comparison) end(e End) End {
	own := c.own[e.Component]
	if own == nil || e.Feature == nil {
		return End{Component: own}
	}
	candidates := own.FeaturesNamed(e.Feature.Name)
	if e.Feature.Parent != nil {
		group := c.end(End{e.Component, e.Feature.Parent}).Feature
		if group == nil {
			return End{}
		}
		candidates = group.FeaturesNamed(e.Feature.Name)
	}
	if i := max(e.Feature.Index-1, 0); i < len(candidates) {
		return End{own, candidates[i]}
	}
	return End{}
}
