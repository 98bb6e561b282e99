package units

import (
	"math"
	"testing"
)

func TestQuantitiesAreConverted(t *testing.T) {
	for _, c := range []struct {
		text, unit string
		kind       Kind
		want       float64
	}{
		{"2.5e-6", "s", Plain, 2.5e-6}, {"10FIT", "h", Rate, 1e-8}, {"10 fit", "y", Rate, 8.76e-5}, {"3FPMH", "h", Rate, 3e-6},
		{"1e-6/h", "s", Rate, 1e-6 / 3600}, {"2/y", "h", Rate, 2.0 / 8760}, {"2 per year", "d", Rate, 2.0 / 365},
		{"1e-9/fh", "h", Rate, 1e-9}, {"MTBF 50000h", "h", Rate, 2e-5}, {"mttr 30min", "h", Rate, 2}, {"MTTF 4", "d", Rate, 0.25},
		{"6month", "h", Time, 4380}, {"1e+3 h", "h", Time, 1000}, {"90%", "h", Share, 0.9},
	} {
		q, err := Parse(c.text)
		got, _ := q.In(c.unit)
		if err != nil || q.Kind != c.kind || !(math.Abs(got-c.want) <= 1e-15*c.want) {
			t.Errorf("%s in %s is the %s %v (%v), want the %s %v", c.text, c.unit, q.Kind, got, err, c.kind, c.want)
		}
	}
}

func TestMalformedQuantitiesAreRefused(t *testing.T) {
	for _, text := range []string{"", "NaN", "inf", "1e999", "FIT", "1/", "1,5e-6", "1e-6/x", "MTBF 0h", "MTBF 1/h", "MTBF 5FIT", "1/2h"} {
		if q, err := Parse(text); err == nil {
			t.Errorf("%q is read as %+v", text, q)
		}
	}
}
