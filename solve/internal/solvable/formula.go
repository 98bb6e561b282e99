package solvable

import (
	"math"
	"strconv"

	"faultnet/petri"
)

// These functions build a formula without the terms that are 0 and the factors that are 1.

var zero, one = petri.Const(0), petri.Const(1)

func is(e *petri.Expr, value float64) bool { return e.Op == petri.OpConst && e.Value == value }

func plus(a, b *petri.Expr) *petri.Expr {
	switch {
	case is(a, 0):
		return b
	case is(b, 0):
		return a
	case a.Op == petri.OpAdd:
		return petri.Apply(petri.OpAdd, append(a.Args[:len(a.Args):len(a.Args)], b)...)
	}
	return petri.Apply(petri.OpAdd, a, b)
}

func minus(a, b *petri.Expr) *petri.Expr {
	if a.Op == petri.OpConst && b.Op == petri.OpConst {
		return petri.Const(a.Value - b.Value)
	}
	return petri.Apply(petri.OpSub, a, b)
}

func times(a, b *petri.Expr) *petri.Expr {
	switch {
	case is(a, 0) || is(b, 1):
		return a
	case is(b, 0) || is(a, 1):
		return b
	}
	return petri.Apply(petri.OpMul, a, b)
}

// scaled is a figure times a power of ten, kept apart so that a quotient needs only one such factor.
type scaled struct {
	*petri.Expr
	exponent int
}

func (x scaled) plus(y scaled) scaled {
	if is(x.Expr, 0) {
		return y
	}
	common := max(x.exponent, y.exponent)
	x.exponent, y.exponent = x.exponent-common, y.exponent-common
	return scaled{plus(x.whole(), y.whole()), common}
}

func (x scaled) over(y scaled) *petri.Expr {
	x.exponent -= y.exponent
	if is(y.Expr, 1) {
		return x.whole()
	}
	return petri.Apply(petri.OpDiv, x.whole(), y.Expr)
}

func (x scaled) whole() *petri.Expr {
	if x.exponent < 0 {
		return petri.Apply(petri.OpDiv, x.Expr, petri.Const(math.Pow10(-x.exponent)))
	}
	return times(petri.Const(math.Pow10(x.exponent)), x.Expr)
}

// exponentAbove gives that of the least power of ten which is no less than x.
func exponentAbove(x float64) int {
	const slack = 1e-9 // of the logarithm, so that a power of ten gives its own exponent
	return int(math.Ceil(math.Log10(x) - slack))
}

// rounded drops the last digit of a float64, in which sums and products of short decimals differ from such.
func rounded(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64)
	return x
}
