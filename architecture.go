package faultnet

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"faultnet/aadl"
	"faultnet/aaxl"
	"faultnet/internal/diag"
	"faultnet/internal/units"
	"faultnet/petri"
	"faultnet/transform"
)

// aadlOpeners are the words that can start AADL text. AADL 1 needs no package round a classifier.
var aadlOpeners = []string{
	"package", "property", "annex", "port",
	"system", "process", "thread", "processor", "memory", "bus", "device", "data", "subprogram",
}

func (s *source) isAADL() bool {
	for line := range strings.Lines(s.text) {
		code, _, _ := strings.Cut(line, "--")
		for word := range strings.FieldsSeq(code) {
			return slices.Contains(aadlOpeners, strings.ToLower(word))
		}
	}
	return false
}

// isOSATE also claims OSATE's other XML files, whose reader says what to use instead.
func (s *source) isOSATE() bool {
	return s.root == "SystemInstance" || s.root == "AadlSpec" ||
		strings.Contains(s.rootTag, "http://aadl.info/") || strings.Contains(s.rootTag, "http:///AADL/")
}

func openArchitecture(s *source, options Options) (*Model, error) {
	kind, load := "aadl", aadl.Load
	if s.root != "" {
		kind, load = "aaxl", aaxl.Read
	}
	instance, err := load(s.path, aadl.Options{Root: options.Root, Include: options.Include})
	if err != nil {
		return nil, err
	}
	built, err := transform.Build(instance, transform.Options{
		Set:           options.Set,
		Values:        options.Values,
		Tests:         options.Tests,
		CommonCauses:  options.CommonCauses,
		RateUnit:      cmp.Or(options.RateUnit, units.Default),
		Probabilities: options.Probabilities,
		ExclusiveOr:   options.ExclusiveOr,
		Modes:         options.Modes,
	})
	faults, isAnnex := errors.AsType[*transform.AnnexError](err)
	if isAnnex && kind == "aaxl" {
		built = withoutErrorModel(instance, faults)
	} else if err != nil {
		return nil, err
	}
	var ofRoot, ofParts []transform.Failure
	for _, failure := range built.Failures {
		if failure.Component == "" {
			ofRoot = append(ofRoot, failure)
		} else {
			ofParts = append(ofParts, failure)
		}
	}
	var warnings diag.Log // drops repeats
	for _, text := range slices.Concat(instance.Warnings(), built.Warnings) {
		warnings.Warnf(diag.Pos{}, "%s", text)
	}
	return &Model{
		Kind: kind, Files: instance.Sources(), Net: built.Net, Warnings: warnings.Warnings(),
		Instance: instance, Root: instance.Root(), Components: len(instance.Components()),
		Numbers: built.Numbers, Failures: append(ofRoot, ofParts...),
		Tests: built.Tests, CommonCauses: built.CommonCauses,
		Repairs: built.Repairs, Propagations: built.Propagations,
		resolve: built.Resolve, ungrouped: built.Ungrouped, probabilities: options.Probabilities, faults: err,
	}, nil
}

// withoutErrorModel stands in for the net of an instance file whose annexes have faults. OSATE
// instantiates such a model, so it can be checked, but every result and export is refused.
func withoutErrorModel(instance *aadl.Instance, faults error) *transform.Model {
	net := &petri.Net{Name: instance.Root()}
	for line := range strings.Lines(faults.Error()) {
		net.Caveats = append(net.Caveats, petri.Caveat{Kind: petri.Unsupported, Text: strings.TrimSpace(line)})
	}
	return &transform.Model{Net: net}
}
