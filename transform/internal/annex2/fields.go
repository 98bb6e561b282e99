package annex2

import (
	"slices"
	"strings"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/project"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

var (
	occurrenceFields = []string{
		"ProbabilityValue", "OccurrenceRate", "MeanValue", "StandardDeviation", "ShapeParameter", "ScaleParameter",
		"SuccessCount", "SampleCount", "Probability", "Distribution",
	}
	durationFields = []string{"Duration", "Distribution", "MeanValue", "StandardDeviation", "ShapeParameter", "ScaleParameter"}
	hazardFields   = []string{
		"CrossReference", "HazardTitle", "Description", "Failure", "FailureEffect", "Phases", "Environment", "Mishap",
		"FailureCondition", "Risk", "Severity", "Likelihood", "Probability", "TargetSeverity", "TargetLikelihood",
		"DevelopmentAssuranceLevel", "VerificationMethod", "SafetyReport", "Comment",
	}
	valueProperties = []string{"OccurrenceDistribution", "DurationDistribution", "PropagationTimeDelay", "ExposurePeriod"}
)

// fields is a value that knows which of its fields have been read.
type fields struct {
	*syntax.Value
	taken []*syntax.Value
}

func fieldsOf(v *syntax.Value) *fields { return &fields{Value: v} }

func (r *fields) take(key string) *syntax.Value {
	v := r.Field(key)
	if v != nil {
		r.taken = append(r.taken, v)
	}
	return v
}

// unread returns the fields with a value that nothing has taken.
func (r *fields) unread() []syntax.Field {
	var left []syntax.Field
	for _, field := range r.Fields {
		if !slices.Contains(r.taken, field.Value) && field.Name.Key != "distribution" {
			left = append(left, field)
		}
	}
	return left
}

func hasName(names []string, key string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, key) })
}

// checkFields refuses a field that a distribution does not have, or has twice. A slip there would
// change what the other fields mean.
func (b *Builder) checkFields(property string, v *syntax.Value) {
	known := durationFields
	if property == occurrence {
		known = occurrenceFields
	}
	for i, field := range v.Fields {
		if !hasName(known, field.Name.Key) {
			b.net.Invalid(field.Name.Pos, "a distribution has no field %s%s", field.Name, diag.Suggest(field.Name.Text, known))
		} else if slices.ContainsFunc(v.Fields[:i], func(earlier syntax.Field) bool { return earlier.Name.Key == field.Name.Key }) {
			b.net.Invalid(field.Name.Pos, "the field %s is given twice", field.Name)
		}
	}
}

// listUnread lists the fields of a cause's record that play no part. One that gives another figure than
// the field that counts leaves a caveat.
func (b *Builder) listUnread(k *cause) {
	for _, field := range k.unread {
		value, meaning := field.Value.Number, netbuild.Shape
		direction := petri.HigherOrLower
		used := k.parts[0]
		if hasName([]string{"ProbabilityValue", "OccurrenceRate", "Probability"}, field.Name.Key) &&
			len(k.parts) == 1 {
			meaning, direction = used.meaning, petri.Lower
			if value > used.value {
				direction = petri.Higher
			}
		}
		const reason = "its distribution is read from other fields"
		b.net.Ignore(k.name+"."+field.Name.Text, value, meaning, movedTo(k.origin, field.Name.Pos), reason)
		if meaning == netbuild.Shape || value != k.parts[0].value {
			b.log.Warnf(field.Name.Pos, "this %s is ignored: %s", field.Name, reason)
			if !k.given {
				k.assume(direction, "its field %s is ignored, since %s", field.Name, reason)
			}
		}
	}
}

// checkProperty warns of a property that its set does not declare, and of a field that a hazard does
// not have. It reports whether the property may be a misspelt value.
func (b *Builder) checkProperty(a emv2.Assignment) (misspelt bool) {
	set := a.Name.Qualifier.Key
	if set == "emv2" && a.Name.Key == "hazards" {
		for _, hazard := range slices.Concat(a.Values[0].Value.Items, []*syntax.Value{a.Values[0].Value}) {
			for _, field := range hazard.Fields {
				if !hasName(hazardFields, field.Name.Key) {
					b.log.Warnf(field.Name.Pos, "a hazard has no field %s%s",
						field.Name, diag.Suggest(field.Name.Text, hazardFields))
				}
			}
		}
	}
	if hasName(valueProperties, a.Name.Key) {
		return false
	}
	if strings.EqualFold(set, project.OwnSet) {
		b.net.Invalid(a.Name.Pos, "%s belongs among the properties of a component, outside the annex", a.Name)
		return false
	}
	if set != "" {
		if _, err := b.system.Project.Declaration(a.Name); err == nil {
			return false
		}
	}
	hint := diag.Suggest(a.Name.Text, valueProperties)
	misspelt = hint != "" || slices.ContainsFunc(a.Values[0].Value.Fields, func(f syntax.Field) bool {
		return hasName(occurrenceFields, f.Name.Key)
	})
	if set == "emv2" && hint == "" {
		hint = diag.Suggest(a.Name.Text, b.system.Project.PropertyNames(a.Name.Qualifier))
	}
	if misspelt || set == "emv2" {
		b.log.Warnf(a.Name.Pos, "the property %s is unknown, and is ignored%s", a.Name, hint)
	}
	return misspelt
}

// warnOfExtension marks a property on an element to which faultnet lets it apply, and OSATE does not.
func (c *component) warnOfExtension(a *assignment, element string) {
	named := func(name syntax.Ident) bool { return name.Key == element }
	isTransition := slices.ContainsFunc(c.model.Transitions, func(t *emv2.Transition) bool { return named(t.Name) })
	var kind string
	switch a.Name.Key {
	case occurrence:
		if isTransition {
			kind = "a transition"
		}
	case duration:
		if slices.ContainsFunc(c.model.Events, func(e *emv2.Event) bool { return named(e.Name) && e.Kind == emv2.ErrorEvent }) {
			kind = "an error event"
		}
	case propagationDelay:
		if slices.ContainsFunc(c.model.Propagations, func(p *emv2.Propagation) bool { return pathKey(p.Point) == element }) {
			kind = "a propagation"
		} else if slices.ContainsFunc(c.model.Flows, func(f *emv2.Flow) bool { return named(f.Name) && f.Kind == emv2.PathFlow }) {
			kind = "an error path"
		}
	}
	if kind != "" {
		syntax.Extension(c.log, a.Name.Pos, a.Name.Text+" on "+kind)
	}
}
