package solve_test

import (
	"testing"

	"faultnet/solve"
)

func BenchmarkFlat(b *testing.B) {
	for _, c := range []struct {
		name, measure string
		net           *builder
	}{
		{"crew13", "steady(" + sum("F@", 13) + " >= 2)", crew(13)},
		{"crew12", "steady(" + sum("F@", 12) + " >= 2)", crew(12)},
		{"philosophers14", "mttf(deadlock)", philosophers(14)},
		{"workshop9", "steady(" + sum("wait@", 9) + " >= 1)", workshop(9)},
		{"within10", "within(" + sum("F@", 10) + " >= 2, 1000)", crew(10)},
		{"within13", "within(" + sum("F@", 13) + " >= 2, 1000)", crew(13)},
		{"philosophers16", "mttf(deadlock)", philosophers(16)},
		{"workshop11", "steady(" + sum("wait@", 11) + " >= 1)", workshop(11)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				r := solved(b, &c.net.Net, solve.Settings{Method: solve.Flat}, c.net.measures(b, c.measure)...)[0]
				if r.Err != nil {
					b.Fatal(r.Err)
				}
				b.ReportMetric(float64(r.States), "states")
			}
		})
	}
}
