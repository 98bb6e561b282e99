package annex2

import (
	"slices"
	"strings"

	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
	"faultnet/internal/overlay"
	"faultnet/internal/selector"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// exposed is the ExposurePeriod of one element: the longest time for which its failure stays hidden.
type exposed struct {
	*assignment
	period *syntax.Value
	origin petri.Origin
	places []int
}

// addExposures reads each ExposurePeriod as the interval of a test that finds that one failure. A place is
// restored only if all that marks it has an exposure, and then after the longest.
func (c *component) addExposures() {
	if c.net.Probabilities || c.repairs {
		return
	}
	var all []*exposed
	of := map[string]*exposed{} // by the lower-case element of an origin
	for _, a := range c.assignments {
		if a.Name.Key != exposure || a.Lost != nil || len(a.Element) == 0 || a.typeName != "" ||
			len(a.Values) > 1 || a.Values[0].InModes != nil {
			continue
		}
		rivals := c.properties[propertyKey{exposure, pathKey(a.Element)}]
		if len(rivals) == 0 || rivals[0].typeName != "" {
			continue
		}
		if rivals[0] != a {
			a.asked = true
			c.listIgnoredExposure(a.Assignment, c.origin("", a.Element.String(), a.Name.Pos), "another property association overrides it")
			continue
		}
		e := &exposed{assignment: a, period: c.readExposure(a), origin: c.origin("", a.Element.String(), a.Name.Pos)}
		all, of[strings.ToLower(e.origin.Element)] = append(all, e), e
	}
	if all == nil {
		return
	}
	unexposed := c.expose(of)
	for _, e := range all {
		if e.places == nil {
			continue
		}
		e.asked = true
		number := c.net.Record(e.origin.Element+"."+e.Name.Text, e.period.Number, netbuild.Delay, e.origin)
		number.Used, number.Reason = true, "the interval of a test that finds this failure"
		test := overlay.Test{
			Test: selector.Test{Part: c.Path, Interval: e.period.Number, Coverage: 1},
			Only: e.places, Element: e.origin.Element, Alias: number.Name, Origin: e.origin,
		}
		test.Constants[0] = constantsOf(selector.Same, e.period)
		c.net.Architecture.Tests = append(c.net.Architecture.Tests, test)
		if unexposed != nil {
			c.log.Warnf(e.Name.Pos, "%s has no exposure of its own, so it lasts from one flight to the next; "+
				"if it is evident, give it the length of a flight as its ExposurePeriod", diag.Few(unexposed, 3))
		}
	}
}

func (c *component) readExposure(a *assignment) *syntax.Value {
	v, err := c.system.Project.Resolve(a.Values[0].Value)
	if err != nil {
		c.log.Add(err)
		return a.Values[0].Value
	}
	period := *v
	if period.Number = c.time(v, false); period.Number == 0 && v.Kind == syntax.NumberValue {
		c.net.Invalid(v.Pos, "the ExposurePeriod of %s must be positive", c.name(a.Element.String()))
	}
	return &period
}

// expose gives each exposure its places, and returns the names of the failures that are left without any.
func (c *component) expose(of map[string]*exposed) (unexposed []string) {
	for _, place := range c.places {
		origin, steps := c.net.OriginOf(place), c.net.Markers(place)
		isState := origin.Rule == ruleState
		if steps == nil || place == c.initial.place || !isState && !c.net.Lasts(place) {
			continue
		}
		var longest *exposed
		for _, step := range steps {
			e := of[strings.ToLower(step.Origin.Element)]
			if e == nil || c.isDrawnElement(step.Origin.Element) {
				longest = nil
				break
			}
			if longest == nil || e.period.Number > longest.period.Number {
				longest = e
			}
		}
		if own := of[strings.ToLower(origin.Element)]; isState && own != nil {
			longest = own
		}
		if longest != nil {
			longest.places = append(longest.places, place)
		} else if name := c.net.Name(place); isState || c.net.Architecture.Latches[place] {
			unexposed = append(unexposed, name)
		}
	}
	return unexposed
}

// isDrawnElement tells an element of this component that has a probability, on which time has no bearing.
func (c *component) isDrawnElement(element string) bool {
	return slices.ContainsFunc(c.places, func(place int) bool {
		return slices.ContainsFunc(c.net.Markers(place), func(step *netbuild.Step) bool {
			return step.Phase == netbuild.Draw && step.Timing == petri.Immediate && step.Origin.Element == element
		})
	})
}

// whyNotExposed says why an ExposurePeriod gives no test.
func (c *component) whyNotExposed(a *assignment) string {
	switch {
	case c.net.Probabilities:
		return "time plays no part when all occurrence values are read as probabilities"
	case c.repairs:
		return "the component's own recover and repair events say how long its failures last"
	case a.typeName != "" || len(a.Values) > 1 || a.Values[0].InModes != nil:
		return "an exposure that depends on the error type or on the mode is not supported"
	}
	return "it must be on an error state, or on an event or source with a rate; " +
		"where several of these lead to one state, each needs an exposure, and the longest counts"
}
