package emv2

import (
	"maps"
	"slices"
	"strings"

	"faultnet/internal/aadl/project"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

const (
	// maxNesting limits how deep types can extend, rename or contain each other.
	maxNesting = 200
	// maxTokens limits the members of one type set, which products of sets multiply.
	maxTokens = 1_000
)

// IsAnnex reports whether an annex is written in EMV2.
func IsAnnex(annex *syntax.Annex) bool { return annex.Name.Key == "emv2" }

// Resolver parses annexes when they are first needed, and resolves the names in them.
type Resolver struct {
	log        *diag.Log
	libraries  map[*project.Package]*loaded
	byAST      map[*library]*loaded
	subclauses map[*syntax.Annex]*subclause
	models     map[*syntax.Annex][]*Model
	named      map[string][]*typeDecl // of all libraries that were loaded
	depth      int
}

// loaded is a library in its package.
type loaded struct {
	*library
	pkg     *project.Package
	types   map[string]*typeDecl
	broken  bool
	visible *scope
}

// NewResolver makes a Resolver that reports to log.
func NewResolver(log *diag.Log) *Resolver {
	return &Resolver{
		log: log, libraries: map[*project.Package]*loaded{}, byAST: map[*library]*loaded{},
		subclauses: map[*syntax.Annex]*subclause{}, models: map[*syntax.Annex][]*Model{}, named: map[string][]*typeDecl{},
	}
}

func (r *Resolver) load(pkg *project.Package) *loaded {
	if lib, ok := r.libraries[pkg]; ok {
		return lib
	}
	lib := &loaded{library: &library{name: pkg.Name.Text}, pkg: pkg, types: map[string]*typeDecl{}}
	r.libraries[pkg], r.byAST[lib.library] = lib, lib
	var log diag.Log
	for _, annex := range pkg.Annexes {
		if IsAnnex(annex) {
			parseLibrary(annex, lib.library, &log)
		}
	}
	lib.broken = log.Err() != nil
	r.log.Add(log.Err())
	for _, decl := range lib.library.types {
		if lib.types[decl.name.Key] == nil {
			lib.types[decl.name.Key] = decl
			r.named[decl.name.Key] = append(r.named[decl.name.Key], decl)
		}
	}
	return lib
}

// scope is the libraries in which an unqualified type name is looked up, in order.
type scope struct {
	pkg       *project.Package
	libraries []*loaded
	missing   []error // why some that were named are not among them
}

// include adds libraries with those that they extend.
func (r *Resolver) include(s *scope, from *project.Package, names []syntax.Ident) {
	for _, name := range names {
		if pkg, err := from.Visible(name); err != nil {
			s.missing = append(s.missing, err)
		} else {
			r.includeLibrary(s, r.load(pkg))
		}
	}
}

func (r *Resolver) includeLibrary(s *scope, lib *loaded) {
	if !slices.Contains(s.libraries, lib) {
		s.libraries = append(s.libraries, lib)
		r.include(s, lib.pkg, lib.extends)
	}
}

// inside is the scope of a library's own declarations.
func (r *Resolver) inside(lib *loaded) *scope {
	if lib.visible == nil {
		lib.visible = &scope{pkg: lib.pkg}
		r.includeLibrary(lib.visible, lib)
		r.include(lib.visible, lib.pkg, lib.uses)
	}
	return lib.visible
}

// lookup finds a type or type set. A library that is missing is an error only if a name needs it.
func (r *Resolver) lookup(s *scope, name syntax.Name) *typeDecl {
	if name.Qualifier.Key != "" {
		from := s.pkg
		s = &scope{pkg: from}
		r.include(s, from, []syntax.Ident{name.Qualifier})
	}
	var names []string
	for _, lib := range s.libraries {
		if decl := lib.types[name.Key]; decl != nil {
			return decl
		}
	}
	for _, lib := range s.libraries {
		if lib.broken {
			return nil // its syntax error is the cause
		}
		for _, decl := range lib.library.types {
			names = append(names, decl.name.Text)
		}
	}
	for _, err := range s.missing {
		r.log.Add(err)
	}
	if len(s.missing) == 0 {
		hint := diag.Suggest(name.Text, names)
		if len(names) == 0 {
			hint = `; name its library in "use types"`
		}
		r.log.Errorf(name.Pos, "unknown error type %s%s", name, hint)
	}
	return nil
}

// tokensOf gives the one token of a type, or the members of a set.
func (r *Resolver) tokensOf(decl *typeDecl) Tokens {
	if decl == nil {
		return nil
	}
	if decl.solved {
		return decl.tokens
	}
	if decl.started || r.depth > maxNesting {
		r.log.Errorf(decl.name.Pos, "the error type %s is defined by itself, or through more than %d others", decl.name, maxNesting)
		return nil
	}
	decl.started = true
	r.depth++
	switch s := r.inside(r.byAST[decl.home]); {
	case decl.members != nil:
		decl.tokens = r.resolveSet(s, decl.members)
	case decl.renames.Key != "":
		decl.tokens = r.tokensOf(r.referent(s, decl, decl.renames))
	default:
		decl.tokens = Tokens{{r.newType(s, decl)}}
	}
	r.depth--
	decl.solved = true
	return decl.tokens
}

// referent finds what a declaration renames or extends, which may have the same name in a used library.
func (r *Resolver) referent(s *scope, decl *typeDecl, name syntax.Name) *typeDecl {
	if name.Key == decl.name.Key {
		for _, lib := range s.libraries[1:] {
			if name.Qualifier.Key == "" && lib.types[name.Key] != nil {
				return lib.types[name.Key]
			}
		}
	}
	return r.lookup(s, name)
}

func (r *Resolver) newType(s *scope, decl *typeDecl) *Type {
	t := &Type{Name: decl.name.Text, Library: decl.home.name}
	if decl.super.Key != "" {
		super := r.tokensOf(r.referent(s, decl, decl.super))
		if len(super) > 1 || len(super) == 1 && len(super[0]) > 1 {
			r.log.Errorf(decl.super.Pos, "%s can extend a type, but not the type set %s", decl.name, decl.super)
		} else if len(super) == 1 {
			t.Super = super[0][0]
		}
	}
	for _, property := range decl.home.properties {
		if slices.ContainsFunc(property.Targets, func(target Target) bool { return target.Element[0].Key == decl.name.Key }) {
			t.Properties = append(t.Properties, property)
		}
	}
	return t
}

func (r *Resolver) resolveSet(s *scope, set *TypeSet) Tokens {
	for _, factors := range set.products {
		product := Tokens{nil}
		for _, name := range factors {
			members := r.tokensOf(r.lookup(s, name))
			if len(set.Tokens)+len(product)*len(members) > maxTokens {
				r.log.Errorf(set.Pos, "the type set has more members than the limit of %d", maxTokens)
				return nil
			}
			var longer Tokens
			for _, head := range product {
				for _, member := range members {
					longer = append(longer, slices.Concat(head, member))
				}
			}
			product = longer
		}
		set.Tokens = set.Tokens.With(product...)
	}
	return set.Tokens
}

// resolveInLibrary resolves the type sets of a machine or of mappings.
func (r *Resolver) resolveInLibrary(lib *loaded, part *scoped) {
	if part.resolved {
		return
	}
	part.resolved = true
	s := &scope{pkg: lib.pkg}
	r.include(s, lib.pkg, part.uses)
	r.includeLibrary(s, lib)
	r.include(s, lib.pkg, lib.uses)
	for _, set := range part.sets {
		r.resolveSet(s, set)
	}
}

// find looks up a machine or mappings by the name "Library::name".
func find[T any](r *Resolver, from *project.Package, name syntax.Name, what string,
	all func(*loaded) []*T, nameOf func(*T) syntax.Ident,
) (*T, *loaded) {
	pkg, err := from.Visible(name.Qualifier)
	if err != nil {
		r.log.Add(err)
		return nil, nil
	}
	lib := r.load(pkg)
	var names []string
	for _, item := range all(lib) {
		if nameOf(item).Key == name.Key {
			return item, lib
		}
		names = append(names, nameOf(item).Text)
	}
	if !lib.broken {
		r.log.Errorf(name.Pos, "package %s has no %s %s%s", lib.name, what, name.Text, diag.Suggest(name.Text, names))
	}
	return nil, nil
}

func (r *Resolver) resolveRef(from *project.Package, ref *MappingsRef) {
	if ref == nil || ref.set != nil {
		return
	}
	var lib *loaded
	ref.set, lib = find(r, from, ref.name, "type mappings or transformations",
		func(lib *loaded) []*Mappings { return lib.mappings }, func(m *Mappings) syntax.Ident { return m.Name })
	if lib != nil {
		r.resolveInLibrary(lib, &ref.set.scoped)
	}
}

// Named returns the tokens of every type and type set of that name in the libraries used so far.
func (r *Resolver) Named(key string) Tokens {
	var tokens Tokens
	for i := 0; i < len(r.named[key]); i++ { // resolving one may load more
		tokens = tokens.With(r.tokensOf(r.named[key][i])...)
	}
	return tokens
}

// TypeNames lists the names that Named knows.
func (r *Resolver) TypeNames() []string {
	var names []string
	for _, key := range slices.Sorted(maps.Keys(r.named)) {
		names = append(names, r.named[key][0].name.Text)
	}
	return names
}

// TypeProperty is a property association of a library, for one of its types or type sets.
type TypeProperty struct {
	*syntax.Property
	Name   string
	Tokens Tokens
}

// TypeProperties lists the associations of the libraries used so far.
func (r *Resolver) TypeProperties() (all []TypeProperty) {
	libraries := slices.SortedFunc(maps.Values(r.libraries), func(a, b *loaded) int { return strings.Compare(a.name, b.name) })
	for _, lib := range libraries {
		for _, property := range lib.properties {
			for _, target := range property.Targets {
				if decl := r.lookup(r.inside(lib), syntax.Name{Ident: target.Element[0].Ident}); decl != nil {
					all = append(all, TypeProperty{property.Property, decl.name.Text, r.tokensOf(decl)})
				}
			}
		}
	}
	return all
}
