package faulttree

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"faultnet/faulttree/internal/dft"
	"faultnet/internal/diag"
	"faultnet/internal/overlay"
	"faultnet/internal/rulename"
	"faultnet/internal/selector"
	"faultnet/internal/units"
)

// addOptions gives a tree the periodic tests and the common causes of the options.
func (m *Model) addOptions(options Options) error {
	t := m.tree()
	if t == nil {
		return errors.New("periodic tests and common causes need basic events, as a Galileo or Open-PSA tree has")
	}
	var log diag.Log
	log.Add(t.addTests(options.Tests, cmp.Or(options.TimeUnit, units.Default), &log))
	for _, text := range options.CommonCauses {
		log.Add(t.addCommonCause(text, &log))
	}
	m.Warnings = append(m.Warnings, log.Warnings()...)
	return log.Err()
}

// scope offers the nodes to selectors, by their index. A pattern reaches the preferred ones, if it fits any.
func (t *dynamicTree) scope(what string, preferred func(*dft.Node) bool) *selector.Scope {
	scope := &selector.Scope{What: what}
	for i := range t.Nodes {
		scope.Targets = append(scope.Targets, selector.Target{Name: t.Nodes[i].Name, Spare: !preferred(&t.Nodes[i])})
	}
	return scope
}

// addTests lets the most specific selector of each gate or event give it its tests. A gate passes them to all under it.
func (t *dynamicTree) addTests(texts []string, unit string, log *diag.Log) error {
	scope := t.scope("basic event or gate", func(n *dft.Node) bool { return n.Kind == dft.Event })
	var selections []selector.Selection
	var tests [][]selector.Test // those of each selection
	for _, text := range texts {
		test, err := selector.ParseTest(text, unit)
		if err != nil {
			return err
		}
		i := slices.IndexFunc(selections, func(s selector.Selection) bool { return s.Text == test.Part })
		if i < 0 {
			found, err := scope.Select(test.Part, log)
			if err != nil {
				return fmt.Errorf("cannot test %s: %w", test.Part, err)
			}
			i, selections, tests = len(selections), append(selections, found), append(tests, nil)
		}
		test.Part = ""
		tests[i] = append(tests[i], test)
	}
	winners, err := scope.Winners(selections, func(a, b int) bool { return slices.Equal(tests[a], tests[b]) })
	if err != nil {
		return err
	}
	for i, s := range selections {
		won := slices.DeleteFunc(slices.Clone(s.Targets), func(v int) bool { return winners[v] != i })
		name := s.Text
		if s.Exact {
			name = t.Nodes[s.Targets[0]].Name
		}
		if len(won) == 0 {
			continue
		}
		if err := t.AddTests(name, won, tests[i]); err != nil {
			return fmt.Errorf("cannot test %s: %w", s.Text, err)
		}
	}
	return nil
}

func (t *dynamicTree) addCommonCause(text string, log *diag.Log) error {
	group, err := selector.ParseCommonCause(text)
	if err != nil {
		return err
	}
	scope := t.scope("basic event", func(n *dft.Node) bool { return n.Kind == dft.Event && !n.House })
	var members []int
	for _, term := range group.Members {
		event := strings.TrimSuffix(strings.TrimSuffix(term, ".lambda"), ".prob") // as the number is named
		if slices.ContainsFunc(t.Nodes, func(n dft.Node) bool { return n.Name == term }) {
			event = term
		}
		found, err := scope.Select(event, log)
		if err != nil {
			return fmt.Errorf("the common cause %s: %w", text, err)
		}
		members = append(members, found.Targets...)
	}
	if members = slices.Compact(slices.Sorted(slices.Values(members))); len(members) < 2 {
		return fmt.Errorf("the common cause %s needs at least two members", text)
	}
	names := scope.Names(members)
	for i := range names {
		names[i] += ".lambda" // of which GroupName keeps the part
	}
	if err := t.AddCommonCause(selector.GroupName(names), members, group.Beta); err != nil {
		return fmt.Errorf("the common cause %s: %w", text, err)
	}
	return nil
}

func init() {
	overlay.ListTree = func(m any) ([]overlay.ListedTest, []overlay.ListedGroup) { return m.(*Model).listed() }
}

// listed gives the periodic tests and the common-cause groups of a tree.
func (m *Model) listed() (tests []overlay.ListedTest, groups []overlay.ListedGroup) {
	t := m.tree()
	if t == nil {
		return nil, nil
	}
	values, _ := valuesOf(m.Net.Parameters) // the net has been made of them
	g, _ := dft.Lower(t.Tree, values)
	for v := range g.Nodes {
		for _, test := range g.Nodes[v].Tests {
			event, interval := g.Nodes[v].Source, test.Value(dft.Interval, values, 0)
			tests = append(tests, overlay.ListedTest{
				Part: event.Name, Interval: interval, First: test.Value(dft.First, values, interval),
				Coverage: test.Value(dft.Coverage, values, 1), Parameter: m.Net.Parameters[test.Parameter(dft.Interval)].Name,
				Origin: event.Origin(rulename.PeriodicTest),
			})
		}
	}
	for _, n := range t.Nodes {
		if n.Kind != dft.CommonCause {
			continue
		}
		cause := &t.Nodes[n.Children[0]]
		group := overlay.ListedGroup{Name: cause.Name, Origin: cause.Origin("")}
		for _, v := range n.Children[1:] {
			group.Members, group.Beta = append(group.Members, t.Nodes[v].Name), t.Nodes[v].Value(dft.Beta, values, 0)
		}
		groups = append(groups, group)
	}
	return tests, groups
}
