package project

import (
	"slices"
	"strings"

	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// maxChain limits the length of a chain of extensions, aliases or constants.
const maxChain = 200

// Package is a package of the project.
type Package struct {
	*syntax.Package
	Builtin bool

	project *Project
	byName  map[string]*Classifier
	all     []*Classifier
	// From the renames and with declarations:
	packageAliases    map[string]syntax.Ident
	classifierAliases map[string]syntax.Name
	opened            []syntax.Ident // by "renames X::all"
	imported          map[string]bool
}

// Classifier is a classifier with its ancestors.
type Classifier struct {
	*syntax.Classifier
	Package *Package
	// Chain is the order in which declarations are searched: an implementation, its ancestors,
	// its type, and the type's ancestors. It starts with the classifier itself.
	Chain []*Classifier
	// Err says why Chain is incomplete, if it is.
	Err error

	linking bool
	members *Members
}

// QualifiedName gives "Pkg::Type.Impl".
func (c *Classifier) QualifiedName() string {
	return syntax.Name{Qualifier: c.Package.Name, Ident: c.Name}.String()
}

// indexImports lets the first of two aliases with one name count.
func (pkg *Package) indexImports() {
	if pkg.imported != nil {
		return
	}
	pkg.packageAliases, pkg.classifierAliases, pkg.imported = map[string]syntax.Ident{}, map[string]syntax.Name{}, map[string]bool{}
	for _, with := range pkg.Withs {
		pkg.imported[with.Key] = true
	}
	for _, r := range slices.Backward(pkg.Renames) {
		pkg.imported[r.Alias.Key], pkg.imported[r.Target.Qualifier.Key] = true, true
		switch r.Kind {
		case syntax.RenamesPackage:
			pkg.packageAliases[r.Alias.Key] = r.Target.Qualifier
		case syntax.RenamesClassifier:
			pkg.classifierAliases[r.Alias.Key] = r.Target
		case syntax.RenamesAll:
			pkg.opened = append(pkg.opened, r.Target.Qualifier)
		}
	}
	slices.Reverse(pkg.opened)
}

// declare indexes the classifiers. One that is declared twice cannot be used.
func (pkg *Package) declare() {
	if pkg.byName != nil {
		return
	}
	pkg.byName = make(map[string]*Classifier, len(pkg.Classifiers))
	for _, declared := range pkg.Classifiers {
		c := &Classifier{Classifier: declared, Package: pkg}
		pkg.all = append(pkg.all, c)
		switch first := pkg.byName[c.Name.Key]; {
		case first == nil:
			pkg.byName[c.Name.Key] = c
		case first.Private != c.Private && c.IsImplementation():
			// The private part completes the public one.
			whole := *first.Classifier
			whole.Subcomponents = slices.Concat(whole.Subcomponents, c.Subcomponents)
			whole.Connections = slices.Concat(whole.Connections, c.Connections)
			whole.Calls = slices.Concat(whole.Calls, c.Calls)
			whole.Modes = slices.Concat(whole.Modes, c.Modes)
			whole.Transitions = slices.Concat(whole.Transitions, c.Transitions)
			whole.Properties = slices.Concat(c.Properties, whole.Properties)
			whole.Annexes = slices.Concat(whole.Annexes, c.Annexes)
			first.Classifier = &whole
		default:
			first.Err = diag.Errorf(c.Name.Pos, "%s is already declared on line %d", c.Name, first.Name.Pos.Line)
		}
	}
}

// All returns the package's classifiers in the order of the text.
func (pkg *Package) All() []*Classifier {
	pkg.declare()
	var all []*Classifier
	for _, c := range pkg.all {
		if pkg.byName[c.Name.Key] == c {
			c.link(0)
			all = append(all, c)
		}
	}
	return all
}

// Visible finds the package that a name means inside pkg: pkg itself for an empty name,
// else the one with that alias or name. No "with" is required.
func (pkg *Package) Visible(name syntax.Ident) (*Package, error) {
	if name.Key == "" || name.Key == pkg.Name.Key {
		return pkg, nil
	}
	pkg.indexImports()
	if target, ok := pkg.packageAliases[name.Key]; ok {
		return pkg.project.Package(target)
	}
	return pkg.project.Package(name)
}

// Lookup finds the classifier that a name means inside pkg.
func (pkg *Package) Lookup(name syntax.Name) (*Classifier, error) {
	c, err := pkg.lookup(name, 0)
	if err == nil {
		c.link(0)
	}
	return c, err
}

func (pkg *Package) lookup(name syntax.Name, depth int) (*Classifier, error) {
	if depth > maxChain {
		return nil, diag.Errorf(name.Pos, "%s renames itself", name)
	}
	owner, err := pkg.Visible(name.Qualifier)
	if IsMissing(err) && !pkg.imported[name.Qualifier.Key] && pkg.Name.Key != "" {
		// Without a "with" this is more likely a slip than a package that lives elsewhere.
		// Text outside packages is AADL 1, which has no "with".
		return nil, diag.Errorf(name.Pos, "%s", strings.TrimPrefix(err.Error(), name.Qualifier.Pos.String()+": "))
	} else if err != nil {
		return nil, err
	}
	owner.declare()
	if c := owner.byName[name.Key]; c != nil {
		return c, nil
	}
	if c, err := owner.lookupAlias(name, depth); c != nil || err != nil {
		return c, err
	}
	names := namesOf(owner.Classifiers, func(c *syntax.Classifier) syntax.Ident { return c.Name })
	return nil, diag.Errorf(name.Pos, "unknown classifier %s%s", name, pkg.project.suggest(name.Text, names))
}

// lookupAlias returns nil and no error if no renames declaration applies.
func (pkg *Package) lookupAlias(name syntax.Name, depth int) (*Classifier, error) {
	pkg.indexImports()
	if target, ok := pkg.classifierAliases[name.Key]; ok {
		return pkg.lookup(target, depth+1)
	}
	typeName, impl, _ := strings.Cut(name.Text, ".")
	if target, ok := pkg.classifierAliases[strings.ToLower(typeName)]; ok {
		target.Ident = syntax.NewIdent(target.Text+"."+impl, name.Pos)
		return pkg.lookup(target, depth+1)
	}
	var unavailable error
	for _, opened := range pkg.opened {
		other, err := pkg.Visible(opened)
		if err != nil {
			unavailable = err
		} else if other.declare(); other.byName[name.Key] != nil {
			return other.byName[name.Key], nil
		}
	}
	return nil, unavailable
}

// link works out the chain, once.
func (c *Classifier) link(depth int) {
	if c.Chain != nil {
		return
	}
	c.Chain, c.linking = []*Classifier{c}, true
	defer func() { c.linking = false }()
	var inherited []*Classifier
	if c.Extends.Text != "" {
		inherited = c.ancestors(c.Extends, depth)
	}
	typeName, _, isImplementation := strings.Cut(c.Name.Text, ".")
	if !isImplementation {
		c.Chain = append(c.Chain, inherited...)
		return
	}
	inherited = slices.Concat(c.ancestors(syntax.Name{Ident: syntax.NewIdent(typeName, c.Name.Pos)}, depth), inherited)
	for _, implementations := range []bool{true, false} {
		for _, ancestor := range inherited {
			if ancestor.IsImplementation() == implementations && !slices.Contains(c.Chain, ancestor) {
				c.Chain = append(c.Chain, ancestor)
			}
		}
	}
}

// ancestors returns the chain of the named classifier, and notes any fault in c.
func (c *Classifier) ancestors(name syntax.Name, depth int) (chain []*Classifier) {
	parent, err := c.Package.lookup(name, 0)
	switch {
	case err != nil:
	case parent.linking:
		err = diag.Errorf(name.Pos, "cyclic extends: %s extends %s, which leads back to %s", c.Name, name, c.Name)
	case depth > maxChain || len(parent.Chain) > maxChain:
		err = diag.Errorf(name.Pos, "%s has more ancestors than the limit of %d", c.Name, maxChain)
	case parent.IsImplementation() && !c.IsImplementation():
		err = diag.Errorf(name.Pos, "the type %s cannot extend the implementation %s", c.Name, name)
	default:
		parent.link(depth + 1)
		chain, err = parent.Chain, parent.Err
	}
	if err != nil && (c.Err == nil || IsMissing(c.Err)) {
		c.Err = err
	}
	return chain
}
