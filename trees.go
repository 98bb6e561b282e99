package faultnet

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"faultnet/faulttree"
	"faultnet/internal/option"
	"faultnet/internal/overlay"
	"faultnet/netfile"
	"faultnet/petri"
	"faultnet/transform"
)

// treeByName tells the kind of a damaged file, which no reader claims by its content.
func (s *source) treeByName() faulttree.Kind {
	return map[string]faulttree.Kind{
		".dft": faulttree.Galileo, ".seft": faulttree.StateEvent, ".ma": faulttree.IMCA, ".mrm": faulttree.IMCA,
		".imc": faulttree.IMCA, ".faulttree": faulttree.OSATE,
	}[strings.ToLower(filepath.Ext(s.path))]
}

func openTree(s *source, kind faulttree.Kind, options Options) (*Model, error) {
	tree, err := faulttree.Read(kind, s.path, s.text, faulttree.Options{
		Dialect: options.Dialect, Method: options.TreeMethod, Given: options.Given, Set: options.Set, TimeUnit: options.RateUnit,
		Tests: options.Tests, CommonCauses: options.CommonCauses, Top: options.Root, Include: options.Include,
	})
	if err != nil {
		return nil, err
	}
	m := &Model{
		Kind: string(kind), Files: append([]string{s.path}, tree.Included...), Net: tree.Net, Warnings: tree.Warnings, Tree: tree,
		Failures: []transform.Failure{{Name: tree.Top, Repairable: tree.Repairable}},
	}
	m.probabilities = kind == faulttree.OSATE
	for _, top := range tree.OtherTops {
		m.Failures = append(m.Failures, transform.Failure{Name: top})
	}
	tests, groups := overlay.ListTree(tree)
	for _, test := range tests {
		m.Tests = append(m.Tests, transform.Test(test))
	}
	for _, group := range groups {
		m.CommonCauses = append(m.CommonCauses, transform.CommonCause(group))
	}
	switch aadlOnly := len(options.Modes) > 0 || options.Probabilities && !m.probabilities || options.ExclusiveOr; {
	case kind == faulttree.OpenPSA && aadlOnly:
		m.Warnings = append(m.Warnings, fmt.Sprintf("%s: this is not an AADL model, so %s, %s and %s have no effect",
			s.path, option.Occurrence, option.ExclusiveOr, option.Modes))
	case kind != faulttree.OpenPSA && (aadlOnly || options.Root != "" || len(options.Include) > 0):
		m.Warnings = append(m.Warnings, s.path+": this is not an AADL model, so "+aadlOptions()+" have no effect")
	}
	return m, nil
}

// checkTreeOptions refuses for other models what only a tree could heed.
func (m *Model) checkTreeOptions(options Options) error {
	if m.Tree == nil &&
		(len(options.Given) > 0 || options.Dialect != "" || cmp.Or(options.TreeMethod, faulttree.Auto) != faulttree.Auto) {
		return fmt.Errorf("%s: this is not a fault tree, so %s, %s and %s do not apply",
			m.Files[0], option.Given, option.Dialect, option.TreeMethod)
	}
	return nil
}

// exportTree writes a fault tree or an automaton for the one condition of some measures, or else
// for the model's first failure.
func (m *Model) exportTree(format string, measures []petri.Measure) (*netfile.Export, error) {
	if len(measures) == 0 {
		if len(m.Failures) == 0 && len(m.Net.Measures) == 0 {
			return nil, fmt.Errorf("%s needs a measure that names the failure, as in %s 'within(#Down > 0, 10h)'",
				option.Format.With(format), option.Measure)
		}
		all, err := m.Measures(nil, "")
		if err != nil {
			return nil, err
		}
		measures = all[:1]
	}
	parser := petri.NewParser(m.Net, m.resolve)
	name := parser.FormatExpr(measures[0].Expr)
	if slices.ContainsFunc(measures[1:],
		func(other petri.Measure) bool { return other.Expr == nil || parser.FormatExpr(other.Expr) != name }) {
		return nil, errors.New("a fault tree or an automaton has one top event, so all measures must be about one condition")
	}
	if open := strings.IndexByte(measures[0].Name, '('); open > 0 && strings.HasSuffix(measures[0].Name, ")") {
		// as the user spelt it
		name = measures[0].Name[open+1 : len(measures[0].Name)-1]
		if comma := strings.LastIndexByte(name, ','); comma > 0 && measures[0].Kind.HasTime() {
			name = name[:comma]
		}
	}
	return faulttree.Export(format, m.Tree, m.Net, measures[0], strings.Trim(name, `"# `))
}
