package faultnet

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"faultnet/faulttree"
	"faultnet/internal/diag"
	"faultnet/internal/overlay"
	"faultnet/internal/selector"
	"faultnet/internal/units"
	"faultnet/petri"
	"faultnet/transform"
)

// overlayNet gives another tool's net its values, tests and common causes.
func (m *Model) overlayNet(options Options, values selector.Values) error {
	if len(values)+len(options.Tests)+len(options.CommonCauses) == 0 {
		return nil
	}
	var log diag.Log
	o, err := overlay.Plan(m.Net, nil, options.Tests, options.CommonCauses, &log)
	if err != nil {
		return err
	}
	added := o.Targets()
	scope := &selector.Scope{Targets: append(overlay.Parameters(m.Net), added...), What: "parameter"}
	settings, err := scope.Resolve(values, m.TimeUnit(), &log)
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if slices.ContainsFunc(added, func(t selector.Target) bool { return t.Name == name }) {
			continue
		}
		if err := m.Net.Set(name, settings[name].Value); err != nil {
			log.Errorf(diag.Pos{}, "cannot set a value: %v", err)
		}
	}
	if log.Err() == nil {
		log.Add(o.Apply(settings))
	}
	for _, t := range o.ListTests() {
		m.Tests = append(m.Tests, transform.Test(t))
	}
	for _, g := range o.ListGroups() {
		m.CommonCauses = append(m.CommonCauses, transform.CommonCause(g))
	}
	m.Warnings = append(m.Warnings, log.Warnings()...)
	return log.Err()
}

// openTreeWith opens a tree with values that may have units and patterns. Only the tree tells what a pattern
// reaches, so it is then read twice.
func openTreeWith(s *source, kind faulttree.Kind, options Options, values selector.Values) (m *Model, err error) {
	unit := cmp.Or(options.RateUnit, units.Default)
	if options.Set, err = values.In(unit); err != nil {
		return nil, err
	}
	maps.DeleteFunc(options.Set, func(name string, _ float64) bool { return strings.ContainsAny(name, "*?,") })
	if m, err = openTree(s, kind, options); err != nil || len(values) == 0 {
		return m, err
	}
	var log diag.Log
	settings, err := treeScope(m.Net).Resolve(values, unit, &log)
	if err != nil {
		return nil, inFile(s.path, err)
	}
	if len(options.Set) == len(values) {
		return m, nil
	}
	options.Set = settings.Numbers()
	if m, err = openTree(s, kind, options); err != nil {
		return nil, err
	}
	m.Warnings = append(m.Warnings, log.Warnings()...)
	ties, _ := overlay.Plan(m.Net, nil, nil, nil, &log) // there is nothing to go wrong
	return m, ties.Apply(settings)
}

// treeScope lets the name of a basic event stand for its rate, or else for its probability.
func treeScope(net *petri.Net) *selector.Scope {
	targets, hasRate := overlay.Parameters(net), map[string]bool{}
	for i, t := range targets {
		if event, ok := strings.CutSuffix(t.Name, ".lambda"); ok {
			targets[i].Kind, targets[i].Short, hasRate[event] = units.Rate, event, true
		}
	}
	for i, t := range targets {
		if event, ok := strings.CutSuffix(t.Name, ".prob"); ok {
			targets[i].Kind = units.Share
			if !hasRate[event] {
				targets[i].Short = event
			}
		}
	}
	return &selector.Scope{Targets: targets, What: "basic event or parameter"}
}
