package dft

import (
	"bytes"
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"faultnet/internal/structure"
)

// WriteGalileo gives the text of a tree, with these values for its parameters and these lines as a heading.
// Every event gets its dorm, on whose default the dialects differ. A periodic test becomes an inspection at fixed
// times, and a common cause the trigger of a dependency.
func WriteGalileo(t *Tree, values []float64, heading []string) ([]byte, error) {
	var out bytes.Buffer
	for _, line := range heading {
		fmt.Fprintf(&out, "// %s\n", strings.ReplaceAll(line, "\n", " "))
	}
	all := make([]int, len(t.Nodes))
	for v := range all {
		all[v] = v
	}
	w, inspectors := newWritten(t, values, "Galileo", all), t.inspectors()
	w.names = t.Identifiers(func(r rune) bool {
		return r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-')
	})
	fmt.Fprintf(&out, "toplevel \"%s\";\n", w.names[t.Top])
	for i := range t.Nodes {
		n := &t.Nodes[i]
		if n.Kind != Event {
			fmt.Fprintf(&out, "\"%s\" %s", w.names[i], gateWord(n, values))
			for _, child := range n.Children {
				fmt.Fprintf(&out, " \"%s\"", w.names[child])
			}
			out.WriteString(";\n")
			continue
		}
		test := w.lives[n].Test
		tested := test != structure.Schedule{} && (n.Tests != nil || inspectors[i] == nil) // else an inspection of the tree says it
		fmt.Fprintf(&out, "\"%s\" %s;\n", w.names[i], w.galileoEvent(n, tested))
		if tested {
			w.checkGalileoTest(n, inspectors[i] != nil)
			fmt.Fprintf(&out, "\"%s\" insp%s \"%s\";\n", w.newName(w.names[i]+"_test"), format(test.Interval), w.names[i])
		}
	}
	if err := w.log.Err(); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

func (w *written) checkGalileoTest(n *Node, inspected bool) {
	var lacking string
	switch life := w.lives[n]; {
	case life.Test.First != life.Test.Interval && life.Test.First != 0:
		lacking = "its first time is not its interval"
	case n.Has(Repair) && !life.Hidden:
		lacking = "the event is also repaired between tests"
	case !n.Has(Lambda):
		lacking = "the event has no lambda"
	case inspected:
		lacking = "the event is also inspected"
	default:
		return
	}
	w.log.Errorf(n.Pos, "Galileo cannot express the periodic test of %q, since %s", n.Name, lacking)
}

func format(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

var gateWords = map[Kind]string{
	And: "and", Or: "or", Not: "not", Xor: "xor", Pand: "pand", Por: "por", Spare: "wsp", Sand: "sand",
	Dependency: "fdep", CommonCause: "fdep", Seq: "seq", Mutex: "mutex",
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

func (w *written) galileoEvent(n *Node, tested bool) string {
	if n.Has(Shape) && n.Has(Prob) {
		w.log.Errorf(n.Pos, "Galileo cannot express the factor on the Weibull lifetime of %q", n.Name)
	}
	var words, rows []string
	for _, step := range steps(n.Table, w.values) {
		rows = append(rows, format(step.Time)+":"+strconv.FormatFloat(step.Failed, 'g', 15, 64))
	}
	if n.Table != nil {
		words = append(words, "table="+cmp.Or(strings.Join(rows, ","), "0:0"))
	}
	for a := range galileoAttributes {
		value := n.Value(a, w.values, w.DefaultDorm())
		if a == n.failure() {
			value *= 1 - n.Value(Beta, w.values, 0)
		}
		if n.Has(a) || a == Dorm {
			words = append(words, a.String()+"="+format(value))
		}
	}
	if n.Phases > 1 {
		words = append(words, "phases="+strconv.Itoa(n.Phases))
	}
	if tested {
		words = append(words, "interval=1")
	} else if n.Threshold > 0 {
		words = append(words, "interval="+strconv.Itoa(min(n.Threshold, max(n.Phases, 1))))
	}
	return strings.Join(words, " ")
}
