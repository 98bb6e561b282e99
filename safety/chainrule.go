package safety

import (
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/numeric"
	"faultnet/internal/planner"
	"faultnet/petri"
)

// sample is a value and its slope.
type sample struct{ value, slope numeric.Estimate }

// chainRule computes a measure from its leaves. Differences of the formula itself would lose the
// slope of 1 - within(...) to rounding.
type chainRule struct {
	net    *petri.Net
	varied int      // the parameter that the slope is by, or -1
	leaves []sample // those that have not been used yet
}

func (c *chainRule) measure(m petri.Measure) sample {
	if m.Kind != petri.Formula {
		first := c.leaves[0]
		c.leaves = c.leaves[1:]
		return first
	}
	parts := make([]sample, len(m.Parts))
	for i, part := range m.Parts {
		parts[i] = c.measure(part)
	}
	return c.expr(m.Expr, parts)
}

func (c *chainRule) expr(e *petri.Expr, parts []sample) (s sample) {
	switch e.Op {
	case petri.OpPart:
		return parts[e.Index]
	case petri.OpParam:
		s = c.expr(c.net.Parameters[e.Index].Value, nil)
		if e.Index == c.varied {
			s.slope = numeric.Estimate{Value: 1}
		}
		return s
	}
	args, plain := make([]sample, len(e.Args)), *e
	plain.Args = make([]*petri.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = c.expr(arg, parts)
		plain.Args[i] = petri.Const(args[i].value.Value)
	}
	s.value.Value = plain.Eval(nil)
	for i, arg := range args {
		by := partial(&plain, s.value.Value, i)
		s.slope, s.value.Error = s.slope.Plus(arg.slope.Scaled(by)), s.value.Error+arg.value.Scaled(by).Error
	}
	s.value.Error = max(s.value.Error, enclosureError(&plain, args, s.value.Value))
	return s
}

// enclosureError gives how far an operation can move within the errors of its operands. A comparison that
// they leave open shows here, and not in any derivative.
func enclosureError(e *petri.Expr, args []sample, value float64) float64 {
	node, parts := petri.Expr{Op: e.Op, Index: e.Index, Value: e.Value}, make([]ctmc.Value, len(args))
	for i, arg := range args {
		v := arg.value
		node.Args = append(node.Args, &petri.Expr{Op: petri.OpPart, Index: i})
		parts[i] = ctmc.Value{Mid: v.Value, Lower: v.Value - v.Error, Upper: v.Value + v.Error, Exact: true}
	}
	bounds, err := planner.EncloseFormula(&node, nil, parts)
	if err != nil || bounds.Lower == bounds.Upper {
		return 0
	}
	return max(bounds.Upper-value, value-bounds.Lower)
}

// partial is the derivative of an operation on constants by one of them.
func partial(e *petri.Expr, result float64, i int) float64 {
	chosen := -1
	switch e.Op {
	case petri.OpAdd:
		return 1
	case petri.OpSub:
		return float64(1 - 2*min(i, 1))
	case petri.OpMul:
		others := slices.Clone(e.Args)
		others[i] = petri.Const(1)
		return petri.Apply(petri.OpMul, others...).Eval(nil)
	case petri.OpDiv:
		if i == 0 {
			return 1 / e.Args[1].Value
		}
		return -result / e.Args[i].Value
	case petri.OpMin, petri.OpMax:
		chosen = slices.IndexFunc(e.Args, func(arg *petri.Expr) bool { return arg.Value == result })
	case petri.OpIf:
		chosen = 1
		if e.Args[0].Value == 0 {
			chosen = 2
		}
	}
	if i == chosen {
		return 1
	}
	return 0
}
