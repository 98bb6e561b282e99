package netio

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/lazyregexp"
	"faultnet/petri"
)

// maxSize limits the nesting of an expression, and the length of a chain of operators.
const maxSize = 2000

// Scope gives the meaning of names.
type Scope struct {
	Name       func(string) (*petri.Expr, error) // a bare name
	Place      func(string) (int, error)
	Capacity   func(place int) int
	Transition func(string) (int, error)
	// Whole, if not nil, tells which parameters are integers. Division of integers then drops the
	// remainder in comparisons and counts, as in GreatSPN.
	Whole func(parameter int) bool
}

// Use says what an expression is for.
type Use uint8

// The uses.
const (
	Real  Use = iota // a rate, a delay or a condition
	Count            // tokens or servers
)

var tokenPattern = lazyregexp.New(`^\s*(#\s*\([^()]*\)|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[\pL_][\pL\d_]*|<->|->|[<>=!/]=|<>|&&|\|\||\S)`)

type parser struct {
	scope     *Scope
	tokens    []string
	depth     int
	err       error
	fractions map[*petri.Expr]bool // numbers that were written as reals
	measuring bool
	parts     []petri.Measure
}

func newParser(text string, scope *Scope) *parser {
	p := &parser{scope: scope, fractions: map[*petri.Expr]bool{}}
	for text = strings.TrimSpace(text); text != ""; {
		match := tokenPattern().FindStringSubmatch(text)
		p.tokens, text = append(p.tokens, match[1]), text[len(match[0]):]
	}
	return p
}

// parseExpr reads a number or a condition.
func parseExpr(text string, scope *Scope, use Use) (*petri.Expr, error) {
	p := newParser(text, scope)
	e := p.expr()
	if err := p.finish(); err != nil {
		return nil, err
	}
	if use == Count {
		e, _ = p.truncate(e)
	}
	return e, nil
}

// parseCall reads NAME(A, B) or NAME[A, B], as distributions are written. The name is in lower case.
func parseCall(text string, scope *Scope) (name string, args []*petri.Expr, err error) {
	p := newParser(text, scope)
	name = strings.ToLower(p.next())
	args = p.arguments()
	return name, args, p.finish()
}

func (p *parser) finish() error {
	for p.accept(";") {
		continue
	}
	if len(p.tokens) > 0 {
		p.unexpected("an operator")
	}
	return p.err
}

// fail ends the parse. It returns an expression, so that callers need not check.
func (p *parser) fail(err error) *petri.Expr {
	if p.err == nil {
		p.err = err
	}
	p.tokens = nil
	return petri.Const(0)
}

func (p *parser) unexpected(wanted string) *petri.Expr {
	if len(p.tokens) == 0 {
		return p.fail(fmt.Errorf("it ends where %s is expected", wanted))
	}
	return p.fail(fmt.Errorf("expected %s, found %q", wanted, p.tokens[0]))
}

func (p *parser) sees(spellings ...string) bool {
	return len(p.tokens) > 0 && slices.Contains(spellings, p.tokens[0])
}

func (p *parser) next() (token string) {
	if len(p.tokens) > 0 {
		token, p.tokens = p.tokens[0], p.tokens[1:]
	}
	return token
}

func (p *parser) accept(spellings ...string) bool { return p.sees(spellings...) && p.next() != "" }

func (p *parser) expect(token string) {
	if !p.accept(token) {
		p.unexpected(strconv.Quote(token))
	}
}

// deeper counts a level of nesting, and returns the function that ends it.
func (p *parser) deeper() func() {
	p.depth++
	if p.depth > maxSize {
		p.fail(fmt.Errorf("it is nested more than %d deep", maxSize))
	}
	return func() { p.depth-- }
}

func (p *parser) expr() *petri.Expr {
	defer p.deeper()()
	e := p.disjunction()
	switch {
	case p.accept("->"):
		return petri.Apply(petri.OpOr, petri.Apply(petri.OpNot, e), p.expr())
	case p.accept("<->"):
		return petri.Apply(petri.OpEq, e, p.disjunction())
	default:
		return e
	}
}

func (p *parser) disjunction() *petri.Expr {
	return p.list(petri.OpOr, p.conjunction, "OR", "or", "||", "|")
}

func (p *parser) conjunction() *petri.Expr {
	return p.list(petri.OpAnd, p.negation, "AND", "and", "&&", "&")
}

func (p *parser) list(op petri.Op, operand func() *petri.Expr, spellings ...string) *petri.Expr {
	args := []*petri.Expr{operand()}
	for p.accept(spellings...) {
		args = append(args, operand())
	}
	if len(args) == 1 {
		return args[0]
	}
	return petri.Apply(op, args...)
}

var (
	comparisons = map[string]petri.Op{
		"=": petri.OpEq, "==": petri.OpEq, "/=": petri.OpNe, "!=": petri.OpNe, "<>": petri.OpNe,
		"<": petri.OpLt, "<=": petri.OpLe, ">": petri.OpGt, ">=": petri.OpGe,
	}
	additions       = map[string]petri.Op{"+": petri.OpAdd, "-": petri.OpSub}
	multiplications = map[string]petri.Op{"*": petri.OpMul, "/": petri.OpDiv}
)

