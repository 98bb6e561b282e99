package instance

import (
	"math"
	"strings"

	"faultnet/internal/aadl/project"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// Limits on an instance model.
const (
	maxDepth      = 100 // of components, and of feature groups
	maxComponents = 250_000
	maxFeatures   = 1_000_000
	maxSteps      = 1_000_000 // pairs of connected features, and likewise segments of connections
)

// builder makes an instance model from text.
type builder struct {
	system *System
	errors diag.Log
	// fault reports what is wrong in the text of a component.
	fault    func(*Component, error)
	features int
	steps    int
	overflow bool // a limit was passed, so nothing more is built
	provided map[End]*Component
}

// Instantiate builds the instance model of a classifier.
func Instantiate(p *project.Project, file string, root *project.Classifier) (*System, error) {
	b := instantiate(p, file, root, nil)
	if err := b.errors.Err(); err != nil {
		return nil, err
	}
	return b.system, nil
}

// instantiate goes as far as it can. Faults go to the builder's errors unless fault takes them.
func instantiate(p *project.Project, file string, root *project.Classifier, fault func(*Component, error)) *builder {
	c := &Component{Name: root.Name.Text, Category: root.Category, Pos: root.Name.Pos}
	b := &builder{system: &System{Name: root.QualifiedName(), File: file, Root: c, Project: p}, fault: fault}
	if fault == nil {
		b.fault = func(_ *Component, err error) { b.errors.Add(err) }
	}
	b.classify(c, &scope{classifier: root}, nil)
	b.populate(c, 0)
	if b.overflow {
		return b
	}
	for _, c := range b.system.Components {
		b.addModes(c)
		b.distributeProperties(c)
	}
	b.connect()
	for _, c := range b.system.Components {
		b.addBindings(c)
		b.addCalls(c)
	}
	b.system.inheritBindings()
	return b
}

func (b *builder) exceed(pos diag.Pos, format string, args ...any) {
	if !b.overflow {
		b.errors.Errorf(pos, format, args...)
	}
	b.overflow = true
}

// classify gives a component its classifier, or the reason why it has none.
func (b *builder) classify(c *Component, s *scope, err error) {
	if s != nil {
		c.scope, c.Classifier = s, s.classifier
		if c.Category == syntax.Abstract && s.classifier.Category != syntax.FeatureGroupType {
			c.Category = s.classifier.Category
		}
		if err == nil {
			err = s.classifier.Err
		}
		if membersErr := s.classifier.Members().Err; membersErr != nil {
			b.fault(c, membersErr)
		}
	}
	if err != nil {
		c.Unresolved = err
		b.unresolved(c, err)
	}
}

// unresolved lets a model go on without a package that is absent.
func (b *builder) unresolved(c *Component, err error) {
	if project.IsMissing(err) {
		b.system.Project.Log.Warnf(diag.Pos{}, "%v", err)
	} else {
		b.fault(c, err)
	}
}

// populate adds the features of c, and its subcomponents to any depth.
func (b *builder) populate(c *Component, depth int) {
	b.system.Components = append(b.system.Components, c)
	if len(b.system.Components) > maxComponents {
		b.exceed(c.Pos, "the model has more components than the limit of %d", maxComponents)
	}
	if c.Classifier == nil {
		return
	}
	c.Features = b.instantiateFeatures(c, nil, c.scope, false, 0)
	for _, declaration := range c.Classifier.Members().Subcomponents {
		sized := declaration.Latest(func(s *syntax.Subcomponent) bool { return s.Dimensions != nil })
		for element, indices := range allIndices(b.sizes(c, sized.Decl.Dimensions)) {
			if b.overflow {
				return
			}
			child := &Component{Name: declaration[0].Decl.Name.Text, Indices: indices}
			c.Adopt(child)
			s, err := child.declare(declaration, element)
			b.classify(child, s, err)
			b.checkNesting(child, depth)
			b.populate(child, depth+1)
		}
	}
}

// declare ties a component to its declaration in its parent, and resolves the classifier of that.
func (c *Component) declare(declaration project.Refined[*syntax.Subcomponent], element int) (*scope, error) {
	c.declaration, c.Pos, c.Category = declaration, declaration[0].Decl.Name.Pos, declaration[0].Decl.Category
	typed := declaration.Latest(func(s *syntax.Subcomponent) bool { return s.Classifier.Key != "" || s.Elements != nil })
	actual := typed.Decl.Actual
	if elements := typed.Decl.Elements; len(elements) == 1 {
		actual = elements[0]
	} else if element < len(elements) {
		actual = elements[element]
	} else if elements != nil {
		return nil, diag.Errorf(c.Pos, "the array %s has more elements than its list of %d implementations", c.Name, len(elements))
	}
	r, err := c.Parent.scope.resolve(actual, typed.In, element, 0)
	if c.Category == syntax.Abstract && r.actual.Category != "" {
		c.Category = r.actual.Category
	}
	if r.scope == nil {
		return nil, err
	}
	// A refinement that names the same classifier keeps the bindings made so far.
	for _, earlier := range declaration {
		if earlier != typed && earlier.Decl.Bindings != nil {
			r.scope.given = append(r.scope.given, givenBindings{earlier.Decl.Bindings, earlier.In, c.Parent.scope})
		}
	}
	return r.scope, err
}

func (b *builder) checkNesting(c *Component, depth int) {
	if depth >= maxDepth {
		b.exceed(c.Pos, "components are nested deeper than the limit of %d", maxDepth)
	}
	// With prototypes, a classifier may contain another use of itself and still end.
	if c.Classifier == nil || !c.Classifier.IsImplementation() || len(c.Classifier.Members().Prototypes) > 0 {
		return
	}
	for outer := c.Parent; outer != nil; outer = outer.Parent {
		if outer.Classifier == c.Classifier {
			b.exceed(c.Pos, "%s contains itself, as %s", c.Classifier.Name, c.Path)
		}
	}
}

// sizes evaluates the dimensions of an array. One without a size has one element.
func (b *builder) sizes(c *Component, dimensions []*syntax.Value) []int {
	var sizes []int
	total := 1.0
	for _, dimension := range dimensions {
		size := 1.0
		if dimension != nil {
			var err error
			if size, err = b.size(dimension); err != nil {
				b.fault(c, err)
				size = 1
			}
			if total *= size; total > maxComponents {
				b.exceed(dimension.Pos, "the array has more elements than the limit of %d", maxComponents)
				return nil
			}
		}
		sizes = append(sizes, int(size))
	}
	return sizes
}

func (b *builder) size(dimension *syntax.Value) (float64, error) {
	v, err := b.system.Project.Resolve(dimension)
	if err != nil {
		return 0, err
	}
	if v.Kind != syntax.NumberValue || v.Number < 1 || v.Number != math.Trunc(v.Number) {
		return 0, diag.Errorf(dimension.Pos, "the size of an array must be a whole number from 1, or a constant such as Sizes::Lanes")
	}
	return v.Number, nil
}

// allIndices lists the elements of an array, the last index running fastest.
// Without dimensions there is one element, with no indices.
func allIndices(sizes []int) [][]int {
	all := [][]int{nil}
	for _, size := range sizes {
		all = extend(all, 1, size)
	}
	return all
}

// extend appends each of from..to to each prefix.
func extend(prefixes [][]int, from, to int) [][]int {
	var longer [][]int
	for _, prefix := range prefixes {
		for i := from; i <= to; i++ {
			longer = append(longer, append(prefix[:len(prefix):len(prefix)], i))
		}
	}
	return longer
}

// unknown makes the error for a name that c does not have. It returns nil where the name may
// be declared in text that is missing, which has been reported already.
func (c *Component) unknown(name syntax.Ident, what string) error {
	if c.Unresolved != nil {
		return nil
	}
	var names []string
	for _, child := range c.Children {
		names = append(names, child.Name)
	}
	for _, f := range c.Features {
		names = append(names, f.Name)
	}
	if strings.Contains(what, "mode") {
		names = nil
		for _, mode := range c.Modes {
			names = append(names, mode.Name)
		}
	}
	owner := c.Name
	if c.Classifier != nil {
		owner = c.Classifier.Name.Text
	}
	return diag.Errorf(name.Pos, "%s has no %s %s%s", owner, what, name, diag.Suggest(name.Text, names))
}

// report passes on an error that may be nil.
func (b *builder) report(c *Component, err error) {
	if err != nil {
		b.fault(c, err)
	}
}
