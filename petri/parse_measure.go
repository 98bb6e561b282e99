package petri

import (
	"cmp"
	"errors"
	"math"
	"strings"

	"faultnet/internal/units"
)

var measureNames = []string{
	Steady: "steady", At: "at", Within: "within", MTTF: "mttf", Mean: "mean", Throughput: "throughput", Frequency: "frequency",
	Average: "average", PerHour: "per_hour", PerFlightHour: "per_flight_hour",
}

// Measure reads steady(C), at(C, T), within(C, T), mttf(C), mean(E), throughput(t), frequency(C),
// average(C, T), per_hour(C, T), per_flight_hour(C, F) or the name of a stored measure.
// Arithmetic over those gives a Formula, none of whose parts is
// a Formula itself. The measure's name is the text, with Mission filled in where it is used.
func (p *Parser) Measure(text string) (Measure, error) {
	text = strings.TrimSpace(text)
	if i, ok := p.measures.exact[text]; ok {
		return p.net.Measures[i], nil
	}
	r := p.newReader(text)
	r.formula = true
	e := r.expr()
	if err := r.finish(); err != nil {
		return Measure{}, err
	}
	m := Measure{Kind: Formula, Expr: e, Parts: r.parts}
	if e.Op == OpPart {
		m = r.parts[e.Index]
	}
	m.Name = r.title + text[r.titled:]
	return m, nil
}

// Time reads a time such as "5h" or "300 min", and gives it in the net's unit, or in hours if the
// net has none. A bare number, or an expression over parameters, is in that unit already.
func (p *Parser) Time(text string) (float64, error) {
	r := p.newReader(text)
	time := r.time()
	return time, r.finish()
}

func (r *exprReader) time() float64 {
	start := r.peek()
	e := r.expr()
	if !r.check(start, nil) {
		return 0
	}
	time := e.Value
	if e.Op != OpConst {
		time = r.evaluate(start, e)
	} else if unit := r.peek(); unit.kind == wordToken {
		var err error
		time, err = units.Convert(time, r.take().text, cmp.Or(r.net.TimeUnit, units.Default))
		r.check(unit, err)
	}
	if !(time >= 0) || math.IsInf(time, 0) {
		r.failf(start, "a time must be %s", notNegative.name)
	}
	return time
}

// evaluate computes a time that is given by parameters.
func (r *exprReader) evaluate(at token, e *Expr) float64 {
	values, err := r.net.Values()
	if !errors.Is(err, ErrUnset) && !r.check(at, err) {
		return 0
	}
	return e.Eval(func(leaf *Expr) float64 {
		if leaf.Op != OpParam {
			r.failf(at, "a time may not depend on the marking")
			return 0
		}
		if math.IsNaN(values[leaf.Index]) {
			r.check(at, err)
		}
		return values[leaf.Index]
	})
}

// measureCall reads the arguments of a measure, after its opening bracket.
func (r *exprReader) measureCall(start token, kind MeasureKind) *Expr {
	r.formula = false
	m := Measure{Kind: kind}
	if kind == Throughput {
		m.Transition = r.element("transition", r.transitions())
	} else {
		m.Expr = r.expr()
	}
	timed, mission := kind.HasTime(), ""
	switch comma := r.peek(); {
	case timed && r.accept(","):
		m.Time = r.time()
	case timed && comma.text == ")" && r.Mission == "":
		return r.failf(start, "%[1]s needs a time, as in %[1]s(Failed, 10h)", measureNames[kind])
	case timed && r.Mission != "":
		var err error
		m.Time, err = r.Time(r.Mission)
		r.check(start, err)
		mission = ", " + r.Mission
	case r.accept(","):
		return r.failf(comma, "%s takes one argument, and no time", measureNames[kind])
	}
	if kind.isMeanOverTime() && m.Time == 0 && r.err == nil {
		return r.failf(start, "the time of %s must be %s", kind, aboveZero.name)
	}
	end := r.peek()
	r.expect(")")
	if r.err != nil {
		return Const(0)
	}
	r.formula = true
	r.title += r.text[r.titled:end.offset] + mission
	r.titled = end.offset
	m.Name = r.text[start.offset:end.offset] + mission + ")"
	return r.part(m)
}

// part adds a measure to the formula, and takes it apart if it is a formula too.
func (r *exprReader) part(m Measure) *Expr {
	if m.Kind != Formula {
		r.parts = append(r.parts, m)
		return &Expr{Op: OpPart, Index: len(r.parts) - 1}
	}
	inner := make([]*Expr, len(m.Parts))
	for i, part := range m.Parts {
		inner[i] = r.part(part)
	}
	return m.Expr.Replace(func(leaf *Expr) *Expr {
		if leaf.Op == OpPart {
			return inner[leaf.Index]
		}
		return leaf
	})
}

// formulaName reads a name outside any measure: a stored measure or a parameter.
func (r *exprReader) formulaName(t token) *Expr {
	_, exactMeasure := r.measures.exact[t.text]
	_, exactParameter := r.parameters().exact[t.text]
	if exactMeasure || !exactParameter && len(r.measures.matches(t.text)) > 0 {
		i, err := r.measures.find("measure", t.text)
		if !r.check(t, err) {
			return Const(0)
		}
		return r.part(r.net.Measures[i])
	}
	e, err := r.name(t.text, t.kind == quotedToken)
	switch {
	case err == nil && e.Op == OpParam:
		return e
	case err == nil:
		return r.failf(t, "%[1]s is a condition, not a measure; ask for within(%[1]s, 10h), steady(%[1]s) or mttf(%[1]s)",
			quoteName(t.text))
	case len(r.measures.names) > 0:
		return r.failf(t, "unknown measure %s%s", quoteName(t.text), nameHint(t.text, r.measures.names))
	default:
		return r.failf(t, "unknown measure %s; the model stores none, so write one such as steady(C), within(C, 10h) or mttf(C)",
			quoteName(t.text))
	}
}
