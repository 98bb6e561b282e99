package petri

import "math"

// Eval computes e. It asks leaf for the value of each OpTokens, OpParam, OpPart and OpDeadlock.
func (e *Expr) Eval(leaf func(*Expr) float64) float64 {
	switch e.Op {
	case OpConst:
		return e.Value
	case OpTokens, OpParam, OpPart, OpDeadlock:
		return leaf(e)
	case OpFloor:
		return math.Floor(e.Args[0].Eval(leaf))
	case OpCeil:
		return math.Ceil(e.Args[0].Eval(leaf))
	case OpNot:
		return truth(e.Args[0].Eval(leaf) == 0)
	case OpAnd:
		return truth(e.holding(leaf) == len(e.Args))
	case OpOr:
		return truth(e.holding(leaf) > 0)
	case OpAtLeast:
		return truth(e.holding(leaf) >= e.Index)
	case OpIf:
		if e.Args[0].Eval(leaf) != 0 {
			return e.Args[1].Eval(leaf)
		}
		return e.Args[2].Eval(leaf)
	default:
		value := e.Args[0].Eval(leaf)
		for _, arg := range e.Args[1:] {
			value = e.Op.combine(value, arg.Eval(leaf))
		}
		return value
	}
}

// holding counts the operands that hold.
func (e *Expr) holding(leaf func(*Expr) float64) int {
	count := 0
	for _, arg := range e.Args {
		if arg.Eval(leaf) != 0 {
			count++
		}
	}
	return count
}

func (op Op) combine(a, b float64) float64 {
	switch op {
	case OpAdd:
		return a + b
	case OpSub:
		return a - b
	case OpMul:
		return a * b
	case OpDiv:
		return a / b
	case OpMin:
		return min(a, b)
	case OpMax:
		return max(a, b)
	case OpEq:
		return truth(a == b)
	case OpNe:
		return truth(a != b)
	case OpLt:
		return truth(a < b)
	case OpLe:
		return truth(a <= b)
	case OpGt:
		return truth(a > b)
	case OpGe:
		return truth(a >= b)
	default:
		return math.NaN()
	}
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