func (p *parser) operator(among map[string]petri.Op) (op petri.Op, ok bool) {
	if len(p.tokens) > 0 {
		if op, ok = among[p.tokens[0]]; ok {
			p.next()
		}
	}
	return op, ok
}

func (p *parser) negation() *petri.Expr {
	if p.accept("NOT", "not", "!", "~") {
		defer p.deeper()()
		return petri.Apply(petri.OpNot, p.negation())
	}
	left := p.sum()
	if op, ok := p.operator(comparisons); ok {
		left, _ = p.truncate(left)
		right, _ := p.truncate(p.sum())
		return petri.Apply(op, left, right)
	}
	return left
}

func (p *parser) sum() *petri.Expr     { return p.chain(additions, p.product) }
func (p *parser) product() *petri.Expr { return p.chain(multiplications, p.unary) }

func (p *parser) chain(among map[string]petri.Op, operand func() *petri.Expr) *petri.Expr {
	defer func(depth int) { p.depth = depth }(p.depth)
	e, own := operand(), false
	for op, ok := p.operator(among); ok; op, ok = p.operator(among) {
		if own && op == petri.OpAdd && e.Op == op {
			e.Args = append(e.Args, operand())
		} else {
			p.deeper()
			e, own = petri.Apply(op, e, operand()), true
		}
	}
	return e
}

func (p *parser) unary() *petri.Expr {
	if p.accept("-") {
		defer p.deeper()()
		return petri.Apply(petri.OpSub, petri.Const(0), p.unary())
	}
	p.accept("+")
	e := p.operand()
	if p.accept("^") {
		defer p.deeper()()
		return p.call("pow", []*petri.Expr{e, p.unary()})
	}
	return e
}

var namePattern = lazyregexp.New(`^[\pL_]`)

func (p *parser) operand() *petri.Expr {
	switch {
	case len(p.tokens) == 0:
		return p.unexpected("a value")
	case p.accept("("):
		defer p.expect(")")
		return p.expr()
	case p.accept("true", "True", "TRUE"):
		return petri.Bool(true)
	case p.accept("false", "False", "FALSE"):
		return petri.Bool(false)
	case p.sees("IF", "when", "ever"):
		return p.choice()
	case p.accept("#"):
		return p.marking(p.next())
	case p.tokens[0][0] == '#':
		name, _, _ := strings.Cut(strings.Trim(p.next(), "#() \t\n"), ",") // PIPE may add a colour
		return p.marking(strings.TrimSpace(name))
	case namePattern().MatchString(p.tokens[0]):
		return p.named(p.next())
	default:
		return p.number()
	}
}

func (p *parser) number() *petri.Expr {
	value, err := strconv.ParseFloat(p.tokens[0], 64)
	if err != nil {
		return p.unexpected("a value")
	}
	e := petri.Const(value)
	p.fractions[e] = strings.ContainsAny(p.next(), ".eE")
	return p.weighted(e)
}

// choice reads "IF c: a IF d: b ELSE e" and "when c: a; when d: b; ever e".
func (p *parser) choice() *petri.Expr {
	defer p.deeper()()
	if p.accept("ELSE", "ever") {
		return p.expr()
	}
	if !p.accept("IF", "when") {
		return p.unexpected("the value for all other cases")
	}
	condition := p.expr()
	p.expect(":")
	value := p.expr()
	p.accept(";")
	return petri.Apply(petri.OpIf, condition, value, p.choice())
}

func (p *parser) marking(name string) *petri.Expr {
	place, err := p.scope.Place(name)
	if err == nil {
		return petri.Tokens(place)
	}
	if p.measuring {
		if t, notOne := p.scope.Transition(name); notOne == nil {
			return p.part(petri.Measure{Kind: petri.Throughput, Transition: t})
		}
	}
	return p.fail(err)
}

func (p *parser) named(name string) *petri.Expr {
	switch {
	case p.measuring && p.accept("{"):
		return p.question(name)
	case name == "cap" && p.accept("("):
		place, err := p.scope.Place(p.next())
		p.expect(")")
		if err != nil {
			return p.fail(err)
		}
		return petri.Const(float64(p.scope.Capacity(place)))
	case p.sees("(", "["):
		return p.call(strings.ToLower(name), p.arguments())
	}
	e, err := p.scope.Name(name)
	if err != nil {
		return p.fail(err)
	}
	return p.weighted(e)
}

func (p *parser) arguments() []*petri.Expr {
	closing := ")"
	if p.accept("[") {
		closing = "]"
	} else if !p.accept("(") {
		p.fail(errors.New("expected a name with arguments in brackets"))
	}
	args := []*petri.Expr{p.expr()}
	for p.accept(",") {
		args = append(args, p.expr())
	}
	p.expect(closing)
	return args
}
