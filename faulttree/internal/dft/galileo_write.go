package dft

import (
	"bytes"
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// WriteGalileo gives the text of a tree, with these values for its parameters and these lines as a heading.
// Every event gets its dorm, on whose default the dialects differ.
func WriteGalileo(t *Tree, values []float64, heading []string) ([]byte, error) {
	var out bytes.Buffer
	for _, line := range heading {
		fmt.Fprintf(&out, "// %s\n", strings.ReplaceAll(line, "\n", " "))
	}
	names := t.Identifiers(func(r rune) bool {
		return r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-')
	})
	fmt.Fprintf(&out, "toplevel \"%s\";\n", names[t.Top])
	for i := range t.Nodes {
		n := &t.Nodes[i]
		fmt.Fprintf(&out, "\"%s\" ", names[i])
		switch n.Kind {
		case Event:
			out.WriteString(lifetime(t, n, values))
		default:
			out.WriteString(gateWord(n, values))
		}
		for _, child := range n.Children {
			fmt.Fprintf(&out, " \"%s\"", names[child])
		}
		out.WriteString(";\n")
	}
	return out.Bytes(), nil
}

func format(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

var gateWords = map[Kind]string{
	And: "and", Or: "or", Not: "not", Xor: "xor", Pand: "pand", Por: "por", Spare: "wsp", Sand: "sand",
	Dependency: "fdep", Seq: "seq", Mutex: "mutex",
}

func gateWord(n *Node, values []float64) string {
	switch {
	case n.Kind == Vote:
		return fmt.Sprintf("%dof%d", n.K, len(n.Children))
	case n.Kind == Inspection && n.Has(Interval):
		return "insp" + format(n.Value(Interval, values, 0))
	case n.Kind == Inspection:
		return strconv.Itoa(n.Phases) + "insp" + format(n.Value(Lambda, values, 0))
	case n.Has(Prob):
		return "pdep=" + format(n.Value(Prob, values, 1))
	}
	return gateWords[n.Kind] + [...]string{Inclusive: "-incl", Exclusive: "-excl"}[n.Tie]
}

func lifetime(t *Tree, n *Node, values []float64) string {
	var words, rows []string
	for _, step := range steps(n.Table, values) {
		rows = append(rows, format(step.Time)+":"+strconv.FormatFloat(step.Failed, 'g', 15, 64))
	}
	if n.Table != nil {
		words = append(words, "table="+cmp.Or(strings.Join(rows, ","), "0:0"))
	}
	for a := range galileoAttributes {
		if n.Has(a) || a == Dorm {
			words = append(words, a.String()+"="+format(n.Value(a, values, t.DefaultDorm())))
		}
	}
	if n.Phases > 1 {
		words = append(words, "phases="+strconv.Itoa(n.Phases))
	}
	if n.Threshold > 0 {
		words = append(words, "interval="+strconv.Itoa(min(n.Threshold, max(n.Phases, 1))))
	}
	return strings.Join(words, " ")
}
