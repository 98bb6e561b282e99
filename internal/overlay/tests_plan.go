package overlay

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/rulename"
	"faultnet/internal/selector"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
)

const (
	suffixInterval = ".interval"
	suffixFirst    = ".first"
	suffixCoverage = ".coverage"
)

// Test is one periodic test of one part, and of all that is in it. Its Part is a path.
type Test struct {
	selector.Test
	// Only, if not nil, limits the test to some places. Element then names it in place of the part.
	Only    []int
	Element string
	Alias   string // another name for its interval
	// Shared, if several parts have the same test, is a selector for them, which names its parameters.
	Shared []string
	// Constants are those of the interval, the first time and the coverage.
	Constants [3]selector.Constants
	Origin    petri.Origin

	name, local string // as "valve.test2" and "test2"
	parameter   string // the name of its interval in the net
	places      []int
	delay       []*petri.Expr
	coverage    *petri.Expr // nil if it finds every failure
}

// planTests lets the user's tests of a part replace those of the model.
func (o *Overlay) planTests(texts []string) error {
	var faults diag.Log
	var given []selector.Test
	for _, text := range texts {
		test, err := selector.ParseTest(text, cmp.Or(o.net.TimeUnit, units.Default))
		faults.Add(err)
		given = append(given, test)
	}
	if faults.Err() != nil {
		return faults.Err()
	}
	if o.architecture == nil {
		for _, test := range given {
			faults.Add(o.planNetTest(test))
		}
	} else {
		faults.Add(o.planPartTests(given))
	}
	counts := map[string]int{}
	for i := range o.Tests {
		t := &o.Tests[i]
		owner := cmp.Or(t.Element, t.Part)
		counts[owner]++
		t.local = "test"
		if counts[owner] > 1 {
			t.local += fmt.Sprint(counts[owner])
		}
		t.name = structure.JoinPath(owner, t.local)
		t.Origin.Rule, t.Origin.Element = rulename.PeriodicTest, t.name
	}
	return faults.Err()
}

func (o *Overlay) partScope() *selector.Scope {
	scope := &selector.Scope{Types: o.architecture.Types, What: "part"}
	for _, path := range o.architecture.Parts {
		scope.Targets = append(scope.Targets, selector.Target{Name: path})
	}
	return scope
}

func (o *Overlay) planPartTests(given []selector.Test) error {
	scope := o.partScope()
	var selections []selector.Selection
	var tests [][]selector.Test // those of each selection
	for _, test := range given {
		if i := slices.IndexFunc(selections, func(s selector.Selection) bool { return strings.EqualFold(s.Text, test.Part) }); i >= 0 {
			tests[i] = append(tests[i], test)
			continue
		}
		found, err := scope.Select(test.Part, o.log)
		if err != nil {
			return fmt.Errorf("cannot test %s: %w", test.Part, err)
		}
		found.Targets = slices.DeleteFunc(found.Targets, func(part int) bool { return o.placesIn(scope.Targets[part].Name) == nil })
		if len(found.Targets) == 0 {
			return fmt.Errorf("cannot test %s: nothing in it can fail", test.Part)
		}
		selections, tests = append(selections, found), append(tests, []selector.Test{test})
	}
	winners, err := scope.Winners(selections, func(a, b int) bool {
		return slices.EqualFunc(tests[a], tests[b], func(x, y selector.Test) bool {
			x.Part = y.Part
			return x == y
		})
	})
	replaced := map[string]bool{}
	won := make([][]string, len(selections))
	for _, part := range slices.Sorted(maps.Keys(winners)) {
		path, i := scope.Targets[part].Name, winners[part]
		replaced[path] = true
		if n := len(won[i]); n == 0 || !isIn(path, won[i][n-1]) {
			won[i] = append(won[i], path)
		}
	}
	o.keepDeclared(replaced)
	for i, paths := range won {
		for _, path := range paths {
			for _, test := range tests[i] {
				t := Test{Test: test, places: o.placesIn(path), Origin: petri.Origin{Component: path}}
				t.Part = path
				if len(paths) > 1 {
					t.Shared = strings.Split(selections[i].Text, ",")
				}
				o.Tests = append(o.Tests, t)
			}
		}
	}
	return err
}

