package instance

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"faultnet/internal/aadl/project"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// association is a property association, and the component in whose text it stands.
// References and modes in its values are those of that component.
type association struct {
	*syntax.Property
	owner *Component
	list  *syntax.Property // the first of the section or block in which it stands
}

// isNamed compares a property's name. Predeclared properties are mostly written without their set.
func isNamed(p *syntax.Property, set, key string) bool {
	if p.Name.Key != key {
		return false
	}
	if set != "" {
		return p.Name.Qualifier.Key == set
	}
	return slices.Contains(standardSets, p.Name.Qualifier.Key)
}

var standardSets = []string{"", "aadl_properties", "communication_properties", "deployment_properties", "memory_properties",
	"modeling_properties", "programming_properties", "thread_properties", "timing_properties"}

// distributeProperties hands the "applies to" associations around c to their targets.
// Called for parents first, it leaves each target with the outermost first.
func (b *builder) distributeProperties(c *Component) {
	for _, d := range c.declaration {
		b.distribute(c, c.Parent, d.Decl.Properties)
	}
	for _, classifier := range c.Chain() {
		b.distribute(c, c, classifier.Properties)
	}
}

func (b *builder) distribute(from, owner *Component, properties []*syntax.Property) {
	b.spend(len(properties), from.Pos)
	// Of two associations in one list that reach the same element, the later counts, as in OSATE.
	for _, property := range slices.Backward(properties) {
		b.checkSpelling(from, property)
		b.warnOfPropertyExtensions(property)
		if property.AppliesTo != nil && b.sizeProperties[[2]string{property.Name.Qualifier.Key, property.Name.Key}] {
			b.fault(from, diag.Errorf(property.Name.Pos,
				"%s gives an array its size, so it must be set on the component itself, without \"applies to\"", property.Name))
		}
		for _, path := range property.AppliesTo {
			b.deliver(from, path, association{property, owner, properties[0]})
		}
	}
}

// structural lists the properties that shape the instance model.
var structural = []string{"Actual_Processor_Binding", "Actual_Memory_Binding", "Actual_Connection_Binding",
	"Actual_Function_Binding",
	"Actual_Subprogram_Call", "Connection_Pattern", "Connection_Set"}

func isStructural(p *syntax.Property) bool {
	return isNamed(p, "", p.Name.Key) && slices.ContainsFunc(structural, func(name string) bool {
		return strings.EqualFold(name, p.Name.Key)
	})
}

// checkSpelling refuses what is nearly a structural property, since the model would silently
// lack what it says. The names of other properties are not checked.
func (b *builder) checkSpelling(c *Component, p *syntax.Property) {
	if !isNamed(p, "", p.Name.Key) {
		return
	}
	const slips = 2
	for _, name := range structural {
		if extra := len(name) - len(p.Name.Key); -slips <= extra && extra <= slips && name[0]|0x20 == p.Name.Key[0] {
			if distance := levenshtein.ComputeDistance(strings.ToLower(name), p.Name.Key); distance > 0 && distance <= slips {
				b.fault(c, diag.Errorf(p.Name.Pos, "unknown property %s; did you mean %s?", p.Name, name))
			}
		}
	}
}

func (b *builder) deliver(c *Component, path syntax.Path, a association) {
	if !b.spend(objectCost/2, a.Name.Pos) {
		return
	}
	if len(path) == 0 {
		c.contained = append(c.contained, a)
		return
	}
	if path[0].InAnnex {
		return
	}
	children, err := c.selectChildren(path[0])
	for _, child := range children {
		b.deliver(child, path[1:], a)
	}
	if len(children) > 0 {
		return
	}
	if c.ofMembers == nil {
		c.ofMembers = map[string][]association{}
	}
	key := path[len(path)-1].Key
	c.ofMembers[key] = append(c.ofMembers[key], a)
	// Other properties cannot change the instance model, so a slip in their paths is harmless here.
	if isStructural(a.Property) && !c.declares(path[0].Ident) {
		if err == nil {
			err = c.unknown(path[0].Ident, "subcomponent or connection")
		}
		b.report(c, err)
	}
}

