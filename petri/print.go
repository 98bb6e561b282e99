package petri

import (
	"math"
	"strconv"
	"strings"
)

// FormatExpr writes an expression of the parser's net so that Expr reads it back. What comes back
// is the same tree, except that a node with fewer operands than its syntax needs, a vote that no
// marking can change, and a constant that is not finite come back as others of the same value.
func (p *Parser) FormatExpr(e *Expr) string {
	w := exprWriter{Parser: p}
	w.expr(e, orLevel)
	return w.out.String()
}

// FormatMeasure writes what a measure asks, whatever its name, so that Measure reads it back.
func (p *Parser) FormatMeasure(m Measure) string {
	w := exprWriter{Parser: p}
	w.measure(m, orLevel)
	return w.out.String()
}

type exprWriter struct {
	*Parser
	out     strings.Builder
	formula *Measure // the formula that is being written, if any
}

func (w *exprWriter) write(texts ...string) {
	for _, text := range texts {
		w.out.WriteString(text)
	}
}

func (w *exprWriter) measure(m Measure, level int) {
	defer func(outer *Measure) { w.formula = outer }(w.formula)
	if m.Kind == Formula {
		w.formula = &m
		w.expr(m.Expr, level)
		return
	}
	w.formula = nil
	w.write(measureNames[m.Kind], "(")
	if m.Kind == Throughput {
		w.write(quoteName(w.net.Transitions[m.Transition].Name))
	} else {
		w.expr(m.Expr, orLevel)
	}
	if m.Kind.HasTime() {
		w.write(", ", numberText(m.Time))
	}
	w.write(")")
}

// expr writes e, in brackets if it binds more loosely than level.
func (w *exprWriter) expr(e *Expr, level int) {
	e = spellable(e)
	own := operandLevel
	if in, ok := infixes[e.Op]; ok {
		own = in.level
	} else if e.Op == OpNot {
		own = notLevel
	}
	if own < level {
		w.write("(")
		defer w.write(")")
	}
	switch {
	case e.Op == OpPart:
		w.measure(w.formula.Parts[e.Index], level)
	case e.Op == OpNot:
		w.write("not ")
		w.expr(e.Args[0], notLevel)
	case own < operandLevel:
		w.infix(e)
	case e.Op == OpAtLeast:
		w.call(strconv.Itoa(e.Index)+" ormore ", e.Args)
	case len(e.Args) > 0:
		w.call(functionNames[e.Op], e.Args)
	default:
		w.leaf(e)
	}
}

// spellable replaces a node that has no syntax by one of the same value.
func spellable(e *Expr) *Expr {
	switch count := len(e.Args); {
	case (e.Op == OpAdd || e.Op == OpMul) && count == 1:
		return spellable(e.Args[0])
	case (e.Op == OpAnd || e.Op == OpOr) && count == 1:
		return &Expr{Op: OpAtLeast, Index: 1, Args: e.Args}
	case (e.Op == OpAnd || e.Op == OpOr) && count == 0:
		return Bool(e.Op == OpAnd)
	case e.Op == OpAtLeast && (e.Index <= 0 || e.Index > count):
		return Bool(e.Index <= 0)
	case e.Op == OpConst && math.IsNaN(e.Value):
		return Apply(OpDiv, Const(0), Const(0))
	case e.Op == OpConst && math.IsInf(e.Value, 0):
		return Apply(OpDiv, Const(math.Copysign(1, e.Value)), Const(0))
	default:
		return e
	}
}

func (w *exprWriter) infix(e *Expr) {
	in := infixes[e.Op]
	// Operators lean left, so the first operand needs brackets only if it would merge or chain.
	if in.level == compareLevel || in.joins && e.Args[0].Op == e.Op {
		w.expr(e.Args[0], in.level+1)
	} else {
		w.expr(e.Args[0], in.level)
	}
	for _, arg := range e.Args[1:] {
		w.write(" ", in.symbol, " ")
		w.expr(arg, in.level+1)
	}
}

func (w *exprWriter) call(name string, args []*Expr) {
	w.write(name, "(")
	for i, arg := range args {
		if i > 0 {
			w.write(", ")
		}
		w.expr(arg, orLevel)
	}
	w.write(")")
}

func (w *exprWriter) leaf(e *Expr) {
	switch e.Op {
	case OpTokens:
		w.write("#", quoteName(w.net.Places[e.Index].Name))
	case OpParam:
		name := w.net.Parameters[e.Index].Name
		_, measure := w.measures.exact[name]
		if bare := w.bare.exact(name); bare == nil || bare.Op != OpParam || bare.Index != e.Index || measure {
			w.write("$") // something else has the same name
		}
		w.write(quoteName(name))
	case OpDeadlock:
		w.write("deadlock")
		if w.bare.exact("deadlock") != nil {
			w.write("()")
		}
	default:
		w.write(numberText(e.Value))
	}
}

func numberText(value float64) string { return strconv.FormatFloat(value, 'g', -1, 64) }
