package petri

import (
	"errors"
	"fmt"
	"math"
)

// maxDepth limits the nesting of an expression, so that it is safe to recurse over one.
const maxDepth = 10000

// uses is the set of the kinds of leaf in an expression.
type uses uint8

const (
	usesMarking uses = 1 << iota
	usesDeadlock
	usesParts
)

// shape is what the checker remembers of a sound expression.
type shape struct {
	uses  uses
	depth int
	parts int // one more than the greatest index of a part
}

var errTooDeep = fmt.Errorf("is nested more than %d deep", maxDepth)

// expr reports whether e is well formed and uses no more than is allowed. A nil e is sound.
func (c *checker) expr(owner element, role string, e *Expr, allowed uses) bool {
	if e == nil {
		return true
	}
	s, err := c.shape(e, 0)
	switch extra := s.uses &^ allowed; {
	case err != nil:
		c.fail(owner, "its %s %v", role, err)
	case extra&usesMarking != 0:
		c.fail(owner, "its %s may not depend on the marking", role)
	case extra&usesDeadlock != 0:
		c.fail(owner, "its %s may not use deadlock", role)
	case extra&usesParts != 0:
		c.fail(owner, "its %s may not use the value of a measure", role)
	default:
		return true
	}
	return false
}

func (c *checker) shape(e *Expr, above int) (shape, error) {
	if e == nil {
		return shape{}, errors.New("lacks an operand")
	}
	if least, most := e.Op.arity(); len(e.Args) < least || len(e.Args) > most {
		return shape{}, fmt.Errorf("has operation %d with %d operands", e.Op, len(e.Args))
	}
	if len(e.Args) == 0 {
		return c.leafShape(e)
	}
	s, seen := c.shapes[e]
	if above+max(1, s.depth) > maxDepth {
		return shape{}, errTooDeep
	}
	if seen {
		return s, nil
	}
	for _, arg := range e.Args {
		below, err := c.shape(arg, above+1)
		if err != nil {
			return shape{}, err
		}
		s = shape{s.uses | below.uses, max(s.depth, below.depth+1), max(s.parts, below.parts)}
	}
	c.shapes[e] = s
	return s, nil
}

func (c *checker) leafShape(e *Expr) (shape, error) {
	switch {
	case e.Op == OpTokens && (e.Index < 0 || e.Index >= len(c.net.Places)):
		return shape{}, fmt.Errorf("uses place %d, which does not exist", e.Index)
	case e.Op == OpParam && (e.Index < 0 || e.Index >= len(c.net.Parameters)):
		return shape{}, fmt.Errorf("uses parameter %d, which does not exist", e.Index)
	case e.Op == OpPart && e.Index < 0:
		return shape{}, fmt.Errorf("uses part %d, which does not exist", e.Index)
	case e.Op == OpTokens:
		return shape{uses: usesMarking}, nil
	case e.Op == OpDeadlock:
		return shape{uses: usesDeadlock}, nil
	case e.Op == OpPart:
		return shape{uses: usesParts, parts: e.Index + 1}, nil
	default:
		return shape{}, nil
	}
}

// arity gives the least and the greatest number of operands. No number suits an unknown operation.
func (op Op) arity() (least, most int) {
	switch op {
	case OpConst, OpTokens, OpParam, OpPart, OpDeadlock:
		return 0, 0
	case OpFloor, OpCeil, OpNot:
		return 1, 1
	case OpSub, OpDiv, OpEq, OpNe, OpLt, OpLe, OpGt, OpGe:
		return 2, 2
	case OpIf:
		return 3, 3
	case OpAdd, OpMul, OpMin, OpMax:
		return 1, math.MaxInt
	case OpAnd, OpOr, OpAtLeast:
		return 0, math.MaxInt
	default:
		return 1, 0
	}
}

// constant evaluates a sound expression, unless it needs the marking or a parameter without a value.
func (c *checker) constant(e *Expr) (value float64, known bool) {
	if s, _ := c.shape(e, 0); s.uses != 0 {
		return math.NaN(), false
	}
	known = true
	value = e.Eval(func(leaf *Expr) float64 {
		known = known && !c.unknown[leaf.Index]
		return c.values[leaf.Index]
	})
	if !known {
		return math.NaN(), false
	}
	return value, true
}

// domain is a set of finite numbers.
type domain struct {
	name string
	has  func(float64) bool
}

var (
	anyNumber   = domain{"a finite number", func(float64) bool { return true }}
	notNegative = domain{"finite and not negative", func(x float64) bool { return x >= 0 }}
	aboveZero   = domain{"finite and positive", func(x float64) bool { return x > 0 }}
	tokenCount  = domain{"a whole number that is not negative", func(x float64) bool { return x >= 0 && x == math.Trunc(x) }}
	phaseCount  = domain{"a whole number from 1 up", func(x float64) bool { return x >= 1 && x == math.Trunc(x) }}
)

// number checks an expression and, if it is constant, its value. It returns that value, or NaN.
func (c *checker) number(owner element, role string, e *Expr, allowed uses, d domain) float64 {
	if e == nil || !c.expr(owner, role, e, allowed) {
		return math.NaN()
	}
	value, known := c.constant(e)
	if known && (math.IsNaN(value) || math.IsInf(value, 0) || !d.has(value)) {
		c.fail(owner, "its %s is %v, but must be %s", role, value, d.name)
	}
	return value
}
