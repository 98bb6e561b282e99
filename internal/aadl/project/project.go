package project

import (
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
	"faultnet/internal/input"
	"faultnet/internal/option"
)

// Project is the set of sources that one model can see.
type Project struct {
	// Log receives warnings about the choice of files.
	Log *diag.Log

	search  search
	sources map[string]*source // by absolute path
	used    []string
	found   map[unitKey]lookup
	// constants indexes the property sets that have been used.
	constants map[*syntax.PropertySet]map[string]*syntax.PropertyDeclaration
	guessed   map[string]bool // folders that have been warned of
	missed    map[string]bool
	compared  int // names that have been tried as suggestions
}

// maxSourceSize is the size in bytes of the largest AADL file that is read.
const maxSourceSize = 32 << 20

type unitKind string

const (
	packageUnit     unitKind = "package"
	propertySetUnit unitKind = "property set"
)

type unitKey struct {
	kind unitKind
	key  string
}

type lookup struct {
	source *source
	err    error
}

// source is a file, in one of three stages: named, read and indexed, or parsed.
type source struct {
	path     string
	builtin  bool
	text     string
	names    map[unitKey]string // nil until read
	parsed   bool
	err      error
	packages []*Package
	byName   map[string]*Package
	sets     map[string]*syntax.PropertySet
}

// MissingError says that no file declares a package or property set.
type MissingError struct {
	Err *diag.Error
	Key string // the name in lower case
}

func (e *MissingError) Error() string { return e.Err.Error() }

// Unwrap gives the error with its position.
func (e *MissingError) Unwrap() error { return e.Err }

// IsMissing reports whether err is a MissingError.
func IsMissing(err error) bool {
	var missing *MissingError
	return errors.As(err, &missing)
}

// FirstMiss reports whether it is asked about that name for the first time, so that one warning does for all uses.
func (p *Project) FirstMiss(e *MissingError) bool {
	first := !p.missed[e.Key]
	p.missed[e.Key] = true
	return first
}

// Open starts a project around a model file. The referenced files are searched first, and the
// included folders and files after the project's own.
func Open(model string, referenced, include []string) (*Project, error) {
	p := &Project{Log: &diag.Log{}, sources: map[string]*source{}, found: map[unitKey]lookup{},
		constants: map[*syntax.PropertySet]map[string]*syntax.PropertyDeclaration{}, guessed: map[string]bool{},
		missed: map[string]bool{}}
	return p, p.search.init(model, referenced, include, p.Log)
}

// Sources lists the files whose content was used, without the built-in ones.
func (p *Project) Sources() []string { return slices.Clone(p.used) }

// File parses one file and returns its packages.
func (p *Project) File(path string) ([]*Package, error) {
	s := p.source(path)
	p.parse(s)
	return s.packages, s.err
}

// Package finds a package by its name.
func (p *Project) Package(name syntax.Ident) (*Package, error) {
	s, err := p.find(packageUnit, name)
	if err != nil {
		return nil, err
	}
	if pkg := s.byName[name.Key]; pkg != nil {
		return pkg, nil
	}
	return nil, diag.Errorf(name.Pos, "%s does not declare package %s", s.path, name)
}

// PropertySet finds a property set by its name.
func (p *Project) PropertySet(name syntax.Ident) (*syntax.PropertySet, error) {
	s, err := p.find(propertySetUnit, name)
	if err != nil {
		return nil, err
	}
	if set := s.sets[name.Key]; set != nil {
		return set, nil
	}
	return nil, diag.Errorf(name.Pos, "%s does not declare property set %s", s.path, name)
}

// Declares reports whether a file declares a package, without parsing it.
func (p *Project) Declares(path, pkg string) bool {
	return p.source(path).index()[unitKey{packageUnit, strings.ToLower(pkg)}] != ""
}

// DeclaresSet reports whether a file declares a property set, without parsing it.
func DeclaresSet(path, set string) bool {
	return (&source{path: path}).index()[unitKey{propertySetUnit, strings.ToLower(set)}] != ""
}

// FileNamed returns the nearest source file with the given base name, or "".
func (p *Project) FileNamed(base string) string {
	for _, r := range p.search.rings {
		for _, file := range r.list(&p.search) {
			if strings.EqualFold(filepath.Base(file), base) {
				return file
			}
		}
	}
	return ""
}

func (p *Project) source(path string) *source {
	key := absolute(path)
	if p.sources[key] == nil {
		p.sources[key] = &source{path: path}
	}
	return p.sources[key]
}

func (s *source) read() {
	if s.names == nil && s.text == "" && s.err == nil {
		s.text, s.err = input.ReadStored(s.path, maxSourceSize)
	}
}

func (s *source) index() map[unitKey]string {
	if s.names == nil {
		s.read()
		s.setNames(syntax.Names(s.text))
	}
	return s.names
}

func (s *source) setNames(packages, sets []string) {
	s.names = map[unitKey]string{}
	for _, name := range packages {
		s.names[unitKey{packageUnit, strings.ToLower(name)}] = name
	}
	for _, name := range sets {
		s.names[unitKey{propertySetUnit, strings.ToLower(name)}] = name
	}
}

