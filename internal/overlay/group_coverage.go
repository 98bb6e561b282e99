package overlay

import (
	"errors"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// shareCoverage lets the tests of all members find a common cause, or all miss it, as in IEC 61508-6.
func (o *Overlay) shareCoverage(g *Group, occurred int) error {
	var covered []*coverage
	for _, c := range g.causes {
		for _, place := range o.placesIn(c.Component) {
			if o.coverages[place] != nil && o.net.Places[place].Origin.Component == c.Component &&
				!slices.Contains(covered, o.coverages[place]) {
				covered = append(covered, o.coverages[place])
			}
		}
	}
	if covered == nil {
		return nil
	}
	least, err := o.leastCoverages(g, covered)
	if err != nil {
		return err
	}
	classes := make([]int, len(least)+1)
	for k := range classes {
		classes[k] = o.place(g.Name+className(k), g.Origin)
	}
	for k, share := range shares(least) {
		class := classes[k]
		o.add(petri.Transition{
			Name: g.Name + className(k) + ".draw", Priority: o.top + drawCause, Rate: share,
			Outputs: structure.Arcs(class), Tests: structure.Arcs(occurred), Inhibitors: structure.Arcs(classes...), Origin: g.Origin,
		})
		o.drain(class, 0) // last of all, when the members have reached their states
		for _, c := range covered {
			o.add(petri.Transition{
				Name: o.net.Places[c.classes[k]].Name + "." + g.Name, Priority: o.top + followCoverage, Inputs: structure.Arcs(c.undecided),
				Outputs: structure.Arcs(c.classes[k]), Tests: structure.Arcs(c.place, class), Origin: o.net.Places[c.undecided].Origin,
			})
		}
	}
	return nil
}

func (o *Overlay) leastCoverages(g *Group, covered []*coverage) ([]*petri.Expr, error) {
	var least []*petri.Expr
	var doubted []int
	for k, first := range covered[0].tests {
		var all []*petri.Expr
		for _, c := range covered {
			if len(c.tests) != len(covered[0].tests) {
				return nil, errors.New("its members must have equally many tests with a coverage, or none")
			}
			if t := c.tests[k]; !slices.Contains(all, t.coverage) {
				all = append(all, t.coverage)
			}
			if c.tests[k].Coverage != first.Coverage {
				doubted = append(doubted, c.place, covered[0].place)
			}
		}
		if len(all) > 1 {
			all[0] = petri.Apply(petri.OpMin, slices.Clone(all)...)
		}
		least = append(least, all[0])
	}
	if doubted != nil {
		slices.Sort(doubted)
		o.net.Caveats = append(o.net.Caveats, petri.Caveat{
			Kind: petri.Assumed, Direction: petri.Lower, Places: slices.Compact(doubted), Origin: g.Origin,
			Text: "the tests of the members of " + g.Name + " differ in coverage, and the least counts for that common cause",
		})
	}
	return least, nil
}
