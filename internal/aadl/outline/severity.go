package outline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// Class is a class of severity, numbered as in EMV2: the smaller is the worse. Zero is none.
type Class int

// The classes of ARP4761.
const (
	Catastrophic Class = iota + 1
	Hazardous
	Major
	Minor
	NoEffect
)

// classNames holds the name of each class, the worst first.
var classNames = []string{"catastrophic", "hazardous", "major", "minor", "noeffect"}

// otherLabels has those of MIL-STD-882, which EMV2 gives the same numbers, and an older one of ARP4761.
var otherLabels = map[string]Class{"critical": Hazardous, "marginal": Major, "negligible": Minor, "severemajor": Hazardous}

func (c Class) String() string {
	if c == 0 {
		return ""
	}
	return classNames[c-1]
}

// ParseClass reads a label of ARP4761 or MIL-STD-882, in any letter case.
func ParseClass(label string) (Class, error) {
	key := strings.NewReplacer(" ", "", "_", "", "-", "").Replace(strings.ToLower(label))
	if class := cmp.Or(Class(slices.Index(classNames, key)+1), otherLabels[key]); class != 0 {
		return class, nil
	}
	return 0, diag.Unknown("severity", label, slices.Concat(classNames, []string{"critical", "marginal", "negligible"}))
}

// rated reads a severity. A known label wins over its number, since other standards count upwards.
func (o *Outline) rated(v *syntax.Value) (class Class, label string) {
	label = v.Text
	if v.Kind == syntax.NamedValue {
		label = v.Name.String()
	}
	if class, _ = ParseClass(cmp.Or(v.Name.Text, v.Text)); class != 0 {
		return class, label
	}
	switch resolved, err := o.system.Project.Resolve(v); {
	case err != nil:
	case resolved.Kind == syntax.NumberValue:
		label = cmp.Or(label, fmt.Sprint(resolved.Number))
		if n := Class(resolved.Number); n >= Catastrophic && n <= NoEffect && float64(n) == resolved.Number {
			class = n
		}
	case resolved.Kind == syntax.NamedValue:
		class, _ = ParseClass(resolved.Name.Text)
	}
	return class, label
}

// Severity gives the severity of a state or propagation of a part, such as "Failed" or
// "out{Late}". It is the worst that is given for the element itself; else the worst for anything
// in the part's error model; else the part's own property, which it may inherit.
func (o *Outline) Severity(p *Part, element string) Hazard {
	element = strings.ToLower(strings.NewReplacer("{", ".", "}", "").Replace(element)) + "."
	all := slices.DeleteFunc(o.Hazards(p), func(h Hazard) bool { return h.Label == "" })
	own := slices.DeleteFunc(slices.Clone(all), func(h Hazard) bool {
		name := strings.ToLower(h.Element) + "."
		return !strings.HasPrefix(element, name) && !strings.HasPrefix(name, element)
	})
	if len(own) > 0 {
		return worst(own)
	}
	all = slices.DeleteFunc(all, func(h Hazard) bool { return o.isState(p, h.Element) })
	if len(all) > 0 {
		return worst(all)
	}
	values, _ := o.system.Property(p.component, "EMV2", "Severity") // a value that cannot be read is none
	for _, v := range values {
		h := Hazard{Pos: v.Pos}
		h.Class, h.Label = o.rated(v.Value)
		all = append(all, h)
	}
	return worst(all)
}

// isState tells whether an element is a state, whose severity says nothing of the part's other states.
func (o *Outline) isState(p *Part, element string) bool {
	name, _, _ := strings.Cut(element, ".")
	model := o.models[p.component]
	return model != nil && slices.ContainsFunc(model.States, func(s *emv2.State) bool {
		return strings.EqualFold(s.Name.Text, name)
	})
}

// worst takes a severity that was not understood for the worst, so that the user hears of it.
func worst(hazards []Hazard) Hazard {
	if len(hazards) == 0 {
		return Hazard{}
	}
	return slices.MinFunc(hazards, func(a, b Hazard) int { return cmp.Compare(a.Class, b.Class) })
}