func (p *Project) parse(s *source) {
	s.read()
	if s.parsed || s.err != nil {
		return
	}
	file, err := syntax.Parse(s.path, s.text)
	s.parsed, s.err = true, err
	s.byName, s.sets = map[string]*Package{}, map[string]*syntax.PropertySet{}
	for _, slip := range file.Slips {
		p.Log.Warnf(slip.Pos, "%s", slip.Cause)
	}
	var packages, sets []string
	for _, pkg := range file.Packages {
		s.byName[pkg.Name.Key] = &Package{Package: pkg, Builtin: s.builtin, project: p}
		s.packages = append(s.packages, s.byName[pkg.Name.Key])
		packages = append(packages, pkg.Name.Text)
	}
	for _, set := range slices.Backward(file.PropertySets) {
		s.sets[set.Name.Key] = set
		sets = append(sets, set.Name.Text)
	}
	if err == nil {
		s.setNames(packages, sets)
	}
	if !s.builtin {
		p.used = append(p.used, s.path)
	}
}

func (p *Project) find(kind unitKind, name syntax.Ident) (*source, error) {
	key := unitKey{kind, name.Key}
	result, known := p.found[key]
	if !known {
		result = p.choose(key, name)
		p.found[key] = result
	}
	if result.source == nil {
		return nil, &MissingError{diag.Errorf(name.Pos, "cannot find %s %s%v", kind, name, result.err), name.Key}
	}
	if result.source.err != nil {
		return nil, errors.Join(diag.Errorf(name.Pos, "%s %s is declared in a file with errors", kind, name), result.source.err)
	}
	return result.source, nil
}

// choose searches ring by ring. If it finds nothing, the error is the hint to add to a message.
func (p *Project) choose(key unitKey, name syntax.Ident) lookup {
	predeclared := predeclaredSource(key)
	for _, r := range p.search.rings {
		if predeclared != nil && r.guessed {
			break
		}
		s := p.chooseIn(r, key, predeclared != nil)
		if s == nil {
			continue
		}
		p.parse(s)
		if s.err != nil && predeclared != nil {
			p.Log.Warnf(diag.Pos{File: s.path}, "this copy of %s has errors, so the built-in one is used", name)
			break
		}
		if dir := filepath.Dir(s.path); r.guessed && !p.guessed[dir] {
			p.guessed[dir] = true
			p.Log.Warnf(name.Pos, "%s %s is taken from %s, outside the model's folder; confirm that with %s",
				key.kind, name, s.path, option.Include)
		}
		return lookup{source: s}
	}
	if predeclared != nil {
		p.parse(predeclared)
		return lookup{source: predeclared}
	}
	return lookup{err: errors.New(p.hint(key.kind, name.Text))}
}

// chooseIn returns the nearest file of a ring that declares the name.
func (p *Project) chooseIn(r *ring, key unitKey, predeclared bool) *source {
	var best *source
	for _, file := range r.list(&p.search) {
		if best != nil && p.search.distance(file) > p.search.distance(best.path) {
			break
		}
		// In a folder that holds anybody's files, only a file's name can announce an own copy.
		if predeclared && r.public && !strings.EqualFold(stem(file), key.key) {
			continue
		}
		s := p.source(file)
		switch _, declares := s.index()[key]; {
		case !declares:
		case best == nil:
			best = s
		case s.text != best.text:
			// A file that is named after the package is less likely to be a spare copy.
			if fileName := strings.ReplaceAll(key.key, "::", "-"); strings.EqualFold(stem(file), fileName) &&
				!strings.EqualFold(stem(best.path), fileName) {
				best, s = s, best
			}
			p.Log.Warnf(diag.Pos{File: best.path}, "%s %s is taken from this file, but %s declares it too, "+
				"with different contents", key.kind, best.names[key], s.path)
		}
	}
	return best
}

func (p *Project) hint(kind unitKind, name string) string {
	hint := p.suggest(name, func() (names []string) {
		for _, s := range slices.AppendSeq(builtinSources(), maps.Values(p.sources)) {
			if s.builtin {
				s.index()
			}
			for key, spelt := range s.names {
				if key.kind == kind {
					names = append(names, spelt)
				}
			}
		}
		return names
	})
	if hint != "" {
		return hint
	}
	for _, s := range slices.Sorted(maps.Keys(p.sources)) {
		if s := p.sources[s]; s.text == "" && s.err != nil {
			return "; it may be in a file that cannot be read: " + s.err.Error()
		}
	}
	return "; name the folder that holds it with " + option.Include.String()
}

// suggest gives up hints after a while, or a text full of unknown names would take quadratic time.
func (p *Project) suggest(name string, candidates func() []string) string {
	const maxCompared = 500_000
	if p.compared > maxCompared {
		return ""
	}
	names := candidates()
	p.compared += len(names) + 500
	return diag.Suggest(name, names)
}

func namesOf[T any](items []T, name func(T) syntax.Ident) func() []string {
	return func() []string {
		names := make([]string, len(items))
		for i, item := range items {
			names[i] = name(item).Text
		}
		return names
	}
}

func stem(file string) string {
	return strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
}
