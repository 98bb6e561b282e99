package annex2

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/aadl/project"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/option"
	"faultnet/internal/selector"
	"faultnet/internal/units"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// distribution says when a cause occurs. The timing Immediate stands for a probability.
type distribution struct {
	timing petri.Timing
	parts  []part
	// One of these is set where the value says too little, or more than the net can take.
	missing, unsupported string
	assumptions          []assumption
	// unread has the values of the record that play no part.
	unread []syntax.Field
}

// assumption is a choice in reading a value. The direction is that of how often the cause truly occurs.
type assumption struct {
	text      string
	direction petri.Direction
}

func (l *distribution) assume(direction petri.Direction, format string, args ...any) {
	a := assumption{fmt.Sprintf(format, args...), direction}
	if !slices.Contains(l.assumptions, a) {
		l.assumptions = append(slices.Clip(l.assumptions), a)
	}
}

func (l *distribution) assumeProse(condition string) {
	l.assume(petri.Lower, "its condition %s is free text, so it is assumed to hold", strings.Join(strings.Fields(condition), " "))
}

// part is one parameter of a distribution.
type part struct {
	suffix, meaning string
	value           float64
	constants       selector.Constants
}

// from notes the constants through which some values have come into the first part.
func (l distribution) from(use selector.Use, values ...*syntax.Value) distribution {
	l.parts[0].constants = constantsOf(use, values...)
	return l
}

func constantsOf(use selector.Use, values ...*syntax.Value) selector.Constants {
	constants := selector.Constants{Use: use}
	for _, v := range values {
		constants.Names = append(constants.Names, v.Constants...)
	}
	return constants
}

func rateOrProbability(probability bool, value float64) distribution {
	if probability {
		return distribution{timing: petri.Immediate, parts: []part{{meaning: netbuild.Probability, value: value}}}
	}
	return distribution{timing: petri.Exponential, parts: []part{{meaning: netbuild.Rate, value: value}}}
}

// readDistribution reads the value of a property that holds values. With probability, an occurrence is a
// probability whatever its distribution.
func (b *Builder) readDistribution(property string, written *syntax.Value, probability bool) distribution {
	v, err := b.system.Project.Resolve(written)
	if err != nil {
		b.log.Add(err)
		return rateOrProbability(probability, 0)
	}
	r := fieldsOf(v)
	b.checkFields(property, v)
	var l distribution
	if property == occurrence {
		l = b.readOccurrence(r, probability)
	} else {
		l = b.readDuration(r)
	}
	if l.unsupported == "" {
		l.unread = r.unread()
	}
	return l
}

func (b *Builder) readOccurrence(v *fields, probability bool) distribution {
	if v.Kind != syntax.RecordValue {
		return rateOrProbability(probability, b.number(v.Value)).from(selector.Same, v.Value)
	}
	switch name, key := distributionName(v); {
	case key == "" || key == "poisson" || key == "exponential" || key == "fixed":
		return b.readRate(v, probability || key == "fixed")
	case probability && v.Field("probabilityvalue") != nil:
		return b.readRate(v, true)
	case probability:
		return unsupportedDistribution(true, "a %s distribution without a ProbabilityValue gives no probability", name)
	case key == "weibull":
		return b.readPair(v, petri.Weibull, "ShapeParameter", "ScaleParameter")
	case key == "normal" || key == "gauss":
		return b.readPair(v, petri.Normal, "MeanValue", "StandardDeviation")
	default:
		return unsupportedDistribution(false, "the distribution %s is not supported; use Poisson, Fixed, Weibull or Normal", name)
	}
}

func distributionName(record *fields) (name, key string) {
	if v := record.take("distribution"); v != nil {
		return cmp.Or(v.Name.Text, v.Text, "given here"), cmp.Or(v.Name.Key, syntax.NewIdent(v.Text, v.Pos).Key, "?")
	}
	return "", ""
}

func unsupportedDistribution(probability bool, format string, args ...any) distribution {
	l := rateOrProbability(probability, 0)
	l.unsupported = fmt.Sprintf(format, args...)
	return l
}

func (b *Builder) readRate(record *fields, probability bool) distribution {
	order := []string{"occurrencerate", "probabilityvalue", "probability"}
	if probability {
		order = []string{"probabilityvalue", "probability", "occurrencerate"}
	}
	for _, key := range order {
		if v := record.take(key); v != nil {
			return rateOrProbability(probability, b.number(v)).from(selector.Same, v, record.Value)
		}
	}
	if v := record.take("meanvalue"); v != nil {
		mean := b.time(v, false)
		if mean == 0 {
			b.net.Invalid(v.Pos, "a MeanValue of 0 gives no rate")
			mean = 1
		}
		return rateOrProbability(probability, 1/mean).from(selector.Inverse, v, record.Value)
	}
	l := rateOrProbability(probability, 0)
	l.missing = "its OccurrenceDistribution has no OccurrenceRate, ProbabilityValue or MeanValue"
	return l
}