// declares reports whether c has a feature, connection or call of that name.
func (c *Component) declares(name syntax.Ident) bool {
	if c.Classifier == nil {
		return false
	}
	return c.Classifier.Members().HasConnection(name.Key) || c.FeaturesNamed(name.Text) != nil || c.hasCall(name.Key)
}

// selectChildren returns the children that a step names, or none if it names something else.
func (c *Component) selectChildren(step syntax.Step) ([]*Component, error) {
	return selectElements(c.ChildrenNamed(step.Text), step, func(c *Component) []int { return c.Indices })
}

// selectElements applies a step's index ranges to all the elements of an array, in their order.
func selectElements[T any](elements []T, step syntax.Step, indices func(T) []int) ([]T, error) {
	if step.Ranges == nil || elements == nil {
		return elements, nil
	}
	sizes := indices(elements[len(elements)-1])
	if len(step.Ranges) > len(sizes) {
		return nil, diag.Errorf(step.Pos, "%s has %d dimensions, not %d", step.Text, len(sizes), len(step.Ranges))
	}
	for i, r := range step.Ranges {
		if r.From < 1 || r.To < r.From || r.To > sizes[i] {
			return nil, diag.Errorf(step.Pos, "the index of %s must lie in 1..%d", step.Text, sizes[i])
		}
	}
	// Search for the first, so that naming each element of a long array is not quadratic.
	start, _ := slices.BinarySearchFunc(elements, step.Ranges[0].From, func(e T, from int) int {
		return slices.Compare(indices(e), []int{from})
	})
	var selected []T
	for _, e := range elements[start:] {
		at := indices(e)
		if len(at) != len(sizes) || at[0] > step.Ranges[0].To {
			break
		}
		inside := true
		for i, r := range step.Ranges {
			inside = inside && r.From <= at[i] && at[i] <= r.To
		}
		if inside {
			selected = append(selected, e)
		}
	}
	return selected, nil
}

// associations returns those that give c a value for a property, in the order of precedence,
// down to the first that does not append to the next.
func (c *Component) associations(set, key string) []association {
	var found []association
	for _, a := range c.contained {
		if isNamed(a.Property, set, key) {
			found = append(found, a)
		}
	}
	for _, d := range c.declaration {
		found = appendOwn(found, d.Decl.Properties, c.Parent, set, key)
	}
	for _, classifier := range c.Chain() {
		found = appendOwn(found, classifier.Properties, c, set, key)
	}
	return untilComplete(found)
}

func appendOwn(found []association, properties []*syntax.Property, owner *Component, set, key string) []association {
	for _, p := range slices.Backward(properties) {
		if p.AppliesTo == nil && isNamed(p, set, key) {
			found = append(found, association{p, owner, properties[0]})
		}
	}
	return found
}

func untilComplete(found []association) []association {
	if len(found) > 1 && !found[0].Append {
		return []association{joinModal(found)}
	}
	if i := slices.IndexFunc(found, func(a association) bool { return !a.Append }); i >= 0 {
		return found[:i+1]
	}
	return found
}

// joinModal makes one association of those with which AADL 1 writes a modal value: one for each
// set of modes, all in one list. Without modes it returns the first.
func joinModal(found []association) association {
	joined := *found[0].Property
	joined.Values = nil
	var otherwise []syntax.ModalValue
	taken := map[string]bool{}
	for _, a := range found {
		if a.list != found[0].list || a.owner != found[0].owner || len(a.Values) > 1 {
			break
		}
		if v := a.Values[0]; v.InModes == nil && otherwise == nil {
			otherwise = a.Values
		} else if v.InModes != nil && !taken[v.InModes[0].Key] {
			taken[v.InModes[0].Key] = true
			joined.Values = append(joined.Values, v)
		}
	}
	if joined.Values == nil {
		return found[0]
	}
	joined.Values = append(joined.Values, otherwise...)
	return association{&joined, found[0].owner, found[0].list}
}

