package units

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"faultnet/internal/lazyregexp"
)

// Kind is what a quantity measures.
type Kind uint8

// The kinds.
const (
	Plain Kind = iota // a bare number, which is in the model's own unit
	Rate
	Time
	Share // a probability or another fraction
)

func (k Kind) String() string { return [...]string{"number", "rate", "time", "probability"}[k] }

// Quantity is a number as an engineer writes it.
type Quantity struct {
	Kind Kind

	// The quantity is count/per, kept apart so that 10FIT is exactly the number 1e-8.
	count, per float64
	unit       string // empty for the model's own
}

// Number is a bare number as a quantity.
func Number(value float64) Quantity { return Quantity{count: value, per: 1} }

var (
	quantityForm = lazyregexp.New(`(?i)^(mtbf|mttf|mttr)?\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(/|per\s)?\s*(.*)$`)
	// hoursOf has the units that count failures in so many hours.
	hoursOf = map[string]float64{"fit": 1e9, "fits": 1e9, "fpmh": 1e6}
)

// Parse reads a bare number; a rate such as 1e-6/h, 2 per year, 10FIT, 3FPMH or MTBF 50000h; a time
// such as 6month; or a percentage.
func Parse(text string) (Quantity, error) {
	text = strings.TrimSpace(text)
	if value, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(value) && !math.IsInf(value, 0) {
		return Number(value), nil
	}
	malformed := fmt.Errorf("%q is not a finite number such as 2.5e-6, a rate such as 1e-6/h, 10FIT or MTBF 50000h, "+
		"or a time such as 8h", text)
	parts := quantityForm().FindStringSubmatch(text)
	if parts == nil {
		return Quantity{}, malformed
	}
	isMean, isPer, unit := parts[1] != "", parts[3] != "", strings.ToLower(parts[4])
	value, err := strconv.ParseFloat(parts[2], 64)
	if err != nil || isPer && (isMean || unit == "") || strings.ContainsAny(unit, "0123456789,.") {
		return Quantity{}, malformed
	}
	q := Quantity{Kind: Time, count: value, per: 1, unit: unit}
	switch {
	case isMean && value <= 0:
		return Quantity{}, fmt.Errorf("the mean time in %q must be above zero", text)
	case isMean:
		q.Kind, q.count, q.per = Rate, 1, value
	case isPer:
		q.Kind = Rate
	case unit == "%":
		q.Kind, q.per, q.unit = Share, 100, ""
	case hoursOf[unit] > 0:
		q.Kind, q.per, q.unit = Rate, hoursOf[unit], "h"
	}
	if q.unit == "fh" || q.unit == "flight hour" {
		q.unit = "h"
	}
	if q.unit != "" {
		q.unit, err = Canonical(q.unit)
	}
	return q, err
}

// In gives the number for a model whose times are in a unit, and whose rates are per that unit.
func (q Quantity) In(unit string) (float64, error) {
	count, per := q.count, q.per
	var err error
	switch {
	case q.unit == "":
	case q.Kind == Rate:
		per, err = Convert(per, q.unit, unit)
	default:
		count, err = Convert(count, q.unit, unit)
	}
	if err == nil && math.IsInf(count/per, 0) {
		err = fmt.Errorf("the %s is too large", q.Kind)
	}
	return count / per, err
}

// As is In for a quantity that must be of one kind. A bare number suits any kind, and Plain takes any quantity.
func (q Quantity) As(kind Kind, unit string) (float64, error) {
	if q.Kind == Plain || kind == Plain || q.Kind == kind {
		return q.In(unit)
	}
	hint := ""
	if kind == Rate && q.Kind == Time {
		hint = "; write a mean time as in MTBF 50000h"
	}
	return 0, fmt.Errorf("it is a %s, but is given a %s%s", kind, q.Kind, hint)
}
