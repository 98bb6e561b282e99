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
	same := true
	for _, p := range bindingProperties {
		mine, theirs := targetsOf(own, p.kind), targetsOf(text, p.kind)
		if strings.EqualFold(mine, theirs) {
			continue
		}
		same = false
		isOwn := func(b Binding) bool { return b.Kind == p.kind && !b.Inherited }
		both := slices.Concat(text, own)
		if i := slices.IndexFunc(both, isOwn); i >= 0 && !c.record.Unread {
			c.system.MarkStale(holder, both[i].Pos, "its %s binding of %s is to %s, but the text's is to %s", p.kind, subject, mine, theirs)
		}
	}
	if complete && (same || c.record.Unread) {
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
		b.Targets, b.InModes = slices.Clone(b.Targets), slices.Clone(b.InModes)
		for i, target := range b.Targets {
			if b.Targets[i] = c.own[target]; b.Targets[i] == nil {
				return nil, false
			}
		}
		for i, mode := range b.InModes {
			holder := c.own[mode.Component]
			if holder == nil || holder.Mode(mode.Name) == nil {
				return nil, false
			}
			b.InModes[i] = holder.Mode(mode.Name)
		}
		translated = append(translated, b)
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
	for _, twin := range text.Connections {
		twins[route(twin)] = twin
	}
	present := map[[2]string]bool{}
	for _, own := range c.system.Connections {
		from, to := strings.ToLower(own.Source.String()), strings.ToLower(own.Destination.String())
		present[[2]string{from, to}] = true
		if own.Bidirectional { // old files have it once for both ways
			present[[2]string{to, from}] = true
		}
		if twin := twins[route(own)]; twin != nil {
			own.Bindings = c.bindings(own.Destination.Component, own.String(), own.Bindings, twin.Bindings)
			c.refineSegments(own, twin)
		} else if i := slices.IndexFunc(own.Segments, isUndeclared); i >= 0 {
			c.markEnds(own.Source.Component, own.Destination.Component, own.Segments[i].Pos, "it has the connection "+own.String()+", but the text does not")
		}
	}
	for _, twin := range text.Connections {
		from, to := c.own[twin.Source.Component], c.own[twin.Destination.Component]
		if !isPresent(twin, present) && (from != nil || to != nil) {
			c.markEnds(from, to, twin.Segments[0].Pos, "it lacks the connection "+twin.String())
		}
	}
}

func isUndeclared(s Segment) bool { return s.declaration == nil && s.Context.Unresolved == nil }

// isPresent allows for files in which a connection joins whole feature groups.
func isPresent(c *Connection, present map[[2]string]bool) bool {
	for _, from := range groupsAround(c.Source) {
		for _, to := range groupsAround(c.Destination) {
			if present[[2]string{from, to}] {
				return true
			}
		}
	}
	return false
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