// memberAssociations does for a connection or call of c what associations does for c.
func memberAssociations[T interface{ Common() *syntax.Member }](c *Component, declaration project.Refined[T],
	key string) []association {
	if declaration == nil {
		return nil
	}
	var found []association
	for _, a := range c.ofMembers[declaration[0].Decl.Common().Name.Key] {
		if isNamed(a.Property, "", key) {
			found = append(found, a)
		}
	}
	for _, d := range declaration {
		found = appendOwn(found, d.Decl.Common().Properties, c, "", key)
	}
	return untilComplete(found)
}

func memberProperty[T interface{ Common() *syntax.Member }](c *Component, declaration project.Refined[T],
	key string) (association, bool) {
	if found := memberAssociations(c, declaration, key); found != nil {
		return found[0], true
	}
	return association{}, false
}

// Value is the value of a property in some modes.
type Value struct {
	*syntax.Value
	InModes []*Mode    // all of one component; nil for always
	Owner   *Component // references in the value start from here; nil for a default
}

// Property returns the values of a property of c, with constants resolved: from an enclosing
// component's "applies to", its declaration, its classifiers, its parent if the property is
// inherited, or the default. The set is empty for a standard property, and those are looked up
// on c alone. The result is nil if there is no value.
func (s *System) Property(c *Component, set, name string) ([]Value, error) {
	qualified := syntax.Name{Qualifier: syntax.NewIdent(set, c.Pos), Ident: syntax.NewIdent(name, c.Pos)}
	if found := c.associations(qualified.Qualifier.Key, qualified.Key); found != nil {
		var log diag.Log
		b := &builder{system: s, fault: func(_ *Component, err error) { log.Add(err) }}
		values := b.values(c, found)
		log.Add(b.overflow)
		return values, log.Err()
	}
	if set == "" {
		return nil, nil
	}
	definition, err := s.Project.Declaration(qualified)
	if err != nil {
		return nil, err
	}
	if definition.Inherit && c.Parent != nil {
		return s.Property(c.Parent, set, name)
	}
	v, err := s.Project.Default(qualified)
	if v == nil {
		return nil, err
	}
	return []Value{{Value: v}}, nil
}

// values resolves the first association's values, each appended to the rest's if it says so.
func (b *builder) values(c *Component, found []association) []Value {
	var values []Value
	for i, modal := range found[0].Values {
		if !b.spend(objectCost*len(found), modal.Value.Pos) {
			break
		}
		v, err := b.system.Project.Resolve(modal.Value)
		if err != nil {
			b.fault(c, err)
			continue
		}
		if len(found) > 1 {
			for _, earlier := range b.values(c, found[1:]) {
				v = &syntax.Value{Kind: syntax.ListValue, Pos: v.Pos, Items: slices.Concat(earlier.List(), v.List())}
			}
		}
		values = append(values, Value{v, b.valueModes(c, found[0], i), found[0].owner})
	}
	return values
}

// valueModes gives the modes of an association's i-th value. They are those of its owner or,
// where the owner lacks them, of the component that it applies to.
func (b *builder) valueModes(c *Component, a association, i int) []*Mode {
	first := a.Values[0].InModes
	if first == nil {
		return nil
	}
	holder := a.owner
	if holder.Mode(first[0].Text) == nil && c.Mode(first[0].Text) != nil {
		holder = c
	}
	if c != a.owner && a.AppliesTo != nil && c.Mode(first[0].Text) == nil {
		b.extension(a.Name.Pos, `a value that depends on modes which the target of "applies to" lacks`)
	}
	var refs []syntax.ModeRef
	for _, name := range a.Values[i].InModes {
		refs = append(refs, syntax.ModeRef{Ident: name})
	}
	if refs != nil {
		return b.modesNamed(holder, refs)
	}
	return slices.DeleteFunc(slices.Clone(holder.Modes), func(mode *Mode) bool {
		return slices.ContainsFunc(a.Values, func(v syntax.ModalValue) bool {
			return slices.ContainsFunc(v.InModes, func(name syntax.Ident) bool { return strings.EqualFold(name.Text, mode.Name) })
		})
	})
}
