package overlay

import (
	"cmp"

	"faultnet/petri"
)

// ListedTest is a test as package transform exports it.
type ListedTest struct {
	Part            string
	Interval, First float64
	Coverage        float64
	Parameter       string
	Origin          petri.Origin
}

// ListedGroup is a group as package transform exports it.
type ListedGroup struct {
	Name    string
	Members []string
	Beta    float64
	Origin  petri.Origin
}

// ListTree gives the tests and the groups of a *faulttree.Model. That package sets it, so that package faultnet can
// ask without a name that would be exported for good.
var ListTree func(model any) ([]ListedTest, []ListedGroup)

// ListTests gives the tests of an overlay that has been applied.
func (o *Overlay) ListTests() []ListedTest {
	var list []ListedTest
	for _, t := range o.Tests {
		list = append(list, ListedTest{cmp.Or(t.Element, t.Part), t.Interval, t.First, t.Coverage, t.parameter, t.Origin})
	}
	return list
}

// ListGroups gives the groups of an overlay that has been applied.
func (o *Overlay) ListGroups() []ListedGroup {
	var list []ListedGroup
	for _, g := range o.Groups {
		list = append(list, ListedGroup{g.Name, g.Members, g.Beta, g.Origin})
	}
	return list
}
