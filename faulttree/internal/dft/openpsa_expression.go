package dft

import (
	"math"
	"slices"

	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
)

const missionTime = "system-mission-time"

// dimension says what a number measures.
type dimension uint8

const (
	plainNumber dimension = iota
	aRate
	aTime
)

// psaUnits gives each unit of the format its dimension, and a time unit and a factor that it equals.
var psaUnits = map[string]struct {
	dimension
	time   string
	factor float64
}{
	"": {}, "bool": {}, "int": {}, "float": {}, "demands": {},
	"hours": {aTime, "h", 1}, "years": {aTime, "y", 1},
	"hours-1": {aRate, "h", 1}, "years-1": {aRate, "y", 1}, "fit": {aRate, "h", 1e-9},
}

// conversion is the factor from the unit of an element to the model's.
func (r *psaReader) conversion(e element) float64 {
	unit := psaUnits[e.attr("unit")]
	length, err := units.Convert(1, unit.time, r.unit)
	switch {
	case err != nil: // it has no dimension
		return 1
	case unit.dimension == aRate:
		return unit.factor / length
	}
	return length
}

// defineParameters makes a parameter of each that is a number. The others stand for their expressions.
func (r *psaReader) defineParameters() {
	numbers := slices.DeleteFunc(slices.Clone(r.parameters.all), r.isTimedParameter)
	for i, d := range numbers {
		d.index = i
		r.Parameters = append(r.Parameters, petri.Parameter{Name: d.name, Origin: structure.OriginAt(d.pos())})
	}
	r.Symbols = len(numbers)
	for _, d := range numbers {
		if _, known := psaUnits[d.attr("unit")]; !known {
			r.log.Errorf(d.pos(), "unknown unit %q; the units are hours, hours-1, years, years-1, fit, demands, bool, int and float",
				d.attr("unit"))
		}
		e, ok := r.only(d.element, "expression")
		if !ok {
			continue
		}
		value := r.number(e, plainNumber)
		if factor := r.conversion(d.element); factor != 1 {
			value = petri.Apply(petri.OpMul, value, petri.Const(factor))
			r.log.Warnf(d.pos(), "%s is in %s, and is converted to the model's time unit, %s; SCRAM would take the bare number",
				d.name, d.attr("unit"), r.unit)
		}
		r.Parameters[d.index].Value = value
	}
}

// isTimed tells whether an expression has the mission time in it, or a lifetime that needs it.
func (r *psaReader) isTimed(e element) bool {
	if e.Tag == "parameter" {
		d := r.parameters.lookup(e)
		return d != nil && r.isTimedParameter(d)
	}
	return e.Tag == missionTime || e.Tag != "exponential" && lifetimes[e.Tag] != nil || slices.ContainsFunc(e.parts(), r.isTimed)
}

func (r *psaReader) isTimedParameter(d *definition) bool {
	if _, known := r.timed[d]; !known {
		r.timed[d] = false // ends a cycle
		r.timed[d] = r.isTimed(d.element)
	}
	return r.timed[d]
}

// inline gives the expression for which a parameter stands, if that is no number, and else the element itself.
func (r *psaReader) inline(e element) element {
	for range r.parameters.all { // enough for any chain that is no cycle
		if e.Tag != "parameter" || !r.isTimed(e) || len(r.parameters.lookup(e).parts()) != 1 {
			break
		}
		e = r.parameters.lookup(e).parts()[0]
	}
	return e
}

// operations gives the arithmetic, with the least and the greatest number of arguments.
var operations = map[string]struct {
	op          petri.Op
	least, most int
}{
	"neg": {petri.OpSub, 1, 1}, "floor": {petri.OpFloor, 1, 1}, "ceil": {petri.OpCeil, 1, 1},
	"add": {petri.OpAdd, 2, math.MaxInt}, "mul": {petri.OpMul, 2, math.MaxInt},
	"sub": {petri.OpSub, 2, math.MaxInt}, "div": {petri.OpDiv, 2, math.MaxInt},
	"min": {petri.OpMin, 2, math.MaxInt}, "max": {petri.OpMax, 2, math.MaxInt},
}

