package faulttree

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"faultnet/faulttree/internal/dft"
	"faultnet/internal/units"
)

// numbers gives those of a node's lifetime, and the others, in a few letters.
func (s *outliner) numbers(n *dft.Node) (lifetime, others string) {
	per := "/" + cmp.Or(s.net.TimeUnit, units.Default)
	var parts []string
	add := func(format string, attributes ...dft.Attribute) {
		var values []any
		for _, a := range attributes {
			values = append(values, n.Value(a, s.values, 0))
		}
		if n.Has(attributes[0]) {
			parts = append(parts, fmt.Sprintf(format, values...))
		}
	}
	if n.Phases > 1 {
		parts = append(parts, fmt.Sprint(n.Phases, " phases"))
	}
	add("λ = %.2e"+per, dft.Lambda)
	add("p = %.2e", dft.Prob)
	add("Weibull(%.4g, %.4g)", dft.Shape, dft.Scale)
	add("log-normal(%.4g, %.4g)", dft.Mean, dft.Stddev)
	if n.Table != nil {
		parts = append(parts, "tabulated")
	}
	lifetime, parts = strings.Join(parts, ", "), nil
	if n.Value(dft.Repair, s.values, 0) != 0 {
		add("μ = %.2e"+per, dft.Repair)
	}
	if n.Value(dft.Dorm, s.values, 1) != 1 {
		add("dorm = %.4g", dft.Dorm)
	}
	if n.Value(dft.Res, s.values, 0) != 0 {
		add("res = %.4g", dft.Res)
	}
	add("test every %.4g"+per[1:], dft.Interval)
	for _, test := range n.Tests {
		parts = append(parts, fmt.Sprintf("test every %.4g%s", test.Value(dft.Interval, s.values, 0), per[1:]))
	}
	add("coverage %.4g", dft.Coverage)
	add("β = %.4g", dft.Beta)
	return lifetime, strings.Join(parts, ", ")
}

// describe spells out a gate that has no name. It gives nothing if that is too long for a box.
func (s *outliner) describe(e Event) string {
	const longest = 76
	var names []string
	for _, input := range e.Inputs {
		name := s.Events[input].Name
		if name == "" {
			return ""
		}
		if len(s.Events[input].Inputs) > 1 && strings.Contains(name, " ") {
			name = "(" + name + ")"
		}
		names = append(names, name)
	}
	suffix, text := factorOutType(names), ""
	switch e.Kind {
	case andGate, orGate:
		text = strings.Join(names, " "+e.Kind+" ")
	case voteGate:
		text = fmt.Sprintf("%d or more of %s", e.Needed, strings.Join(names, ", "))
	case xorGate:
		text = "exactly one of " + strings.Join(names, ", ")
	case notGate:
		text = "not " + names[0]
		if state, isLeft := strings.CutSuffix(s.Events[e.Inputs[0]].Name, left); isLeft && s.Derived && s.Events[e.Inputs[0]].Rule != "" {
			return "still " + state
		}
	}
	if len(text+suffix) > longest {
		return ""
	}
	return text + suffix
}

// left follows the name of a state in that of the gate which says that it has been left.
const left = " is left"

// nameTheRest names the gates that are too long to spell out after the nearest above them that has a name.
func (s *outliner) nameTheRest() {
	above := make([]string, len(s.Events))
	for i, e := range slices.Backward(s.Events) { // each comes after its inputs
		if e.Name == "" {
			s.Events[i].Name = "the top event"
		}
		if above[i] == "" {
			above[i] = s.Events[i].Name
		}
		for _, input := range e.Inputs {
			if s.Events[input].Name == "" {
				role := map[bool]string{true: "a cause of ", false: "a condition for "}[e.Kind == orGate]
				s.Events[input].Name, above[input] = role+above[i], above[i]
			}
		}
	}
}

// factorOutType takes from several names the error type that they all end in, and gives it.
func factorOutType(names []string) string {
	brace := strings.LastIndexByte(names[0], '{')
	if len(names) < 2 || brace < 0 {
		return ""
	}
	suffix := names[0][brace:]
	if slices.ContainsFunc(names, func(name string) bool { return !strings.HasSuffix(name, suffix) || strings.Contains(name, " ") }) {
		return ""
	}
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], suffix)
	}
	return " " + suffix
}
