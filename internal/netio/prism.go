package netio

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"faultnet/netfile"
	"faultnet/petri"
)

var syntax = &Syntax{
	Forms: Forms(map[petri.Op]string{
		petri.OpTokens: "%s", petri.OpEq: "(%s=%s)", petri.OpNe: "(%s!=%s)", petri.OpNot: "(!%s)",
		petri.OpAnd: "(%s & %s)", petri.OpOr: "(%s | %s)", petri.OpIf: "(%s ? %s : %s)",
		petri.OpMin: "min(%s,%s)", petri.OpMax: "max(%s,%s)", petri.OpFloor: "floor(%s)", petri.OpCeil: "ceil(%s)",
	}),
	Truth: [2]string{"false", "true"},
}

// form is a way to write the chain.
type form interface {
	module()
	condition(e *petri.Expr) string
	// reward writes the items of a reward structure, whose long-run mean is a Mean or a Throughput.
	reward(m petri.Measure)
	// fromStart turns a property of each state into one of the chain.
	fromStart(property string) string
}

type writer struct {
	*Lowered
	Printer
	model   bytes.Buffer
	form    form
	defined int // the labels and reward structures so far
}

func (w *writer) printf(format string, args ...any) { fmt.Fprintf(&w.model, format, args...) }

// WritePRISM writes the model, with its measures as a companion file of properties.
func WritePRISM(net *petri.Net, options netfile.Options) (*netfile.Export, error) {
	target := &Target{
		Name: "PRISM", Phases: options.Phases, Parameters: true, Derived: true, Tests: true, Passages: true,
		Instructions: options.Instructions,
		Says:         func(role Role, e *petri.Expr) bool { return syntax.Says(e, role == Multiplicity) },
		Stores: func(m petri.Measure) bool {
			return m.Kind != petri.Frequency && m.Kind <= petri.Formula &&
				(m.Kind != petri.Throughput || net.Transitions[m.Transition].Timing != petri.Immediate)
		},
		Names: Naming{Reserved: PropertyWords + " net state start"},
	}
	r, err := Prepare(net, target)
	if err != nil {
		return nil, err
	}
	r.WarnUnstored("PRISM")
	w := &writer{Lowered: r, Printer: Printer{Syntax: syntax, Places: r.Places, Parameters: r.Parameters}}
	w.form = variables{w}
	if len(r.Transitions) == 0 ||
		slices.ContainsFunc(r.Net.Transitions, func(t petri.Transition) bool { return t.Timing == petri.Immediate }) {
		if w.form, err = enumerate(w); err != nil {
			return nil, err
		}
	}
	for line := range strings.Lines(Note(r, 1)) {
		w.printf("// %s", line)
	}
	w.printf("ctmc\n\n")
	w.form.module()
	w.printf("\nrewards \"time\"\n  true : 1;\nendrewards\n")
	var properties bytes.Buffer
	for i, m := range r.Net.Measures {
		fmt.Fprintf(&properties, "// %q\n\"%s\": %s;\n", m.Name, r.Measures[i], w.property(m))
	}
	r.Data = w.model.Bytes()
	if properties.Len() > 0 {
		r.Companion = &netfile.Companion{Extension: ".props", Data: properties.Bytes()}
	}
	return &r.Export, nil
}

// property gives a measure as a property, and adds the label or reward that it needs to the model.
func (w *writer) property(m petri.Measure) string {
	if m.Kind == petri.Formula {
		printer := w.Printer
		printer.Part = func(i int) string { return "(" + w.property(m.Parts[i]) + ")" }
		return printer.Real(m.Expr)
	}
	w.defined++
	name, time := fmt.Sprintf(`"_%d"`, w.defined), Decimal(m.Time) // no identifier of the net starts so
	if m.Kind == petri.Mean || m.Kind == petri.Throughput {
		w.printf("\nrewards %s\n  false : 0;\n", name)
		w.form.reward(m)
		w.printf("endrewards\n")
		return w.form.fromStart("R{" + name + "}=? [ S ]")
	}
	w.printf("\nlabel %s = %s;\n", name, w.form.condition(m.Expr))
	return w.form.fromStart(map[petri.MeasureKind]string{
		petri.Steady: "S=? [ " + name + " ]",
		petri.At:     "P=? [ F[" + time + "," + time + "] " + name + " ]",
		petri.Within: "P=? [ F<=" + time + " " + name + " ]",
		petri.MTTF:   `R{"time"}=? [ F ` + name + " ]",
	}[m.Kind])
}
