package petri

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The levels of precedence, from the loosest.
const (
	orLevel = iota
	andLevel
	notLevel
	compareLevel
	sumLevel
	productLevel
	operandLevel
)

type infix struct {
	symbol string
	level  int
	joins  bool // a run of this operator makes one node
}

var infixes = map[Op]infix{
	OpOr: {"or", orLevel, true}, OpAnd: {"and", andLevel, true},
	OpEq: {"=", compareLevel, false}, OpNe: {"!=", compareLevel, false},
	OpLt: {"<", compareLevel, false}, OpLe: {"<=", compareLevel, false},
	OpGt: {">", compareLevel, false}, OpGe: {">=", compareLevel, false},
	OpAdd: {"+", sumLevel, true}, OpSub: {"-", sumLevel, false},
	OpMul: {"*", productLevel, true}, OpDiv: {"/", productLevel, false},
}

var infixBySymbol = func() map[string]Op {
	ops := map[string]Op{}
	for op, in := range infixes {
		ops[in.symbol] = op
	}
	return ops
}()

// functionNames holds the operations that are written as calls.
var functionNames = []string{OpDeadlock: "deadlock", OpMin: "min", OpMax: "max", OpFloor: "floor", OpCeil: "ceil", OpIf: "if"}

// exprReader parses one text by recursive descent. After its first error it sees only the end of
// the text, so that each rule returns without a check of its own.
type exprReader struct {
	*Parser
	text   string
	tokens []token
	depth  int
	err    error
	// formula is true outside the brackets of a measure, where the operands are measures.
	formula bool
	parts   []Measure
	// title is text[:titled] with the mission time filled in.
	title  string
	titled int
}

func (p *Parser) newReader(text string) *exprReader {
	r := &exprReader{Parser: p, text: text}
	r.tokens, r.err = scan(text)
	return r
}

func (r *exprReader) peek() token {
	if r.err != nil {
		return token{}
	}
	return r.tokens[0]
}

func (r *exprReader) take() token {
	t := r.peek()
	if t.kind != endToken {
		r.tokens = r.tokens[1:]
	}
	return t
}

func (r *exprReader) accept(symbol string) bool {
	if t := r.peek(); t.kind != symbolToken || t.text != symbol {
		return false
	}
	r.take()
	return true
}

func (r *exprReader) expect(symbol string) {
	if !r.accept(symbol) {
		r.failf(r.peek(), "expected %q, found %v", symbol, r.peek())
	}
}

// check keeps the first error, and reports whether there is none yet.
func (r *exprReader) check(at token, err error) bool {
	if r.err == nil && err != nil {
		r.err = errorAt(r.text, at.offset, err)
	}
	return r.err == nil
}

// failf keeps the first error, and returns a stand-in for the expression.
func (r *exprReader) failf(at token, format string, args ...any) *Expr {
	r.check(at, fmt.Errorf(format, args...))
	return Const(0)
}

func (r *exprReader) finish() error {
	if t := r.peek(); t.kind != endToken {
		r.failf(t, "expected an operator or the end, found %v", t)
	}
	return r.err
}

// deepen counts one more level of nesting.
func (r *exprReader) deepen() {
	r.depth++
	if r.depth > maxDepth {
		r.failf(r.peek(), "the expression %v", errTooDeep)
	}
}

func (r *exprReader) expr() *Expr { return r.operators(orLevel) }

// operators reads an expression whose operators bind at least as tightly as level.
func (r *exprReader) operators(level int) *Expr {
	defer func(depth int) { r.depth = depth }(r.depth)
	r.deepen()
	var left *Expr
	if level <= notLevel && r.accept("not") {
		left = Apply(OpNot, r.operators(notLevel))
	} else {
		left = r.operand()
	}
	for last := OpConst; ; {
		t := r.peek()
		op, ok := infixBySymbol[t.text]
		in := infixes[op]
		if t.kind != symbolToken || !ok || in.level < level {
			return left
		}
		if in.level == compareLevel && infixes[last].level == compareLevel {
			return r.failf(t, "comparisons do not chain; join them with and")
		}
		r.take()
		right := r.operators(in.level + 1)
		if op == last && in.joins {
			left.Args = append(left.Args, right)
		} else {
			left = Apply(op, left, right)
			r.deepen()
		}
		last = op
	}
}

