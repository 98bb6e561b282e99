package selector

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/units"
)

// Values are quantities by their selectors.
type Values map[string]units.Quantity

// ParseValues joins bare numbers and quantities as they are typed. The latter override.
func ParseValues(numbers map[string]float64, texts map[string]string) (Values, error) {
	values := Values{}
	for name, number := range numbers {
		values[name] = units.Number(number)
	}
	var log diag.Log
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		q, err := units.Parse(texts[name])
		if err != nil {
			log.Errorf(diag.Pos{}, "cannot set %s: %v", name, err)
		}
		values[name] = q
	}
	return values, log.Err()
}

// In gives the numbers for a model with a unit of time, by their selectors.
func (v Values) In(unit string) (map[string]float64, error) {
	numbers := make(map[string]float64, len(v))
	for _, name := range slices.Sorted(maps.Keys(v)) {
		var err error
		if numbers[name], err = v[name].In(unit); err != nil {
			return nil, fmt.Errorf("cannot set %s: %w", name, err)
		}
	}
	return numbers, nil
}

// Setting is the value that one target gets.
type Setting struct {
	Value float64
	// Selector, unless the target is set by its own name, is the name of one parameter that all its targets
	// follow, so that they can be varied together. Number is the value of that parameter.
	Selector string
	Number   float64
	Inverse  bool // Value is 1/Number
}

// Settings are by the names of their targets.
type Settings map[string]Setting

// Numbers gives the values alone.
func (s Settings) Numbers() map[string]float64 {
	numbers := make(map[string]float64, len(s))
	for name, setting := range s {
		numbers[name] = setting.Value
	}
	return numbers
}

// Shared reports whether some selector is more than a name.
func (s Settings) Shared() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(s)), func(setting Setting) bool { return setting.Selector != "" })
}

// Resolve gives each target the value of the most specific selector that reaches it. A plain name that is
// unknown, or set in two spellings, stays as it is, since the reader of the model can say more about it.
func (s *Scope) Resolve(values Values, unit string, log *diag.Log) (Settings, error) {
	numbers, err := values.In(unit)
	if err != nil {
		return nil, err
	}
	settings := Settings{}
	var selections []Selection
	var faults diag.Log
	byName := map[int]bool{}
	for _, text := range slices.Sorted(maps.Keys(values)) {
		found, err := s.Select(text, log)
		switch {
		case err != nil && (IsPattern(text) || strings.Contains(text, ",")):
			faults.Errorf(diag.Pos{}, "cannot set %s: %v", text, err)
		case err != nil, len(s.byName(text)) > 1, found.Exact && byName[found.Targets[0]]:
			settings[text] = Setting{Value: numbers[text]}
		default:
			byName[found.Targets[0]] = byName[found.Targets[0]] || found.Exact
			selections = append(selections, found)
		}
	}
	winners, err := s.Winners(selections, func(a, b int) bool { return numbers[selections[a].Text] == numbers[selections[b].Text] })
	faults.Add(err)
	won := slices.Collect(maps.Values(winners))
	for i, found := range selections {
		if err == nil && !slices.Contains(won, i) {
			log.Warnf(diag.Pos{}, "the value of %s has no effect, since more specific values override it everywhere", found.Text)
		}
	}
	for _, i := range slices.Sorted(maps.Keys(winners)) {
		found, target := selections[winners[i]], s.Targets[i]
		if target.Divided {
			parts := diag.Few(s.Names(s.byKind(target.Name+".*")), namesShown)
			if found.Exact {
				faults.Errorf(diag.Pos{}, "cannot set %s: it has no one value; there are %s", found.Text, parts)
			}
			log.Warnf(diag.Pos{}, "%s leaves %s as it is, since that has no one value; there are %s", found.Text, target.Name, parts)
			continue
		}
		setting, err := settingOf(target, found, values[found.Text], unit)
		name := target.Name
		switch {
		case err != nil && found.Exact:
			faults.Errorf(diag.Pos{}, "cannot set %s: %v", found.Text, err)
		case err != nil:
			faults.Errorf(diag.Pos{}, "cannot set %s for %s: %v", found.Text, name, err)
		}
		if _, twice := settings[name]; twice {
			name = found.Text
		}
		settings[name] = setting
	}
	return settings, faults.Err()
}

func settingOf(target Target, found Selection, q units.Quantity, unit string) (Setting, error) {
	use := Same
	if found.ByConstant {
		use = target.Use
	}
	if use == Inverse && q.Kind == units.Rate { // as in MTBF 5y
		use = Same
	} else if use == Inverse {
		target.Kind = units.Time
	}
	number, err := q.As(target.Kind, unit)
	setting := Setting{Value: number, Number: number, Inverse: use == Inverse}
	if !strings.EqualFold(found.Text, target.Name) {
		setting.Selector = found.Text
	}
	switch {
	case err != nil:
	case use == Indirect:
		err = fmt.Errorf("its value is made from several numbers; set %s itself", target.Name)
	case use == Inverse && number <= 0:
		err = fmt.Errorf("the constant is a mean time, so it must be above zero, not %v", number)
	case use == Inverse:
		setting.Value = 1 / number
	}
	return setting, err
}
