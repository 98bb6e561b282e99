package safety

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"faultnet"
	"faultnet/internal/numeric"
	"faultnet/internal/overlay"
	"faultnet/internal/units"
	"faultnet/petri"
)

// Axis is something to vary, and its values.
type Axis struct {
	Name   string // of a parameter
	Time   bool   // vary the time of each measure that has one instead
	Values []float64
	Log    bool // the values are evenly spaced on a logarithmic scale
}

// maxPoints limits the points of one sweep.
const maxPoints = 100_000

// ParseAxis reads NAME=FROM..TO:COUNT, with "log" after the count for a logarithmic scale, or
// NAME=A,B,C. The name "time" or "t" means time unless the model has such a parameter; its values
// may then have units.
//
// The values of a parameter may have units too, as in 10FIT..1e-5/h. Where NAME is a pattern, a component
// type or a constant, the model must have been opened with a value for it.
func ParseAxis(model *faultnet.Model, text string) (Axis, error) {
	at := strings.LastIndexByte(text, '=')
	if at <= 0 {
		return Axis{}, errors.New("expected NAME=FROM..TO:COUNT, as in psu.Failure=1e-6..1e-3:20log or time=0..1y:50")
	}
	axis := Axis{Name: strings.TrimSpace(text[:at])}
	if (strings.EqualFold(axis.Name, "time") || strings.EqualFold(axis.Name, "t")) &&
		!slices.ContainsFunc(model.Net.Parameters, func(p petri.Parameter) bool { return p.Name == axis.Name }) {
		axis.Name, axis.Time = "time", true
	}
	span, count, counted := strings.Cut(text[at+1:], ":")
	texts := strings.Split(span, ",")
	from, to, ranged := strings.Cut(span, "..")
	if ranged {
		texts = []string{from, to}
	}
	if ranged != counted {
		return Axis{}, errors.New("a range is FROM..TO:COUNT, as in 1e-6..1e-3:20 or 1e-6..1e-3:20log")
	}
	for _, text := range texts {
		value, err := axis.parseValue(model, strings.TrimSpace(text))
		if err != nil {
			return Axis{}, err
		}
		axis.Values = append(axis.Values, value)
	}
	if !ranged {
		return axis, nil
	}
	count, axis.Log = strings.CutSuffix(strings.ToLower(strings.TrimSpace(count)), "log")
	n, err := strconv.Atoi(strings.TrimSpace(count))
	switch first, last := axis.Values[0], axis.Values[1]; {
	case err != nil || n < 1 || n > maxPoints || n == 1 && first != last:
		return Axis{}, fmt.Errorf("the count must be a whole number from 2 to %d, not %q", maxPoints, count)
	case axis.Log && !(first > 0 && last > 0):
		return Axis{}, errors.New("both ends of a logarithmic range must be above zero")
	default:
		axis.Values = numeric.Spaced(first, last, n, axis.Log)
		return axis, nil
	}
}

func (a Axis) parseValue(model *faultnet.Model, text string) (float64, error) {
	if a.Time {
		return petri.NewParser(model.Net, nil).Time(text)
	}
	q, err := units.Parse(text)
	if err != nil {
		return 0, fmt.Errorf("the value of %s: %w", a.Name, err)
	}
	if q.Kind == units.Plain {
		return q.In(model.TimeUnit())
	}
	kind := units.Plain
	for _, p := range overlay.Parameters(model.Net) {
		if strings.EqualFold(p.Name, a.Name) {
			kind = p.Kind
		}
	}
	value, err := q.As(kind, model.TimeUnit())
	if err != nil {
		return 0, fmt.Errorf("cannot vary %s: %w", a.Name, err)
	}
	return value, nil
}
