package netio

import (
	"fmt"
	"slices"
	"strings"

	"faultnet/petri"
)

// The most letters, without the component, in a name that spells out a condition, and in one that says what marks a gate.
const (
	longestGateName = 28
	longestWayName  = 24
)

// stem gives the shortest name that tells what the owner is: that of its element in the source, if no other place or
// transition comes from the same.
func (c *circuit) stem(o owner) string {
	if c.elements == nil {
		c.elements = map[string]int{}
		for _, p := range c.source.Places {
			c.elements[p.Origin.Element]++
		}
		for _, t := range c.source.Transitions {
			c.elements[t.Origin.Element]++
		}
	}
	if element := o.origin.Element; c.elements[element] == 1 && strings.HasPrefix(o.name, element+".") && element != o.origin.Component {
		return element
	}
	return o.name
}

func lastPart(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }

// localName gives a name without the path of its component.
func localName(name string, origin petri.Origin) string {
	return strings.TrimPrefix(name, origin.Component+".")
}

// mention gives a place as an owner would speak of it: one of another component by that component and then its state
// or error type, and one of its own by its name.
func (c *circuit) mention(place int, o owner) (who, what string) {
	p := &c.net.Places[place]
	if p.Origin.Component == o.origin.Component || p.Origin.Component == "" || p.Origin.Component == p.Name {
		return localName(p.Name, p.Origin), ""
	}
	return lastPart(p.Origin.Component), lastPart(p.Name)
}

// gateName spells out a clause, as in "pump1 and pump2 Failed", or else says what kind it is.
func (c *circuit) gateName(condition clause, o owner) string {
	joint, kind := " and ", "all"
	if condition.any {
		joint, kind = " or ", "any"
	}
	var whos, whats, full []string
	for _, l := range condition.literals {
		who, what := c.mention(l.place, o)
		if l.k > 1 {
			who = fmt.Sprint(who, " at least ", l.k)
		}
		if l.not {
			who = "not " + who
		}
		whos, whats, full = append(whos, who), append(whats, what), append(full, strings.TrimSpace(who+" "+what))
	}
	names := []string{strings.Join(full, joint)}
	if len(whats) > 1 && len(slices.Compact(whats)) == 1 {
		names = []string{strings.TrimSpace(strings.Join(whos, joint) + " " + whats[0]), strings.Join(whos, joint)}
	}
	for _, name := range names {
		if len(condition.literals) > 1 && len(name) <= longestGateName {
			return strings.TrimPrefix(o.origin.Component+"."+name, ".")
		}
	}
	if len(condition.literals) == 1 {
		return c.stem(o) + ".if " + whos[0]
	}
	return fmt.Sprintf("%s.%s of %d", c.stem(o), kind, len(condition.literals))
}

// wayName names one of some transitions that mark or empty a gate after the place that it reads, as in
// "Failed.on.control". If that is too long, they are numbered.
func (c *circuit) wayName(o owner, verb string, ways [][]literal, way int) owner {
	if len(ways) == 1 {
		return o.with(verb)
	}
	who, _ := c.mention(ways[way][0].place, o)
	own := localName(o.name, o.origin)
	if len(own+verb+who) > longestWayName || strings.Contains(own, " ") { // the second names the places already
		who = fmt.Sprint(way + 1)
	}
	return o.with(verb + "." + who)
}
