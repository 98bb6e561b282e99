package transform

import (
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/aadl/instance"
	"faultnet/internal/option"
	"faultnet/internal/overlay"
	"faultnet/internal/selector"
	"faultnet/internal/units"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// Test is a periodic test, which puts a part back as new. Its times are in the model's unit.
type Test struct {
	Part            string // empty for the root
	Interval, First float64
	Coverage        float64 // the share of the failures that it finds
	Parameter       string  // the name of its interval in the net
	Origin          petri.Origin
}

// CommonCause is a group of failures with equal rates, of which the share Beta strikes all at once.
type CommonCause struct {
	Name    string // as cut sets name it; its beta is the parameter Name+".beta"
	Members []string
	Beta    float64
	Origin  petri.Origin
}

// Redundancy is some parts of one type, of which several must fail for some effect.
type Redundancy struct {
	Type   string
	Parts  []string
	Origin petri.Origin // of the type's failure rate
}

// Ungrouped lists the redundant parts that are in no common-cause group, by their types.
func (m *Model) Ungrouped() []Redundancy {
	var found []Redundancy
	if m.overlay != nil {
		for _, r := range m.overlay.Ungrouped() {
			found = append(found, Redundancy(r))
		}
	}
	return found
}

// plan finds the parts and the members of the tests and the common causes.
func (d *draft) plan(system *instance.System, options Options) (err error) {
	if options.Probabilities && len(options.Tests) > 0 {
		return fmt.Errorf("a periodic test needs failure rates, and with %s time plays no part", option.Occurrence.Typed("probability"))
	}
	readDeclarations(system, d.builder)
	if err := d.builder.Log.Err(); err != nil {
		return err
	}
	architecture := new(overlay.Architecture) // a copy, so that the model does not keep the builder alive
	*architecture = d.builder.Architecture
	architecture.Types = make(map[string][]string, len(system.Components))
	for _, c := range system.Components {
		architecture.Parts = append(architecture.Parts, c.Path)
		architecture.Types[c.Path] = nil
		for _, classifier := range c.Chain() {
			architecture.Types[c.Path] = append(architecture.Types[c.Path], classifier.QualifiedName())
		}
	}
	for _, p := range d.Net.Places { // a connection of Annex V1 has an error model of its own
		if _, known := architecture.Types[p.Origin.Component]; !known {
			architecture.Parts, architecture.Types[p.Origin.Component] = append(architecture.Parts, p.Origin.Component), nil
		}
	}
	d.types = architecture.Types
	d.overlay, err = overlay.Plan(d.Net, architecture, options.Tests, options.CommonCauses, d.builder.Log)
	return err
}

var kindOfMeaning = map[string]units.Kind{
	netbuild.Rate: units.Rate, netbuild.Probability: units.Share, netbuild.Delay: units.Time, netbuild.Shape: units.Share,
}

// scope lists all that can be set. What is no parameter yet, nor the whole of several, is spare.
func (d *draft) scope() *selector.Scope {
	scope := &selector.Scope{Types: d.types, What: "cause, symbol or parameter"}
	if len(d.builder.Set) == 0 {
		return scope
	}
	kinds := map[string]units.Kind{}
	for _, p := range overlay.Parameters(d.Net) {
		kinds[p.Name] = p.Kind
		if whole := p.Name[:max(0, strings.LastIndexByte(p.Name, '.'))]; kinds[whole] == units.Plain {
			kinds[whole] = p.Kind
		}
	}
	meanings := map[string]string{}
	for _, n := range d.Numbers {
		if n.Used {
			meanings[n.Name] = n.Meaning
		}
	}
	for _, name := range d.builder.Settable() {
		isDivided := meanings[name] == "" && meanings[name+".shape"]+meanings[name+".mean"]+meanings[name+".min"] != ""
		kind, isUsed := kinds[name]
		if meaning, known := meanings[name]; known {
			kind, isUsed = kindOfMeaning[meaning], true
		}
		scope.Targets = append(scope.Targets, selector.Target{
			Name: name, Kind: kind, Spare: !isUsed, Divided: isDivided, Constants: d.builder.Architecture.Constants[name],
		})
	}
	listed := map[string]bool{}
	for _, target := range scope.Targets {
		listed[target.Name] = true
	}
	for _, p := range d.Net.Parameters {
		if element := p.Origin.Element; !listed[element] && strings.HasPrefix(p.Name, element+".") {
			scope.Targets, listed[element] = append(scope.Targets, selector.Target{Name: element, Divided: true}), true
		}
	}
	scope.Targets = slices.Concat(scope.Targets, d.overlay.Targets())
	return scope
}

func (m *Model) listOverlay() {
	for _, t := range m.overlay.ListTests() {
		m.Tests = append(m.Tests, Test(t))
	}
	for _, g := range m.overlay.ListGroups() {
		m.CommonCauses = append(m.CommonCauses, CommonCause(g))
	}
}
