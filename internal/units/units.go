package units

import (
	"fmt"
	"strings"
)

// Default is the unit of a model that names none.
const Default = "h"

// A unit lasts seconds/parts seconds. Both are whole numbers, so that a conversion
// such as 300 min to 5 h is exact.
type unit struct {
	name           string
	seconds, parts float64
	aliases        []string
}

var all = []unit{
	{"ps", 1, 1e12, nil},
	{"ns", 1, 1e9, nil},
	{"us", 1, 1e6, []string{"µs", "μs"}},
	{"ms", 1, 1e3, nil},
	{"s", 1, 1, []string{"sec", "secs", "second", "seconds"}},
	{"min", 60, 1, []string{"mins", "minute", "minutes"}},
	{"h", 3600, 1, []string{"hr", "hrs", "hour", "hours"}},
	{"d", 24 * 3600, 1, []string{"day", "days"}},
	{"week", 7 * 24 * 3600, 1, []string{"wk", "weeks"}},
	{"month", 730 * 3600, 1, []string{"mo", "months"}},
	{"y", 8760 * 3600, 1, []string{"yr", "year", "years"}},
}

func find(name string) (unit, error) {
	names := make([]string, len(all))
	for i, u := range all {
		for _, spelling := range append([]string{u.name}, u.aliases...) {
			if strings.EqualFold(spelling, name) {
				return u, nil
			}
		}
		names[i] = u.name
	}
	return unit{}, fmt.Errorf("unknown time unit %q; use one of %s", name, strings.Join(names, ", "))
}

// Canonical gives the short name of a unit, such as "h" for "hr". Letter case is ignored.
func Canonical(name string) (string, error) {
	u, err := find(name)
	return u.name, err
}

// Convert expresses a duration in another unit.
func Convert(duration float64, from, to string) (float64, error) {
	source, err := find(from)
	if err != nil {
		return 0, err
	}
	target, err := find(to)
	if err != nil {
		return 0, err
	}
	up, down := source.seconds*target.parts, source.parts*target.seconds
	if up >= down {
		return duration * (up / down), nil
	}
	return duration / (down / up), nil
}
