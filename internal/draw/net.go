package draw

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"faultnet/internal/netio"
	"faultnet/internal/output"
	"faultnet/internal/structure"
	"faultnet/petri"
)

const longestText = 44

// scene holds the texts of a picture. Nodes are numbered places first.
type scene struct {
	net     *petri.Net
	printer *petri.Parser
	values  []float64 // NaN for a parameter without one
	labels  []netio.Label
	details []string // in full, for a tooltip
}

// WithoutValues gives a net in which some parameters that stand at zero have no value, so that a picture says
// that they are missing.
func WithoutValues(net *petri.Net, missing map[int]bool) *petri.Net {
	changed := *net
	changed.Parameters = slices.Clone(net.Parameters)
	for p := range missing {
		if value := net.Parameters[p].Value; value != nil && structure.IsZero(value) {
			changed.Parameters[p].Value = nil
		}
	}
	return &changed
}

func newScene(net *petri.Net) (*scene, error) {
	if err := net.Validate(); err != nil && !errors.Is(err, petri.ErrUnset) {
		return nil, err
	}
	values, _ := net.Values()
	return (&scene{values: values}).of(net), nil
}

// of gives the scene of a net with the same parameters.
func (s *scene) of(net *petri.Net) *scene {
	s = &scene{net: net, printer: petri.NewParser(net, nil), values: s.values}
	for _, p := range net.Places {
		switch {
		case p.Derived != nil:
			s.add(p.Name, p.Origin, "= "+s.expr(p.Derived))
		case p.Capacity > 0:
			s.add(p.Name, p.Origin, fmt.Sprint("at most ", p.Capacity))
		default:
			s.add(p.Name, p.Origin, "")
		}
	}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		s.add(t.Name, t.Origin, s.timing(t))
	}
	return s
}

func (s *scene) add(name string, origin petri.Origin, below string) {
	s.details = append(s.details, output.Printable(strings.TrimSpace(strings.Join([]string{name, below, origin.Rule}, "  "))))
	if origin.Component != "" { // which the frame shows
		own := origin.Component + "."
		name, below = strings.TrimPrefix(name, own), strings.ReplaceAll(below, "#"+own, "#")
	}
	s.labels = append(s.labels, netio.Label{Name: shortenLabel(name), Detail: shortenLabel(below)})
}

func shortenLabel(text string) string {
	runes := []rune(output.Printable(text))
	if len(runes) > longestText {
		return string(runes[:longestText-1]) + "…"
	}
	return string(runes)
}

// expr gives an expression, or its value if that is fixed.
func (s *scene) expr(e *petri.Expr) string {
	const longest = 1000
	if e == nil {
		return "1"
	}
	if netio.ExprSize(longest, e) > longest {
		return "…"
	}
	if len(structure.LeafIndices(petri.OpTokens, e)) == 0 {
		if value := e.Eval(func(leaf *petri.Expr) float64 { return s.values[leaf.Index] }); value >= 0 {
			return fmt.Sprintf("%.6g", value)
		}
	}
	return s.printer.FormatExpr(e)
}

func (s *scene) timing(t *petri.Transition) string {
	text := s.expr(t.Rate)
	// The name of a symbol says more, but a rule names a rate after its transition.
	lacking := slices.ContainsFunc(structure.LeafIndices(petri.OpParam, t.Rate), func(p int) bool {
		return math.IsNaN(s.values[p]) && s.net.Parameters[p].Origin.Rule != ""
	})
	switch {
	case lacking && t.Timing == petri.Immediate:
		text = "probability missing"
	case lacking:
		text = "rate missing"
	case t.Timing == petri.Immediate && text == "1":
		text = fmt.Sprint("priority ", t.Priority)
	case t.Timing == petri.Immediate:
		text = fmt.Sprint("weight ", text, ", priority ", t.Priority)
	case t.Timing != petri.Exponential:
		var numbers []string
		for _, e := range t.Delay {
			numbers = append(numbers, s.expr(e))
		}
		text = netio.TimingNames[t.Timing] + " " + strings.Join(numbers, ", ")
	case t.Servers == petri.InfiniteServers:
		text += " each"
	case t.Servers > 1:
		text += fmt.Sprint(" each, up to ", t.Servers)
	}
	if t.Guard != nil {
		text += " if " + s.expr(t.Guard)
	}
	return text
}

func (s *scene) tokens(p petri.Place) string {
	if p.Initial == nil || p.Derived != nil {
		return ""
	}
	switch text := s.expr(p.Initial); text {
	case "0":
		return ""
	case "1":
		return "●"
	default:
		return text
	}
}

func (s *scene) weight(a petri.Arc) string {
	if text := s.expr(a.Weight); text != "1" {
		return shortenLabel(text)
	}
	return ""
}

// read lists the places that t reads without an arc.
func read(t *petri.Transition) []int {
	arcs := slices.Concat(t.Inputs, t.Tests, t.Inhibitors)
	return slices.DeleteFunc(structure.LeafIndices(petri.OpTokens, t.Guard, t.Rate), func(p int) bool {
		return structure.HasArc(arcs, p)
	})
}

func (s *scene) title(component string) string {
	return output.Printable(cmp.Or(component, s.net.Name))
}

func fill(t *petri.Transition) string {
	return [...]string{"black", "white", "gray"}[min(t.Timing, petri.Deterministic)]
}
