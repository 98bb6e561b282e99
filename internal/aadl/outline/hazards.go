package outline

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// Hazard is one record of a Hazards property on one element, or a severity or likelihood that has no record.
type Hazard struct {
	Class Class  // zero if there is none, or it was not understood
	Label string // as written
	// Element is what it applies to within the part, with the type that the association names.
	// It is empty for the part as a whole.
	Element         string
	Text, Reference string
	Pos             diag.Pos

	Set        string // the property set, as written
	Kind       Kind
	Name       string   // of the element alone
	Types      []string // the error types of the element that it covers
	OtherTypes []string // and those that it does not touch
	Modes      []string // those in which it applies; none means all
	// Condition holds while the hazard does, and is written as in a measure. An event has none.
	Condition  string
	Likelihood string
	// Fields has the text of each field of the record, by its name in lower case. It is nil without a record.
	Fields map[string]string
}

// The properties that make a hazard, in lower case.
const (
	hazardsTopic    = "hazards"
	severityTopic   = "severity"
	likelihoodTopic = "likelihood"
)

func topicOf(p *syntax.Property) string {
	switch key := p.Name.Key; key {
	case hazardsTopic, severityTopic, likelihoodTopic:
		return key
	case "hazard": // of early versions
		return hazardsTopic
	default:
		return ""
	}
}

// The ranks of what is said of a whole error type or a whole part. Whatever is said of an element comes before them.
const (
	rankOfLibrary = math.MaxInt - 1
	rankOfWhole   = math.MaxInt
)

// claim is an association as it bears on one element.
type claim struct {
	*syntax.Property
	rank     int
	typeName string      // empty if it is for all types
	tokens   emv2.Tokens // those of the element that it covers
}

// Hazards lists what the error annexes say of a part, without what is overridden. A Severity or Likelihood
// association stands in for what a record on the same element and type leaves out.
func (o *Outline) Hazards(p *Part) (hazards []Hazard) {
	given := slices.DeleteFunc(slices.Clone(o.assigned[p.component]), func(a emv2.Assignment) bool { return topicOf(a.Property) == "" })
	if len(given)+len(o.onTypes) == 0 {
		return nil
	}
	elements := elementsOf(o.models[p.component])
	claims := map[*element][]claim{}
	whole := &element{kind: Whole}
	for _, a := range given {
		if len(a.Element) == 0 && a.Lost == nil {
			claims[whole] = append(claims[whole], claim{Property: a.Property, rank: a.Rank})
		} else if a.Lost != nil || !o.file(claims, a, elements) {
			stray := o.stray(a, &elements)
			claims[stray] = append(claims[stray], claim{Property: a.Property, rank: a.Rank})
		}
	}
	for _, t := range o.onTypes {
		fileByType(claims, claim{t.Property, rankOfLibrary, t.Name, t.Tokens}, elements)
	}
	for _, e := range append(elements, whole) {
		if claims[e] != nil {
			hazards = append(hazards, o.hazardsOf(p, e, claims[e], claims[whole])...)
		}
	}
	return hazards
}

// file gives an association to the elements that it names, and reports whether there are any.
func (o *Outline) file(claims map[*element][]claim, a emv2.Assignment, elements []*element) (found bool) {
	last := len(a.Element) - 1
	for _, e := range elements {
		c := claim{Property: a.Property, rank: a.Rank, tokens: e.tokens}
		if e.kind == Unknown {
			continue
		}
		if !strings.EqualFold(e.name, a.Element.String()) {
			if !strings.EqualFold(e.name, a.Element[:last].String()) {
				continue
			}
			c.typeName = a.Element[last].Text
			if c.tokens = e.tokens.Narrow(o.resolver.Named(a.Element[last].Key)...); c.tokens == nil {
				continue
			}
		}
		claims[e], found = append(claims[e], c), true
	}
	if found || last > 0 {
		return found
	}
	return fileByType(claims, claim{a.Property, a.Rank, a.Element[0].Text, o.resolver.Named(a.Element[0].Key)}, elements)
}

