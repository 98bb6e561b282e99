package transform

import (
	"cmp"
	"slices"
	"strings"

	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/project"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
	"faultnet/internal/overlay"
	"faultnet/internal/selector"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/transform/internal/netbuild"
)

// declarations reads the tests and common causes that a model states with faultnet's property set.
type declarations struct {
	system *instance.System
	net    *netbuild.Net
	log    *diag.Log
}

func readDeclarations(system *instance.System, net *netbuild.Net) {
	d := declarations{system, net, net.Log}
	used, err := system.UsesSet(project.OwnSet)
	d.log.Add(err)
	if !used {
		return
	}
	for _, c := range system.Components {
		d.each(c, "Tests", []string{"Interval", "First", "Coverage"}, d.test)
		d.each(c, "Common_Causes", []string{"Name", "Members", "Failure", "Beta"}, d.group)
	}
}

// each visits the records that a property gives a component.
func (d declarations) each(c *instance.Component, property string, fields []string,
	visit func(c, owner *instance.Component, record *syntax.Value)) {
	values, err := d.system.Property(c, project.OwnSet, property)
	d.log.Add(err)
	for _, v := range values {
		if v.InModes != nil {
			d.log.Errorf(v.Pos, "%s::%s cannot depend on the mode", project.OwnSet, property)
			continue
		}
		for _, record := range v.List() {
			if d.isRecord(record, fields) {
				visit(c, cmp.Or(v.Owner, c), record)
			}
		}
	}
}

func (d declarations) isRecord(v *syntax.Value, fields []string) bool {
	if v.Kind != syntax.RecordValue {
		d.log.Errorf(v.Pos, "expected a record in square brackets, with the fields %s", strings.Join(fields, ", "))
		return false
	}
	for i, field := range v.Fields {
		if !slices.ContainsFunc(fields, func(name string) bool { return strings.EqualFold(name, field.Name.Key) }) {
			d.log.Errorf(field.Name.Pos, "%v", diag.Unknown("field", field.Name.Text, fields))
			return false
		}
		if slices.ContainsFunc(v.Fields[:i], func(earlier syntax.Field) bool { return earlier.Name.Key == field.Name.Key }) {
			d.log.Errorf(field.Name.Pos, "the field %s is given twice", field.Name)
			return false
		}
	}
	return true
}

// number reads a field into a variable, and reports whether the record has it.
func (d declarations) number(record *syntax.Value, field string, kind units.Kind, into *float64, from *selector.Constants) bool {
	v := record.Field(strings.ToLower(field))
	if v == nil {
		return false
	}
	*into, from.Names = v.Number, v.Constants
	switch {
	case v.Kind != syntax.NumberValue:
		d.log.Errorf(v.Pos, "the %s must be a number", field)
	case kind == units.Time && v.Unit == "":
		d.log.Errorf(v.Pos, "the %s needs a unit: sec, min, hr, day, week, month or year", field)
	case kind == units.Time:
		var err error
		if *into, err = units.Convert(v.Number, v.Unit, d.net.RateUnit); err != nil {
			d.log.Errorf(v.Pos, "%v", err)
		}
	case v.Unit != "":
		d.log.Errorf(v.Pos, "the %s is a share, so it cannot have the unit %s", field, v.Unit)
	}
	return true
}

func (d declarations) text(record *syntax.Value, field string) string {
	v := record.Field(strings.ToLower(field))
	if v == nil {
		return ""
	}
	if v.Kind != syntax.StringValue {
		d.log.Errorf(v.Pos, "the %s must be a string in quotes", field)
	}
	return v.Text
}

func (d declarations) test(c, _ *instance.Component, record *syntax.Value) {
	t := overlay.Test{Test: selector.Test{Part: c.Path, Coverage: 1}, Origin: netbuild.Origin("", c.Path, "", record.Pos)}
	if !d.number(record, "Interval", units.Time, &t.Interval, &t.Constants[0]) {
		d.log.Errorf(record.Pos, "the test of %s has no Interval", c)
	}
	t.HasFirst = d.number(record, "First", units.Time, &t.First, &t.Constants[1])
	t.HasCoverage = d.number(record, "Coverage", units.Share, &t.Coverage, &t.Constants[2])
	if d.net.Probabilities {
		d.log.Warnf(record.Pos, "this test is ignored, since time plays no part when all occurrence values are read as probabilities")
		return
	}
	d.net.Architecture.Tests = append(d.net.Architecture.Tests, t)
}

func (d declarations) group(c, owner *instance.Component, record *syntax.Value) {
	g := overlay.Group{Origin: netbuild.Origin("", c.Path, "", record.Pos)}
	if name := d.text(record, "Name"); name != "" {
		g.Name = structure.JoinPath(c.Path, name)
	}
	members, failure := record.Field("members"), d.text(record, "Failure")
	if !d.number(record, "Beta", units.Share, &g.Beta, &g.Constants) || members == nil || len(members.List()) == 0 {
		d.log.Errorf(record.Pos, "a common cause needs Members and a Beta")
		return
	}
	for _, member := range members.List() {
		if member.Kind != syntax.ReferenceValue {
			d.log.Errorf(member.Pos, "a member must be a reference, such as reference (pump1)")
			return
		}
		parts, err := owner.Reach(member.Path)
		if err != nil {
			d.log.Add(err)
			return
		}
		for _, part := range parts {
			g.Members = append(g.Members, strings.TrimSuffix(structure.JoinPath(part.Path, failure), "."))
		}
	}
	d.net.Architecture.Groups = append(d.net.Architecture.Groups, g)
}
