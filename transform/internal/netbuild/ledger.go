package netbuild

import (
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// Settings are the user's choices about what a model means.
type Settings struct {
	Set           map[string]float64
	RateUnit      string
	Probabilities bool
	ExclusiveOr   bool
}

// Number is one rate, probability or delay of the model, and what became of it.
type Number struct {
	Name    string
	Value   float64
	Meaning string
	Used    bool
	Reason  string
	Origin  petri.Origin
}

// The meanings of a value.
const (
	Rate        = "rate"
	Probability = "probability"
	Delay       = "delay"
	Shape       = "shape"
)

// Failure is a condition that a safety engineer would ask about.
type Failure struct {
	Name       string
	Component  string
	Repairable bool
}

// Ledger keeps the values of a model, and the values that the user set.
type Ledger struct {
	Settings
	Numbers []*Number
	// HasInvalid tells whether some value or size is out of its range.
	HasInvalid bool

	log        *diag.Log
	parameters []petri.Parameter
	names      names
	given      map[string]string // from lower case to the key of Settings.Set
	asked      map[string]string // from lower case to the model's spelling
}

func newLedger(settings Settings, log *diag.Log) Ledger {
	l := Ledger{Settings: settings, log: log, names: names{}, given: map[string]string{}, asked: map[string]string{}}
	for _, name := range slices.Sorted(maps.Keys(settings.Set)) {
		key := strings.ToLower(name)
		if other, twice := l.given[key]; twice && settings.Set[other] != settings.Set[name] {
			log.Errorf(diag.Pos{}, "%s and %s are the same name, but are set to different values", other, name)
		}
		l.given[key] = name
	}
	return l
}

// Given returns the value that the user set for a name.
func (l *Ledger) Given(name string) (value float64, ok bool) {
	if len(l.given) == 0 {
		return 0, false
	}
	key := strings.ToLower(name)
	l.asked[key] = name
	spelt, ok := l.given[key]
	if !ok {
		return 0, false
	}
	return l.Set[spelt], true
}

// Settable lists the names that Given was asked for. It has any only if the user set something.
func (l *Ledger) Settable() []string { return slices.Sorted(maps.Values(l.asked)) }

// CheckGiven reports each name that the user set but the model does not have.
func (l *Ledger) CheckGiven() {
	for _, key := range slices.Sorted(maps.Keys(l.given)) {
		if _, known := l.asked[key]; known {
			continue
		}
		candidates := slices.Sorted(maps.Values(l.asked))
		hint := diag.Suggest(l.given[key], candidates)
		longer := slices.DeleteFunc(candidates, func(name string) bool {
			name = strings.ToLower(name)
			return !strings.HasPrefix(name, key+".") && !strings.HasSuffix(name, "."+key)
		})
		if len(longer) > 0 {
			hint = "; there are " + diag.Few(longer, 5)
		}
		l.log.Errorf(diag.Pos{}, "cannot set %s: the model has no such cause or symbol%s", l.given[key], hint)
	}
}

// Invalid reports a value or a size that is out of its range.
func (l *Ledger) Invalid(pos diag.Pos, format string, args ...any) {
	l.HasInvalid = true
	l.log.Errorf(pos, format, args...)
}

// Record enters a value, as not yet used. A value outside its range is an error.
func (l *Ledger) Record(name string, value float64, meaning string, origin petri.Origin) *Number {
	pos := structure.Pos(origin)
	switch {
	case value < 0:
		l.Invalid(pos, "the %s of %s is negative: %v", meaning, name, value)
	case math.IsNaN(value) || math.IsInf(value, 0):
		l.Invalid(pos, "the %s of %s is not a finite number", meaning, name)
	case meaning == Probability && value > 1:
		l.Invalid(pos, "the probability of %s is %v, which is more than 1", name, value)
	}
	number := &Number{Name: name, Value: value, Meaning: meaning, Origin: origin}
	l.Numbers = append(l.Numbers, number)
	return number
}

// Ignore enters a value that plays no part, whatever its value.
func (l *Ledger) Ignore(name string, value float64, meaning string, origin petri.Origin, reason string) {
	l.Numbers = append(l.Numbers, &Number{Name: name, Value: value, Meaning: meaning, Origin: origin, Reason: reason})
}

// Parameter adds a parameter to the net.
func (l *Ledger) Parameter(name string, value float64, origin petri.Origin) *petri.Expr {
	return l.Formula(name, petri.Const(value), origin)
}

// Formula adds a parameter whose value may use others. It is nil if the user has yet to give it.
func (l *Ledger) Formula(name string, value *petri.Expr, origin petri.Origin) *petri.Expr {
	l.parameters = append(l.parameters, petri.Parameter{Name: l.names.unique(name), Value: value, Origin: origin})
	return petri.Param(len(l.parameters) - 1)
}

// Tolerance is how far from 1 a sum of probabilities may be and still count as 1.
const Tolerance = 1e-9

// Remainder returns what the values lack to 1. It computes in decimal, so that 0.3 and 0.7 leave
// exactly nothing and 0.999999999 leaves exactly 1e-9.
func Remainder(values ...float64) float64 {
	if len(values) == 1 && values[0] == 1 { // as for every transition without branches
		return 0
	}
	rest := big.NewRat(1, 1)
	for _, value := range values {
		if term, ok := new(big.Rat).SetString(strconv.FormatFloat(value, 'g', -1, 64)); ok {
			rest.Sub(rest, term)
		}
	}
	remainder, _ := rest.Float64()
	return remainder
}
