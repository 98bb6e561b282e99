package project

import (
	"slices"

	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// Declaration finds the constant or property definition "Set::Name".
func (p *Project) Declaration(name syntax.Name) (*syntax.PropertyDeclaration, error) {
	set, err := p.PropertySet(name.Qualifier)
	if err != nil {
		return nil, err
	}
	if d := p.declarationIn(set, name.Key); d != nil {
		return d, nil
	}
	names := namesOf(set.Declarations, func(d *syntax.PropertyDeclaration) syntax.Ident { return d.Name })
	return nil, diag.Errorf(name.Pos, "property set %s has no %s%s", name.Qualifier, name.Text, p.suggest(name.Text, names))
}

// PropertyNames lists what a property set declares. It is empty if the set cannot be found.
func (p *Project) PropertyNames(name syntax.Ident) []string {
	set, err := p.PropertySet(name)
	if err != nil {
		return nil
	}
	return namesOf(set.Declarations, func(d *syntax.PropertyDeclaration) syntax.Ident { return d.Name })()
}

func (p *Project) declarationIn(set *syntax.PropertySet, key string) *syntax.PropertyDeclaration {
	if p.constants[set] == nil {
		p.constants[set] = make(map[string]*syntax.PropertyDeclaration, len(set.Declarations))
		for _, d := range slices.Backward(set.Declarations) {
			p.constants[set][d.Name.Key] = d
		}
	}
	return p.constants[set][key]
}

// Resolve returns v with the constants in it replaced by their values, also inside lists,
// records and ranges. A name that remains is an enumeration literal or a property.
func (p *Project) Resolve(v *syntax.Value) (*syntax.Value, error) {
	return (&resolver{project: p}).resolve(v, nil)
}

// Default returns the resolved default of the property "Set::Name", or nil if it has none.
func (p *Project) Default(name syntax.Name) (*syntax.Value, error) {
	d, err := p.Declaration(name)
	if err != nil || d.Value == nil {
		return nil, err
	}
	set, err := p.PropertySet(name.Qualifier)
	if err != nil {
		return nil, err
	}
	return (&resolver{project: p}).resolve(d.Value, set)
}

// maxValueSize limits the parts of one value, which constants can make grow exponentially.
const maxValueSize = 1_000_000

type resolver struct {
	project *Project
	open    []*syntax.PropertyDeclaration
	size    int
}

// resolve works on a value that stands in the given property set, or in none.
func (r *resolver) resolve(v *syntax.Value, set *syntax.PropertySet) (*syntax.Value, error) {
	r.size++
	if r.size > maxValueSize {
		return nil, diag.Errorf(v.Pos, "the value has more parts than the limit of %d", maxValueSize)
	}
	if v.Kind == syntax.NamedValue {
		return r.constant(v, set)
	}
	if v.Items == nil && v.Fields == nil {
		return v, nil
	}
	resolved := *v
	resolved.Items, resolved.Fields = slices.Clone(v.Items), slices.Clone(v.Fields)
	var err error
	for i, item := range v.Items {
		if resolved.Items[i], err = r.resolve(item, set); err != nil {
			return nil, err
		}
	}
	for i, field := range v.Fields {
		if resolved.Fields[i].Value, err = r.resolve(field.Value, set); err != nil {
			return nil, err
		}
	}
	return &resolved, nil
}

func (r *resolver) constant(v *syntax.Value, set *syntax.PropertySet) (*syntax.Value, error) {
	var d *syntax.PropertyDeclaration
	var err error
	if v.Name.Qualifier.Key != "" {
		if d, err = r.project.Declaration(v.Name); err != nil {
			return nil, err
		}
		if set, err = r.project.PropertySet(v.Name.Qualifier); err != nil {
			return nil, err
		}
	} else {
		d, set = r.project.unqualified(v.Name, set)
	}
	if d == nil || !d.Constant {
		return v, nil
	}
	if slices.Contains(r.open, d) || len(r.open) > maxChain {
		return nil, diag.Errorf(v.Pos, "the constant %s is defined by itself, or through more than %d others", v.Name, maxChain)
	}
	r.open = append(r.open, d)
	value, err := r.resolve(d.Value, set)
	r.open = r.open[:len(r.open)-1]
	if err != nil {
		return nil, err
	}
	if !v.Negated {
		named := *value
		named.Constants = append([]string{set.Name.Text + "::" + d.Name.Text}, value.Constants...)
		return &named, nil
	}
	if value.Kind != syntax.NumberValue {
		return nil, diag.Errorf(v.Pos, "%s is not a number, so it cannot have a sign", v.Name)
	}
	negated := *value
	negated.Number, negated.Pos, negated.Constants = 0-value.Number, v.Pos, nil
	return &negated, nil
}

// unqualified finds a name in the set in which it stands, if any, or else in AADL_Project, whose
// constants need no qualifier.
func (p *Project) unqualified(name syntax.Name, home *syntax.PropertySet) (*syntax.PropertyDeclaration, *syntax.PropertySet) {
	if home != nil {
		if d := p.declarationIn(home, name.Key); d != nil {
			return d, home
		}
	}
	set, err := p.PropertySet(syntax.NewIdent("AADL_Project", name.Pos))
	if err != nil {
		return nil, nil
	}
	return p.declarationIn(set, name.Key), set
}

var secondsPerUnit = map[string]float64{"ps": 1e-12, "ns": 1e-9, "us": 1e-6, "ms": 1e-3, "sec": 1, "min": 60, "hr": 3600}

// Seconds returns the length of one of AADL's time units, given in lower case.
func Seconds(unit string) (seconds float64, ok bool) {
	seconds, ok = secondsPerUnit[unit]
	return seconds, ok
}