// fileByType gives an association on an error type to the elements that have that type.
func fileByType(claims map[*element][]claim, c claim, elements []*element) (found bool) {
	for _, e := range elements {
		own := c
		if own.tokens = e.tokens.Narrow(c.tokens...); own.tokens != nil && e.originates() {
			claims[e], found = append(claims[e], own), true
		}
	}
	return found
}

// stray gives an element to an association that names none, so that its hazard is not lost.
func (o *Outline) stray(a emv2.Assignment, elements *[]*element) *element {
	name := a.Element.String()
	if a.Lost != nil {
		name = strings.TrimSuffix(a.Lost.Text+"."+name, ".")
	}
	i := slices.IndexFunc(*elements, func(e *element) bool { return e.kind == Unknown && strings.EqualFold(e.name, name) })
	if i < 0 {
		i, *elements = len(*elements), append(*elements, &element{kind: Unknown, name: name})
	}
	return (*elements)[i]
}

// hazardsOf looks each type of an element up alone, and joins those of which the same is said.
func (o *Outline) hazardsOf(p *Part, e *element, claims, ofWhole []claim) []Hazard {
	tokens := e.tokens
	for _, c := range claims {
		tokens = tokens.With(c.tokens...) // the subtypes that have associations of their own
	}
	if tokens == nil {
		tokens = emv2.Tokens{nil}
	}
	for _, c := range ofWhole {
		if e.kind != Whole && topicOf(c.Property) != hazardsTopic {
			claims = append(claims, claim{Property: c.Property, rank: rankOfWhole, tokens: e.tokens})
		}
	}
	slices.SortStableFunc(claims, func(a, b claim) int { return cmp.Or(cmp.Compare(a.rank, b.rank), b.depth()-a.depth()) })
	var hazards []Hazard
	var covered []emv2.Tokens
	for _, token := range tokens {
		for _, h := range o.lookUp(inForce(claims, token)) {
			i := slices.IndexFunc(hazards, h.sameAs)
			if i < 0 {
				i, hazards, covered = len(hazards), append(hazards, h), append(covered, nil)
			} else if hazards[i].Element != h.Element {
				hazards[i].Element = ""
			}
			if token != nil && !covered[i].Contains(token) {
				covered[i] = covered[i].With(token)
			}
		}
	}
	for i := range hazards {
		h := &hazards[i]
		h.Kind, h.Name, h.Condition = e.kind, e.name, e.condition(p.Path, covered[i])
		h.Element = strings.TrimSuffix(e.name+"."+h.Element, ".")
		for _, token := range covered[i] {
			h.Types = append(h.Types, token.String())
		}
		for _, token := range e.tokens {
			if !covered[i].Overlaps(token) {
				h.OtherTypes = append(h.OtherTypes, token.String())
			}
		}
	}
	return hazards
}

func (h Hazard) sameAs(other Hazard) bool {
	return h.Pos == other.Pos && h.Label == other.Label && h.Likelihood == other.Likelihood && slices.Equal(h.Modes, other.Modes)
}

// depth is the larger, the more special the type of a claim is.
func (c claim) depth() (depth int) {
	if c.typeName == "" {
		return 0
	}
	for t := c.tokens[0][0]; t != nil; t = t.Super {
		depth++
	}
	return depth
}

// inForce gives the claims on a type that no earlier one overrides.
func inForce(claims []claim, token emv2.Token) (kept []claim) {
	for _, c := range claims {
		overridden := slices.ContainsFunc(kept, func(k claim) bool {
			return k.rank < c.rank && !k.Append && k.Name.Key == c.Name.Key && k.Name.Qualifier.Key == c.Name.Qualifier.Key
		})
		if !overridden && (token == nil || c.tokens.Contains(token)) {
			kept = append(kept, c)
		}
	}
	return kept
}