func (r *exprReader) operand() *Expr {
	t := r.take()
	switch {
	case t.kind == numberToken:
		return r.numberOrVote(t)
	case t.kind == wordToken && r.accept("("):
		return r.call(t)
	case t.kind == wordToken || t.kind == quotedToken:
		return r.bareName(t)
	case t.text == "(":
		e := r.expr()
		r.expect(")")
		return e
	case t.text == "-":
		e := r.operators(operandLevel)
		if e.Op == OpConst {
			return Const(0 - e.Value)
		}
		return Apply(OpSub, Const(0), e)
	case t.text == "#" && r.formula:
		return r.failf(t, "a count of tokens is not a measure; put it inside one, as in mean(#%s)", quoteName(r.peek().text))
	case t.text == "#":
		return Tokens(r.element("place", r.places()))
	case t.text == "$":
		return Param(r.element("parameter", r.parameters()))
	default:
		return r.failf(t, "expected a name, a number or \"(\", found %v", t)
	}
}

func (r *exprReader) bareName(t token) *Expr {
	if r.formula {
		return r.formulaName(t)
	}
	e, err := r.name(t.text, t.kind == quotedToken)
	if !r.check(t, err) {
		return Const(0)
	}
	return e
}

// element reads the name of a place, a parameter or a transition.
func (r *exprReader) element(kind string, index *nameIndex[int]) int {
	t := r.take()
	if t.kind != wordToken && t.kind != quotedToken {
		r.failf(t, "expected the name of a %s, found %v", kind, t)
		return 0
	}
	i, err := index.find(kind, t.text)
	r.check(t, err)
	return i
}

func (r *exprReader) number(t token) float64 {
	value, err := strconv.ParseFloat(t.text, 64)
	digits, _, _ := strings.Cut(strings.ToLower(t.text), "e")
	if err != nil || value == 0 && strings.ContainsAny(digits, "123456789") {
		r.failf(t, "the number %s is out of range", t.text)
	}
	return value
}

func (r *exprReader) numberOrVote(t token) *Expr {
	value := r.number(t)
	orMore := r.accept("ormore")
	if !orMore && !r.accept("orless") {
		return Const(value)
	}
	r.expect("(")
	args := r.arguments()
	if !tokenCount.has(value) || value > float64(len(args)) {
		return r.failf(t, "the count must be a whole number from 0 to %d, the number of conditions", len(args))
	}
	switch k := int(value); {
	case orMore && k == 0, !orMore && k == len(args):
		return Bool(true)
	case orMore:
		return &Expr{Op: OpAtLeast, Index: k, Args: args}
	default:
		return Apply(OpNot, &Expr{Op: OpAtLeast, Index: k + 1, Args: args})
	}
}

// arguments reads a list up to its closing bracket.
func (r *exprReader) arguments() []*Expr {
	if r.accept(")") {
		return nil
	}
	args := []*Expr{r.expr()}
	for r.accept(",") {
		args = append(args, r.expr())
	}
	r.expect(")")
	return args
}

// named leaves out the gaps in a table of names.
func named(table []string) []string {
	return slices.DeleteFunc(slices.Clone(table), func(name string) bool { return name == "" })
}

func (r *exprReader) call(t token) *Expr {
	name := strings.ToLower(t.text)
	kind, op := slices.Index(measureNames, name), slices.Index(functionNames, name)
	switch {
	case kind >= 0 && r.formula:
		return r.measureCall(t, MeasureKind(kind))
	case kind >= 0:
		return r.failf(t, "the measure %s cannot stand inside a condition", name)
	case r.formula && (op < 0 || Op(op) == OpDeadlock):
		return r.failf(t, "unknown measure %s%s", t.text, nameChoice(name, named(measureNames)))
	case op < 0:
		return r.failf(t, "unknown function %s%s", t.text, nameChoice(name, named(functionNames)))
	}
	args := r.arguments()
	if least, most := Op(op).arity(); len(args) < least || len(args) > most {
		return r.failf(t, "%s cannot take %d arguments; it needs %d", name, len(args), least)
	}
	return Apply(Op(op), args...)
}

func nameChoice(name string, known []string) string {
	if best := nearest(name, known); best != "" {
		return "; did you mean " + best + "?"
	}
	return "; use one of " + strings.Join(known, ", ")
}