func (o *Overlay) keepDeclared(replaced map[string]bool) {
	for _, t := range o.architecture.Tests {
		t.places = t.Only
		if t.Only == nil {
			t.places = o.placesIn(t.Part)
		}
		switch {
		case replaced[t.Part]:
			o.log.Warnf(structure.Pos(t.Origin), "this test of %s is overridden by the one that is given",
				cmp.Or(t.Element, t.Part, "the root"))
		case t.places == nil:
			o.log.Warnf(structure.Pos(t.Origin), "this test of %s has no effect, since nothing in it can fail", cmp.Or(t.Part, "the root"))
		default:
			o.Tests = append(o.Tests, t)
		}
	}
	byDeclaration := map[diag.Pos][]int{}
	for i, t := range o.Tests {
		byDeclaration[structure.Pos(t.Origin)] = append(byDeclaration[structure.Pos(t.Origin)], i)
	}
	for _, alike := range byDeclaration {
		if len(alike) > 1 {
			var names, parts []string
			for _, i := range alike {
				names, parts = append(names, cmp.Or(o.Tests[i].Element, o.Tests[i].Part)), append(parts, o.Tests[i].Part)
			}
			shared := o.selectorFor(names, parts)
			for _, i := range alike {
				o.Tests[i].Shared = shared
			}
		}
	}
}

// placesIn lists the places of a part, and of all that is in it, that can differ from their initial marking.
func (o *Overlay) placesIn(part string) []int {
	if o.owned == nil {
		o.owned = map[string][]int{}
		for place, p := range o.net.Places[:len(o.adders)] {
			if !o.canChange(place) {
				continue
			}
			path := p.Origin.Component
			for path != "" {
				o.owned[path] = append(o.owned[path], place)
				path = path[:max(0, strings.LastIndexByte(path, '.'))]
			}
			o.owned[""] = append(o.owned[""], place)
		}
	}
	return o.owned[part]
}

// canChange leaves out the places that nothing moves, and those that are emptied as soon as they are marked.
func (o *Overlay) canChange(place int) bool {
	if o.startsMarked(place) {
		return o.takers[place] != nil
	}
	return o.adders[place] != nil && !slices.ContainsFunc(o.takers[place], func(taker int) bool {
		t := &o.net.Transitions[taker]
		return t.Timing == petri.Immediate && t.Guard == nil && t.Rate == nil &&
			len(t.Inputs) == 1 && len(t.Outputs)+len(t.Tests)+len(t.Inhibitors) == 0
	})
}

// planNetTest takes some places of another tool's net for the part.
func (o *Overlay) planNetTest(test selector.Test) error {
	if test.HasCoverage {
		return fmt.Errorf("cannot test %s with a coverage: a net does not say which of its transitions are failures", test.Part)
	}
	scope := &selector.Scope{What: "place"}
	for _, p := range o.net.Places {
		scope.Targets = append(scope.Targets, selector.Target{Name: p.Name})
	}
	found, err := scope.Select(test.Part, o.log)
	if inside, insideErr := scope.Select(test.Part+".**", o.log); err != nil && insideErr == nil {
		found, err = inside, nil
	}
	if err != nil {
		return fmt.Errorf("cannot test %s: %w", test.Part, err)
	}
	places := slices.DeleteFunc(found.Targets, func(place int) bool { return o.adders[place] == nil && o.takers[place] == nil })
	if len(places) == 0 {
		return fmt.Errorf("cannot test %s: no transition moves its tokens", test.Part)
	}
	for _, place := range places {
		for _, mover := range slices.Concat(o.adders[place], o.takers[place]) {
			for _, other := range placesOf(o.net.Transitions[mover].Inputs, o.net.Transitions[mover].Outputs) {
				moves := slices.Contains(o.adders[other], mover) || slices.Contains(o.takers[other], mover)
				if moves && o.takers[other] != nil && !slices.Contains(places, other) {
					return fmt.Errorf("cannot test %s: the transition %s joins it to the place %s, whose tokens would be lost or doubled; "+
						"name all places of the part, with commas or a pattern", test.Part, o.net.Transitions[mover].Name, o.net.Places[other].Name)
				}
			}
		}
	}
	o.Tests = append(o.Tests, Test{Test: test, places: places})
	return nil
}