func (b *Builder) readPair(record *fields, timing petri.Timing, first, second string) distribution {
	x, y := record.take(strings.ToLower(first)), record.take(strings.ToLower(second))
	if x == nil || y == nil {
		name, _ := distributionName(record)
		return unsupportedDistribution(false, "a %s distribution needs %s and %s", name, first, second)
	}
	l := distribution{timing: timing, parts: []part{
		{".mean", netbuild.Delay, 0, constantsOf(selector.Same, x)},
		{".deviation", netbuild.Delay, b.time(y, false), constantsOf(selector.Same, y)},
	}}
	if timing == petri.Weibull {
		l.parts[0], l.parts[1].suffix = part{".shape", netbuild.Shape, b.number(x), l.parts[0].constants}, ".scale"
	} else {
		l.parts[0].value = b.time(x, false)
	}
	if l.parts[1].value == 0 || timing == petri.Weibull && l.parts[0].value == 0 {
		b.net.Invalid(record.Pos, "%s and %s must be more than 0", first, second)
	}
	return l
}

// readDuration reads a DurationDistribution or a PropagationTimeDelay.
func (b *Builder) readDuration(v *fields) distribution {
	span, name, key := v.Value, "", ""
	if v.Kind == syntax.RecordValue {
		span = v.Field("duration")
		name, key = distributionName(v)
	}
	switch {
	case key == "weibull":
		return b.readPair(v, petri.Weibull, "ShapeParameter", "ScaleParameter")
	case key == "normal" || key == "gauss":
		return b.readPair(v, petri.Normal, "MeanValue", "StandardDeviation")
	case key != "" && key != "fixed" && key != "poisson" && key != "exponential":
		return unsupportedDistribution(false, "the distribution %s is not supported for a duration; use Fixed or Exponential", name)
	case span == nil:
		b.net.Invalid(v.Pos, "the record has no Duration, such as Duration => 20 ms .. 20 ms")
		return rateOrProbability(false, 0)
	}
	v.take("duration")
	least, most := b.span(span)
	ends := []*syntax.Value{span, span}
	if span.Kind == syntax.RangeValue {
		ends = span.Items[:2]
	}
	all := append([]*syntax.Value{span, v.Value}, ends...)
	switch {
	case (key == "poisson" || key == "exponential") && most > 0:
		l := rateOrProbability(false, 2/(least+most)).from(selector.Inverse, all...)
		if least != most {
			l = l.from(selector.Indirect, all...)
			l.assume(petri.HigherOrLower, "its duration is assumed to be exponential, with the middle of its range as the mean")
		}
		return l
	case least == most:
		return distribution{timing: petri.Deterministic, parts: []part{{"", netbuild.Delay, least, constantsOf(selector.Same, all...)}}}
	default:
		return distribution{timing: petri.Uniform, parts: []part{
			{".min", netbuild.Delay, least, constantsOf(selector.Same, ends[0])},
			{".max", netbuild.Delay, most, constantsOf(selector.Same, ends[1])},
		}}
	}
}

func (b *Builder) span(v *syntax.Value) (least, most float64) {
	if v.Kind != syntax.RangeValue {
		least = b.time(v, true)
		return least, least
	}
	least, most = b.time(v.Items[0], true), b.time(v.Items[1], true)
	if least > most {
		b.net.Invalid(v.Pos, "the range of the delay is reversed: the shorter time must come first")
	}
	return least, most
}

func (b *Builder) number(v *syntax.Value) float64 {
	switch {
	case v.Kind == syntax.NamedValue:
		b.net.Invalid(v.Pos, "%s is not a numeric constant; a constant is written Set::Name", v.Name)
	case v.Kind != syntax.NumberValue:
		b.net.Invalid(v.Pos, "expected a number")
	case v.Unit != "":
		b.net.Invalid(v.Pos, "this rate or probability cannot have the unit %s; rates are in the unit of %s",
			v.Unit, option.RateUnit)
	}
	return v.Number
}

// time reads a time, and gives it in the rate unit.
func (b *Builder) time(v *syntax.Value, needsUnit bool) float64 {
	if v.Kind == syntax.NumberValue && v.Number < 0 {
		b.net.Invalid(v.Pos, "a time cannot be negative")
		return 1
	}
	if v.Kind != syntax.NumberValue || v.Unit == "" && !needsUnit {
		return b.number(v)
	}
	if _, isTime := project.Seconds(v.Unit); !isTime {
		b.net.Invalid(v.Pos, "the delay needs a unit of time: ps, ns, us, ms, sec, min or hr")
		return v.Number
	}
	time, err := units.Convert(v.Number, v.Unit, b.net.RateUnit)
	b.log.Add(err)
	return time
}
