package emv2

import (
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// parseLibrary adds what an annex of a package declares to lib.
func parseLibrary(annex *syntax.Annex, lib *library, log *diag.Log) {
	p := &parser{Parser: annex.Parser(log)}
	for !p.AtEnd() {
		if p.Try(func() { p.libraryPart(lib) }) {
			continue
		}
		for !p.AtEnd() && !p.At("error", "behavior") && !p.At("type", "mappings") && !p.At("type", "transformations") {
			p.Next()
		}
	}
}

func (p *parser) libraryPart(lib *library) {
	switch {
	case p.Accept("error", "types"):
		p.errorTypes(lib)
	case p.Accept("error", "behavior"):
		lib.machines = append(lib.machines, p.machine())
	case p.Accept("type", "mappings"):
		lib.mappings = append(lib.mappings, p.mappings("mappings", p.mapping))
	case p.Accept("type", "transformations"):
		lib.mappings = append(lib.mappings, p.mappings("transformations", p.transformation))
	default:
		p.Expected(`"error types", "error behavior", "type mappings" or "type transformations"`)
	}
}

func (p *parser) errorTypes(lib *library) {
	p.scope = &scoped{}
	p.useTypes()
	lib.uses = append(lib.uses, p.scope.uses...)
	if p.Accept("extends") {
		lib.extends = append(lib.extends, syntax.Separated(p.Parser, ",", p.PackageName)...)
		p.Expect("with")
	}
	lib.types = append(lib.types, section(p, func() *typeDecl { return p.typeDecl(lib) })...)
	lib.properties = append(lib.properties, section(p, p.property, "properties")...)
	p.Expect("end", "types", ";")
}

func (p *parser) typeDecl(lib *library) *typeDecl {
	decl := &typeDecl{name: p.Ident(), home: lib}
	if p.Accept("renames") {
		p.Expect("type")
		p.Accept("set")
		decl.renames = p.Name()
		return decl
	}
	p.Expect(":", "type")
	if p.Accept("set") {
		decl.members = p.typeSet()
	} else if p.Accept("extends") {
		decl.super = p.Name()
	}
	return decl
}

func (p *parser) machine() *Machine {
	m := &Machine{Name: p.Ident()}
	p.scope = &m.scoped
	p.useTypes()
	m.transformations = p.use("transformations")
	m.Events = section(p, p.event, "events")
	m.States = section(p, p.state, "states")
	m.Transitions = section(p, p.transition, "transitions")
	m.Properties = section(p, p.property, "properties")
	p.Expect("end", "behavior", ";")
	return m
}

func (p *parser) state() *State {
	state := &State{Name: p.Ident()}
	p.Expect(":")
	state.Initial = p.Accept("initial")
	p.Expect("state")
	state.Types = p.optionalTypeSet()
	return state
}

func (p *parser) mappings(closing string, rule func() MappingRule) *Mappings {
	m := &Mappings{Name: p.Ident()}
	p.scope = &m.scoped
	p.useTypes()
	m.Rules = section(p, rule)
	p.Expect("end", closing, ";")
	return m
}

func (p *parser) mapping() MappingRule {
	rule := MappingRule{Source: p.typeSet()}
	p.Expect("->")
	rule.Target = p.typeSet()
	return rule
}

func (p *parser) transformation() MappingRule {
	var rule MappingRule
	if !p.Accept("all") {
		rule.Source = p.typeSet()
	}
	p.Expect("-", "[")
	rule.Contributor = p.optionalTypeSet()
	p.Expect("]", "->")
	rule.Target = p.typeSet()
	return rule
}