// lookUp reads the hazards out of the claims on one type. Each has the type that its claim names as its Element.
func (o *Outline) lookUp(claims []claim) (hazards []Hazard) {
	var alone Hazard // what Severity and Likelihood say
	var isOwn bool   // of the element, not of the whole part
	for _, c := range slices.Backward(claims) {
		if topicOf(c.Property) == hazardsTopic {
			continue
		}
		if topicOf(c.Property) == severityTopic {
			var values []Hazard
			for _, modal := range c.Values {
				h := Hazard{}
				h.Class, h.Label = o.rated(modal.Value)
				values = append(values, h)
			}
			alone.Class, alone.Label = worst(values).Class, worst(values).Label
		} else {
			alone.Likelihood = o.text(c.Values[0].Value)
		}
		if c.rank != rankOfWhole && (!isOwn || topicOf(c.Property) == severityTopic) {
			alone.Pos, alone.Set, alone.Element, isOwn = c.Values[0].Value.Pos, c.Name.Qualifier.Text, c.typeName, true
		}
	}
	for _, c := range claims {
		if topicOf(c.Property) == hazardsTopic {
			hazards = append(hazards, o.records(c, alone)...)
		}
	}
	// A severity that no record repeats is a statement of its own.
	if isOwn && !slices.ContainsFunc(hazards, func(h Hazard) bool { return alone.Label == "" || h.Class == alone.Class }) {
		hazards = append(hazards, alone)
	}
	return hazards
}

// records reads those of a Hazards association, with defaults for their severity and likelihood.
func (o *Outline) records(c claim, defaults Hazard) (hazards []Hazard) {
	for _, modal := range c.Values {
		for _, record := range o.listed(modal.Value) {
			h := defaults
			h.Element, h.Pos, h.Set, h.Fields = c.typeName, record.Pos, c.Name.Qualifier.Text, map[string]string{}
			for _, mode := range modal.InModes {
				h.Modes = append(h.Modes, mode.Text)
			}
			for _, field := range record.Fields {
				h.Fields[field.Name.Key] = o.text(field.Value)
			}
			if record.Kind != syntax.RecordValue { // a constant that is missing
				h.Fields["description"] = o.text(record)
			}
			if severity := cmp.Or(record.Field("severity"), record.Field("failureconditionclassification"),
				record.Field("severitylevel"), record.Field("severitycategory")); severity != nil {
				h.Class, h.Label = o.rated(severity)
			}
			f := h.Fields
			h.Likelihood = cmp.Or(f["likelihood"], f["qualitativeprobability"], f["probabilitylevel"], h.Likelihood)
			h.Text, h.Reference = cmp.Or(f["description"], f["hazardtitle"], f["failure"]), f["crossreference"]
			hazards = append(hazards, h)
		}
	}
	return hazards
}

// listed gives the records of a value that may be a constant, or a list of them. It leaves the constants
// inside a record alone, since their names are labels.
func (o *Outline) listed(v *syntax.Value) (records []*syntax.Value) {
	for _, item := range v.List() {
		if item.Kind != syntax.NamedValue {
			records = append(records, item)
			continue
		}
		_, cyclic := o.system.Project.Resolve(item)
		if d, err := o.system.Project.Declaration(item.Name); cyclic == nil && err == nil && d.Constant && d.Value != nil {
			records = append(records, o.listed(d.Value)...)
		} else {
			records = append(records, item)
		}
	}
	return records
}

// text writes a value for a table. A constant that stands for a text or a real number gives that; any other is a label.
func (o *Outline) text(v *syntax.Value) string {
	switch v.Kind {
	case syntax.NumberValue:
		return strconv.FormatFloat(v.Number, 'g', -1, 64)
	case syntax.ListValue:
		texts := make([]string, len(v.Items))
		for i, item := range v.Items {
			texts[i] = o.text(item)
		}
		return strings.Join(texts, " or ")
	case syntax.NamedValue:
		resolved, err := o.system.Project.Resolve(v)
		if _, notClass := ParseClass(v.Name.Text); err == nil && notClass != nil && resolved.Kind != syntax.NamedValue {
			return o.text(resolved)
		}
		return v.Name.Text
	default:
		return strings.Join(strings.Fields(v.Text), " ")
	}
}