// number reads an expression that does not depend on time. After an error it gives a constant.
func (r *psaReader) number(e element, want dimension) *petri.Expr {
	operation, isOperation := operations[e.Tag]
	switch {
	case e.Tag == "float" || e.Tag == "int":
		value, ok := number(e.attr("value"))
		if !ok || e.Tag == "int" && value != math.Floor(value) {
			r.log.Errorf(e.pos(), "the value of <%s> must be such a number and in range, not %q", e.Tag, e.attr("value"))
			value = 0
		}
		return petri.Const(value)
	case e.Tag == "bool":
		return r.boolean(e)
	case e.Tag == "parameter" && !r.isTimed(e):
		return r.parameter(e, want)
	case r.isFixedExponential(e):
		return failedBy(r.number(e.parts()[0], aRate), r.number(e.parts()[1], aTime))
	case e.Tag == "parameter" || e.Tag == missionTime || lifetimes[e.Tag] != nil:
		r.log.Errorf(e.pos(), "<%s> depends on time, which is not supported inside <%s>", e.Tag, e.Parent().Tag)
	case !isOperation:
		r.refuse(e)
	case len(e.parts()) < operation.least || len(e.parts()) > operation.most:
		r.log.Errorf(e.pos(), "<%s> cannot have %d arguments", e.Tag, len(e.parts()))
	default:
		return r.arithmetic(e, operation.op)
	}
	return petri.Const(0)
}

// isFixedExponential tells an exponential lifetime at a time of its own, which is a number.
func (r *psaReader) isFixedExponential(e element) bool {
	return e.Tag == "exponential" && len(e.parts()) == 2 && !r.isTimed(e)
}

// failedBy is 1 - exp(-rate * time). A net has no exponential function, but must follow its parameters, so this is
// s / (1 + s), with the series s for exp(x) - 1. Its n terms leave a relative error below 2^-n at any x.
func failedBy(rate, time *petri.Expr) *petri.Expr {
	const terms = 53
	if rate.Op == petri.OpConst && time.Op == petri.OpConst {
		return petri.Const(-math.Expm1(-rate.Value * time.Value))
	}
	const certain = 1000 // an x at which s is still finite
	one, x := petri.Const(1), petri.Apply(petri.OpMin, petri.Apply(petri.OpMul, rate, time), petri.Const(certain))
	s := petri.Const(0)
	for k := terms; k > 0; k-- {
		s = petri.Apply(petri.OpMul, petri.Apply(petri.OpDiv, x, petri.Const(float64(k))), petri.Apply(petri.OpAdd, one, s))
	}
	return petri.Apply(petri.OpDiv, s, petri.Apply(petri.OpAdd, one, s))
}

func (r *psaReader) arithmetic(e element, op petri.Op) *petri.Expr {
	var args []*petri.Expr
	if e.Tag == "neg" {
		args = append(args, petri.Const(0))
	}
	for _, part := range e.parts() {
		args = append(args, r.number(part, plainNumber))
	}
	switch {
	case len(args) > 2 && op == petri.OpSub:
		return petri.Apply(op, args[0], petri.Apply(petri.OpAdd, args[1:]...))
	case len(args) > 2 && op == petri.OpDiv:
		return petri.Apply(op, args[0], petri.Apply(petri.OpMul, args[1:]...))
	}
	return petri.Apply(op, args...)
}

func (r *psaReader) parameter(e element, want dimension) *petri.Expr {
	d := r.find(&r.parameters, e)
	if d == nil {
		return petri.Const(0)
	}
	switch unit := d.attr("unit"); {
	case e.attr("unit") != "" && e.attr("unit") != unit:
		r.log.Errorf(e.pos(), "%s is used in %s, but its definition at %s has not that unit", d.name, e.attr("unit"), d.pos())
	case r.conversion(d.element) != 1 && psaUnits[unit].dimension != want:
		// The file may convert it by its own arithmetic, or mean a frequency.
		r.log.Errorf(e.pos(), "%s is in %s and has to be converted, which is supported only where it is itself the rate or the "+
			"time of a lifetime, not inside <%s>", d.name, unit, e.Parent().Tag)
	}
	return petri.Param(d.index)
}

func (r *psaReader) boolean(e element) *petri.Expr {
	value := e.attr("value")
	if !slices.Contains([]string{"true", "false", "1", "0"}, value) {
		r.log.Errorf(e.pos(), "the value of <%s> must be true or false, not %q", e.Tag, value)
	}
	return petri.Bool(value == "true" || value == "1")
}
