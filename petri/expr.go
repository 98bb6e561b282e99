package petri

// Op is the operation at a node of an expression.
type Op uint8

// The operations. A condition is 1 when it holds and 0 otherwise, and any number but 0 counts
// as true. Add, Mul, Min, Max, And and Or take any number of operands.
const (
	OpConst    Op = iota // Value
	OpTokens             // the tokens on place Index
	OpParam              // parameter Index
	OpPart               // the value of part Index of a Formula measure
	OpDeadlock           // no transition has concession; only in measures
	OpAdd
	OpSub
	OpMul
	OpDiv
	OpMin
	OpMax
	OpFloor
	OpCeil
	OpEq
	OpNe
	OpLt
	OpLe
	OpGt
	OpGe
	OpNot
	OpAnd
	OpOr
	OpAtLeast // Index or more of the operands hold
	OpIf      // the second operand if the first holds, else the third
)

// Expr is a number or a condition over a marking. Nodes may be shared, so none is ever changed.
type Expr struct {
	Op    Op
	Value float64
	Index int
	Args  []*Expr
}

// Const is a number.
func Const(value float64) *Expr { return &Expr{Op: OpConst, Value: value} }

// Bool is the condition that always, or never, holds.
func Bool(holds bool) *Expr {
	if holds {
		return always
	}
	return never
}

var always, never = Const(1), Const(0)

// Tokens is the number of tokens on a place. As a condition, it holds while the place is marked.
func Tokens(place int) *Expr { return &Expr{Op: OpTokens, Index: place} }

// Param is the value of a parameter.
func Param(parameter int) *Expr { return &Expr{Op: OpParam, Index: parameter} }

// Apply makes a node from its operands, and simplifies nothing.
func Apply(op Op, args ...*Expr) *Expr { return &Expr{Op: op, Args: args} }

// Not, And, Or and AtLeast build conditions and fold constants away. They keep the truth of the
// result but not always its number: And(Tokens(p)) is Tokens(p).

// Not holds when e does not.
func Not(e *Expr) *Expr {
	switch e.Op {
	case OpConst:
		return Bool(e.Value == 0)
	case OpNot:
		return e.Args[0]
	default:
		return Apply(OpNot, e)
	}
}

// And holds when all of its operands do.
func And(args ...*Expr) *Expr { return AtLeast(len(args), args...) }

// Or holds when any of its operands does.
func Or(args ...*Expr) *Expr { return AtLeast(1, args...) }

// AtLeast holds when k or more of its operands do.
func AtLeast(k int, args ...*Expr) *Expr {
	open := make([]*Expr, 0, len(args))
	for _, arg := range args {
		if arg.Op != OpConst {
			open = append(open, arg)
		} else if arg.Value != 0 {
			k--
		}
	}
	switch {
	case k <= 0 || k > len(open):
		return Bool(k <= 0)
	case len(open) == 1:
		return open[0]
	case k == 1:
		return Apply(OpOr, open...)
	case k == len(open):
		return Apply(OpAnd, open...)
	default:
		return &Expr{Op: OpAtLeast, Index: k, Args: open}
	}
}

// Walk calls visit for e and every node under it, parents first. A nil e has no nodes.
func (e *Expr) Walk(visit func(*Expr)) {
	if e == nil {
		return
	}
	visit(e)
	for _, arg := range e.Args {
		arg.Walk(visit)
	}
}

// Replace returns e with each leaf replaced by what leaf returns for it. A nil e stays nil.
func (e *Expr) Replace(leaf func(*Expr) *Expr) *Expr {
	if e == nil {
		return nil
	}
	if len(e.Args) == 0 {
		return leaf(e)
	}
	node := &Expr{Op: e.Op, Index: e.Index, Args: make([]*Expr, len(e.Args))}
	for i, arg := range e.Args {
		node.Args[i] = arg.Replace(leaf)
	}
	return node
}
